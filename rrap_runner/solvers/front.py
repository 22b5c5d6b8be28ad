"""The front that a search gives, as plain values."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rrap_runner.model.columns import Cell
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.problem import Problem
from rrap_runner.proof.front import Proof
from rrap_runner.solvers.protocol import Solver


class Checkpoint(NamedTuple):
    """The state of a search after so many evaluations."""

    evaluations: int
    seconds: float
    hypervolume: float
    front_size: int


@dataclass(frozen=True, eq=False)
class SolvedFront:
    """The non-dominated designs that a solver found, cheapest first."""

    problem: Problem
    designs: Evaluation
    solver: Solver  # with its settings filled in
    seed: int
    evaluations: int
    solve_seconds: float
    hypervolume: float
    history: tuple[Checkpoint, ...]
    partial: bool = False  # the search was stopped early
    proof: Proof | None = None

    def __len__(self) -> int:
        return len(self.designs)

    def columns(self) -> dict[str, list[Cell]]:
        """Return the columns of front.csv."""
        bounds = self.proof.cost_bound.tolist() if self.proof else [math.nan] * len(self)
        return self.designs.columns() | {self.problem.bound_column: list(bounds)} | self.designs.last_columns()

    def row(self, index: int) -> dict[str, Cell]:
        bound = float(self.proof.cost_bound[index]) if self.proof else math.nan
        return self.designs.row(index) | {self.problem.bound_column: bound} | self.designs.last_cells(index)
