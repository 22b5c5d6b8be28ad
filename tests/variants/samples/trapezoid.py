"""A fuzzy shape: a trapezoid from r - I to r + I / 2, whose top is a share of that wide."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.fuzzy.triangular import HALF_WIDTH
from rrap_runner.model.parameters import Share, parameter


@dataclass(frozen=True)
class Trapezoid(Shape):
    name: ClassVar = "trapezoid"

    I: float = parameter(0.05, HALF_WIDTH)  # noqa: E741
    top: float = parameter(0.5, Share())

    @property
    def spread(self) -> float:
        return self.I

    def offsets(self, spreads: Floats) -> Floats:
        return np.outer(spreads, [-1, -self.top, self.top / 2, 1 / 2])
