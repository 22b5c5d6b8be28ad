"""R(t) = gammaincc(shape, t / scale). With a whole shape it is Erlang's law: so many exponential stages in a row.

SciPy is imported late, as most systems need none of it.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.life.protocol import Life

_LEAST = 1e-280  # SciPy's chances underflow soon after


@dataclass(frozen=True)
class Gamma(Life):
    name: ClassVar = "gamma"

    shape: float = 1.0
    scale: float = 1.0

    @property
    def mean(self) -> float:
        return self.scale * self.shape

    @property
    def steepness(self) -> float:
        return math.sqrt(self.shape)

    @property
    def bend(self) -> float:
        return min(1.0, self.shape)

    def log_hazard(self, age: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc

        failed, works = gammainc(self.shape, np.exp(age)), gammaincc(self.shape, np.exp(age))
        hazard = np.where(failed < 0.5, -np.log1p(-failed.clip(_LEAST, 0.5)), -np.log(works.clip(_LEAST, 0.5)))
        return np.where(failed > _LEAST, np.log(hazard), self.shape * age - math.lgamma(self.shape + 1))

    def log_density(self, age: Floats) -> Floats:
        return self.shape * age - np.exp(age)

    def age_at(self, hazard: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        time: Floats = np.where(
            hazard < 1, gammaincinv(self.shape, -np.expm1(-hazard)), gammainccinv(self.shape, np.exp(-hazard))
        )
        with np.errstate(divide="ignore"):
            return np.log(time)
