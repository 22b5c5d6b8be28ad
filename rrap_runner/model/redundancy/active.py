"""Every unit runs, so the number that fail is binomial."""

import math
from dataclasses import dataclass
from typing import ClassVar

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.formulas import FAILURES
from rrap_runner.model.redundancy.protocol import RESCALE, Redundancy, Spares

_FEW_BITS, _MANY_BITS = 4, 10  # of a count


@inline
def _power(x: float, n: int, bits: int) -> float:
    """Return x^n by squaring. With a constant `bits`, the loop unrolls and leaves no branch."""
    power = 1.0
    for bit in range(bits):
        power = power * x if n >> bit & 1 else power
        x *= x
    return power


@FAILURES.formula
@inline
def _all_of_few(q: float, n: int, k: int) -> float:
    return _power(q, n, _FEW_BITS)


@FAILURES.formula
@inline
def _all_of_many(q: float, n: int, k: int) -> float:
    return _power(q, n, _MANY_BITS)


@FAILURES.formula
@routine
def binomial_tail(q: float, n: int, k: int) -> float:
    """Return the chance that more than n - k units fail."""
    if n < k or (q >= 1.0 and k > 0):
        return 1.0
    if q <= 0.0 or k <= 0:
        return 0.0
    odds = (1.0 - q) / q
    term = total = 1.0  # C(n, j) * odds^j, for j working units
    log_scale = n * math.log(q)
    for j in range(1, k):
        term *= odds * (n - j + 1) / j
        total += term
        if total > RESCALE:
            log_scale += math.log(total)
            term, total = term / total, 1.0
    return min(1.0, math.exp(log_scale + math.log(total)))


@dataclass(frozen=True)
class Active(Redundancy):
    name: ClassVar = "active"
    label: ClassVar = ""
    independent: ClassVar = True

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        if needed != 1 or most_units.bit_length() > _MANY_BITS:
            return Formula(binomial_tail)
        return Formula(_all_of_few if most_units.bit_length() <= _FEW_BITS else _all_of_many)

    def spares(self) -> Spares:
        return Spares()
