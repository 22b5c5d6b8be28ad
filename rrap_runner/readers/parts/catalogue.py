"""Reads a system's parts tables, each with the settings and the units that the system states."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from rrap_runner.formats.cells import folded
from rrap_runner.formats.table import InputTable, read_tables
from rrap_runner.readers.parts.keys import IGNORED, NAME_KEYS, ONLY_IN_TABLES, PART_KEYS, RESOURCE, SUBSYSTEM_KEYS
from rrap_runner.readers.parts.matching import ColumnMatcher
from rrap_runner.readers.parts.rows import group_rows, warn_of_implied_redundancy
from rrap_runner.readers.parts.subsystems import Shared, Subsystems, read_subsystems
from rrap_runner.readers.parts.titles import Purpose, Title, read_end, read_title, setting_name, titles_for
from rrap_runner.schema.part import FUZZY_KEYS
from rrap_runner.text import shown
from rrap_runner.values.fields import Name, Section, by_name, one_of
from rrap_runner.values.limits import MAX_TOTAL_PARTS
from rrap_runner.values.messages import Log, refusal, too_many, unknown


def _read_meaning(value: object) -> Title:
    """Read a value of `system.columns`. It is parsed like a header, so that it can have a unit."""
    title, end = read_title(str(value)), read_end(str(value))
    if end and end.key in FUZZY_KEYS and not title.key:
        return end._replace(word="")
    if title.name in (RESOURCE, IGNORED):
        return title._replace(key=title.name)
    if not title.key:
        meanings = (RESOURCE, IGNORED, *NAME_KEYS, *PART_KEYS, *SUBSYSTEM_KEYS, *ONLY_IN_TABLES)
        raise ValueError(unknown("meaning", str(value), meanings))
    return title._replace(word="")


def _several(value: object) -> object:
    return value if isinstance(value, list | tuple | Mapping) else [value]


_Meaning = Annotated[Title, BeforeValidator(_read_meaning)]


class TableSettings(Section):
    sheet: Annotated[list[Name], BeforeValidator(_several)] = Field(default_factory=list)
    rows: Annotated[str, one_of("series", "alternatives")] | None = None
    quantity: Annotated[str, one_of("needed", "installed")] | None = None
    columns: Annotated[dict[str, _Meaning], BeforeValidator(by_name)] = Field(default_factory=dict)


_CHOOSE_SHEET = "Choose one, as with system.sheet=<name>, or read them all with system.sheet=all."


@dataclass
class Catalogues:
    settings: TableSettings
    shared: Shared
    logs: list[Log] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the settings that have had an effect

    def read(self, path: Path, purpose: Purpose, sheets: list[str]) -> Subsystems:
        """Return a file's subsystems by name. If a table of one subsystem does not name it, the name is ""."""
        subsystems: Subsystems = {}
        for table in read_tables(path, titles_for(purpose, self.settings.columns), sheets, _CHOOSE_SHEET):
            layout = ColumnMatcher(table, purpose, self._stated_meanings(table)).layout()
            lines = group_rows(layout, purpose, self.settings.rows)
            if (parts := sum(bool(line.part) for line in lines)) > MAX_TOTAL_PARTS:
                raise refusal(table.source, "", f"{too_many(parts, 'parts', MAX_TOTAL_PARTS)} Remove some.")
            if not purpose.has_structure:
                warn_of_implied_redundancy(layout, lines)
            found = read_subsystems(layout, lines, self.shared)
            if not found:
                raise refusal(table.source, "", "the table has a header but no rows with figures. Add at least one.")
            if twice := [name for name in found if name in subsystems]:
                problem = f"{shown(twice[0])} is also on an earlier sheet. Rename one, or choose one sheet."
                raise refusal(table.source, "", problem)
            subsystems |= found
            self.logs.append(table.log)
            self.used |= {"quantity"} if layout.known.keys() & {"quantity", "count"} else set()
        return subsystems

    def _stated_meanings(self, table: InputTable) -> dict[int, Title]:
        stated = {}
        self.headers += filter(None, table.header)
        titles = list(map(read_title, table.header))
        names = (  # from the most exact match to the loosest
            list(map(folded, table.header)),
            list(map(setting_name, table.header)),
            [setting_name(title.name) for title in titles],
            [title.key for title in titles],
        )
        for name, meaning in self.settings.columns.items():
            spellings = folded(name), setting_name(name)
            matches = ([at for at, own in enumerate(each) if own in spellings] for each in names)
            for at in next(filter(None, matches), []):
                stated[at] = meaning
                self.used.add(f"columns.{name}")
        return stated
