"""How many units have to work, where a subsystem's arrangements differ in that, as 1oo2 and 2oo3 do."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.protocol import Context, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Whole
from rrap_runner.model.subsystem import Subsystem


@dataclass(frozen=True)
class Needed(Decision):
    name: ClassVar = "needed"
    allowed: ClassVar = Whole()
    arranges: ClassVar = True

    def applies_to(self, subsystem: Subsystem) -> bool:
        return any(each.needed != subsystem.needed for each in subsystem.arrangements)

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        values = sorted({each.needed for each in subsystem.arrangements})
        return np.where(options.units.any(axis=1, keepdims=True), values, values[0]).astype(float)

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f" ({value:g} needed)"
