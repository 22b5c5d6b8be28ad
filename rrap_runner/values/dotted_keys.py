"""Configuration as nested dicts, overridden by dotted keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from rrap_runner.errors import InputError
from rrap_runner.text import listed
from rrap_runner.values.messages import slip_of

Tree: TypeAlias = dict[str, Any]


def assign(node: Any, key: str, value: Any, *, adds: bool = False, above: str = "") -> Any:
    """Return a copy of `node` with the dotted `key` set to `value`, or raise InputError if the key leads nowhere.

    The key's last name may be new, as the schema checks it later. The names before it may be new only with `adds`.
    A list item is addressed by its position or its `name`. `above` is the path to `node`, for messages.
    Unchanged branches are shared with `node`.
    """
    if node is None or (adds and not isinstance(node, dict | list)):
        node = {}
    if not isinstance(node, dict | list):
        raise InputError(
            f"{above}{key}: {above[:-1]} is the single value {node!r}. "
            f"Set it whole, as in '{above[:-1]}={{{key}: ...}}'."
        )
    slots = _slots(node)
    if (name := _first_name(key, slots)) is None:
        name = key.partition(".")[0]
        if isinstance(node, list) or (name != key and not adds):
            raise unknown_key(above, name, list(slots))
        node, slots = {**node, name: None}, {name: name}
    slot, copy = slots[name], node.copy()
    if name != key:
        copy[slot] = assign(node[slot], key[len(name) + 1 :], value, adds=adds, above=f"{above}{name}.")
    elif isinstance(value, dict) and isinstance(node[slot], dict):
        copy[slot] = node[slot] | value
    else:
        copy[slot] = value
    return copy


def entry_at(node: Any, key: str) -> Any:
    """Return the value at a dotted key, or None if there is none."""
    slots = _slots(node) if isinstance(node, dict | list) else {}
    if (name := _first_name(key, slots)) is None:
        return None
    return node[slots[name]] if name == key else entry_at(node[slots[name]], key[len(name) + 1 :])


def unknown_key(above: str, name: str, names: list[str]) -> InputError:
    guess = f" Did you mean {above}{close}?" if (close := slip_of(name, names)) else ""
    return InputError(f"Unknown key '{above}{name}'.{guess} Choose from: {listed(names, 30) or 'nothing'}.")


def leaves(node: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the dotted key and the value of every entry that is not itself a mapping."""
    for name, value in node.items():
        if isinstance(value, Mapping):
            yield from leaves(value, f"{above}{name}.")
        else:
            yield f"{above}{name}", value


def map_leaves(convert: Callable[[Any], Any], node: Any, rename: Callable[[Any], Any] = lambda name: name) -> Any:
    """Return a copy of nested mappings and lists, with `convert` applied to each leaf and `rename` to each key."""
    if isinstance(node, Mapping):
        return {rename(name): map_leaves(convert, item, rename) for name, item in node.items()}
    if isinstance(node, list):
        return [map_leaves(convert, item, rename) for item in node]
    return convert(node)


def _first_name(key: str, names: Iterable[str]) -> str | None:
    """Return the name that the key starts with. Names may contain dots, so the longest match wins."""
    return max((name for name in names if f"{key}.".startswith(f"{name}.")), key=len, default=None)


def _slots(node: dict[str, Any] | list[Any]) -> dict[str, Any]:
    if isinstance(node, dict):
        return {name: name for name in node}
    named = {str(item["name"]): i for i, item in enumerate(node) if isinstance(item, dict) and "name" in item}
    return named | {str(i): i for i in range(len(node))}
