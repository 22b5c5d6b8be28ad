"""The numbers of a parts table, each in the unit of its cell, or else in that of its column."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from rrap_runner.config.files.cells import Formatted, Row, as_seen, is_blank
from rrap_runner.config.parts import keys
from rrap_runner.config.parts.layout import Column, Layout
from rrap_runner.config.parts.titles import SHARES, is_unit_of
from rrap_runner.config.values.messages import listed, shown
from rrap_runner.config.values.quantities import Units, money_unit
from rrap_runner.config.values.units import amounts
from rrap_runner.config.values.units.money import CURRENCY, currency
from rrap_runner.config.values.units.time import HOURS, RATE_EXAMPLES, TIME_EXAMPLES, Unit, rate_unit, time_unit
from rrap_runner.errors import InputError

_PIECES = re.compile(r"x|\xd7|(pcs?|pieces?|units?|ea|each|off|nos?|st(k|\xfcck)?|nr)\.?", re.IGNORECASE)
_PER_SOMETHING = re.compile(r"/|\bper\b", re.IGNORECASE)


class Number(NamedTuple):
    value: Decimal
    unit: str  # its own
    is_share: bool = False  # it had a percent sign, which is applied


class Figures(NamedTuple):
    """One column, by row number. A figure is a number in `unit`, or else text with its own."""

    values: dict[int, Decimal | str]
    unit: str
    stated: str  # the units that the table has them in


class FigureReader:
    """A unit that `units` does not have yet is taken from the table."""

    def __init__(self, layout: Layout, rows: Sequence[Row], units: Units) -> None:
        self._layout, self._table, self._rows, self._units = layout, layout.table, rows, units
        numeric = [column for key, column in layout.known.items() if key not in keys.TEXT_KEYS]
        self._read = layout.table.number_reader(each.position for each in (*numeric, *layout.resources.values()))
        self._by_number = {row.number: row for row in rows}

    def known(self) -> dict[str, Figures]:
        """All but capacities, which are amounts."""
        columns = {key: each for key, each in self._layout.known.items() if key not in (*keys.TEXT_KEYS, "capacity")}
        timed = {key: self._times(key, each) for key, each in columns.items() if key in keys.TIME_KEYS + keys.RATE_KEYS}
        bases = {
            unit.base for key, (times, _) in timed.items() if key not in keys.OF_REPAIR for _, unit in times.values()
        }
        if not self._units.time and (bases := bases - {""}):
            self._units.time = bases.pop() if len(bases) == 1 else HOURS
        figures = {key: self._in_time_unit(key, *each) for key, each in timed.items()}
        for key, column in sorted(columns.items(), key=lambda item: item[0] != "price"):  # it settles the currency
            if key not in timed:
                read = (
                    self._money
                    if key in keys.MONEY_KEYS
                    else self._fractions
                    if key in keys.FRACTION_KEYS
                    else self._plain
                )
                figures[key] = read(key, column)
        return figures

    def amounts(self, column: Column, wanted: str) -> Figures:
        """In the unit that is `wanted`, or else in the column's. Where it has none, cells that differ keep theirs."""
        numbers = self._numbers(column)
        own = _units_of(numbers)
        header = "" if any(each.is_share for each in numbers.values()) else column.unit
        if own and own != [header] and not amounts.is_known(header):
            header = ""  # a remark, as in "Mass (typical)"
        header = header or self._common_unit(column, numbers)
        values: dict[int, Decimal | str] = {}
        for row, (value, unit, _) in numbers.items():
            unit, target = unit or header, wanted or header
            try:
                factor = amounts.per(unit, target or own[0]) if unit and value else Decimal(1)
            except ValueError as error:
                raise self._refusal(row, column, f"is refused, as {error}") from None
            values[row] = value * factor if target or not unit else f"{value} {unit}"
        return Figures(values, wanted or header, listed(own or [header]))

    def _numbers(self, column: Column, key: str = "") -> dict[int, Number]:
        numbers, odd = {}, set()
        for row in self._rows:
            if is_blank(cell := row.cells[column.position]):
                continue
            value, sign, unit = self._read(row, column.position)
            if isinstance(cell, Formatted) and key and not is_unit_of(key, unit):
                odd |= set() if _PIECES.fullmatch(unit) else {unit}
                unit = ""
            beside = "" if column.units_at is None or is_blank(each := row.cells[column.units_at]) else str(each)
            if unit and not key and not amounts.looks_like_unit(sign.strip("%") + unit):
                raise self._refusal(row.number, column, "is not a number. Write one, such as 12 or 5 kg.")
            numbers[row.number] = Number(value, sign.strip("%") + unit or beside, sign == "%")
        if odd:
            self._table.log.warn(
                f"The {self._table.column(column.position)} is formatted as {listed(map(shown, sorted(odd)), 3)}, which is not used."
            )
        return numbers

    def _common_unit(self, column: Column, numbers: dict[int, Number]) -> str:
        """For a column with none in its header. A bare number among others with units could be in any."""
        own, bare = _units_of(numbers), [row for row, each in numbers.items() if each.value and not each.unit]
        if own and bare:
            cells = [self._by_number[row].cells[column.position] for row, each in numbers.items() if each.unit]
            if len(own) > 1 or not (currency(own[0]) or all(isinstance(cell, Formatted) for cell in cells)):
                fix = "Add its unit, to the cell or to the header."
                raise self._refusal(
                    bare[0], column, f"has no unit, but others are in {listed(map(shown, own), 4)}. {fix}"
                )
            if not currency(own[0]):
                place = self._table.place(self._by_number[bare[0]], column.position)
                self._table.log.warn(f"In {place}, a number without a unit is read in {own[0]}, like the others.")
        return own[0] if len(own) == 1 else ""

    def _times(self, key: str, column: Column) -> tuple[dict[int, tuple[Decimal, Unit]], str]:
        find, examples = (time_unit, TIME_EXAMPLES) if key in keys.TIME_KEYS else (rate_unit, RATE_EXAMPLES)
        numbers, times = self._numbers(column, key), {}
        header = column.unit or self._common_unit(column, numbers)
        for row, (value, own, is_share) in numbers.items():
            text = own or (header.removeprefix("%") if is_share else header)
            unit = find(text) if text else Unit("")
            if unit is None and not own:
                example = self._layout.setting(column.position, f"{key} ({examples.partition(',')[0]})")
                problem = (
                    f"the unit {shown(header)} is not known. Give one such as {examples}, there or as in {example}."
                )
                raise self._layout.refusal_of(column.position, problem)
            if unit is None or (is_share and not (unit.base and key in keys.RATE_KEYS)):
                raise self._refusal(row, column, f"cannot be in {shown(own or '%')} here. Write it in {examples}.")
            times[row] = value * unit.factor, unit
        return times, listed(_units_of(numbers) or [header])

    def _in_time_unit(self, key: str, times: dict[int, tuple[Decimal, Unit]], stated: str) -> Figures:
        """A time to repair keeps its unit wherever that could be in doubt."""
        usual = self._units.time or HOURS
        bare = ("", usual) if key not in keys.OF_REPAIR or usual == HOURS else ("",)
        by = "/" * (key in keys.RATE_KEYS)
        values = {
            row: value if unit.base in bare else f"{value} {by}{unit.base}" for row, (value, unit) in times.items()
        }
        return Figures(values, "", stated)

    def _money(self, key: str, column: Column) -> Figures:
        numbers, by = self._numbers(column, key), "years" * (key == "running_cost")
        if not (header := money_unit(column.unit, by)):
            if _PER_SOMETHING.search(column.unit) and key not in self._layout.resources:
                self._table.log.warn(
                    f"The {self._table.column(column.position)} is read as that of one unit{by and ' a year'}."
                )
            sign = re.search(CURRENCY, column.unit)
            header = currency(sign[0]) if sign else None, Decimal(1)
        usual, own = header[0], _units_of(numbers)
        shown_in = (money_unit(own[0], by) or (None,))[0] if len(own) == 1 else None
        if usual and shown_in and not usual.codes & shown_in.codes and all(each.unit for each in numbers.values()):
            self._table.log.warn(f"The {self._table.column(column.position)} is read in {shown_in}, as its cells say.")
            usual = None
        if not usual and self._common_unit(column, numbers):
            usual = shown_in
        self._units.currency = self._units.currency or usual
        values: dict[int, Decimal | str] = {}
        for row, (value, unit, is_share) in numbers.items():
            if is_share or not (found := money_unit(unit, by)):
                raise self._refusal(row, column, f"cannot be in {shown(unit or '%')} here. Write a plain number.")
            money = found[0] or usual
            if usual and money and money.scale == 1 and usual.codes & money.codes and self._is_formatted(row, column):
                money = usual  # a format knows the sign, but not the header's thousands
            try:
                value = self._units.in_currency(value, money) if money else value
            except ValueError as error:
                raise self._refusal(row, column, f"is refused, as {error}") from None
            values[row] = value * (found[1] if _PER_SOMETHING.search(unit) else header[1])
        return Figures(values, "", listed(own or [column.unit]))

    def _fractions(self, key: str, column: Column) -> Figures:
        numbers, values = self._numbers(column, key), dict[int, Decimal | str]()
        title = self._table.column(column.position)
        if rate_unit(column.unit) and not time_unit(column.unit):
            problem = f"a chance has no unit such as {shown(column.unit)}. For a rate, set"
            raise self._layout.refusal_of(
                column.position, f"{problem} {self._layout.setting(column.position, 'failure_rate')}."
            )
        if key in keys.FIGURES and re.search(r"[0-9] ?[a-zA-Z]|year", column.unit):
            self._table.log.warn(f"The {title} is used as it stands, whatever the mission time.")
        for row, (value, own, is_share) in numbers.items():
            unit = "" if is_share else (own or column.unit).casefold()
            if own and unit not in SHARES:
                raise self._refusal(row, column, f"cannot be in {shown(own)} here. Write a plain number.")
            if SHARES.get(unit) == -2 and not own and key in keys.SELDOM_SMALL and 0 < value <= 1:
                problem = f"is under a header in %, and could mean {value}% or {value.scaleb(2):f}%."
                raise self._refusal(row, column, f"{problem} Write the one that is meant.")
            values[row] = value.scaleb(SHARES.get(unit, 0))
        return Figures(values, "", listed(_units_of(numbers) or [column.unit]))

    def _plain(self, key: str, column: Column) -> Figures:
        numbers = self._numbers(column, key)
        for row, (_, unit, is_share) in numbers.items():
            if is_share or (unit and not _PIECES.fullmatch(unit)):
                raise self._refusal(row, column, f"cannot be in {shown(unit or '%')} here. Write a plain number.")
        return Figures({row: each.value for row, each in numbers.items()}, "", "")

    def _is_formatted(self, row: int, column: Column) -> bool:
        return isinstance(self._by_number[row].cells[column.position], Formatted)

    def _refusal(self, number: int, column: Column, text: str) -> InputError:
        row = self._by_number[number]
        return self._table.refusal(row, column.position, f"{shown(as_seen(row.cells[column.position]))} {text}")


def _units_of(numbers: dict[int, Number]) -> list[str]:
    return list(dict.fromkeys(each.unit for each in numbers.values() if each.unit))
