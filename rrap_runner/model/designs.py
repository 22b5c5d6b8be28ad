"""Designs in the engineer's terms, apart from any solver's encoding."""

from typing import NamedTuple, TypeAlias

from rrap_runner.arrays import Floats, Ints


class Allocation(NamedTuple):
    """What one subsystem gets in each of several designs."""

    units: Ints  # [design, part]; one column for a searched component
    r: Floats  # [design]; NaN for catalogue parts
    spread: Floats  # [design]; NaN stands for the subsystem's stated spread


Designs: TypeAlias = tuple[Allocation, ...]
"""One allocation per subsystem, in the system's order."""
