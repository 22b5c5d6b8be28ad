"""Fuzzy corners and demand levels: both are weighted scenarios over one structure.

A **corner** has every fuzzy figure at one position, as `fuzzy/figure.py` counts them. Reliability and cost each rise
with it: at the last corner, units are at their most reliable for the one, and at their dearest for the other.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.figure import HIGH, LOW, MODE
from rrap_runner.model.system import Subsystem, System

Quadrature: TypeAlias = Mapping[float, float]
"""An expected value, as a weight for each of some positions."""

Position: TypeAlias = float | None
"""Which figure is taken from a fuzzy one: that at a position, or the expected one."""

EXPECTED = None
AT_MODE: Quadrature = {MODE: 1.0}


@dataclass(frozen=True)
class Scenarios:
    """Numbered corner by corner, and within a corner by rising demand level."""

    positions: tuple[float, ...]  # of the corners, rising: the mode alone, or with both ends and any others
    cost_rule: Quadrature
    failure_rule: Quadrature
    levels: tuple[float, ...]  # empty unless the system is multi-state
    shares: tuple[float, ...]
    mirrored: bool  # each corner has its opposite, where the kernel takes a searched unit's repairs

    @classmethod
    def crisp(cls, system: System) -> "Scenarios":
        demands = sorted(system.demand, key=lambda demand: demand.level)
        levels, shares = tuple(each.level for each in demands), tuple(each.share for each in demands)
        mirrored = bool(system.life_cycle) and any(each.component for each in system.subsystems)
        return cls((MODE,), AT_MODE, AT_MODE, levels, shares or (1.0,), mirrored)

    def under(self, cost_rule: Quadrature, failure_rule: Quadrature) -> "Scenarios":
        ruled = replace(self, positions=(), cost_rule=cost_rule, failure_rule=failure_rule)
        return ruled.including([*cost_rule, *failure_rule])

    def for_reading(self) -> "Scenarios":
        """With the fewest corners that fuzzy figures can have."""
        return self.under(AT_MODE, AT_MODE)

    def including(self, positions: Iterable[float]) -> "Scenarios":
        """With more corners, which have no weight in the expected values."""
        every = {LOW, MODE, HIGH, *self.positions, *positions}
        return replace(self, positions=tuple(sorted(every | {-each for each in every if self.mirrored})))

    @property
    def corners(self) -> int:
        return len(self.positions)

    @property
    def is_crisp(self) -> bool:
        return self.corners == 1

    def __len__(self) -> int:
        return self.corners * len(self.shares)

    def cost_weights(self, reading: Position = EXPECTED) -> Floats:
        """By corner."""
        return self._weights(self.cost_rule, reading)

    def weights(self, reading: Position = EXPECTED) -> Floats:
        """By scenario, of the unreliability."""
        return np.outer(self._weights(self.failure_rule, reading), self.shares).ravel()

    def _weights(self, expected: Quadrature, reading: Position) -> Floats:
        weights = np.zeros(self.corners)
        for position, weight in (expected if reading is None or self.is_crisp else {reading: 1.0}).items():
            weights[self.positions.index(position)] = weight
        return weights

    def needed(self, subsystem: Subsystem, capacity: float | None) -> list[int]:
        """At each level, how many units of one capacity have to work."""
        if not self.levels:
            return [subsystem.needed]
        most = 10**9
        return [min(most, math.ceil(exact(at) / exact(capacity))) if capacity else most for at in self.levels]


def exact(number: float) -> Fraction:
    """The decimal that was typed, so that three capacities of 0.1 meet a demand of 0.3 and no more."""
    return Fraction(repr(float(number)))
