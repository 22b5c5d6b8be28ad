"""How a basic event fails, from its expression. A distribution counts by its mean."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from operator import sub, truediv
from statistics import fmean
from typing import Any, NamedTuple

from rrap_runner.config.files.xml_file import Node
from rrap_runner.config.open_psa.definitions import PARAMETER, Definition, Definitions, children
from rrap_runner.config.values.fields import read_typed
from rrap_runner.config.values.limits import MAX_NESTING
from rrap_runner.config.values.messages import shown, unknown
from rrap_runner.config.values.units.time import HOURS, per
from rrap_runner.errors import InputError

_LIVES = ("exponential", "Weibull")
_IN_HOURS = {"years": float(per("years", HOURS)), "years-1": float(per(HOURS, "years")), "fit": 1e-9}


def _lognormal(*arguments: float) -> float:
    """It is given by its mean, an error factor and a level, or else by mu and sigma."""
    mu, sigma, *level = arguments
    return mu if len(level) == 1 else math.exp(mu + sigma**2 / 2)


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
    "exponential": lambda rate, time: -math.expm1(-rate * time),
    "Weibull": lambda scale, shape, start, time: -math.expm1(-math.pow(max(time - start, 0) / scale, shape)),
}


class _Value(NamedTuple):
    number: float
    missions: bool = False  # it is so many times the mission time
    unit: str = ""  # of a parameter
    life: dict[str, Any] | None = None  # of which it is the chance to end within the mission

    @property
    def in_hours(self) -> float:
        return self.number * _IN_HOURS.get(self.unit, 1.0)


class Expressions:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._known: dict[str, _Value] = {}
        self.averaged: dict[str, None] = {}  # the events and parameters that have a distribution
        self.converted: dict[str, None] = {}  # the units of parameters

    def figure(self, event: Definition) -> dict[str, Any] | None:
        """As a plain block states it. None if the event has no expression."""
        if (node := event.content) is None:
            return None
        value = self._value(node, event, 0)
        if value.life:
            return value.life
        if value.missions or not 0 <= value.number <= 1:
            what = "a multiple of the mission time" if value.missions else f"{value.number:g}"
            raise event.refusal(node, f"{what} is no probability. Give one from 0 to 1, or write <exponential>.")
        return {"unreliability": value.number}

    def _value(self, node: Node, owner: Definition, depth: int) -> _Value:
        if depth > 2 * MAX_NESTING:
            raise owner.refusal(node, "its parameters refer to each other in a circle, or too deeply. Write it out.")
        if node.tag == PARAMETER:
            return self._parameter(node, owner, depth)
        try:
            value = self._computed(node, owner, depth)
        except InputError:
            raise
        except (TypeError, IndexError):
            raise owner.refusal(node, f"<{node.tag}> has the wrong number of arguments. Correct it.") from None
        except (ArithmeticError, ValueError) as error:
            raise owner.refusal(node, f"<{node.tag}> cannot be computed: {error}") from None
        if not math.isfinite(value.number):
            raise owner.refusal(node, f"<{node.tag}> is not finite. Correct it.")
        return value

    def _parameter(self, node: Node, owner: Definition, depth: int) -> _Value:
        name, parameter = self._definitions.find(node, owner)
        if parameter is None or (content := parameter.content) is None:
            raise owner.refusal(node, f"{unknown('parameter', name, self._definitions.parameters)} Define its value.")
        if name not in self._known:
            value = self._value(content, parameter, depth + 1)
            self._known[name] = value._replace(unit=parameter.node.get("unit") or value.unit)
        return self._known[name]

    def _computed(self, node: Node, owner: Definition, depth: int) -> _Value:
        tag = node.tag
        if tag in ("float", "int"):
            return _Value(float(read_typed(node.get("value")).value))
        if tag in ("system-mission-time", "mission-time"):
            return _Value(1.0, missions=True, unit=node.get("unit", ""))
        if tag not in (*_FUNCTIONS, *_MEANS, "histogram"):
            fix = "Give a constant, an exponential or a Weibull law, or describe the event as a subsystem."
            raise owner.refusal(node, f"the expression {shown(tag)} is not read. {fix}")
        inner = [part for each in children(node) for part in (children(each) if each.tag == "bin" else [each])]
        values = [self._value(each, owner, depth + 1) for each in inner]
        numbers, timed = [value.number for value in values], [value.missions for value in values]
        if any(value.life for value in values) or (any(timed) and not _takes_time(tag, timed)):
            raise ValueError("only a plain exponential or Weibull law may follow the mission time. Write it as one.")
        if tag in _LIVES:
            return self._law(tag, values)
        foreign = next((value.unit for value in values if value.unit in _IN_HOURS), "")
        if foreign and tag in _FUNCTIONS:  # the formula may be there to convert it
            raise ValueError(f"it is not clear what unit comes of one in {foreign}. Remove the unit, or use hours.")
        if tag not in _FUNCTIONS:
            self.averaged[owner.name] = None
        mean_or_result = _histogram if tag == "histogram" else _MEANS.get(tag) or _FUNCTIONS[tag]
        return _Value(mean_or_result(*numbers), any(timed), foreign)

    def _law(self, tag: str, values: list[_Value]) -> _Value:
        *figures, time = values
        if not time.unit and not time.missions:  # then it is in that of the other figures
            return _Value(_FUNCTIONS[tag](*(value.number for value in values)))
        if time.missions and time.unit in _IN_HOURS and not figures[0].unit:
            inverse = "-1" * (tag == "exponential")
            figures[0] = figures[0]._replace(unit=time.unit + inverse)
        self.converted |= dict.fromkeys(value.unit for value in (*figures, time) if value.unit in _IN_HOURS)
        hours = [value.in_hours for value in figures]
        if not time.missions:
            return _Value(_FUNCTIONS[tag](*hours, time.in_hours))
        if tag == "exponential":
            (rate,) = hours
            return _Value(0, life={"failure_rate": f"{rate * time.number!r} /h"})
        scale, shape, start = hours
        if start:
            raise ValueError(f"its time shift is {start:g}. Only a life that starts at 0 is read.")
        return _Value(0, life={"weibull": {"shape": shape, "scale": f"{scale / time.number!r} h"}})


def _takes_time(tag: str, timed: list[bool]) -> bool:
    """A law ends in the mission time, or in a share of it."""
    return sum(timed) == 1 and (tag == "mul" or (tag == "div" and timed[0]) or (tag in _LIVES and timed[-1]))


def _histogram(lowest: float, *bins: float) -> float:
    """Each bin is its upper bound and its weight."""
    bounds, weights = (lowest, *bins[::2]), bins[1::2]
    return fmean([(low + high) / 2 for low, high in pairwise(bounds)], weights)
