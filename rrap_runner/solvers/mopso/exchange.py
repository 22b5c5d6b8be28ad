"""Count and part moves, chosen among the listed alternatives.

Move m changes the Lagrangian by v_m, and takes w_mj of limit j, which has the slack s_j. The best set of moves solves
a multiple-choice knapsack problem:

    minimise the sum of v_m,   with the sum of w_mj <= s_j for each j,   and at most one move in a subsystem

A greedy chain approximates it, oscillating about the limits. Its next move is the one of least score:

    within the limits:   v_m / (sum of max(w_mj, 0) / s_j)         the most gain for the room taken            (6)
    past them:           v_m / (the overshoot that m removes)      the least loss on the way back              (7)

Under (6), a gain that does not fit comes after all that do, and a loss after that. Of the chain, the best start that
is feasible is kept. All particles build their chains in step.
"""

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.solvers.mopso.state import NEVER, POSITION, Candidates, Moves, Swarm
from rrap_runner.solvers.random import below, uniform

_NO_MOVE = -1
_RANDOM_START = 0.1  # the chance, at full mutation, of any first move: the estimates must not decide everything
_LEAST_ROOM = 1e-3  # added to the divisor of (6), for a move that takes none
_MISFIT = 1e9  # multiplies that divisor for a move that does not fit
_LEAST_SLACK = 1e-9


@routine
def exchange(swarm: Swarm, moves: Moves, mutation: float) -> None:
    size, overshoot = len(swarm.velocity), moves.overshoot
    total, best_total, best_length, overshoot_after, room_taken, scores = swarm.scratch[:6]
    count, limits, lanes = moves.need.shape
    total[:] = 0.0
    best_total[:] = NEVER
    best_length[:] = 0.0
    _measure_slack(moves)
    for step in range(len(moves.chain)):
        _choose_next(moves, overshoot_after, room_taken, scores)
        for lane in range(lanes):
            move = int(moves.next_move[lane]) if moves.next_score[lane] < NEVER else _NO_MOVE
            if step == 0 and uniform(swarm.random) < _RANDOM_START * mutation:
                move = below(swarm.random, count)
            if move == _NO_MOVE or moves.value[move, lane] >= NEVER:
                moves.chain[step, lane] = _NO_MOVE
                continue
            moves.chain[step, lane] = move
            total[lane] += moves.value[move, lane]
            for j in range(limits):
                moves.slack[j, lane] -= moves.need[move, j, lane]
            for rival in range(move % size, count, size):  # the moves of the same subsystem
                moves.value[rival, lane] = NEVER
        _measure_slack(moves)
        made = moves.chain[step]
        for lane in range(lanes):
            better = (made[lane] != _NO_MOVE) & (overshoot[lane] == 0) & (total[lane] < best_total[lane])
            best_total[lane] = total[lane] if better else best_total[lane]
            best_length[lane] = step + 1 if better else best_length[lane]
    for lane in range(lanes):
        # With no feasible start, the whole chain at least leads towards one.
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
def _choose_next(moves: Moves, overshoot_after: Floats, room_taken: Floats, scores: Floats) -> None:
    overshoot, next_move, next_score = moves.overshoot, moves.next_move, moves.next_score
    next_score[:] = NEVER
    for move in range(len(moves.value)):
        values = moves.value[move]
        overshoot_after[:] = 0.0
        room_taken[:] = 0.0
        for j in range(len(moves.slack)):
            need, slack, scarcity = moves.need[move, j], moves.slack[j], moves.scarcity[j]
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
