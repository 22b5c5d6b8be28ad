"""From a system's file and the overrides of it to the system's data.

Most overrides change that data. Those that say what is read, and how, have to change the file's document first.
"""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from rrap_runner.config.files.graph import GRAPH_SUFFIXES
from rrap_runner.config.files.table import TABLE_SUFFIXES
from rrap_runner.config.files.yaml_file import read_yaml, typed_scalar
from rrap_runner.config.parts.settings import TableSettings
from rrap_runner.config.schema.settings import MODEL_GROUPS
from rrap_runner.config.schema.system import SystemSchema, read_schema
from rrap_runner.config.sources.joining import joined
from rrap_runner.config.sources.location import TREE_SUFFIXES, locate
from rrap_runner.config.sources.overrides import Change, override_system
from rrap_runner.config.values.dotted_keys import Tree, leaves
from rrap_runner.config.values.fields import NULLS, unknown_key
from rrap_runner.config.values.log import Log
from rrap_runner.config.values.messages import refusal, shown
from rrap_runner.config.values.numerals import read_numeral

_KEYS = (*SystemSchema.model_fields, *MODEL_GROUPS, "parts", *TableSettings.model_fields)
_OF_TABLES = rf"(parts|{'|'.join(TableSettings.model_fields)})(\..*)?|subsystems\..*\.sheet"
_OF_UNITS = re.compile(r"time_unit|currency|capacity_unit|resources\..*\.unit")
_ON_READING = re.compile(f"{_OF_TABLES}|{_OF_UNITS.pattern}")
_GENERATES = re.compile(r"structure\.\w+\.(file|each_link|each_node)(\..*)?")
_ON_GENERATING = re.compile(r"mission_time|structure(?!\.\w+\.(gates|links)\b)(\..*)?")
_NAMES_A_FILE = re.compile(r"parts|subsystems\..*\.parts|structure\.\w+\.file")


@dataclass(frozen=True)
class SystemFile:
    source: str  # for messages
    data: Tree  # for `parse_system`, after any overrides
    settings: Tree  # the file's own cost, discount and fuzzy
    logs: Sequence[Log] = ()


class Reading(NamedTuple):
    """What overrides ask of the reading."""

    changes: Sequence[Change] = ()
    resources: Sequence[str] = ()  # that the other overrides name


@dataclass(frozen=True)
class Document:
    """A system as its file has it."""

    source: str
    content: Tree
    folder: Path = Path()

    def split(self, changes: Sequence[Change]) -> tuple[Reading, list[Change]]:
        """The overrides that `read` takes, and those that change the data."""
        stated = [("structure", self.content.get("structure")), *(change[:2] for change in changes)]
        generates = any(_GENERATES.fullmatch(key) for head, value in stated for key, _ in leaves({head: value}))
        early = [
            change
            for change in changes
            if _ON_READING.fullmatch(change[0])
            or (_NAMES_A_FILE.fullmatch(change[0]) and isinstance(change[1], str))
            or (generates and _ON_GENERATING.fullmatch(change[0]))
        ]
        late = [change for change in changes if change not in early]
        resources = [key.split(".")[1] for key, _, _ in late if key.startswith("resources.")]
        return Reading(early, resources), late

    def read(self, reading: Reading) -> SystemFile:
        changes = [(key, _with_paths(key, value), True) for key, value, _ in reading.changes]
        content = override_system(self._checked(), changes)
        settings = {key: value for key in MODEL_GROUPS if (value := _typed(content.get(key))) is not None}
        content = {key: value for key, value in content.items() if key not in MODEL_GROUPS}
        data, logs = joined(content, self.folder, self.source, reading.resources)
        return SystemFile(self.source, read_schema(data, self.source).plain(), settings, logs)

    def _checked(self) -> Tree:
        content = {key: value for key, value in self.content.items() if not key.startswith("x-")}
        for key in content:
            if key not in (*_KEYS, *SystemSchema.hints):
                raise refusal(self.source, "", unknown_key(key, _KEYS))
        for key in ("resources", "subsystems"):
            if content.get(key) in (None, *NULLS):
                content.pop(key, None)
            elif not isinstance(content[key], dict):
                problem = f"expected entries such as `name: ...`, without dashes, but found {shown(content[key])}."
                raise refusal(self.source, key, problem)
        resources = content.get("resources", {}).items()
        return content | {
            "resources": {k: each if isinstance(each, dict) else {"limit": each} for k, each in resources}
        }


class SavedDocument(Document):
    """A run's own copy of its system, in which the tables, trees and graphs are written out."""

    def read(self, reading: Reading) -> SystemFile:
        saved = dict(leaves(self.content))
        for key, value in leaves({key: value for key, value, _ in reading.changes}):
            if _OF_UNITS.fullmatch(key) and saved.get(key) not in (None, value):
                problem = f"its figures are saved in {saved[key]}, and {shown(value)} would only rename that."
            elif re.fullmatch(_OF_TABLES, key) or _GENERATES.fullmatch(key):
                problem = "it has the system written out, so no file is read."
            else:
                continue
            raise refusal(self.source, f"system.{key}", f"{problem} Give the original file too, with system=<file>.")
        return super().read(reading)


def open_system(name_or_path: str | Path) -> Document:
    """Any other file than YAML stands for the system file that would name it."""
    path, source = locate(name_or_path)
    suffix = path.suffix.lower()
    content: Any
    if suffix in TABLE_SUFFIXES:
        content = {"parts": path}
    elif suffix in (*TREE_SUFFIXES, *GRAPH_SUFFIXES):
        content = {"structure": {"fault_tree" if suffix in TREE_SUFFIXES else "network": {"file": path}}}
    elif not isinstance(content := read_yaml(path, as_text=True), dict):
        raise refusal(
            source, "", f"expected a system, with `subsystems:` at the left margin, but found {shown(content)}."
        )
    return Document(source, content | {"name": content.get("name") or path.stem[:200]}, path.parent)


def read_system(name_or_path: str | Path, changes: Sequence[Change] = ()) -> SystemFile:
    document = open_system(name_or_path)
    reading, late = document.split(changes)
    file = document.read(reading)
    return replace(file, data=override_system(file.data, late))


def _with_paths(key: str, value: Any) -> Any:
    """An override names its files from the current folder."""
    if isinstance(value, dict):
        return {name: _with_paths(f"{key}.{name}", each) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_paths(key, each) for each in value]
    return Path(os.path.expanduser(value)) if isinstance(value, str) and _NAMES_A_FILE.fullmatch(key) else value  # noqa: PTH111 (never raises)


def _typed(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _typed(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_typed(entry) for entry in value]
    if isinstance(value, str) and isinstance(value := typed_scalar(value), str):
        with suppress(ValueError):
            return float(read_numeral(value).value)
    return value
