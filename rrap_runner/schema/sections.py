"""The small sections of a system file, which stand as the values of its fields: a life, a range, a discount."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, SerializerFunctionWrapHandler, model_serializer, model_validator

from rrap_runner.model.lives import MAX_SHAPE, MIN_SHAPE, Gamma, Weibull
from rrap_runner.model.subsystem import CommonCause, Component, Discount, LifeCycle, Subsystem
from rrap_runner.model.system import GROWTHS, Resource
from rrap_runner.schema.dimensions import (
    TEXT,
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
from rrap_runner.schema.section import Field, Section, field
from rrap_runner.schema.variants import shipped_options
from rrap_runner.text import shown
from rrap_runner.values import limits
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.quantities import ENDS, read_output
from rrap_runner.values.scalars import at_most
from rrap_runner.values.time_units import HOURS

SHAPE, LIMIT = number(least=MIN_SHAPE, most=MAX_SHAPE), amount("inf", ".inf")
OUTPUT = amount()._replace(words="An amount or a percentage, at least 0", read=read_output)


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
    detected: float | None = field(
        fraction(one=False), "The beta factor of the failures that diagnostics detect. By default, it is `beta`."
    )

    @model_serializer(mode="wrap")
    def _as_released(self, write: SerializerFunctionWrapHandler) -> Any:
        """Write `detected` only where it is stated, so that the hashes of stored jobs still hold."""
        return {key: value for key, value in write(self).items() if value is not None or key != "detected"}

    @classmethod
    def expand(cls, value: object) -> object:
        return value if isinstance(value, Mapping | CommonCauseSchema) else {"beta": value}

    @model_validator(mode="after")
    def _within_beta(self) -> Self:
        if (self.diverse or 0) > self.beta:
            raise ValueError(f"diverse ({self.diverse}) is a part of beta ({self.beta}), and cannot be more. Lower it.")
        return self

    def build(self) -> CommonCause:
        return CommonCause(self.beta, self.beta if self.diverse is None else self.diverse, self.detected)


class LifeCycleSchema(Section):
    years: float = field(time("years", most=limits.MAX_YEARS), "The time for which the system is kept.", ...)
    interest: float = field(fraction(one=False), "The yearly rate at which later costs are discounted.", 0.0)
    downtime_cost: float = field(money(per=HOURS), "The cost of an hour in which the system is down.", 0.0)
    holding_cost: float = field(
        fraction(), "The yearly cost of keeping a spare in store, as a share of its price.", 0.0
    )
    trip_cost: float = field(money(), "The cost of one spurious trip of a safety function.", 0.0)

    def build(self) -> LifeCycle:
        return LifeCycle(float(self.years), self.interest, self.downtime_cost, self.holding_cost, self.trip_cost)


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
