"""What readers tell the user: refusals that name the place, the value and the fix, and the log of one file."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches
from itertools import groupby

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from rrap_runner.errors import InputError
from rrap_runner.model.system import Meaning, Omission, Readout
from rrap_runner.text import listed, shown

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


def tidy(text: str) -> str:
    """Return text as it looks, with one form for accents and for spaces, and with nothing invisible."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


_MAPPING = "entries such as `key: value`"
_EXPECTED = {
    "model_type": _MAPPING,
    "dict_type": _MAPPING,
    "list_type": "a list such as [a, b]",
    "tuple_type": "a list such as [a, b]",
}


def nearest(word: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the name that `word` most likely misspells, or None if none is close."""
    by_folded = {name.casefold(): name for name in names}
    if (turned := "-".join(reversed(word.casefold().split("-")))) in by_folded:  # as a link from its other end
        return by_folded[turned]
    matches = get_close_matches(word.casefold()[:200], by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, word: str, names: Iterable[str]) -> str:
    """Say that `word` is no known subsystem, node or the like, and offer the nearest."""
    names = list(names)
    if match := nearest(word, names):
        return f"unknown {kind} {shown(word)}. Did you mean {shown(match)}?"
    return f"unknown {kind} {shown(word)}." + (f" Choose from: {listed(names)}." if names else "")


def unknown_key(word: str, names: Collection[str], advice: str = "", kind: str = "key") -> str:
    """Say that `word` is none of a fixed set of keys or values, and list them all.

    Only a slip of one letter gets a suggestion, as a word that is merely alike may well mean something else.
    """
    if not advice and (match := slip_of(word, names)):
        advice = f"Did you mean {shown(match)}?"
    advice = advice or ("Put a space after the colon." if ":" in word else "")
    return " ".join(filter(None, (f"unknown {kind} {shown(word)}.", advice, f"Choose from: {listed(names, 60)}.")))


def slip_of(word: str, names: Iterable[str]) -> str | None:
    """Return the nearest name if one letter is missing, added, wrong or out of place, but not wrong in an acronym."""
    if not (match := nearest(word, names)):
        return None
    typed, meant = word.casefold(), match.casefold()
    shared = sum(block.size for block in SequenceMatcher(None, typed, meant).get_matching_blocks())
    is_acronym = len(typed) == len(meant) <= 4 and sorted(typed) != sorted(meant)
    return match if shared >= max(len(typed), len(meant)) - 1 and not is_acronym else None


def too_many(count: int, things: str, limit: int) -> str:
    return f"{count:,} {things} are more than the limit of {limit:,}."


def refusal(source: str, key: str, text: str) -> InputError:
    return InputError(": ".join(part for part in (source, key, text) if part))


@contextmanager
def refusing(source: str, key: str) -> Iterator[None]:
    """Turn a ValueError into an InputError that names the file and the key."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise refusal(source, key, str(error)) from None


def key_path(location: Sequence[str | int], data: object = None) -> str:
    """Write a key such as `subsystems.valve.parts[1].price`. An item that has a name in `data` is shown by it."""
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
    """Write one of pydantic's findings as a sentence."""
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
    """Return pydantic's first finding as one message. `prefix` is the key under which `data` was found."""
    detail = error.errors(include_url=False)[0]
    location = detail["loc"][:-2] if detail["loc"][-1:] == ("[key]",) else detail["loc"]
    key = ".".join(part for part in (prefix, key_path(location, data)) if part)
    return refusal(source, key, complaint(detail))


_MOST_WARNINGS = 50
_QUOTED = 20  # rows that are left out for one reason. More go by their numbers alone.


@dataclass
class Log:
    """Collects what a reader has read in one file, what it has left out, and what it doubts."""

    source: str
    gist: str = ""
    meanings: list[Meaning] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unknown_amounts: dict[tuple[str, str, str], str] = field(default_factory=dict)
    """This has the cell of each amount that is not known, by subsystem, part and resource."""

    def read(self, found: str, read_as: str, unit: str = "") -> None:
        self.meanings.append(Meaning(found, read_as, unit))

    def leave_out(self, found: str, why: str) -> None:
        self.left_out.append(Omission(found, why))

    def leave_out_rows(self, rows: Mapping[int, str], why: str) -> None:
        """Log rows as left out. `rows` has the text of each by its number."""
        if len(rows) > _QUOTED:
            self.leave_out(rows_named(rows, len(rows)), why)
        else:
            self.left_out += [Omission(f"row {number} {shown(text)}", why) for number, text in rows.items()]

    def warn(self, text: str) -> None:
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(f"{self.source}: {text}")
        else:
            self.warnings[_MOST_WARNINGS:] = [f"{self.source}: Further warnings are not shown. Mend these first."]

    def readout(self) -> Readout:
        return Readout(self.source, self.gist, tuple(self.meanings), tuple(self.left_out))


def rows_named(numbers: Iterable[int], most: int = 6) -> str:
    """Name rows by their numbers, with neighbours as ranges.

    >>> rows_named([7]), rows_named([2, 3, 4, 9])
    ('row 7', 'rows 2 to 4, 9')
    """
    ordered = sorted(set(numbers))
    runs = [[number for _, number in run] for _, run in groupby(enumerate(ordered), lambda each: each[1] - each[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"{'rows' if len(ordered) > 1 else 'row'} {', '.join(spans[:most])}{' and more' if spans[most:] else ''}"
