"""Costs that come after the purchase, at their present worth."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rrap_runner.model.measure import HOURS_PER_YEAR


class Service(NamedTuple):
    """What it takes to keep one unit."""

    mttr: float | None = None
    repair_cost: float = 0.0
    running_cost: float = 0.0  # by the year, whether it runs or stands by

    @property
    def cost_while_repaired(self) -> float:
        """By the hour."""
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
        """Of being down throughout. Times the unavailability, it is what the life-cycle cost adds to the cost."""
        return self.hours * self.downtime_cost
