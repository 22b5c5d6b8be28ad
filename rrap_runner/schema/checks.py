"""Refuses features that have no meaning together, and names that would clash in the results."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.columns import FIXED, design_columns, further_columns
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.redundancy.hybrid import Hybrid
from rrap_runner.model.redundancy.protocol import MAX_SPARES
from rrap_runner.model.subsystem import Component, Subsystem
from rrap_runner.model.system import System
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal, refusing, too_many


def check_features(system: System, source: str) -> None:
    """Raise InputError for features of the system that do not go together."""
    for subsystem in system.subsystems:
        clashes = chain(_clashes(subsystem, multi_state=bool(system.demand)), _plant_clashes(subsystem, system))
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
    if multi_state and subsystem.needed > 1:
        yield (
            f"needed: {subsystem.needed} is not defined in a multi-state system, where capacity and demand "
            "decide how many units are needed. Remove it."
        )
    units = {f"the part {shown(part.name)}": part.capacity is not None or bool(part.states) for part in subsystem.parts}
    if subsystem.component:
        units["the component"] = subsystem.component.capacity is not None
    for unit, delivers in units.items():
        if multi_state and not delivers:
            yield f"the system has a demand, but {unit} has no capacity. Give it one, or remove demand."
        if delivers and not multi_state:
            yield (
                f"{unit} has a capacity, but the system has no demand. Add one, such as "
                "demand: [{level: 100, share: 1}] or system.demand=100, or remove the capacities. "
                "For a table, system.columns.capacity=ignore does that."
            )


def _plant_clashes(subsystem: Subsystem, system: System) -> Iterator[str]:
    yield from system.measure.refusals(subsystem)
    model, spares = subsystem.redundancy, subsystem.redundancy.spares()
    ageing = [part for part in subsystem.parts if part.life and part.life.shape != 1]
    if not spares:
        if subsystem.beta or ageing or system.demand:
            yield f"{model.label} is not defined with common cause, lifetimes or a demand. Use another model."
        return
    if subsystem.queues and (subsystem.mixing or any(p.states for p in subsystem.parts)):
        yield (
            f"crews: {subsystem.crews} is not defined with mixing or states, where the order of repairs would matter. "
            f"Remove it, or raise it to count.max, {subsystem.max_count}."
        )
    hybrid = any(isinstance(each, Hybrid) for each in getattr(model, "models", [model]))
    levels = [each.level for each in system.demand]
    for kind in subsystem.kinds if hybrid else ageing if not model.independent else ():
        needed = [k for k in subsystem.needed_at(levels, kind.capacity) if 0 < k < subsystem.max_count]
        if kind in ageing and (hybrid or spares.dormancy) and max(needed, default=1) > 1:
            yield (
                f"{'hybrid' if hybrid else 'warm'} standby of a Weibull or gamma life is defined only where one unit "
                f"is needed, and here {max(needed)} are. Set redundancy: cold, or give the part an mtbf."
            )
        if subsystem.max_count - min(needed, default=subsystem.max_count) > MAX_SPARES:
            yield (
                f"{too_many(subsystem.max_count - min(needed), 'spares', MAX_SPARES)} That holds for hybrid standby, "
                "and for standby of a Weibull or gamma life. Lower count.max."
            )


def check_combination(system: System, cost: CostLaw, shape: Shape, source: str = "system") -> None:
    """Raise InputError for what the system rules out under this cost law and spread."""
    for subsystem in system.subsystems:
        key = f"subsystems.{subsystem.name}"
        setting = f"fuzzy.{shape.widest_key}" if subsystem.spread is None else "spread"
        spread = subsystem.stated_spread(shape)
        if spread > 0 and any(part.states for part in subsystem.parts):
            problem = f"states under a spread ({setting}={spread:g}) are not defined. Give it spread: 0."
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
    return (
        f"{cause} leaves no room for r{law}: it would have to be at least {low:.7g} and at most {high:.7g}. "
        f"{fix} the subsystem's reliability range."
    )


def check_columns(system: System, source: str) -> None:
    """Raise InputError if the system's names would give two columns of front.csv the same name."""
    renamed = [name for code, own in system.measure.keys._asdict().items() if code != own for name in (code, own)]
    owners = dict.fromkeys(
        [*FIXED, *further_columns(system.measure, system.life_cycle), *renamed], "a figure of the results"
    )
    claims = [(f"subsystems.{each.name}", column) for each in system.subsystems for column in design_columns(each)]
    claims += [(f"resources.{resource.name}", resource.name) for resource in system.resources]
    for key, column in claims:
        if column in owners:
            problem = f"its column {shown(column)} in the results is taken by {owners[column]}. Rename it."
            raise refusal(source, key, problem)
        owners[column] = key
