"""The keys of a system file."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, ValidationError

from rrap_runner.model.measures import MEASURES
from rrap_runner.model.system import GROWTHS, Resource
from rrap_runner.schema.part import CommonCauseSchema, LifeCycleSchema
from rrap_runner.schema.structure import FORMS, StructureSchema
from rrap_runner.schema.subsystem import AnyEntry
from rrap_runner.schema.variants import with_keys
from rrap_runner.text import shown
from rrap_runner.values import limits
from rrap_runner.values.messages import explain, refusal
from rrap_runner.values.quantities import Duration, Limit, Measured, Time, Units, read_by, read_money
from rrap_runner.values.scalars import NULLS, BelowOne, Fraction, Name, Section, at_most, by_name, one_of
from rrap_runner.values.time_units import base_named
from rrap_runner.values.units import currency


class ResourceSchema(Section):
    limit: Limit = None
    growth: Annotated[str, one_of(*GROWTHS)] = Resource.growth
    unit: Name | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        return value if isinstance(value, Mapping) else {"limit": value}


class DemandSchema(Section):
    level: Measured
    share: Fraction | None = None
    duration: Duration | None = None


def _levels(value: object) -> object:
    """Read a demand's levels. One number is a constant demand."""
    if isinstance(value, list | tuple):
        return value
    return [value if isinstance(value, Mapping) else {"level": value, "share": 1}]


_Resources = Annotated[dict[str, ResourceSchema], BeforeValidator(by_name), at_most(limits.MAX_RESOURCES, "resources")]
_Demand = Annotated[list[DemandSchema], BeforeValidator(_levels), at_most(limits.MAX_DEMAND_LEVELS, "levels")]


@with_keys({measure.keys.min_reliability: BelowOne | None for measure in MEASURES.values()})
class _Objectives(Section):
    """The first keys of a system, which end in each measure's floor. Their order is part of a job's hash."""

    name: Name = "system"
    measure: Annotated[str, one_of(*MEASURES)] | None = None
    time_unit: str | None = None
    currency: str | None = None
    capacity_unit: Name | None = None
    mission_time: Time | None = None
    max_cost: Annotated[float, read_by(read_money, zero=False)] | None = None


class SystemSchema(_Objectives):
    hints: ClassVar = dict.fromkeys(FORMS, "Put it under `structure:`.") | {
        "budget": "The most that the system may cost is `max_cost`."
    }

    common_cause: CommonCauseSchema | None = None
    life_cycle: LifeCycleSchema | None = None
    resources: _Resources = Field(default_factory=dict)
    demand: _Demand | None = None
    structure: StructureSchema | None = None
    subsystems: Annotated[dict[str, AnyEntry], BeforeValidator(by_name), at_most(limits.MAX_SUBSYSTEMS, "subsystems")]

    def plain(self) -> dict[str, Any]:
        """Return the system as plain data."""
        subsystems = {name: entry.plain() for name, entry in self.subsystems.items()}
        return self.model_dump(exclude={"subsystems"}) | {"subsystems": subsystems}


def units_of(data: object, source: str) -> Units:
    """Return the units that a system's data states for its bare numbers."""
    stated = map((data if isinstance(data, Mapping) else {}).get, ("time_unit", "currency"))
    time, money = ("" if each in (None, *NULLS) else str(each) for each in stated)
    if money and not currency(money):
        raise refusal(source, "currency", f"{shown(money)} is not known. Write a sign or a code, such as $ or kEUR.")
    try:
        return Units(time and base_named(time), currency(money))
    except ValueError as error:
        raise refusal(source, "time_unit", str(error)) from None


def read_schema(data: object, source: str, wanted_time: str = "") -> SystemSchema:
    """Check each entry on its own, and convert times to `wanted_time` or the system's unit. Raises InputError."""
    units = units_of(data, source)
    units.wanted_time = wanted_time
    try:
        schema = SystemSchema.model_validate(data, context=units)
    except ValidationError as error:
        raise explain(error, source, data=data) from None
    money = str(units.currency) if units.currency else None
    return schema.model_copy(update={"time_unit": wanted_time or units.time or None, "currency": money})
