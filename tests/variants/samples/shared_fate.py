"""A redundancy model: active units in parallel, which a shock may fail all at once."""

from dataclasses import dataclass
from typing import ClassVar

from rrap_runner.arrays import Floats
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.formulas import FAILURES
from rrap_runner.model.parameters import Share, required
from rrap_runner.model.redundancy.protocol import Redundancy


@FAILURES.formula
@routine
def _shock_or_all(q: float, n: int, k: int, shock: float) -> float:
    return shock + (1 - shock) * q**n


@dataclass(frozen=True)
class SharedFate(Redundancy):
    name: ClassVar = "shared_fate"
    label: ClassVar = "shared fate"
    independent: ClassVar = False

    shock: float = required(Share())

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        return Formula(_shock_or_all, (self.shock,))
