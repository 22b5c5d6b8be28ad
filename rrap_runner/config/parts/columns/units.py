"""A column that gives, row by row, the units of others."""

import re

from rrap_runner.config.files.cells import folded
from rrap_runner.config.files.table import Table
from rrap_runner.config.parts.columns.keys import FIGURES, MONEY_KEYS, RATE_KEYS, TEXT_KEYS, TIME_KEYS
from rrap_runner.config.parts.columns.layout import Column, Layout
from rrap_runner.config.parts.columns.titles import PIECES, Title, is_unit_of
from rrap_runner.config.values.messages import listed, shown
from rrap_runner.config.values.numerals import is_numeral
from rrap_runner.config.values.units import amounts
from rrap_runner.config.values.units.time import rate_unit

MOST_UNITS = 20  # of one column
_OF_UNITS = re.compile(r"(?:(.+?)_)?(units?|uom|unit_of_measure|currency|einheit)")


def may_give_units(table: Table, at: int, title: Title) -> bool:
    cells = table.filled(at)
    return bool(_OF_UNITS.fullmatch(title.name)) and 2 * sum(map(is_numeral, cells)) <= len(cells)


def holds_times(table: Table, at: int) -> bool:
    """Units of time or of rates, that is. A letter is likelier to name something."""
    units = set(map(str, table.filled(at)))
    return bool(units) and all(map(rate_unit, units)) and (units == {"h"} or any(len(each) > 1 for each in units))


def gives_units(layout: Layout, at: int, title: Title) -> bool:
    """To the column that it names, or else to those that they fit. A currency holds for every cost."""
    if not (match := _OF_UNITS.fullmatch(title.name)):
        return False
    table, units = layout.table, sorted(set(map(str, layout.table.filled(at))))[:MOST_UNITS]
    numeric = {key: each for key, each in layout.known.items() if key not in TEXT_KEYS}
    if match[2] == "currency":
        takers = [each for key, each in numeric.items() if key in MONEY_KEYS and _fits(key, units)]
    else:
        named = {key: each for key, each in numeric.items() if _is_named(layout, each, at, match[1])}
        takers = [] if match[1] not in (None, "time") else _bare_times(numeric, at, units)
        takers = takers or [each for key, each in named.items() if _fits(key, units) or (key in FIGURES and match[1])]
        amounts_named = [each for each in layout.resources.values() if _is_named(layout, each, at, match[1])]
        takers = takers or [each for each in amounts_named if _fits("capacity", units)]
        if not takers and (holds_times(table, at) or (named.keys() & set(FIGURES) and not _are_pieces(units))):
            table.log.warn(
                f"The {table.column(at)} is left out, as {listed(map(shown, units), 3)} fits no figure. "
                "If it is the unit of one, give a known unit in that one's header."
            )
        if len(takers) > 1:
            names = " and ".join(shown(table.header[each.position]) for each in takers)
            table.log.warn(f"The {table.column(at)} is read as the units of both {names}.")
    for columns in layout.known, layout.resources:
        columns |= {key: each._replace(units_at=at) for key, each in columns.items() if each in takers}
    for each in takers:
        table.log.read(table.column(at), f"the units of {table.column(each.position)}")
    return bool(takers)


def _is_named(layout: Layout, column: Column, at: int, name: str | None) -> bool:
    """Without a name, it is the one to the left."""
    return folded(layout.table.header[column.position]).startswith(name) if name else column.position == at - 1


def _fits(key: str, units: list[str]) -> bool:
    if key == "capacity":  # or any other amount. To Pint, pcs are parsecs.
        return not any(map(PIECES.fullmatch, units)) and all(map(amounts.is_known, units))
    return any(is_unit_of(key, unit) for unit in units)


def _are_pieces(units: list[str]) -> bool:
    return all(map(PIECES.fullmatch, units))


def _bare_times(columns: dict[str, Column], at: int, units: list[str]) -> list[Column]:
    """The times and rates that have no unit yet: those to the left, or else those to the right."""
    timed = (*TIME_KEYS, *RATE_KEYS)
    bare = [each for key, each in columns.items() if key in timed and not each.unit and each.units_at is None]
    fitting = [each for key, each in columns.items() if each in bare and _fits(key, units)]
    if all(len(unit) == 1 and unit != "h" for unit in units):  # as `Unit` A or D
        return [each for each in fitting if each.position == at - 1]
    return [each for each in fitting if each.position < at] or fitting
