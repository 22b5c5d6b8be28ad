"""Finds the rows of a parts table that are no parts: totals, and the settings and results below the table."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import takewhile

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Row, starts_with_number
from rrap_runner.model.fuzzy.figure import WORKING
from rrap_runner.readers.parts.layout import FIGURES, NAME_KEYS, PART_KEYS, Layout
from rrap_runner.readers.parts.other_columns import numbers_in
from rrap_runner.text import shown
from rrap_runner.values.messages import rows_named
from rrap_runner.values.numerals import is_numeral

_TOTAL = re.compile(
    r"(sub-?|.* )?tota(ls?|le|al):?|suma:?|(zwischen|teil)?summe:?|sum:?|gesamt:?|sous-totale?|\u03a3|\u2211",
    re.IGNORECASE,
)
_TOTALLED = r"system|plant|reliab|avail|mtbf|mttf|fail|rate|fit\b|cost|price|weight|mass|of\b|for\b|\(.*"
_SUMMARY = re.compile(
    r"(the |whole |entire |complete |overall )?system( reliability| mtbf| level| failure rate| cost| \(.*\))?:?"
    rf"|(overall|(sub-?|grand )?totals?)\b[ :-]*(({_TOTALLED}).*)?"
    r"|all|end.to.end|average|mean|results?:?|summary:?|gesamt\w*:?|(sum of|summe|zwischensumme|sous-total) .*",
    re.IGNORECASE,
)
_MAYBE_TOTAL = re.compile(r"(overall|(sub-?|grand )?totals?)\b.*", re.IGNORECASE)  # as in "Total pressure probe"
_MAX_SUMS_TRIED, _SUM_TOLERANCE = 20, 0.005
_MIN_ROWS_FOR_SUM = 4  # in fewer rows, one column may add up by chance
_COMBINED: dict[str, Callable[[Iterable[float]], float]] = {
    "price": sum,
    "failure_rate": sum,
    **dict.fromkeys(("reliability", "availability"), math.prod),
    **dict.fromkeys(("unreliability", "unavailability"), sum),
    "mtbf": lambda times: 1 / sum(1 / time for time in times),
}

_SETTING_NOUNS = (
    r"mission|target|goal|objective|requirement|required|budget|ambient|confidence|interest|discount|margin|demand"
    r"|time|duration|period|interval|life|lifetime|hours|years|days|reliability|(un)?availability|unreliability|downtime"
    r"|mtbc?f|mtt[fr]|failures?|lambda|\u03bb|fits?|fpmh|pfd(avg)?|sil|rrf|probability|cost|price|[raq]_?sys"
    r"|missions(dauer|zeit)|einsatzdauer|betriebs(zeit|dauer|stunden)|ziel(wert)?|dur\xe9e|objectif|objetivo"
)
_SETTING_FILLERS = (
    r"system|total|overall|design|operating|service|useful|annual|yearly|predicted|calculated|expected|achieved|mean"
    r"|specified|allowed|spec|max(imum)?|min(imum)?|limit|level|rate|factor|temperature|length|value|test|proof|repair"
    r"|between|of|to|the|de|[thra]"
)
_SETTING_WORD = re.compile(f"({_SETTING_NOUNS})|{_SETTING_FILLERS}")
_AFTER_A_LABEL = re.compile(r"[(\[].*|\b(at|for|after|over|in|per) .*|[@,].*")  # as in "Reliability at 5 years"


def without_settings(layout: Layout, rows: Sequence[Row]) -> list[Row]:
    """Drop the settings, targets and results below the last part. Warn of other rows that may be such."""
    log, labels = layout.table.log, {row.number: _label_of(layout, row) for row in rows}
    named = {row.number for row in rows if _is_setting_label(labels[row.number]) and numbers_in(row.cells)}
    totals = {row.number for row in rows if _is_total_label(labels[row.number], surely=True)}

    def is_no_part(row: Row) -> bool:
        has_names = sum(not starts_with_number(each) for each in _labels(layout, row)) > 1
        is_whole = layout.fills(row, FIGURES) and layout.fills(row, ("price",))  # as a part named Budget is
        is_labelled = row.number in named or row.number in totals
        return is_labelled and not (has_names or is_whole)

    below = list(takewhile(lambda row: is_no_part(row) or not layout.fills(row, FIGURES), reversed(rows)))
    found = (row for row in reversed(below) if is_no_part(row) and row.number not in totals)
    settings = {row.number: row.text for row in found if len(below) < len(rows)}
    log.leave_out_rows(settings, "a setting or a result below the table")
    for number, text in settings.items():
        fix = "Give a setting as one, such as system.mission_time or pick.target. If it is a part, rename it."
        log.warn(f"Row {number}, {shown(text)}, is left out. {fix}")
    end = min(totals) if len(totals) == 1 and rows[0].number not in totals else math.inf
    for row in rows[: len(rows) - len(below)]:
        is_doubtful = (
            row.number in named or row.number > end or (row is rows[-1] and _ends_as_setting(labels[row.number]))
        )
        if is_doubtful and row.number not in totals and not layout.is_standard and layout.fills(row, FIGURES):
            log.warn(f"Row {row.number}, {shown(row.text)}, is read as a part. If it is none, start it with '# '.")
    return [row for row in rows if row.number not in settings]


def _label_of(layout: Layout, row: Row) -> str:
    """Return the row's first name or, if it has none, its first other text."""
    texts = (cell for cell in (*_labels(layout, row), *row.cells) if isinstance(cell, str))
    return next((text for text in texts if text and not is_numeral(text)), "")


def _is_setting_label(text: str) -> bool:
    """Tell whether a row's name is made of the words of settings and results, as `Mission time (h)` is."""
    words = [_SETTING_WORD.fullmatch(each) for each in _words_of(text)]
    is_formula = bool(re.fullmatch(r"[RAQ] ?\(.*\)|.*=", text))
    return is_formula or (all(words) and any(word and word[1] for word in words))


def _ends_as_setting(text: str) -> bool:
    return text.endswith(":") or any(re.fullmatch(_SETTING_NOUNS, word) for word in _words_of(text)[-1:])


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\s_:./-]+", _AFTER_A_LABEL.sub("", text[:200].casefold()))


def without_summaries(layout: Layout, rows: Sequence[Row]) -> list[Row]:
    """Drop the rows that sum up others. One that could just as well be a part is kept, with a warning."""
    log, sums, left_out = layout.table.log, _Sums(layout), {}
    times = Counter(_labels(layout, row)[:1] for row in rows)
    parts = [row for row in rows if layout.fills(row, (*PART_KEYS, "quantity"))]
    labelled = {row.number: row for row in parts if any(map(_is_total_label, _labels(layout, row)))}
    others = [row for row in parts if row.number not in labelled]
    for tried, row in enumerate(labelled.values()):
        labels = _labels(layout, row)
        has_names = len(labels) > 1 or (layout.is_standard and layout.fills(row, ("part",)))
        has_names |= not layout.is_standard and not _is_total_label(labels[0], surely=True)
        could_be_part = has_names and layout.fills(row, FIGURES)
        proof = 2 if layout.is_standard and not any(_is_total_label(each, surely=True) for each in labels) else 1
        if len(labels) == 1 and _TOTAL.fullmatch(labels[0]) and not could_be_part:
            left_out[row.number] = row.text
        elif could_be_part and (tried >= _MAX_SUMS_TRIED or (len(labels) == 1 and times[labels] > 1)):
            continue
        elif not could_be_part or sums.matching_columns(row, others) >= proof:
            left_out[row.number] = row.text
            log.warn(f"Row {row.number}, {shown(row.text)}, is left out as a summary. If it is a part, rename it.")
        else:
            _warn_of_possible_total(layout, row)
    least = 2 if layout.is_standard or len(others) < _MIN_ROWS_FOR_SUM else 1
    if not layout.is_standard and (subtotals := sums.subtotals(others)):
        log.warn(f"In {rows_named(subtotals)}, the rate adds up its neighbours'. Start a row of sums with '# '.")
    elif others and sums.matching_columns(others[-1], others[:-1]) >= least:
        _warn_of_possible_total(layout, others[-1])
    log.leave_out_rows(left_out, "sums up other rows")
    return [row for row in rows if row.number not in left_out]


def _labels(layout: Layout, row: Row) -> tuple[str, ...]:
    return tuple(str(layout.cell(row, key)) for key in NAME_KEYS if layout.fills(row, (key,)))


def _is_total_label(text: str, *, surely: bool = False) -> bool:
    patterns = (_TOTAL, _SUMMARY) if surely else (_TOTAL, _SUMMARY, _MAYBE_TOTAL)
    return any(pattern.fullmatch(text[:200]) for pattern in patterns)


def _warn_of_possible_total(layout: Layout, row: Row) -> None:
    layout.table.log.warn(
        f"Row {row.number}, {shown(row.text)}, is read as a part. If it sums up others, start it with '# '."
    )


def _subtotal_rows(rates: Sequence[tuple[int, float]]) -> list[int]:
    """Return the rows that each hold the sum of the rates after them, or [] if the rates do not split up that way."""
    subtotals, whole, left = [], 0.0, 0.0
    for row, rate in rates:
        if abs(left) <= _SUM_TOLERANCE * whole:
            subtotals.append(row)
            whole = left = rate
        else:
            left -= rate
    return subtotals if abs(left) <= _SUM_TOLERANCE * whole else []


class _Sums:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns = {key: layout.known[key].position for key in _COMBINED if key in layout.known}
        self._read = layout.table.number_reader(self._columns.values())

    def matching_columns(self, row: Row, others: Sequence[Row]) -> int:
        """Count the columns in which the row is the total of all the others, or of the first row of each subsystem."""
        firsts = {str(self._layout.cell(each, "subsystem")): each for each in reversed(others)}
        choices = [each for each in (others, [each for name, each in firsts.items() if name]) if len(each) > 1]
        return sum(any(self._combines(row, each, key) for each in choices) for key in _COMBINED if key in self._columns)

    def subtotals(self, rows: Sequence[Row]) -> list[int]:
        """Return the subtotal rows, if all rates fall into groups that each start, or each end, with their sum."""
        try:
            rates = [(row.number, float(self._read(row, self._columns["failure_rate"]).value)) for row in rows]
        except (InputError, KeyError):
            return []
        subtotals = _subtotal_rows(rates) or _subtotal_rows(rates[::-1])
        return subtotals if len(rows) >= max(2 * len(subtotals) + 1, _MIN_ROWS_FOR_SUM) else []

    def _combines(self, row: Row, others: Sequence[Row], key: str) -> bool:
        with suppress(InputError, ArithmeticError):
            stated, *figures = (self._read(each, self._columns[key]) for each in (row, *others))
            combined = _COMBINED[key]([float(each.value) for each in figures])
            scale = 1 - combined if key in WORKING else combined
            alike = len({each.unit for each in figures}) == 1
            return alike and abs(float(stated.value) - combined) < _SUM_TOLERANCE * scale
        return False
