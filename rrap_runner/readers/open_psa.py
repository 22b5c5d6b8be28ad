"""Reads a fault tree in the Open-PSA Model Exchange Format as the `gates` and `subsystems` of a system file."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import sub, truediv
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import XmlElement, read_xml
from rrap_runner.schema.structure.fault_tree import GATES, NOT_COHERENT, in_order, top_of
from rrap_runner.schema.structure.form import reachable
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.limits import MAX_GATES, MAX_MENTIONS, MAX_NESTING
from rrap_runner.values.messages import Log, refusal, refusing, too_many, unknown
from rrap_runner.values.scalars import read_flag, read_name, read_typed, read_whole
from rrap_runner.values.time_units import HOURS, time_ratio

_GATE, _BASIC, _HOUSE, _PARAMETER = "gate", "basic-event", "house-event", "parameter"
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_ONE_TREE = "Remove it, and keep the fault tree."
_REFUSED = {
    "define-CCF-group": ("a common-cause group", "Make its members one subsystem with a common_cause, or remove it."),
    **dict.fromkeys(("define-event-tree", "define-initiating-event", "define-rule"), ("an event tree", _ONE_TREE)),
    "define-substitution": ("a substitution", _ONE_TREE),
    "define-alignment": ("an alignment of mission phases", _ONE_TREE),
    **dict.fromkeys(("define-extern-library", "define-extern-function"), ("an external function", _ONE_TREE)),
    "include": ("an included file", "List the files under structure.fault_tree.file, as nothing is fetched."),
}

_MISSION = ("system-mission-time", "mission-time")
_LIVES = ("exponential", "Weibull")
_IN_HOURS = {"years": float(time_ratio("years", HOURS)), "years-1": float(time_ratio(HOURS, "years")), "fit": 1e-9}


class _Definition(NamedTuple):
    name: str  # with its path, if it is private
    kind: str
    node: XmlElement
    scope: tuple[str, ...]
    source: str

    @property
    def content(self) -> XmlElement | None:
        if len(found := _children(self.node)) > 1:
            raise self.refusal(self.node, "it has more than one formula or expression. Keep one.")
        return found[0] if found else None

    def refusal(self, at: XmlElement, text: str) -> InputError:
        return refusal(self.source, f"line {at.line}, {self.kind.replace('-', ' ')} {shown(self.name)}", text)


def _children(node: XmlElement) -> list[XmlElement]:
    return [each for each in node if each.tag not in _REMARKS]  # type: ignore[misc]


class _Definitions:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.events: dict[str, _Definition] = {}
        self.parameters: dict[str, _Definition] = {}
        self._by_path: dict[tuple[bool, str], _Definition] = {}
        for path in paths:
            root = read_xml(path)
            if root.tag not in ("opsa-mef", "open-psa"):
                fix = "For a network, end its name in .graphml." if root.tag == "graphml" else "Export it as Open-PSA."
                raise refusal(str(path), "", f"it starts with {shown(root.tag)}, not with 'opsa-mef'. {fix}")
            for each in _defined_in(root, (), str(path), private=False):
                self._add(each)

    def _add(self, new: _Definition) -> None:
        named = self.parameters if new.kind == _PARAMETER else self.events
        if old := named.get(new.name):
            raise new.refusal(new.node, f"it is also defined on line {old.node.line} of {old.source}. Keep one.")
        path = ".".join((*new.scope, _name(new.node, new.source)))
        named[new.name] = self._by_path[new.kind == _PARAMETER, path] = new

    def find(self, reference: XmlElement, user: _Definition) -> tuple[str, _Definition | None]:
        """Return a reference's full name and its definition: the nearest in scope, or else the public one, or None."""
        name, is_parameter = _name(reference, user.source), reference.tag == _PARAMETER
        paths = (".".join((*user.scope[:depth], name)) for depth in range(len(user.scope), -1, -1))
        found = next(filter(None, (self._by_path.get((is_parameter, path)) for path in paths)), None)
        found = found or (self.parameters if is_parameter else self.events).get(name)
        return found.name if found else name, found


def _defined_in(container: XmlElement, scope: tuple[str, ...], source: str, *, private: bool) -> Iterator[_Definition]:
    for node in _children(container):
        hidden = node.get("role", "private" if private else "public") == "private"
        kind = node.tag.removeprefix("define-")
        if node.tag in _CONTAINERS:
            inner = scope if node.tag == "model-data" else (*scope, _name(node, source))
            yield from _defined_in(node, inner, source, private=hidden)
        elif node.tag != kind and kind in (_GATE, _BASIC, _HOUSE, _PARAMETER):
            name = _name(node, source)
            yield _Definition(".".join((*scope, name)) if hidden else name, kind, node, scope, source)
        else:
            what, fix = _REFUSED.get(node.tag, ("an unknown element", "Remove it, or check its spelling."))
            named = f" {shown(node.get('name'))}" if node.get("name") else ""
            raise refusal(source, f"line {node.line}", f"{node.tag[:80]}{named} is {what}, which is not read. {fix}")


def _name(node: XmlElement, source: str) -> str:
    with refusing(source, f"line {node.line}"):
        return read_name(node.get("name"))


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


class _Expressions:
    def __init__(self, definitions: _Definitions, mission_hours: float) -> None:
        self._definitions, self._mission = definitions, mission_hours
        self.fixed: dict[str, None] = {}  # time-dependent events that have no lifetime distribution
        self._known: dict[str, _Value] = {}
        self.averaged: dict[str, None] = {}  # the events and parameters that have a distribution
        self.converted: dict[str, None] = {}  # the units that were converted to hours

    def figure(self, event: _Definition) -> dict[str, Any] | None:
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

    def _value(self, node: XmlElement, owner: _Definition, depth: int) -> _Value:
        if depth > 2 * MAX_NESTING:
            raise owner.refusal(node, "its parameters refer to each other in a circle, or too deeply. Write it out.")
        if node.tag == _PARAMETER:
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

    def _parameter(self, node: XmlElement, owner: _Definition, depth: int) -> _Value:
        name, parameter = self._definitions.find(node, owner)
        if parameter is None or (content := parameter.content) is None:
            raise owner.refusal(node, f"{unknown('parameter', name, self._definitions.parameters)} Define its value.")
        if name not in self._known:
            value = self._value(content, parameter, depth + 1)
            self._known[name] = value._replace(unit=parameter.node.get("unit") or value.unit)
        return self._known[name]

    def _computed(self, node: XmlElement, owner: _Definition, depth: int) -> _Value:
        tag = node.tag
        if tag in ("float", "int"):
            return _Value(float(read_typed(node.get("value")).value))
        if tag in _MISSION:
            unit = node.get("unit", "")
            return _Value(self._mission / _IN_HOURS.get(unit, 1.0), unit, is_timed=True, missions=1.0)
        if tag not in (*_FUNCTIONS, *_MEANS, "histogram"):
            fix = "Give a constant, an exponential or a Weibull law, or describe the event as a subsystem."
            raise owner.refusal(node, f"the expression {shown(tag)} is not read. {fix}")
        inner = [part for each in _children(node) for part in (_children(each) if each.tag == "bin" else [each])]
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


_REFERENCES = ("event", _GATE, _BASIC, _HOUSE)
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


class OpenPsa:
    """An Open-PSA fault tree. Its figures are read before the parts table, and its gates after it."""

    def __init__(self, paths: Sequence[Path], top: str | None, mission_hours: float) -> None:
        self.log = Log(", ".join(map(str, paths)))
        self._definitions = _Definitions(paths)
        self.expressions = _Expressions(self._definitions, mission_hours)
        self._gates = {name: each for name, each in self._definitions.events.items() if each.kind == _GATE}
        if len(self._gates) > MAX_GATES:
            raise refusal(self.log.source, "", f"{too_many(len(self._gates), 'gates', MAX_GATES)} Split the tree.")
        inputs = {name: list(self._inputs(gate)) for name, gate in self._gates.items()}
        with refusing(self.log.source, ""):
            self._order = in_order(inputs)
            self.top = top_of(top, inputs)
        self._reached = reachable(self.top, inputs)
        self.events = [name for name in self._reached if name not in inputs and not self._is_house(name)]
        self._folded: dict[str, Any] = {}
        self._figures: dict[str, dict[str, Any] | None] = {}

    @property
    def is_timed(self) -> bool:
        """Whether a figure that has been read depends on the mission time."""
        lives = (each for each in self._figures.values() if each and "unreliability" not in each)
        return bool(self.expressions.fixed) or any(lives)

    @property
    def mentions_the_mission(self) -> bool:
        defined = *self._definitions.events.values(), *self._definitions.parameters.values()
        return any(node.tag in _MISSION for each in defined for node in each.node.iter())

    def defines(self, event: str) -> bool:
        return event not in self._gates and (event in self._reached or event in self._definitions.events)

    def figure(self, event: str) -> dict[str, Any] | None:
        """Return the failure figure that the file gives the event, or None."""
        if event not in self._figures:
            defined = self._definitions.events.get(event)
            self._figures[event] = self.expressions.figure(defined) if defined and defined.kind == _BASIC else None
        return self._figures[event]

    def gates(self, described: Collection[str]) -> tuple[dict[str, Any], list[str]]:
        """Return the gates, with constants folded, and the remaining events. `described` events are never constant."""
        certain = [name for name in self.events if name not in described and self.figure(name) == {"unreliability": 1}]
        self._folded = dict.fromkeys(certain, True)
        for name in self._reached:
            if self._is_house(name):
                self._folded[name] = self._state(self._definitions.events[name])
                self.log.read(f"house event {shown(name)}", str(self._folded[name]).lower())
        for name in self._order:
            if name in self._reached:
                self._folded[name] = self._formula(self._content(self._gates[name]), self._gates[name])
        if isinstance(always := self._folded[self.top], bool):
            problem = f"as its house events and constants stand, it {'always' if always else 'never'} occurs."
            raise refusal(self.log.source, f"gate {shown(self.top)}", f"{problem} Change one of them.")
        gates = {name: each for name, each in self._folded.items() if not isinstance(each, bool)}
        gates = {name: {"or": [each]} if isinstance(each, str) else each for name, each in gates.items()}
        left = reachable(self.top, {name: list(GATES.names_in(each)) for name, each in gates.items()})
        gates, events = {name: gates[name] for name in left if name in gates}, [e for e in self.events if e in left]
        self._note(certain, left)
        size = f"{counted(len(gates), 'gate')} and {counted(len(events), 'event')}"
        self.log.gist = f"the top event {shown(self.top)}, with {size}"
        return gates, events

    def _note(self, certain: list[str], left: Collection[str]) -> None:
        if certain:
            self.log.warn(f"With a probability of 1, {listed(map(shown, certain), 6)} is taken to have occurred.")
        unused = [name for name in self._definitions.events if name not in self._reached]
        masked = [name for name in self._reached if name not in left and not self._is_house(name)]
        for names, why in (unused, "does not lead to the top event"), (masked, "cannot matter, as the constants stand"):
            if names:
                self.log.leave_out(listed(map(shown, names), len(names)), why)

    def _is_house(self, name: str) -> bool:
        return name in self._definitions.events and self._definitions.events[name].kind == _HOUSE

    def _inputs(self, gate: _Definition) -> Iterator[str]:
        for node in self._content(gate).iter():
            if node.tag in _REFERENCES:
                name, found = self._definitions.find(node, gate)  # type: ignore[arg-type]
                kind = node.get("type", node.tag)
                if found is None and kind in (_GATE, _HOUSE):
                    others = (other for other, each in self._definitions.events.items() if each.kind == kind)
                    raise gate.refusal(node, unknown(kind.replace("-", " "), name, others))  # type: ignore[arg-type]
                yield name

    def _content(self, gate: _Definition) -> XmlElement:
        if (content := gate.content) is None:
            raise gate.refusal(gate.node, "it has no formula. Give it one, such as <or>.")
        return content

    def _state(self, owner: _Definition, constant: XmlElement | None = None) -> bool:
        """Return the value of `constant`, or else of the house event `owner`, which is false by default."""
        if constant is None and (constant := owner.content) is None:
            return False
        try:
            return read_flag(constant.get("value"))
        except ValueError as error:
            raise owner.refusal(constant, str(error)) from None

    def _formula(self, node: XmlElement, gate: _Definition) -> Any:
        """Simplify a formula to a constant, a name, or a gate as a system file writes it."""
        if node.tag in _REFERENCES:
            name = self._definitions.find(node, gate)[0]
            return self._folded[name] if isinstance(self._folded.get(name), bool) else name
        if node.tag == "constant":
            return self._state(gate, node)
        if node.tag not in ("and", "or", "atleast", "null", *_NOT_COHERENT) or not _children(node):
            raise gate.refusal(node, f"{shown(node.tag)} is no gate, or has no inputs. Use and, or and atleast.")
        inputs = [self._formula(each, gate) for each in _children(node)]
        if node.tag == "not" and inputs in ([True], [False]):
            return not inputs[0]
        at_least = self._at_least(node, len(inputs), gate) - inputs.count(True)
        inputs = [each for each in inputs if not isinstance(each, bool)]
        if not 0 < at_least <= len(inputs):
            return at_least <= 0
        if len(inputs) == 1:
            return inputs[0]
        word = "or" if at_least == 1 else "and" if at_least == len(inputs) else None
        return {word: inputs} if word else {"at_least": at_least, "of": inputs}

    def _at_least(self, node: XmlElement, inputs: int, gate: _Definition) -> int:
        unbounded = node.tag == "cardinality" and node.get("max") == str(inputs)
        if node.tag in _NOT_COHERENT and not unbounded:
            raise gate.refusal(node, f"the gate {node.tag.upper()} {NOT_COHERENT}")
        if node.tag not in ("atleast", "cardinality"):
            return inputs if node.tag == "and" else 1
        try:
            at_least = read_whole(node.get("min"), least=0, most=MAX_MENTIONS)
        except ValueError as error:
            raise gate.refusal(node, f"min: {error}") from None
        if at_least > inputs:
            raise gate.refusal(node, f"min is {at_least}, but it has only {inputs} inputs. Lower it.")
        return at_least
