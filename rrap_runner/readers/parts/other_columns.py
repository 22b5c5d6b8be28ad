"""Handles the columns that have no known meaning: each gives units, becomes a resource, or is left out."""

import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from rrap_runner.formats.cells import Cell, is_blank, mostly, starts_with_number
from rrap_runner.formats.table import InputTable
from rrap_runner.model.columns import FIXED
from rrap_runner.readers.parts.layout import FIGURES, NAME_KEYS, PIECES, TEXT_KEYS, Column, Layout, kind_of
from rrap_runner.readers.parts.tags import add_tag
from rrap_runner.readers.parts.votes import is_vote, mentions_redundancy
from rrap_runner.schema.fields import COLUMNS, FUZZY_KEYS, YIELDING_COLUMNS
from rrap_runner.schema.headers import IGNORED, Title, is_unit_of, read_end
from rrap_runner.text import folded, listed, shown
from rrap_runner.values.limits import MAX_NUMBER, MAX_RESOURCES
from rrap_runner.values.messages import nearest, refusal, refusing, too_many
from rrap_runner.values.numerals import is_numeral, read_numeral, split_unit
from rrap_runner.values.relevance import could_matter, says_out_of_use, states_a_figure
from rrap_runner.values.scalars import read_name
from rrap_runner.values.time_units import rate_unit, time_unit
from rrap_runner.values.units import is_known, largest, looks_like_unit, seem_alike

_MAX_DISTINCT_UNITS = 20  # different units in one column
UNIT_HEADER = re.compile(r"(?:(.+?)_)?(units?|uom|unit_of_measure|currency|einheit)")

_NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|model|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|code|sku|ref)|(part_|item_)?number)\.?"
)
_REMARKS = re.compile(r"(notes?|comments?|remarks?|description|unnamed.*)\.?")  # no rule compares these
_ASSEMBLY_LEVEL = re.compile(r"(bom_|indenture_)?(level|lvl|indenture)")
_RESOURCE = re.compile(r"weight|mass|vol|power|area|space|footprint|size|energy|rack|co2|gewicht|leistung|poids|peso")
# A column that mixes one of these units with another is left out and not refused, so that released tables still run.
_LEFT_OUT = re.compile(r"\b(tons?|gal(lons?)?|mt|deg[CF]|[CF]|dBm?)\b|va\b", re.IGNORECASE)
_OF_MAINTENANCE = {
    "lead_time": re.compile(r"lead.?time|delivery", re.IGNORECASE),
    "test_interval": re.compile(
        r"proof.?test|(tests?|testing|inspections?).?(interval|period|frequ|per\b)", re.IGNORECASE
    ),
}
_ONLY_SUMMED = "is only summed, as a resource, and changes no reliability or cost"
_OTHER_MEANING = "To give a column another meaning, set system.columns.<header>=<meaning>, or =ignore."

_SYSTEM_KEYS = ("discount", "demand", "mission_time", "max_cost", "budget", "alpha", "beta")
_LINE_TOTAL = re.compile(r"(.*_)?(total|subtotal|ext(ended)?\.?|line|sum|gesamt\w*)(_.*)?")


def holds_times(table: InputTable, at: int) -> bool:
    """Return whether the column holds units of time or rate. Single letters, but for h, are more likely names."""
    units = set(map(str, table.filled(at)))
    return bool(units) and all(map(rate_unit, units)) and (units == {"h"} or any(len(each) > 1 for each in units))


def _attach_units(layout: Layout, at: int, title: Title) -> bool:
    """Attach a column of units to the columns that it names or fits, and return whether there were any."""
    if not (match := UNIT_HEADER.fullmatch(title.name)):
        return False
    table, units = layout.table, sorted(set(map(str, layout.table.filled(at))))[:_MAX_DISTINCT_UNITS]
    numeric = {key: each for key, each in layout.known.items() if key not in TEXT_KEYS}
    if match[2] == "currency":
        targets = [each for key, each in numeric.items() if kind_of(key) == "money" and _fits(key, units)]
    else:
        named = {key: each for key, each in numeric.items() if _is_named(layout, each, at, match[1])}
        targets = [] if match[1] not in (None, "time") else _bare_times(numeric, at, units)
        targets = targets or [each for key, each in named.items() if _fits(key, units) or (key in FIGURES and match[1])]
        amounts_named = [each for each in layout.resources.values() if _is_named(layout, each, at, match[1])]
        targets = targets or [each for each in amounts_named if _fits("capacity", units)]
        is_of_figure = named.keys() & set(FIGURES) and not all(map(PIECES.fullmatch, units))
        if not targets and (holds_times(table, at) or is_of_figure):
            fix = "If it is the unit of one, give a known unit in that one's header."
            layout.warn_of(at, f"is left out, as {listed(map(shown, units), 3)} fits no figure. {fix}")
        if len(targets) > 1:
            names = " and ".join(shown(table.header[each.position]) for each in targets)
            layout.warn_of(at, f"is read as the units of both {names}.")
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
    timed = [each for key, each in columns.items() if kind_of(key) in ("time", "rate")]
    bare = [each for each in timed if not each.unit and each.units_at is None]
    fitting = [each for key, each in columns.items() if each in bare and _fits(key, units)]
    if all(len(unit) == 1 and unit != "h" for unit in units):  # as `Unit` A or D
        return [each for each in fitting if each.position == at - 1]
    return [each for each in fitting if each.position < at] or fitting


def _warn_of_doubtful_resources(layout: Layout, titles: Mapping[int, Title]) -> None:
    """Warn of columns that are summed as resources, but were probably meant as something else."""
    table, others = layout.table, []
    for at, title in titles.items():
        if (key := title.key or _resembled(layout, title)) and key not in (*NAME_KEYS, "voting"):
            fix = f" If it is the {COLUMNS[key].in_words}, set {layout.setting(at, key)}."
            if key in YIELDING_COLUMNS and (other := COLUMNS[key].beside) and other not in layout.known:
                fix = f" To be read as the {COLUMNS[key].in_words}, it takes a column `{other}` too."
                fix += " It then counts under system.measure=availability." if other == "mttr" else ""
        elif (end := read_end(table.header[at])) and end.key not in FUZZY_KEYS:
            fix = f" Its figure, {end.key}, cannot be fuzzy."
        elif end:
            fix = f" A fuzzy {end.key} takes both {end.key}_low and {end.key}_high."
        elif not layout.is_standard and _ASSEMBLY_LEVEL.fullmatch(title.name):
            fix = " If the row of an assembly sums up those below it, start it with '# '."
        elif (fix := _if_of_maintenance(layout, at)) or could_matter(table.header[at]):
            pass
        else:
            is_usual = _RESOURCE.search(title.name) and not time_unit(title.unit)
            if not (layout.is_standard or is_usual):
                others.append(at)
            continue
        layout.warn_of(at, f"{_ONLY_SUMMED}.{fix}")
    counts = [at for at in others if not titles[at].unit and _may_count_units(layout, at)]
    fix = f" {_if_it_counts(layout, counts[0])}" if len(counts) == 1 else ""
    if len(others) == 1:
        layout.warn_of(others[0], f"{_ONLY_SUMMED}.{fix}")
    elif others:
        names = listed((shown(table.header[at]) for at in others), 8)
        table.log.warn(f"Each of the columns {names} {_ONLY_SUMMED}.{fix} {_OTHER_MEANING}")


def _resembled(layout: Layout, title: Title) -> str | None:
    """Return the column that this one may stand for. It is not refused as misspelt, as `Drains` is a fair resource."""
    absent = [key for key in YIELDING_COLUMNS if key not in layout.known and key != title.name]
    return "duty_cycle" if title.name == "duty" and "duty_cycle" in absent else nearest(title.name, absent, 0.8)


def _tag_or_leave_out(layout: Layout, at: int, title: Title) -> None:
    """Make a column of text a tag, or leave it out. Warn if its header or its cells mention what could matter."""
    table, filled = layout.table, layout.table.filled(at)
    cells, numbers = list(dict.fromkeys(filled)), sum(map(starts_with_number, filled))
    is_note, is_numeric = bool(_NOTES.fullmatch(title.name)), 2 * numbers >= len(filled)
    why = "a note or a number for reference" if is_note else "not plain amounts" if is_numeric else "text"
    is_text = not mostly(is_numeral, filled) if is_note else not is_numeric
    if title.name and is_text and not _REMARKS.fullmatch(title.name):
        why = add_tag(layout, at)
    if why:
        table.log.leave_out(table.column(at), why if title.name else "has no header")
    fate, hint = "is left out" if why else "is only a tag", _if_of_maintenance(layout, at)
    if remark := next(filter(mentions_redundancy, cells), None):
        fix = "Redundancy is read only from the columns voting, count, needed and redundancy."
        layout.warn_of(at, f"{fate}, but says {shown(remark)}. {fix}")
    elif remark := next(filter(says_out_of_use, cells), None):
        layout.warn_of(at, f"{fate}, but says {shown(remark)}. To leave a row out, delete it.")
    elif remark := next(filter(states_a_figure, cells), None):
        layout.warn_of(at, f"{fate}, but says {shown(remark)}. A figure is read only from a column of its own.{hint}")
    elif title.name.rstrip(".") in ("no", "nr", "number") and _may_count_units(layout, at):
        if not _is_index(filled):
            layout.warn_of(at, f"is left out. {_if_it_counts(layout, at)}")
    elif not title.name and numbers and at:
        layout.warn_of(at, "has numbers but no header, and is left out.")
    elif title.name and not is_note and is_numeric:
        fix = f" To read it as votes, set {layout.setting(at, 'voting')}." if any(map(is_vote, cells)) else hint
        layout.warn_of(at, f"is left out, as {_why_no_amounts(cells, title.unit) or 'a result has its name.'}{fix}")
    elif hint or could_matter(table.header[at]) or title.key not in (None, *NAME_KEYS, "distribution", "shape"):
        layout.warn_of(at, f"{fate}, though it could matter. It says {listed(map(shown, cells), 3)}.{hint}")


def _if_of_maintenance(layout: Layout, at: int) -> str:
    """Say how to use a column that speaks of a lead time or of tests, but was not read as such."""
    for key, words in _OF_MAINTENANCE.items():
        if key not in layout.known and words.search(layout.table.header[at]):
            return (
                f" If it is the {COLUMNS[key].in_words}, write a time in each cell, and set {layout.setting(at, key)}."
            )
    return ""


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
    parts = [row for row in table.rows if not row.is_comment and layout.fills(row, FIGURES)]
    for at, title in left.items():
        if not (cells := table.filled(at)) and title.name not in wanted:
            if table.header[at]:
                table.log.leave_out(table.column(at), "is empty")
            continue
        is_side_column = not layout.is_standard and title.name not in wanted  # a word in it then stops no run
        of_parts = [row.cells[at] for row in parts if not is_blank(row.cells[at])] if is_side_column else []
        numeric = mostly(is_numeral, cells) and all(map(starts_with_number, of_parts))
        numeric = numeric or not _why_no_amounts(cells, title.unit)
        numeric = numeric or (layout.is_standard and _are_of_one_kind(cells))
        may_give_units = UNIT_HEADER.fullmatch(title.name) and not mostly(is_numeral, cells)
        is_text = not title.name or _NOTES.fullmatch(title.name) or may_give_units
        if title.name not in wanted and (is_text or _out_of_range(cells)):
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
            _tag_or_leave_out(layout, at, title)


def numbers_in(cells: Sequence[Cell]) -> list[Decimal]:
    """Return the numbers that cells start with, taking a point for the decimal mark where that is not clear."""
    return [read_numeral(number, ".").value for number, _ in map(split_unit, cells) if is_numeral(number)]


def _out_of_range(cells: Sequence[Cell]) -> list[Decimal]:
    return [each for each in numbers_in(list(dict.fromkeys(cells))) if not 0 <= each <= MAX_NUMBER]


def _are_of_one_kind(cells: Sequence[Cell]) -> bool:
    """Tell whether the cells are plainly one resource, so that units which do not convert are refused."""
    units = {unit for _, unit in map(split_unit, cells)}
    is_plain = all(map(starts_with_number, cells)) and len(units) <= _MAX_DISTINCT_UNITS
    return (
        is_plain and all(looks_like_unit(each) and not _LEFT_OUT.search(each) for each in units) and seem_alike(units)
    )


def _why_no_amounts(cells: Sequence[Cell], in_header: str) -> str:
    """Say why the cells are no amounts of one resource, or return "" if they are."""
    split = {cell: split_unit(cell) for cell in cells}
    units = {unit or in_header for _, unit in split.values()}
    odd = (cell for cell, (number, unit) in split.items() if not (is_numeral(number) and looks_like_unit(unit or "m")))
    if (cell := next(odd, None)) is not None or len(units) > _MAX_DISTINCT_UNITS:
        return f"cells such as {shown(cells[0] if cell is None else cell)} are not plain amounts."
    if wrong := _out_of_range(cells):
        return f"{wrong[0]} cannot be the amount of a resource."
    if not all(map(looks_like_unit, units)):
        return "not all of its amounts have a unit."
    try:
        largest(sorted(units))
    except ValueError as error:
        return str(error)
    return ""


def _refuse_if_misspelt(layout: Layout, at: int, title: Title, absent: Sequence[str], *, numeric: bool) -> None:
    name, candidates = title.name, [key for key in absent if numeric or key in TEXT_KEYS]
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
    raise layout.refusal_of(at, problem)


def _add_resource(layout: Layout, at: int, title: Title) -> None:
    with refusing(layout.table.source, layout.table.column(at)):
        read_name(title.name)
    if title.name in layout.resources:
        raise layout.given_twice(title.name, layout.resources[title.name].position, at)
    layout.resources[title.name] = Column(at, title.unit)
    if len(layout.resources) > MAX_RESOURCES:
        problem = too_many(len(layout.resources), "resource columns", MAX_RESOURCES)
        raise refusal(layout.table.source, "", f"{problem} To ignore a column, put a # before its header.")


def _leave_out_total(layout: Layout, at: int, title: Title) -> None:
    if layout.known.keys().isdisjoint(FIGURES) and re.search("fail|fit|fpmh|\u03bb|lambda", title.name):
        named = re.search("fit|fpmh", title.name)
        meaning = f"failure_rate ({named[0].upper()})" if named and not title.unit else "failure_rate"
        settings = layout.setting(at, meaning), layout.setting(layout.known["quantity"].position, IGNORED)
        fix = f"Add that of one unit or, if they all have to work, set {' and '.join(settings)}."
        raise layout.refusal_of(at, f"this is the rate of all the row's units together. {fix}")
    layout.table.log.leave_out(layout.table.column(at), "a total over the row's units")
