"""A problem as the flat arrays that kernels read. Nothing here names the system."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model import pricing
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.compiled.scenarios import EXPECTED
from rrap_runner.model.structure import Diagram
from rrap_runner.model.system import Component, System
from rrap_runner.model.tolerance import upper_edge

ACTIVE = -1.0
"""In `Tables.switch`, for a subsystem that is not on standby."""


class Tables(NamedTuple):
    """A design is one option number and one r per subsystem. Options are numbered through the whole system."""

    # By subsystem.
    first: Ints  # its first option, and one more entry to end the last
    stride: Ints  # how many options apart two counts are; 0 for catalogue parts, whose r is ignored
    needed: Ints  # [subsystem, level]
    most_units: Ints
    switch: Floats
    steepness: Floats
    r_min: Floats
    pole: Floats
    # By option.
    units: Ints
    spread: Floats
    price: Floats
    r_low: Floats
    r_high: Floats
    uses: Floats  # [option, resource]
    failure: Floats  # [option, scenario]
    # The whole system.
    limits: Floats
    corners: Floats
    cost_weights: Floats  # by corner
    weights: Floats  # by scenario
    feasibility_law: bool
    mission_time: float
    diagram: Diagram

    def searched(self) -> NDArray[np.bool_]:
        return self.stride > 0

    def usage(self, choice: Ints) -> Floats:
        """[design, resource], for choices [subsystem, design]."""
        total: Floats = self.uses[choice].sum(axis=0)
        return total


def tabulate(system: System, terms: Terms, menus: Sequence[Menu], diagram: Diagram) -> Tables:
    subsystems, scenarios = system.subsystems, terms.scenarios
    components = [subsystem.component or Component(alpha=0) for subsystem in subsystems]
    ranges = [
        pricing.reliability_range(component, terms.cost, menu.spread) if subsystem.component else (menu.spread * 0,) * 2
        for subsystem, component, menu in zip(subsystems, components, menus, strict=True)
    ]
    return Tables(
        first=np.cumsum([0, *(len(menu.price) for menu in menus)]),
        stride=np.array(
            [len(set(menu.spread)) if s.component else 0 for s, menu in zip(subsystems, menus, strict=True)]
        ),
        needed=np.array([scenarios.needed(s, each.capacity) for s, each in zip(subsystems, components, strict=True)]),
        most_units=np.array([menu.units.max(initial=0) for menu in menus], dtype=np.int64),
        switch=np.array([s.switch if s.cold else ACTIVE for s in subsystems], dtype=float),
        steepness=np.array([pricing.steepness(each, terms.cost) for each in components], dtype=float),
        r_min=np.array([each.r_min for each in components], dtype=float),
        pole=np.array([pricing.pole(each, terms.cost) for each in components], dtype=float),
        units=np.concatenate([menu.units.sum(axis=1) for menu in menus]).astype(np.int64),
        spread=_joined([menu.spread for menu in menus]),
        price=_joined([menu.price for menu in menus]),
        r_low=_joined([low for low, _ in ranges]),
        r_high=_joined([high for _, high in ranges]),
        uses=_joined([menu.uses for menu in menus]),
        failure=_joined([menu.failure for menu in menus]),
        limits=upper_edge(np.array([resource.limit for resource in system.resources], dtype=float)),
        corners=np.array(scenarios.corners),
        cost_weights=scenarios.corner_weights(EXPECTED),
        weights=scenarios.weights(EXPECTED),
        feasibility_law=terms.cost.name == "feasibility",
        mission_time=float(system.mission_time),
        diagram=diagram,
    )


def _joined(columns: Sequence[Floats]) -> Floats:
    # One layout and type for every problem, or Numba would compile the kernels again.
    return np.ascontiguousarray(np.concatenate(columns), dtype=np.float64)
