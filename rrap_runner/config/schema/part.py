"""The keys of a catalogue part."""

import math
from decimal import Decimal
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from rrap_runner.config.schema.plant import SERVICE_KEYS, GammaSchema, WeibullSchema, service_of, with_service
from rrap_runner.config.values import limits
from rrap_runner.config.values.fields import (
    Amount,
    BelowOne,
    Fraction,
    Money,
    Name,
    Reliability,
    Section,
    at_most,
    by_name,
    or_blank,
    read_amount,
)
from rrap_runner.model.life.protocol import Life
from rrap_runner.model.life.weibull import Weibull

FAILURE_KEYS = ("reliability", "unreliability", "failure_rate", "mtbf")
DOWN_KEYS, LIFE_KEYS = ("availability", "unavailability"), ("weibull", "gamma")
PLANT_KEYS = (*DOWN_KEYS, *LIFE_KEYS, *SERVICE_KEYS)

_AGREEMENT = 0.02  # of two figures for one thing, as data sheets round them

_Mtbf = Annotated[float, BeforeValidator(lambda value: read_amount(value, zero=False, most=1e300))]


Uses = Annotated[dict[str, Annotated[float | None, or_blank(read_amount)]], BeforeValidator(by_name)]


def require_sum_of_one(values: list[float], things: str, fix: str) -> None:
    if abs((total := math.fsum(values)) - 1) > 1e-6:
        raise ValueError(f"the {things} add up to {total:.10g}, not to 1. {fix}")


class StateSchema(Section):
    capacity: Amount
    probability: Fraction


@with_service
class PartSchema(Section):
    hints: ClassVar = {"cost": "A part's cost is its `price`."} | dict.fromkeys(
        ("shape", "scale"), "Write weibull: {shape: 1.5, scale: 9000}, or gamma: {shape: 2, rate: 0.001}."
    )

    name: Name
    reliability: Reliability | None = None
    unreliability: BelowOne | None = None
    failure_rate: Amount | None = None
    mtbf: _Mtbf | None = None
    availability: Reliability | None = None
    unavailability: BelowOne | None = None
    weibull: WeibullSchema | None = None
    gamma: GammaSchema | None = None
    price: Money
    capacity: Amount | None = None
    states: Annotated[list[StateSchema], at_most(limits.MAX_STATES, "states")] | None = None
    uses: Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _fails_one_way(self) -> Self:
        given = [key for key in (*FAILURE_KEYS, *LIFE_KEYS, *DOWN_KEYS, "states") if getattr(self, key) is not None]
        if self.mtbf and (law := self.weibull or self.gamma):
            given.remove("mtbf")
            if abs(self.mtbf / (mean := law.build().mean) - 1) > _AGREEMENT:
                raise ValueError(f"its mtbf is {self.mtbf:g}, but its life has a mean of {mean:.6g}. Keep one of them.")
        if len(given) == 2 and given[1] in DOWN_KEYS and (mttr := service_of(self).mttr) and (life := self.life()):
            key, down = given.pop(), mttr / (life.mean + mttr)
            rounding = 10.0 ** int(Decimal(str(getattr(self, key))).as_tuple().exponent) / 2
            if abs((self.chance(DOWN_KEYS) or 0.0) - down) > max(_AGREEMENT * down, rounding):
                raise ValueError(
                    f"its {key} is {getattr(self, key)}, but with its mttr it is down {down:.4g} of the time. "
                    "Keep one of them."
                )
        if not given:
            raise ValueError("the part has no reliability. Give its reliability, failure_rate or mtbf.")
        if len(given) > 1:
            raise ValueError(f"the part has both {given[0]} and {given[1]}. Keep one of them.")
        if self.states is not None:
            if self.capacity is not None:
                raise ValueError("the part has both capacity and states. Keep one of them.")
            probabilities = [state.probability for state in self.states]
            require_sum_of_one(probabilities, "states' probabilities", "List every state, capacity 0 too.")
        return self

    def life(self) -> Life | None:
        if law := self.weibull or self.gamma:
            return law.build()
        if self.mtbf:
            return Weibull(scale=self.mtbf)
        return None if self.failure_rate is None else Weibull.of_rate(self.failure_rate)

    def chance(self, keys: tuple[str, ...]) -> float | None:
        """Of failure, from the first of two keys or from the second, which is its complement."""
        works, fails = (getattr(self, key) for key in keys[:2])
        return fails if works is None else float(1 - Decimal(str(works)))
