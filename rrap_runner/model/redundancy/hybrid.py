"""Standby in which a design chooses how many units run, from k (cold) to all (active). The others are cold spares.

A spare is switched in only when fewer than k would be left, so the switch is not needed while the running units last.
With exponential lives, failures come at the rates a, a - 1, ..., k, and then k again for each spare. Their chain is
summed by uniformisation: steps come as a Poisson count at the highest rate, and each is a failure or changes nothing.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import routine
from rrap_runner.jit.dispatch import Formula, stack_floats
from rrap_runner.model.formulas import FAILURES, hazard_of
from rrap_runner.model.parameters import Share, parameter
from rrap_runner.model.redundancy.active import binomial_tail
from rrap_runner.model.redundancy.cold import poisson_tail
from rrap_runner.model.redundancy.protocol import MAX_SPARES, NEGLIGIBLE, RESCALE, Redundancy, Spares
from rrap_runner.model.redundancy.warm import negative_binomial_tail

_SPENT = 150.0  # failures to be expected, at which none of MAX_SPARES is left
_stages = stack_floats(MAX_SPARES + 1)


@routine
def _chain_tail(hazard: float, n: int, k: int, running: int, kept: int, dormancy: float) -> float:
    """Return the chance that fewer than k units are left, if spares keep `kept` running for as long as they last."""
    last, highest = n - k, running + dormancy * (n - running)
    mean = highest * hazard
    if last > MAX_SPARES:
        return math.nan
    if min(k, kept) * hazard > _SPENT:
        return 1.0
    within = _stages()  # after so many steps, the chance of each number of failures
    for failures in range(last + 1):
        within[failures] = failures == 0
    steps, past, term, total, tail = 0, 0.0, 1.0, 1.0, 0.0  # the last three are Poisson terms, in one scale
    while steps <= max(last, mean) or term > NEGLIGIBLE * tail:
        steps, arriving = steps + 1, 0.0
        for failures in range(min(steps, last) + 1):
            run = min(n - failures, max(running - failures, kept))
            leaving = within[failures] * ((run + dormancy * (n - failures - run)) / highest)
            within[failures], arriving = (within[failures] - leaving) + arriving, leaving
        past, term = past + arriving, term * mean / steps
        total, tail = total + term, tail + term * past
        if total > RESCALE:
            term, tail, total = term / total, tail / total, 1.0
    return min(1.0, tail / total)


@routine
def by_strategy(hazard: float, n: int, k: int, running: int, dormancy: float, switch: float) -> float:
    """Return the chance of failure of active, cold, warm or hybrid units, whichever `running` makes them."""
    if running >= n or k <= 0:
        return binomial_tail(-math.expm1(-hazard), n, k)
    if running <= k and dormancy > 0:
        return negative_binomial_tail(hazard, n, k, dormancy, switch)
    if running <= k:
        return poisson_tail(hazard, n, k, switch)
    unaided = binomial_tail(-math.expm1(-hazard), running, k)
    return switch * _chain_tail(hazard, n, k, running, k, 0.0) + (1.0 - switch) * unaided


@routine
def short_of(hazard: float, n: int, k: int, running: int, dormancy: float, switch: float, demanded: int) -> float:
    """Return the chance that fewer than k units can work, where the demand keeps `demanded` of them running."""
    running = min(n, max(running, demanded))
    if running >= n or k == demanded or k > n:
        return by_strategy(hazard, n, k, running, dormancy, switch)
    unaided = binomial_tail(-math.expm1(-hazard), running, k)
    if running > demanded:  # hybrid standby has cold spares
        dormancy = 0.0
    return switch * _chain_tail(hazard, n, k, running, demanded, dormancy) + (1.0 - switch) * unaided


@FAILURES.formula
@routine
def _any_strategy(q: float, n: int, k: int, running: float, dormancy: float, switch: float) -> float:
    return by_strategy(hazard_of(q), n, k, int(running), dormancy, switch)


@dataclass(frozen=True)
class Hybrid(Redundancy):
    name: ClassVar = "hybrid"
    label: ClassVar = "hybrid standby"
    independent: ClassVar = False
    chooses: ClassVar = True

    switch: float = parameter(1.0, Share())

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        return Formula(_any_strategy, (running, *self.spares()))

    def running(self, counts: Ints, needed: Ints) -> Ints:
        extra = np.arange((counts - needed).max(initial=0) + 1)
        return np.minimum(counts[:, None], needed[:, None] + extra)

    def spares(self) -> Spares:
        return Spares(0.0, self.switch)


@dataclass(frozen=True)
class Choice(Redundancy):
    """A list of models, of which a design takes one. How many units run tells which."""

    name: ClassVar = "choice"
    label: ClassVar = "optional standby"
    independent: ClassVar = False
    chooses: ClassVar = True

    models: tuple[Redundancy, ...]  # each has `spares`

    def formula(self, needed: int, most_units: int, running: Floats) -> Formula:
        return Formula(_any_strategy, (running, *self.spares()))

    def running(self, counts: Ints, needed: Ints) -> Ints:
        return np.sort(np.hstack([model.running(counts, needed) for model in self.models]), axis=1)

    def spares(self) -> Spares:
        """Return cold spares where warm ones are on offer too, as they are better in every way."""
        return min(spares for model in self.models if not model.independent and (spares := model.spares()))
