"""Warnings on what does not reach across subsystems that back each other up: a common cause, and capacity."""

from collections.abc import Callable, Iterator

from rrap_runner.config.values.messages import listed, shown
from rrap_runner.model.structure.modules import Module, members, modules_in
from rrap_runner.model.structure.splitting import refined
from rrap_runner.model.system import Subsystem, System

_NAMED = 4
_SHORT = 1 - 1e-9  # times a demand
_AS_ONE = "state them as the units of one subsystem, with mixing: true if they are unlike"


def across_parallel(system: System) -> Iterator[str]:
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
    """What one unit may deliver."""
    states = (capacity for part in subsystem.parts for capacity, _ in part.states)
    return [*(kind.capacity or 0.0 for kind in subsystem.kinds), *states]


def _backing_each_other(system: System, concerned: Callable[[Subsystem], bool]) -> str:
    """The names of those that are concerned, and stand beside another such one in a block that is no series."""
    among = {at for at, each in enumerate(system.subsystems) if concerned(each)}
    if len(among) < 2:
        return ""
    found: set[int] = set()
    for module in modules_in(_modules(system)):
        sides = [side for child in module.children if (side := among.intersection(members(child)))]
        if len(sides) > 1 and not module.in_series():
            found.update(*sides)
    return listed((shown(system.subsystems[at].name) for at in sorted(found)), _NAMED)


def _modules(system: System) -> Module:
    return refined(system.structure.decompose([each.name for each in system.subsystems]))
