"""The proofs of single designs: for a budget, for a target, and for the least life-cycle cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tolerance import TOLERANCE, upper_edge
from rrap_runner.proof.question import Effort, Least, Progress, Question, Stop, Working, gap_so_far, work_through
from rrap_runner.proof.relaxed.items import LEAST_PROVED
from rrap_runner.proof.scheduler import ProofScheduler, warm_up

_LEVELS = 20  # of unreliability, between a window's floor and its best design


def prove(
    problem: Problem,
    task: Task,
    questions: Sequence[Question],
    effort: Effort,
    cost: float,
    share: float = 1.0,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> None:
    """Tighten each question in place, with this `share` of the effort. `cost` is about the cheapest answer's."""
    scheduler = ProofScheduler(problem, task, effort, cost)

    def steps() -> Working[None]:
        yield from scheduler.answer(questions, share)
        while scheduler.prepare_next_pass(questions):
            yield from scheduler.answer(questions, share)

    def report() -> None:
        if progress:
            progress(0, 1, f"picks proved{gap_so_far(max(each.gap for each in questions))}")

    if not (stop and stop()):
        warm_up()
        work_through(steps(), stop, report)


class Reachability(NamedTuple):
    """What a proof has shown about how reliable a design within a task's `max_cost` can be."""

    designs: list[EncodedDesigns]  # the cheapest at the target and the most reliable, as far as they were found
    bound: float  # none has a lower unreliability
    ruled_out: bool  # a bound has shown that none reaches the target
    exhausted: bool  # more work would find no better design


def prove_reach(
    problem: Problem,
    task: Task,
    known: float,
    effort: Effort,
    share: float = 1.0,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Reachability:
    """Return whether a design can reach the floor of the task's window. `known` is the least unreliability so far."""
    most = upper_edge(task.window.max_cost)
    cheapest = Question.of_target(task.window.min_reliability, 2 * most + 1)
    best = Question(Least.FAILURE, most, known)
    prove(problem, task, [cheapest, best], effort, task.least_cost, share, stop, progress)
    too_costly = not cheapest.design and cheapest.bound >= most
    designs = [each.design for each in (cheapest, best) if each.design]
    bound = max(best.bound, min(known, 1 - task.window.min_reliability) if too_costly else 0.0)
    return Reachability(designs, bound, too_costly or best.bound > cheapest.cap, best.exhausted)


def across_window(
    problem: Problem, least: float, effort: Effort, stop: Stop | None, progress: Progress | None
) -> list[EncodedDesigns]:
    """Return the cheapest designs at even steps in nines, from the window's floor to the unreliability `least`."""
    task, known = problem.task, 2 * problem.window.max_cost + 1
    levels = np.geomspace(max(1 - task.window.min_reliability, LEAST_PROVED), max(least, LEAST_PROVED), _LEVELS)
    questions = [Question.of_cost(level, known) for level in levels[1:].tolist()]
    prove(problem, task, questions, effort._replace(persists=False), task.least_cost, stop=stop, progress=progress)
    return [each.design for each in questions if each.design]


_OWN_GAP, _AIM = 0.4, 0.98  # shares of the gap, for a question and for the walk: the difference lengthens its steps
_SHARE = 0.15  # of the work that is left, for each question
_EXACT_STEPS = 100  # among catalogue parts, before the gap is used to go faster
_FORCED = 0.7  # the next cap over this one, where the bound is too loose to give a step
_LEAST = 1e-6  # the shortest step, as a share of the cap; and the least downtime cost worth a step, of the total


class LifeCycleProver:
    """Bounds the least cost + worth * unreliability in the task's window. `known` is the least such total so far.

    It walks along the front from its cheap end. If no design within a cap on unreliability costs less than c, then
    one that beats `known` has an unreliability below (known - c) / worth. That is the next cap.
    """

    def __init__(self, problem: Problem, task: Task, worth: float, known: float, effort: Effort) -> None:
        self.design: EncodedDesigns | None = None  # the one with `known`, if the proof found it
        self._worth, self._known, self._effort, self._searched = worth, known, effort, task.tables.searched.any()
        self._max_cost = min(problem.system.max_cost or math.inf, upper_edge(known))
        task = task._replace(window=task.window._replace(max_cost=self._max_cost))
        self._scheduler = ProofScheduler(problem, task, effort._replace(gap=_OWN_GAP * effort.gap), task.least_cost)
        self._cap = Question.of_target(task.window.min_reliability, known).cap
        self._passed, self._cost = math.inf, 0.0  # bounds: on the total of all above the cap, and on the cost within it

    @property
    def bound(self) -> float:
        return min(self._known, self._passed, self._cost if self._cap >= 0 else math.inf)

    def run(self, stop: Stop | None, progress: Progress | None) -> None:
        """Tighten `bound`, and set `design` if a better one is found, until the walk ends or `stop()` is true."""
        if not (stop and stop()):
            warm_up()
            work_through(self._steps(), stop, progress and (lambda: progress(0, 1, "life-cycle picks proved")))

    def _steps(self) -> Working[None]:
        gap, worth, taken = self._effort.gap, self._worth, 0
        while self._cap >= 0:
            exhausted, taken = (yield from self._cheapest()), taken + 1
            exact = not self._searched and (taken <= _EXACT_STEPS or not gap)
            aim = self._known * (1 - 2 * TOLERANCE) if exact else self._known / (1 + _AIM * gap)
            lower = (aim - self._cost) / worth
            if lower >= self._cap * (1 if exact and exhausted else 1 - _LEAST):
                lower = _FORCED * self._cap if worth * self._cap > _LEAST * self._known else 0.0
            self._passed = min(self._passed, self._cost + worth * max(lower, 0.0))
            self._cap = lower if lower > 0 else -1.0

    def _cheapest(self) -> Working[bool]:
        """Bound the cost of the designs within the cap. Return True if more work would add nothing."""
        scheduler, question = self._scheduler, Question(Least.COST, self._cap, self._known, bound=self._cost)
        yield from scheduler.answer([question], _SHARE)
        most = upper_edge(self._max_cost)
        while self._effort.persists and question.bound < most and not scheduler.is_closed(question):
            if not scheduler.prepare_next_pass([question]):
                break
            yield from scheduler.answer([question], _SHARE)
        found = question.design
        if found and (total := float(found.cost[0] + self._worth * found.unreliability[0])) < self._known:
            self.design, self._known = found, total
        none_left = not found and question.bound >= most
        self._cost = math.inf if none_left else question.bound
        return question.exhausted
