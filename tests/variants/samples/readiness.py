"""A measure: the chance to work when called on, at any one of five moments of a mission without repair.

Subsystems in parallel age together, so their mean over the moments does not follow from each one's. They are a group.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import FAILURES, apply_formula, hazard_of
from rrap_runner.model.measures.protocol import Assessed, Column, Grouping, Keys, Words
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.redundancy.active import binomial_tail
from rrap_runner.model.structure.diagram import Module
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits, Member, UnitFigures
from rrap_runner.text import number

_MOMENTS = (0.1, 0.3, 0.5, 0.7, 0.9)  # as shares of the mission


@FAILURES.formula
@routine
def _mean_over(q: float, n: int, k: int, a: float, b: float, c: float, d: float, e: float) -> float:
    total = 0.0
    for moment in a, b, c, d, e:
        total += binomial_tail(-math.expm1(-moment * hazard_of(q)), n, k)
    return total / 5


class _OnCall(LikeUnits):
    def failure(self, moments: tuple[float, ...] = _MOMENTS) -> Floats:
        formula = Formula(_mean_over, moments)
        return self.by_level(lambda k: apply_formula(formula, self.unit.chance, self.options.counts, k))


class _AgeingTogether(Grouping):
    def is_group(self, module: Module) -> bool:
        return len(module.children) > 1 and module.in_parallel() and all(isinstance(x, int) for x in module.children)

    def failure(self, module: Module, members: Mapping[int, Member], mission_time: float) -> Floats:
        def all_fail_by(moment: float) -> Floats:
            return math.prod(each.figure(lambda units: units.failure((moment,) * 5)) for each in members.values())

        return np.mean([all_fail_by(moment) for moment in _MOMENTS], axis=0)


@dataclass(frozen=True)
class Readiness(Reliability):
    """It reads parts as reliability does."""

    name: ClassVar = "readiness"
    keys: ClassVar = Keys(
        reliability="readiness",
        unreliability="unreadiness",
        reliability_low="readiness_low",
        reliability_mode="readiness_mode",
        reliability_high="readiness_high",
        unreliability_low="unreadiness_low",
        unreliability_high="unreadiness_high",
        mean_reliability="mean_readiness",
        min_reliability="min_readiness",
        unreliability_bound="unreadiness_bound",
        reliability_share="readiness_share",
        saving_at_equal_reliability="saving_at_equal_readiness",
        unreliability_at_equal_cost="unreadiness_at_equal_cost",
    )
    words: ClassVar = Words(
        reliability="readiness",
        a_reliability="a readiness",
        reliabilities="degrees of readiness",
        unreliability="unreadiness",
        reliable="ready",
        failures="missed calls",
        fewer="fewer",
        chance_to_fail="missed calls",
        running="running",
        glossary="A call is missed if it finds the system failed.",
    )
    like_units: ClassVar = _OnCall
    columns: ClassVar = (Column("missed_in_1000", "Missed in 1,000 calls", number),)

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if subsystem.mixing or subsystem.beta or not subsystem.redundancy.independent:
            yield "readiness is defined only for like units that all run and fail independently."
        if subsystem.has_trains or subsystem.kinds[0].duty_cycle < 1:
            yield "readiness is not defined with trains or a duty_cycle."
        if any(part.states or (part.life and part.life.shape != 1) for part in subsystem.parts):
            yield "readiness needs a constant failure rate. Give each part a reliability or an mtbf."

    def unit_failure(self, unit: UnitFigures) -> Floats:
        return np.mean([self.chance(moment * unit.exposure) for moment in _MOMENTS], axis=0)

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> None:
        return None

    def formula(self, subsystem: Subsystem, options: Allocation, needed: int, mission_time: float) -> Formula:
        return Formula(_mean_over, _MOMENTS)

    def grouping(self) -> Grouping:
        return _AgeingTogether()

    def further_figures(self, designs: Assessed) -> list[Floats]:
        return [1000 * designs.unreliability]

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield f"Readiness is the chance to work at a call, which comes at one of five moments within {mission}."
