"""The value of an Open-PSA expression, and how its unit passes through formulas."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rrap_runner.formats.open_psa.functions import OPERATORS, PRODUCTS, RATE, TIME, UNIT_KEEPING
from rrap_runner.model.subsystem import HOURS_PER_YEAR


class Unit(NamedTuple):
    kind: str
    base: str
    in_hours: float


UNITS = {
    "hours": Unit(TIME, "hours", 1),
    "hours-1": Unit(RATE, "hours", 1),
    "years": Unit(TIME, "years", HOURS_PER_YEAR),
    "years-1": Unit(RATE, "years", 1 / HOURS_PER_YEAR),
    "fit": Unit(RATE, "fit", 1e-9),
}
# The ranges of the factors by which formulas convert a unit: hours in a year, days in a year, and a billion.
_CONVERSIONS = ((8700, 8800, "years"), (364, 367, "years"), (0.999e9, 1.001e9, "fit"))


class Life(NamedTuple):
    """A constant rate or, if it has a shape, a Weibull law. Its times are in hours."""

    rate: float = 0.0
    shape: float = 0.0
    scale: float = 0.0


class Quantity(NamedTuple):
    number: float  # with times in hours, and rates per hour
    written: float  # with no unit converted
    unit: str = ""  # one of UNITS, if it is known to be a time or a rate
    bases: frozenset[str] = frozenset()  # of the units that went into it
    by_hand: frozenset[str] = frozenset()  # the bases that a factor in its formula seems to convert
    is_timed: bool = False  # it depends on the mission time
    is_multiple: bool = False  # of the mission time
    life: Life | None = None  # the lifetime distribution whose unreliability this is
    law: tuple[str, tuple[float, ...]] | None = None  # that gives it: a name, and all arguments but the time

    def stated_in(self, unit: str) -> "Quantity":
        """Return the quantity of a parameter that has this value, and states the unit."""
        _, base, in_hours = UNITS[unit]
        # A formula that takes in other units, and leaves their conversion to us, is in hours already.
        in_unit = self.by_hand or self.bases <= {base} or (not self.unit and math.isclose(self.number, self.written))
        number = self.written * in_hours if in_unit else self.number
        written = self.written if in_unit else number / in_hours
        return Quantity(number, written, unit, frozenset([base]), frozenset(), self.is_timed, self.is_multiple)


def combined(tag: str, values: Sequence[Quantity]) -> Quantity:
    """Apply one of the operators."""
    number = float(OPERATORS[tag](*(value.number for value in values)))
    timed = [value for value in values if value.is_timed]
    if tag not in UNIT_KEEPING and tag not in PRODUCTS:
        return Quantity(number, number, is_timed=bool(timed))
    written = OPERATORS[tag](*(value.written for value in values))
    bases = frozenset[str]().union(*(value.bases for value in values))
    by_hand = frozenset[str]().union(*(value.by_hand for value in values))
    with_units = [value for value in values if value.bases]
    unit = with_units[0].unit if with_units else ""
    if tag in UNIT_KEEPING:
        return Quantity(number, written, unit, bases, by_hand, bool(timed))
    factors = [max(value.number, 1 / value.number) for value in values if bases and value.number and not value.bases]
    by_hand |= {base for low, high, base in _CONVERSIONS for factor in factors if low < factor < high}
    # A share of a rate is still a rate, but a factor above 1 may be a time.
    is_share = len(with_units) == 1 and tag == "mul" and number <= with_units[0].number
    unit = unit if is_share and unit and UNITS[unit].kind == RATE else ""
    is_multiple = len(timed) == 1 and timed[0].is_multiple and (tag == "mul" or values[0].is_timed)
    return Quantity(number, written, unit, bases, by_hand, bool(timed), is_multiple)
