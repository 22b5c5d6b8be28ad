"""The sides of the window that a system leaves open, derived from the problem alone."""

import math
from collections.abc import Callable

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.compiled.feasibility import option_costs
from rrap_runner.model.compiled.objectives import objectives
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.cost.protocol import CostLaw


def dearest_cost(tables: Tables, r: Floats) -> float:
    """With each option at its entry of `r`, no feasible design costs more than this."""
    starts = tables.first[:-1]
    least = np.minimum.reduceat(tables.uses, starts)
    extra = tables.uses - np.repeat(least, np.diff(tables.first), axis=0)
    fits = (least.sum(axis=0) + extra <= tables.limits).all(axis=1)
    if not np.logical_or.reduceat(fits, starts).all():
        fits[:] = True  # nothing is feasible, and a derived cost must not take the blame
    return float(np.maximum.reduceat(np.where(fits, option_costs(tables, r), 0.0), starts).sum())


def derive_max_cost(tables: Tables, law: CostLaw) -> float:
    """The cost with the most units, all as reliable as the law thinks is worth looking at."""
    if not tables.searched.any():
        return dearest_cost(tables, tables.r_high)
    r = law.dear_r(tables.top(), tables.r_low, tables.r_high)
    return _rounded(dearest_cost(tables, np.clip(r, tables.r_low, tables.r_high)), 2, math.ceil)


def derive_min_reliability(tables: Tables, choice: Ints, max_cost: float) -> float:
    """0.5, unless the plain design `choice` does not get well above that within `max_cost`."""
    if not tables.searched.any():
        return 0.0
    top = tables.top()[choice]
    far, near = top - tables.r_low[choice], top - tables.r_high[choice]
    r = top[:, None] - np.geomspace(far, near, 64, axis=1)
    r = np.clip(r, tables.r_low[choice, None], tables.r_high[choice, None])
    cost, _, reliability = objectives(tables, np.broadcast_to(choice[:, None], r.shape), r)
    reached = reliability[cost <= max_cost].max(initial=0.0)
    return 0.5 if reached >= 0.6 else _rounded(reached / 2, 1, math.floor)


def _rounded(number: float, digits: int, direction: Callable[[float], int]) -> float:
    if number < 1e-300:
        return 0.0
    exponent = math.floor(math.log10(number)) - digits + 1
    return float(f"{direction(number / 10.0**exponent)}e{exponent}")
