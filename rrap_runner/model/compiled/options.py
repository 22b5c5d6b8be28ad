"""The options that a solver chooses from, subsystem by subsystem."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.capacity import Delivery
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.dominance import undominated
from rrap_runner.model.system import Subsystem, System
from rrap_runner.model.tolerance import upper_edge

MAX_OPTIONS = 2_000_000
MAX_MIXES = 50_000
_MAX_FLOATS = 30_000_000  # while the mixes of one subsystem are listed


def list_menus(system: System, terms: Terms) -> tuple[tuple[Menu, ...], tuple[str, ...]]:
    """Every subsystem's menu, and the names of those with too many mixes to list them all."""
    _check_size(sum(_plain_options(subsystem, terms) for subsystem in system.subsystems))
    menus, sampled, size = [], [], 0
    for subsystem in system.subsystems:
        menu, whole = (_counts(subsystem, terms), True) if subsystem.component else catalogue_menu(subsystem, terms)
        menus.append(menu)
        sampled += [] if whole else [subsystem.name]
        size += len(menu.price)
        _check_size(size)
    return tuple(menus), tuple(sampled)


def _plain_options(subsystem: Subsystem, terms: Terms) -> int:
    counts = subsystem.max_count - subsystem.min_count + 1
    return counts * max(1, len(subsystem.parts)) * len(subsystem.spreads_on_offer(terms.shape))


def _check_size(options: int) -> None:
    if options > MAX_OPTIONS:
        raise InputError(
            f"system.subsystems offer {options:,} choices of part, count and spread, and the limit is "
            f"{MAX_OPTIONS:,}. Lower count.max, or list fewer parts."
        )


def _counts(subsystem: Subsystem, terms: Terms) -> Menu:
    """By count, and within a count by spread."""
    assert subsystem.component
    spreads = subsystem.spreads_on_offer(terms.shape)
    low, high = terms.reliability_range(subsystem.component, spreads)
    spreads = spreads[low <= high]
    if not len(spreads):
        raise InputError(
            f"system.subsystems.{subsystem.name}: a spread of {subsystem.stated_spread(terms.shape)} leaves no room "
            "for its reliability. Lower the spread, or widen the range."
        )
    counts = np.arange(subsystem.min_count, subsystem.max_count + 1)
    return terms.menu(subsystem, np.repeat(counts, len(spreads))[:, None], np.tile(spreads, len(counts)))


def catalogue_menu(subsystem: Subsystem, terms: Terms) -> tuple[Menu, bool]:
    """Cheapest first, and whether it is whole. An option that another beats in every figure is of no use."""
    spreads = subsystem.spreads_on_offer(terms.shape)
    menus, whole = [], True
    for spread in spreads.tolist():
        if subsystem.mixing:
            units, failure, all_listed = _mixes(subsystem, terms, spread, MAX_MIXES // len(spreads))
            whole &= all_listed
        else:
            counts = np.arange(subsystem.min_count, subsystem.max_count + 1)
            units, failure = np.kron(np.eye(len(subsystem.parts), dtype=np.int64), counts[:, None]), None
        menus.append(terms.menu(subsystem, units, np.full(len(units), spread), failure))
    menu = Menu._make(np.concatenate(columns) for columns in zip(*menus, strict=True))
    rows = undominated(np.column_stack([menu.price, _limited(terms, menu.uses), menu.failure]))
    return menu.take(rows[np.lexsort((-menu.failure[rows].sum(axis=1), menu.price[rows]))]), whole


def _limited(terms: Terms, uses: Floats) -> Floats:
    return uses[:, [np.isfinite(resource.limit) for resource in terms.resources]]


def _mixes(subsystem: Subsystem, terms: Terms, spread: float, most: int) -> tuple[Ints, Floats, bool]:
    """Add one part at a time. A mix that another of its count beats stays beaten, whatever is added to both."""
    top = subsystem.max_count
    delivery = Delivery(subsystem, subsystem.parts, spread, terms.scenarios, top)
    most = max(1, min(most, _MAX_FLOATS // ((top + 1) * (delivery.size + len(subsystem.parts)))))
    limits = upper_edge(np.array([resource.limit for resource in terms.resources]))
    units, chances, whole = np.zeros((1, len(subsystem.parts)), dtype=np.int64), delivery.nothing(1), True
    for part, one in enumerate(np.eye(len(subsystem.parts), dtype=np.int64)):
        grown = [(units, chances)]
        while len(units):
            units = units + one
            count = units.sum(axis=1)
            fits = (terms.uses(subsystem, units) <= limits).all(axis=1) & (count <= top)
            fits |= count <= subsystem.min_count  # if nothing fits, these tell by how much
            units, chances = units[fits], delivery.add_unit(chances[fits], part)
            grown.append((units, chances))
        units, chances = (np.concatenate(each) for each in zip(*grown, strict=True))
        if len(units) > most:
            rows, all_kept = _thin(subsystem, terms, units, chances, most)
            units, chances, whole = units[rows], chances[rows], whole and all_kept
    enough = units.sum(axis=1) >= subsystem.min_count
    return units[enough], delivery.failure(chances[enough]), whole


def _thin(subsystem: Subsystem, terms: Terms, units: Ints, chances: Floats, most: int) -> tuple[Ints, bool]:
    """Drop the beaten mixes. If too many are left, keep those of the fewest different parts."""
    count = units.sum(axis=1)
    shortfall = chances.cumsum(axis=2).reshape(len(units), -1)
    merits = np.column_stack([terms.price(subsystem, units), _limited(terms, terms.uses(subsystem, units)), shortfall])
    groups = [np.flatnonzero(count == n) for n in np.unique(count)]
    rows = np.concatenate([group[undominated(merits[group])] for group in groups])
    kinds = (units[rows] > 0).sum(axis=1)
    plainest = np.lexsort((count[rows], kinds))[: max(most, (kinds <= 1).sum())]
    return rows[plainest], len(plainest) == len(rows)
