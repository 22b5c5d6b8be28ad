"""Run any solver on a problem: time it, follow its progress, and turn what it found into a front."""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.jit.cache import compile_lock
from rrap_runner.model.dominance import staircase
from rrap_runner.model.evaluation import Evaluation, break_down, evaluate
from rrap_runner.model.indicators import hypervolume
from rrap_runner.model.problem import Problem, Task, compile_problem
from rrap_runner.model.system import Component, Part, Subsystem, System, Vote
from rrap_runner.model.window import Window, reaches, within
from rrap_runner.solvers.options import SolverOptions
from rrap_runner.solvers.result import Checkpoint, Solution
from rrap_runner.solvers.search import Found

SOLVERS = ("mopso", "mopso_paper", "exact", "nsga2", "smsemoa", "moead")
"""Each is the name of a module of this package."""

Progress = Callable[[int, int], object]
Stop = Callable[[], bool]

_MAX_SWARM_FLOATS = 60_000_000
_MAX_CHECKPOINTS = 60


class Outcome(NamedTuple):
    found: Found
    evaluations: int
    seconds: float
    history: tuple[Checkpoint, ...]
    partial: bool


def check(problem: Problem, options: SolverOptions) -> None:
    """Raise InputError if this solver cannot take this problem."""
    solver, tables = _module(options.name), problem.tables
    if hasattr(solver, "check"):
        solver.check(problem)
    per_particle = len(tables.diagram.subsystem) + 8 * len(tables.stride) * (len(tables.weights) + 2)
    if options.particles and options.particles * per_particle > _MAX_SWARM_FLOATS:
        raise InputError(
            f"solver.particles={options.particles} would take too much memory on a system of this size. "
            f"Use at most {_MAX_SWARM_FLOATS // per_particle}."
        )


@cache
def warm_up(name: str) -> None:
    """Load a solver's kernels. Where they have to be compiled, one process does so while the others wait."""
    with compile_lock():
        units = Subsystem("a", Component(1.0)), Subsystem("a", parts=(Part("p", 0.1, 1.0),), cold=True)
        problem = compile_problem(System("warm-up", (units[name == "exact"],), Vote(1, ("a",))))
        options = complete(SolverOptions(name, evaluations=100, archive=10), problem.task)
        found = run_search(problem.task, options, 0).found
        break_down(evaluate(problem, problem.decode(found.choice, found.r)), 0)


def solve(
    problem: Problem,
    options: SolverOptions,
    seed: int,
    *,
    progress: Progress | None = None,
    stop: Stop | None = None,
) -> Solution:
    """`progress(done, total)` and `stop()` are called between short chunks of work."""
    check(problem, options)
    warm_up(options.name)
    options = complete(options, problem.task)
    outcome = run_search(problem.task, options, seed, progress=progress, stop=stop)
    designs = evaluate(problem, problem.decode(outcome.found.choice, outcome.found.r))
    rows = _rows_of_front(options.name, designs.cost, designs.unreliability, problem.window, designs.reliability)
    if not len(rows) and not outcome.partial:
        raise InfeasibleError(_nothing_in_window(designs, problem.window))
    designs = designs.take(rows)
    return Solution(
        problem=problem,
        designs=designs,
        options=options,
        seed=seed,
        evaluations=outcome.evaluations,
        solve_seconds=outcome.seconds,
        hypervolume=hypervolume(designs.cost, designs.unreliability, problem.window),
        history=outcome.history,
        partial=outcome.partial,
    )


def complete(options: SolverOptions, task: Task) -> SolverOptions:
    """Fill in the solver's own defaults."""
    stated = {key: value for key, value in asdict(options).items() if value is not None}
    defaults: SolverOptions = _module(options.name).defaults(task)
    return replace(defaults, **stated)


def run_search(
    task: Task,
    options: SolverOptions,
    seed: int,
    *,
    progress: Progress | None = None,
    stop: Stop | None = None,
) -> Outcome:
    """The clock runs for the search and for its last choice of designs, not for recording its history."""
    history: list[Checkpoint] = []
    searching, steps = 0.0, _module(options.name).search(task, options.settled(), seed)
    while True:
        start = time.perf_counter()
        step = next(steps)
        searching += time.perf_counter() - start
        if progress:
            progress(step.evaluations, step.budget)
        finished = step.evaluations >= step.budget
        last = finished or bool(stop and stop())
        recorded = history[-1].evaluations if history else 0
        if last or step.evaluations - recorded >= min(recorded / 4, step.budget / _MAX_CHECKPOINTS):
            start = time.perf_counter()
            found = step.found()
            seconds = searching + time.perf_counter() - start
            rows = _rows_of_front(options.name, found.cost, found.unreliability, task.window)
            volume = hypervolume(found.cost[rows], found.unreliability[rows], task.window)
            history.append(Checkpoint(step.evaluations, seconds, volume, len(rows)))
        if last:
            steps.close()
            return Outcome(found, step.evaluations, seconds, tuple(history), not finished)


def in_window(cost: Floats, reliability: Floats, window: Window) -> Ints:
    return np.flatnonzero(within(cost, window.max_cost) & reaches(reliability, window.min_reliability))


def _rows_of_front(
    solver: str, cost: Floats, unreliability: Floats, window: Window, reliability: Floats | None = None
) -> Ints:
    if getattr(_module(solver), "IGNORES_WINDOW", False):
        return staircase(cost, unreliability)
    rows = in_window(cost, 1 - unreliability if reliability is None else reliability, window)
    return rows[staircase(cost[rows], unreliability[rows])]


def _nothing_in_window(designs: Evaluation, window: Window) -> str:
    affordable = designs.reliability[within(designs.cost, window.max_cost)]
    if not len(affordable):
        return (
            f"The search found no design within system.max_cost={window.max_cost:.10g}, although one exists. "
            "Raise solver.evaluations or system.max_cost."
        )
    best = affordable.max()
    return (
        f"No design reaches system.min_reliability={window.min_reliability:.15g}. Within the resource limits and "
        f"a cost of {window.max_cost:.10g}, the most reliable one found reaches {best:.15g}, which misses it by "
        f"{window.min_reliability - best:.3g}. Lower system.min_reliability, or raise system.max_cost or a limit."
    )


def _module(name: str) -> ModuleType:
    if name not in SOLVERS:
        raise InputError(f"solver={name} is unknown. Use one of {', '.join(SOLVERS)}.")
    return import_module(f"rrap_runner.solvers.{name}")
