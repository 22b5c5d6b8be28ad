"""A triangle whose width can be bought: a spread s in [I_min, I] multiplies a subsystem's cost by (I / s)^gamma."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.triangular import HALF_WIDTH, Triangular
from rrap_runner.model.parameters import Real, parameter

_STEPS = 33  # spreads on offer, in equal ratios
_NARROWING = 5  # I / I_min, by default


@dataclass(frozen=True)
class Priced(Triangular):
    name: ClassVar = "priced"
    sells_spreads: ClassVar = True

    I: float = parameter(0.05, HALF_WIDTH)  # noqa: E741
    I_min: float = parameter(math.nan, HALF_WIDTH, "The narrowest spread on offer.")
    gamma: float = parameter(0.5, Real(10), "The steepness of the price of a narrower spread.")

    def __post_init__(self) -> None:
        if math.isnan(self.I_min):
            object.__setattr__(self, "I_min", float(Decimal(str(self.spread)) / _NARROWING))
        if not 0 < self.I_min <= self.spread:
            key = self.widest_key
            raise ValueError(
                f"priced needs 0 < I_min <= {key}, but I_min={self.I_min:g} and {key}={self.spread:g}. "
                f"Change fuzzy.I_min or fuzzy.{key}."
            )

    @property
    def narrowest_key(self) -> str:
        return "I_min"

    def spreads(self, stated: float) -> Floats:
        return np.geomspace(stated, self.I_min, _STEPS) if self.I_min < stated else np.array([stated])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        return (stated / spreads) ** self.gamma if stated else np.ones(len(spreads))
