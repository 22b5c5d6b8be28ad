"""The swarm's cycle, and how the budget is shared between exploring and polishing."""

from rrap_runner.jit import kernel
from rrap_runner.model.compiled.kernel import Batch, Scratch
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.alternatives import list_moves, propose
from rrap_runner.solvers.mopso.archive import Archive
from rrap_runner.solvers.mopso.exchange import exchange
from rrap_runner.solvers.mopso.flight import fly, land, remember, scatter
from rrap_runner.solvers.mopso.goals import place_goals
from rrap_runner.solvers.mopso.measure import assess, probe, survey
from rrap_runner.solvers.mopso.refine import find_price, step
from rrap_runner.solvers.mopso.state import Exchange, Space, Swarm

# Powers of the mean cut size that divide a Newton step. A short step settles the stiff directions, after which a long
# one can cross the soft ones.
_SHORT, _PLAIN, _LONG = 0.4, 0.0, -1.0
_POLISH_SHARE = 0.3


@kernel
def advance(
    tables: Tables,
    space: Space,
    swarm: Swarm,
    room: Exchange,
    batch: Batch,
    scratch: Scratch,
    archive: Archive,
    done: int,
    pause: int,
) -> int:
    """Run whole cycles until `pause` evaluations are done, and return their number."""
    lanes, views, searched = len(batch.cost), len(swarm.views.x), space.searched
    cycle = lanes * (3 + 4 * searched + (views - 1) * (1 + searched))
    reserve = _POLISH_SHARE * space.budget * searched
    while done < pause:
        left = (space.budget - done) // lanes
        starting = archive.size[0] == 0
        exploring = not starting and done + cycle + reserve <= space.budget
        unrest = done / (done + 3000 * len(tables.stride))  # random moves pay once the easy gains are made
        if starting:
            scatter(tables, space, swarm, room.slack[:-1, 0])
        else:
            place_goals(space, swarm, archive)
            if exploring or not searched or left < 3:
                fly(tables, space, swarm, archive, unrest)
            else:
                land(space, swarm, archive)
        thorough = not (starting or exploring) and reserve > 60 * len(swarm.goals)
        for k in range(min(3 if thorough else 2 if starting else 1, (left - 1) // 2) * searched):
            # A position that was just taken from the archive need not be offered to it.
            done += survey(tables, space, swarm, batch, scratch, archive, starting or exploring or k > 0)
            step(tables, space, swarm, (_SHORT, _LONG, _PLAIN)[k] if thorough else _PLAIN)
        if exploring:
            done += survey(tables, space, swarm, batch, scratch, archive, exploring)
            if searched:
                find_price(tables, space, swarm, _SHORT)
            for view in range(1, views):
                propose(tables, swarm, archive, view)
                done += probe(tables, space, swarm, batch, scratch, view)
            list_moves(tables, space, swarm, room, archive)
            exchange(swarm, room, unrest)
            if searched:
                step(tables, space, swarm, _SHORT)
                done += survey(tables, space, swarm, batch, scratch, archive, exploring)
                step(tables, space, swarm, _LONG)
        done += assess(tables, space, swarm, batch, scratch, archive)
        remember(swarm)
    return done
