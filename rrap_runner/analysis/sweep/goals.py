"""The two questions that a sweep asks of each of its problems."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from rrap_runner.analysis.best import Seeker, Sought
from rrap_runner.analysis.sweep.outcomes import Outcomes
from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.tolerance import reaches, within


class Goal(Protocol):
    name: ClassVar[str]
    least: ClassVar[str]  # the objective that it makes as small as it can be
    capped: ClassVar[str]  # and the one that it sets a cap on

    @property
    def value(self) -> float: ...

    def seek(self, seeker: Seeker) -> Sought: ...

    def is_met(self, outcomes: Outcomes) -> Mask: ...

    def overrun(self, outcomes: Outcomes) -> Floats:
        """What is capped, as a multiple of its cap."""


@dataclass(frozen=True)
class Target(Goal):
    name: ClassVar = "target"
    least: ClassVar = "cost"
    capped: ClassVar = "unreliability"

    value: float = 0.0

    def seek(self, seeker: Seeker) -> Sought:
        return seeker.for_target(self.value)

    def is_met(self, outcomes: Outcomes) -> Mask:
        return reaches(1 - outcomes.held_unreliability, self.value)

    def overrun(self, outcomes: Outcomes) -> Floats:
        return outcomes.held_unreliability / (1 - self.value)


@dataclass(frozen=True)
class Budget(Goal):
    name: ClassVar = "budget"
    least: ClassVar = "unreliability"
    capped: ClassVar = "cost"

    value: float = 0.0

    def seek(self, seeker: Seeker) -> Sought:
        return seeker.for_budget(self.value)

    def is_met(self, outcomes: Outcomes) -> Mask:
        return within(outcomes.held_cost, self.value)

    def overrun(self, outcomes: Outcomes) -> Floats:
        return outcomes.held_cost / self.value
