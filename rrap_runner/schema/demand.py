"""Builds a system's levels of demand, from stated levels or from loads that last equally long."""

import math
from collections import Counter
from decimal import Decimal

from rrap_runner.model.system import Demand, System
from rrap_runner.schema.demand_sections import DemandSchema, LoadsSchema
from rrap_runner.schema.part import require_sum_of_one
from rrap_runner.schema.system import SystemSchema
from rrap_runner.schema.units import Amounts
from rrap_runner.values.messages import refusing

_YEARS_OF_HOURS = range(8736, 8784 + 1)  # from 52 weeks to a leap year


def build_demand(schema: SystemSchema, amounts: Amounts, source: str) -> tuple[Demand, ...]:
    """Return the levels of demand in the unit of the capacities. Raise InputError if they are not valid."""
    with refusing(source, "demand"):
        if isinstance(schema.demand, LoadsSchema):
            return _of_loads(schema.demand.loads, amounts.load_factor(schema.demand))
        return _of_levels(schema.demand, amounts) if schema.demand else ()


def hours_a_year(schema: SystemSchema) -> int:
    """Return the number of loads if they are a year of hours, and otherwise the usual hours of a year."""
    loads = len(schema.demand.loads) if isinstance(schema.demand, LoadsSchema) else 0
    return loads if loads in _YEARS_OF_HOURS else System.hours_a_year


def _of_loads(loads: list[float], factor: Decimal) -> tuple[Demand, ...]:
    """Merge equal loads into one level each, from the lowest to the highest."""
    # In floats, 0.56 times 2850 is above 1596, and a capacity of 1596 would fall short of it.
    times = Counter(float(Decimal(repr(load)) * factor) for load in loads)
    return tuple(Demand(level, times[level] / len(loads)) for level in sorted(times))


def _of_levels(levels: list[DemandSchema], amounts: Amounts) -> tuple[Demand, ...]:
    shares = [level.share for level in levels if level.share is not None]
    durations = [level.duration for level in levels if level.duration is not None]
    weights = shares or durations or [1.0]
    if (shares and durations) or len(weights) != len(levels) or not any(weights):
        raise ValueError("give every level a share, or every level a duration, not all of them 0.")
    if shares:
        require_sum_of_one(shares, "shares", "Correct them, or give each level a duration instead.")
    total = math.fsum(weights)
    return tuple(Demand(amounts.demand(x.level), weight / total) for x, weight in zip(levels, weights, strict=True))
