"""Cuts: sums over the items that are at most 0 for every design within the caps.

Write y for the logarithm of an item's failure, and h for its hazard. A diagram's unreliability is a sum over its paths
to failure, each of which has the weight exp(sum of y where it goes down - sum of h where it goes up). So ln Q is convex
in y and h taken as separate variables, and every tangent lies below it everywhere:

    ln Q >= ln Q0 + sum of a_i (y_i - y0_i) - b_i (h_i - h0_i)                                  (1)

a_i and b_i are the shares of Q0 whose paths go down and up at item i. The scenarios are just more paths.

In a series, hazards add up with no loss. A member that is a module has the hazard -ln(1 - Q), which is convex and
rises in ln Q, so (1) bounds it too. The system's unreliability 1 - exp(-H) is concave in a scenario's summed hazard H,
and so lies above its chord over the node's range of H:

    Q >= sum of w_s (1 - exp(-low_s) + slope_s (H_s - low_s))                                   (2)

A train is a series of items within some other module. (1) loses much on it, as a mix of a good and a poor point has a
mean y far below that of their mean failure. But its own y = ln(1 - exp(-H)) is concave in its summed hazard H, so

    y >= y(low) + slope (H - low)                                                               (3)

over the node's range of H. The train enters (1) as one item, with the higher of (3) and the tangent of its own paths.
"""

import math

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import dot, exp, most_of
from rrap_runner.model.evaluator import clear
from rrap_runner.model.structure.diagram import WORKS, Diagram
from rrap_runner.proof.branching.state import PointTables, Pool, SearchNode, hazard_place, train_at

_INACTIVE = -1e3
"""The constant of a cut that no design of the node breaks, which keeps it out of the mix."""

_BY_PATHS, _CHORD, SHORTFALL, SHARE = range(4)
"""The rows of `SearchNode.trains`. The last two are by how much a cut understates a train's y, and its a."""

_FEW_RANGES, _LONG_TRAIN = 4, 16  # with so few ranges, or so many members, a train's paths are not worth their tangents
_FAR_OUTSIDE = 30.0  # a chord is followed no further than this above its range
_RESOURCE_SCALE = 3.0  # the weight of a resource's cut, where those of cost and unreliability have 1
_UNDERFLOW = 1e-290
_STEEPEST = 0.999  # the highest unreliability of a module at which its hazard's tangent is taken


@routine
def ascend(diagram: Diagram, node: SearchNode) -> None:
    """Set `node.fails` to the summed weight of the paths from each node of the diagram to failure."""
    fails = node.fails
    for at in range(WORKS + 1, len(diagram.subsystem)):
        i, down, up = diagram.subsystem[at], diagram.if_down[at], diagram.if_up[at]
        for s in range(fails.shape[1]):
            fails[at, s] = node.down[i, s] * fails[down, s] + node.up[i, s] * fails[up, s]


@routine
def descend(diagram: Diagram, node: SearchNode) -> None:
    """Set `node.reached` to the summed weight of the paths to each node. The caller sets it at the roots."""
    reached = node.reached
    for at in range(len(diagram.subsystem) - 1, WORKS, -1):
        i, down, up = diagram.subsystem[at], diagram.if_down[at], diagram.if_up[at]
        for s in range(reached.shape[1]):
            reached[down, s] += reached[at, s] * node.down[i, s]
            reached[up, s] += reached[at, s] * node.up[i, s]


@routine
def limit_cuts(space: PointTables, node: SearchNode, pool: Pool, caps: Floats) -> None:
    """Set the pool's first cuts, which say that each need is within its cap."""
    width = space.needs + 2 * len(space.weights)
    for j in range(space.needs):
        scale, most = (_RESOURCE_SCALE if j else 1.0) / caps[j] if caps[j] > 0 else 1.0, 0.0
        for i in range(len(node.least)):
            pool.cuts[j, i * width + j] = scale
            most += most_of(node.features[j, node.first[i] : node.first[i + 1]])
        pool.cuts[j, -1] = -scale * caps[j] if most > caps[j] else _INACTIVE


@routine
def tangent(space: PointTables, node: SearchNode, pool: Pool, cap: float, cut: Floats) -> None:
    """Write into `cut` the cut on unreliability that is tightest at the pool's mean."""
    scenarios = len(space.weights)
    width = space.needs + 2 * scenarios
    for i in range(len(space.direct)):
        at = i * width + space.needs
        for s in range(0 if space.direct[i] else scenarios):
            node.down[i, s], node.up[i, s] = exp(pool.mean[at + s]), exp(-pool.mean[at + scenarios + s])
    _fold_trains(space, node, pool)
    ascend(space.stages, node)
    clear(node.reached)
    cut[:] = 0.0
    value = _chords(space, node, pool, cap, cut) if space.in_series else _logarithm(space, node, cap)
    descend(space.stages, node)
    stages = space.stages
    for at in range(WORKS + 1, len(stages.subsystem)):
        i, down, up = stages.subsystem[at], stages.if_down[at], stages.if_up[at]
        place = i * width + space.needs
        for s in range(scenarios):
            cut[place + s] += node.reached[at, s] * node.down[i, s] * node.fails[down, s]
            cut[place + scenarios + s] -= node.reached[at, s] * node.up[i, s] * node.fails[up, s]
    _unfold_trains(space, node, cut)
    cut[-1] = value - dot(cut, pool.mean)


@inline
def _logarithm(space: PointTables, node: SearchNode, cap: float) -> float:
    """Return (1) at the mean, less ln cap. Set `reached` at the root so that path weights become shares of Q0."""
    root = space.roots[0]
    total = dot(space.weights, node.fails[root])
    if total < _UNDERFLOW:
        return _INACTIVE
    for s in range(len(space.weights)):
        node.reached[root, s] = space.weights[s] / total
    return math.log(total / cap)


@inline
def chord_slope(low: float, high: float) -> float:
    return math.exp(-low) * (-math.expm1(low - high) / (high - low) if high > low else 1.0)


@inline
def _chords(space: PointTables, node: SearchNode, pool: Pool, cap: float, cut: Floats) -> float:
    """Return by what share (2) breaks the cap at the mean. Set the direct items' terms, and `reached` at the roots."""
    scenarios, slopes, allowed = len(space.weights), node.chords, cap
    width = space.needs + 2 * scenarios
    for s in range(scenarios):
        low = node.ranges[0, s]
        slopes[s] = space.weights[s] * chord_slope(low, node.ranges[1, s])
        allowed += space.weights[s] * math.expm1(-low) + slopes[s] * low
    scale = node.scale[0] = 1 / allowed if allowed > _UNDERFLOW else 0.0
    for s in range(scenarios):
        slopes[s] *= scale
        hazard = 0.0
        for i in range(len(space.direct)):
            if space.direct[i]:
                at = i * width + space.needs + scenarios + s
                cut[at], hazard = slopes[s], hazard + pool.mean[at]
        for root in space.roots:
            failure = node.fails[root, s]
            if failure > _UNDERFLOW:
                touch = min(failure, _STEEPEST)
                hazard += touch / (1 - touch) * math.log(failure / touch) - math.log1p(-touch)
                node.reached[root, s] = slopes[s] * touch / (1 - touch) / failure
        pool.hazards[s] = hazard
    return dot(slopes, pool.hazards) - 1


@routine
def _fold_trains(space: PointTables, node: SearchNode, pool: Pool) -> None:
    """Give each train's first member the chances of the whole train. `node.slopes` get the weights of its paths."""
    scenarios = len(space.weights)
    for at in range(scenarios, len(pool.hazards)):
        members, s = space.members[train_at(space, at)], at % scenarios
        by_paths, up, hazard = 0.0, 1.0, 0.0
        for i in members:
            node.slopes[i, s] = up * node.down[i, s]
            by_paths, up = by_paths + node.slopes[i, s], up * node.up[i, s]
            hazard += pool.mean[hazard_place(space, i, s)]
        low, high = node.ranges[0, at], node.ranges[1, at]
        slope = by_chord = 0.0
        if _UNDERFLOW < low < high:
            least = -math.expm1(-low)
            slope = math.log1p(chord_slope(low, high) * (high - low) / least) / (high - low)
            by_chord = least * exp(min(slope * (hazard - low), _FAR_OUTSIDE))
            if len(pool.hazards) <= _FEW_RANGES or len(members) > _LONG_TRAIN:
                by_paths = 0.0
        down = max(by_paths, by_chord)
        node.down[members[0], s], node.up[members[0], s], pool.hazards[at] = down, up, hazard
        node.trains[_BY_PATHS, at], node.trains[_CHORD, at] = by_paths if by_paths > by_chord else 0.0, slope
        node.trains[SHORTFALL, at] = math.log(max(-math.expm1(-hazard), _UNDERFLOW) / max(down, _UNDERFLOW))


@routine
def _unfold_trains(space: PointTables, node: SearchNode, cut: Floats) -> None:
    """Share out among each train's members the terms that the cut has for the train."""
    scenarios = len(space.weights)
    for at in range(scenarios, node.ranges.shape[1]):
        members, s, by_paths = space.members[train_at(space, at)], at % scenarios, node.trains[_BY_PATHS, at]
        place, later = hazard_place(space, members[0], s), 0.0
        share, of_hazard = cut[place - scenarios], cut[place]
        node.trains[SHARE, at] = share
        for k in range(len(members) - 1, -1, -1):
            place = hazard_place(space, members[k], s)
            if by_paths:
                cut[place - scenarios], cut[place] = share * node.slopes[members[k], s] / by_paths, of_hazard - later
                later += cut[place - scenarios]
            else:
                cut[place - scenarios], cut[place] = 0.0, of_hazard + share * node.trains[_CHORD, at]
