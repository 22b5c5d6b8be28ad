"""A user's function `search(evaluator, seed)` as a solver. Its front is that of all the designs that it evaluates."""

import inspect
import random
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rrap_runner.errors import InputError
from rrap_runner.model.parameters import parameter
from rrap_runner.model.problem import Problem, Task
from rrap_runner.own_code import OwnFunction, own_line
from rrap_runner.proof.question import Stop
from rrap_runner.solvers.own.evaluator import BudgetSpent
from rrap_runner.solvers.own.recorder import Recorder
from rrap_runner.solvers.own.variables import Variables
from rrap_runner.solvers.protocol import (
    ARCHIVE,
    EVALUATIONS,
    MAX_ARCHIVE,
    Interrupted,
    Solver,
    Step,
    Tell,
    default_evaluations,
)

ARGUMENTS = ("evaluator", "seed")


def _idle(evaluator: Recorder, seed: int) -> None:
    """Stand in for the user's function while the kernels are loaded."""


@dataclass(frozen=True)
class OwnSolver(Solver):
    function: OwnFunction = OwnFunction("idle", passed=_idle)  # noqa: RUF009 (frozen)
    evaluations: int | None = parameter(None, EVALUATIONS)
    archive: int | None = parameter(None, ARCHIVE)  # the most rows of the front
    variables: Variables | None = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.function.name

    def settings(self) -> dict[str, Any]:
        return dict(self.function.keywords) | super().settings()

    def for_problem(self, problem: Problem) -> Self:
        evaluations = self.evaluations or default_evaluations(problem.tables)
        return replace(self, evaluations=evaluations, variables=Variables.of(problem.decoder))

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        raise NotImplementedError("A plain function cannot be paused, so it is driven by `run`.")

    def run(self, task: Task, seed: int, tell: Tell, stop: Stop) -> None:
        assert self.variables and self.evaluations
        evaluator = Recorder(self.variables, task.window, self.evaluations, self.archive or MAX_ARCHIVE, tell, stop)
        shared = {key: value for key, value in self.settings().items() if key in dict(self.function.keywords)}
        try:
            with _seeded(seed):
                outcome = self.function.with_keywords(shared)(evaluator, seed)
            if not (evaluator.evaluations or stop()):
                hint = " It must not be a generator." if inspect.isgenerator(outcome) else ""
                raise InputError(f"it ended without evaluating a design. Have it call evaluator(x).{hint}")
        except KeyboardInterrupt:
            raise Interrupted(evaluator.step()) from None
        except Exception as fault:
            if not (cause := _refusal_behind(fault)):
                raise
            if not isinstance(cause, BudgetSpent):
                place = own_line(cause) or own_line(fault)
                cause.args = (f"solver={self.name}{place and f' ({place})'}: {cause}",)
                raise cause from None
        tell(evaluator.step(is_last=not stop()))


def _refusal_behind(fault: BaseException | None) -> InputError | None:
    """Return the evaluator's refusal, which a library such as SciPy may have wrapped in an error of its own."""
    while fault is not None and not isinstance(fault, InputError):
        fault = fault.__cause__
    return fault


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed the global generators too, so that a solver which draws from them gives one front for one seed."""
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
