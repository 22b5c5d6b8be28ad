"""The law of the classic benchmarks, g(r) = (-T / ln r)^beta, with and without a charge for connecting the units."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline
from rrap_runner.jit.dispatch import Formula
from rrap_runner.jit.vector_math import exp, log
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.formulas import COSTS
from rrap_runner.model.subsystem import Component


@COSTS.formula
@inline
def _any_power(r: float, beta: float, mission_time: float) -> float:
    return exp(beta * log(-mission_time / log(r)))


@COSTS.formula
@inline
def _three_halves(r: float, scale: float) -> float:
    """Return g for the usual beta, where a root takes the place of a logarithm and an exponential."""
    hazard = -log(r)
    root: float = np.sqrt(hazard)  # not math.sqrt, which without the compiler would raise on an idle lane
    return scale / (hazard * root)


@dataclass(frozen=True)
class Classic(CostLaw):
    name: ClassVar = "classic"

    def formula(self, component: Component, mission_time: float) -> Formula:
        if component.beta == 1.5:
            return Formula(_three_halves, (mission_time**1.5,))
        return Formula(_any_power, (component.beta, mission_time))

    def units_paid(self, counts: Ints) -> Floats:
        """Charge for n units, and for exp(n/4) units' worth of hardware to connect them."""
        paid: Floats = counts.astype(float)
        return paid + np.exp(paid / 4)


class PerUnit(Classic):
    name: ClassVar = "per_unit"

    def units_paid(self, counts: Ints) -> Floats:
        return counts.astype(float)
