"""A solver: designs at random."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.parameters import Whole, parameter
from rrap_runner.model.problem import Task
from rrap_runner.solvers.protocol import Solver, Step


@dataclass(frozen=True)
class Sampler(Solver):
    name: ClassVar = "sampler"

    draws: int = parameter(100, Whole(10_000))

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        tables, random = task.tables, np.random.default_rng(seed)
        choice = random.integers(tables.first[:-1], tables.first[1:], (self.draws, len(task.anchor))).T
        choice = choice[:, (tables.usage(choice) <= tables.limits).all(axis=1)]
        r = random.uniform(tables.r_low[choice], tables.r_high[choice])
        cost, unreliability, _ = objectives(tables, choice, r)
        yield Step(self.draws, self.draws, lambda: EncodedDesigns(choice, r, cost, unreliability))
