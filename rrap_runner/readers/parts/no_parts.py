"""Finds the rows of a parts table that are no parts: totals, settings below the table, and a part's failure modes."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import takewhile

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Row, is_blank, starts_with_number
from rrap_runner.readers.parts.layout import FIGURES, NAME_KEYS, PART_KEYS, Layout
from rrap_runner.readers.parts.other_columns import numbers_in
from rrap_runner.schema.headers import read_title
from rrap_runner.text import shown
from rrap_runner.values.messages import rows_named

_TOTAL = re.compile(
    r"(sub-?|.* )?totals?:?|(zwischen|teil)?summe:?|sum:?|gesamt:?|sous-totale?|\u03a3|\u2211", re.IGNORECASE
)
_TOTALLED = r"system|plant|reliab|avail|mtbf|mttf|fail|rate|fit\b|cost|price|weight|mass|of\b|for\b|\(.*"
_SUMMARY = re.compile(
    r"(the |whole |entire |complete |overall )?system( reliability| mtbf| level| failure rate| cost| \(.*\))?:?"
    rf"|(overall|(sub-?|grand )?totals?)\b[ :-]*(({_TOTALLED}).*)?"
    r"|all|average|mean|results?:?|summary:?|gesamt\w*:?|(sum of|summe|zwischensumme|sous-total) .*",
    re.IGNORECASE,
)
_MAYBE_TOTAL = re.compile(r"(overall|(sub-?|grand )?totals?)\b.*", re.IGNORECASE)  # as in "Total pressure probe"
_MAX_SUMS_TRIED, _SUM_TOLERANCE = 20, 0.005
_MIN_ROWS_FOR_SUM = 4  # in fewer rows, one column may add up by chance
_COMBINED: dict[str, Callable[[Iterable[float]], float]] = {
    "price": sum,
    "failure_rate": sum,
    "reliability": math.prod,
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

_MODES = re.compile(
    r"((failure|fault|fail)_?)?modes?(_of_failure|_name|_description)?|fehlerart|ausfallart|mode_de_d.faillance"
    r"|(failure_?)?severity(_class)?|failure_?(type|class|category|mechanism|cause)|modo_de_fall[oa]"
)
_SHARE_OF_MODE = re.compile(r"ratio\b|share|fraction|percent|distribution|split|anteil|alpha|\u03b1|fmd|%|mode", re.I)
_ALL_MODES = re.compile(r"(all|any|total|overall|sum|alle|gesamt|tous)\b( ?(failures?|modes?))*", re.IGNORECASE)


def only_parts(layout: Layout, rows: Sequence[Row], setting: str | None) -> list[Row]:
    """Return the rows without those that are no parts. `setting` is `system.rows`."""
    return _without_summaries(layout, _without_settings(layout, _without_modes(layout, rows, setting)))


def _without_modes(layout: Layout, rows: Sequence[Row], setting: str | None) -> Sequence[Row]:
    """Keep one row of a part that has a row for each failure mode, if that row has the figure of the whole part."""
    table, names = layout.table, [key for key in NAME_KEYS if key in layout.known]
    found = (at for at, header in enumerate(table.header) if _MODES.fullmatch(read_title(header).name))
    if (modes := next((at for at in found if not numbers_in(table.filled(at))), None)) is None:
        return rows
    groups: dict[tuple[object, ...], list[Row]] = {}
    own = [key for key in names if layout.known[key].word] or names  # a mere row label differs from mode to mode
    part = tuple[object, ...]("" for _ in own)
    for row in (row for row in rows if not is_blank(row.cells[modes])):
        part = tuple(layout.cell(row, key) or above for key, above in zip(own, part, strict=True))
        groups.setdefault(part, []).append(row)
    left_out, unclear = dict[int, str](), []
    for group in (each for each in groups.values() if len({row.cells[modes] for row in each}) > 1):
        if whole := _row_of_whole_part(layout, group, modes):
            left_out |= {row.number: row.text for row in group if row is not whole}
            rows = [_named_as(layout, row, group[0]) if row is whole else row for row in rows]
        else:
            unclear.append(group)
    if left_out:
        table.log.leave_out_rows(left_out, "a failure mode of a part that is read once")
        table.log.warn(
            f"The failure modes in {rows_named(left_out)} are left out. Each part counts once, with all modes."
        )
    if unclear:
        text = (
            f"{rows_named(row.number for row in unclear[0])} are failure modes of one part, by the "
            f"{table.column(modes)}. Keep one row for each part, with the figure of all its modes together."
        )
        if not setting and names != ["part"]:
            raise layout.refusal(unclear[0][0], "", text)
        table.log.warn(f"Each row is read as a part of its own, but {text}")
    return [row for row in rows if row.number not in left_out]


def _row_of_whole_part(layout: Layout, rows: Sequence[Row], modes: int) -> Row | None:
    """Return the row of all modes, or else the first if the others repeat its figures and their shares make 100%."""
    if len(of_all := [row for row in rows if _ALL_MODES.fullmatch(str(row.cells[modes]))]) == 1:
        return of_all[0]
    figures = [key for key in layout.known if key not in NAME_KEYS]
    if any(layout.cell(row, key) not in ("", layout.cell(rows[0], key)) for row in rows for key in figures):
        return None
    shares = (at for at, header in enumerate(layout.table.header) if _SHARE_OF_MODE.search(header))
    sums = (float(sum(numbers_in([row.cells[at] for row in rows]))) for at in shares)
    return rows[0] if any(math.isclose(each, whole, rel_tol=0.02) for each in sums for whole in (1, 100)) else None


def _named_as(layout: Layout, row: Row, first: Row) -> Row:
    """Fill the row's empty names from the first row of its part."""
    names = {layout.known[key].position for key in NAME_KEYS if key in layout.known}
    return row._replace(cells=[cell or first.cells[at] if at in names else cell for at, cell in enumerate(row.cells)])


def _without_settings(layout: Layout, rows: Sequence[Row]) -> list[Row]:
    """Drop the settings, targets and results below the last part. Warn of other rows that may be such."""
    log, labels = layout.table.log, {row.number: str(next(filter(None, row.cells), "")) for row in rows}
    named = {row.number for row in rows if _is_setting_label(labels[row.number]) and numbers_in(row.cells)}
    totals = [row.number for row in rows if _is_total_label(labels[row.number], surely=True)]

    def is_no_part(row: Row) -> bool:
        has_names = sum(not starts_with_number(each) for each in _labels(layout, row)) > 1
        is_labelled = row.number in named or row.number in totals
        return not layout.fills(row, FIGURES) or (is_labelled and not has_names)

    below = list(takewhile(is_no_part, reversed(rows)))
    settings = [row for row in below if row.number in named and row.number not in totals and len(below) < len(rows)]
    log.leave_out_rows({row.number: row.text for row in reversed(settings)}, "a setting or a result below the table")
    for row in reversed(settings):
        fix = "Give a setting as one, such as system.mission_time or pick.target. If it is a part, rename it."
        log.warn(f"Row {row.number}, {shown(row.text)}, is left out. {fix}")
    end = totals[0] if len(totals) == 1 and totals[0] != rows[0].number else math.inf
    for row in rows[: len(rows) - len(below)]:
        is_doubtful = (
            row.number in named or row.number > end or (row is rows[-1] and _ends_as_setting(labels[row.number]))
        )
        if is_doubtful and row.number not in totals and not layout.is_standard and layout.fills(row, FIGURES):
            log.warn(f"Row {row.number}, {shown(row.text)}, is read as a part. If it is none, start it with '# '.")
    return [row for row in rows if row not in settings]


def _is_setting_label(text: str) -> bool:
    """Tell whether a row's name is made of the words of settings and results, as `Mission time (h)` is."""
    words = [_SETTING_WORD.fullmatch(each) for each in _words_of(text)]
    is_formula = bool(re.fullmatch(r"[RAQ] ?\(.*\)|.*=", text))
    return is_formula or (all(words) and any(word and word[1] for word in words))


def _ends_as_setting(text: str) -> bool:
    return text.endswith(":") or any(re.fullmatch(_SETTING_NOUNS, word) for word in _words_of(text)[-1:])


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\s_:./-]+", _AFTER_A_LABEL.sub("", text[:200].casefold()))


def _without_summaries(layout: Layout, rows: Sequence[Row]) -> list[Row]:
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
            scale = 1 - combined if key == "reliability" else combined
            alike = len({each.unit for each in figures}) == 1
            return alike and abs(float(stated.value) - combined) < _SUM_TOLERANCE * scale
        return False
