"""The solvers that come from pymoo. They import it late, so it need not be installed."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import ClassVar, Self

from rrap_runner.errors import InputError
from rrap_runner.model.parameters import parameter
from rrap_runner.model.problem import Problem, Task
from rrap_runner.solvers.protocol import ARCHIVE, DEFAULT_ARCHIVE, EVALUATIONS, Solver, Step, default_evaluations
from rrap_runner.solvers.pymoo.genes import encode

HOW_TO_INSTALL = "Install the extra with pip install 'rrap-runner[pymoo]' (in a checkout: pip install -e '.[pymoo]')"


@dataclass(frozen=True)
class Evolutionary(Solver):
    """A pymoo algorithm. Its default budget is that of our own swarm, so that a sweep over solvers is fair."""

    evaluations: int | None = parameter(None, EVALUATIONS)
    archive: int = parameter(DEFAULT_ARCHIVE, ARCHIVE)  # the population

    def check(self, problem: Problem) -> None:
        if find_spec("pymoo") is None:
            missing = f"solver={self.name} needs pymoo, which is not installed."
            raise InputError(f"{missing} {HOW_TO_INSTALL}, or use solver=mopso.")

    def with_defaults(self, task: Task) -> Self:
        return replace(self, evaluations=self.evaluations or default_evaluations(task.tables))

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        from rrap_runner.solvers.pymoo.evolution import BUILDERS, evolve

        assert self.evaluations
        yield from evolve(BUILDERS[self.name], encode(task), self.evaluations, self.archive, seed)


class Nsga2(Evolutionary):
    name: ClassVar = "nsga2"


class SmsEmoa(Evolutionary):
    name: ClassVar = "smsemoa"


class Moead(Evolutionary):
    name: ClassVar = "moead"
