"""Our own particle swarm. docs/solvers.md explains the method."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rrap_runner.model.compiled.kernel import new_batch, new_scratch
from rrap_runner.model.problem import Task
from rrap_runner.solvers.mopso.archive import Archive, new_archive
from rrap_runner.solvers.mopso.loop import advance
from rrap_runner.solvers.mopso.selection import best_subset
from rrap_runner.solvers.mopso.state import Space, counts_only, new_space, new_swarm
from rrap_runner.solvers.options import Settled, SolverOptions
from rrap_runner.solvers.search import Found, Step, next_pause, work_per_evaluation


def defaults(task: Task) -> SolverOptions:
    size, parts = len(task.anchor), int(np.diff(task.tables.first)[~task.tables.searched()].sum())
    evaluations = (16_000 * min(size, 15) + 400 * size) * (1 if counts_only(task.tables) else 2) + 400 * min(
        parts, 1000
    )
    affordable = max(30_000, 50_000_000_000 // work_per_evaluation(task.tables))  # binds on huge diagrams alone
    return SolverOptions("mopso", min(evaluations, affordable), archive=100, particles=32, inertia=0.4, c1=0.2, c2=0.9)


def search(task: Task, options: Settled, seed: int) -> Iterator[Step]:
    tables, particles = task.tables, min(options.particles, options.evaluations)
    budget = options.evaluations // particles * particles
    space = new_space(task, options, budget)
    swarm, room = new_swarm(tables, particles, options.archive, seed)
    batch, scratch = new_batch(tables, particles), new_scratch(tables, particles)
    # The search keeps more designs than it returns: they are its leaders, and the final choice is made among them.
    spare = max(50, min(3 * options.archive, budget // 80, 2000))
    archive = new_archive(options.archive + spare, len(task.anchor))
    found = partial(_best_of, archive, space, options.archive)
    done = 0
    while done < budget:
        done = advance(
            tables, space, swarm, room, batch, scratch, archive, done, next_pause(done, budget, tables, 2000)
        )
        yield Step(done, budget, found)


def _best_of(archive: Archive, space: Space, count: int) -> Found:
    size = archive.size[0]
    ranks = slice(max(0, min(size - 1, np.count_nonzero(archive.odds[:size] > space.max_odds))), size)
    slots = archive.slot[ranks][best_subset(archive.log_cost[ranks], -archive.log_failure[ranks], count)]
    return Found(archive.choice[slots].T, archive.r[slots].T, archive.cost[slots], archive.unreliability[slots])
