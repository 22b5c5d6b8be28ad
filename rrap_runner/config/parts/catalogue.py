"""A system's parts tables, each read with the settings and the units that they share."""

from dataclasses import dataclass, field
from pathlib import Path

from rrap_runner.config.files.cells import folded
from rrap_runner.config.files.table import Table, read_tables
from rrap_runner.config.parts.columns.matching import read_layout
from rrap_runner.config.parts.columns.purpose import Purpose, titles_for
from rrap_runner.config.parts.columns.titles import Title, read_title, typed
from rrap_runner.config.parts.rows.grouping import read_lines
from rrap_runner.config.parts.rows.lookalikes import question_rows
from rrap_runner.config.parts.settings import TableSettings
from rrap_runner.config.parts.subsystems import Shared, Subsystems, read_subsystems
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import refusal, shown, too_many

_CHOOSE_SHEET = "Choose one, as with system.sheet=<name>, or read them all with system.sheet=all."


@dataclass
class Catalogues:
    settings: TableSettings
    shared: Shared
    logs: list[Log] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the settings that have had an effect

    def read(self, path: Path, purpose: Purpose, sheets: list[str]) -> Subsystems:
        """Under the name "" for a table of one subsystem that does not name it."""
        subsystems: Subsystems = {}
        for table in read_tables(path, titles_for(purpose, self.settings.columns), sheets, _CHOOSE_SHEET):
            layout = read_layout(table, purpose, self._stated_meanings(table))
            lines = read_lines(layout, purpose, self.settings.rows)
            if (parts := sum(bool(line.part) for line in lines)) > MAX_TOTAL_PARTS:
                raise refusal(table.source, "", f"{too_many(parts, 'parts', MAX_TOTAL_PARTS)} Remove some.")
            if not purpose.has_structure:
                question_rows(layout, lines)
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

    def _stated_meanings(self, table: Table) -> dict[int, Title]:
        stated = {}
        self.headers += filter(None, table.header)
        titles = list(map(read_title, table.header))
        names = (  # the surest first
            list(map(folded, table.header)),
            list(map(typed, table.header)),
            [typed(title.name) for title in titles],
            [title.key for title in titles],
        )
        for name, meaning in self.settings.columns.items():
            matches = ([at for at, own in enumerate(each) if own in (folded(name), typed(name))] for each in names)
            for at in next(filter(None, matches), []):
                stated[at] = meaning
                self.used.add(f"columns.{name}")
        return stated
