"""Drop the points of a node that no design within its caps and its ranges of hazards can take."""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import dot, least_of, most_of
from rrap_runner.model.evaluator import clear
from rrap_runner.model.structure.diagram import WORKS
from rrap_runner.proof.branching.cuts import ascend, descend
from rrap_runner.proof.branching.ranges import narrow_by_cap
from rrap_runner.proof.branching.state import ROUNDING, PointTables, SearchNode, train_at

_ROUNDS, _REPEAT_BELOW = 4, 0.7  # a round is repeated if it leaves less than this share of the points


@routine
def narrow(space: PointTables, node: SearchNode, caps: Floats) -> bool:
    """Drop the points that break a cap even with all other items at their best. Return False if no design is left."""
    for turn in range(_ROUNDS):
        _copy_features(space, node)
        if not (_by_needs(space, node, caps) and _by_ranges(space, node) and _by_failure(space, node, caps[-1])):
            return False
        alive, left = node.alive[: node.first[-1]], 0
        for at in range(len(alive)):
            left += alive[at]
        if left > _REPEAT_BELOW * len(alive) or turn == _ROUNDS - 1:
            break
        if not compact(node):
            return False
    return not space.in_series or narrow_by_cap(space, node, caps[-1])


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
def _by_ranges(space: PointTables, node: SearchNode) -> bool:
    """Drop the points that lift a train's hazard above its range, and narrow that. Return False if it is empty."""
    scenarios = len(space.weights)
    for at in range(0 if scenarios > 1 else 1, node.ranges.shape[1]):
        f = space.needs + scenarios + at % scenarios
        members, hazards = space.members[train_at(space, at)], node.features[f]
        least = most = 0.0
        for i in members:
            node.least[i, f] = least_of(hazards[node.first[i] : node.first[i + 1]])
            least += node.least[i, f]
        spare = node.ranges[1, at] * (1 + ROUNDING) - least
        for i in members:
            own = most_of(hazards[node.first[i] : node.first[i + 1]])
            most += own
            if own > node.least[i, f] + spare >= node.least[i, f]:
                drop_above(node, i, node.least[i, f] + spare, hazards)
        node.ranges[0, at] = max(node.ranges[0, at], least * (1 - ROUNDING))
        if at >= space.first_summed:
            node.ranges[1, at] = min(node.ranges[1, at], most * (1 + ROUNDING))
        if spare < 0 or node.ranges[1, at] < node.ranges[0, at] * (1 - ROUNDING):
            return False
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
def find_lines(space: PointTables, node: SearchNode, start: int, end: int) -> None:
    points, joined = node.points[start:end], node.joined[start:end]
    for at in range(len(points) - 1):
        joined[at] = (points[at + 1] == points[at] + 1) & space.joined[np.uint64(points[at])]
    joined[-1] = False
