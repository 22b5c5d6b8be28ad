"""Collects what Open-PSA files define, and finds the definition that a reference means."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal, refusing
from rrap_runner.values.scalars import read_name

GATE, BASIC, HOUSE, PARAMETER = "gate", "basic-event", "house-event", "parameter"
EVENTS = (GATE, BASIC, HOUSE)
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_ATTRIBUTES = {"name", "role", "type", "unit", "value", "min", "max"}
_EVENT_TREE = "part of an event tree", "To analyse a fault tree on its own, save it without the event tree."
_EXTERNAL = "an external function", "Write the function's value in the place of each call."
_REFUSED = {
    "define-CCF-group": (
        "a common-cause group",
        "Give each member's own failure, and each failure that members share, a basic event with its part of the "
        "probability. Then make each member an OR gate of the events that fail it.",
    ),
    **dict.fromkeys(("define-event-tree", "define-initiating-event", "define-rule"), _EVENT_TREE),
    "define-substitution": ("a substitution", "Write its effect into the gates."),
    "define-alignment": ("an alignment of phases", "Run each phase with its own house events and mission time."),
    **dict.fromkeys(("define-extern-library", "define-extern-function"), _EXTERNAL),
}


class Definition(NamedTuple):
    name: str  # with its path, if it is private
    kind: str
    node: XmlElement
    scope: tuple[str, ...]

    @property
    def content(self) -> XmlElement | None:
        if len(found := children(self.node)) > 1:
            raise self.refusal(self.node, "it has more than one formula or expression. Join them into one.")
        return found[0] if found else None

    def refusal(self, at: XmlElement, text: str) -> InputError:
        return refusal(at.source, f"line {at.line}, {self.kind.replace('-', ' ')} {shown(self.name)}", text)


def children(node: XmlElement) -> list[XmlElement]:
    return [each for each in node.children if each.tag not in _REMARKS]


class Definitions:
    def __init__(self, roots: Sequence[XmlElement]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.doubts: dict[str, dict[str, None]] = {}  # each warning, with what it applies to
        self._index: dict[tuple[str, str], Definition] = {}  # by kind, and by name or full path
        for root in roots:
            for each in _defined_in(root, (), private=False):
                self._add(each)

    def doubt(self, warning: str, subject: str) -> None:
        """Note that a warning applies to the subject. It is given once, with all its subjects in the place of {}."""
        self.doubts.setdefault(warning, {})[subject] = None

    def _add(self, new: Definition) -> None:
        named = self.parameters if new.kind == PARAMETER else self.events
        if old := named.get(new.name):
            fix = "If the two are the same thing, keep one. If not, rename one."
            raise new.refusal(new.node, f"it is also defined on line {old.node.line} of {old.node.source}. {fix}")
        named[new.name] = new
        for key in new.name, ".".join((*new.scope, _name(new.node))):
            self._index.setdefault((new.kind, key), new)
        for key in (key for node in new.node.iter() for key in node.attrib if key not in _ATTRIBUTES):
            self.doubt("Left out, as Open-PSA has no such attribute: {}.", f"{shown(key)} in {shown(new.name)}")

    def find(self, reference: XmlElement, user: Definition) -> tuple[str, Definition | None]:
        """Return a reference's full name, and its definition or None.

        Like SCRAM, it looks for that kind in the user's own container, and then by public name or full path.
        Where SCRAM would give up, it takes the nearest definition, and for an event one of any kind.
        """
        name, stated = _name(reference), reference.get("type", reference.tag)
        any_kind = (PARAMETER,) if reference.tag == PARAMETER else EVENTS
        own_kind = (stated,) if stated in any_kind else any_kind
        paths = [".".join((*user.scope[:depth], name)) for depth in range(len(user.scope), -1, -1)]
        for places, kinds in ((paths[0], name), own_kind), (paths, own_kind + any_kind):
            for key in ((kind, place) for place in places for kind in kinds):
                if found := self._index.get(key):
                    return found.name, found
        return name, None


def _defined_in(container: XmlElement, scope: tuple[str, ...], *, private: bool) -> Iterator[Definition]:
    for node in children(container):
        hidden = node.get("role", "private" if private else "public").strip().casefold() == "private"
        kind = node.tag.removeprefix("define-")
        if node.tag in _CONTAINERS:
            yield from _defined_in(node, scope if node.tag == "model-data" else (*scope, _name(node)), private=hidden)
        elif node.tag != kind and kind in (*EVENTS, PARAMETER):
            yield Definition(".".join((*scope, _name(node))) if hidden else _name(node), kind, node, scope)
        else:
            what, fix = _REFUSED.get(node.tag, ("an unknown element", "Check its spelling and its place."))
            named = f" {shown(node.get('name'))}" if node.get("name") else ""
            raise node.refusal(f"{node.tag[:80]}{named} is {what}, which is not read. {fix}")


def _name(node: XmlElement) -> str:
    with refusing(node.source, f"line {node.line}"):
        return read_name(node.get("name"))
