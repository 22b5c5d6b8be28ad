"""Checks across a system's entries: refusals of what has no meaning, and warnings on what may mean something else."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.columns import FIXED, design_columns, further_columns
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.measures import MEASURES
from rrap_runner.model.measures.protocol import StatedSystem
from rrap_runner.model.redundancy.hybrid import Hybrid
from rrap_runner.model.redundancy.protocol import MAX_SPARES
from rrap_runner.model.subsystem import Component, Part, Subsystem
from rrap_runner.model.system import LATER_COSTS, System
from rrap_runner.schema.flow import check_flow
from rrap_runner.schema.in_parallel import across_parallel, on_a_fleet_in_series
from rrap_runner.schema.maintenance import check_fuzzy_replacement, on_maintenance
from rrap_runner.schema.part import PartSchema
from rrap_runner.schema.plausibility import implausible_figures
from rrap_runner.schema.system import SystemSchema
from rrap_runner.schema.units import bare_times
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import refusal, refusing, too_many
from rrap_runner.values.time_units import is_by_length

_NAMED = 4  # subsystems in a note
_LEAST_EXPONENT = 0.5  # of a cost law in use. A beta factor is below it.


def check_features(system: System, source: str) -> None:
    """Raise InputError for features of the system that do not go together."""
    if system.adds_capacities:
        check_flow(system, source)
    for subsystem in system.subsystems:
        multi_state = subsystem.has_capacity if system.adds_capacities else bool(system.demand)
        clashes = chain(_clashes(subsystem, multi_state=multi_state), _plant_clashes(subsystem, system))
        if problem := next(clashes, None):
            raise refusal(source, f"subsystems.{subsystem.name}", problem)
    if system.life_cycle and system.life_cycle.downtime_cost:
        with refusing(source, "life_cycle.downtime_cost"):
            system.measure.check_downtime_cost(system.life_cycle.downtime_cost)


def _clashes(subsystem: Subsystem, *, multi_state: bool) -> Iterator[str]:
    if subsystem.mixing and subsystem.component:
        yield "mixing needs catalogue parts, but this is a searched component. Remove mixing."
    model = subsystem.redundancy
    if subsystem.mixing and not model.independent:
        yield f"{model.label} with mixing is not defined. Set redundancy: active, or mixing: false."
    if any(part.states for part in subsystem.parts):
        if not model.independent:
            yield f"{model.label} of a part with states is not defined. Set redundancy: active."
        if subsystem.beta:
            yield "a common cause of a part with states is not defined. Give this subsystem common_cause: 0."
        if subsystem.parts[0].duty_cycle < 1:
            yield "a duty_cycle of a part with states is not defined. Remove it."
    if subsystem.has_trains and subsystem.beta and (subsystem.mixing or subsystem.waits_with_gamma_life):
        feature = "mixing" if subsystem.mixing else "standby of a gamma life"
        yield f"a common cause across trains is not defined with {feature}. Give this subsystem common_cause: 0."
    if multi_state and (needed := max((x.needed for x in subsystem.arrangements), default=subsystem.needed)) > 1:
        yield (
            f"needed: {needed} is not defined in a multi-state system, where capacity and demand "
            "decide how many units are needed. Remove it."
        )
    units = {f"the part {shown(part.name)}": bool(part.outputs) for part in subsystem.parts}
    if subsystem.component:
        units["the component"] = bool(subsystem.component.outputs)
    for unit, delivers in units.items():
        if multi_state and not delivers:
            yield (
                f"the system has a demand, but {unit} has no capacity. Give it one, or remove demand. "
                "With flow: add, a subsystem that has none passes everything while it works."
            )
        if delivers and not multi_state:
            yield (
                f"{unit} has a capacity, but the system has no demand. Add one, such as "
                "demand: [{level: 100, share: 1}] or system.demand=100, or remove the capacities. "
                "For a table, system.columns.capacity=ignore does that."
            )


def _plant_clashes(subsystem: Subsystem, system: System) -> Iterator[str]:
    yield from system.measure.refusals(subsystem)
    model, spares = subsystem.redundancy, subsystem.redundancy.spares()
    ageing = list(filter(_ages, subsystem.parts))
    if not spares:
        if subsystem.has_trains or subsystem.kinds[0].duty_cycle < 1:
            yield f"{model.label} is not defined with trains or a duty_cycle. Use another model."
        if subsystem.beta or ageing or system.demand:
            yield f"{model.label} is not defined with common cause, lifetimes or a demand. Use another model."
        return
    if subsystem.queues and (subsystem.mixing or any(p.states for p in subsystem.parts)):
        yield (
            f"crews: {subsystem.crews} is not defined with mixing or states, where the order of repairs would matter. "
            f"Remove it, or raise it to count.max, {subsystem.max_count}."
        )
    hybrid = any(isinstance(each, Hybrid) for each in getattr(model, "models", [model]))
    for kind in subsystem.kinds if hybrid else ageing if not model.independent else ():
        levels = [each.level for each in system.demand]
        votes = [*subsystem.needed_at(levels, kind.capacity), *(each.needed for each in subsystem.arrangements)]
        needed = [k for k in votes if 0 < k < subsystem.max_count]
        if _ages(kind) and (hybrid or spares.dormancy) and max(needed, default=1) > 1:
            yield (
                f"{'hybrid' if hybrid else 'warm'} standby of a Weibull or gamma life is defined only where one unit "
                f"is needed, and here {max(needed)} are. Set redundancy: cold, or give the part an mtbf."
            )
        if subsystem.max_count - min(needed, default=subsystem.max_count) > MAX_SPARES:
            yield (
                f"{too_many(subsystem.max_count - min(needed), 'spares', MAX_SPARES)} That holds for hybrid standby, "
                "and for standby of a Weibull or gamma life. Lower count.max."
            )


def _ages(kind: Component | Part) -> bool:
    """Tell whether a unit's failure rate changes with its age."""
    return isinstance(kind, Part) and kind.life is not None and kind.life.shape != 1


def check_combination(system: System, cost: CostLaw, shape: Shape, source: str = "system") -> None:
    """Raise InputError for what the system rules out under this cost law and spread."""
    for subsystem in system.subsystems:
        key = f"subsystems.{subsystem.name}"
        setting = f"fuzzy.{shape.widest_key}" if subsystem.spread is None else "spread"
        spread = subsystem.stated_spread(shape)
        if spread > 0 and any(part.states for part in subsystem.parts):
            problem = f"states under a spread ({setting}={spread:g}) are not defined. Give it spread: 0."
            raise refusal(source, key, problem)
        check_fuzzy_replacement(subsystem, shape, source)
        if subsystem.own_share < 1 and len(subsystem.spreads_on_offer(shape)) > 1:
            problem = f"a beta across subsystems is not defined under fuzzy={shape.name}. Give its members spread: 0."
            raise refusal(source, key, problem)
        if (narrowest := float(subsystem.spreads_on_offer(shape)[-1])) < spread:
            setting, spread = f"fuzzy.{shape.narrowest_key}", narrowest
        offsets = subsystem.offsets(shape, np.array([spread]))
        if subsystem.component and (cramped := _no_room(subsystem.component, cost, offsets, setting, spread)):
            raise refusal(source, key, cramped)


def _no_room(component: Component, cost: CostLaw, offsets: Floats, setting: str, spread: float) -> str | None:
    (low,), (high,) = reliability_range(component, cost, offsets)
    if low <= high:
        return None
    cause = f"{setting}={spread:g}" if spread else f"reliability from {component.r_min} to {component.r_max}"
    law = f" under cost={cost.name}" if cost.pole(component) < 1 else ""
    fix = f"Lower {setting}, or widen" if spread else "Widen"
    bounds = f"it would have to be at least {low:.7g} and at most {high:.7g}"
    return f"{cause} leaves no room for r{law}: {bounds}. {fix} the subsystem's reliability range."


def check_columns(system: System, source: str) -> None:
    """Raise InputError if the system's names would give two columns of front.csv the same name."""
    renamed = [name for code, own in system.measure.keys._asdict().items() if code != own for name in (code, own)]
    figures = [*FIXED, *further_columns(system.measure, system.life_cycle), *renamed]
    owners = dict.fromkeys(figures, "a figure of the results")
    claims = [(f"subsystems.{each.name}", column) for each in system.subsystems for column in design_columns(each)]
    claims += [(f"resources.{resource.name}", resource.name) for resource in system.resources]
    for key, column in claims:
        if column in owners:
            problem = f"its column {shown(column)} in the results is taken by {owners[column]}. Rename it."
            raise refusal(source, key, problem)
        owners[column] = key


def warnings_on(schema: SystemSchema, stated: StatedSystem, system: System) -> Iterator[str]:
    yield from bare_times(schema)
    yield from implausible_figures(system)
    yield from system.measure.warnings(stated)
    yield from on_maintenance(schema, stated, system)
    yield from _on_doubtful_figures(schema, system)
    yield from across_parallel(system, states_flow=schema.flow is not None)
    if system.adds_capacities and not schema.structure:
        yield from on_a_fleet_in_series(system)
    yield from _on_purchases(schema, system)
    if system.measure.counts_outages and (
        names := listed((shown(x.name) for x in system.subsystems if x.draws), _NAMED)
    ):
        yield f"Outages are left empty, as they are not worked out under a beta across the unlike parts of {names}."
    if not system.life_cycle and (names := stated.with_unit(lambda unit: unit.service.running_cost)):
        yield f"The running cost of {names} is no part of the cost. To count it, set system.life_cycle.years."
    own = system.measure.keys.min_reliability
    for key in (each.keys.min_reliability for each in MEASURES.values()):
        if key != own and (floor := getattr(schema, key)) is not None:
            is_read = getattr(schema, own) is None and floor == system.min_reliability
            fate = f"is read as {own}" if is_read else "is not used"
            yield f"The measure is {system.measure.name}, so {key}={floor:.15g} {fate}."


def _on_doubtful_figures(schema: SystemSchema, system: System) -> Iterator[str]:
    entries = schema.subsystems.items()
    if names := [shown(name) for name, each in entries if each.searched and each.searched.beta < _LEAST_EXPONENT]:
        yield (
            f"The beta of {listed(names, _NAMED)} is read as the exponent of the cost law, which is seldom so small. "
            "A beta factor, the share of failures that strike all units at once, is written as common_cause."
        )
    if names := [shown(name) for name, each in entries if any(map(_has_idle_length, each.catalogue))]:
        yield f"The length of {listed(names, _NAMED)} is not used, as its failure rate is not by length."
    for resource in schema.resources:
        unknown = (name for name, each in entries if any(kind.uses.get(resource, 0) is None for kind in each.kinds))
        if text := listed(map(shown, unknown), _NAMED):
            yield f"The {resource} of a unit of {text} is not known, and counts as 0. So its total is too low."
    chooses = any(len(each.parts) > 1 or len(each.counts()) > 1 for each in system.subsystems)
    if chooses and not any(entry.is_priced for _, entry in entries):
        yield "Nothing has a price, so every cost is 0, and the front is the one best design within the limits."


def _on_purchases(schema: SystemSchema, system: System) -> Iterator[str]:
    varies = {each.name for each in system.subsystems if len(each.counts()) > 1 or each.mixing}
    free = (name for name, each in schema.subsystems.items() if name in varies and any(map(_is_free, each.catalogue)))
    is_priced = any(each.component or any(part.price for part in each.parts) for each in system.subsystems)
    if is_priced and (names := listed(map(shown, free), _NAMED)):
        yield (
            f"A part of {names} has a price of 0, so a design may take more of it for nothing. "
            "If those are units that you have, write how many as `owned`, and leave out the price."
        )
    if names := listed((shown(x.name) for x in system.subsystems if any(p.max_count == 0 for p in x.parts)), _NAMED):
        yield f"A part of {names} is never used, as none of it is owned or can be bought."
    if system.max_cost is not None and system.max_purchase is None and system.pays_later:
        yield f"max_cost {LATER_COSTS}"
    if system.cost_ceiling:
        yield f"Nothing is paid after the purchase, so max_purchase acts as max_cost={system.max_cost:.10g}."


def _is_free(part: PartSchema) -> bool:
    return part.price == 0 and not (part.owned or part.max_count)


def _has_idle_length(part: PartSchema) -> bool:
    return bool(part.length) and not is_by_length(getattr(part.failure_rate, "unit", ""))
