"""Drop the points of a node that no design within the caps can take, and narrow its ranges of hazards.

In a series with many scenarios, splitting each one's range in turn would never end. But a design that is bad in one
scenario is bad in its neighbour. For any slope p > 0, the sum over the items gives

    least <= H_(s+1) - p H_s <= most

where `least` and `most` add up each item's extremes of h_(s+1) - p h_s. Hazards are straight along a polyline, so those
lie at its corners. So what is known of one scenario passes to all.
"""

import math

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import dot, least_of, most_of
from rrap_runner.model.evaluator import clear
from rrap_runner.model.structure.diagram import WORKS
from rrap_runner.proof.branching.cuts import ascend, descend
from rrap_runner.proof.branching.state import MARGIN, ROUNDING, PointTables, SearchNode
from rrap_runner.proof.relaxed.items import LEAST_PROVED

_SLOPE, _LEAST, _MOST = range(3)  # the rows of `SearchNode.links`
_ROUNDS, _REPEAT_BELOW = 4, 0.7  # a round is repeated if it leaves less than this share of the points
_COUPLED_ROUNDS = 2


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
    for s in range(len(low) - 1):
        low[s + 1] = max(low[s + 1], links[_SLOPE, s] * low[s] + links[_LEAST, s])
        high[s + 1] = min(high[s + 1], links[_SLOPE, s] * high[s] + links[_MOST, s])
    for s in range(len(low) - 2, -1, -1):
        low[s] = max(low[s], (low[s + 1] - links[_MOST, s]) / links[_SLOPE, s])
        high[s] = min(high[s], (high[s + 1] - links[_LEAST, s]) / links[_SLOPE, s])


@routine
def narrow(space: PointTables, node: SearchNode, caps: Floats) -> bool:
    """Drop the points that break a cap even with all other items at their best. Return False if no design is left."""
    for turn in range(_ROUNDS):
        _copy_features(space, node)
        if not (_by_needs(space, node, caps) and _by_failure(space, node, caps[-1])):
            return False
        alive, left = node.alive[: node.first[-1]], 0
        for at in range(len(alive)):
            left += alive[at]
        if left > _REPEAT_BELOW * len(alive) or turn == _ROUNDS - 1:
            break
        if not compact(node):
            return False
    if space.coupled:
        _link_scenarios(space, node)
    for _ in range(1 + _COUPLED_ROUNDS * space.coupled if space.in_series else 0):
        if space.coupled:
            _propagate_ranges(node)
        if not _narrow_ranges(space, node, caps[-1]):
            return False
    return True


@inline
def drop_above(node: SearchNode, i: int, most: float, values: Floats) -> None:
    """Drop item i's points whose value is above `most`, unless a line joins them to a point whose value is not."""
    start, end = node.first[i], node.first[i + 1]
    alive, own, joined, last = node.alive[start:end], values[start:end], node.joined[start:end], end - start - 1
    for at in range(1, last):
        alive[at] &= (own[at] <= most) | (joined[at - 1] & (own[at - 1] <= most)) | (joined[at] & (own[at + 1] <= most))
    alive[0] &= own[0] <= most or (joined[0] and own[1] <= most)
    alive[last] &= own[last] <= most or (last > 0 and joined[last - 1] and own[last - 1] <= most)


@routine
def compact(node: SearchNode) -> bool:
    """Remove the dropped points, but leave `node.features` stale. Return False if an item has no point left."""
    points, alive, kept, start, filled = node.points, node.alive, np.uint64(0), 0, True
    for i in range(len(node.first) - 1):
        for at in range(start, node.first[i + 1]):
            points[kept] = points[np.uint64(at)]
            kept += np.uint64(alive[np.uint64(at)])
        start, node.first[i + 1] = node.first[i + 1], kept
        filled &= node.first[i + 1] > node.first[i]
    alive[: node.first[-1]] = True
    return filled


@routine
def _copy_features(space: PointTables, node: SearchNode) -> None:
    points = node.points[: node.first[-1]]
    find_lines(space, node, node.first[0], len(points))
    for f in range(len(node.features)):
        features, copies = space.features[f], node.features[f]
        for at in range(len(points)):
            copies[at] = features[np.uint64(points[at])]


@inline
def _by_needs(space: PointTables, node: SearchNode, caps: Floats) -> bool:
    """Drop the points that need more than the other items can spare. Return False if a cap cannot be met."""
    for j in range(space.needs):
        needs, spare = node.features[j], caps[j]
        for i in range(len(node.least)):
            node.least[i, j] = least_of(needs[node.first[i] : node.first[i + 1]])
            spare -= node.least[i, j]
        if spare < 0:
            return False
        for i in range(len(node.least)):
            if most_of(needs[node.first[i] : node.first[i + 1]]) > node.least[i, j] + spare:
                drop_above(node, i, node.least[i, j] + spare, needs)
    return True


@inline
def _by_failure(space: PointTables, node: SearchNode, cap: float) -> bool:
    """Drop the points that fail too often, or return False if the cap cannot be met.

    The system's unreliability is linear in that of one item, with its Birnbaum importance as the slope.
    """
    diagram, scenarios = space.diagram, len(space.weights)
    failures, root = node.features[space.needs + 2 * scenarios :], len(diagram.subsystem) - 1
    for i in range(len(node.least)):
        for s in range(scenarios):
            node.down[i, s] = least_of(failures[s, node.first[i] : node.first[i + 1]])
            node.up[i, s] = 1 - node.down[i, s]
    ascend(diagram, node)
    spare = cap - dot(space.weights, node.fails[root])
    if spare < 0:
        return False
    clear(node.reached)
    clear(node.slopes)
    for s in range(scenarios):
        node.reached[root, s] = space.weights[s]
    descend(diagram, node)
    for at in range(WORKS + 1, root + 1):
        i, down, up = diagram.subsystem[at], diagram.if_down[at], diagram.if_up[at]
        for s in range(scenarios):
            node.slopes[i, s] += node.reached[at, s] * (node.fails[down, s] - node.fails[up, s])
    for i in range(len(node.least)):
        start, end = node.first[i], node.first[i + 1]
        rise = node.values[start:end]
        rise[:] = 0.0
        for s in range(scenarios):
            slope, least, failure = node.slopes[i, s], node.down[i, s], failures[s, start:end]
            for at in range(len(rise)):
                rise[at] += slope * (failure[at] - least)
        if most_of(rise) > spare:
            drop_above(node, i, spare + ROUNDING * cap, node.values)
    return True


@inline
def _narrow_ranges(space: PointTables, node: SearchNode, cap: float) -> bool:
    """Bound each scenario's hazard by the best points and by what the others leave. Return False if one is empty."""
    low, high, spare = node.ranges[0], node.ranges[1], cap * (1 + ROUNDING)
    for s in range(len(low)):
        low[s] = max(low[s], -math.log1p(-node.fails[len(space.diagram.subsystem) - 1, s] * (1 - ROUNDING)))
        spare += space.weights[s] * math.expm1(-low[s])
    for s in range(len(low)):
        most = spare / space.weights[s] - math.expm1(-low[s]) if space.weights[s] else 1.0
        high[s] = min(high[s], -math.log1p(-most)) if most < 1 else high[s]
        if spare < 0 or high[s] < low[s] * (1 - ROUNDING):
            return False
    return True


@inline
def find_lines(space: PointTables, node: SearchNode, start: int, end: int) -> None:
    points, joined = node.points[start:end], node.joined[start:end]
    for at in range(len(points) - 1):
        joined[at] = (points[at + 1] == points[at] + 1) & space.joined[np.uint64(points[at])]
    joined[-1] = False
