"""The cells and rows of a table, whatever file they came from, and the search for its header among them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple, Self, TypeAlias

from rrap_runner.values.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from rrap_runner.values.messages import refusal, tidy, too_many
from rrap_runner.values.numerals import is_numeral, split_unit
from rrap_runner.values.quantities import UNKNOWNS, money_unit
from rrap_runner.values.time_units import rate_unit, time_unit
from rrap_runner.values.units import currency, is_known

_BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na", "nan", "null", *UNKNOWNS))

Cell: TypeAlias = str | Decimal  # a workbook's numbers need no decimal mark

HEADER_WITHIN = 100  # rows
_UNIT_AT_END = re.compile(r"(?:[(\[]|\bin )([^()\[\]]{1,40})[)\]]?$")
_LARGE_UNIT = re.compile(r"[MGT][WVJB]|(?i:k.|mega|giga|ton|t\b)")
_UNIT_ROW_LABELS = ("unit", "units", "unit:", "units:", "[-]", "(-)")  # how a row of units labels itself


class Formatted(Decimal):
    """A workbook's stored number whose format shows a unit or a currency, or shows the number divided by `scale`."""

    unit: str
    scale: int
    names_scale: bool  # as in 250k
    scale_varies: bool  # with the size of the number

    @classmethod
    def of(cls, number: Decimal, unit: str, scale: int = 1, *, named: bool = False, varies: bool = False) -> Self:
        cell = cls(number)
        cell.unit, cell.scale, cell.names_scale, cell.scale_varies = unit, scale, named, varies
        return cell

    def meant(self, unit: str, header: str) -> tuple[Decimal | None, bool]:
        """Choose between the stored and the shown number, or None, and return whether that is sure.

        `unit` is the cell's own, if that is used, and `header` is the column's.
        """
        stored, seen = Decimal(self), self / self.scale
        if unit and self.names_scale:
            return stored, True
        if unit and _scale_of(unit) > 1:
            return seen, True
        if unit:  # $250 for 250000 is in thousands, but 1.5 m for 1500 is in metres
            is_money = money_unit(unit, "years")
            return (stored, _scale_of(header) == self.scale) if is_money else (seen, not time_unit(unit))
        if _scale_of(header) == 1:
            return stored, self.names_scale
        # 250k under (kh) is 250 kh, but under (kg) it may well be 250,000 kg.
        repeats_scale = _scale_of(header) == self.scale and (time_unit(header) or money_unit(header, "years"))
        return None if self.scale_varies or (self.names_scale and not repeats_scale) else seen, True


def _scale_of(unit: str) -> Decimal | int:
    """Return the factor that a unit carries, such as 1,000 for kh or kEUR. Any large physical unit counts as 1,000."""
    if (money := money_unit(unit, "years")) and money[0]:
        return money[0].scale
    if span := time_unit(unit):
        return span.factor
    return 1000 if _LARGE_UNIT.match(unit) and is_known(unit) else 1


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: Sequence[Cell]

    @property
    def text(self) -> str:
        return ", ".join(str(cell) for cell in self.cells[:20] if cell != "")

    @property
    def is_comment(self) -> bool:
        return str(self.cells[0]).startswith("# ")


def is_blank(cell: Cell) -> bool:
    """Return whether the cell is empty, or holds a placeholder such as `-`, `n/a` or `tbd`."""
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_unknown(cell: Cell) -> bool:
    """Return whether the cell says that its value is not known yet, as `?` and `tbd` do."""
    return isinstance(cell, str) and cell.casefold() in UNKNOWNS


def starts_with_number(cell: Cell) -> bool:
    return is_numeral(split_unit(cell)[0])


def mostly(test: Callable[[Cell], bool], cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def as_seen(cell: Cell) -> str:
    return f"{cell} {cell.unit}".strip() if isinstance(cell, Formatted) else str(cell)


def filled_rows(records: Iterable[Sequence[Cell]], source: str) -> list[Row]:
    """Number and tidy the records, and drop the empty ones. Raise InputError if the table is too large."""
    rows: list[Row] = []
    widest = 0
    for number, record in enumerate(records, start=1):
        if len(record) > MAX_COLUMNS:
            problem = f"{too_many(len(record), 'columns', MAX_COLUMNS)} Remove some."
            raise refusal(source, f"row {number}", problem)
        if record.count("") == len(record):
            continue
        cells = [tidy(cell) if isinstance(cell, str) else cell for cell in record]
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
            widest = max(widest, len(cells))
        if len(rows) > MAX_ROWS or len(rows) * widest > MAX_CELLS:
            problem = f"the table is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Shorten it."
            raise refusal(source, f"row {number}", problem)
    return rows


class Titles(NamedTuple):
    """The rules by which the header of one kind of table is recognized."""

    expected: str  # the required columns, for an error message
    knows: Callable[[str], bool]
    rank: Callable[[Sequence[str]], int]  # how surely these known titles make a header; 0 if they do not
    is_name_column: Callable[[str], bool] | None = None  # whether a title heads names; None if headers have one row
    find: "Callable[[Sequence[Row]], Header] | None" = None  # finds a header that is not known by its titles
    dialect: Callable[[str, str], tuple[str, str]] | None = None  # and the delimiter and decimal mark of such a file

    def score(self, cells: Sequence[object]) -> tuple[int, int]:
        known = [cell for cell in dict.fromkeys(cells) if cell and isinstance(cell, str) and self.knows(cell)]
        return self.rank(known), len(known)


class Header(NamedTuple):
    score: tuple[int, int]
    titles: list[str]
    start: int  # the header is rows[start:stop]
    stop: int


def find_header(rows: Sequence[Row], kind: Titles) -> Header | None:
    """Find the best header among the first rows, joined with any rows of groups or units around it."""
    if kind.find:
        return kind.find(rows)
    scores = [kind.score(row.cells) for row in rows[:HEADER_WITHIN]]
    if max(scores, default=(0, 0)) == (0, 0):
        return None
    start = scores.index(max(scores))
    titles, stop = [str(cell) for cell in rows[start].cells], start + 1
    if kind.is_name_column:
        joiner = _HeaderJoiner(kind.knows, kind.is_name_column)
        if start and rows[start - 1].number == rows[start].number - 1 and _may_be_groups(rows[start - 1]):
            joined = joiner.join_above(_texts(rows[start - 1]), titles)
            if joined[: len(titles)] != titles or any(joined[len(titles) :]):
                start -= 1
            titles = joined
        while stop < min(start + 3, len(rows) - 1) and not any(map(is_numeral, rows[stop].cells)):
            joined = joiner.join_below(titles, _texts(rows[stop]))
            if not (joiner.names_nothing(titles, _texts(rows[stop])) or kind.score(joined) > kind.score(titles)):
                break
            titles, stop = joined, stop + 1
    return Header(kind.score(titles), titles, start, stop)


def _texts(row: Row) -> list[str]:
    return ["" if is_blank(cell) else str(cell) for cell in row.cells]


def _may_be_groups(row: Row) -> bool:
    """Return whether the row may hold group headings, unlike a caption or a line such as `Project:, Skid 4`."""
    filled = [str(cell) for cell in row.cells if cell != ""]
    is_remark = any(is_numeral(text) or text.endswith(":") or text.startswith("# ") for text in filled)
    return not is_remark and (len(filled) > 1 or row.cells[0] == "")


def _unbracketed(text: str) -> str:
    return text[1:-1] if text[:1] in "([" and text[-1:] in ")]" else text


def _is_unit(text: str) -> bool:
    return _unbracketed(text) != text or text == "%" or bool(time_unit(text) or rate_unit(text) or currency(text))


class _HeaderJoiner(NamedTuple):
    """Joins two rows of a header into one. An upper cell also applies to the empty cells to its right."""

    knows: Callable[[str], bool]
    is_name_column: Callable[[str], bool]

    def names_nothing(self, titles: Sequence[str], below: Sequence[str]) -> bool:
        pairs = [(title, text) for title, text in zip(titles, below, strict=False) if self.is_name_column(title)]
        empty = all(text.casefold() in ("", title.casefold(), *_UNIT_ROW_LABELS) for title, text in pairs)
        return empty and not below[0].startswith(("#", "*")) and all(len(text) <= 60 for text in below)

    def in_group(self, title: str, group: str) -> str:
        """Give the title the unit of its group, such as `Reliability data (years)`, unless it has its own."""
        unit = _UNIT_AT_END.search(group)
        if unit and _is_unit(unit[1]) and self.knows(title) and not _UNIT_AT_END.search(title):
            return f"{title} ({unit[1]})"
        return title

    def join_above(self, above: Sequence[str], titles: Sequence[str]) -> list[str]:
        """Join the row above to the titles. It can add to a title, but never replaces one."""
        joined, group, times, begun = [], "", Counter(titles), False
        for upper, title in zip_longest(above, titles, fillvalue=""):
            group, both = upper or group, f"{upper or group} {title}".strip()
            if not title:
                joined.append(upper if begun or self.knows(upper) else "")
            elif upper == title or self.is_name_column(title):
                joined.append(title)
            elif upper and _is_unit(upper):
                joined.append(f"{title} ({_unbracketed(upper)})")
            elif upper and _is_unit(title) and (self.knows(upper) or not self.knows(title)):
                joined.append(f"{upper} ({_unbracketed(title)})")
            else:
                adds = self.knows(both) and (upper or not self.knows(title))
                # `max` alone is the most units, but not below a group such as `Temperature`.
                needs_both = times[title] > 1 or adds or title.casefold() in ("min", "max")
                joined.append(both if needs_both else self.in_group(title, group))
            begun |= bool(title)
        return joined

    def join_below(self, titles: Sequence[str], below: Sequence[str]) -> list[str]:
        """Join the row below to the titles. It holds units, or the titles within each group."""
        pairs = list(zip_longest(titles, below, fillvalue=""))
        joined, group = [], ""
        for (title, lower), (next_title, next_lower) in zip(pairs, [*pairs[1:], ("", "")], strict=True):
            group, spans = title or group, not title or bool(next_lower and not next_title)
            repeats_title = lower == title or f"({_unbracketed(lower)})" in title
            if not lower or repeats_title or lower.casefold() in _UNIT_ROW_LABELS:
                joined.append(title)
            elif not _is_unit(lower) and self.knows(f"{group} {lower}"):
                joined.append(f"{group} {lower}")
            elif not _is_unit(lower) and (self.knows(lower) or (spans and not self.knows(group))):
                joined.append(self.in_group(lower, group))
            else:
                joined.append(f"{group} ({_unbracketed(lower)})")
        return joined
