"""This module has small loops over arrays, and `log` and `exp` in plain arithmetic, good to 15 digits.

Numba's `log` and `exp` call the C library, which keeps a loop scalar. Ours inline, and the loop uses vector
instructions, which was measured to be 2.6 times as fast.
"""

import math

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, reduction

_LN2 = math.log(2)
_LN2_HEAD = math.floor(_LN2 * 2**32) / 2**32  # short, so that a whole multiple of it is exact
_LN2_TAIL = 1.9082149292705877e-10
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in a float's low bits


@inline
def log(x: float) -> float:
    """Return ln x for a positive, normal x = 2^k * m, as k ln 2 + 2 atanh((m - 1) / (m + 1)). Zero gives -709."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _SQRT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    z = s * s
    # (2 atanh s - 2s) / s^3, interpolated in s^2 at six Chebyshev nodes.
    tail = 0.22222862280108716 + z * (0.18140193802865992 + z * 0.16621817152858925)
    series = 0.6666666666666208 + z * (0.40000000011206505 + z * (0.2857142413832416 + z * tail))
    return k * _LN2 + s * (2.0 + z * series)


@inline
def exp(x: float) -> float:
    """Return e^x for x = k ln 2 + t, as 2^k times the Taylor series of t. x is held within -700 to 700."""
    x = min(max(x, -700.0), 700.0)
    shifted = x * (1 / _LN2) + _ROUNDER
    k = shifted - _ROUNDER
    t = (x - k * _LN2_HEAD) - k * _LN2_TAIL
    u = t * t
    even = 1 / 2 + u * (1 / 24 + u * (1 / 720 + u * (1 / 40320 + u * (1 / 3628800 + u * (1 / 479001600)))))
    odd = 1 / 6 + u * (1 / 120 + u * (1 / 5040 + u * (1 / 362880 + u * (1 / 39916800))))
    series = 1.0 + (t + u * (even + t * odd))
    bits = np.float64(series).view(np.int64) + (np.float64(shifted).view(np.int64) << 52)
    return np.int64(bits).view(np.float64)


@inline
def copy(source: Floats | Ints, target: Floats | Ints) -> None:
    """Copy as far as the shorter array goes. Numba's slice assignment is slower, and may allocate."""
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@inline
def add(values: Floats, total: Floats) -> None:
    for i in range(len(total)):
        total[i] += values[i]


@reduction
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@reduction
def least_of(values: Floats) -> float:
    least: float = values[0]
    for i in range(len(values)):
        least = values[i] if values[i] < least else least
    return least


@reduction
def most_of(values: Floats) -> float:
    most: float = values[0]
    for i in range(len(values)):
        most = values[i] if values[i] > most else most
    return most
