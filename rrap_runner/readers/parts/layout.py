"""Which row of a parts table is its header, and which column holds what."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Row, Titles, is_blank
from rrap_runner.formats.table import InputTable
from rrap_runner.schema.fields import COLUMNS, DOWN_KEYS, FAILURE_KEYS, LIFE_COLUMNS, PART
from rrap_runner.schema.headers import (
    CORE,
    HIGH,
    IGNORED,
    LIKELY,
    LOW,
    Title,
    ends_among,
    likely_alone,
    read_end,
    read_title,
    setting,
    setting_name,
)
from rrap_runner.text import shown
from rrap_runner.values.messages import refusal
from rrap_runner.values.scalars import read_name

NAME_KEYS = ("subsystem", "device", "part")
PART_KEYS = (*(key for key in PART if key in COLUMNS and key != "max_count"), "max_per_part", *LIFE_COLUMNS)
"""The columns that describe a row's own part. The column `max_count` is the subsystem's."""
TEXT_KEYS = tuple(key for key, row in COLUMNS.items() if row.dimension.kind == "text")
FIGURES = (*FAILURE_KEYS, *DOWN_KEYS, "shape", "failures")
"""The failure figures, of which a table needs at least one."""

ROW_LABELS = ("description", "bezeichnung", "designation", "label", "id", "ref", "reference", "code", "no", "number")
"""These headers name the rows of a table that has no other column of names."""

PIECES = re.compile(r"x|\xd7|(pcs?|pieces?|units?|ea|each|off|nos?|st(k|\xfcck)?|nr)\.?", re.IGNORECASE)
_ZERO = re.compile(r"[0.,]+(?![0-9.,])")


def kind_of(key: str) -> str:
    """Return the kind of a column's dimension, such as time or money. A resource, whose key is "", is an amount."""
    return COLUMNS[key].dimension.kind if key else "amount"


class Purpose(NamedTuple):
    resources: Collection[str] = ()  # the resources that the system file names
    limited: Collection[str] = ()  # the resources that overrides name
    of_one_subsystem: bool = False
    has_structure: bool = False
    has_figures: bool = False  # a fault tree gives failure figures, so the table needs none


def is_standard_form(titles: Sequence[Title], *, of_one_subsystem: bool) -> bool:
    """Return whether the titles make the standard form: subsystem, part, price and a failure figure."""
    own = {title.key for title in titles if title.is_standard or title.is_stand_in}
    return {"part", "price"} <= own and ("subsystem" in own or of_one_subsystem) and not own.isdisjoint(FIGURES)


def titles_for(purpose: Purpose, stated: Collection[str]) -> Titles:
    """Return the rules that find a parts table's header. `stated` has the headers that `system.columns` names."""
    stated_names = set(map(setting_name, stated))

    def is_stated(header: str) -> bool:
        return bool(stated) and not stated_names.isdisjoint(map(setting_name, (header, read_title(header).name)))

    def rank(headers: Sequence[str]) -> int:
        by_position = dict(enumerate(headers))
        ends = likely_alone(by_position) | ends_among(by_position, {})
        titles = [ends.get(at) or read_title(header) for at, header in by_position.items()]
        if is_standard_form(titles, of_one_subsystem=purpose.of_one_subsystem):
            return sum(title.is_standard for title in titles) + 1
        has_figure = any(title.key in FIGURES or (title.key == "price" and purpose.has_figures) for title in titles)
        return len(headers) > 1 and (has_figure or any(map(is_stated, headers)))

    def knows(header: str) -> bool:
        title = read_title(header) if not header[:1].isdigit() else Title("")
        return bool(title.key or title.name in ROW_LABELS or is_stated(header) or read_end(header))

    expected = "part, and reliability, mtbf or failure_rate. Rename them, or set system.columns.<header>=<meaning>"
    return Titles(expected, knows, rank, lambda header: read_title(header).key in NAME_KEYS)


class Column(NamedTuple):
    position: int
    unit: str  # as in "Reliability (%)"
    word: str = ""  # the word that the header was recognized by, in lower case and without spaces
    units_at: int | None = None  # the column that gives each row's unit
    end: str = ""  # which of a fuzzy figure's numbers it has


@dataclass
class Layout:
    table: InputTable
    known: dict[str, Column] = field(default_factory=dict)
    resources: dict[str, Column] = field(default_factory=dict)
    tags: dict[str, Column] = field(default_factory=dict)
    ends: dict[str, dict[str, Column]] = field(default_factory=dict)
    """The columns of each fuzzy figure. `known` has its likely column too, or else its low one."""
    is_standard: bool = False
    """Whether the table has the standard form: subsystem, part, failure figure and price, under standard headers."""

    def cell(self, row: Row, key: str) -> Cell:
        return row.cells[self.known[key].position] if key in self.known else ""

    def fills(self, row: Row, keys: Iterable[str]) -> bool:
        """Return whether the row has a value in any of these columns. A name may be any text, even NA."""
        cells = ((key, row.cells[column.position]) for key in keys for column in self.columns(key))
        return any(cell != "" if key in NAME_KEYS else not is_blank(cell) for key, cell in cells)

    def columns(self, key: str) -> Iterable[Column]:
        return self.ends[key].values() if key in self.ends else (self.known[key],) if key in self.known else ()

    def name(self, row: Row, key: str) -> str:
        try:
            return read_name(self.cell(row, key)) if self.fills(row, (key,)) else ""
        except ValueError as error:
            raise self.refusal(row, key, str(error)) from None

    def owns(self, row: Row) -> bool:
        """Return whether the row states units that are owned already."""
        return self.fills(row, ("owned",)) and not _ZERO.match(str(self.cell(row, "owned")))

    def title(self, key: str) -> str:
        return shown(self.table.header[self.known[key].position])

    def refusal(self, row: Row, key: str, text: str) -> InputError:
        position = self.known[key].position if key in self.known else None
        if position is None or key in NAME_KEYS:
            return self.table.refusal(row, position, text)
        return self.refusal_of(position, text, row)

    def refusal_of(self, position: int, text: str, row: Row | None = None) -> InputError:
        place = self.table.place(row, position) if row else self.table.column(position)
        return refusal(self.table.source, place, f"{text} {self.how_to_ignore(position)}")

    def warn_of(self, position: int, text: str) -> None:
        self.table.log.warn(f"The {self.table.column(position)} {text} {self.how_to_ignore(position)}")

    def how_to_ignore(self, position: int) -> str:
        if not self.table.header[position]:
            return "To ignore the column, head it with a #."
        return f"To ignore the column, set {self.setting(position, IGNORED)}."

    def setting(self, position: int, meaning: str) -> str:
        return setting(self.setting_names[position], meaning)

    @cached_property
    def setting_names(self) -> list[str]:
        """The columns' names in `system.columns`. They include the unit only where it tells two columns apart."""
        names = [setting_name(read_title(header).name) for header in self.table.header]
        times = Counter(names)
        return [name if times[name] == 1 else setting_name(self.table.header[at]) for at, name in enumerate(names)]

    def join_ends(self) -> None:
        """Check that each fuzzy figure has all its columns. One with the figure's plain name is the likely value."""
        for key, ends in self.ends.items():
            if plain := self.known.get(key):
                if LIKELY in ends:
                    raise self.given_twice(f"the likely {key}", plain.position, ends[LIKELY].position)
                ends[LIKELY] = plain._replace(end=LIKELY)
            core = [ends[end] for end in CORE if end in ends]
            if core and LIKELY in ends:
                raise self.given_twice(f"the likely {key}", ends[LIKELY].position, core[0].position)
            required = (LOW, HIGH, *CORE) if core else (LOW, HIGH)
            if missing := [end for end in required if end not in ends]:
                fix = f"Add the column {key}_{missing[0]}, or name it with system.columns.<header>={key}_{missing[0]}."
                raise self.refusal_of(next(iter(ends.values())).position, f"a fuzzy {key} needs both its ends. {fix}")
            if len(units := {each.unit for each in ends.values()} - {""}) == 1:
                ends |= {end: each._replace(unit=min(units)) for end, each in ends.items()}
            self.known[key] = ends.get(LIKELY, ends[LOW])

    def given_twice(self, key: str, first: int, second: int) -> InputError:
        one, other = self.table.header[first], self.table.header[second]
        fix = f"Leave one out, with {self.setting(first, IGNORED)} or {self.setting(second, IGNORED)}."
        if one == other:
            fix = "Rename or remove one."
        return refusal(self.table.source, "", f"the columns {shown(one)} and {shown(other)} both give {key}. {fix}")
