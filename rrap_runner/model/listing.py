"""Lists the options that a solver chooses from, subsystem by subsystem.

Mixes of unlike parts are listed by adding one part at a time. A mix that another of its count beats stays beaten,
whatever is added to both. That does not hold under a common cause, whose shocks depend on the whole mix, or under a
rule on its parts. None is dropped then.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.errors import InputError
from rrap_runner.model.decisions import decisions_of
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.designs import Allocation
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.pareto import undominated
from rrap_runner.model.structure.diagram import members
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import Delivery
from rrap_runner.model.system import GROWTHS
from rrap_runner.model.tolerance import upper_edge

MAX_OPTIONS = 2_000_000
MAX_MIXES = 50_000
_USUAL_CORNERS = 7  # the most that the paper's rule takes, with a credibility
_USUAL_LEVELS = 100
_MAX_FLOATS = 30_000_000  # of one step of listing mixes, and also the rows of all steps
_MAX_CELLS = 50_000_000  # options, times the columns of rules and the scenarios of draws
_SHELF = 50_000  # the cells of units [option, part] in one piece of a long catalogue


def list_menus(builder: MenuBuilder) -> tuple[tuple[Menu, ...], tuple[str, ...]]:
    """Return every subsystem's menu, and the names of those with too many mixes to list them all."""
    check_size(builder)
    menus, sampled, size = [], [], 0
    listed: dict[object, tuple[Menu, bool]] = {}  # large trees and networks have many that differ only in name
    grouped = set(builder.grouped)
    for i, subsystem in enumerate(builder.system.subsystems):
        if i in grouped:
            menus.append(_member_menu(subsystem, builder))
            continue
        if (kind := (replace(subsystem, name=""), builder.rules.terms.get(subsystem.name))) not in listed:
            if subsystem.component:
                menu = _ruled_menu(subsystem, builder, like_options(subsystem, builder))
                listed[kind] = _in_all_columns(subsystem, builder, menu), True
            else:
                listed[kind] = catalogue_menu(subsystem, builder)
        menu, whole = listed[kind]
        menus.append(menu)
        if not whole:
            sampled.append(subsystem.name)
        size += len(menu.price)
        _check_size(size, builder)
    return _group_menus(builder, menus), tuple(sampled)


def check_size(builder: MenuBuilder) -> None:
    """Raise InputError if there are too many options, before any menu is listed."""
    size = 0  # without mixes, and from above
    for subsystem in builder.system.subsystems:
        fullest = subsystem.max_count * np.eye(len(subsystem.kinds), dtype=np.int64)
        variants = (
            each.searched(builder.context, subsystem, Allocation.of(fullest)).shape[1]
            for each in decisions_of(subsystem)
        )
        size += len(subsystem.counts()) * len(subsystem.kinds) * math.prod(variants)
    _check_size(size, builder)


def like_options(subsystem: Subsystem, builder: MenuBuilder, spread: float | None = None) -> Allocation:
    """Return the options that have one kind of unit: by kind, then by count, and then by each decision."""
    units = np.kron(np.eye(len(subsystem.kinds), dtype=np.int64), subsystem.counts()[:, None])
    return builder.options(subsystem, units, spread)


def catalogue_pieces(subsystem: Subsystem) -> Iterator[tuple[int, Subsystem]]:
    """Yield a long catalogue in pieces, each after its first part's number, as units grow with the square of parts."""
    size = math.isqrt(_SHELF // len(subsystem.counts()))
    for first in range(0, len(subsystem.kinds), size):
        yield first, replace(subsystem, parts=subsystem.parts[first : first + size])


def _check_size(options: int, builder: MenuBuilder) -> None:
    corners, width = len(builder.positions), len(builder.rules.limits) + builder.scenarios.draws.any(axis=1).sum()
    if options * width > _MAX_CELLS:
        raise InputError(
            f"system.subsystems offer {options:,} choices, and with these rules and common causes the limit is "
            f"{_MAX_CELLS // width:,}. Lower count.max, or list fewer parts, rules or causes."
        )
    if (
        len(builder.scenarios.levels) * builder.scenarios.steps > _USUAL_LEVELS
        and options * len(builder.scenarios) > _MAX_CELLS
    ):
        raise InputError(
            f"system.subsystems offer {options:,} choices, and with so many different capacities the limit is "
            f"{_MAX_CELLS // len(builder.scenarios):,}. Round the capacities, lower count.max, or list fewer parts."
        )
    if options > (most := MAX_OPTIONS * _USUAL_CORNERS // max(corners, _USUAL_CORNERS)):
        where = f" at the {corners} corners that their fuzzy figures take" if most < MAX_OPTIONS else ""
        raise InputError(
            f"system.subsystems offer {options:,} choices of part, count, strategy and spread, and the limit is "
            f"{most:,}{where}. Lower count.max, or list fewer parts."
        )


def _member_menu(subsystem: Subsystem, builder: MenuBuilder) -> Menu:
    """List every option of a subsystem in a group, as its own chance of failure does not say which are of use."""
    if subsystem.component or subsystem.mixing or len(subsystem.spreads_on_offer(builder.shape)) > 1:
        raise InputError(
            f"system.subsystems.{subsystem.name}: under measure={builder.system.measure.name} it is listed together "
            "with others, which takes catalogue parts with no mixing and no priced spread. Remove those."
        )
    menu = _ruled_menu(subsystem, builder, like_options(subsystem, builder)).in_slots(1)
    return _in_all_columns(subsystem, builder, menu)


def is_allowed(subsystem: Subsystem, options: Allocation) -> Mask:
    """Tell which options keep to the subsystem's arrangements, and to the most units that there are of each part."""
    caps = [math.inf if part.max_count is None else part.max_count for part in subsystem.parts]
    return is_arranged(subsystem, options) & (options.installed <= (caps or math.inf)).all(axis=1)


def is_arranged(subsystem: Subsystem, options: Allocation) -> Mask:
    arranged: Mask = (options.counts == 0) | (not subsystem.arrangements)
    for needed, count, trains in subsystem.arrangements:
        is_voted = options.value(Needed.name, needed) == needed
        arranged |= is_voted & (options.counts == count) & (options.trains == trains)
    return arranged


def _ruled_menu(subsystem: Subsystem, builder: MenuBuilder, options: Allocation, failure: Floats | None = None) -> Menu:
    """Return the menu of the allowed options. Its uses go on with the columns of the rules that concern it."""
    if subsystem.arrangements or subsystem.has_caps:
        rows = is_allowed(subsystem, options)
        options, failure = options.take(rows), None if failure is None else failure[rows]
    menu = builder.menu(subsystem, options, failure)
    return menu._replace(uses=np.hstack([menu.uses, builder.rules.amounts(builder.offer(subsystem, options))]))


def _own_columns(subsystem: Subsystem, builder: MenuBuilder) -> list[int]:
    resources = len(builder.system.resources)
    return [*range(resources), *(resources + column for column in builder.rules.columns_of(subsystem))]


def _in_all_columns(subsystem: Subsystem, builder: MenuBuilder, menu: Menu) -> Menu:
    uses = np.zeros((len(menu.price), len(builder.limits)))
    uses[:, _own_columns(subsystem, builder)] = menu.uses
    return menu._replace(uses=uses)


def _group_menus(builder: MenuBuilder, menus: Sequence[Menu]) -> tuple[Menu, ...]:
    """Give the members of each group one row for each useful way to build it. Their rows go together."""
    joined, subsystems = list(menus), builder.system.subsystems
    for group in builder.groups:
        sizes = {i: len(menus[i].price) for i in members(group)}
        _check_size(len(sizes) * math.prod(sizes.values()), builder)
        rows = np.indices(list(sizes.values())).reshape(len(sizes), -1)
        own = {i: menus[i].take(each) for i, each in zip(sizes, rows, strict=True)}
        failures, widest = [], max(len(subsystems[i].parts) for i in own)
        for some in np.array_split(np.arange(rows.shape[1]), 1 + rows.shape[1] * widest // _MAX_FLOATS):
            designs = {i: menu.take(some).allocation(len(subsystems[i].parts)) for i, menu in own.items()}
            failures.append(builder.joint_failure(group, designs))
        whole = _summed(own.values())._replace(failure=np.concatenate(failures))
        useful = _useful_rows(whole, builder, builder.limits)
        for i, menu in own.items():
            joined[i] = menu._replace(failure=whole.failure).take(useful)
    return tuple(joined)


def as_searched(builder: MenuBuilder, menus: Sequence[Menu]) -> tuple[Menu, ...]:
    """Return the menus that solvers get. A group's first member stands for it, and the others have one free option."""
    searched = list(menus)
    for first, *others in map(members, builder.groups):
        searched[first] = _summed(menus[i] for i in (first, *others))
        for i in others:
            one = menus[i].take(np.array([0]))
            searched[i] = one._replace(price=0 * one.price, surcharge=0 * one.surcharge, uses=0 * one.uses)
    return tuple(searched)


def _summed(menus: Iterable[Menu]) -> Menu:
    first, *others = menus
    for each in others:
        first = first._replace(price=first.price + each.price, uses=first.uses + each.uses)
        first = first._replace(surcharge=first.surcharge + each.surcharge)
    return first


def _useful_rows(menu: Menu, builder: MenuBuilder, limits: Floats) -> Ints:
    """Return the options that no other beats in every figure, cheapest first. None breaks a rule by itself."""
    keeps = (menu.uses <= upper_edge(limits))[:, len(builder.system.resources) :].all(axis=1)
    rows = np.flatnonzero(keeps | builder.lists_breaches | (not keeps.any()))
    failure = np.unique(menu.failure, axis=1) if builder.scenarios.draws.size or builder.flow else menu.failure
    rows = rows[undominated(np.column_stack([menu.costs(), menu.uses[:, np.isfinite(limits)], failure])[rows])]
    cost = menu.price + menu.surcharge.mean(axis=1)
    return rows[np.lexsort((-menu.failure[rows].sum(axis=1), cost[rows]))]


def catalogue_menu(subsystem: Subsystem, builder: MenuBuilder) -> tuple[Menu, bool]:
    """Return the useful options of a catalogue subsystem, and whether none is missing."""
    spreads = subsystem.spreads_on_offer(builder.shape)
    menus, whole = [], True
    for spread in spreads.tolist():
        for first, piece in catalogue_pieces(subsystem):
            menu = _ruled_menu(piece, builder, like_options(piece, builder, spread)).in_slots(1)
            menus.append(menu._replace(parts=first + menu.parts))
        if subsystem.mixing:
            units, failure, all_listed = _mixes(subsystem, builder, spread, MAX_MIXES // len(spreads))
            options = builder.options(subsystem, units, spread)
            each = len(options.r) // max(1, len(units))
            known = None if failure is None else failure.repeat(each, axis=0)
            menus.append(_ruled_menu(subsystem, builder, options, known))
            whole &= all_listed
    if subsystem.mixing:
        slots = max(np.count_nonzero(menu.units, axis=1).max(initial=1) for menu in menus)
        menus = [menu.in_slots(slots) for menu in menus]
    menu = Menu._make(np.concatenate(columns) for columns in zip(*menus, strict=True))
    if not len(menu.price):
        raise InputError(
            f"system.subsystems.{subsystem.name}: there are too few units of its parts to build it. Raise a part's "
            f"max_count, or give a price to one that is only owned{'' if subsystem.mixing else ', or allow mixing'}."
        )
    menu = menu.take(_useful_rows(menu, builder, builder.limits[_own_columns(subsystem, builder)]))
    return _in_all_columns(subsystem, builder, menu), whole


class _Sums(NamedTuple):
    """A row per mix, with all that adds up over its parts. No column is by part, as there may be a thousand."""

    origin: Ints  # its row before the last part was added
    added: Ints  # the units of that part
    size: Ints
    kinds: Ints
    cost: Floats  # [mix, variant and corner]
    amounts: Floats  # [mix, limited resource], before they grow with the count
    chances: Floats  # [mix, corner, total]

    def take(self, rows: Ints | Mask) -> "_Sums":
        return _Sums._make(column[rows] for column in self)


def _mixes(subsystem: Subsystem, builder: MenuBuilder, spread: float, most: int) -> tuple[Ints, Floats | None, bool]:
    """List up to `most` useful mixes: their units [mix, part], their failure if known, and whether that is all."""
    top, parts = subsystem.max_count, subsystem.parts
    delivery = Delivery(
        subsystem, list(map(builder.unit_of(subsystem, spread), parts)), builder.asked_of(subsystem), top
    )
    limited = [at for at, resource in enumerate(builder.system.resources) if np.isfinite(resource.limit)]
    costs = np.stack(np.broadcast_arrays(*(_costs(subsystem, part, builder, spread) for part in parts)))
    costs = costs.reshape(len(parts), top + 1, -1)
    amounts = np.array([part.uses for part in parts], dtype=float)[:, limited]
    keeps_all = _judges_whole_mixes(subsystem, builder)
    useful = (
        np.arange(len(parts)) if keeps_all else _useful_parts(subsystem, builder, costs, amounts, delivery)
    ).tolist()
    most = max(1, min(most, _MAX_FLOATS // ((top + 1) * (delivery.size + len(useful)))))
    room, none = _room(subsystem, builder, limited), np.zeros(1, dtype=np.int64)
    sums = _Sums(none, none, none, none, costs[0, :1], 0 * amounts[:1], delivery.nothing(1))
    steps, whole = [], True
    for part in useful:
        if len(sums.size) > most:  # single parts have taken every place
            whole = False
            break
        sums = _with_part(sums, costs[part], amounts[part], room, delivery, part, parts[part].max_count)
        if len(sums.size) > most:
            rows = np.arange(len(sums.size)) if keeps_all else _unbeaten(sums)
            plainest = np.lexsort((sums.size[rows], sums.kinds[rows]))[: max(most, (sums.kinds[rows] <= 1).sum())]
            sums, whole = sums.take(rows[plainest]), whole and len(plainest) == len(rows)
        steps.append((part, sums.origin.astype(np.int32), sums.added.astype(np.int16)))
    rows = np.flatnonzero((sums.kinds > 1) & (sums.size >= subsystem.min_count))
    is_final = not (keeps_all or subsystem.trains or builder.flow)
    failure = builder.scenarios.select(delivery.failure(sums.chances[rows])) if is_final else None
    units = np.zeros((len(rows), len(parts)), dtype=np.int64)
    for part, origin, added in reversed(steps):
        units[:, part], rows = added[rows], origin[rows]
    return units, failure, whole


def _judges_whole_mixes(subsystem: Subsystem, builder: MenuBuilder) -> bool:
    """Tell whether a mix that another beats may yet be the better one, once more is added to both."""
    has_levels = bool(builder.scenarios.levels)
    is_ruled = any(each.tells_mixes_apart(has_levels) for _, each in builder.rules.terms.get(subsystem.name, ()))
    is_arranged = subsystem.arrangements or (subsystem.has_caps and subsystem.has_trains)
    return bool(subsystem.beta or subsystem.draws or is_ruled or is_arranged)


def _useful_parts(
    subsystem: Subsystem, builder: MenuBuilder, costs: Floats, amounts: Floats, delivery: Delivery
) -> Ints:
    """Leave out a part that another beats, unless a larger order of the other would be dearer by the unit.

    A unit's cost is linear in its discount, so what is cheaper at both ends is cheaper at every count.
    """
    is_scarce = subsystem.has_caps or any(part.owned for part in subsystem.parts)
    if is_scarce or (np.diff((subsystem.discount or builder.discount).factors) > 0).any():
        return np.arange(len(costs))
    one = np.concatenate([delivery.add_unit(delivery.nothing(1), part) for part in range(len(costs))])
    return undominated(np.column_stack([costs[:, 1], costs[:, -1], amounts, _short(one)]))


def _room(subsystem: Subsystem, builder: MenuBuilder, limited: list[int]) -> Floats:
    """Return the amounts [count, limited resource] that fit. The least count always does, to show what it misses."""
    counts = np.arange(subsystem.min_count + 1, subsystem.max_count + 1)
    room = np.full((subsystem.max_count + 2, len(limited)), np.inf)
    for column, resource in enumerate(builder.system.resources[at] for at in limited):
        room[counts, column] = upper_edge(np.array(resource.limit)) / GROWTHS[resource.growth](counts, counts)
    return room


def _costs(subsystem: Subsystem, part: Part, builder: MenuBuilder, spread: float) -> Floats:
    """Return the cost of this part alone as [count, variant, corner], as a decision can change which is cheaper."""
    alone, counts = replace(subsystem, parts=(part,), draws=()), np.arange(subsystem.max_count + 1)
    options = builder.options(alone, counts[:, None], spread)
    menu = builder.menu(alone, options, np.zeros((len(options.r), len(builder.scenarios))))
    costs = menu.costs()
    if builder.system.max_purchase is not None:
        costs = np.column_stack([menu.price[:, None] + menu.surcharge, builder.purchase(alone, options)])
    return costs.reshape(len(counts), -1, costs.shape[1])


def _with_part(
    sums: _Sums, costs: Floats, amounts: Floats, room: Floats, delivery: Delivery, part: int, cap: int | None
) -> _Sums:
    rows, chances = np.arange(len(sums.size)), sums.chances
    origins, all_chances, top = [rows], [chances], len(costs) - 1
    while len(rows) and (cap is None or len(origins) <= cap):
        size = sums.size[rows] + len(origins)
        fits = (size <= top) & (sums.amounts[rows] + len(origins) * amounts <= room[size]).all(axis=1)
        rows, chances = rows[fits], delivery.add_unit(chances[fits], part)
        origins.append(rows)
        all_chances.append(chances)
    origin, added = np.concatenate(origins), np.arange(len(origins)).repeat([len(each) for each in origins])
    size, kinds = sums.size[origin] + added, sums.kinds[origin] + (added > 0)
    cost, used = sums.cost[origin] + costs[added], sums.amounts[origin] + added[:, None] * amounts
    return _Sums(origin, added, size, kinds, cost, used, np.concatenate(all_chances))


def _short(chances: Floats) -> Floats:
    """Return as [mix, column] the chance to deliver no more than each total, at each corner."""
    return chances.cumsum(axis=2).reshape(len(chances), -1)


def _unbeaten(sums: _Sums) -> Ints:
    order = np.argsort(sums.size, kind="stable")

    def among(rows: Ints) -> Ints:
        return rows[undominated(np.column_stack([sums.cost[rows], sums.amounts[rows], _short(sums.chances[rows])]))]

    return np.concatenate([among(rows) for rows in np.split(order, np.flatnonzero(np.diff(sums.size[order])) + 1)])
