"""A decision: how many bypasses a subsystem gets, each of which may take over when its units have failed."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions.protocol import Context, Costing, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import FAILURES
from rrap_runner.model.parameters import Real, Share, Whole, parameter, required
from rrap_runner.model.subsystem import Subsystem


@FAILURES.formula
@routine
def _and_all_bypasses(q: float, n: int, k: int, bypasses: float, works: float) -> float:
    return q * (1 - works) ** bypasses


@dataclass(frozen=True)
class Bypass(Decision):
    name: ClassVar = "bypasses"
    allowed: ClassVar = Whole(least=0)

    max_bypasses: int = parameter(1, Whole(5))
    bypass_works: float = required(Share())
    bypass_price: float = required(Real(1e6))

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        return np.tile(np.arange(self.max_bypasses + 1.0), (len(options.r), 1))

    def added_cost(self, costing: Costing) -> Floats:
        return self.bypass_price * costing.options.decided[self.name][:, None]

    def formula(self, values: Floats) -> Formula:
        return Formula(_and_all_bypasses, (values, self.bypass_works))
