"""Reliability in nines, which are -log10 of the unreliability, and short numbers that are safe to type as a goal."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.text import decimals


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


def target_for(reliability: float) -> str:
    """Return a short number that, typed as a target, `reliability` reaches."""
    digits = min(15, decimals(1 - reliability) or 15)
    return f"{float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(float(reliability))))):.15g}"


def ceiling_of(unreliability: float) -> str:
    """Return a short reliability that is no lower than 1 - `unreliability`.

    >>> ceiling_of(0.000123456)
    '0.99987655'
    """
    step = Decimal(10) ** -min(15, decimals(unreliability))
    return f"{float((1 - Decimal(repr(unreliability))).quantize(step, ROUND_CEILING)):.15g}"
