"""The two kinds of formula, and the loops that they run in. Menus, proofs and the evaluator all call these.

A **cost formula** g(r, *parameters) is the part of a searched unit's price that depends on its reliability.
A **failure formula** h(q, n, k, *parameters) is a figure of n units of which k are needed. Its parameters belong to the
option, so a decision can set them. Mark a compiled function `@COSTS.formula` or `@FAILURES.formula` to make it one.
"""

import math

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline
from rrap_runner.jit.dispatch import Formula, Function, Switch

CERTAIN = 1e30
"""The hazard, or other exposure, of a unit that never works."""


def _cost_loop(g: Function, read: Function, _: int) -> Function:
    def loop(parameters: Floats, r: Floats, weight: float, total: Floats) -> None:
        values = read(parameters, 0)
        for lane in range(len(total)):
            total[lane] += weight * g(r[lane], *values)

    return loop


def _failure_loop(h: Function, read: Function, count: int) -> Function:
    def loop(parameters: Floats, options: Ints, q: Floats, units: Ints, needed: int, results: Floats) -> None:
        for lane in range(len(results)):
            results[lane] = h(q[lane], units[lane], needed, *read(parameters, count * options[lane]))

    return loop


COSTS, FAILURES = Switch(_cost_loop, variables=1), Switch(_failure_loop, variables=3)
add_cost, set_failure = COSTS.run, FAILURES.run


def apply_formula(formula: Formula, q: Floats, counts: Ints, needed: int) -> Floats:
    """Return a failure formula's value as [option, point], for `q` as [point] or [option, point]."""
    lanes, options = np.empty((len(counts), q.shape[-1])), np.arange(len(counts)).repeat(q.shape[-1])
    lanes[:], results = q, np.empty(lanes.shape)
    loop, parameters = FAILURES.loop_of(formula.function), formula.packed(len(counts))
    loop(parameters.ravel(), options, lanes.ravel(), counts[options], needed, results.ravel())
    return results


@inline
def hazard_of(q: float) -> float:
    """Return -ln(1 - q), the hazard over the mission of a unit that fails in it with the chance q."""
    return -math.log1p(-q) if q < 1.0 else CERTAIN


def hazards_of(q: Floats) -> Floats:
    """Return `hazard_of` each entry of an array."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-q), CERTAIN)
