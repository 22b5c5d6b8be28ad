"""Several values that a design chooses from: a list, a range of whole numbers, or text such as `6 months or 1 year`.

Each `read_` function takes a value as it was typed and the reader of one value, and raises ValueError with the fix.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_CHOICES
from rrap_runner.values.messages import too_many, unknown_key
from rrap_runner.values.numerals import is_numeral, split_unit
from rrap_runner.values.scalars import is_stated

NEVER = "never"
_NEVER = re.compile(r"never|\.?inf(inity)?|run[ -]to[ -]fail(ure)?|rtf|on failure|nie|jamais", re.IGNORECASE)
PERIODS = {"daily": "1 day", "weekly": "1 week", "monthly": "1 month", "quarterly": "3 months"}
PERIODS |= dict.fromkeys(("yearly", "annual", "annually"), "1 year")
# A comma with no space after it may be a decimal mark, and a slash may stand in a fraction.
_BETWEEN = re.compile(r",? (?:or|oder|ou) |, |; ?| ?\| ?", re.IGNORECASE)
_SPAN = re.compile(r"([0-9]{1,9}) ?(?:-|\u2013|\u2014|\.{2,3}|to|bis) ?([0-9]{1,9})")


class Offered(tuple[Any, ...]):
    """Distinct values in rising order. They are saved as `text`, which keeps their units."""

    text: Any

    @classmethod
    def of(cls, values: Iterable[Any], text: object) -> Self:
        offered = cls(sorted(set(values)))
        offered.text = text
        return offered


def is_never(value: object) -> bool:
    return bool(_NEVER.fullmatch(str(value).strip()))


def pieces_of(value: object, unit: str = "") -> list[Any]:
    """Return the values of a list or of a text. In a text, a bare number has the last one's unit, or else `unit`.

    >>> pieces_of("1, 2 or 4 years"), pieces_of("6; 12; never", "months"), pieces_of(500)
    (['1 years', '2 years', '4 years'], ['6 months', '12 months', 'never'], [500])
    """
    if isinstance(value, list | tuple):
        return list(value)
    if not (isinstance(value, str) or unit):
        return [value]
    pieces = [each.strip() for each in _BETWEEN.split(str(value).strip("[]"))]
    units = [own for number, own in map(split_unit, pieces) if own and is_numeral(number)]
    unit = units[-1] if units else unit
    return [f"{each} {unit}".strip() if is_numeral(each) and not split_unit(each)[1] else each for each in pieces]


def _require_some(values: Sequence[Any], typed: object) -> None:
    if not values:
        raise ValueError(f"{shown(typed)} offers nothing. Write one value, or a list of them.")
    if len(values) > MAX_CHOICES:
        raise ValueError(f"{too_many(len(values), 'values', MAX_CHOICES)} Offer fewer.")


def read_times(value: object, read: Callable[[object], float]) -> Offered:
    if isinstance(value, Mapping):
        raise ValueError(f"{shown(value)} is no time. Write one, or a list such as [6 months, 1 year].")
    _require_some(pieces := pieces_of(value), value)
    times = [read(PERIODS.get(str(each).casefold(), each)) for each in pieces]
    texts = [NEVER if each == math.inf else getattr(each, "text", each) for each in times]
    return Offered.of(times, texts if len(texts) > 1 else texts[0])


def read_numbers(value: object, read: Callable[[object], int]) -> Offered:
    """Read whole numbers. A range that has no `min` starts at 0."""
    if span := _SPAN.fullmatch(str(value)):
        value = {"min": span[1], "max": span[2]}
    if isinstance(value, Mapping):
        for key in value.keys() - {"min", "max"}:
            raise ValueError(unknown_key(str(key), ("min", "max")))
        if not is_stated(value.get("max")):
            raise ValueError(f"{shown(value)} has no max. Add it, as in {{max: 3}}.")
        least, most = read(value["min"] if is_stated(value.get("min")) else 0), read(value["max"])
        if least > most:
            raise ValueError(f"min {least} is above max {most}. Raise max.")
        return Offered.of(range(least, most + 1), {"min": least, "max": most})
    _require_some(pieces := pieces_of(value), value)
    numbers = sorted(set(map(read, pieces)))
    is_range = len(numbers) == numbers[-1] - numbers[0] + 1
    return Offered.of(numbers, {"min": numbers[0], "max": numbers[-1]} if is_range else numbers)
