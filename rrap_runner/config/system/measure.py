"""Which measure a system has."""

from rrap_runner.config.schema.part import DOWN_KEYS
from rrap_runner.config.schema.plant import service_of
from rrap_runner.config.schema.system import SystemSchema
from rrap_runner.model.measure import Measure


def measure_of(schema: SystemSchema) -> Measure:
    """Unstated, it is availability where an MTTR has a failure rate to go with and there is no mission time."""
    if schema.measure:
        return Measure(schema.measure)
    parts = [part for entry in schema.subsystems.values() for part in entry.catalogue]
    timed = [*(part for part in parts if part.life()), *(each for each in schema.subsystems.values() if each.searched)]
    repaired = schema.mission_time is None and any(service_of(unit).mttr is not None for unit in timed)
    stated = any(part.chance(DOWN_KEYS) is not None and not part.life() for part in parts)
    return Measure.AVAILABILITY if repaired or stated else Measure.RELIABILITY


def floor_of(schema: SystemSchema, measure: Measure) -> float | None:
    own, other = (schema.min_reliability, schema.min_availability)[:: -1 if measure.repairs else 1]
    return other if own is None else own
