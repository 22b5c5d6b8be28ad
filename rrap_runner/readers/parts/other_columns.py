"""Handles the columns that have no known meaning: each gives units, becomes a resource, or is left out."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from rrap_runner.formats.cells import Cell, folded, mostly, starts_with_number
from rrap_runner.formats.table import InputTable
from rrap_runner.model.columns import FIXED
from rrap_runner.readers.parts import keys
from rrap_runner.readers.parts.counts import is_vote, mentions_redundancy
from rrap_runner.readers.parts.layout import PIECES, Column, Layout, Title, is_unit_of, read_end
from rrap_runner.schema.part import FUZZY_KEYS
from rrap_runner.text import listed, shown
from rrap_runner.values.limits import MAX_RESOURCES
from rrap_runner.values.messages import nearest, refusal, refusing, too_many
from rrap_runner.values.numerals import is_numeral, split_unit
from rrap_runner.values.scalars import read_name
from rrap_runner.values.time_units import rate_unit, time_unit
from rrap_runner.values.units import is_known, largest, looks_like_unit

_MAX_DISTINCT_UNITS = 20  # different units in one column
_UNIT_HEADER = re.compile(r"(?:(.+?)_)?(units?|uom|unit_of_measure|currency|einheit)")

_NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|model|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|code|sku|ref)|(part_|item_)?number)\.?"
)
_NOT_MODELLED = re.compile(
    r"duty|utili[sz]|coverage|^dc$|^sff$|test_?interval|proof|spare|standby|parallel|series|redundan|parent|connect"
    r"|topology|derat|factor|^(pi|\u03c0)_|mission|operating_(hours|time)|lifetime|fail|\u03bb|lambda|mtb|mtt|reliab"
    r"|weibull|distribution|repair_?time|downtime|delay"
)
_ASSEMBLY_LEVEL = re.compile(r"(bom_|indenture_)?(level|lvl|indenture)")
_RESOURCE = re.compile(r"weight|mass|vol|power|area|space|footprint|size|energy|rack|co2|gewicht|leistung|poids|peso")
_ABSENT = re.compile(r"dn[pfi]|not (fitted|installed|populated|used)|nicht best\w+|deleted|removed", re.IGNORECASE)
_ONLY_SUMMED = "is only summed, as a resource, and changes no reliability or cost"
_OTHER_MEANING = "To give a column another meaning, set system.columns.<header>=<meaning>."

_SYSTEM_KEYS = ("discount", "demand", "mission_time", "max_cost", "budget", "alpha", "beta")
_LINE_TOTAL = re.compile(r"(.*_)?(total|subtotal|ext(ended)?\.?|line|sum|gesamt\w*)(_.*)?")


def holds_times(table: InputTable, at: int) -> bool:
    """Return whether the column holds units of time or rate. Single letters, but for h, are more likely names."""
    units = set(map(str, table.filled(at)))
    return bool(units) and all(map(rate_unit, units)) and (units == {"h"} or any(len(each) > 1 for each in units))


def _attach_units(layout: Layout, at: int, title: Title) -> bool:
    """Attach a column of units to the columns that it names or fits, and return whether there were any."""
    if not (match := _UNIT_HEADER.fullmatch(title.name)):
        return False
    table, units = layout.table, sorted(set(map(str, layout.table.filled(at))))[:_MAX_DISTINCT_UNITS]
    numeric = {key: each for key, each in layout.known.items() if key not in keys.TEXT_KEYS}
    if match[2] == "currency":
        targets = [each for key, each in numeric.items() if key in keys.MONEY_KEYS and _fits(key, units)]
    else:
        named = {key: each for key, each in numeric.items() if _is_named(layout, each, at, match[1])}
        targets = [] if match[1] not in (None, "time") else _bare_times(numeric, at, units)
        targets = targets or [
            each for key, each in named.items() if _fits(key, units) or (key in keys.FIGURES and match[1])
        ]
        amounts_named = [each for each in layout.resources.values() if _is_named(layout, each, at, match[1])]
        targets = targets or [each for each in amounts_named if _fits("capacity", units)]
        is_of_figure = named.keys() & set(keys.FIGURES) and not all(map(PIECES.fullmatch, units))
        if not targets and (holds_times(table, at) or is_of_figure):
            table.log.warn(
                f"The {table.column(at)} is left out, as {listed(map(shown, units), 3)} fits no figure. "
                "If it is the unit of one, give a known unit in that one's header."
            )
        if len(targets) > 1:
            names = " and ".join(shown(table.header[each.position]) for each in targets)
            table.log.warn(f"The {table.column(at)} is read as the units of both {names}.")
    for columns in layout.known, layout.resources:
        columns |= {key: each._replace(units_at=at) for key, each in columns.items() if each in targets}
    for each in targets:
        table.log.read(table.column(at), f"the units of {table.column(each.position)}")
    return bool(targets)


def _is_named(layout: Layout, column: Column, at: int, name: str | None) -> bool:
    """Return whether the column of units at `at` refers to `column`: by name, or else as its left neighbour."""
    return folded(layout.table.header[column.position]).startswith(name) if name else column.position == at - 1


def _fits(key: str, units: list[str]) -> bool:
    if key == "capacity":  # or any other amount. To Pint, pcs are parsecs.
        return not any(map(PIECES.fullmatch, units)) and all(map(is_known, units))
    return any(is_unit_of(key, unit) for unit in units)


def _bare_times(columns: dict[str, Column], at: int, units: list[str]) -> list[Column]:
    """Return the times and rates without a unit that these units fit: those to the left, or else to the right."""
    timed = (*keys.TIME_KEYS, *keys.RATE_KEYS)
    bare = [each for key, each in columns.items() if key in timed and not each.unit and each.units_at is None]
    fitting = [each for key, each in columns.items() if each in bare and _fits(key, units)]
    if all(len(unit) == 1 and unit != "h" for unit in units):  # as `Unit` A or D
        return [each for each in fitting if each.position == at - 1]
    return [each for each in fitting if each.position < at] or fitting


def _warn_of_doubtful_resources(layout: Layout, titles: Mapping[int, Title]) -> None:
    """Warn of columns that are summed as resources, but were probably meant as something else."""
    table, others = layout.table, []
    for at, title in titles.items():
        if title.key not in (None, *keys.NAME_KEYS, "voting"):
            fix = f" To read it as {title.key}, set {layout.setting(at, str(title.key))}."
        elif (end := read_end(table.header[at])) and end.key not in FUZZY_KEYS:
            fix = f" Its figure, {end.key}, cannot be fuzzy."
        elif end:
            fix = f" A fuzzy {end.key} takes both {end.key}_low and {end.key}_high."
        elif not layout.is_standard and _ASSEMBLY_LEVEL.fullmatch(title.name):
            fix = " If the row of an assembly sums up those below it, start it with '# '."
        elif _NOT_MODELLED.search(title.name):
            fix = ""
        else:
            is_usual = _RESOURCE.search(title.name) and not time_unit(title.unit)
            if not (layout.is_standard or is_usual):
                others.append(at)
            continue
        table.log.warn(f"The {table.column(at)} {_ONLY_SUMMED}.{fix}")
    if others:
        names = listed((shown(table.header[at]) for at in others), 8)
        counts = [at for at in others if not titles[at].unit and _may_count_units(layout, at)]
        fix = _if_it_counts(layout, counts[0]) if len(counts) == 1 else _OTHER_MEANING
        table.log.warn(f"{'Each of the columns' if len(others) > 1 else 'The column'} {names} {_ONLY_SUMMED}. {fix}")


def _leave_out(layout: Layout, at: int, title: Title) -> None:
    """Log a column as left out, and warn if its header or its cells mention something that could matter."""
    table, cells, column = layout.table, layout.table.filled(at), layout.table.column(at)
    is_note, numbers = bool(_NOTES.fullmatch(title.name)), sum(map(starts_with_number, cells))
    why = "has no header" if not title.name else "a note or a number for reference" if is_note else "text"
    table.log.leave_out(column, why)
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
        words, meaning = ("votes", "voting") if any(map(is_vote, cells)) else ("a resource", keys.RESOURCE)
        fix = f" To read it as {words}, set {layout.setting(at, meaning)}." if numbers else ""
        odd = next((cell for cell in cells if not starts_with_number(cell)), None)
        odd = odd or max(cells, key=lambda cell: len(str(cell)))
        table.log.warn(f"The {column} is left out, as cells such as {shown(odd)} are not plain amounts.{fix}")


def _is_index(cells: Sequence[Cell]) -> bool:
    """Return whether the cells look like item numbers, such as 1, 2, 3 or 10, 20, 30."""
    numbers = [float(cell) for cell in cells]
    return numbers == sorted(set(numbers)) and not 1 < numbers[0] < 10


def _may_count_units(layout: Layout, at: int) -> bool:
    is_free = layout.known.keys().isdisjoint(("quantity", "count", "max_count", "voting"))
    return is_free and all(re.fullmatch(r"[0-9]{1,3}(\.0)?", str(cell)) for cell in layout.table.filled(at))


def _if_it_counts(layout: Layout, at: int) -> str:
    return f"If {shown(layout.table.header[at])} counts the units of a row, set {layout.setting(at, 'quantity')}."


def place_others(layout: Layout, left: Mapping[int, Title], absent: Sequence[str], limited: Collection[str]) -> None:
    """Place the `left` columns. `absent` has the meanings and resources that no column has, to catch misspellings."""
    table, wanted, texts, summed = layout.table, set(map(folded, limited)), {}, {}
    for at, title in left.items():
        if not (cells := table.filled(at)) and title.name not in wanted:
            if table.header[at]:
                table.log.leave_out(table.column(at), "is empty")
            continue
        numeric = mostly(is_numeral, cells) or _are_amounts(cells, title.unit)
        may_give_units = _UNIT_HEADER.fullmatch(title.name) and not mostly(is_numeral, cells)
        is_text = not title.name or _NOTES.fullmatch(title.name) or may_give_units
        if is_text and title.name not in wanted:
            texts[at] = title
        elif numeric and "quantity" in layout.known and _LINE_TOTAL.fullmatch(title.name):
            _leave_out_total(layout, at, title)
        else:
            _refuse_if_misspelt(layout, at, title, absent, numeric=numeric)
            if (numeric or title.name in wanted) and title.name not in FIXED:
                _add_resource(layout, at, title)
                if title.name not in wanted:
                    summed[at] = title
            else:
                texts[at] = title
    _warn_of_doubtful_resources(layout, summed)
    for at, title in texts.items():
        if not _attach_units(layout, at, title):
            _leave_out(layout, at, title)


def _are_amounts(cells: Sequence[Cell], in_header: str) -> bool:
    """Return whether the cells are non-negative numbers whose units convert to each other."""
    split = [split_unit(cell) for cell in set(cells)]
    units = {unit or in_header for _, unit in split}
    if len(units) <= _MAX_DISTINCT_UNITS and all(is_numeral(number) and str(number)[0] != "-" for number, _ in split):
        with suppress(ValueError):
            return all(map(looks_like_unit, units)) and bool(largest(sorted(units)))
    return False


def _refuse_if_misspelt(layout: Layout, at: int, title: Title, absent: Sequence[str], *, numeric: bool) -> None:
    name, candidates = title.name, [key for key in absent if numeric or key in keys.TEXT_KEYS]
    cutoff = 0.8 if layout.is_standard else 0.86  # other tables have many words of their own, and get a warning
    alike = (key for key in candidates if sorted(key) == sorted(name))
    if not title.key and (meant := next(alike, None) or nearest(name, candidates, cutoff)):
        problem = f"did you mean {shown(meant)}? If so, rename it, with its unit in brackets."
    elif numeric and name in _SYSTEM_KEYS:
        problem = f"a table cannot set {name}. Set it in a system file or on the command line."
        if name == "beta":
            problem += " A beta factor is `common_cause`, and a Weibull beta is `shape`."
    elif numeric and name in FIXED and all(map(is_numeral, layout.table.filled(at))):
        problem = "a resource cannot have the name of a result. Rename it."
    elif "redundancy" in candidates and re.fullmatch("(cold_|warm_)?standby", name):
        problem = "say how spares wait in a column `redundancy`, and how many units there are in `needed` and `count`."
    else:
        return
    raise layout.refusal_of(at, f"{problem} To leave the column out, set {layout.setting(at, keys.IGNORED)}.")


def _add_resource(layout: Layout, at: int, title: Title) -> None:
    with refusing(layout.table.source, layout.table.column(at)):
        read_name(title.name)
    if title.name in layout.resources:
        raise layout.given_twice(title.name, layout.resources[title.name].position, at)
    layout.resources[title.name] = Column(at, title.unit)
    if len(layout.resources) > MAX_RESOURCES:
        problem = too_many(len(layout.resources), "resource columns", MAX_RESOURCES)
        raise refusal(layout.table.source, "", f"{problem} To leave a column out, put a # before its header.")


def _leave_out_total(layout: Layout, at: int, title: Title) -> None:
    if layout.known.keys().isdisjoint(keys.FIGURES) and re.search("fail|fit|fpmh|\u03bb|lambda", title.name):
        named = re.search("fit|fpmh", title.name)
        meaning = f"failure_rate ({named[0].upper()})" if named and not title.unit else "failure_rate"
        settings = layout.setting(at, meaning), layout.setting(layout.known["quantity"].position, keys.IGNORED)
        fix = f"Add that of one unit or, if they all have to work, set {' and '.join(settings)}."
        raise layout.refusal_of(at, f"this is the rate of all the row's units together. {fix}")
    layout.table.log.leave_out(layout.table.column(at), "a total over the row's units")
