"""Solve for one budget or one target: the end of a front whose window stops at that very value."""

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.compiled.default_window import dearest_cost
from rrap_runner.model.compiled.scenarios import Reading
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.problem import Problem
from rrap_runner.model.window import Window
from rrap_runner.solvers.driver import Stop, run_search, warm_up
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.protocol import Solver

SEARCH = Mopso(archive=4)
"""For the ends of a front that was not proved, whichever search drew it. Its few goals leave the budget to them."""


def most_reliable(
    problem: Problem,
    solver: Solver,
    seed: int,
    budget: float,
    *,
    pessimistic: bool = False,
    stop: Stop | None = None,
) -> Evaluation | None:
    """The most reliable design whose cost or, if `pessimistic`, whose highest cost is within `budget`."""
    window = Window(min(budget, _dearest(problem, Reading.HIGH)), 0.0)
    held = Reading.HIGH if pessimistic else Reading.EXPECTED
    designs = _solve(problem, solver, seed, window, held, Reading.EXPECTED, stop)
    if designs is None:
        return None
    rows = window.rows_within(designs.cost_corners[:, 2] if pessimistic else designs.cost, designs.reliability)
    return designs.take([rows[designs.unreliability[rows].argmin()]]) if len(rows) else None


def cheapest(
    problem: Problem,
    solver: Solver,
    seed: int,
    target: float,
    *,
    pessimistic: bool = False,
    stop: Stop | None = None,
) -> Evaluation | None:
    """The cheapest design whose reliability or, if `pessimistic`, whose lowest one reaches `target`.

    A stated `max_cost` holds. If `target` is out of reach, this is the design that comes nearest.
    """
    stated = problem.system.max_cost
    window = Window(_dearest(problem, Reading.EXPECTED) if stated is None else stated, target)
    held = Reading.LOW if pessimistic else Reading.EXPECTED
    designs = _solve(problem, solver, seed, window, Reading.EXPECTED, held, stop)
    if designs is None:
        return None
    reliability = designs.reliability_corners[:, 0] if pessimistic else designs.reliability
    if len(rows := window.rows_within(designs.cost, reliability)):
        return designs.take([rows[designs.cost[rows].argmin()]])
    rows = window._replace(min_reliability=0.0).rows_within(designs.cost, reliability)
    return designs.take([rows[reliability[rows].argmax()]]) if len(rows) else None


def _dearest(problem: Problem, reading: Reading) -> float:
    tables = problem.tables._replace(cost_weights=problem.terms.scenarios.corner_weights(reading))
    return dearest_cost(tables, tables.r_high)


def _solve(
    problem: Problem,
    solver: Solver,
    seed: int,
    window: Window,
    cost: Reading,
    reliability: Reading,
    stop: Stop | None,
) -> Evaluation | None:
    try:
        task = problem.variant(window, cost, reliability)
    except InfeasibleError:
        return None
    warm_up(type(solver))
    found = run_search(task, solver.settled(task), seed, stop=stop).found
    return evaluate(problem, problem.decode(found.choice, found.r))
