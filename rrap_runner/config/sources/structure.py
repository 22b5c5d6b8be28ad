"""What a structure has to offer that comes from a file, or that describes subsystems itself."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Protocol, Self

from rrap_runner.config.schema.subsystem import describes_units
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.fields import unknown_key
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import refusal
from rrap_runner.config.values.text import tidy


class StructureSource(Protocol):
    @classmethod
    def opened(cls, entry: Tree, data: Tree, folder: Path, source: str) -> Self | None:
        """None if the entry is written out already."""

    def joined(self, subsystems: Tree, data: Tree) -> tuple[Tree, Tree]:
        """The keys of the system that it sets, its structure among them, and all the subsystems."""

    def logs(self) -> list[Log]: ...


def require_known(entry: Tree, known: Collection[str], source: str, key: str) -> None:
    for name in entry:
        if name not in known:
            raise refusal(source, key, unknown_key(name, known))


def merged(below: Mapping[str, Any], entry: Mapping[str, Any]) -> Tree:
    """The subsystem's own settings win."""
    both = {**below, **entry}
    if isinstance(below.get("count"), dict) and isinstance(entry.get("count"), dict):
        both["count"] = below["count"] | entry["count"]
    return both


def with_defaults(subsystems: Tree, defaults: Mapping[str, Tree]) -> Tree:
    """Each default holds for the subsystem of its name, unless that describes its units itself."""
    names, filled = {tidy(name): name for name in subsystems}, dict(subsystems)
    for name, default in defaults.items():
        if not describes_units(entry := filled.get(own := names.get(name, name)) or {}):
            filled[own] = merged(default, entry)
    return filled
