"""A few round reliabilities and budgets that several fronts share."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

_TARGETS, _BUDGETS, _ENOUGH = 4, 3, 3
_LEADS = ((100,), (100, 500), (100, 200, 500), range(100, 1000, 100), range(100, 1000, 10), range(100, 1000))
_MOST_NINES = 1e-9  # beyond them, a target is of no one's interest
_FREE = 1e-3  # of the top of a range that starts at 0: from there on, values are looked for


class Reach(NamedTuple):
    """Of a front."""

    least_cost: float
    most_cost: float
    least_failure: float
    most_failure: float


def shared_targets(fronts: Sequence[Reach]) -> list[float]:
    """Rising. Each front reaches them. If some lie wholly above the others, they meet a target with ease."""
    least, tops = max(_MOST_NINES, *(each.least_failure for each in fronts)), [each.most_failure for each in fronts]
    failures = round_between(least, min(*tops, 0.9), _TARGETS) or round_between(least, min(max(tops), 0.9), _TARGETS)
    return [float(1 - Decimal(repr(each))) for each in reversed(failures)]


def shared_budgets(fronts: Sequence[Reach]) -> list[float]:
    """Rising. Each buys a design of every front."""
    tops = [each.most_cost for each in fronts]
    least = max(each.least_cost for each in fronts) or _FREE * max(tops)
    return round_between(least, min(tops), _BUDGETS) or round_between(least, max(tops), _BUDGETS)


def round_between(low: float, high: float, most: int) -> list[float]:
    """The roundest numbers that there are enough of, rising in about equal ratios.

    >>> round_between(6e-5, 0.5, 4), round_between(34, 130, 3), round_between(7, 7, 3)
    ([0.0001, 0.001, 0.01, 0.1], [40.0, 60.0, 100.0], [])
    """
    if not 0 < low < high:
        return []
    powers, found = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1), []
    for leads in _LEADS:
        found = [each for power in powers for lead in leads if low <= (each := float(f"{lead}e{power - 2}")) <= high]
        if len(found) >= _ENOUGH:
            break
    if len(found) <= most:
        return found
    nearest = np.abs(np.log(np.geomspace(found[0], found[-1], most)[:, None] / found)).round(9).argmin(axis=1)
    return [found[at] for at in dict.fromkeys(nearest.tolist())]
