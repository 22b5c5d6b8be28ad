"""The columns of front.csv and designs.csv: their names and their types.

A resource's column has the user's own name, which may look like any other's. So whatever tells columns apart by their
names is told the resources too.
"""

from collections.abc import Container
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.model.designs import Allocation
from rrap_runner.model.measure import Measure
from rrap_runner.model.system import Subsystem

Cell: TypeAlias = float | int | str

OBJECTIVES = ("cost", "reliability", "unreliability")
CORNERS = {figure: tuple(f"{figure}_{end}" for end in ("low", "mode", "high")) for figure in ("cost", "reliability")}
OF_REPAIR = ("downtime_hours_per_year", "outages_per_year", "mean_down_time")
LIFE_CYCLE_COST = "life_cycle_cost"
NAME = "name"  # of a given design
VERDICTS = {"feasible": bool, "reason": str, "saving_at_equal_reliability": float, "gain_at_equal_cost": float}
"""What designs.csv says of a given design."""

FIXED: dict[str, type] = dict.fromkeys(chain(OBJECTIVES, *CORNERS.values()), float) | {NAME: str} | VERDICTS


class Decision(NamedTuple):
    """A family of columns, with one for each subsystem that makes this decision."""

    prefix: str
    type: type

    def of(self, subsystem: str) -> str:
        return self.prefix + subsystem

    def of_part(self, subsystem: str, part: str) -> str:
        return self.of(f"{subsystem}.{part}")


COUNT, R, PART, RUNNING, SPREAD = DECISIONS = (
    Decision("n_", int),
    Decision("r_", float),
    Decision("part_", str),
    Decision("running_", int),
    Decision("spread_", float),
)


def plant_columns(measure: Measure, life_cycle: object) -> list[str]:
    """The figures that only some systems have."""
    return [*OF_REPAIR * measure.repairs, *[LIFE_CYCLE_COST] * bool(life_cycle)]


def design_columns(subsystem: Subsystem) -> list[str]:
    """The spread comes last. front.csv has it only where spreads are bought."""
    name = subsystem.name
    if subsystem.mixing:
        return [*(COUNT.of_part(name, part.name) for part in subsystem.parts), SPREAD.of(name)]
    kind = [] if subsystem.is_block else [PART if subsystem.parts else R]
    decisions = COUNT, *kind, *[RUNNING] * subsystem.redundancy.chooses, SPREAD
    return [decision.of(name) for decision in decisions]


def design_cells(subsystem: Subsystem, allocation: Allocation) -> dict[str, list[Cell]]:
    """Those columns, with a cell for each design."""
    units, r, spread, running = allocation
    cells: list[list[Any]]
    if subsystem.mixing:
        cells = units.T.tolist()
    elif subsystem.is_block:
        cells = [units.sum(axis=1).tolist()]
    elif subsystem.parts:
        cells = [units.sum(axis=1).tolist(), [subsystem.parts[row.argmax()].name if row.any() else "" for row in units]]
    else:
        cells = [units.sum(axis=1).tolist(), r.tolist()]
    cells += [running.tolist()] * subsystem.redundancy.chooses
    return dict(zip(design_columns(subsystem), [*cells, spread.tolist()], strict=True))


def bound_column(resources: Container[str]) -> str:
    """The last column of front.csv. A resource that has its name keeps it, as it did before there were bounds.

    >>> bound_column(["weight"]), bound_column(["cost_bound"])
    ('cost_bound', 'cost_bound_')
    """
    name = "cost_bound"
    while name in resources:
        name += "_"
    return name


def decision_in(column: str, resources: Container[str]) -> Decision | None:
    return None if column in resources else next((each for each in DECISIONS if column.startswith(each.prefix)), None)


def type_of(column: str, resources: Container[str]) -> type:
    """Of the cells of a column.

    >>> type_of("part_pump", ["part_weight"]), type_of("part_weight", ["part_weight"])
    (<class 'str'>, <class 'float'>)
    """
    decision = decision_in(column, resources)
    return decision.type if decision else FIXED.get(column, float)
