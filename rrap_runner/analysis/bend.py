"""The knee of a front, and whether the front bends there of itself."""

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.arrays import Floats

_STRAIGHT = 0.02  # of a stretch's nines: no row lies further above the line between its ends
_FEWEST = 4  # rows, to tell


def knee(cost: Floats, unreliability: Floats) -> int:
    """The row that lies farthest above the line between the front's ends, in cost and nines.

    Up to it, money buys more nines than it does on average, and beyond it fewer. A front with no row above
    that line has no such point, and gives the row nearest its middle.

    >>> knee(np.array([1.0, 2, 3, 10]), np.array([0.1, 0.01, 0.001, 0.0005]))
    2
    """
    if len(cost) < 3:
        return 0
    x, y = _scaled(cost, unreliability)
    return int((y - x).argmax() if (y - x).max() > 1e-9 else np.abs(x + y - 1).argmin())


def steady_cost_of_a_nine(cost: Floats, unreliability: Floats) -> float | None:
    """If each costs about the same, all along these rows.

    >>> steady_cost_of_a_nine(np.array([5.0, 10, 15, 20]), np.array([0.1, 0.01, 0.001, 0.0001]))
    5.0
    """
    if len(cost) < _FEWEST or not unreliability[-1]:
        return None
    x, y = _scaled(cost, unreliability)
    first, last = nines(unreliability[[0, -1]])
    return float((cost[-1] - cost[0]) / (last - first)) if (y - x).max() < _STRAIGHT and last > first else None


def _scaled(cost: Floats, unreliability: Floats) -> list[Floats]:
    return [(each - each[0]) / (each[-1] - each[0] or 1.0) for each in (cost, nines(unreliability))]
