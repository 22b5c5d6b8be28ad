"""Answer questions by rounds of tree searches, with ever more work, and choose whose rounds go next."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.proof.branching import Brancher, TreeSearch
from rrap_runner.proof.branching.state import Pool, new_pool
from rrap_runner.proof.question import DEFAULT_GAP, Least, Question, Working, most_urgent
from rrap_runner.proof.threads import AT_ONCE

_GROWTH = 3  # of the work, from round to round
_PROBE_SHARE, _UNDECIDED = 0.3, 2  # of a round's work for a lower aim, and how many of those may run out of it
_CHECKS = 4  # how often a search with a lower aim is checked for a first design
_NARROW = 0.2  # bisection ends at this share of the question's `room`
_WIDEST = 1e-6  # the lowest aim, as a share of the best design
_MOST_KEPT = 250_000  # points of a paused search. A larger one starts again, as many questions may be waiting.
_LAST_STEP = 2.5  # within so many times the gap that is asked for, a gradual search aims to close
_SHORT_STEPS = 0.25  # its round takes further steps while it has used less than this share of its work
_GRADUAL_GROWTH, _PATIENCE = 1.6, 4  # of its work after a round that does not finish, and such rounds before bisection
_THRIFT = 0.3  # the power of a round's work by which its question's urgency is divided
_FEWEST_SHARES, MOST_SHARES = 40, 100  # so that a single question has several rounds, and each of many gets somewhere


class BoundSearch:
    """Works on one question, a round at a time. `work` is that of the first round, and `gap` suffices on polylines.

    One tree search aims to close the question, and goes on from round to round. It proves little until it finishes, so
    rounds also bisect the range between the bound and the best design, by searches with a lower aim.
    """

    FIRST_SHARE = 0.8
    """The share of all work that suits the first rounds of all questions."""

    def __init__(self, brancher: Brancher, question: Question, gap: float, work: float) -> None:
        self.question, self.work, self._gap = question, work, gap
        self.position: Floats | None = None  # of the best design that it found
        self._brancher, self._best = brancher, question.known
        self._aim = brancher.just_below(question.least, question.known)
        if brancher.is_curved:
            self._aim = min(self._aim, question.known / (1 + gap))
        self._closing: TreeSearch | None = None
        self._pool: Pool | None = None
        self.rounds, self._finding = 0, False
        question.exhausted = self._aim <= question.bound
        if question.exhausted and question.least is Least.COST:  # no search will carry the bound over the last step
            question.bound = max(question.bound, min(question.known, brancher.raised_to_grain(question.bound)))

    @property
    def room(self) -> float:
        """The logarithm of the best figure found in the relaxation over the bound."""
        return math.log(self._best / max(self.question.bound, _WIDEST * self._best)) if self._best > 0 else 0.0

    def round(self, most: float) -> Working[None]:
        """Do one round, or as much of it as `most` work allows. Rounds of different questions can run at once."""
        self._pool = new_pool(self._brancher.space)
        for done in self._round():
            yield done
            if (most := most - done) <= 0:
                break
        self._pool, self.rounds = None, self.rounds + 1

    def _round(self) -> Working[None]:
        """Bisection goes first while better designs turn up, as it finds them sooner."""
        best, first = self._best, self.rounds == 0
        if self._finding:
            yield from self._bisect(self.work)
        if self._best == best and not self.question.exhausted:
            yield from self._close()
            if not (first or self._finding):
                yield from self._bisect(_PROBE_SHARE * self.work)
        self._finding = self._best < best
        self.work *= 1 if self._finding and first else _GROWTH

    def _close(self) -> Working[None]:
        closing = self._closing = self._closing or self._search(self._aim)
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
        for done in search.advance(work, self._pool):
            if search.figure < self._best:
                self._best, self.position = search.figure, search.position
                self._aim = min(self._aim, self._brancher.just_below(question.least, search.figure))
            question.bound = max(question.bound, search.bound())
            question.exhausted |= self._aim <= question.bound
            yield done


class GradualSearch(BoundSearch):
    """Works on a question that is unlikely to close. Each of its tree searches aims to halve the gap."""

    FIRST_SHARE, _WIDEST_STEP = 0.25, 0.25
    _step, _setbacks = 0.0, 0  # the gap at which the current one aims, and the rounds that have not finished it

    @property
    def has_stepped(self) -> bool:
        """Whether the gap is within its widest step."""
        return self.room <= self._WIDEST_STEP * (1 + TOLERANCE)

    def _round(self) -> Working[None]:
        left = self.work
        while left > (1 - _SHORT_STEPS) * self.work and not self.question.exhausted:
            for done in self._step_on():
                left -= done
                yield done
            if self._setbacks:
                break
        if self._setbacks > _PATIENCE:
            yield from self._bisect(_PROBE_SHARE * self.work)
        self.work *= _GRADUAL_GROWTH if self._setbacks else 1

    def _step_on(self) -> Working[None]:
        if self._closing is None:
            is_last = self.room <= _LAST_STEP * max(self._gap, DEFAULT_GAP)
            self._step = 0.0 if is_last else min(self.room / 2, self._WIDEST_STEP)
        search, self._setbacks = self._closing or self._search(self._aim), self._setbacks + 1
        for _ in range(_CHECKS):  # each better design moves the aim
            search.lower_to(min(self._aim, self._best * math.exp(-self._step)))
            yield from self._advance(search, self.work / _CHECKS)
        self.question.exhausted |= search.finished and not self._step
        self._closing = search if search.size <= _MOST_KEPT and not search.finished else None
        self._setbacks = 0 if search.finished else self._setbacks


class BoldSearch(GradualSearch):
    """Aims at a gap of a few percent at once. Where ranges take most of the work, a wider aim saves little."""

    _WIDEST_STEP = 0.04


def searches_for(
    kind: type[BoundSearch], brancher: Brancher, questions: Sequence[Question], gap: float, work: float
) -> list[BoundSearch]:
    """Return a search for each question, whose first rounds suit this much work for them all."""
    first = kind.FIRST_SHARE * work / min(max(len(questions), _FEWEST_SHARES), MOST_SHARES)
    return [kind(brancher, question, gap, first) for question in questions]


def next_rounds(searches: Sequence[BoundSearch], work: float) -> list[tuple[BoundSearch, float]]:
    """Return the searches that go next, with the most work that each may do: those not begun, or the widest open."""
    spread = (searches[at] for at in _coarse_first(len(searches)))
    chosen = [each for each in spread if not (each.rounds or each.question.exhausted)][:MOST_SHARES]
    if not chosen:
        questions = [each.question for each in searches]
        _pass_on_bounds(questions)
        merits = [0.0 if each.question.exhausted else (each.room + TOLERANCE) / each.work**_THRIFT for each in searches]
        chosen = [searches[at] for at in most_urgent(questions, merits, AT_ONCE)]
        affordable = int(np.searchsorted(np.cumsum([each.work for each in chosen]), work))
        chosen = sorted(chosen[: affordable + 1], key=lambda each: -each.work)
    total = sum(each.work for each in chosen)
    return [(each, work * each.work / total) for each in chosen]


def _pass_on_bounds(questions: Sequence[Question]) -> None:
    """Give each question the bound of the one before it, if that one's cap is no tighter."""
    for looser, tighter in pairwise(questions):
        if looser.least is tighter.least and tighter.cap <= looser.cap:
            tighter.bound = max(tighter.bound, min(looser.bound, tighter.known))


def _coarse_first(count: int) -> list[int]:
    """Order the rows with an even spread first, in case the work runs out: a row's bound holds for all after it."""
    strides = (2**power for power in range((count // MOST_SHARES).bit_length() - 1, 0, -1))
    return list(dict.fromkeys(at for stride in (*strides, 1) for at in range(0, count, stride)))
