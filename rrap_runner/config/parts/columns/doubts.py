"""Warnings on the columns that are left out or only summed, and may have been meant to do more."""

import re
from collections.abc import Mapping, Sequence

from rrap_runner.config.files.cells import Cell, starts_with_number
from rrap_runner.config.parts.columns.ends import read_end
from rrap_runner.config.parts.columns.keys import NAME_KEYS, RESOURCE
from rrap_runner.config.parts.columns.layout import Layout
from rrap_runner.config.parts.columns.titles import Title
from rrap_runner.config.parts.columns.votes import is_vote, mentions_redundancy
from rrap_runner.config.schema.part import FUZZY_KEYS
from rrap_runner.config.values.messages import listed, shown
from rrap_runner.config.values.units.time import time_unit

NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|model|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|code|sku|ref)|(part_|item_)?number)\.?"
)
_NOT_MODELLED = re.compile(
    r"duty|utili[sz]|coverage|^dc$|^sff$|test_?interval|proof|spare|standby|parallel|series|redundan|parent|connect"
    r"|topology|derat|factor|^(pi|\u03c0)_|mission|operating_(hours|time)|lifetime|fail|\u03bb|lambda|mtb|mtt|reliab"
    r"|weibull|distribution|repair_?time|downtime|delay"
)
_OF_ASSEMBLIES = re.compile(r"(bom_|indenture_)?(level|lvl|indenture)")
_USED = re.compile(r"weight|mass|vol|power|area|space|footprint|size|energy|rack|co2|gewicht|leistung|poids|peso")
_ABSENT = re.compile(r"dn[pfi]|not (fitted|installed|populated|used)|nicht best\w+|deleted|removed", re.IGNORECASE)
_ONLY_SUMMED = "is only summed, as a resource, and changes no reliability or cost"
_OTHER_MEANING = "To give a column another meaning, set system.columns.<header>=<meaning>."


def question_resources(layout: Layout, titles: Mapping[int, Title]) -> None:
    """In a table that was made for something else, a column of numbers is seldom meant as a resource."""
    table, others = layout.table, []
    for at, title in titles.items():
        if title.key not in (None, *NAME_KEYS, "voting"):
            fix = f" To read it as {title.key}, set {layout.setting(at, str(title.key))}."
        elif (end := read_end(table.header[at])) and end.key not in FUZZY_KEYS:
            fix = f" Its figure, {end.key}, cannot be fuzzy."
        elif end:
            fix = f" A fuzzy {end.key} takes both {end.key}_low and {end.key}_high."
        elif not layout.has_own_form and _OF_ASSEMBLIES.fullmatch(title.name):
            fix = " If the row of an assembly sums up those below it, start it with '# '."
        elif _NOT_MODELLED.search(title.name):
            fix = ""
        else:
            is_usual = _USED.search(title.name) and not time_unit(title.unit)
            others += [] if layout.has_own_form or is_usual else [at]
            continue
        table.log.warn(f"The {table.column(at)} {_ONLY_SUMMED}.{fix}")
    if others:
        names = listed((shown(table.header[at]) for at in others), 8)
        counts = [at for at in others if not titles[at].unit and _may_count_units(layout, at)]
        fix = _if_it_counts(layout, counts[0]) if len(counts) == 1 else _OTHER_MEANING
        table.log.warn(f"{'Each of the columns' if len(others) > 1 else 'The column'} {names} {_ONLY_SUMMED}. {fix}")


def leave_out(layout: Layout, at: int, title: Title) -> None:
    """With a warning, if its header or its cells speak of something that could matter."""
    table, cells, column = layout.table, layout.table.filled(at), layout.table.column(at)
    is_note, numbers = bool(NOTES.fullmatch(title.name)), sum(map(starts_with_number, cells))
    table.log.leave_out(
        column, "has no header" if not title.name else "a note or a number for reference" if is_note else "text"
    )
    if remark := next(filter(mentions_redundancy, cells), None):
        table.log.warn(
            f"The {column} is left out, but says {shown(remark)}. "
            "Redundancy is read only from the columns voting, count, needed and redundancy."
        )
    elif remark := next((cell for cell in cells if _ABSENT.fullmatch(str(cell))), None):
        table.log.warn(f"The {column} is left out, but says {shown(remark)}. To leave a row out, delete it.")
    elif title.name.rstrip(".") in ("no", "nr", "number") and _may_count_units(layout, at) and not _is_index(cells):
        table.log.warn(f"The {column} is left out. {_if_it_counts(layout, at)}")
    elif not title.name and numbers and at:
        table.log.warn(f"The {column} has numbers but no header, and is left out.")
    elif title.name and not is_note and (2 * numbers >= len(cells) or _NOT_MODELLED.search(title.name)):
        words, meaning = ("votes", "voting") if any(map(is_vote, cells)) else ("a resource", RESOURCE)
        fix = f" To read it as {words}, set {layout.setting(at, meaning)}." * bool(numbers)
        table.log.warn(f"The {column} is left out, as cells such as {shown(_odd(cells))} are not plain amounts.{fix}")


def _is_index(cells: Sequence[Cell]) -> bool:
    """Items go by 1, 2, 3 or by 10, 20, 30."""
    numbers = [float(cell) for cell in cells]
    return numbers == sorted(set(numbers)) and not 1 < numbers[0] < 10


def _odd(cells: Sequence[Cell]) -> Cell:
    return next((cell for cell in cells if not starts_with_number(cell)), None) or max(
        cells, key=lambda each: len(str(each))
    )


def _may_count_units(layout: Layout, at: int) -> bool:
    is_free = layout.known.keys().isdisjoint(("quantity", "count", "max_count", "voting"))
    return is_free and all(re.fullmatch(r"[0-9]{1,3}(\.0)?", str(cell)) for cell in layout.table.filled(at))


def _if_it_counts(layout: Layout, at: int) -> str:
    return f"If {shown(layout.table.header[at])} counts the units of a row, set {layout.setting(at, 'quantity')}."
