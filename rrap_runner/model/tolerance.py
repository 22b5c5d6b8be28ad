"""When a figure meets a limit but for rounding, and the window of designs that two such limits make."""

from typing import NamedTuple, TypeVar

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask

Figure = TypeVar("Figure", float, Floats)

TOLERANCE = 1e-12
"""Sums that differ by less than this share differ by rounding alone."""

RANGE_TOLERANCE = 1e-15
"""By this much, a reliability or a spread may pass the end of its range."""

_AGREEMENT = 0.02
_LAST_BITS = 4e-16  # a target of many nines has no digits to spare


def upper_edge(limit: Figure) -> Figure:
    """Return the highest cost or use that is within `limit`."""
    return limit * (1 + TOLERANCE)


def lower_edge(target: float) -> float:
    """Return the lowest reliability that reaches `target`."""
    return target * (1 - _LAST_BITS)


def within(cost: Floats, budget: float | None) -> Mask:
    return cost <= (np.inf if budget is None else upper_edge(budget))


def reaches(reliability: Floats, target: float | None) -> Mask:
    return reliability >= lower_edge(target or 0.0)


class Window(NamedTuple):
    """The part of the front that is searched and scored."""

    max_cost: float
    min_reliability: float

    def rows_within(self, cost: Floats, reliability: Floats) -> Ints:
        return np.flatnonzero(within(cost, self.max_cost) & reaches(reliability, self.min_reliability))


def outside(values: Floats, low: Floats | float, high: Floats | float) -> list[int]:
    """Return the rows at which a reliability or a spread is out of its range."""
    return np.flatnonzero(~((values >= low - RANGE_TOLERANCE) & (values <= high + RANGE_TOLERANCE))).tolist()


def agree(stated: float, computed: float, rounding: float) -> bool:
    """Tell whether two figures for one thing agree, as far as data sheets round them."""
    return abs(stated - computed) <= max(_AGREEMENT * computed, rounding)
