"""Solve for one budget or one target: the end of a front whose window stops at that very value."""

from dataclasses import replace

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.compiled.default_window import dearest_cost
from rrap_runner.model.compiled.scenarios import EXPECTED, HIGH, LOW, Weights
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.problem import Problem
from rrap_runner.model.window import Window
from rrap_runner.solvers.driver import Stop, complete, in_window, run_search, warm_up
from rrap_runner.solvers.options import SolverOptions


def most_reliable(
    problem: Problem,
    solver: str,
    seed: int,
    budget: float,
    *,
    pessimistic: bool = False,
    stop: Stop | None = None,
) -> Evaluation | None:
    """The most reliable design whose cost or, if `pessimistic`, whose highest cost is within `budget`."""
    window = Window(min(budget, _dearest(problem, HIGH)), 0.0)
    designs = _solve(problem, solver, seed, window, HIGH if pessimistic else EXPECTED, EXPECTED, stop)
    if designs is None:
        return None
    rows = in_window(designs.cost_corners[:, 2] if pessimistic else designs.cost, designs.reliability, window)
    return designs.take([rows[designs.unreliability[rows].argmin()]]) if len(rows) else None


def cheapest(
    problem: Problem,
    solver: str,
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
    window = Window(_dearest(problem, EXPECTED) if stated is None else stated, target)
    designs = _solve(problem, solver, seed, window, EXPECTED, LOW if pessimistic else EXPECTED, stop)
    if designs is None:
        return None
    reliability = designs.reliability_corners[:, 0] if pessimistic else designs.reliability
    if len(rows := in_window(designs.cost, reliability, window)):
        return designs.take([rows[designs.cost[rows].argmin()]])
    rows = in_window(designs.cost, reliability, window._replace(min_reliability=0.0))
    return designs.take([rows[reliability[rows].argmax()]]) if len(rows) else None


def _dearest(problem: Problem, weights: Weights) -> float:
    tables = problem.tables._replace(cost_weights=problem.terms.scenarios.corner_weights(weights))
    return dearest_cost(tables, tables.r_high)


def _solve(
    problem: Problem,
    solver: str,
    seed: int,
    window: Window,
    cost: Weights,
    reliability: Weights,
    stop: Stop | None,
) -> Evaluation | None:
    try:
        task = problem.variant(window, cost, reliability)
    except InfeasibleError:
        return None
    # Whichever search drew the front, our own swarm is the one that can aim at an end of it.
    options = complete(SolverOptions("exact" if solver == "exact" else "mopso"), task)
    warm_up(options.name)
    found = run_search(task, replace(options, archive=4), seed, stop=stop).found
    return evaluate(problem, problem.decode(found.choice, found.r))
