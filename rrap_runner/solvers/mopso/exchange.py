"""Moves that change a count or a part: their effect on the Lagrangian Q + L * cost, and the choice among them.

The symbols are those of `newton`. A move's value is the change of its subsystem's term, with importances held fixed:

    searched:    min over d of u(d) + L c(d), for the alternative less that for the position             (4)
    catalogue:   ln(1 + k (u' - u) / Q) Q / k + L (c' - c)                                               (5)

In series, changes of unreliability add up, which is (5) as k goes to 0. Where subsystems back each other up their
logarithms do, which is k = 1. So k rises with the cut size.

Move m changes the Lagrangian by v_m, and takes w_mj of limit j, which has the slack s_j. The best set of moves solves
a multiple-choice knapsack problem:

    minimise the sum of v_m,   with the sum of w_mj <= s_j for each j,   and at most one move in a subsystem

A greedy chain approximates it, oscillating about the limits. Its next move is the one of least score:

    within the limits:   v_m / (sum of max(w_mj, 0) / s_j)         the most gain for the room taken            (6)
    past them:           v_m / (the overshoot that m removes)      the least loss on the way back              (7)

Under (6), a gain that does not fit comes after all that do, and a loss after that. The best feasible prefix of the
chain is kept. All particles build their chains in step.
"""

import math

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import copy, exp, log
from rrap_runner.model.tables import COLUMN, SUBSYSTEM, Tables
from rrap_runner.solvers.mopso.archive import Archive, first_within, near
from rrap_runner.solvers.mopso.newton import clip_step
from rrap_runner.solvers.mopso.state import (
    FLOOR_GOAL,
    NEVER,
    POSITION,
    TINY,
    TINY_FACTOR,
    UNDERCUT,
    Candidates,
    Moves,
    SearchSpace,
    Swarm,
)
from rrap_runner.solvers.repair import State, below, fill_uniform, uniform

_NEIGHBOURS = 2  # the first alternatives are one unit more and one fewer
_MANY_UNITS = 12  # above this, one unit is too small a change
_LONGEST_JUMP, _UNITS_PER_JUMP = 3, 4  # a count jumps by fewer than 3 + n / 4 units
_BORROW, _BORROW_REACH = 0.2, 0.7  # the chance to take an option from the archive, and from within what share of it
_LEAST_BEND, _BEND_SLOPE = 1e-6, 2  # k = 1e-6 + 2 (1 - 1 / cut size), up to 1
_LEAST_REMAINDER = 1e-9  # the least share of Q that a move leaves in (5)
_WEIGHT_RANGE = 2.5  # of the logarithm of a limit's random weight
_UNLIMITED = 1e100  # in place of infinity, which cannot be scaled

_NO_MOVE = -1
_RANDOM_START = 0.1  # the chance, at full mutation, of any first move: the estimates must not decide everything
_LEAST_ROOM = 1e-3  # added to the divisor of (6), for a move that takes none
_MISFIT = 1e9  # multiplies that divisor for a move that does not fit
_LEAST_SLACK = 1e-9


@routine
def propose(tables: Tables, swarm: Swarm, archive: Archive, candidate: int) -> None:
    """Give a candidate an alternative for every subsystem: upward if its number is odd, and else downward."""
    at, random, price_ratio = swarm.candidates, swarm.random, swarm.scratch[0]
    direction, jumps = 1 if candidate % 2 else -1, candidate > _NEIGHBOURS
    for i in range(len(tables.searched)):
        first, last, variants = tables.first[i], tables.first[i + 1] - 1, tables.variants[i]
        own, other = at.choice[POSITION, i], at.choice[candidate, i]
        if not tables.searched[i]:
            _propose_parts(swarm, archive, i, first, last, direction, other)
            continue
        for lane in range(len(own)):
            option, units = own[lane] + direction * variants, tables.units[np.uint64(own[lane])]
            if jumps and variants > 1:
                variant = (own[lane] - first) % variants
                option = own[lane] - variant + min(max(variant + direction * _jump(random, variants), 0), variants - 1)
            elif jumps or units > _MANY_UNITS:
                option = own[lane] + direction * variants * _jump(random, _LONGEST_JUMP + units // _UNITS_PER_JUMP)
            other[lane] = option if first <= option <= last else own[lane]
            price_ratio[lane] = tables.price[np.uint64(own[lane])] / (tables.price[np.uint64(other[lane])] + TINY)
        x, paired, cost_rate = at.x[POSITION, i], at.x[candidate, i], at.cost_rate[POSITION, i]
        for lane in range(len(own)):
            paired[lane] = x[lane] + log(price_ratio[lane]) / max(cost_rate[lane], 1.0)  # at about the same cost


@inline
def _propose_parts(swarm: Swarm, archive: Archive, i: int, first: int, last: int, direction: int, out: Ints) -> None:
    """Propose for each particle an option some way along the menu, or one that a design of the archive has."""
    own, jump, span = swarm.candidates.choice[POSITION, i], swarm.scratch[0], math.log(last - first + 1.0)
    fill_uniform(swarm.random, jump)
    for lane in range(len(own)):
        jump[lane] = exp(span * jump[lane])
    for lane in range(len(own)):
        out[lane] = own[lane] + direction * int(jump[lane])
        if not first <= out[lane] <= last or uniform(swarm.random) < _BORROW:
            out[lane] = archive.choice[archive.slot[near(swarm.random, archive, swarm.leader[lane], _BORROW_REACH)], i]


@inline
def _jump(random: State, most: int) -> int:
    """Draw a whole number from 1 to below `most`, log-uniformly."""
    return int(exp(log(float(most)) * uniform(random)))


@routine
def list_moves(tables: Tables, space: SearchSpace, swarm: Swarm, moves: Moves, archive: Archive) -> None:
    """Set each move's value and needs, and the slack of each limit.

    Searched reliabilities absorb a change of cost at the rate L, until all are at their least. The cost at that floor
    is one more limit, and for a pure catalogue it is all that cost does.
    """
    _list_values(tables, space, swarm, moves)
    cheapest = archive.cost[archive.slot[first_within(archive, space.max_log_odds)]]
    for lane in range(len(swarm.goal)):
        for j in range(len(tables.limits)):
            moves.slack[j, lane] = min(tables.limits[j], _UNLIMITED)
        moves.slack[-1, lane] = cheapest * UNDERCUT if swarm.goal[lane] == FLOOR_GOAL else swarm.goal[lane]
    for at in range(tables.resources + 1):
        j = _limit_at(tables, moves, at)
        _list_needs(swarm, moves, space.needs[j], at, j)
    _list_rule_needs(tables, space, swarm, moves)


@inline
def _limit_at(tables: Tables, moves: Moves, at: int) -> int:
    """Return the number of the limit at this place in `moves.need`, which has the resources and then the cost."""
    return at if at < tables.resources else len(moves.slack) - 1


@inline
def _list_rule_needs(tables: Tables, space: SearchSpace, swarm: Swarm, moves: Moves) -> None:
    """Set the slack of the rules and each move's need of them, on the scale that the other limits have on average."""
    choice = swarm.candidates.choice
    candidates, size, lanes = choice.shape
    for j in range(tables.resources, len(tables.limits)):
        moves.slack[j][:] = size if tables.limits[j] > 0 else 0.0
    for term in range(len(tables.rule_terms)):
        j, i = tables.rule_terms[term, COLUMN], tables.rule_terms[term, SUBSYSTEM]
        needs, own, weight = space.needs[j], choice[POSITION, i], size / (tables.limits[j] or 1.0)
        for lane in range(lanes):
            moves.slack[j, lane] -= needs[np.uint64(own[lane])] * weight
        for candidate in range(1, candidates):
            need, other = moves.rule_need[term, candidate - 1], choice[candidate, i]
            for lane in range(lanes):
                need[lane] = (needs[np.uint64(other[lane])] - needs[np.uint64(own[lane])]) * weight


@inline
def _list_values(tables: Tables, space: SearchSpace, swarm: Swarm, moves: Moves) -> None:
    at, size = swarm.candidates, len(tables.searched)
    multiplier, own_term, bend = swarm.scratch[:3]  # bend is k / Q
    for lane in range(len(multiplier)):
        multiplier[lane] = exp(swarm.log_multiplier[lane]) if space.searched else 0.0
        k = min(1.0, _LEAST_BEND + _BEND_SLOPE * (1 - 1 / max(swarm.cut_size[lane], 1.0)))
        bend[lane] = k * exp(-swarm.log_failure[lane])
    for i in range(size):
        if tables.searched[i]:
            _least_term(at, POSITION, i, swarm.log_multiplier, own_term)
        for candidate in range(1, len(at.x)):
            value, own, other = moves.value[(candidate - 1) * size + i], at.choice[POSITION, i], at.choice[candidate, i]
            if tables.searched[i]:  # (4)
                _least_term(at, candidate, i, swarm.log_multiplier, value)
                for lane in range(len(value)):
                    value[lane] -= own_term[lane]
            else:  # (5)
                risk, other_risk = at.risk[POSITION, i], at.risk[candidate, i]
                cost, other_cost = at.cost[POSITION, i], at.cost[candidate, i]
                for lane in range(len(value)):
                    change = log(max(1 + bend[lane] * (other_risk[lane] - risk[lane]), _LEAST_REMAINDER)) / bend[lane]
                    value[lane] = change + multiplier[lane] * (other_cost[lane] - cost[lane])
            for lane in range(len(value)):
                value[lane] = value[lane] if (other[lane] != own[lane]) & (value[lane] < NEVER) else NEVER


@inline
def _least_term(at: Candidates, candidate: int, i: int, log_multiplier: Floats, out: Floats) -> None:
    """Write into `out` the subsystem's term u(d) + L c(d) after an undamped Newton step d."""
    cost, risk, risk_slope = at.cost[candidate, i], at.risk[candidate, i], at.risk_slope[candidate, i]
    log_marginal, inverse_curvature = at.log_marginal[candidate, i], at.inverse_curvature[candidate, i]
    cost_rate, min_step, max_step = at.cost_rate[candidate, i], at.min_step[candidate, i], at.max_step[candidate, i]
    for lane in range(len(out)):
        free = (log_marginal[lane] - log_multiplier[lane]) * inverse_curvature[lane]
        step = clip_step(free, cost_rate[lane], min_step[lane], max_step[lane])
        risk_rate = 1 / inverse_curvature[lane] - cost_rate[lane]
        removed = risk_slope[lane] * (1 - exp(-risk_rate * step)) / risk_rate
        out[lane] = risk[lane] - removed + cost[lane] * exp(log_multiplier[lane] + cost_rate[lane] * step)


@inline
def _list_needs(swarm: Swarm, moves: Moves, needs: Floats, at: int, j: int) -> None:
    """Set the slack of limit j and each move's need of it, weighted at random, as it is unknown which limit binds."""
    choice, slack = swarm.candidates.choice, moves.slack[j]
    weight, held = swarm.scratch[:2]
    candidates, size, lanes = choice.shape
    fill_uniform(swarm.random, weight)
    for lane in range(lanes):
        weight[lane] = exp(_WEIGHT_RANGE * (weight[lane] - 0.5)) * size / max(slack[lane], TINY_FACTOR)
    for i in range(size):
        own = choice[POSITION, i]
        for lane in range(lanes):
            held[lane] = needs[np.uint64(own[lane])]
            slack[lane] -= held[lane]
        for candidate in range(1, candidates):
            need, other = moves.need[(candidate - 1) * size + i, at], choice[candidate, i]
            for lane in range(lanes):
                need[lane] = (needs[np.uint64(other[lane])] - held[lane]) * weight[lane]
    for lane in range(lanes):
        slack[lane] *= weight[lane]


@routine
def exchange(tables: Tables, swarm: Swarm, moves: Moves, mutation: float) -> None:
    """Build each particle's chain of moves by (6) and (7), and make the best feasible prefix of it."""
    size, overshoot = len(swarm.velocity), moves.overshoot
    total, best_total, best_length, overshoot_after, room_taken, scores = swarm.scratch[:6]
    count, limits, lanes = moves.need.shape
    total[:] = 0.0
    best_total[:] = NEVER
    best_length[:] = 0.0
    _measure_slack(moves)
    for step in range(len(moves.chain)):
        _weigh_rules(tables, moves, size)
        _choose_next(tables, moves, overshoot_after, room_taken, scores)
        for lane in range(lanes):
            move = int(moves.next_move[lane]) if moves.next_score[lane] < NEVER else _NO_MOVE
            if step == 0 and uniform(swarm.random) < _RANDOM_START * mutation:
                move = below(swarm.random, count)
            if move == _NO_MOVE or moves.value[move, lane] >= NEVER:
                moves.chain[step, lane] = _NO_MOVE
                continue
            moves.chain[step, lane] = move
            total[lane] += moves.value[move, lane]
            for at in range(limits):
                moves.slack[_limit_at(tables, moves, at), lane] -= moves.need[move, at, lane]
            for term in range(len(tables.rule_terms)):
                if tables.rule_terms[term, SUBSYSTEM] == move % size:
                    moves.slack[tables.rule_terms[term, COLUMN], lane] -= moves.rule_need[term, move // size, lane]
            for other in range(move % size, count, size):  # the moves of the same subsystem
                moves.value[other, lane] = NEVER
        _measure_slack(moves)
        made = moves.chain[step]
        for lane in range(lanes):
            better = (made[lane] != _NO_MOVE) & (overshoot[lane] == 0) & (total[lane] < best_total[lane])
            best_total[lane] = total[lane] if better else best_total[lane]
            best_length[lane] = step + 1 if better else best_length[lane]
    for lane in range(lanes):
        # With no feasible prefix, the whole chain at least leads towards the limits.
        for step in range(int(best_length[lane]) or len(moves.chain)):
            move = moves.chain[step, lane]
            if move != _NO_MOVE:
                _adopt(swarm.candidates, 1 + move // size, move % size, lane)


@inline
def _measure_slack(moves: Moves) -> None:
    overshoot = moves.overshoot
    overshoot[:] = 0.0
    for j in range(len(moves.slack)):
        slack, scarcity = moves.slack[j], moves.scarcity[j]
        for lane in range(len(overshoot)):
            overshoot[lane] += max(-slack[lane], 0.0)
            scarcity[lane] = 1 / (abs(slack[lane]) + _LEAST_SLACK)


@inline
def _weigh_rules(tables: Tables, moves: Moves, size: int) -> None:
    """Set `rule_effect`: the overshoot of all rules after each move, and the room that the move takes of them."""
    broken = moves.next_score
    broken[:] = 0.0
    for j in range(tables.resources, len(tables.limits)):
        for lane in range(len(broken)):
            broken[lane] += max(-moves.slack[j, lane], 0.0)
    for move in range(len(moves.value) if len(tables.rule_terms) else 0):
        copy(broken, moves.rule_effect[0, move])
        moves.rule_effect[1, move][:] = 0.0
    for term in range(len(tables.rule_terms)):
        j, i = tables.rule_terms[term, COLUMN], tables.rule_terms[term, SUBSYSTEM]
        slack, scarcity = moves.slack[j], moves.scarcity[j]
        for alternative in range(moves.rule_need.shape[1]):
            need, move = moves.rule_need[term, alternative], alternative * size + i
            overshoot, room = moves.rule_effect[0, move], moves.rule_effect[1, move]
            for lane in range(len(need)):
                overshoot[lane] += max(need[lane] - slack[lane], 0.0) - max(-slack[lane], 0.0)
                room[lane] += max(need[lane], 0.0) * scarcity[lane]


@inline
def _choose_next(tables: Tables, moves: Moves, overshoot_after: Floats, room_taken: Floats, scores: Floats) -> None:
    overshoot, next_move, next_score = moves.overshoot, moves.next_move, moves.next_score
    next_score[:] = NEVER
    for move in range(len(moves.value)):
        values = moves.value[move]
        copy(moves.rule_effect[0, move], overshoot_after)
        copy(moves.rule_effect[1, move], room_taken)
        for at in range(tables.resources + 1):
            j = _limit_at(tables, moves, at)
            need, slack, scarcity = moves.need[move, at], moves.slack[j], moves.scarcity[j]
            for lane in range(len(values)):
                overshoot_after[lane] += max(need[lane] - slack[lane], 0.0)
                room_taken[lane] += max(need[lane], 0.0) * scarcity[lane]
        for lane in range(len(values)):
            value, before, after, room = values[lane], overshoot[lane], overshoot_after[lane], room_taken[lane]
            divisor = 1.0 if value >= 0 else _LEAST_ROOM + room if after == 0 else _MISFIT * (1 + room)  # (6)
            divisor = before - after if before > 0 else divisor  # (7)
            score = value / divisor
            scores[lane] = score if (divisor > 0) & (value < NEVER) else NEVER
        for lane in range(len(values)):
            score, least, chosen = scores[lane], next_score[lane], next_move[lane]
            next_score[lane], next_move[lane] = min(score, least), float(move) if score < least else chosen


@inline
def _adopt(at: Candidates, candidate: int, i: int, lane: int) -> None:
    at.choice[POSITION, i, lane] = at.choice[candidate, i, lane]
    for figure in (at.x, at.min_step, at.max_step, at.cost, at.risk):
        figure[POSITION, i, lane] = figure[candidate, i, lane]
    for figure in (at.cost_slope, at.risk_slope, at.log_marginal, at.cost_rate, at.inverse_curvature):
        figure[POSITION, i, lane] = figure[candidate, i, lane]
