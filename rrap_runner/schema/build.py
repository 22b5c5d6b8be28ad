"""Builds a `System` from its checked entries."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rrap_runner.model.cost import LAWS
from rrap_runner.model.fuzzy.figure import WORKING, FuzzyFigure, FuzzyFigures
from rrap_runner.model.life_cycle import Service
from rrap_runner.model.lives import Life, Weibull
from rrap_runner.model.measure import Measure
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.hybrid import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.system import Component, Demand, Part, Subsystem, System
from rrap_runner.schema.amounts import Amounts
from rrap_runner.schema.checks import check_columns, check_features
from rrap_runner.schema.part import (
    DOWN_KEYS,
    FAILURE_KEYS,
    FUZZY_KEYS,
    PartSchema,
    agree,
    require_sum_of_one,
    rounding_of,
    service_of,
)
from rrap_runner.schema.structure import build_structure
from rrap_runner.schema.subsystem import BlockSchema, SubsystemEntry, SubsystemSchema
from rrap_runner.schema.system import SystemSchema, read_schema
from rrap_runner.schema.times import in_hours, time_unit_of, times_of
from rrap_runner.schema.variants import built, misfit, stated_in
from rrap_runner.schema.warnings import notes_on
from rrap_runner.values.limits import MAX_TOTAL_PARTS
from rrap_runner.values.messages import Log, refusal, refusing, shown, too_many
from rrap_runner.values.quantities import Ranged, Stated


def measure_of(schema: SystemSchema) -> Measure:
    """Unstated, it is availability where an MTTR has a failure rate to go with and there is no mission time."""
    if schema.measure:
        return Measure(schema.measure)
    parts = [part for entry in schema.subsystems.values() for part in entry.catalogue]
    timed = [*(part for part in parts if part.life()), *(each for each in schema.subsystems.values() if each.searched)]
    repaired = schema.mission_time is None and any(service_of(unit).mttr is not None for unit in timed)
    stated = any(part.chance(DOWN_KEYS) is not None and not part.life() for part in parts)
    return Measure.AVAILABILITY if repaired or stated else Measure.RELIABILITY


def floor_of(schema: SystemSchema, measure: Measure) -> float | None:
    own, other = (schema.min_reliability, schema.min_availability)[:: -1 if measure.repairs else 1]
    return other if own is None else own


def over_mission(part: PartSchema, time: float | None, *, has_unit: bool) -> tuple[float, Life | None]:
    """Its unreliability, and its life if it states one. `has_unit` says whether the system's times have one."""
    chance, life = part.chance(FAILURE_KEYS), part.life()
    if chance is not None and not (life and time):
        return chance, None
    if not life:
        raise ValueError("an availability gives no reliability. Give its mtbf, or set measure: availability.")
    if time is None:
        has_unit |= any(isinstance(figure, Stated) for _, figure in times_of(part))
        otherwise = "" if has_unit else f" That takes {_stated(part)} to be in hours: if not, set system.time_unit too."
        raise ValueError(
            f"{_stated(part)} needs a mission time. Set mission_time in the system file, or add "
            f"system.mission_time=1year (say) to the command.{otherwise} If the part is repaired, give its mttr."
        )
    hazard = time * part.failure_rate if part.failure_rate else float(life.hazard(np.array(time)))
    failure = -math.expm1(-hazard)
    key = "unreliability" if part.reliability is None else "reliability"
    if chance is not None and not agree(chance, failure, min(rounding_of(getattr(part, key)), 0.005)):
        raise ValueError(
            f"its {key} is {getattr(part, key)}, but with {_stated(part)} it survives a mission_time of {time:g} with "
            f"{1 - failure:.6g}. Keep one of them. For a table, system.columns.{key}=ignore does that."
        )
    return failure, life


def require_survival(part: PartSchema, failure: float, time: float | None, *, in_standby: bool) -> None:
    """A unit that is sure to fail points to two units of time, unless it wears out and a spare follows it."""
    if failure == 1 and (life := part.life()) and time and not (in_standby and life.shape > 1):
        raise ValueError(f"with {_stated(part)}, it never survives a mission_time of {time:g}. Give each its unit.")


def under_repair(part: PartSchema, time: float | None) -> tuple[float, Life | None]:
    """An exponential life of the same mean, and its unreliability. Or else its unavailability, and no life."""
    life, chance = part.life(), part.chance(FAILURE_KEYS)
    if time and chance is not None and not life and service_of(part).mttr:
        return chance, Weibull.of_rate(-math.log1p(-chance) / time)
    if not life:
        return (part.chance(DOWN_KEYS) if chance is None else chance) or 0.0, None
    require_mttr(service_of(part), _stated(part))
    return -math.expm1(-(time or System.mission_time) / life.mean), Weibull(scale=life.mean)


def fuzzy_figures(part: PartSchema, *, repaired: bool) -> FuzzyFigures:
    stated = {key: _figure(key, value) for key in FUZZY_KEYS if isinstance(value := getattr(part, key), Ranged)}
    mttr, price = stated.pop("mttr", None), stated.pop("price", None)
    return FuzzyFigures(next(iter(stated.values()), None), mttr if repaired else None, price)


def _figure(key: str, stated: Ranged) -> FuzzyFigure:
    works = key in WORKING
    a, b, c, d = (float(1 - each if works else each) for each in stated.corners)
    return FuzzyFigure(key, (a, b, c, d) if works or key == "mtbf" else (d, c, b, a))


def require_mttr(service: Service, reason: str) -> None:
    if not service.mttr:
        raise ValueError(
            f"{reason} needs an mttr above 0, as the measure is availability. Give its mean time to repair, in hours."
        )


def _stated(part: PartSchema) -> str:
    if part.weibull or part.gamma:
        return f"a {'weibull' if part.weibull else 'gamma'} life"
    figure = part.failure_rate if part.mtbf is None else part.mtbf
    if isinstance(figure, Ranged):
        return f"a fuzzy {'mtbf' if part.mtbf else 'failure_rate'}"
    return f"{'an mtbf' if part.mtbf else 'a failure_rate'} of {getattr(figure, 'text', f'{figure:g}')}"


def parse_system(data: Mapping[str, Any], source: str = "system", logs: Sequence[Log] = ()) -> System:
    """Checks a system's data, which `source` names in messages. `logs` are those of the files that it came from."""
    return build_system(read_schema(data, source), source, logs)


def build_system(stated: SystemSchema, source: str, logs: Sequence[Log] = ()) -> System:
    if not stated.subsystems:
        raise refusal(source, "subsystems", "there are none. Describe at least one.")
    if (parts := sum(len(entry.catalogue) for entry in stated.subsystems.values())) > MAX_TOTAL_PARTS:
        raise refusal(source, "subsystems", f"{too_many(parts, 'parts', MAX_TOTAL_PARTS)} Remove some.")
    structure, on_structure = build_structure(stated.structure, list(stated.subsystems), source)
    used = set(structure.mentions())
    stated = stated.model_copy(update={"subsystems": {k: each for k, each in stated.subsystems.items() if k in used}})
    schema = in_hours(stated, source) if measure_of(stated).repairs else stated
    builder = _Builder(schema, source, Amounts(schema, source, logs))
    system = System(
        name=schema.name,
        subsystems=tuple(builder.subsystem(name, entry) for name, entry in schema.subsystems.items()),
        structure=structure,
        resources=builder.amounts.resources(),
        demand=builder.demand(),
        mission_time=float(schema.mission_time or System.mission_time),
        max_cost=schema.max_cost,
        min_reliability=floor_of(schema, builder.measure),
        measure=builder.measure,
        life_cycle=schema.life_cycle.build() if schema.life_cycle else None,
        time_unit=time_unit_of(schema),
        currency=schema.currency or "",
        capacity_unit=builder.amounts.capacity_unit,
        readouts=tuple(log.readout() for log in logs),
    )
    check_features(system, source)
    check_columns(system, source)
    on_files = (warning for log in logs for warning in log.warnings)
    return replace(system, notes=(*on_files, *on_structure, *notes_on(stated, system)))


class _Builder:
    def __init__(self, schema: SystemSchema, source: str, amounts: Amounts) -> None:
        self.schema, self.source, self.amounts = schema, source, amounts
        self.measure = measure_of(schema)
        self.priced = any(
            entry.is_priced and not isinstance(entry, BlockSchema) for entry in schema.subsystems.values()
        )

    def subsystem(self, name: str, entry: SubsystemEntry) -> Subsystem:
        key, least, most = f"subsystems.{name}", entry.count.min, self.most_units(entry)
        if least > most:
            raise refusal(self.source, f"{key}.count", f"min {least} is above max {most}. Raise max.")
        if entry.needed > most > 0:
            problem = f"{entry.needed} units are needed, but count.max is {most}. Raise count.max."
            raise refusal(self.source, f"{key}.needed", problem)
        for part, times in Counter(part.name for part in entry.catalogue).items():
            if times > 1:
                raise refusal(self.source, f"{key}.parts", f"{shown(part)} appears twice. Rename or remove one.")
        cause, redundancy = entry.common_cause or self.schema.common_cause, self.redundancy(key, entry)
        return Subsystem(
            name=name,
            component=self.component(name, entry.searched) if entry.searched else None,
            parts=tuple(self.part(name, part, redundancy) for part in entry.catalogue),
            min_count=max(least, entry.needed),
            max_count=most,
            needed=entry.needed,
            redundancy=redundancy,
            mixing=entry.mixing,
            spread=entry.spread,
            discount=entry.discount.build() if entry.discount else None,
            optional=least == 0,
            crews=entry.crews if self.measure.repairs else None,
            common_cause=cause.build() if cause else None,
        )

    def most_units(self, entry: SubsystemEntry) -> int:
        """Unstated, there are no spares in a plain block, nor where no price or limit would speak against them."""
        held_back = entry.is_priced or self.amounts.is_limited(entry)
        return (
            entry.count.max if entry.states_most or (held_back and not isinstance(entry, BlockSchema)) else entry.needed
        )

    def redundancy(self, key: str, entry: SubsystemEntry) -> Redundancy:
        names = entry.redundancy if isinstance(entry.redundancy, list) else [entry.redundancy]
        if stray := misfit(entry, MODELS, *names):
            served = " and ".join(MODELS[name].label for name in stray.owners)
            fix = f"Set redundancy: {' or '.join(stray.owners)}, or remove it."
            raise refusal(
                self.source, f"{key}.{stray.key}", f"a {stray.key} ({stray.value}) serves only {served}. {fix}"
            )
        with refusing(self.source, f"{key}.redundancy"):
            models: list[Redundancy] = [built(entry, MODELS, name) for name in names]
            if len(models) > 1 and (alone := [model.name for model in models if not model.spares()]):
                raise ValueError(f"{alone[0]} cannot be one of a list. Give it alone.")
        return Choice(tuple(models)) if len(models) > 1 else models[0]

    def component(self, name: str, entry: SubsystemSchema) -> Component:
        key, low, high = f"subsystems.{name}", entry.reliability.min, entry.reliability.max
        if low > high:
            raise refusal(self.source, f"{key}.reliability", f"min {low} is above max {high}. Lower min.")
        own, uses = tuple(stated_in(entry, *LAWS.values()).items()), self.amounts.uses(key, entry.uses, (name, ""))
        with refusing(self.source, key):
            if self.measure.repairs:
                require_mttr(service_of(entry), "a searched component")
            capacity = self.amounts.capacity(entry.capacity)
        return Component(entry.alpha or 0.0, entry.beta, low, high, own, uses, capacity, self.kept(service_of(entry)))

    def part(self, name: str, part: PartSchema, redundancy: Redundancy) -> Part:
        key = f"subsystems.{name}" + (f".parts[{shown(part.name)}]" if part.name else "")
        if part.price is None and part.name and self.priced:
            raise refusal(self.source, f"{key}.price", "a value is missing, and other parts have one. Add it, or 0.")
        total, service = math.fsum(state.probability for state in part.states or ()), service_of(part)
        time = self.schema.mission_time
        with refusing(self.source, key):
            capacity = self.amounts.capacity(part.capacity)
            states = tuple(
                (self.amounts.capacity(state.capacity) or 0.0, state.probability / total) for state in part.states or ()
            )
            if states:
                failure, life = math.fsum(probability for capacity, probability in states if capacity == 0), None
            elif self.measure.repairs:
                failure, life = under_repair(part, time)
            else:
                failure, life = over_mission(part, time, has_unit=bool(self.schema.time_unit))
                require_survival(part, failure, time, in_standby=not redundancy.independent)
            if self.measure.repairs and service.repair_cost:
                require_mttr(service, "a repair_cost")
        uses = self.amounts.uses(key, part.uses, (name, part.name))
        fuzzy = fuzzy_figures(part, repaired=self.measure.repairs)
        return Part(part.name, failure, float(part.price or 0), uses, capacity, states, life, self.kept(service), fuzzy)

    def kept(self, service: Service) -> Service:
        return service if self.measure.repairs else Service(running_cost=service.running_cost)

    def demand(self) -> tuple[Demand, ...]:
        if not (levels := self.schema.demand):
            return ()
        shares = [level.share for level in levels if level.share is not None]
        durations = [level.duration for level in levels if level.duration is not None]
        weights = shares or durations or [1.0]
        with refusing(self.source, "demand"):
            if (shares and durations) or len(weights) != len(levels) or not any(weights):
                raise ValueError("give every level a share, or every level a duration, not all of them 0.")
            if shares:
                require_sum_of_one(shares, "shares", "Correct them, or give each level a duration instead.")
            total, amounts = math.fsum(weights), [self.amounts.demand(level.level) for level in levels]
        return tuple(Demand(amount, weight / total) for amount, weight in zip(amounts, weights, strict=True))
