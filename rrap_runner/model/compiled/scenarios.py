"""Fuzzy corners and demand levels: both are weighted scenarios over one structure."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.fuzzy.crisp import Crisp
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.system import Part, Subsystem, System


class Reading(Enum):
    """Which figure is taken from a fuzzy one."""

    EXPECTED = auto()
    LOW = auto()
    MODE = auto()
    HIGH = auto()


@dataclass(frozen=True)
class Scenarios:
    """Numbered corner by corner, and within a corner by rising demand level."""

    shape: Shape  # that gives the corners
    levels: tuple[float, ...]  # empty unless the system is multi-state
    shares: tuple[float, ...]

    @classmethod
    def of(cls, system: System, shape: Shape) -> "Scenarios":
        spreads = np.array([subsystem.stated_spread(shape) for subsystem in system.subsystems], dtype=float)
        demands = sorted(system.demand, key=lambda demand: demand.level)
        return cls(
            shape=shape if shape.offsets(spreads).any() else Crisp(),
            levels=tuple(demand.level for demand in demands),
            shares=tuple(demand.share for demand in demands) or (1.0,),
        )

    @property
    def corners(self) -> int:
        return len(self.shape.weights().expected)

    def __len__(self) -> int:
        return self.corners * len(self.shares)

    def corner_weights(self, reading: Reading) -> Floats:
        (expected, mode), alone = self.shape.weights(), np.eye(self.corners)
        readings = {Reading.EXPECTED: expected, Reading.LOW: alone[0], Reading.MODE: mode, Reading.HIGH: alone[-1]}
        return np.array(readings[reading], dtype=float)

    def weights(self, reading: Reading) -> Floats:
        return np.outer(self.corner_weights(reading), self.shares).ravel()

    def unreliabilities(self, part: Part, spread: float) -> list[float]:
        """A part's at each corner, cut at 0 and 1."""
        (offsets,), q = self.shape.offsets(np.array([spread])).tolist(), exact(part.unreliability)
        return [min(1.0, max(0.0, float(q - exact(offset)))) for offset in offsets]

    def needed(self, subsystem: Subsystem, capacity: float | None) -> list[int]:
        """At each level, how many units of one capacity have to work."""
        if not self.levels:
            return [subsystem.needed]
        most = 10**9
        return [min(most, math.ceil(exact(at) / exact(capacity))) if capacity else most for at in self.levels]


def exact(number: float) -> Fraction:
    """The decimal that was typed, so that three capacities of 0.1 meet a demand of 0.3 and no more."""
    return Fraction(repr(float(number)))
