"""Our own search: a particle swarm whose particles take Newton steps and exchange options.

`loop` has the cycle, `newton` and `exchange` the mathematics, and docs/solvers.md an outline. The constants in this
package were set by trial, on the four reference problems and on 48 generated systems. None is derived.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import numpy as np

from rrap_runner.model.evaluator import EncodedDesigns, new_batch, new_scratch
from rrap_runner.model.parameters import parameter
from rrap_runner.model.problem import Problem, Task
from rrap_runner.solvers.mopso.archive import Archive, best_subset, new_archive
from rrap_runner.solvers.mopso.loop import advance
from rrap_runner.solvers.mopso.state import SearchSpace, new_space, new_swarm
from rrap_runner.solvers.protocol import (
    ARCHIVE,
    DEFAULT_ARCHIVE,
    EVALUATIONS,
    PARTICLES,
    PULL,
    Solver,
    Step,
    check_swarm_size,
    default_evaluations,
    next_pause,
)

_SHORTEST_STEP = 2_000  # evaluations between two pauses

# The search keeps more designs than it returns: they are its leaders, and the final choice is made among them.
_SPARES_PER_ROW, _EVALUATIONS_PER_SPARE = 3, 80
_FEWEST_SPARES, _MOST_SPARES = 50, 2_000


@dataclass(frozen=True)
class Mopso(Solver):
    name: ClassVar = "mopso"

    evaluations: int | None = parameter(None, EVALUATIONS)  # by default it grows with the system
    archive: int = parameter(DEFAULT_ARCHIVE, ARCHIVE)
    particles: int = parameter(32, PARTICLES)
    inertia: float = parameter(0.4, PULL)
    c1: float = parameter(0.2, PULL)
    c2: float = parameter(0.9, PULL)

    def check(self, problem: Problem) -> None:
        check_swarm_size(problem.tables, self.particles)

    def with_defaults(self, task: Task) -> Self:
        return replace(self, evaluations=self.evaluations or default_evaluations(task.tables))

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        assert self.evaluations
        task = task.with_limits_only()
        tables, particles = task.tables, min(self.particles, self.evaluations)
        budget = self.evaluations // particles * particles
        space = new_space(task, budget, self.inertia, self.c1, self.c2)
        swarm, moves = new_swarm(tables, particles, self.archive, seed)
        batch, scratch = new_batch(tables, particles), new_scratch(tables, particles)
        spares = min(_SPARES_PER_ROW * self.archive, budget // _EVALUATIONS_PER_SPARE, _MOST_SPARES)
        archive = new_archive(self.archive + max(_FEWEST_SPARES, spares), len(task.anchor))
        found = partial(_best_of, archive, space, self.archive)
        done = 0
        while done < budget:
            pause = next_pause(done, budget, tables, _SHORTEST_STEP)
            done = advance(tables, space, swarm, moves, batch, scratch, archive, done, pause)
            yield Step(done, budget, found)


def _best_of(archive: Archive, space: SearchSpace, count: int) -> EncodedDesigns:
    size = archive.size[0]
    ranks = slice(max(0, min(size - 1, np.count_nonzero(archive.log_odds[:size] > space.max_log_odds))), size)
    slots = archive.slot[ranks][best_subset(archive.log_cost[ranks], -archive.log_failure[ranks], count)]
    return EncodedDesigns(
        archive.choice[slots].T, archive.r[slots].T, archive.cost[slots], archive.unreliability[slots]
    )
