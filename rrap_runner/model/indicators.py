"""How good a front is, measured in (log10 cost, log10 unreliability)."""

import moocore
import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.window import Window

FLOOR = 1e-300
"""Stands for a cost or an unreliability of 0, which has no logarithm."""


def log_points(cost: Floats, unreliability: Floats) -> Floats:
    return np.log10(np.maximum(np.column_stack([cost, unreliability]), FLOOR))


def corner(window: Window) -> Floats:
    point: Floats = np.log10(np.maximum([window.max_cost, 1 - window.min_reliability], FLOOR))
    return point


def hypervolume(cost: Floats, unreliability: Floats, window: Window) -> float:
    """The area that the points dominate, up to the window's corner.

    >>> hypervolume(np.array([10.0]), np.array([0.001]), Window(max_cost=1000, min_reliability=0.9))
    4.0
    """
    if not len(cost):
        return 0.0
    return float(moocore.hypervolume(log_points(cost, unreliability), ref=corner(window)))


def excess_cost(points: Floats, reference: Floats) -> Floats:
    """Each point's cost over that of the cheapest reference design as reliable, minus one.

    Both are `log_points`. The reference is interpolated, and held at its ends beyond them.
    """
    reference = reference[np.argsort(reference[:, 1])]
    excess: Floats = 10 ** (points[:, 0] - np.interp(points[:, 1], reference[:, 1], reference[:, 0])) - 1
    return excess
