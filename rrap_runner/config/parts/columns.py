"""What each column of a parts table means."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from rrap_runner.config.files.table import Cell, Row, Table, folded, is_blank
from rrap_runner.config.parts.plant_columns import LIFE_COLUMNS, OF_PART, OF_SUBSYSTEM, SYNONYMS, meant, with_figures
from rrap_runner.config.schema.part import DOWN_KEYS, FAILURE_KEYS
from rrap_runner.config.values.fields import read_name
from rrap_runner.config.values.limits import MAX_RESOURCES
from rrap_runner.config.values.messages import listed, nearest, refusal, shown, too_many
from rrap_runner.config.values.numerals import is_numeral
from rrap_runner.model.columns import FIXED
from rrap_runner.model.parameters import Share, parameters_of
from rrap_runner.model.redundancy import MODELS

PART_KEYS = (*FAILURE_KEYS, "price", "capacity", *OF_PART)
_OF_REDUNDANCY = parameters_of(*MODELS.values())
_COUNTS = ("count", "min_count", "max_count", "needed")
SUBSYSTEM_KEYS = (*_COUNTS, "redundancy", *_OF_REDUNDANCY, "mixing", "spread", *OF_SUBSYSTEM)
TEXT_KEYS = ("subsystem", "part", "redundancy", "mixing", "distribution")
SELDOM_SMALL = (
    "reliability",
    "availability",
    *(key for key, allowed in _OF_REDUNDANCY.items() if isinstance(allowed, Share)),
)
"""Fractions for which 0.9, under a header in %, is as likely to mean 90% as 0.9%."""
FRACTION_KEYS = (*SELDOM_SMALL, "unreliability", "unavailability", "spread", "common_cause", "diverse")
MONEY_KEYS = ("price", "repair_cost", "running_cost")
IGNORE = "To leave a column out, put a # before its header."

# Headers are compared in lower case and without spaces.
_KEYS = {key.replace("_", ""): key for key in ("subsystem", "part", *PART_KEYS, *SUBSYSTEM_KEYS)}
_KEYS |= {"subsystemname": "subsystem", "partname": "part", "mttf": "mtbf", "unitprice": "price"}
_KEYS |= {word: f"{end}_count" for end in ("min", "max") for word in (end, f"count{end}", f"{end}units")}
_KEYS |= SYNONYMS
_STAND_INS = {"cost": "price", "unitcost": "price", "name": "part", "partnumber": "part", "model": "part"}
_UNCLEAR = {
    "count": "n|qty|quantity|units",
    "min_count": "minimum|min(imum)?_(n|qty|quantity)|n_min",
    "max_count": "maximum|max(imum)?_(n|qty|quantity)|n_max",
    "needed": "k|required",
    "redundancy": "(cold_)?standby",
    "switch": "switch_reliability",
}
_MAY_BE_DECLARED = {*LIFE_COLUMNS, *DOWN_KEYS, "crews", "repair_cost"}  # as resources, by the system file
_SYSTEM_FILE_KEYS = ("discount", "demand", "mission_time", "max_cost", "budget", "alpha", "beta")
_NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|model|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|code|sku|ref)|(part_|item_)?number)\.?"
)
_UNIT_IN_TITLE = re.compile(r"(.+?) ?(?:[(\[](.*)[)\]]|([%$\xa3\u20ac])|[ _](usd|eur|gbp|h|hours))", re.IGNORECASE)
_UNIT_IN_CELL = re.compile(r"(.*[0-9]) ([^\W\d_]{1,6}[23\xb2\xb3]?|/h)")
_NOT_YEARLY = re.compile(r"(/|\bper\b) ?(?! ?(y|a\b|annum|unit))", re.IGNORECASE)
_TIME_UNIT = re.compile(r"(?:1?/|per )? ?(?:(h)(?:rs?|ours?)?|(d)(?:ays?)?|(y)(?:rs?|ears?)?|(c)ycles?)")


class Column(NamedTuple):
    position: int
    unit: str  # as in "Reliability (%)"


class Layout(NamedTuple):
    known: dict[str, Column]
    resources: dict[str, Column]

    def cell(self, row: Row, key: str) -> Cell:
        return row.cells[self.known[key].position] if key in self.known else ""

    def fills(self, row: Row, keys: Iterable[str]) -> bool:
        """Whether the row has a value in any of these columns. A name may be any text, even NA."""
        return any(
            self.cell(row, key) != "" if key in ("subsystem", "part") else not is_blank(self.cell(row, key))
            for key in keys
        )

    def name(self, table: Table, row: Row, key: str) -> str:
        try:
            return read_name(self.cell(row, key)) if self.fills(row, (key,)) else ""
        except ValueError as error:
            raise table.refusal(row, self.known[key].position, str(error)) from None


def _split(title: str) -> tuple[str, str]:
    """A header's name and its unit."""
    match = _UNIT_IN_TITLE.fullmatch(title[:300])
    name, unit = (match[1], match[2] or match[3] or match[4] or "") if match else (title, "")
    return folded(name.rstrip(":*")), unit.strip()


def _key(title: str) -> str | None:
    return _KEYS.get(_split(title)[0].replace("_", ""))


def is_title(title: str) -> bool:
    return _key(title) is not None


def with_units_in_header(table: Table) -> Table:
    """Moves units to the header: from a row of their own, or from beside every number of a column."""
    header, rows = list(table.header), [Row(row.number, list(row.cells)) for row in table.rows]
    names = [at for at, title in enumerate(header) if _key(title) in ("subsystem", "part")]
    units = dict.fromkeys(range(len(header)), "")
    top = rows[0].cells
    if len(rows) > 1 and all(is_blank(top[at]) for at in names) and not any(map(is_numeral, top)):
        units |= {at: str(cell).strip("()[]") for at, cell in enumerate(top) if not is_blank(cell)}
        del rows[0]
    columns = [list(column) for column in zip(*(row.cells for row in rows), strict=True)]
    for at, column in enumerate(columns):
        matches = {cell: _UNIT_IN_CELL.fullmatch(str(cell)) for cell in set(column) if not is_blank(cell)}
        split = {cell: match for cell, match in matches.items() if match and is_numeral(match[1])}
        found = {match[2] for match in split.values()}
        if len(split) == len(matches) and len(found) == 1 and _key(header[at]) not in (*TEXT_KEYS, *MONEY_KEYS):
            column[:] = [split[cell][1] if cell in split else cell for cell in column]
            units[at] = found.pop()
        if units[at] and header[at] and not _split(header[at])[1]:
            header[at] += f" ({units[at]})"
    body = [Row(row.number, cells) for row, cells in zip(rows, zip(*columns, strict=True), strict=True)]
    return replace(table, header=header, rows=body)


def read_layout(table: Table, declared: Collection[str], *, needs_subsystem: bool) -> Layout:
    """`declared` are the resources that the system file names."""
    layout = Layout({}, {})
    by_folded = {folded(name): name for name in declared}
    present = set(keys := list(map(_key, table.header)))
    filled = with_figures({key: [row.cells[at] for row in table.rows] for at, key in enumerate(keys) if key})
    unmeant = {None, *OF_PART, *OF_SUBSYSTEM} - meant(filled)
    others = []
    for position, title in enumerate(table.header):
        name, unit = _split(title)
        column, stand_in = Column(position, unit), _STAND_INS.get(name.replace("_", ""))
        resource = title if title in declared else by_folded.get(folded(title)) or by_folded.get(name)
        key = keys[position]
        in_words = key in DOWN_KEYS and key not in filled  # as in "ex stock"
        if key and key not in unmeant and not in_words and not (resource and key in _MAY_BE_DECLARED):
            _claim(table, layout.known, key, column)
            if key == "running_cost" and (resource or "mttr" in unmeant):  # its sum is a figure in its own right
                _claim(table, layout.resources, resource or name, column)
        elif stand_in and stand_in not in present:
            present.add(stand_in)
            layout.known[stand_in] = column
        elif resource:
            _claim(table, layout.resources, resource, column)
        elif name and not name.startswith("#") and not _NOTES.fullmatch(name):
            others.append((name, column))

    absent = [key for key in dict.fromkeys(_KEYS.values()) if key not in layout.known and key not in unmeant]
    absent = [key for key in absent if "mttr" in filled or key not in (*OF_PART, *OF_SUBSYSTEM)]
    absent += [name for name in declared if name not in layout.resources]
    for name, column in others:
        if _is_resource(table, name, column, absent):
            _claim(table, layout.resources, name, column)
        if len(layout.resources) > MAX_RESOURCES:
            problem = too_many(len(layout.resources), "resource columns", MAX_RESOURCES)
            raise refusal(table.source, "", f"{problem} {IGNORE}")
    _check_required(table, layout, needs_subsystem=needs_subsystem)
    _check_units(table, layout)
    return layout


def _claim(table: Table, columns: dict[str, Column], key: str, column: Column) -> None:
    if key in columns:
        first, second = (shown(table.header[each.position]) for each in (columns[key], column))
        raise refusal(table.source, "", f"the columns {first} and {second} both give {key}. {IGNORE}")
    columns[key] = column


def _is_resource(table: Table, name: str, column: Column, absent: Collection[str]) -> bool:
    """Any further column of numbers is a resource, unless it seems meant as something else."""
    cells = [cell for row in table.rows if not is_blank(cell := row.cells[column.position])]
    numeric = 2 * sum(map(is_numeral, cells)) > len(cells)
    keys = [key for key in absent if numeric or key in TEXT_KEYS]
    alike = (key for key in keys if sorted(key) == sorted(name) or re.fullmatch(_UNCLEAR.get(key, ""), name))
    if cells and (meant := next(alike, None) or nearest(name, keys, cutoff=0.8)):
        problem = f"did you mean {shown(meant)}? Rename it."
    elif numeric and name in _SYSTEM_FILE_KEYS:
        problem = f"a table cannot set {name}. Set it in a system file or on the command line."
        problem += " A beta factor is `common_cause`, and a Weibull beta is `shape`." * (name == "beta")
    elif numeric and name in FIXED:
        problem = "a resource cannot have the name of a result. Rename it."
    else:
        return numeric
    raise refusal(table.source, f"column {shown(table.header[column.position])}", f"{problem} {IGNORE}")


def _check_required(table: Table, layout: Layout, *, needs_subsystem: bool) -> None:
    required = [("subsystem",)] * needs_subsystem + [("part",), FAILURE_KEYS, ("price",)]
    for keys in required:
        if not any(key in layout.known for key in (*keys, *("shape", *DOWN_KEYS) * (keys is FAILURE_KEYS))):
            titles = [title for title in table.header if title]
            match = nearest(keys[0], [title for title in titles if not is_title(title)])
            fix = f"Rename {shown(match)}, if that is the one." if match else "Add it, or rename one."
            problem = f"there is no column {' or '.join(keys)} among {listed(map(shown, titles))}. {fix}"
            raise refusal(table.source, "", problem)


def _check_units(table: Table, layout: Layout) -> None:
    """Nothing is converted, so a unit that scales a rate (FIT) or a probability (ppm) is refused."""
    times = set()
    for key, (position, unit) in layout.known.items():
        fix = None
        if unit and key in ("failure_rate", "mtbf", "mttr", "scale", "rate"):
            match = _TIME_UNIT.fullmatch(unit.casefold())
            times.add(match and match.lastindex)
            if "mttr" in layout.known and not (match and match[1]):
                fix = "Beside an MTTR, give times in hours and rates by the hour."
            elif not match or len(times) > 1:
                fix = "Give failure rates and MTBFs in the unit of mission_time, such as 1/h and h."
        elif key == "running_cost" and key not in layout.resources and _NOT_YEARLY.search(unit):
            fix = "Give running costs by the year."
        elif key in FRACTION_KEYS and unit.casefold() in ("ppm", "ppb", "fit", "\u2030"):
            fix = "Give fractions or percentages."
        if fix:
            problem = f"the unit {shown(unit)} is not converted. {fix}"
            raise refusal(table.source, f"column {shown(table.header[position])}", problem)
