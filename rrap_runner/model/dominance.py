"""Pareto dominance, with every column minimised."""

import moocore
import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.tolerance import TOLERANCE

MAX_COLUMNS = 255  # moocore's own limit


def undominated(points: Floats) -> Ints:
    """The rows that no other row beats, and the first of equal ones. Too wide a table is kept whole."""
    points = points[:, (points != points[:1]).any(axis=0)]
    if points.shape[1] == 0:
        return np.arange(min(1, len(points)))
    if points.shape[1] == 1:
        return np.array([points.argmin()])
    if points.shape[1] > MAX_COLUMNS:
        return np.arange(len(points))
    return np.flatnonzero(moocore.is_nondominated(points))


def undominated_but_for_rounding(points: Floats) -> Ints:
    """The same, where figures that differ by rounding alone count as equal.

    >>> undominated_but_for_rounding(np.array([[0.1 + 0.2, 1.0], [0.3, 2.0]])).tolist()
    [0]
    """
    order, ranks = points.argsort(axis=0), np.empty_like(points)
    rising = np.take_along_axis(points, order, axis=0)
    steps = np.diff(rising, axis=0, prepend=rising[:1]) > TOLERANCE * np.abs(rising)
    np.put_along_axis(ranks, order, steps.cumsum(axis=0), axis=0)
    return undominated(ranks)


def staircase(cost: Floats, failure: Floats) -> Ints:
    """The front of two objectives, cheapest first, with no step that is rounding alone. O(n log n).

    >>> staircase(np.array([3.0, 1.0, 2.0]), np.array([0.01, 0.1, 0.2])).tolist()
    [1, 0]
    """
    rows = undominated(np.column_stack([cost, failure]))
    rows = rows[np.argsort(cost[rows])]
    rows = rows[np.diff(failure[rows], prepend=np.inf) < -TOLERANCE * failure[rows]]
    return rows[np.diff(cost[rows], append=np.inf) > TOLERANCE * cost[rows]]
