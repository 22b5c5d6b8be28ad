"""A parts table as the `subsystems` of a system file."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from rrap_runner.config.files.cells import Row, folded, is_unknown
from rrap_runner.config.files.table import Table, read_tables
from rrap_runner.config.parts import keys
from rrap_runner.config.parts.columns import Purpose, read_layout, titles_for
from rrap_runner.config.parts.counts import Counts
from rrap_runner.config.parts.figures import FigureReader
from rrap_runner.config.parts.layout import Layout
from rrap_runner.config.parts.plant_columns import inverse, with_life
from rrap_runner.config.parts.rows import Line, read_lines
from rrap_runner.config.parts.settings import TableSettings
from rrap_runner.config.parts.titles import Title, read_title
from rrap_runner.config.parts.votes import is_vote, read_vote
from rrap_runner.config.schema.part import FIGURE_KEYS, LIFE_KEYS, PartSchema
from rrap_runner.config.schema.plant import CommonCauseSchema
from rrap_runner.config.schema.subsystem import SubsystemSchema
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.log import Log, rows_named
from rrap_runner.config.values.messages import complaint, counted, listed, refusal, shown, too_many
from rrap_runner.config.values.quantities import Units
from rrap_runner.model.readout import Meaning

Subsystems = dict[str, dict[str, Any]]
_CHOOSE_SHEET = "Choose one, as with system.sheet=<name>, or read them all with system.sheet=all."


@dataclass
class Catalogues:
    """Reads a system's tables. Each adds the units that it is the first to state."""

    settings: TableSettings
    units: Units
    resources: dict[str, str]  # each with its unit, or ""
    capacity_unit: str = ""
    figure_of: Callable[[str], Mapping[str, Any] | None] = lambda _: None  # for a subsystem whose rows have none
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
            found = _Reader(self, layout, lines).subsystems()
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
        for name, meaning in self.settings.columns.items():
            exact = [at for at, header in enumerate(table.header) if folded(header) == folded(name)]
            titles = {at: read_title(header) for at, header in enumerate(table.header)}
            by_name = [at for at, title in titles.items() if title.name == folded(name)]
            for at in exact or by_name or [at for at, title in titles.items() if title.key == name]:
                stated[at] = meaning
                self.used.add(f"columns.{name}")
        return stated


class _Reader:
    def __init__(self, catalogues: Catalogues, layout: Layout, lines: list[Line]) -> None:
        self.catalogues, self.layout, self.log = catalogues, layout, layout.table.log
        self.lines = self.without_uninstalled(lines)
        reader = FigureReader(layout, [line.row for line in self.lines], catalogues.units)
        self.figures = reader.known()
        if "capacity" in layout.known:
            self.figures["capacity"] = reader.amounts(layout.known["capacity"], catalogues.capacity_unit)
            catalogues.capacity_unit = self.figures["capacity"].unit
        self.amounts = {
            name: reader.amounts(each, catalogues.resources.get(name, "")) for name, each in layout.resources.items()
        }
        catalogues.resources |= {name: each.unit for name, each in self.amounts.items()}
        self.counts = Counts(layout, catalogues.settings.quantity)
        self.zeroed: dict[str, list[str]] = {}

    def without_uninstalled(self, lines: list[Line]) -> list[Line]:
        absent = {
            line.row.number: line.row.text
            for line in lines
            if str(self.layout.cell(line.row, "quantity")) in ("0", "0.0")
        }
        self.log.leave_out_rows(absent, "its quantity is 0")
        return [line for line in lines if line.row.number not in absent]

    def subsystems(self) -> Subsystems:
        groups: dict[str, list[Line]] = {}
        for line in self.lines:
            groups.setdefault(line.subsystem, []).append(line)
        found = {
            name: self.settings([line.row for line in lines]) | self.parts(lines) for name, lines in groups.items()
        }
        self.describe(found)
        return found

    def parts(self, lines: list[Line]) -> dict[str, Any]:
        parts: dict[str, dict[str, Any]] = {}
        rows: dict[str, Row] = {}
        for subsystem, name, row in lines:
            if name in parts:
                problem = f"the part {shown(name)} is also in row {rows[name].number}. Rename or remove one."
                raise self.layout.refusal(row, "part", problem)
            if name:
                parts[name], rows[name] = self.part(subsystem, name, row), row
        for resource, column in self.layout.resources.items():
            blanks = {name: row for name, row in rows.items() if row.number not in self.amounts[resource].values}
            if len(blanks) == len(rows) and not any(is_unknown(row.cells[column.position]) for row in rows.values()):
                self.zeroed.setdefault(resource, []).append(shown(lines[0].subsystem))
                for part in parts.values():
                    part["uses"][resource] = 0.0
                continue
            for name, row in blanks.items():
                cell, place = row.cells[column.position], self.layout.table.place(row, column.position)
                what = f"{shown(cell)} is no amount" if cell else "the cell is blank"
                self.log.unknown_amounts[lines[0].subsystem, name, resource] = f"{self.log.source}: {place}: {what}"
        return {"parts": list(parts.values())}

    def part(self, subsystem: str, name: str, row: Row) -> dict[str, Any]:
        if "price" in self.layout.known and not self.layout.fills(row, ("price",)):
            raise self.layout.refusal(row, "price", "a value is missing. Add it, with 0 for a part that costs nothing.")
        values = self.values(row, (*keys.PART_KEYS, "repair_rate"))
        try:
            if (rate := values.pop("repair_rate", None)) is not None:
                values.setdefault("mttr", inverse(rate))
            entry = {"name": name, **with_life(values)}
        except ValueError as error:
            raise self.layout.refusal(row, "", str(error)) from None
        if entry.keys().isdisjoint(FIGURE_KEYS):
            entry |= self.catalogues.figure_of(subsystem) or {}
        entry["uses"] = {resource: each.values.get(row.number) for resource, each in self.amounts.items()}
        return self.checked(PartSchema, entry, row, {"name": "part"})

    def settings(self, rows: list[Row]) -> dict[str, Any]:
        """A subsystem's own columns, which any of its rows may fill."""
        settings: dict[str, Any] = {}
        origins: dict[str, Row] = {}
        for row in rows:
            for column, typed in self.values(row, (*keys.SUBSYSTEM_KEYS, "quantity", "voting")).items():
                for key, value in self.setting(row, column, typed).items():
                    origin = origins.setdefault(key, row)
                    if settings.setdefault(key, value) != value:
                        problem = f"{shown(self.layout.cell(row, column))} differs from row {origin.number}."
                        fix = f"A subsystem has one {key}: give it once, or the same in each row."
                        raise self.layout.refusal(row, column, f"{problem} {fix}")
        if "diverse" in settings or "common_cause" in settings:
            cause = {"beta": settings.get("common_cause"), "diverse": settings.pop("diverse", None)}
            row = origins.get("diverse") or origins["common_cause"]
            settings["common_cause"] = self.checked(CommonCauseSchema, cause, row, {"beta": "common_cause"})
        return self.counts.settled(settings, origins)

    def setting(self, row: Row, key: str, typed: Any) -> dict[str, Any]:
        """What one cell sets, checked as in a subsystem that is otherwise in order."""
        if key == "voting" or (
            key == "redundancy" and (is_vote(typed) or re.match("hot|parallel|\\w+ s[tp]", typed, re.I))
        ):
            try:
                vote, strategy = read_vote(typed)
            except ValueError as error:
                raise self.layout.refusal(row, key, str(error)) from None
            return {name: value for name, value in {"voting": vote, "redundancy": strategy}.items() if value}
        field = "count" if key.endswith("count") or key == "quantity" else "common_cause" if key == "diverse" else key
        value = self.checked(SubsystemSchema, {"alpha": 1, field: typed}, row, {field: key})[field]
        return {key: value["max"] if field == "count" else value["beta"] if field == "common_cause" else value}

    def values(self, row: Row, wanted: tuple[str, ...]) -> dict[str, Any]:
        return {
            key: str(self.layout.cell(row, key)) if key in keys.TEXT_KEYS else self.figures[key].values[row.number]
            for key in wanted
            if key in self.layout.known and self.layout.fills(row, (key,))
        }

    def checked(
        self, schema: type[BaseModel], entry: Mapping[str, Any], row: Row, columns: Mapping[str, str]
    ) -> dict[str, Any]:
        """The entry under the system file's own rules. `columns` gives that of fields named otherwise."""
        try:
            return schema.model_validate(entry, context=self.catalogues.units).model_dump()
        except ValidationError as error:
            detail = error.errors()[0]
            first, *rest = (*map(str, detail["loc"]), "")
            if first == "uses":
                raise self.layout.table.refusal(
                    row, self.layout.resources[rest[0]].position, complaint(detail)
                ) from None
            field = rest[0] if first in LIFE_KEYS else first
            raise self.layout.refusal(row, columns.get(field, field), complaint(detail)) from None

    def describe(self, subsystems: Subsystems) -> None:
        layout, log = self.layout, self.log
        parts = sum(len(entry["parts"]) for entry in subsystems.values())
        log.gist = f"{counted(parts, 'part')} in {counted(len(subsystems), 'subsystem')}"
        log.gist += ", each of which chooses among its rows" * (parts > len(subsystems))
        meanings = [
            (each, _in_words(key, self.catalogues.settings), self.figures.get(key))
            for key, each in layout.known.items()
        ]
        meanings += [(each, f"resource {name}", self.amounts[name]) for name, each in layout.resources.items()]
        log.meanings[:0] = [
            Meaning(layout.table.column(column.position), words, figures.stated if figures else "")
            for column, words, figures in sorted(meanings, key=lambda each: each[0].position)
        ]
        self.counts.warn()
        for resource, names in self.zeroed.items():
            log.warn(
                f"The {layout.table.column(layout.resources[resource].position)} is blank for {listed(names, 4)}, which counts as 0."
            )
        for key in [key for key in layout.known if key not in (*keys.NAME_KEYS, *keys.FIGURES)]:
            if rows := [line.row.number for line in self.lines if is_unknown(layout.cell(line.row, key))]:
                log.warn(
                    f"In {rows_named(rows)}, the column {layout.title(key)} is not known, and its default is used."
                )


def _in_words(key: str, settings: TableSettings) -> str:
    if key in ("quantity", "count") and settings.quantity == "needed":
        return "units that all have to work, unless stated"
    return keys.IN_WORDS.get("count" if key == "quantity" else key, key.replace("_", " "))
