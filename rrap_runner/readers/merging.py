"""Merges what a system file states over what its tables, trees and graphs give."""

from collections.abc import Collection, Mapping
from typing import Any

from rrap_runner.schema.subsystem import describes_units
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import refusal, tidy, unknown_key


def require_known(entry: Tree, known: Collection[str], source: str, key: str) -> None:
    for name in entry:
        if name not in known:
            raise refusal(source, key, unknown_key(name, known))


def merged(below: Mapping[str, Any], entry: Mapping[str, Any]) -> Tree:
    """Merge a subsystem's `entry` over the settings `below` it. Ranges are merged bound by bound."""
    both = {**below, **entry}
    for key in "count", "trains", "stock":
        if isinstance(below.get(key), dict) and isinstance(entry.get(key), dict):
            both[key] = below[key] | entry[key]
    return both


def with_defaults(subsystems: Tree, defaults: Mapping[str, Tree]) -> Tree:
    """Merge each default into the subsystem of its name, unless that subsystem describes its own units."""
    names, filled = {tidy(name): name for name in subsystems}, dict(subsystems)
    for name, default in defaults.items():
        if not describes_units(entry := filled.get(own := names.get(name, name)) or {}):
            filled[own] = merged(default, entry)
    return filled
