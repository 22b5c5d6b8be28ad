"""The way in to pymoo's solvers, which can be imported without pymoo."""

from collections.abc import Iterator
from importlib.util import find_spec

from rrap_runner.errors import InputError
from rrap_runner.model.problem import Task
from rrap_runner.solvers import mopso
from rrap_runner.solvers.options import Settled, SolverOptions
from rrap_runner.solvers.search import Step


class PymooSolver:
    def __init__(self, name: str) -> None:
        self.name = name

    def check(self, _: object = None) -> None:
        if find_spec("pymoo") is None:
            raise InputError(
                f"solver={self.name} needs pymoo, which is not installed. Install the extra with "
                "pip install 'rrap-runner[pymoo]' (in a checkout: pip install -e '.[pymoo]'), or use solver=mopso."
            )

    def defaults(self, task: Task) -> SolverOptions:
        """The budget of our own swarm, so that a sweep over solvers is fair as it stands."""
        return SolverOptions(self.name, evaluations=mopso.defaults(task).evaluations, archive=100)

    def search(self, task: Task, options: Settled, seed: int) -> Iterator[Step]:
        self.check()
        from rrap_runner.solvers.pymoo.evolution import ALGORITHMS, evolve
        from rrap_runner.solvers.pymoo.genes import encode

        yield from evolve(ALGORITHMS[self.name], encode(task), options.evaluations, options.archive, seed)
