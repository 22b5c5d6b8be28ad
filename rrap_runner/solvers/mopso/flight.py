"""How particles start, move, mutate and keep their personal bests.

Each x follows the usual rule, with u1 and u2 drawn for each particle from [0, 1):

    v = inertia * v + c1 u1 (personal best - x) + c2 u2 (leader - x)

Options cannot be added up, so for them the three weights are the odds of whose option is taken, with its x.

Where modules, such as the trains of a plant, back each other up, money is best spent on few of them, and no step of one
subsystem leads from one such choice to another. So a particle may start from its leader, change a whole module, and
then fly alone for some cycles, in which the rest of its design adjusts before it is judged.
"""

import math

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.model.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, aim, near
from rrap_runner.solvers.mopso.state import (
    FLOOR_GOAL,
    NEVER,
    NEVER_WORKS,
    NO_MODULE,
    POSITION,
    Modules,
    Moves,
    SearchSpace,
    Swarm,
)
from rrap_runner.solvers.repair import below, fill_uniform, repair, uniform

_MODULE_CHANCE = 0.35  # that a particle which is not flying alone changes a whole module
_LONGEST_ALONE, _LONGEST_WITH_SLOPES = 7, 2  # cycles. With Newton steps a design adjusts sooner.
_STARTS_RESET = 0.3  # the chance that a module with siblings starts at the anchor design
_DONOR_REACH = 0.9  # a share of the archive
_FROM_BEST, _FROM_ARCHIVE, _RESET, _COPY = 0.05, 0.35, 0.65, 0.75  # running sums of chances. The rest is a swap.

_CHEAP_END, _COSTLY_END = 0.1, 0.11  # extra shares of the particles: the ends are what picks are made of
_LEADER_REACH, _LANDING_REACH = 0.08, 0.09  # shares of the archive, about the design next to the goal
_COSTLY_END_OF_STEPS = 0.4  # among catalogue parts, whose last row has to fill every limit at once
_MAX_SPEED = 2.0
_MUTATE, _MUTATE_AGAIN = 0.15, 0.3  # chances; the first is that at full mutation
_RESET_SHARE = 0.35  # the share of mutations that reset a subsystem to the anchor design
_END_REPEATS = 6  # how often each end is polished in a round of the goals

# The first positions.
_LEVEL_POWER = 0.8  # below 1, it leans to the upper part of each menu
_LAST_SHARE = 0.999  # of a menu
_LEAST_HEIGHT, _HEIGHT_RANGE = 0.3, 1.6  # of x above its bound
_DISORDER = 0.2  # how much the subsystems of one particle may differ
_GOAL_RANGE = 700  # max_cost over the lowest goal


@routine
def _mutate_module(tables: Tables, space: SearchSpace, swarm: Swarm, archive: Archive, lane: int) -> None:
    """Put a particle on its leader, and change one module: take another design's, reset it, or match a sibling."""
    modules, random = space.modules, swarm.random
    choice, x = swarm.candidates.choice[POSITION, :, lane], swarm.candidates.x[POSITION, :, lane]
    leader = archive.slot[swarm.leader[lane]]
    for i in range(len(choice)):
        choice[i], x[i], swarm.velocity[i, lane] = archive.choice[leader, i], archive.x[leader, i], 0.0
    module, move = below(random, len(modules.start)), uniform(random)
    siblings = modules.last_sibling[module] - modules.first_sibling[module]
    swarm.held[lane] = module if move < _RESET else NO_MODULE
    if move < _FROM_BEST:
        _take(modules, module, swarm.best_choice[:, lane], swarm.best_x[:, lane], choice, x)
    elif move < _FROM_ARCHIVE or not siblings:
        donor = archive.slot[near(random, archive, swarm.leader[lane], _DONOR_REACH)]
        _take(modules, module, archive.choice[donor], archive.x[donor], choice, x)
    elif move < _RESET:
        _reset_module(space, module, choice, x)
    else:
        sibling = modules.first_sibling[module] + below(random, siblings)
        sibling += sibling >= module
        _trade_levels(tables, modules, module, sibling, move >= _COPY, choice, x)
    swarm.alone[lane] = below(random, _LONGEST_WITH_SLOPES if space.searched else _LONGEST_ALONE) + 1


@routine
def _reset_some_modules(space: SearchSpace, swarm: Swarm, lane: int) -> None:
    """Reset some modules of a new particle to the anchor design, so that each gets a turn at being the strong one."""
    modules, choice, x = (
        space.modules,
        swarm.candidates.choice[POSITION, :, lane],
        swarm.candidates.x[POSITION, :, lane],
    )
    for module in range(len(modules.start)):
        siblings = modules.last_sibling[module] - modules.first_sibling[module]
        if siblings and uniform(swarm.random) < _STARTS_RESET:
            _reset_module(space, module, choice, x)


@inline
def _reset_module(space: SearchSpace, module: int, choice: Ints, x: Floats) -> None:
    for i in space.modules.members[space.modules.start[module] : space.modules.end[module]]:
        choice[i], x[i] = space.anchor[i], 0.0


@inline
def _take(modules: Modules, module: int, their_choice: Ints, their_x: Floats, choice: Ints, x: Floats) -> None:
    for i in modules.members[modules.start[module] : modules.end[module]]:
        choice[i], x[i] = their_choice[i], their_x[i]


@inline
def _trade_levels(
    tables: Tables, modules: Modules, module: int, sibling: int, both: bool, choice: Ints, x: Floats
) -> None:
    """Give a module the level of its sibling and, if `both`, the sibling the level of the module."""
    own, other = _level(tables, modules, module, choice, x), _level(tables, modules, sibling, choice, x)
    _set_level(tables, modules, module, other, choice, x)
    if both:
        _set_level(tables, modules, sibling, own, choice, x)


@inline
def _level(tables: Tables, modules: Modules, module: int, choice: Ints, x: Floats) -> tuple[float, float]:
    """Return a module's level: its mean place in its menus as a share, and its mean x, or -1 if none is searched."""
    members, share, height, searched = modules.members[modules.start[module] : modules.end[module]], 0.0, 0.0, 0
    for i in members:
        share += (choice[i] - tables.first[i] + 0.5) / (tables.first[i + 1] - tables.first[i])
        height, searched = height + (x[i] if tables.searched[i] else 0.0), searched + tables.searched[i]
    return share / len(members), height / searched if searched else -1.0


@inline
def _set_level(
    tables: Tables, modules: Modules, module: int, level: tuple[float, float], choice: Ints, x: Floats
) -> None:
    share, height = level
    for i in modules.members[modules.start[module] : modules.end[module]]:
        choice[i] = tables.first[i] + int(share * (tables.first[i + 1] - tables.first[i]))
        x[i] = x[i] if height < 0 else height


@routine
def hold_modules(space: SearchSpace, swarm: Swarm, moves: Moves) -> None:
    """Forbid exchanges in a module that was just replaced or reset, while the rest of the design adjusts to it."""
    modules, size = space.modules, len(swarm.velocity)
    for lane in range(len(swarm.held)):
        module = swarm.held[lane]
        if swarm.alone[lane] and module != NO_MODULE:
            for i in modules.members[modules.start[module] : modules.end[module]]:
                for move in range(i, len(moves.value), size):
                    moves.value[move, lane] = NEVER


@routine
def initialise(tables: Tables, space: SearchSpace, swarm: Swarm, used: Floats) -> None:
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
        _reset_some_modules(space, swarm, lane)
        swarm.goal[lane] = space.max_cost / _GOAL_RANGE ** (1 - lane / (lanes - 1)) if lane else FLOOR_GOAL
        swarm.best_log_cost[lane] = swarm.best_log_odds[lane] = math.inf
    repair(tables, space.anchor, choice, random, used)


@routine
def fly(tables: Tables, space: SearchSpace, swarm: Swarm, archive: Archive, mutation: float) -> None:
    """Move each particle towards its personal best and a leader from its own slice of the front, and mutate some."""
    choice, x, random = swarm.candidates.choice[POSITION], swarm.candidates.x[POSITION], swarm.random
    leader_choice, leader_x = swarm.candidates.choice[1], swarm.candidates.x[1]  # free until alternatives are proposed
    own_pull, social_pull, draw = swarm.scratch[:3]
    size, lanes = choice.shape
    costly_end = _COSTLY_END if space.searched else _COSTLY_END_OF_STEPS
    for lane in range(lanes):
        if swarm.alone[lane]:
            own_pull[lane] = social_pull[lane] = 0.0
            swarm.leader[lane] = min(swarm.leader[lane], archive.size[0] - 1)
            continue
        place = (lane + uniform(random)) / lanes * (1 + _CHEAP_END + costly_end) - _CHEAP_END
        nearest = aim(space, swarm, archive, lane, int(place * len(swarm.goals)))
        swarm.leader[lane] = near(random, archive, nearest, _LEADER_REACH)
        _fetch(archive, swarm.leader[lane], leader_choice, leader_x, lane)
        own_pull[lane], social_pull[lane] = space.c1 * uniform(random), space.c2 * uniform(random)
    if archive.log_odds[archive.size[0] - 1] > NEVER_WORKS:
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
        if len(space.modules.start) and uniform(random) < _MODULE_CHANCE:
            _mutate_module(tables, space, swarm, archive, lane)
            continue
        chance = _MUTATE * mutation
        while uniform(random) < chance:
            _mutate(tables, space, swarm, lane)
            chance = _MUTATE_AGAIN


@inline
def _mutate(tables: Tables, space: SearchSpace, swarm: Swarm, lane: int) -> None:
    """Make a move that slopes cannot find: reset a subsystem to the anchor design, or let two change places."""
    choice, x, first = swarm.candidates.choice[POSITION, :, lane], swarm.candidates.x[POSITION, :, lane], tables.first
    i, j = below(swarm.random, len(choice)), below(swarm.random, len(choice))
    if uniform(swarm.random) < _RESET_SHARE:
        choice[i], x[i] = space.anchor[i], 0.0
    else:
        shift = first[i] - first[j]
        choice[i], choice[j] = min(choice[j] + shift, first[i + 1] - 1), min(choice[i] - shift, first[j + 1] - 1)
        x[i], x[j] = x[j], x[i]


@routine
def land(space: SearchSpace, swarm: Swarm, archive: Archive) -> None:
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
def update_bests(swarm: Swarm) -> None:
    """Make each position the personal best if it dominates that, or by the toss of a coin if neither dominates."""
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
