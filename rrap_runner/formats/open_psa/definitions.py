"""Collects what Open-PSA files define, and finds the definition that a reference means."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import XmlElement
from rrap_runner.text import counted, shown
from rrap_runner.values.limits import MAX_SUBSYSTEMS
from rrap_runner.values.messages import refusal, refusing, too_many
from rrap_runner.values.scalars import read_name

GATE, BASIC, HOUSE, PARAMETER = "gate", "basic-event", "house-event", "parameter"
GROUP = "CCF-group"
EVENTS = (GATE, BASIC, HOUSE)
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_ATTRIBUTES = {"name", "role", "type", "unit", "value", "min", "max"}
_OF_GROUPS = {(f"define-{GROUP}", "model"), ("factor", "level")}
_EVENT_TREE = "part of an event tree", "To analyse a fault tree on its own, save it without the event tree."
_EXTERNAL = "an external function", "Write the function's value in the place of each call."
_REFUSED = {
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
    is_private: bool = False
    group: str = ""  # the common-cause group that defines it as a member

    @property
    def content(self) -> XmlElement | None:
        if len(found := children(self.node)) > 1:
            raise self.refusal(self.node, "it has more than one formula or expression. Join them into one.")
        return found[0] if found else None

    def refusal(self, at: XmlElement, text: str) -> InputError:
        kind = "common-cause group" if self.kind == GROUP else self.kind.replace("-", " ")
        return refusal(at.source, f"line {at.line}, {kind} {shown(self.name)}", text)


def children(node: XmlElement) -> list[XmlElement]:
    return [each for each in node.children if each.tag not in _REMARKS]


class Definitions:
    def __init__(self, roots: Sequence[XmlElement]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self.members: dict[str, list[str]] = {}  # of each group
        self.doubts: dict[str, dict[str, None]] = {}  # each warning, with what it applies to
        self._index: dict[tuple[str, str], Definition] = {}  # by kind, and by name or full path
        for root in roots:
            for each in _defined_in(root, (), private=False):
                self._add(each)
                if each.kind == GROUP:
                    self._add_members(each)

    def doubt(self, warning: str, subject: str) -> None:
        """Note that a warning applies to the subject. It is given once, with all its subjects in the place of {}."""
        self.doubts.setdefault(warning, {})[subject] = None

    def _add(self, new: Definition) -> None:
        named = {PARAMETER: self.parameters, GROUP: self.groups}.get(new.kind, self.events)
        if old := named.get(new.name):
            raise new.refusal(new.node, _defined_twice(old, new))
        named[new.name] = new
        for key in new.name, ".".join((*new.scope, _name(new.node))):
            self._index.setdefault((new.kind, key), new)
        stated = (key for node in new.node.iter() for key in node.attrib if (node.tag, key) not in _OF_GROUPS)
        for key in (each for each in stated if each not in _ATTRIBUTES):
            self.doubt("Left out, as Open-PSA has no such attribute: {}.", f"{shown(key)} in {shown(new.name)}")

    def _add_members(self, group: Definition) -> None:
        """As in SCRAM, a group defines its members, which are private if it is."""
        nodes = [node for each in children(group.node) if each.tag == "members" for node in children(each)]
        for node in (each for each in nodes if each.tag not in (BASIC, "event") or children(each)):
            problem = f"its member {shown(node.get('name', ''))} is no plain <basic-event>."
            raise group.refusal(node, f'{problem} Write each member as <basic-event name="pump"/>.')
        if len(nodes) < 2:
            raise group.refusal(group.node, f"it has {counted(len(nodes), 'member')}. List two or more in <members>.")
        if len(nodes) > MAX_SUBSYSTEMS:
            raise group.refusal(group.node, f"{too_many(len(nodes), 'members', MAX_SUBSYSTEMS)} Split the group.")
        names = self.members[group.name] = [_full_name(each, group.scope, private=group.is_private) for each in nodes]
        for name, node in zip(names, nodes, strict=True):
            self._add(group._replace(name=name, kind=BASIC, node=node, group=group.name))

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
        elif node.tag != kind and kind in (*EVENTS, PARAMETER, GROUP):
            yield Definition(_full_name(node, scope, private=hidden), kind, node, scope, hidden)
        else:
            what, fix = _REFUSED.get(node.tag, ("an unknown element", "Check its spelling and its place."))
            named = f" {shown(node.get('name'))}" if node.get("name") else ""
            raise node.refusal(f"{node.tag[:80]}{named} is {what}, which is not read. {fix}")


def _defined_twice(old: Definition, new: Definition) -> str:
    place = f"on line {old.node.line} of {old.node.source}"
    if old.group and old.group == new.group:
        return f"the common-cause group {shown(old.group)} also lists it {place}. List each member once."
    if old.group and new.group:
        problem = f"it is a member of {shown(new.group)}, and also of {shown(old.group)} {place}."
        return f"{problem} Keep it in one group, and state the other cause under common_causes in a system file."
    if group := old.group or new.group:
        problem = f"it is also defined {place}, and the common-cause group {shown(group)} defines its members itself."
        return f"{problem} Remove the definition outside the group, or rename one of the two."
    return f"it is also defined {place}. If the two are the same thing, keep one. If not, rename one."


def _full_name(node: XmlElement, scope: tuple[str, ...], *, private: bool) -> str:
    return ".".join((*scope, _name(node))) if private else _name(node)


def _name(node: XmlElement) -> str:
    with refusing(node.source, f"line {node.line}"):
        return read_name(node.get("name"))
