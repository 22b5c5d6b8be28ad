"""The non-dominated designs so far, sorted by cost."""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import log
from rrap_runner.solvers.random import State, uniform


class Archive(NamedTuple):
    size: Ints  # one entry
    # By rank, cheapest first.
    log_cost: Floats
    odds: Floats  # ln(unreliability / reliability), which tells designs apart at both ends of the scale
    log_failure: Floats
    worth: Floats  # room for a figure
    slot: Ints  # where the design is stored; those past `size` are free
    # By slot.
    cost: Floats
    unreliability: Floats
    choice: Ints  # [slot, subsystem]
    x: Floats
    r: Floats


def new_archive(capacity: int, subsystems: int) -> Archive:
    log_cost, odds, log_failure, worth, cost, unreliability = np.zeros((6, capacity))
    x, r = np.zeros((2, capacity, subsystems))
    choice = np.zeros((capacity, subsystems), dtype=np.int64)
    size, slot = np.zeros(1, dtype=np.int64), np.arange(capacity)
    return Archive(size, log_cost, odds, log_failure, worth, slot, cost, unreliability, choice, x, r)


@inline
def rank_above(archive: Archive, log_cost: float) -> int:
    """How many designs cost at most this much."""
    low, count = 0, archive.size[0]
    while count > 256:  # a shorter stretch is counted sooner than halved, as counting has no branch to mispredict
        half = count >> 1
        low = low + half if archive.log_cost[low + half] <= log_cost else low
        count -= half
    stretch = archive.log_cost[low : low + count]
    for i in range(len(stretch)):
        low += stretch[i] <= log_cost
    return low


@inline
def first_within(archive: Archive, max_odds: float) -> int:
    """The rank of the cheapest design that is reliable enough, or else of the most reliable."""
    rank = 0
    while rank < archive.size[0] - 1 and archive.odds[rank] > max_odds:
        rank += 1
    return rank


@inline
def near(random: State, archive: Archive, rank: int, share: float) -> int:
    """A rank that is most often close to the given one, and at most a `share` of the archive away."""
    u = 2 * uniform(random) - 1
    return int(min(max(rank + int(u * u * u * share * archive.size[0] + 1.5 * u), 0), archive.size[0] - 1))


@inline
def admit(archive: Archive, log_cost: float, odds: float, log_failure: float) -> int:
    """Make room for a design, in place of those that it beats. Returns its slot, or -1 if it is beaten."""
    size, start = archive.size[0], rank_above(archive, log_cost)
    if start and archive.odds[start - 1] <= odds:
        return -1
    if start and archive.log_cost[start - 1] == log_cost:
        start -= 1
    end = start
    while end < size and archive.odds[end] >= odds:
        end += 1
    if end == start:
        free = archive.slot[size]
        _shift_up(archive.log_cost[start : size + 1])
        _shift_up(archive.odds[start : size + 1])
        _shift_up(archive.log_failure[start : size + 1])
        _shift_up(archive.slot[start : size + 1])
        archive.slot[start] = free
    elif end > start + 1:
        for rank in range(end, size):
            _move(archive, rank, rank - (end - start - 1))
    archive.size[0] = size + 1 - (end - start)
    archive.log_cost[start], archive.odds[start], archive.log_failure[start] = log_cost, odds, log_failure
    return int(archive.slot[start])


@inline
def _shift_up(values: Floats | Ints) -> None:
    for i in range(len(values) - 1, 0, -1):
        values[np.uint64(i)] = values[np.uint64(i - 1)]


@inline
def _move(archive: Archive, rank: int, to: int) -> None:
    archive.log_cost[to], archive.odds[to] = archive.log_cost[rank], archive.odds[rank]
    archive.log_failure[to] = archive.log_failure[rank]
    archive.slot[to], archive.slot[rank] = archive.slot[rank], archive.slot[to]


@routine
def thin(archive: Archive, max_odds: float) -> None:
    """Drop each design that adds less hypervolume than is typical, and less than both its neighbours.

    Of the designs below the window, only the nearest stays.
    """
    size, worth = archive.size[0], archive.worth
    start = first_within(archive, max_odds)
    for rank in range(start + 1, size - 1):
        height = archive.log_failure[rank - 1] - archive.log_failure[rank]
        worth[rank] = max(height, 0.0) * (archive.log_cost[rank + 1] - archive.log_cost[rank])
    inner, typical = worth[start + 1 : size - 1], 0.0
    for i in range(len(inner)):
        inner[i] = log(inner[i] + 1e-300)
    for i in range(len(inner)):
        typical += max(inner[i], -25.0) / len(inner)
    worth[: start + 1] = math.inf
    worth[size - 1] = math.inf
    kept = 0
    for rank in range(max(0, start - 1), size):
        if worth[rank] > typical + 0.5 or worth[rank] > worth[rank - 1] or worth[rank] >= worth[rank + 1]:
            _move(archive, rank, kept)
            kept += 1
    archive.size[0] = kept
