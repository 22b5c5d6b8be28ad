"""Count and part moves, chosen among the listed alternatives.

A chain of moves is built greedily, each in another subsystem: it takes what gains most even past a limit, then gives
up what costs least to get back inside. Its best feasible start is kept. All particles build their chains in step.
"""

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.solvers.mopso.state import NEVER, Exchange, Swarm, Views
from rrap_runner.solvers.random import below, uniform


@routine
def exchange(swarm: Swarm, room: Exchange, unrest: float) -> None:
    views, size, rows = swarm.views, len(swarm.velocity), swarm.rows
    over, score, pick, total, best, length = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    moves, limits, lanes = room.need.shape
    total[:] = 0.0
    best[:] = NEVER
    length[:] = 0.0
    _overshoot(room, over)
    for step in range(len(room.chain)):
        _score_moves(room, over, score, pick, rows[6], rows[7], rows[8])
        for lane in range(lanes):
            move = int(pick[lane]) if score[lane] < NEVER else -1
            if step == 0 and uniform(swarm.random) < 0.1 * unrest:
                move = below(swarm.random, moves)  # the estimates must not decide everything
            if move < 0 or room.value[move, lane] >= NEVER:
                room.chain[step, lane] = -1
                continue
            room.chain[step, lane] = move
            total[lane] += room.value[move, lane]
            for j in range(limits):
                room.slack[j, lane] -= room.need[move, j, lane]
            for rival in range(move % size, moves, size):
                room.value[rival, lane] = NEVER
        _overshoot(room, over)
        moved = room.chain[step]
        for lane in range(lanes):
            better = (moved[lane] >= 0) & (over[lane] == 0) & (total[lane] < best[lane])
            best[lane], length[lane] = total[lane] if better else best[lane], step + 1 if better else length[lane]
    for lane in range(lanes):
        # With no feasible start, the whole chain at least leads towards one.
        for step in range(int(length[lane]) or len(room.chain)):
            move = room.chain[step, lane]
            if move >= 0:
                _adopt(views, 1 + move // size, move % size, lane)


@inline
def _overshoot(room: Exchange, over: Floats) -> None:
    over[:] = 0.0
    for j in range(len(room.slack)):
        slack, scarcity = room.slack[j], room.scarcity[j]
        for lane in range(len(over)):
            over[lane] += max(-slack[lane], 0.0)
            scarcity[lane] = 1 / (abs(slack[lane]) + 1e-9)


@inline
def _score_moves(
    room: Exchange, over: Floats, best: Floats, pick: Floats, after: Floats, taken: Floats, scores: Floats
) -> None:
    """Find each particle's next move: the one of lowest score."""
    best[:] = NEVER
    for move in range(len(room.value)):
        value = room.value[move]
        after[:] = 0.0
        taken[:] = 0.0
        for j in range(len(room.slack)):
            need, slack, scarcity = room.need[move, j], room.slack[j], room.scarcity[j]
            for lane in range(len(value)):
                after[lane] += max(need[lane] - slack[lane], 0.0)
                taken[lane] += max(need[lane], 0.0) * scarcity[lane]
        for lane in range(len(value)):
            worth, before, left, share = value[lane], over[lane], after[lane], taken[lane]
            # Inside the limits: the most gain for the room taken, and a move that does not fit only if none does.
            divisor = 1.0 if worth >= 0 else 1e-3 + share if left == 0 else 1e9 * (1 + share)
            # Outside: the least loss for the overshoot removed.
            divisor = before - left if before > 0 else divisor
            score = worth / divisor
            scores[lane] = score if (divisor > 0) & (worth < NEVER) else NEVER
        for lane in range(len(value)):
            score, least, picked = scores[lane], best[lane], pick[lane]
            best[lane], pick[lane] = min(score, least), float(move) if score < least else picked


@inline
def _adopt(views: Views, view: int, i: int, lane: int) -> None:
    views.choice[0, i, lane] = views.choice[view, i, lane]
    for field in (views.x, views.low, views.high, views.cost, views.harm):
        field[0, i, lane] = field[view, i, lane]
    for field in (views.cost_slope, views.gain, views.merit, views.growth, views.reach):
        field[0, i, lane] = field[view, i, lane]
