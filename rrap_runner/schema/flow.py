"""Refuses what has no meaning where capacities add up."""

from collections.abc import Iterator

from rrap_runner.model.flow.expression import expression_of
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.redundancy.protocol import MAX_SPARES
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.system import SystemSchema
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal, refusing


def adds_capacities(schema: SystemSchema, measure: Measure, source: str) -> bool:
    if measure.weighs_output and schema.flow == "separate":
        problem = f"'separate' has no meaning under measure: {measure.name}, where capacities always add up. Remove it."
        raise refusal(source, "flow", problem)
    return measure.weighs_output or schema.flow == "add"


def check_flow(system: System, source: str) -> None:
    """Raise InputError for what has no meaning in a system whose capacities add."""
    setting = f"measure: {system.measure.name}" if system.measure.weighs_output else "flow: add"
    if not system.mean_demand:
        problem = f"{setting} needs a demand above 0, such as demand: 100, and the capacity of each part."
        raise refusal(source, "demand", problem)
    if not any(each.has_capacity for each in system.equipment):
        raise refusal(source, "subsystems", f"{setting} needs capacities, but no unit has one. Give parts a capacity.")
    for subsystem in system.equipment:
        for problem in _clashes(subsystem, system, setting) if any(x.outputs for x in subsystem.kinds) else ():
            raise refusal(source, f"subsystems.{subsystem.name}", problem)
    with refusing(source, "structure"):
        expression_of(system)


def _clashes(subsystem: Subsystem, system: System, setting: str) -> Iterator[str]:
    for part in (each for each in subsystem.parts if not each.outputs):
        yield f"the part {shown(part.name)} has no capacity, but others have one. Give each a capacity, or none."
    if subsystem.has_trains:
        yield (
            f"trains of which one has to work are not defined under {setting}, as their capacities would add up. "
            "Raise its count, or make each train a subsystem of its own, in parallel with the others."
        )
    if subsystem.redundancy.independent or "switch" not in system.measure.reads:
        return
    for part in subsystem.parts:
        if part.life and part.life.shape != 1 and (part.capacity or 0.0) < system.peak_demand:
            yield (
                f"under {setting}, standby of a Weibull or gamma life is defined only where one unit meets the demand. "
                "Set redundancy: active, or give the part an mtbf."
            )
    if subsystem.max_count > MAX_SPARES + 1:
        yield (
            f"under {setting}, standby on a mission takes at most {MAX_SPARES + 1} units, and count.max is "
            f"{subsystem.max_count}. Lower it, or set redundancy: active."
        )
