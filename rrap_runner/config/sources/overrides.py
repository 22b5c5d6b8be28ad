"""Changes to a system's data, from the command line or the API."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.config.schema.structure import FORMS
from rrap_runner.config.values.dotted_keys import Tree, assign, entry_at

Change: TypeAlias = tuple[str, Any, bool]
"""A key below `system`, its value, and whether it may add entries."""

_FIGURES = (*FAILURE_KEYS, *DOWN_KEYS)


def override_system(data: Tree, changes: Iterable[Change]) -> Tree:
    """`data` is left as it is. One form of structure replaces another, and so does one figure of failure."""
    changed = set()
    for key, value, adds in changes:
        data = assign(data, key, value, adds=adds, above="system.")
        changed.add(key)
        forms = set(value) if key == "structure" and isinstance(value, dict) else {key.removeprefix("structure.")}
        if value is not None and forms & set(FORMS) and isinstance(data.get("structure"), dict):
            data["structure"] = {form: each for form, each in data["structure"].items() if form in forms}
        owner, _, name = key.rpartition(".")
        if owner and value is not None and name in _FIGURES and isinstance(unit := entry_at(data, owner), dict):
            stale = [each for each in _FIGURES if unit.get(each) is not None and f"{owner}.{each}" not in changed]
            data = data if unit.get("alpha") else assign(data, owner, dict.fromkeys(stale))
    return data
