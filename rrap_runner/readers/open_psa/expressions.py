"""Works out the failure figure of a basic event from its Open-PSA expression."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from operator import sub, truediv
from statistics import fmean
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.readers.open_psa.definitions import PARAMETER, Definition, Definitions, children
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_NESTING
from rrap_runner.values.messages import Log, unknown
from rrap_runner.values.scalars import read_typed
from rrap_runner.values.time_units import HOURS, time_ratio

MISSION = ("system-mission-time", "mission-time")
_LIVES = ("exponential", "Weibull")
_IN_HOURS = {"years": float(time_ratio("years", HOURS)), "years-1": float(time_ratio(HOURS, "years")), "fit": 1e-9}


def _lognormal(*arguments: float) -> float:
    """Return the mean of a lognormal given by its mean, error factor and confidence level, or by mu and sigma."""
    mu, sigma, *level = arguments
    return mu if len(level) == 1 else math.exp(mu + sigma**2 / 2)


def _glm(on_demand: float, failure: float, repair: float, time: float) -> float:
    """Return the unavailability of a repairable unit, by Open-PSA's GLM formula."""
    both = failure + repair
    return on_demand * math.exp(-both * time) - failure / both * math.expm1(-both * time)


def _periodic_test(rate: float, interval: float, first: float, time: float) -> float:
    """Return the unavailability of a periodically tested unit. Each test renews it instantly."""
    return -math.expm1(-rate * (time if time <= first else (time - first) % interval or interval))


_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, sigma: mean,
    "lognormal-deviate": _lognormal,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "neg": lambda x: -x,
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda *terms: reduce(sub, terms),
    "mul": lambda *factors: math.prod(factors),
    "div": lambda *terms: reduce(truediv, terms),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: fmean(values),
    "pi": lambda: math.pi,
    "abs": abs,
    **{name: getattr(math, name) for name in ("pow", "exp", "log", "log10", "sqrt")},
    "GLM": _glm,
    "periodic-test": _periodic_test,
    "exponential": lambda rate, time: -math.expm1(-rate * time),
    "Weibull": lambda scale, shape, start, time: -math.expm1(-math.pow(max(time - start, 0) / scale, shape)),
}


class _Value(NamedTuple):
    number: float
    unit: str = ""  # the unit attribute of a parameter
    is_timed: bool = False  # it depends on the mission time
    missions: float = 0.0  # the value as a multiple of the mission time, if it is one
    life: dict[str, Any] | None = None  # the lifetime distribution whose unreliability this is

    @property
    def in_hours(self) -> float:
        return self.number * _IN_HOURS.get(self.unit, 1.0)


class Expressions:
    def __init__(self, definitions: Definitions, mission_hours: float) -> None:
        self._definitions, self._mission = definitions, mission_hours
        self.fixed: dict[str, None] = {}  # time-dependent events that have no lifetime distribution
        self._known: dict[str, _Value] = {}
        self.averaged: dict[str, None] = {}  # the events and parameters that have a distribution
        self.converted: dict[str, None] = {}  # the units that were converted to hours

    def figure(self, event: Definition) -> dict[str, Any] | None:
        """Return the event's failure figure as a plain block's keys, or None if it has no expression."""
        if (node := event.content) is None:
            return None
        value = self._value(node, event, 0)
        if value.life:
            return value.life
        if not 0 <= value.number <= 1:
            raise event.refusal(node, f"{value.number:g} is no probability. Give one from 0 to 1.")
        if value.is_timed:
            self.fixed[event.name] = None
        return {"unreliability": value.number}

    def warn_of_approximations(self, log: Log) -> None:
        """Warn of the approximations made in reading figures. Call it after the last figure is read."""
        if self.averaged:
            log.warn(f"Only the mean of the distribution of {listed(map(shown, self.averaged), 6)} is used.")
        if self.fixed:
            log.warn(
                f"The probability of {listed(map(shown, self.fixed), 6)} follows no plain life. "
                f"It is read as a constant, with its value after {self._mission:,.10g} h."
            )
        if units := " and ".join(self.converted):
            log.warn(f"Parameters in {units} are converted to hours, which some tools do not do.")

    def _value(self, node: XmlElement, owner: Definition, depth: int) -> _Value:
        if depth > 2 * MAX_NESTING:
            raise owner.refusal(node, "its parameters refer to each other in a circle, or too deeply. Write it out.")
        if node.tag == PARAMETER:
            return self._parameter(node, owner, depth)
        try:
            value = self._computed(node, owner, depth)
        except InputError:
            raise
        except (TypeError, IndexError):
            raise owner.refusal(node, f"<{node.tag}> is not read with this many arguments. Correct it.") from None
        except (ArithmeticError, ValueError) as error:
            raise owner.refusal(node, f"<{node.tag}> cannot be computed: {error}") from None
        if not math.isfinite(value.number):
            raise owner.refusal(node, f"<{node.tag}> is not finite. Correct it.")
        return value

    def _parameter(self, node: XmlElement, owner: Definition, depth: int) -> _Value:
        name, parameter = self._definitions.find(node, owner)
        if parameter is None or (content := parameter.content) is None:
            raise owner.refusal(node, f"{unknown('parameter', name, self._definitions.parameters)} Define its value.")
        if name not in self._known:
            value = self._value(content, parameter, depth + 1)
            self._known[name] = value._replace(unit=parameter.node.get("unit") or value.unit)
        return self._known[name]

    def _computed(self, node: XmlElement, owner: Definition, depth: int) -> _Value:
        tag = node.tag
        if tag in ("float", "int"):
            return _Value(float(read_typed(node.get("value")).value))
        if tag in MISSION:
            unit = node.get("unit", "")
            return _Value(self._mission / _IN_HOURS.get(unit, 1.0), unit, is_timed=True, missions=1.0)
        if tag not in (*_FUNCTIONS, *_MEANS, "histogram"):
            fix = "Give a constant, an exponential or a Weibull law, or describe the event as a subsystem."
            raise owner.refusal(node, f"the expression {shown(tag)} is not read. {fix}")
        inner = [part for each in children(node) for part in (children(each) if each.tag == "bin" else [each])]
        values = [self._value(each, owner, depth + 1) for each in inner]
        if tag in _LIVES:
            return self._law(tag, values)
        other_unit = next((value.unit for value in values if value.unit in _IN_HOURS), "")
        if other_unit and tag in _FUNCTIONS:  # the formula may be there to convert it
            raise ValueError(f"it is not clear what unit comes of one in {other_unit}. Remove the unit, or use hours.")
        if tag not in _FUNCTIONS:
            self.averaged[owner.name] = None
        mean_or_result = _histogram if tag == "histogram" else _MEANS.get(tag) or _FUNCTIONS[tag]
        result = mean_or_result(*(value.number for value in values))
        return _Value(result, other_unit, any(value.is_timed for value in values), _mission_multiple(tag, values))

    def _law(self, tag: str, values: list[_Value]) -> _Value:
        *figures, time = values
        if not time.unit and not time.is_timed:  # a bare time is in the unit of the other arguments
            chance = _FUNCTIONS[tag](*(value.number for value in values))
            return _Value(chance, is_timed=any(value.is_timed for value in figures))
        if time.unit in _IN_HOURS and not figures[0].unit:
            figures[0] = figures[0]._replace(unit=f"{time.unit}-1" if tag == "exponential" else time.unit)
        self.converted |= dict.fromkeys(value.unit for value in (*figures, time) if value.unit in _IN_HOURS)
        hours = [value.in_hours for value in figures]
        law = _Value(_FUNCTIONS[tag](*hours, time.in_hours), is_timed=any(value.is_timed for value in values))
        if time.missions <= 0 or any(value.is_timed for value in figures):
            return law
        if tag == "exponential":
            return law._replace(life={"failure_rate": f"{hours[0] * time.missions!r} /h"})
        scale, shape, start = hours
        life = {"weibull": {"shape": shape, "scale": f"{scale / time.missions!r} h"}}
        return law if start else law._replace(life=life)


def _mission_multiple(tag: str, values: list[_Value]) -> float:
    """Return an operation's result as a multiple of the mission time, or 0 if it is not one."""
    timed = [value for value in values if value.is_timed]
    if len(timed) == 1 and (tag == "mul" or (tag == "div" and values[0].is_timed)):
        return _FUNCTIONS[tag](*(value.missions if value.is_timed else value.number for value in values))
    return 0.0


def _histogram(lowest: float, *bins: float) -> float:
    """Return the mean of a histogram. `bins` alternates upper bounds and weights."""
    bounds, weights = (lowest, *bins[::2]), bins[1::2]
    return fmean([(low + high) / 2 for low, high in pairwise(bounds)], weights)
