"""A node's Lagrangian bound. The node is empty if every design breaks some mix of the cuts.

A mix of cuts is a sum over the items, so its least value is found item by item. The design that has it joins the game,
whose mix of designs shows where the next tangent is needed.
"""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import copy, dot, least_of
from rrap_runner.proof.branching.cuts import limit_cuts, tangent
from rrap_runner.proof.branching.game import COLUMNS, PIVOTED, ROWS, enter_column, enter_row, place_for, play, start
from rrap_runner.proof.branching.narrowing import compact, drop_above
from rrap_runner.proof.branching.ranges import range_cut, tighten
from rrap_runner.proof.branching.state import MARGIN, VISITS, WORK, PointTables, Pool, SearchNode, has_trains
from rrap_runner.proof.relaxed.items import COST

_FEWEST_ROUNDS, _ROUNDS_PER_ROW = 8, 2
_ROUNDS_WITH_TRAINS = 12  # splitting a range gains more than further tangents do, once the root has a bound
_NEAR_ENOUGH = 1.3  # a node that will not close is split once its bound is within this factor of the best possible
_LEAST_RISE = 1e-12  # a tangent has to raise the game's value by this much
_TRAIN_EDGES = 6  # a train's chord takes as long as so many edges
_ROUND_WORK, _ITEM_WORK, _EDGE_WORK, _PER_UNIT = 700, 100, 10, 6  # measured; the last is vector products per unit


@routine
def is_infeasible(space: PointTables, node: SearchNode, pool: Pool, caps: Floats, renew: bool) -> bool:
    """Return True if a mix of cuts rules out the node. Otherwise leave a mix of designs in the pool to split at.

    With `renew`, the tangents of earlier nodes are discarded first.
    """
    game = pool.game
    limit_cuts(space, node, pool, caps)
    if renew or game.size[ROWS] == space.needs:
        _reset_tangents(space, node, pool, caps[-1])
    strongest, rounds = -np.inf, _FEWEST_ROUNDS + _ROUNDS_PER_ROW * len(game.row_mix)
    if has_trains(space) and node.bound[0] > 0:
        rounds = min(rounds, _ROUNDS_WITH_TRAINS)
    for turn in range(rounds):
        # 1. Find the design that breaks the mix of cuts least.
        _weighted_sum(pool.cuts, game.row_mix[: game.size[ROWS]], pool.mixed)
        column = place_for(game.column_age, game.size[COLUMNS], 0)
        bound = _price_column(space, node, pool, column)
        pool.counts[WORK] += _work_of_round(space, node, pool)
        if bound > MARGIN:
            return True
        if bound > strongest or not turn:
            strongest = bound
            copy(pool.mixed, pool.strongest)
        # The other cuts are at most 0 within their caps, so the cut on cost is at least `bound`: that bounds the cost.
        weight = game.row_mix[COST] * pool.cuts[COST, COST]
        if weight > 0:
            node.bound[0] = max(node.bound[0], caps[COST] + (bound - MARGIN) / weight)

        # 2. Find the best mix of designs.
        if turn:
            for row in range(game.size[ROWS]):
                game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
            enter_column(game, column)
        else:
            _restart_game(space, node, pool, column)
        value = play(game)
        _weighted_sum(pool.designs, game.column_mix[: game.size[COLUMNS]], pool.mean)

        # 3. Add the tangent at that mix, or a range that it breaks.
        tangent(space, node, pool, caps[-1], pool.mixed)
        broken = range_cut(space, node, pool, dot(pool.mixed, pool.mean), pool.mixed)
        ceiling = max(value, broken)
        if turn == rounds - 1 or (ceiling <= MARGIN and strongest >= _NEAR_ENOUGH * ceiling - MARGIN):
            break
        if broken > value + _LEAST_RISE:
            _add_cut(space, pool)
    return not _drop_by_reduced_cost(space, node, pool, strongest)


@inline
def _work_of_round(space: PointTables, node: SearchNode, pool: Pool) -> int:
    size = pool.game.size
    pivoted, size[PIVOTED] = size[PIVOTED], 0
    vectorised = node.first[-1] * len(node.features) + (size[ROWS] + size[COLUMNS]) * len(pool.mean) + 2 * pivoted
    in_trains = len(space.members) - space.trains[1] + _TRAIN_EDGES * (len(space.trains) - 2)
    edges = (len(space.stages.subsystem) + in_trains) * len(space.weights)
    return int(_ROUND_WORK + _ITEM_WORK * len(node.least) + _EDGE_WORK * edges + vectorised // _PER_UNIT)


@inline
def _weighted_sum(lines: Floats, mix: Floats, out: Floats) -> None:
    out[:] = 0.0
    for k in range(len(mix)):
        share, line = mix[k], lines[k]
        for at in range(len(out) if share > 0 else 0):
            out[at] += share * line[at]


@inline
def _reset_tangents(space: PointTables, node: SearchNode, pool: Pool, cap: float) -> None:
    game, rest = pool.game, 1.0
    tangent(space, node, pool, cap, pool.cuts[space.needs])
    for row in range(space.needs):
        rest -= game.row_mix[row]
    game.size[ROWS], game.row_mix[space.needs] = space.needs + 1, max(rest, 0.0)


@inline
def _add_cut(space: PointTables, pool: Pool) -> None:
    game = pool.game
    row = place_for(game.row_age, game.size[ROWS], space.needs)
    copy(pool.mixed, pool.cuts[row])
    for column in range(game.size[COLUMNS]):
        game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
    enter_row(game, row)
    play(game)


@inline
def _item_terms(node: SearchNode, i: int, line: Floats) -> float:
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
def _price_column(space: PointTables, node: SearchNode, pool: Pool, column: int) -> float:
    """Put the design that minimises the mix of cuts into a column, and return that minimum."""
    total: float = pool.mixed[-1]
    width = len(pool.mixed) // len(node.least)
    for i in range(len(node.least)):
        least, at = _item_terms(node, i, pool.mixed), node.first[i]
        while node.values[at] > least:
            at += 1
        total += least
        pool.chosen[column, i] = node.points[at]
        for f in range(width):
            pool.designs[column, i * width + f] = node.features[f, at]
    return total


@inline
def _restart_game(space: PointTables, node: SearchNode, pool: Pool, newest: int) -> None:
    """Restart the game for this node. Where an earlier design has a point that is gone, it takes the newest one's."""
    game, width = pool.game, len(pool.mixed) // len(node.least)
    game.size[COLUMNS] = max(game.size[COLUMNS], newest + 1)
    for at in range(node.first[-1]):
        pool.seen[node.points[at]] = pool.counts[VISITS]
    for column in range(game.size[COLUMNS]):
        for i in range(len(node.least)):
            if pool.seen[pool.chosen[column, i]] != pool.counts[VISITS]:
                pool.chosen[column, i] = pool.chosen[newest, i]
                for at in range(i * width, (i + 1) * width):
                    pool.designs[column, at] = pool.designs[newest, at]
        for row in range(game.size[ROWS]):
            game.entries[row, column] = dot(pool.cuts[row], pool.designs[column])
    start(game, newest)


@inline
def _drop_by_reduced_cost(space: PointTables, node: SearchNode, pool: Pool, bound: float) -> bool:
    """Drop each point whose term alone would lift the bound above 0. Return False if no design is left."""
    for i in range(len(node.least)):
        least = _item_terms(node, i, pool.strongest)
        drop_above(node, i, least - bound + MARGIN, node.values)
        for at in range(node.first[i], node.first[i + 1]):
            node.values[at] -= least
    return tighten(space, node, pool, MARGIN - bound) and compact(node)
