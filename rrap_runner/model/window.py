"""The window: the part of the front that is searched and scored."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.tolerance import reaches, within


class Window(NamedTuple):
    max_cost: float
    min_reliability: float

    def rows_within(self, cost: Floats, reliability: Floats) -> Ints:
        return np.flatnonzero(within(cost, self.max_cost) & reaches(reliability, self.min_reliability))
