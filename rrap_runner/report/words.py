"""Numbers and names as people read them."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from rrap_runner.analysis.nines import decimals

TIMES = "\N{MULTIPLICATION SIGN}"
NOTHING = "-"
PICKS = ("knee", "budget", "target")
ALL_PICKS = ("budget", "target", "life_cycle", "knee")  # as they are shown: what was asked for comes first
FIGURES = ("front_size", "hypervolume", "mean_cost", "mean_reliability", "evaluations", "solve_seconds")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Control characters are spelt out, so that they cannot move a cursor or turn a line round."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def is_missing(value: float | None) -> bool:
    return value is None or not math.isfinite(value)


def number(value: float | None, digits: int = 6) -> str:
    if value is None or is_missing(value):
        return NOTHING
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:,.{digits}g}")


def money(value: float | None) -> str:
    """In cents, with a third decimal where a small amount needs it."""
    if value is None or not (value == 0 or 0.1 <= abs(value) < 1e9):
        return number(value, 4)
    return f"{value:,.2f}" if abs(value) >= 10 else f"{value:.3f}".removesuffix("0")


def chance(reliability: float | None, unreliability: float | None = None) -> str:
    """A reliability, to five digits of its unreliability."""
    if reliability is None or is_missing(reliability):
        return NOTHING
    failure = 1 - reliability if unreliability is None else unreliability
    if reliability < 0.01:
        return number(reliability, 4)
    if 0 < failure < 1e-9:
        return f"1 - {number(failure, 4)}"
    return f"{1 - Decimal(failure):.{decimals(failure)}f}"


def reliability_of(row: Mapping[str, Any]) -> str:
    return chance(row["reliability"], row["unreliability"])


def in_nines(unreliability: float | None) -> str:
    if unreliability is None or is_missing(unreliability):
        return NOTHING
    return f"{abs(math.log10(unreliability)):.2f}" if unreliability > 0 else "all"


def duration(hours: float | None) -> str:
    """
    >>> duration(26.28), duration(0.5), duration(0.001)
    ('26.3 h', '30 min', '3.6 s')
    """
    if hours is None or is_missing(hours):
        return NOTHING
    factor, unit = (1, "h") if hours >= 1 else (60, "min") if hours >= 1 / 60 else (3600, "s")
    return f"{number(hours * factor, 3)} {unit}"


def pick_name(name: str) -> str:
    return name.replace("_", "-")


def percent(share: float | None) -> str:
    return NOTHING if is_missing(share) else f"{share:,.1%}"


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def listed(items: Sequence[object], most: int = 8, between: str = ", ") -> str:
    shown = between.join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def text_width(text: str, size: float) -> float:
    """An estimate that errs on the wide side, as a browser chooses its own font."""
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
    """The middle is left out, as long names often differ only in their ends."""
    text = printable(text)
    if text_width(text, size) <= width:
        return text
    halves = range(min(len(text) // 2, int(width / size * 2)), 0, -1)
    cuts = (f"{text[:half]}\N{HORIZONTAL ELLIPSIS}{text[-half:]}" for half in halves)
    return next((cut for cut in cuts if text_width(cut, size) <= width), "\N{HORIZONTAL ELLIPSIS}")
