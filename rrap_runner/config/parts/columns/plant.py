"""The columns for repair, common cause and lifetimes.

`scale`, `crews` or `availability` may as well name a resource, and in released tables does. So such a column is read
this way only beside those that it goes with.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rrap_runner.config.files.cells import Cell, is_blank, starts_with_number
from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.config.schema.plant import SERVICE_KEYS
from rrap_runner.config.values.fields import read_word
from rrap_runner.config.values.numerals import is_numeral

LIFE_COLUMNS = ("shape", "scale", "rate", "distribution")
OF_PART = (*DOWN_KEYS, *SERVICE_KEYS, *LIFE_COLUMNS)
OF_SUBSYSTEM = ("crews", "common_cause", "diverse")
_TINY = 0.01  # a shape for which the mean overflows
_ALWAYS = ("mttr", "running_cost", "common_cause")
_SPOILT, _WORDS = re.compile(r"\d|^#"), re.compile(r"[^\d#]{4,}")  # as in "about 8" and "#REF!"; as in "round"


def with_figures(columns: Mapping[str, Sequence[Cell]]) -> set[str]:
    """The keys that hold numbers, or should. A spoilt one has to be refused, and not be taken for a remark."""
    keys = {
        key for key, cells in columns.items() if any(map(is_numeral if key in DOWN_KEYS else starts_with_number, cells))
    }
    keys |= {key for key in _ALWAYS if any(_SPOILT.search(str(cell)) for cell in columns.get(key, ()))}
    in_words = any(_WORDS.fullmatch(str(cell)) and not is_blank(cell) for cell in columns.get("shape", ()))
    return keys | ({"shape"} if "shape" in columns and keys & {"scale", "rate"} and not in_words else set())


def meant(filled: Collection[str]) -> set[str]:
    """Which of these keys have their meaning, in a table that has numbers under the keys `filled`."""
    keys = {*_ALWAYS, "shape"} & set(filled)
    if "mttr" in filled or not {*FAILURE_KEYS, "shape"} & set(filled):
        keys |= {*DOWN_KEYS, "mttr", "repair_cost", "running_cost", "crews"}
    return keys | {*LIFE_COLUMNS * ("shape" in filled), *["diverse"] * ("common_cause" in filled)}


def with_life(values: dict[str, Any]) -> dict[str, Any]:
    """A part's cells, with those of its life as a system file has them. Raises ValueError."""
    life = {key: values[key] for key in LIFE_COLUMNS if key in values}
    rest = {key: value for key, value in values.items() if key not in life}
    law = read_word(
        life.pop("distribution", "gamma" if "rate" in life else "weibull"), ("weibull", "gamma", "exponential")
    )
    if not life or (law == "exponential" and life == {"shape": 1}):
        return rest
    if law == "weibull" and set(life) == {"shape"} and "mtbf" in rest and life["shape"] > _TINY:
        mean, unit = _mode(rest["mtbf"])
        life["scale"] = f"{mean / math.gamma(1 + 1 / float(life['shape']))!r} {unit}".strip()
    if law == "exponential" or set(life) not in ({"shape", "scale"}, {"shape", "rate"}):
        raise ValueError(
            "a Weibull life has a shape and a scale or an mtbf, and a gamma life a shape and a rate. Give such a pair."
        )
    stated, wanted = "scale" if "scale" in life else "rate", "scale" if law == "weibull" else "rate"
    value = life[stated] if stated == wanted else inverse(life[stated])
    return rest | {law: {"shape": life["shape"], wanted: value}}


def _mode(time: Any) -> tuple[float, str]:
    """With its unit."""
    middle = time.get("likely", [time["low"], time["high"]]) if isinstance(time, dict) else time
    pairs = [str(each).partition(" ") for each in (middle if isinstance(middle, list) else [middle])]
    return sum(float(number) for number, _, _ in pairs) / len(pairs), pairs[0][2]


def inverse(figure: Decimal | str) -> Decimal | str:
    """Of a time or a rate, which may be a number and a base of time.

    >>> inverse("4 /years"), inverse("2 h")
    ('0.25 years', '0.5 /h')
    """
    number, _, unit = str(figure).partition(" ")
    if not Decimal(number):
        raise ValueError("a time or rate is 0. Write a number above 0.")
    turned = unit[1:] if unit.startswith("/") else f"/{unit}"
    return f"{1 / Decimal(number)} {turned}" if unit else 1 / Decimal(number)
