"""Finds the file of loads that a system's `demand` names, and writes its loads out in its place."""

import re
from pathlib import Path
from typing import Any

from rrap_runner.formats.table import TABLE_SUFFIXES, HeldTable
from rrap_runner.readers.loads.table import read_loads
from rrap_runner.readers.location import named_file
from rrap_runner.readers.merging import require_known
from rrap_runner.schema.demand_sections import LOAD_KEYS, LoadFileFields, lists_loads
from rrap_runner.schema.settings import validate
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import Log, refusal
from rrap_runner.values.scalars import is_stated

_FILE_NAME = re.compile(r".*\.[a-z]{3,7}", re.IGNORECASE)  # a wrong suffix is then refused as that of a file


def as_entry(demand: Any) -> Any:
    """Write a demand that is only a file, a table or a list of loads as a mapping. Return any other unchanged."""
    if isinstance(demand, Path | HeldTable) or (isinstance(demand, str) and _FILE_NAME.fullmatch(demand)):
        return {"file": demand}
    if isinstance(demand, dict) and isinstance(demand.get("loads"), HeldTable):
        return {"file" if key == "loads" else key: value for key, value in demand.items()}
    return {"loads": list(demand)} if lists_loads(demand) else demand


def names_a_file(demand: object) -> bool:
    return isinstance(entry := as_entry(demand), dict) and is_stated(entry.get("file"))


def without_old_demand(data: Tree, key: str, value: object) -> Tree:
    """Drop what an override of the demand replaces, as new loads do the old ones, whose scale they keep."""
    if key == "demand" and not isinstance(value, dict):
        return data | {"demand": None}
    new = set(as_entry(value)) if key == "demand" else {key.removeprefix("demand.")}
    if new.isdisjoint(("file", "loads", "level")) or (key != "demand" and "level" in new):
        return data
    old = data["demand"] if isinstance(data.get("demand"), dict) else {}
    if "level" in new:
        return data | {"demand": {name: each for name, each in old.items() if name not in LOAD_KEYS}}
    kept = {"scale"} | ({"column", "sheet"} if "file" in new else set())
    kept |= set() if "file" in new and "loads" in old else {"unit"}  # the unit of saved loads was their file's
    return data | {"demand": {name: each for name, each in old.items() if name in kept}}


def with_loads(data: Tree, folder: Path, source: str) -> tuple[Tree, list[Log]]:
    """Return the system with the loads of its file written out, and the log of that file, if it names one."""
    if not isinstance(entry := data.get("demand"), dict) or "file" not in entry:
        return data, []
    require_known(entry, LOAD_KEYS, source, "demand")
    if not is_stated(file := entry["file"]):
        return data | {"demand": {key: value for key, value in entry.items() if key != "file"}}, []
    if is_stated(entry.get("loads")):
        raise refusal(source, "demand", "it has both loads and a file. Keep one of them.")
    stated = {key: value for key, value in entry.items() if key in LoadFileFields.model_fields}
    settings = validate(LoadFileFields, stated, source, "demand")
    path = file if isinstance(file, HeldTable) else named_file(file, TABLE_SUFFIXES, folder, source, "demand.file")
    loads, unit, log = read_loads(path, settings)
    return data | {"demand": {"loads": loads, "unit": unit or None, "scale": entry.get("scale")}}, [log]
