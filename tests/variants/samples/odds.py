"""A cost law: g(r) = (r / (1 - r))^power."""

from dataclasses import dataclass
from typing import ClassVar

from rrap_runner.jit import inline
from rrap_runner.jit.dispatch import Formula
from rrap_runner.jit.vector_math import exp, log
from rrap_runner.model.cost.protocol import CostLaw
from rrap_runner.model.formulas import COSTS
from rrap_runner.model.parameters import Real, parameter
from rrap_runner.model.subsystem import Component


@COSTS.formula
@inline
def _odds(r: float, power: float) -> float:
    return exp(power * log(r / (1 - r)))


@dataclass(frozen=True)
class Odds(CostLaw):
    name: ClassVar = "odds"

    power: float = parameter(1.0, Real(5))

    def formula(self, component: Component, mission_time: float) -> Formula:
        return Formula(_odds, (self.power,))
