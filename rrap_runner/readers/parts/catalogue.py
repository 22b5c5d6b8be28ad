"""Reads a system's parts tables as the `subsystems` of a system file, with the settings and units that it states."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from rrap_runner.formats.cells import Row, is_unknown
from rrap_runner.formats.table import HeldTable, read_tables
from rrap_runner.model.system import Meaning
from rrap_runner.readers.capacities import with_capacity
from rrap_runner.readers.parts.choices import CHOICE_KEYS, read_choices
from rrap_runner.readers.parts.counts import STATING_COUNTS, Counts, read_trains
from rrap_runner.readers.parts.figures import ColumnFigures, FigureReader
from rrap_runner.readers.parts.layout import (
    FIGURES,
    NAME_KEYS,
    PART_KEYS,
    Layout,
    Purpose,
    titles_for,
)
from rrap_runner.readers.parts.matching import ColumnMatcher
from rrap_runner.readers.parts.rows import PartRow, group_rows, warn_of_implied_redundancy
from rrap_runner.readers.parts.tags import tags_of
from rrap_runner.readers.parts.votes import Voting, is_vote, read_shares, read_votes
from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.schema.fields import COLUMNS, FIELD_DATA, FIGURE_KEYS, LIFE_KEYS, TableFields
from rrap_runner.schema.part import PartSchema, from_columns
from rrap_runner.schema.sections import CommonCauseSchema
from rrap_runner.schema.subsystem import SubsystemSchema
from rrap_runner.text import counted, listed, shown
from rrap_runner.values.limits import MAX_TOTAL_PARTS
from rrap_runner.values.messages import Log, complaint, refusal, rows_named, too_many
from rrap_runner.values.quantities import Units

_SETTING_KEYS = [key for key in COLUMNS if key not in (*NAME_KEYS, *PART_KEYS, "repair_rate")]

Subsystems = dict[str, dict[str, Any]]

_CHECKED_AS = {  # a field of a subsystem, and the entry of it that one number sets
    **dict.fromkeys(("count", "min_count", "max_count", "quantity", "spares"), ("count", "max")),
    **dict.fromkeys(("common_cause", "diverse", "beta_detected"), ("common_cause", "beta")),
    **dict.fromkeys(("min_trains", "max_trains"), ("trains", "max")),
}
_SHARE = "size of its units"  # as in 3 x 50%, where capacities add
_VOTE_OR_STRATEGY = re.compile(r"[0-9]|hot|parallel|\w+ s[tp]", re.IGNORECASE)  # as in "cold standby"


@dataclass
class Shared:
    """The state that a system's tables share. Each table adds the units that it is the first to state."""

    units: Units
    resources: dict[str, str]  # each with its unit, or ""
    capacity_unit: str = ""
    quantity: str | None = None  # system.quantity: "needed" or "installed"
    figure_of: Callable[[str], Mapping[str, Any] | None] = lambda _: None  # for a subsystem whose rows have none
    adds_capacities: bool = False

    def __post_init__(self) -> None:
        # The resources whose unit the system file declares. "" stands for capacity.
        self.declared = {name for name, unit in (*self.resources.items(), ("", self.capacity_unit)) if unit}


def read_subsystems(layout: Layout, lines: list[PartRow], shared: Shared) -> Subsystems:
    reader, groups = _Reader(shared, layout, lines), dict[str, list[PartRow]]()
    for line in reader.lines:
        groups.setdefault(line.subsystem, []).append(line)
    found = {name: reader.subsystem(own) for name, own in groups.items()}
    reader.log_columns()
    reader.log_assumptions()
    return found


class _Reader:
    def __init__(self, shared: Shared, layout: Layout, lines: list[PartRow]) -> None:
        self.shared, self.layout, self.log = shared, layout, layout.table.log
        self.lines = self.without_uninstalled(lines)
        reader = FigureReader(layout, [line.row for line in self.lines])
        self.figures = reader.known(shared.units)
        if column := layout.known.get("capacity"):
            self.figures["capacity"] = reader.amounts(column, shared.capacity_unit, is_declared="" in shared.declared)
            shared.capacity_unit = self.figures["capacity"].unit
        for key in (key for key in CHOICE_KEYS if key in layout.known):
            cells = read_choices(layout, key, [line.row for line in self.lines])
            self.figures[key] = ColumnFigures(cells, layout.known[key].unit)
        self.amounts = {
            name: reader.amounts(each, shared.resources.get(name, ""), is_declared=name in shared.declared)
            for name, each in layout.resources.items()
        }
        shared.resources |= {name: each.unit for name, each in self.amounts.items()}
        self.counts = Counts(layout, shared.quantity)
        self.rows_from_tree: list[int] = []  # the rows that have the tree's figure
        self.rows_of_shares: list[int] = []  # and those whose vote gives their capacity
        self.rows_with_two_figures: list[int] = []  # whose field data gives way to a stated figure
        self.zeroed: dict[str, list[str]] = {}

    def without_uninstalled(self, lines: list[PartRow]) -> list[PartRow]:
        rows = (line.row for line in lines)
        absent = {row.number: row.text for row in rows if str(self.layout.cell(row, "quantity")) in ("0", "0.0")}
        self.log.leave_out_rows(absent, "its quantity is 0")
        return [line for line in lines if line.row.number not in absent]

    def subsystem(self, lines: list[PartRow]) -> dict[str, Any]:
        rows = [line.row for line in lines]
        entry = self.settings(rows) | self.parts(lines)
        share = entry.pop(_SHARE, None)
        # Beside capacities in their own unit, `2 x 100%` with none is a subsystem that passes everything.
        if not share or (share == "100%" and "capacity" in self.layout.known):
            return entry
        self.rows_of_shares += [row.number for row in rows if not self.layout.fills(row, ("capacity",))]
        return with_capacity(entry, share)

    def parts(self, lines: list[PartRow]) -> dict[str, Any]:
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
        if "price" in self.layout.known and not (self.layout.fills(row, ("price",)) or self.layout.owns(row)):
            fix = "Add it, with 0 for a part that costs nothing. If you have such units, give how many under `owned`."
            raise self.layout.refusal(row, "price", f"a value is missing. {fix}")
        values = self.values(row, (*PART_KEYS, "repair_rate"))
        values |= {"max_count": values.pop("max_per_part", None), "tags": tags_of(self.layout, row) or None}
        if "failures" in values and self.layout.fills(row, set(FIGURES) - {"failures"}):
            values = {key: value for key, value in values.items() if key not in FIELD_DATA}
            self.rows_with_two_figures.append(row.number)
        elif "failures" not in values and self.layout.fills(row, FIGURES):
            values = {key: value for key, value in values.items() if key not in FIELD_DATA}
        try:
            entry = {"name": name, **from_columns(values)}
        except ValueError as error:
            raise self.layout.refusal(row, "", str(error)) from None
        if entry.keys().isdisjoint(FIGURE_KEYS) and (figure := self.shared.figure_of(subsystem)):
            entry |= figure
            self.rows_from_tree.append(row.number)
        entry["uses"] = {resource: each.values.get(row.number) for resource, each in self.amounts.items()}
        return self.checked(PartSchema, entry, row, {"name": "part", "max_count": "max_per_part"})

    def settings(self, rows: list[Row]) -> dict[str, Any]:
        """Read a subsystem's settings, which any of its rows may give. Raise InputError if two rows disagree."""
        settings: dict[str, Any] = {}
        origins: dict[str, Row] = {}
        for row in rows:
            for column, typed in self.values(row, _SETTING_KEYS).items():
                for key, value in self.setting(row, column, typed).items():
                    origin = origins.setdefault(key, row)
                    if settings.setdefault(key, value) != value:
                        problem = f"{shown(self.layout.cell(row, column))} differs from row {origin.number}."
                        fix = f"A subsystem has one {key}: give it once, or the same in each row."
                        raise self.layout.refusal(row, column, f"{problem} {fix}")
        if stated := [key for key in ("diverse", "beta_detected", "common_cause") if key in settings]:
            cause = {"beta": settings.get("common_cause"), "diverse": settings.pop("diverse", None)}
            cause["detected"] = settings.pop("beta_detected", None)
            row = origins[stated[0]]
            settings["common_cause"] = self.checked(CommonCauseSchema, cause, row, {"beta": "common_cause"})
        add_up = self.shared.adds_capacities and any(self.layout.fills(row, ("capacity",)) for row in rows)
        return self.counts.filled_in(settings, origins, add_up=add_up)

    def setting(self, row: Row, key: str, typed: Any) -> dict[str, Any]:
        """Return the settings that one cell gives, validated as part of an otherwise valid subsystem."""
        try:
            if key == "trains":
                return {key: read_trains(typed)}
            if key == "voting" or (key == "redundancy" and (is_vote(typed) or _VOTE_OR_STRATEGY.match(typed))):
                if self.shared.adds_capacities and (shares := read_shares(typed)):
                    count, share, strategy = shares
                    given = {"voting": (Voting(1, count - 1),), _SHARE: share}
                    return given | ({"redundancy": strategy} if strategy else {})
                votes, strategy = read_votes(typed)
                return {name: value for name, value in {"voting": votes, "redundancy": strategy}.items() if value}
        except ValueError as error:
            raise self.layout.refusal(row, key, str(error)) from None
        field, entry = _CHECKED_AS.get(key, (key, ""))
        value = self.checked(SubsystemSchema, {"alpha": 1, field: typed}, row, {field: key})[field]
        return {key: value[entry] if entry else value}

    def values(self, row: Row, wanted: Iterable[str]) -> dict[str, Any]:
        return {
            key: self.figures[key].values[row.number] if key in self.figures else str(self.layout.cell(row, key))
            for key in wanted
            if key in self.layout.known and self.layout.fills(row, (key,))
        }

    def checked(
        self, schema: type[BaseModel], entry: Mapping[str, Any], row: Row, columns: Mapping[str, str]
    ) -> dict[str, Any]:
        """Validate an entry as in a system file. `columns` maps fields to columns of another name, for errors."""
        try:
            return schema.model_validate(entry, context=self.shared.units).model_dump()
        except ValidationError as error:
            detail = error.errors()[0]
            first, *rest = (*map(str, detail["loc"]), "")
            if first == "uses":
                position = self.layout.resources[rest[0]].position
                raise self.layout.refusal_of(position, complaint(detail), row) from None
            field = rest[0] if first in LIFE_KEYS else first
            fix = "" if field else " To ignore a column, set system.columns.<header>=ignore."
            raise self.layout.refusal(row, columns.get(field, field), complaint(detail) + fix) from None

    def log_columns(self) -> None:
        """Log the table's size, and what each column was read as."""
        layout, log = self.layout, self.log
        parts, subsystems = sum(bool(line.part) for line in self.lines), {line.subsystem for line in self.lines}
        log.gist = f"{counted(parts, 'part')} in {counted(len(subsystems), 'subsystem')}"
        if parts > len(subsystems):
            log.gist += ", each of which chooses among its rows"
        words = {key: row.in_words for key, row in COLUMNS.items()}
        if self.shared.quantity == "needed":
            words |= dict.fromkeys(("count", "quantity"), "units that all have to work, unless stated")
        elif self.shared.adds_capacities and "capacity" in layout.known:
            words |= dict.fromkeys(("count", "quantity"), "units installed")
        meanings = [
            (each, f"{each.end} {words[key]}".strip().replace("_", " "), self.figures.get(key))
            for key in layout.known
            for each in layout.columns(key)
        ]
        meanings += [(each, f"resource {name}", self.amounts[name]) for name, each in layout.resources.items()]
        meanings += [(each, f"tag {name}, which only rules use", None) for name, each in layout.tags.items()]
        log.meanings[:0] = [
            Meaning(layout.table.column(column.position), meaning, read.stated if read else "")
            for column, meaning, read in sorted(meanings, key=lambda each: each[0].position)
        ]

    def log_assumptions(self) -> None:
        """Log what was assumed where the table leaves a value unknown, blank or ambiguous."""
        layout, log, rows = self.layout, self.log, [line.row for line in self.lines]
        for key in [key for key in layout.known if key not in (*NAME_KEYS, *FIGURES)]:
            blank = [row for row in rows if not layout.fills(row, (key,))]
            if at := [row.number for row in blank if is_unknown(layout.cell(row, key))]:
                layout.warn_of(layout.known[key].position, f"is not known in {rows_named(at)}, so its default is used.")
        for key, ends in layout.ends.items():
            unknown = (row for row in rows if any(is_unknown(row.cells[each.position]) for each in ends.values()))
            if at := [row.number for row in unknown if row.number in self.figures[key].values]:
                log.warn(f"In {rows_named(at)}, a number of the fuzzy {key} is not known, and the others are used.")
        if at := [row.number for row in rows if layout.fills(row, ("mttr",)) and layout.fills(row, ("repair_rate",))]:
            layout.warn_of(layout.known["repair_rate"].position, f"gives way to the MTTR in {rows_named(at)}.")
        if at := self.rows_with_two_figures:
            layout.warn_of(layout.known["failures"].position, f"gives way to the stated figure in {rows_named(at)}.")
        if "lead_time" in layout.known and not self.figures["lead_time"].stated:
            fix = f"To give it another, set {layout.setting(layout.known['lead_time'].position, 'lead_time (weeks)')}."
            layout.warn_of(layout.known["lead_time"].position, f"has no unit, and is read in hours. {fix}")
        if "quantity" in layout.known:
            with_count = {line.subsystem for line in self.lines if layout.fills(line.row, STATING_COUNTS)}
            if at := [line.row.number for line in self.lines if line.subsystem not in with_count]:
                layout.warn_of(
                    layout.known["quantity"].position, f"is blank in {rows_named(at)}, so no number of units is set."
                )
        if self.rows_from_tree:
            log.read(rows_named(self.rows_from_tree), "parts that fail as the fault tree says")
        if self.rows_of_shares:
            log.read(f"the vote in {rows_named(self.rows_of_shares)}", "the units installed, and the capacity of each")
        self.counts.warn()
        for resource, names in self.zeroed.items():
            layout.warn_of(layout.resources[resource].position, f"is blank for {listed(names, 4)}, which counts as 0.")


_CHOOSE_SHEET = "Choose a sheet with system.sheet=<name>, or read them all with system.sheet=all."


@dataclass
class Catalogues:
    settings: TableFields
    columns: StatedColumns
    shared: Shared
    logs: list[Log] = field(default_factory=list)
    has_quantities: bool = False

    def read(self, path: Path | HeldTable, purpose: Purpose, sheets: list[str]) -> Subsystems:
        """Return a file's subsystems by name. If a table of one subsystem does not name it, the name is ""."""
        subsystems: Subsystems = {}
        for table in read_tables(path, titles_for(purpose, self.settings.columns), sheets, _CHOOSE_SHEET):
            layout = ColumnMatcher(table, purpose, self.columns.among(table.header)).layout()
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
            self.has_quantities |= bool(layout.known.keys() & {"quantity", "count"})
        return subsystems
