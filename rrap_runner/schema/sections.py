"""The small sections of a system file, which stand as the values of its fields: a life, a range, a discount."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, PlainValidator, SerializeAsAny, TypeAdapter, ValidationInfo, model_validator

from rrap_runner.model.lives import MAX_SHAPE, MIN_SHAPE, Gamma, Weibull
from rrap_runner.model.subsystem import CommonCause, Component, Discount, LifeCycle, Subsystem
from rrap_runner.model.system import GROWTHS, Resource
from rrap_runner.schema.dimensions import (
    TEXT,
    Dimension,
    amount,
    fraction,
    money,
    nested,
    number,
    rate,
    time,
    whole,
    word,
)
from rrap_runner.schema.section import Field, Section, field, fields_of
from rrap_runner.schema.variants import shipped_options
from rrap_runner.text import shown
from rrap_runner.values import limits
from rrap_runner.values.messages import too_many, unknown_key
from rrap_runner.values.numerals import split_unit
from rrap_runner.values.quantities import ENDS, PER_UNIT, PERCENT, Stated, read_output
from rrap_runner.values.scalars import at_most, read_amount, read_name
from rrap_runner.values.time_units import HOURS
from rrap_runner.values.units import looks_like_unit

SHAPE, LIMIT = number(least=MIN_SHAPE, most=MAX_SHAPE), amount("inf", ".inf")
OUTPUT = amount()._replace(words="An amount or a percentage, at least 0", read=read_output)
FEWER_LOADS = "Keep one year of hours, or sort the loads and keep every second or tenth."


class WeibullSchema(Section):
    shape: float = field(SHAPE, "The shape. Above 1, the unit wears out.", ...)
    scale: float = field(time(), "The characteristic life, by which 63.2% of the units have failed.", ...)

    def build(self) -> Weibull:
        return Weibull(self.shape, float(self.scale))


class GammaSchema(Section):
    hints: ClassVar = {"scale": "Give its inverse, the `rate`."}

    shape: float = field(SHAPE, "The shape. Above 1, the unit wears out.", ...)
    rate: float = field(rate(zero=False), "The shape divided by the mean life.", ...)

    def build(self) -> Gamma:
        return Gamma(self.shape, 1 / self.rate)


class StateSchema(Section):
    capacity: float = field(OUTPUT, "The output of one unit in this state.", ...)
    probability: float = field(fraction(), "The chance of this state. Those of a part add up to 1.", ...)


class CommonCauseSchema(Section):
    beta: float = field(fraction(one=False), "The share of a unit's failures that strikes all units at once.", ...)
    diverse: float | None = field(fraction(one=False), "The part of `beta` that strikes unlike parts. By default, all.")

    @classmethod
    def expand(cls, value: object) -> object:
        return value if isinstance(value, Mapping | CommonCauseSchema) else {"beta": value}

    @model_validator(mode="after")
    def _within_beta(self) -> Self:
        if (self.diverse or 0) > self.beta:
            raise ValueError(f"diverse ({self.diverse}) is a part of beta ({self.beta}), and cannot be more. Lower it.")
        return self

    def build(self) -> CommonCause:
        return CommonCause(self.beta, self.beta if self.diverse is None else self.diverse)


class LifeCycleSchema(Section):
    years: float = field(time("years", most=limits.MAX_YEARS), "The time for which the system is kept.", ...)
    interest: float = field(fraction(one=False), "The yearly rate at which later costs are discounted.", 0.0)
    downtime_cost: float = field(money(per=HOURS), "The cost of an hour in which the system is down.", 0.0)

    def build(self) -> LifeCycle:
        return LifeCycle(float(self.years), self.interest, self.downtime_cost)


class DiscountSchema(Section):
    kind: str = field(
        word("none", "all_units", "incremental"), "The units that a tier's factor holds for.", "all_units"
    )
    up_to: list[Annotated[int, Field(whole(most=10**9), "")]] = field(
        nested("A list of counts"), "The last count of each tier.", [], at_most(limits.MAX_TIERS, "tiers")
    )
    factors: list[Annotated[float, Field(fraction(zero=False), "")]] = field(
        nested("A list of fractions"),
        "The factor on the price in each tier, and one more for the counts above the last.",
        [1.0],
        at_most(limits.MAX_TIERS + 1, "factors"),
    )

    @classmethod
    def expand(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        complete = {name: each for name, each in shipped_options("discount").items() if None not in each.values()}
        if value not in complete:
            raise ValueError(
                f"{unknown_key(value, complete, kind='discount')} Tiers of your own are written "
                "{kind: all_units, up_to: [5, 10], factors: [1, 0.95, 0.85]}."
            )
        return complete[value]

    @model_validator(mode="after")
    def _tiers_fit(self) -> Self:
        if any(low >= high for low, high in pairwise(self.up_to)):
            raise ValueError(f"the tiers up_to={self.up_to} are out of order. Write rising counts, as in [2, 4].")
        if len(self.factors) != len(self.up_to) + 1:
            raise ValueError(
                f"up_to={self.up_to} makes {len(self.up_to) + 1} tier(s), but factors={self.factors} has "
                f"{len(self.factors)}. Give a factor for each bound, and one for the counts above the last."
            )
        if self.kind == "none" and set(self.factors) != {1}:
            advice = "Choose all_units or incremental."
            raise ValueError(f"factors={self.factors} has no effect on a discount of kind none. {advice}")
        return self

    def build(self) -> Discount:
        if self.kind == "none":
            return Discount()
        return Discount(tuple(self.up_to), tuple(self.factors), incremental=self.kind == "incremental")


class _Range(Section):
    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, list | tuple):
            raise ValueError(f"{shown(value)} is a list. Write one number, or {{min: ..., max: ...}}.")
        return value if isinstance(value, Mapping | _Range) else {"min": value, "max": value}


class CountRange(_Range):
    min: int = field(whole(least=0), "The fewest units.", Subsystem.min_count)
    max: int = field(whole(least=0), "The most units.", Subsystem.max_count)


class TrainsRange(_Range):
    min: int = field(whole(most=limits.MAX_TRAINS), "The fewest trains.", 1)
    max: int = field(whole(most=limits.MAX_TRAINS), "The most trains.", ...)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min {self.min} is above max {self.max}. Raise max.")
        return self


def _require_arrangements(value: object) -> object:
    if isinstance(value, str) or (isinstance(value, list | tuple) and any(isinstance(x, str) for x in value)):
        example = "[{count: 5}, {count: 4, trains: 2}]"
        raise ValueError(f"{shown(value)} is no list of arrangements. With 4 needed, N+1 or 2N is written {example}.")
    return value


AS_ARRANGEMENTS = BeforeValidator(_require_arrangements)


class ArrangementSchema(Section):
    needed: int | None = field(whole(), "The units of a train that have to work. By default, the subsystem's `needed`.")
    count: int = field(whole(), "The units in each train.", ...)
    trains: int = field(whole(most=limits.MAX_TRAINS), "The like trains, of which one has to work.", 1)


class ReliabilityRange(_Range):
    hints: ClassVar = dict.fromkeys(
        ENDS, "A searched reliability lies from `min` to `max`, and is fuzzy by fuzzy.I_low and fuzzy.I_high."
    )

    min: float = field(fraction(), "The lowest reliability of one unit.", Component.r_min)
    max: float = field(fraction(), "The highest reliability of one unit.", Component.r_max)


class ResourceSchema(Section):
    limit: float | None = field(LIMIT, "The most that a design may use. With none, the resource is only reported.")
    growth: str = field(
        word(*GROWTHS),
        "The use of `n` units: `n` times one unit's amount (`linear`), `n^2` times (`square`), or `n * exp(n/4)` times "
        "(`interconnect`). With `running`, idle spares use none.",
        Resource.growth,
    )
    unit: str | None = field(TEXT, "The unit of the results, and of amounts that are written without one.")

    @classmethod
    def expand(cls, value: object) -> object:
        return value if isinstance(value, Mapping) else {"limit": value}


class DemandSchema(Section):
    level: float = field(OUTPUT, "The output that is asked for.", ...)
    share: float | None = field(fraction(), "The share of the time at this level. The shares add up to 1.")
    duration: float | None = field(time(zero=True), "The time at this level, in place of a share.")


def _read_loads(value: object, _: object) -> list[float]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError(f"{shown(value)} is no list of loads. Write one such as [60, 80, 100], or name a `file`.")
    if len(value) > limits.MAX_LOADS:
        raise ValueError(f"{too_many(len(value), 'loads', limits.MAX_LOADS)} {FEWER_LOADS}")
    # Loads that were read before pass at once, as each job of a sweep checks them again.
    loads = [x if type(x) is float and 0 < x < limits.MAX_NUMBER else _read_load(x, at) for at, x in enumerate(value)]
    if not any(loads):
        raise ValueError("every load is 0. Give at least one above 0.")
    return loads


def _read_load(value: object, place: int) -> float:
    try:
        return read_amount(value)
    except ValueError as error:
        fix = " The unit of all loads goes under `unit`." if split_unit(value)[1] or "%" in str(value) else ""
        raise ValueError(f"load {place + 1:,}: {error}{fix}") from None


def _read_load_unit(value: object, _: object) -> str:
    unit = read_name(value)
    unit = {"percent": PERCENT, "p.u.": PER_UNIT}.get(unit.casefold(), unit)
    if unit != PERCENT and not looks_like_unit(unit):
        raise ValueError(f"{shown(value)} is no unit. Write one such as MW or t/h, or % or pu for shares of a peak.")
    return unit


class LoadsSchema(Section):
    """A demand of loads that last equally long. A file of them is written out like this."""

    hints: ClassVar = dict.fromkeys(("column", "sheet"), "It says how a file of loads is read. Name one with `file`.")

    loads: list[float] = field(
        Dimension("", "A list of numbers", {"type": ["array"]}, _read_loads), "The loads, in place of a `file`.", ...
    )
    unit: str | None = field(
        TEXT._replace(read=_read_load_unit), "The unit of the loads. Shares of a peak are in `%` or `pu`."
    )
    scale: float = field(OUTPUT, "The factor on every load, or the amount that a load of 1 stands for.", 1.0)

    @model_validator(mode="after")
    def _has_one_unit(self) -> Self:
        if not self.scale:
            raise ValueError("its scale is 0. Write a number above 0.")
        if self.scale_unit and self.unit and not self.are_shares:
            raise ValueError(
                f"the loads are in {self.unit}, and their scale is in {self.scale_unit}. "
                "A scale multiplies each load, so write a plain number, such as 1.05 for 5% more."
            )
        if (peak := max(self.loads) * self.scale) > limits.MAX_NUMBER:
            raise ValueError(f"its peak of {peak:g} is more than the limit of {limits.MAX_NUMBER:g}. Lower the scale.")
        return self

    @property
    def are_shares(self) -> bool:
        return self.unit in (PERCENT, PER_UNIT)

    @property
    def scale_unit(self) -> str:
        """The unit of the scale, if it has one. A scale of 105% is a plain factor."""
        return self.scale.unit if isinstance(self.scale, Stated) and self.scale.unit != PERCENT else ""


class LoadFileFields(Section):
    """The keys of a demand that name its file of loads, and say how that is read."""

    file: Any = field(nested("A path", TEXT), "The table of loads. Its path is relative to the system file.")
    column: str | None = field(TEXT, "The header or the letter of the column of loads.")
    sheet: str | None = field(TEXT, "The sheet that holds the loads.")
    unit: str | None = field(TEXT._replace(read=_read_load_unit), "The unit of the loads, in place of the header's.")


LOAD_KEYS = tuple(LoadFileFields.model_fields | LoadsSchema.model_fields)
_LEVELS = TypeAdapter(
    Annotated[list[DemandSchema], at_most(limits.MAX_DEMAND_LEVELS, "levels")], config={"defer_build": True}
)


def lists_loads(value: object) -> bool:
    """Tell whether a demand is a list of plain loads, and not one of levels."""
    return isinstance(value, list | tuple) and bool(value) and not any(isinstance(x, Mapping) for x in value)


def _read_demand(value: object, info: ValidationInfo) -> list[DemandSchema] | LoadsSchema:
    """Read a demand's levels or its loads. One number is a constant demand."""
    value = {"loads": value} if lists_loads(value) else value
    if isinstance(value, Mapping) and "level" not in value and not value.keys().isdisjoint(LOAD_KEYS):
        if not any(map(value.get, ("loads", *LoadsSchema.hints))):
            raise ValueError("it has no loads. Name their table with `file`, or list them under `loads`.")
        return LoadsSchema.model_validate(value, context=info.context)
    if not isinstance(value, list | tuple):
        value = [value if isinstance(value, Mapping) else {"level": value, "share": 1}]
    return _LEVELS.validate_python(value, context=info.context)


AS_DEMAND = PlainValidator(_read_demand), SerializeAsAny()  # type: ignore[type-arg]
_OF_LOADS = {key: row for each in (LoadsSchema, LoadFileFields) for key, row in fields_of(each).items()}
DEMAND = Dimension(
    "",
    "An amount, a list of `{level, share}`, the path of a table, or `{file, column, sheet, unit, scale}`",
    {
        "type": ["number", "string", "object"],
        "minimum": 0,
        "properties": {key: {"description": row.help, **row.dimension.json} for key, row in _OF_LOADS.items()},
        "additionalProperties": False,
    },
)
