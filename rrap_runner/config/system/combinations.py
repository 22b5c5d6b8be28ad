"""Features that have no meaning together are refused by name. All others work together."""

from collections.abc import Iterator

import numpy as np

from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.system import Component, Subsystem, System


def check_features(system: System, source: str) -> None:
    """What the system rules out on its own."""
    for subsystem in system.subsystems:
        if problem := next(_clashes(subsystem, multi_state=bool(system.demand)), None):
            raise refusal(source, f"subsystems.{subsystem.name}", problem)


def _clashes(subsystem: Subsystem, *, multi_state: bool) -> Iterator[str]:
    if subsystem.mixing and subsystem.component:
        yield "mixing needs catalogue parts, but this is a searched component. Remove mixing."
    model = subsystem.redundancy
    if subsystem.mixing and not model.independent:
        yield f"{model.label} with mixing is not defined. Set redundancy: active, or mixing: false."
    if multi_state and not model.independent:
        yield f"{model.label} is not defined in a multi-state system. Set redundancy: active, or remove demand."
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
                "demand: [{level: 100, share: 1}] or system.demand=100, or remove the capacities."
            )


def check_combination(system: System, cost: CostLaw, shape: Shape, source: str = "system") -> None:
    """What the system rules out under this cost law and spread."""
    for subsystem in system.subsystems:
        key = f"subsystems.{subsystem.name}"
        setting, spread = "fuzzy.I" if subsystem.spread is None else "spread", subsystem.stated_spread(shape)
        if spread > 0 and any(part.states for part in subsystem.parts):
            problem = f"states under a spread ({setting}={spread:g}) are not defined. Give it spread: 0."
            raise refusal(source, key, problem)
        if (narrowest := float(subsystem.spreads_on_offer(shape)[-1])) < spread:
            setting, spread = f"fuzzy.{shape.narrowest_key}", narrowest
        if subsystem.component and (cramped := _no_room(subsystem.component, cost, shape, setting, spread)):
            raise refusal(source, key, cramped)


def _no_room(component: Component, cost: CostLaw, shape: Shape, setting: str, spread: float) -> str | None:
    (low,), (high,) = reliability_range(component, cost, shape.offsets(np.array([spread])))
    if low <= high:
        return None
    cause = f"{setting}={spread:g}" if spread else f"reliability from {component.r_min} to {component.r_max}"
    law = f" under cost={cost.name}" if cost.pole(component) < 1 else ""
    fix = f"Lower {setting}, or widen" if spread else "Widen"
    return (
        f"{cause} leaves no room for r{law}: it would have to be at least {low:.7g} and at most {high:.7g}. "
        f"{fix} the subsystem's reliability range."
    )
