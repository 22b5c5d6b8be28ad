"""Rows that sum up others, and would otherwise be one more subsystem in series."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from rrap_runner.config.files.cells import Row
from rrap_runner.config.parts.columns.keys import FIGURES, NAME_KEYS, PART_KEYS
from rrap_runner.config.parts.columns.layout import Layout
from rrap_runner.config.values.log import rows_named
from rrap_runner.config.values.messages import shown
from rrap_runner.errors import InputError

_TOTAL = re.compile(
    r"(sub-?|.* )?totals?:?|(zwischen|teil)?summe:?|sum:?|gesamt:?|sous-totale?|\u03a3|\u2211", re.IGNORECASE
)
_OF_ALL = r"system|plant|reliab|avail|mtbf|mttf|fail|rate|fit\b|cost|price|weight|mass|of\b|for\b|\(.*"
_SUMMARY = re.compile(
    r"(the |whole |entire |complete |overall )?system( reliability| mtbf| level| failure rate| cost| \(.*\))?:?"
    rf"|(overall|(sub-?|grand )?totals?)\b[ :-]*(({_OF_ALL}).*)?"
    r"|all|average|mean|results?:?|summary:?|gesamt\w*:?|(sum of|summe|zwischensumme|sous-total) .*",
    re.IGNORECASE,
)
_UNSURE = re.compile(r"(overall|(sub-?|grand )?totals?)\b.*", re.IGNORECASE)  # as in "Total pressure probe"
_MOST_TRIED, _CLOSE = 20, 0.005
_BY_CHANCE = 4  # in fewer rows, one column may add up by chance
_COMBINED: dict[str, Callable[[Iterable[float]], float]] = {
    "price": sum,
    "failure_rate": sum,
    "reliability": math.prod,
    "mtbf": lambda times: 1 / sum(1 / time for time in times),
}


def without_summaries(layout: Layout, rows: Sequence[Row]) -> list[Row]:
    """One that may as well be a part is kept, with a warning."""
    log, sums, left_out = layout.table.log, _Sums(layout), {}
    times = Counter(_labels(layout, row)[:1] for row in rows)
    parts = [row for row in rows if layout.fills(row, (*PART_KEYS, "quantity"))]
    labelled = {row.number: row for row in parts if any(map(_is_label, _labels(layout, row)))}
    others = [row for row in parts if row.number not in labelled]
    for tried, row in enumerate(labelled.values()):
        labels = _labels(layout, row)
        has_names = len(labels) > 1 or (layout.has_own_form and layout.fills(row, ("part",)))
        has_names |= not layout.has_own_form and not _is_label(labels[0], surely=True)
        could_be_part = has_names and layout.fills(row, FIGURES)
        proof = 2 if layout.has_own_form and not any(_is_label(each, surely=True) for each in labels) else 1
        if len(labels) == 1 and _TOTAL.fullmatch(labels[0]) and not could_be_part:
            left_out[row.number] = row.text
        elif could_be_part and (tried >= _MOST_TRIED or (len(labels) == 1 and times[labels] > 1)):
            continue
        elif not could_be_part or sums.shown_by(row, others) >= proof:
            left_out[row.number] = row.text
            log.warn(f"Row {row.number}, {shown(row.text)}, is left out as a summary. If it is a part, rename it.")
        else:
            _warn_of(layout, row)
    least = 2 if layout.has_own_form or len(others) < _BY_CHANCE else 1
    if not layout.has_own_form and (heads := sums.of_groups(others)):
        log.warn(f"In {rows_named(heads)}, the rate adds up its neighbours'. Start a row of sums with '# '.")
    elif others and sums.shown_by(others[-1], others[:-1]) >= least:
        _warn_of(layout, others[-1])
    log.leave_out_rows(left_out, "sums up other rows")
    return [row for row in rows if row.number not in left_out]


def _labels(layout: Layout, row: Row) -> tuple[str, ...]:
    return tuple(str(layout.cell(row, key)) for key in NAME_KEYS if layout.fills(row, (key,)))


def _is_label(text: str, *, surely: bool = False) -> bool:
    return any(pattern.fullmatch(text[:200]) for pattern in (_TOTAL, _SUMMARY, *[_UNSURE] * (not surely)))


def _warn_of(layout: Layout, row: Row) -> None:
    layout.table.log.warn(
        f"Row {row.number}, {shown(row.text)}, is read as a part. If it sums up others, start it with '# '."
    )


def _heads(rates: Sequence[tuple[int, float]]) -> list[int]:
    heads, whole, left = [], 0.0, 0.0
    for row, rate in rates:
        if abs(left) <= _CLOSE * whole:
            heads.append(row)
            whole = left = rate
        else:
            left -= rate
    return heads if abs(left) <= _CLOSE * whole else []


class _Sums:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns = {key: layout.known[key].position for key in _COMBINED if key in layout.known}
        self._read = layout.table.number_reader(self._columns.values())

    def shown_by(self, row: Row, others: Sequence[Row]) -> int:
        """In how many columns it combines all the others, or the first of each subsystem."""
        firsts = {str(self._layout.cell(each, "subsystem")): each for each in reversed(others)}
        choices = [each for each in (others, [each for name, each in firsts.items() if name]) if len(each) > 1]
        return sum(any(self._combines(row, each, key) for each in choices) for key in _COMBINED if key in self._columns)

    def of_groups(self, rows: Sequence[Row]) -> list[int]:
        """The rows of sums, if all rates fall into groups that each start with their sum, or each end with it."""
        try:
            rates = [(row.number, float(self._read(row, self._columns["failure_rate"]).value)) for row in rows]
        except (InputError, KeyError):
            return []
        heads = _heads(rates) or _heads(rates[::-1])
        return heads if len(rows) >= max(2 * len(heads) + 1, _BY_CHANCE) else []

    def _combines(self, row: Row, others: Sequence[Row], key: str) -> bool:
        with suppress(InputError, ArithmeticError):
            stated, *figures = (self._read(each, self._columns[key]) for each in (row, *others))
            combined = _COMBINED[key]([float(each.value) for each in figures])
            scale = 1 - combined if key == "reliability" else combined
            alike = len({each.unit for each in figures}) == 1
            return alike and abs(float(stated.value) - combined) < _CLOSE * scale
        return False
