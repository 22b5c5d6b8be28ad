"""The keys of a catalogue part, with its life, its upkeep, a common cause and the life cycle."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from rrap_runner.model.lives import MAX_SHAPE, MIN_SHAPE, Gamma, Life, Weibull
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.subsystem import CommonCause, LifeCycle, Service
from rrap_runner.model.tolerance import agree
from rrap_runner.schema.variants import with_keys
from rrap_runner.text import shown
from rrap_runner.values import limits, quantities, scalars
from rrap_runner.values.numerals import lossless
from rrap_runner.values.quantities import AS_TYPED, Hours, Measured, Money, Ranged, Time, or_ranged, read_by
from rrap_runner.values.scalars import BelowOne, Fraction, Name, Section, at_most, read_fraction
from rrap_runner.values.time_units import HOURS

SERVICE_KEYS = Service._fields
FAILURE_KEYS = ("reliability", "unreliability", "failure_rate", "mtbf")
DOWN_KEYS, LIFE_KEYS = ("availability", "unavailability"), ("weibull", "gamma")
PLANT_KEYS = (*DOWN_KEYS, *LIFE_KEYS, *SERVICE_KEYS)
FIGURE_KEYS = (*FAILURE_KEYS, *LIFE_KEYS, *DOWN_KEYS, "states")
"""Each of these keys says how a unit fails."""
FUZZY_KEYS = (*FAILURE_KEYS, *DOWN_KEYS, "mttr", "price")


def _read_shape(value: object) -> float:
    if not MIN_SHAPE <= (shape := scalars.read_amount(value)) <= MAX_SHAPE:
        raise ValueError(f"{shape:g} is out of range. Write a shape from {MIN_SHAPE} to {MAX_SHAPE}.")
    return shape


def read_strategies(value: object) -> str | list[str]:
    """Read one redundancy model, or several to choose from: a list or, as in a table's cell, `active or cold`."""
    words = value if isinstance(value, list | tuple) else re.split(r"[,;/|]| or ", str(value).strip("[]"), flags=re.I)
    names = list(dict.fromkeys(scalars.read_word(word, MODELS) for word in words))
    if not names:
        raise ValueError(f"{shown(value)} names no strategy. Write one or more of {', '.join(MODELS)}.")
    return names if len(names) > 1 else names[0]


_Shape = Annotated[float, BeforeValidator(_read_shape)]


class WeibullSchema(Section):
    shape: _Shape
    scale: Time

    def build(self) -> Weibull:
        return Weibull(self.shape, float(self.scale))


class GammaSchema(Section):
    hints: ClassVar = {"scale": "Give its inverse, the `rate`."}

    shape: _Shape
    rate: Annotated[float, read_by(quantities.read_rate, zero=False), AS_TYPED]

    def build(self) -> Gamma:
        return Gamma(self.shape, 1 / self.rate)


_Yearly = Annotated[float, read_by(quantities.read_money, by="years")]
SERVICE = {"mttr": Hours | None, "repair_cost": Money | None, "running_cost": _Yearly | None}
"""The keys that a part has, or a searched component."""


def service_of(unit: Section) -> Service:
    return Service(**{key: float(value) for key in SERVICE_KEYS if (value := getattr(unit, key)) is not None})


class CommonCauseSchema(Section):
    beta: BelowOne
    diverse: BelowOne | None = None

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
    years: Annotated[float, read_by(quantities.read_years, most=limits.MAX_YEARS), AS_TYPED]
    interest: BelowOne = 0.0
    downtime_cost: Annotated[float, read_by(quantities.read_money, by=HOURS)] = 0.0

    def build(self) -> LifeCycle:
        return LifeCycle(float(self.years), self.interest, self.downtime_cost)


_Works = Annotated[float | str, or_ranged(lambda value, _: lossless(read_fraction(value, zero=False))), AS_TYPED]
_Fails = Annotated[float, or_ranged(lambda value, _: float(read_fraction(value, one=False))), AS_TYPED]
Uses = Annotated[dict[str, quantities.Use], BeforeValidator(scalars.by_name)]


def rounding_of(number: float | str) -> float:
    """Return half a step in the number's last decimal."""
    return 10.0 ** min(0, int(Decimal(str(number)).normalize().as_tuple().exponent)) / 2


def require_sum_of_one(values: list[float], things: str, fix: str) -> None:
    if abs((total := math.fsum(values)) - 1) > 1e-6:
        raise ValueError(f"the {things} add up to {total:.10g}, not to 1. {fix}")


class StateSchema(Section):
    capacity: Measured
    probability: Fraction


@with_keys(SERVICE | {"mttr": Annotated[float, or_ranged(quantities.read_hours, zero=True), AS_TYPED] | None})
class PartSchema(Section):
    hints: ClassVar = {"cost": "A unit's cost is its `price`."} | dict.fromkeys(
        ("shape", "scale"), "Write weibull: {shape: 1.5, scale: 9000}, or gamma: {shape: 2, rate: 0.001}."
    )

    name: Name
    reliability: _Works | None = None
    unreliability: _Fails | None = None
    failure_rate: Annotated[float, or_ranged(quantities.read_rate), AS_TYPED] | None = None
    mtbf: Annotated[float, or_ranged(quantities.read_time, most=1e300), AS_TYPED] | None = None
    availability: _Works | None = None
    unavailability: _Fails | None = None
    weibull: WeibullSchema | None = None
    gamma: GammaSchema | None = None
    price: Annotated[float, or_ranged(quantities.read_money), AS_TYPED] | None = None
    capacity: Measured | None = None
    states: Annotated[list[StateSchema], at_most(limits.MAX_STATES, "states")] | None = None
    uses: Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _fails_one_way(self, info: ValidationInfo) -> Self:
        """Refuse figures of failure that disagree. A chance and a life are compared once the mission time is known."""
        coarser = self._coarser_rate() | self._coarser_chance(FAILURE_KEYS[:2]) | self._coarser_chance(DOWN_KEYS)
        given = [key for key in FIGURE_KEYS if getattr(self, key) is not None and key not in coarser]
        self._require_fuzzy_alone(given)
        if self.mtbf and (law := self.weibull or self.gamma) and "mtbf" in given:
            given.remove("mtbf")
            if not agree(self.mtbf, mean := law.build().mean, 0):
                raise ValueError(f"its mtbf is {self.mtbf:g}, but its life has a mean of {mean:.6g}. Keep one of them.")
        if given and given[0] in FAILURE_KEYS[:2] and self.life():
            del given[0]
        if len(given) == 2 and given[1] in DOWN_KEYS and (mttr := service_of(self).mttr) and (life := self.life()):
            mttr *= float(quantities.units_in(info).ratio(HOURS))
            key, down = given.pop(), mttr / (life.mean + mttr)
            if not agree(self.chance(DOWN_KEYS) or 0.0, down, rounding_of(getattr(self, key))):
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
        return self.model_copy(update=dict.fromkeys(coarser)) if coarser else self

    def _require_fuzzy_alone(self, given: list[str]) -> None:
        """Refuse a second figure of failure beside a fuzzy one, as it could win. Only an MTBF may stretch a life."""
        fuzzy = [key for key in (*FAILURE_KEYS, *DOWN_KEYS) if isinstance(getattr(self, key), Ranged)]
        allowed = ["mtbf", *LIFE_KEYS] if fuzzy == ["mtbf"] else fuzzy[:1]
        others = [key for key in (*fuzzy, *given) if key not in allowed]
        if fuzzy and others:
            raise ValueError(f"the part has both a fuzzy {fuzzy[0]} and {others[0]}. Keep one of them.")
        if isinstance(mttr := getattr(self, "mttr"), Ranged) and not mttr.corners[0]:  # noqa: B009 (an added key)
            raise ValueError("its mttr has a low of 0. Write a time above 0.")

    def _coarser_rate(self) -> set[str]:
        """Return the key of the MTBF or the failure rate, whichever has fewer digits. They have to agree."""
        mtbf, rate = self.mtbf, self.failure_rate
        if mtbf is None or rate is None:
            return set()
        of_mtbf, of_rate = rounding_of(mtbf) / mtbf, rounding_of(rate) / rate if rate else 0.0
        if not agree(mtbf * rate, 1, min(of_mtbf + of_rate, 0.5)):
            raise ValueError(
                f"its mtbf of {mtbf:.6g} means a failure_rate of {1 / mtbf:.6g}, but that is {rate:.6g}. "
                "Check the units of both, or keep one of them."
            )
        return self._crisp_of("failure_rate", "mtbf") or {"mtbf" if of_mtbf > of_rate else "failure_rate"}

    def _coarser_chance(self, keys: tuple[str, ...]) -> set[str]:
        works, fails = (getattr(self, key) for key in keys)
        if works is None or fails is None:
            return set()
        coarse = max(rounding_of(works), rounding_of(fails))
        if not agree(self.chance(keys) or 0.0, fails, min(coarse, 0.005)):
            raise ValueError(f"its {keys[0]} {works} and {keys[1]} {fails} do not add up to 1. Keep one of them.")
        return self._crisp_of(*keys) or {keys[rounding_of(fails) == coarse]}

    def _crisp_of(self, *keys: str) -> set[str]:
        """Return the one of these keys that is crisp, if the other is fuzzy."""
        crisp = {key for key in keys if not isinstance(getattr(self, key), Ranged)}
        return crisp if len(crisp) == 1 else set()

    def life(self) -> Life | None:
        if law := self.weibull or self.gamma:
            return law.build()
        if self.mtbf:
            return Weibull(scale=float(self.mtbf))
        return None if self.failure_rate is None else Weibull.of_rate(self.failure_rate)

    def chance(self, keys: tuple[str, ...]) -> float | None:
        """Return its chance of failure, from the first of two keys or from the second, which is its complement."""
        works, fails = (getattr(self, key) for key in keys[:2])
        return fails if works is None else float(1 - Decimal(str(works)))
