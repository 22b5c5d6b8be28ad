"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from rrap_runner.config.values.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.errors import InputError

_LAST_ROW = 1_048_576  # of the format


def read_sheets(content: bytes, source: str) -> dict[str, list[list[str | Decimal]]]:
    """The rows of each visible sheet. A formula gives the value that was saved with it, or else its text."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                problem = f"unpacked, the workbook is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB."
                raise refusal(source, "", f"{problem} Save the table alone, as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved, keep_links=False)
                for saved in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _rows(sheet, formulas[sheet.title], source) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes
        problem = f"this is not a readable xlsx workbook ({shown(str(error))}). Save it again, as xlsx or CSV."
        raise refusal(source, "", problem) from None


def _rows(values: Any, formulas: Any, source: str) -> list[list[str | Decimal]]:
    values.reset_dimensions()  # the size that a sheet states is often wrong
    formulas.reset_dimensions()
    rows: list[list[str | Decimal]] = []
    filled = cells = 0
    for saved, typed in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        rows.append([_cell(cell, formula) for cell, formula in zip(saved, typed, strict=True)])
        filled, cells = filled + (rows[-1].count("") < len(saved)), cells + len(saved)
        if filled > MAX_ROWS or cells > MAX_CELLS or len(rows) > _LAST_ROW:
            problem = f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Shorten or hide it."
            raise refusal(source, f"sheet {shown(values.title)}", problem)
    return rows


def _cell(cell: Any, formula: object) -> str | Decimal:
    value = cell.value
    if value is None:
        return "" if formula is None or cell.data_type in ("s", "str") else str(formula)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    number = Decimal(repr(value).removesuffix(".0"))
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{number.scaleb(2):f}%"
    return number
