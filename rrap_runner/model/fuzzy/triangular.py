"""The paper's shape: r stands for the triangle (r - I, r, r + I), and a figure is (low + 2 * mode + high) / 4."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.protocol import Shape, Weights
from rrap_runner.model.parameters import Share, parameter

_SIDES = np.array([-1.0, 0.0, 1.0])
HALF_WIDTH = Share(with_one=False)


@dataclass(frozen=True)
class Triangular(Shape):
    name: ClassVar = "triangular"

    I: float = parameter(0.0, HALF_WIDTH)  # noqa: E741

    def offsets(self, spreads: Floats) -> Floats:
        return np.outer(spreads, _SIDES)

    def weights(self) -> Weights:
        return Weights(expected=(0.25, 0.5, 0.25), mode=(0.0, 1.0, 0.0))
