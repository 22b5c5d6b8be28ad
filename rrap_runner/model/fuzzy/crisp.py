"""One corner. It stands in for any shape where no subsystem has a spread, and so saves the others' work."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.protocol import Shape, Weights


@dataclass(frozen=True)
class Crisp(Shape):
    name: ClassVar = "crisp"

    I: float = 0.0  # noqa: E741

    def offsets(self, spreads: Floats) -> Floats:
        return np.zeros((len(spreads), 1))

    def weights(self) -> Weights:
        return Weights(expected=(1.0,), mode=(1.0,))
