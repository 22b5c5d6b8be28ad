"""The options that a solver chooses from, subsystem by subsystem."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.menu import Menu, Terms, at_corners
from rrap_runner.model.compiled.mixes import list_mixes
from rrap_runner.model.dominance import undominated
from rrap_runner.model.system import Subsystem

MAX_OPTIONS = 2_000_000
MAX_MIXES = 50_000
_USUAL_CORNERS = 7  # the most that the paper's rule takes, with a credibility
_SHELF = 50_000  # cells of units [option, part] that are worked on at once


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


def shelves(subsystem: Subsystem) -> Iterator[tuple[int, Subsystem]]:
    """A long catalogue in pieces, each after the number of its first part. Arrangements grow as the square of parts."""
    size = math.isqrt(_SHELF // len(subsystem.counts()))
    for first in range(0, len(subsystem.kinds), size):
        yield first, replace(subsystem, parts=subsystem.parts[first : first + size])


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
        for first, shelf in shelves(subsystem):
            units, running = arrangements(shelf, terms)
            menu = terms.menu(shelf, units, np.full(len(units), spread), running).in_slots(1)
            menus.append(menu._replace(parts=first + menu.parts))
        if subsystem.mixing:
            units, failure, all_listed = list_mixes(subsystem, terms, spread, MAX_MIXES // len(spreads))
            menus.append(terms.menu(subsystem, units, np.full(len(units), spread), units.sum(axis=1), failure))
            whole &= all_listed
    if subsystem.mixing:
        slots = max(np.count_nonzero(menu.units, axis=1).max(initial=1) for menu in menus)
        menus = [menu.in_slots(slots) for menu in menus]
    menu = Menu._make(np.concatenate(columns) for columns in zip(*menus, strict=True))
    limited = [np.isfinite(resource.limit) for resource in terms.system.resources]
    rows = undominated(np.column_stack([at_corners(menu), menu.uses[:, limited], menu.failure]))
    cost = menu.price + menu.surcharge.mean(axis=1)
    return menu.take(rows[np.lexsort((-menu.failure[rows].sum(axis=1), cost[rows]))]), whole
