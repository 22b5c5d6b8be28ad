"""Durability: the chance that a repaired system gets through the mission with no outage.

A unit's exposure is its failure rate. Subsystems in series multiply their chances. Those that back each other up do
not, as one is repaired while the other works, so they are a group. `maintenance/first_outage.py` has the mathematics.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.lives import Life, Weibull
from rrap_runner.model.maintenance import units as maintained
from rrap_runner.model.maintenance.first_outage import loss_by
from rrap_runner.model.measures.availability import Availability
from rrap_runner.model.measures.protocol import Grouping, Keys, StatedSystem, StatedUnit, Words
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.structure.diagram import Module
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits, Member, UnitFigures
from rrap_runner.text import first_few


class _UntilOutage(LikeUnits):
    def failure(self) -> Floats:
        member = Member(self.subsystem, self.options, lambda of: of(self)[:, :, 0])
        return loss_by(0, {0: member})[..., None]

    def repair_costs(self) -> Floats:
        """Return their cost in the steady state."""
        if not self.unit.mttr.all():
            return super().repair_costs()
        loaded = self.unit._replace(exposure=self.unit.exposure * self.unit.mttr)
        return Availability().model_of(self.subsystem, loaded, self.options, self.needed).repair_costs()


class _RepairedMeanwhile(Grouping):
    def is_group(self, module: Module) -> bool:
        return not module.in_series()

    def failure(self, module: Module, members: Mapping[int, Member], mission_time: float) -> Floats:
        return loss_by(module, members)


@dataclass(frozen=True)
class Durability(Reliability):
    name: ClassVar = "durability"
    keys: ClassVar = Keys(
        reliability="durability",
        unreliability="loss_probability",
        reliability_low="durability_low",
        reliability_mode="durability_mode",
        reliability_high="durability_high",
        unreliability_low="loss_probability_low",
        unreliability_high="loss_probability_high",
        mean_reliability="mean_durability",
        min_reliability="min_durability",
        unreliability_bound="loss_probability_bound",
        reliability_share="durability_share",
        saving_at_equal_reliability="saving_at_equal_durability",
        unreliability_at_equal_cost="loss_probability_at_equal_cost",
    )
    words: ClassVar = Words(
        reliability="durability",
        a_reliability="a durability",
        reliabilities="durabilities",
        unreliability="loss probability",
        reliable="durable",
        failures="losses",
        fewer="fewer",
        chance_to_fail="loss probability",
        running=Availability.words.running,
        glossary=f"{Availability.words.glossary} MTTDL is the mean time to data loss, which is the first outage.",
        mttf="mean time to the first outage (MTTDL)",
    )
    reads: ClassVar = frozenset({"mttr", "repair_cost", "crews", *maintained.OF_A_STORE})
    like_units: ClassVar = _UntilOutage
    time_unit: ClassVar = "h"
    takes_demand: ClassVar = False

    def read_part(self, unit: StatedUnit, mission_time: float | None, *, in_standby: bool) -> tuple[float, Life | None]:
        """Give every part a constant rate: that of its mean life, or of its reliability over the mission."""
        if mission_time is None:
            raise ValueError("durability needs a mission time. Add system.mission_time=1year (say).")
        if unit.life:
            return -math.expm1(-mission_time / unit.life.mean), Weibull(scale=unit.life.mean)
        if unit.unreliability is None:
            raise ValueError("an availability gives no durability. Give its mtbf and its mttr.")
        return unit.unreliability, Weibull.of_rate(-math.log1p(-unit.unreliability) / mission_time)

    def check_unit(self, unit: StatedUnit) -> None:
        if unit.is_searched or unit.has_states:
            raise ValueError("durability takes catalogue parts that each have a failure rate or an mtbf. List such.")
        for key in ("repair_cost", "lead_time"):
            if unit.service.figures.get(key) and not unit.service.mttr:
                raise ValueError(f"a {key} needs an mttr above 0, as the measure is durability. Give it, in hours.")

    def check_downtime_cost(self, cost: float) -> None:
        advice = "Set measure: availability, or remove it."
        raise ValueError(f"{cost:g} an hour has no meaning under durability, which ends at the first outage. {advice}")

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if subsystem.mixing or subsystem.has_trains:
            feature = "mixing" if subsystem.mixing else "trains"
            yield f"durability is not defined with {feature}. State each kind or train as a subsystem, in parallel."
        if subsystem.own_share < 1:
            yield "durability is not defined under a beta across subsystems. Give the cause an mtbf and an mttr."
        yield from Availability().refusals(subsystem)

    def warnings(self, system: StatedSystem) -> Iterator[str]:
        if names := system.with_unit(lambda unit: not unit.service.mttr):
            yield f"A unit of {names} has no MTTR, so it is never repaired."
        if names := system.with_unit(lambda unit: unit.life and unit.unreliability is not None):
            yield f"The stated reliability of {names} is not used. Its durability follows from its MTBF and MTTR."
        if not system.life_cycle and (names := system.with_unit(lambda unit: unit.service.repair_cost)):
            yield f"The repair cost of {names} is not used. To count it, set system.life_cycle.years."

    def unit(self, over_mission: UnitFigures, mission_time: float) -> UnitFigures:
        time = np.full(len(over_mission.mttr), mission_time)
        return over_mission._replace(exposure=over_mission.exposure / mission_time, time=time)

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> UnitFigures | None:
        assert part.life
        rate, mttr = (np.full(len(time), x) for x in (part.duty_cycle / part.life.mean, part.service.mttr or 0.0))
        return UnitFigures(part, self.chance(rate * time), rate, mttr, time=time)

    def grouping(self) -> Grouping:
        return _RepairedMeanwhile()

    def mtbf(self, exposure: float, mttr: float) -> float | None:
        return 1 / exposure if exposure else None

    def approximations(self, subsystems: Sequence[Subsystem]) -> Iterator[str]:
        if any(each.states("lead_time") for each in subsystems):
            yield "The store starts full. Each failure orders one part, which comes after an exponential lead time."
        if names := first_few(x.name for x in subsystems if any(part.stated_life for part in x.parts)):
            yield f"As an approximation, a unit of {names} fails at the constant rate of its mean life."

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield (
            f"Durability is the chance of no outage within {mission}, from a start with every unit working. "
            "Failed units are repaired meanwhile, in a time that varies as an exponential one does."
        )

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield "Times are in hours, and each subsystem has repair crews of its own."
