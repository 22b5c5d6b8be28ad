"""The classic law with no charge for connecting the units."""

from typing import ClassVar

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.cost.classic import Classic


class PerUnit(Classic):
    name: ClassVar = "per_unit"

    def units_paid(self, counts: Ints) -> Floats:
        return counts.astype(float)
