"""A searched subsystem as polylines, one for each option, that no design of it can beat.

All that is assumed of the formulas is that, as r rises, the purchase never falls and failure and repairs never rise.
On a fine grid, a design between two neighbours costs at least the lower one's purchase and the upper one's repairs, and
fails at least as often as the upper one.
Chords over many such cells are lowered in cost until they pass below them all. So a range that is not convex, or a
formula with a kink, needs no care.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.jit.dispatch import Formula, Function
from rrap_runner.jit.vector_math import least_of
from rrap_runner.model.formulas import COSTS, FAILURES
from rrap_runner.model.listing import like_options, uses_in_all_columns
from rrap_runner.model.menu import UnitsAsked
from rrap_runner.model.problem import Problem
from rrap_runner.model.subsystem import MARGIN
from rrap_runner.model.tables import FAILURE, Tables, counted_scenarios, formulas_of
from rrap_runner.model.tolerance import RANGE_TOLERANCE
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.items import COST, LEAST_FAILURE, Item, Leaf, failure_of, hazard_of

CELL_WORK, CURVE_WORK = 6, 60_000
MOST_CELLS = 12_000_000  # of a grid, times the scenarios

_SKETCH = 400  # points of the coarse grid that shows where the fine one needs its own
_SAG = 3.0  # how far a chord may be lowered, in the cost of one cell
_NOISE, _ALLOWANCE = 1e-11, 1e-10  # of a formula's rounding, and the share by which each figure is lowered for it
_GROWTH = 1.1  # of a chord's length, from one to the next
_PIECE, _MOST_PIECES = 0.01, 100  # the share by which cost rises along a piece of a line, and the pieces of one
_LEAST_CORNER = MARGIN / 2


def curves_of(
    problem: Problem, tables: Tables, i: int, cell: float, costs: tuple[float, float], *, by_hazard: bool
) -> Working[Item]:
    """Return subsystem i's polylines. Their needs are the cost and every resource.

    A cell spans the share `cell` of its cost, and `costs` are the least and the highest that matter. The lines are
    straight in cost and hazard or, unless `by_hazard`, in cost and ln(failure).
    """
    subsystem, builder = problem.system.subsystems[i], problem.builder
    pieces, scenarios, asked = [], counted_scenarios(tables), builder.units_asked(subsystem)
    for wide, narrow in _spread_cells(subsystem.spreads_on_offer(problem.shape)):
        options = like_options(subsystem, builder, wide)
        menu, counts = builder.menu(subsystem, options), options.counts
        uses = uses_in_all_columns(subsystem, builder, options)
        offsets = builder.offsets(subsystem, np.array([wide, narrow]))
        low, high = _range(problem, i, wide, narrow)
        distinct = np.append(True, (counts[1:] != counts[:-1]) | (menu.decided[1:] != menu.decided[:-1]))
        fits = np.flatnonzero((uses <= tables.limits).all(axis=1) & distinct)
        if low > high or not len(fits):
            continue
        prices = menu.price[fits].clip(min=LEAST_FAILURE)
        paid = prices[counts[fits] > 0] if counts[fits].any() else np.ones(1)
        r, unit = _grid(tables, i, offsets.min(axis=0), low, high, cell, costs[0] / paid.max(), costs[1] / paid.min())
        corners = np.clip((1 - r) - offsets.max(axis=0)[:, None], 0, 1)
        steps = {each: _packed(formulas_of(builder, subsystem, options, each), len(counts)) for each in set(asked)}
        for row, price in zip(fits.tolist(), prices.tolist(), strict=True):
            size = min(len(r), int(np.searchsorted(unit, costs[1] / price, side="right")) + 1) if counts[row] else 1
            start, cost, option = 0, menu.price[row] * unit[:size], _Option(steps, row, counts[row], asked)
            if tables.has_upkeep[i]:
                start, cost = _with_repairs(tables, i, cost + menu.fixed_cost[row], corners[:, :size], option)
            failure = option.figures(tables, scenarios, corners[:, start:size], slice(FAILURE, None))
            points, cost, failure = _polyline(cost, failure, _SAG * cell, costs[0], by_hazard)
            needs = np.column_stack([cost, np.tile(uses[row], (len(cost), 1))])
            pieces.append((needs, failure.T, np.full(len(cost), tables.first[i] + row), r[start + points]))
            yield CELL_WORK * size * len(failure) + CURVE_WORK
    pieces.sort(key=lambda piece: piece[2][0])  # by count, so that a search tells counts apart before spreads
    needs, failure, numbers, r = (np.concatenate(each) for each in zip(*pieces, strict=True))
    piece = np.repeat(np.arange(len(pieces)), [len(each[-1]) for each in pieces])
    return Item(needs, failure, piece, Leaf(i, numbers, r), by_hazard)


def as_points(item: Item) -> Item:
    """Cut polylines into short pieces, and return a point for each with the least cost and failure along it."""
    assert isinstance(item.origin, Leaf)
    start = np.arange(item.size)
    end = np.where(np.append(item.piece[1:] == item.piece[:-1], False), start + 1, start)
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = np.nan_to_num(np.log(item.needs[end, COST] / item.needs[start, COST]))
    counts = np.ceil(rise / _PIECE).clip(1, _MOST_PIECES).astype(np.int64)
    start, end = start.repeat(counts), end.repeat(counts)
    place = np.arange(len(start)) - (counts.cumsum() - counts).repeat(counts)
    height = hazard_of(item.failure) if item.by_hazard else np.log(np.maximum(item.failure, LEAST_FAILURE))

    def least(figures: Floats) -> Floats:
        shares = (place + np.arange(2)[:, None]) / counts.repeat(counts)
        lower: Floats = (figures[start] + shares[:, :, None] * (figures[end] - figures[start])).min(axis=0)
        return lower

    failure = failure_of(least(height)) if item.by_hazard else np.exp(least(height))
    subsystem, option, r = item.origin
    return Item.listed(least(item.needs).clip(min=0.0), failure, Leaf(subsystem, option[start], r[start]))


def around_lines(item: Item) -> tuple[Floats, Floats, Floats]:
    """Return the position, needs and failure of points of which some mix matches any design, in needs and hazards.

    A line that is straight in ln(failure) sags in hazard, so it gets a point in its middle that is below both tangents.
    """
    position = np.arange(item.size, dtype=float)
    if item.by_hazard:
        return position, item.needs, item.failure
    start = np.flatnonzero(item.piece[1:] == item.piece[:-1])
    ends = np.maximum(item.failure[[start, start + 1]], LEAST_FAILURE)
    with np.errstate(divide="ignore", invalid="ignore"):
        tangents = hazard_of(ends) + ends / (1 - ends) * np.log(ends[::-1] / ends) / 2
    hazard = np.fmax(np.minimum(*tangents), hazard_of(ends).min(axis=0))
    failure = np.where(ends.max(axis=0) < 1, failure_of(hazard), ends.min(axis=0))
    needs = (item.needs[start] + item.needs[start + 1]) / 2
    return np.append(position, start + 0.5), np.vstack([item.needs, needs]), np.vstack([item.failure, failure])


def _spread_cells(spreads: Floats) -> Iterator[tuple[float, float]]:
    """Yield neighbouring spreads in pairs, as a bought one may lie between them. A lone one is its own pair."""
    listed = spreads.tolist()
    return pairwise(listed if len(listed) > 1 else 2 * listed)


def _range(problem: Problem, i: int, wide: float, narrow: float) -> tuple[float, float]:
    """Return the range of r under any spread from `narrow` to `wide`."""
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
    """Return a grid of r, in equal ratios of `least` plus the cost law's term up to `most`, and that term."""
    formula, start = tables.cost_formula[i]

    def term(r: Floats) -> Floats:
        total = np.zeros(len(r))
        for offset, weight in zip(offsets.tolist(), tables.cost_weights.tolist(), strict=True):
            if weight:
                corner = np.maximum(r + offset, _LEAST_CORNER)
                COSTS.loops[formula](tables.cost_parameters[start:], corner, weight, total)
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
    if tables.repair_price[i]:  # which go with a unit's hazard
        height -= np.log(-np.log(np.minimum(at(sketch[: last + 1]) + offsets[-1], 1 - _LEAST_CORNER)))
    cells = min(MOST_CELLS // len(tables.weights), int((height[-1] - height[0]) / cell) + 1) if low < high else 0
    r = at(np.interp(np.linspace(height[0], height[-1], cells + 1), height, sketch[: last + 1]))
    r[-1] = high if last == _SKETCH - 1 else r[-1]
    return r, term(r)


def _packed(formulas: list[Formula | None], options: int) -> list[tuple[Function, Floats] | None]:
    return [each and (FAILURES.loop_of(each.function), each.packed(options)) for each in formulas]


class _Option(NamedTuple):
    steps: dict[UnitsAsked, list[tuple[Function, Floats] | None]]  # loops, and their parameters
    row: int
    units: int
    asked: list[UnitsAsked]  # by level

    def figures(self, tables: Tables, scenarios: Ints, corners: Floats, steps: slice) -> Floats:
        """Return what some steps of its formulas give as [scenario, point], for a unit's q as [corner, point]."""
        figures, size = np.zeros((len(scenarios), corners.shape[1])), corners.shape[1]  # a measure may have no repairs
        first, units = np.zeros(size, dtype=np.int64), np.full(size, self.units)
        for scenario, results in zip(scenarios.tolist(), figures, strict=True):
            q, asked = corners[tables.corner[scenario]], self.asked[tables.level[scenario]]
            for loop, parameters in filter(None, self.steps[asked][steps]):
                loop(parameters[self.row], first, q, units, asked.needed, results)
                q = results
        return figures


def _with_repairs(tables: Tables, i: int, cost: Floats, corners: Floats, option: _Option) -> tuple[int, Floats]:
    """Return the cheapest cell, which beats all before it, and from there a cost that no later design undercuts."""
    weights = tables.cost_weights[-1 - tables.corner] * (tables.repair_price[i] * tables.shares)
    if not len(scenarios := np.flatnonzero(weights)):
        return 0, cost
    repairs = (weights[scenarios, None] * option.figures(tables, scenarios, corners, slice(FAILURE))).sum(axis=0)
    cost += np.append(repairs[1:], repairs[-1])
    start = int(cost.argmin())
    return start, np.minimum.accumulate(cost[start:][::-1])[::-1].copy()


def _polyline(cost: Floats, failure: Floats, sag: float, least: float, by_hazard: bool) -> tuple[Ints, Floats, Floats]:
    """Return the points of the grid that are its corners, with their lowered cost and failure."""
    if len(cost) == 1:
        return np.zeros(1, dtype=np.int64), cost, failure
    height = hazard_of(failure) if by_hazard else np.log(floored := np.maximum(failure, LEAST_FAILURE), out=floored)
    points, sags = np.zeros(len(cost), dtype=np.int64), np.zeros(len(cost) + 1)
    count = _fit(cost, height, by_hazard, sag, float(least), np.empty(len(cost)), points, sags)
    points, failure = points[:count], failure[:, points[:count]]
    lowered = cost[points] * (1 - _ALLOWANCE) - np.maximum(sags[:count], sags[1 : count + 1])
    if by_hazard:
        return points, lowered, failure_of(height[:, points] * (1 - _ALLOWANCE))
    return points, lowered, failure * (1 - _ALLOWANCE)


@kernel
def _fit(
    cost: Floats, height: Floats, relative: bool, sag: float, least: float, along: Floats, points: Ints, sags: Floats
) -> int:
    """Find chords that are about as long as they can be. `sags[k]` is that of the chord which ends in `points[k]`."""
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
    """Estimate what a cut on ln(unreliability) loses in the middle of a chord, as the hazard is not straight there."""
    leak = 0.0
    for scenario in range(len(height)):
        first, last = -math.expm1(height[scenario, start]), -math.expm1(height[scenario, end])
        hazard = math.log(max(last, _NOISE) / max(first, _NOISE))
        leak = max(leak, min(1.0, 4 * last) * hazard * (hazard + height[scenario, start] - height[scenario, end]) / 8)
    return leak


@inline
def _sag(cost: Floats, height: Floats, relative: bool, start: int, end: int, along: Floats) -> float:
    """Return how far to lower a chord, so that at each cell's best reliability it costs no more than that cell."""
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
