"""Units of time and of rates, and the lengths that a rate may be per.

They are parsed here because no library reads the trade's notations (FIT, `f/10^6 h`) or has its year of 8,760 hours.
"""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from rrap_runner.model.subsystem import HOURS_PER_YEAR
from rrap_runner.text import shown

HOURS = "h"
EXAMPLES = {"time": "h, min, days or years", "rate": "FIT, /h, /year or per million hours"}

_YEAR = 3600 * HOURS_PER_YEAR
_SECONDS = {"s": 1, "min": 60, HOURS: 3600, "days": 86_400, "weeks": 604_800, "months": _YEAR // 12, "years": _YEAR}
_SPELLINGS = {
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    HOURS: "h|hrs?|hours?|std|stunden?|heures?|horas?|fh|flight h(?:ou)?rs?|hh?:mm(?::ss)?",
    "days": "d|days?|tage?|jours?",
    "weeks": "wks?|weeks?",
    "months": "mo|mths?|months?",
    "years": "y|yrs?|years?|a|annum|jahre?|ans?|a\xf1os?",
    "cycles": "c?cycles?",  # cycles and km measure wear, and convert to no other unit
    "km": "km",
}
_POWERS = {0: "1", 3: "k thousand '000", 6: "m mio million", 9: "billion"}
_SCALES = {word: 10**power for power, words in _POWERS.items() for word in words.split()}
_SCALE = r"(?:[x*]? ?(?:10 ?(?:\^|\*\*|(?=-))|(?:1|10(?=e))? ?e) ?\(?([-+]?\d\d?)\)?|(1(?:[, ]?000){1,3}|100))"
_SPAN = re.compile(rf"(?:{_SCALE}|({'|'.join(_SCALES)}))?? ?(?:operating )?({'|'.join(_SPELLINGS.values())})\.?")
_RATE = re.compile(
    r"(?:(?:failures?|fails?|faults?|occ(?:urrences?)?|events?|outages?|repairs?|f)\.? ?)?"
    rf"(?:(%)|(?=.{{0,7}}-){_SCALE}|1(?= ?/))? ?(?:(?:failures?|f) ?)?"
    r"(?:(?:/|per |pro |par ) ?\(?(.+?)\)?|(.+?) ?\^?-1|(.*))"
)
_NAMED_RATES = {"fit": "/1e9 h", "fits": "/1e9 h", "fpbh": "/1e9 h", "fpmh": "/1e6 h", "fpy": "/year", "p.a.": "/year"}
_KILOMETRES = {
    "1": "km|kilomet(?:er|re)s?",
    "0.001": "m|met(?:er|re)s?",
    "1.609344": "mi|miles?",
    "0.0003048": "ft|feet|foot",
}
_BY_LENGTH = re.compile(
    rf"(.*?)(?<![a-z0-9])(10{{1,3}})? ?(?:circuit[ -])?({'|'.join(_KILOMETRES.values())})\b"
    r"(?:\^?-1)?[ .*/-]*(?:per )?(.*)"
)


class TimeUnit(NamedTuple):
    """A unit of time or of rate: a number times `factor` is a time in `base`, or a rate per `base`."""

    base: str  # empty for the system's own time unit
    factor: Decimal = Decimal(1)
    by_length: bool = False  # a rate per `base` and kilometre


@lru_cache(maxsize=256)
def time_unit(text: str) -> TimeUnit | None:
    """Parse a unit of time, or return None if the text is not one.

    >>> time_unit("Hrs").base, time_unit("million hours").factor, time_unit("kg")
    ('h', Decimal('1000000'), None)
    """
    if not (match := _SPAN.fullmatch(_normalized(text))):
        return None
    power, digits, word, name = match.groups()
    if word == "m" and not re.match(r"M ?[hH]", text.strip()):  # m is million only in Mh, not in ms
        return None
    base = next(base for base, spellings in _SPELLINGS.items() if re.fullmatch(spellings, name))
    return TimeUnit(base, Decimal(_SCALES[word]) if word else _factor(power, digits))


@lru_cache(maxsize=256)
def rate_unit(text: str) -> TimeUnit | None:
    """Parse the unit of a rate, or return None if the text is not one.

    >>> {rate_unit(each) for each in ("FPMH", "per million hours", "f/10^6 h", "x10-6/h", "1E-6 h^-1")}
    {TimeUnit(base='h', factor=Decimal('0.000001'), by_length=False)}
    >>> rate_unit("f/100 km.yr")
    TimeUnit(base='years', factor=Decimal('0.01'), by_length=True)
    """
    return _rate_by_time(text) or _rate_by_length(_normalized(text))


def _rate_by_length(plain: str) -> TimeUnit | None:
    if not (match := _BY_LENGTH.fullmatch(re.sub("[()]", "", plain))):
        return None
    before, number, length, after = match.groups()
    unit = _rate_by_time(before + after if after else re.sub(r"[ .*/-]*(per )?$", "", before))
    if not (unit and unit.base in _SECONDS and (kilometres := length_unit(length))):
        return None
    return TimeUnit(unit.base, unit.factor / kilometres / int(number or 1), by_length=True)


def is_by_length(text: object) -> bool:
    """Tell whether a text is, or ends in, the unit of a rate by length."""
    unit = rate_unit(re.sub(r"^[-+0-9.,]+(e[-+]?[0-9]+)? ?", "", str(text), flags=re.IGNORECASE) or "?")
    return bool(unit and unit.by_length)


def length_unit(text: str) -> Decimal | None:
    """Return the kilometres in a unit of length, or None if the text is not one."""
    return next((Decimal(size) for size, names in _KILOMETRES.items() if re.fullmatch(names, _normalized(text))), None)


def _rate_by_time(text: str) -> TimeUnit | None:
    plain = _normalized(text)
    if not (match := _RATE.fullmatch(_NAMED_RATES.get(plain, plain))):
        return None
    percent, power, digits, per_span, inverse, rest = match.groups()
    factor = Decimal("0.01") if percent else _factor(power, digits)
    if not (span := per_span or inverse or rest):
        return TimeUnit("", factor) if power else None
    unit = time_unit(span.upper() if re.search(r"M ?[hH]", text) else span)
    return unit and TimeUnit(unit.base, factor / unit.factor)


def stated_rate_unit(text: str) -> TimeUnit | None:
    """Parse a rate's unit that follows a number. A header `Failure rate (h)` means per hour, but `2 h` is a time."""
    return None if time_unit(text) else rate_unit(text)


def time_ratio(source: str, target: str) -> Decimal:
    """Return how many of the base unit `target` make one `source`. Raise ValueError if they do not convert."""
    if source == target:
        return Decimal(1)
    if source not in _SECONDS or target not in _SECONDS:
        fix = "Give all times in one of the two."
        fix += " A rate by length names its time too, as in /km/year." if "km" in (source, target) else ""
        raise ValueError(f"{source} cannot be converted to {target}. {fix}")
    return Decimal(_SECONDS[source]) / _SECONDS[target]


def base_named(value: object) -> str:
    """Return the base unit that the value spells, such as `h` for `hours`. Raise ValueError if there is none."""
    if not (unit := time_unit(str(value))) or unit.factor != 1:
        raise ValueError(f"{shown(value)} is not a unit of time. Write {EXAMPLES['time']}.")
    return unit.base


def _normalized(text: str) -> str:
    raised = re.sub("[\u207b\u2070\xb9\xb2\xb3\u2074-\u2079]+", r"^\g<0>", text[:60])
    plain = unicodedata.normalize("NFKC", raised).translate(str.maketrans("\u2212\xd7\xb7_", "-x* "))
    return " ".join(plain.casefold().split())


def _factor(power: str | None, digits: str | None) -> Decimal:
    return Decimal(10) ** int(power) if power else Decimal(re.sub("[, ]", "", digits or "1"))
