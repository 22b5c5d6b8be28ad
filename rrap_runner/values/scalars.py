"""Readers and pydantic types for the values in users' files.

Each `read_` function takes a value as it was typed, and raises ValueError with a message that says how to fix it.
"""

import unicodedata
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Annotated

from pydantic import BeforeValidator

from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_NAME_LENGTH, MAX_NUMBER, MAX_UNITS
from rrap_runner.values.messages import tidy, too_many, unknown_key
from rrap_runner.values.numerals import Numeral, read_numeral

NULLS = ("", "~", "null", "Null", "NULL")
_TRUE = ("true", "yes", "y", "on", "1", "x", "wahr", "vrai")
_FALSE = ("false", "no", "n", "off", "0", "falsch", "faux")


def is_stated(value: object) -> bool:
    return value is not None and value not in NULLS


def read_name(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        raise ValueError(f"expected a name, but found {shown(value)}. Put a name with brackets in quotes.")
    name = "" if value is None else tidy(str(value).lower() if isinstance(value, bool) else str(value))
    if not name:
        raise ValueError("a name is empty. Fill it in.")
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"{shown(name)}: {too_many(len(name), 'characters', MAX_NAME_LENGTH)} Shorten it.")
    if not name.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"the name {shown(name)} holds a control character. Remove it.")
    return name


def read_typed(value: object) -> Numeral:
    """Read a number from YAML or the command line, where a bare 1.200 is 1.2 and not 1,200."""
    bare = isinstance(value, str) and value.strip(" +-.0123456789") == ""
    return read_numeral(value, "." if bare else None)


def _exact(value: object, *, percent: bool = False) -> Decimal:
    number, unit = read_typed(value)
    if unit and not (percent and unit == "%"):
        raise ValueError(f"{shown(value)} cannot be in {unit} here. Write a plain number.")
    return number


def read_amount(value: object, *, zero: bool = True, most: float = MAX_NUMBER) -> float:
    """Read a number from 0 to `most`. `zero` says whether 0 itself is allowed."""
    number = float(_exact(value))
    if number < 0 or (number == 0 and not zero):
        raise ValueError(f"{_unquoted(value)} is too small. Write {'0 or more' if zero else 'a number above 0'}.")
    if number > most:
        raise ValueError(f"{_unquoted(value)} is more than the limit of {most:,g}. Write a smaller number.")
    return abs(number)


def read_fraction(value: object, *, zero: bool = True, one: bool = True) -> Decimal:
    """Read a fraction or a percentage. `zero` and `one` say whether these ends are allowed."""
    number = _exact(value, percent=True)
    if 0 < number < 1 or (zero and number == 0) or (one and number == 1):
        return number.copy_abs()
    span = f"{'at least' if zero else 'above'} 0 and {'at most' if one else 'below'} 1"
    percentage = 1 < number <= 100 and "%" not in str(value)
    fix = f"For a percentage write {number}% or {number / 100}." if percentage else "Correct it."
    raise ValueError(f"{_unquoted(value)} is out of range: it must be {span}. {fix}")


def read_whole(value: object, *, least: int = 1, most: int = MAX_UNITS) -> int:
    number = _exact(value)
    if number != number.to_integral_value() or number < least:
        raise ValueError(f"{_unquoted(value)} is not allowed. Write a whole number, {least} or more.")
    if number > most:
        raise ValueError(f"{_unquoted(value)} is more than the limit of {most:,}. Write a smaller number.")
    return int(number)


def read_flag(value: object) -> bool:
    word = tidy(str(value)).casefold()
    if word not in _TRUE + _FALSE:
        raise ValueError(f"{shown(value)} is neither true nor false. Write one of the two.")
    return word in _TRUE


def _unquoted(value: object) -> str:
    return shown(value).strip("'")


def read_word(value: object, options: Collection[str]) -> str:
    """Return the option that the value spells, ignoring letter case and taking spaces and hyphens as underscores."""
    word = "_".join(tidy(str(value)).casefold().replace("-", " ").split())
    if word not in options:
        raise ValueError(unknown_key(str(value), options, kind="value"))
    return word


def one_of(*options: str) -> BeforeValidator:
    """Return a validator that accepts only these words, in any letter case."""
    return BeforeValidator(lambda value: read_word(value, options))


def at_most(limit: int, things: str) -> BeforeValidator:
    """Return a validator that refuses a list or mapping longer than `limit`, before any of its items is read."""

    def check(value: object) -> object:
        if isinstance(value, Mapping | list | tuple) and len(value) > limit:
            raise ValueError(f"{too_many(len(value), things, limit)} Remove or merge some.")
        return value

    return BeforeValidator(check)


def by_name(value: object) -> object:
    """Normalize a mapping's keys as names. Raise ValueError if two of them then are the same."""
    if not isinstance(value, Mapping):
        return value
    named = {}
    for key, entry in value.items():
        if (name := read_name(key)) in named:
            raise ValueError(f"{shown(name)} appears twice. Rename or remove one.")
        named[name] = entry
    return named


Name = Annotated[str, BeforeValidator(read_name)]
BY_NAME = BeforeValidator(by_name)
Flag = Annotated[bool, BeforeValidator(read_flag)]
