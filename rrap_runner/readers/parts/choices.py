"""Reads a cell that may offer several values for a design to choose from, such as `0-3` or `6 or 12 months`."""

from collections.abc import Sequence

from rrap_runner.formats.cells import Row
from rrap_runner.readers.parts.layout import Layout
from rrap_runner.schema.fields import COLUMNS
from rrap_runner.schema.headers import on_no_unit
from rrap_runner.text import shown
from rrap_runner.values.choices import pieces_of
from rrap_runner.values.numerals import is_numeral, read_numeral, split_unit
from rrap_runner.values.time_units import EXAMPLES

CHOICE_KEYS = tuple(key for key, row in COLUMNS.items() if row.dimension.each)


def read_choices(layout: Layout, key: str, rows: Sequence[Row]) -> dict[int, str]:
    """Return a column's cells by row number, as a system file writes them. A bare time gets the header's unit."""
    column, each = layout.known[key], COLUMNS[key].dimension.each
    assert each
    unit, read = column.unit if each.kind == "time" else "", layout.table.number_reader([column.position])
    if unit and not each.takes(unit):
        problem = f"the unit {shown(unit)} is not known. Write {EXAMPLES['time']}."
        raise layout.refusal_of(column.position, problem)
    found, is_bare = {}, False
    for row in (row for row in rows if layout.fills(row, (key,))):
        pieces = pieces_of(str(cell := layout.cell(row, key)), unit)
        number, own = split_unit(cell)
        if len(pieces) == 1 and is_numeral(number) and (not own or each.takes(own)):
            value, sign, own = read(row, column.position)  # with the table's decimal mark
            pieces = [f"{value:f} {sign}{own or unit}".strip()]
        else:
            _require_clear_numbers(layout, row, key, pieces)
        found[row.number] = " or ".join(pieces)
        is_bare |= each.kind == "time" and any(map(is_numeral, pieces))
    if is_bare:
        layout.warn_of(column.position, on_no_unit(layout.setting(column.position, f"{key} (<unit>)")))
    return found


def _require_clear_numbers(layout: Layout, row: Row, key: str, pieces: Sequence[str]) -> None:
    """Refuse a number such as 8.760, which has two readings."""
    try:
        for number, _ in map(split_unit, pieces):
            if is_numeral(number):
                read_numeral(number)
    except ValueError as error:
        raise layout.refusal(row, key, str(error)) from None
