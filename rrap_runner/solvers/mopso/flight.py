"""How particles start, move and remember."""

import math

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, near
from rrap_runner.solvers.mopso.goals import aim
from rrap_runner.solvers.mopso.state import HOPELESS, Space, Swarm
from rrap_runner.solvers.random import below, fill_uniform, uniform
from rrap_runner.solvers.repair import repair

_CHEAP_END, _DEAR_END = 0.1, 0.11  # extra shares of the particles: the ends are what picks are made of


@routine
def scatter(tables: Tables, space: Space, swarm: Swarm, used: Floats) -> None:
    """Start each particle at its own level of redundancy and reliability. The first is the design known to fit."""
    choice, x, random = swarm.views.choice[0], swarm.views.x[0], swarm.random
    size, lanes = choice.shape
    for lane in range(lanes):
        level, height, disorder = uniform(random) ** 0.8, 0.3 + 1.6 * uniform(random), 0.2 * uniform(random)
        for i in range(size):
            options = tables.first[i + 1] - tables.first[i]
            share = min(level * (1 + disorder * (2 * uniform(random) - 1)), 0.999)
            option = choice[i, lane] = tables.first[i] + int(share * options) if lane else space.anchor[i]
            x[i, lane] = space.x_low[option] + (height + disorder * uniform(random) if lane else 0.0)
        swarm.goal[lane] = space.max_cost / 700 ** (1 - lane / (lanes - 1)) if lane else 0.0
        swarm.best_log_cost[lane] = swarm.best_odds[lane] = math.inf
    repair(tables, space.anchor, choice, random, used)


@routine
def fly(tables: Tables, space: Space, swarm: Swarm, archive: Archive, unrest: float) -> None:
    """Each particle looks after one slice of the front, and follows a leader from there."""
    choice, x, random = swarm.views.choice[0], swarm.views.x[0], swarm.random
    leader_choice, leader_x = swarm.views.choice[1], swarm.views.x[1]  # free until alternatives are proposed
    own_pull, social_pull, draw = swarm.rows[0], swarm.rows[1], swarm.rows[2]
    size, lanes = choice.shape
    for lane in range(lanes):
        place = (lane + uniform(random)) / lanes * (1 + _CHEAP_END + _DEAR_END) - _CHEAP_END
        nearest = aim(space, swarm, archive, lane, int(place * len(swarm.goals)))
        swarm.leader[lane] = near(random, archive, nearest, 0.08)
        _fetch(archive, swarm.leader[lane], leader_choice, leader_x, lane)
        own_pull[lane], social_pull[lane] = space.c1 * uniform(random), space.c2 * uniform(random)
    if archive.odds[archive.size[0] - 1] > HOPELESS:
        return  # no leader is worth following yet
    for i in range(size):
        here, velocity, best, lead = x[i], swarm.velocity[i], swarm.best_x[i], leader_x[i]
        option, best_option, lead_option = choice[i], swarm.best_choice[i], leader_choice[i]
        fill_uniform(random, draw)
        for lane in range(lanes):
            own, social = own_pull[lane], social_pull[lane]
            at, mine, theirs = here[lane], best[lane], lead[lane]
            pace = min(max(space.inertia * velocity[lane] + own * (mine - at) + social * (theirs - at), -2.0), 2.0)
            # An option is no number to add to: the three pulls are the odds of whose option is taken, with its x.
            odds = draw[lane] * (space.inertia + own + social)
            held, remembered, shown = option[lane], best_option[lane], lead_option[lane]
            taken = shown if odds < social else remembered if odds < social + own else held
            here[lane] = at + pace if taken == held else theirs if odds < social else mine
            option[lane], velocity[lane] = taken, pace if taken == held else 0.0
    for lane in range(lanes):
        chance = 0.15 * unrest
        while uniform(random) < chance:
            _disturb(tables, space, swarm, lane)
            chance = 0.3


@inline
def _disturb(tables: Tables, space: Space, swarm: Swarm, lane: int) -> None:
    """Moves that slopes cannot see: give a subsystem up, or let two change places."""
    choice, x, first = swarm.views.choice[0, :, lane], swarm.views.x[0, :, lane], tables.first
    i, j = below(swarm.random, len(choice)), below(swarm.random, len(choice))
    if uniform(swarm.random) < 0.35:
        choice[i], x[i] = space.anchor[i], 0.0
    else:
        shift = first[i] - first[j]
        choice[i], choice[j] = min(choice[j] + shift, first[i + 1] - 1), min(choice[i] - shift, first[j + 1] - 1)
        x[i], x[j] = x[j], x[i]


@routine
def land(space: Space, swarm: Swarm, archive: Archive) -> None:
    """Put the particles on designs of the archive near the next goals in turn, to polish those."""
    repeats = 6  # of each end, in a round of the goals
    for lane in range(len(swarm.goal)):
        swarm.cursor[0] = (swarm.cursor[0] + 1) % (len(swarm.goals) + 2 * repeats)
        nearest = aim(space, swarm, archive, lane, swarm.cursor[0] - repeats)
        _fetch(archive, near(swarm.random, archive, nearest, 0.09), swarm.views.choice[0], swarm.views.x[0], lane)


@inline
def _fetch(archive: Archive, rank: int, choice: Ints, x: Floats, lane: int) -> None:
    slot = archive.slot[rank]
    for i in range(len(choice)):
        choice[i, lane], x[i, lane] = archive.choice[slot, i], archive.x[slot, i]


@routine
def remember(swarm: Swarm) -> None:
    """A position becomes the personal best if it beats it, or by the toss of a coin if neither is better."""
    choice, x = swarm.views.choice[0], swarm.views.x[0]
    for lane in range(len(swarm.goal)):
        cheaper, safer = swarm.log_cost[lane] < swarm.best_log_cost[lane], swarm.odds[lane] < swarm.best_odds[lane]
        if (cheaper and safer) or ((cheaper or safer) and uniform(swarm.random) < 0.5):
            swarm.best_log_cost[lane], swarm.best_odds[lane] = swarm.log_cost[lane], swarm.odds[lane]
            for i in range(len(choice)):
                swarm.best_choice[i, lane], swarm.best_x[i, lane] = choice[i, lane], x[i, lane]
