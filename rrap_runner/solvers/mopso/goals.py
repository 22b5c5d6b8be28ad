"""The costs that particles aim at: one for each design that the front is to have."""

import math

from rrap_runner.jit import inline, routine
from rrap_runner.solvers.mopso.archive import Archive, first_within, rank_above
from rrap_runner.solvers.mopso.state import HOPELESS, Space, Swarm
from rrap_runner.solvers.random import below, uniform


@routine
def place_goals(space: Space, swarm: Swarm, archive: Archive) -> None:
    """Spread goals over the front in equal steps of sqrt(d ln cost * d ln unreliability).

    Points so placed lose the same hypervolume between each pair, which is the least that they can lose in all.
    """
    goals, start, end = swarm.goals, first_within(archive, space.max_odds), archive.size[0]
    log_cost, log_failure = archive.log_cost[start:end], archive.log_failure[start:end]
    stretch, length = archive.worth[: end - start - 1], 0.0
    for i in range(len(stretch)):
        # Capped, as a cost or an unreliability of 0 lies hundreds of units away.
        width, height = log_cost[i + 1] - log_cost[i], log_failure[i] - log_failure[i + 1]
        stretch[i] = math.sqrt(min(width, 10.0) * min(max(height, 1e-9 * width), 10.0)) + 1e-100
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
    if k >= len(swarm.goals) - 1 or archive.odds[last] > min(space.max_odds, HOPELESS):
        # A long step tends to end just past its goal, and past max_cost it is lost. So some aim a little short.
        swarm.goal[lane] = space.max_cost * (1 - space.searched * 0.1 ** (1 + 14 * uniform(swarm.random)))
        return last
    if k <= 0:
        # A step hits a cost more surely than a reliability, so a rival does best to aim at the cheapest design's.
        start = first_within(archive, space.max_odds)
        swarm.goal[lane] = archive.cost[archive.slot[start]] * (1 - 1e-9) if below(swarm.random, 2) else 0.0
        return start
    goal = swarm.goals[k]
    if not space.searched:  # a front of steps has its corners anywhere
        goal += uniform(swarm.random) * (swarm.goals[k + below(swarm.random, 2) * 2 - 1] - goal)
    swarm.goal[lane] = math.exp(goal)
    return max(0, min(rank_above(archive, goal) - below(swarm.random, 2), last))
