"""PFDavg: the average chance that a safety function fails on demand, where demands are rare.

Subsystems in series add their figures, which are those of `maintenance/annex_b.py`. Those that back each other up are
a group, which `maintenance/over_time.py` averages after the structure. A unit's exposure is its stated rate or, if it
has only a chance, the hazard of that.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.protocol import Costing
from rrap_runner.model.designs import Allocation
from rrap_runner.model.lives import Life
from rrap_runner.model.maintenance import annex_b
from rrap_runner.model.maintenance.over_time import Channels, nodes_between, time_average
from rrap_runner.model.measures.protocol import (
    DEFAULT_MISSION_TIME,
    Assessed,
    Column,
    Grouping,
    Keys,
    Measure,
    StatedSystem,
    StatedUnit,
    Words,
)
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.measures.scales import RiskReduction
from rrap_runner.model.structure.diagram import Module
from rrap_runner.model.subsystem import Component, Part, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits, Member, UnitFigures
from rrap_runner.text import first_few, number

_SMALL = 0.1  # of l_DU * T. Below it, the formula is within 12% of the time average.


@dataclass(frozen=True)
class _TestedTogether(Grouping):
    over_mission: bool

    def is_group(self, module: Module) -> bool:
        return self.over_mission or not module.in_series()

    def failure(self, module: Module, members: Mapping[int, Member], mission_time: float) -> Floats:
        channels = {i: Channels.of(each) for i, each in members.items()}
        return time_average(module, channels, mission_time if self.over_mission else None)


@dataclass(frozen=True)
class _Safety(Reliability):
    """What the two ways to average share."""

    name: ClassVar = "pfd"
    keys: ClassVar = Keys(
        reliability="risk_reduction",
        unreliability="pfd",
        reliability_low="risk_reduction_low",
        reliability_mode="risk_reduction_mode",
        reliability_high="risk_reduction_high",
        unreliability_low="pfd_low",
        unreliability_high="pfd_high",
        mean_reliability="mean_risk_reduction",
        min_reliability="max_pfd",
        unreliability_bound="pfd_bound",
        reliability_share="pfd_share",
        saving_at_equal_reliability="saving_at_equal_pfd",
        unreliability_at_equal_cost="pfd_at_equal_cost",
    )
    words: ClassVar = Words(
        reliability="risk reduction",
        a_reliability="a risk reduction",
        reliabilities="PFDavg figures",
        unreliability="PFDavg",
        reliable="reliable",
        failures="failures on demand",
        fewer="fewer",
        chance_to_fail="PFDavg",
        running="running, tests and trips",
        glossary="PFDavg is the average probability of failure on demand, and the risk reduction is 1 / PFDavg.",
    )
    scale: ClassVar = RiskReduction()
    reads: ClassVar = frozenset(
        ("mttr", "lambda_du", "lambda_dd", "lambda_s", "lambda_sd", "lambda_su", "diagnostic_coverage", "over_time")
    ) | {Interval.name, "test_cost", "detected", "max_spurious_trips", "trip_cost"}
    columns: ClassVar = (Column("spurious_trips_per_year", "Spurious trips a year", partial(number, digits=3)),)
    time_unit: ClassVar = "h"
    shows_birnbaum: ClassVar = False
    adds_failures: ClassVar = True
    takes_demand: ClassVar = False

    def read_part(self, unit: StatedUnit, mission_time: float | None, *, in_standby: bool) -> tuple[float, Life | None]:
        time = mission_time or DEFAULT_MISSION_TIME
        if unit.curve:
            nodes, weights = nodes_between(np.unique([0.0, *unit.curve.breaks(time), time]))
            return float((unit.curve.chance(nodes) * weights).sum()), None
        if not unit.life:
            return (unit.unavailability if unit.unreliability is None else unit.unreliability) or 0.0, None
        if unit.life.shape != 1:
            raise ValueError(
                f"pfd is defined only for constant rates, and not for {unit.life_text}. Give its lambda_du."
            )
        return -math.expm1(-time / unit.life.mean), unit.life

    def check_unit(self, unit: StatedUnit) -> None:
        if unit.has_states:
            raise ValueError("pfd is not defined for a part with states. Give its lambda_du.")
        detected = [key for key in ("lambda_dd", "diagnostic_coverage") if unit.service.figure(key)]
        if detected and (unit.life or unit.is_searched) and unit.service.mttr is None:
            raise ValueError(
                f"a {detected[0]} needs an mttr under pfd, as detected failures last for that time. Give it in hours, "
                "or 0 if the function trips at once."
            )

    def check_downtime_cost(self, cost: float) -> None:
        raise ValueError(f"{cost:g} an hour has no meaning under pfd. Give the price of a spurious trip as trip_cost.")

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if subsystem.mixing or subsystem.has_trains:
            feature = "mixing" if subsystem.mixing else "trains"
            yield f"pfd is not defined with {feature}. State each channel as a subsystem, in parallel."
        if not (subsystem.redundancy.independent and subsystem.redundancy.spares()):
            yield f"pfd is not defined for {subsystem.redundancy.label}, as all channels are on. Remove redundancy."
        if subsystem.kinds[0].duty_cycle < 1:
            yield "pfd is not defined with a duty_cycle. Remove it, and give the rates of a calendar hour."
        if subsystem.own_share < 1:
            yield (
                "pfd is not defined under a beta across subsystems. State the common cause as a subsystem in series, "
                "with that share of their lambda_du."
            )
        is_tested = decision_of(subsystem, Interval)
        if subsystem.is_cause and subsystem.parts[0].life and not subsystem.states("mttr"):
            yield "under pfd, a cause with a rate needs an mttr. If it stays hidden, state it as a subsystem in series."
        if not is_tested and any(_hidden_rate(subsystem, kind) for kind in subsystem.kinds):
            yield (
                "under pfd its hidden failures need a test_interval. Give it one, or add system.test_interval=1year "
                "(say) for all. If every failure shows at once, give diagnostic_coverage: 100%."
            )
        if is_tested and any(part.curve for part in subsystem.parts):
            yield "under pfd, its law in the fault tree has tests of its own. Give it a lambda_du, or no test_interval."

    def warnings(self, system: StatedSystem) -> Iterator[str]:
        unused = {
            "the repair cost": system.with_unit(lambda unit: unit.service.repair_cost),
            "the crews": system.having(lambda subsystem: subsystem.crews),
            "the stated chance": system.with_unit(lambda u: u.life and (u.unreliability or u.unavailability)),
        }
        if things := [f"{thing} of {names}" for thing, names in unused.items() if names]:
            yield f"Not used: {'; '.join(things)}. PFDavg follows from the rates, the tests and the MTTR."
        if names := system.with_unit(_is_constant):
            yield (
                f"The chance that is stated for a unit of {names} is read as its PFDavg, which no test changes. Units "
                "that are tested together fail together more often than that gives, so state their lambda_du."
            )
        if names := system.with_unit(
            lambda u: u.life and not u.is_hidden and "diagnostic_coverage" not in u.service.figures
        ):
            yield (
                f"Every failure of {names} is taken to be dangerous and undetected. "
                "If not, give its lambda_du, or its diagnostic_coverage."
            )
        if names := system.with_unit(lambda unit: unit.life and unit.service.mttr is None):
            yield f"A unit of {names} has no MTTR, so it is taken to be repaired as soon as a test finds it failed."

    def note_on_spread(self, mission_time: float) -> str:
        return (
            f"A spread moves each unit's chance to run for {mission_time:g} hours with no dangerous failure, which is "
            "seldom what is meant. Give lambda_du a low and a high value instead."
        )

    def unit(self, over_mission: UnitFigures, mission_time: float) -> UnitFigures:
        return over_mission._replace(exposure=over_mission.exposure / mission_time, time=np.array(mission_time))

    def model_of(
        self, subsystem: Subsystem, unit: UnitFigures, options: Allocation, needed: Sequence[int]
    ) -> LikeUnits:
        return (self.like_units if unit.time is None else annex_b.Tested)(subsystem, unit, options, needed)

    def yearly_cost(self, costing: Costing) -> Floats | float:
        price = costing.life_cycle.trip_cost if costing.life_cycle else 0.0
        return price * annex_b.spurious_trips(costing.subsystem, costing.options)[:, None] if price else 0.0

    def unit_failure(self, unit: UnitFigures) -> Floats:
        """Return NaN for a unit with rates, whose figure depends on its tests."""
        return unit.chance * (1.0 if unit.time is None else np.nan)

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> None:
        return None

    def formula(self, subsystem: Subsystem, options: Allocation, needed: int, mission_time: float) -> Formula:
        return annex_b.formula(subsystem, options, mission_time)

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        return [np.sum([annex_b.spurious_trips(*each) for each in designs.subsystems], axis=0)]

    def shown_columns(self, capacity_unit: str) -> Sequence[Column]:
        return Column("unreliability", "PFDavg", partial(number, digits=4)), *self.columns

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield "Times are in hours. A test takes no time, does no harm, and is made on all channels at the same moment."
        if any(kind.service.figure("diagnostic_coverage") for each in subsystems for kind in each.kinds):
            yield "A failure rate beside a diagnostic coverage is that of all dangerous failures."
        if any(each.component for each in subsystems):
            yield f"A searched reliability is a unit's chance to run for {mission} with no dangerous failure."

    def approximations(self, subsystems: Sequence[Subsystem]) -> Iterator[str]:
        if any(annex_b.safe_rate(kind.service) for each in subsystems for kind in each.kinds):
            unknown = [x for x in subsystems if not all(annex_b.safe_rate(kind.service) for kind in x.kinds)]
            none = f" A unit of {names} has no lambda_s, and counts none." if (names := _named(unknown)) else ""
            yield f"Spurious trips are added up over all subsystems, with each MTTR at its likeliest.{none}"
        else:
            yield "No lambda_s is stated, so no spurious trips are counted."

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        if (trips := figures[0]) >= 1:
            yield f"It trips with no demand {number(trips, 3)} times a year on average."
        elif trips:
            yield f"It trips with no demand once in {number(1 / trips, 3)} years on average."


@dataclass(frozen=True)
class PfdOverMission(_Safety):
    """Where a fault tree's laws give chances over time, the whole system is one group."""

    variant: ClassVar = "mission"

    def grouping(self) -> Grouping:
        return _TestedTogether(over_mission=True)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield f"PFDavg is the average of the top event's probability over {mission}. The risk reduction is 1 / PFDavg."


@dataclass(frozen=True)
class Pfd(_Safety):
    variants: ClassVar = (PfdOverMission,)

    def is_implied(self, system: StatedSystem) -> bool:
        """Tell whether it states a lambda_du, or has no mission time and tests every subsystem that has a rate."""
        timed = [each for each in system.subsystems if any(unit.life or unit.is_searched for unit in each.units)]
        all_tested = timed and all(Interval.name in each.decisions for each in timed)
        return bool(system.with_unit(lambda unit: unit.is_hidden) or (all_tested and system.mission_time is None))

    def for_system(self, system: StatedSystem) -> Measure:
        return PfdOverMission() if system.with_unit(lambda unit: unit.curve) else self

    def grouping(self) -> Grouping:
        return _TestedTogether(over_mission=False)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        yield (
            "PFDavg is the average probability of failure on demand, for rare demands, and the risk reduction is its "
            "inverse. Subsystems in series add their figures by the formulas of IEC 61508-6, annex B, which "
            "approximate the time average from above."
        )

    def approximations(self, subsystems: Sequence[Subsystem]) -> Iterator[str]:
        if names := _named([each for each in subsystems if _hidden_share(each) > _SMALL]):
            yield f"For {names}, lambda_du times the interval can pass {_SMALL}, where the formulas are far too high."
        redundant = (each for each in subsystems if each.max_count > each.needed)
        if names := _named([each for each in redundant if not each.common_cause]):
            yield f"No common_cause is stated for {names}, which flatters any channels that back each other up."
        yield from super().approximations(subsystems)


def _is_constant(unit: StatedUnit) -> bool:
    return not (unit.life or unit.is_searched or unit.curve) and bool(unit.unreliability or unit.unavailability)


def _hidden_rate(subsystem: Subsystem, kind: Component | Part) -> float:
    """Return a unit's likeliest rate of hidden failures. That of a searched unit is only told from 0."""
    rate = math.ulp(1) if isinstance(kind, Component) else 1 / kind.life.mean if kind.life else 0.0
    is_fuzzy = isinstance(kind, Part) and kind.life and kind.fuzzy.failure
    return (1 - annex_b.coverage_of(subsystem, kind.service)) * (rate or (math.ulp(1) if is_fuzzy else 0.0))


def _hidden_share(subsystem: Subsystem) -> float:
    """Return the highest product of a rate of hidden failures and a test interval that is on offer."""
    if not (tests := decision_of(subsystem, Interval)):
        return 0.0
    longest = Allocation.of(np.ones((1, 1), dtype=np.int64), None, **{Interval.name: max(tests.test_interval)})
    interval = float(annex_b.equivalent_interval(subsystem, longest)[0])
    return interval * max(_hidden_rate(subsystem, kind) for kind in subsystem.kinds)


def _named(subsystems: Sequence[Subsystem]) -> str:
    return first_few(each.name for each in subsystems if not each.is_cause)
