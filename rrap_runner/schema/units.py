"""Converts a system's times, and what its units use and deliver, to one unit for each."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from rrap_runner.errors import InputError
from rrap_runner.model.system import Resource
from rrap_runner.schema.demand_sections import LoadsSchema
from rrap_runner.schema.fields import PART, SERVICE_KEYS
from rrap_runner.schema.part import PartSchema
from rrap_runner.schema.subsystem import SubsystemEntry
from rrap_runner.schema.system import SystemSchema, read_schema
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import LARGEST_SHARE
from rrap_runner.values.messages import Log, nearest, refusal, refusing, unknown
from rrap_runner.values.quantities import PERCENT, Ranged, Stated
from rrap_runner.values.time_units import HOURS, rate_unit
from rrap_runner.values.units import largest, per

_TIMES_IN_HOURS = [key for key in SERVICE_KEYS if PART[key].dimension.period == HOURS]
_GIVE_PEAK = "Give the peak of such loads as their scale, as in system.demand.scale=2850MW."


def times_of(part: PartSchema) -> Iterator[tuple[str, float]]:
    """Yield the key and the value of each time or rate in the part's lifetime distribution."""
    figures = {"mtbf": part.mtbf, "failure_rate": part.failure_rate}
    figures |= {"lambda_du": part.lambda_du, "operating_time": part.operating_time}
    figures |= {"scale": part.weibull.scale} if part.weibull else {"rate": part.gamma.rate} if part.gamma else {}
    return ((key, figure) for key, figure in figures.items() if figure or isinstance(figure, Ranged))


def _times_in(schema: SystemSchema) -> list[tuple[str, float]]:
    lives = [each for entry in schema.entries.values() for part in entry.catalogue for each in times_of(part)]
    return [("mission_time", schema.mission_time), *lives] if schema.mission_time else lives


def time_unit_of(schema: SystemSchema) -> str:
    """Return the system's time unit: the declared one, or hours if any time has a unit, or else ""."""
    return schema.time_unit or (HOURS if any(isinstance(figure, Stated) for _, figure in _times_in(schema)) else "")


def in_hours(schema: SystemSchema, source: str) -> SystemSchema:
    """Convert a repairable system to hours, which its model needs. Raise InputError if an MTTR's unit is unclear."""
    if schema.time_unit in (None, HOURS):
        return schema
    for name, entry in schema.entries.items():
        for key, time in ((key, getattr(kind, key)) for kind in entry.kinds for key in _TIMES_IN_HOURS):
            if time and not isinstance(time, Stated):
                problem = f"its {key} of {time:g} could be in hours or, like the other times, in {schema.time_unit}."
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
    parts = ((name, part) for name, entry in schema.entries.items() for part in entry.catalogue)
    bare = [(key, name) for name, part in parts for key, figure in times_of(part) if not isinstance(figure, Stated)]
    in_lives = any(isinstance(each, Stated) for key, each in _times_in(schema) if key != "mission_time")
    repairs = [(name, part.mttr) for name, entry in schema.entries.items() for part in entry.catalogue if part.mttr]
    names = {shown(name): None for name, mttr in repairs if not isinstance(mttr, Stated)}
    if names and others and not schema.time_unit:
        yield f"Without a unit, the mttr of {listed(names, 4)} is read in h. To say which is meant, add it."
    # Rates are often by the year, where the repair times beside them are in hours.
    beside_repair = any(key == "failure_rate" for key, _ in bare) and any(isinstance(x, Stated) for _, x in repairs)
    if bare and (in_lives and unit != HOURS if schema.time_unit else others or beside_repair):
        keys, owners = map(dict.fromkeys, zip(*bare, strict=True))
        yield (
            f"Without a unit, the {' and '.join(keys)} of {listed(map(shown, owners), 4)} is read in {unit}. "
            "To say which is meant, add it, or set system.time_unit."
        )
    if unit != HOURS and (searched := [shown(name) for name, each in schema.entries.items() if each.searched]):
        yield (
            f"The cost law of {listed(searched, 4)} counts the mission time in {unit}. "
            "If its alpha is for hours, set system.time_unit=h."
        )


class Amounts:
    """Converts one system's amounts. Raises InputError for units that do not convert, and for unknown resources."""

    def __init__(self, schema: SystemSchema, source: str, logs: Sequence[Log]) -> None:
        self._stated, self._source = schema.resources, source
        self._cells = {unit: cell for log in logs for unit, cell in log.unknown_amounts.items()}
        entries = schema.subsystems.values()
        kinds = [kind for entry in entries for kind in entry.kinds]
        self._used = {name for kind in kinds for name in kind.uses}
        self._scales = {}
        for name, resource in schema.resources.items():
            with refusing(source, f"resources.{name}"):
                self._scales[name] = _Scale(resource.unit, (each.uses.get(name) for each in kinds), [resource.limit])
        states = (state for entry in entries for part in entry.catalogue for state in part.states or ())
        capacities = [*(kind.capacity for kind in kinds), *(state.capacity for state in states)]
        demand = schema.demand or ()
        levels = [_peak(demand, schema.capacity_unit)] if isinstance(demand, LoadsSchema) else [x.level for x in demand]
        with refusing(source, "capacity_unit"):
            self._capacity = _Scale(schema.capacity_unit, capacities, levels)
        self._has_shares = any(map(_is_share, (*capacities, *levels)))
        self._levels, self._has_loads = levels, isinstance(demand, LoadsSchema)
        self.capacity_unit = self._capacity.unit

    def capacity(self, value: float | None) -> float | None:
        return None if value is None else self._output(value)

    def demand(self, value: float) -> float:
        return self._output(value, is_limit=True)

    def load_factor(self, demand: LoadsSchema) -> Decimal:
        """Return the exact factor that takes each load to the unit of the capacities."""
        (peak,) = self._levels
        try:
            self.demand(peak)
        except ValueError as error:
            if _is_share(peak):
                raise ValueError(f"its loads are shares of a peak. {_GIVE_PEAK}") from None
            raise ValueError(f"{error} To name the unit of the loads, set system.demand.unit.") from None
        return _scale_of(demand) * (self._capacity.factor(peak.unit) if isinstance(peak, Stated) else 1)

    def _output(self, value: float, *, is_limit: bool = False) -> float:
        """Convert a capacity or a demand. Beside a percentage, a bare 0.5 is a share too, but a bare 50 is unclear."""
        if self._has_shares and not (self.capacity_unit or isinstance(value, Stated)) and value > LARGEST_SHARE:
            fix = f"Write {value:g}% if that is meant, or give the capacities and the demand in one unit."
            if is_limit or not any(map(_is_share, self._levels)):
                raise ValueError(f"{value:g} has no unit, but a capacity is a percentage. {fix}")
            fix = _GIVE_PEAK if self._has_loads else fix
            raise ValueError(f"its capacity is {value:g}, but the demand is a share of a peak. {fix}")
        return self._capacity.convert(value, is_limit=is_limit)

    def is_limited(self, entry: SubsystemEntry) -> bool:
        """Return whether the subsystem uses a resource that has a limit."""
        uses = (name for kind in entry.kinds for name, amount in kind.uses.items() if amount)
        return any(name in self._stated and self._stated[name].limit is not None for name in uses)

    def uses(self, key: str, uses: Mapping[str, float | None], owner: tuple[str, str]) -> tuple[float, ...]:
        """Return one unit's use of each resource, in order. `owner` is the names of its subsystem and its part."""
        converted = dict.fromkeys(self._stated, 0.0)
        for name, amount in uses.items():
            if name not in self._stated:
                problem = f"{unknown('resource', name, self._stated)} A new one goes under `resources:` first."
                raise refusal(self._source, f"{key}.uses", problem)
            if amount is None and self._stated[name].limit is not None:
                place = self._cells.get((*owner, name)) or f"{self._source}: {key}.uses.{name}: the amount is blank"
                raise InputError(f"{place}, but {shown(name)} has a limit. Fill it in, with 0 for none.")
            with refusing(self._source, f"{key}.uses.{name}"):
                converted[name] = self._scales[name].convert(amount or 0.0)
        return tuple(converted.values())

    def resources(self) -> tuple[Resource, ...]:
        """Return the resources with their limits converted. Raise InputError for a limit on an unused resource."""
        resources = []
        for name, stated in self._stated.items():
            if name not in self._used and stated.limit is not None:
                match = nearest(name, sorted(self._used))
                fix = f"Did you mean {shown(match)}?" if match else "Add it to `uses` or the parts table."
                problem = f"no unit uses it, so its limit of {stated.limit:g} would do nothing. {fix}"
                raise refusal(self._source, f"resources.{name}", problem)
            with refusing(self._source, f"resources.{name}.limit"):
                limit = math.inf if stated.limit is None else self._scales[name].convert(stated.limit, is_limit=True)
            resources.append(Resource(name, limit, stated.growth, self._scales[name].unit))
        return tuple(resources)


class _Scale:
    """The common unit of one quantity. Converting a bare number whose unit is ambiguous raises ValueError."""

    def __init__(self, declared: str | None, amounts: Iterable[float | None], limits: Iterable[float | None]) -> None:
        """Choose the declared unit, or else the largest unit among the amounts, or else among their limits."""
        self.declared, self.stated = bool(declared), _units(amounts)
        units = self.stated or _units(limits)
        self.unit = declared or (largest(units) if units else "")

    def factor(self, unit: str) -> Decimal:
        """Return the factor from a stated unit to the common one. A percentage has been read as a share of 1."""
        if unit != PERCENT:
            return per(unit, self.unit)
        if self.unit not in ("", PERCENT):
            raise ValueError(f"a percentage cannot be converted to {shown(self.unit)}. Write it in {self.unit}.")
        return Decimal(100 if self.unit else 1)

    def convert(self, value: float, *, is_limit: bool = False) -> float:
        if isinstance(value, Stated):
            return float(Decimal(repr(value)) * self.factor(value.unit))
        unclear = len(self.stated) > 1 if is_limit else bool(self.stated)
        if value and unclear and not self.declared:
            others = listed(map(shown, self.stated))
            raise ValueError(f"{value:g} has no unit, but the amounts are in {others}. Add the one that it is in.")
        return value


def _units(values: Iterable[float | None]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(value.unit for value in values if isinstance(value, Stated) and not _is_share(value)))


def _is_share(value: float | None) -> bool:
    return isinstance(value, Stated) and value.unit == PERCENT


def _scale_of(demand: LoadsSchema) -> Decimal:
    return Decimal(repr(demand.scale)).scaleb(-2 if demand.unit == PERCENT else 0)


def _peak(demand: LoadsSchema, capacity_unit: str | None) -> float:
    """Return the highest load after scaling, with its unit. Shares stay shares, unless the scale is their peak."""
    unit, peak = demand.scale_unit or demand.unit, Decimal(repr(max(demand.loads))) * _scale_of(demand)
    if demand.are_shares and not demand.scale_unit:
        unit = PERCENT if demand.scale == 1 or _is_share(demand.scale) or capacity_unit == PERCENT else None
    return Stated.of(float(peak), peak, unit) if unit else float(peak)
