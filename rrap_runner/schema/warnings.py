"""Warnings on a system's figures: those that go unused, and those that may mean something else."""

from collections.abc import Callable, Iterator

from rrap_runner.model.measures import MEASURES
from rrap_runner.model.measures.stated import StatedSystem
from rrap_runner.model.structure.modules import members, modules_in
from rrap_runner.model.structure.splitting import refined
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.system import SystemSchema
from rrap_runner.schema.times import bare_times
from rrap_runner.text import listed, shown

_NAMED = 4  # subsystems in a note
_SHORT = 1 - 1e-9  # times a demand
_AS_ONE = "state them as the units of one subsystem, with mixing: true if they are unlike"
_LEAST_EXPONENT = 0.5  # of a cost law in use. A beta factor is below it.


def warnings_on(schema: SystemSchema, stated: StatedSystem, system: System) -> Iterator[str]:
    yield from bare_times(schema)
    yield from system.measure.warnings(stated)
    yield from _on_doubtful_figures(schema, system)
    yield from across_parallel(system)
    if not system.life_cycle and (names := stated.with_unit(lambda unit: unit.service.running_cost)):
        yield f"The running cost of {names} is no part of the cost. To count it, set system.life_cycle.years."
    own = system.measure.keys.min_reliability
    for key in (each.keys.min_reliability for each in MEASURES.values()):
        if key != own and (floor := getattr(schema, key)) is not None:
            fate = (
                f"is read as {own}"
                if getattr(schema, own) is None and floor == system.min_reliability
                else "is not used"
            )
            yield f"The measure is {system.measure.name}, so {key}={floor:.15g} {fate}."


def _on_doubtful_figures(schema: SystemSchema, system: System) -> Iterator[str]:
    entries = schema.subsystems.items()
    if names := [shown(name) for name, each in entries if each.searched and each.searched.beta < _LEAST_EXPONENT]:
        yield (
            f"The beta of {listed(names, _NAMED)} is read as the exponent of the cost law, which is seldom so small. "
            "A beta factor, the share of failures that strike all units at once, is written as common_cause."
        )
    for resource in schema.resources:
        unknown = (name for name, each in entries if any(kind.uses.get(resource, 0) is None for kind in each.kinds))
        if text := listed(map(shown, unknown), _NAMED):
            yield f"The {resource} of a unit of {text} is not known, and counts as 0. So its total is too low."
    chooses = any(len(each.parts) > 1 or len(each.counts()) > 1 for each in system.subsystems)
    if chooses and not any(entry.is_priced for _, entry in entries):
        yield "Nothing has a price, so every cost is 0, and the front is the one best design within the limits."


def across_parallel(system: System) -> Iterator[str]:
    """Warn of what does not reach across subsystems that back each other up: a common cause, and capacity."""
    if names := _backing_each_other(system, lambda each: bool(each.beta)):
        yield (
            f"The common cause does not reach across subsystems, so {names} are taken to fail independently, which "
            f"flatters the system if one cause can strike them together. For that, {_AS_ONE}. Or add the cause as a "
            "block in series with them."
        )
    peak = max((each.level for each in system.demand), default=0.0)
    level = f"{peak:g} {system.capacity_unit}".strip()
    if short := [
        shown(each.name) for each in system.subsystems if each.max_count * max(_outputs(each)) < peak * _SHORT
    ]:
        yield (
            f"No design of {listed(short, _NAMED)} meets the demand of {level}. Each subsystem has to meet it "
            "alone, as subsystems in parallel do not add their capacities. The units of one subsystem do: raise "
            "its count, or list unlike units as its parts, with mixing: true."
        )
    elif names := _backing_each_other(system, lambda each: any(0 < size < peak * _SHORT for size in _outputs(each))):
        yield (
            f"Subsystems in parallel do not add their capacities, so each of {names} has to meet the demand of "
            f"{level} alone. If they share the load, {_AS_ONE}."
        )


def _outputs(subsystem: Subsystem) -> list[float]:
    """Return each capacity that one unit may deliver."""
    states = (capacity for part in subsystem.parts for capacity, _ in part.states)
    return [*(kind.capacity or 0.0 for kind in subsystem.kinds), *states]


def _backing_each_other(system: System, concerned: Callable[[Subsystem], bool]) -> str:
    """Name the subsystems that are concerned, and stand beside another such one in a block that is no series."""
    among = {at for at, each in enumerate(system.subsystems) if concerned(each)}
    if len(among) < 2:
        return ""
    found: set[int] = set()
    for module in modules_in(refined(system.structure.decompose([each.name for each in system.subsystems]))):
        sides = [side for child in module.children if (side := among.intersection(members(child)))]
        if len(sides) > 1 and not module.in_series():
            found.update(*sides)
    return listed((shown(system.subsystems[at].name) for at in sorted(found)), _NAMED)
