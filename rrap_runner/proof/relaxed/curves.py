"""A searched subsystem as polylines, one for each option, that no design of it can beat.

All that is assumed of the formulas is that, as r rises, the purchase never falls and failure and repairs never rise.
On a fine grid, a design between two neighbours costs at least the lower one's purchase and the upper one's repairs, and
fails at least as often as the upper one.
Chords over many such cells are lowered in cost until they pass below them all. So a range that is not convex, or a
formula with a kink, needs no care.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.jit.dispatch import Formula, Function
from rrap_runner.jit.vector_math import least_of
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.formulas import COSTS, FAILURES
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
    spreads = list(_by_spread(problem, i))
    for wider, own in zip([None, *spreads], spreads, strict=False):
        numbers = own.options
        menu, uses = problem.menus[i].take(numbers - tables.first[i]), tables.uses[numbers]
        options = menu.allocation(1)
        counts = options.counts
        distinct = np.append(True, (counts[1:] != counts[:-1]) | (menu.decided[1:] != menu.decided[:-1]))
        if not len(fits := np.flatnonzero((uses <= tables.limits).all(axis=1) & distinct)):
            continue
        prices = menu.price[fits].clip(min=LEAST_FAILURE)
        paid = prices[counts[fits] > 0] if counts[fits].any() else np.ones(1)
        r, unit = _grid(tables, i, own, cell, costs[0] / paid.max(), costs[1] / paid.min())
        skipped = _cells_not_worth_buying(tables, i, own, wider, r, unit) if wider else 0
        r, unit = r[skipped:], unit[skipped:]
        corners = np.clip((1 - r) - own.offsets[:, None], 0, 1)
        steps = {each: _packed(formulas_of(builder, subsystem, options, each), len(counts)) for each in set(asked)}
        for row, price in zip(fits.tolist(), prices.tolist(), strict=True):
            size = min(len(r), int(np.searchsorted(unit, costs[1] / price, side="right")) + 1) if counts[row] else 1
            start, cost, option = 0, menu.price[row] * unit[:size], _Option(steps, row, counts[row], asked)
            if tables.has_upkeep[i]:
                start, cost = _with_repairs(tables, i, cost + menu.fixed_cost[row], corners[:, :size], option)
            failure = option.figures(tables, scenarios, corners[:, start:size], slice(FAILURE, None))
            points, cost, failure = _polyline(cost, failure, _SAG * cell, costs[0], by_hazard)
            needs = np.column_stack([cost, np.tile(uses[row], (len(cost), 1))])
            pieces.append((needs, failure.T, np.full(len(cost), numbers[row]), r[start + points]))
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

    A line that is straight in ln(failure) sags in hazard, so it gets a point below the tangents at both ends.
    That is in its middle, or where the first tangent has fallen to the last end's hazard.
    """
    position = np.arange(item.size, dtype=float)
    if item.by_hazard:
        return position, item.needs, item.failure
    start = np.flatnonzero(item.piece[1:] == item.piece[:-1])
    ends = np.maximum(item.failure[[start, start + 1]], LEAST_FAILURE)
    high, low = hazard_of(ends)
    with np.errstate(divide="ignore", invalid="ignore"):
        steep, gentle = ends / (1 - ends) * np.log(ends[0] / ends[1])  # how fast the hazard falls at each end
        share = np.fmin(0.5, (high - low) / steep).min(axis=1, keepdims=True).clip(min=0.0)
        hazard = np.fmin(np.fmin(high - share * steep, low + (1 - share) * gentle), high)
    failure = failure_of(np.maximum(hazard, np.minimum(low, high)))
    needs = item.needs[start] + share * (item.needs[start + 1] - item.needs[start])
    return np.append(position, start + share[:, 0]), np.vstack([item.needs, needs]), np.vstack([item.failure, failure])


class _OfSpread(NamedTuple):
    """A subsystem's options with one spread. The range of r is the whole one, which a task's tables may narrow."""

    options: Ints
    offsets: Floats  # by corner
    low: float
    high: float


def _by_spread(problem: Problem, i: int) -> Iterator[_OfSpread]:
    """Yield subsystem i's options for each spread on offer, the widest first."""
    subsystem, builder = problem.system.subsystems[i], problem.builder
    spreads = problem.menus[i].allocation(1).decided[Spread.name]
    offered = np.unique(spreads)[::-1]
    ranges = builder.reliability_range(subsystem, offered)
    for spread, offsets, low, high in zip(offered, builder.offsets(subsystem, offered), *ranges, strict=True):
        yield _OfSpread(problem.tables.first[i] + np.flatnonzero(spreads == spread), offsets, low, high)


def _grid(tables: Tables, i: int, spread: _OfSpread, cell: float, least: float, most: float) -> tuple[Floats, Floats]:
    """Return a grid of r, in equal ratios of `least` plus the cost law's term up to `most`, and that term."""
    _, offsets, low, high = spread
    if low < high:
        low, high = low - RANGE_TOLERANCE, high + RANGE_TOLERANCE

    # Cost is steep towards both of these, and smooth in the log odds between them.
    bottom, top = min(-offsets[0], low - _LEAST_CORNER), tables.pole[i] - offsets[-1]

    def at(odds: Floats) -> Floats:
        r: Floats = np.clip(top - (top - bottom) / (1 + np.exp(odds)), low, high)
        r[0] = low
        return r

    sketch = np.linspace(np.log((low - bottom) / (top - low)), np.log((high - bottom) / (top - high)), _SKETCH)
    values = _term(tables, i, offsets, at(sketch))
    last = min(_SKETCH - 1, int(np.searchsorted(values, most, side="right")))
    height = np.log(values[: last + 1] + least + LEAST_FAILURE) + cell * np.arange(last + 1)
    if tables.repair_price[i]:  # which go with a unit's hazard
        height -= np.log(-np.log(np.minimum(at(sketch[: last + 1]) + offsets[-1], 1 - _LEAST_CORNER)))
    cells = min(MOST_CELLS // len(tables.weights), int((height[-1] - height[0]) / cell) + 1) if low < high else 0
    r = at(np.interp(np.linspace(height[0], height[-1], cells + 1), height, sketch[: last + 1]))
    r[-1] = high if last == _SKETCH - 1 else r[-1]
    return r, _term(tables, i, offsets, r)


def _term(tables: Tables, i: int, offsets: Floats, r: Floats) -> Floats:
    """Return the cost law's term at each r, weighted over the corners. An option's price multiplies it."""
    (formula, start), total = tables.cost_formula[i], np.zeros(len(r))
    for offset, weight in zip(offsets.tolist(), tables.cost_weights.tolist(), strict=True):
        if weight:
            COSTS.loops[formula](tables.cost_parameters[start:], np.maximum(r + offset, _LEAST_CORNER), weight, total)
    return total


def _cells_not_worth_buying(tables: Tables, i: int, narrow: _OfSpread, wide: _OfSpread, r: Floats, term: Floats) -> int:
    """Return how many of the first cells of a grid are beaten by the like options with a wider spread.

    Those beat a cell if an r that is as good at every corner costs less than the premium for the narrower spread.
    """
    prices = tables.price[[narrow.options, wide.options]][:, tables.price[wide.options] > 0]
    premium = (prices[0] / prices[1]).min(initial=np.inf)
    raised = np.maximum(r[1:] + (narrow.offsets - wide.offsets).max(), wide.low)
    raised = raised[raised <= wide.high]
    beaten = _term(tables, i, wide.offsets, raised) * (1 + _ALLOWANCE) < premium * term[: len(raised)]
    return int(np.append(beaten, False).argmin())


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
