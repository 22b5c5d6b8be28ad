"""The loops in which the registries' formulas run. Menus and the kernel both call these."""

from collections.abc import Sequence

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel
from rrap_runner.jit.dispatch import Function, Switch, unpacked
from rrap_runner.model.cost import LAWS
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.redundancy.protocol import Redundancy


def _cost_loop(g: Function, count: int) -> Function:
    def loop(parameters: Floats, r: Floats, weight: float, total: Floats) -> None:
        values = unpacked(parameters)[:count]
        for lane in range(len(total)):
            total[lane] += weight * g(r[lane], *values)

    return loop


def _failure_loop(h: Function, count: int) -> Function:
    def loop(parameters: Floats, q: Floats, units: Ints, needed: int, failures: Floats) -> None:
        values = unpacked(parameters)[:count]
        for lane in range(len(failures)):
            failures[lane] = h(q[lane], units[lane], needed, *values)

    return loop


COSTS = Switch((g for law in LAWS.values() for g in law.formulas), _cost_loop, variables=1)
FAILURES = Switch((h for model in MODELS.values() for h in model.formulas), _failure_loop, variables=3)
add_cost, set_failure = COSTS.run, FAILURES.run


def failures_of(redundancy: Redundancy, q: Sequence[float], units: Ints, needed: int) -> Floats:
    """[count, q], for counts of like units."""
    number, parameters = FAILURES.encode(redundancy.formula(needed, max(units.tolist())))
    failures = np.empty((len(units), len(q)))
    set_failures(number, parameters, np.array([*q] * len(units)), units.repeat(len(q)), needed, failures.ravel())
    return failures


@kernel
def set_failures(number: int, parameters: Floats, q: Floats, units: Ints, needed: int, failures: Floats) -> None:
    set_failure(number, parameters, q, units, needed, failures)


@kernel
def add_costs(number: int, parameters: Floats, r: Floats, weight: float, total: Floats) -> None:
    add_cost(number, parameters, r, weight, total)
