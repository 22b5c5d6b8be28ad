"""Moves of whole modules, such as the trains of a plant.

Where trains back each other up, money is best spent on few of them, and no step of one subsystem leads from one such
choice to another. So a particle may start from its leader, change a whole module, and then fly alone for some cycles:
the change has to be worked out before it is judged.
"""

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, near
from rrap_runner.solvers.mopso.state import NEVER, NO_MODULE, POSITION, Modules, Moves, Space, Swarm
from rrap_runner.solvers.random import below, uniform

CHANCE = 0.35  # for a particle that is not flying alone
_LONGEST_ALONE, _LONGEST_WITH_SLOPES = 7, 2  # cycles. Newton steps work a change out sooner.
_ABSENT = 0.3  # the chance that a module with rivals starts given up
_DONOR_REACH = 0.9  # a share of the archive
_FROM_BEST, _FROM_ARCHIVE, _GIVE_UP, _COPY = 0.05, 0.35, 0.65, 0.75  # running sums of chances. The rest is a swap.


@routine
def hand_over(tables: Tables, space: Space, swarm: Swarm, archive: Archive, lane: int) -> None:
    modules, random = space.modules, swarm.random
    choice, x = swarm.candidates.choice[POSITION, :, lane], swarm.candidates.x[POSITION, :, lane]
    leader = archive.slot[swarm.leader[lane]]
    for i in range(len(choice)):
        choice[i], x[i], swarm.velocity[i, lane] = archive.choice[leader, i], archive.x[leader, i], 0.0
    module, move = below(random, len(modules.start)), uniform(random)
    rivals = modules.last_rival[module] - modules.first_rival[module]
    swarm.held[lane] = module if move < _GIVE_UP else NO_MODULE
    if move < _FROM_BEST:
        _take(modules, module, swarm.best_choice[:, lane], swarm.best_x[:, lane], choice, x)
    elif move < _FROM_ARCHIVE or not rivals:
        donor = archive.slot[near(random, archive, swarm.leader[lane], _DONOR_REACH)]
        _take(modules, module, archive.choice[donor], archive.x[donor], choice, x)
    elif move < _GIVE_UP:
        _give_up(space, module, choice, x)
    else:
        rival = modules.first_rival[module] + below(random, rivals)
        rival += rival >= module
        _trade_levels(tables, modules, module, rival, move >= _COPY, choice, x)
    swarm.alone[lane] = below(random, _LONGEST_WITH_SLOPES if space.searched else _LONGEST_ALONE) + 1


@routine
def give_up_some(space: Space, swarm: Swarm, lane: int) -> None:
    """At the start, so that each module gets its turn at being the strong one."""
    modules, choice, x = (
        space.modules,
        swarm.candidates.choice[POSITION, :, lane],
        swarm.candidates.x[POSITION, :, lane],
    )
    for module in range(len(modules.start)):
        rivals = modules.last_rival[module] - modules.first_rival[module]
        if rivals and uniform(swarm.random) < _ABSENT:
            _give_up(space, module, choice, x)


@inline
def _give_up(space: Space, module: int, choice: Ints, x: Floats) -> None:
    for i in space.modules.members[space.modules.start[module] : space.modules.end[module]]:
        choice[i], x[i] = space.anchor[i], 0.0


@inline
def _take(modules: Modules, module: int, their_choice: Ints, their_x: Floats, choice: Ints, x: Floats) -> None:
    for i in modules.members[modules.start[module] : modules.end[module]]:
        choice[i], x[i] = their_choice[i], their_x[i]


@inline
def _trade_levels(
    tables: Tables, modules: Modules, module: int, rival: int, both: bool, choice: Ints, x: Floats
) -> None:
    """The module goes as far up its menus as its rival is, and if `both`, the rival takes the module's level."""
    own, other = _level(tables, modules, module, choice, x), _level(tables, modules, rival, choice, x)
    _set_level(tables, modules, module, other, choice, x)
    if both:
        _set_level(tables, modules, rival, own, choice, x)


@inline
def _level(tables: Tables, modules: Modules, module: int, choice: Ints, x: Floats) -> tuple[float, float]:
    """The mean share of the menus, and the mean x."""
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
def hold_modules(space: Space, swarm: Swarm, moves: Moves) -> None:
    """While the rest of a design adjusts to a module that was handed over or given up, no exchange undoes that."""
    modules, size = space.modules, len(swarm.velocity)
    for lane in range(len(swarm.held)):
        module = swarm.held[lane]
        if swarm.alone[lane] and module != NO_MODULE:
            for i in modules.members[modules.start[module] : modules.end[module]]:
                for move in range(i, len(moves.value), size):
                    moves.value[move, lane] = NEVER
