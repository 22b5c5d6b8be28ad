"""Currencies, and thousands or millions of them. One is never converted to another."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|ZAR|KRW|SGD|HKD|HUF|AED|SAR|IDR|THB|TWD|"
    "ILS|RMB"
)
CURRENCY = rf"(?:US|CA|AU|NZ|HK|[ACRS])?[$\xa2-\xa5\u20a0-\u20bf]|{_CODES}|kr\.?|z\u0142|K\u010d|Fr\."
"""A pattern for one."""

_DOLLARS = "USD CAD AUD NZD MXN SGD HKD TWD"
_MAY_MEAN = {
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


class Currency(NamedTuple):
    sign: str
    scale: int = 1

    def __str__(self) -> str:
        return {1: "", 10**3: "k", 10**6: "M"}[self.scale] + self.sign

    @property
    def codes(self) -> set[str]:
        """All that its sign may stand for."""
        return set(_MAY_MEAN.get(self.sign.upper(), self.sign.upper()).split())

    def per(self, target: "Currency") -> Decimal:
        if not self.codes & target.codes:
            raise ValueError(f"it is in {self}, but other costs are in {target}. Convert them to one currency.")
        return Decimal(self.scale) / target.scale


@lru_cache(maxsize=256)
def currency(text: str) -> Currency | None:
    """
    >>> [str(currency(each)) for each in ("usd", "TEUR", "$ million", "kg")]
    ['USD', 'kEUR', 'M$', 'None']
    """
    if not (match := _MONEY.fullmatch(text.strip()[:40])):
        return None
    thousands, millions, sign = match[1] or match[4], match[2] or match[5], match[3]
    if sign.isascii() and sign.isalpha() and len(sign) > 2:
        sign = {"EURO": "EUR", "DOLLAR": "$"}.get(sign.upper().removesuffix("S"), sign.upper())
    return None if thousands and millions else Currency(sign, 10**3 if thousands else 10**6 if millions else 1)
