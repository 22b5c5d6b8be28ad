"""Mettas's law: g(r) = exp((1 - feasibility) * (r - r_min) / (r_max - r))."""

from dataclasses import dataclass
from typing import ClassVar

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline
from rrap_runner.jit.dispatch import Formula
from rrap_runner.jit.vector_math import exp
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.formulas import COSTS
from rrap_runner.model.parameters import Share, parameter
from rrap_runner.model.subsystem import Component

_MAX_EXPONENT = 500.0
_CLOSER = 10  # cost is exponential in how many times closer to the pole a derived window ends


@COSTS.formula
@inline
def _exponential(r: float, steepness: float, r_min: float, r_max: float) -> float:
    return exp(steepness * (r - r_min) / (r_max - r))


@dataclass(frozen=True)
class Feasibility(CostLaw):
    name: ClassVar = "feasibility"

    feasibility: float = parameter(
        0.5,
        Share(with_one=False),
        "The ease of improving a unit. At 0 it is hard. By default, it is `cost.feasibility`.",
    )

    def formula(self, component: Component, mission_time: float) -> Formula:
        return Formula(_exponential, (1 - self.feasibility, component.r_min, component.r_max))

    def pole(self, component: Component) -> float:
        return component.r_max

    def clearance(self, component: Component) -> float:
        steepness = 1 - self.feasibility
        return (component.r_max - component.r_min) * steepness / (_MAX_EXPONENT + steepness)

    def dear_r(self, top: Floats, r_low: Floats, r_high: Floats) -> Floats:
        return top - (top - r_low) / _CLOSER
