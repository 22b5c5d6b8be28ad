"""A node's Lagrangian bound. The node is empty if every design breaks some mix of the cuts.

A mix of cuts is a sum over the items, so its least value is found item by item. The design that has it joins the game,
whose mix of designs shows where the next tangent is needed.
"""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import copy, dot, least_of
from rrap_runner.proof.branching.cuts import limit_cuts, tangent
from rrap_runner.proof.branching.game import enter_column, enter_row, place_for, play, start
from rrap_runner.proof.branching.narrowing import close_ranks, drop_above
from rrap_runner.proof.branching.state import MARGIN, Node, Pool, Space
from rrap_runner.proof.relaxed.items import COST

_FEWEST_ROUNDS, _ROUNDS_PER_ROW = 8, 2
_NEAR_ENOUGH = 1.3  # a node that will not close is split once its bound is within this factor of all that it can be
_NEW = 1e-12  # a tangent has to raise the game's value by this much


@routine
def is_empty(space: Space, node: Node, pool: Pool, caps: Floats, renew: bool) -> bool:
    """If not, the pool holds a mix of designs to split at. To `renew` is to forget the tangents."""
    game = pool.game
    limit_cuts(space, node, pool, caps)
    if renew or game.size[0] == space.needs:
        _renew(space, node, pool, caps[-1])
    strongest, rounds = -np.inf, _FEWEST_ROUNDS + _ROUNDS_PER_ROW * len(game.row_mix)
    for turn in range(rounds):
        # 1. The design that the mix of cuts likes best.
        _blend(pool.cuts, game.row_mix[: game.size[0]], pool.mixed)
        column = place_for(game.column_age, game.size[1], 0)
        bound = _cheapest(space, node, pool, column)
        pool.counts[1] += _work_of_round(space, node, pool)
        if bound > MARGIN:
            return True
        if bound > strongest or not turn:
            strongest = bound
            copy(pool.mixed, pool.strongest)
        # The other cuts are at most 0, so that on cost has to make up for all that the mix has at least.
        weight = game.row_mix[COST] * pool.cuts[COST, COST]
        if weight > 0:
            node.floor[0] = max(node.floor[0], caps[COST] + (bound - MARGIN) / weight)

        # 2. The best mix of designs.
        if turn:
            for row in range(game.size[0]):
                game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
            enter_column(game, column)
        else:
            _start_inside(space, node, pool, column)
        value = play(game)
        _blend(pool.designs, game.column_mix[: game.size[1]], pool.mean)

        # 3. The tangent there.
        tangent(space, node, pool, caps[-1], pool.mixed)
        broken = dot(pool.mixed, pool.mean)
        ceiling = max(value, broken)
        if turn == rounds - 1 or (ceiling <= MARGIN and strongest >= _NEAR_ENOUGH * ceiling - MARGIN):
            break
        if broken > value + _NEW:
            _add_cut(space, pool)
    return not _drop_dear_points(space, node, pool, strongest)


@inline
def _work_of_round(space: Space, node: Node, pool: Pool) -> int:
    size, diagram = pool.game.size, len(space.stages.subsystem) * len(space.weights)
    pivots, size[2] = size[2], 0
    lines = (size[0] + size[1]) * len(pool.mean)
    return int(
        700 + 100 * len(node.least) + node.first[-1] * len(node.features) // 6 + lines // 5 + pivots // 3 + 10 * diagram
    )


@inline
def _blend(lines: Floats, mix: Floats, out: Floats) -> None:
    out[:] = 0.0
    for k in range(len(mix)):
        share, line = mix[k], lines[k]
        for at in range(len(out) if share > 0 else 0):
            out[at] += share * line[at]


@inline
def _renew(space: Space, node: Node, pool: Pool, cap: float) -> None:
    game, rest = pool.game, 1.0
    tangent(space, node, pool, cap, pool.cuts[space.needs])
    for row in range(space.needs):
        rest -= game.row_mix[row]
    game.size[0], game.row_mix[space.needs] = space.needs + 1, max(rest, 0.0)


@inline
def _add_cut(space: Space, pool: Pool) -> None:
    game = pool.game
    row = place_for(game.row_age, game.size[0], space.needs)
    copy(pool.mixed, pool.cuts[row])
    for column in range(game.size[1]):
        game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
    enter_row(game, row)
    play(game)


@inline
def _weigh(node: Node, i: int, line: Floats) -> float:
    """Set `node.values` to item i's term of a cut at each of its points, and return the least."""
    width = len(line) // len(node.least)
    low, high = node.first[i], node.first[i + 1]
    values = node.values[low:high]
    values[:] = 0.0
    for f in range(width):
        weight, features = line[i * width + f], node.features[f, low:high]
        for at in range(len(values) if weight else 0):
            values[at] += weight * features[at]
    return least_of(values)


@inline
def _cheapest(space: Space, node: Node, pool: Pool, column: int) -> float:
    """Put the design with the least of the mixed cuts into a column, and return that least."""
    total: float = pool.mixed[-1]
    width = len(pool.mixed) // len(node.least)
    for i in range(len(node.least)):
        least, at = _weigh(node, i, pool.mixed), node.first[i]
        while node.values[at] > least:
            at += 1
        total += least
        pool.chosen[column, i] = node.points[at]
        for f in range(width):
            pool.designs[column, i * width + f] = node.features[f, at]
    return total


@inline
def _start_inside(space: Space, node: Node, pool: Pool, newest: int) -> None:
    """Where a design from an earlier node has a point that this one lacks, it takes the newest design's."""
    game, width = pool.game, len(pool.mixed) // len(node.least)
    game.size[1] = max(game.size[1], newest + 1)
    for at in range(node.first[-1]):
        pool.seen[node.points[at]] = pool.counts[0]
    for column in range(game.size[1]):
        for i in range(len(node.least)):
            if pool.seen[pool.chosen[column, i]] != pool.counts[0]:
                pool.chosen[column, i] = pool.chosen[newest, i]
                for at in range(i * width, (i + 1) * width):
                    pool.designs[column, at] = pool.designs[newest, at]
        for row in range(game.size[0]):
            game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
    start(game, newest)


@inline
def _drop_dear_points(space: Space, node: Node, pool: Pool, bound: float) -> bool:
    """A point whose term passes its item's least by more than the bound lacks would break the mix."""
    for i in range(len(node.least)):
        least = _weigh(node, i, pool.strongest)
        drop_above(node, i, least - bound + MARGIN, node.values)
    return close_ranks(node)
