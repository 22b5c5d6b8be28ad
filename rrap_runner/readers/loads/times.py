"""Reads the times that stand beside loads, only to tell whether they come at even steps."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from rrap_runner.formats.cells import Cell, Formatted
from rrap_runner.values.numerals import read_numeral
from rrap_runner.values.time_units import HOURS

_DATE = re.compile(r"(?<![\d.,])(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?!\d)")
_PACKED_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:T?([0-2]\d)([0-5]\d)?)?")
_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:([ap])\.?m)?(?:([-+]\d\d):?(\d\d)$)?", re.I)
_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))  # the places of the year, the month and the day
_TOLERANCE = 0.11  # months differ by this much, and still count as even steps


def is_time(cell: Cell) -> bool:
    """Tell whether a cell holds a date or a time of day."""
    if isinstance(cell, str):
        return bool(_DATE.search(cell[:80]) or _CLOCK.search(cell[:80]))
    return isinstance(cell, Formatted) and cell.unit == HOURS


class Steps(NamedTuple):
    """The steps of one column of times. Places count its cells from 0."""

    changes: int  # how often a cell differs from the one above, which is most often in the finest column
    uneven: list[int]  # the places whose step from the time before is not the usual one


def steps_of(cells: Sequence[Cell]) -> Steps | None:
    """Return the steps of dates, times of day or numbers, or None if a cell is none of these."""
    found = []
    is_packed = all(_PACKED_DATE.fullmatch(str(cell)) for cell in cells)
    has_dates = is_packed or bool(_DATE.search(str(cells[0])))
    for order in _ORDERS if has_dates else _ORDERS[:1]:  # 01/02/2024 is read in the way that fits best
        with suppress(ValueError):
            times = [_hours(str(cell), order, is_packed=is_packed) for cell in cells]
            changes = sum(first != second for first, second in pairwise(times))
            # The rows may be sorted by their loads, or have the latest first.
            in_order = sorted(range(len(times)), key=times.__getitem__)
            for places in [in_order] if has_dates else [list(range(len(times))), in_order]:
                found.append(Steps(changes, _uneven(times, places, may_cycle=not has_dates)))
    return min(found, key=lambda each: len(each.uneven), default=None)


def _hours(text: str, order: tuple[int, int, int], *, is_packed: bool) -> float:
    """Return a time in hours, or a number as it is. Raise ValueError for any other text."""
    if is_packed and (packed := _PACKED_DATE.fullmatch(text)):
        year, month, day, hour, minute = (int(each or 0) for each in packed.groups())
        return 24 * datetime.date(year, month, day).toordinal() + hour + minute / 60
    date, clock, hours = _DATE.search(text), _CLOCK.search(text), 0.0
    if not (date or clock):
        return float(text) if text.isdecimal() else float(read_numeral(text, ".").value)
    if date:
        year, month, day = (int(date.group(1, 3, 4)[at]) for at in order)
        hours = 24 * datetime.date(year if year > 99 else 2000 + year, month, day).toordinal()
    if clock:
        hour = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
        hours += hour + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        hours -= int(clock[5]) + int(clock[5][0] + clock[6]) / 60 if date and clock[5] else 0
    return hours


def _uneven(times: Sequence[float], places: Sequence[int], *, may_cycle: bool) -> list[int]:
    """Return the places of the uneven steps. The hours of a day, and the days of a month, may start again."""
    first, last = min(times), max(times)
    ends = {28, 29, 30, 31} if last == 31 else {last}
    pairs = ((at, times[before], times[at]) for before, at in pairwise(places))
    steps = {at: now - then for at, then, now in pairs if not (may_cycle and now == first != then and then in ends)}
    usual = Counter(float(f"{step:.3g}") for step in steps.values() if step).most_common(1)
    return sorted(at for at, step in steps.items() if not usual or abs(step / usual[0][0] - 1) > _TOLERANCE)
