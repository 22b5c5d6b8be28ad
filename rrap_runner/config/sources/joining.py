"""Puts into a system's data the parts tables, fault tree and network that it names."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from rrap_runner.config.files.table import TABLE_SUFFIXES
from rrap_runner.config.parts.catalogue import Catalogues
from rrap_runner.config.parts.columns.purpose import Purpose
from rrap_runner.config.parts.settings import TableSettings
from rrap_runner.config.parts.subsystems import Shared, Subsystems
from rrap_runner.config.schema.settings import validate
from rrap_runner.config.schema.subsystem import describes_units
from rrap_runner.config.schema.system import units_of
from rrap_runner.config.sources.location import named_file
from rrap_runner.config.sources.network import NetworkSource
from rrap_runner.config.sources.structure import StructureSource, merged
from rrap_runner.config.sources.tree import TreeSource
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.config.values.fields import is_stated
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import refusal, too_many, unknown
from rrap_runner.config.values.text import tidy

_SOURCES: dict[str, type[StructureSource]] = {"fault_tree": TreeSource, "network": NetworkSource}


def joined(content: Tree, folder: Path, source: str, limited: Sequence[str]) -> tuple[Tree, list[Log]]:
    """`limited` are the resources that overrides name."""
    data = {key: value for key, value in content.items() if key not in ("parts", *TableSettings.model_fields)}
    structure = _structure_source(data, folder, source)
    tables = _Tables(content, folder, source, limited, structure)
    subsystems = tables.with_system_table(data.get("subsystems", {}), content.get("parts"))
    if structure:
        stated, subsystems = structure.joined(subsystems, data)
        data |= stated
    subsystems = tables.with_own_tables(subsystems)
    parts = (entry.get("parts") for entry in subsystems.values() if isinstance(entry, dict))
    if (total := sum(len(each) for each in parts if isinstance(each, list))) > MAX_TOTAL_PARTS:
        raise refusal(source, "subsystems", f"{too_many(total, 'parts', MAX_TOTAL_PARTS)} Remove some.")
    tables.require_effect()
    data |= tables.units(data["resources"]) | ({"subsystems": subsystems} if subsystems or "subsystems" in data else {})
    return data, [*(structure.logs() if structure else ()), *tables.catalogues.logs]


def _structure_source(data: Tree, folder: Path, source: str) -> StructureSource | None:
    structure = data.get("structure")
    for form, kind in _SOURCES.items():
        if isinstance(structure, dict) and isinstance(entry := structure.get(form), dict):
            stated = {key: value for key, value in entry.items() if is_stated(value) or key in ("source", "sink")}
            return kind.opened(stated, data, folder, source)
    return None


class _Tables:
    def __init__(
        self, content: Tree, folder: Path, source: str, limited: Sequence[str], structure: StructureSource | None
    ) -> None:
        self.folder, self.source = folder, source
        stated = {key: content[key] for key in TableSettings.model_fields if key in content}
        self.settings = validate(TableSettings, stated, source)
        resources = {tidy(name): _text(entry.get("unit")) for name, entry in content["resources"].items()}
        self.purpose = Purpose(tuple(resources), limited, has_structure=is_stated(content.get("structure")))
        capacity_unit = _text(content.get("capacity_unit"))
        self.shared = Shared(units_of(content, source), resources, capacity_unit, self.settings.quantity)
        self.catalogues = Catalogues(self.settings, self.shared)
        if isinstance(structure, TreeSource):
            self.purpose, self.shared.figure_of = self.purpose._replace(has_figures=True), structure.figure_of
            self.shared.units.time = self.shared.units.time or structure.time_unit
        self.in_table: Subsystems | None = None
        self.read = cache(self._read)

    def _read(self, path: Path, sheet: str, of_one_subsystem: bool) -> Subsystems:
        purpose = self.purpose._replace(of_one_subsystem=of_one_subsystem)
        return self.catalogues.read(path, purpose, [sheet] if sheet else self.settings.sheet)

    def with_system_table(self, entries: Tree, table: object) -> Tree:
        """The table's subsystems come first, in its order. The file adds to their settings, and wins."""
        if not is_stated(table):
            return entries
        self.in_table = self.read(named_file(table, TABLE_SUFFIXES, self.folder, self.source, "parts"), "", False)
        subsystems: Tree = dict(self.in_table)
        for name, entry in entries.items():
            entry = {} if entry is None else entry
            if (rows := self.in_table.get(tidy(name))) and describes_units(entry):
                problem = "the parts table lists its parts, so here it takes only settings, such as count."
                raise refusal(self.source, f"subsystems.{name}", problem)
            subsystems[tidy(name) if rows else name] = merged(rows, entry) if rows else entry
        return subsystems

    def with_own_tables(self, entries: Tree) -> Tree:
        return {name: self._with_own_table(name, entry) for name, entry in entries.items()}

    def _with_own_table(self, name: str, entry: Any) -> Any:
        key = f"subsystems.{name}"
        if self.in_table is not None and not describes_units(entry):
            problem = unknown("subsystem", name, self.in_table)
            raise refusal(self.source, key, f"{problem} One that the table lacks needs its own parts, figure or alpha.")
        if not (isinstance(entry, dict) and isinstance(table := entry.get("parts"), str | Path) and is_stated(table)):
            return entry
        path = named_file(table, TABLE_SUFFIXES, self.folder, self.source, f"{key}.parts")
        groups = self.read(path, _text(entry.get("sheet")), True)
        if not (rows := groups.get("") or groups.get(tidy(name))):
            raise refusal(self.source, f"{key}.parts", f"in {table}, {unknown('subsystem', name, groups)}")
        return merged(rows, {key: value for key, value in entry.items() if key not in ("parts", "sheet")})

    def require_effect(self) -> None:
        stated = [key for key in TableSettings.model_fields if getattr(self.settings, key)]
        if stated and not self.catalogues.logs:
            raise refusal(self.source, stated[0], "it says how a parts table is read, but none is read. Remove it.")
        if self.settings.quantity and "quantity" not in self.catalogues.used:
            fix = "Remove it, or name the column, as in system.columns.<header>=quantity."
            raise refusal(self.source, "quantity", f"the table has no column of quantities. {fix}")
        for name in self.settings.columns:
            if f"columns.{name}" not in self.catalogues.used:
                raise refusal(self.source, "columns", unknown("column", name, self.catalogues.headers))

    def units(self, resources: Tree) -> Tree:
        """With the resources that the tables add."""
        found, names = self.shared, {tidy(name): name for name in resources}
        added = {names.get(name, name): unit for name, unit in found.resources.items()}
        units = {"time_unit": found.units.time, "currency": found.units.currency, "capacity_unit": found.capacity_unit}
        return {key: str(unit) for key, unit in units.items() if unit} | {
            "resources": {name: resources.get(name, {}) | {"unit": unit or None} for name, unit in added.items()}
        }


def _text(value: object) -> str:
    return tidy(str(value)) if is_stated(value) else ""
