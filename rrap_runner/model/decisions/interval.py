"""How often a subsystem gets a proof test, which finds its hidden failures. The measure `pfd` reads it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.protocol import Context, Costing, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Several, Share, Time, parameter, required
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Subsystem
from rrap_runner.text import period


@dataclass(frozen=True)
class Interval(Decision):
    name: ClassVar = "test_interval"
    allowed: ClassVar = Time()
    arranges: ClassVar = True

    test_interval: tuple[float, ...] = required(Several(allowed), "The time between proof tests.")
    test_coverage: float = parameter(1.0, Share(), "The share of the hidden failures that a proof test finds.")
    overhaul_interval: float = parameter(math.inf, allowed, "The time between overhauls, which find all failures.")

    @classmethod
    def suits(cls, subsystem: Subsystem) -> bool:
        return bool(subsystem.component) or any(part.life for part in subsystem.parts)

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if self.test_coverage < 1 and self.overhaul_interval == math.inf:
            yield (
                f"a test_coverage of {self.test_coverage:g} leaves failures that only an overhaul finds. Give the "
                "overhaul_interval, which may be the life of the plant."
            )
        if max(self.test_interval) > self.overhaul_interval:
            yield (
                f"a test_interval of {period(max(self.test_interval))} is longer than the overhaul_interval of "
                f"{period(self.overhaul_interval)}. Correct one of them."
            )

    def is_required(self, subsystem: Subsystem) -> bool:
        return len(self.test_interval) > 1

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        return np.tile(sorted(self.test_interval, reverse=True), (len(options.r), 1))

    def yearly_cost(self, costing: Costing) -> Floats:
        costs = [kind.service.figure("test_cost") for kind in costing.subsystem.kinds]
        tests = HOURS_PER_YEAR / costing.options.decided[self.name][:, None]
        yearly: Floats = (costing.options.installed * costs).sum(axis=1, keepdims=True) * tests
        return yearly

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f" tested every {period(value).removeprefix('1 ')}"

    @classmethod
    def in_words(cls, value: float) -> str:
        return period(value)
