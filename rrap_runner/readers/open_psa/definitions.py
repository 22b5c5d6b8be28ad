"""Collects what Open-PSA files define, and finds the definition that a reference means."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.xml_file import XmlElement, read_xml
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal, refusing
from rrap_runner.values.scalars import read_name

GATE, BASIC, HOUSE, PARAMETER = "gate", "basic-event", "house-event", "parameter"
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


class Definition(NamedTuple):
    name: str  # with its path, if it is private
    kind: str
    node: XmlElement
    scope: tuple[str, ...]
    source: str

    @property
    def content(self) -> XmlElement | None:
        if len(found := children(self.node)) > 1:
            raise self.refusal(self.node, "it has more than one formula or expression. Keep one.")
        return found[0] if found else None

    def refusal(self, at: XmlElement, text: str) -> InputError:
        return refusal(self.source, f"line {at.line}, {self.kind.replace('-', ' ')} {shown(self.name)}", text)


def children(node: XmlElement) -> list[XmlElement]:
    return [each for each in node if each.tag not in _REMARKS]  # type: ignore[misc]


class Definitions:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        for path in paths:
            root = read_xml(path)
            if root.tag not in ("opsa-mef", "open-psa"):
                fix = "For a network, end its name in .graphml." if root.tag == "graphml" else "Export it as Open-PSA."
                raise refusal(str(path), "", f"it starts with {shown(root.tag)}, not with 'opsa-mef'. {fix}")
            for each in _defined_in(root, (), str(path), private=False):
                self._add(each)

    def _add(self, new: Definition) -> None:
        named = self.parameters if new.kind == PARAMETER else self.events
        if old := named.get(new.name):
            raise new.refusal(new.node, f"it is also defined on line {old.node.line} of {old.source}. Keep one.")
        path = ".".join((*new.scope, _name(new.node, new.source)))
        named[new.name] = self._by_path[new.kind == PARAMETER, path] = new

    def find(self, reference: XmlElement, user: Definition) -> tuple[str, Definition | None]:
        """Return a reference's full name and its definition: the nearest in scope, or else the public one, or None."""
        name, is_parameter = _name(reference, user.source), reference.tag == PARAMETER
        paths = (".".join((*user.scope[:depth], name)) for depth in range(len(user.scope), -1, -1))
        found = next(filter(None, (self._by_path.get((is_parameter, path)) for path in paths)), None)
        found = found or (self.parameters if is_parameter else self.events).get(name)
        return found.name if found else name, found


def _defined_in(container: XmlElement, scope: tuple[str, ...], source: str, *, private: bool) -> Iterator[Definition]:
    for node in children(container):
        hidden = node.get("role", "private" if private else "public") == "private"
        kind = node.tag.removeprefix("define-")
        if node.tag in _CONTAINERS:
            inner = scope if node.tag == "model-data" else (*scope, _name(node, source))
            yield from _defined_in(node, inner, source, private=hidden)
        elif node.tag != kind and kind in (GATE, BASIC, HOUSE, PARAMETER):
            name = _name(node, source)
            yield Definition(".".join((*scope, name)) if hidden else name, kind, node, scope, source)
        else:
            what, fix = _REFUSED.get(node.tag, ("an unknown element", "Remove it, or check its spelling."))
            named = f" {shown(node.get('name'))}" if node.get("name") else ""
            raise refusal(source, f"line {node.line}", f"{node.tag[:80]}{named} is {what}, which is not read. {fix}")


def _name(node: XmlElement, source: str) -> str:
    with refusing(source, f"line {node.line}"):
        return read_name(node.get("name"))
