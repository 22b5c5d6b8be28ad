"""Spares do not age until they are switched in, and lives are exponential.

Failures then arrive as a Poisson count N of mean -k ln r. An imperfect switch counts once:

    Q = P(N > n - k) + (1 - switch) P(0 < N <= n - k)
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.formulas import FAILURES, hazard_of
from rrap_runner.model.parameters import Share, parameter
from rrap_runner.model.redundancy.protocol import NEGLIGIBLE, Redundancy, Spares


@FAILURES.formula
@routine
def _of_chance(q: float, n: int, k: int, switch: float) -> float:
    return poisson_tail(hazard_of(q), n, k, switch)


@routine
def poisson_tail(hazard: float, n: int, k: int, switch: float) -> float:
    if n < k:
        return 1.0
    if hazard <= 0.0 or k <= 0:
        return 0.0
    mean = k * hazard
    spares = n - k
    # Sum the side that lies away from the mode: its terms only shrink.
    if mean > spares + 1:
        term = total = math.exp(spares * math.log(mean) - mean - math.lgamma(spares + 1.0))
        for j in range(spares, 0, -1):
            term *= j / mean
            total += term
        exhausted = 1.0 - total
    else:
        j = spares + 1
        term = exhausted = math.exp(j * math.log(mean) - mean - math.lgamma(j + 1.0))
        while term > NEGLIGIBLE * exhausted:
            j += 1
            term *= mean / j
            exhausted += term
    if switch < 1.0:
        exhausted = switch * exhausted - (1.0 - switch) * math.expm1(-mean)
    return min(1.0, exhausted)


@dataclass(frozen=True)
class Cold(Redundancy):
    name: ClassVar = "cold"
    label: ClassVar = "cold standby"
    independent: ClassVar = False

    switch: float = parameter(1.0, Share(), "The reliability of a standby's switch. It is 1 by default.")

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        return Formula(_of_chance, (self.switch,))

    def running(self, counts: Ints, needed: Ints) -> Ints:
        return np.minimum(counts, needed)[:, None]

    def spares(self) -> Spares:
        return Spares(0.0, self.switch)
