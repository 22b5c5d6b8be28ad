"""Lists the options that a solver chooses from, subsystem by subsystem.

The mixes of unlike parts that are worth a place on a subsystem's menu.

One part is added at a time. A mix that another of its count beats stays beaten, whatever is added to both. That does
not hold under a common cause, whose shocks depend on the whole mix: none is dropped then, and the menu finds their
failures.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.errors import InputError
from rrap_runner.model.menu import Menu, MenuBuilder, at_corners
from rrap_runner.model.mixed_units import Delivery
from rrap_runner.model.pareto import undominated
from rrap_runner.model.resources import GROWTHS
from rrap_runner.model.system import Part, Subsystem
from rrap_runner.model.tolerance import upper_edge

MAX_OPTIONS = 2_000_000
MAX_MIXES = 50_000
_USUAL_CORNERS = 7  # the most that the paper's rule takes, with a credibility
_SHELF = 50_000  # cells of units [option, part] that are worked on at once


def list_menus(builder: MenuBuilder) -> tuple[tuple[Menu, ...], tuple[str, ...]]:
    """Every subsystem's menu, and the names of those with too many mixes to list them all."""
    check_size(builder)
    menus, sampled, size = [], [], 0
    listed: dict[Subsystem, tuple[Menu, bool]] = {}  # large trees and networks have many that differ only in name
    for subsystem in builder.system.subsystems:
        if (kind := replace(subsystem, name="")) not in listed:
            listed[kind] = (
                (_counts(subsystem, builder), True) if subsystem.component else catalogue_menu(subsystem, builder)
            )
        menu, whole = listed[kind]
        menus.append(menu)
        sampled += [] if whole else [subsystem.name]
        size += len(menu.price)
        _check_size(size, builder)
    return tuple(menus), tuple(sampled)


def check_size(builder: MenuBuilder) -> None:
    """Before any menu is listed."""
    _check_size(sum(_plain_options(subsystem, builder) for subsystem in builder.system.subsystems), builder)


def _plain_options(subsystem: Subsystem, builder: MenuBuilder) -> int:
    return len(subsystem.counts()) * len(subsystem.kinds) * _variants(subsystem, builder)


def _variants(subsystem: Subsystem, builder: MenuBuilder) -> int:
    """At most, for each count and kind of unit."""
    fullest = subsystem.max_count * np.eye(len(subsystem.kinds), dtype=np.int64)
    return len(_strategies(subsystem, builder, fullest).T) * len(subsystem.spreads_on_offer(builder.shape))


def _strategies(subsystem: Subsystem, builder: MenuBuilder, units: Ints) -> Ints:
    """With a switch that cannot fail, the fewest running units are the best in every way."""
    strategies, spares = builder.strategies(subsystem, units), subsystem.redundancy.spares()
    return strategies[:, :1] if spares and spares.switch == 1 else strategies


def arrangements(subsystem: Subsystem, builder: MenuBuilder) -> tuple[Ints, Ints]:
    """The units [option, part] of one kind, and how many run: by kind, then by count, and then by strategy."""
    units = np.kron(np.eye(len(subsystem.kinds), dtype=np.int64), subsystem.counts()[:, None])
    strategies = _strategies(subsystem, builder, units)
    return units.repeat(strategies.shape[1], axis=0), strategies.ravel()


def shelves(subsystem: Subsystem) -> Iterator[tuple[int, Subsystem]]:
    """A long catalogue in pieces, each after the number of its first part. Arrangements grow as the square of parts."""
    size = math.isqrt(_SHELF // len(subsystem.counts()))
    for first in range(0, len(subsystem.kinds), size):
        yield first, replace(subsystem, parts=subsystem.parts[first : first + size])


def _check_size(options: int, builder: MenuBuilder) -> None:
    corners = builder.scenarios.corners
    if options > (most := MAX_OPTIONS * _USUAL_CORNERS // max(corners, _USUAL_CORNERS)):
        raise InputError(
            f"system.subsystems offer {options:,} choices of part, count, strategy and spread, and the limit is "
            f"{most:,}{f' at the {corners} corners that their fuzzy figures take' * (most < MAX_OPTIONS)}. "
            "Lower count.max, or list fewer parts."
        )


def _counts(subsystem: Subsystem, builder: MenuBuilder) -> Menu:
    """By count, then by strategy, and then by spread."""
    spreads = subsystem.spreads_on_offer(builder.shape)
    low, high = builder.reliability_range(subsystem, spreads)
    spreads = spreads[low <= high]
    if not len(spreads):
        raise InputError(
            f"system.subsystems.{subsystem.name}: a spread of {subsystem.stated_spread(builder.shape)} leaves no room "
            "for its reliability. Lower the spread, or widen the range."
        )
    units, running = arrangements(subsystem, builder)
    return builder.menu(
        subsystem, units.repeat(len(spreads), axis=0), np.tile(spreads, len(units)), running.repeat(len(spreads))
    )


def catalogue_menu(subsystem: Subsystem, builder: MenuBuilder) -> tuple[Menu, bool]:
    """Cheapest first, and whether it is whole. An option that another beats in every figure is of no use."""
    spreads = subsystem.spreads_on_offer(builder.shape)
    menus, whole = [], True
    for spread in spreads.tolist():
        for first, shelf in shelves(subsystem):
            units, running = arrangements(shelf, builder)
            menu = builder.menu(shelf, units, np.full(len(units), spread), running).in_slots(1)
            menus.append(menu._replace(parts=first + menu.parts))
        if subsystem.mixing:
            units, failure, all_listed = list_mixes(subsystem, builder, spread, MAX_MIXES // len(spreads))
            menus.append(builder.menu(subsystem, units, np.full(len(units), spread), units.sum(axis=1), failure))
            whole &= all_listed
    if subsystem.mixing:
        slots = max(np.count_nonzero(menu.units, axis=1).max(initial=1) for menu in menus)
        menus = [menu.in_slots(slots) for menu in menus]
    menu = Menu._make(np.concatenate(columns) for columns in zip(*menus, strict=True))
    limited = [np.isfinite(resource.limit) for resource in builder.system.resources]
    rows = undominated(np.column_stack([at_corners(menu), menu.uses[:, limited], menu.failure]))
    cost = menu.price + menu.surcharge.mean(axis=1)
    return menu.take(rows[np.lexsort((-menu.failure[rows].sum(axis=1), cost[rows]))]), whole


_MAX_FLOATS = 30_000_000  # of one step, and also the rows of all steps


class Mixes(NamedTuple):
    units: Ints  # [mix, part]
    failure: Floats | None  # [mix, corner, level]
    whole: bool  # no useful one is missing


class _Sums(NamedTuple):
    """A row per mix, with all that adds up over its parts. No column is by part, as there may be a thousand."""

    origin: Ints  # its row before the last part was added
    added: Ints  # the units of that part
    size: Ints
    kinds: Ints
    cost: Floats  # [mix, corner]
    amounts: Floats  # [mix, limited resource], before they grow with the count
    chances: Floats  # [mix, corner, total]

    def take(self, rows: Ints | Mask) -> "_Sums":
        return _Sums._make(column[rows] for column in self)


def list_mixes(subsystem: Subsystem, builder: MenuBuilder, spread: float, most: int) -> Mixes:
    """Those of two parts or more."""
    top, parts = subsystem.max_count, subsystem.parts
    delivery = Delivery(subsystem, list(map(builder.unit_of(subsystem, spread), parts)), builder.scenarios.levels, top)
    limited = [at for at, resource in enumerate(builder.system.resources) if np.isfinite(resource.limit)]
    costs = np.stack(np.broadcast_arrays(*(_costs(subsystem, part, builder, spread) for part in parts)))
    amounts = np.array([part.uses for part in parts], dtype=float)[:, limited]
    useful = _useful_parts(subsystem, builder, costs, amounts, delivery).tolist()
    most = max(1, min(most, _MAX_FLOATS // ((top + 1) * (delivery.size + len(useful)))))
    room, none = _room(subsystem, builder, limited), np.zeros(1, dtype=np.int64)
    sums = _Sums(none, none, none, none, costs[0, :1], 0 * amounts[:1], delivery.nothing(1))
    steps, whole = [], True
    for part in useful:
        if len(sums.size) > most:  # single parts have taken every place
            whole = False
            break
        sums = _with_part(sums, costs[part], amounts[part], room, delivery, part)
        if len(sums.size) > most:
            rows = np.arange(len(sums.size)) if subsystem.beta else _unbeaten(sums)
            plainest = np.lexsort((sums.size[rows], sums.kinds[rows]))[: max(most, (sums.kinds[rows] <= 1).sum())]
            sums, whole = sums.take(rows[plainest]), whole and len(plainest) == len(rows)
        steps.append((part, sums.origin.astype(np.int32), sums.added.astype(np.int16)))
    rows = np.flatnonzero((sums.kinds > 1) & (sums.size >= subsystem.min_count))
    failure = None if subsystem.beta else delivery.failure(sums.chances[rows])
    units = np.zeros((len(rows), len(parts)), dtype=np.int64)
    for part, origin, added in reversed(steps):
        units[:, part], rows = added[rows], origin[rows]
    return Mixes(units, failure, whole)


def _useful_parts(
    subsystem: Subsystem, builder: MenuBuilder, costs: Floats, amounts: Floats, delivery: Delivery
) -> Ints:
    """One that another beats can be left out, unless a larger order of the other would be dearer by the unit.

    A unit's cost is linear in its discount, so what is cheaper at both ends is cheaper at every count.
    """
    if subsystem.beta or (np.diff((subsystem.discount or builder.discount).factors) > 0).any():
        return np.arange(len(costs))
    one = np.concatenate([delivery.add_unit(delivery.nothing(1), part) for part in range(len(costs))])
    return undominated(np.column_stack([costs[:, 1], costs[:, -1], amounts, _short(one)]))


def _room(subsystem: Subsystem, builder: MenuBuilder, limited: list[int]) -> Floats:
    """[count, limited resource]: the amounts that fit. The least count always does, to tell by how much none fits."""
    counts = np.arange(subsystem.min_count + 1, subsystem.max_count + 1)
    room = np.full((subsystem.max_count + 2, len(limited)), np.inf)
    for column, resource in enumerate(builder.system.resources[at] for at in limited):
        room[counts, column] = upper_edge(np.array(resource.limit)) / GROWTHS[resource.growth](counts, counts)
    return room


def _costs(subsystem: Subsystem, part: Part, builder: MenuBuilder, spread: float) -> Floats:
    """[count, corner], of this part alone."""
    counts = np.arange(subsystem.max_count + 1)
    unknown = np.zeros((len(counts), len(builder.scenarios)))
    alone = replace(subsystem, parts=(part,))
    return at_corners(builder.menu(alone, counts[:, None], np.full(len(counts), spread), counts, unknown))


def _with_part(sums: _Sums, costs: Floats, amounts: Floats, room: Floats, delivery: Delivery, part: int) -> _Sums:
    rows, chances = np.arange(len(sums.size)), sums.chances
    origins, all_chances, top = [rows], [chances], len(costs) - 1
    while len(rows):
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
    """[mix, column]: the chance to deliver no more than each total, at each corner."""
    return chances.cumsum(axis=2).reshape(len(chances), -1)


def _unbeaten(sums: _Sums) -> Ints:
    order = np.argsort(sums.size, kind="stable")

    def among(rows: Ints) -> Ints:
        return rows[undominated(np.column_stack([sums.cost[rows], sums.amounts[rows], _short(sums.chances[rows])]))]

    return np.concatenate([among(rows) for rows in np.split(order, np.flatnonzero(np.diff(sums.size[order])) + 1)])
