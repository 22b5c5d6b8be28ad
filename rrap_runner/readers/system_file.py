"""Reads a system file, merges in the tables, trees and graphs that it names, and applies the overrides.

Most overrides change the resulting data. Those that say which files are read, and how, are applied before reading.
"""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from rrap_runner.formats.graph import GRAPH_SUFFIXES
from rrap_runner.formats.table import TABLE_SUFFIXES, HeldTable
from rrap_runner.formats.yaml_file import read_yaml, typed_scalar
from rrap_runner.readers.demand import as_entry, names_a_file, with_loads, without_old_demand
from rrap_runner.readers.fault_tree import TreeSource, mission_hours
from rrap_runner.readers.flow import FLOW_KEYS, states_flow
from rrap_runner.readers.location import TREE_SUFFIXES, locate, named_file
from rrap_runner.readers.merging import merged
from rrap_runner.readers.network import NetworkSource
from rrap_runner.readers.parts.catalogue import Catalogues, Shared, Subsystems
from rrap_runner.readers.parts.layout import Purpose
from rrap_runner.readers.python_values import as_document, held, held_table, is_frame
from rrap_runner.readers.stated_columns import StatedColumns
from rrap_runner.readers.tree_causes import timed_groups, warn_of_changes
from rrap_runner.schema.fields import DOWN_KEYS, FAILURE_KEYS, NetworkFileFields, TableFields
from rrap_runner.schema.settings import MODEL_GROUPS, validate
from rrap_runner.schema.structure import FORMS
from rrap_runner.schema.subsystem import describes_units
from rrap_runner.schema.system import SystemSchema, read_schema, units_of
from rrap_runner.text import listed, shown
from rrap_runner.values.dotted_keys import Tree, assign, entry_at, leaves, map_leaves
from rrap_runner.values.limits import MAX_TOTAL_PARTS
from rrap_runner.values.messages import Log, refusal, tidy, too_many, unknown, unknown_key
from rrap_runner.values.numerals import read_numeral
from rrap_runner.values.scalars import NULLS, is_stated

Change: TypeAlias = tuple[str, Any, bool]
"""A key below `system`, its value, and whether it may add entries."""
StructureSource: TypeAlias = TreeSource | NetworkSource

_Named = str | Path | HeldTable  # a table, or another file
_FIGURES = (*FAILURE_KEYS, *DOWN_KEYS)

_KEYS = (*SystemSchema.model_fields, *MODEL_GROUPS, *TableFields.model_fields)
_TABLE_KEYS = rf"({'|'.join(TableFields.model_fields)})(\..*)?|subsystems\..*\.sheet"
_UNIT_KEYS = re.compile(r"time_unit|currency|capacity_unit|resources\..*\.unit")
_READING_KEYS = re.compile("|".join((_TABLE_KEYS, _UNIT_KEYS.pattern, *FLOW_KEYS)))
_GENERATOR_KEYS = re.compile(rf"structure\.\w+\.({'|'.join(NetworkFileFields.model_fields)})(\..*)?")
_GENERATOR_INPUT_KEYS = re.compile(r"mission_time|structure(?!\.\w+\.(gates|links)\b)(\..*)?")
_FIGURE_KEYS = re.compile(rf"subsystems\.(.*)\.({'|'.join(_FIGURES)})")
_GROUP_KEYS = re.compile(r"subsystems\..*|common_causes(\..*)?")
_FILE_KEYS = re.compile(r"parts|subsystems\..*\.parts|structure\.\w+\.file|demand\.file")
_DEMAND_KEYS = re.compile(r"demand(?!\.scale$)(\..*)?")  # a sweep of the scale reads the file only once


class ReaderOptions(NamedTuple):
    """The overrides that affect how the files are read."""

    changes: Sequence[Change] = ()
    resources: Sequence[str] = ()  # the resources that the other overrides name
    subsystems: Sequence[str] = ()  # and the subsystems to which they give a figure of failure
    keys: Sequence[str] = ()  # and all that they set of subsystems and common causes, if a tree may have groups


def override_system(data: Tree, changes: Iterable[Change]) -> Tree:
    """Return a copy of `data` with the changes. A new form of structure, demand or figure replaces the old one."""
    changed = set()
    for key, value, adds in changes:
        if key.partition(".")[0] == "demand":
            data, value = without_old_demand(data, key, value), as_entry(value) if key == "demand" else value
        data = assign(data, key, value, adds=adds, above="system.")
        changed.add(key)
        forms = set(value) if key == "structure" and isinstance(value, dict) else {key.removeprefix("structure.")}
        if value is not None and forms & set(FORMS) and isinstance(data.get("structure"), dict):
            data["structure"] = {form: each for form, each in data["structure"].items() if form in forms}
        owner, _, name = key.rpartition(".")
        if owner and value is not None and name in _FIGURES and isinstance(unit := entry_at(data, owner), dict):
            stale = [each for each in _FIGURES if unit.get(each) is not None and f"{owner}.{each}" not in changed]
            data = data if unit.get("alpha") else assign(data, owner, dict.fromkeys(stale))
    return data


def _with_files(content: Tree, folder: Path, source: str, reading: ReaderOptions) -> tuple[Tree, list[Log]]:
    """Merge in the files that `content` names, and return their logs too."""
    data = {key: value for key, value in content.items() if key not in TableFields.model_fields}
    settings = validate(TableFields, {key: value for key, value in content.items() if key not in data}, source)
    columns = StatedColumns(settings.columns, source)
    structure = _structure_source(data, folder, source, columns, reading)
    tables = _Tables(data, settings, columns, folder, source, reading.resources, structure)
    subsystems = tables.with_system_table(data.get("subsystems", {}), content.get("parts"))
    if structure:
        stated, subsystems = structure.joined(subsystems, data)
        data |= stated
    subsystems = tables.with_own_tables(subsystems)
    if isinstance(structure, NetworkSource):
        subsystems = structure.with_capacities(subsystems, reading.keys)
    parts = (entry.get("parts") for entry in subsystems.values() if isinstance(entry, dict))
    if (total := sum(len(each) for each in parts if isinstance(each, list))) > MAX_TOTAL_PARTS:
        raise refusal(source, "subsystems", f"{too_many(total, 'parts', MAX_TOTAL_PARTS)} Remove some.")
    tables.require_effect()
    columns.require_effect()
    data |= tables.units(data["resources"]) | ({"subsystems": subsystems} if subsystems or "subsystems" in data else {})
    data, of_loads = with_loads(data, folder, source)
    return data, [*(structure.logs() if structure else ()), *tables.catalogues.logs, *of_loads]


def _structure_source(
    data: Tree, folder: Path, source: str, columns: StatedColumns, reading: ReaderOptions
) -> StructureSource | None:
    structure = data.get("structure")
    tree = partial(TreeSource.opened, overridden=reading.subsystems, later=reading.keys)
    network = partial(NetworkSource.opened, columns=columns)
    for form, open_source in ("fault_tree", tree), ("network", network):
        if isinstance(structure, dict) and isinstance(entry := structure.get(form), dict):
            stated = {key: value for key, value in entry.items() if is_stated(value) or key in ("source", "sink")}
            return open_source(stated, data, folder, source)
    return None


class _Tables:
    def __init__(
        self,
        content: Tree,
        settings: TableFields,
        columns: StatedColumns,
        folder: Path,
        source: str,
        limited: Sequence[str],
        structure: StructureSource | None,
    ) -> None:
        self.folder, self.source, self.settings = folder, source, settings
        resources = {tidy(name): _text(entry.get("unit")) for name, entry in content["resources"].items()}
        self.purpose = Purpose(tuple(resources), limited, has_structure=is_stated(content.get("structure")))
        capacity_unit = _text(content.get("capacity_unit"))
        self.shared = Shared(units_of(content, source), resources, capacity_unit, self.settings.quantity)
        self.shared.adds_capacities = states_flow(content)
        self.catalogues = Catalogues(settings, columns, self.shared)
        if isinstance(structure, TreeSource):
            self.purpose, self.shared.figure_of = self.purpose._replace(has_figures=True), structure.figure_of
            self.shared.units.time = self.shared.units.time or structure.time_unit
        self.in_table: Subsystems | None = None
        self.read = cache(self._read)

    def _named(self, table: object, key: str) -> Path | HeldTable:
        return (
            table if isinstance(table, HeldTable) else named_file(table, TABLE_SUFFIXES, self.folder, self.source, key)
        )

    def _read(self, path: Path | HeldTable, sheet: str, of_one_subsystem: bool) -> Subsystems:
        purpose = self.purpose._replace(of_one_subsystem=of_one_subsystem)
        return self.catalogues.read(path, purpose, [sheet] if sheet else self.settings.sheet)

    def with_system_table(self, entries: Tree, table: object) -> Tree:
        """Return the parts table's subsystems, in its order, with the system file's `entries` merged over them."""
        if not is_stated(table):
            return entries
        self.in_table = self.read(self._named(table, "parts"), "", False)
        subsystems: Tree = dict(self.in_table)
        for name, entry in entries.items():
            entry = {} if entry is None else entry
            if (rows := self.in_table.get(tidy(name))) and describes_units(entry):
                problem = "the parts table lists its parts, so here it takes only settings, such as count."
                raise refusal(self.source, f"subsystems.{name}", problem)
            subsystems[tidy(name) if rows else name] = merged(rows, entry) if rows else entry
        return subsystems

    def with_own_tables(self, entries: Tree) -> Tree:
        """Read the parts of each subsystem that names a table of its own."""
        return {name: self._with_own_table(name, entry) for name, entry in entries.items()}

    def _with_own_table(self, name: str, entry: Any) -> Any:
        key = f"subsystems.{name}"
        if self.in_table is not None and not describes_units(entry):
            problem = unknown("subsystem", name, self.in_table)
            raise refusal(self.source, key, f"{problem} One that the table lacks needs its own parts, figure or alpha.")
        if not (isinstance(entry, dict) and isinstance(table := entry.get("parts"), _Named) and is_stated(table)):
            return entry
        groups = self.read(self._named(table, f"{key}.parts"), _text(entry.get("sheet")), True)
        if not (rows := groups.get("") or groups.get(tidy(name))):
            raise refusal(self.source, f"{key}.parts", f"in {table}, {unknown('subsystem', name, groups)}")
        return merged(rows, {key: value for key, value in entry.items() if key not in ("parts", "sheet")})

    def require_effect(self) -> None:
        """Raise InputError if a setting for parts tables had no effect."""
        stated = [key for key in ("sheet", "rows", "quantity") if getattr(self.settings, key)]
        if stated and not self.catalogues.logs:
            raise refusal(self.source, stated[0], "it says how a parts table is read, but none is read. Remove it.")
        if self.settings.quantity and not self.catalogues.has_quantities:
            fix = "Remove it, or name the column, as in system.columns.<header>=quantity."
            raise refusal(self.source, "quantity", f"the table has no column of quantities. {fix}")

    def units(self, resources: Tree) -> Tree:
        """Return the system's keys for its units and resources, including what the tables added."""
        found, names = self.shared, {tidy(name): name for name in resources}
        added = {names.get(name, name): unit for name, unit in found.resources.items()}
        units = {"time_unit": found.units.time, "currency": found.units.currency, "capacity_unit": found.capacity_unit}
        return {key: str(unit) for key, unit in units.items() if unit} | {
            "resources": {name: resources.get(name, {}) | {"unit": unit or None} for name, unit in added.items()}
        }


def _text(value: object) -> str:
    return tidy(str(value)) if is_stated(value) else ""


@dataclass(frozen=True)
class SystemFile:
    source: str  # for messages
    data: Tree  # the system as plain data, for `read_schema`
    settings: Tree  # the file's own cost, discount and fuzzy
    logs: Sequence[Log] = ()


@dataclass(frozen=True)
class Document:
    """The content of a system file, before the files that it names are read."""

    source: str
    content: Tree
    folder: Path = Path()

    def split(self, changes: Sequence[Change]) -> tuple[ReaderOptions, list[Change]]:
        """Split overrides into those that `read` takes and those that are applied to its result."""
        stated = [("structure", self.content.get("structure")), *(change[:2] for change in changes)]
        generates = any(_GENERATOR_KEYS.fullmatch(key) for head, value in stated for key, _ in leaves({head: value}))
        causes = self.content.get("common_causes")
        demands = [self.content.get("demand"), *(value for key, value, _ in changes if key == "demand")]
        has_loads = any(map(names_a_file, demands)) or any(key == "demand.file" for key, _, _ in changes)
        early = [
            change
            for change in changes
            if _READING_KEYS.fullmatch(change[0])
            or (_FILE_KEYS.fullmatch(change[0]) and isinstance(change[1], _Named))
            or (generates and _GENERATOR_INPUT_KEYS.fullmatch(change[0]))
            or (has_loads and _DEMAND_KEYS.fullmatch(change[0]))
            or (change[0] == "mission_time" and timed_groups(causes))
        ]
        late = [change for change in changes if change not in early]
        resources = [key.split(".")[1] for key, _, _ in late if key.startswith("resources.")]
        subsystems = [match[1] for key, _, _ in late if generates and (match := _FIGURE_KEYS.fullmatch(key))]
        keys = [key for head, value, _ in late for key, _ in leaves({head: value}) if _GROUP_KEYS.fullmatch(key)]
        return ReaderOptions(early, resources, subsystems, keys if generates or causes else ()), late

    def read(self, reading: ReaderOptions) -> SystemFile:
        """Read the files that the document names, and validate the result. Raise InputError for bad input."""
        changes = [(key, _with_paths(key, value), True) for key, value, _ in reading.changes]
        content = override_system(self._checked(), changes)
        settings = {key: value for key in MODEL_GROUPS if (value := map_leaves(_typed, content.get(key))) is not None}
        content = {key: value for key, value in content.items() if key not in MODEL_GROUPS}
        data, logs = _with_files(content, self.folder, self.source, reading)
        return SystemFile(self.source, read_schema(data, self.source).plain(), settings, logs)

    def _checked(self) -> Tree:
        content = {key: value for key, value in self.content.items() if not key.startswith("x-")}
        for key in content:
            if key not in (*_KEYS, *SystemSchema.hints):
                raise refusal(self.source, "", unknown_key(key, _KEYS, SystemSchema.advice(key)))
        for key in ("resources", "subsystems"):
            if content.get(key) in (None, *NULLS):
                content.pop(key, None)
            elif not isinstance(content[key], dict):
                problem = f"expected entries such as `name: ...`, without dashes, but found {shown(content[key])}."
                raise refusal(self.source, key, problem)
        resources = content.get("resources", {})
        expanded = {name: each if isinstance(each, dict) else {"limit": each} for name, each in resources.items()}
        demand = {"demand": as_entry(content["demand"])} if "demand" in content else {}
        return content | {"resources": expanded} | demand


class SavedDocument(Document):
    """The system saved in a run's config.yaml, in which the tables, trees and graphs are written out."""

    def read(self, reading: ReaderOptions) -> SystemFile:
        saved = dict(leaves(self.content))
        for key, value in leaves({key: value for key, value, _ in reading.changes}):
            if _UNIT_KEYS.fullmatch(key) and saved.get(key) not in (None, value):
                problem = f"its figures are saved in {saved[key]}, and {shown(value)} would only rename that."
            elif key == "mission_time" and (groups := self._groups_outdated_by(value)):
                problem = (
                    f"the common-cause group {groups} is saved as constants, which do not hold for {shown(value)}."
                )
            elif re.fullmatch(_TABLE_KEYS, key) or _GENERATOR_KEYS.fullmatch(key):
                problem = "it has the system written out, so no file is read."
            else:
                continue
            raise refusal(self.source, f"system.{key}", f"{problem} Give the original file too, with system=<file>.")
        file, log = super().read(reading), Log(self.source, "a saved system")
        warn_of_changes(file.data["common_causes"] or {}, {}, reading.keys, log)
        return replace(file, logs=[*file.logs, log]) if log.warnings else file

    def _groups_outdated_by(self, mission_time: object) -> str:
        if not (groups := timed_groups(self.content.get("common_causes"))):
            return ""
        saved, new = (mission_hours(self.content | x, self.source) for x in ({}, {"mission_time": mission_time}))
        return "" if math.isclose(saved, new) else listed(map(shown, groups), 6)


def open_system(name_or_path: str | Path) -> Document:
    """Open a shipped system or a file. A table, tree or graph is treated as a system file that names only it."""
    path, source = locate(name_or_path)
    suffix = path.suffix.lower()
    content: Any
    if suffix in TABLE_SUFFIXES:
        content = {"parts": path}
    elif suffix in (*TREE_SUFFIXES, *GRAPH_SUFFIXES):
        content = {"structure": {"fault_tree" if suffix in TREE_SUFFIXES else "network": {"file": path}}}
    elif not isinstance(content := read_yaml(path, as_text=True), dict):
        problem = f"expected a system, with `subsystems:` at the left margin, but found {shown(content)}."
        raise refusal(source, "", problem)
    return Document(source, content | {"name": content.get("name") or path.stem[:200]}, path.parent)


def _document_of(system: object) -> Document:
    if isinstance(system, str | os.PathLike):
        return open_system(system if isinstance(system, str) else Path(system))
    if is_frame(system):
        return Document("the DataFrame", {"name": "system", "parts": held_table(system, "the DataFrame")})
    if not isinstance(system, Mapping):
        expected = "a shipped system's name, a path, a mapping with `subsystems`, or a DataFrame of parts"
        raise refusal("", "system", f"expected {expected}, but found the {type(system).__name__} {shown(system)}.")
    content = as_document(system, "the mapping")
    return Document("the mapping", content | {"name": content.get("name") or "system"})


def read_system(system: object, changes: Sequence[Change] = ()) -> SystemFile:
    """Read a shipped system, a file, a mapping or a DataFrame, and apply `changes`. Raise InputError for bad input."""
    document = _document_of(system)
    changes = [(key, held(value, key), adds) for key, value, adds in changes]
    reading, late = document.split(changes)
    file = document.read(reading)
    return replace(file, data=override_system(file.data, late))


def _with_paths(key: str, value: Any) -> Any:
    """Turn an override's file names into Paths, which are relative to the current folder and not to the system file."""
    if key == "demand" and isinstance(value, str) and names_a_file(value):
        return _with_paths("demand.file", value)
    if isinstance(value, dict):
        return {name: _with_paths(f"{key}.{name}", each) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_paths(key, each) for each in value]
    return Path(os.path.expanduser(value)) if isinstance(value, str) and _FILE_KEYS.fullmatch(key) else value  # noqa: PTH111 (never raises)


def _typed(value: object) -> object:
    if isinstance(value, str) and isinstance(value := typed_scalar(value), str):
        with suppress(ValueError):
            return float(read_numeral(value).value)
    return value
