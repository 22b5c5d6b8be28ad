"""Currencies, and the physical units of resources and capacity. A conversion that is impossible raises ValueError."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, lru_cache
from itertools import product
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
_FACTOR = re.compile(r"(/?) ?(([^\W\d]+)\^?(-?[1-3])?)")
_REWRITES = {
    r"(?i) per ": "/",
    r"[ /]p\.?a$": "/year",
    r"(?i)\b(?:square |sq ?)([a-z]+)|\b([a-z]+) squared": r"\1\g<2>2",
    r"(?i)\b(?:cubic |cu |cb(?=m)|cu(?=ft))([a-z]+)|\b([a-z]+) cubed": r"\1\g<2>3",
    r"\b([kKMGT])b/s": r"\1bit/s",
    r"\bM[lL]/(?=[day])": "megalitre/",
    r"\^(?=[1-3])": "",
}

_PREFIXES = {"n": "nano", "u": "micro", "m": "milli", "c": "centi", "d": "deci", "da": "deca", "h": "hecto"}
_PREFIXES |= {"k": "kilo", "M": "mega", "G": "giga", "T": "tera", "P": "peta"}
_PREFIXES |= {"Ki": "kibi", "Mi": "mebi", "Gi": "gibi", "Ti": "tebi", "Pi": "pebi"}
# Only these convert, as to Pint `gr` is a grain and `Nl` a nanolitre. Each is Pint's name, and then other spellings.
_UNITS_BY_PREFIXES = {
    "n u m c d da k M": "gram g gm gramme, meter m metre, newton N",
    "u m c d h k M": "liter l L litre ltr",
    "n u m k M G T P": "watt W, watt_hour Wh Whr, joule J, volt V, ohm \u03a9, apparent_power VA, reactive_power var",
    "n u m k": "ampere A amp, ampere_hour Ah Ahr, coulomb, second s sec",
    "m h k M G": "pascal Pa, hertz Hz, bar",
    "k M G": "tonne t, international_calorie cal calorie, toe, reactive_power VAr",
    "k M G T P Ki Mi Gi Ti Pi": "data_bit bit, data_byte B byte, data_bit/second bps",
    "k": "Btu, force_pound lbf, psi, newton*meter Nm, normal_liter Nl, lumen lm",
    "": "kilogram kgs kilo, pound lb lbs lbm, ounce oz, stone, slug, grain, force_kilogram kgf, atm, ksi, torr, mmHg, "
    "micron, thou, inch in inches, foot ft feet, yard yd yds, mile mi, hectare ha, acre, centimeter**3 cc, "
    "kph, mph, knot, liter/minute lpm, liter/second lps, liter/hour lph, foot**3/minute cfm, foot**3/second cfs, "
    "horsepower hp bhp, metric_horsepower PS, refrigeration_ton TR, megaBtu MMBtu, therm, kilonormal_liter Nm3, "
    "standard_m3 Sm3, scf, scf/minute scfm, scf/hour scfh, scf/day scfd, megascf MMscf, megascf/day MMscfd, "
    "minute min, hour h hr hrs, day d, week wk, month, year a y yr yrs annum",
}
_OWN_DIMENSIONS = ("apparent_power", "reactive_power", "data_bit", "normal_liter", "standard_m3", "scf")
_TWO_MEANINGS = {
    r"(?i:tons?|tp[adhy])|T": "metric tonnes, or short or long tons",
    r"(?i:mt|mtpa)": "metric tonnes or millions of them",
    r"(?i:gal(lon)?s?|gp[mhd]|pt|pints?|qt|quarts?|fl|floz)": "the US or the imperial measure",
    r"(?i:bbls?|barrels?|bpd)": "oil barrels of 159 l, or other barrels such as the US one of 119 l",
    r"(?i:grs?)": "grams or grains",
    r"(?i:mils?)": "thousandths of an inch, or millimetres",
    r"(?i:cal|calories?)": "calories or kilocalories",
    r"(?i:mbtu)": "a thousand or a million Btu",
    r"nm|NM": "nanometres or nautical miles",
    r"kn": "knots or kilonewtons",
    r"(?i:[kmgt]?)(b|Bps|BPS)": "bits or bytes",
    r"M[mMgGlLA]": "thousandths (milli) or millions (mega)",
}
_KEPT_APART = {
    r"\b([ns]m3|nl|(mm)?scf[mhd]?)\b": "a normal or standard volume is gas at a set pressure and temperature, and "
    "takes up another volume at any other",
    r"\b[kmg]?var?\b": "apparent, reactive and real power differ by the power factor",
}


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
    """Return whether the text is a unit and no remark, even if it is a unit that does not convert."""
    words = _factors(text)
    return bool(currency(text) or words) and all(_pint_name(word) or _is_other_unit(word) for word, _ in words)


@lru_cache(maxsize=256)
def per(source: str, target: str) -> Decimal:
    """Return how many of `target` make one `source`. Raise ValueError if the two units do not convert.

    >>> per("g", "KG"), per("m\N{SUPERSCRIPT THREE}/h", "m3/day"), per("bottles/min", "bottles/h")
    (Decimal('0.001'), Decimal('24'), Decimal('60'))
    """
    if _normalized(source) == _normalized(target):
        return Decimal(1)
    if (money := currency(source)) and (other := currency(target)):
        return money.per(other)
    (one, labels), (into, other_labels) = _parsed(source), _parsed(target)
    if labels != other_labels or not one.is_compatible_with(into):
        problem = f"{shown(source)} cannot be converted to {shown(target)}: {next(_obstacles(source, target))}."
        raise ValueError(f"{problem} Convert the amounts to one unit.")
    return Decimal(f"{(Decimal(1) * one).to(into).magnitude:.20g}").normalize() + 0


def largest(units: Iterable[str]) -> str:
    """Return the largest of the units. Raise ValueError if they do not all convert to each other."""
    first, *others = dict.fromkeys(units)
    return max((first, *others), key=lambda unit: per(unit, first))


def seem_alike(units: Iterable[str]) -> bool:
    """Tell whether the units measure one thing, as gr and kg do, even if one of them has no sure size."""
    with suppress(Exception):  # Pint's parser raises exceptions of many types
        first, *others = (_registry().parse_units(re.sub(r"(?<=[a-z])([23])", r"**\1", each.lower())) for each in units)
        return all(map(first.is_compatible_with, others))
    return False


def _obstacles(*units: str) -> Iterator[str]:
    """Yield the reasons why the units may not convert, the most telling first."""
    labels = [word for unit in units for word, _ in _factors(unit) or [(unit, 1)] if not _pint_name(word)]
    yield from (f"{shown(word)} could mean {meanings}" for word in labels if (meanings := _two_meanings(word)))
    yield from (f"{shown(word)} is only a label, and has no known size" for word in labels)
    text = " ".join(map(_normalized, units))
    yield from (reason for pattern, reason in _KEPT_APART.items() if re.search(pattern, text, re.IGNORECASE))
    yield "they measure different things"


def _normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:80]).replace("\xb7", "*").strip().removesuffix(".")


def _factors(text: str) -> list[tuple[str, int]]:
    """Split a unit into its words, each with its power. Text that is no unit has none."""
    plain = _normalized(text).replace("\u03bc", "u").replace("\u2212", "-")
    for pattern, replacement in _REWRITES.items():
        plain = re.sub(pattern, replacement, plain)
    factors = []
    for by, whole, word, power in _FACTOR.findall(plain) if _UNIT.fullmatch(plain) else ():
        sign = -1 if by else 1
        factors.append((whole, sign) if _pint_name(whole) else (word, sign * int(power or 1)))  # Nm3 is no cube
    return factors


def _parsed(text: str) -> tuple[Any, list[tuple[str, int]]]:
    """Return the Pint unit of the words that convert, and the other words. Those are labels, as in bottles/h."""
    unit, labels = _registry().dimensionless, []
    for word, power in _factors(text) or [(text, 1)]:
        if name := _pint_name(word):
            unit *= _registry().parse_units(name) ** power
        else:
            has_case = word[:1] in "mM" or _two_meanings(word)  # milli is not mega, and a Cal is no cal
            labels.append(((word if has_case else word.lower()).removesuffix("s"), power))
    return unit, labels


def _pint_name(word: str) -> str:
    """Return Pint's name for a word with one meaning, or "". Wrong letter case, as in KG, is corrected."""
    names = _spellings().get(word.lower(), {})
    return "" if _two_meanings(word) else names.get(word) or min(names.values(), default="")


def _two_meanings(word: str) -> str:
    names = _spellings().get(word.lower(), {})
    by_case = " or ".join(names) if word not in names and len(set(names.values())) > 1 else ""
    return next((meanings for pattern, meanings in _TWO_MEANINGS.items() if re.fullmatch(pattern, word)), by_case)


def _is_other_unit(word: str) -> bool:
    with suppress(Exception):  # Pint's parser raises exceptions of many types
        return bool(_two_meanings(word)) or word in _registry() or word.lower() in _registry()
    return False


@cache
def _spellings() -> dict[str, dict[str, str]]:
    """Return Pint's name for each spelling of a unit. Spellings that differ only in case are filed together."""
    found: dict[str, dict[str, str]] = {}
    for prefixes, units in _UNITS_BY_PREFIXES.items():
        for name, *others in map(str.split, units.split(",")):
            words = [name, *others, *(f"{word}s" for word in (name, *others) if len(word) > 2)]
            for word, prefix in product(words, ["", *prefixes.split()]):
                spelt_out = _PREFIXES.get(prefix, "")
                for spelling in prefix + word, spelt_out + word:
                    found.setdefault(spelling.lower(), {})[spelling] = spelt_out + name
    return found


@cache
def _registry() -> Any:
    """Return Pint's unit registry. Loading it takes 0.3 s, so that is put off until it is needed."""
    import pint

    registry: Any = pint.UnitRegistry(non_int_type=Decimal, on_redefinition="ignore")
    for name in _OWN_DIMENSIONS:
        registry.define(f"{name} = [{name}_alone]")
    registry.define("data_byte = 8 * data_bit")
    registry.define(f"year = {time_ratio('years', HOURS)} * hour = a = yr")
    return registry
