"""From a system's data to a `System`, with the checks that concern several entries at once."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rrap_runner.config.schema.part import PartSchema, require_sum_of_one
from rrap_runner.config.schema.plant import service_of
from rrap_runner.config.schema.structure import build_structure
from rrap_runner.config.schema.subsystem import BlockSchema, Entry, SubsystemSchema
from rrap_runner.config.schema.system import SystemSchema, read_schema
from rrap_runner.config.schema.variants import built, misfit, stated_in
from rrap_runner.config.system.amounts import Amounts
from rrap_runner.config.system.column_clashes import check_columns
from rrap_runner.config.system.combinations import check_features
from rrap_runner.config.system.failures import fuzzy_figures, over_mission, require_mttr, require_survival, under_repair
from rrap_runner.config.system.measure import floor_of, measure_of
from rrap_runner.config.system.notes import notes_on
from rrap_runner.config.system.times import in_hours, time_unit_of
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import refusal, refusing, shown, too_many
from rrap_runner.model.cost import LAWS
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.choice import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.system import Component, Demand, Part, Subsystem, System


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

    def subsystem(self, name: str, entry: Entry) -> Subsystem:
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

    def most_units(self, entry: Entry) -> int:
        """Unstated, there are no spares in a plain block, nor where no price or limit would speak against them."""
        held_back = entry.is_priced or self.amounts.is_limited(entry)
        return (
            entry.count.max if entry.states_most or (held_back and not isinstance(entry, BlockSchema)) else entry.needed
        )

    def redundancy(self, key: str, entry: Entry) -> Redundancy:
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
