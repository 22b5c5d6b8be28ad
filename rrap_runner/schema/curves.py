"""The law of a fault tree's event, which gives its chance at each time of a mission. The measure `pfd` averages it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from rrap_runner.arrays import Floats
from rrap_runner.formats.open_psa.functions import CHANCE, LAWS, RATE, TIME
from rrap_runner.model.lives import Curve
from rrap_runner.model.maintenance.over_time import MAX_TESTS
from rrap_runner.schema.dimensions import TEXT, nested, number
from rrap_runner.schema.section import Field, Section, field
from rrap_runner.text import listed, shown

_SETTLING = 4.0 ** np.arange(-1, 4)  # after a test, in mean times of a quick repair: the chance settles over these
_FROM_NEW = 4.0 ** np.arange(-12, 0)  # as shares of the mission, where a Weibull law starts with an infinite slope
_ON_THE_WAY = 16  # even stretches, for a Weibull law that is steep later on


@dataclass(frozen=True)
class Law(Curve):
    name: str
    arguments: tuple[float, ...]  # all but the time

    @property
    def kinds(self) -> tuple[str, ...]:
        return next(each for each in LAWS[self.name] if len(each) == len(self.arguments) + 1)

    def chance(self, time: Floats) -> Floats:
        return _chances(self, time.tobytes())

    def breaks(self, mission_time: float) -> Floats:
        typed = list(zip(self.kinds, self.arguments, strict=False))
        if self.name == "Weibull":
            start, early = self.arguments[2], mission_time * np.append(0.0, _FROM_NEW)
            return np.append(start + early, np.linspace(0, mission_time, _ON_THE_WAY + 1)).clip(0, mission_time)
        starts, span = np.zeros(1), mission_time
        if self.name == "periodic-test":
            span, first, *lasts = (x for kind, x in typed if kind == TIME)
            if mission_time > MAX_TESTS * span:
                raise ValueError(
                    f"with a test every {span:g} h, the mission has more than the limit of {MAX_TESTS:,}. "
                    "Shorten system.mission_time."
                )
            starts = np.append(0.0, np.add.outer(np.arange(first, mission_time, span), [0.0, *lasts]))
        rates = [x for kind, x in typed if kind == RATE and x * span > 1]
        settling = np.outer(_SETTLING, np.reciprocal(rates)).ravel()
        return np.unique(np.add.outer(starts, [0.0, *settling[settling < span]]).clip(max=mission_time))


@lru_cache(maxsize=2_000)  # a run asks about the same times again and again
def _chances(law: Law, time: bytes) -> Floats:
    function = LAWS[law.name][law.kinds]
    return np.array([function(*law.arguments, each) for each in np.frombuffer(time).tolist()]).clip(0, 1)


class LawSchema(Section):
    law: str = field(TEXT, f"The name of the law in Open-PSA: {listed(f'`{name}`' for name in LAWS)}.", ...)
    arguments: list[Annotated[float, Field(number(), "")]] = field(
        nested("A list of numbers"), "Its arguments but the last, which is the time. Times and rates are in hours.", ...
    )

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        counts = [len(kinds) - 1 for kinds in LAWS.get(self.law, ())]
        if not counts:
            raise ValueError(f"{shown(self.law)} is no law of Open-PSA. Write one of {listed(LAWS)}.")
        if len(self.arguments) not in counts:
            raise ValueError(
                f"{self.law} takes {listed(counts, between=' or ')} arguments before the time. Correct them."
            )
        law = self.build()
        try:
            if any(kind == CHANCE and x > 1 for kind, x in zip(law.kinds, self.arguments, strict=False)):
                raise ValueError("a probability is above 1")
            if not math.isfinite(law.chance(np.array([1.0 + sum(self.arguments)]))[0]):
                raise ValueError("it is not finite")
        except (ArithmeticError, ValueError) as error:
            raise ValueError(f"it cannot be computed from {shown(self.arguments)}: {error}. Correct them.") from None
        return self

    def build(self) -> Law:
        return Law(self.law, tuple(self.arguments))
