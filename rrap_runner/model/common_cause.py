"""The beta factor: a share of a unit's exposure is a shock that fails every unit of the subsystem, idle ones too.

    q_c = 1 - r^beta        Q = q_c + (1 - q_c) * h(1 - r^(1 - beta))

With no spare, any failure is the subsystem's, and the split would only flatter it. So it is made where n > k.
"""

import math
from typing import NamedTuple

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel, routine
from rrap_runner.model.measure import hazard_of
from rrap_runner.model.redundancy.hybrid import by_strategy


class CommonCause(NamedTuple):
    beta: float = 0.0
    diverse: float = 0.0  # the part of beta that strikes unlike makes together


@routine
def _with_shock(hazard: float, n: int, k: int, running: int, dormancy: float, switch: float, beta: float) -> float:
    shared = beta * hazard if n > k > 0 else 0.0
    shock = -math.expm1(-shared)
    return shock + (1.0 - shock) * by_strategy(hazard - shared, n, k, running, dormancy, switch)


@routine
def with_common_cause(q: float, n: int, k: int, running: int, dormancy: float, switch: float, beta: float) -> float:
    return _with_shock(hazard_of(q), n, k, running, dormancy, switch, beta)


@kernel
def set_failures_by_hazard(
    hazard: Floats, units: Ints, running: Ints, k: int, parameters: Floats, failures: Floats
) -> None:
    """The same from hazards, which keep their digits where q is all but 1."""
    for lane in range(len(hazard)):
        failures[lane] = _with_shock(
            hazard[lane], units[lane], k, running[lane], parameters[0], parameters[1], parameters[2]
        )
