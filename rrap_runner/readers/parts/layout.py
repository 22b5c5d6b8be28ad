"""The layout of a parts table: which column holds what."""

import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.cells import Cell, Row, is_blank
from rrap_runner.formats.table import InputTable
from rrap_runner.readers.parts.keys import IGNORED, NAME_KEYS
from rrap_runner.readers.parts.titles import CORE, HIGH, LIKELY, LOW, read_title, setting_name
from rrap_runner.text import shown
from rrap_runner.values.fields import read_name
from rrap_runner.values.limits import MAX_NAME_LENGTH
from rrap_runner.values.messages import refusal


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

    def title(self, key: str) -> str:
        return shown(self.table.header[self.known[key].position])

    def refusal(self, row: Row, key: str, text: str) -> InputError:
        return self.table.refusal(row, self.known[key].position if key in self.known else None, text)

    def refusal_of(self, position: int, text: str) -> InputError:
        return refusal(self.table.source, self.table.column(position), text)

    def setting(self, position: int, meaning: str) -> str:
        """Return the shell-quoted override that gives a column this meaning."""
        return shlex.quote(f"system.columns.{self._setting_names[position][:MAX_NAME_LENGTH]}={meaning}")

    @cached_property
    def _setting_names(self) -> list[str]:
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
