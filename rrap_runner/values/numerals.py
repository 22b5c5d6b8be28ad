"""Numbers as people write them: `1e-5`, `0,93`, `93%`, `$1,200.50`, `1 200 EUR`."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import NamedTuple

from rrap_runner.text import shown
from rrap_runner.values.messages import tidy
from rrap_runner.values.units import CURRENCY

_NUMERAL = re.compile(
    rf"'?(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'_ ]*[0-9])?\.?)(?:,-)?(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    rf" ?(?P<after>%|(?:{CURRENCY})(?![^\W\d]))?"
)
_ACCOUNTING_ZERO = re.compile(rf"({CURRENCY}) ?-+|-+ ?({CURRENCY})")  # 0, in a spreadsheet's format for accounts
_PLAIN = re.compile(r"0\.[0-9]{3}|[0-9]{1,30}(\.[0-9]{1,2}|\.[0-9]{4,30})?")  # fast path: unambiguous
_POWER_OF_TEN = re.compile(  # 2 x 10^6, and 10^-5 alone; with a caret or in superscript
    r"(?:([0-9][0-9.,]{0,30}) ?[x*\xd7\xb7] ?|(?=10(?:\^-|\u207b)))"
    r"10(\^-?[0-9]+|\u207b?[\u2070\xb9\xb2\xb3\u2074-\u2079]+)"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")


class Numeral(NamedTuple):
    value: Decimal
    unit: str = ""  # "%", already applied to the value, or a currency


class Quantity(NamedTuple):
    value: Decimal
    sign: str  # "%" or a currency, like Numeral.unit
    unit: str  # the rest of the text


def _cleaned(text: str) -> str:
    if not text.isascii():  # full-width digits are digits, but a superscript is not
        text = re.sub(r"[\uff01-\uffe6]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    text = tidy(text).translate(_LOOKALIKES)
    if power := _POWER_OF_TEN.match(text):
        exponent = unicodedata.normalize("NFKC", power[2]).translate(_LOOKALIKES).strip("^")
        text = f"{power[1] or 1}e{exponent}{text[power.end() :]}"
    return f"0 {free[1] or free[2]}" if (free := _ACCOUNTING_ZERO.fullmatch(text)) else text


def _match(text: str) -> re.Match[str] | None:
    return _NUMERAL.fullmatch(_cleaned(text)) if len(text) <= 400 else None


def split_unit(value: object) -> tuple[object, str]:
    """Split text into a number and what follows it. Return any other value whole, with an empty unit.

    >>> split_unit("1,2 kg"), split_unit("0.002 1/yr"), split_unit("$300/h"), split_unit("3 to 4")
    (('1,2', 'kg'), ('0.002', '/yr'), ('$300', '/h'), ('3', 'to 4'))
    """
    if not isinstance(value, str) or _PLAIN.fullmatch(value) or len(value) > 400:
        return value, ""
    text = _cleaned(value).replace(" 1/", " /")
    match = _NUMERAL.match(text)
    return (match[0].strip(), text[match.end() :].strip()) if match and _readings(match) else (value, "")


def _python_digits(digits: str, mark: str) -> str | None:
    """Return the digits in Python's notation, or None if they make no sense with this decimal mark."""
    whole, _, fraction = digits.partition(mark)
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}([.,'_ ])(?:[0-9]{3}\1|[0-9]{2},)*[0-9]{3}", whole)
    if not (grouped or re.fullmatch("[0-9]*", whole)) or not re.fullmatch("[0-9_]*", fraction):
        return None
    return f"{re.sub('[^0-9]', '', whole) or 0}.{fraction.replace('_', '')}"


def _readings(match: re.Match[str]) -> dict[str, Decimal]:
    """Return the numeral's value under each decimal mark that it could have."""
    digits, sign = match["digits"], match["late_sign"] or match["sign"]
    marks = ".,"
    if _AMBIGUOUS.fullmatch(digits) and (match["exponent"] or match["after"] == "%"):
        marks = digits[-4]
    exponent = int((match["exponent"] or "e0")[1:]) - (2 if match["after"] == "%" else 0)
    return {mark: Decimal(f"{sign}{plain}e{exponent}") for mark in marks if (plain := _python_digits(digits, mark))}


def is_numeral(value: object) -> bool:
    if isinstance(value, str):
        return bool(_PLAIN.fullmatch(value) or ((match := _match(value)) and _readings(match)))
    return isinstance(value, Decimal)


def decimal_marks(values: Iterable[object]) -> set[str]:
    """Return the decimal marks that the values prove to be in use: `0,93` proves the comma, `1,200` nothing."""
    texts = {value for value in values if isinstance(value, str)}
    plain = set(filter(_PLAIN.fullmatch, texts))
    matches = map(_match, texts - plain)
    readings = (_readings(match) for match in matches if match)
    marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
    return marks | {"." for text in plain if "." in text}


def read_numeral(value: object, mark: str | None = None) -> Numeral:
    """Read an exact, finite number, or raise ValueError. `mark` is the decimal mark that decides `1,200`."""
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return Numeral(Decimal(value))
    if isinstance(value, (Decimal, float, Real)) and not isinstance(value, bool):
        exact = value if isinstance(value, Decimal) else Decimal(_digits_of(value))
        if exact.is_finite():
            return Numeral(exact)
    if isinstance(value, str) and value.startswith("="):
        fix = "Open the workbook, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it."
        raise ValueError(f"the formula {shown(value)} has no saved value. {fix}")
    match = _match(value) if isinstance(value, str) else None
    if not match or not (readings := _readings(match)):
        raise ValueError(f"{shown(value)} is not a number. Write a finite one, such as 12, 0.93 or 1e-5.")
    unit = match["after"] or match["before"] or ""
    if len(set(readings.values())) == 1:
        return Numeral(next(iter(readings.values())), unit)
    if mark:
        return Numeral(readings[mark], unit)
    small, large = sorted(readings.values(), key=abs)
    raise ValueError(
        f"{shown(value)} could mean {large} or {small.normalize():f}. "
        f"Write {large}, or give the fraction a fourth decimal: {small}0."
    )


def _digits_of(number: float | Real) -> int | str:
    """Return the shortest digits that give this number, which are the ones that were typed."""
    return repr(float(number)) if isinstance(number, float) or not isinstance(number, Integral) else int(number)


def lossless(number: Decimal) -> float | str:
    """Convert to a float, or to text if the number has more digits than a float holds."""
    return float(number) if Decimal(repr(float(number))) == number else str(number)
