"""The depth-first loop of the branch and bound. Each node gives a design, is closed, or is split in two."""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.jit.vector_math import copy, dot, least_of
from rrap_runner.proof.branching.cuts import SHARE, SHORTFALL, ascend, chord_slope
from rrap_runner.proof.branching.game import COLUMNS
from rrap_runner.proof.branching.narrowing import compact, drop_above, find_lines, narrow
from rrap_runner.proof.branching.pricing import is_infeasible
from rrap_runner.proof.branching.state import ROUNDING, VISITS, WORK, PointTables, Pool, SearchNode, Stack, has_trains
from rrap_runner.proof.relaxed.items import COST, LEAST_PROVED

_BY_PIECE, _BY_ODDS, _BY_POINT, _BY_RANGE = -1, -2, -3, -4  # in place of a feature to split by
_LOSS, _CURVE_SPREAD, _RANGE_LOSS = 15.0, 1e-3, 10.0  # weights of a split's score, where a mix of pieces has 1
_TRACE = 1e-9  # a smaller share of a mix, or a smaller loss, is only rounding
_LEAST_ODDS = -40.0  # as a logarithm, so that a perfect part does not decide where to split
_LEAST_WEIGHT = 0.01  # of a need that is not in the mix of cuts
_INSIDE = 0.1  # a scenario's range is split at least this share of its unreliability from its ends
_DEEPEST = 1e-6  # a train's range is split as if it began no lower than this share of its failure at the mix
_VISIT_WORK, _ITEM_WORK, _EDGE_WORK, _POINT_WORK = 1_500, 40, 4, 6  # measured. Each feature of a point adds 1.


class Split(NamedTuple):
    score: float
    item: int  # or the range of hazards, if one is split
    by: int
    at: float


@routine
def _round_mix(space: PointTables, node: SearchNode, pool: Pool) -> None:
    """Set `node.position`: each item takes the piece that has most of the mix, at the mean cost of its points there."""
    mix, cost = pool.game.column_mix[: pool.game.size[COLUMNS]], space.features[COST]
    for i in range(len(node.position)):
        chosen, heaviest = pool.chosen[:, i], 0.0
        for column in range(len(mix)):
            weight = mean = 0.0
            low = high = chosen[column]
            for other in range(len(mix) if mix[column] > 0 else 0):
                if mix[other] > 0 and space.piece[chosen[other]] == space.piece[chosen[column]]:
                    weight, mean = weight + mix[other], mean + mix[other] * cost[chosen[other]]
                    low, high = min(low, chosen[other]), max(high, chosen[other])
            if weight > heaviest:
                heaviest, mean = weight, mean / weight
                while low + 1 < high and cost[low + 1] <= mean:
                    low += 1
                rise = cost[low + 1] - cost[low] if low < high else 0.0
                node.position[i] = low + (min(max((mean - cost[low]) / rise, 0.0), 1.0) if rise > 0 else 0.0)


@inline
def _feature_at(space: PointTables, f: int, position: float) -> float:
    point = int(position)
    value: float = space.features[f, point]
    return value + (position - point) * (space.features[f, point + 1] - value) if position > point else value


@inline
def _failure_at(space: PointTables, i: int, s: int, position: float) -> float:
    scenarios = len(space.weights)
    if position == int(position):
        return _feature_at(space, space.needs + 2 * scenarios + s, position)
    if space.by_hazard[i]:
        return -math.expm1(-_feature_at(space, space.needs + scenarios + s, position))
    return math.exp(_feature_at(space, space.needs + s, position))


@routine
def _choose_split(space: PointTables, node: SearchNode, pool: Pool, caps: Floats) -> Split:
    """Return the split with the highest score, of any item or of any range of hazards.

    An item that is down to one line cannot be split, so to choose it ends the node. That takes a position which fits.
    """
    best, fits = Split(-1.0, 0, _BY_PIECE, 0.0), True
    for j in range(COST + 1, space.needs):
        fits &= _need_at(space, node, j) <= caps[j]
    for i in range(len(node.position)):
        if node.first[i + 1] - node.first[i] > 1 and (fits or not _is_one_line(space, node, i)):
            split = _item_split(space, node, pool, i)
            best = split if split.score > best.score else best
    for s in range(len(space.weights) if space.in_series and len(space.weights) > 1 else 0):
        split = _scenario_split(space, node, pool, s)
        best = split if split.score > max(best.score, _TRACE) else best
    for at in range(len(space.weights), len(pool.hazards)):
        split = _train_split(space, node, pool, at)
        best = split if split.score > max(best.score, _TRACE) else best
    return best


@inline
def _is_one_line(space: PointTables, node: SearchNode, i: int) -> bool:
    start = node.first[i]
    point = node.points[start]
    return bool(node.first[i + 1] == start + 2 and space.joined[point] and node.points[start + 1] == point + 1)


@routine
def _need_at(space: PointTables, node: SearchNode, j: int) -> float:
    total = 0.0
    for i in range(len(node.position)):
        total += _feature_at(space, j, node.position[i])
    return total


@inline
def _item_split(space: PointTables, node: SearchNode, pool: Pool, i: int) -> Split:
    """Score a split of item i by how far the mix spreads over its points, or its two chances add up to less than 1."""
    mix, width = pool.game.column_mix[: pool.game.size[COLUMNS]], len(pool.mean) // len(node.position)
    position, scenarios = node.position[i], len(space.weights)
    piece, mean_piece, mixed, low, high = space.piece[int(position)], 0.0, False, np.inf, -np.inf
    for column in range(len(mix)):
        point = pool.chosen[column, i]
        mean_piece += mix[column] * space.piece[point]
        if mix[column] > _TRACE:
            odds = _key(space, _BY_ODDS, point)
            mixed, low, high = mixed or space.piece[point] != piece, min(low, odds), max(high, odds)
    total, widest, by, rounding, leak = 0.0, -1.0, 0, 0.0, 0.0
    for f in range(width):
        at, spread = i * width + f, 0.0
        for column in range(len(mix)):
            spread += mix[column] * abs(pool.designs[column, at] - pool.mean[at])
        spread *= abs(pool.strongest[at]) + (_LEAST_WEIGHT * pool.cuts[f, at] if f < space.needs else 0.0)
        total, widest, by = total + spread, max(spread, widest), f if spread > widest else by
        rounding += pool.strongest[at] * (_feature_at(space, f, position) - pool.mean[at])
        if f >= space.needs + scenarios and pool.strongest[at] < 0 and low < high:
            hazard = -math.log1p(-min(math.exp(pool.mean[at - scenarios]), 1 - ROUNDING))
            leak += pool.strongest[at] * (hazard - pool.mean[at])
    if mixed and space.curved[i]:
        split = Split(total, i, _BY_PIECE, mean_piece)
    elif mixed:
        split = Split(total, i, by, pool.mean[i * width + by])
    else:
        split = Split(_LOSS * max(rounding, 0.0) + _CURVE_SPREAD * total, i, _BY_POINT, position)
    return Split(_LOSS * leak, i, _BY_ODDS, (low + high) / 2) if _LOSS * leak > split.score else split


@inline
def _key(space: PointTables, by: int, point: int) -> float:
    """Return the value of a point by which a split sorts it into the lower or the upper half."""
    if by == _BY_ODDS:
        total, scenarios = 0.0, len(space.weights)
        for s in range(scenarios):
            at = space.needs + s
            total += max(space.features[at, point], _LEAST_ODDS) + space.features[at + scenarios, point]
        return total
    return float(space.features[by, point] if by >= 0 else space.piece[point] if by == _BY_PIECE else point)


@inline
def _scenario_split(space: PointTables, node: SearchNode, pool: Pool, s: int) -> Split:
    """Score a split of a scenario's range of hazards by how far its chord lies below the unreliability at the mix."""
    low, high, hazard = node.ranges[0, s], node.ranges[1, s], pool.hazards[s]
    loss = -math.exp(-low) * math.expm1(low - hazard) - chord_slope(low, high) * (hazard - low)
    score = _RANGE_LOSS * _share_of_failure(space, pool) * space.weights[s] * loss * node.scale[0]
    inset = -_INSIDE * math.expm1(low - min(high, 2 * hazard))
    at = min(max(hazard, low - np.log1p(-inset)), low - np.log(math.exp(low - high) + inset))
    return Split(score if low < hazard < high and low < at < high else -1.0, s, _BY_RANGE, at)


@inline
def _train_split(space: PointTables, node: SearchNode, pool: Pool, k: int) -> Split:
    """Score a split of a train's range by how far the cut understates its failure. It halves the range of ln(that)."""
    low, high, hazard = node.ranges[0, k], node.ranges[1, k], pool.hazards[k]
    score = _LOSS * _share_of_failure(space, pool) * node.trains[SHARE, k] * node.trains[SHORTFALL, k]
    least = max(-math.expm1(-low), -_DEEPEST * math.expm1(-hazard))
    at = -np.log1p(-math.sqrt(least) * math.sqrt(-math.expm1(-high)))
    return Split(score if low < hazard < high and low < at < high else -1.0, k, _BY_RANGE, at)


@inline
def _share_of_failure(space: PointTables, pool: Pool) -> float:
    """Return the share of the mix of cuts that is not on the needs."""
    share = 1.0
    for row in range(space.needs):
        share -= pool.game.row_mix[row]
    return max(share, _LEAST_WEIGHT)


@routine
def _divide(space: PointTables, node: SearchNode, stack: Stack, split: Split) -> bool:
    """Push both halves of the node, that of the rounded mix on top. Return False if nothing is left to split."""
    i, by, at = split.item, split.by, split.at
    if by == _BY_RANGE:
        for end in range(2):
            _push(node, stack)
            stack.ranges[stack.depth[0] - 1, end, i] = at
        return True
    start, end, keys = node.first[i], node.first[i + 1], node.values
    find_lines(space, node, start, end)
    if split.score < 0 or _is_one_line(space, node, i):
        return False
    if not _mark_lower(space, node, i, by, at):
        by, at = _BY_POINT, float(node.points[(start + end - 2) // 2])
        _mark_lower(space, node, i, by, at)
    lower_first = _key(space, by, int(node.position[i])) <= at
    for lower in (not lower_first, lower_first):
        node.alive[start:end] = True
        if lower:
            drop_above(node, i, at, keys)
        for place in range(start, start if lower else end):
            node.alive[place] = keys[place] > at
        _push(node, stack)
    return True


@inline
def _mark_lower(space: PointTables, node: SearchNode, i: int, by: int, at: float) -> bool:
    """Set the keys, and keep alive the lower half with the lines that cross `at`. Return whether both halves shrink."""
    start, end, keys = node.first[i], node.first[i + 1], node.values
    for place in range(start, end):
        keys[place] = _key(space, by, node.points[place])
    drop_above(node, i, at, keys)
    dropped = False
    for place in range(start, end):
        dropped |= not node.alive[place]
    return dropped and least_of(keys[start:end]) <= at


@routine
def _push(node: SearchNode, stack: Stack) -> None:
    """Put the node on the stack, without its dropped points."""
    depth = stack.depth[0]
    top = np.uint64(stack.ends[depth])
    for place in range(node.first[-1]):
        stack.points[top] = node.points[place]
        top += np.uint64(node.alive[place])
    for s in range(node.ranges.shape[1]):
        stack.ranges[depth, 0, s], stack.ranges[depth, 1, s] = node.ranges[0, s], node.ranges[1, s]
    stack.ends[depth + 1], stack.bounds[depth], stack.depth[0] = top, node.bound[0], depth + 1


@kernel
def explore(
    space: PointTables, node: SearchNode, pool: Pool, stack: Stack, figure: int, step: float, grain: float, work: int
) -> int:
    """Visit nodes until none is left, `work` is done or the stack lacks room. Return the work done.

    Each design found lowers `stack.caps[figure]` below its own figure, by the share `step` or the amount `grain`.
    """
    pool.counts[WORK], stale = 0, True
    while stack.depth[0] and pool.counts[WORK] < work and _has_room(stack):
        pool.counts[VISITS] += 1
        _pop(space, node, stack)
        pool.counts[WORK] += _work_of_visit(space, node)
        if not narrow(space, node, stack.caps):
            continue
        points = node.first[-1]
        if points > len(node.position):
            renew, stale = stale or has_trains(space) or (space.in_series and len(space.weights) > 1), False
            if is_infeasible(space, node, pool, stack.caps, renew):
                continue
        single = node.first[-1] == len(node.position)
        if single:
            for i in range(len(node.position)):
                node.position[i] = node.points[i]
        else:
            _round_mix(space, node, pool)
        value = _try_position(space, node, stack, figure)
        if value == np.inf and (single or _divide(space, node, stack, _choose_split(space, node, pool, stack.caps))):
            continue
        # A node that can be neither split nor narrowed is as near to a design as the relaxation gets.
        if value < np.inf or node.first[-1] == points:
            value = stack.best[-1] = min(value, stack.caps[figure])
            copy(node.position, stack.best)
            stack.caps[figure] = min(value * (1 - step), value - grain) if value > LEAST_PROVED else -np.inf
            stale |= figure == space.needs
        if compact(node):
            _push(node, stack)
    return int(pool.counts[WORK])


@inline
def _has_room(stack: Stack) -> bool:
    depth = stack.depth[0]
    return bool(depth < len(stack.ranges) and 2 * stack.ends[depth] - stack.ends[depth - 1] < len(stack.points))


@inline
def _work_of_visit(space: PointTables, node: SearchNode) -> int:
    diagram = len(space.diagram.subsystem) * len(space.weights)
    return int(
        _VISIT_WORK
        + node.first[-1] * (len(node.features) + _POINT_WORK)
        + _EDGE_WORK * diagram
        + _ITEM_WORK * len(node.least)
    )


@routine
def _pop(space: PointTables, node: SearchNode, stack: Stack) -> None:
    depth = stack.depth[0] = stack.depth[0] - 1
    points = stack.points[stack.ends[depth] : stack.ends[depth + 1]]
    for at in range(len(points)):
        node.points[at], node.alive[at], node.first[space.item[points[at]] + 1] = points[at], True, at + 1
    node.bound[0] = stack.bounds[depth]
    for s in range(node.ranges.shape[1]):
        node.ranges[0, s], node.ranges[1, s] = stack.ranges[depth, 0, s], stack.ranges[depth, 1, s]


@routine
def _try_position(space: PointTables, node: SearchNode, stack: Stack, figure: int) -> float:
    """Return the cost or unreliability of the design at `node.position`, or infinity if it breaks a cap."""
    for j in range(space.needs):
        if _need_at(space, node, j) > stack.caps[j]:
            return np.inf
    for i in range(len(node.position)):
        for s in range(len(space.weights)):
            node.down[i, s] = _failure_at(space, i, s, node.position[i])
            node.up[i, s] = 1 - node.down[i, s]
    ascend(space.diagram, node)
    failure = dot(space.weights, node.fails[len(space.diagram.subsystem) - 1])
    if failure > stack.caps[-1]:
        return np.inf
    return _need_at(space, node, COST) if figure == COST else failure
