"""How many of a subsystem's units run at the lowest demand, while the others stand by.

The redundancy model says which numbers are on offer, and its formula reads the one that is chosen.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.protocol import Context, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Whole
from rrap_runner.model.subsystem import Subsystem


@dataclass(frozen=True)
class Running(Decision):
    name: ClassVar = "running"
    allowed: ClassVar = Whole(least=0)

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        fewest = np.maximum(subsystem.kept_running(context.levels, options.units), options.value(Needed.name, 0))
        return subsystem.redundancy.running(options.counts, fewest).astype(float)

    def searched(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        """Offer only the fewest running units if the switch cannot fail, as they are then the best in every way."""
        offered, spares = self.offered(context, subsystem, options), subsystem.redundancy.spares()
        return offered[:, :1] if spares and spares.switch == 1 else offered

    def has_column(self, subsystem: Subsystem) -> bool:
        return subsystem.redundancy.chooses

    def instead(self, offered: str) -> str:
        return f"but its strategies have {offered} running"

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f", {value:g} on" if has_spares else ""
