"""What each column of a parts table means."""

import re
from collections.abc import Collection
from typing import NamedTuple

from rrap_runner.config.columns import RESERVED
from rrap_runner.config.messages import listed, nearest, refusal, shown
from rrap_runner.config.numerals import is_numeral
from rrap_runner.config.system_format import FAILURE_KEYS
from rrap_runner.config.table import Cell, Table, folded

PART_KEYS = (*FAILURE_KEYS, "price", "capacity")
SUBSYSTEM_KEYS = ("count", "min_count", "max_count", "needed", "redundancy", "switch", "mixing", "spread")
IGNORE = "To leave a column out, put a # before its header."

_KEYS = {key.replace("_", ""): key for key in ("subsystem", "part", *PART_KEYS, *SUBSYSTEM_KEYS)}
_KEYS |= {"subsystems": "subsystem", "subsystemname": "subsystem", "partname": "part", "mttf": "mtbf"}
_KEYS |= {"unitprice": "price", "min": "min_count", "max": "max_count"}
_KEYS |= {"countmin": "min_count", "countmax": "max_count", "minunits": "min_count", "maxunits": "max_count"}
_STAND_INS = {"cost": "price", "unitcost": "price", "name": "part", "partnumber": "part", "model": "part"}
_UNCLEAR = {"qty": "count", "quantity": "count", "units": "count", "n": "count", "k": "needed"}
_UNCLEAR |= {"standby": "redundancy", "required": "needed"}
_NOTES = re.compile(
    r"(notes?|comments?|remarks?|description|supplier|vendor|manufacturer|source|currency|country|date|year"
    r"|index|row|item|unnamed.*|(.*_)?(id|no|nr|number|code|sku|ref))\.?"
)
_TIME_UNIT = re.compile(r"(?:1?/|per )? ?(?:(h)(?:rs?|ours?)?|(d)(?:ays?)?|(y)(?:rs?|ears?)?|(c)ycles?)")


class Column(NamedTuple):
    position: int
    unit: str  # from the header, as in "Reliability (%)"


class Layout(NamedTuple):
    known: dict[str, Column]
    resources: dict[str, Column]


def is_blank(cell: Cell) -> bool:
    return str(cell).casefold() in (
        "",
        "-",
        "\u2013",
        "\u2014",
        "n/a",
        "na",
        "#n/a",
        "nan",
        "null",
        "?",
        "tbd",
    )


def _split(title: str) -> tuple[str, str]:
    """A header's name and its unit."""
    match = re.fullmatch(r"(.+?) ?(?:[(\[](.*)[)\]]|([%$\xa3\u20ac]))", title[:300])
    name, unit = (match[1], match[2] or match[3] or "") if match else (title, "")
    return folded(name.rstrip(":*")), unit.strip()


def is_title(title: str) -> bool:
    return _split(title)[0].replace("_", "") in _KEYS


def read_layout(table: Table, declared: Collection[str], *, needs_subsystem: bool) -> Layout:
    """`declared` are the resources that the system file names."""
    layout = Layout({}, {})
    by_folded = {folded(name): name for name in declared}
    present = {_KEYS.get(_split(title)[0].replace("_", "")) for title in table.header}
    others = {}
    for position, title in enumerate(table.header):
        name, unit = _split(title)
        word = name.replace("_", "")
        if resource := title if title in declared else by_folded.get(folded(title)) or by_folded.get(name):
            _claim(table, layout.resources, resource, Column(position, unit))
        elif word in _KEYS:
            _claim(table, layout.known, _KEYS[word], Column(position, unit))
        elif word in _STAND_INS and _STAND_INS[word] not in present:
            present.add(_STAND_INS[word])
            layout.known[_STAND_INS[word]] = Column(position, unit)
        elif name and not name.startswith("#"):
            others[position] = name, unit

    absent = [key for key in _KEYS.values() if key not in layout.known]
    absent += [name for name in declared if name not in layout.resources]
    for position, (name, unit) in others.items():
        cells = [cell for row in table.rows if not is_blank(cell := row.cells[position])]
        if not cells or _NOTES.fullmatch(name):
            continue
        title = shown(table.header[position])
        meant = _UNCLEAR.get(name) or nearest(name, absent, cutoff=0.8)
        if meant in absent:
            raise refusal(
                table.source, f"column {title}", f"did you mean {shown(meant)}? Rename it. {IGNORE}"
            )
        if 2 * sum(map(is_numeral, cells)) >= len(cells):
            if name in RESERVED:
                problem = f"a resource cannot have the name of a result. Rename it. {IGNORE}"
                raise refusal(table.source, f"column {title}", problem)
            _claim(table, layout.resources, name, Column(position, unit))

    _check_required(table, layout, needs_subsystem=needs_subsystem)
    _check_time_units(table, layout)
    return layout


def _claim(table: Table, columns: dict[str, Column], key: str, column: Column) -> None:
    if key in columns:
        first, second = (shown(table.header[each.position]) for each in (columns[key], column))
        raise refusal(table.source, "", f"the columns {first} and {second} both give {key}. {IGNORE}")
    columns[key] = column


def _check_required(table: Table, layout: Layout, *, needs_subsystem: bool) -> None:
    required = [("subsystem",)] * needs_subsystem + [("part",), FAILURE_KEYS, ("price",)]
    for keys in required:
        if not any(key in layout.known for key in keys):
            titles = [title for title in table.header if title]
            match = nearest(keys[0], [title for title in titles if not is_title(title)])
            fix = f"Rename {shown(match)}, if that is the one." if match else "Add it, or rename one."
            problem = f"there is no column {' or '.join(keys)} among {listed(map(shown, titles))}. {fix}"
            raise refusal(table.source, "", problem)


def _check_time_units(table: Table, layout: Layout) -> None:
    """Rates are taken as they stand, so a header that scales them (FIT, per million hours) is refused."""
    units = set()
    for key in ("failure_rate", "mtbf"):
        if (column := layout.known.get(key)) and column.unit:
            match = _TIME_UNIT.fullmatch(column.unit.casefold())
            units.add(match and match.lastindex)
            if not match or len(units) > 1:
                raise refusal(
                    table.source,
                    f"column {shown(table.header[column.position])}",
                    f"the unit {shown(column.unit)} is not converted. Give failure rates and MTBFs in the "
                    "unit of mission_time, such as 1/h and h.",
                )
