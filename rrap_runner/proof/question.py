"""What a proof is asked, and how far it is to go."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.tolerance import TOLERANCE, lower_edge

Value = TypeVar("Value")
Working: TypeAlias = Generator[int, None, Value]

Stop: TypeAlias = Callable[[], bool]
Progress: TypeAlias = Callable[[int, int, str], object]  # called with (done, total, unit)
Limit: TypeAlias = Literal["work", "stopped", "relaxation", "precision", "size"]  # what has kept a gap open

DEFAULT_GAP = 0.001
_WORK_PER_REPORT = 50_000_000


class Effort(NamedTuple):
    persists: bool = False  # go on until the gap closes, instead of for a fixed amount of work
    gap: float = DEFAULT_GAP
    improves: bool = True  # designs that the proof finds replace those that they beat


def work_through(steps: Working[object], stop: Stop | None, report: Callable[[], object] | None) -> None:
    """Run the steps to their end, or until `stop()` is true. Call `report` now and then."""
    unreported = 0
    while not (stop and stop()) and (done := next(steps, None)) is not None:
        if report and (unreported := unreported + done) > _WORK_PER_REPORT:
            unreported = 0
            report()
    steps.close()


def gap_so_far(gap: float) -> str:
    """Word a gap for a line of progress. One past 100% is left out: it only says that some design has no bound yet."""
    return f", with a gap of {gap:.2%}" if gap < 1 else ""


_ROUNDING = 4 * TOLERANCE  # a search ignores designs that are better by less than this share
_LEAST_COST = 1e-300
_LAST_BIT = 1.2e-16  # of a reliability near 1


class Least(Enum):
    COST = auto()
    FAILURE = auto()


@dataclass(eq=False)
class Question:
    least: Least
    cap: float  # on the other figure
    known: float  # the figure of the best design that is known, or else the highest that matters
    bound: float = 0.0  # no design within the cap has less
    design: EncodedDesigns | None = None  # the one with `known`, if the proof found it
    exhausted: bool = False  # more work on the same relaxation would add nothing

    @classmethod
    def of_cost(cls, unreliability: float, known: float) -> "Question":
        """Ask for the least cost at an unreliability. Designs that miss it by rounding alone count too."""
        return cls(Least.COST, unreliability * (1 + TOLERANCE / 2), known)

    @classmethod
    def of_target(cls, reliability: float, known: float) -> "Question":
        return cls(Least.COST, (1 - lower_edge(reliability)) * (1 + TOLERANCE / 50) + _LAST_BIT, known)

    @property
    def gap(self) -> float:
        if self.known <= self.bound * (1 + _ROUNDING):
            return 0.0
        return self.known / self.bound - 1 if self.bound > 0 else math.inf

    @property
    def cost(self) -> float:
        return self.known if self.least is Least.COST else self.cap

    @property
    def failure(self) -> float:
        return self.cap if self.least is Least.COST else self.known

    def figure_of(self, design: EncodedDesigns) -> float:
        return float((design.cost if self.least is Least.COST else design.unreliability)[0])

    def learn(self, design: EncodedDesigns) -> None:
        """Keep a design, which has to be within the cap, if it is better than the best one known."""
        if (figure := self.figure_of(design)) < self.known:
            self.known, self.design = figure, design


def most_urgent(questions: Sequence[Question], merits: Sequence[float], most: int) -> list[int]:
    """Return the places of the questions with the highest merits above 0, to be worked on at once.

    A question gains from work on another of nearly its cost, so only one of those is taken.
    """
    waiting = sorted((at for at, merit in enumerate(merits) if merit > 0), key=lambda at: -merits[at])
    costs = {at: math.log(max(questions[at].cost, _LEAST_COST)) for at in waiting}
    apart, chosen = (max(costs.values()) - min(costs.values())) / most / 4 if waiting else 0.0, list[int]()
    for at in waiting:
        if len(chosen) < most and all(abs(costs[at] - costs[other]) >= apart for other in chosen):
            chosen.append(at)
    return chosen


def snapped(bounds: Floats, figures: Floats) -> Floats:
    """Return the bounds, with each one that differs from its figure by rounding alone set to that figure."""
    return np.where(np.abs(bounds - figures) <= _ROUNDING * figures, figures, bounds)


def gaps(figures: Floats, bounds: Floats) -> Floats:
    """Return each figure over its bound, less 1.

    >>> gaps(np.array([3.0, 0.0, 1.0]), np.array([2.0, 0.0, 0.0])).tolist()
    [0.5, 0.0, inf]
    """
    bounds = snapped(bounds, figures)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bounds == figures, 0.0, figures / bounds - 1)
