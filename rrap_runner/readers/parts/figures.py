"""Reads the numbers of a parts table, each in the unit of its cell, or else in that of its header."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Formatted, Row, as_seen, is_blank
from rrap_runner.model.fuzzy.figure import WORKING
from rrap_runner.model.parameters import parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.readers.parts.layout import FIGURES, PIECES, TEXT_KEYS, Column, Layout, kind_of
from rrap_runner.schema.dimensions import SHARES
from rrap_runner.schema.fields import COLUMNS, DECISION_KEYS, SERVICE_KEYS
from rrap_runner.schema.headers import CORE, HIGH, LIKELY, LOW, is_unit_of, on_no_unit
from rrap_runner.text import listed, shown
from rrap_runner.values.numerals import Quantity
from rrap_runner.values.quantities import Units, money_unit
from rrap_runner.values.time_units import EXAMPLES, HOURS, TimeUnit, rate_unit, stated_rate_unit, time_ratio, time_unit
from rrap_runner.values.units import CURRENCY, Currency, currency, is_known, looks_like_unit, per

_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_PER_SOMETHING = re.compile(r"/|\bper\b", re.IGNORECASE)
_AT_A_TIME = re.compile(r"\b(at|after|over|for) [0-9]", re.IGNORECASE)
_REPAIR_KEYS = (*SERVICE_KEYS, *DECISION_KEYS, "repair_rate")  # their times do not set the system's unit
_SELDOM_SMALL = (*WORKING, "duty_cycle", "diagnostic_coverage", *parameters_of(*MODELS.values()), *DECISION_KEYS)
"""Fractions for which 0.9, under a header in %, is as likely to mean 90% as 0.9%."""


class _Number(NamedTuple):
    value: Decimal
    unit: str  # the cell's own unit, not the header's
    is_share: bool = False  # it had a percent sign, which is applied


class ColumnFigures(NamedTuple):
    """One column's figures by row number. Each is a number in `unit`, text with its own unit, or a fuzzy figure."""

    values: Mapping[int, Decimal | str | dict[str, Any]]
    stated: str  # the units that the table has them in
    unit: str = ""


class _NumberColumn:
    """The parsed cells of one column. `key` is the column's meaning, and is empty for a resource or a capacity."""

    def __init__(
        self, layout: Layout, column: Column, key: str, rows: Mapping[int, Row], read: Callable[[Row, int], Quantity]
    ) -> None:
        self.layout, self.column, self.key, self._rows, self._read = layout, column, key, rows, read
        self._odd_formats, self._has_warned_of_scale = set[str](), False
        self.by_row = {at: self._number(row) for at, row in rows.items() if not is_blank(row.cells[column.position])}
        self.units = list(dict.fromkeys(each.unit for each in self.by_row.values() if each.unit))
        if self._odd_formats:
            self.warn(f"is formatted as {listed(map(shown, sorted(self._odd_formats)), 3)}, which is not used.")

    def _number(self, row: Row) -> _Number:
        if kind_of(self.key) == "time" and (hours := _clock_hours(row.cells[self.column.position], self.column.unit)):
            return _Number(hours, HOURS)
        try:
            value, sign, unit = self._read(row, self.column.position)
        except InputError as error:
            raise InputError(f"{error} {self.layout.how_to_ignore(self.column.position)}") from None
        if self.key and unit and self.is_formatted(row.number) and not is_unit_of(self.key, unit):
            self._odd_formats |= set() if PIECES.fullmatch(unit) else {unit}
            unit = ""
        own = sign.strip("%") + unit
        if unit and not self.key and not looks_like_unit(own):
            raise self.refusal(row.number, "is not a number. Write one, such as 12 or 5 kg.")
        beside = "" if self.column.units_at is None else row.cells[self.column.units_at]
        beside = "" if is_blank(beside) else str(beside)
        if isinstance(cell := row.cells[self.column.position], Formatted) and cell.scale > 1:
            value = self._scaled(row, cell, unit, beside or self.column.unit)
        return _Number(value, own or beside, sign == "%")

    def _scaled(self, row: Row, cell: Formatted, unit: str, header: str) -> Decimal:
        """Choose between the stored and the shown number of a cell whose format scales it."""
        meant, is_sure = cell.meant(unit, header)
        both = f"is stored as {cell:f} but shown as {cell / cell.scale:f}"
        fix = "Give the column a plain number format, and the unit that its stored numbers are in."
        if meant is None:
            raise self.layout.refusal_of(self.column.position, f"the number {both}. {fix}", row)
        if cell and not is_sure and not self._has_warned_of_scale:
            self._has_warned_of_scale = True
            self.warn(f"is scaled by its format: row {row.number} {both}, and is read as {meant:f}. {fix}")
        return meant

    def common_unit(self) -> str:
        """Return the one unit that the cells share, or "". Refuse a bare number among numbers with units."""
        own, bare = self.units, [row for row, each in self.by_row.items() if each.value and not each.unit]
        if own and bare and not (len(own) == 1 and currency(own[0])):
            if len(own) > 1 or not all(self.is_formatted(row) for row, each in self.by_row.items() if each.unit):
                fix = "Add its unit, to the cell or to the header."
                raise self.refusal(bare[0], f"has no unit, but others are in {listed(map(shown, own), 4)}. {fix}")
            self.warn(f"has no unit in row {bare[0]}, which is read in {own[0]} like the others.")
        return own[0] if len(own) == 1 else ""

    def stated(self, header: str) -> str:
        """List the units that the column uses, for the log."""
        is_used = header and (not self.units or any(not each.unit for each in self.by_row.values()))
        return listed(dict.fromkeys([header, *self.units] if is_used else self.units))

    def cell(self, row: int) -> Cell:
        return self._rows[row].cells[self.column.position]

    def is_formatted(self, row: int) -> bool:
        return isinstance(self.cell(row), Formatted)

    def setting(self, meaning: str) -> str:
        return self.layout.setting(self.column.position, meaning)

    @property
    def meaning(self) -> str:
        return f"{self.key}_{self.column.end}" if self.column.end else self.key

    def warn(self, text: str) -> None:
        self.layout.warn_of(self.column.position, text)

    def refusal(self, number: int, text: str) -> InputError:
        row, at = self._rows[number], self.column.position
        return self.layout.refusal_of(at, f"{shown(as_seen(row.cells[at]))} {text}", row)

    def missing(self, row: int, fix: str) -> InputError:
        return self.layout.refusal_of(self.column.position, f"a value is missing. {fix}", self._rows[row])

    def wrong_unit(self, row: int, fix: str = "Write a plain number.") -> InputError:
        return self.refusal(row, f"cannot be in {shown(self.by_row[row].unit or '%')} here. {fix}")


def _clock_hours(cell: Cell, header: str) -> Decimal | None:
    """Read a time such as 4:30:00 in hours. 4:30 could be minutes and seconds, so it needs a header in hours."""
    match = _CLOCK.fullmatch(str(cell))
    if not match or not (match[3] or time_unit(header) == TimeUnit(HOURS)):
        return None
    return int(match[1]) + Decimal(60 * int(match[2]) + int(match[3] or 0)) / 3600


def _read_amounts(numbers: _NumberColumn, wanted: str, *, is_declared: bool) -> ColumnFigures:
    """Convert amounts to the `wanted` unit, or else to the column's. With neither, each cell keeps its own unit."""
    header = "" if any(each.is_share for each in numbers.by_row.values()) else numbers.column.unit
    if numbers.units and numbers.units != [header] and not is_known(header):
        header = ""  # a remark, as in "Mass (typical)"
    header = header or numbers.common_unit()
    target = wanted or header
    if wanted and header != wanted and not is_declared and (header or not numbers.units):
        action = "is converted to" if header else "has no unit, and is read in"
        numbers.warn(f"{action} {wanted}, as in an earlier table. A limit without a unit is in {wanted} too.")
    values: dict[int, Decimal | str] = {}
    for row, (value, own, _) in numbers.by_row.items():
        unit = own or header
        try:
            factor = per(unit, target or numbers.units[0]) if unit and value else Decimal(1)
        except ValueError as error:
            raise numbers.refusal(row, f"is refused, as {error}") from None
        values[row] = value * factor if target or not unit else f"{value} {unit}"
    return ColumnFigures(values, numbers.stated(header), target)


def _fuzzy_figures(columns: Mapping[_NumberColumn, ColumnFigures]) -> ColumnFigures:
    """Join the columns of a fuzzy figure. A row with only a likely value is crisp; one without it is an interval."""
    by_end = {each.column.end: each for each in columns}
    crisp = "only the likely one" if LIKELY in by_end else "all its columns the same number"
    rows: dict[int, dict[str, Any]] = {}
    for numbers, figures in columns.items():
        for row, value in figures.values.items():
            rows.setdefault(row, {})[numbers.column.end] = value
    for row, ends in sorted(rows.items()):
        if set(ends) != {LIKELY} and (missing := [end for end in (LOW, HIGH) if end not in ends]):
            raise by_end[missing[0]].missing(row, f"Add it or, for a crisp figure, give {crisp}.")
        if len(blank := [end for end in CORE if end not in ends]) == 1:
            raise by_end[blank[0]].missing(row, "Add it or, for a triangle, give both likely columns the same number.")
        if not blank:
            ends[LIKELY] = [ends.pop(end) for end in CORE]
    values = {row: ends if LOW in ends else ends[LIKELY] for row, ends in rows.items()}
    return ColumnFigures(values, listed(dict.fromkeys(each.stated for each in columns.values() if each.stated)))


def _read_costs(numbers: _NumberColumn, units: Units) -> ColumnFigures:
    """Convert costs to the system's currency. If it has none yet, it takes this column's."""
    by = COLUMNS[numbers.key].dimension.period
    in_header, header_factor = _header_unit(numbers, by)
    usual = _usual_currency(numbers, in_header, by)
    if usual and usual.scale > 1 and not units.currency:
        numbers.warn(f"is in {usual}. So are all results, and any cost or budget that is given without a unit.")
    units.currency = units.currency or usual
    values: dict[int, Decimal | str] = {}
    for row, (value, unit, is_share) in numbers.by_row.items():
        if is_share or not (found := money_unit(unit, by)):
            raise numbers.wrong_unit(row)
        money = found[0] or usual
        cell = numbers.cell(row)
        is_unscaled = isinstance(cell, Formatted) and cell.scale == 1 and not cell.scale_varies
        if usual and money and money.scale == 1 and usual.codes & money.codes and is_unscaled:
            money = usual  # a format knows the sign, but not the header's thousands
        try:
            value = units.in_currency(value, money) if money else value
        except ValueError as error:
            raise numbers.refusal(row, f"is refused, as {error}") from None
        values[row] = value * (found[1] if _PER_SOMETHING.search(unit) else header_factor)
    if not usual:
        numbers.common_unit()  # refuses a bare number beside both $ and k$
    return ColumnFigures(values, numbers.stated(numbers.column.unit))


def _header_unit(numbers: _NumberColumn, by: str) -> tuple[Currency | None, Decimal]:
    """Return the header's currency and factor. If its unit is not understood, only a currency sign in it counts."""
    text = numbers.column.unit
    if unit := money_unit(text, by):
        return unit
    if _PER_SOMETHING.search(text) and numbers.key not in numbers.layout.resources:
        numbers.warn(f"is read as that of one unit{' a year' if by else ''}.")
    sign = re.search(CURRENCY, text)
    return currency(sign[0]) if sign else None, Decimal(1)


def _usual_currency(numbers: _NumberColumn, in_header: Currency | None, by: str) -> Currency | None:
    """Return the currency to assume for a cell that names none."""
    unit = money_unit(numbers.units[0], by) if len(numbers.units) == 1 else None
    in_cells = unit[0] if unit else None
    differ = in_header and in_cells and in_header.codes.isdisjoint(in_cells.codes)
    if differ and all(each.unit for each in numbers.by_row.values()):
        numbers.warn(f"is read in {in_cells}, as its cells say.")
        return in_cells
    return in_header or in_cells


def factor_of_fraction(unit: str) -> Decimal | None:
    """Return the factor of a unit such as `x10-3` or `h/year`, or None for any other."""
    if (power := rate_unit(unit)) and not power.base:
        return power.factor
    spans = [time_unit(each) for each in _PER_SOMETHING.split(unit) if each.strip()]
    if len(spans) == 2 and (part := spans[0]) and (whole := spans[1]):
        with suppress(ValueError):
            return part.factor * time_ratio(part.base, whole.base) / whole.factor
    return None


def _read_fractions(numbers: _NumberColumn) -> ColumnFigures:
    header, text = numbers.column.unit, numbers.layout.table.header[numbers.column.position]
    factor = factor_of_fraction(header)
    if factor is None and rate_unit(header) and not time_unit(header):
        fix = f"If it is a failure rate, set {numbers.setting('failure_rate')}."
        raise numbers.layout.refusal_of(numbers.column.position, f"a chance has no unit such as {shown(header)}. {fix}")
    if (
        factor is None
        and numbers.key in FIGURES
        and (re.search(r"[0-9] ?[a-zA-Z]|year", header) or _AT_A_TIME.search(text))
    ):
        numbers.warn("is used as it stands, whatever the mission time.")
    values: dict[int, Decimal | str] = {}
    for row, (value, own, is_share) in numbers.by_row.items():
        unit = "" if is_share else (own or header).casefold()
        if own and unit not in SHARES:
            raise numbers.wrong_unit(row)
        if SHARES.get(unit) == SHARES["%"] and not own and numbers.key in _SELDOM_SMALL and 0 < value <= 1:
            problem = f"is under a header in %, and could mean {value}% or {value.scaleb(2):f}%."
            raise numbers.refusal(row, f"{problem} Write the one that is meant.")
        values[row] = value * factor if factor and not (own or is_share) else value.scaleb(SHARES.get(unit, 0))
    return ColumnFigures(values, numbers.stated(header))


def _read_plain(numbers: _NumberColumn) -> ColumnFigures:
    for row, (_, unit, is_share) in numbers.by_row.items():
        if is_share or (unit and not PIECES.fullmatch(unit)):
            raise numbers.wrong_unit(row)
    return ColumnFigures({row: each.value for row, each in numbers.by_row.items()}, "")


def _read_lengths(numbers: _NumberColumn) -> ColumnFigures:
    header = numbers.column.unit or numbers.common_unit()
    values = {row: f"{each.value} {each.unit or header}".strip() for row, each in numbers.by_row.items()}
    return ColumnFigures(values, numbers.stated(header))


class _Times(NamedTuple):
    by_row: dict[int, TimeUnit]  # each figure as a multiple of its base unit, if it has one
    stated: str


def _read_times(columns: Sequence[_NumberColumn], units: Units) -> dict[_NumberColumn, ColumnFigures]:
    """Read times and rates. A system with no time unit takes that of the failure times, or hours if they differ."""
    read = {each: _in_bases(each) for each in columns}
    for key in {each.key for each in columns if each.column.end}:
        ends = [each for each in columns if each.key == key]
        if len(_bases(read[each] for each in ends)) > 1:
            read |= {each: _in_hours(key, read[each]) for each in ends}
    bases = _bases(times for each, times in read.items() if each.key not in _REPAIR_KEYS)
    if not units.time:
        _warn_of_bare_times([each for each in columns if not read[each].stated and each.by_row])
    if bases and not units.time:
        units.time = bases.pop() if len(bases) == 1 else HOURS
    return {each: _as_figures(each.key, times, units.time or HOURS) for each, times in read.items()}


def _bases(columns: Iterable[_Times]) -> set[str]:
    return {base for each in columns for base, *_ in each.by_row.values() if base}


def _in_hours(key: str, times: _Times) -> _Times:
    """Convert one column of a fuzzy figure to hours, as all its columns need the same unit."""
    power = -1 if kind_of(key) == "rate" else 1
    by_row = {
        row: TimeUnit(HOURS if base else "", value * time_ratio(base or HOURS, HOURS) ** power, by_length)
        for row, (base, value, by_length) in times.by_row.items()
    }
    return times._replace(by_row=by_row)


def _warn_of_bare_times(columns: Sequence[_NumberColumn]) -> None:
    """Warn of times without a unit in a non-standard table, which may well be in years or FIT."""
    for each in columns:
        stands_for_figure = each.column.position == each.layout.known[each.key].position
        if not each.layout.is_standard and each.key not in _REPAIR_KEYS and stands_for_figure:
            each.warn(on_no_unit(each.setting(f"{each.meaning} (<unit>)")))


def _in_bases(numbers: _NumberColumn) -> _Times:
    is_rate = kind_of(numbers.key) == "rate"
    find, examples = (rate_unit, EXAMPLES["rate"]) if is_rate else (time_unit, EXAMPLES["time"])
    header, times = numbers.column.unit or numbers.common_unit(), {}
    for row, (value, own, is_share) in numbers.by_row.items():
        text = own or (header.removeprefix("%") if is_share else header)
        unit = find(text) if text else TimeUnit("")
        if unit is None and not own:
            setting = numbers.setting(f"{numbers.meaning} (<unit>)")
            fix = (
                f"If the figures are those of one whole unit, write {examples}, with any factor, there or in {setting}."
            )
            fix += " If they are per something else too, such as an area, multiply them by it first." if is_rate else ""
            raise numbers.layout.refusal_of(numbers.column.position, f"the unit {shown(header)} is not known. {fix}")
        is_a_time = is_rate and own and numbers.column.units_at is None and not stated_rate_unit(own)
        if unit is None or is_a_time or (is_share and not (unit.base and is_rate)):
            raise numbers.wrong_unit(row, f"Write it in {examples}.")
        times[row] = unit._replace(factor=value * unit.factor)
    return _Times(times, numbers.stated(header))


def _as_figures(key: str, times: _Times, usual: str) -> ColumnFigures:
    """Attach each figure's unit, so that it differs from a bare time. Hours need none in a system that is in hours."""
    bare = ("", HOURS) if usual == HOURS else ("",)
    values: dict[int, Decimal | str] = {}
    for row, (base, value, by_length) in times.by_row.items():
        by = "/km/" if by_length else "/" if kind_of(key) == "rate" else ""
        values[row] = value if base in bare and not by_length else f"{value} {by}{base}"
    return ColumnFigures(values, times.stated)


class FigureReader:
    def __init__(self, layout: Layout, rows: Sequence[Row]) -> None:
        self._layout, self._rows = layout, {row.number: row for row in rows}
        self._known = {
            key: [each._replace(units_at=column.units_at) for each in layout.columns(key)]
            for key, column in layout.known.items()
            if key not in TEXT_KEYS
        }
        columns = chain(*self._known.values(), layout.resources.values())
        self._read = layout.table.number_reader(each.position for each in columns)

    def known(self, units: Units) -> dict[str, ColumnFigures]:
        """Read every known column but capacity, which is an amount. Units that `units` lacks are set from the table."""
        every = [self._numbers(each, key) for key, own in self._known.items() if key != "capacity" for each in own]
        read = _read_times([each for each in every if kind_of(each.key) in ("time", "rate")], units)
        costs = sorted((each for each in every if kind_of(each.key) == "money"), key=lambda each: each.key != "price")
        read |= {each: _read_costs(each, units) for each in costs}
        readers = {"fraction": _read_fractions, "length": _read_lengths}
        read |= {each: readers.get(kind_of(each.key), _read_plain)(each) for each in every if each not in read}
        crisp = {each.key: figures for each, figures in read.items() if not each.column.end}
        fuzzy = {key: {each: read[each] for each in every if each.key == key} for key in self._layout.ends}
        return crisp | {key: _fuzzy_figures(ends) for key, ends in fuzzy.items()}

    def amounts(self, column: Column, wanted: str, *, is_declared: bool) -> ColumnFigures:
        return _read_amounts(self._numbers(column, ""), wanted, is_declared=is_declared)

    def _numbers(self, column: Column, key: str) -> _NumberColumn:
        return _NumberColumn(self._layout, column, key, self._rows, self._read)
