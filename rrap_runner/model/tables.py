"""A problem as the flat arrays that kernels read. Nothing here names the system."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import by_reference
from rrap_runner.jit.dispatch import NO_FORMULA, Formula
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.designs import Allocation
from rrap_runner.model.flow.joins import Joins
from rrap_runner.model.formulas import COSTS, FAILURES
from rrap_runner.model.menu import Menu, MenuBuilder, UnitsAsked
from rrap_runner.model.scenarios import Position
from rrap_runner.model.structure.diagram import Diagram
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.tolerance import upper_edge

NUMBER, START = range(2)
"""The last axis of a table of formulas: which one it is, and where its parameters start."""
COLUMN, SUBSYSTEM = range(2)
REPAIRS, FAILURE = range(2)
"""The first steps of a searched subsystem's formulas. Those of its decisions follow."""


@by_reference
class Tables(NamedTuple):
    """A design is one option number and one r per subsystem. Options are numbered through the whole system.

    A searched subsystem's options run by count, and within a count by **variant**, a combination of its decisions.
    A catalogue subsystem's r is ignored, as is all that serves to price it.
    """

    # By subsystem.
    first: Ints  # its first option, and one more entry to end the last
    searched: Mask
    variants: Ints  # of each count
    has_upkeep: Mask  # it is searched, and costs more than the cost law says
    pole: Floats
    cost_formula: Ints  # [subsystem, (NUMBER, START)]
    needed: Ints  # [subsystem, level]
    formulas: Ints  # [subsystem, level, step, (NUMBER, START)]
    repair_price: Floats  # the worth of a repair that is always under way
    # By option.
    units: Ints
    price: Floats
    fixed_cost: Floats
    offset: Floats  # [option, corner]
    r_low: Floats
    r_high: Floats
    uses: Floats  # [option, resource]
    failure: Floats  # [option, scenario], of catalogue parts
    # By scenario.
    corner: Ints  # never falls
    level: Ints
    shares: Floats
    weights: Floats
    # The whole system.
    cost_weights: Floats  # by corner
    cost_parameters: Floats
    parameters: Floats  # of `formulas`: from each START on, a row for each of the subsystem's options
    limits: Floats
    resources: int  # so many of the limits come before those of the rules
    rule_terms: Ints  # [term, (COLUMN, SUBSYSTEM)]: where a rule has amounts at all, by column
    diagram: Diagram
    joins: Joins  # where capacities add, they take the diagram's place
    adds_failures: bool  # the diagram is a series, whose subsystems' failures are added with no regard to overlap

    @classmethod
    def of_failures(cls, diagram: Diagram, first: Ints, failure: Floats, weights: Floats) -> "Tables":
        """Make the tables of catalogue subsystems that cost nothing."""
        searched, whole = np.zeros(len(first) - 1, dtype=bool), np.zeros(0, dtype=np.int64)
        one, two, pairs = np.zeros(len(failure)), np.zeros((0, 0)), whole.reshape(0, 0)
        by_subsystem = first, searched, whole, searched, one, pairs, pairs, whole.reshape(0, 0, 0, 2), one
        by_option = whole, one, one, two, one, one, two, _joined([failure])
        by_scenario, no_limits = (whole, whole, one, weights), (one, 0, whole.reshape(0, 2))
        return cls(*by_subsystem, *by_option, *by_scenario, one, one, one, *no_limits, diagram, Joins.none(), False)

    def counted_corners(self) -> Ints:
        """Return the corners that have a weight in the unreliability."""
        return np.unique(self.corner[self.weights > 0])

    def top(self) -> Floats:
        """Return each option's r whose highest corner is at the pole."""
        return self.pole.repeat(np.diff(self.first)) - self.offset[:, -1]

    def with_limits_only(self) -> "Tables":
        """Return the tables without the columns that have no limit."""
        limited = np.isfinite(self.limits)
        terms = self.rule_terms[limited[self.rule_terms[:, COLUMN]]]
        terms[:, COLUMN] = (limited.cumsum() - 1)[terms[:, COLUMN]]
        uses, resources = self.uses.compress(limited, axis=1), int(limited[: self.resources].sum())
        return self._replace(uses=uses, limits=self.limits[limited], resources=resources, rule_terms=terms)

    def usage(self, choice: Ints) -> Floats:
        """Return [design, resource] for choices [subsystem, design]."""
        total: Floats = self.uses[choice].sum(axis=0)
        return total


def tabulate(builder: MenuBuilder, menus: Sequence[Menu], diagram: Diagram) -> Tables:
    """Return the tables of these menus, one for each subsystem."""
    system, scenarios, time = builder.system, builder.scenarios, builder.system.mission_time
    pairs, components = list(zip(system.subsystems, menus, strict=True)), [each.component for each in system.subsystems]
    laws = [(builder.cost.for_component(each), each) if each else (builder.cost, None) for each in components]
    cost_formula, cost_parameters = COSTS.tabulate((law.formula(each, time) if each else None, 1) for law, each in laws)
    asked = list(map(builder.units_asked, system.subsystems))
    formulas, parameters = _formula_table(builder, menus, asked)
    repair_price = np.array([each.service.cost_while_repaired * builder.hours if each else 0.0 for each in components])
    offset, r_low, r_high = map(_joined, zip(*(_ranges(builder, *pair) for pair in pairs), strict=True))
    searched = np.array([each is not None for each in components])
    limits, most = builder.limits[: menus[0].uses.shape[1]], sum(menu.uses.max(axis=0, initial=0) for menu in menus)
    limits[(most <= limits) & (np.arange(len(limits)) >= len(system.resources))] = np.inf  # no design breaks these
    return Tables(
        first=np.cumsum([0, *(len(menu.price) for menu in menus)]),
        searched=searched,
        variants=np.array(list(map(_variants, menus)), dtype=np.int64),
        has_upkeep=searched & ((repair_price > 0) | [menu.fixed_cost.any() for menu in menus]),
        pole=np.array([law.pole(each) if each else 1.0 for law, each in laws], dtype=float),
        cost_formula=cost_formula,
        needed=np.array([[each.needed for each in own] for own in asked], dtype=np.int64),
        formulas=formulas,
        repair_price=repair_price,
        units=np.concatenate([menu.units.sum(axis=1) for menu in menus]).astype(np.int64),
        price=prices_of(menus, scenarios.cost_weights()),
        fixed_cost=_joined([menu.fixed_cost for menu in menus]),
        offset=offset,
        r_low=r_low,
        r_high=r_high,
        uses=_joined([menu.uses for menu in menus]),
        failure=_joined([menu.failure for menu in menus]),
        corner=scenarios.corner,
        level=scenarios.level,
        shares=scenarios.shares,
        weights=scenarios.weights(),
        cost_weights=scenarios.cost_weights(),
        cost_parameters=cost_parameters,
        parameters=parameters,
        limits=upper_edge(limits),
        resources=len(system.resources),
        rule_terms=_rule_terms(menus, limits, len(system.resources)),
        diagram=diagram,
        joins=builder.flow.joins if builder.flow else Joins.none(),
        adds_failures=system.measure.adds_failures,
    )


def _rule_terms(menus: Sequence[Menu], limits: Floats, resources: int) -> Ints:
    binds = np.isfinite(limits) & (np.arange(len(limits)) >= resources)
    return np.ascontiguousarray(np.argwhere((np.array([menu.uses.any(axis=0) for menu in menus]) & binds).T))


def read_as(
    tables: Tables, builder: MenuBuilder, menus: Sequence[Menu], cost: Position, reliability: Position
) -> Tables:
    """Return the tables of these menus with each objective taken at a position, or as expected."""
    corner_weights = builder.scenarios.cost_weights(cost)
    price = tables.price if cost is None or builder.scenarios.is_crisp else prices_of(menus, corner_weights)
    return tables._replace(price=price, cost_weights=corner_weights, weights=builder.scenarios.weights(reliability))


def prices_of(menus: Sequence[Menu], corner_weights: Floats) -> Floats:
    surcharge: Floats = (_joined([menu.surcharge for menu in menus]) * corner_weights).sum(axis=1)
    return _joined([menu.price for menu in menus]) + surcharge


def formulas_of(
    builder: MenuBuilder, subsystem: Subsystem, options: Allocation, asked: UnitsAsked
) -> list[Formula | None]:
    """Return the steps of a searched subsystem: its repairs, its units' failure, and what decisions make of that."""
    measure, time, (needed, demanded) = builder.system.measure, builder.system.mission_time, asked
    subsystem = replace(subsystem, demanded=demanded) if demanded else subsystem
    repairs = measure.repairs_formula(subsystem, options, time) if builder.hours else None
    return [repairs, measure.formula(subsystem, options, needed, time), *builder.decision_formulas(subsystem, options)]


def _formula_table(builder: MenuBuilder, menus: Sequence[Menu], asked: list[list[UnitsAsked]]) -> tuple[Ints, Floats]:
    steps = {
        (i, units): formulas_of(builder, subsystem, menu.allocation(1), units)
        for i, (subsystem, menu) in enumerate(zip(builder.system.subsystems, menus, strict=True))
        if subsystem.component
        for units in dict.fromkeys(asked[i])
    }
    rows, parameters = FAILURES.tabulate((each, len(menus[i].price)) for (i, _), own in steps.items() for each in own)
    table = np.full((len(asked), len(asked[0]), max(map(len, steps.values()), default=0), 2), NO_FORMULA)
    for (i, units), own in steps.items():
        table[i, [each == units for each in asked[i]], : len(own)], rows = rows[: len(own)], rows[len(own) :]
    return table.astype(np.int64), parameters


def _ranges(builder: MenuBuilder, subsystem: Subsystem, menu: Menu) -> tuple[Floats, Floats, Floats]:
    """Return each option's offsets, and its lowest and highest r."""
    if not subsystem.component:
        return np.zeros_like(menu.surcharge), np.zeros(len(menu.price)), np.zeros(len(menu.price))
    spreads = menu.decided[Spread.name]
    return builder.offsets(subsystem, spreads), *builder.reliability_range(subsystem, spreads)


def _variants(menu: Menu) -> int:
    """Count the variants of each count. Given designs come in any order, and have several if their spreads differ."""
    counts = menu.units.sum(axis=1)
    return max(len(set(menu.decided[Spread.name].tolist())), int((counts == counts[:1]).sum()))


def _joined(columns: Sequence[Floats]) -> Floats:
    # One layout and type for every problem, or Numba would compile the kernels again.
    return np.ascontiguousarray(np.concatenate(columns), dtype=np.float64)


def counted_scenarios(tables: Tables) -> Ints:
    """Return the scenarios of the corners that have a weight in the unreliability."""
    return np.flatnonzero(np.isin(tables.corner, tables.counted_corners()))
