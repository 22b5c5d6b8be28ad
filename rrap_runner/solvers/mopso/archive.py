"""The archive of non-dominated designs, the goals that particles aim at, and the choice of a front's rows."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import by_reference, inline, kernel, routine
from rrap_runner.jit.vector_math import log
from rrap_runner.solvers.mopso.state import FLOOR_GOAL, NEVER_WORKS, TINY, TINY_FACTOR, UNDERCUT, SearchSpace, Swarm
from rrap_runner.solvers.repair import State, below, uniform

BEATEN = -1
"""What `admit` returns in place of a slot, for a design that another dominates."""

_COUNTED = 256  # up to this many ranks, counting is faster than bisection, as it has no branch to mispredict
_NEAR_RANKS = 1.5  # the linear term of `near`, so that it can move in a small archive too
_LEAST_LOG_AREA = -25.0  # a smaller one must not drag the mean down
_CROWDED = 0.5  # a design may be dropped if ln of its area is at most this far above the mean
_WIDEST_GAP = 10.0  # in either logarithm: a cost or an unreliability of 0 lies hundreds away
_LEAST_SLOPE = 1e-9  # so that a flat stretch of the front gets goals too
_FIRST_DIGIT, _MORE_DIGITS = 1, 14  # the costly end is aimed at from 1e-1 to 1e-15 below max_cost


@by_reference
class Archive(NamedTuple):
    size: Ints  # one entry
    # By rank, cheapest first.
    log_cost: Floats
    log_odds: Floats
    log_failure: Floats
    scratch: Floats
    slot: Ints  # where the design is stored; those past `size` are free
    # By slot.
    cost: Floats
    unreliability: Floats
    choice: Ints  # [slot, subsystem]
    x: Floats
    r: Floats


def new_archive(capacity: int, subsystems: int) -> Archive:
    log_cost, log_odds, log_failure, scratch, cost, unreliability = np.zeros((6, capacity))
    x, r = np.zeros((2, capacity, subsystems))
    choice = np.zeros((capacity, subsystems), dtype=np.int64)
    size, slot = np.zeros(1, dtype=np.int64), np.arange(capacity)
    return Archive(size, log_cost, log_odds, log_failure, scratch, slot, cost, unreliability, choice, x, r)


@inline
def _rank_above(archive: Archive, log_cost: float) -> int:
    """Return how many designs cost at most this much."""
    low, count = 0, archive.size[0]
    while count > _COUNTED:
        half = count >> 1
        low = low + half if archive.log_cost[low + half] <= log_cost else low
        count -= half
    stretch = archive.log_cost[low : low + count]
    for i in range(len(stretch)):
        low += stretch[i] <= log_cost
    return low


@inline
def first_within(archive: Archive, max_log_odds: float) -> int:
    """Return the rank of the cheapest design that is reliable enough, or else that of the most reliable."""
    rank = 0
    while rank < archive.size[0] - 1 and archive.log_odds[rank] > max_log_odds:
        rank += 1
    return rank


@inline
def near(random: State, archive: Archive, rank: int, share: float) -> int:
    """Draw a rank that is most often close to the given one, and at most about a `share` of the archive away."""
    u = 2 * uniform(random) - 1
    return int(min(max(rank + int(u * u * u * share * archive.size[0] + _NEAR_RANKS * u), 0), archive.size[0] - 1))


@inline
def admit(archive: Archive, log_cost: float, log_odds: float, log_failure: float) -> int:
    """Make room for a design, in place of those that it dominates. Return its slot, or BEATEN."""
    size, start = archive.size[0], _rank_above(archive, log_cost)
    if start and archive.log_odds[start - 1] <= log_odds:
        return BEATEN
    if start and archive.log_cost[start - 1] == log_cost:
        start -= 1
    end = start
    while end < size and archive.log_odds[end] >= log_odds:
        end += 1
    if end == start:
        free = archive.slot[size]
        _shift_up(archive.log_cost[start : size + 1])
        _shift_up(archive.log_odds[start : size + 1])
        _shift_up(archive.log_failure[start : size + 1])
        _shift_up(archive.slot[start : size + 1])
        archive.slot[start] = free
    elif end > start + 1:
        for rank in range(end, size):
            _move(archive, rank, rank - (end - start - 1))
    archive.size[0] = size + 1 - (end - start)
    archive.log_cost[start], archive.log_odds[start], archive.log_failure[start] = log_cost, log_odds, log_failure
    return int(archive.slot[start])


@inline
def _shift_up(values: Floats | Ints) -> None:
    for i in range(len(values) - 1, 0, -1):
        values[np.uint64(i)] = values[np.uint64(i - 1)]


@inline
def _move(archive: Archive, rank: int, to: int) -> None:
    archive.log_cost[to], archive.log_odds[to] = archive.log_cost[rank], archive.log_odds[rank]
    archive.log_failure[to] = archive.log_failure[rank]
    archive.slot[to], archive.slot[rank] = archive.slot[rank], archive.slot[to]


@routine
def thin(archive: Archive, max_log_odds: float) -> None:
    """Drop each design that adds less hypervolume than is typical, and less than both its neighbours.

    Of the designs below the window, only the nearest stays.
    """
    size, area = archive.size[0], archive.scratch  # `area` is what each design alone dominates, and later its log
    start = first_within(archive, max_log_odds)
    for rank in range(start + 1, size - 1):
        height = archive.log_failure[rank - 1] - archive.log_failure[rank]
        area[rank] = max(height, 0.0) * (archive.log_cost[rank + 1] - archive.log_cost[rank])
    inner, typical = area[start + 1 : size - 1], 0.0
    for i in range(len(inner)):
        inner[i] = log(inner[i] + TINY)
    for i in range(len(inner)):
        typical += max(inner[i], _LEAST_LOG_AREA) / len(inner)
    area[: start + 1] = math.inf
    area[size - 1] = math.inf
    kept = 0
    for rank in range(max(0, start - 1), size):
        if area[rank] > typical + _CROWDED or area[rank] > area[rank - 1] or area[rank] >= area[rank + 1]:
            _move(archive, rank, kept)
            kept += 1
    archive.size[0] = kept


@routine
def place_goals(space: SearchSpace, swarm: Swarm, archive: Archive) -> None:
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
def aim(space: SearchSpace, swarm: Swarm, archive: Archive, lane: int, k: int) -> int:
    """Give a particle goal number k, and return the rank of a design next to it. Past the goals lie the two ends."""
    last = int(archive.size[0] - 1)
    if k >= len(swarm.goals) - 1 or archive.log_odds[last] > min(space.max_log_odds, NEVER_WORKS):
        # A long step tends to end just past its goal, and past max_cost it is lost. So some aim a little short.
        shortfall = 0.1 ** (_FIRST_DIGIT + _MORE_DIGITS * uniform(swarm.random))
        swarm.goal[lane] = space.max_cost * (1 - space.searched * shortfall)
        return last
    if k <= 0:
        # A step hits a cost more surely than a reliability, so half of these aim just below the cheapest design's cost.
        start = first_within(archive, space.max_log_odds)
        swarm.goal[lane] = archive.cost[archive.slot[start]] * UNDERCUT if below(swarm.random, 2) else FLOOR_GOAL
        return start
    goal = swarm.goals[k]
    if not space.searched:  # a front of steps has its corners anywhere
        goal += uniform(swarm.random) * (swarm.goals[k + below(swarm.random, 2) * 2 - 1] - goal)
    swarm.goal[lane] = math.exp(goal)
    return max(0, min(_rank_above(archive, goal) - below(swarm.random, 2), last))


def best_subset(x: Floats, height: Floats, count: int) -> Ints:
    """Return the indices of the `count` points of a front that have the largest hypervolume.

    Both `x` and `height` rise. The two ends are always chosen or, if `count` is 1, the last.

    >>> best_subset(np.array([0.0, 1, 2, 3]), np.array([0.0, 5, 6, 7]), 3).tolist()
    [0, 1, 3]
    """
    count = min(count, len(x))
    if count <= 1:
        return np.arange(len(x) - count, len(x))
    width = len(x) - count + 1
    chosen = np.zeros(count, dtype=np.int64)
    _choose(x, height, np.zeros((3, width)), np.empty((count, width), dtype=np.int32), chosen)
    return chosen


@kernel
def _choose(x: Floats, height: Floats, work: Floats, parents: NDArray[np.int32], chosen: Ints) -> None:
    """Fill `chosen` by dynamic programming, in O(k (n - k)). Step s takes point s + offset, and offset never falls.

    Let best[i] be the largest area left of x[i] under a chain of points that ends in i. One more point gives
    best'[j] = max over i < j of best[i] + height[i] * (x[j] - x[i]): the upper envelope of lines of rising slope.
    """
    best, intercept, slope, owner = work[0], work[1], work[2], parents[0]
    one, two = np.uint64(1), np.uint64(2)  # unsigned indices spare Numba's check for negative ones
    for step in range(1, len(chosen)):
        head = tail = np.uint64(0)
        xs, heights, parent = x[step - 1 :], height[step - 1 :], parents[step]
        for offset in range(len(best)):
            if step > 1 or offset == 0:
                rise = heights[offset]
                level = best[offset] - rise * xs[offset]
                while tail >= head + two:
                    a, b = tail - two, tail - one
                    if (level - intercept[a]) * (slope[b] - slope[a]) < (intercept[b] - intercept[a]) * (
                        rise - slope[a]
                    ):
                        break
                    tail -= one
                intercept[tail], slope[tail], owner[tail] = level, rise, offset
                tail += one
            at = xs[offset + 1]
            while (
                tail > head + one and (slope[head + one] - slope[head]) * at >= intercept[head] - intercept[head + one]
            ):
                head += one
            best[offset], parent[offset] = intercept[head] + slope[head] * at, owner[head]
    offset = len(best) - 1
    for step in range(len(chosen) - 1, 0, -1):
        chosen[step] = step + offset
        offset = parents[step, offset]
