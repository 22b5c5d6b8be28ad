"""Warnings on a system's figures: those that go unused, and those that may mean something else."""

from collections.abc import Callable, Iterator

from rrap_runner.model.life_cycle import Service
from rrap_runner.model.measure import Measure
from rrap_runner.model.structure.modules import Module, members, modules_in
from rrap_runner.model.structure.splitting import refined
from rrap_runner.model.system import Subsystem, System
from rrap_runner.schema.part import FAILURE_KEYS, PartSchema, service_of
from rrap_runner.schema.subsystem import SubsystemEntry
from rrap_runner.schema.system import SystemSchema
from rrap_runner.schema.times import bare_times
from rrap_runner.values.messages import listed, shown

_NAMED = 4  # subsystems in a note
_LEAST_EXPONENT = 0.5  # of a cost law in use. A beta factor is below it.


def notes_on(schema: SystemSchema, system: System) -> tuple[str, ...]:
    notes = _Notes(schema, system)
    on_measure = notes.under_repair() if system.measure.repairs else notes.on_mission()
    return (
        *bare_times(schema),
        *on_measure,
        *notes.on_doubtful_figures(),
        *across_parallel(system),
        *notes.in_general(),
    )


class _Notes:
    def __init__(self, schema: SystemSchema, system: System) -> None:
        self.schema, self.system = schema, system

    def having(self, test: Callable[[SubsystemEntry], object]) -> str:
        return listed((shown(name) for name, entry in self.schema.subsystems.items() if test(entry)), _NAMED)

    def with_part(self, test: Callable[[PartSchema], object]) -> str:
        return self.having(lambda entry: any(map(test, entry.catalogue)))

    def with_service(self, test: Callable[[Service], object]) -> str:
        return self.having(lambda entry: any(test(service_of(unit)) for unit in entry.kinds))

    def on_mission(self) -> Iterator[str]:
        unused = {
            "the MTTR": self.with_service(lambda service: service.mttr is not None),
            "the repair cost": self.with_service(lambda service: service.repair_cost),
            "the crews": self.having(lambda entry: entry.crews),
        }
        if things := [f"{thing} of {names}" for thing, names in unused.items() if names]:
            yield (
                f"Not used: {'; '.join(things)}. The measure is reliability, over a mission without repair. "
                "For plant that is repaired, set system.measure=availability."
            )
        if not self.schema.mission_time and (names := self.with_part(_has_chance_and_life)):
            yield f"With no mission_time, the stated reliability of {names} is used, and its MTBF or life is not."

    def under_repair(self) -> Iterator[str]:
        timed = self.schema.mission_time is not None
        if names := self.with_part(
            lambda part: (
                part.chance(FAILURE_KEYS) is not None and not (part.life() or (timed and service_of(part).mttr))
            )
        ):
            yield (
                f"The chance that is stated for a unit of {names} is read as its availability. "
                "Write it as `availability`, or give the unit an mtbf and an mttr."
            )
        if names := self.with_part(_has_chance_and_life):
            yield f"The stated reliability of {names} is not used. Its availability follows from its MTBF and MTTR."
        if names := self.with_part(lambda part: part.states or not service_of(part).mttr):
            yield f"How often a unit of {names} fails is not known, so outages are left empty where they depend on it."
        if names := self.having(_ages_in_a_queue):
            yield (
                f"A unit of {names} is taken to fail at a constant rate, with the mean of its stated life. "
                "With standby or too few crews, that is an approximation."
            )
        if not self.system.life_cycle and (names := self.with_service(lambda service: service.repair_cost)):
            yield f"The repair cost of {names} is not used. To count it, set system.life_cycle.years."
        if self.system.life_cycle and not self.system.life_cycle.downtime_cost:
            yield "Downtime costs nothing, so no spare pays. Set system.life_cycle.downtime_cost, by the hour."

    def on_doubtful_figures(self) -> Iterator[str]:
        if names := self.having(lambda entry: entry.searched and entry.searched.beta < _LEAST_EXPONENT):
            yield (
                f"The beta of {names} is read as the exponent of the cost law, which is seldom so small. "
                "A beta factor, the share of failures that strike all units at once, is written as common_cause."
            )
        for resource in self.schema.resources:
            if names := self.having(lambda entry: any(kind.uses.get(resource, 0) is None for kind in entry.kinds)):  # noqa: B023
                yield f"The {resource} of a unit of {names} is not known, and counts as 0. So its total is too low."
        chooses = any(len(each.parts) > 1 or len(each.counts()) > 1 for each in self.system.subsystems)
        if chooses and not any(entry.is_priced for entry in self.schema.subsystems.values()):
            yield "Nothing has a price, so every cost is 0, and the front is the one best design within the limits."

    def in_general(self) -> Iterator[str]:
        if not self.system.life_cycle and (names := self.with_service(lambda service: service.running_cost)):
            yield f"The running cost of {names} is no part of the cost. To count it, set system.life_cycle.years."
        own, (other,) = self.system.measure, set(Measure) - {self.system.measure}
        if (floor := getattr(self.schema, f"min_{other}")) is not None:
            fate = f"is read as min_{own}" if getattr(self.schema, f"min_{own}") is None else "is not used"
            yield f"The measure is {own}, so min_{other}={floor:.15g} {fate}."


def _ages_in_a_queue(entry: SubsystemEntry) -> bool:
    waits = entry.redundancy != "active" or (entry.crews or entry.count.max) < entry.count.max
    return waits and any((life := part.life()) and life.shape != 1 for part in entry.catalogue)


def _has_chance_and_life(part: PartSchema) -> bool:
    return part.chance(FAILURE_KEYS) is not None and part.life() is not None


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
