"""Availability: the share of the time that a repaired system works, in the steady state.

A unit's exposure is its **load**, MTTR / MTBF. Time is counted in MTTRs, so a unit that runs fails at its load.

With j units down, those that run fail at the load and the others at the dormancy times that, while min(j, crews) are
repaired. Units go on failing while the subsystem is down. In this birth-death chain, as much flows up from j as comes
back from j + 1, which gives each state's chance p_j as a product of positive terms.

A common cause is one more block in series, with the share beta of the load and a crew of its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import CERTAIN, FAILURES, hazard_of
from rrap_runner.model.lives import Life, Weibull
from rrap_runner.model.maintenance import units as maintained
from rrap_runner.model.measures import protocol
from rrap_runner.model.measures.protocol import Assessed, Column, Measure, StatedSystem, StatedUnit, WhenCritical
from rrap_runner.model.redundancy.protocol import RESCALE, Spares
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits, UnitFigures
from rrap_runner.text import duration, is_missing, number


@routine
def _steady_state(
    load: float, n: int, k: int, running: int, dormancy: float, crews: float, beta: float, demanded: int
) -> tuple[float, float, float]:
    """Return the chance that fewer than k units work, how often that begins in one MTTR, and the repairs in one."""
    shared = beta * load if n > (1 if demanded else k) else 0.0
    chance = total = 1.0
    down, outages, repairs = 1.0 if n < k else 0.0, 0.0, 0.0
    for j in range(n):
        run = min(n - j, max(running, demanded or k))
        flow = chance * (load - shared) * (run + dormancy * (n - j - run))
        chance = flow / min(j + 1.0, crews)
        total, repairs = total + chance, repairs + flow
        outages += flow if j == n - k else 0.0
        down += chance if j >= n - k else 0.0
        if total > RESCALE:
            chance, down, outages, repairs, total = chance / total, down / total, outages / total, repairs / total, 1.0
    down, outages, repairs, shock = down / total, outages / total, repairs / total, shared / (1.0 + shared)
    if k <= 0:
        return 0.0, 0.0, repairs + shock
    return shock + (1.0 - shock) * down, shock * (1.0 - down) + (1.0 - shock) * outages, repairs + shock


@FAILURES.formula
@routine
def _down(
    q: float, n: int, k: int, running: float, dormancy: float, crews: float, beta: float, demanded: float, mttr: float
) -> float:
    """Return the unavailability. q is a unit's chance to fail in one mission time, which is the unit of `mttr`."""
    return _steady_state(hazard_of(q) * mttr, n, k, int(running), dormancy, crews, beta, int(demanded))[0]


@FAILURES.formula
@inline
def _repairs(
    q: float, n: int, k: int, running: float, dormancy: float, crews: float, beta: float, demanded: float, mttr: float
) -> float:
    return _steady_state(hazard_of(q) * mttr, n, k, int(running), dormancy, crews, beta, int(demanded))[2]


@routine
def _in_trains(
    load: float, n: int, k: int, running: int, dormancy: float, crews: float, beta: float, trains: float
) -> tuple[float, float]:
    """Return the unavailability of like trains, and their repairs in one MTTR."""
    shared = beta * load if trains > 1 else 0.0
    down, _, repairs = _steady_state(load - shared, n, k, running, dormancy, crews, 0.0 if trains > 1 else beta, 0)
    shock = shared / (1.0 + shared)
    return shock + (1.0 - shock) * down**trains if k > 0 else 0.0, trains * repairs + shock


@FAILURES.formula
@routine
def _trains_down(
    q: float, n: int, k: int, running: float, dormancy: float, crews: float, beta: float, mttr: float, trains: float
) -> float:
    return _in_trains(hazard_of(q) * mttr, n, k, int(running), dormancy, crews, beta, trains)[0]


@FAILURES.formula
@inline
def _trains_repairs(
    q: float, n: int, k: int, running: float, dormancy: float, crews: float, beta: float, mttr: float, trains: float
) -> float:
    return _in_trains(hazard_of(q) * mttr, n, k, int(running), dormancy, crews, beta, trains)[1]


@kernel
def _set_steady_states(load: Floats, units: Ints, running: Ints, k: int, parameters: Floats, figures: Floats) -> None:
    dormancy, crews, beta, demanded = parameters[0], parameters[1], parameters[2], int(parameters[3])
    for lane in range(len(load)):
        state = _steady_state(load[lane], units[lane], k, running[lane], dormancy, crews, beta, demanded)
        figures[0, lane], figures[1, lane], figures[2, lane] = state


def _parameters(subsystem: Subsystem) -> tuple[float, ...]:
    return (subsystem.redundancy.spares() or Spares()).dormancy, subsystem.crews or math.inf, subsystem.beta


class Repaired(LikeUnits):
    """Like units that are repaired."""

    def failure(self) -> Floats:
        down: Floats = self._steady_states[0]
        return down

    def outages(self) -> Floats:
        outages = self._steady_states[1]
        return np.where(outages > 0, outages * self.unit.repair_rate[:, None], 0.0)

    def repair_costs(self) -> Floats:
        under_way: Floats = self._steady_states[2]
        return under_way * self.unit.cost_while_repaired[:, None]

    @cached_property
    def _steady_states(self) -> Floats:
        load, counts, running = self.lanes(self.unit.exposure, self.options.counts, self.running)
        parameters = np.array([*_parameters(self.subsystem), self.subsystem.demanded], dtype=float)

        def at_level(k: int) -> Floats:
            figures = np.empty((3, len(load)))
            _set_steady_states(load, counts, running, k, parameters, figures)
            return figures.reshape(3, len(self.options.r), -1)

        return self.by_level(at_level)


@dataclass(frozen=True)
class Availability(Measure):
    name: ClassVar = "availability"
    keys: ClassVar = protocol.Keys(
        reliability="availability",
        unreliability="unavailability",
        reliability_low="availability_low",
        reliability_mode="availability_mode",
        reliability_high="availability_high",
        unreliability_low="unavailability_low",
        unreliability_high="unavailability_high",
        mean_reliability="mean_availability",
        min_reliability="min_availability",
        unreliability_bound="unavailability_bound",
        reliability_share="availability_share",
        saving_at_equal_reliability="saving_at_equal_availability",
        unreliability_at_equal_cost="unavailability_at_equal_cost",
    )
    words: ClassVar = protocol.Words(
        reliability="availability",
        a_reliability="an availability",
        reliabilities="availabilities",
        unreliability="unavailability",
        reliable="available",
        failures="downtime",
        fewer="less",
        chance_to_fail="downtime",
        running="running and repairs",
        glossary="MTBF is a unit's mean running time between failures, and MTTR its mean time to repair.",
    )
    reads: ClassVar = frozenset({"mttr", "repair_cost", "crews", *maintained.OF_A_STORE, *maintained.OF_REPLACEMENT})
    like_units: ClassVar[type[LikeUnits]] = Repaired
    columns: ClassVar[tuple[Column, ...]] = (
        Column("downtime_hours_per_year", "Downtime a year", duration),
        Column("outages_per_year", "Outages a year", partial(number, digits=3)),
        Column("mean_down_time", "Mean down time", duration),
    )
    time_unit: ClassVar = "h"
    shows_birnbaum: ClassVar = False
    counts_outages: ClassVar = True
    under_repair: ClassVar[str] = "availability"  # what a message says the measure is

    def is_implied(self, system: StatedSystem) -> bool:
        """Tell whether the system states an availability, or an MTTR with a failure rate and no mission time."""
        repaired = system.with_unit(lambda unit: (unit.life or unit.is_searched) and unit.service.mttr is not None)
        stated = system.with_unit(lambda unit: unit.unavailability is not None and not unit.life)
        return bool(stated or (repaired and system.mission_time is None))

    def read_part(self, unit: StatedUnit, mission_time: float | None, *, in_standby: bool) -> tuple[float, Life | None]:
        """Make any life an exponential one of the same mean. A part without a life has its unavailability."""
        life, chance = unit.life, unit.unreliability
        if mission_time and chance is not None and not life and unit.service.mttr:
            return chance, Weibull.of_rate(-math.log1p(-chance) / mission_time)
        if not life:
            return (unit.unavailability if chance is None else chance) or 0.0, None
        self._require_mttr(unit, unit.life_text)
        return -math.expm1(-(mission_time or protocol.DEFAULT_MISSION_TIME) / life.mean), Weibull(scale=life.mean)

    def check_unit(self, unit: StatedUnit) -> None:
        if unit.is_searched or unit.service.repair_cost:
            self._require_mttr(unit, "a searched component" if unit.is_searched else "a repair_cost")
        for key in (key for key in ("lead_time", "replacement_cost") if unit.service.figure(key)):
            self._require_mttr(unit, f"a {key}")

    def _require_mttr(self, unit: StatedUnit, reason: str) -> None:
        if not unit.service.mttr:
            advice = "Give its mean time to repair, in hours."
            raise ValueError(f"{reason} needs an mttr above 0, as the measure is {self.under_repair}. {advice}")

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if not (spares := subsystem.redundancy.spares()):
            yield f"{subsystem.redundancy.label} is not defined with repair. Use another model."
        elif spares.switch < 1:
            yield f"a switch that can fail ({spares.switch:g}) is not defined under repair. Remove it."
        yield from maintained.refusals(subsystem)

    def warnings(self, system: StatedSystem) -> Iterator[str]:
        timed, life_cycle = system.mission_time is not None, system.life_cycle
        if names := system.with_unit(lambda u: u.unreliability and not (u.life or (timed and u.service.mttr))):
            yield (
                f"The chance that is stated for a unit of {names} is read as its availability. "
                "Write it as `availability`, or give the unit an mtbf and an mttr."
            )
        if names := system.with_unit(lambda unit: unit.life and unit.unreliability is not None):
            yield f"The stated reliability of {names} is not used. Its availability follows from its MTBF and MTTR."
        if self.counts_outages and (names := system.with_unit(lambda unit: unit.has_states or not unit.service.mttr)):
            yield f"How often a unit of {names} fails is not known, so outages are left empty where they depend on it."
        if names := system.having(lambda each: each.may_wait and any(u.life and u.life.shape != 1 for u in each.units)):
            yield (
                f"A unit of {names} is taken to fail at a constant rate, with the mean of its stated life. "
                "With standby or too few crews, that is an approximation."
            )
        if not life_cycle and (names := system.with_unit(lambda unit: unit.service.repair_cost)):
            yield f"The repair cost of {names} is not used. To count it, set system.life_cycle.years."
        if life_cycle and not life_cycle.downtime_cost:
            yield "Downtime costs nothing, so no spare pays. Set system.life_cycle.downtime_cost, by the hour."

    def note_on_spread(self, mission_time: float) -> str:
        return (
            f"A spread moves each unit's chance to run for {mission_time:g} hours without a failure, "
            "and so its MTBF. Set system.mission_time to change that time."
        )

    def chance(self, exposure: Floats) -> Floats:
        return exposure / (1 + exposure)

    def exposure(self, chance: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.minimum(chance / (1 - chance), CERTAIN)

    def unit(self, over_mission: UnitFigures, mission_time: float) -> UnitFigures:
        load = np.minimum(over_mission.exposure * (over_mission.mttr / mission_time), CERTAIN)
        return over_mission._replace(chance=self.chance(load), exposure=load)

    def model_of(
        self, subsystem: Subsystem, unit: UnitFigures, options: Allocation, needed: Sequence[int]
    ) -> LikeUnits:
        kind = maintained.Maintained if maintained.is_maintained(subsystem, unit.part) else self.like_units
        return kind(subsystem, unit, options, needed)

    def formula(self, subsystem: Subsystem, options: Allocation, needed: int, mission_time: float) -> Formula:
        mttr = (subsystem.kinds[0].service.mttr or 0.0) * subsystem.kinds[0].duty_cycle / mission_time
        running, others = options.decided[Running.name], _parameters(subsystem)
        if subsystem.has_trains:
            return Formula(_trains_down, (running, *others, mttr, options.trains.astype(float)))
        return Formula(_down, (running, *others, subsystem.demanded, mttr))

    def repairs_formula(self, subsystem: Subsystem, options: Allocation, mission_time: float) -> Formula | None:
        formula = self.formula(subsystem, options, subsystem.needed, mission_time)
        return formula._replace(function=_trains_repairs if subsystem.has_trains else _repairs)

    def outages(self, when_critical: WhenCritical) -> Floats | None:
        return HOURS_PER_YEAR * when_critical(lambda model: model.outages())

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        hourly = designs.when_critical(lambda model: model.outages()).sum(axis=0)
        mean_down_time = designs.unreliability / np.where(hourly > 0, hourly, np.nan)
        return HOURS_PER_YEAR * designs.unreliability, HOURS_PER_YEAR * hourly, mean_down_time

    def mtbf(self, exposure: float, mttr: float) -> float | None:
        return mttr / exposure if exposure else None

    def approximations(self, subsystems: Sequence[Subsystem]) -> Iterator[str]:
        return maintained.approximations(subsystems)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        meaning = "Availability is the share of the time that the system works, in the long run."
        yield f"{meaning} {self._on_repair(has_time_unit)}"

    def _on_repair(self, has_time_unit: bool) -> str:
        are = "are" if has_time_unit else "are taken to be"
        return f"Times {are} in hours, and each subsystem has repair crews of its own."

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        if any(each.component for each in subsystems):
            yield f"A searched reliability is a unit's chance to run for {mission} without a failure."

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        downtime, outages, mean = figures
        sentence = f"It is down for {duration(downtime)} a year on average"
        if not outages or is_missing(mean):
            yield f"{sentence}."
        elif outages < 1:
            yield f"{sentence}: one outage in {number(1 / outages, 3)} years, lasting {duration(mean)}."
        else:
            yield f"{sentence}: {number(outages, 3)} outages, lasting {duration(mean)} each."

    def in_brief(self, figures: Sequence[float]) -> str:
        return f"{duration(figures[0])} of downtime a year"
