"""The two passes of the dynamic programme, which seeks the least total of priced needs and priced hazard.

A start is a choice for the items before some level. All that matters of it is its state: its total so far, and the
chance of each of the level's nodes in each scenario, given that the system has not failed. An ending is a choice for
the other items.

The forward pass carries the states from level to level, and keeps their number down by replacing each cluster of them
with its ideal state, which has the least of each figure. The chance that this takes away goes to the first node of the
best scenario, from which no ending fails more often than from any other. So an ideal state is at least as good as each
of its members, whatever the ending, and the least total at the last level is a lower bound.

The backward pass finds good endings for those states, which gives designs. The endings also show the next forward pass
which clusters to split. They decide how tight its bound is, and never whether it holds.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import by_reference, inline, kernel, routine
from rrap_runner.jit.vector_math import copy, least_of

TOTAL = 0
"""The figure of a state or ending that is its total. The first node's chance needs no place: it is all the rest."""

_SUREST = 1 - 1e-6  # a higher chance to fail at one level is lowered to this
_SMALL = 1e-5  # below this chance, three terms give its hazard to the last digit
_CAUTION = 4.0  # a cluster is split early if it loses much, even while others have lower totals
_STATE_WORK, _POINT_WORK, _CLUSTER_WORK, _PER_UNIT = 50, 3, 140, 6  # measured; the last is vector products per unit


@by_reference
class Programme(NamedTuple):
    """A system at some prices. A level has a figure for each of its nodes in each scenario, node by node."""

    figures: Ints  # by level, and one more for the end
    if_up: Ints  # [level, figure]: the next level's figure. Past those comes a figure for failure in each scenario.
    if_down: Ints
    first: Ints  # by level: where its item's points start, and one more to end the last
    price: Floats  # by point
    failure: Floats  # [scenario, point]
    hazard_price: float


@by_reference
class States(NamedTuple):
    figures: Floats  # [level, state, figure]
    sizes: Ints  # by level


@by_reference
class Endings(NamedTuple):
    """Each ending takes a point, and goes on with an ending of the next level."""

    figures: Floats  # [level, figure, ending]: the total from the first node, and each other's added chance to fail
    sizes: Ints  # by level
    point: Ints  # [level, ending]
    onward: Ints


@by_reference
class Scratch(NamedTuple):
    grown: Floats  # [figure, place]: each state with each point, cluster by cluster
    start: Ints  # by cluster: its places
    end: Ints
    rank: Floats  # by cluster: the one with the least is split next
    split_by: Ints
    split_at: Floats
    moved: Floats  # [up or down, figure]: a state's chances at the next level
    slopes: Floats  # by figure
    values: Floats  # by place or by ending
    rises: Floats  # [scenario + 1, ending]


def new_scratch(programme: Programme, states: int, endings: int) -> Scratch:
    scenarios, places = len(programme.failure), states * int(np.diff(programme.first).max())
    figures = int(programme.figures.max()) + scenarios
    start, end, split_by = np.empty((3, states), dtype=np.int64)
    rank, split_at = np.empty((2, states))
    grown, moved, rises = np.empty((figures, places)), np.empty((2, figures)), np.empty((scenarios + 1, endings))
    slopes, values = np.empty(figures), np.empty(max(places, endings))
    return Scratch(grown, start, end, rank, split_by, split_at, moved, slopes, values, rises)


@routine
def _move(programme: Programme, level: int, state: Floats, scratch: Scratch) -> None:
    """Set `scratch.moved` to where a state's chances go if the level's item is up, and if it is down."""
    up, down, rest = scratch.moved[0], scratch.moved[1], 1.0
    for f in range(len(up)):
        up[f] = down[f] = 0.0
    for f in range(programme.figures[level] - 1, -1, -1):
        chance = state[f] if f else max(rest, 0.0)
        rest -= chance
        up[programme.if_up[level, f]] += chance
        down[programme.if_down[level, f]] += chance


@inline
def _about_hazard(chance: float) -> float:
    return chance / (1 - 0.5 * chance)


@routine
def _best_ending(programme: Programme, endings: Endings, level: int, state: Floats, values: Floats) -> int:
    """Return the best ending for a state, and leave about what each ending adds to its total in `values`."""
    own, figures = values[: endings.sizes[level]], endings.figures[level]
    for at in range(len(own)):
        own[at] = 0.0
    for f in range(1, programme.figures[level]):
        chance, added = state[f], figures[f]
        for at in range(len(own)):
            own[at] += chance * added[at]
    totals = figures[TOTAL]
    for at in range(len(own)):
        own[at] = totals[at] + programme.hazard_price * _about_hazard(own[at])
    return _place_of_least(own)


@routine
def _place_of_least(values: Floats) -> int:
    least, at = least_of(values), 0
    while values[at] > least:
        at += 1
    return at


@kernel
def forward(programme: Programme, endings: Endings, states: States, scratch: Scratch) -> int:
    """Fill each level of `states` from the one before it, and return the work done."""
    work = 0
    for level in range(1, len(states.sizes)):
        figures, ideals = programme.figures[level], states.figures[level]
        scratch.start[0], scratch.end[0] = 0, _grow(programme, states, level - 1, scratch)
        work += _STATE_WORK * states.sizes[level - 1] + scratch.end[0] * (_POINT_WORK + figures)
        work += _judge(programme, endings, level, 0, ideals[0], scratch)
        clusters = 1
        while clusters < len(ideals):
            cluster = _place_of_least(scratch.rank[:clusters])
            if scratch.rank[cluster] == np.inf:
                break
            _split(scratch, figures, cluster, clusters)
            for half in cluster, clusters:
                work += _judge(programme, endings, level, half, ideals[half], scratch) + clusters // _PER_UNIT
            clusters += 1
        states.sizes[level] = clusters
    return work


@routine
def _grow(programme: Programme, states: States, level: int, scratch: Scratch) -> int:
    """Put each state of a level with each point of its item into `scratch.grown`, and return their number."""
    first, size = programme.first[level], programme.first[level + 1] - programme.first[level]
    figures, scenarios = programme.figures[level + 1], len(programme.failure)
    fails = scratch.values[:size]
    for k in range(states.sizes[level]):
        state = states.figures[level, k]
        _move(programme, level, state, scratch)
        for at in range(size):
            fails[at] = 0.0
        for s in range(scenarios):
            up, down, q = scratch.moved[0, figures + s], scratch.moved[1, figures + s], programme.failure[s, first:]
            for at in range(size):
                fails[at] = min(fails[at] + (1 - q[at]) * up + q[at] * down, _SUREST)
        totals = scratch.grown[TOTAL, k * size :]
        for at in range(size):
            chance = fails[at]
            hazard = chance * (1 + chance * (1 / 2 + chance / 3)) if chance < _SMALL else -math.log1p(-chance)
            totals[at] = state[TOTAL] + programme.price[first + at] + programme.hazard_price * hazard
            fails[at] = 1 / (1 - chance)
        for f in range(1, figures):
            up, down, q = scratch.moved[0, f], scratch.moved[1, f], programme.failure[f % scenarios, first:]
            chances = scratch.grown[f, k * size :]
            for at in range(size):
                chances[at] = ((1 - q[at]) * up + q[at] * down) * fails[at]
    return int(states.sizes[level] * size)


@routine
def _judge(programme: Programme, endings: Endings, level: int, cluster: int, ideal: Floats, scratch: Scratch) -> int:
    """Set a cluster's ideal state and rank, and return the work done.

    It is to be split halfway from its ideal state to its best member, in the figure that loses most between the two.
    """
    start, end, figures = scratch.start[cluster], scratch.end[cluster], programme.figures[level]
    for f in range(figures):
        ideal[f] = least_of(scratch.grown[f, start:end])
    ending = _best_ending(programme, endings, level, ideal, scratch.values)
    total, losses = ideal[TOTAL] + scratch.values[ending], scratch.values[: end - start]
    for at in range(len(losses)):
        losses[at] = 0.0
    for f in range(figures):
        slope = scratch.slopes[f] = programme.hazard_price * endings.figures[level, f, ending] if f else 1.0
        least, own = ideal[f], scratch.grown[f, start:end]
        for at in range(len(losses)):
            losses[at] += slope * (own[at] - least)
    best, most = _place_of_least(losses), -np.inf
    scratch.rank[cluster] = np.inf  # if a member is ideal
    for f in range(figures):
        excess = scratch.grown[f, start + best] - ideal[f]
        if excess > 0 and scratch.slopes[f] * excess > most:
            most, scratch.rank[cluster] = scratch.slopes[f] * excess, total - _CAUTION * losses[best]
            scratch.split_by[cluster], scratch.split_at[cluster] = f, ideal[f] + excess / 2
    products = figures * (endings.sizes[level] + 3 * len(losses))
    return int(_CLUSTER_WORK + _POINT_WORK * len(losses) + products // _PER_UNIT)


@routine
def _split(scratch: Scratch, figures: int, cluster: int, new: int) -> None:
    """Move the members of a cluster that lie above its split into a new one. Neither is left empty."""
    start, end, grown = scratch.start[cluster], scratch.end[cluster], scratch.grown
    keys, at = grown[scratch.split_by[cluster]], scratch.split_at[cluster]
    low, high = start, end - 1
    while low <= high:
        if keys[low] <= at:
            low += 1
        elif keys[high] > at:
            high -= 1
        else:
            for f in range(figures):
                grown[f, low], grown[f, high] = grown[f, high], grown[f, low]
    scratch.end[cluster] = scratch.start[new] = min(low, end - 1)
    scratch.end[new] = end


@kernel
def backward(programme: Programme, endings: Endings, states: States, scratch: Scratch, gain: float) -> int:
    """Add the best ending for each state, if it beats the known ones by `gain`. Return the work done."""
    work, scenarios = 0, len(programme.failure)
    for level in range(len(states.sizes) - 2, -1, -1):
        points, figures = programme.first[level + 1] - programme.first[level], programme.figures[level]
        for k in range(states.sizes[level]):
            if endings.sizes[level] == endings.point.shape[1]:
                break
            state, new = states.figures[level, k], endings.sizes[level]
            _move(programme, level, state, scratch)
            _choose_ending(programme, endings, level, scratch)
            _set_figures(programme, endings, level)
            endings.sizes[level] += 1
            _best_ending(programme, endings, level, state, scratch.values)
            if new and scratch.values[new] >= least_of(scratch.values[:new]) - gain:
                endings.sizes[level] -= 1
            products = figures * new + endings.sizes[level + 1] * (2 * figures + (scenarios + 3) * points)
            work += 3 * _STATE_WORK + _POINT_WORK * (2 + scenarios) * points + products // _PER_UNIT
    return work


@routine
def _choose_ending(programme: Programme, endings: Endings, level: int, scratch: Scratch) -> None:
    """Put the best point and onward ending for `scratch.moved` after the last ending of a level."""
    figures, scenarios = programme.figures[level + 1], len(programme.failure)
    count, onward, new = endings.sizes[level + 1], endings.figures[level + 1], endings.sizes[level]
    always, values = scratch.rises[scenarios, :count], scratch.values[:count]
    for s in range(scenarios + 1):
        for at in range(count):
            scratch.rises[s, at] = 0.0
    for f in range(1, figures + scenarios):
        up, down, rises = scratch.moved[0, f], scratch.moved[1, f], scratch.rises[f % scenarios]
        for at in range(count):
            fails = onward[f, at] if f < figures else 1.0
            always[at] += up * fails
            rises[at] += (down - up) * fails
    best, totals = np.inf, onward[TOTAL]
    for point in range(programme.first[level], programme.first[level + 1]):
        copy(always, values)
        for s in range(scenarios):
            q, rises = programme.failure[s, point], scratch.rises[s]
            for at in range(count):
                values[at] += q * rises[at]
        for at in range(count):
            values[at] = totals[at] + programme.hazard_price * _about_hazard(values[at])
        total = programme.price[point] + least_of(values)
        if total < best:
            best, endings.point[level, new], endings.onward[level, new] = total, point, _place_of_least(values)


@routine
def _set_figures(programme: Programme, endings: Endings, level: int) -> None:
    """Set the figures of the ending after a level's last, from its point and its onward ending."""
    new, figures, own = endings.sizes[level], programme.figures[level + 1], 0.0
    point, onward = endings.point[level, new], endings.figures[level + 1, :, endings.onward[level, new]]
    for f in range(programme.figures[level]):
        q, fails = programme.failure[f % len(programme.failure), point], 0.0
        for to, chance in ((programme.if_up[level, f], 1 - q), (programme.if_down[level, f], q)):
            fails += chance * (1.0 if to >= figures else onward[to] if to else 0.0)
        own = own if f else min(fails, _SUREST)
        endings.figures[level, f, new] = (fails - own) / (1 - own)
    total = onward[TOTAL] + programme.price[point] - programme.hazard_price * math.log1p(-own)
    endings.figures[level, TOTAL, new] = total


@kernel
def on_hull(level: Ints, price: Floats, hazard: Floats, kept: Ints) -> int:
    """Fill `kept` with the points that can have the least total, and return their number.

    The points come by level, and then by price. With the other items fixed, the system's hazard is concave in an
    item's hazards [point, scenario]. So a point is of no use if a mix of two others has its price and no more hazard.
    """
    count = first = 0
    for point in range(len(price)):
        first = count if point and level[point] != level[point - 1] else first
        if count > first and _is_matched(hazard, point, kept[count - 1], 1.0, kept[count - 1], 0.0):
            continue
        while count - first > 1:
            cheap, middle = kept[count - 2], kept[count - 1]
            below, above = price[middle] - price[cheap], price[point] - price[middle]
            if below + above == 0 or not _is_matched(hazard, middle, cheap, above, point, below):
                break
            count -= 1
        kept[count] = point
        count += 1
    return count


@inline
def _is_matched(hazard: Floats, point: int, one: int, share: float, other: int, other_share: float) -> bool:
    matched = True
    for s in range(hazard.shape[1]):
        matched &= share * hazard[one, s] + other_share * hazard[other, s] <= (share + other_share) * hazard[point, s]
    return matched
