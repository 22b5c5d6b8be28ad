"""How often a unit stops, if it is renewed at a failure or else at the age T.

With R = R(T), and M the integral of R up to T, a running hour has (1 - R) / M failures and R / M replacements.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.lives import Weibull
from rrap_runner.model.subsystem_model import UnitFigures


class Stops(NamedTuple):
    """The rates of a unit in service, by the hour, as [option, corner]."""

    failures: Floats
    replacements: Floats


def stops_of(unit: UnitFigures, ages: Floats) -> Stops:
    """Return the rates of a repaired unit at each age of replacement. A fuzzy figure stretches its life."""
    unplanned = np.broadcast_to(unit.exposure / unit.mttr, (len(ages), len(unit.mttr)))
    if not (planned := np.isfinite(ages)[:, None]).any():
        return Stops(unplanned, np.zeros(unplanned.shape))
    life, duty = unit.part.stated_life or Weibull(), unit.part.duty_cycle
    cycle = np.where(planned, ages[:, None], 1.0) / duty  # the time in service that takes it to that age
    age = cycle * unplanned * life.mean  # on the scale of the stated life
    with np.errstate(divide="ignore"):
        hazard, lasts = life.hazard(age), cycle * life.share_survived(age)
    failures = np.where(planned & (life.shape != 1), -np.expm1(-hazard) / lasts, unplanned)
    return Stops(failures, np.where(planned, np.exp(-hazard) / lasts, 0.0))
