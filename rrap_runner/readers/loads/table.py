"""Reads the loads of a table. None is dropped or taken for 0 in silence, as that would flatter the system."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from rrap_runner.formats.cells import Formatted, Row, as_seen, is_blank
from rrap_runner.formats.table import HeldTable, InputTable, read_tables
from rrap_runner.readers.loads.columns import Columns
from rrap_runner.readers.loads.header import LOADS, NUMBER, TEXT, TIME, kind_of
from rrap_runner.readers.loads.words import is_summary, unit_of
from rrap_runner.schema.demand_sections import FEWER_LOADS, LoadFileFields
from rrap_runner.text import counted, number, shown
from rrap_runner.values.limits import LARGEST_SHARE, MAX_LOADS, MAX_NUMBER
from rrap_runner.values.messages import Log, refusal, rows_named, too_many
from rrap_runner.values.quantities import PER_UNIT, PERCENT
from rrap_runner.values.units import per

_CHOOSE_SHEET = "Choose one with system.demand.sheet=<name>."
_SET_UNIT = "set system.demand.unit"
_FACTOR = re.compile(r"\b(thousands?|millions?|tsd|x ?10+|10\^\d|1[,. ]?000s?)\b|'000", re.IGNORECASE)
_UNIT_IN_REMARK = re.compile(r"\b[kMG]Wh?\b|%|\bper ?cent")


class Loads(NamedTuple):
    values: list[float]
    unit: str
    log: Log


def read_loads(path: Path | HeldTable, settings: LoadFileFields) -> Loads:
    """Return a table's loads in the order of its rows, with their unit. Raise InputError for bad input."""
    table, *others = read_tables(path, LOADS, [settings.sheet] if settings.sheet else (), _CHOOSE_SHEET)
    if others:
        raise refusal(str(path), "demand.sheet", f"the loads are read from one sheet. {_CHOOSE_SHEET}")
    columns, log = Columns(table, settings.column), table.log
    table = replace(table, rows=_rows_of_loads(table, columns))
    if (count := len(table.rows) * len(columns.loads)) > MAX_LOADS:
        raise refusal(table.source, "", f"{too_many(count, 'loads', MAX_LOADS)} {FEWER_LOADS}")
    values, unit = _in_one_unit(table, columns.loads, settings.unit)
    if len(columns.loads) == 1 and _is_total(values):
        log.warn(f"Row {table.rows[-1].number} is left out, as it is the sum of the loads above it. Delete it.")
        log.leave_out_rows({table.rows[-1].number: table.rows[-1].text}, "the sum of the loads")
        table, values = replace(table, rows=table.rows[:-1]), values[:-1]
    if not any(values):
        raise refusal(table.source, table.column(columns.loads[0]), "every load is 0. Give at least one above 0.")
    if not settings.unit:
        _check_unit(table, columns.loads[0], max(values), unit)
    found = table.column(columns.loads[0])
    if columns.loads[1:]:
        found = f"{found.replace('column', 'columns', 1)} to {table.column(columns.loads[-1]).removeprefix('column ')}"
    log.read(found, "the loads of one day in each row" if columns.loads[1:] else "the loads", unit)
    columns.check(table.rows)
    if not columns.times:
        _warn_of_empty_rows(table)
    peak, mean = (f"{number(float(each))} {unit}".strip() for each in (max(values), sum(values) / len(values)))
    log.gist = f"{counted(len(values), 'load')}, with a peak of {peak} and a mean of {mean} before any scale"
    return Loads(list(map(float, values)), unit, log)


def _rows_of_loads(table: InputTable, columns: Columns) -> list[Row]:
    """Return the rows without the comments, and without the totals and the notes below the loads."""
    log, rows = table.log, [row for row in table.rows if not row.is_comment]
    log.leave_out_rows({row.number: row.text for row in table.rows if row.is_comment}, "a comment")
    if columns.times and rows[1:] and all(map(is_blank, rows[0].cells)):  # a row of units, all of them `-`
        log.leave_out_rows({rows[0].number: rows.pop(0).text}, "has no time and no load")
    below: list[Row] = []
    while rows[1:] and _is_below_loads(rows[-1], columns):
        below.insert(0, rows.pop())
    if not rows:
        raise refusal(table.source, "", "the table has only comments. Add a load in each row.")
    log.leave_out_rows({row.number: row.text for row in below}, "below the loads")
    # With no times to tell by, `Peak` may name a period, and a word may stand for a load that is missing.
    for row in below[:1] if not columns.times else ():
        log.warn(f"From row {row.number}, {shown(row.text)}, the table is left out. If that is a load, correct it.")
    for row in (row for row in rows for at in columns.times if is_summary(row.cells[at])):
        raise table.refusal(row, None, f"{shown(row.text)} stands among the loads. Delete the row.")
    if columns.times and all(is_blank(rows[-1].cells[at]) for at in columns.times):
        fix = "Add its time or, if it is a total or a mean, delete the row."
        raise table.refusal(rows[-1], None, f"{shown(rows[-1].text)} has no time, unlike the rows above. {fix}")
    return rows


def _is_below_loads(row: Row, columns: Columns) -> bool:
    kinds = list(map(kind_of, row.cells))
    if any(kinds[at] in (NUMBER, TIME) for at in columns.times):
        return False
    is_labelled = any(map(is_summary, row.cells)) or any(kinds[at] == TEXT for at in columns.times)
    return is_labelled or (TEXT in kinds and NUMBER not in kinds and not re.match(r"[-\d=#]", row.text))


def _is_total(values: Sequence[Decimal]) -> bool:
    """Tell whether the last number is the sum of the others, but for rounding. Among a few, that may be chance."""
    rest = values[:-1]
    return sum(map(bool, rest)) >= 5 and abs(sum(rest) - values[-1]) <= values[-1] / 1000


def _in_one_unit(table: InputTable, columns: Sequence[int], stated: str | None) -> tuple[list[Decimal], str]:
    """Return the loads in the unit of their header, or else in that of the first cell that has one."""
    header = stated or unit_of(table.header[columns[0]])
    cells = list(_numbers(table, columns, header))
    first = next((own for _, _, _, own in cells if own), "")
    unit, values = first if header in ("", PER_UNIT) and first else header, []
    for row, at, value, own in cells:
        try:
            if value and first and not (own or header == unit):
                raise ValueError(f"it has no unit, but others are in {shown(first)}. Add its unit.")
            values.append(value * per(own, unit) if own else value)
            if not 0 <= values[-1] <= MAX_NUMBER:
                raise ValueError(
                    "it is too large. Correct it." if value > 0 else "it is below 0. For no load, write 0."
                )
        except ValueError as error:
            raise table.refusal(row, at, f"{shown(as_seen(row.cells[at]))} is no load, as {error}") from None
    return values, unit


def _numbers(table: InputTable, columns: Sequence[int], header: str) -> Iterator[tuple[Row, int, Decimal, str]]:
    """Yield each load's row, column, number and own unit."""
    read = table.number_reader(columns)
    for row, at in ((row, at) for row in table.rows for at in columns):
        if is_blank(cell := row.cells[at]):
            blanks = rows_named(each.number for each in table.rows if is_blank(each.cells[at]))
            problem = f"{shown(cell)} is no load" if cell else "the cell is blank"
            raise table.refusal(row, at, f"{problem}. Fill in {blanks}, with 0 for no load, or delete such rows.")
        value, sign, unit = read(row, at)
        if (sign and (unit or sign != PERCENT)) or (unit and kind_of(cell) != NUMBER):
            raise table.refusal(row, at, f"{shown(as_seen(cell))} is no load. Write a number, such as 12 or 12 MW.")
        if isinstance(cell, Formatted) and cell.scale > 1:
            meant, is_sure = cell.meant(unit, header)
            if meant is None or not is_sure:
                problem = f"the load is stored as {cell:f} but shown as {cell / cell.scale:f}."
                raise table.refusal(row, at, f"{problem} Give the column a plain number format.")
            value = meant
        yield row, at, value.scaleb(2) if sign else value, sign or unit


def _check_unit(table: InputTable, at: int, peak: Decimal, unit: str) -> None:
    """Refuse shares that do not fit their header, and warn of a unit or a factor that is named but not applied."""
    title, has_signs = table.header[at], any(PERCENT in str(row.cells[at]) for row in table.rows)
    if (unit == PERCENT and peak <= 1 and not has_signs) or (unit == PER_UNIT and peak > LARGEST_SHARE):
        problem = f"its peak of {peak:f} could be {peak:f}% or {peak.scaleb(2):f}%."
        raise refusal(table.source, table.column(at), f"{problem} For the first {_SET_UNIT}=%, and for the other =pu.")
    remarks = [each.found for each in table.log.left_out if each.why == "above the header"]
    if named := next((text for text in (shown(title), *remarks) if _FACTOR.search(text)), None):
        table.log.warn(f"The factor in {named} is not applied. If the loads need it, set system.demand.scale.")
    elif not unit and (named := next(filter(_UNIT_IN_REMARK.search, remarks), None)):
        table.log.warn(f"The unit in {named} is not applied. If the loads are in it, {_SET_UNIT}.")


def _warn_of_empty_rows(table: InputTable) -> None:
    """Warn of empty rows between the loads, as in a table with no times each may be a load that is missing."""
    logged = {int(each) for found, _ in table.log.left_out for each in re.findall(r"^row (\d+)", found)}
    gaps = [range(above + 1, below) for above, below in pairwise([table.start - 1, *(x.number for x in table.rows)])]
    is_double_spaced = len(gaps) > 2 and all(gaps[1:])
    if not is_double_spaced and (empty := [each for gap in gaps for each in gap if each not in logged]):
        table.log.warn(
            f"Among the loads, {rows_named(empty)} is empty, and is left out. If a load is missing there, add it. "
            "If a total or a mean stands below it, delete that."
        )
