"""The chance that a subsystem of n equal units fails, when k of them are needed.

Each is a sum of positive terms in the unit's unreliability q, so a tiny result keeps its digits.
"""

import math

from rrap_runner.jit import kernel


@kernel
def active_failure(q: float, n: int, k: int) -> float:
    """More than n - k units fail: the upper tail of a binomial."""
    if n < k or q >= 1.0:
        return 1.0
    if q <= 0.0 or k <= 0:
        return 0.0
    odds = (1.0 - q) / q
    term = total = 1.0  # C(n, j) * odds^j, for j working units
    log_scale = n * math.log(q)
    for j in range(1, k):
        term *= odds * (n - j + 1) / j
        total += term
        if total > 1e100:
            log_scale += math.log(total)
            term, total = term / total, 1.0
    return min(1.0, math.exp(log_scale + math.log(total)))


@kernel
def standby_failure(q: float, n: int, k: int, switch: float) -> float:
    """Failures arrive as a Poisson count N of mean -k ln r: Q = P(N > n - k) + (1 - switch) P(0 < N <= n - k)."""
    if n < k or q >= 1.0:
        return 1.0
    if q <= 0.0:
        return 0.0
    mean = -k * math.log1p(-q)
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
        while term > 1e-17 * exhausted:
            j += 1
            term *= mean / j
            exhausted += term
    if switch < 1.0:
        exhausted = switch * exhausted - (1.0 - switch) * math.expm1(-mean)
    return min(1.0, exhausted)
