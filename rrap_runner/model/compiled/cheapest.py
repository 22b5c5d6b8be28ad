"""Where repairs cost money, a poor unit is dear. Below the r of least cost, a design is beaten in both objectives."""

import numpy as np

from rrap_runner.model.compiled.feasibility import option_costs
from rrap_runner.model.compiled.tables import Tables

_POINTS, _ROUNDS = 17, 9  # of a scan over ln(top - r), which each round narrows eightfold


def from_least_cost(tables: Tables) -> Tables:
    """With each option's range of r starting there, as searches take it that cost is least at `r_low`."""
    if not tables.repair_price.any():
        return tables
    repaired, top = tables.repair_price.any(axis=1).repeat(np.diff(tables.first)), tables.top()
    options, least = np.arange(len(top)), tables.r_low
    near, far = np.zeros(len(top)), np.log((top - tables.r_high) / (top - least)) * repaired
    for _ in range(_ROUNDS):
        shifts = np.linspace(near, far, _POINTS)
        r = np.clip(least - (top - least) * np.expm1(shifts), least, tables.r_high)
        best = np.argmin([option_costs(tables, each) for each in r], axis=0)
        near, far = (shifts[np.clip(best + side, 0, _POINTS - 1), options] for side in (-1, 1))
    return tables._replace(r_low=r[best, options])
