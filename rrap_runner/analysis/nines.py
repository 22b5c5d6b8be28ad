"""Reliability in nines, -log10 of the unreliability: 0.999 is 3. And how many digits of a reliability matter."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from rrap_runner.arrays import Floats


def nines(unreliability: Floats, perfect: float | None = None) -> Floats:
    """A design that cannot fail gets `perfect`: by default the next whole nine but a half above all the others."""
    with np.errstate(divide="ignore", invalid="ignore"):
        counted: Floats = 0.0 - np.log10(unreliability)
    if perfect is None:
        perfect = math.ceil(counted[np.isfinite(counted)].max(initial=0.0) + 0.5)
    return np.where(unreliability == 0, perfect, counted)


def decimals(unreliability: float) -> int:
    """The decimal places at which a reliability shows five digits of its unreliability."""
    return 4 + max(1, math.ceil(-math.log10(unreliability) - 1e-9)) if unreliability > 0 else 0


def budget_for(cost: float) -> str:
    """A short number that, typed as a budget, covers `cost`."""
    return f"{float(Context(6, ROUND_CEILING).create_decimal(f'{cost:.13g}')):.12g}"


def target_for(reliability: float) -> str:
    """A short number that, typed as a target, `reliability` reaches."""
    digits = min(15, decimals(1 - reliability) or 15)
    return f"{float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(float(reliability))))):.15g}"


def ceiling_of(unreliability: float) -> str:
    """A short reliability that is no lower than this one's.

    >>> ceiling_of(0.000123456)
    '0.99987655'
    """
    step = Decimal(10) ** -min(15, decimals(unreliability))
    return f"{float((1 - Decimal(repr(unreliability))).quantize(step, ROUND_CEILING)):.15g}"
