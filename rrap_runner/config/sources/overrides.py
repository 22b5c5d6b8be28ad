"""Changes to a system's data, from the command line or the API."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from rrap_runner.config.schema.structure import FORMS
from rrap_runner.config.values.dotted_keys import Tree, assign

Change: TypeAlias = tuple[str, Any, bool]
"""A key below `system`, its value, and whether it may add entries."""


def override_system(data: Tree, changes: Iterable[Change]) -> Tree:
    """`data` is left as it is. One form of structure replaces another."""
    for key, value, adds in changes:
        data = assign(data, key, value, adds=adds, above="system.")
        forms = set(value) if key == "structure" and isinstance(value, dict) else {key.removeprefix("structure.")}
        if value is not None and forms & set(FORMS) and isinstance(data.get("structure"), dict):
            data["structure"] = {form: each for form, each in data["structure"].items() if form in forms}
    return data
