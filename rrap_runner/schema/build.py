"""Builds a `System` from its checked entries."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from rrap_runner.model.cost import LAWS
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.fuzzy.figure import WORKING, FuzzyFigure, FuzzyFigures
from rrap_runner.model.lives import Life
from rrap_runner.model.measures import DEFAULT_MEASURE, MEASURES, unread_by
from rrap_runner.model.measures.protocol import Measure, StatedSubsystem, StatedSystem, StatedUnit
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.hybrid import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.subsystem import Arrangement, Component, Part, Service, Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.checks import check_columns, check_features, warnings_on
from rrap_runner.schema.common_causes import in_use, with_causes
from rrap_runner.schema.demand import build_demand, hours_a_year
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, FUZZY_KEYS
from rrap_runner.schema.flow import adds_capacities
from rrap_runner.schema.maintenance import check_maintenance, trip_limit
from rrap_runner.schema.part import PartSchema, rounding_of, service_of
from rrap_runner.schema.rules import build_rules
from rrap_runner.schema.structure import build_structure
from rrap_runner.schema.subsystem import BlockSchema, SubsystemEntry, SubsystemSchema
from rrap_runner.schema.system import SystemSchema, read_schema
from rrap_runner.schema.units import Amounts, in_hours, time_unit_of, times_of
from rrap_runner.schema.variants import built, built_of, misfit, stated_in
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.limits import MAX_TOTAL_PARTS, MAX_UNITS
from rrap_runner.values.messages import Log, refusal, refusing, too_many
from rrap_runner.values.quantities import Ranged, Stated
from rrap_runner.values.time_units import HOURS


def parse_system(data: Mapping[str, Any], source: str = "system", logs: Sequence[Log] = ()) -> System:
    """Check a system's data, and build it. `source` names it, and `logs` are those of its files. Raises InputError."""
    return build_system(read_schema(data, source), source, logs)


def build_system(stated: SystemSchema, source: str, logs: Sequence[Log] = ()) -> System:
    if not stated.subsystems:
        raise refusal(source, "subsystems", "there are none. Describe at least one.")
    if (parts := sum(len(entry.catalogue) for entry in stated.subsystems.values())) > MAX_TOTAL_PARTS:
        raise refusal(source, "subsystems", f"{too_many(parts, 'parts', MAX_TOTAL_PARTS)} Remove some.")
    structure, on_structure = build_structure(stated.structure, list(stated.subsystems), source)
    used = set(structure.mentions())
    causes = in_use(stated.common_causes or {}, list(stated.subsystems), used, source)
    kept = {name: each for name, each in stated.subsystems.items() if name in used}
    stated = stated.model_copy(update={"subsystems": kept, "common_causes": causes})
    figures = _stated_system(stated)
    implied = (each() for each in reversed(MEASURES.values()) if each().is_implied(figures))
    measure = (MEASURES[stated.measure]() if stated.measure else next(implied, DEFAULT_MEASURE)).for_system(figures)
    schema = in_hours(stated, source) if measure.time_unit == HOURS else stated
    figures = figures if schema is stated else _stated_system(schema)
    builder = _Builder(schema, measure, source, Amounts(schema, source, logs))
    system = System(
        name=schema.name,
        subsystems=tuple(map(builder.subsystem, figures.subsystems, schema.entries.values())),
        structure=structure,
        resources=builder.amounts.resources(),
        demand=build_demand(schema, builder.amounts, source),
        hours_a_year=hours_a_year(schema),
        mission_time=float(schema.mission_time or System.mission_time),
        max_cost=schema.max_cost,
        min_reliability=_floor(schema, measure),
        measure=measure,
        life_cycle=figures.life_cycle,
        time_unit=time_unit_of(schema),
        currency=schema.currency or "",
        capacity_unit=builder.amounts.capacity_unit,
        readouts=tuple(log.readout() for log in logs),
        max_purchase=schema.max_purchase,
        adds_capacities=adds_capacities(schema, measure, source),
        confidence=schema.confidence,
    )
    system = _with_purchase_limit(with_causes(system, causes, source), source)
    check_maintenance(schema, system, source)
    check_features(system, source)
    system = replace(system, rules=(*trip_limit(schema, system), *build_rules(schema.rules or (), system, source)))
    check_columns(system, source)
    on_files = (warning for log in logs for warning in log.warnings)
    return replace(system, notes=(*on_files, *on_structure, *warnings_on(stated, figures, system)))


def _floor(schema: SystemSchema, measure: Measure) -> float | None:
    """Return the least reliability on the front. Another measure's key serves too, if it is on the same scale."""
    alike = (each.keys for each in MEASURES.values() if type(each.scale) is type(measure.scale))
    floors = (getattr(schema, keys.min_reliability) for keys in (measure.keys, *alike))
    return next((measure.scale.stated(floor) for floor in floors if floor is not None), None)


def _with_purchase_limit(system: System, source: str) -> System:
    """A searched unit's price is no amount of its option. So there, `max_purchase` has to be a limit on the cost."""
    searched = next((each.name for each in system.subsystems if each.component), None)
    if system.max_purchase is None or not searched:
        return system
    if system.pays_later or not system.max_purchase:
        problem = f"it cannot be {'told from running costs and repairs' if system.max_purchase else 0} where a"
        fix = f"List catalogue parts for {shown(searched)}, or limit the whole cost by max_cost."
        raise refusal(source, "max_purchase", f"{problem} reliability is searched. {fix}")
    return replace(system, max_cost=min(system.max_cost or math.inf, system.max_purchase))


class _Builder:
    def __init__(self, schema: SystemSchema, measure: Measure, source: str, amounts: Amounts) -> None:
        self.schema, self.measure, self.source, self.amounts = schema, measure, source, amounts
        self.priced = any(each.is_priced and not isinstance(each, BlockSchema) for each in schema.subsystems.values())

    def subsystem(self, stated: StatedSubsystem, entry: SubsystemEntry) -> Subsystem:
        name, units = stated.name, stated.units
        key, arrangements = self.key_of(name), self.arrangements(name, entry)
        least, most, needed = entry.count.min, self.most_units(entry), entry.votes[0]
        trains: Sequence[int] = range(entry.trains.min, entry.trains.max + 1) if entry.trains else ()
        if arrangements:
            votes, counts, trains = zip(*arrangements, strict=True)
            least, most, needed, trains = least and min(counts), max(counts), min(votes), trains * (max(trains) > 1)
        if least > most:
            raise refusal(self.source, f"{key}.count", f"min {least} is above max {most}. Raise max.")
        if needed > most > 0:
            problem = f"{needed} units are needed, but count.max is {most}. Raise count.max."
            raise refusal(self.source, f"{key}.needed", problem)
        for part, times in Counter(part.name for part in entry.catalogue).items():
            if times > 1:
                raise refusal(self.source, f"{key}.parts", f"{shown(part)} appears twice. Rename or remove one.")
        cause, redundancy = entry.common_cause or self.schema.common_cause, self.redundancy(key, entry)
        subsystem = Subsystem(
            name=name,
            component=self.component(name, entry.searched, units[0]) if entry.searched else None,
            parts=tuple(self.part(name, *each, redundancy) for each in zip(entry.catalogue, units, strict=False)),
            min_count=max(least, needed),
            max_count=most,
            needed=needed,
            redundancy=redundancy,
            mixing=entry.mixing,
            spread=entry.spread,
            discount=entry.discount.build() if entry.discount else None,
            optional=least == 0,
            crews=entry.crews if "crews" in self.measure.reads else None,
            common_cause=cause.build() if cause else None,
            trains=tuple(sorted(set(trains))),
            arrangements=arrangements,
        )
        return replace(subsystem, decision_parameters=self.decision_parameters(subsystem, entry))

    def key_of(self, name: str) -> str:
        return f"{'subsystems' if name in self.schema.subsystems else 'common_causes'}.{name}"

    def arrangements(self, name: str, entry: SubsystemEntry) -> tuple[Arrangement, ...]:
        if len(entry.votes) > 1:
            return self.of_votes(name, entry)
        found = [Arrangement(each.needed or entry.needed, each.count, each.trains) for each in entry.arrangements or ()]
        with refusing(self.source, f"{self.key_of(name)}.arrangements"):
            if found and entry.searched:
                raise ValueError("they take catalogue parts, but this reliability is searched. Use count and trains.")
            if found and entry.trains:
                raise ValueError("the subsystem has trains too. Remove that, as each arrangement states its own.")
            for each in found:
                if each.needed > each.count:
                    raise ValueError(f"{each} has fewer units than it needs. Raise its count.")
                if each.count < entry.count.min or (entry.states_most and each.count > entry.count.max):
                    raise ValueError(f"{each} is outside the subsystem's count. Remove one of the two.")
        return tuple(dict.fromkeys(found))

    def of_votes(self, name: str, entry: SubsystemEntry) -> tuple[Arrangement, ...]:
        """Return each of a list of `needed` with each count that has so many units."""
        least, most = entry.count.min, self.most_units(entry)
        trains = range(entry.trains.min, entry.trains.max + 1) if entry.trains else [1]
        with refusing(self.source, f"{self.key_of(name)}.needed"):
            if entry.searched or entry.arrangements:
                feature = "a searched reliability" if entry.searched else "arrangements"
                raise ValueError(f"a choice of {listed(entry.votes)} does not go with {feature}. Write one number.")
            if max(entry.votes[-1], least) > most:
                raise ValueError(
                    f"it takes {max(entry.votes[-1], least)} units, but count.max is {most}. Raise count.max."
                )
        ways = product(entry.votes, range(least, most + 1), trains)
        return tuple(Arrangement(*each) for each in ways if each[0] <= each[1])

    def decision_parameters(self, subsystem: Subsystem, entry: SubsystemEntry) -> tuple[tuple[str, Any], ...]:
        """Return the keys of the decisions that it makes. Where it lacks one, it may take the system's."""
        found: dict[str, Any] = {}
        for name, kind in DECISIONS.items():
            own, is_equipment = stated_in(entry, kind), subsystem.name in self.schema.subsystems
            stated = stated_in(self.schema, kind) | own if own or (is_equipment and kind.suits(subsystem)) else {}
            if stated and name not in unread_by(self.measure):
                with refusing(self.source, self.key_of(subsystem.name)):
                    built_of(stated, DECISIONS, name)
                found |= {
                    key: tuple(map(_plain, x)) if isinstance(x, tuple) else _plain(x) for key, x in stated.items()
                }
        return tuple(found.items())

    def most_units(self, entry: SubsystemEntry) -> int:
        """Return count.max. By default a plain block has no spares, nor has what no price or limit holds back."""
        has_spares = (entry.is_priced or self.amounts.is_limited(entry)) and not isinstance(entry, BlockSchema)
        owned = min(MAX_UNITS, sum(part.owned or 0 for part in entry.catalogue))
        return entry.count.max if entry.states_most else max(owned, entry.count.max if has_spares else entry.votes[-1])

    def redundancy(self, key: str, entry: SubsystemEntry) -> Redundancy:
        names = entry.redundancy if isinstance(entry.redundancy, list) else [entry.redundancy]
        if stray := misfit(entry, MODELS, *names):
            served = " and ".join(MODELS[name].label for name in stray.owners)
            fix = f"Set redundancy: {' or '.join(stray.owners)}, or remove it."
            problem = f"a {stray.key} ({stray.value}) serves only {served}. {fix}"
            raise refusal(self.source, f"{key}.{stray.key}", problem)
        with refusing(self.source, f"{key}.redundancy"):
            models: list[Redundancy] = [built(entry, MODELS, name) for name in names]
            if len(models) > 1 and (alone := [model.name for model in models if not model.spares()]):
                raise ValueError(f"{alone[0]} cannot be one of a list. Give it alone.")
        return Choice(tuple(models)) if len(models) > 1 else models[0]

    def component(self, name: str, entry: SubsystemSchema, unit: StatedUnit) -> Component:
        key, low, high = f"subsystems.{name}", entry.reliability.min, entry.reliability.max
        if low > high:
            raise refusal(self.source, f"{key}.reliability", f"min {low} is above max {high}. Lower min.")
        own, uses = tuple(stated_in(entry, *LAWS.values()).items()), self.amounts.uses(key, entry.uses, (name, ""))
        with refusing(self.source, key):
            self.measure.check_unit(unit)
            capacity = self.amounts.capacity(entry.capacity)
        return Component(
            entry.alpha or 0.0, entry.beta, low, high, own, uses, capacity, self.kept(unit.service), unit.duty_cycle
        )

    def part(self, name: str, part: PartSchema, unit: StatedUnit, redundancy: Redundancy) -> Part:
        key = self.key_of(name) + (f".parts[{shown(part.name)}]" if part.name else "")
        if part.price is None and part.name and self.priced and part.owned is None:
            raise refusal(self.source, f"{key}.price", "a value is missing, and other parts have one. Add it, or 0.")
        stated, time, part = part.states or (), self.schema.mission_time, part.estimated(self.schema.confidence)
        total = math.fsum(state.probability for state in stated)
        with refusing(self.source, key):
            capacity = self.amounts.capacity(part.capacity)
            states = tuple((self.amounts.capacity(each.capacity) or 0.0, each.probability / total) for each in stated)
            _require_measure_of(unit, self.measure)
            if states:
                failure, life = math.fsum(probability for capacity, probability in states if capacity == 0), None
            else:
                failure, life = self.measure.read_part(unit, time, in_standby=not redundancy.independent)
            self.measure.check_unit(unit)
        uses, fuzzy = self.amounts.uses(key, part.uses, (name, part.name)), _fuzzy_figures(part, self.measure)
        evidence = part.evidence(self.schema.time_unit or HOURS)
        caps = [
            part.max_count,
            part.owned if part.price is None and (part.owned or (self.priced and part.name)) else None,
        ]
        return Part(
            name=part.name,
            unreliability=self.on_duty(failure, life, unit.duty_cycle),
            price=float(part.price or 0),
            uses=uses,
            capacity=capacity,
            states=states,
            life=life,
            service=self.kept(unit.service),
            fuzzy=fuzzy,
            duty_cycle=unit.duty_cycle,
            owned=part.owned or 0,
            max_count=min((each for each in caps if each is not None), default=None),
            tags=tuple((part.tags or {}).items()),
            stated_life=unit.life if life and unit.life and unit.life.shape != life.shape else None,
            curve=unit.curve,
            evidence=evidence,
        )

    def on_duty(self, failure: float, life: Life | None, duty_cycle: float) -> float:
        """Return a part's unreliability if it runs for this share of the time."""
        if duty_cycle == 1:
            return failure
        if life:
            return -math.expm1(-life.hazard(np.array(duty_cycle * (self.schema.mission_time or System.mission_time))))
        return float(self.measure.chance(duty_cycle * self.measure.exposure(np.array(failure))))

    def kept(self, service: Service) -> Service:
        """Drop the figures that have no effect under the measure, which warns of them."""
        unread = unread_by(self.measure)
        return Service.of({key: figure for key, figure in service.figures.items() if key not in unread})


def _plain(value: Any) -> Any:
    """Drop the unit that a number was typed with."""
    return float(value) if isinstance(value, float) else value


def _require_measure_of(unit: StatedUnit, measure: Measure) -> None:
    """Raise ValueError for a figure of failure that has a meaning only under another measure."""
    for key, is_stated in ("lambda_du", unit.is_hidden), ("over_time", unit.curve):
        if is_stated and key in unread_by(measure):
            fix = f"Set system.measure={unread_by(measure)[key]}, or give the part a failure_rate."
            raise ValueError(f"its {key} has no meaning under measure={measure.name}. {fix}")


def _stated_system(schema: SystemSchema) -> StatedSystem:
    """Return what the system says of failure and repair, as measures take it."""
    subsystems = []
    for name, entry in schema.entries.items():
        units = [_stated_unit(kind, schema.confidence, has_time_unit=bool(schema.time_unit)) for kind in entry.kinds]
        units = [each._replace(duty_cycle=entry.duty_cycle or 1.0) for each in units]
        may_wait = entry.redundancy != "active" or (entry.crews or entry.count.max) < entry.count.max
        decisions = (key for key, kind in DECISIONS.items() if stated_in(entry, kind) or stated_in(schema, kind))
        subsystems.append(StatedSubsystem(name, units, entry.crews, may_wait, frozenset(decisions)))
    return StatedSystem(subsystems, schema.mission_time, schema.life_cycle.build() if schema.life_cycle else None)


def _stated_unit(part: PartSchema | SubsystemSchema, confidence: float, *, has_time_unit: bool) -> StatedUnit:
    if not isinstance(part, PartSchema):
        return StatedUnit(service_of(part), is_searched=True)
    key, part = "unreliability" if part.reliability is None else "reliability", part.estimated(confidence)
    chance, life = part.chance(FAILURE_KEYS), part.life()
    return StatedUnit(
        service=service_of(part),
        has_states=bool(part.states),
        unreliability=chance,
        unavailability=part.chance(DOWN_KEYS),
        life=life,
        failure_rate=part.failure_rate,
        has_time_unit=has_time_unit or any(isinstance(figure, Stated) for _, figure in times_of(part)),
        life_text=_life_text(part) if life else "",
        chance_key=key,
        chance_text=f"{getattr(part, key)}",
        chance_rounding=rounding_of(getattr(part, key)) if life and chance is not None else 0.0,
        is_hidden=part.lambda_du is not None,
        curve=part.over_time.build() if part.over_time else None,
    )


def _life_text(part: PartSchema) -> str:
    if part.weibull or part.gamma:
        return f"a {'weibull' if part.weibull else 'gamma'} life"
    if part.lambda_du is not None:
        return "a lambda_du"
    figure = part.failure_rate if part.mtbf is None else part.mtbf
    if part.failures is not None:
        return f"a failure_rate of {figure:.6g}, from {counted(part.failures, 'failure')},"
    if isinstance(figure, Ranged):
        return f"a fuzzy {'mtbf' if part.mtbf else 'failure_rate'}"
    return f"{'an mtbf' if part.mtbf else 'a failure_rate'} of {getattr(figure, 'text', f'{figure:g}')}"


def _fuzzy_figures(part: PartSchema, measure: Measure) -> FuzzyFigures:
    values = {key: getattr(part, key) for key in FUZZY_KEYS}
    stated = {key: _figure(key, value) for key, value in values.items() if isinstance(value, Ranged)}
    mttr, price = stated.pop("mttr", None), stated.pop("price", None)
    return FuzzyFigures(next(iter(stated.values()), None), mttr if "mttr" in measure.reads else None, price)


def _figure(key: str, stated: Ranged) -> FuzzyFigure:
    works = key in WORKING
    a, b, c, d = (float(1 - each if works else each) for each in stated.corners)
    return FuzzyFigure(key, (a, b, c, d) if works or key == "mtbf" else (d, c, b, a))
