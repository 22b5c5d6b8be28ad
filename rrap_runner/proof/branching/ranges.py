"""Narrow a node's ranges of hazards, and hold its designs to them. A chord is only as good as its range is narrow.

In a series with many scenarios, splitting each one's range in turn would never end. But a design that is bad in one
scenario is bad in its neighbour. For any slope p > 0, the sum over the items gives

    least <= H_(s+1) - p H_s <= most

where `least` and `most` add up each item's extremes of h_(s+1) - p h_s. Hazards are straight along a polyline, so those
lie at its corners. So what is known of one scenario passes to all.
"""

import math

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, reduction, routine
from rrap_runner.jit.vector_math import least_of, most_of
from rrap_runner.proof.branching.state import (
    MARGIN,
    ROUNDING,
    WORK,
    PointTables,
    Pool,
    SearchNode,
    hazard_place,
    train_at,
)
from rrap_runner.proof.relaxed.items import LEAST_PROVED

_SLOPE, _LEAST, _MOST = range(3)  # the rows of `SearchNode.links`
_COUPLED_ROUNDS = 2
_CUT_SCALE, _NARROWEST = 2.0, 1e-3  # a cut weighs a range's width by this, but takes none as narrower than that share
_PRICE, _LEAST_REACH = 0.2, 0.02  # shares of a range: see `tighten`
_ITEM_WORK, _PER_UNIT = 15, 4


@routine
def narrow_by_cap(space: PointTables, node: SearchNode, cap: float) -> bool:
    """Narrow the ranges of a series system by its cap on unreliability. Return False if one is empty."""
    if space.coupled:
        _link_scenarios(space, node)
    for _ in range(1 + _COUPLED_ROUNDS * space.coupled):
        if space.coupled:
            _propagate_ranges(node)
        if not _share_out_cap(space, node, cap):
            return False
    return True


@inline
def _share_out_cap(space: PointTables, node: SearchNode, cap: float) -> bool:
    """Bound each scenario's hazard by the best points and by what the others leave. Return False if one is empty."""
    low, high, spare = node.ranges[0, : len(space.weights)], node.ranges[1], cap * (1 + ROUNDING)
    for s in range(len(low)):
        low[s] = max(low[s], -math.log1p(-node.fails[len(space.diagram.subsystem) - 1, s] * (1 - ROUNDING)))
        spare += space.weights[s] * math.expm1(-low[s])
    for s in range(len(low)):
        most = spare / space.weights[s] - math.expm1(-low[s]) if space.weights[s] else 1.0
        high[s] = min(high[s], -math.log1p(-most)) if most < 1 else high[s]
        if spare < 0 or high[s] < low[s] * (1 - ROUNDING):
            return False
    return True


@routine
def _link_scenarios(space: PointTables, node: SearchNode) -> None:
    """Set `node.links`, the bounds on H_(s+1) - p H_s. The slope p is the ratio of the two scenarios' ranges."""
    scenarios, size = len(space.weights), node.first[-1]
    hazards, rest = node.features[space.needs + scenarios :], node.values[:size]
    for s in range(scenarios):
        span = top = 0.0
        for i in range(len(node.least)):
            own = hazards[s, node.first[i] : node.first[i + 1]]
            span, top = span + (most_of(own) - least_of(own)), top + most_of(own)
        node.links[_SLOPE, s], node.links[_MOST, s] = span, top
    for s in range(scenarios - 1):
        span, following = node.links[_SLOPE, s], node.links[_SLOPE, s + 1]
        slope = following / span if min(span, following) > LEAST_PROVED else 1.0
        most = MARGIN * (node.links[_MOST, s + 1] + slope * node.links[_MOST, s])
        least, before, after = -most, hazards[s, :size], hazards[s + 1, :size]
        for at in range(size):
            rest[at] = after[at] - slope * before[at]
        for i in range(len(node.least)):
            own = rest[node.first[i] : node.first[i + 1]]
            least, most = least + least_of(own), most + most_of(own)
        node.links[_SLOPE, s], node.links[_LEAST, s], node.links[_MOST, s] = slope, least, most


@inline
def _propagate_ranges(node: SearchNode) -> None:
    """Narrow each scenario's range of hazards by those of its neighbours, forwards and then backwards."""
    low, high, links = node.ranges[0], node.ranges[1], node.links
    for s in range(links.shape[1] - 1):
        low[s + 1] = max(low[s + 1], links[_SLOPE, s] * low[s] + links[_LEAST, s])
        high[s + 1] = min(high[s + 1], links[_SLOPE, s] * high[s] + links[_MOST, s])
    for s in range(links.shape[1] - 2, -1, -1):
        low[s] = max(low[s], (low[s + 1] - links[_MOST, s]) / links[_SLOPE, s])
        high[s] = min(high[s], (high[s + 1] - links[_LEAST, s]) / links[_SLOPE, s])


@routine
def range_cut(space: PointTables, node: SearchNode, pool: Pool, broken: float, cut: Floats) -> float:
    """Replace a cut that the pool's mean breaks by `broken`, if it breaks a range by more. Return the higher."""
    worst, scale, end = -1, 0.0, 0.0
    for at in range(space.first_summed, len(pool.hazards)):
        low, high, hazard = node.ranges[0, at], node.ranges[1, at], pool.hazards[at]
        edge = low if hazard < low else high
        weight = (-_CUT_SCALE if hazard < low else _CUT_SCALE) / min(edge, max(high - low, _NARROWEST * edge))
        if edge > LEAST_PROVED and weight * (hazard - edge) > max(broken, 0.0):
            broken, worst, scale, end = weight * (hazard - edge), at, weight, edge
    if worst >= 0:
        cut[:] = 0.0
        for i in space.members[train_at(space, worst)]:
            cut[hazard_place(space, i, worst % len(space.weights))] = scale
        cut[-1] = -scale * end
    return broken


@routine
def tighten(space: PointTables, node: SearchNode, pool: Pool, spare: float) -> bool:
    """Narrow the ranges, given that the `node.values` of a design add up to at most `spare`. False means empty.

    For any price p, a train's hazard is at most p * spare plus the sum of each member's highest hazard - p * value.
    The same holds with the signs of the hazards reversed.
    """
    scenarios = len(space.weights)
    for at in range(space.first_summed, len(pool.hazards)):
        hazards = node.features[space.needs + scenarios + at % scenarios]
        low, high = node.ranges[0, at], node.ranges[1, at]
        centre = min(max(pool.hazards[at], low), high)
        for end, sign in enumerate((-1.0, 1.0)):
            edge = _PRICE * max(sign * (node.ranges[end, at] - centre), _LEAST_REACH * (high - low))
            price = edge / spare
            for i in space.members[train_at(space, at)]:
                start, stop = node.first[i], node.first[i + 1]
                edge -= _least_sum(-sign, hazards[start:stop], price, node.values[start:stop])
                pool.counts[WORK] += _ITEM_WORK + (stop - start) // _PER_UNIT
            node.ranges[end, at] = sign * min(sign * node.ranges[end, at], edge + ROUNDING * abs(edge))
        if node.ranges[0, at] > node.ranges[1, at]:
            return False
    return True


@reduction
def _least_sum(weight: float, values: Floats, other_weight: float, others: Floats) -> float:
    least: float = weight * values[0] + other_weight * others[0]
    for at in range(len(values)):
        value = weight * values[at] + other_weight * others[at]
        least = value if value < least else least
    return least
