"""What is paid beside a unit's list price: quantity discounts, and the costs that come after the purchase."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Discount:
    """Price factors by quantity: `factors[i]` holds up to `up_to[i]` units, and the last one above."""

    up_to: tuple[int, ...] = ()
    factors: tuple[float, ...] = (1.0,)
    incremental: bool = False

    def factor(self, counts: Ints) -> Floats:
        """Return d(n): the factor of the tier that n falls in or, if incremental, the mean over the n units.

        >>> Discount(up_to=(2,), factors=(1, 0.5), incremental=True).factor(np.array([2, 4])).tolist()
        [1.0, 0.75]
        """
        factors = np.array(self.factors, dtype=float)
        if not self.incremental:
            return factors[np.searchsorted(self.up_to, counts)]
        edges = np.array([0, *self.up_to, np.inf])
        distinct, among = np.unique(np.maximum(counts, 1), return_inverse=True)
        mean: Floats = (np.diff(np.minimum(distinct[:, None], edges)) * factors).sum(axis=1) / distinct
        return mean[among].reshape(np.shape(counts))


class Service(NamedTuple):
    """What it takes to keep one unit."""

    mttr: float | None = None
    repair_cost: float = 0.0
    running_cost: float = 0.0  # by the year, whether it runs or stands by

    @property
    def cost_while_repaired(self) -> float:
        """What an hour of repair costs."""
        return self.repair_cost / self.mttr if self.mttr else 0.0


@dataclass(frozen=True)
class LifeCycle:
    years: float
    interest: float = 0.0  # by the year
    downtime_cost: float = 0.0  # by the hour

    @property
    def hours(self) -> float:
        """What a cost of 1 in every hour is worth today.

        >>> LifeCycle(10).hours, round(LifeCycle(10, 0.07).hours)
        (87600, 63656)
        """
        rate = math.log1p(self.interest)
        return HOURS_PER_YEAR * (-math.expm1(-rate * self.years) / rate if rate else self.years)

    @property
    def downtime_worth(self) -> float:
        """The cost of being down throughout. The life-cycle cost adds this times the unavailability."""
        return self.hours * self.downtime_cost
