"""config.yaml, which holds all that is needed to repeat a run, and the hashes by which `resume` knows a job.

The hashes tell whether two jobs solve the same problem, and whether they give the same results. They are made from a
job's data, never from our classes, so that rebuilding the code does not lose a user's jobs.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.yaml_file import read_written, to_yaml
from rrap_runner.model.columns import NAME, design_cells
from rrap_runner.model.system import System
from rrap_runner.readers.designs import DesignsFile
from rrap_runner.schema.settings import ModelSettings, SearchSettings, settings_in
from rrap_runner.schema.system import SystemSchema, read_schema
from rrap_runner.text import folded
from rrap_runner.values.dotted_keys import Tree
from rrap_runner.values.messages import refusal, tidy
from rrap_runner.version import __version__

FORMAT = 1
_RECIPE = "6:"  # starts each key. Count it up when a key is made differently, and earlier ones are made again.


def config_bytes(config: Tree) -> bytes:
    """Write config.yaml. Each entry stands on its own, as the text of `system` identifies it in MLflow."""
    header = "# To repeat this run: python -m rrap_runner --repeat config.yaml\n"
    entries = {"format": FORMAT, "version": __version__, **config}
    if "system" in config:
        entries["system"] = _without_idle_tags(config["system"])
    return "".join([header, *(to_yaml({key: value}, anchors=key) for key, value in entries.items())]).encode()


def read_saved(path: Path) -> Tree:
    """Read a run's settings from its config.yaml or its folder. Where it was tracked is no part of them."""
    path = path / "config.yaml" if path.is_dir() else path
    saved = read_written(path)
    if not (isinstance(saved, dict) and isinstance(saved.get("system"), dict) and "format" in saved):
        raise refusal(str(path), "", "this is not the config.yaml of a run. For a system, write system=<file>.")
    if saved["format"] not in range(FORMAT + 1):
        raise refusal(str(path), "format", f"{saved['format']} is from a later release. Upgrade rrap_runner.")
    return {key: value for key, value in saved.items() if key not in {"format", "version", "tracking"}}


def design_rows(given: DesignsFile, system: System) -> list[Tree]:
    """Return the designs as `designs_from_rows` reads them."""
    rows: list[Tree] = [{NAME: name} for name in given.names]
    for subsystem, allocation in zip(system.subsystems, given.designs, strict=True):
        for column, cells in design_cells(subsystem, allocation).items():
            for row, cell in zip(rows, cells, strict=True):
                if cell == cell:  # what is left open is NaN
                    row[column] = cell
    return rows


class JobKeys(NamedTuple):
    problem: str
    results: str


def system_key(schema: SystemSchema) -> str:
    data = schema.model_dump(exclude_defaults=True, exclude={"subsystems"})
    data["subsystems"] = {  # a key that is not stated does not count, so that a new field changes no hash
        name: {key: value for key, value in entry.plain().items() if value is not None}
        for name, entry in schema.subsystems.items()
    }
    if data.get("common_cause") == {"beta": 0}:  # it says outright what is taken otherwise
        del data["common_cause"]
    return _digest(_without_idle_tags(data))


def _without_idle_tags(system: Tree) -> Tree:
    """Drop the tags that no rule mentions. They change no result, and each column of text in a table is one."""
    mentioned = set(_words_in(system.get("rules")))

    def pruned(entry: Any) -> Any:
        if not isinstance(entry, dict):
            return entry
        if isinstance(parts := entry.get("parts"), list):
            return entry | {"parts": list(map(pruned, parts))}
        if not isinstance(tags := entry.get("tags"), dict):
            return entry
        kept = {name: text for name, text in tags.items() if _as_word(name) in mentioned}
        return entry | {"tags": kept} if kept else {key: value for key, value in entry.items() if key != "tags"}

    return system | {"subsystems": {name: pruned(entry) for name, entry in system["subsystems"].items()}}


def _words_in(rules: object) -> Iterator[str]:
    if isinstance(rules, Mapping | list | tuple):
        for each in rules.items() if isinstance(rules, Mapping) else rules:
            yield from _words_in(each)
    elif rules is not None:
        yield _as_word(rules)


def _as_word(name: object) -> str:
    return folded(tidy(str(name)))


def problem_key(system: str, model: ModelSettings) -> str:
    return _digest([system, model.plain()])


def job_keys(
    system: str, model: ModelSettings, search: SearchSettings, designs: list[Tree] | None, *, has_life_cycle: bool
) -> JobKeys:
    """Return a job's two hashes. `system` is its `system_key`."""
    problem = problem_key(system, model)
    searching = {key: value for key, value in search.plain().items() if key != "plots"}
    if search.pick.budget is None and search.pick.target is None and not has_life_cycle:
        del searching["pick"]["from_front"]  # the knee is a row either way
    return JobKeys(problem, _RECIPE + _digest([problem, searching, designs]))


def renewed(key: str, folder: Path) -> str:
    """Return the key of a stored job, as it would be made today."""
    if not key or key.startswith(_RECIPE):
        return key
    try:
        saved = read_saved(folder)
        saved["pick"] = {"from_front": False} | saved["pick"]  # before that setting, every pick was solved for
        model, search = settings_in(saved, ModelSettings), settings_in(saved, SearchSettings)
        schema = read_schema(saved["system"], "")
        keys = job_keys(system_key(schema), model, search, saved["designs"], has_life_cycle=bool(schema.life_cycle))
        return keys.results
    except (InputError, KeyError):  # a damaged folder serves no job
        return key


def _digest(data: object) -> str:
    digest = hashlib.sha256()
    for piece in _as_json(data):
        digest.update(piece.encode())
    return digest.hexdigest()


def _as_json(data: object) -> Iterator[str]:
    """Yield what `json.dumps` gives, in pieces, as all designs at once could take a gigabyte."""
    if isinstance(data, list) and data:
        for at, item in enumerate(data):
            yield ", " if at else "["
            yield from _as_json(item)
        yield "]"
    else:
        yield json.dumps(data)
