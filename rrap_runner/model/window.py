"""The window: the part of the front that is searched and scored."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.dominance import TOLERANCE


class Window(NamedTuple):
    max_cost: float
    min_reliability: float


def within(cost: Floats, budget: float | None) -> Mask:
    return cost <= (np.inf if budget is None else budget * (1 + TOLERANCE))


def reaches(reliability: Floats, target: float | None) -> Mask:
    return reliability >= (target or 0.0) * (1 - 4e-16)
