"""The searches that one question takes, a round at a time.

One search aims to close the question, and goes on from round to round. Until it has finished it shows little, so each
round also halves the room between the bound and the best design, by searches with a lower aim.
"""

import math

from rrap_runner.arrays import Floats
from rrap_runner.proof.branching import Brancher, Search
from rrap_runner.proof.effort import Working
from rrap_runner.proof.question import Least, Question

_GROWTH = 3  # of the work, from round to round
_PROBE_SHARE, _UNDECIDED = 0.3, 2  # of a round's work for a lower aim, and how many of those may run out of it
_LOOKS = 4  # at whether such a search has found a design
_NARROW = 0.2  # halving ends at this share of the question's room
_WIDEST = 1e-6  # the lowest aim, as a share of the best design
_MOST_KEPT = 250_000  # points of a paused search. A larger one starts again, as many questions may be waiting.


class Pursuit:
    def __init__(self, brancher: Brancher, question: Question, gap: float, work: float) -> None:
        """Along polylines it is content with `gap`. `work` is that of the first round."""
        self.question, self.work = question, work
        self.position: Floats | None = None  # of the best design that it found
        self._brancher, self._best = brancher, question.known
        self._aim = brancher.just_below(question.least, question.known)
        if brancher.is_curved:
            self._aim = min(self._aim, question.known / (1 + gap))
        self._closing: Search | None = None
        self._rounds, self._finding = 0, False
        question.exhausted = self._aim <= question.bound
        if question.exhausted and question.least is Least.COST:  # no search will carry the bound over the last step
            question.bound = max(question.bound, min(question.known, brancher.raised_to_grain(question.bound)))

    @property
    def room(self) -> float:
        """ln of the best figure in the relaxation over the bound."""
        return math.log(self._best / max(self.question.bound, _WIDEST * self._best)) if self._best > 0 else 0.0

    def round(self) -> Working[None]:
        """While better designs turn up, halving finds them sooner. Once none do, the closing search comes first."""
        best, first = self._best, self._rounds == 0
        if self._finding:
            yield from self._halve(self.work)
        if self._best == best and not self.question.exhausted:
            yield from self._close()
            if not (first or self._finding):
                yield from self._halve(_PROBE_SHARE * self.work)
        self._finding, self._rounds = self._best < best, self._rounds + 1
        self.work *= 1 if self._finding and first else _GROWTH

    def _close(self) -> Working[None]:
        closing = self._closing or self._search(self._aim)
        closing.lower_to(self._aim)
        yield from self._advance(closing, self.work)
        self.question.exhausted |= closing.finished
        self._closing = closing if closing.size <= _MOST_KEPT and not closing.finished else None

    def _halve(self, work: float) -> Working[None]:
        low, high, undecided = 0.0, self._best, 0
        while not self.question.exhausted and undecided < _UNDECIDED:
            low, high = max(low, self.question.bound, _WIDEST * self._best), min(high, self._best)
            if math.log(high / low) <= _NARROW * self.room or self.room <= _WIDEST:
                return
            middle = math.sqrt(low) * math.sqrt(high)
            search = self._search(min(self._aim, middle))
            for _ in range(_LOOKS):  # after a first design, a new start from the root gets further
                if search.figure == math.inf:
                    yield from self._advance(search, work / _LOOKS)
            low, high = (middle, high) if search.finished else (low, min(self._aim, middle))
            undecided += not search.finished and search.figure == math.inf

    def _search(self, aim: float) -> Search:
        return Search(self._brancher, self.question.least, aim, self.question.cap)

    def _advance(self, search: Search, work: float) -> Working[None]:
        question = self.question
        for done in search.advance(work):
            if search.figure < self._best:
                self._best, self.position = search.figure, search.position
                self._aim = min(self._aim, self._brancher.just_below(question.least, search.figure))
            question.bound = max(question.bound, search.bound())
            question.exhausted |= self._aim <= question.bound
            yield done
