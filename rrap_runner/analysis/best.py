"""The best design for one budget or one target: solved for that value, and never worse than a row of the front."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.compiled.objectives import Found
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.fuzzy.figure import HIGH
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tolerance import reaches, upper_edge, within
from rrap_runner.proof.effort import Effort, Progress, Stop
from rrap_runner.proof.pick import settle
from rrap_runner.proof.question import Least, Question
from rrap_runner.proof.reach import Reach, reach
from rrap_runner.proof.relaxed.build import is_for_sale
from rrap_runner.solvers import ends
from rrap_runner.solvers.driver import leaves_no_choice
from rrap_runner.solvers.result import Solution

_SIDE_SHARE = 0.2
_ANY_COST = 1e300


class Sought(NamedTuple):
    candidates: list[Evaluation]  # `best` takes one of them
    bound: float = math.nan  # on the unreliability within a budget, or on the cost at a target
    ruled_out: bool = False  # a bound has shown that no design reaches the target
    least_failure: float = math.nan  # of any design, where none was found for the target


@dataclass(frozen=True)
class Seeker:
    """Finds designs that may answer a question about a front's problem, and with an `effort` bounds them."""

    front: Solution
    effort: Effort | None
    credibility: float | None = None  # with which a budget or a target has to hold, if not as expected
    stop: Stop | None = None
    progress: Progress | None = None
    share: float = 1.0  # of a proof's usual work
    rows_only: bool = False  # no design counts that is not a row of the front

    def cost(self, designs: Evaluation) -> Floats:
        """The cost that a budget has to cover."""
        if self.credibility == HIGH:
            return designs.cost_corners[:, 2]
        return designs.at([self.credibility]).cost[:, 0] if self.credibility else designs.cost

    def reliability(self, designs: Evaluation) -> Floats:
        """The reliability that has to reach a target."""
        if self.credibility == HIGH:
            return designs.reliability_corners[:, 0]
        return designs.at([-self.credibility]).reliability[:, 0] if self.credibility else designs.reliability

    def failure(self, designs: Evaluation) -> Floats:
        """Its complement."""
        return 1 - self.reliability(designs) if self.credibility else designs.unreliability

    def for_budget(self, budget: float) -> Sought:
        front, rows = self.front, self.front.designs
        if self.is_whole() and rows.cost[0] <= budget <= front.problem.window.max_cost:
            return Sought([rows], float(rows.unreliability[within(rows.cost, budget)].min()))
        if (task := ends.budget_task(front.problem, budget, self.credibility)) is None:
            return Sought([rows])

        def best_of(candidates: list[Evaluation]) -> Evaluation | None:
            return best(candidates, lambda d: within(self.cost(d), budget), lambda d: d.unreliability)

        question = Question(Least.FAILURE, upper_edge(budget), 1.0)
        return self._seek(task, question, lambda: self.searched(task), best_of, lambda d: d.unreliability)

    def for_target(self, target: float) -> Sought:
        front, rows = self.front, self.front.designs
        if self.is_whole() and front.problem.window.min_reliability <= target <= rows.reliability[-1]:
            return Sought([rows], float(rows.cost[reaches(rows.reliability, target)].min()))
        return self._least_cost(target, self.at(None), self)

    def cheapest(self, floor: float) -> Sought:
        """The least budget, with the credibility, that buys an expected reliability. No `max_cost` holds."""
        free = self.with_max_cost(None)
        return free._least_cost(floor, free, free.at(None))

    def _least_cost(self, target: float, of_cost: "Seeker", of_reliability: "Seeker") -> Sought:
        """Each figure is read as its own seeker reads it."""
        problem, rows, readings = (
            self.front.problem,
            self.front.designs,
            (of_reliability.credibility, of_cost.credibility),
        )
        if (task := ends.target_task(problem, target, *readings)) is None:
            return Sought([rows])

        def affordable(designs: Evaluation) -> Mask:
            return within(of_cost.cost(designs), task.window.max_cost)

        def best_of(candidates: list[Evaluation]) -> Evaluation | None:
            return best(
                candidates, lambda d: reaches(of_reliability.reliability(d), target) & affordable(d), of_cost.cost
            )

        @cache
        def search() -> list[Evaluation]:
            found = self.searched(task)
            if first := best_of([rows, *found]):
                # With the window closed in on that cost, the whole swarm works on the target and tells near ties apart.
                ceiling = min(1.001 * float(of_cost.cost(first)[0]), task.window.max_cost)
                found += self.searched(ends.target_task(_capped(problem, ceiling), target, *readings))
            return found

        known = [rows, *([] if self.leads_with_proof else search())]
        if self.effort and not best_of(known):
            nearest = best(known, affordable, of_reliability.failure)
            shown = self._reach(task, float(of_reliability.failure(nearest)[0]) if nearest else 1.0)
            known += [] if self.rows_only else self._evaluated(shown.designs)
            known += search() if self.leads_with_proof and not (shown.settled or best_of(known)) else []
            if not best_of(known):
                return Sought(known, ruled_out=shown.ruled_out, least_failure=shown.bound)
        question = Question.of_target(target, 2 * task.window.max_cost + 1)
        return self._seek(task, question, search, best_of, of_cost.cost, known)

    def _reach(self, task: Task, known: float) -> Reach:
        assert self.effort
        problem = self.front.problem
        if problem.sampled and problem.system.max_cost is None:  # a mix that no menu lists may be the dearest design
            task = task._replace(window=task.window._replace(max_cost=_ANY_COST))
        return reach(problem, task, known, self.effort, self.share, self.stop, self.progress)

    def searched(self, task: Task | None, designs: int = ends.FEW) -> list[Evaluation]:
        """What a swarm finds for a task, where there is one and its designs may count."""
        front = self.front
        return [ends.search(front.problem, task, front.seed, self.stop, designs)] if task and not self.rows_only else []

    def as_reliable_as(self, design: Evaluation) -> Sought:
        """The cheapest of the designs that are, by the proof alone."""
        cost, unreliability = float(design.cost[0]), float(design.unreliability[0])
        task = ends.budget_task(self.front.problem, cost)
        if self.is_whole() or not (task and self.effort):
            return Sought([design])
        question = Question.of_cost(unreliability, cost)
        return Sought([design, *self.proved(task, [question], cost)], question.bound)

    def at(self, credibility: float | None) -> "Seeker":
        problem = self.front.problem.with_corner(credibility) if credibility else self.front.problem
        return replace(self, front=replace(self.front, problem=problem), credibility=credibility)

    def in_passing(self) -> "Seeker":
        """For a side question, which is not worth a long proof."""
        return replace(self, effort=self.effort and self.effort._replace(persists=False), share=_SIDE_SHARE)

    def with_max_cost(self, max_cost: float | None) -> "Seeker":
        return replace(self, front=replace(self.front, problem=_capped(self.front.problem, max_cost)))

    @property
    def leads_with_proof(self) -> bool:
        """Among catalogue parts, a proof finds the best design sooner than a swarm."""
        problem = self.front.problem
        return bool(self.effort and self.effort.improves and not problem.tables.searched.any() and is_for_sale(problem))

    def is_whole(self) -> bool:
        """Whether the front holds the best design for every value in its window."""
        proves = self.front.solver.proves or leaves_no_choice(self.front.problem)
        return proves and not (self.front.partial or self.credibility)

    def _seek(
        self,
        task: Task,
        question: Question,
        search: Callable[[], list[Evaluation]],
        best_of: Callable[[list[Evaluation]], Evaluation | None],
        figure: Callable[[Evaluation], Floats],
        candidates: list[Evaluation] | None = None,
    ) -> Sought:
        """`figure` is the one that the question makes least, and `candidates` are what is found so far."""
        candidates = candidates or [self.front.designs, *([] if self.leads_with_proof else search())]
        known = best_of(candidates)
        if not (self.effort and (known or self.leads_with_proof)):
            return Sought(candidates)
        if known:
            question.known = float(figure(known)[0])
        candidates += self.proved(task, [question], float(self.cost(known)[0]) if known else 0.0)
        found = best_of(candidates)
        served = found and within(figure(found), question.known)[0] and (question.exhausted or question.design)
        if self.leads_with_proof and not served:
            candidates += search()
        return Sought(candidates, question.bound)

    def proved(self, task: Task, questions: Sequence[Question], cost: float) -> list[Evaluation]:
        """Answer the questions, and give the designs that this found, if they are wanted."""
        assert self.effort
        problem = self.front.problem
        # A task's window may end at the dearest design on the menus, and those can lack some.
        most = max(
            each.cap if each.least is Least.FAILURE else min(task.window.max_cost, each.known) for each in questions
        )
        task = task._replace(window=task.window._replace(max_cost=most))
        settle(problem, task, questions, self.effort, cost, self.share, self.stop, self.progress)
        return self._evaluated([each.design for each in questions if each.design and self.effort.improves])

    def _evaluated(self, found: list[Found]) -> list[Evaluation]:
        problem = self.front.problem
        return [evaluate(problem, problem.decode(each.choice, each.r)) for each in found]


def effort_for(front: Solution, *, rows_only: bool = False) -> Effort | None:
    """That of the front's proof. A solver that proves also has the picks beyond its front proved."""
    effort = (front.proof.effort if front.proof else None) or (Effort() if front.solver.proves else None)
    return effort and effort._replace(improves=not rows_only and (effort.improves or front.solver.proves))


def _capped(problem: Problem, max_cost: float | None) -> Problem:
    return replace(problem, system=replace(problem.system, max_cost=max_cost))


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
