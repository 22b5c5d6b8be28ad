"""Pareto dominance, with every column minimised, and how good a front is in (log10 cost, log10 unreliability)."""

import moocore
import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.tolerance import TOLERANCE, Window

_MAX_COLUMNS = 255  # moocore's own limit
FLOOR = 1e-300
"""This stands in for a cost or an unreliability of 0, which has no logarithm."""


def undominated(points: Floats) -> Ints:
    """Return the rows that no other dominates, and of equal ones the first. Too wide a table is kept whole."""
    points = points[:, (points != points[:1]).any(axis=0)]
    if points.shape[1] == 0:
        return np.arange(min(1, len(points)))
    if points.shape[1] == 1:
        return np.array([points.argmin()])
    if points.shape[1] > _MAX_COLUMNS:
        return np.arange(len(points))
    return np.flatnonzero(moocore.is_nondominated(points))


def undominated_but_for_rounding(points: Floats) -> Ints:
    """Return the undominated rows, where figures that differ by rounding alone count as equal.

    >>> undominated_but_for_rounding(np.array([[0.1 + 0.2, 1.0], [0.3, 2.0]])).tolist()
    [0]
    """
    order, ranks = points.argsort(axis=0), np.empty_like(points)
    rising = np.take_along_axis(points, order, axis=0)
    steps = np.diff(rising, axis=0, prepend=rising[:1]) > TOLERANCE * np.abs(rising)
    np.put_along_axis(ranks, order, steps.cumsum(axis=0), axis=0)
    return undominated(ranks)


def staircase(cost: Floats, failure: Floats) -> Ints:
    """Return the rows of the front, cheapest first, with no step that is rounding alone. It takes O(n log n).

    >>> staircase(np.array([3.0, 1.0, 2.0]), np.array([0.01, 0.1, 0.2])).tolist()
    [1, 0]
    """
    rows = undominated(np.column_stack([cost, failure]))
    rows = rows[np.argsort(cost[rows])]
    rows = rows[np.diff(failure[rows], prepend=np.inf) < -TOLERANCE * failure[rows]]
    return rows[np.diff(cost[rows], append=np.inf) > TOLERANCE * cost[rows]]


def log_points(cost: Floats, unreliability: Floats) -> Floats:
    return np.log10(np.maximum(np.column_stack([cost, unreliability]), FLOOR))


def thinned(cost: Floats, failure: Floats, most: int) -> Ints:
    """Return at most so many rows of a staircase: its ends, and those that add most to its hypervolume.

    >>> thinned(np.array([1.0, 2.0, 2.1, 4.0]), np.array([0.1, 0.01, 0.0099, 0.001]), 3).tolist()
    [0, 1, 3]
    """
    rows, (x, y) = np.arange(len(cost)), log_points(cost, failure).T
    while len(rows) > max(most, 2):
        areas = np.concatenate([[np.inf], np.diff(x[rows])[1:] * -np.diff(y[rows])[:-1], [np.inf]])
        # No two neighbours go at once, as each adds more once the other is gone.
        least = 1 + np.flatnonzero((areas[1:-1] < areas[:-2]) & (areas[1:-1] <= areas[2:]))
        rows = np.delete(rows, least[np.argsort(areas[least], kind="stable")[: 1 + (len(rows) - most) // 8]])
    return rows[-most:]


def corner(window: Window) -> Floats:
    return np.log10(np.maximum([window.max_cost, 1 - window.min_reliability], FLOOR))


def hypervolume(cost: Floats, unreliability: Floats, window: Window) -> float:
    """Return the area that the designs dominate in log space, up to the window's corner.

    >>> hypervolume(np.array([10.0]), np.array([0.001]), Window(max_cost=1000, min_reliability=0.9))
    4.0
    """
    if not len(cost):
        return 0.0
    return float(moocore.hypervolume(log_points(cost, unreliability), ref=corner(window)))


def excess_cost(points: Floats, reference: Floats) -> Floats:
    """Return each point's cost over that of the cheapest reference design as reliable, minus one.

    Both are `log_points`. The reference is interpolated, and held at its ends beyond them.
    """
    reference = reference[np.argsort(reference[:, 1])]
    return 10 ** (points[:, 0] - np.interp(points[:, 1], reference[:, 1], reference[:, 0])) - 1
