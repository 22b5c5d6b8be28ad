"""The paper's shape: r stands for the triangle (r - I, r, r + I). Either side may have a width of its own."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.parameters import Share, parameter

HALF_WIDTH = Share(with_one=False)


@dataclass(frozen=True)
class Triangular(Shape):
    name: ClassVar = "triangular"

    I: float = parameter(0.0, HALF_WIDTH, "The spread of each reliability to either side.")  # noqa: E741
    I_low: float | None = parameter(None, HALF_WIDTH, "The spread downwards.", kw_only=True)
    I_high: float | None = parameter(None, HALF_WIDTH, "The spread upwards.", kw_only=True)

    @property
    def sides(self) -> tuple[float, float]:
        return self.I if self.I_low is None else self.I_low, self.I if self.I_high is None else self.I_high

    @property
    def spread(self) -> float:
        """The width of the wider side. The other keeps its ratio to it."""
        return max(self.sides)

    @property
    def widest_key(self) -> str:
        return next((key for key in ("I_high", "I_low") if getattr(self, key) == self.spread), "I")

    def offsets(self, spreads: Floats) -> Floats:
        below, above = self.sides
        return self.own_offsets(spreads) if below == above else np.outer(spreads / self.spread, [-below, 0, 0, above])

    def own_offsets(self, spreads: Floats) -> Floats:
        return np.outer(spreads, [-1.0, 0.0, 0.0, 1.0])
