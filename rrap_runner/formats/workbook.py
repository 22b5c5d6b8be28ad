"""The cells of an xlsx workbook, as its sheets and their number formats show them."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import repeat, zip_longest
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Formatted, Row, filled_rows
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from rrap_runner.values.messages import refusal, tidy
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.time_units import HOURS
from rrap_runner.values.units import CURRENCY, currency

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\[[^\]]*\]|[_*].|General|[eE][-+]|[0#?.,%;@])|(.)', re.I)

_LAST_ROW = 1_048_576  # the most that xlsx allows
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})")
_FORMULA = re.compile(rb"<\0?(?:[^<>\s:]+:\0?)?f\b")  # the zeros are those of UTF-16
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row(?=[^<>]*\shidden=[\"'](?:1|true))[^<>]*?\sr=[\"']([0-9]{1,7})")


@lru_cache(maxsize=256)
def shown_with(number_format: str) -> str:
    """Return what a number format displays beside the number: a percent sign, or else a currency and a unit.

    >>> [shown_with(each) for each in ('0.0%', '[$$-409]#,##0.00', '0" kg"', '0.0," k$"', '"P-"000', '$0"/h"')]
    ['%', '$', 'kg', '$', '', '$/h']
    """
    before, after, codes = "", "", ""
    for match in _TOKEN.finditer(number_format[:255]):
        if match[4] == ";":  # the other sections are for negative numbers, zero and text
            break
        text = match[1] or match[2] or match[3] or match[5] or ""
        if match[4] and match[4][0] not in "_*":
            codes, after = codes + match[4], ""
        elif re.search("[0#?]|general", re.sub(r"\[.*?\]", "", codes), re.I):
            after += text
        else:
            before += text
    if "%" in codes:
        return "%"
    before, after = tidy(before).strip(" ("), tidy(after).strip(" )")
    shown = (before if currency(before) else "") + after
    if re.search(r",$|\[[<>=]", codes):  # it shows thousands, or the unit changes with the number
        return sign[0] if (sign := re.search(CURRENCY, shown)) else ""
    return shown if re.search(rf"[^\W\d]|%|{CURRENCY}", shown) else ""


class Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: list[Row]
    hidden_rows: set[int]
    struck_rows: set[int]
    merged_numbers: list[tuple[str, int]]  # each merged range of a number, such as D4:D5, and its last row


def read_sheets(content: bytes, source: str, is_wanted: Callable[[str], bool]) -> list[Sheet]:
    """Read every sheet, or raise InputError. A hidden one is left empty unless `is_wanted` accepts its name."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                problem = f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
                raise refusal(source, "", f"{problem} Save the table alone, as CSV.")
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):  # openpyxl is noisy
            load = cache(partial(openpyxl.load_workbook, io.BytesIO(content), read_only=True, keep_links=False))
            return [
                _sheet(sheet, partial(load, data_only=False), source)
                if sheet.sheet_state == "visible" or is_wanted(sheet.title)
                else Sheet(sheet.title, True, [], set(), set(), [])
                for sheet in load(data_only=True).worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # on a damaged file, openpyxl raises exceptions of many types
        problem = f"this is not a readable xlsx workbook ({shown(str(error))}). Save it again, as xlsx or CSV."
        raise refusal(source, "", problem) from None


def column_letters(position: int) -> str:
    """Return a column's name in a spreadsheet.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    rest, last = divmod(position, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _sheet(values: Any, as_typed: Callable[[], Any], source: str) -> Sheet:
    struck: set[int] = set()
    with values._get_source() as part:  # in read-only mode, openpyxl omits merged cells and hidden rows
        xml = part.read()
    formulas = as_typed()[values.title] if _FORMULA.search(xml) else None  # loading them doubles the time
    rows = filled_rows(_records(values, formulas, struck, source), source)
    merged = _fill_merged(rows, [cells.decode() for cells in _MERGE.findall(xml)], source)
    return Sheet(values.title, False, rows, set(map(int, _HIDDEN_ROW.findall(xml))), struck, merged)


def _records(values: Any, formulas: Any, struck: set[int], source: str) -> Iterator[list[Cell]]:
    """Yield each row's cells, and add struck-through rows to `struck`. A formula gives its saved value, or its text."""
    for sheet in values, formulas or values:
        sheet.reset_dimensions()  # the size that a sheet states is often wrong
    typed_rows = formulas.iter_rows(values_only=True) if formulas else repeat(())
    filled = cells = 0
    for number, (saved, typed) in enumerate(zip(values.iter_rows(), typed_rows, strict=False), 1):
        record = [_cell(cell, formula) for cell, formula in zip_longest(saved, typed)]
        filled, cells = filled + (record.count("") < len(saved)), cells + len(saved)
        if filled > MAX_ROWS or cells > MAX_CELLS or number > _LAST_ROW:
            problem = f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Shorten or hide it."
            raise refusal(source, f"sheet {shown(values.title)}", problem)
        if any(cell.value is not None and cell.font.strike for cell in saved):
            struck.add(number)
        yield record


def _cell(cell: Any, formula: object) -> Cell:
    value = cell.value
    if value is None:
        return "" if formula is None or cell.data_type in ("s", "str") else str(formula)
    if isinstance(value, datetime.time):  # as 2:30, for a time to repair
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return Formatted.of(Decimal(f"{value / datetime.timedelta(hours=1):.15g}"), HOURS)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    number, unit = Decimal(repr(value).removesuffix(".0")), shown_with(cell.number_format)
    if unit == "%" and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{number.scaleb(2):f}%"
    return Formatted.of(number, unit) if unit else number


def _fill_merged(rows: list[Row], ranges: list[str], source: str) -> list[tuple[str, int]]:
    """Copy each merged cell to its non-empty rows, and a number to its columns too. Return the numbers' ranges."""
    from openpyxl.utils import range_boundaries

    numbers, merged, work = [row.number for row in rows], [], 0
    for cells in ranges:
        left, top, right, bottom = range_boundaries(cells)
        inside = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if not inside or inside[0].number != top or (value := [*inside[0].cells[left - 1 : left], ""][0]) == "":
            continue
        right = right if is_numeral(value) else left
        if (work := work + len(inside) * right) > 10 * MAX_CELLS:
            raise refusal(source, "", f"its merged cells pass the limit of {MAX_CELLS:,} cells. Unmerge them.")
        for row in inside:
            record: Any = row.cells
            record += [""] * (right - len(record))
            record[left - 1 : right] = [value] * (right - left + 1)
        if is_numeral(value) and (len(inside) > 1 or right > left):
            merged.append((cells, inside[-1].number))
    return merged
