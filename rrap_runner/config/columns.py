"""The columns that a system's names give to front.csv, of which no two may be the same."""

from rrap_runner.config.messages import refusal, shown
from rrap_runner.model.system import Subsystem, System

RESERVED = (
    *(f"{figure}{corner}" for figure in ("cost", "reliability") for corner in ("", "_low", "_mode", "_high")),
    *("unreliability", "name", "feasible", "reason", "saving_at_equal_reliability", "gain_at_equal_cost"),
)


def design_columns(subsystem: Subsystem) -> list[str]:
    name = subsystem.name
    if subsystem.mixing:
        return [*(f"n_{name}.{part.name}" for part in subsystem.parts), f"spread_{name}"]
    return [f"n_{name}", f"part_{name}" if subsystem.parts else f"r_{name}", f"spread_{name}"]


def check_columns(system: System, source: str) -> None:
    owners = dict.fromkeys(RESERVED, "a figure of the results")
    claims = [(f"subsystems.{each.name}", column) for each in system.subsystems for column in design_columns(each)]
    claims += [(f"resources.{resource.name}", resource.name) for resource in system.resources]
    for key, column in claims:
        if column in owners:
            problem = f"its column {shown(column)} in the results is taken by {owners[column]}. Rename it."
            raise refusal(source, key, problem)
        owners[column] = key
