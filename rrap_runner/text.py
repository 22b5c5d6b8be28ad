"""Writes numbers and names as people read them."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cache

TIMES = "\N{MULTIPLICATION SIGN}"
NOTHING = "-"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot move a cursor or turn a line round."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def folded(title: str) -> str:
    """Normalize a header: lower case, with underscores between its words."""
    return re.sub(r"[\s_-]+", "_", title.casefold()).strip("_")


def is_missing(value: float | None) -> bool:
    return value is None or not math.isfinite(value)


def number(value: float | None, digits: int = 6) -> str:
    if value is None or is_missing(value):
        return NOTHING
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:,.{digits}g}")


def money(value: float | None) -> str:
    """Write an amount in cents, with a third decimal where a small amount needs it."""
    if value is None or not (value == 0 or 0.1 <= abs(value) < 1e9):
        return number(value, 4)
    return f"{value:,.2f}" if abs(value) >= 10 else f"{value:.3f}".removesuffix("0")


def decimals(unreliability: float) -> int:
    """Return the decimal places at which a reliability shows five digits of its unreliability."""
    return 4 + max(1, math.ceil(-math.log10(unreliability) - 1e-9)) if unreliability > 0 else 0


def chance(reliability: float | None, unreliability: float | None = None) -> str:
    """Write a reliability to five digits of its unreliability."""
    if reliability is None or is_missing(reliability):
        return NOTHING
    failure = 1 - reliability if unreliability is None else unreliability
    if reliability < 0.01:
        return number(reliability, 4)
    if 0 < failure < 1e-9:
        return f"1 - {number(failure, 4)}"
    return f"{1 - Decimal(failure):.{decimals(failure)}f}"


def duration(hours: float | None) -> str:
    """Write a time in hours, minutes or seconds, whichever reads best.

    >>> duration(26.28), duration(0.5), duration(0.001)
    ('26.3 h', '30 min', '3.6 s')
    """
    if hours is None or is_missing(hours):
        return NOTHING
    factor, unit = (1, "h") if hours >= 1 else (60, "min") if hours >= 1 / 60 else (3600, "s")
    return f"{number(hours * factor, 3)} {unit}"


def period(hours: float) -> str:
    """Write a time in the largest unit of which it is a whole number, or else in hours.

    >>> period(8760), period(4380), period(336), period(500)
    ('1 year', '6 months', '2 weeks', '500 h')
    """
    for unit, length in ("year", 8760), ("month", 730), ("week", 168), ("day", 24):
        if hours >= length and hours % length == 0:
            return counted(int(hours // length), unit)
    return f"{number(hours)} h"


def capitalized(words: str) -> str:
    """Start with a capital letter, and leave the others as they are in a name such as PFDavg."""
    return words[:1].upper() + words[1:]


def pick_name(name: str) -> str:
    return name.replace("_", "-")


def percent(share: float | None) -> str:
    return NOTHING if is_missing(share) else f"{share:,.1%}"


def in_percent(share: float) -> str:
    """Write a share to three digits, however small it is, and to more where it would round to all.

    >>> in_percent(0.0105541), in_percent(3.6e-6), in_percent(0.99972), in_percent(1)
    ('1.06%', '0.00036%', '99.972%', '100%')
    """
    return f"{number(100 * share, 3 if share < 0.999 else 6)}%"


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def listed(items: Iterable[object], most: int = 14, between: str = ", ") -> str:
    texts = list(map(str, items))
    return between.join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def first_few(names: Iterable[object]) -> str:
    """Quote the first four of some names for a message. The text is empty if there are none."""
    return listed(map(shown, names), 4)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """Quote a user's value for a message: short, on one line, and free of control characters."""
    if isinstance(value, dict | list | tuple):
        text = reprlib.repr(value)
    else:
        text = "nothing" if value is None else repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 80 else f"{text[:77]}..."


def text_width(text: str, size: float) -> float:
    """Estimate the width of a text in pixels. It errs on the wide side, as a browser chooses its own font."""
    return size * sum(map(_ems, text))


@cache
def _ems(character: str) -> float:
    if character in " iljI.,:;'|!":
        return 0.33
    if character in "ftr()[]-/":
        return 0.42
    if character in "mwMW@%\N{HORIZONTAL ELLIPSIS}" or unicodedata.east_asian_width(character) in "WF":
        return 1.03
    return 0.64 if character.isascii() and character.isalnum() and not character.isupper() else 0.8


def shortened(text: str, width: float, size: float) -> str:
    """Shorten a text to a width in pixels. The middle is left out, as long names often differ only in their ends."""
    text = printable(text)
    if text_width(text, size) <= width:
        return text
    halves = range(min(len(text) // 2, int(width / size * 2)), 0, -1)
    cuts = (f"{text[:half]}\N{HORIZONTAL ELLIPSIS}{text[-half:]}" for half in halves)
    return next((cut for cut in cuts if text_width(cut, size) <= width), "\N{HORIZONTAL ELLIPSIS}")
