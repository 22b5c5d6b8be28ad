"""R(t) = exp(-(t / scale)^shape). A shape above 1 is wear-out, and one of 1 an exponential life."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.life.protocol import Life


@dataclass(frozen=True)
class Weibull(Life):
    name: ClassVar = "weibull"

    shape: float = 1.0
    scale: float = 1.0

    @classmethod
    def of_rate(cls, rate: float) -> Self:
        """An exponential life."""
        return cls(1.0, 1 / rate if rate else math.inf)

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def steepness(self) -> float:
        return self.shape

    @property
    def bend(self) -> float:
        return self.shape

    def log_hazard(self, age: Floats) -> Floats:
        return self.shape * age

    def log_density(self, age: Floats) -> Floats:
        return self.shape * age - np.exp(self.shape * age)

    def age_at(self, hazard: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(hazard) / self.shape

    def hazard(self, time: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (time / self.scale) ** self.shape
