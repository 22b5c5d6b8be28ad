"""The non-dominated designs so far, sorted by cost."""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import by_reference, inline, routine
from rrap_runner.jit.vector_math import log
from rrap_runner.solvers.mopso.state import TINY
from rrap_runner.solvers.random import State, uniform

BEATEN = -1
"""In place of a slot."""

_COUNTED = 256  # a stretch this short is counted sooner than halved, as counting has no branch to mispredict
_NEAR_RANKS = 1.5  # the linear term of `near`, so that it can move in a small archive too
_LEAST_LOG_AREA = -25.0  # a smaller one must not drag the mean down
_CROWDED = 0.5  # a design may go if ln of its area is at most this far above the mean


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
def rank_above(archive: Archive, log_cost: float) -> int:
    """How many designs cost at most this much."""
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
    """The rank of the cheapest design that is reliable enough, or else of the most reliable."""
    rank = 0
    while rank < archive.size[0] - 1 and archive.log_odds[rank] > max_log_odds:
        rank += 1
    return rank


@inline
def near(random: State, archive: Archive, rank: int, share: float) -> int:
    """A rank that is most often close to the given one, and at most a `share` of the archive away."""
    u = 2 * uniform(random) - 1
    return int(min(max(rank + int(u * u * u * share * archive.size[0] + _NEAR_RANKS * u), 0), archive.size[0] - 1))


@inline
def admit(archive: Archive, log_cost: float, log_odds: float, log_failure: float) -> int:
    """Make room for a design, in place of those that it beats. Returns its slot, or BEATEN."""
    size, start = archive.size[0], rank_above(archive, log_cost)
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
    size, area = archive.size[0], archive.scratch  # that each design alone dominates, and then its logarithm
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
