"""The swarm's cycle, and how the budget is shared between exploring and polishing."""

from rrap_runner.jit import kernel
from rrap_runner.model.evaluator import Batch, Scratch
from rrap_runner.model.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, place_goals
from rrap_runner.solvers.mopso.exchange import exchange, list_moves, propose
from rrap_runner.solvers.mopso.flight import fly, hold_modules, initialise, land, update_bests
from rrap_runner.solvers.mopso.newton import evaluate, evaluate_candidate, find_multiplier, linearise, newton_step
from rrap_runner.solvers.mopso.state import Moves, SearchSpace, Swarm

# The powers p of `newton`. A short step settles the stiff directions, after which a long one can cross the soft ones.
_SHORT, _PLAIN, _LONG = 0.4, 0.0, -1.0
_POLISH_SHARE = 0.3  # of the budget, at its end
_THOROUGH = 60  # with more evaluations than this for each goal, polishing takes all three steps
_HALF_MUTATION = 3000  # evaluations for each subsystem. Random moves pay once the easy gains are made.


@kernel
def advance(
    tables: Tables,
    space: SearchSpace,
    swarm: Swarm,
    moves: Moves,
    batch: Batch,
    scratch: Scratch,
    archive: Archive,
    done: int,
    pause: int,
) -> int:
    """Run whole cycles until `pause` evaluations are done, and return their number."""
    lanes, candidates, searched = len(batch.cost), len(swarm.candidates.x), space.searched
    linearisations = 1 + 2 * searched  # in a cycle that explores. An evaluation with slopes counts twice.
    cycle = lanes * (2 * linearisations + (candidates - 1) * (1 + searched) + 1)
    reserve = _POLISH_SHARE * space.budget * searched
    while done < pause:
        affordable = ((space.budget - done) // lanes - 1) // 2  # evaluations with slopes, beside the last plain one
        starting = archive.size[0] == 0
        exploring = not starting and done + cycle + reserve <= space.budget
        mutation = done / (done + _HALF_MUTATION * len(tables.searched))

        # 1. Move.
        if starting:
            initialise(tables, space, swarm, moves.slack[:-1, 0])
        else:
            place_goals(space, swarm, archive)
            if exploring or not searched or not affordable:
                fly(tables, space, swarm, archive, mutation)
            else:
                land(space, swarm, archive)

        # 2. Refine the reliabilities.
        thorough = not (starting or exploring) and reserve > _THOROUGH * len(swarm.goals)
        for k in range(min(3 if thorough else 2 if starting else 1, affordable) * searched):
            # A position that was just taken from the archive need not be offered to it.
            done += linearise(tables, space, swarm, batch, scratch, archive, starting or exploring or k > 0)
            newton_step(tables, space, swarm, (_SHORT, _LONG, _PLAIN)[k] if thorough else _PLAIN)

        # 3. Exchange options, and refine again.
        if exploring:
            done += linearise(tables, space, swarm, batch, scratch, archive, exploring)
            if searched:
                find_multiplier(tables, space, swarm, _SHORT)
            for candidate in range(1, candidates):
                propose(tables, swarm, archive, candidate)
                done += evaluate_candidate(tables, space, swarm, batch, scratch, candidate)
            list_moves(tables, space, swarm, moves, archive)
            hold_modules(space, swarm, moves)
            exchange(tables, swarm, moves, mutation)
            if searched:
                newton_step(tables, space, swarm, _SHORT)
                done += linearise(tables, space, swarm, batch, scratch, archive, exploring)
                newton_step(tables, space, swarm, _LONG)

        # 4. Update the archive and the personal bests.
        done += evaluate(tables, space, swarm, batch, scratch, archive)
        update_bests(swarm)
    return done
