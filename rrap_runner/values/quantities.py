"""Times, rates, money and amounts, each of which may have a unit and may be a fuzzy figure.

A fuzzy figure is typed as `{low: 1, likely: 2, high: 4}`. `likely` is two numbers for a trapezoid, and is left out for
an interval. Each `read_` function takes a value as it was typed, and raises ValueError if it is not valid.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, Self

from rrap_runner.model.system import System
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_NUMBER
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.numerals import Quantity, split_unit
from rrap_runner.values.scalars import NULLS, is_stated, read_amount, read_typed
from rrap_runner.values.time_units import (
    EXAMPLES,
    HOURS,
    TimeUnit,
    length_unit,
    rate_unit,
    stated_rate_unit,
    time_ratio,
    time_unit,
)
from rrap_runner.values.units import Currency, currency, looks_like_unit

UNKNOWNS = frozenset(("?", "??", "???", "tbd", "tbc", "tba", "t.b.d.", "unknown", "#n/a"))
PERCENT, PER_UNIT = "%", "pu"
_PER = re.compile(r"(.*?) ?(/.*|\bper .*|\bp\.a\.|)", re.DOTALL)


@dataclass
class Units:
    """The units of a system's bare numbers. If no currency is stated, the first one that is read is adopted."""

    time: str = ""  # if empty, conversions assume hours
    currency: Currency | None = None
    wanted_time: str = ""  # the unit to return times in, if that is not `time`
    length: float | None = None  # of the part that is being read, in km, for a rate by length

    @classmethod
    def of(cls, system: System) -> Self:
        return cls(system.time_unit, currency(system.currency))

    def in_currency(self, value: Decimal, stated: Currency) -> Decimal:
        self.currency = self.currency or Currency(stated.sign)
        factor = stated.per(self.currency)
        if stated.codes < self.currency.codes:  # narrow $ to USD, so that a later CAD is refused
            self.currency = self.currency._replace(sign=stated.sign)
        return value * factor

    def ratio(self, base: str) -> Decimal:
        """Return the factor from the time unit `base` (that of bare numbers, if empty) to the wanted unit."""
        return time_ratio(base or self.time or HOURS, self.wanted_time or self.time or HOURS)


class Stated(float):
    """A number that was typed with a unit, and is saved with it."""

    unit: str
    text: str

    @classmethod
    def of(cls, number: float, typed: Decimal, unit: str) -> Self:
        stated = cls(number)
        stated.unit, stated.text = unit, f"{typed} {unit}"
        return stated


def _quantity(value: object) -> Quantity:
    if isinstance(value, Mapping) and "low" in value:
        raise ValueError(
            "only a part's reliability, failure rate, MTBF, MTTR and price can be fuzzy. Write one number."
        )
    if type(value) is float and math.isfinite(value):  # fast path for data that has been read before
        return Quantity(Decimal(repr(value)), "", "")
    number, unit = split_unit(value.text if isinstance(value, Stated) else value)
    return Quantity(*read_typed(number), unit)


def _in_time(value: object, units: Units, *, is_rate: bool, zero: bool, most: float = MAX_NUMBER) -> float:
    number, sign, text = _quantity(value)
    if sign == "%" and text:  # as in 2%/year
        sign = ""
    parse, examples = (stated_rate_unit, EXAMPLES["rate"]) if is_rate else (time_unit, EXAMPLES["time"])
    if sign or not (unit := parse(text) if text else TimeUnit("")):
        raise ValueError(f"{shown(value)} cannot be in {shown(sign + text)} here. Write it in {examples}.")
    ratio = units.ratio(unit.base)
    factor = unit.factor / ratio if is_rate else unit.factor * ratio
    if unit.by_length:
        if units.length is None:
            raise ValueError(f"{shown(value)} is a rate by length. Give the part's `length` too, such as 12 km.")
        factor *= Decimal(repr(float(units.length)))
    scaled = number if factor == 1 else Decimal(f"{number * factor:.20g}")  # rounded, so that 3 times a third is 1
    converted = read_amount(scaled, zero=zero, most=most)
    return Stated.of(converted, number, text) if text else converted


def read_time(value: object, units: Units, *, zero: bool = False, most: float = MAX_NUMBER) -> float:
    """Read a time such as `5 years`, and convert it to the time unit of `units`."""
    return _in_time(value, units, is_rate=False, zero=zero, most=most)


def read_rate(value: object, units: Units, *, zero: bool = True) -> float:
    """Read a rate such as `200 FIT`, and convert it to the time unit of `units`."""
    return _in_time(value, units, is_rate=True, zero=zero)


def read_length(value: object, _: Units) -> float:
    """Read a length such as `800 m`, and convert it to kilometres."""
    number, sign, text = _quantity(value)
    if sign or not (kilometres := length_unit(text)):
        raise ValueError(f"{shown(value)} has no known unit of length. Write it in km, m, miles or ft.")
    return Stated.of(read_amount(number * kilometres), number, text)


def read_money(value: object, units: Units, *, zero: bool = True, by: str = "") -> float:
    """Read a cost in the currency of `units`. For a recurring cost, `by` is the time unit that it is returned per."""
    number, sign, text = _quantity(value)
    if sign or text:
        stated, factor = money_unit(sign + text, by) or (None, None)
        if factor is None:
            fix = f"Write a cost, such as 1200 or $1.2k{', or $100/month' if by else ''}."
            raise ValueError(f"{shown(value)} cannot be in {shown(sign + text)} here. {fix}")
        try:
            number = (units.in_currency(number, stated) if stated else number) * factor
        except ValueError as error:
            raise ValueError(f"{shown(value)}: {error}") from None
    return read_amount(number, zero=zero)


def money_unit(text: str, by: str) -> tuple[Currency | None, Decimal] | None:
    """Parse a unit such as `$/month` as its currency, if any, and the factor to a cost per `by`. None if invalid."""
    money, period = _PER.fullmatch(text).groups()  # type: ignore[union-attr]
    stated, unit = currency(money), rate_unit(period) if period and by else None
    if (money and not stated) or (period and not (unit and unit.base)):
        return None
    return stated, unit.factor * time_ratio(by, unit.base) if unit else Decimal(1)


def read_measured(value: object, blanks: Collection[str] = ()) -> float | None:
    """Read an amount such as `5 kg`. It is converted later, when the unit of its resource is known."""
    if blanks and str(value).lower() in ("none", *NULLS, *blanks):
        return None
    return _measured(value)


def _measured(value: object) -> float:
    number, sign, text = _quantity(value)
    if not (unit := sign + text):
        return read_amount(number)
    if not looks_like_unit(unit):
        raise ValueError(f"{shown(value)} cannot be in {shown(unit)} here. Write a number, or one such as 5 kg.")
    return Stated.of(read_amount(number), number, unit)


def read_output(value: object, _: Units) -> float:
    """Read a capacity or a demand. It is an amount, or a share of the full output such as `50%`, which is 0.5."""
    number, sign, text = _quantity(value)
    if sign == PERCENT and not text:
        return Stated.of(read_amount(number), number.scaleb(2), PERCENT)
    return _measured(value)


ENDS = ("low", "likely", "high")
_FUZZY_EXAMPLE = "{low: ..., likely: ..., high: ...}"


class Ranged(float):
    """A fuzzy figure. Its float value is its mode, and it is saved as it was typed."""

    corners: tuple[Decimal, ...]  # the trapezoid's four corners, in rising order
    text: Any


class _StatedRanged(Ranged, Stated):
    """A fuzzy figure whose numbers were typed with units."""


def is_ranged(value: object) -> bool:
    return isinstance(value, Mapping) and not value.keys().isdisjoint(ENDS)


def read_fuzzy(value: object, read: Callable[[object], float | str]) -> float | str:
    """Read one number that `read` accepts, or a fuzzy figure of such numbers."""
    if isinstance(value, list | tuple):
        raise ValueError(f"{shown(value)} is a list. Write one number or, for a fuzzy figure, {_FUZZY_EXAMPLE}.")
    return _read_ranged(value, read) if isinstance(value, Mapping) else read(value)


def _read_ranged(entries: Mapping[Any, object], read: Callable[[object], float | str]) -> float | str:
    typed = _in_order(entries)
    values = []
    for end, value in typed:
        try:
            values.append(read(value))
        except ValueError as error:
            raise ValueError(f"{end}: {error}") from None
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
            raise ValueError(unknown_key(str(key), ENDS))
    low, likely, high = (entries.get(end) for end in ENDS)
    for end, value in ("low", low), ("high", high):
        if not is_stated(value):
            raise ValueError(f"a fuzzy figure needs a low and a high number, and {end} is missing. Add it.")
    middle = list(likely) if isinstance(likely, list | tuple) else [likely] if is_stated(likely) else []
    if len(middle) > 2:
        raise ValueError(f"likely is {shown(likely)}. Write one number, or the two ends of the likeliest range.")
    return [("low", low), *(("likely", each) for each in middle), ("high", high)]
