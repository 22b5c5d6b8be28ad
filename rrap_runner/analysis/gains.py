"""How much better than a given design one can do: at its reliability, and at its cost."""

from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.goal_solver import GoalSolver, effort_for
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.tolerance import reaches, upper_edge, within
from rrap_runner.proof.effort import Stop
from rrap_runner.solvers.front import SolvedFront

MAX_SOLVED = 10
"""At most so many given designs get searches of their own. The others are compared with the rows of the front."""
_SOLVED_SUBSYSTEMS = 100  # over all of those designs, as a search of a large system takes seconds


class Gain(NamedTuple):
    """The best that was found against one design. A figure is None where nothing was."""

    cost: float | None  # of the cheapest design that is as reliable
    unreliability: float | None  # of the most reliable design that costs no more


def gains(front: SolvedFront, given: Evaluation, stop: Stop | None = None) -> tuple[Gain, ...]:
    solver = GoalSolver(front, effort_for(front), stop=stop).in_passing()
    if not solver.leads_with_proof:  # no bound is wanted here
        solver = GoalSolver(front, None, stop=stop)
    solved = max(1, min(MAX_SOLVED, _SOLVED_SUBSYSTEMS // len(given.designs)))
    return tuple(
        _gain(solver, given, row, solve=row < solved and not (front.partial or (stop and stop())))
        for row in range(len(given))
    )


def _gain(solver: GoalSolver, given: Evaluation, row: int, *, solve: bool) -> Gain:
    cost, reliability, unreliability = given.cost[row], given.reliability[row], given.unreliability[row]
    if not np.isfinite([cost, unreliability]).all():
        return Gain(None, None)
    as_reliable = as_cheap = [solver.front.designs]
    if solve:
        as_reliable, as_cheap = (
            solver.for_target(float(reliability)).candidates,
            solver.for_budget(float(cost)).candidates,
        )
    # Near 1 only the unreliability has the digits, and near 0 only the reliability.
    costs = [
        each.cost[(each.unreliability <= upper_edge(unreliability)) & reaches(each.reliability, reliability)]
        for each in as_reliable
    ]
    failures = [each.unreliability[within(each.cost, cost)] for each in as_cheap]
    window = solver.front.problem.window
    if not given.reasons[row] and len(window.rows_within(cost, reliability)):
        costs.append(given.cost[[row]])  # it is a candidate itself
        failures.append(given.unreliability[[row]])
    least = (np.concatenate(each) for each in (costs, failures))
    return Gain(*(float(each.min()) if len(each) else None for each in least))
