"""Units of what a part uses or delivers. Any text will do as a label. Only two that differ have to be understood."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.units import time
from rrap_runner.config.values.units.money import currency

_WORD = r"[^\W\d_]{1,20}(?:\^?-?[1-3])?"
_UNIT = re.compile(rf"{_WORD}(?:(?: ?[/*] ?| per | ){_WORD}){{0,2}}\.?")
_UNCLEAR = re.compile(r"\b(tons?|gal(lons?)?|gpm|mt|deg[CF]|[CF]|dBm?)\b", re.IGNORECASE)  # several sizes, or no sum
_APPARENT = re.compile(r"va\b", re.IGNORECASE)  # a kVA is no kW, whatever its dimension
_SPELLINGS = {"sqm": "m2", "sq m": "m2", "sqft": "ft2", "sq ft": "ft2", "cbm": "m3", "cc": "cm3", "kgs": "kg"}


def looks_like_unit(text: str) -> bool:
    return bool(currency(text) or _UNIT.fullmatch(_plain(text)))


def is_known(text: str) -> bool:
    return bool(currency(text) or _parsed(text) is not None)


@lru_cache(maxsize=256)
def per(source: str, target: str) -> Decimal:
    """How many of `target` make one `source`.

    >>> per("g", "KG"), per("m\N{SUPERSCRIPT THREE}/h", "m3/day")
    (Decimal('0.001'), Decimal('24'))
    """
    if _plain(source) == _plain(target):
        return Decimal(1)
    if (money := currency(source)) and (other := currency(target)):
        return money.per(other)
    one, into = _parsed(source), _parsed(target)
    alike = bool(_APPARENT.search(source)) == bool(_APPARENT.search(target))
    if one is None or into is None or not (alike and one.is_compatible_with(into)):
        raise ValueError(f"{shown(source)} cannot be converted to {shown(target)}. Give all the amounts in one unit.")
    return Decimal(f"{(Decimal(1) * one).to(into).magnitude:.20g}").normalize() + 0


def largest(units: Iterable[str]) -> str:
    first, *others = dict.fromkeys(units)
    return max((first, *others), key=lambda unit: per(unit, first))


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text[:80]).replace("\xb7", "*").strip().removesuffix(".")
    return _SPELLINGS.get(plain.casefold(), plain)


def _parsed(text: str) -> Any:
    """As typed or, if there is just one way to mend its letter case, as in KG and kw, that way."""
    plain = _plain(text)
    if not _UNIT.fullmatch(plain) or _UNCLEAR.search(plain):
        return None
    plain = re.sub(r"(?<=[^\W\d])\^?(-?[1-3])", r"**\1", plain)
    if (unit := _in_pint(plain)) is not None:
        return unit
    if (unit := _in_pint(plain.lower())) is not None or plain[0] in "mM":  # milli, or mega
        return unit
    return _in_pint(plain[0].lower() + plain[1].upper() + plain[2:]) if len(plain) > 1 else _in_pint(plain.upper())


def _in_pint(text: str) -> Any:
    try:
        return _registry().parse_units(text)
    except Exception:  # Pint lets through whatever its parser meets
        return None


@cache
def _registry() -> Any:
    """Loading Pint takes 0.3 s, so it waits until two units differ."""
    import pint

    registry: Any = pint.UnitRegistry(non_int_type=Decimal, on_redefinition="ignore")
    registry.define(f"year = {time.per('years', time.HOURS)} * hour = a = yr")
    return registry
