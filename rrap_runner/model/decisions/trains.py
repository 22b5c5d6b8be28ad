"""How many like trains a subsystem has, of which one has to work. Its count is that of each train.

`subsystem_model.InTrains` and each measure's formula read it, and `Allocation.installed` is what is bought and used.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.protocol import Context, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Whole
from rrap_runner.model.subsystem import Subsystem


@dataclass(frozen=True)
class Trains(Decision):
    name: ClassVar = "trains"
    allowed: ClassVar = Whole(least=0)
    arranges: ClassVar = True

    def applies_to(self, subsystem: Subsystem) -> bool:
        return bool(subsystem.trains)

    def is_required(self, subsystem: Subsystem) -> bool:
        return len(subsystem.trains) > 1

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        return np.outer(options.units.any(axis=1), subsystem.trains).astype(float)

    def violations(self, context: Context, subsystem: Subsystem, designs: Allocation) -> Iterator[tuple[int, str]]:
        return (each for each in super().violations(context, subsystem, designs) if designs.counts[each[0]])

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f" in each of {value:g} trains" if value > 1 else ""
