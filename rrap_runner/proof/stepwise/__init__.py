"""Bound a whole front by a dynamic programme along the system's decision diagram. It suits long and narrow systems.

Give the system's hazard and each limited resource a price. If no design has a total below T at those prices, then a
design within a cap on the hazard costs at least T, less the price of that cap and of the limits. So each set of prices
gives a bound for every question. Where no prices can close a question, its designs are split into two cases.

levels      lays out the diagram
passes      the kernels of the programme
programme   bounds T for one set of prices
prices      chooses the next ones
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.problem import Task, tiny_problem
from rrap_runner.model.structure.diagram import Module, diagram_of, modules_in
from rrap_runner.proof.question import DEFAULT_GAP, Least, Question, Working, most_urgent, work_through
from rrap_runner.proof.relaxed.build import of_menus
from rrap_runner.proof.relaxed.items import COST, Relaxation, hazard_of, train_of
from rrap_runner.proof.stepwise.levels import Levels
from rrap_runner.proof.stepwise.prices import HAZARD, best_prices
from rrap_runner.proof.stepwise.programme import LevelledSystem
from rrap_runner.proof.threads import AT_ONCE, together

_MOST_FIGURES, _MOST_CELLS, _MOST_NEEDS = 100, 200_000, 8  # of a level, times its points or the levels, and priced
_FEWEST_BLOCKS = 6
_CAPS = 1e-200, 0.999  # the unreliabilities for which prices neither overflow nor lose their digits
_ROUNDING, _FEWEST_LEVELS = 1e-15, 10  # the share of a total that is allowed for each level, and for so many more
_NARROWING_SHARE, _FIRST_SHARE = 0.05, 1 / 40  # of the work: for the order of the levels, and for one set of prices
_GROWTH = 2  # of the latter, where it was too little
_TRIAL_SHARE = 0.4  # of the work, after which most gaps have to be narrower than those to beat
_FINEST, _ACCURACY, _COARSEST = 0.25, 0.15, 0.005  # of a total: as shares of the gap, of a case's room, and of its cost
_HOPELESS = 0.15  # a programme that loses this share of a total for lack of work is given up
_WORTH = 0.2  # a case is split once prices can close no more than this share of its gap
_RELATIVES, _MOST_CUTS = 4, 12  # the designs that a new one is spliced with, and at how many places
_GAME_WORK, _DESIGN_WORK, _CASE_WORK = 150_000, 200, 10_000


def suits(tree: Module) -> bool:
    """Tell whether a structure has so many blocks that back each other up that branch and bound may do poorly.

    A train counts as one block, and the items of a top series as none.
    """
    modules = [each for each in modules_in(tree) if each is not tree or not tree.in_series()]
    blocks = (1 if train_of(each) else sum(isinstance(child, int) for child in each.children) for each in modules)
    return sum(blocks) >= _FEWEST_BLOCKS


def is_expected(task: Task) -> bool:
    """Tell whether a task's structure is likely to suit, once its small modules of catalogue parts are merged."""
    is_large = any(len(each.children) >= _FEWEST_BLOCKS and not each.in_series() for each in modules_in(task.modules))
    return is_large or (bool(task.tables.searched.any()) and suits(task.modules))


@cache
def warm_up() -> None:
    """Compile or load the kernels, so that the time for that is not counted as a proof's."""

    def steps() -> Working[None]:
        prover = yield from StepwiseProver.of(of_menus(tiny_problem(searched=False).task), 0)
        assert prover
        yield from prover.answer([Question(Least.COST, 0.5, 1.0)], DEFAULT_GAP, 1, 1)

    work_through(steps(), None, None)


class _Line(NamedTuple):
    """No design that keeps to the `allowed` points has a total below `least` at these prices."""

    allowed: Mask
    prices: Floats
    least: float


@dataclass(eq=False)
class _Case:
    """A question about the designs that keep to the `allowed` points."""

    question: Question
    allowed: Mask
    figure: int  # the one to make least
    caps: Floats  # of each need and the hazard. That of `figure` is the best known design's.
    bound: float  # on `figure`
    reach: float  # no prices can raise the bound above this
    work: float  # for its next prices
    prices: Floats | None = None  # the last that were chosen for it
    design: Ints | None = None  # the best known one, if the programme found it

    @property
    def gap(self) -> float:
        """The share by which the best known design is above the bound, up to 1."""
        if self.caps[COST] <= 0 or self.caps[HAZARD] < _CAPS[0]:  # no price can be put on these
            return 0.0
        return float(self.caps[self.figure] / max(self.bound, self.caps[self.figure] / 2) - 1)

    def room(self, gap: float) -> float:
        """Return by what share prices can still raise the bound, or 0 if that is not worth the work."""
        room = self.reach / max(self.bound, self.reach / 2) - 1 if self.reach > 0 else 0.0
        return float(room) if self.gap > gap and room > max(_FINEST * gap, _WORTH * self.gap) else 0.0


class StepwiseProver:
    """Keeps the bounds and designs of all prices so far, as they serve later questions too."""

    def __init__(self, relaxation: Relaxation, system: LevelledSystem) -> None:
        self._system, self._limits, self._scale = system, relaxation.limits, float(relaxation.weights.sum())
        self._lines: list[_Line] = []
        self._designs = np.zeros((len(relaxation.items), 0), dtype=np.int64)
        self._figures = np.zeros((0, len(self._limits) + 1))
        self._usual = 1.0  # the work of one set of prices, in the last round
        self._coarseness = 0.0  # the share of its total that such a set lost for lack of work

    @classmethod
    def of(cls, relaxation: Relaxation, work: float) -> Working["StepwiseProver | None"]:
        """Return the prover of a relaxation, or None if its diagram is too wide or it has too many limits."""
        if len(relaxation.limits) > _MOST_NEEDS or not (levels := Levels.of(diagram := diagram_of(relaxation.tree))):
            return None
        yield from levels.narrow(_NARROWING_SHARE * work)
        figures = levels.width * len(relaxation.weights)
        longest = max(len(levels.order), *(item.size for item in relaxation.items))
        if figures > _MOST_FIGURES or figures * longest > _MOST_CELLS:
            return None
        return cls(relaxation, LevelledSystem(relaxation, diagram, levels))

    def answer(
        self, questions: Sequence[Question], gap: float, work: float, to_beat: float
    ) -> Working[dict[Question, Floats]]:
        """Raise the bounds until they are within `gap` or the work is done. Return the better designs' positions.

        It gives up if the programme is too coarse to beat the gap `to_beat`, or has not done so after a trial.
        """
        cases = [case for question in questions if (case := self._whole_case(question, _FIRST_SHARE * work))]
        if not cases:
            return {}
        _offer(cases, self._designs, self._figures)
        self._raise_bounds(cases, self._lines)
        self._tell_questions(cases)
        patience, self._coarseness = (1 - _TRIAL_SHARE) * work, 0.0
        coarsest = min(to_beat / 2, _HOPELESS)
        while work >= self._usual and self._coarseness <= coarsest and any(case.room(gap) for case in cases):
            for done in self._round(cases, gap, work):
                work -= done
                yield done
            cases = [each for case in cases for each in self._split(case, gap)]
            self._tell_questions(cases)
            if work < patience and statistics.median_low(case.gap for case in cases) >= to_beat:
                break
        return {case.question: self._system.position_of(case.design) for case in cases if case.design is not None}

    def _whole_case(self, question: Question, work: float) -> _Case | None:
        if not _CAPS[0] < question.failure / self._scale < _CAPS[1]:
            return None
        bound, failure = hazard_of(np.array([question.bound, question.failure]) / self._scale).tolist()
        cost = min(question.cost, self._limits[COST])  # the relaxation leaves out what costs more
        caps = np.array([cost, *self._limits[1:], failure])
        figure, bound = (COST, question.bound) if question.least is Least.COST else (HAZARD, bound)
        return _Case(question, self._system.every_point, figure, caps, bound, float(caps[figure]), work)

    def _round(self, cases: list[_Case], gap: float, work: float) -> Working[None]:
        """Try new prices for the cases with the widest gaps."""
        chosen = yield from self._choose(cases, gap, int(min(AT_ONCE, work / self._usual)))
        if not chosen:
            return
        jobs = []
        for case, prices in chosen.items():
            share = max(_FINEST * gap, min(_ACCURACY * case.room(gap), _COARSEST))
            enough, known = share * prices[case.figure] * case.reach, (self._known(case, cases) * prices).sum(axis=1)
            most = min(case.work, work / len(chosen))
            jobs.append(self._system.least_total(case.allowed, prices, known.min(), enough, most))
        results = yield from together(jobs)
        self._usual = statistics.fmean(each.work for each in results)
        self._coarseness = statistics.median_low(each.missed for each in results)
        lines = [_Line(case.allowed, chosen[case], each.bound) for case, each in zip(chosen, results, strict=True)]
        for case, found in zip(chosen, results, strict=True):
            if lacked_work := found.missed > 0 and 2 * found.work > case.work:
                case.work *= _GROWTH
            if not (self._designs == found.design[:, None]).all(axis=0).any():
                yield from self._learn(cases, found.design)
            elif not lacked_work:  # the same prices would come up again, and give no more
                case.reach = 0.0
        self._lines += lines
        self._raise_bounds(cases, lines)
        yield _CASE_WORK * len(cases) * (1 + len(lines))

    def _choose(self, cases: list[_Case], gap: float, most: int) -> Working[dict[_Case, Floats]]:
        """Return the prices for some cases. To choose them may show that a case has less room, so that is repeated."""
        prices: dict[_Case, Floats] = {}
        while True:
            merits = [case.gap if case.room(gap) else 0.0 for case in cases]
            urgent = [cases[at] for at in most_urgent([case.question for case in cases], merits, most)]
            if all(case in prices for case in urgent):
                return {case: prices[case] for case in urgent}
            for case in (each for each in urgent if each not in prices):
                prices[case], reach = best_prices(known := self._known(case, cases), case.caps, case.figure)
                case.prices, case.reach = prices[case], min(case.reach, reach)
                yield _GAME_WORK + _DESIGN_WORK * len(known)

    def _known(self, case: _Case, cases: list[_Case]) -> Floats:
        """Return the figures of a case's designs. The best known designs count as using up the limits."""
        others = cases if case.allowed is self._system.every_point else [case]
        return np.vstack([self._figures[case.allowed[self._designs].all(axis=0)], [each.caps for each in others]])

    def _learn(self, cases: list[_Case], design: Ints) -> Working[None]:
        """Keep a new design. Offer it to each case, along with its splices with the designs that are most like it."""
        nearest = np.argsort((self._designs != design[:, None]).sum(axis=0), kind="stable")[:_RELATIVES]
        designs = np.column_stack([design, *(_spliced(design, other) for other in self._designs.T[nearest])])
        figures = yield from self._system.figures_of(designs)
        prices = np.array([case.prices for case in cases if case.prices is not None])
        totals, before = (np.einsum("df,pf->dp", each, prices) for each in (figures, self._figures))
        kept = np.union1d(0, totals.argmin(axis=0)[totals.min(axis=0) < before.min(axis=0, initial=np.inf)])
        self._designs = np.hstack([self._designs, designs[:, kept]])
        self._figures = np.vstack([self._figures, figures[kept]])
        _offer(cases, designs, figures)

    def _split(self, case: _Case, gap: float) -> list[_Case]:
        """Split a case that prices leave open, so as to part its best designs on either side of the caps."""
        if case.prices is None or case.gap <= gap or case.room(gap):
            return [case]
        own = np.flatnonzero(case.allowed[self._designs].all(axis=0))
        own = own[np.argsort((self._figures[own] * case.prices).sum(axis=1), kind="stable")]
        breaks = np.delete(self._figures[own] > case.caps, case.figure, axis=1)
        others, prices, case.prices = own[(breaks != breaks[:1]).any(axis=1)], case.prices, None
        if not len(others):
            return [case]
        halves = self._system.parted(self._designs[:, own[0]], self._designs[:, others[0]], prices)
        reach = float(case.caps[case.figure])
        parts = [replace(case, allowed=case.allowed & half, caps=case.caps.copy(), reach=reach) for half in halves]
        self._raise_bounds(parts, self._lines)
        return parts or [case]

    def _raise_bounds(self, cases: list[_Case], lines: list[_Line]) -> None:
        """Raise the bound of each case by the lines that cover it."""
        prices = np.array([line.prices for line in lines]).reshape(-1, len(self._limits) + 1)
        totals = np.array([line.least for line in lines])
        for case in cases:
            others = case.caps.copy()
            others[case.figure] = 0.0
            share = _ROUNDING * (len(self._designs) + _FEWEST_LEVELS) * math.exp(case.caps[HAZARD])
            rounding = share * np.maximum(np.abs(totals), (prices * np.abs(others)).sum(axis=1))
            bounds = (totals - rounding - (prices * others).sum(axis=1)) / prices[:, case.figure]
            for at in np.flatnonzero(bounds > case.bound).tolist():
                if (lines[at].allowed >= case.allowed).all():
                    case.bound = max(case.bound, float(min(bounds[at], case.caps[case.figure])))

    def _tell_questions(self, cases: list[_Case]) -> None:
        """Raise the bound of each question to the least of its cases. These have to be all of them."""
        least: dict[Question, float] = {}
        for case in cases:
            least[case.question] = min(case.bound, least.get(case.question, math.inf))
        for question, bound in least.items():
            proved = bound if question.least is Least.COST else -math.expm1(-bound) * self._scale
            question.bound = max(question.bound, min(proved, question.known))


def _offer(cases: list[_Case], designs: Ints, figures: Floats) -> None:
    """Give each case the best of these designs, if it is within the caps."""
    promising = (figures.min(axis=0, initial=np.inf) <= np.array([case.caps for case in cases])).all(axis=1)
    for case in (cases[at] for at in np.flatnonzero(promising)):
        if len(fitting := np.flatnonzero((figures <= case.caps).all(axis=1))):
            best = fitting[figures[fitting, case.figure].argmin()]
            case.design, case.caps[case.figure] = designs[:, best], figures[best, case.figure]
            case.reach = min(case.reach, case.caps[case.figure])


def _spliced(one: Ints, other: Ints) -> Ints:
    """Return each of two designs with stretches of the other. They fill the steps between the two."""
    differing = np.flatnonzero(one != other)
    cuts = np.append(differing[:: 1 + len(differing) // _MOST_CUTS], len(one))
    start, end = (cuts[each] for each in np.triu_indices(len(cuts), 1))
    levels = np.arange(len(one))[:, None]
    inside = (start <= levels) & (levels < end)
    return np.hstack([np.where(inside, one[:, None], other[:, None]), np.where(inside, other[:, None], one[:, None])])
