"""A column of prices, or of later costs."""

import re
from decimal import Decimal

from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.values.quantities import Units, money_unit
from rrap_runner.config.values.units.money import CURRENCY, Currency, currency

_PER_SOMETHING = re.compile(r"/|\bper\b", re.IGNORECASE)


def read_costs(numbers: Numbers, units: Units) -> Figures:
    """In the system's currency, which the first column that names one settles."""
    by = "years" if numbers.key == "running_cost" else ""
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
        if usual and money and money.scale == 1 and usual.codes & money.codes and numbers.is_formatted(row):
            money = usual  # a format knows the sign, but not the header's thousands
        try:
            value = units.in_currency(value, money) if money else value
        except ValueError as error:
            raise numbers.refusal(row, f"is refused, as {error}") from None
        values[row] = value * (found[1] if _PER_SOMETHING.search(unit) else header_factor)
    if not usual:
        numbers.common_unit()  # refuses a bare number beside both $ and k$
    return Figures(values, numbers.stated(numbers.column.unit))


def _header_unit(numbers: Numbers, by: str) -> tuple[Currency | None, Decimal]:
    """Of a unit that is not understood, only the currency counts."""
    text = numbers.column.unit
    if unit := money_unit(text, by):
        return unit
    if _PER_SOMETHING.search(text) and numbers.key not in numbers.layout.resources:
        numbers.warn(f"is read as that of one unit{by and ' a year'}.")
    sign = re.search(CURRENCY, text)
    return currency(sign[0]) if sign else None, Decimal(1)


def _usual_currency(numbers: Numbers, in_header: Currency | None, by: str) -> Currency | None:
    """That of a cell which names none."""
    unit = money_unit(numbers.units[0], by) if len(numbers.units) == 1 else None
    in_cells = unit[0] if unit else None
    differ = in_header and in_cells and in_header.codes.isdisjoint(in_cells.codes)
    if differ and all(each.unit for each in numbers.by_row.values()):
        numbers.warn(f"is read in {in_cells}, as its cells say.")
        return in_cells
    return in_header or in_cells
