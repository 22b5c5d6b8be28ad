"""Designs to evaluate, from a table with the columns of front.csv."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.formats.cells import Cell, Formatted, Row, Titles, is_blank
from rrap_runner.formats.table import InputTable, read_tables
from rrap_runner.model.columns import COUNT, DECIDED, NAME, PART, R, decision_columns, design_columns, type_of
from rrap_runner.model.decisions import decisions_of
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.parameters import Allowed, Share, Time, Whole
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.dimensions import read_allowed
from rrap_runner.text import counted, folded, listed, shown
from rrap_runner.values.choices import is_never
from rrap_runner.values.limits import MAX_DESIGNS
from rrap_runner.values.messages import Log, nearest, refusal, tidy, too_many, unknown
from rrap_runner.values.numerals import read_numeral
from rrap_runner.values.scalars import read_name

# These mark a header as a design's. Another decision's prefix may start any word, as in running_cost.
_PREFIXES = tuple(family.prefix for family in (COUNT, R, PART, DECIDED[Spread.name]))


@dataclass(frozen=True)
class DesignsFile:
    designs: Designs
    names: tuple[str, ...]  # a label for each design
    log: Log = field(compare=False)


def read_designs(path: str | Path, system: System) -> DesignsFile:
    """Read the designs of a CSV or xlsx file. Raises InputError."""
    decided = ((name, d.is_required(each)) for each in system.subsystems for name, d in decision_columns(each).items())
    optional = {name for name, is_required in decided if not is_required}
    expected = listed((name for each in system.subsystems for name in design_columns(each) if name not in optional), 6)
    titles = Titles(expected, lambda title: folded(title).startswith(_PREFIXES), len)
    (table,) = read_tables(Path(path).expanduser(), titles, how_to_choose="Hide or remove the ones that are not meant.")
    return _Reader(table, system).read()


def designs_from_rows(rows: Sequence[Mapping[str, Any]], system: System) -> DesignsFile:
    """Read designs from mappings of column to value, such as a DataFrame's records. Raises InputError."""
    if not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise refusal("designs", "", "expected at least one row, each a mapping of column to value.")
    header = list(dict.fromkeys(column for row in rows for column in row))
    body = [Row(number, [_cell(row.get(column)) for column in header]) for number, row in enumerate(rows, 1)]
    return _Reader(InputTable(Log("designs"), [tidy(str(column)) for column in header], body, "."), system).read()


def _cell(value: object) -> Cell:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    try:
        return tidy(value) if isinstance(value, str) else read_numeral(value).value
    except ValueError:
        return str(value)


def _unguarded(text: str) -> str:
    """Remove the apostrophe that keeps a spreadsheet from running a cell as a formula."""
    return text[1:] if re.match("'+ ?[=+@-]", text) else text


class _Reader:
    def __init__(self, table: InputTable, system: System) -> None:
        self.table = table
        self.system = system
        self.columns = self.match_columns()
        numeric = [at for column, at in self.columns.items() if type_of(column, ()) is not str]
        self.numeral = table.number_reader(numeric)
        self.rows = [row for row in table.rows if not self.is_remark(row)]

    def match_columns(self) -> dict[str, int]:
        """Find where each design column is. Others, such as cost, are results and are computed again."""
        wanted = dict.fromkeys([NAME])
        for each in self.system.subsystems:
            wanted |= dict.fromkeys(design_columns(each))
            if each.mixing:  # a design that does not mix may be written as such
                wanted |= dict.fromkeys((COUNT.of(each.name), PART.of(each.name)))
        by_folded = {folded(column): column for column in wanted}
        resources = {folded(resource.name) for resource in self.system.resources}
        decided = {folded(family.of(each.name)) for each in self.system.subsystems for family in DECIDED.values()}
        columns: dict[str, int] = {}
        for position, title in enumerate(self.table.header):
            column = title if title in wanted else None if folded(title) in resources else by_folded.get(folded(title))
            if column in columns:
                raise refusal(self.table.source, "", f"the column {shown(title)} appears twice. Remove one.")
            if column:
                columns[column] = position
            elif (folded(title).startswith(_PREFIXES) or folded(title) in decided) and folded(title) not in resources:
                problem = f"for the system {shown(self.system.name)}, {unknown('column', title, wanted)}"
                raise refusal(self.table.source, "", problem)
        return columns

    def is_remark(self, row: Row) -> bool:
        """Tell whether a row is a comment, a footnote or a row of units, none of which holds a number."""
        first, *others = row.cells
        remark = str(first).startswith(("#", "*")) or ": " in str(first) or is_blank(first)
        return remark and all(map(is_blank, others))

    def read(self) -> DesignsFile:
        if not self.rows:
            raise refusal(self.table.source, "", "the table has no designs. Add at least one.")
        if len(self.rows) > MAX_DESIGNS:
            problem = f"{too_many(len(self.rows), 'designs', MAX_DESIGNS)} Split the file."
            raise refusal(self.table.source, "", problem)
        designs = tuple(self.allocation(subsystem) for subsystem in self.system.subsystems)
        self.describe()
        return DesignsFile(
            designs, tuple(self.label(row, index) for index, row in enumerate(self.rows, 1)), self.table.log
        )

    def describe(self) -> None:
        table, log, read = self.table, self.table.log, {at: column for column, at in self.columns.items()}
        log.gist = counted(len(self.rows), "design")
        for position in range(len(table.header)):
            if position in read:
                log.read(table.column(position), read[position])
            elif table.filled(position):
                log.leave_out(table.column(position), "is no part of a design, and results are computed again")
        log.leave_out_rows({row.number: row.text for row in table.rows if self.is_remark(row)}, "a remark")

    def label(self, row: Row, index: int) -> str:
        if NAME not in self.columns or (cell := row.cells[self.columns[NAME]]) == "":
            return f"design {index}"
        try:
            return _unguarded(read_name(cell))
        except ValueError as error:
            raise self.table.refusal(row, self.columns[NAME], str(error)) from None

    def allocation(self, subsystem: Subsystem) -> Allocation:
        name, units = subsystem.name, self.units(subsystem)
        counts = units.sum(axis=1)
        r = (
            self.numbers(R.of(name), Share(), math.nan, counts > 0)
            if subsystem.component
            else np.full(len(counts), np.nan)
        )
        decided = dict.fromkeys((each.name for each in decisions_of(subsystem)), np.full(len(counts), np.nan))
        for column, each in decision_columns(subsystem).items():
            decided[each.name] = self.numbers(
                column, each.allowed, math.nan, (counts > 0) & each.is_required(subsystem)
            )
        return Allocation.of(units, r, **decided)

    def units(self, subsystem: Subsystem) -> Ints:
        total = COUNT.of(subsystem.name)
        mixed = [COUNT.of_part(subsystem.name, part.name) for part in subsystem.parts] if subsystem.mixing else []
        if any(column in self.columns for column in mixed):
            return np.column_stack([self.numbers(column, required=False) for column in mixed]).astype(np.int64)
        if total not in self.columns and len(subsystem.counts()) == 1 and not mixed:
            counts = np.full(len(self.rows), float(subsystem.max_count))
        else:
            counts = self.numbers(mixed[0] if mixed and total not in self.columns else total)
        units = np.zeros((len(self.rows), len(subsystem.parts) or 1), dtype=np.int64)
        units[np.arange(len(self.rows)), self.choices(subsystem, counts)] = counts
        return units

    def choices(self, subsystem: Subsystem, counts: Floats) -> list[int]:
        column, names = PART.of(subsystem.name), [part.name for part in subsystem.parts]
        if not (names and counts.any()) or (len(names) == 1 and column not in self.columns):
            return [0] * len(self.rows)
        position = self.position(column)
        choices = []
        for row, count in zip(self.rows, counts, strict=True):
            cell = row.cells[position] if count else names[0]  # no units, so no part to name
            matches = [names.index(text) for text in (_unguarded(str(cell)), str(cell)) if text in names][:1]
            matches = matches or [index for index, name in enumerate(names) if _resaved(name, cell)]
            if len(matches) != 1:
                problem = unknown("part", str(cell), names) if cell != "" else "the cell is empty. Name a part."
                raise self.table.refusal(row, position, problem)
            choices.append(matches[0])
        return choices

    def position(self, column: str) -> int:
        if column not in self.columns:
            spare = [title for at, title in enumerate(self.table.header) if at not in self.columns.values()]
            match = nearest(column, spare)
            fix = f"Rename {shown(match)}, if that is the one." if match else "Add it."
            raise refusal(self.table.source, "", f"there is no column {shown(column)}. {fix}")
        return self.columns[column]

    def numbers(
        self, column: str, allowed: Allowed = Whole(least=0), default: float = 0, required: Mask | bool = True
    ) -> Floats:
        """Read a column. An empty cell has the default, in the rows where no number is `required`."""
        if not np.any(required) and column not in self.columns:
            return np.full(len(self.rows), default, dtype=np.float64)
        position = self.position(column)
        numbers = []
        for row, needed in zip(self.rows, np.broadcast_to(required, len(self.rows)), strict=True):
            if is_blank(row.cells[position]):
                if needed:
                    raise self.table.refusal(row, position, "the cell has no number. Fill it in.")
                numbers.append(default)
                continue
            if isinstance(allowed, Time) and allowed.never and is_never(row.cells[position]):
                numbers.append(math.inf)
                continue
            value, _, unit = self.numeral(row, position)
            try:
                if isinstance(allowed, Time):
                    numbers.append(float(read_allowed(allowed, f"{value:f} {unit}".strip())))
                    continue
                if unit and not (isinstance(row.cells[position], Formatted) and unit != "%"):
                    raise ValueError(
                        f"{shown(row.cells[position])} is not a plain number. Write one, such as 2 or 0.93."
                    )
                numbers.append(read_allowed(allowed, value))
            except ValueError as error:
                raise self.table.refusal(row, position, str(error)) from None
        return np.array(numbers, dtype=np.float64)


def _resaved(name: str, cell: Cell) -> bool:
    """Tell whether the cell is the name in another letter case, or as a spreadsheet rewrites it: 010 as 10."""
    try:
        return name.casefold() == str(cell).casefold() or Decimal(name) == Decimal(cell)
    except ArithmeticError:
        return False
