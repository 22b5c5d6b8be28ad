"""The columns of front.csv and designs.csv."""

from rrap_runner.model.system import Subsystem

RESERVED = (
    *(f"{figure}{corner}" for figure in ("cost", "reliability") for corner in ("", "_low", "_mode", "_high")),
    *("unreliability", "name", "feasible", "reason", "saving_at_equal_reliability", "gain_at_equal_cost"),
)


def design_columns(subsystem: Subsystem) -> list[str]:
    name = subsystem.name
    if subsystem.mixing:
        return [*(f"n_{name}.{part.name}" for part in subsystem.parts), f"spread_{name}"]
    return [f"n_{name}", f"part_{name}" if subsystem.parts else f"r_{name}", f"spread_{name}"]
