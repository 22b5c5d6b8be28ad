"""The columns that have no known meaning: each gives the units of another, is a resource, or is left out."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from rrap_runner.config.files.cells import Cell, folded, starts_with_number
from rrap_runner.config.parts.keys import FIGURES, IGNORED, MONEY_KEYS, NAME_KEYS, RESOURCE, TEXT_KEYS
from rrap_runner.config.parts.layout import Column, Layout
from rrap_runner.config.parts.titles import Title, is_unit_of
from rrap_runner.config.parts.votes import mentions_redundancy
from rrap_runner.config.values.limits import MAX_RESOURCES
from rrap_runner.config.values.messages import nearest, refusal, shown, too_many
from rrap_runner.config.values.numerals import is_numeral, split_unit
from rrap_runner.config.values.units import amounts
from rrap_runner.model.columns import FIXED

_NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|model|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|code|sku|ref)|(part_|item_)?number)\.?"
)
_MOST_UNITS = 20  # of one column
_OF_UNITS = re.compile(r"(?:(.+?)_)?(units?|uom|unit_of_measure|currency|einheit)")
_OF_THE_SYSTEM = ("discount", "demand", "mission_time", "max_cost", "budget", "alpha", "beta")
_OF_A_LINE = re.compile(r"(.*_)?(total|subtotal|ext(ended)?\.?|line|sum|gesamt\w*)(_.*)?")
_NOT_MODELLED = re.compile(
    r"duty|utili[sz]|coverage|^dc$|^sff$|test_?interval|proof|spare|standby|parallel|series|redundan|parent|connect"
    r"|topology|derat|factor|^(pi|\u03c0)_|mission|operating_(hours|time)|lifetime|fail|\u03bb|lambda|mtb|mtt|reliab"
)


def place_others(layout: Layout, left: Mapping[int, Title], absent: Sequence[str], limited: Collection[str]) -> None:
    """`absent` are the meanings and resources that no column has, and that one of these may misspell."""
    table, wanted, texts = layout.table, set(map(folded, limited)), {}
    for at, title in left.items():
        if not (cells := table.filled(at)) and title.name not in wanted:
            if table.header[at]:
                table.log.leave_out(table.column(at), "is empty")
            continue
        numeric = 2 * sum(map(is_numeral, cells)) > len(cells) or _are_amounts(cells, title.unit)
        if title.name in wanted or (title.name and not _NOTES.fullmatch(title.name)):
            _refuse_if_misspelt(layout, at, title, absent, numeric=numeric)
            if numeric and "quantity" in layout.known and _OF_A_LINE.fullmatch(title.name):
                table.log.leave_out(table.column(at), "a total over the row's units")
                continue
            if numeric or title.name in wanted:
                _add_resource(layout, at, title)
                continue
        texts[at] = title
    for at, title in texts.items():
        if not _gives_units(layout, at, title):
            _leave_out(layout, at, title)


def _are_amounts(cells: Sequence[Cell], in_header: str) -> bool:
    """Numbers with one unit, or with several that convert."""
    split = [split_unit(cell) for cell in set(cells)]
    units = {unit or in_header for _, unit in split}
    if len(units) <= _MOST_UNITS and all(is_numeral(number) and str(number)[0] != "-" for number, _ in split):
        with suppress(ValueError):
            return all(map(amounts.looks_like_unit, units)) and bool(amounts.largest(sorted(units)))
    return False


def _refuse_if_misspelt(layout: Layout, at: int, title: Title, absent: Sequence[str], *, numeric: bool) -> None:
    name, keys = title.name, [key for key in absent if numeric or key in TEXT_KEYS]
    alike = (key for key in keys if sorted(key) == sorted(name))
    if not title.key and (meant := next(alike, None) or nearest(name, keys, cutoff=0.8)):
        problem = f"did you mean {shown(meant)}? If so, rename it, with its unit in brackets."
    elif numeric and name in _OF_THE_SYSTEM:
        problem = f"a table cannot set {name}. Set it in a system file or on the command line."
        problem += " A beta factor is `common_cause`, and a Weibull beta is `shape`." * (name == "beta")
    elif numeric and name in FIXED and all(map(is_numeral, layout.table.filled(at))):
        problem = "a resource cannot have the name of a result. Rename it."
    elif "redundancy" in keys and re.fullmatch("(cold_|warm_)?standby", name):
        problem = "say how spares wait in a column `redundancy`, and how many units there are in `needed` and `count`."
    else:
        return
    raise layout.refusal_of(at, f"{problem} To leave the column out, set {layout.setting(at, IGNORED)}.")


def _add_resource(layout: Layout, at: int, title: Title) -> None:
    table = layout.table
    if title.name in FIXED:
        _leave_out(layout, at, title)
        return
    if title.name in layout.resources:
        raise layout.given_twice(title.name, layout.resources[title.name].position, at)
    layout.resources[title.name] = Column(at, title.unit)
    if len(layout.resources) > MAX_RESOURCES:
        problem = too_many(len(layout.resources), "resource columns", MAX_RESOURCES)
        raise refusal(table.source, "", f"{problem} To leave a column out, put a # before its header.")
    has_meaning = title.key not in (None, *NAME_KEYS, "voting")
    if has_meaning or _NOT_MODELLED.search(title.name):
        fix = f" To read it as {title.key}, set {layout.setting(at, str(title.key))}." * has_meaning
        table.log.warn(
            f"The {table.column(at)} is only summed, as a resource, and changes no reliability or cost.{fix}"
        )


def _gives_units(layout: Layout, at: int, title: Title) -> bool:
    """Of the column that it names, or else of the one to its left. A currency holds for every cost."""
    if not (match := _OF_UNITS.fullmatch(title.name)):
        return False
    table, units = layout.table, set(map(str, layout.table.filled(at)))
    for columns in layout.known, layout.resources:
        for key, column in list(columns.items()):
            header = folded(table.header[column.position])
            beside = header.startswith(match[1]) if match[1] else column.position == at - 1
            if columns is layout.resources or key == "capacity":
                fits = beside and match[2] != "currency" and all(map(amounts.is_known, sorted(units)[:_MOST_UNITS]))
            else:
                fits = (key in MONEY_KEYS if match[2] == "currency" else beside) and (
                    (key in FIGURES and bool(match[1])) or any(is_unit_of(key, unit) for unit in units)
                )
            if fits:
                columns[key] = column._replace(units_at=at)
                table.log.read(table.column(at), f"the units of {table.column(column.position)}")
    return any(column.units_at == at for column in (*layout.known.values(), *layout.resources.values()))


def _leave_out(layout: Layout, at: int, title: Title) -> None:
    table, cells, column = layout.table, layout.table.filled(at), layout.table.column(at)
    is_note, numbers = bool(_NOTES.fullmatch(title.name)), sum(map(starts_with_number, cells))
    table.log.leave_out(
        column, "has no header" if not title.name else "a note or a number for reference" if is_note else "text"
    )
    if remark := next(filter(mentions_redundancy, cells), None):
        table.log.warn(
            f"The {column} is left out, but says {shown(remark)}. "
            "Redundancy is read only from the columns voting, count, needed and redundancy."
        )
    elif not title.name and numbers and at:
        table.log.warn(f"The {column} has numbers but no header, and is left out.")
    elif title.name and not is_note and (2 * numbers >= len(cells) or _NOT_MODELLED.search(title.name)):
        fix = f" To read it as a resource, set {layout.setting(at, RESOURCE)}." * bool(numbers)
        table.log.warn(f"The {column} is left out, as cells such as {shown(_odd(cells))} are not plain amounts.{fix}")


def _odd(cells: Sequence[Cell]) -> Cell:
    return next((cell for cell in cells if not starts_with_number(cell)), None) or max(
        cells, key=lambda each: len(str(each))
    )
