"""Finds the time unit of a system, converts it to hours, and warns of times that have no unit."""

from collections.abc import Iterator

from rrap_runner.schema.part import PartSchema
from rrap_runner.schema.system import SystemSchema, read_schema
from rrap_runner.text import listed, shown
from rrap_runner.values.messages import refusal
from rrap_runner.values.quantities import Ranged, Stated
from rrap_runner.values.time_units import HOURS, rate_unit


def times_of(part: PartSchema) -> Iterator[tuple[str, float]]:
    """Yield the key and the value of each time or rate in the part's lifetime distribution."""
    figures = {"mtbf": part.mtbf, "failure_rate": part.failure_rate}
    figures |= {"scale": part.weibull.scale} if part.weibull else {"rate": part.gamma.rate} if part.gamma else {}
    return ((key, figure) for key, figure in figures.items() if figure or isinstance(figure, Ranged))


def _times_in(schema: SystemSchema) -> list[tuple[str, float]]:
    lives = [each for entry in schema.subsystems.values() for part in entry.catalogue for each in times_of(part)]
    return [("mission_time", schema.mission_time), *lives] if schema.mission_time else lives


def time_unit_of(schema: SystemSchema) -> str:
    """Return the system's time unit: the declared one, or hours if any time has a unit, or else ""."""
    return schema.time_unit or (HOURS if any(isinstance(figure, Stated) for _, figure in _times_in(schema)) else "")


def in_hours(schema: SystemSchema, source: str) -> SystemSchema:
    """Convert a repairable system to hours, which its model needs. Raise InputError if an MTTR's unit is unclear."""
    if schema.time_unit in (None, HOURS):
        return schema
    for name, entry in schema.subsystems.items():
        for mttr in (getattr(kind, "mttr", None) for kind in entry.kinds):
            if mttr and not isinstance(mttr, Stated):
                problem = f"its mttr of {mttr:g} could be in hours or, like the other times, in {schema.time_unit}."
                raise refusal(source, f"subsystems.{name}", f"{problem} Add its unit, in a table as in MTTR (h).")
    return read_schema(schema.plain(), source, HOURS)


def bare_times(schema: SystemSchema) -> Iterator[str]:
    """Yield warnings about times without a unit that may be meant in another unit than they are read in."""
    unit, mission = schema.time_unit or HOURS, schema.mission_time
    stated = (rate_unit(each.unit) for _, each in _times_in(schema) if isinstance(each, Stated))
    others = {each.base for each in stated if each} - {HOURS, ""}
    if mission and not isinstance(mission, Stated) and (unit != HOURS or others):
        yield (
            f"The mission_time has no unit, so it is read as {mission:,.10g} {unit}. "
            f"To say which is meant, write {mission:.10g} h or {mission:.10g} {'years' if unit == HOURS else unit}."
        )
    bare = [
        (key, name)
        for name, entry in schema.subsystems.items()
        for part in entry.catalogue
        for key, figure in times_of(part)
        if not isinstance(figure, Stated)
    ]
    in_lives = any(isinstance(each, Stated) for key, each in _times_in(schema) if key != "mission_time")
    if bare and (in_lives and unit != HOURS if schema.time_unit else others):
        keys, names = map(dict.fromkeys, zip(*bare, strict=True))
        yield (
            f"Without a unit, the {' and '.join(keys)} of {listed(map(shown, names), 4)} is read in {unit}. "
            "To say which is meant, add it, or set system.time_unit."
        )
    if unit != HOURS and (searched := [shown(name) for name, each in schema.subsystems.items() if each.searched]):
        yield (
            f"The cost law of {listed(searched, 4)} counts the mission time in {unit}. "
            "If its alpha is for hours, set system.time_unit=h."
        )
