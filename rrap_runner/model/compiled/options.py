"""The options that a solver chooses from, subsystem by subsystem."""

from dataclasses import replace

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.banks.delivery import Delivery
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.dominance import undominated
from rrap_runner.model.system import Subsystem
from rrap_runner.model.tolerance import upper_edge

MAX_OPTIONS = 2_000_000
MAX_MIXES = 50_000
_USUAL_CORNERS = 7  # the most that the paper's rule takes, with a credibility
_MAX_FLOATS = 30_000_000  # while the mixes of one subsystem are listed


def list_menus(terms: Terms) -> tuple[tuple[Menu, ...], tuple[str, ...]]:
    """Every subsystem's menu, and the names of those with too many mixes to list them all."""
    check_size(terms)
    menus, sampled, size = [], [], 0
    listed: dict[Subsystem, tuple[Menu, bool]] = {}  # large trees and networks have many that differ only in name
    for subsystem in terms.system.subsystems:
        if (kind := replace(subsystem, name="")) not in listed:
            listed[kind] = (
                (_counts(subsystem, terms), True) if subsystem.component else catalogue_menu(subsystem, terms)
            )
        menu, whole = listed[kind]
        menus.append(menu)
        sampled += [] if whole else [subsystem.name]
        size += len(menu.price)
        _check_size(size, terms)
    return tuple(menus), tuple(sampled)


def check_size(terms: Terms) -> None:
    """Before any menu is listed."""
    _check_size(sum(_plain_options(subsystem, terms) for subsystem in terms.system.subsystems), terms)


def _plain_options(subsystem: Subsystem, terms: Terms) -> int:
    return len(subsystem.counts()) * len(subsystem.kinds) * _variants(subsystem, terms)


def _variants(subsystem: Subsystem, terms: Terms) -> int:
    """At most, for each count and kind of unit."""
    fullest = subsystem.max_count * np.eye(len(subsystem.kinds), dtype=np.int64)
    return len(_strategies(subsystem, terms, fullest).T) * len(subsystem.spreads_on_offer(terms.shape))


def _strategies(subsystem: Subsystem, terms: Terms, units: Ints) -> Ints:
    """With a switch that cannot fail, the fewest running units are the best in every way."""
    strategies, spares = terms.strategies(subsystem, units), subsystem.redundancy.spares()
    return strategies[:, :1] if spares and spares.switch == 1 else strategies


def arrangements(subsystem: Subsystem, terms: Terms) -> tuple[Ints, Ints]:
    """The units [option, part] of one kind, and how many run: by kind, then by count, and then by strategy."""
    units = np.kron(np.eye(len(subsystem.kinds), dtype=np.int64), subsystem.counts()[:, None])
    strategies = _strategies(subsystem, terms, units)
    return units.repeat(strategies.shape[1], axis=0), strategies.ravel()


def _check_size(options: int, terms: Terms) -> None:
    corners = terms.scenarios.corners
    if options > (most := MAX_OPTIONS * _USUAL_CORNERS // max(corners, _USUAL_CORNERS)):
        raise InputError(
            f"system.subsystems offer {options:,} choices of part, count, strategy and spread, and the limit is "
            f"{most:,}{f' at the {corners} corners that their fuzzy figures take' * (most < MAX_OPTIONS)}. "
            "Lower count.max, or list fewer parts."
        )


def _counts(subsystem: Subsystem, terms: Terms) -> Menu:
    """By count, then by strategy, and then by spread."""
    spreads = subsystem.spreads_on_offer(terms.shape)
    low, high = terms.reliability_range(subsystem, spreads)
    spreads = spreads[low <= high]
    if not len(spreads):
        raise InputError(
            f"system.subsystems.{subsystem.name}: a spread of {subsystem.stated_spread(terms.shape)} leaves no room "
            "for its reliability. Lower the spread, or widen the range."
        )
    units, running = arrangements(subsystem, terms)
    return terms.menu(
        subsystem, units.repeat(len(spreads), axis=0), np.tile(spreads, len(units)), running.repeat(len(spreads))
    )


def catalogue_menu(subsystem: Subsystem, terms: Terms) -> tuple[Menu, bool]:
    """Cheapest first, and whether it is whole. An option that another beats in every figure is of no use."""
    spreads = subsystem.spreads_on_offer(terms.shape)
    menus, whole = [], True
    for spread in spreads.tolist():
        if subsystem.mixing:
            units, failure, all_listed = _mixes(subsystem, terms, spread, MAX_MIXES // len(spreads))
            running, whole = units.sum(axis=1), whole and all_listed
        else:
            (units, running), failure = arrangements(subsystem, terms), None
        menus.append(terms.menu(subsystem, units, np.full(len(units), spread), running, failure))
    menu = Menu._make(np.concatenate(columns) for columns in zip(*menus, strict=True))
    rows = undominated(np.column_stack([_needs(terms, menu), menu.failure]))
    cost = menu.price + menu.surcharge.mean(axis=1)
    return menu.take(rows[np.lexsort((-menu.failure[rows].sum(axis=1), cost[rows]))]), whole


def _needs(terms: Terms, menu: Menu) -> Floats:
    """The cost, at each corner where that makes a difference, and the resources that have a limit."""
    surcharge = menu.surcharge if np.ptp(menu.surcharge, axis=1).any() else menu.surcharge[:, :1]
    limited = [np.isfinite(resource.limit) for resource in terms.system.resources]
    return np.column_stack([menu.price[:, None] + surcharge, menu.uses[:, limited]])


def _mixes(subsystem: Subsystem, terms: Terms, spread: float, most: int) -> tuple[Ints, Floats | None, bool]:
    """Add one part at a time. A mix that another of its count beats stays beaten, whatever is added to both.

    That does not hold under a common cause, whose shocks depend on the whole mix. Its failures are left to the menu.
    """
    top, kinds = subsystem.max_count, list(map(terms.unit_of(subsystem, spread), subsystem.parts))
    delivery = Delivery(subsystem, kinds, terms.scenarios.levels, top)
    most = max(1, min(most, _MAX_FLOATS // ((top + 1) * (delivery.size + len(subsystem.parts)))))
    limits = upper_edge(np.array([resource.limit for resource in terms.system.resources]))
    units, chances, whole = np.zeros((1, len(subsystem.parts)), dtype=np.int64), delivery.nothing(1), True
    for part, one in enumerate(np.eye(len(subsystem.parts), dtype=np.int64)):
        grown = [(units, chances)]
        while len(units):
            units = units + one
            count = units.sum(axis=1)
            fits = (terms.uses(subsystem, units, count) <= limits).all(axis=1) & (count <= top)
            fits |= count <= subsystem.min_count  # if nothing fits, these tell by how much
            units, chances = units[fits], delivery.add_unit(chances[fits], part)
            grown.append((units, chances))
        units, chances = (np.concatenate(each) for each in zip(*grown, strict=True))
        if len(units) > most:
            rows, all_kept = _thin(subsystem, terms, spread, units, chances, most)
            units, chances, whole = units[rows], chances[rows], whole and all_kept
    allowed = np.isin(units.sum(axis=1), subsystem.counts())
    return units[allowed], None if subsystem.beta else delivery.failure(chances[allowed]), whole


def _thin(
    subsystem: Subsystem, terms: Terms, spread: float, units: Ints, chances: Floats, most: int
) -> tuple[Ints, bool]:
    """Drop the beaten mixes. If too many are left, keep those of the fewest different parts."""
    count, rows = units.sum(axis=1), np.arange(len(units))
    if not subsystem.beta:
        unknown = np.zeros((len(units), len(terms.scenarios)))
        menu = terms.menu(subsystem, units, np.full(len(units), spread), count, unknown)
        merits = np.column_stack([_needs(terms, menu), chances.cumsum(axis=2).reshape(len(units), -1)])
        groups = [np.flatnonzero(count == n) for n in np.unique(count)]
        rows = np.concatenate([group[undominated(merits[group])] for group in groups])
    kinds = (units[rows] > 0).sum(axis=1)
    plainest = np.lexsort((count[rows], kinds))[: max(most, (kinds <= 1).sum())]
    return rows[plainest], len(plainest) == len(rows)
