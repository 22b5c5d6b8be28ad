"""A table in a CSV or xlsx file, found among whatever else a spreadsheet saves with it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from rrap_runner.config.files.decoding import decode, read_bytes
from rrap_runner.config.files.workbook import read_sheets
from rrap_runner.config.values.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from rrap_runner.config.values.messages import refusal, shown, too_many
from rrap_runner.config.values.numerals import Numeral, decimal_marks, is_numeral, read_numeral
from rrap_runner.config.values.text import tidy
from rrap_runner.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_HEADER_WITHIN = 100  # rows
_BLANKS = frozenset(("", "-", "\u2013", "\u2014", "n/a", "na", "#n/a", "nan", "null", "?", "tbd"))

Cell: TypeAlias = str | Decimal  # a workbook's numbers need no decimal mark
Recogniser: TypeAlias = Callable[[str], bool]


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Table:
    source: str
    header: Sequence[str]
    rows: Sequence[Row]  # each as long as the header
    usual_mark: str = ""  # the decimal mark to assume where no number shows it

    def refusal(self, row: Row, column: int | None, text: str) -> InputError:
        place = "" if column is None else f", column {shown(self.header[column])}"
        return refusal(self.source, f"row {row.number}{place}", text)

    def numeral_reader(self, columns: Iterable[int]) -> Callable[[Row, int], Numeral]:
        """Reads numbers with the decimal mark that their column shows, or else the other columns."""
        marks = {column: decimal_marks(row.cells[column] for row in self.rows) for column in columns}
        overall = set().union(*marks.values()) or set(self.usual_mark)

        def read(row: Row, column: int) -> Numeral:
            proved = marks[column] or overall
            try:
                return read_numeral(row.cells[column], next(iter(proved)) if len(proved) == 1 else None)
            except ValueError as error:
                raise self.refusal(row, column, str(error)) from None

        return read


def is_blank(cell: Cell) -> bool:
    """Whether a cell that should hold a value is empty, or says so."""
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def folded(title: str) -> str:
    """A header without its letter case and spacing."""
    return re.sub(r"[\s_-]+", "_", title.casefold()).strip("_")


def read_table(path: Path, is_title: Recogniser, expected: str) -> Table:
    """The table whose header has the most cells that `is_title` knows. `expected` names them."""
    content, source = read_bytes(path), str(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(source, "", "this is an old or password-protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        table = _workbook_table(content, source, is_title)
    else:
        table = _text_table(decode(content, source), source, is_title)
    if table is None:
        raise refusal(source, "", f"found no header row. The table needs the columns {expected}.")
    if not table.rows:
        raise refusal(table.source, "", "the table has a header but no rows. Add at least one.")
    return table


def _workbook_table(content: bytes, source: str, is_title: Recogniser) -> Table | None:
    sheets = {name: _filled(rows, source) for name, rows in read_sheets(content, source).items()}
    found = {name: _find_header(rows, is_title) for name, rows in sheets.items()}
    best = max((score for score, _ in found.values()), default=0)
    if not best:
        return None
    name, *others = (name for name, (score, _) in found.items() if score == best)
    if others:
        problem = f"the sheets {shown(name)} and {shown(others[0])} both hold such a table. Hide or remove one."
        raise refusal(source, "", problem)
    header, *rows = sheets[name][found[name][1] :]
    return _table(f"{source}, sheet {shown(name)}" if len(sheets) > 1 else source, header, rows, "")


def _text_table(text: str, source: str, is_title: Recogniser) -> Table | None:
    def score(delimiter: str) -> int:
        try:
            records = islice(_records(text, delimiter, source, strict=False), _HEADER_WITHIN)
            return _find_header([Row(0, [tidy(cell) for cell in cells]) for cells in records], is_title)[0]
        except InputError:
            return 0

    delimiter = max(",;\t|", key=score)
    rows = _filled(_records(text, delimiter, source, strict=True), source)
    titles, start = _find_header(rows, is_title)
    if not titles:
        return None
    header, *rows = rows[start:]
    _check_widths(header, rows, delimiter, source)
    return _table(source, header, rows, "." if delimiter == "," else "")


def _check_widths(header: Row, rows: Sequence[Row], delimiter: str, source: str) -> None:
    """An unquoted 1,200 or 0,93 moves the rest of its row into the wrong columns."""
    width = len(header.cells)
    ragged = delimiter == "," and any(len(row.cells) == width for row in rows)
    for row in rows:
        beyond = row.cells[width:]
        shifted = any(beyond) or (beyond and ragged and is_numeral(row.cells[width - 1]))
        if shifted and not str(row.cells[0]).startswith("# "):
            line = shown(delimiter.join(map(str, row.cells)))
            problem = f"{line} has {len(row.cells)} cells, but the header has {width}."
            fix = f"Remove the extra {shown(delimiter)}, or put quotes around the cell that holds it."
            raise refusal(source, f"row {row.number}", f"{problem} {fix}")


def _records(text: str, delimiter: str, source: str, *, strict: bool) -> Iterator[list[str]]:
    if strict:  # spaces after a closing quote do no harm, unlike a quote that never closes
        text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 0
    try:
        for record in reader:
            line = reader.line_num
            yield record
    except csv.Error as error:
        problem = f"this is not valid CSV ({error}). Check that each quote is closed."
        raise refusal(source, f"line {line + 1}", problem) from None


def _filled(records: Iterable[Sequence[Cell]], source: str) -> list[Row]:
    """The rows that are not empty."""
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


def _find_header(rows: Sequence[Row], is_title: Recogniser) -> tuple[int, int]:
    """How many known titles the best row has, and its index."""
    scores = [
        sum(map(is_title, {cell for cell in row.cells if cell and isinstance(cell, str)}))
        for row in rows[:_HEADER_WITHIN]
    ]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _table(source: str, header: Row, rows: Sequence[Row], usual_mark: str) -> Table:
    width = len(header.cells)
    padded = (Row(row.number, [*row.cells, *[""] * (width - len(row.cells))][:width]) for row in rows)
    body = [row for row in padded if row.cells != header.cells and row.cells.count("") < width]
    return Table(source, [str(cell) for cell in header.cells], body, usual_mark)
