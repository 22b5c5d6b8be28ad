"""A fuzzy number is a trapezoid (a, b, c, d). It is a triangle if b = c, and an interval if a = b and c = d.

A **position** runs through it: -1 at a, -1/2 at b, 0 at the mode, 1/2 at c and 1 at d. The cut at level h lies between
the positions -(1 - h/2) and 1 - h/2. So the value at -g is the one that is reached with the credibility g.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats

LOW, MODE, HIGH = -1.0, 0.0, 1.0
CORE = 0.5
WORKING = ("reliability", "availability")


def at(corners: Floats | Sequence[float], positions: Floats | Sequence[float]) -> Floats:
    """Interpolate fuzzy numbers [..., corner] to [..., position]. Corners and flat parts come out exactly.

    >>> at([10, 20, 30, 70], [LOW, -0.9, MODE, CORE, 0.75]).tolist()
    [10.0, 12.0, 25.0, 30.0, 50.0]
    """
    stacked: Floats = np.asarray(corners, dtype=float)
    a, b, c, d = (stacked[..., corner, None] for corner in range(4))
    places: Floats = np.asarray(positions, dtype=float)
    below, distance = places < 0, np.abs(places)
    inner, outer = np.where(below, b, c), np.where(below, a, d)
    on_slope = np.where(distance == HIGH, outer, inner + (2 * distance - 1) * (outer - inner))
    return np.where(distance < CORE, (b + c) / 2 + places * (c - b), on_slope)


def position_of(level: Floats) -> Floats:
    """Return the position of the upper end of the cut at this level."""
    return HIGH - level / 2


class FuzzyFigure(NamedTuple):
    """A fuzzy figure of a part. A reliability or availability is stored as its complement, which has the digits."""

    key: str  # that it was stated under
    corners: tuple[float, float, float, float]  # from the worst to the best

    @property
    def is_chance(self) -> bool:
        return self.key.endswith("ability")

    @property
    def stated(self) -> list[float]:
        """Its corners as they were given, rising."""
        return sorted(1 - each if self.key in WORKING else each for each in self.corners)


class FuzzyFigures(NamedTuple):
    """The figures of a part that are fuzzy. The part itself has their modes."""

    failure: FuzzyFigure | None = None  # takes the place of a spread
    mttr: FuzzyFigure | None = None
    price: FuzzyFigure | None = None
