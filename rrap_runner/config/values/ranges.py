"""Fuzzy figures as they are typed: `{low: 1, likely: 2, high: 4}`.

`likely` is two numbers for a trapezoid, and is left out for an interval.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import Any

from pydantic import PlainValidator

from rrap_runner.config.values.fields import is_stated, unknown_key
from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.quantities import Stated, Units, units_in

ENDS = ("low", "likely", "high")
EXAMPLE = "{low: ..., likely: ..., high: ...}"


class Ranged(float):
    """A fuzzy figure, which as a number is its mode. It is saved as it was typed."""

    corners: tuple[Decimal, ...]  # four, rising
    text: Any


class _StatedRanged(Ranged, Stated):
    """Its numbers came with units."""


def is_ranged(value: object) -> bool:
    return isinstance(value, Mapping) and not value.keys().isdisjoint(ENDS)


def or_ranged(read: Callable[..., float | str], **options: Any) -> PlainValidator:
    """One number that `read` takes, or a fuzzy figure of them."""

    def read_either(value: object, units: Units) -> float | str:
        if isinstance(value, list | tuple):
            raise ValueError(f"{shown(value)} is a list. Write one number or, for a fuzzy figure, {EXAMPLE}.")
        if isinstance(value, Mapping):
            return _read_ranged(value, lambda each: read(each, units, **options))
        return read(value, units, **options)

    return PlainValidator(lambda value, info: read_either(value, units_in(info)))


def _read_ranged(entries: Mapping[Any, object], read: Callable[[object], float | str]) -> float | str:
    typed = _in_order(entries)
    values = [_read_end(end, value, read) for end, value in typed]
    numbers = [Decimal(str(each)) for each in values]
    stated = [each for each in values if isinstance(each, Stated)]
    bare = [each for each, value in zip(typed, values, strict=True) if value and not isinstance(value, Stated)]
    if stated and bare:
        end, value = bare[0]
        raise ValueError(f"{end} ({value}) has no unit, but {shown(stated[0].text)} has. Give each number its unit.")
    for ((first, lower), least), ((second, upper), most) in pairwise(zip(typed, numbers, strict=True)):
        if least > most:
            raise ValueError(
                f"{first} ({lower}) is above {second} ({upper}). Put the numbers in rising order: low is the least "
                "number, whether that is the best case or the worst."
            )
    if numbers[0] == numbers[-1]:
        return values[0]
    (low, *likely, high), texts = numbers, [getattr(each, "text", each) for each in values]
    corners = (low, likely[0], likely[-1], high) if likely else (low, low, high, high)
    figure = (_StatedRanged if stated else Ranged)((corners[1] + corners[2]) / 2)
    figure.corners = corners
    figure.text = {"low": texts[0], **({"likely": texts[1:-1] if likely[1:] else texts[1]} if likely else {})}
    figure.text["high"] = texts[-1]
    if isinstance(figure, Stated):
        figure.unit = stated[0].unit
    return figure


def _in_order(entries: Mapping[Any, object]) -> list[tuple[str, object]]:
    for key in entries:
        if key not in ENDS:
            raise ValueError(f"{unknown_key(str(key), ENDS)} A fuzzy figure is written {EXAMPLE}.")
    low, likely, high = (entries.get(end) for end in ENDS)
    for end, value in ("low", low), ("high", high):
        if not is_stated(value):
            raise ValueError(f"a fuzzy figure needs a low and a high number, and {end} is missing. Add it.")
    middle = list(likely) if isinstance(likely, list | tuple) else [likely] * is_stated(likely)
    if len(middle) > 2:
        raise ValueError(f"likely is {shown(likely)}. Write one number, or the two ends of the likeliest range.")
    return [("low", low), *(("likely", each) for each in middle), ("high", high)]


def _read_end(end: str, value: object, read: Callable[[object], float | str]) -> float | str:
    try:
        return read(value)
    except ValueError as error:
        raise ValueError(f"{end}: {error}") from None
