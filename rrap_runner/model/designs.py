"""Designs in the engineer's terms, apart from any solver's encoding."""

from typing import NamedTuple, TypeAlias

from rrap_runner.arrays import Floats, Ints, Mask


class Allocation(NamedTuple):
    """What one subsystem gets in each of several designs."""

    units: Ints  # [design, part]; one column for a searched component
    r: Floats  # [design]; NaN for catalogue parts
    spread: Floats  # [design]; NaN stands for the subsystem's stated spread
    running: Ints  # [design]; used only where the subsystem chooses it

    def take(self, rows: Ints | Mask) -> "Allocation":
        return Allocation._make(column[rows] for column in self)


Designs: TypeAlias = tuple[Allocation, ...]
"""One allocation per subsystem, in the system's order."""
