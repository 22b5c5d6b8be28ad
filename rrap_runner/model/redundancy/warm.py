"""Spares age at a share d of the running rate, the dormancy, and lives are exponential.

The number N of units that fail is then negative binomial. With x = (1 - r^d) / d, which is -ln r at d = 0:

    P(N = j) = r^k x^j / j! * k (k + d) ... (k + (j - 1) d)

An imperfect switch counts once, and is needed unless all k running units survive:

    Q = switch P(N > n - k) + (1 - switch) (1 - r^k)
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.formulas import FAILURES, hazard_of
from rrap_runner.model.parameters import Share, parameter, required
from rrap_runner.model.redundancy.protocol import NEGLIGIBLE, RESCALE, Redundancy, Spares

_LIKELY = 0.9  # above this reliability, 1 - reliability loses digits, and the tail is summed instead


@FAILURES.formula
@routine
def _of_chance(q: float, n: int, k: int, dormancy: float, switch: float) -> float:
    return negative_binomial_tail(hazard_of(q), n, k, dormancy, switch)


@routine
def negative_binomial_tail(hazard: float, n: int, k: int, dormancy: float, switch: float) -> float:
    if n < k:
        return 1.0
    if hazard <= 0.0 or k <= 0:
        return 0.0
    spares = n - k
    x = -math.expm1(-dormancy * hazard) / dormancy if dormancy * hazard > NEGLIGIBLE else hazard
    term = survives = 1.0  # P(N = j) and P(N <= j), both over exp(log_scale)
    log_scale = -k * hazard
    for j in range(spares):
        term *= x * (k + j * dormancy) / (j + 1)
        survives += term
        if survives > RESCALE:
            log_scale += math.log(survives)
            term, survives = term / survives, 1.0
    reliability = math.exp(log_scale + math.log(survives))
    if reliability < _LIKELY:
        exhausted = 1.0 - reliability
    else:
        tail, j = 0.0, spares
        while term > NEGLIGIBLE * tail:
            term *= x * (k + j * dormancy) / (j + 1)
            tail, j = tail + term, j + 1
        exhausted = tail / (survives + tail)  # the scale cancels, and its rounding with it
    return min(1.0, switch * exhausted - (1.0 - switch) * math.expm1(-k * hazard))


@dataclass(frozen=True)
class Warm(Redundancy):
    name: ClassVar = "warm"
    label: ClassVar = "warm standby"
    independent: ClassVar = False

    dormancy: float = required(Share(), "The failure rate of an idle spare, as a share of a running unit's.")
    switch: float = parameter(1.0, Share())

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        return Formula(_of_chance, (self.dormancy, self.switch))

    def running(self, counts: Ints, needed: Ints) -> Ints:
        return np.minimum(counts, needed)[:, None]

    def spares(self) -> Spares:
        return Spares(self.dormancy, self.switch)
