"""Finds a system's file and reads it, with any parts tables that it names."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rrap_runner.config.conf_folder import shipped_files
from rrap_runner.config.files.decoding import read_bytes
from rrap_runner.config.files.table import TABLE_SUFFIXES
from rrap_runner.config.files.yaml_file import read_yaml, typed_scalar
from rrap_runner.config.parts.catalogue import Catalogue, read_parts
from rrap_runner.config.schema.settings import MODEL_GROUPS
from rrap_runner.config.schema.system import SystemSchema
from rrap_runner.config.system.build import read_schema
from rrap_runner.config.values.fields import NULLS
from rrap_runner.config.values.messages import listed, nearest, refusal, shown, unknown
from rrap_runner.config.values.numerals import read_numeral
from rrap_runner.config.values.text import tidy
from rrap_runner.errors import InputError

_YAML_SUFFIXES = (".yaml", ".yml")
_SUFFIXES = (*_YAML_SUFFIXES, *TABLE_SUFFIXES)


@dataclass(frozen=True)
class SystemFile:
    source: str  # for messages
    data: dict[str, Any]  # for `parse_system`, after any overrides
    settings: dict[str, Any]  # the file's own cost, discount and fuzzy


def read_system(name_or_path: str | Path) -> SystemFile:
    """A shipped system by its name, or a user's YAML file or parts table by its path."""
    path, source = _locate(name_or_path)
    if path.suffix.lower() in TABLE_SUFFIXES:
        document: Any = {}
        _add_catalogue(document, read_parts(path), source)
    else:
        document = read_yaml(path, as_text=True)
        if not isinstance(document, dict):
            problem = f"expected a system, with `subsystems:` at the left margin, but found {shown(document)}."
            raise refusal(source, "", problem)
        _inline_tables(document, path.parent, source)

    known = (*SystemSchema.model_fields, *MODEL_GROUPS, "parts")
    for key in document:
        if key not in (*known, *SystemSchema.hints) and not key.startswith("x-"):
            raise refusal(source, "", unknown("key", key, known))
    settings = {key: value for key in MODEL_GROUPS if (value := _typed(document.get(key))) is not None}
    data = {key: value for key, value in document.items() if key not in MODEL_GROUPS and not key.startswith("x-")}
    data["name"] = data.get("name") or path.stem[:200]
    return SystemFile(source, read_schema(data, source).plain(), settings)


def _locate(name_or_path: str | Path) -> tuple[Path, str]:
    text, shipped = str(name_or_path), shipped_files("system")
    path = Path(text)
    with suppress(RuntimeError):  # a name that only looks like a home folder
        path = path.expanduser()
    if path.suffix.lower() in _SUFFIXES:
        return path, text
    if isinstance(name_or_path, Path) or path.suffix or path.name != text:
        read_bytes(path)
        raise InputError(f"{text}: a system file must end in .yaml, .yml, .csv or .xlsx. Save it as one.")

    local = [own for own in Path().glob("*.*") if own.suffix.lower() in _SUFFIXES and own.is_file()]
    namesakes = [own for own in local if own.stem == text]
    if text not in shipped:
        match = nearest(text, [own.name for own in namesakes], 0) or nearest(text, [*shipped, *map(str, local)])
        fix = f"Did you mean {shown(match)}?" if match else "Give the path of a .yaml, .csv or .xlsx file."
        raise InputError(f"unknown system {shown(text)}. {fix} The shipped systems are {listed(shipped)}.")
    for own in namesakes:
        if own.suffix.lower() in _YAML_SUFFIXES and not own.samefile(shipped[text]):
            raise InputError(
                f"system={text} could mean the shipped system or your file {own}. "
                f"Write system={own} for yours, or system={shipped[text]} for the shipped one."
            )
    return shipped[text], text


def _typed(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _typed(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_typed(entry) for entry in value]
    if isinstance(value, str) and isinstance(value := typed_scalar(value), str):
        with suppress(ValueError):
            return float(read_numeral(value).value)
    return value


def _inline_tables(document: dict[str, Any], folder: Path, source: str) -> None:
    """Replaces each `parts: file.csv`, of the system or of a subsystem, by the table's rows."""
    for key in ("resources", "subsystems"):
        if document.get(key) in (None, *NULLS):
            document.pop(key, None)
        elif not isinstance(document[key], dict):
            problem = f"expected entries such as `name: ...`, without dashes, but found {shown(document[key])}."
            raise refusal(source, key, problem)
    declared = [tidy(name) for name in document.get("resources", ())]
    catalogues: dict[Path, Catalogue] = {}

    def catalogue(key: str, name: object) -> Catalogue:
        if not isinstance(name, str) or Path(name).suffix.lower() not in TABLE_SUFFIXES or "\0" in name:
            fix = "Give the path of a .csv or .xlsx file; a list of parts goes under its subsystem."
            raise refusal(source, key, f"{shown(name)} is not a parts table. {fix}")
        path = folder / name.replace("\\", "/")
        if path not in catalogues:
            catalogues[path] = read_parts(path, declared, needs_subsystem=key == "parts")
        return catalogues[path]

    if (table := document.pop("parts", None)) not in (None, *NULLS):
        _add_catalogue(document, catalogue("parts", table), source)
    for name, entry in list(document.get("subsystems", {}).items()):
        if isinstance(entry, dict) and isinstance(table := entry.get("parts"), str) and table not in NULLS:
            key = f"subsystems.{name}.parts"
            groups, resources = catalogue(key, table)
            if not (rows := groups.get("") or groups.get(tidy(name))):
                raise refusal(source, key, f"in {table}, {unknown('subsystem', name, groups)}")
            document["subsystems"][name] = _merged(rows, entry | {"parts": rows["parts"]})
            _add_resources(document, resources)


def _add_catalogue(document: dict[str, Any], catalogue: Catalogue, source: str) -> None:
    """The table's subsystems come first, in its order. The file adds to their settings, and wins."""
    subsystems: dict[str, Any] = dict(catalogue.subsystems)
    for name, entry in document.get("subsystems", {}).items():
        key, entry = f"subsystems.{name}", {} if entry is None else entry
        describes_units = not isinstance(entry, dict) or "parts" in entry or "alpha" in entry
        if (rows := catalogue.subsystems.get(tidy(name))) and describes_units:
            problem = "the parts table lists its parts, so here it takes only settings, such as count."
            raise refusal(source, key, problem)
        if not rows and not describes_units:
            problem = unknown("subsystem", name, catalogue.subsystems)
            raise refusal(source, key, f"{problem} One that the table lacks needs its own parts or alpha.")
        subsystems[tidy(name) if rows else name] = _merged(rows, entry) if rows else entry
    document["subsystems"] = subsystems
    _add_resources(document, catalogue.resources)


def _merged(rows: Mapping[str, Any], entry: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**rows, **entry}
    if isinstance(rows.get("count"), dict) and isinstance(entry.get("count"), dict):
        merged["count"] = rows["count"] | entry["count"]
    return merged


def _add_resources(document: dict[str, Any], names: list[str]) -> None:
    resources = document.get("resources", {})
    declared = set(map(tidy, resources))
    document["resources"] = resources | {name: None for name in names if name not in declared}
