"""The columns of front.csv and designs.csv: their names and their types.

A resource's column has the user's own name, which may look like any other's. So whatever tells columns apart by their
names is told the resources too.
"""

import math
from collections.abc import Container
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.model.decisions import DECISIONS, decisions_of
from rrap_runner.model.decisions.protocol import Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.parameters import Whole
from rrap_runner.model.subsystem import LifeCycle, Subsystem

Cell: TypeAlias = float | int | str

OBJECTIVES = ("cost", "reliability", "unreliability")
CORNERS = {figure: tuple(f"{figure}_{end}" for end in ("low", "mode", "high")) for figure in ("cost", "reliability")}
LIFE_CYCLE_COST = "life_cycle_cost"
PURCHASE, CHANGES = "purchase", "changes"  # a resource of either name keeps it, as `apart_from` says
NAME = "name"  # of a given design
VERDICTS = {"feasible": bool, "reason": str, "saving_at_equal_reliability": float, "gain_at_equal_cost": float}
"""What designs.csv says of a given design."""

FIXED: dict[str, type] = dict.fromkeys(chain(OBJECTIVES, *CORNERS.values()), float) | {NAME: str} | VERDICTS
"""The columns that every system has, before its measure has renamed them."""


class ColumnFamily(NamedTuple):
    """A family of columns, with one for each subsystem that makes this choice."""

    prefix: str
    type: type

    def of(self, subsystem: str) -> str:
        return self.prefix + subsystem

    def of_part(self, subsystem: str, part: str) -> str:
        return self.of(f"{subsystem}.{part}")


COUNT, R, PART = ColumnFamily("n_", int), ColumnFamily("r_", float), ColumnFamily("part_", str)
DECIDED = {
    name: ColumnFamily(f"{name}_", int if isinstance(each.allowed, Whole) else float)
    for name, each in DECISIONS.items()
}
_FAMILIES = (COUNT, R, PART, *DECIDED.values())


def further_columns(measure: Measure, life_cycle: LifeCycle | None) -> list[str]:
    """Return the columns of the figures that only some systems have."""
    return [column.key for column in measure.columns] + ([LIFE_CYCLE_COST] if life_cycle else [])


def decision_columns(subsystem: Subsystem) -> dict[str, Decision]:
    """Return the decisions that a design states for this subsystem, by their columns."""
    decisions = (each for each in decisions_of(subsystem) if each.has_column(subsystem) and not subsystem.is_cause)
    return {DECIDED[each.name].of(subsystem.name): each for each in decisions}


def design_columns(subsystem: Subsystem) -> list[str]:
    """Return the columns that state a subsystem's part of a design."""
    if subsystem.is_cause:
        return []
    if subsystem.mixing:
        units = [COUNT.of_part(subsystem.name, part.name) for part in subsystem.parts]
    elif subsystem.is_block:
        units = [COUNT.of(subsystem.name)]
    else:
        units = [COUNT.of(subsystem.name), (PART if subsystem.parts else R).of(subsystem.name)]
    return [*units, *decision_columns(subsystem)]


def design_cells(subsystem: Subsystem, allocation: Allocation) -> dict[str, list[Cell]]:
    """Return a subsystem's design columns, with a cell for each design. A decision that is left open is NaN."""
    if subsystem.is_cause:
        return {}
    cells: list[list[Any]] = allocation.units.T.tolist() if subsystem.mixing else [allocation.counts.tolist()]
    if subsystem.component:
        cells.append(allocation.r.tolist())
    elif not (subsystem.mixing or subsystem.is_block):
        cells.append([subsystem.parts[row.argmax()].name if row.any() else "" for row in allocation.units])
    for decision in decision_columns(subsystem).values():
        kind, values = DECIDED[decision.name].type, allocation.decided[decision.name].tolist()
        cells.append([value if math.isnan(value) else kind(value) for value in values])
    return dict(zip(design_columns(subsystem), cells, strict=True))


def bound_column(resources: Container[str]) -> str:
    """Return the name of front.csv's column of bounds. A resource that has that name keeps it.

    >>> bound_column(["weight"]), bound_column(["cost_bound"])
    ('cost_bound', 'cost_bound_')
    """
    return apart_from(resources, "cost_bound")


def apart_from(resources: Container[str], name: str) -> str:
    """Return a column's name, with underscores after it for as long as a resource has that name."""
    while name in resources:
        name += "_"
    return name


def family_of(column: str, resources: Container[str]) -> ColumnFamily | None:
    return None if column in resources else next((each for each in _FAMILIES if column.startswith(each.prefix)), None)


def type_of(column: str, resources: Container[str]) -> type:
    """Return the type of a column's cells.

    >>> type_of("part_pump", ["part_weight"]), type_of("part_weight", ["part_weight"])
    (<class 'str'>, <class 'float'>)
    """
    family = family_of(column, resources)
    return family.type if family else FIXED.get(column, float)
