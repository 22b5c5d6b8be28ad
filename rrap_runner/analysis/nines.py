"""Reliability in nines, which are -log10 of the unreliability, and a short number that is safe to type as a budget."""

import math
from decimal import ROUND_CEILING, Context

import numpy as np

from rrap_runner.arrays import Floats


def nines(unreliability: Floats, perfect: float | None = None) -> Floats:
    """Count the nines. A design that cannot fail gets `perfect`, by default a whole number above all the others."""
    with np.errstate(divide="ignore", invalid="ignore"):
        counted: Floats = 0.0 - np.log10(unreliability)
    if perfect is None:
        perfect = math.ceil(counted[np.isfinite(counted)].max(initial=0.0) + 0.5)
    return np.where(unreliability == 0, perfect, counted)


def budget_for(cost: float) -> str:
    """Return a short number that, typed as a budget, covers `cost`."""
    return f"{float(Context(6, ROUND_CEILING).create_decimal(f'{cost:.13g}')):.12g}"
