"""The keys that describe real plant: lives, upkeep, common causes and the life cycle."""

import re
from collections.abc import Mapping
from typing import Annotated, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from rrap_runner.config.values.fields import BelowOne, Section, read_amount, read_word
from rrap_runner.config.values.limits import MAX_YEARS
from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.quantities import (
    AS_TYPED,
    Hours,
    Money,
    Time,
    read_by,
    read_money,
    read_rate,
    read_years,
)
from rrap_runner.config.values.units.time import HOURS
from rrap_runner.model.life.gamma import Gamma
from rrap_runner.model.life.protocol import MAX_SHAPE, MIN_SHAPE
from rrap_runner.model.life.weibull import Weibull
from rrap_runner.model.plant.common_cause import CommonCause
from rrap_runner.model.plant.life_cycle import LifeCycle, Service
from rrap_runner.model.redundancy import MODELS

SERVICE_KEYS = Service._fields


def _read_shape(value: object) -> float:
    if not MIN_SHAPE <= (shape := read_amount(value)) <= MAX_SHAPE:
        raise ValueError(f"{shape:g} is out of range. Write a shape from {MIN_SHAPE} to {MAX_SHAPE}.")
    return shape


def read_strategies(value: object) -> str | list[str]:
    """One redundancy model, or several to choose from: a list or, as in a table's cell, `active or cold`."""
    words = value if isinstance(value, list | tuple) else re.split(r"[,;/|]| or ", str(value).strip("[]"), flags=re.I)
    names = list(dict.fromkeys(read_word(word, MODELS) for word in words))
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
    rate: Annotated[float, read_by(read_rate, zero=False), AS_TYPED]

    def build(self) -> Gamma:
        return Gamma(self.shape, 1 / self.rate)


_Yearly = Annotated[float, read_by(read_money, by="years")]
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
    years: Annotated[float, read_by(read_years, most=MAX_YEARS), AS_TYPED]
    interest: BelowOne = 0.0
    downtime_cost: Annotated[float, read_by(read_money, by=HOURS)] = 0.0

    def build(self) -> LifeCycle:
        return LifeCycle(float(self.years), self.interest, self.downtime_cost)
