"""The two questions that a sweep asks of each of its problems."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from rrap_runner.analysis.best import Seeker, Sought
from rrap_runner.analysis.sweep.outcomes import Outcomes, least_row
from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.problem import Task
from rrap_runner.model.tolerance import reaches, upper_edge, within
from rrap_runner.proof.question import Least, Question
from rrap_runner.solvers import ends


class Goal(Protocol):
    name: ClassVar[str]
    least: ClassVar[str]  # the objective that it makes as small as it can be
    capped: ClassVar[str]  # and the one that it sets a cap on

    @property
    def value(self) -> float: ...

    def seek(self, seeker: Seeker) -> Sought: ...

    def task(self, seeker: Seeker) -> Task | None: ...

    def question(self, known: float) -> Question:
        """For a proof, given the figure of a design that meets it."""

    def is_met(self, outcomes: Outcomes) -> Mask: ...

    @property
    def cap(self) -> float: ...


@dataclass(frozen=True)
class Target(Goal):
    name: ClassVar = "target"
    least: ClassVar = "cost"
    capped: ClassVar = "unreliability"

    value: float = 0.0

    def seek(self, seeker: Seeker) -> Sought:
        return seeker.for_target(self.value)

    def task(self, seeker: Seeker) -> Task | None:
        return ends.target_task(seeker.front.problem, self.value, seeker.credibility)

    def question(self, known: float) -> Question:
        return Question.of_target(self.value, known)

    def is_met(self, outcomes: Outcomes) -> Mask:
        return reaches(1 - outcomes.held_unreliability, self.value)

    @property
    def cap(self) -> float:
        return 1 - self.value


@dataclass(frozen=True)
class Budget(Goal):
    name: ClassVar = "budget"
    least: ClassVar = "unreliability"
    capped: ClassVar = "cost"

    value: float = 0.0

    def seek(self, seeker: Seeker) -> Sought:
        sought = seeker.for_budget(self.value)
        if any(within(seeker.cost(each), self.value).any() for each in sought.candidates):
            return sought
        return sought._replace(ruled_out=seeker.cheapest(0.0).bound > upper_edge(self.value))

    def task(self, seeker: Seeker) -> Task | None:
        return ends.budget_task(seeker.front.problem, self.value, seeker.credibility)

    def question(self, known: float) -> Question:
        return Question(Least.FAILURE, upper_edge(self.value), known)

    def is_met(self, outcomes: Outcomes) -> Mask:
        return within(outcomes.held_cost, self.value)

    @property
    def cap(self) -> float:
        return self.value


def figure_of(goal: Goal, outcomes: Outcomes) -> Floats:
    figure: Floats = getattr(outcomes, goal.least)
    return figure


def capped_of(goal: Goal, outcomes: Outcomes) -> Floats:
    figure: Floats = getattr(outcomes, f"held_{goal.capped}")
    return figure


def best_row(goal: Goal, outcomes: Outcomes) -> int | None:
    allowed = outcomes.feasible & goal.is_met(outcomes)
    return least_row(allowed, figure_of(goal, outcomes), outcomes.cost, outcomes.unreliability)
