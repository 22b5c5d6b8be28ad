"""What a law of life has to offer."""

from typing import ClassVar, Protocol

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
