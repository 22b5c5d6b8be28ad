"""Reliability: the chance to work throughout a mission, with no repair. A unit's exposure is its hazard, -ln r.

A common cause takes the share beta of that as a shock that fails every unit of the subsystem, idle ones too:

    q_c = 1 - r^beta        Q = q_c + (1 - q_c) * h(1 - r^(1 - beta))

With no spare, any failure is the subsystem's, and the split would only flatter it. So it is made where n > k.
Where capacities add, even one unit that is left is of use, so it is made where n > 1.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel, routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import CERTAIN, FAILURES, apply_formula, hazard_of, hazards_of
from rrap_runner.model.lives import Life, Weibull, exhausted, succession
from rrap_runner.model.measures.protocol import Keys, Measure, StatedSystem, StatedUnit, Words
from rrap_runner.model.redundancy.hybrid import by_strategy, short_of
from rrap_runner.model.redundancy.protocol import MAX_SPARES, Spares
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits, UnitFigures
from rrap_runner.model.tolerance import agree

_BLURRED = 0.999  # above this, a chance has too few digits left to give a hazard


@routine
def with_shock(hazard: float, n: int, k: int, running: int, dormancy: float, switch: float, beta: float) -> float:
    """Return the failure of like units at a constant rate, with standby and common cause. `hazard` is one unit's."""
    shared = beta * hazard if n > k > 0 else 0.0
    shock = -math.expm1(-shared)
    return shock + (1.0 - shock) * by_strategy(hazard - shared, n, k, running, dormancy, switch)


@routine
def _partly(
    hazard: float, n: int, k: int, running: int, dormancy: float, switch: float, beta: float, demanded: int
) -> float:
    """Return the chance that fewer than k of them can work, where capacities add."""
    shared = beta * hazard if n > 1 else 0.0
    shock = -math.expm1(-shared)
    return shock + (1.0 - shock) * short_of(hazard - shared, n, k, running, dormancy, switch, demanded)


@FAILURES.formula
@routine
def _in_a_flow(
    q: float, n: int, k: int, running: float, dormancy: float, switch: float, beta: float, duty: float, demanded: float
) -> float:
    return _partly(duty * hazard_of(q), n, k, int(running), dormancy, switch, beta, int(demanded))


@kernel
def _set_shortfalls(hazard: Floats, units: Ints, running: Ints, k: int, parameters: Floats, failures: Floats) -> None:
    dormancy, switch, beta, demanded = parameters[0], parameters[1], parameters[2], int(parameters[3])
    for lane in range(len(hazard)):
        failures[lane] = _partly(hazard[lane], units[lane], k, running[lane], dormancy, switch, beta, demanded)


@FAILURES.formula
@routine
def _with_common_cause(q: float, n: int, k: int, running: float, dormancy: float, switch: float, beta: float) -> float:
    return with_shock(hazard_of(q), n, k, int(running), dormancy, switch, beta)


@FAILURES.formula
@routine
def _in_service(
    q: float, n: int, k: int, running: float, dormancy: float, switch: float, beta: float, duty: float, trains: float
) -> float:
    """Return the failure of like units that run for a share of the mission, in one train or in several."""
    hazard = duty * hazard_of(q)
    if trains < 2 or k <= 0:
        return with_shock(hazard, n, k, int(running), dormancy, switch, beta)
    shock, train = (
        -math.expm1(-beta * hazard),
        with_shock((1 - beta) * hazard, n, k, int(running), dormancy, switch, 0.0),
    )
    return float(shock + (1.0 - shock) * train**trains)


@kernel
def _set_failures(hazard: Floats, units: Ints, running: Ints, k: int, parameters: Floats, failures: Floats) -> None:
    dormancy, switch, beta = parameters[0], parameters[1], parameters[2]
    for lane in range(len(hazard)):
        failures[lane] = with_shock(hazard[lane], units[lane], k, running[lane], dormancy, switch, beta)


def shock_parameters(subsystem: Subsystem) -> tuple[float, ...]:
    """Return the last three arguments of `with_shock`."""
    return *(subsystem.redundancy.spares() or Spares()), subsystem.beta


def _formula(subsystem: Subsystem, options: Allocation, needed: int) -> Formula:
    running = options.decided[Running.name]
    if subsystem.beta:
        return Formula(_with_common_cause, (running, *shock_parameters(subsystem)))
    return subsystem.redundancy.formula(needed, int(options.counts.max(initial=0)), running)


class Unrepaired(LikeUnits):
    """Like units over a mission."""

    def failure(self) -> Floats:
        life = self.unit.part.life
        ages = life and life.shape != 1 and not self.subsystem.redundancy.independent  # else its law does not matter
        return self.by_level(self._ageing if ages else self._flowing if self.subsystem.demanded else self._memoryless)

    def _flowing(self, k: int) -> Floats:
        lanes, parameters = (
            self.lanes(self.unit.exposure, self.options.counts, self.running),
            shock_parameters(self.subsystem),
        )
        failures = np.empty(len(lanes[0]))
        _set_shortfalls(
            lanes[0], lanes[1], lanes[2], k, np.array([*parameters, self.subsystem.demanded], float), failures
        )
        return failures.reshape(len(self.options.r), -1)

    def _memoryless(self, k: int) -> Floats:
        subsystem, unit, counts = self.subsystem, self.unit, self.options.counts
        if unit.chance.max() > _BLURRED and not subsystem.redundancy.independent and subsystem.redundancy.spares():
            return self._by_hazard(unit.exposure, counts, self.running, k, shock_parameters(subsystem))
        return apply_formula(_formula(subsystem, self.options, k), unit.chance, counts, k)

    def _by_hazard(self, hazard: Floats, counts: Ints, running: Ints, k: int, parameters: Sequence[float]) -> Floats:
        """Return the failures from hazards, which keep their digits where a unit's chance to fail is all but 1."""
        failures, lanes = np.empty((len(counts), hazard.shape[-1])), self.lanes(hazard, counts, running)
        _set_failures(lanes[0], lanes[1], lanes[2], k, np.array(parameters, dtype=float), failures.ravel())
        return failures

    def _ageing(self, k: int) -> Floats:
        dormancy, switch, beta = shock_parameters(self.subsystem)
        life, hazard, counts = self.unit.part.life, self.unit.exposure, self.options.counts
        assert life
        age = life.age_at(hazard) if self.unit.age is None else self.unit.age
        shock, running = -np.expm1(-beta * hazard), np.minimum(counts, np.maximum(self.running, k))
        failures = self._by_hazard(hazard, counts, counts, k, (0, 1, beta))  # as if all units ran
        unaided = self._by_hazard((1 - beta) * hazard, running, running, k, (0, 0, 0))
        for row in np.flatnonzero((running < counts) & (k > 0)).tolist():
            n, most = int(counts[row]), min(self.subsystem.max_count - 1, MAX_SPARES)
            lives = succession(type(life), life.shape, beta, dormancy, most if n - k <= most else MAX_SPARES)
            spent = exhausted(lives, age, n, k, int(running[row])) if n - k <= MAX_SPARES else np.nan
            failures[row] = shock + (1 - shock) * (switch * spent + (1 - switch) * unaided[row])
        return failures


@dataclass(frozen=True)
class Reliability(Measure):
    name: ClassVar = "reliability"
    keys: ClassVar = Keys(*Keys._fields)  # the code's own names are this measure's
    words: ClassVar = Words(
        reliability="reliability",
        a_reliability="a reliability",
        reliabilities="reliabilities",
        unreliability="unreliability",
        reliable="reliable",
        failures="failures",
        fewer="fewer",
        chance_to_fail="chance to fail",
        running="running",
    )
    reads: ClassVar = frozenset({"switch"})
    like_units: ClassVar[type[LikeUnits]] = Unrepaired
    for_repair: ClassVar[str] = "set system.measure=availability"  # as a warning advises

    def read_part(self, unit: StatedUnit, mission_time: float | None, *, in_standby: bool) -> tuple[float, Life | None]:
        chance, life, time = unit.unreliability, unit.life, mission_time
        if chance is not None and not (life and time):
            return chance, None
        if not life:
            raise ValueError("an availability gives no reliability. Give its mtbf, or set measure: availability.")
        if time is None:
            hint = f" That takes {unit.life_text} to be in hours: if not, set system.time_unit too."
            raise ValueError(
                f"{unit.life_text} needs a mission time. Set mission_time in the system file, or add "
                f"system.mission_time=1year (say) to the command.{'' if unit.has_time_unit else hint} "
                "If the part is repaired, give its mttr."
            )
        failure = -math.expm1(-(time * unit.failure_rate if unit.failure_rate else float(life.hazard(np.array(time)))))
        if chance is not None and not agree(chance, failure, min(unit.chance_rounding, 0.005)):
            raise ValueError(
                f"its {unit.chance_key} is {unit.chance_text}, but with {unit.life_text} it survives a mission_time of "
                f"{time:g} with {1 - failure:.6g}. Keep one of them. For a table, "
                f"system.columns.{unit.chance_key}=ignore does that."
            )
        # A unit that is sure to fail points to two units of time, unless it wears out and a spare follows it.
        is_sure = math.expm1(-float(life.hazard(np.array(time * unit.duty_cycle)))) == -1
        if is_sure and not (in_standby and life.shape > 1):
            advice = "Give each its unit."
            raise ValueError(f"with {unit.life_text}, it never survives a mission_time of {time:g}. {advice}")
        return failure, life

    def check_downtime_cost(self, cost: float) -> None:
        advice = "Set measure: availability, or remove it."
        raise ValueError(f"{cost:g} an hour has no meaning for a mission without repair. {advice}")

    def warnings(self, system: StatedSystem) -> Iterator[str]:
        unused = {
            "the MTTR": system.with_unit(lambda unit: unit.service.mttr is not None),
            "the repair cost": system.with_unit(lambda unit: unit.service.repair_cost),
            "the crews": system.having(lambda subsystem: subsystem.crews),
        }
        if things := [f"{thing} of {names}" for thing, names in unused.items() if names]:
            yield (
                f"Not used: {'; '.join(things)}. The measure is {self}, over a mission without repair. "
                f"For plant that is repaired, {self.for_repair}."
            )
        if not system.mission_time and (names := system.with_unit(lambda u: u.life and u.unreliability is not None)):
            yield f"With no mission_time, the stated reliability of {names} is used, and its MTBF or life is not."

    def chance(self, exposure: Floats) -> Floats:
        return -np.expm1(-exposure)

    def exposure(self, chance: Floats) -> Floats:
        return hazards_of(chance)

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> UnitFigures | None:
        """Take a unit that has only a reliability over the mission to fail at a constant rate."""
        life = part.life or Weibull.of_rate(-math.log1p(-part.unreliability) / mission_time)
        hazard = life.hazard(running := time * part.duty_cycle if part.life else time).clip(max=CERTAIN)
        return UnitFigures(part, self.chance(hazard), hazard, np.zeros(len(time)), life.age(running))

    def formula(self, subsystem: Subsystem, options: Allocation, needed: int, mission_time: float) -> Formula:
        duty, running = subsystem.kinds[0].duty_cycle, options.decided[Running.name]
        if subsystem.demanded:
            return Formula(_in_a_flow, (running, *shock_parameters(subsystem), duty, subsystem.demanded))
        if duty < 1 or subsystem.has_trains:
            return Formula(_in_service, (running, *shock_parameters(subsystem), duty, options.trains.astype(float)))
        return _formula(subsystem, options, needed)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        if has_time_unit:
            yield f"The mission lasts {mission}."

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        if not has_time_unit and any(each.component or any(part.life for part in each.parts) for each in subsystems):
            yield f"The mission lasts {mission}."
        yield "Reliability is the chance to work throughout the mission, with no repair."
