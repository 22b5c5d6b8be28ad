"""What a search gives, as plain values."""

from dataclasses import dataclass
from typing import NamedTuple

from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.problem import Problem
from rrap_runner.solvers.protocol import Solver


class Checkpoint(NamedTuple):
    """The state of a search after so many evaluations."""

    evaluations: int
    seconds: float
    hypervolume: float
    front_size: int


@dataclass(frozen=True, eq=False)
class Solution:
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

    def __len__(self) -> int:
        return len(self.designs)
