"""The proof of a front: a cost bound for each row, and a bound on the unreliability at `max_cost`."""

import time
from dataclasses import dataclass

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.pareto import staircase
from rrap_runner.model.problem import Problem
from rrap_runner.model.tolerance import TOLERANCE, reaches, upper_edge, within
from rrap_runner.proof.question import (
    Effort,
    Least,
    Limit,
    Progress,
    Question,
    Stop,
    Working,
    gap_so_far,
    gaps,
    snapped,
    work_through,
)
from rrap_runner.proof.scheduler import ProofScheduler, warm_up

_END_SHARE = 0.2  # of the work
_ROW_SHARE = 0.9  # of the rest. What remains makes sure that no design is more reliable at a row's cost.
_BELOW_SHARE = 0.1  # of that remainder, for rows below the window, which some solvers return


@dataclass(frozen=True, eq=False)
class Proof:
    """The proved bounds of a front, and how far its rows are from them."""

    effort: Effort
    steps: Floats  # [step, 2]: an unreliability, which falls, and the least cost of a design that has no more
    cost_bound: Floats  # by row
    gaps: Floats  # each row's cost over its bound, less 1
    unreliability_bound: float  # of any design within `max_cost`
    found_saving: float = 0.0  # the largest share of a row's cost that a design of the proof's own saves
    limit: Limit | None = None  # what keeps a bound further than the effort's gap from the best design known
    seconds: float = 0.0

    @property
    def gap(self) -> float:
        return float(self.gaps.max())

    @property
    def closed(self) -> bool:
        return self.gap <= self.effort.gap

    def bounds_at(self, cost: Floats, unreliability: Floats) -> Floats:
        """Return a cost bound for each of these designs, which need not be rows of the front."""
        return _bounds_at(self.steps, cost, unreliability)

    @classmethod
    def of_whole_front(cls, cost: Floats, unreliability: Floats, effort: Effort) -> "Proof":
        """Return the proof of a front that is known to be complete, so that each row is its own bound."""
        return cls(effort, np.column_stack([unreliability, cost]), cost, 0 * cost, float(unreliability[-1]))


def _bounds_at(steps: Floats, cost: Floats, unreliability: Floats) -> Floats:
    return snapped(_covering(steps, unreliability)[:, 1], cost)


def _covering(steps: Floats, unreliability: Floats) -> Floats:
    """Return for each unreliability the tightest step that covers it, or (inf, 0) if none does."""
    passed = np.searchsorted(-steps[:, 0], -unreliability * (1 - TOLERANCE / 50), side="right")
    return np.vstack([(np.inf, 0.0), steps])[passed]


class FrontProver:
    """Proves bounds for `rows`, cheapest first. If the effort `improves`, it updates `rows`, up to `most_rows`."""

    def __init__(self, problem: Problem, rows: EncodedDesigns, effort: Effort, most_rows: int) -> None:
        self.rows, self._problem, self._effort, self._most_rows = rows, problem, effort, most_rows
        max_cost = problem.window.max_cost
        known = rows.unreliability[within(rows.cost, max_cost)].min(initial=1.0)
        self._end = Question(Least.FAILURE, upper_edge(max_cost), float(known))
        self._asked: list[Question] = []  # one for each row, in this pass
        self._earlier: list[Question] = []
        self._limit: Limit = "stopped"
        self._seconds = 0.0

    def run(self, stop: Stop | None, progress: Progress | None) -> None:
        """Work until the gaps close, the effort is spent or `stop()` is true. What is proved by then is kept."""

        def report() -> None:
            if progress and (widths := [each.gap for each in self._asked]):
                proved = sum(each <= self._effort.gap for each in widths)
                progress(proved, len(widths), f"designs proved{gap_so_far(max(widths))}")

        if progress:
            progress(0, 0, "Preparing the proof")
        if not (stop and stop()):
            warm_up()
        start = time.perf_counter()
        work_through(self._steps(), stop, report)
        self._improve([self._end, *self._asked])
        self._seconds = time.perf_counter() - start

    def proof(self, cost: Floats, unreliability: Floats) -> Proof:
        """Return the proof of the rows, given their cost and unreliability as they are reported."""
        steps = self._known_steps()
        bounds, best = _bounds_at(steps, cost, unreliability), cost.copy()
        for design in filter(None, (each.design for each in self._asked)):
            matched = unreliability * (1 + TOLERANCE) >= design.unreliability
            best[matched] = np.minimum(best[matched], design.cost)
        affordable = unreliability[within(cost, self._problem.window.max_cost)].min(initial=1.0)
        return Proof(
            effort=self._effort,
            steps=steps,
            cost_bound=bounds,
            gaps=gaps(cost, bounds),
            unreliability_bound=float(snapped(np.array(self._end.bound), affordable)),
            found_saving=float(1 - 1 / (1 + gaps(cost, best).max())),
            limit=self._limit if gaps(best, bounds).max() > self._effort.gap else None,
            seconds=self._seconds,
        )

    def _steps(self) -> Working[None]:
        problem, window = self._problem, self._problem.window
        task = problem.task._replace(window=window._replace(max_cost=max(window.max_cost, self.rows.cost[-1])))
        scheduler = ProofScheduler(problem, task, self._effort, float(self.rows.cost[0]), len(self.rows.cost))
        while True:
            self._ask()
            if not scheduler.is_closed(self._end):
                yield from scheduler.answer([self._end], _END_SHARE)
                self._improve([self._end])
                self._ask()
            below = int((~reaches(1 - self.rows.unreliability, window.min_reliability)).sum())
            polishes = self._effort.improves and not problem.tables.searched.any()
            yield from scheduler.answer(self._asked[below:], _ROW_SHARE if polishes or below else 1.0)
            yield from scheduler.answer(self._asked[:below], _BELOW_SHARE)
            self._improve(self._asked)
            if polishes:
                yield from self._polish(scheduler)
            to_close = [*self._asked, self._end] if self._effort.persists else self._asked
            if not scheduler.prepare_next_pass(to_close):
                self._limit = scheduler.limit(self._asked)
                return

    def _ask(self) -> None:
        """Make a question for each row. It inherits the bound of the step that covers it, so its cap is no looser."""
        rows = self.rows
        steps = _covering(self._known_steps(), rows.unreliability)
        before = {(each.cap, each.known): each for each in self._asked}
        self._earlier, self._asked = self._earlier + self._asked, []
        for cost, failure, cap, bound in np.column_stack([rows.cost, rows.unreliability, steps]).tolist():
            question = Question.of_cost(failure, cost)
            question.cap = min(question.cap, cap)
            question = before.get((question.cap, question.known), question)
            question.bound = max(question.bound, bound)
            self._asked.append(question)

    def _polish(self, scheduler: ProofScheduler) -> Working[None]:
        """Replace each row that is proved cheapest by the most reliable design at its cost."""
        rows = self.rows
        cheapest = _bounds_at(self._known_steps(), rows.cost, rows.unreliability) == rows.cost
        pairs = zip(rows.cost[cheapest].tolist(), rows.unreliability[cheapest].tolist(), strict=True)
        questions = [Question(Least.FAILURE, upper_edge(cost), failure) for cost, failure in pairs]
        yield from scheduler.answer(questions)
        self._improve(questions)

    def _known_steps(self) -> Floats:
        steps = np.array([(each.cap, each.bound) for each in (*self._earlier, *self._asked)]).reshape(-1, 2)
        steps = steps[np.argsort(-steps[:, 0], kind="stable")]
        return np.column_stack([steps[:, 0], np.maximum.accumulate(steps[:, 1])])

    def _improve(self, questions: list[Question]) -> None:
        """Merge the designs that the questions have found into the rows, if the effort allows that."""
        if self._effort.improves and (found := [each.design for each in questions if each.design]):
            pool = EncodedDesigns.joined([self.rows, *found])
            floor = min(self._problem.window.min_reliability, 1 - self.rows.unreliability[0])
            pool = pool.take(np.flatnonzero(reaches(1 - pool.unreliability, floor)))
            rows = staircase(pool.cost, pool.unreliability)
            while len(rows) > self._most_rows:  # a new end need not beat the old one
                rows = np.delete(rows, -2)
            self.rows = pool.take(rows)
