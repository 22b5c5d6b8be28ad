"""Which measure a system has, and what its figures leave unused or unknown under that measure."""

from collections.abc import Callable, Iterator

from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS, PartSchema
from rrap_runner.config.schema.plant import service_of
from rrap_runner.config.schema.system import SubsystemSchema, SystemSchema
from rrap_runner.config.values.messages import listed, shown
from rrap_runner.model.measure import Measure
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.system import System

_NAMED = 4  # subsystems in a note


def measure_of(schema: SystemSchema) -> Measure:
    """Unstated, it is availability where an MTTR has a failure rate to go with and there is no mission time."""
    if schema.measure:
        return Measure(schema.measure)
    parts = [part for entry in schema.subsystems.values() for part in entry.parts or ()]
    timed = [*(part for part in parts if part.life()), *(each for each in schema.subsystems.values() if each.alpha)]
    repaired = schema.mission_time is None and any(service_of(unit).mttr is not None for unit in timed)
    stated = any(part.chance(DOWN_KEYS) is not None and not part.life() for part in parts)
    return Measure.AVAILABILITY if repaired or stated else Measure.RELIABILITY


def floor_of(schema: SystemSchema, measure: Measure) -> float | None:
    own, other = (schema.min_reliability, schema.min_availability)[:: -1 if measure.repairs else 1]
    return other if own is None else own


def notes_on(schema: SystemSchema, system: System) -> tuple[str, ...]:
    notes = _Notes(schema, system)
    return (*(notes.under_repair() if system.measure.repairs else notes.on_mission()), *notes.in_general())


class _Notes:
    def __init__(self, schema: SystemSchema, system: System) -> None:
        self.schema, self.system = schema, system

    def having(self, test: Callable[[SubsystemSchema], object]) -> str:
        return listed((shown(name) for name, entry in self.schema.subsystems.items() if test(entry)), _NAMED)

    def with_part(self, test: Callable[[PartSchema], object]) -> str:
        return self.having(lambda entry: any(map(test, entry.parts or ())))

    def with_service(self, test: Callable[[Service], object]) -> str:
        return self.having(lambda entry: any(test(service_of(unit)) for unit in (entry, *(entry.parts or ()))))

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

    def under_repair(self) -> Iterator[str]:
        timed = self.schema.mission_time is not None
        if names := self.with_part(
            lambda part: part.chance(FAILURE_KEYS) is not None and not (timed and service_of(part).mttr)
        ):
            yield (
                f"The chance that is stated for a unit of {names} is read as its availability. "
                "Write it as `availability`, or give the unit an mtbf and an mttr."
            )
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

    def in_general(self) -> Iterator[str]:
        if not self.system.life_cycle and (names := self.with_service(lambda service: service.running_cost)):
            yield f"The running cost of {names} is no part of the cost. To count it, set system.life_cycle.years."
        own, (other,) = self.system.measure, set(Measure) - {self.system.measure}
        if (floor := getattr(self.schema, f"min_{other}")) is not None:
            fate = f"is read as min_{own}" if getattr(self.schema, f"min_{own}") is None else "is not used"
            yield f"The measure is {own}, so min_{other}={floor:.15g} {fate}."


def _ages_in_a_queue(entry: SubsystemSchema) -> bool:
    waits = entry.redundancy != "active" or (entry.crews or entry.count.max) < entry.count.max
    return waits and any((life := part.life()) and life.shape != 1 for part in entry.parts or ())
