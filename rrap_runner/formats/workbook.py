"""The cells of an xlsx workbook, as its sheets and their number formats show them."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from decimal import Decimal
from functools import lru_cache, partial
from itertools import groupby
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Formatted, Row, filled_rows
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from rrap_runner.values.messages import refusal, tidy
from rrap_runner.values.numerals import is_numeral
from rrap_runner.values.time_units import HOURS
from rrap_runner.values.units import CURRENCY, currency

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\[[^\]]*\]|[_*].|General|[eE][-+]|[0#?.,%;@])|(.)', re.I)
_CONDITION = re.compile(r"\[([<>=]{1,2}) ?(-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,3})?)\]")
_SCALE_WORDS = {10**3: r"k|thousands?|tsd", 10**6: r"mm?|mio|mn|millions?", 10**9: r"bn?|g|billions?"}

_LAST_ROW = 1_048_576  # the most that xlsx allows
_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row(?=[^<>]*\shidden=[\"'](?:1|true))[^<>]*?\sr=[\"']([0-9]{1,7})")
_EMPTY_CELLS = re.compile(rb"(?:<c(?: [^<>]*)?/>)++(?=(</row>|<c r=)?)")
_UNCALCULATED = re.compile(rb"\s(?:fullCalcOnLoad=.(?:1|true)|calc(?:OnSave|Completed)=.(?:0|false))")
_RECALCULATE = "Recalculate all formulas (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save the workbook."


class _Section(NamedTuple):
    """How a number format shows the numbers that meet one condition."""

    unit: str  # a percent sign, or else a currency and a unit
    scale: int  # each comma after the digits divides the number that is shown by 1,000
    condition: tuple[str, Decimal] | None

    def fits(self, number: Decimal) -> bool:
        signs, limit = self.condition or ("=", number)
        return ("<" if number < limit else ">" if number > limit else "=") in signs


@lru_cache(maxsize=256)
def shown_with(number_format: str) -> tuple[_Section, ...]:
    """Return the sections of a number format that may show a positive number. The first that fits applies.

    >>> [shown_with(each)[0][:2] for each in ('0.0%', '[$$-409]#,##0.00', '0.0," t"', '"P-"000', '$0"/h"')]
    [('%', 1), ('$', 1), ('t', 1000), ('', 1), ('$/h', 1)]
    """
    runs = groupby(_TOKEN.finditer(number_format[:255]), lambda token: token[4] == ";")
    sections = tuple(_section(tokens) for is_between, tokens in runs if not is_between)[:3] or (_section([]),)
    return sections if any(each.condition for each in sections) else sections[:1]


def _section(tokens: Iterable[re.Match[str]]) -> _Section:
    before, after, codes, condition = "", "", "", None
    for match in tokens:
        text = match[1] or match[2] or match[3] or match[5] or ""
        if found := _CONDITION.fullmatch(match[0]):
            condition = found[1], Decimal(found[2])
        elif match[4] and match[4][0] not in "_*[":
            codes, after = codes + match[4], ""
        elif re.search("[0#?]|general", codes, re.I):
            after += text
        else:
            before += text
    before, after = tidy(before).strip(" ("), tidy(after).strip(" )")
    unit = "%" if "%" in codes else (before if currency(before) else "") + after
    commas = "".join(re.findall(r"(?<=[0#?.]),+(?![,0#?])", codes))
    return _Section(unit if re.search(rf"[^\W\d]|%|{CURRENCY}", unit) else "", 1000 ** len(commas), condition)


class _Formula(NamedTuple):
    row: int
    position: int
    text: str
    saved: str  # its value, as the file has it


class Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: list[Row]
    hidden_rows: set[int]
    struck_rows: set[int]
    merged_numbers: list[tuple[str, int]]  # each merged range of a number, such as D4:D5, and its last row
    doubts: list[str]  # the warnings to give if its table is read


def read_sheets(content: bytes, source: str, is_wanted: Callable[[str], bool]) -> list[Sheet]:
    """Read every sheet, or raise InputError. A hidden one is left empty unless `is_wanted` accepts its name."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                problem = f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
                raise refusal(source, "", f"{problem} Save the table alone, as CSV.")
            # openpyxl would report fullCalcOnLoad even where the file lacks it.
            books = (archive.read(name) for name in set(archive.namelist()) if name.endswith("workbook.xml"))
            is_calculated = not any(map(_UNCALCULATED.search, books))
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):  # openpyxl is noisy
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            return [
                _SheetReader(sheet, source).read(is_calculated=is_calculated)
                if sheet.sheet_state == "visible" or is_wanted(sheet.title)
                else Sheet(sheet.title, True, [], set(), set(), [], [])
                for sheet in book.worksheets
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


class _SheetReader:
    """Reads the cells that a sheet's file holds. openpyxl's own rows are padded out to the last coloured cell."""

    def __init__(self, sheet: Any, source: str) -> None:
        from openpyxl.cell.read_only import ReadOnlyCell

        self.sheet, self.book, self.source = sheet, sheet.parent, source
        self.as_cell = partial(ReadOnlyCell, sheet)
        self.records: dict[int, list[Cell]] = {}
        self.struck: set[int] = set()
        self.formulas: list[_Formula] = []
        self.size = 0

    def read(self, *, is_calculated: bool) -> Sheet:
        from openpyxl.worksheet._reader import WorkSheetParser

        with self.sheet._get_source() as part:
            # Dropping empty cells saves time, but they have to stay before a cell that does not state its place.
            xml = _EMPTY_CELLS.sub(lambda run: b"" if run[1] else run[0], part.read())
        dates = self.book.epoch, self.book._date_formats, self.book._timedelta_formats
        parser = WorkSheetParser(io.BytesIO(xml), self.sheet._shared_strings, True, *dates)
        parser.parse_cell = partial(self.add_cell, parser.parse_cell)
        for _ in parser.parse():
            parser.row_dimensions.clear()  # there may be a million
        doubts = [*self.check_formulas(is_calculated=is_calculated), *self.check_rules(parser.formatting)]
        numbers = range(1, max(self.records, default=0) + 1)
        rows = filled_rows((self.records.get(number, []) for number in numbers), self.source)
        merged = _fill_merged(rows, [cells.decode() for cells in _MERGE.findall(xml)], self.source)
        hidden = set(map(int, _HIDDEN_ROW.findall(xml)))
        return Sheet(self.sheet.title, False, rows, hidden, self.struck, merged, doubts)

    def add_cell(self, parse: Callable[[Any], dict[str, Any]], element: Any) -> None:
        found = parse(element)
        row, column, value = found["row"], found["column"], found["value"]
        if (formula := element.findtext(f"{_NAMESPACE}f")) is not None:
            saved = element.findtext(f"{_NAMESPACE}v")
            if saved == "" and found["data_type"] == "str":  # its result is empty text
                return
            self.formulas.append(_Formula(row, column - 1, f"={formula or '...'}", saved or ""))
        elif value is None or value == "":
            return
        record = self.records.setdefault(row, [])
        self.size += max(column - len(record), 1)
        if len(self.records) > MAX_ROWS or self.size > MAX_CELLS or row > _LAST_ROW:
            problem = f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Shorten or hide it."
            raise refusal(self.source, f"sheet {shown(self.sheet.title)}", problem)
        cell = self.as_cell(**found)
        record += [""] * (column - len(record))
        record[column - 1] = _cell(cell)
        if cell.font.strike:
            self.struck.add(row)

    def check_formulas(self, *, is_calculated: bool) -> Iterator[str]:
        """Put its text in the place of each formula that was never calculated, and yield the doubts about any."""
        # A program that calculates nothing saves no value, or 0 for every formula.
        zeros = [each for each in self.formulas if each.saved in ("0", "0.0")]
        missing = [each for each in self.formulas if not each.saved]
        has_results = len(zeros) + len(missing) < len(self.formulas)
        if not (is_calculated or has_results):
            missing, zeros = self.formulas, []
        for each in missing:
            self.records[each.row][each.position] = each.text
        if missing:
            yield _doubt(missing, "were never calculated. Such a column may be left out, or be taken for names")
        if zeros and not (is_calculated and (has_results or len(zeros) == 1)):
            yield _doubt(zeros, "are read as 0, but may never have been calculated")
        if has_results and self.book.calculation and self.book.calculation.calcMode == "manual":
            yield _doubt(self.formulas, "may be out of date, as the workbook is set to manual calculation")

    def check_rules(self, ranges: Iterable[Any]) -> Iterator[str]:
        """Yield a doubt for each range in which conditional formatting scales the numbers."""
        styles = dict(enumerate(self.book._differential_styles.styles))
        for cells in ranges:
            formats = [styles[rule.dxfId].numFmt for rule in cells.rules if rule.dxfId in styles]
            if any(section.scale > 1 for each in formats if each for section in shown_with(each.formatCode)):
                yield (
                    f"Conditional formatting shows the cells {shown(str(cells.sqref))} in thousands or millions, but "
                    "the stored numbers are read. Check that those are in the unit of their header."
                )


def _doubt(formulas: list[_Formula], doubt: str) -> str:
    cells = listed((f"{column_letters(each.position)}{each.row}" for each in formulas), 6)
    return f"The formulas in {cells} {doubt}. {_RECALCULATE}"


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.time):  # as 2:30, for a time to repair
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        return Formatted.of(Decimal(f"{value / datetime.timedelta(hours=1):.15g}"), HOURS)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    number, sections = Decimal(repr(value).removesuffix(".0")), shown_with(cell.number_format)
    unit, scale, _ = next((each for each in sections if each.fits(number)), sections[-1])
    if unit == "%" and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{number.scaleb(2):f}%"
    varies = any(each.scale != scale for each in sections)
    if scale > 1 and (money := currency(unit)) and money.scale == scale:
        return Formatted.of(number, money.sign, scale, named=True)
    if word := scale in _SCALE_WORDS and re.match(rf"({_SCALE_WORDS[scale]})\b\.? ?", unit, re.IGNORECASE):
        unit = unit[word.end() :]
    elif varies and not all(each.unit for each in sections) and not currency(unit):
        unit = ""  # or the numbers that are shown bare would be read in it too
    if unit or scale > 1:
        return Formatted.of(number, unit, scale, named=bool(word), varies=varies)
    return number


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
