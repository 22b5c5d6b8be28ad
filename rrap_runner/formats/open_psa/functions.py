"""The mathematics of Open-PSA's operators, distributions and failure laws, on plain numbers."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from statistics import fmean
from typing import Any, TypeAlias

import numpy as np

Function: TypeAlias = Callable[..., float]
_MOST_TESTS = 10**9  # rounding errors grow with each one


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    return -math.expm1(-math.pow(max(time - start, 0) / scale, shape))


def _glm(on_demand: float, failure: float, repair: float, time: float) -> float:
    """Return the unavailability of a repairable unit that may also fail to start."""
    both = failure + repair
    return on_demand * math.exp(-both * time) - failure / both * math.expm1(-both * time)


def _renewed_by_tests(rate: float, interval: float, first: float, time: float) -> float:
    """Return the unavailability of a periodically tested unit. Each test renews it instantly."""
    return _exponential(rate, time if time <= first else (time - first) % interval or interval)


def _repaired_after_tests(rate: float, repair: float, interval: float, first: float, time: float) -> float:
    """Return the unavailability of a unit whose tests take no time, do no harm, and find every failure."""
    return _tested(rate, 0, repair, interval, first, 0, 0, True, 1, 0, time)


def _tested(*arguments: float) -> float:
    """Return the unavailability of a periodically tested unit, which is working, failed unnoticed or under repair."""
    rate, test_rate, repair, interval, first, harm, duration, works_in_test, coverage, bad_restart, time = arguments
    if time <= first:
        return _exponential(rate, time)
    tests, since = divmod(time - first, interval)
    if duration > interval or tests > _MOST_TESTS:
        raise ValueError("the time between its tests is too short")

    def transitions(hours: float, *, in_test: bool) -> Any:
        """Return the chances to go from each of the three states to each, as rows."""
        fails = harm + (1 - harm) * _exponential(test_rate, hours) if in_test else _exponential(rate, hours)
        found, repaired, gap = coverage if in_test else 0, _exponential(repair, hours), abs(repair - rate)
        span = _exponential(gap, hours) / gap if gap else hours
        back = min(repaired, (1 - bad_restart) * repair * span * math.exp(-min(rate, repair) * hours))
        from_working = 1 - fails, fails * (1 - found), fails * found
        return np.array([from_working, (0, 1 - found, found), (back, repaired - back, 1 - repaired)])

    def from_start_of_test(hours: float) -> Any:
        return transitions(min(hours, duration), in_test=True) @ transitions(max(hours - duration, 0), in_test=False)

    state = transitions(first, in_test=False)[0] @ np.linalg.matrix_power(from_start_of_test(interval), int(tests))
    last = from_start_of_test(since)
    if since <= duration and not works_in_test:  # only a unit that was under repair is spared the test
        return float(1 - state[2] * last[2, 0])
    return min(1.0, float(state @ last[:, 1:].sum(axis=1)))


def _lognormal(mu: float, sigma: float, level: float | None = None) -> float:
    """Return the mean of a lognormal given by mu and sigma, or by its mean, error factor and confidence level."""
    return math.exp(mu + sigma**2 / 2) if level is None else mu


def _histogram(lowest: float, *bins: float) -> float:
    """Return the mean of a histogram as SCRAM reads it. `bins` alternates upper bounds and weights."""
    return fmean([(low + high) / 2 for low, high in pairwise((lowest, *bins[::2]))], bins[1::2])


def _histogram_of_values(lowest: float, *bins: float) -> float:
    """Return the mean of a histogram as the format's text reads it. `bins` alternates upper bounds and values."""
    return fmean(bins[1::2], [high - low for low, high in pairwise((lowest, *bins[::2]))])


RATE, TIME, SHIFT, CHANCE, NUMBER = "rate", "time", "time shift", "probability", "plain number"
# Each law has one function for each list of arguments that it takes.
LAWS: dict[str, dict[tuple[str, ...], Function]] = {
    "exponential": {(RATE, TIME): _exponential, (CHANCE, RATE, RATE, TIME): _glm},
    "GLM": {(CHANCE, RATE, RATE, TIME): _glm},
    "Weibull": {(TIME, NUMBER, SHIFT, TIME): _weibull},
    "periodic-test": {
        (RATE, TIME, TIME, TIME): _renewed_by_tests,
        (RATE, RATE, TIME, TIME, TIME): _repaired_after_tests,
        (RATE, RATE, RATE, TIME, TIME, CHANCE, TIME, NUMBER, CHANCE, CHANCE, TIME): _tested,
    },
}
MEANS: dict[str, Function] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sigma: mean,
    "lognormal-deviate": _lognormal,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "histogram": _histogram,
}
# The result of each of these has the unit of its arguments.
UNIT_KEEPING: dict[str, Function] = {
    "neg": operator.neg,
    "abs": abs,
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: fmean(values),
    "mod": lambda value, divisor: math.fmod(int(value), int(divisor)),
    **MEANS,
}
PRODUCTS: dict[str, Function] = {
    "mul": lambda *factors: math.prod(factors),
    "div": lambda *terms: reduce(operator.truediv, terms),
}
_OF_MATH = "pow exp log log10 sqrt ceil floor sin cos tan asin acos atan sinh cosh tanh"
OPERATORS: dict[str, Function] = {
    **UNIT_KEEPING,
    **PRODUCTS,
    **{name: getattr(math, name) for name in _OF_MATH.split()},
    "pi": lambda: math.pi,
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
# The operators above follow SCRAM. The format's text gives these another meaning.
BY_THE_TEXT: dict[str, Function] = {"histogram": _histogram_of_values, "mod": operator.mod}
