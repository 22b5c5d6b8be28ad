"""Fuzzy corners and demand levels: both are weighted scenarios over one structure."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.system import Fuzziness, Subsystem, System

EXPECTED = (0.25, 0.5, 0.25)
"""The weights of a triangle's low corner, mode and high corner in its expected value."""
LOW, MODE, HIGH = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
Weights = tuple[float, float, float]

SPREAD_STEPS = 33
"""How many spreads, in equal ratios, a subsystem chooses from under a priced tolerance."""


@dataclass(frozen=True)
class Scenarios:
    """Numbered corner by corner, and within a corner by rising demand level."""

    corners: tuple[float, ...]  # multiples of the spread: -1, 0 and 1, or only 0 for a crisp problem
    levels: tuple[float, ...]  # empty unless the system is multi-state
    shares: tuple[float, ...]

    @classmethod
    def of(cls, system: System, fuzziness: Fuzziness) -> "Scenarios":
        fuzzy = any(stated_spread(subsystem, fuzziness) > 0 for subsystem in system.subsystems)
        demands = sorted(system.demand, key=lambda demand: demand.level)
        return cls(
            corners=(-1.0, 0.0, 1.0) if fuzzy else (0.0,),
            levels=tuple(demand.level for demand in demands),
            shares=tuple(demand.share for demand in demands) or (1.0,),
        )

    def __len__(self) -> int:
        return len(self.corners) * len(self.shares)

    def corner_weights(self, weights: Weights) -> Floats:
        return np.array(weights) if len(self.corners) > 1 else np.ones(1)

    def weights(self, weights: Weights) -> Floats:
        return np.outer(self.corner_weights(weights), self.shares).ravel()

    def needed(self, subsystem: Subsystem, capacity: float | None) -> list[int]:
        """At each level, how many units of one capacity have to work."""
        if not self.levels:
            return [subsystem.needed]
        most = 10**9
        return [min(most, math.ceil(exact(at) / exact(capacity))) if capacity else most for at in self.levels]


def exact(number: float) -> Fraction:
    """The decimal that was typed, so that three capacities of 0.1 meet a demand of 0.3 and no more."""
    return Fraction(repr(float(number)))


def stated_spread(subsystem: Subsystem, fuzziness: Fuzziness) -> float:
    return fuzziness.spread if subsystem.spread is None else subsystem.spread


def spreads_on_offer(subsystem: Subsystem, fuzziness: Fuzziness) -> Floats:
    """Widest, and so cheapest, first."""
    widest = stated_spread(subsystem, fuzziness)
    if fuzziness.min_spread is None or fuzziness.min_spread >= widest:
        return np.array([widest])
    return np.geomspace(widest, fuzziness.min_spread, SPREAD_STEPS)
