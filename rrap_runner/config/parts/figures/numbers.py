"""The numbers of one column, with the units that its cells have."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from rrap_runner.config.files.cells import Cell, Formatted, Row, as_seen, is_blank
from rrap_runner.config.parts.columns.keys import IGNORED, TIME_KEYS
from rrap_runner.config.parts.columns.layout import Column, Layout
from rrap_runner.config.parts.columns.titles import PIECES, is_unit_of
from rrap_runner.config.values.messages import listed, shown
from rrap_runner.config.values.numerals import Quantity
from rrap_runner.config.values.units import amounts
from rrap_runner.config.values.units.money import currency
from rrap_runner.config.values.units.time import HOURS, Unit, time_unit
from rrap_runner.errors import InputError

_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")


class Number(NamedTuple):
    value: Decimal
    unit: str  # its own
    is_share: bool = False  # it had a percent sign, which is applied


class Figures(NamedTuple):
    """One column, by row number. A figure is a number in `unit`, or else text with its own, or a fuzzy one's."""

    values: Mapping[int, Decimal | str | dict[str, Any]]
    stated: str  # the units that the table has them in
    unit: str = ""


class Numbers:
    """`key` is the column's meaning, and empty for amounts."""

    def __init__(
        self, layout: Layout, column: Column, key: str, rows: Mapping[int, Row], read: Callable[[Row, int], Quantity]
    ) -> None:
        self.layout, self.column, self.key, self._rows, self._read = layout, column, key, rows, read
        self._odd_formats: set[str] = set()
        self.by_row = {at: self._number(row) for at, row in rows.items() if not is_blank(row.cells[column.position])}
        self.units = list(dict.fromkeys(each.unit for each in self.by_row.values() if each.unit))
        if self._odd_formats:
            self.warn(f"is formatted as {listed(map(shown, sorted(self._odd_formats)), 3)}, which is not used.")

    def _number(self, row: Row) -> Number:
        if self.key in TIME_KEYS and (hours := _on_a_clock(row.cells[self.column.position], self.column.unit)):
            return Number(hours, HOURS)
        try:
            value, sign, unit = self._read(row, self.column.position)
        except InputError as error:
            raise InputError(f"{error}{self._way_out}") from None
        if self.key and self.is_formatted(row.number) and not is_unit_of(self.key, unit):
            self._odd_formats |= set() if PIECES.fullmatch(unit) else {unit}
            unit = ""
        own = sign.strip("%") + unit
        if unit and not self.key and not amounts.looks_like_unit(own):
            raise self.refusal(row.number, f"is not a number. Write one, such as 12 or 5 kg.{self._way_out}")
        beside = "" if self.column.units_at is None else row.cells[self.column.units_at]
        return Number(value, own or ("" if is_blank(beside) else str(beside)), sign == "%")

    @property
    def _way_out(self) -> str:
        return "" if self.key else f" To leave the column out, set {self.setting(IGNORED)}."

    def common_unit(self) -> str:
        """For a column with none in its header. A bare number among others with units could be in any."""
        own, bare = self.units, [row for row, each in self.by_row.items() if each.value and not each.unit]
        if own and bare and not (len(own) == 1 and currency(own[0])):
            if len(own) > 1 or not all(self.is_formatted(row) for row, each in self.by_row.items() if each.unit):
                fix = "Add its unit, to the cell or to the header."
                raise self.refusal(bare[0], f"has no unit, but others are in {listed(map(shown, own), 4)}. {fix}")
            self.warn(f"has no unit in row {bare[0]}, which is read in {own[0]} like the others.")
        return own[0] if len(own) == 1 else ""

    def stated(self, header: str) -> str:
        """The units, for the reader."""
        is_used = header and (not self.units or any(not each.unit for each in self.by_row.values()))
        return listed(dict.fromkeys([header, *self.units] if is_used else self.units))

    def is_formatted(self, row: int) -> bool:
        return isinstance(self._rows[row].cells[self.column.position], Formatted)

    def setting(self, meaning: str) -> str:
        return self.layout.setting(self.column.position, meaning)

    @property
    def meaning(self) -> str:
        return f"{self.key}_{self.column.end}" if self.column.end else self.key

    def warn(self, text: str) -> None:
        self.layout.table.log.warn(f"The {self.layout.table.column(self.column.position)} {text}")

    def refusal(self, number: int, text: str) -> InputError:
        row, at = self._rows[number], self.column.position
        return self.layout.table.refusal(row, at, f"{shown(as_seen(row.cells[at]))} {text}")

    def missing(self, row: int, fix: str) -> InputError:
        return self.layout.table.refusal(self._rows[row], self.column.position, f"a value is missing. {fix}")

    def wrong_unit(self, row: int, fix: str = "Write a plain number.") -> InputError:
        return self.refusal(row, f"cannot be in {shown(self.by_row[row].unit or '%')} here. {fix}")

    def refusal_of_header(self, text: str) -> InputError:
        return self.layout.refusal_of(self.column.position, text)


def _on_a_clock(cell: Cell, header: str) -> Decimal | None:
    """4:30 could be minutes and seconds, unless the header is in hours."""
    match = _CLOCK.fullmatch(str(cell))
    if not match or not (match[3] or time_unit(header) == Unit(HOURS)):
        return None
    return int(match[1]) + Decimal(60 * int(match[2]) + int(match[3] or 0)) / 3600
