"""The wording of refusals: where, which value, and what to write instead."""

import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rrap_runner.errors import InputError

_MAPPING = "entries such as `key: value`"
_EXPECTED = {
    "model_type": _MAPPING,
    "dict_type": _MAPPING,
    "list_type": "a list such as [a, b]",
    "tuple_type": "a list such as [a, b]",
}


def shown(value: object) -> str:
    """A user's value for a message: short, on one line, and free of control characters."""
    if isinstance(value, dict | list | tuple):
        text = reprlib.repr(value)
    else:
        text = "nothing" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def listed(names: Iterable[str], most: int = 14) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def nearest(word: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The name that `word` most likely misspells, if any is close."""
    by_folded = {name.casefold(): name for name in names}
    if (turned := "-".join(reversed(word.casefold().split("-")))) in by_folded:  # as a link from its other end
        return by_folded[turned]
    matches = get_close_matches(word.casefold()[:200], by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, word: str, names: Iterable[str]) -> str:
    """Says that `word` is no known key, subsystem or the like, and offers the nearest."""
    names = list(names)
    if match := nearest(word, names):
        return f"unknown {kind} {shown(word)}. Did you mean {shown(match)}?"
    return f"unknown {kind} {shown(word)}." + (f" Choose from: {listed(names)}." if names else "")


def too_many(count: int, things: str, limit: int) -> str:
    return f"{count:,} {things} are more than the limit of {limit:,}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def refusal(source: str, key: str, text: str) -> InputError:
    return InputError(": ".join(part for part in (source, key, text) if part))


@contextmanager
def refusing(source: str, key: str) -> Iterator[None]:
    """Gives a ValueError its place."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise refusal(source, key, str(error)) from None


def key_path(location: Sequence[str | int], data: object = None) -> str:
    """A key such as `subsystems.valve.parts[1].price`; items that `data` names are shown by name."""
    path = ""
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list) and step < len(data) else None
            name = data.get("name") if isinstance(data, Mapping) else None
            path += f"[{shown(name) if name else step}]"
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            path += f".{step}"
    return path.removeprefix(".")


def complaint(detail: ErrorDetails) -> str:
    """One of pydantic's findings as a sentence."""
    kind, value = detail["type"], shown(detail["input"])
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind == "missing":
        return "a value is missing. Add it."
    if kind == "extra_forbidden":
        return "unknown key. Remove it, or check its spelling."
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, but found {value}."
    return f"{value} is not allowed. {detail['msg'].replace('Input should', 'It should')}."


def explain(error: ValidationError, source: str = "", *, prefix: str = "", data: object = None) -> InputError:
    """The first finding as one message. `prefix` is the key under which `data` was found."""
    detail = error.errors(include_url=False)[0]
    location = detail["loc"][:-2] if detail["loc"][-1:] == ("[key]",) else detail["loc"]
    key = ".".join(part for part in (prefix, key_path(location, data)) if part)
    return refusal(source, key, complaint(detail))
