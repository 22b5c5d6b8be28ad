"""Warnings on what does not reach across subsystems in parallel, and on subsystems that may be meant to be so."""

from collections.abc import Callable, Iterator

from rrap_runner.model.flow.expression import expression_of
from rrap_runner.model.structure.diagram import members, modules_in
from rrap_runner.model.structure.splitting import refined
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.text import listed, shown

_NAMED = 4  # subsystems in a note
_SHORT = 1 - 1e-9  # an output below this share of a demand falls short of it
_AS_ONE = "state them as the units of one subsystem, with mixing: true if they are unlike"


def across_parallel(system: System, *, states_flow: bool = False) -> Iterator[str]:
    """Warn of what does not reach across subsystems that back each other up: a common cause, and capacity."""
    covered = {name for cause in system.shared_causes for name in cause.of}
    if names := _backing_each_other(system, lambda each: bool(each.beta) and each.name not in covered):
        yield (
            f"The common cause does not reach across subsystems, so {names} are taken to fail independently, which "
            f"flatters the system if one cause can strike them together. For that, name them in `common_causes`, as in "
            "{seals: {of: [a, b], beta: 0.1}}."
        )
    if not system.adds_capacities:
        yield from _on_separate_capacities(system, is_meant=states_flow)


def _on_separate_capacities(system: System, *, is_meant: bool) -> Iterator[str]:
    peak = system.peak_demand
    level = f"{peak:g} {system.capacity_unit}".strip()
    sharing = _backing_each_other(system, lambda each: any(0 < size < peak * _SHORT for size in _outputs(each)))
    can_add = bool(sharing) and _could_add(system)
    if short := _too_small(system):
        yield (
            f"No design of {short} meets the demand of {level}. Each subsystem has to meet it "
            "alone, as subsystems in parallel do not add their capacities"
            f"{' unless you set system.flow=add' if can_add else ''}. The units of one subsystem do: raise "
            "its count, or list unlike units as its parts, with mixing: true."
        )
    elif sharing and not is_meant:
        yield (
            f"Subsystems in parallel do not add their capacities, so each of {sharing} has to meet the demand of "
            f"{level} alone. If they share the load, {'set system.flow=add' if can_add else _AS_ONE}. "
            "If not, set system.flow=separate."
        )


def on_a_fleet_in_series(system: System) -> Iterator[str]:
    if len(system.equipment) > 1 and (short := _too_small(system)):
        yield (
            f"With no structure stated, the subsystems are in series, and no design of {short} passes the peak demand. "
            "If they stand side by side, as generators do, set system.structure=parallel."
        )


def _too_small(system: System) -> str:
    """Name the subsystems that cannot meet the peak demand alone."""
    limited, peak = (each for each in system.subsystems if each.has_capacity), system.peak_demand * _SHORT
    return listed((shown(each.name) for each in limited if each.max_count * max(_outputs(each)) < peak), _NAMED)


def _outputs(subsystem: Subsystem) -> list[float]:
    """Return each capacity that one unit may deliver."""
    return [each for kind in subsystem.kinds for each in kind.outputs]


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


def _could_add(system: System) -> bool:
    """Tell whether the system's structure is one in which capacities can add up."""
    try:
        expression_of(system)
    except ValueError:
        return False
    return True
