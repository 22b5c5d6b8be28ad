"""Turns the gates of an Open-PSA fault tree into those of a system file."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from rrap_runner.formats.open_psa.ccf_groups import Group, read_group
from rrap_runner.formats.open_psa.definitions import BASIC, GATE, HOUSE, Definition, Definitions, children
from rrap_runner.formats.open_psa.expressions import MISSION, Expressions
from rrap_runner.formats.open_psa.quantity import Quantity
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.schema.structure.fault_tree import GATES, NOT_COHERENT, in_order, top_of
from rrap_runner.schema.structure.form import reachable
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.limits import MAX_GATES, MAX_MENTIONS
from rrap_runner.values.messages import Log, refusal, refusing, too_many, unknown
from rrap_runner.values.scalars import read_flag, read_whole

_REFERENCES = ("event", GATE, BASIC, HOUSE)
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_UNUSED = "No gate has {} as an input, so it is left out. If it can fail the system, add it."
_UNUSED_MEMBER = (
    "No gate has {} as an input. It still counts as a member of its common-cause group, whose size sets the "
    "probabilities of the events. If it can fail the system, add it."
)


class OpenPsa:
    """An Open-PSA fault tree. Its figures are read before the parts table, and its gates after it."""

    def __init__(
        self, roots: Sequence[XmlElement], top: str | None, mission_hours: float, *, averaged: bool = False
    ) -> None:
        self.log = Log(", ".join(root.source for root in roots))
        self._definitions, self._mission = Definitions(roots), mission_hours
        self._expressions = Expressions(self._definitions, mission_hours, averaged=averaged)
        self._gates = {name: each for name, each in self._definitions.events.items() if each.kind == GATE}
        if len(self._gates) > MAX_GATES:
            raise refusal(self.log.source, "", f"{too_many(len(self._gates), 'gates', MAX_GATES)} Split the tree.")
        inputs = {name: list(self._inputs(gate)) for name, gate in self._gates.items()}
        with refusing(self.log.source, ""):
            self._order = in_order(inputs)
            self.top = top_of(top, inputs)
        self._reached = reachable(self.top, inputs)
        self.events = [name for name in self._reached if name not in inputs and not self._is_house(name)]
        self._used = {name for each in inputs.values() for name in each}
        self._folded: dict[str, Any] = {}
        self._groups: dict[str, Group] = {}  # those that have been read

    @property
    def is_timed(self) -> bool:
        """Whether a figure that has been read depends on the mission time."""
        values = *self._expressions.events.values(), *(group.own for group in self._groups.values())
        return any(value.is_timed for value in values)

    @property
    def mentions_the_mission(self) -> bool:
        kinds = self._definitions.events, self._definitions.parameters, self._definitions.groups
        return any(node.tag in MISSION for kind in kinds for each in kind.values() for node in each.node.iter())

    def defines(self, event: str) -> bool:
        return event not in self._gates and (event in self._reached or event in self._definitions.events)

    def figure(self, event: str) -> dict[str, Any] | None:
        """Return the failure figure that the file gives the event, as a plain block's keys, or None."""
        if not (value := self._probability(event)):
            return None
        if self._expressions.averaged and value.law:
            return {"over_time": {"law": value.law[0], "arguments": list(value.law[1])}}
        if not (life := value.life):
            return {"unreliability": value.number}
        if life.shape:
            return {"weibull": {"shape": life.shape, "scale": f"{life.scale!r} h"}}
        return {"failure_rate": f"{life.rate!r} /h"}

    def groups_of(self, events: Collection[str]) -> list[Group]:
        """Return the common-cause groups that have a member among the events, and log the others as left out."""
        members = self._definitions.members
        used = {name: self._group(name) for name in members if any(each in events for each in members[name])}
        for name in (each for each in members if each not in used):
            self.log.leave_out(f"common-cause group {shown(name)}", "has no member that can matter to the top event")
        return list(used.values())

    def _group(self, name: str) -> Group:
        if name not in self._groups:
            self._groups[name] = read_group(self._definitions.groups[name], self._definitions, self._expressions)
            if self._expressions.averaged and self._groups[name].own.is_timed:
                problem = "under measure=pfd, a group whose probability changes with time is not defined."
                fix = "State each common cause as an event of its own, with its share of the rate."
                raise refusal(self.log.source, f"common-cause group {shown(name)}", f"{problem} {fix}")
        return self._groups[name]

    def _probability(self, event: str) -> Quantity | None:
        """For a member of a common-cause group, this is the probability that it fails on its own."""
        if not (defined := self._definitions.events.get(event)) or defined.kind != BASIC:
            return None
        return self._group(defined.group).own if defined.group else self._expressions.probability(defined)

    def gates(self, described: Collection[str]) -> tuple[dict[str, Any], list[str]]:
        """Return the gates, with constants folded, and the remaining events. `described` events are never constant."""
        values = {name: self._probability(name) for name in self.events if name not in described}
        certain = {name: value for name, value in values.items() if value and value.number == 1}
        certain = {name: value for name, value in certain.items() if not (self._expressions.averaged and value.law)}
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
            fix = f"Check the data of {listed(map(shown, certain), 6)}, whose probability is 1." if certain else ""
            raise refusal(self.log.source, f"gate {shown(self.top)}", f"{problem} {fix or 'Check their values.'}")
        gates = {name: each for name, each in self._folded.items() if not isinstance(each, bool)}
        gates = {name: {"or": [each]} if isinstance(each, str) else each for name, each in gates.items()}
        left = reachable(self.top, {name: list(GATES.names_in(each)) for name, each in gates.items()})
        gates, events = {name: gates[name] for name in left if name in gates}, [e for e in self.events if e in left]
        self._note(certain, left)
        size = f"{counted(len(gates), 'gate')} and {counted(len(events), 'event')}"
        self.log.gist = f"the top event {shown(self.top)}, with {size}"
        return gates, events

    def warn_of_doubts(self) -> None:
        """Log the warnings. Call it after the last figure is read."""
        for warning, subjects in self._definitions.doubts.items():
            self.log.warn(warning.format(listed(subjects, 6)))

    def _note(self, certain: Mapping[str, Quantity], left: Collection[str]) -> None:
        doubt = self._definitions.doubt
        for name, value in certain.items():
            when = f" within {self._mission:,.10g} h" if value.is_timed else ""
            doubt(f"With a probability of 1{when}, {{}} is taken to have occurred.", shown(name))
        for name, each in self._definitions.events.items():
            if each.kind == BASIC and name not in self._used:
                doubt(_UNUSED_MEMBER if each.group else _UNUSED, shown(name))
        unused = [name for name in self._definitions.events if name not in self._reached]
        masked = [name for name in self._reached if name not in left and not self._is_house(name)]
        for names, why in (unused, "does not lead to the top event"), (masked, "cannot matter, as the constants stand"):
            if names:
                self.log.leave_out(listed(map(shown, names), len(names)), why)

    def _is_house(self, name: str) -> bool:
        return name in self._definitions.events and self._definitions.events[name].kind == HOUSE

    def _inputs(self, gate: Definition) -> Iterator[str]:
        for node in self._content(gate).iter():
            if node.tag in _REFERENCES:
                name, found = self._definitions.find(node, gate)  # type: ignore[arg-type]
                kind = node.get("type", node.tag)
                if found is None and kind in (GATE, HOUSE):
                    others = (other for other, each in self._definitions.events.items() if each.kind == kind)
                    raise gate.refusal(node, unknown(kind.replace("-", " "), name, others))  # type: ignore[arg-type]
                yield name

    def _content(self, gate: Definition) -> XmlElement:
        if (content := gate.content) is None:
            raise gate.refusal(gate.node, "it has no formula. Give it one, such as <or>.")
        return content

    def _state(self, owner: Definition, constant: XmlElement | None = None) -> bool:
        """Return the value of `constant`, or else of the house event `owner`, which is false by default."""
        if constant is None and (constant := owner.content) is None:
            self._definitions.doubt("The house event {} has no value, so it is false.", shown(owner.name))
            return False
        try:
            return read_flag(constant.get("value"))
        except ValueError as error:
            raise owner.refusal(constant, str(error)) from None

    def _formula(self, node: XmlElement, gate: Definition) -> Any:
        """Simplify a formula to a constant, a name, or a gate as a system file writes it."""
        if node.tag in _REFERENCES:
            name = self._definitions.find(node, gate)[0]
            return self._folded[name] if isinstance(self._folded.get(name), bool) else name
        if node.tag == "constant":
            return self._state(gate, node)
        if node.tag not in ("and", "or", "atleast", "null", *_NOT_COHERENT) or not children(node):
            raise gate.refusal(node, f"{shown(node.tag)} is no gate, or has no inputs. Use and, or and atleast.")
        inputs = [self._formula(each, gate) for each in children(node)]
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

    def _at_least(self, node: XmlElement, inputs: int, gate: Definition) -> int:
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
            raise gate.refusal(node, f"min is {at_least}, but it has only {inputs} inputs. Correct min or the inputs.")
        return at_least
