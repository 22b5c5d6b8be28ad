"""A problem as the flat arrays that kernels read. Nothing here names the system."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import by_reference
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.formulas import COSTS, FAILURES, failure_formula
from rrap_runner.model.measure import HOURS_PER_YEAR
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.scenarios import Position
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.system import Component, Subsystem
from rrap_runner.model.tolerance import upper_edge


@by_reference
class Tables(NamedTuple):
    """A design is one option number and one r per subsystem. Options are numbered through the whole system.

    A searched subsystem's options run by count, and within a count by variant: its strategy, and then its spread.
    A catalogue subsystem's r is ignored, as is all that serves to price it.
    """

    # By subsystem.
    first: Ints  # its first option, and one more entry to end the last
    searched: Mask
    variants: Ints  # of each count
    plain: Mask  # all its units run, and cost nothing after the purchase
    pole: Floats
    cost_formula: Ints
    cost_parameters: Floats  # [subsystem, parameter]
    needed: Ints  # [subsystem, level]
    failure_formula: Ints  # [subsystem, level]
    failure_parameters: Floats  # [subsystem, level, parameter]
    running_price: Floats  # the worth of running one unit
    repair_price: Floats  # [subsystem, level]: the worth of a repair that is always under way, times the level's share
    # By option.
    units: Ints
    running: Ints
    price: Floats
    offset: Floats  # [option, corner]
    r_low: Floats
    r_high: Floats
    uses: Floats  # [option, resource]
    failure: Floats  # [option, scenario], of catalogue parts
    # The whole system.
    limits: Floats
    cost_weights: Floats  # by corner
    weights: Floats  # by scenario
    diagram: Diagram

    @classmethod
    def of_failures(cls, diagram: Diagram, first: Ints, failure: Floats, weights: Floats) -> "Tables":
        """Of catalogue subsystems that cost nothing."""
        one, two, whole = np.zeros(len(failure)), np.zeros((0, 0)), np.zeros(0, dtype=np.int64)
        searched, levels, failure = np.zeros(len(first) - 1, dtype=bool), whole.reshape(0, 0), _joined([failure])
        by_subsystem = first, searched, whole, searched, one, whole, two, levels, levels, np.zeros((0, 0, 0)), one, two
        return cls(*by_subsystem, whole, whole, one, two, one, one, two, failure, one, one, weights, diagram)

    def counted_corners(self) -> Ints:
        """Those that have a weight in the unreliability."""
        return np.flatnonzero(self.weights.reshape(len(self.cost_weights), -1).any(axis=1))

    def top(self) -> Floats:
        """By option: the r whose highest corner is at the pole."""
        top: Floats = self.pole.repeat(self.first[1:] - self.first[:-1]) - self.offset[:, -1]
        return top

    def usage(self, choice: Ints) -> Floats:
        """[design, resource], for choices [subsystem, design]."""
        total: Floats = self.uses[choice].sum(axis=0)
        return total


class _Entry(NamedTuple):
    """One subsystem's share of the tables."""

    pole: float
    cost: Formula
    needed: list[int]
    failures: list[Formula]
    variants: int
    plain: bool
    running_price: float
    repair_price: float
    offset: Floats
    r_low: Floats
    r_high: Floats


def tabulate(builder: MenuBuilder, menus: Sequence[Menu], diagram: Diagram) -> Tables:
    system, corner_weights = builder.system, builder.scenarios.cost_weights()
    entries = [_entry(*each, builder) for each in zip(system.subsystems, menus, strict=True)]
    cost_formula, cost_parameters = COSTS.tabulate([entry.cost for entry in entries])
    numbers, failure_parameters = FAILURES.tabulate([each for entry in entries for each in entry.failures])
    needed = np.array([entry.needed for entry in entries], dtype=np.int64)
    return Tables(
        first=np.cumsum([0, *(len(menu.price) for menu in menus)]),
        searched=np.array([subsystem.component is not None for subsystem in system.subsystems]),
        variants=np.array([entry.variants for entry in entries], dtype=np.int64),
        plain=np.array([entry.plain for entry in entries]),
        pole=np.array([entry.pole for entry in entries], dtype=float),
        cost_formula=cost_formula,
        cost_parameters=cost_parameters,
        needed=needed,
        failure_formula=numbers.reshape(needed.shape),
        failure_parameters=failure_parameters.reshape(*needed.shape, -1),
        running_price=np.array([entry.running_price for entry in entries], dtype=float),
        repair_price=np.outer([entry.repair_price for entry in entries], builder.scenarios.shares),
        running=np.concatenate([menu.running for menu in menus]).astype(np.int64),
        units=np.concatenate([menu.units.sum(axis=1) for menu in menus]).astype(np.int64),
        price=prices_of(menus, corner_weights),
        offset=_joined([entry.offset for entry in entries]),
        r_low=_joined([entry.r_low for entry in entries]),
        r_high=_joined([entry.r_high for entry in entries]),
        uses=_joined([menu.uses for menu in menus]),
        failure=_joined([menu.failure for menu in menus]),
        limits=upper_edge(np.array([resource.limit for resource in system.resources], dtype=float)),
        cost_weights=corner_weights,
        weights=builder.scenarios.weights(),
        diagram=diagram,
    )


def read_as(
    tables: Tables, builder: MenuBuilder, menus: Sequence[Menu], cost: Position, reliability: Position
) -> Tables:
    """The tables of these menus, with other readings of the two objectives."""
    corner_weights = builder.scenarios.cost_weights(cost)
    price = tables.price if cost is None or builder.scenarios.is_crisp else prices_of(menus, corner_weights)
    return tables._replace(price=price, cost_weights=corner_weights, weights=builder.scenarios.weights(reliability))


def prices_of(menus: Sequence[Menu], corner_weights: Floats) -> Floats:
    surcharge: Floats = (_joined([menu.surcharge for menu in menus]) * corner_weights).sum(axis=1)
    return _joined([menu.price for menu in menus]) + surcharge


def _entry(subsystem: Subsystem, menu: Menu, builder: MenuBuilder) -> _Entry:
    mission_time, most = builder.system.mission_time, int(menu.units.max(initial=0))
    component, zeros = subsystem.component or Component(alpha=0), np.zeros(len(menu.price))
    law, needed = builder.cost.for_component(component), builder.scenarios.needed(subsystem, component.capacity)
    r_low, r_high = builder.reliability_range(subsystem, menu.spread) if subsystem.component else (zeros, zeros)
    offset = builder.offsets(subsystem, menu.spread) if subsystem.component else np.zeros_like(menu.surcharge)
    service, counts = component.service, menu.units.sum(axis=1)
    missions = service.mttr / mission_time if service.mttr and builder.system.measure.repairs else None
    return _Entry(
        pole=law.pole(component),
        cost=law.formula(component, mission_time),
        needed=needed,
        failures=[failure_formula(subsystem, k, most, missions) for k in needed],
        variants=max(len(set(menu.spread.tolist())), int((counts == counts[:1]).sum())),
        plain=subsystem.redundancy.independent and not builder.system.life_cycle,
        running_price=service.running_cost * builder.hours / HOURS_PER_YEAR,
        repair_price=service.cost_while_repaired * builder.hours,
        offset=offset,
        r_low=r_low,
        r_high=r_high,
    )


def _joined(columns: Sequence[Floats]) -> Floats:
    # One layout and type for every problem, or Numba would compile the kernels again.
    return np.ascontiguousarray(np.concatenate(columns), dtype=np.float64)
