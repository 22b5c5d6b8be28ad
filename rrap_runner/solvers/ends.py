"""Solve for one budget or one target: the end of a front whose window stops at that very value."""

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.compiled.default_window import dearest_cost
from rrap_runner.model.compiled.scenarios import EXPECTED, Reading
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.fuzzy.figure import HIGH
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.window import Window
from rrap_runner.proof.effort import Stop
from rrap_runner.solvers.driver import run_search, warm_up
from rrap_runner.solvers.mopso import Mopso

FEW = 4  # goals, which leave the budget to the ends


def budget_task(problem: Problem, budget: float, credibility: float | None = None) -> Task | None:
    """Of the designs whose cost is within `budget`, as expected or with a credibility. None if there is none."""
    return _variant(problem, Window(min(budget, _dearest(problem, HIGH)), 0.0), credibility, EXPECTED)


def target_task(
    problem: Problem, target: float, credibility: float | None = None, cost: Reading = EXPECTED
) -> Task | None:
    """Of those whose reliability reaches `target`, in the same sense. A stated `max_cost` holds."""
    stated = problem.system.max_cost
    window = Window(_dearest(problem, cost) if stated is None else stated, target)
    return _variant(problem, window, cost, credibility and -credibility)


def window_task(problem: Problem, window: Window) -> Task | None:
    return _variant(problem, window, EXPECTED, EXPECTED)


def search(problem: Problem, task: Task, seed: int, stop: Stop | None = None, designs: int = FEW) -> Evaluation:
    """A few designs, among them both ends. If the window's floor is out of reach, the one that comes nearest."""
    warm_up(Mopso)  # whichever search drew the front
    found = run_search(task, Mopso(archive=designs).settled(task), seed, stop=stop).found
    return evaluate(problem, problem.decode(found.choice, found.r))


def _dearest(problem: Problem, reading: Reading) -> float:
    tables = problem.read_as(cost=reading)
    return dearest_cost(tables, tables.r_high)


def _variant(problem: Problem, window: Window, cost: Reading, reliability: Reading) -> Task | None:
    try:
        return problem.variant(window, cost, reliability)
    except InfeasibleError:
        return None
