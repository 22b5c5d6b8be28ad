"""The dimensions that a field can have. Each says how a value is read, what it may be, and which units fit it."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

from rrap_runner.model.parameters import Allowed, Real, Several, Share, Time, Whole
from rrap_runner.values import choices, quantities, scalars
from rrap_runner.values.limits import MAX_NUMBER, MAX_UNITS
from rrap_runner.values.numerals import lossless
from rrap_runner.values.quantities import Units
from rrap_runner.values.time_units import length_unit, rate_unit, time_unit

SHARES = {"%": -2, "percent": -2, "pct": -2, "\u2030": -3, "ppm": -6, "ppb": -9}
"""The units of a fraction, each with its power of ten."""


class Dimension(NamedTuple):
    kind: str  # in a table's cell: time, rate, money, length, fraction, amount, number or text. "" is no cell.
    words: str  # what a value may be, for the reference page
    json: Mapping[str, Any]  # the same, as JSON Schema
    read: Callable[[Any, Units], Any] | None = None  # None leaves a mapping or a list to the field's own type
    period: str = ""  # the fixed unit of a time, or the time that a cost is paid for
    each: "Dimension | None" = None  # that of each value, where there may be several

    def takes(self, unit: str) -> bool:
        """Tell whether a value can be in this unit."""
        if self.each:
            return self.each.takes(unit)
        parsers: dict[str, Callable[[str], object]] = {
            "time": time_unit,
            "rate": rate_unit,
            "length": length_unit,
            "money": lambda text: quantities.money_unit(text, self.period),
            "fraction": lambda text: text.casefold() in SHARES,
        }
        return self.kind in parsers and bool(parsers[self.kind](unit))

    def with_unit(self, value: str, unit: str) -> str:
        """Write a value with the unit that its key or its header names. There, `h` on a rate means per hour."""
        unit = "%" if SHARES.get(unit.casefold()) == SHARES["%"] else unit
        return f"{value} {'/' if self.kind == 'rate' and time_unit(unit) else ''}{unit}".strip()


def _numeric(
    kind: str, noun: str, read: Callable[[Any, Units], Any], *, zero: bool = True, **bounds: float
) -> Dimension:
    """Describe a number, which may be typed as text, as in `93%`. `bounds` are keywords of JSON Schema."""
    bounds = {"minimum" if zero else "exclusiveMinimum": 0} | bounds
    signs = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most", "exclusiveMaximum": "below"}
    span = " and ".join(f"{signs[key]} {bound:,.10g}" for key, bound in bounds.items() if key in signs and bound < 1e9)
    return Dimension(kind, f"{noun}, {span}", {"type": ["number", "string"], "pattern": "[0-9]", **bounds}, read)


def fraction(*, zero: bool = True, one: bool = True, exact: bool = False) -> Dimension:
    """Describe a fraction or a percentage. An `exact` one keeps the digits that a float would lose."""
    convert = lossless if exact else float
    read = partial(scalars.read_fraction, zero=zero, one=one)
    most = {"maximum" if one else "exclusiveMaximum": 1}
    return _numeric("fraction", "A fraction", lambda value, _: convert(read(value)), zero=zero, **most)


def number(*, zero: bool = True, least: float = 0, most: float = MAX_NUMBER) -> Dimension:
    def read(value: object, _: Units) -> float:
        if not least <= (found := scalars.read_amount(value, zero=zero, most=MAX_NUMBER if least else most)) <= most:
            raise ValueError(f"{found:g} is out of range. Write a number from {least:g} to {most:g}.")
        return found

    return _numeric("number", "A number", read, zero=zero, **({"minimum": least} if least else {}), maximum=most)


def whole(*, least: int = 1, most: int = MAX_UNITS) -> Dimension:
    read = partial(scalars.read_whole, least=least, most=most)
    return _numeric("number", "A whole number", lambda value, _: read(value), minimum=least, maximum=most, multipleOf=1)


def time(unit: str = "", *, zero: bool = False, most: float = MAX_NUMBER) -> Dimension:
    """Describe a time. With a `unit`, a bare number is in that one, and not in the system's."""
    read = partial(quantities.read_time, zero=zero, most=most)
    noun = f"A time, by default in {unit}" if unit else "A time"
    found = _numeric("time", noun, lambda value, units: read(value, Units(unit) if unit else units), zero=zero)
    return found._replace(period=unit)


def rate(*, zero: bool = True) -> Dimension:
    return _numeric("rate", "A rate", partial(quantities.read_rate, zero=zero), zero=zero)


def money(*, per: str = "", zero: bool = True) -> Dimension:
    read = partial(quantities.read_money, zero=zero, by=per)
    return _numeric("money", "A cost", read, zero=zero)._replace(period=per)


def amount(*blanks: str) -> Dimension:
    """Describe an amount in any unit. With `blanks`, each of these words, and `none`, stands for no amount."""
    found = _numeric("amount", "An amount", lambda value, _: quantities.read_measured(value, blanks))
    return found._replace(json={"type": ["number", "string"], "minimum": 0}) if blanks else found


def word(*options: str) -> Dimension:
    words = ", ".join(f"`{each}`" for each in options)
    return Dimension("text", words, {"enum": list(options)}, lambda value, _: scalars.read_word(value, options))


def nested(words: str, short: Dimension | None = None) -> Dimension:
    """Describe a mapping or a list. `short` is the one value that may stand in its place, as in a table's cell."""
    return short._replace(words=words, read=None) if short else Dimension("", words, {})


def age() -> Dimension:
    """Describe a time, or the word `never`, which is infinite."""
    plain = time()

    def read(value: object, units: Units) -> float:
        return math.inf if choices.is_never(value) else quantities.read_time(value, units)

    return plain._replace(words=f"{plain.words}, or `never`", json={"type": ["number", "string"]}, read=read)


def several(each: Dimension) -> Dimension:
    """Describe one value, or several that a design chooses from. In a table they are one cell of text."""
    read, is_whole = each.read, each.kind == "number"
    assert read
    words = f"{each.words}. Or a list of them{', or `{min, max}`' if is_whole else ''}."
    json = {"type": ["number", "string", "array", *(["object"] if is_whole else [])]}
    reader = choices.read_numbers if is_whole else choices.read_times
    return Dimension("text", words, json, lambda value, units: reader(value, lambda x: read(x, units)), each=each)


def one_or_several(each: Dimension) -> Dimension:
    """Describe a whole number, for which a system file may also offer several. One alone stays a plain number."""
    many = several(each)

    def read(value: object, units: Units) -> Any:
        assert each.read and many.read
        offered = many.read(value, units) if isinstance(value, list | tuple | Mapping) else [each.read(value, units)]
        return offered if len(offered) > 1 else offered[0]

    return each._replace(words=many.words, json={**each.json, **many.json}, read=read)


@lru_cache(typed=True)
def of_parameter(allowed: Allowed) -> Dimension:
    match allowed:
        case Share(with_one):
            return fraction(one=with_one)
        case Real(most):
            return number(most=most)
        case Whole(most, least):
            return whole(least=least, most=most or MAX_UNITS)
        case Time(never):
            return age() if never else time()
        case Several(each):
            return several(of_parameter(each))


def read_allowed(allowed: Allowed, value: object) -> Any:
    read = of_parameter(allowed).read
    return read and read(value, Units())


_ANY_SCALAR = {"type": ["string", "number", "boolean"]}  # as an editor takes the name `no` for false
TEXT = Dimension("text", "Text", _ANY_SCALAR, lambda value, _: scalars.read_name(value))
FLAG = Dimension("text", "`true`, `false`", {"type": ["boolean"]}, lambda value, _: scalars.read_flag(value))
LENGTH = Dimension("length", "A length, with its unit", {"type": ["string"]}, quantities.read_length)
