"""Share out a proof's work among its questions, and among ever finer relaxations."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.problem import Problem, Task, tiny_problem
from rrap_runner.model.structure.diagram import TooLargeError
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import TOLERANCE, upper_edge
from rrap_runner.proof.branching import Brancher, TreeSearch
from rrap_runner.proof.branching.state import fits_in_memory
from rrap_runner.proof.flow import of_flow
from rrap_runner.proof.question import Effort, Least, Limit, Question, Value, Working, work_through
from rrap_runner.proof.relaxed.build import affordable_cell, answerable_cell, lists_every_design, relax
from rrap_runner.proof.relaxed.items import LEAST_PROVED, Relaxation
from rrap_runner.proof.relaxed.merging import merged

_QUICK_WORK, _PER_OPTION, _PER_SUBSYSTEM, _MOST_QUICK_WORK = 3e9, 2e5, 6e7, 2e10
_USUAL_CORNERS = 3  # of a fuzzy figure. With more, each step takes longer, so the allowance grows.
_LONGER, _FINER = 4, 4  # factors from one pass to the next: of its work, and of its grid
_QUICK_REFINEMENTS = 2  # more seldom close a gap, and each takes four times as long
_SETUP_SHARE = 0.3  # of a pass, for polylines and again for merging
_FIRST_SHARE = 0.4  # of the work, for the first round of all questions
_FEWEST_SHARES, _MOST_SHARES = 20, 100  # so that a single question has several rounds, and each of many gets somewhere
_CELLS_PER_GAP, _WIDEST_GAP = 8, 0.03
_STEP, _AIM = 0.2, 0.98  # shares of the gap: by which a design has to be better, and at which a search aims
_COARSE_CELL = 0.003  # the finest grid for a relaxation that is loose anyway
_REACH, _POINTS, _ROUNDS = 0.5, 129, 4  # of the scan over ln(top - r) in `_shift_to_cap`
_LAST_BITS = 1e-15  # of a reliability near 1
_NEGLIGIBLE = 1e-5  # the share by which a design may be worse for staying clear of the cap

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


_GROWTH = 3  # of the work, from round to round
_PROBE_SHARE, _UNDECIDED = 0.3, 2  # of a round's work for a lower aim, and how many of those may run out of it
_CHECKS = 4  # how often a search with a lower aim is checked for a first design
_NARROW = 0.2  # bisection ends at this share of the question's `room`
_WIDEST = 1e-6  # the lowest aim, as a share of the best design
_MOST_KEPT = 250_000  # points of a paused search. A larger one starts again, as many questions may be waiting.


class BoundSearch:
    """Works on one question, a round at a time. `work` is that of the first round, and `gap` suffices on polylines.

    One tree search aims to close the question, and goes on from round to round. It proves little until it finishes, so
    rounds also bisect the range between the bound and the best design, by searches with a lower aim.
    """

    def __init__(self, brancher: Brancher, question: Question, gap: float, work: float) -> None:
        self.question, self.work = question, work
        self.position: Floats | None = None  # of the best design that it found
        self._brancher, self._best = brancher, question.known
        self._aim = brancher.just_below(question.least, question.known)
        if brancher.is_curved:
            self._aim = min(self._aim, question.known / (1 + gap))
        self._closing: TreeSearch | None = None
        self._rounds, self._finding = 0, False
        question.exhausted = self._aim <= question.bound
        if question.exhausted and question.least is Least.COST:  # no search will carry the bound over the last step
            question.bound = max(question.bound, min(question.known, brancher.raised_to_grain(question.bound)))

    @property
    def room(self) -> float:
        """The logarithm of the best figure found in the relaxation over the bound."""
        return math.log(self._best / max(self.question.bound, _WIDEST * self._best)) if self._best > 0 else 0.0

    def round(self) -> Working[None]:
        """Do one round. Bisection goes first while better designs turn up, as it finds them sooner."""
        best, first = self._best, self._rounds == 0
        if self._finding:
            yield from self._bisect(self.work)
        if self._best == best and not self.question.exhausted:
            yield from self._close()
            if not (first or self._finding):
                yield from self._bisect(_PROBE_SHARE * self.work)
        self._finding, self._rounds = self._best < best, self._rounds + 1
        self.work *= 1 if self._finding and first else _GROWTH

    def _close(self) -> Working[None]:
        closing = self._closing or self._search(self._aim)
        closing.lower_to(self._aim)
        yield from self._advance(closing, self.work)
        self.question.exhausted |= closing.finished
        self._closing = closing if closing.size <= _MOST_KEPT and not closing.finished else None

    def _bisect(self, work: float) -> Working[None]:
        low, high, undecided = 0.0, self._best, 0
        while not self.question.exhausted and undecided < _UNDECIDED:
            low, high = max(low, self.question.bound, _WIDEST * self._best), min(high, self._best)
            if math.log(high / low) <= _NARROW * self.room or self.room <= _WIDEST:
                return
            middle = math.sqrt(low) * math.sqrt(high)
            search = self._search(min(self._aim, middle))
            for _ in range(_CHECKS):  # after a first design, a new start from the root gets further
                if search.figure == math.inf:
                    yield from self._advance(search, work / _CHECKS)
            low, high = (middle, high) if search.finished else (low, min(self._aim, middle))
            undecided += not search.finished and search.figure == math.inf

    def _search(self, aim: float) -> TreeSearch:
        return TreeSearch(self._brancher, self.question.least, aim, self.question.cap)

    def _advance(self, search: TreeSearch, work: float) -> Working[None]:
        question = self.question
        for done in search.advance(work):
            if search.figure < self._best:
                self._best, self.position = search.figure, search.position
                self._aim = min(self._aim, self._brancher.just_below(question.least, search.figure))
            question.bound = max(question.bound, search.bound())
            question.exhausted |= self._aim <= question.bound
            yield done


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
        within_reach = answerable_cell(task, self._left / min(questions, _MOST_SHARES)) if widens else 0.0
        self._gap = min(max(effort.gap, _CELLS_PER_GAP * within_reach), _WIDEST_GAP)
        self._cell = max(self._gap / _CELLS_PER_GAP, 0.0 if self._lists_every_design else _COARSE_CELL)
        self._brancher: Brancher | None = None
        self._lack: Limit | None = None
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
        work = share * self._left
        first, end = _FIRST_SHARE * work / min(max(len(questions), _FEWEST_SHARES), _MOST_SHARES), self._left - work
        searches = [
            BoundSearch(self._brancher, questions[at], _AIM * self._gap, first) for at in _coarse_first(len(questions))
        ]
        waiting = [(-math.inf, rank, each) for rank, each in enumerate(searches) if not each.question.exhausted]
        try:
            while waiting and self._left > end:
                _, rank, search = heapq.heappop(waiting)
                for done in self._counted(search.round()):
                    yield done
                    if self._left <= end:
                        break
                self._take_design(search)
                if not search.question.exhausted:
                    heapq.heappush(waiting, (-search.room / math.sqrt(search.work), rank, search))
        finally:
            for search in searches:
                self._take_design(search)

    def _counted(self, steps: Working[Value]) -> Working[Value]:
        while True:
            try:
                done = next(steps)
            except StopIteration as end:
                return cast(Value, end.value)
            self._left -= done
            yield done

    def _prepare(self) -> Working[None]:
        work = _SETUP_SHARE * self._left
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

    def _take_design(self, search: BoundSearch) -> None:
        if search.position is not None and self._lists_every_design and self._brancher:
            choice, r = self._brancher.relaxation.decode(search.position[:, None])
            if design := _design_near(self._task.tables, choice, r, search.question):
                search.question.learn(design)
        search.position = None


def _coarse_first(count: int) -> list[int]:
    """Order the rows with an even spread first, in case the work runs out: a row's bound holds for all after it."""
    strides = (2**power for power in range((count // _MOST_SHARES).bit_length() - 1, 0, -1))
    return list(dict.fromkeys(at for stride in (*strides, 1) for at in range(0, count, stride)))


def _design_near(tables: Tables, choice: Ints, r: Floats, question: Question) -> EncodedDesigns | None:
    """Shift the searched reliabilities of a design [subsystem, 1] to just meet the cap. Return None if none does."""
    at_edge = _best_shift(tables, choice, r, question, question.cap)
    if at_edge is None or not tables.searched.any():
        return at_edge
    # Where that costs nothing, it stays clear of the cap, and so meets it in whichever order its sums are taken.
    clearance = max(2 * TOLERANCE * question.cap, min(_LAST_BITS, question.cap / 1000))
    clear = _best_shift(tables, choice, r, question, question.cap - clearance)
    return clear if clear and question.figure_of(clear) <= question.figure_of(at_edge) * (1 + _NEGLIGIBLE) else at_edge


def _best_shift(tables: Tables, choice: Ints, r: Floats, question: Question, cap: float) -> EncodedDesigns | None:
    """Shift all subsystems, or only those above their least r, and return the better design.

    A subsystem at its least r is often not worth any money, and is best left there.
    """
    free = r > tables.r_low[choice]
    tries = [tables.searched[:, None]]
    if 0 < free.sum() < tables.searched.sum():
        tries.append(free)
    designs = (_shift_to_cap(tables, choice, r, moving, question, cap) for moving in tries)
    return min(filter(None, designs), key=question.figure_of, default=None)


def _shift_to_cap(
    tables: Tables, choice: Ints, r: Floats, moving: Mask, question: Question, cap: float
) -> EncodedDesigns | None:
    top, low, high = tables.top()[choice], tables.r_low[choice], tables.r_high[choice]
    by_cost = question.least is Least.COST
    shifts = np.linspace(_REACH, -_REACH, _POINTS) * (1 if by_cost else -1) if moving.any() else np.zeros(1)
    for _ in range(_ROUNDS if moving.any() else 1):
        moved = np.clip(r - (top - r) * np.expm1(shifts * moving), low, high)
        cost, failure, _ = objectives(tables, np.broadcast_to(choice, moved.shape), moved)
        meets = (failure if by_cost else cost) <= cap
        if not meets.any():
            return None
        first = int(meets.argmax())
        shifts = np.linspace(shifts[max(0, first - 1)], shifts[first], _POINTS)
    return EncodedDesigns(choice, moved[:, [first]], cost[[first]], failure[[first]])
