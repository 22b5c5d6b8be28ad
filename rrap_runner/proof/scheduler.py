"""Share out a proof's work among its questions, and among ever finer relaxations."""

import math
import statistics
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cache
from typing import Literal, cast
from weakref import WeakKeyDictionary

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.problem import Problem, Task, tiny_problem
from rrap_runner.model.structure.diagram import TooLargeError
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.proof import stepwise
from rrap_runner.proof.branching import Brancher, TreeSearch
from rrap_runner.proof.branching.bounding import (
    MOST_SHARES,
    BoldSearch,
    BoundSearch,
    GradualSearch,
    next_rounds,
    searches_for,
)
from rrap_runner.proof.branching.state import fits_in_memory
from rrap_runner.proof.flow import of_flow
from rrap_runner.proof.question import Effort, Least, Limit, Question, Value, Working, work_through
from rrap_runner.proof.relaxed.build import affordable_cell, answerable_cell, lists_every_design, relax
from rrap_runner.proof.relaxed.designs import design_near
from rrap_runner.proof.relaxed.items import LEAST_PROVED, Relaxation
from rrap_runner.proof.relaxed.merging import merged
from rrap_runner.proof.stepwise import StepwiseProver
from rrap_runner.proof.threads import AT_ONCE, together

_QUICK_WORK, _PER_OPTION, _PER_SUBSYSTEM, _MOST_QUICK_WORK = 3e9, 2e5, 6e7, 2e10
_USUAL_CORNERS = 3  # of a fuzzy figure. With more, each step takes longer, so the allowance grows.
_LONGER, _FINER = 4, 4  # factors from one pass to the next: of its work, and of its grid
_QUICK_REFINEMENTS = 2  # more seldom close a gap, and each takes four times as long
_SETUP_SHARE = 0.3  # of a pass, for polylines and again for merging
_CELLS_PER_GAP, _WIDEST_GAP = 8, 0.03
_STEP, _AIM = 0.2, 0.98  # shares of the gap: by which a design has to be better, and at which a search aims
_COARSE_CELL = 0.003  # the finest grid for a relaxation that is loose anyway
_COARSE_GAP, _COARSER_GAP = 0.006, 0.024  # for the polylines of a quick proof that is hard, and of one that is harder
_FEW_FAILURES, _MANY_FAILURES = 1 / 3, 2 / 3  # of a sample of the questions
_LATE_SHARE = 0.25  # of the work, for the few questions that a front which is not hard leaves open
_STEPWISE_SHARE = 0.85  # of the work, where branch and bound does poorly

# The picks of a run ask about the same flow as its front did, and its relaxation is most of their work.
_FLOWS: WeakKeyDictionary[Problem, dict[object, Relaxation]] = WeakKeyDictionary()


@cache
def warm_up() -> None:
    """Compile or load the proof's kernels, so that the time for that is not counted as a proof's."""

    def steps() -> Working[None]:
        problem = tiny_problem(searched=True)
        relaxation = yield from relax(problem, problem.task, _COARSE_CELL, 1.0)
        yield from TreeSearch(Brancher(relaxation, _COARSE_CELL), Least.COST, 1.0, 0.5).advance(1)

    work_through(steps(), None, None)


class ProofScheduler:
    """Spends an effort on about so many `questions` about a task's designs. No cost below `least_cost` matters."""

    def __init__(self, problem: Problem, task: Task, effort: Effort, least_cost: float, questions: int = 1) -> None:
        self._problem, self._task, self._effort, self._least_cost = problem, task, effort, least_cost
        self._lists_every_design, self._too_large = lists_every_design(problem), False
        by_size = _PER_OPTION * len(task.tables.price) + _PER_SUBSYSTEM * len(task.anchor)
        by_corners = max(1.0, len(task.tables.counted_corners()) / _USUAL_CORNERS)
        self._allowed = self._left = min(by_corners * (_QUICK_WORK + by_size), _MOST_QUICK_WORK)
        # A wider gap for all questions is of more use than a narrow one for some, and none for the rest.
        widens = self._lists_every_design and not effort.persists  # a loose relaxation is coarse already
        within_reach = answerable_cell(task, self._left / min(questions, MOST_SHARES)) if widens else 0.0
        self._gap = min(max(effort.gap, _CELLS_PER_GAP * within_reach), _WIDEST_GAP)
        self._cell = max(self._gap / _CELLS_PER_GAP, 0.0 if self._lists_every_design else _COARSE_CELL)
        self._brancher: Brancher | None = None
        self._lack: Limit | None = None
        self._stepwise: StepwiseProver | Literal[False] | None = None  # False if the system is too wide for it
        self._refinements = 0

    def is_closed(self, question: Question) -> bool:
        return question.gap <= self._effort.gap

    def prepare_next_pass(self, questions: Sequence[Question]) -> bool:
        """Prepare another pass, with more work or a finer grid. Return False if none can close an open question."""
        persists, open_ = self._effort.persists, [each for each in questions if not self.is_closed(each)]
        if persists:
            self._allowed = self._left = _LONGER * self._allowed
        if persists and open_ and (self._lack == "work" or not all(each.exhausted for each in open_)):
            self._brancher = None  # more modules may be merged now
            return affordable_cell(self._task, math.inf) < math.inf and not self._too_large
        can_refine = self._brancher and self._brancher.is_curved and self._lists_every_design
        if not (can_refine and any(each.exhausted for each in open_)):
            return False
        if not persists and (self._refinements == _QUICK_REFINEMENTS or self._gap > self._effort.gap):
            return False
        self._cell, self._brancher, self._refinements = self._cell / _FINER, None, self._refinements + 1
        return affordable_cell(self._task, math.inf if persists else _SETUP_SHARE * self._left) <= 2 * self._cell

    def limit(self, questions: Sequence[Question]) -> Limit:
        """Return what has kept the open questions from closing."""
        open_ = [each for each in questions if not self.is_closed(each)]
        if open_ and all(each.cap < LEAST_PROVED for each in open_):
            return "precision"
        if not all(each.exhausted for each in open_):
            return "size" if self._effort.persists or self._too_large else "work"
        if not self._lists_every_design:
            return "relaxation"
        return self._lack or ("precision" if self._effort.persists else "work")

    def answer(self, questions: Sequence[Question], share: float = 1.0) -> Working[None]:
        """Work on the questions with this share of the work that is left. The widest gaps get most of it."""
        for question in questions:
            question.bound = max(question.bound, self._trivial_bound(question))
        if self._brancher is None and not self._too_large:
            yield from self._prepare()
        if self._brancher is None or not questions:
            return
        end, is_front = (1 - share) * self._left, len(questions) > AT_ONCE
        searches = self._searches(BoundSearch, questions, end)
        if failed := (yield from self._too_hard(searches, end)):
            if is_front:
                yield from self._coarsen(_COARSE_GAP)
            yield from self._answer_stepwise(questions, end, failed)
            if is_front:
                searches = self._searches((yield from self._gradual_kind(questions, end)), questions, end)
            elif self._stepwise:
                searches = self._searches(BoundSearch, questions, end)
        elif stepwise.suits(self._brancher.relaxation.tree):
            yield from self._search(searches, end + _LATE_SHARE * (self._left - end))
            if failed := [each for each in questions if not (each.exhausted or self.is_closed(each))]:
                yield from self._answer_stepwise(failed, end, failed)
        yield from self._search(searches, end)

    def _too_hard(self, searches: Sequence[BoundSearch], end: float) -> Working[list[Question]]:
        """Give a sample of the searches its share of the work. If many of its questions stay open, return those."""
        sample = _sample_of(searches)
        yield from self._search(sample, self._left - (self._left - end) * len(sample) / max(len(searches), AT_ONCE))
        failed = [each.question for each in sample if not each.question.exhausted]
        return failed if len(failed) > _FEW_FAILURES * len(sample) else []

    def _gradual_kind(self, questions: Sequence[Question], end: float) -> Working[type[GradualSearch]]:
        """Return the search that suits a hard front, by how a sample fares with a bold first step."""
        assert self._brancher
        work = (self._left - end) / len(questions)
        sample = [BoldSearch(self._brancher, each, _AIM * self._gap, work) for each in _sample_of(questions)]
        yield from self._run([(each, work) for each in sample if not each.question.exhausted])
        failures = sum(not each.has_stepped for each in sample)
        if failures > 1:
            yield from self._coarsen(_COARSER_GAP)
        return BoldSearch if failures <= _MANY_FAILURES * len(sample) else GradualSearch

    def _coarsen(self, gap: float) -> Working[None]:
        """Give a quick proof polylines with fewer corners, as it will not get near the gap that was asked for."""
        if self._effort.persists or self._task.tables.joins.steps:  # a flow's lists would be made again
            return
        if self._brancher and self._brancher.is_curved and self._gap < gap:
            self._gap, self._cell = gap, max(self._cell, gap / _CELLS_PER_GAP)
            yield from self._prepare()

    def _answer_stepwise(self, questions: Sequence[Question], end: float, failed: Sequence[Question]) -> Working[None]:
        """Let the stepwise prover try to do better than branch and bound has done on the `failed` questions."""
        work, to_beat = _STEPWISE_SHARE * (self._left - end), statistics.median(each.gap for each in failed)
        if self._brancher and self._stepwise is None and stepwise.suits(self._brancher.relaxation.tree):
            self._stepwise = (yield from self._counted(StepwiseProver.of(self._brancher.relaxation, work))) or False
        if self._stepwise:
            found = yield from self._counted(self._stepwise.answer(questions, _AIM * self._gap, work, to_beat))
            for question, position in found.items():
                self._take_design(question, position)

    def _searches(self, kind: type[BoundSearch], questions: Sequence[Question], end: float) -> list[BoundSearch]:
        assert self._brancher
        return searches_for(kind, self._brancher, questions, _AIM * self._gap, self._left - end)

    def _search(self, searches: Sequence[BoundSearch], end: float) -> Working[None]:
        """Do rounds of the searches until they are exhausted, or the work that is left is down to `end`."""
        while self._left > end and (rounds := next_rounds(searches, self._left - end)):
            yield from self._run(rounds)

    def _run(self, rounds: Sequence[tuple[BoundSearch, float]]) -> Working[None]:
        """Do a round of each search, with the most work that it may do, and take the designs that they find."""
        try:
            yield from self._counted(together([search.round(most) for search, most in rounds]))
        finally:
            for search, _ in rounds:
                if search.position is not None:
                    self._take_design(search.question, search.position)
                search.position = None

    def _counted(self, steps: Working[Value]) -> Working[Value]:
        with closing(steps):
            while True:
                try:
                    done = next(steps)
                except StopIteration as end:
                    return cast(Value, end.value)
                self._left -= done
                yield done

    def _prepare(self) -> Working[None]:
        work, self._stepwise = _SETUP_SHARE * self._left, None
        if (cell := max(self._cell, affordable_cell(self._task, work))) < math.inf:
            self._cell = cell
            if self._task.tables.joins.steps:
                relaxation = yield from self._of_flow()
            else:
                relaxation = yield from self._counted(relax(self._problem, self._task, cell, self._least_cost))
            self._lack, relaxation = relaxation.lack, (yield from self._counted(merged(relaxation, int(work))))
            if fits_in_memory(relaxation):
                with suppress(TooLargeError):  # the diagram, rebuilt in the order of the modules, can outgrow its limit
                    self._brancher = Brancher(relaxation, _STEP * _CELLS_PER_GAP * cell)
            self._too_large = self._brancher is None

    def _of_flow(self) -> Working[Relaxation]:
        """Return a flow's relaxation, which has an allowance of work of its own. It covers the problem's window too."""
        problem, tables = self._problem, self._task.tables
        most, is_curved = max(self._task.window.max_cost, problem.window.max_cost), tables.searched.any()
        if self._lists_every_design and not is_curved:  # then all budgets that buy everything are one
            most = min(most, float(np.maximum.reduceat(tables.price, tables.first[:-1]).sum()))
        readings = (each.tobytes() for each in (tables.weights, tables.cost_weights, tables.limits))
        key, known = (*readings, most, self._allowed, is_curved and self._cell), _FLOWS.setdefault(problem, {})
        if key not in known:
            task = self._task._replace(window=self._task.window._replace(max_cost=most))
            separate = yield from relax(problem, task, self._cell, task.least_cost)
            known[key] = yield from of_flow(task, separate, self._allowed)
        limits = known[key].limits
        return known[key]._replace(limits=np.append(upper_edge(self._task.window.max_cost), limits[1:]))

    def _trivial_bound(self, question: Question) -> float:
        """Return the sum of the subsystems' least costs, or 0 where that is no proved bound for the question."""
        if question.least is Least.FAILURE or not self._lists_every_design or self._task.tables.repair_price.any():
            return 0.0
        return float(np.minimum.reduceat(self._task.needs[-1], self._task.tables.first[:-1]).sum())

    def _take_design(self, question: Question, position: Floats) -> None:
        if self._lists_every_design and self._brancher:
            choice, r = self._brancher.relaxation.decode(position[:, None])
            if design := design_near(self._task.tables, choice, r, question):
                question.learn(design)


def _sample_of(many: Sequence[Value]) -> list[Value]:
    """Return as many as are worked on at once, evenly spread."""
    places = np.linspace(0, len(many) - 1, 2 * AT_ONCE + 1)[1::2].round().astype(int)
    return [many[at] for at in np.unique(places)]
