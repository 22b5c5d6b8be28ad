"""The search, depth first. It ends when no design within the caps is left."""

import numpy as np

from rrap_runner.jit import inline, kernel, routine
from rrap_runner.jit.vector_math import copy, dot
from rrap_runner.proof.branching.narrowing import close_ranks, narrow
from rrap_runner.proof.branching.passes import ascend
from rrap_runner.proof.branching.pricing import is_empty
from rrap_runner.proof.branching.splitting import choose_split, divide, failure_at, feature_at, push, round_mix
from rrap_runner.proof.branching.state import VISITS, WORK, Node, Pool, Space, Stack
from rrap_runner.proof.hazard import LEAST_PROVED

_VISIT_WORK, _ITEM_WORK, _EDGE_WORK, _POINT_WORK = 1_500, 40, 4, 6  # as timed. Each feature of a point adds 1.


@kernel
def explore(
    space: Space, node: Node, pool: Pool, stack: Stack, figure: int, step: float, grain: float, work: int
) -> int:
    """Visit nodes until none is left, `work` is done or the stack lacks room. Returns the work done.

    A design that is found lowers the cap number `figure` to the share `step`, or `grain`, below its own.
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
            renew, stale = stale or (space.in_series and len(space.weights) > 1), False
            if is_empty(space, node, pool, stack.caps, renew):
                continue
        single = node.first[-1] == len(node.position)
        if single:
            for i in range(len(node.position)):
                node.position[i] = node.points[i]
        else:
            round_mix(space, node, pool)
        value = _try_position(space, node, stack, figure)
        if value == np.inf and (single or divide(space, node, stack, choose_split(space, node, pool))):
            continue
        # A node that can be neither split nor narrowed is as near to a design as the relaxation gets.
        if value < np.inf or node.first[-1] == points:
            value = stack.best[-1] = min(value, stack.caps[figure])
            copy(node.position, stack.best)
            stack.caps[figure] = min(value * (1 - step), value - grain) if value > LEAST_PROVED else -np.inf
            stale |= figure == space.needs
        if close_ranks(node):
            push(node, stack)
    return int(pool.counts[WORK])


@inline
def _has_room(stack: Stack) -> bool:
    depth = stack.depth[0]
    return bool(depth < len(stack.cells) and 2 * stack.ends[depth] - stack.ends[depth - 1] < len(stack.points))


@inline
def _work_of_visit(space: Space, node: Node) -> int:
    diagram = len(space.diagram.subsystem) * len(space.weights)
    return int(
        _VISIT_WORK
        + node.first[-1] * (len(node.features) + _POINT_WORK)
        + _EDGE_WORK * diagram
        + _ITEM_WORK * len(node.least)
    )


@routine
def _pop(space: Space, node: Node, stack: Stack) -> None:
    depth = stack.depth[0] = stack.depth[0] - 1
    points = stack.points[stack.ends[depth] : stack.ends[depth + 1]]
    for at in range(len(points)):
        node.points[at], node.alive[at], node.first[space.item[points[at]] + 1] = points[at], True, at + 1
    node.floor[0] = stack.floors[depth]
    for s in range(len(space.weights)):
        node.cell[0, s], node.cell[1, s] = stack.cells[depth, 0, s], stack.cells[depth, 1, s]


@routine
def _try_position(space: Space, node: Node, stack: Stack, figure: int) -> float:
    """The figure of `node.position`, or infinity if it breaks a cap."""
    value = np.inf
    for j in range(space.needs + 1):
        total = 0.0
        for i in range(len(node.position)):
            if j < space.needs:
                total += feature_at(space, j, node.position[i])
            for s in range(len(space.weights) if j == space.needs else 0):
                node.down[i, s] = failure_at(space, i, s, node.position[i])
                node.up[i, s] = 1 - node.down[i, s]
        if j == space.needs:
            ascend(space.diagram, node)
            total = dot(space.weights, node.fails[len(space.diagram.subsystem) - 1])
        if total > stack.caps[j]:
            return np.inf
        value = total if j == figure else value
    return value
