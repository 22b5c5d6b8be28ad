"""Reads XML as a tree of elements. Nothing is fetched, and entities may not expand beyond the file size limit."""

import codecs
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rrap_runner.errors import InputError
from rrap_runner.formats.decoding import decode, read_bytes
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_ELEMENTS, MAX_FILE_BYTES, MAX_NESTING
from rrap_runner.values.messages import refusal

_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,99}encoding *= *[\"']([\w.:-]{1,30})")
_REFERENCE = re.compile(r"&([^#&;\s][^&;\s]{0,200});")
_BUILT_IN = dict.fromkeys(("lt", "gt", "amp", "apos", "quot"), 1)
_TOO_LONG = f"expand past the limit of {MAX_FILE_BYTES // 10**6} MB. Use fewer."


class XmlElement(Element):
    """An element that knows its place. Its tag has no namespace prefix, and attributes that have one are dropped."""

    __slots__ = ("line", "source")  # a dict for each would double the memory
    line: int
    source: str

    @property
    def children(self) -> list["XmlElement"]:
        return list(self)  # type: ignore[arg-type]

    def refusal(self, text: str) -> InputError:
        return refusal(self.source, f"line {self.line}", text)


@dataclass
class Totals:
    """What a file and the files that it includes have used of the limits, which they share."""

    size: int = 0
    expanded: int = 0  # by entities and the defaults of attributes
    elements: int = 0


def read_xml(path: Path, totals: Totals | None = None, depth: int = 0) -> XmlElement:
    """Return the file's root element. Raise InputError if it is invalid or too large, or has external entities.

    An included file takes the `totals` so far, and the number of elements that enclose it as `depth`.
    """
    content, totals = read_bytes(path), totals or Totals()
    totals.size += len(content)
    if totals.size > MAX_FILE_BYTES:
        fix = "Remove what the system does not need."
        raise refusal(str(path), "", f"with it, the files are past the limit of {MAX_FILE_BYTES // 10**6} MB. {fix}")
    text = _decoded(content, str(path))
    start = len(text) - len(text.lstrip())  # XML allows nothing before its declaration, but editors do
    return _Reader(text[start:], str(path), text.count("\n", 0, start), totals, depth).root()


def _decoded(content: bytes, source: str) -> str:
    """Decode XML, trusting the bytes over the declared encoding, which editors do not update when they save."""
    try:
        content.decode()
    except UnicodeDecodeError:
        if declared := _DECLARED.match(content):
            with suppress(LookupError, ValueError):
                if not codecs.lookup(name := declared[1].decode()).name.startswith("utf"):
                    return decode(content.decode(name).encode(), source)
    return decode(content, source)


class _Reader:
    def __init__(self, text: str, source: str, lines_before: int, totals: Totals, depth: int) -> None:
        self.text, self.source, self.lines_before = text, source, lines_before
        self.sizes = dict(_BUILT_IN)  # the expanded length of each entity
        self.mentions = Counter(_REFERENCE.findall(text))
        self.tags = text.count("<")
        self.totals, self.depth = totals, depth
        self.tree = TreeBuilder(element_factory=XmlElement)
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.tree.data
        parser.EntityDeclHandler, parser.AttlistDeclHandler = self.entity, self.attribute
        parser.StartDoctypeDeclHandler, parser.EndDoctypeDeclHandler = self.doctype, self.end_of_doctype
        self.names_a_dtd = False

    def root(self) -> XmlElement:
        try:
            self.parser.Parse(self.text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            sample = "".join(self.text.split("\n", error.lineno)[error.lineno - 1 : error.lineno])
            near = shown(sample[max(0, error.offset - 30) : error.offset + 30].strip())
            problem = f"this is not valid XML near {near}: {expat.ErrorString(error.code)}. Correct or export it again."
            raise refusal(self.source, f"line {error.lineno + self.lines_before}", problem) from None
        root: XmlElement = self.tree.close()  # type: ignore[assignment]
        return root

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.lines_before

    def refuse(self, problem: str) -> NoReturn:
        raise refusal(self.source, f"line {self.line}", problem)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.totals.elements += 1
        self.depth += 1
        if self.totals.elements > MAX_ELEMENTS or self.depth > MAX_NESTING:
            limit = f"{MAX_ELEMENTS:,} elements or {MAX_NESTING} levels"
            self.refuse(f"the file is past the limit of {limit}. Remove what is not needed, or nest less.")
        own = {name: value for name, value in attributes.items() if ":" not in name and name != "xmlns"}
        node: XmlElement = self.tree.start(tag.rpartition(":")[2], own)  # type: ignore[assignment]
        node.line, node.source = self.line, self.source

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.tree.end(tag.rpartition(":")[2])

    def doctype(self, name: str, address: str | None, *_: object) -> None:
        self.names_a_dtd = address is not None

    def end_of_doctype(self) -> None:
        """Refuse entities that only the external DTD could define. It is not opened, and Expat would drop them."""
        if self.names_a_dtd and (names := [name for name in self.mentions if name not in self.sizes]):
            self.refuse(f"the entity {shown(names[0])} is not defined, and nothing is fetched. Define it in this file.")

    def entity(self, name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None or is_parameter:
            kind = "a parameter entity" if is_parameter else "an external entity, and nothing is fetched"
            self.refuse(f"{shown(name)} is {kind}. Put its content into this file.")
        if later := [each for each in _REFERENCE.findall(value) if each not in self.sizes]:
            self.refuse(f"the entity {shown(name)} uses {shown(later[0])} before that is defined. Define it first.")
        self.sizes[name] = len(value) + sum(self.sizes[each] for each in _REFERENCE.findall(value))
        self.totals.expanded += self.sizes[name] * max(1, self.mentions[name])
        if self.totals.expanded > MAX_FILE_BYTES or len(name) > 200:
            self.refuse(f"with {shown(name)}, entities {_TOO_LONG}")

    def attribute(self, element: str, name: str, kind: str, default: str | None, required: bool) -> None:
        self.totals.expanded += (len(name) + len(default)) * self.tags if default is not None else 0
        if self.totals.expanded > MAX_FILE_BYTES:
            self.refuse(f"with {shown(name)}, defaults {_TOO_LONG}")
