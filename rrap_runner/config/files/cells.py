"""The cells and rows of a table, whatever file they came from."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple, Self, TypeAlias

from rrap_runner.config.values.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from rrap_runner.config.values.messages import refusal, too_many
from rrap_runner.config.values.numerals import is_numeral, split_unit
from rrap_runner.config.values.quantities import UNKNOWNS
from rrap_runner.config.values.text import tidy

_BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "n/a", "n.a.", "na", "nan", "null", *UNKNOWNS))

Cell: TypeAlias = str | Decimal  # a workbook's numbers need no decimal mark


class Formatted(Decimal):
    """A workbook's number whose format shows a unit or a currency."""

    unit: str

    @classmethod
    def of(cls, number: Decimal, unit: str) -> Self:
        cell = cls(number)
        cell.unit = unit
        return cell


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: Sequence[Cell]

    @property
    def text(self) -> str:
        return ", ".join(str(cell) for cell in self.cells[:20] if cell != "")


def is_blank(cell: Cell) -> bool:
    """Whether a cell that should hold a value is empty, or says so."""
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_unknown(cell: Cell) -> bool:
    """Whether it says that there is a value, which nobody knows yet."""
    return isinstance(cell, str) and cell.casefold() in UNKNOWNS


def starts_with_number(cell: Cell) -> bool:
    return is_numeral(split_unit(cell)[0])


def as_seen(cell: Cell) -> str:
    return f"{cell} {cell.unit}" if isinstance(cell, Formatted) else str(cell)


def folded(title: str) -> str:
    """A header without its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", title.casefold()).strip("_")


def filled_rows(records: Iterable[Sequence[Cell]], source: str) -> list[Row]:
    """Those that are not empty."""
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
