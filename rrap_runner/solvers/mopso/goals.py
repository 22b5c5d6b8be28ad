"""The costs that particles aim at: one for each design that the front is to have."""

import math

from rrap_runner.jit import inline, routine
from rrap_runner.solvers.mopso.archive import Archive, first_within, rank_above
from rrap_runner.solvers.mopso.state import FLOOR_GOAL, HOPELESS, TINY_FACTOR, UNDERCUT, Space, Swarm
from rrap_runner.solvers.random import below, uniform

_WIDEST_GAP = 10.0  # in either logarithm: a cost or an unreliability of 0 lies hundreds away
_LEAST_SLOPE = 1e-9  # so that a flat stretch of the front gets goals too
_FIRST_DIGIT, _MORE_DIGITS = 1, 14  # the dear end is aimed at from 1e-1 to 1e-15 below max_cost


@routine
def place_goals(space: Space, swarm: Swarm, archive: Archive) -> None:
    """Spread goals over the front in equal steps of sqrt(d ln cost * d ln unreliability).

    Points so placed lose the same hypervolume between each pair, which is the least that they can lose in all.
    """
    goals, start, end = swarm.goals, first_within(archive, space.max_log_odds), archive.size[0]
    log_cost, log_failure = archive.log_cost[start:end], archive.log_failure[start:end]
    stretch, length = archive.scratch[: end - start - 1], 0.0
    for i in range(len(stretch)):
        width, height = log_cost[i + 1] - log_cost[i], log_failure[i] - log_failure[i + 1]
        stretch[i] = math.sqrt(min(width, _WIDEST_GAP) * min(max(height, _LEAST_SLOPE * width), _WIDEST_GAP))
        stretch[i] += TINY_FACTOR
    for i in range(len(stretch)):
        length += stretch[i]
    goals[:] = log_cost[-1]
    k, pace, ahead = 0, length / max(1, len(goals) - 1), 0.0
    for i in range(len(stretch)):
        while ahead < stretch[i] and k < len(goals):
            goals[k] = log_cost[i] + ahead / stretch[i] * (log_cost[i + 1] - log_cost[i])
            k, ahead = k + 1, ahead + pace
        ahead -= stretch[i]


@inline
def aim(space: Space, swarm: Swarm, archive: Archive, lane: int, k: int) -> int:
    """Give a particle goal number k, and return the rank of a design next to it. Past the goals lie the two ends."""
    last = int(archive.size[0] - 1)
    if k >= len(swarm.goals) - 1 or archive.log_odds[last] > min(space.max_log_odds, HOPELESS):
        # A long step tends to end just past its goal, and past max_cost it is lost. So some aim a little short.
        shortfall = 0.1 ** (_FIRST_DIGIT + _MORE_DIGITS * uniform(swarm.random))
        swarm.goal[lane] = space.max_cost * (1 - space.searched * shortfall)
        return last
    if k <= 0:
        # A step hits a cost more surely than a reliability, so a rival does best to aim at the cheapest design's.
        start = first_within(archive, space.max_log_odds)
        swarm.goal[lane] = archive.cost[archive.slot[start]] * UNDERCUT if below(swarm.random, 2) else FLOOR_GOAL
        return start
    goal = swarm.goals[k]
    if not space.searched:  # a front of steps has its corners anywhere
        goal += uniform(swarm.random) * (swarm.goals[k + below(swarm.random, 2) * 2 - 1] - goal)
    swarm.goal[lane] = math.exp(goal)
    return max(0, min(rank_above(archive, goal) - below(swarm.random, 2), last))
