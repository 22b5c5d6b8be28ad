"""The columns that have no dimension: chances, shares and counts."""

import re
from decimal import Decimal

from rrap_runner.config.parts.columns import keys
from rrap_runner.config.parts.columns.titles import PIECES, SHARES
from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.units.time import rate_unit, time_unit


def read_fractions(numbers: Numbers) -> Figures:
    header = numbers.column.unit
    if rate_unit(header) and not time_unit(header):
        fix = f"For a rate, set {numbers.setting('failure_rate')}."
        raise numbers.refusal_of_header(f"a chance has no unit such as {shown(header)}. {fix}")
    if numbers.key in keys.FIGURES and re.search(r"[0-9] ?[a-zA-Z]|year", header):
        numbers.warn("is used as it stands, whatever the mission time.")
    values: dict[int, Decimal | str] = {}
    for row, (value, own, is_share) in numbers.by_row.items():
        unit = "" if is_share else (own or header).casefold()
        if own and unit not in SHARES:
            raise numbers.wrong_unit(row)
        if SHARES.get(unit) == SHARES["%"] and not own and numbers.key in keys.SELDOM_SMALL and 0 < value <= 1:
            problem = f"is under a header in %, and could mean {value}% or {value.scaleb(2):f}%."
            raise numbers.refusal(row, f"{problem} Write the one that is meant.")
        values[row] = value.scaleb(SHARES.get(unit, 0))
    return Figures(values, numbers.stated(header))


def read_plain(numbers: Numbers) -> Figures:
    for row, (_, unit, is_share) in numbers.by_row.items():
        if is_share or (unit and not PIECES.fullmatch(unit)):
            raise numbers.wrong_unit(row)
    return Figures({row: each.value for row, each in numbers.by_row.items()}, "")
