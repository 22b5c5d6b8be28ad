"""From a system's data to a `System`, with the checks that concern several entries at once."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from rrap_runner.config.schema.part import PartSchema, require_sum_of_one
from rrap_runner.config.schema.plant import service_of
from rrap_runner.config.schema.structure import build_structure
from rrap_runner.config.schema.system import SubsystemSchema, SystemSchema
from rrap_runner.config.schema.variants import built, misfit, stated_in
from rrap_runner.config.system.column_clashes import check_columns
from rrap_runner.config.system.combinations import check_features
from rrap_runner.config.system.failures import over_mission, require_mttr, require_survival, under_repair
from rrap_runner.config.system.measure import floor_of, measure_of, notes_on
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.messages import explain, nearest, refusal, shown, too_many, unknown
from rrap_runner.model.cost import LAWS
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.choice import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.resources import Resource
from rrap_runner.model.system import Component, Demand, Part, Subsystem, System


def read_schema(data: object, source: str) -> SystemSchema:
    """Checks each entry on its own."""
    try:
        return SystemSchema.model_validate(data)
    except ValidationError as error:
        raise explain(error, source, data=data) from None


def parse_system(data: Mapping[str, Any], source: str = "system") -> System:
    """Checks a system's data, which `source` names in messages."""
    return build_system(read_schema(data, source), source)


def build_system(schema: SystemSchema, source: str) -> System:
    if not schema.subsystems:
        raise refusal(source, "subsystems", "there are none. Describe at least one.")
    if (parts := sum(len(entry.parts or ()) for entry in schema.subsystems.values())) > MAX_TOTAL_PARTS:
        raise refusal(source, "subsystems", f"{too_many(parts, 'parts', MAX_TOTAL_PARTS)} Remove some.")
    builder = _Builder(schema, source)
    system = System(
        name=schema.name,
        subsystems=tuple(builder.subsystem(name, entry) for name, entry in schema.subsystems.items()),
        structure=build_structure(schema.structure, list(schema.subsystems), source),
        resources=builder.resources(),
        demand=builder.demand(),
        mission_time=schema.mission_time or System.mission_time,
        max_cost=schema.max_cost,
        min_reliability=floor_of(schema, builder.measure),
        measure=builder.measure,
        life_cycle=schema.life_cycle.build() if schema.life_cycle else None,
    )
    check_features(system, source)
    check_columns(system, source)
    return replace(system, notes=notes_on(schema, system))


class _Builder:
    def __init__(self, schema: SystemSchema, source: str) -> None:
        self.schema = schema
        self.source = source
        self.measure = measure_of(schema)

    def subsystem(self, name: str, entry: SubsystemSchema) -> Subsystem:
        key, count = f"subsystems.{name}", entry.count
        if count.min > count.max:
            raise refusal(self.source, f"{key}.count", f"min {count.min} is above max {count.max}. Raise max.")
        if entry.needed > count.max > 0:
            problem = f"{entry.needed} units are needed, but count.max is {count.max}. Raise count.max."
            raise refusal(self.source, f"{key}.needed", problem)
        for part, times in Counter(part.name for part in entry.parts or ()).items():
            if times > 1:
                raise refusal(self.source, f"{key}.parts", f"{shown(part)} appears twice. Rename or remove one.")
        cause, redundancy = entry.common_cause or self.schema.common_cause, self.redundancy(key, entry)
        parts = (self.part(f"{key}.parts[{shown(part.name)}]", part, redundancy) for part in entry.parts or ())
        return Subsystem(
            name=name,
            component=None if entry.alpha is None else self.component(key, entry, entry.alpha),
            parts=tuple(parts),
            min_count=max(count.min, entry.needed),
            max_count=count.max,
            needed=entry.needed,
            redundancy=redundancy,
            mixing=entry.mixing,
            spread=entry.spread,
            discount=entry.discount.build() if entry.discount else None,
            optional=count.min == 0,
            crews=entry.crews if self.measure.repairs else None,
            common_cause=cause.build() if cause else None,
        )

    def redundancy(self, key: str, entry: SubsystemSchema) -> Redundancy:
        names = entry.redundancy if isinstance(entry.redundancy, list) else [entry.redundancy]
        if stray := misfit(entry, MODELS, *names):
            served = " and ".join(MODELS[name].label for name in stray.owners)
            fix = f"Set redundancy: {' or '.join(stray.owners)}, or remove it."
            raise refusal(
                self.source, f"{key}.{stray.key}", f"a {stray.key} ({stray.value}) serves only {served}. {fix}"
            )
        with self.refusing(f"{key}.redundancy"):
            models: list[Redundancy] = [built(entry, MODELS, name) for name in names]
            if len(models) > 1 and (alone := [model.name for model in models if not model.spares()]):
                raise ValueError(f"{alone[0]} cannot be one of a list. Give it alone.")
        return Choice(tuple(models)) if len(models) > 1 else models[0]

    def component(self, key: str, entry: SubsystemSchema, alpha: float) -> Component:
        low, high = entry.reliability.min, entry.reliability.max
        if low > high:
            raise refusal(self.source, f"{key}.reliability", f"min {low} is above max {high}. Lower min.")
        own, uses = tuple(stated_in(entry, *LAWS.values()).items()), self.uses(key, entry.uses)
        if self.measure.repairs:
            with self.refusing(key):
                require_mttr(service_of(entry), "a searched component")
        return Component(alpha, entry.beta, low, high, own, uses, entry.capacity, self.kept(service_of(entry)))

    def part(self, key: str, part: PartSchema, redundancy: Redundancy) -> Part:
        total, service = math.fsum(state.probability for state in part.states or ()), service_of(part)
        states = tuple((state.capacity, state.probability / total) for state in part.states or ())
        time = self.schema.mission_time
        with self.refusing(key):
            if states:
                failure, life = math.fsum(probability for capacity, probability in states if capacity == 0), None
            elif self.measure.repairs:
                failure, life = under_repair(part, time)
            else:
                require_survival(part, time, in_standby=not redundancy.independent)
                failure, life = over_mission(part, time)
            if self.measure.repairs and service.repair_cost:
                require_mttr(service, "a repair_cost")
        return Part(
            part.name, failure, part.price, self.uses(key, part.uses), part.capacity, states, life, self.kept(service)
        )

    def kept(self, service: Service) -> Service:
        return service if self.measure.repairs else Service(running_cost=service.running_cost)

    @contextmanager
    def refusing(self, key: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise refusal(self.source, key, str(error)) from None

    def uses(self, key: str, uses: Mapping[str, float | None]) -> tuple[float, ...]:
        resources = self.schema.resources
        for name, amount in uses.items():
            if name not in resources:
                problem = f"{unknown('resource', name, resources)} A new one goes under `resources:` first."
                raise refusal(self.source, f"{key}.uses", problem)
            if amount is None and resources[name].limit is not None:
                problem = f"the amount is blank, but {shown(name)} has a limit. Fill it in, with 0 for none."
                raise refusal(self.source, f"{key}.uses.{name}", problem)
        return tuple(uses.get(name) or 0.0 for name in resources)

    def resources(self) -> tuple[Resource, ...]:
        entries = self.schema.subsystems.values()
        used = {name for entry in entries for name in entry.uses}
        used |= {name for entry in entries for part in entry.parts or () for name in part.uses}
        for name, resource in self.schema.resources.items():
            if name not in used and resource.limit is not None:
                match = nearest(name, sorted(used))
                fix = f"Did you mean {shown(match)}?" if match else "Add it to `uses` or the parts table."
                problem = f"no unit uses it, so its limit of {resource.limit:g} would do nothing. {fix}"
                raise refusal(self.source, f"resources.{name}", problem)
        return tuple(
            Resource(name, math.inf if resource.limit is None else resource.limit, resource.growth)
            for name, resource in self.schema.resources.items()
        )

    def demand(self) -> tuple[Demand, ...]:
        if not (levels := self.schema.demand):
            return ()
        shares = [level.share for level in levels if level.share is not None]
        durations = [level.duration for level in levels if level.duration is not None]
        weights = shares or durations or [1.0]
        with self.refusing("demand"):
            if (shares and durations) or len(weights) != len(levels) or not any(weights):
                raise ValueError("give every level a share, or every level a duration, not all of them 0.")
            if shares:
                require_sum_of_one(shares, "shares", "Correct them, or give each level a duration instead.")
        total = math.fsum(weights)
        return tuple(Demand(level.level, weight / total) for level, weight in zip(levels, weights, strict=True))
