"""Currencies, and the physical units of resources and capacity. A conversion that is impossible raises ValueError."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rrap_runner.text import shown
from rrap_runner.values.time_units import HOURS, time_ratio

_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|KRW|SGD|HKD|HUF|AED|SAR|IDR|THB|TWD|"
    "ILS|RMB"
)
CURRENCY = rf"(?:US|CA|AU|NZ|HK|[ACRS])?[$\xa2-\xa5\u20a0-\u20bf]|{_CODES}|kr\.?|z\u0142|K\u010d|Fr\."
"""The regular expression for one currency sign or code."""

_DOLLARS = "USD CAD AUD NZD MXN SGD HKD TWD"
_CODES_BY_SIGN = {
    **dict.fromkeys(("\u20ac", "EURO", "EUROS"), "EUR"),
    **dict.fromkeys(("$", "DOLLAR", "DOLLARS"), _DOLLARS),
    **dict.fromkeys(("KR", "KR."), "SEK NOK DKK"),
    **{"\xa3": "GBP", "\xa5": "JPY CNY", "RMB": "CNY", "\u20b9": "INR", "\u20a9": "KRW", "FR.": "CHF", "R$": "BRL"},
    **{"US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD"},
    **{"Z\u0141": "PLN", "K\u010c": "CZK"},
}
_THOUSANDS, _MILLIONS = r"k|t(?=eur|\u20ac)|thousands?|tsd\.?|x? ?1[,. ]?000s?|'?000s?", r"mm?|mio\.?|millions?|mn"
_SCALE = rf"(?:({_THOUSANDS})|({_MILLIONS}))"
_MONEY = re.compile(rf"(?:{_SCALE} ?(?:of )?)??({CURRENCY}|euros?|dollars?)(?: ?(?:in )?{_SCALE})?", re.IGNORECASE)

_WORD = r"[^\W\d_]{1,20}(?:\^?-?[1-3])?"
_UNIT = re.compile(rf"{_WORD}(?:(?: ?[/*] ?| per | ){_WORD}){{0,2}}\.?")
_UNCLEAR = re.compile(r"\b(tons?|gal(lons?)?|gpm|mt|deg[CF]|[CF]|dBm?)\b", re.IGNORECASE)  # ambiguous or not additive
_APPARENT = re.compile(r"va\b", re.IGNORECASE)  # a kVA is no kW, whatever its dimension
_SPELLINGS = {"sqm": "m2", "sq m": "m2", "sqft": "ft2", "sq ft": "ft2", "cbm": "m3", "cc": "cm3", "kgs": "kg"}


class Currency(NamedTuple):
    sign: str
    scale: int = 1

    def __str__(self) -> str:
        return {1: "", 10**3: "k", 10**6: "M"}[self.scale] + self.sign

    @property
    def codes(self) -> set[str]:
        """The ISO codes that the sign may stand for: `$` has several."""
        return set(_CODES_BY_SIGN.get(self.sign.upper(), self.sign.upper()).split())

    def per(self, target: "Currency") -> Decimal:
        """Return how many of `target` make one of this currency. Only the scale can differ, as in k$ and $."""
        if not self.codes & target.codes:
            raise ValueError(f"it is in {self}, but other costs are in {target}. Convert them to one currency.")
        return Decimal(self.scale) / target.scale


@lru_cache(maxsize=256)
def currency(text: str) -> Currency | None:
    """Parse a currency with its scale, or return None if the text is not one.

    >>> [str(currency(each)) for each in ("usd", "TEUR", "$ million", "kg")]
    ['USD', 'kEUR', 'M$', 'None']
    """
    if not (match := _MONEY.fullmatch(text.strip()[:40])):
        return None
    thousands, millions, sign = match[1] or match[4], match[2] or match[5], match[3]
    if sign.isascii() and sign.isalpha() and len(sign) > 2:
        sign = {"EURO": "EUR", "DOLLAR": "$"}.get(sign.upper().removesuffix("S"), sign.upper())
    return None if thousands and millions else Currency(sign, 10**3 if thousands else 10**6 if millions else 1)


def looks_like_unit(text: str) -> bool:
    return bool(currency(text) or _UNIT.fullmatch(_normalized(text)))


def is_known(text: str) -> bool:
    return bool(currency(text) or _parsed(text) is not None)


@lru_cache(maxsize=256)
def per(source: str, target: str) -> Decimal:
    """Return how many of `target` make one `source`. Raise ValueError if the two units do not convert.

    >>> per("g", "KG"), per("m\N{SUPERSCRIPT THREE}/h", "m3/day")
    (Decimal('0.001'), Decimal('24'))
    """
    if _normalized(source) == _normalized(target):
        return Decimal(1)
    if (money := currency(source)) and (other := currency(target)):
        return money.per(other)
    one, into = _parsed(source), _parsed(target)
    alike = bool(_APPARENT.search(source)) == bool(_APPARENT.search(target))
    if one is None or into is None or not (alike and one.is_compatible_with(into)):
        raise ValueError(f"{shown(source)} cannot be converted to {shown(target)}. Give all the amounts in one unit.")
    return Decimal(f"{(Decimal(1) * one).to(into).magnitude:.20g}").normalize() + 0


def largest(units: Iterable[str]) -> str:
    """Return the largest of the units. Raise ValueError if they do not all convert to each other."""
    first, *others = dict.fromkeys(units)
    return max((first, *others), key=lambda unit: per(unit, first))


def _normalized(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[:80]).replace("\xb7", "*").strip().removesuffix(".")
    return _SPELLINGS.get(plain.casefold(), plain)


def _parsed(text: str) -> Any:
    """Return the Pint unit, or None. Wrong letter case, as in KG and kw, is corrected if that is unambiguous."""
    plain = _normalized(text)
    if not _UNIT.fullmatch(plain) or _UNCLEAR.search(plain):
        return None
    plain = re.sub(r"(?<=[^\W\d])\^?(-?[1-3])", r"**\1", plain)
    if (unit := _in_pint(plain)) is not None:
        return unit
    if (unit := _in_pint(plain.lower())) is not None or plain[0] in "mM":  # m could be milli or mega
        return unit
    return _in_pint(plain[0].lower() + plain[1].upper() + plain[2:]) if len(plain) > 1 else _in_pint(plain.upper())


def _in_pint(text: str) -> Any:
    try:
        return _registry().parse_units(text)
    except Exception:  # Pint's parser raises exceptions of many types
        return None


@cache
def _registry() -> Any:
    """Return Pint's unit registry. Loading it takes 0.3 s, so that is put off until it is needed."""
    import pint

    registry: Any = pint.UnitRegistry(non_int_type=Decimal, on_redefinition="ignore")
    registry.define(f"year = {time_ratio('years', HOURS)} * hour = a = yr")
    return registry
