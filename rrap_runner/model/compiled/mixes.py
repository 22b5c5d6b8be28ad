"""The mixes of unlike parts that are worth a place on a subsystem's menu.

One part is added at a time. A mix that another of its count beats stays beaten, whatever is added to both. That does
not hold under a common cause, whose shocks depend on the whole mix: none is dropped then, and the menu finds their
failures.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.compiled.banks.delivery import Delivery
from rrap_runner.model.compiled.menu import Terms, at_corners
from rrap_runner.model.dominance import undominated
from rrap_runner.model.resources import GROWTHS
from rrap_runner.model.system import Part, Subsystem
from rrap_runner.model.tolerance import upper_edge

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


def list_mixes(subsystem: Subsystem, terms: Terms, spread: float, most: int) -> Mixes:
    """Those of two parts or more."""
    top, parts = subsystem.max_count, subsystem.parts
    delivery = Delivery(subsystem, list(map(terms.unit_of(subsystem, spread), parts)), terms.scenarios.levels, top)
    limited = [at for at, resource in enumerate(terms.system.resources) if np.isfinite(resource.limit)]
    costs = np.stack(np.broadcast_arrays(*(_costs(subsystem, part, terms, spread) for part in parts)))
    amounts = np.array([part.uses for part in parts], dtype=float)[:, limited]
    useful = _useful_parts(subsystem, terms, costs, amounts, delivery).tolist()
    most = max(1, min(most, _MAX_FLOATS // ((top + 1) * (delivery.size + len(useful)))))
    room, none = _room(subsystem, terms, limited), np.zeros(1, dtype=np.int64)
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


def _useful_parts(subsystem: Subsystem, terms: Terms, costs: Floats, amounts: Floats, delivery: Delivery) -> Ints:
    """One that another beats can be left out, unless a larger order of the other would be dearer by the unit.

    A unit's cost is linear in its discount, so what is cheaper at both ends is cheaper at every count.
    """
    if subsystem.beta or (np.diff((subsystem.discount or terms.discount).factors) > 0).any():
        return np.arange(len(costs))
    one = np.concatenate([delivery.add_unit(delivery.nothing(1), part) for part in range(len(costs))])
    return undominated(np.column_stack([costs[:, 1], costs[:, -1], amounts, _short(one)]))


def _room(subsystem: Subsystem, terms: Terms, limited: list[int]) -> Floats:
    """[count, limited resource]: the amounts that fit. The least count always does, to tell by how much none fits."""
    counts = np.arange(subsystem.min_count + 1, subsystem.max_count + 1)
    room = np.full((subsystem.max_count + 2, len(limited)), np.inf)
    for column, resource in enumerate(terms.system.resources[at] for at in limited):
        room[counts, column] = upper_edge(np.array(resource.limit)) / GROWTHS[resource.growth](counts, counts)
    return room


def _costs(subsystem: Subsystem, part: Part, terms: Terms, spread: float) -> Floats:
    """[count, corner], of this part alone."""
    counts = np.arange(subsystem.max_count + 1)
    unknown = np.zeros((len(counts), len(terms.scenarios)))
    alone = replace(subsystem, parts=(part,))
    return at_corners(terms.menu(alone, counts[:, None], np.full(len(counts), spread), counts, unknown))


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
