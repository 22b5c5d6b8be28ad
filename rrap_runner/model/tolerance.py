"""When a figure meets a limit but for rounding, and the window of designs that two such limits make."""

from typing import NamedTuple, TypeVar

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask

Figure = TypeVar("Figure", float, Floats)

TOLERANCE = 1e-12
"""Sums that differ by less than this share differ by rounding alone."""

RANGE_TOLERANCE = 1e-15
"""By this much, a reliability or a spread may pass the end of its range."""

_LAST_BITS = 4e-16  # a target of many nines has no digits to spare


def upper_edge(limit: Figure) -> Figure:
    """The highest cost or use that is within `limit`."""
    return limit * (1 + TOLERANCE)


def lower_edge(target: float) -> float:
    """The lowest reliability that reaches `target`."""
    return target * (1 - _LAST_BITS)


def within(cost: Floats, budget: float | None) -> Mask:
    return cost <= (np.inf if budget is None else upper_edge(budget))


def reaches(reliability: Floats, target: float | None) -> Mask:
    return reliability >= lower_edge(target or 0.0)


class Window(NamedTuple):
    max_cost: float
    min_reliability: float

    def rows_within(self, cost: Floats, reliability: Floats) -> Ints:
        return np.flatnonzero(within(cost, self.max_cost) & reaches(reliability, self.min_reliability))
