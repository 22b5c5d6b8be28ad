"""Lifetime laws: how a part's chance to have failed grows with its age.

R(t) = gammaincc(shape, t / scale). With a whole shape it is Erlang's law: so many exponential stages in a row.

SciPy is imported late, as most systems need none of it.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

import numpy as np

from rrap_runner.arrays import Floats

MIN_SHAPE, MAX_SHAPE = 0.2, 20


class Life(Protocol):
    """A frozen dataclass. An **age** is ln(time / scale), so that all lives of one law and shape share their tables."""

    name: ClassVar[str]

    @property
    def shape(self) -> float:
        """Early on, the chance to have failed grows as this power of the time. At 1 the failure rate is constant."""

    @property
    def scale(self) -> float: ...

    @property
    def mean(self) -> float: ...

    @property
    def steepness(self) -> float:
        """About how many times as narrow as an exponential life it is, in age."""

    @property
    def bend(self) -> float:
        """Early on, ln(failure) is straight in age but for a term in this power of the time."""

    def log_hazard(self, age: Floats) -> Floats:
        """ln(-ln reliability)"""

    def log_density(self, age: Floats) -> Floats:
        """Of the age at failure, but for a constant."""

    def age_at(self, hazard: Floats) -> Floats: ...

    def age(self, time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(time / self.scale)

    def hazard(self, time: Floats) -> Floats:
        """-ln reliability"""
        with np.errstate(over="ignore"):
            return np.exp(self.log_hazard(self.age(time)))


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
