"""Nested groups, of which all, any or at least so many members count. Blocks and gates are both written so."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from rrap_runner.config.values.fields import read_name, read_whole
from rrap_runner.config.values.limits import MAX_MENTIONS, MAX_NESTING
from rrap_runner.config.values.messages import shown, unknown


class Words(NamedTuple):
    group: str
    all: str
    any: str
    refused: Mapping[str, str] = {}  # other keys, with the reason

    def vote(self, group: Mapping[str, Any]) -> tuple[int, list[Any]]:
        """How many members count, and which there are."""
        members = group.get(self.all) or group.get(self.any) or group["of"]
        return len(members) if self.all in group else group.get("at_least", 1), members

    def names_in(self, group: Any) -> Iterator[str]:
        for member in self.vote(group)[1]:
            yield from (member,) if isinstance(member, str) else self.names_in(member)


def read_group(group: object, words: Words, depth: int = 1) -> Any:
    """A name, or a group of these."""
    forms = f"{{{words.all}: [...]}}, {{{words.any}: [...]}} or {{at_least: 2, of: [...]}}"
    if isinstance(group, list | tuple):
        raise ValueError(f"the list {shown(group)} does not say how it is connected. Write {forms}.")
    if not isinstance(group, Mapping):
        return read_name(group)
    if depth > MAX_NESTING // 2:
        raise ValueError(f"{words.group}s nest deeper than the limit of {MAX_NESTING // 2} levels. Flatten them.")
    entries = {str(key).casefold(): value for key, value in group.items()}
    for key in entries:
        if key not in (keys := (words.all, words.any, "at_least", "of")):
            raise ValueError(words.refused.get(key) or unknown("key", key, keys))
    if len(entries) < len(group) or set(entries) not in ({words.all}, {words.any}, {"at_least", "of"}):
        raise ValueError(f"{shown(group)} is not one {words.group}. Write {forms}.")
    (key,) = set(entries) - {"at_least"}
    if not isinstance(entries[key], list | tuple) or not entries[key]:
        raise ValueError(f"{key} holds {shown(entries[key])}. Give it a list of {words.group}s, such as [a, b].")
    members = [read_group(member, words, depth + 1) for member in entries[key]]
    if key != "of":
        return {key: members}
    try:
        at_least = read_whole(entries["at_least"], most=MAX_MENTIONS)
    except ValueError as error:
        raise ValueError(f"at_least: {error}") from None
    if at_least > len(members):
        raise ValueError(f"at_least is {at_least}, but {shown(members)} has only {len(members)}. Lower it.")
    return {"at_least": at_least, "of": members}
