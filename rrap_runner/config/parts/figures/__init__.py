"""The numbers of a parts table, each in the unit of its cell, or else in that of its column."""

from collections.abc import Sequence
from itertools import chain

from rrap_runner.config.files.cells import Row
from rrap_runner.config.parts.columns import keys
from rrap_runner.config.parts.columns.layout import Column, Layout
from rrap_runner.config.parts.figures.amounts import read_amounts
from rrap_runner.config.parts.figures.fuzzy import joined
from rrap_runner.config.parts.figures.money import read_costs
from rrap_runner.config.parts.figures.numbers import Figures, Numbers
from rrap_runner.config.parts.figures.plain import read_fractions, read_plain
from rrap_runner.config.parts.figures.times import read_times
from rrap_runner.config.values.quantities import Units


class FigureReader:
    def __init__(self, layout: Layout, rows: Sequence[Row]) -> None:
        self._layout, self._rows = layout, {row.number: row for row in rows}
        self._known = {
            key: [each._replace(units_at=column.units_at) for each in layout.columns(key)]
            for key, column in layout.known.items()
            if key not in keys.TEXT_KEYS
        }
        columns = chain(*self._known.values(), layout.resources.values())
        self._read = layout.table.number_reader(each.position for each in columns)

    def known(self, units: Units) -> dict[str, Figures]:
        """All but capacities, which are amounts. A unit that `units` does not have yet is taken from the table."""
        every = [self._numbers(each, key) for key, own in self._known.items() if key != "capacity" for each in own]
        read = read_times([each for each in every if each.key in keys.TIME_KEYS + keys.RATE_KEYS], units)
        read |= {each: read_costs(each, units) for key in keys.MONEY_KEYS for each in every if each.key == key}
        read |= {each: read_fractions(each) for each in every if each.key in keys.FRACTION_KEYS}
        read |= {each: read_plain(each) for each in every if each not in read}
        crisp = {each.key: figures for each, figures in read.items() if not each.column.end}
        return crisp | {
            key: joined({each: read[each] for each in every if each.key == key}) for key in self._layout.ends
        }

    def amounts(self, column: Column, wanted: str, *, is_declared: bool) -> Figures:
        return read_amounts(self._numbers(column, ""), wanted, is_declared=is_declared)

    def _numbers(self, column: Column, key: str) -> Numbers:
        return Numbers(self._layout, column, key, self._rows, self._read)
