"""How particles start, move and remember.

Each x follows the usual rule, with u1 and u2 drawn for each particle from [0, 1):

    v = inertia * v + c1 u1 (personal best - x) + c2 u2 (leader - x)

An option is no number to add to. So the three weights are the odds of whose option is taken, with its x.
"""

import math

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, near
from rrap_runner.solvers.mopso.goals import aim
from rrap_runner.solvers.mopso.handover import CHANCE, give_up_some, hand_over
from rrap_runner.solvers.mopso.state import FLOOR_GOAL, HOPELESS, POSITION, Space, Swarm
from rrap_runner.solvers.random import below, fill_uniform, uniform
from rrap_runner.solvers.repair import repair

_CHEAP_END, _DEAR_END = 0.1, 0.11  # extra shares of the particles: the ends are what picks are made of
_LEADER_REACH, _LANDING_REACH = 0.08, 0.09  # shares of the archive, about the design next to the goal
_DEAR_END_OF_STEPS = 0.4  # among catalogue parts, whose last row has to fill every limit at once
_MAX_SPEED = 2.0
_DISTURB, _DISTURB_AGAIN = 0.15, 0.3  # chances; the first is that at full mutation
_GIVE_UP = 0.35  # the share of disturbances that give a subsystem up
_END_REPEATS = 6  # how often each end is polished in a round of the goals

# The start.
_LEVEL_POWER = 0.8  # below 1, it leans to the upper part of each menu
_LAST_SHARE = 0.999  # of a menu
_LEAST_HEIGHT, _HEIGHT_RANGE = 0.3, 1.6  # of x above its bound
_DISORDER = 0.2  # how much the subsystems of one particle may differ
_GOAL_RANGE = 700  # max_cost over the lowest goal


@routine
def scatter(tables: Tables, space: Space, swarm: Swarm, used: Floats) -> None:
    """Start each particle at its own level of redundancy and reliability. The first is the design known to fit."""
    choice, x, random = swarm.candidates.choice[POSITION], swarm.candidates.x[POSITION], swarm.random
    size, lanes = choice.shape
    for lane in range(lanes):
        level = uniform(random) ** _LEVEL_POWER
        height = _LEAST_HEIGHT + _HEIGHT_RANGE * uniform(random)
        disorder = _DISORDER * uniform(random)
        for i in range(size):
            options = tables.first[i + 1] - tables.first[i]
            share = min(level * (1 + disorder * (2 * uniform(random) - 1)), _LAST_SHARE)
            option = choice[i, lane] = tables.first[i] + int(share * options) if lane else space.anchor[i]
            x[i, lane] = space.x_low[option] + (height + disorder * uniform(random) if lane else 0.0)
        give_up_some(space, swarm, lane)
        swarm.goal[lane] = space.max_cost / _GOAL_RANGE ** (1 - lane / (lanes - 1)) if lane else FLOOR_GOAL
        swarm.best_log_cost[lane] = swarm.best_log_odds[lane] = math.inf
    repair(tables, space.anchor, choice, random, used)


@routine
def fly(tables: Tables, space: Space, swarm: Swarm, archive: Archive, mutation: float) -> None:
    """Each particle looks after one slice of the front, and follows a leader from there."""
    choice, x, random = swarm.candidates.choice[POSITION], swarm.candidates.x[POSITION], swarm.random
    leader_choice, leader_x = swarm.candidates.choice[1], swarm.candidates.x[1]  # free until alternatives are proposed
    own_pull, social_pull, draw = swarm.scratch[:3]
    size, lanes = choice.shape
    dear_end = _DEAR_END if space.searched else _DEAR_END_OF_STEPS
    for lane in range(lanes):
        if swarm.alone[lane]:
            own_pull[lane] = social_pull[lane] = 0.0
            swarm.leader[lane] = min(swarm.leader[lane], archive.size[0] - 1)
            continue
        place = (lane + uniform(random)) / lanes * (1 + _CHEAP_END + dear_end) - _CHEAP_END
        nearest = aim(space, swarm, archive, lane, int(place * len(swarm.goals)))
        swarm.leader[lane] = near(random, archive, nearest, _LEADER_REACH)
        _fetch(archive, swarm.leader[lane], leader_choice, leader_x, lane)
        own_pull[lane], social_pull[lane] = space.c1 * uniform(random), space.c2 * uniform(random)
    if archive.log_odds[archive.size[0] - 1] > HOPELESS:
        return  # no leader is worth following yet
    for i in range(size):
        here, velocity, best, lead = x[i], swarm.velocity[i], swarm.best_x[i], leader_x[i]
        option, best_option, lead_option = choice[i], swarm.best_choice[i], leader_choice[i]
        fill_uniform(random, draw)
        for lane in range(lanes):
            own, social = own_pull[lane], social_pull[lane]
            at, mine, theirs = here[lane], best[lane], lead[lane]
            pulled = space.inertia * velocity[lane] + own * (mine - at) + social * (theirs - at)
            speed = min(max(pulled, -_MAX_SPEED), _MAX_SPEED)
            odds = draw[lane] * (space.inertia + own + social)
            held, remembered, shown = option[lane], best_option[lane], lead_option[lane]
            taken = shown if odds < social else remembered if odds < social + own else held
            here[lane] = at + speed if taken == held else theirs if odds < social else mine
            option[lane], velocity[lane] = taken, speed if taken == held else 0.0
    for lane in range(lanes):
        if swarm.alone[lane]:
            swarm.alone[lane] -= 1
            continue
        if len(space.modules.start) and uniform(random) < CHANCE:
            hand_over(tables, space, swarm, archive, lane)
            continue
        chance = _DISTURB * mutation
        while uniform(random) < chance:
            _disturb(tables, space, swarm, lane)
            chance = _DISTURB_AGAIN


@inline
def _disturb(tables: Tables, space: Space, swarm: Swarm, lane: int) -> None:
    """Moves that slopes cannot see: give a subsystem up, or let two change places."""
    choice, x, first = swarm.candidates.choice[POSITION, :, lane], swarm.candidates.x[POSITION, :, lane], tables.first
    i, j = below(swarm.random, len(choice)), below(swarm.random, len(choice))
    if uniform(swarm.random) < _GIVE_UP:
        choice[i], x[i] = space.anchor[i], 0.0
    else:
        shift = first[i] - first[j]
        choice[i], choice[j] = min(choice[j] + shift, first[i + 1] - 1), min(choice[i] - shift, first[j + 1] - 1)
        x[i], x[j] = x[j], x[i]


@routine
def land(space: Space, swarm: Swarm, archive: Archive) -> None:
    """Put the particles on designs of the archive near the next goals in turn, to polish those."""
    for lane in range(len(swarm.goal)):
        swarm.cursor[0] = (swarm.cursor[0] + 1) % (len(swarm.goals) + 2 * _END_REPEATS)
        nearest = aim(space, swarm, archive, lane, swarm.cursor[0] - _END_REPEATS)
        _fetch(
            archive,
            near(swarm.random, archive, nearest, _LANDING_REACH),
            swarm.candidates.choice[POSITION],
            swarm.candidates.x[POSITION],
            lane,
        )


@inline
def _fetch(archive: Archive, rank: int, choice: Ints, x: Floats, lane: int) -> None:
    slot = archive.slot[rank]
    for i in range(len(choice)):
        choice[i, lane], x[i, lane] = archive.choice[slot, i], archive.x[slot, i]


@routine
def remember(swarm: Swarm) -> None:
    """A position becomes the personal best if it beats it, or by the toss of a coin if neither is better."""
    choice, x = swarm.candidates.choice[POSITION], swarm.candidates.x[POSITION]
    for lane in range(len(swarm.goal)):
        cheaper, safer = (
            swarm.log_cost[lane] < swarm.best_log_cost[lane],
            swarm.log_odds[lane] < swarm.best_log_odds[lane],
        )
        if (cheaper and safer) or ((cheaper or safer) and uniform(swarm.random) < 0.5):
            swarm.best_log_cost[lane], swarm.best_log_odds[lane] = swarm.log_cost[lane], swarm.log_odds[lane]
            for i in range(len(choice)):
                swarm.best_choice[i, lane], swarm.best_x[i, lane] = choice[i, lane], x[i, lane]
