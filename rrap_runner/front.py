"""A solver's result, and what a notebook can ask of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.problem import Problem
from rrap_runner.solvers.options import SolverOptions

if TYPE_CHECKING:
    import pandas as pd


class Checkpoint(NamedTuple):
    """The state of a search after so many evaluations."""

    evaluations: int
    seconds: float
    hypervolume: float
    front_size: int


@dataclass(frozen=True, eq=False)
class Front:
    """The non-dominated designs that a solver found, cheapest first."""

    problem: Problem
    designs: Evaluation
    options: SolverOptions
    seed: int
    evaluations: int
    solve_seconds: float
    hypervolume: float
    history: tuple[Checkpoint, ...]
    partial: bool = False  # the search was stopped early

    def __len__(self) -> int:
        return len(self.designs)

    def __repr__(self) -> str:
        return f"<Front of {self.problem.system.name!r}: {len(self)} designs, hypervolume {self.hypervolume:.6g}>"

    def to_dataframe(self) -> "pd.DataFrame":
        """A row per design, with the columns of front.csv."""
        import pandas as pd

        return pd.DataFrame(self.designs.columns())
