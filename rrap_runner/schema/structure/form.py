"""The interface of a form of structure, such as blocks or a network, and the parsing that several forms share."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

from rrap_runner.model.structure.diagram import Structure
from rrap_runner.schema.dimensions import TEXT, Dimension, nested, whole
from rrap_runner.schema.section import Field
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_MENTIONS, MAX_NESTING
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.scalars import read_name, read_whole

Reviewed: TypeAlias = tuple[Structure, list[str]]
"""A structure with its irrelevant parts removed, and the warnings about it."""


class Form(NamedTuple):
    name: str  # its key under `structure:`
    entry: Any  # the pydantic type of the value under that key
    build: Callable[[Any], Structure]  # builds the structure from the validated value
    review: Callable[[Any, set[str], str], Reviewed] | None = None  # takes structure, subsystems and source
    key_of: Callable[[Any, str | None], str] | None = None  # the sub-key to name in an error about a subsystem
    place: str = "it"  # where an error tells the user to add a missing subsystem
    row: Field = Field(nested("As its form says"), "A form of structure.")  # describes its key


class GroupSyntax(NamedTuple):
    group: str
    all: str
    any: str
    refused: Mapping[str, str] = {}  # other keys, with the reason

    def vote(self, group: Mapping[str, Any]) -> tuple[int, list[Any]]:
        """Return a group's threshold k, as in k out of n, and its members."""
        members = group.get(self.all) or group.get(self.any) or group["of"]
        return len(members) if self.all in group else group.get("at_least", 1), members

    def dimension(self, place: str) -> Dimension:
        """Describe a name or a group. `place` is where that stands under `structure` in the JSON Schema."""
        members = {"type": "array", "items": {"$ref": f"#/properties/structure/properties/{place}"}}
        keys = {self.all: members, self.any: members, "at_least": whole(most=MAX_MENTIONS).json, "of": members}
        words = f"`{{{self.all}: [...]}}`, `{{{self.any}: [...]}}` or `{{at_least: 2, of: [...]}}`, nested as you like"
        json = {"type": ["object", *TEXT.json["type"]], "properties": keys, "additionalProperties": False}
        return Dimension("", words, json)

    def names_in(self, group: Any) -> Iterator[str]:
        for member in self.vote(group)[1]:
            yield from (member,) if isinstance(member, str) else self.names_in(member)


def read_group(group: object, syntax: GroupSyntax, depth: int = 1) -> Any:
    """Read a name, or a group of names and nested groups. Raise ValueError if it is malformed."""
    forms = f"{{{syntax.all}: [...]}}, {{{syntax.any}: [...]}} or {{at_least: 2, of: [...]}}"
    if isinstance(group, list | tuple):
        raise ValueError(f"the list {shown(group)} does not say how it is connected. Write {forms}.")
    if not isinstance(group, Mapping):
        return read_name(group)
    if depth > MAX_NESTING // 2:
        raise ValueError(f"{syntax.group}s nest deeper than the limit of {MAX_NESTING // 2} levels. Flatten them.")
    entries = {str(key).casefold(): value for key, value in group.items()}
    for key in entries:
        if key not in (keys := (syntax.all, syntax.any, "at_least", "of")):
            raise ValueError(syntax.refused.get(key) or unknown_key(key, keys))
    if len(entries) < len(group) or set(entries) not in ({syntax.all}, {syntax.any}, {"at_least", "of"}):
        raise ValueError(f"{shown(group)} is not one {syntax.group}. Write {forms}.")
    (key,) = set(entries) - {"at_least"}
    if not isinstance(entries[key], list | tuple) or not entries[key]:
        raise ValueError(f"{key} holds {shown(entries[key])}. Give it a list of {syntax.group}s, such as [a, b].")
    members = [read_group(member, syntax, depth + 1) for member in entries[key]]
    if key != "of":
        return {key: members}
    try:
        at_least = read_whole(entries["at_least"], most=MAX_MENTIONS)
    except ValueError as error:
        raise ValueError(f"at_least: {error}") from None
    if at_least > len(members):
        raise ValueError(f"at_least is {at_least}, but {shown(members)} has only {len(members)}. Lower it.")
    return {"at_least": at_least, "of": members}


Member = TypeVar("Member", bound=Hashable)


def repeated(members: Iterable[Member]) -> list[Member]:
    return [member for member, times in Counter(members).items() if times > 1]


def reachable(start: str, successors: Mapping[str, Iterable[str]]) -> dict[str, None]:
    """Return `start` and every name that can be reached from it, in breadth-first order."""
    reached, pending = {start: None}, [start]
    for name in pending:
        fresh = [each for each in dict.fromkeys(successors.get(name, ())) if each not in reached]
        pending += fresh
        reached |= dict.fromkeys(fresh)
    return reached


def repeat_warnings(names: Iterable[str]) -> list[str]:
    if not (names := list(dict.fromkeys(names))):
        return []
    return [
        f"The structure repeats {listed(map(shown, names), 6)} side by side. A name means the same units wherever it "
        f"stands, so a repeat adds none. For separate units, give each its own name and subsystem, as {names[0]}_1 and "
        f"{names[0]}_2, or name the subsystem once, with its `count` and how many are `needed`."
    ]
