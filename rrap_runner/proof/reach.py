"""Whether any design reaches a target, where the search has found none."""

from typing import NamedTuple

import numpy as np

from rrap_runner.model.compiled.objectives import Found
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.proof.effort import Effort, Progress, Stop
from rrap_runner.proof.hazard import LEAST_PROVED
from rrap_runner.proof.pick import settle
from rrap_runner.proof.question import Least, Question

_LEVELS = 20  # of unreliability, between a window's floor and its best design


class Reach(NamedTuple):
    """Of the designs within a task's `max_cost`."""

    designs: list[Found]  # the cheapest at the target and the most reliable, as far as they were found
    bound: float  # none has a lower unreliability
    ruled_out: bool  # a bound has shown that none reaches the target
    settled: bool  # more work would find no better design


def reach(
    problem: Problem,
    task: Task,
    known: float,
    effort: Effort,
    share: float = 1.0,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Reach:
    """The target is the floor of the task's window, and `known` the least unreliability so far."""
    most = upper_edge(task.window.max_cost)
    cheapest = Question.of_target(task.window.min_reliability, 2 * most + 1)
    best = Question(Least.FAILURE, most, known)
    settle(problem, task, [cheapest, best], effort, _least_cost(task), share, stop, progress)
    too_dear = not cheapest.design and cheapest.bound >= most
    designs = [each.design for each in (cheapest, best) if each.design]
    bound = max(best.bound, min(known, 1 - task.window.min_reliability) * too_dear)
    return Reach(designs, bound, too_dear or best.bound > cheapest.cap, best.exhausted)


def across_window(
    problem: Problem, least: float, effort: Effort, stop: Stop | None, progress: Progress | None
) -> list[Found]:
    """The cheapest designs at even steps in nines, from the window's floor to the unreliability `least`."""
    task, known = problem.task, 2 * problem.window.max_cost + 1
    levels = np.geomspace(max(1 - task.window.min_reliability, LEAST_PROVED), max(least, LEAST_PROVED), _LEVELS)
    questions = [Question.of_cost(level, known) for level in levels[1:].tolist()]
    settle(problem, task, questions, effort._replace(persists=False), _least_cost(task), stop=stop, progress=progress)
    return [each.design for each in questions if each.design]


def _least_cost(task: Task) -> float:
    return float(task.needs[-1][task.anchor].sum())
