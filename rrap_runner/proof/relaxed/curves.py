"""A searched subsystem as polylines, one for each count, that no design of it can beat.

All that is assumed of the formulas is that, as r rises, the purchase never falls and failure and repairs never rise.
On a fine grid, a design between two neighbours costs at least the lower one's purchase and the upper one's repairs, and
fails at least as often as the upper one.
Chords over many such cells are lowered in cost until they pass below them all. So a range that is not convex, or a
formula with a kink, needs no care.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.jit.vector_math import least_of
from rrap_runner.model.formulas import COSTS, FAILURES, REPAIRS
from rrap_runner.model.listing import arrangements
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import MARGIN
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import RANGE_TOLERANCE
from rrap_runner.proof.effort import Working
from rrap_runner.proof.relaxed.items import LEAST_FAILURE, Item, Leaf, failure_of, hazard_of

CELL_WORK, CURVE_WORK = 6, 60_000
MOST_CELLS = 12_000_000  # of a grid, times the scenarios

_SKETCH = 400  # points of the coarse grid that shows where the fine one needs its own
_SAG = 3.0  # how far a chord may be lowered, in the cost of one cell
_NOISE, _ALLOWANCE = 1e-11, 1e-10  # of a formula's rounding, and the share by which each figure is lowered for it
_GROWTH = 1.1  # of a chord's length, from one to the next
_LEAST_CORNER = MARGIN / 2


def curves_of(
    problem: Problem, tables: Tables, i: int, cell: float, costs: tuple[float, float], *, by_hazard: bool
) -> Working[Item]:
    """Subsystem i's polylines. Their needs are the cost and every resource.

    A cell spans the share `cell` of its cost, and `costs` are the least and the highest that matter. The lines are
    straight in cost and hazard or, unless `by_hazard`, in cost and ln(failure).
    """
    subsystem, builder = problem.system.subsystems[i], problem.builder
    units, running = arrangements(subsystem, builder)
    counts, pieces = units[:, 0], []
    distinct = (np.diff(counts, prepend=-1) != 0) | (np.diff(running, prepend=-1) != 0)
    for wide, narrow in _spread_cells(subsystem.spreads_on_offer(problem.shape)):
        menu = builder.menu(subsystem, units, np.full(len(counts), wide), running)
        offsets = builder.offsets(subsystem, np.array([wide, narrow]))
        low, high = _range(problem, i, wide, narrow)
        fits = np.flatnonzero((menu.uses <= tables.limits).all(axis=1) & distinct)
        if low > high or not len(fits):
            continue
        prices = menu.price[fits].clip(min=LEAST_FAILURE)
        paid = prices[counts[fits] > 0] if counts[fits].any() else np.ones(1)
        r, unit = _grid(tables, i, offsets.min(axis=0), low, high, cell, costs[0] / paid.max(), costs[1] / paid.min())
        corners = np.clip((1 - r) - offsets.max(axis=0)[:, None], 0, 1)
        for row, price in zip(fits.tolist(), prices.tolist(), strict=True):
            size = min(len(r), int(np.searchsorted(unit, costs[1] / price)) + 1) if counts[row] else 1
            count, runs, cost = counts[row], running[row], menu.price[row] * unit[:size]
            start, cost = (0, cost) if tables.plain[i] else _with_upkeep(tables, i, cost, corners, count, runs)
            failure = _failures(tables, i, corners[:, start:size], count, runs)
            points, cost, failure = _polyline(cost, failure, _SAG * cell, costs[0], by_hazard)
            needs = np.column_stack([cost, np.tile(menu.uses[row], (len(cost), 1))])
            pieces.append((needs, failure.T, np.full(len(cost), tables.first[i] + row), r[start + points]))
            yield CELL_WORK * size * len(failure) + CURVE_WORK
    pieces.sort(key=lambda piece: piece[2][0])  # by count, so that a search tells counts apart before spreads
    needs, failure, option, r = (np.concatenate(each) for each in zip(*pieces, strict=True))
    piece = np.repeat(np.arange(len(pieces)), [len(each[-1]) for each in pieces])
    return Item(needs, failure, piece, Leaf(i, option, r))


def _spread_cells(spreads: Floats) -> Iterator[tuple[float, float]]:
    """A bought spread may lie between two that are on offer. Each corner is then taken from the better of them."""
    listed = spreads.tolist()
    return pairwise(listed if len(listed) > 1 else 2 * listed)


def _range(problem: Problem, i: int, wide: float, narrow: float) -> tuple[float, float]:
    """Of r, under any spread from `narrow` to `wide`."""
    subsystem = problem.system.subsystems[i]
    assert subsystem.component
    (low_if_wide, low), (_, high) = problem.builder.reliability_range(subsystem, np.array([wide, narrow]))
    top = problem.tables.pole[i] - subsystem.offsets(problem.shape, np.array([narrow]))[0, -1]
    if wide > narrow:
        high = max(high, min(low_if_wide, subsystem.component.r_max, top - MARGIN))
    return (low, high) if low >= high else (low - RANGE_TOLERANCE, high + RANGE_TOLERANCE)


def _grid(
    tables: Tables, i: int, offsets: Floats, low: float, high: float, cell: float, least: float, most: float
) -> tuple[Floats, Floats]:
    """r, in equal ratios of `least` plus the cost law's term, up to `most`; and that term."""

    def term(r: Floats) -> Floats:
        total = np.zeros(len(r))
        for offset, weight in zip(offsets.tolist(), tables.cost_weights.tolist(), strict=True):
            if weight:
                corner = np.maximum(r + offset, _LEAST_CORNER)
                COSTS.loops[tables.cost_formula[i]](tables.cost_parameters[i], corner, weight, total)
        return total

    # Cost is steep towards both of these, and smooth in the log odds between them.
    bottom, top = min(-offsets[0], low - _LEAST_CORNER), tables.pole[i] - offsets[-1]

    def at(odds: Floats) -> Floats:
        r: Floats = np.clip(top - (top - bottom) / (1 + np.exp(odds)), low, high)
        r[0] = low
        return r

    sketch = np.linspace(np.log((low - bottom) / (top - low)), np.log((high - bottom) / (top - high)), _SKETCH)
    values = term(at(sketch))
    last = min(_SKETCH - 1, int(np.searchsorted(values, most, side="right")))
    height = np.log(values[: last + 1] + least + LEAST_FAILURE) + cell * np.arange(last + 1)
    if tables.repair_price[i].any():  # which go with a unit's hazard
        height -= np.log(-np.log(np.minimum(at(sketch[: last + 1]) + offsets[-1], 1 - _LEAST_CORNER)))
    cells = min(MOST_CELLS // len(tables.weights), int((height[-1] - height[0]) / cell) + 1) if low < high else 0
    r = at(np.interp(np.linspace(height[0], height[-1], cells + 1), height, sketch[: last + 1]))
    r[-1] = high if last == _SKETCH - 1 else r[-1]
    return r, term(r)


def _lanes(size: int, count: int, runs: int) -> tuple[Ints, Ints]:
    """The units and the running ones at each point. A grid is long, so they share an array where they can."""
    units = np.full(size, count)
    return units, units if runs == count else np.full(size, runs)


def _failures(tables: Tables, i: int, corners: Floats, count: int, runs: int) -> Floats:
    """[scenario, point], of the corners that count."""
    counted, levels = tables.counted_corners(), tables.needed.shape[1]
    units, running = _lanes(corners.shape[1], count, runs)
    failure = np.empty((len(counted), levels, len(units)))
    for at, level in np.ndindex(len(counted), levels):
        loop, parameters = FAILURES.loops[tables.failure_formula[i, level]], tables.failure_parameters[i, level]
        loop(parameters, corners[counted[at]], units, running, tables.needed[i, level], failure[at, level])
    return failure.reshape(-1, len(units))


def _with_upkeep(
    tables: Tables, i: int, purchase: Floats, corners: Floats, count: int, runs: int
) -> tuple[int, Floats]:
    """The cheapest cell, which beats all before it. And from there on, a cost that no later design undercuts."""
    cost = purchase + tables.running_price[i] * count
    weights = np.outer(tables.cost_weights[::-1], tables.repair_price[i])
    if not weights.any():
        return 0, cost
    lanes, repairs = _lanes(len(cost), count, runs), np.zeros(len(cost))
    for corner, level in np.argwhere(weights).tolist():
        parameters, needed = tables.failure_parameters[i, level], tables.needed[i, level]
        REPAIRS.loops[0](parameters, corners[corner, : len(cost)], *lanes, needed, weights[corner, level], repairs)
    cost += np.append(repairs[1:], repairs[-1])
    start = int(cost.argmin())
    return start, np.minimum.accumulate(cost[start:][::-1])[::-1].copy()


def _polyline(cost: Floats, failure: Floats, sag: float, least: float, by_hazard: bool) -> tuple[Ints, Floats, Floats]:
    """The points of the grid that are its corners, with their lowered cost and failure."""
    if len(cost) == 1:
        return np.zeros(1, dtype=np.int64), cost, failure
    height = hazard_of(failure) if by_hazard else np.log(floored := np.maximum(failure, LEAST_FAILURE), out=floored)
    points, sags = np.zeros(len(cost), dtype=np.int64), np.zeros(len(cost) + 1)
    count = _fit(cost, height, by_hazard, sag, float(least), np.empty(len(cost)), points, sags)
    points, failure = points[:count], failure[:, points[:count]]
    lowered = cost[points] * (1 - _ALLOWANCE) - np.maximum(sags[:count], sags[1 : count + 1])
    return (
        points,
        lowered,
        failure_of(height[:, points] * (1 - _ALLOWANCE)) if by_hazard else failure * (1 - _ALLOWANCE),
    )


@kernel
def _fit(
    cost: Floats, height: Floats, relative: bool, sag: float, least: float, along: Floats, points: Ints, sags: Floats
) -> int:
    """Chords about as long as they can be. `sags[k]` is that of the chord which ends in `points[k]`."""
    count, start, length = 1, 0, 16.0
    while start < len(cost) - 1:
        end = min(start + max(1, int(length)), len(cost) - 1)
        leak = 0.0 if relative else _leak(height, start, end) / sag
        if leak > 1 and end > start + 1:
            length = (end - start) * max(0.25, min(0.85, leak**-0.5))
            continue
        found = _sag(cost, height, relative, start, end, along[: end - start])
        one_cell, allowed = (cost[end] - cost[start]) / (end - start), sag * (cost[start] + least)
        if found > allowed and end > start + 1:
            length = (end - start) * max(0.25, min(0.85, np.sqrt(max(allowed - one_cell, 0) / (found - one_cell))))
            continue
        points[count], sags[count] = end, found
        count, start, length = count + 1, end, (end - start) * (_GROWTH if found < 0.85 * allowed else 1.0) + 0.99
    return count


@inline
def _leak(height: Floats, start: int, end: int) -> float:
    """About what a cut on ln(unreliability) loses in the middle of a chord, as the hazard is not straight there."""
    leak = 0.0
    for scenario in range(len(height)):
        first, last = -math.expm1(height[scenario, start]), -math.expm1(height[scenario, end])
        hazard = math.log(max(last, _NOISE) / max(first, _NOISE))
        leak = max(leak, min(1.0, 4 * last) * hazard * (hazard + height[scenario, start] - height[scenario, end]) / 8)
    return leak


@inline
def _sag(cost: Floats, height: Floats, relative: bool, start: int, end: int, along: Floats) -> float:
    """For each cell: go along the chord until it is as reliable as the cell's upper end, and compare the cost."""
    along[:] = 0.0
    for scenario in range(len(height)):
        top, cells = height[scenario, start], height[scenario, start + 1 : end + 1]
        drop = top - height[scenario, end]
        slope, noise = 1 / drop if drop > 0 else 0.0, _NOISE * height[scenario, end] if relative else _NOISE
        for k in range(len(along)):
            along[k] = max(along[k], (top - cells[k] - noise) * slope)
    first, rise, cells = cost[start], cost[end] - cost[start], cost[start:end]
    for k in range(len(along)):
        along[k] = cells[k] - first - min(along[k], 1.0) * rise
    return max(0.0, -least_of(along))
