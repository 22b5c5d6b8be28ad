"""A column of what units use or deliver."""

from decimal import Decimal

from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.values.units import amounts


def read_amounts(numbers: Numbers, wanted: str, *, is_declared: bool) -> Figures:
    """In the unit that is `wanted`, or else in the column's. Where it has none, cells that differ keep theirs."""
    header = "" if any(each.is_share for each in numbers.by_row.values()) else numbers.column.unit
    if numbers.units and numbers.units != [header] and not amounts.is_known(header):
        header = ""  # a remark, as in "Mass (typical)"
    header = header or numbers.common_unit()
    target = wanted or header
    if wanted and header != wanted and not is_declared and (header or not numbers.units):
        fate = "is converted to" if header else "has no unit, and is read in"
        numbers.warn(f"{fate} {wanted}, as in an earlier table. A limit without a unit is in {wanted} too.")
    values: dict[int, Decimal | str] = {}
    for row, (value, own, _) in numbers.by_row.items():
        unit = own or header
        try:
            factor = amounts.per(unit, target or numbers.units[0]) if unit and value else Decimal(1)
        except ValueError as error:
            raise numbers.refusal(row, f"is refused, as {error}") from None
        values[row] = value * factor if target or not unit else f"{value} {unit}"
    return Figures(values, numbers.stated(header), target)
