"""Weighs what a header says against the cells of its column, and against the other columns."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from rrap_runner.formats.cells import is_blank
from rrap_runner.model.decisions.stock import MAX_STOCK
from rrap_runner.readers.parts.figures import factor_of_fraction
from rrap_runner.readers.parts.layout import (
    FIGURES,
    PIECES,
    Layout,
)
from rrap_runner.readers.parts.other_columns import UNIT_HEADER, numbers_in
from rrap_runner.schema.fields import COLUMNS, FAILURE_KEYS, FIELD_DATA, YIELDING_COLUMNS
from rrap_runner.schema.headers import (
    Title,
    is_unit_of,
)
from rrap_runner.values.limits import MAX_UNITS
from rrap_runner.values.numerals import is_numeral, split_unit
from rrap_runner.values.time_units import HOURS, is_by_length, rate_unit, time_unit
from rrap_runner.values.units import is_known

COUNTING_KEYS = ("quantity", "needed", "min_count", "max_count")
_LOW_RELIABILITY = 0.5
_BOUND = re.compile(r"(min|max)(?:imum|\.)?")

_SAFETY_KEYS = ("lambda_du", "test_interval", "diagnostic_coverage")
_OF_SAFETY = {  # what these headers mean beside one of those columns
    **dict.fromkeys(("\u03b2", "beta", "\u03b2_factor", "\u03b2du", "beta_du"), "common_cause"),
    **dict.fromkeys(("dc", "dcd", "dc_d"), "diagnostic_coverage"),
    **dict.fromkeys(("t1", "ti", "t_1", "t_i", "t\u2081", "tp", "interval", "\u03c4", "tau"), "test_interval"),
    **dict.fromkeys(("t2", "t_2", "t\u2082"), "overhaul_interval"),
}
_OF_FIELD_DATA = {"hours": HOURS, "hrs": HOURS, "years": "years", "time": ""}  # beside a count of failures


class Evidence:
    def __init__(self, layout: Layout, titles: Mapping[int, Title]) -> None:
        self._layout, self._table, self._titles = layout, layout.table, dict(titles)
        self.keys = {title.key for title in titles.values()}
        self._spelt_out = {title.key for title in titles.values() if len(title.word) != 1}
        self._figures = [at for at, title in titles.items() if title.key in FIGURES]

    def corrected(self, at: int) -> Title:
        """Return a column's title. A length needs a rate by length, a count has no unit, and r may be a repair time."""
        title = self._of_field_data(self._of_safety(self._titles[at]))
        if title.key == "length" and not self._has_rate_by_length:
            return title._replace(key=None)
        if title.key in COUNTING_KEYS and _is_physical(title.unit):  # as in "Max (V)"
            return title._replace(key=None)
        if title.key == "trains" and (bound := _BOUND.fullmatch(title.unit.casefold())):  # as in "Trains (max)"
            return Title(f"{bound[1]}_trains", key=f"{bound[1]}_trains")
        if title.key in YIELDING_COLUMNS and (_is_of_another_kind(title) or self._is_a_vendors(at, title)):
            return title._replace(key=None)
        lacks_mttr = "failure_rate" in self.keys and "mttr" not in self.keys and not self._layout.is_standard
        if lacks_mttr and self._table.header[at] == "r" and max(numbers_in(self._table.filled(at)), default=0) > 1:
            self._layout.warn_of(at, "is read as the repair time in hours, as it stands beside a failure rate.")
            return Title(title.name, HOURS, "mttr")
        return title

    def _is_a_vendors(self, at: int, title: Title) -> bool:
        """Tell whether a lead time or a stock is written as price lists do, as in `8-10 weeks` or `ex stock`."""
        cells = [cell for cell in self._table.filled(at) if not is_blank(cell)]
        if title.key == "lead_time":
            numbers, units = zip((0, title.unit), *map(split_unit, cells), strict=True)
            return not (all(map(is_numeral, numbers[1:])) and all(map(time_unit, filter(None, units))))
        if title.key == "stock":
            return max(numbers_in(cells), default=0) > MAX_STOCK or not all(re.search(r"\d", str(x)) for x in cells)
        return False

    def _of_safety(self, title: Title) -> Title:
        """Give the symbols of IEC 61508 their meanings, in the table of a safety function."""
        words = {each.word for each in self._titles.values()} | {each.name for each in self._titles.values()}
        is_safety = self.keys & set(_SAFETY_KEYS) or words & {"\u03bbd", "lambdad", "dangerousfailurerate"}
        key = _OF_SAFETY.get(title.name) if is_safety and not title.key else None
        return title._replace(name=key, key=key) if key and key not in self.keys else title

    def _of_field_data(self, title: Title) -> Title:
        """Let a count of failures have its meaning only beside a time or demands, and those only beside it."""
        is_counted = any(each.key == "failures" and not each.unit for each in self._titles.values())
        exposures = self.keys & {"operating_time", "demands"}
        if is_counted and not (exposures or title.key) and title.name in _OF_FIELD_DATA:
            return Title("operating_time", title.unit or _OF_FIELD_DATA[title.name], "operating_time")
        has_time = any(each.name in _OF_FIELD_DATA and not each.key for each in self._titles.values())
        if title.key in FIELD_DATA and not (is_counted and (exposures or has_time)):
            return title._replace(key=None)
        return title._replace(name=title.key) if title.key in FIELD_DATA else title

    @cached_property
    def _has_rate_by_length(self) -> bool:
        rates = [at for at, each in self._titles.items() if each.key in ("failure_rate", "rate")]
        rates += [at for at, each in self._titles.items() if UNIT_HEADER.fullmatch(each.name)]
        return any(is_by_length(text) for at in rates for text in {self._titles[at].unit, *self._table.filled(at)})

    def is_only_figure(self, at: int) -> bool:
        return self._figures == [at]

    def speaks_against(self, at: int, title: Title) -> bool:
        """Tell whether a synonym means something else here, as R does if it is a resistance."""
        if len(title.word) != 1 and title.key not in ("needed", "owned"):
            return False
        numbers = numbers_in(self._table.filled(at))
        misfits = [not 0 <= each <= MAX_UNITS or bool(each % 1) for each in numbers]
        if len(title.word) != 1:
            return bool(misfits) and all(misfits)  # as a `Required` reliability
        if title.key in self._spelt_out or title.key in COUNTING_KEYS:
            return title.key in self._spelt_out or any(misfits)
        if title.unit:
            is_odd = not is_unit_of(title.key or "", title.unit)
        elif title.key == "reliability":
            is_odd = any(not 0 < each <= 1 for each in numbers) or max(numbers, default=1) < _LOW_RELIABILITY
        else:
            is_odd = min(numbers, default=0) < 0
        return is_odd and not self._fills_a_gap(at, [other for other in self._figures if other != at], cells=2)

    def completes_standard_figures(self, at: int) -> bool:
        """Tell whether the column has a failure figure for a row that has none under a standard header."""
        return self._fills_a_gap(at, [other for other in self._figures if self._titles[other].is_standard], cells=3)

    def _fills_a_gap(self, at: int, others: Sequence[int], cells: int) -> bool:
        """Look at the rows that fill at least this many `cells`, as those with fewer are no parts."""
        rows = (row for row in self._table.rows if is_numeral(row.cells[at]))
        gaps = (row for row in rows if all(is_blank(row.cells[other]) for other in others))
        return self._titles[at].key in FAILURE_KEYS and any(
            len(row.cells) - row.cells.count("") >= cells for row in gaps
        )


def _is_of_another_kind(title: Title) -> bool:
    """Tell whether the unit rules the meaning out, as in `Existing (kW)`, `Trains (per day)` and `Duty cycle (s)`."""
    if title.key == "duty_cycle":
        return _is_physical(title.unit) and not (is_unit_of(title.key, title.unit) or factor_of_fraction(title.unit))
    dimension = COLUMNS[title.key or ""].dimension
    if (dimension.each or dimension).kind in ("time", "rate", "money", "fraction"):
        return False  # a unit that does not fit is refused by name
    return title.unit == "%" or _is_physical(title.unit) or bool(rate_unit(title.unit))


def _is_physical(unit: str) -> bool:
    is_remark = unit in ("", "min", "max") or PIECES.fullmatch(unit)
    return not is_remark and ("\xb0" in unit or is_known(unit))
