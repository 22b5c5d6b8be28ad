"""The solver that finds the complete front of a catalogue system. `proof.whole_front` does the work."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.pareto import staircase
from rrap_runner.model.problem import Problem, Task
from rrap_runner.proof.whole_front import WholeFront
from rrap_runner.solvers.protocol import WORK_PER_STEP, Solver, Step, work_per_evaluation


@dataclass(frozen=True)
class Exact(Solver):
    name: ClassVar = "exact"
    proves: ClassVar = True
    searches_reliabilities: ClassVar = False

    def check(self, problem: Problem) -> None:
        if problem.shape.sells_spreads:
            raise InputError(
                f"solver=exact cannot prove a front under fuzzy={problem.shape.name}, as spreads are continuous. "
                "Use solver=mopso."
            )
        if problem.sampled:
            raise InputError(
                f"solver=exact: {problem.sampled[0]} has too many useful mixes to list. Use solver=mopso, or lower the "
                "counts or limits."
            )

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        """Yield steps that count work as evaluations of equal length. Raise InputError if it would take too much."""
        front, unit, work, told = WholeFront(task), work_per_evaluation(task.tables), 0, -WORK_PER_STEP

        def found() -> EncodedDesigns:
            choice = front.choice
            r = np.zeros(choice.shape)
            designs = EncodedDesigns(choice, r, *objectives(task.tables, choice, r)[:2])
            return designs.take(staircase(designs.cost, designs.unreliability))

        for done in front.find():
            if (work := work + done) >= told + WORK_PER_STEP:
                told = work
                yield Step(work // unit, int(max(front.expected, work)) // unit + 1, found)
        yield Step(work // unit + 1, work // unit + 1, found)
