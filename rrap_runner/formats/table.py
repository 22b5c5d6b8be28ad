"""Finds and reads a table in a CSV or xlsx file or in memory, among whatever else a spreadsheet holds."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeVar

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import (
    HEADER_WITHIN,
    Cell,
    Formatted,
    Header,
    Row,
    Titles,
    filled_rows,
    find_header,
    is_blank,
    starts_with_number,
)
from rrap_runner.formats.decoding import decode, read_bytes
from rrap_runner.formats.workbook import Sheet, column_letters, read_sheets
from rrap_runner.text import folded, listed, shown
from rrap_runner.values.messages import Log, refusal, rows_named, tidy, unknown
from rrap_runner.values.numerals import Quantity, decimal_marks, is_numeral, read_numeral, split_unit
from rrap_runner.values.relevance import could_matter, states_a_figure

Value = TypeVar("Value")

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_ALL_SHEETS = "all"
_SETTING_OR_UNIT = re.compile(
    r"mission|budget|\blimit|\bFITs?\b|fpmh|per (million|10|year)|in (thousands|millions|years|days)|\d ?oo ?\d", re.I
)


def _dialect(text: str, source: str, kind: Titles) -> tuple[str, str]:
    """Return the delimiter of CSV text, which is the one that gives the best header, and its usual decimal mark."""
    if kind.dialect:
        return kind.dialect(text, source)

    def score(delimiter: str) -> tuple[int, int]:
        try:
            records = islice(_records(text, delimiter, source, strict=False), HEADER_WITHIN)
            return max((kind.score([tidy(cell) for cell in cells]) for cells in records), default=(0, 0))
        except InputError:
            return 0, 0

    delimiter = max(",;\t|", key=score)
    return delimiter, "." if delimiter == "," else ""


def _check_widths(width: int, rows: Sequence[Row], delimiter: str, source: str) -> None:
    """Raise InputError if a row is wider than the header, as happens with an unquoted 1,200 or 0,93."""
    ragged = delimiter == "," and any(len(row.cells) == width for row in rows)
    for row in rows:
        beyond = row.cells[width:]
        shifted = any(beyond) or (beyond and ragged and is_numeral(row.cells[width - 1]))
        if shifted and not row.is_comment:
            line = shown(delimiter.join(map(str, row.cells)))
            problem = f"{line} has {len(row.cells)} cells, but the header has {width}."
            fix = f"Put quotes around the cell that holds a {shown(delimiter)}, or give every column a header."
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


@dataclass(frozen=True)
class InputTable:
    log: Log
    header: Sequence[str]
    rows: Sequence[Row]  # each as long as the header
    usual_mark: str = ""  # the decimal mark to assume where no number shows it
    name: str = ""  # the sheet's name, or else the file's
    start: int = 1  # the number of the row below the header, even if that is empty

    @property
    def source(self) -> str:
        return self.log.source

    def column(self, position: int) -> str:
        return f"column {shown(self.header[position]) if self.header[position] else column_letters(position)}"

    def place(self, row: Row, column: int | None) -> str:
        return f"row {row.number}" + ("" if column is None else f", {self.column(column)}")

    def refusal(self, row: Row, column: int | None, text: str) -> InputError:
        return refusal(self.source, self.place(row, column), text)

    def filled(self, column: int) -> list[Cell]:
        return [cell for row in self.rows if not is_blank(cell := row.cells[column])]

    def number_reader(self, columns: Iterable[int]) -> Callable[[Row, int], Quantity]:
        """Return a reader of these columns' numbers. It takes the decimal mark from the column, or else from all."""
        marks = {at: decimal_marks(split_unit(row.cells[at])[0] for row in self.rows) for at in columns}
        overall = set().union(*marks.values()) or set(self.usual_mark)

        def read(row: Row, column: int) -> Quantity:
            proved, (number, unit) = marks[column] or overall, split_unit(cell := row.cells[column])
            try:
                value, sign = read_numeral(number, next(iter(proved)) if len(proved) == 1 else None)
            except ValueError as error:
                raise self.refusal(row, column, str(error)) from None
            return Quantity(value, sign, cell.unit if isinstance(cell, Formatted) else unit)

        return read


def leave_out_remarks(log: Log, rows: Sequence[Row], why: str) -> None:
    """Log the rows as left out, and warn of those that mention a setting or a unit."""
    log.leave_out_rows({row.number: row.text for row in rows}, why)
    for row in [row for row in rows if _SETTING_OR_UNIT.search(row.text[:400]) or states_a_figure(row.text)][:3]:
        log.warn(f"Row {row.number}, {shown(row.text)}, is left out. If it states a setting or a unit, give that too.")


@dataclass(frozen=True, eq=False)
class HeldTable:
    """The cells of a table that is in memory, with its header."""

    source: str
    records: Sequence[Sequence[Cell]]

    def __repr__(self) -> str:
        return self.source


def read_tables(
    path: Path | HeldTable, kind: Titles, sheets: Sequence[str] = (), how_to_choose: str = ""
) -> list[InputTable]:
    """Return the table on each of the named `sheets`, or else the file's one table.

    `kind` recognizes the header. Raise InputError if the file is unreadable or has no such table, or if several sheets
    have one; `how_to_choose` ends that message.
    """
    if isinstance(path, HeldTable):
        if sheets:
            raise refusal(path.source, "", f"it has no sheet {shown(sheets[0])}. Remove the setting `sheet`.")
        rows = filled_rows(path.records, path.source)
        return [_table(Log(path.source), _required(find_header(rows, kind), path.source, kind), rows, "", "parts")]
    content, source = read_bytes(path), str(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(source, "", "this is an old or password-protected workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _Workbook(content, path, kind).tables(sheets, how_to_choose)
    if sheets:
        raise refusal(source, "", f"a CSV file has no sheet {shown(sheets[0])}. Remove the setting `sheet`.")
    delimiter, usual_mark = _dialect(text := decode(content, source), source, kind)
    rows = filled_rows(_records(text, delimiter, source, strict=True), source)
    header = _required(find_header(rows, kind), source, kind)
    _check_widths(len(header.titles), rows[header.stop :], delimiter, source)
    return [_table(Log(source), header, rows, usual_mark, path.stem)]


class _Workbook:
    def __init__(self, content: bytes, path: Path, kind: Titles) -> None:
        self.content, self.path, self.source, self.kind = content, path, str(path), kind

    def tables(self, wanted: Sequence[str], how_to_choose: str) -> list[InputTable]:
        sheets = read_sheets(self.content, self.source, lambda name: folded(name) in map(folded, wanted))
        headers = {sheet.name: find_header(sheet.rows, self.kind) for sheet in sheets}
        scores = {name: header.score for name, header in headers.items() if header}
        chosen = self.named(wanted, list(headers), scores) if wanted else self.best(scores, how_to_choose)
        tables = [self.table(sheet, headers[sheet.name], len(sheets)) for sheet in sheets if sheet.name in chosen]
        for sheet in sheets:
            if sheet.name not in chosen:
                has_table = scores.get(sheet.name, (0, 0))[0] > 0
                why = "hidden" if sheet.hidden else "not chosen" if has_table else "no header of such a table is found"
                tables[0].log.leave_out(f"sheet {shown(sheet.name)}", why)
                if has_table and not wanted:
                    tables[0].log.warn(f"The sheet {shown(sheet.name)} holds a table too. {how_to_choose}")
                elif not has_table and list(wanted) in ([], [_ALL_SHEETS]) and (sign := self.sign_of_figures(sheet)):
                    tables[0].log.warn(
                        f"The sheet {shown(sheet.name)} is left out, though {sign}. If it holds such a table, it needs "
                        f"the columns {self.kind.expected}. {how_to_choose}".strip()
                    )
        return tables

    def sign_of_figures(self, sheet: Sheet) -> str:
        """Say what suggests that a sheet with no known header could change the result, or return "" if nothing does."""
        texts = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row.cells if isinstance(cell, str))
        telling = sorted((text for text in texts if could_matter(text) or self.kind.knows(text)), key=could_matter)
        if telling and any(starts_with_number(cell) for row in sheet.rows for cell in row.cells):
            return f"it has numbers, and says {shown(telling[-1])}"
        return "its name suggests that it could matter" if could_matter(sheet.name) else ""

    def named(self, wanted: Sequence[str], names: list[str], scores: dict[str, tuple[int, int]]) -> list[str]:
        by_folded = {folded(name): name for name in names} | {name: name for name in names}
        if list(wanted) == [_ALL_SHEETS] and _ALL_SHEETS not in by_folded:
            return [name for name, (rank, _) in scores.items() if rank] or self.best(scores, "")
        if missing := [name for name in wanted if folded(name) not in by_folded]:
            raise refusal(self.source, "", unknown("sheet", missing[0], names))
        return [by_folded.get(name) or by_folded[folded(name)] for name in wanted]

    def best(self, scores: dict[str, tuple[int, int]], how_to_choose: str) -> list[str]:
        name = _required(max(scores, key=scores.__getitem__, default=None), self.source, self.kind)
        if scores[name][0] and len(best := [each for each in scores if scores[each][0] == scores[name][0]]) > 1:
            problem = f"the sheets {listed(map(shown, best), 6)} each hold such a table."
            raise refusal(self.source, "", f"{problem} {how_to_choose}")
        return [name]

    def table(self, sheet: Sheet, header: Header | None, sheets: int) -> InputTable:
        log = Log(f"{self.source}, sheet {shown(sheet.name)}" if sheets > 1 else self.source)
        header = _required(header, log.source, self.kind)
        width = max(len(row.cells) for row in sheet.rows[header.start :])
        header = header._replace(titles=header.titles + [""] * (width - len(header.titles)))
        table = _table(log, header, sheet.rows, "", sheet.name if sheets > 1 else self.path.stem)
        for doubt in sheet.doubts:
            log.warn(doubt)
        body = {row.number for row in table.rows}
        for numbers, state in (sheet.hidden_rows, "hidden"), (sheet.struck_rows, "struck through"):
            if numbers & body:
                log.warn(f"Although {state}, {rows_named(numbers & body)} is read. To leave a row out, delete it.")
        if merged := [cells for cells, last in sheet.merged_numbers if last in body]:
            log.read(f"merged cells {listed(merged, 20)}", "the same number in each")
        return table


def _required(found: Value | None, source: str, kind: Titles) -> Value:
    if found is None:
        raise refusal(source, "", f"found no header row. The table needs the columns {kind.expected}.")
    return found


def _table(log: Log, header: Header, rows: Sequence[Row], usual_mark: str, name: str) -> InputTable:
    def padded(row: Row) -> Row:
        return Row(row.number, [*row.cells, *[""] * (width - len(row.cells))][:width])

    width = len(header.titles)
    leave_out_remarks(log, rows[: header.start], "above the header")
    own = [padded(row).cells for row in rows[header.start : header.stop]]
    body = [row for row in map(padded, rows[header.stop :]) if row.cells.count("") < width]
    log.leave_out_rows({row.number: row.text for row in body if row.cells in own}, "repeats the header")
    if not (body := [row for row in body if row.cells not in own]):
        raise refusal(log.source, "", "the table has a header but no rows. Add at least one.")
    start = rows[header.stop - 1].number + 1 if own else body[0].number
    return InputTable(log, header.titles, body, usual_mark, name, start)
