"""The PFDavg of a subsystem that needs k of n like channels, by IEC 61508-6, annex B, and its spurious trips.

With l_D = l_DU + l_DD, the test interval T, and `detected` for the beta factor of detected failures:

    t_j = (l_DU * (T / j + MTTR) + l_DD * MTTR) / l_D            l = (1 - beta) * l_DU + (1 - detected) * l_DD
    k = n:   n * l_D * t_2
    k < n:   n! / (k - 1)! * product for j = 2 .. n - k + 2 of (l * t_j)
             + detected * l_DD * MTTR + beta * l_DU * (T / 2 + MTTR)

With a test coverage c, T stands for c * T + (1 - c) * the overhaul interval. A figure above 1 is cut to that.
"""

import math
from functools import lru_cache

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel, routine
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import FAILURES, hazard_of
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Service, Subsystem
from rrap_runner.model.subsystem_model import LikeUnits


@routine
def _pfd(du: float, dd: float, mttr: float, interval: float, n: int, k: int, beta: float, detected: float) -> float:
    if n < k or du + dd == 0:
        return 1.0 if n < k else 0.0
    if n == k:
        return min(1.0, n * (du * (interval / 2 + mttr) + dd * mttr))
    alone, logarithm = ((1 - beta) * du + (1 - detected) * dd) / (du + dd), 0.0
    for j in range(2, n - k + 3):  # a product of a thousand factors could overflow on its way
        factor = (n + 2 - j) * alone * (du * (interval / j + mttr) + dd * mttr)
        logarithm += math.log(factor) if factor > 0 else -math.inf
    return min(1.0, math.exp(min(logarithm, 0.0)) + detected * dd * mttr + beta * du * (interval / 2 + mttr))


@kernel
def _set_pfds(
    du: Floats, dd: Floats, mttr: Floats, interval: Floats, n: Ints, k: int, betas: Floats, out: Floats
) -> None:
    for lane in range(len(out)):
        out[lane] = _pfd(du[lane], dd[lane], mttr[lane], interval[lane], n[lane], k, betas[0], betas[1])


@FAILURES.formula
@routine
def _of_searched(
    q: float,
    n: int,
    k: int,
    time: float,
    dc: float,
    dd: float,
    mttr: float,
    interval: float,
    beta: float,
    beta_d: float,
) -> float:
    rate = hazard_of(q) / time
    return _pfd((1 - dc) * rate, dc * rate + dd, mttr, interval, n, k, beta, beta_d)


def formula(subsystem: Subsystem, options: Allocation, mission_time: float) -> Formula:
    """Return the formula of a searched channel, whose r is its chance of no dangerous failure in the mission time."""
    service = subsystem.kinds[0].service
    figures = coverage_of(subsystem, service), service.figure("lambda_dd"), service.mttr or 0.0
    return Formula(
        _of_searched, (mission_time, *figures, equivalent_interval(subsystem, options), *betas_of(subsystem))
    )


def coverage_of(subsystem: Subsystem, service: Service) -> float:
    """Return the share of a unit's stated rate that is detected at once. A common cause shows itself."""
    return 1.0 if subsystem.is_cause else service.figure("diagnostic_coverage")


def dangerous_rates(subsystem: Subsystem, service: Service, rate: Floats) -> tuple[Floats, Floats]:
    """Return the undetected and the detected rate of a unit with this stated rate."""
    coverage = coverage_of(subsystem, service)
    return (1 - coverage) * rate, coverage * rate + service.figure("lambda_dd")


def betas_of(subsystem: Subsystem) -> tuple[float, float]:
    """Return the beta factors of undetected and of detected failures."""
    detected = subsystem.common_cause.detected if subsystem.common_cause else None
    return subsystem.beta, subsystem.beta if detected is None else detected


def equivalent_interval(subsystem: Subsystem, options: Allocation) -> Floats:
    """Return each option's T, with the test coverage allowed for. It is 0 where nothing is tested."""
    if not (tests := decision_of(subsystem, Interval)):
        return np.zeros(len(options.r))
    missed = (1 - tests.test_coverage) * tests.overhaul_interval if tests.test_coverage < 1 else 0.0
    interval: Floats = tests.test_coverage * options.decided[Interval.name] + missed
    return interval


class Tested(LikeUnits):
    """Like channels with proof tests. A unit's exposure is its stated rate."""

    def failure(self) -> Floats:
        subsystem, unit, betas = self.subsystem, self.unit, np.array(betas_of(self.subsystem))
        du, dd = (self.lanes(each)[0] for each in dangerous_rates(subsystem, unit.part.service, unit.exposure))
        mttr, interval, counts = self.lanes(
            unit.mttr, equivalent_interval(subsystem, self.options), self.options.counts
        )

        def at_level(k: int) -> Floats:
            figures = np.empty(len(du))
            _set_pfds(du, dd, mttr, interval, counts, k, betas, figures)
            return figures.reshape(len(self.options.r), -1)

        return self.by_level(at_level)


def safe_rate(service: Service) -> float:
    return service.figure("lambda_s") or service.figure("lambda_sd") + service.figure("lambda_su")


def spurious_trips(subsystem: Subsystem, options: Allocation) -> Floats:
    """Return how often in a year each option trips with no demand, with its MTTR at the likeliest."""
    services = [subsystem.kinds[kind].service for kind in options.units.argmax(axis=1).tolist()]
    votes = zip(services, options.counts.tolist(), options.value(Needed.name, subsystem.needed).tolist(), strict=True)
    return np.array([HOURS_PER_YEAR * _trips(safe_rate(x), x.mttr or 0.0, n, k, subsystem.beta) for x, n, k in votes])


@lru_cache(maxsize=10_000)
def _trips(rate: float, mttr: float, n: int, k: int, beta: float) -> float:
    """Return how often in an hour k of n units come to have failed safe. Each has a crew, as has a common cause."""
    if not (rate and n >= k):
        return 0.0
    shared = beta * rate if k > 1 else 0.0
    load, shock = (rate - shared) * mttr, shared * mttr / (1 + shared * mttr)
    failed, works = load / (1 + load), 1 / (1 + load)
    exactly = [math.comb(n, j) * failed**j * works ** (n - j) for j in range(k)]
    return (1 - shock) * (exactly[-1] * (n - k + 1) * (rate - shared) + shared * math.fsum(exactly))
