"""The age at which a unit that still works is replaced. `maintenance/renewal.py` works out what that does."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.protocol import Context, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Several, Time, required
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.text import is_missing, period


@dataclass(frozen=True)
class Replacement(Decision):
    name: ClassVar = "replace_after"
    allowed: ClassVar = Time(never=True)
    arranges: ClassVar = True

    replace_after: tuple[float, ...] = required(
        Several(allowed), "The age of replacement: the running time after which a unit that still works is renewed."
    )

    @classmethod
    def suits(cls, subsystem: Subsystem) -> bool:
        return any(part.wears_out for part in subsystem.parts)

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if subsystem.component or subsystem.mixing:
            fix = "List catalogue parts with a weibull life" if subsystem.component else "Set mixing: false"
            yield f"replace_after is defined only for catalogue units of one kind. {fix}, or remove replace_after."
        if subsystem.own_share < 1 or (subsystem.has_trains and subsystem.beta):
            across = "subsystems" if subsystem.own_share < 1 else "trains"
            yield f"replace_after is not defined under a beta factor across {across}. Remove one of the two."

    def is_required(self, subsystem: Subsystem) -> bool:
        return len(self.replace_after) > 1 and math.inf not in self.replace_after

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        """Put the highest age first. Of equal options the first is kept, and a design that states none gets it."""
        return np.tile(sorted(self.replace_after, reverse=True), (len(options.r), 1))

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return "" if is_missing(value) else f" replaced after {period(value)}"

    @classmethod
    def in_words(cls, value: float) -> str:
        return "never" if is_missing(value) else period(value)
