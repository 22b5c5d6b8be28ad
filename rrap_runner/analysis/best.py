"""The best design for one budget or one target: solved for that value, and never worse than a row of the front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrap_runner.arrays import Floats, Mask
from rrap_runner.errors import InputError
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.tolerance import reaches
from rrap_runner.solvers import ends
from rrap_runner.solvers.driver import Stop
from rrap_runner.solvers.protocol import Solver
from rrap_runner.solvers.result import Solution


@dataclass(frozen=True)
class Seeker:
    """Finds designs that may answer a question about a front's problem. `best` then takes one of them."""

    front: Solution
    pessimistic: bool = False
    stop: Stop | None = None

    def cost(self, designs: Evaluation) -> Floats:
        """The cost that a budget has to cover."""
        return designs.cost_corners[:, 2] if self.pessimistic else designs.cost

    def reliability(self, designs: Evaluation) -> Floats:
        """The reliability that has to reach a target."""
        return designs.reliability_corners[:, 0] if self.pessimistic else designs.reliability

    def for_budget(self, budget: float) -> list[Evaluation]:
        front = self.front
        if self._is_proved() and front.designs.cost[0] <= budget <= front.problem.window.max_cost:
            return [front.designs]
        return self._with_solved(ends.most_reliable, budget)

    def for_target(self, target: float) -> list[Evaluation]:
        front = self.front
        if self._is_proved() and front.problem.window.min_reliability <= target <= front.designs.reliability[-1]:
            return [front.designs]
        candidates = self._with_solved(ends.cheapest, target)
        first = best(candidates, lambda each: reaches(self.reliability(each), target), lambda each: each.cost)
        if first is None or front.solver.proves:
            return candidates
        # With the window closed in on that cost, the whole swarm works on the target and tells near ties apart.
        ceiling = min(1.001 * float(first.cost[0]), front.problem.system.max_cost or np.inf)
        return candidates + self.with_max_cost(ceiling)._with_solved(ends.cheapest, target)[1:]

    def with_max_cost(self, max_cost: float | None) -> "Seeker":
        problem = self.front.problem
        changed = replace(problem, system=replace(problem.system, max_cost=max_cost))
        return replace(self, front=replace(self.front, problem=changed))

    def _is_proved(self) -> bool:
        """Whether the front holds the best design for every value in its window."""
        return self.front.solver.proves and not (self.front.partial or self.pessimistic)

    def _with_solved(self, solve: Callable[..., Evaluation | None], value: float) -> list[Evaluation]:
        front = self.front

        def using(solver: Solver) -> Evaluation | None:
            return solve(front.problem, solver, front.seed, value, pessimistic=self.pessimistic, stop=self.stop)

        try:
            solved = using(front.solver if front.solver.proves else ends.SEARCH)
        except InputError:  # beyond the window, the problem can be too large to solve exactly
            solved = using(ends.SEARCH)
        return [front.designs] if solved is None else [front.designs, solved]


def best(
    candidates: Sequence[Evaluation], allowed: Callable[[Evaluation], Mask], least: Callable[[Evaluation], Floats]
) -> Evaluation | None:
    """The allowed design with the least of a figure. Of equals, the cheapest and then the most reliable."""
    winners = []
    for designs in candidates:
        if len(rows := np.flatnonzero(allowed(designs))):
            ranks = np.column_stack([least(designs), designs.cost, designs.unreliability])[rows]
            first = np.lexsort(ranks.T[::-1])[0]
            winners.append((ranks[first].tolist(), designs, rows[first]))
    if not winners:
        return None
    _, designs, row = min(winners, key=lambda winner: winner[0])
    return designs.take([row])
