"""The usual question on each shipped system, and its best known answer. No job's settings hold that answer."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from rrap_runner.errors import InputError
from rrap_runner.formats.yaml_file import read_yaml
from rrap_runner.model.measures import MEASURES
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.shipped import CONF, shipped_files
from rrap_runner.settings.job import ReadSystem
from rrap_runner.settings.layering import layered_settings
from rrap_runner.settings.saved import problem_key

EXPERIMENT = "benchmark"
WINDOW_ENDS = {"budget": "max_cost", "target": "min_reliability"}  # a solver knows the question by its window

_CRISP: dict[str, Any] = {"discount": "none", "fuzzy": {"I": 0}}


class Benchmark(NamedTuple):
    pick: str
    value: float
    best_known: float
    recalled: bool


@cache
def _benchmarks() -> dict[str, Benchmark]:
    entries = read_yaml(CONF / "benchmarks.yaml").items()
    return {
        name: Benchmark(pick, entry[pick], entry["best_known"], entry.get("recalled", False))
        for name, entry in entries
        for pick in WINDOW_ENDS
        if pick in entry
    }


def is_recalled(system: str) -> bool:
    return system in _benchmarks() and _benchmarks()[system].recalled


def usual_settings(stated: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the benchmark adds to a job's `stated` settings. Raise InputError if they leave it no question."""
    system = str(stated["system"])
    if stated.get("pick.from_front") not in (None, True):
        raise InputError(f"experiment={EXPERIMENT} scores each solver's own designs. Remove pick.from_front.")
    asked = {pick: stated[f"pick.{pick}"] for pick in WINDOW_ENDS if stated.get(f"pick.{pick}") is not None}
    added = {}
    if usual := _benchmarks().get(system):
        groups = {key.partition(".")[0] for key in stated}
        added = {group: choice for group, choice in _CRISP.items() if group not in groups}
        if not (asked or f"pick.{usual.pick}" in stated):
            asked = {usual.pick: stated.get(f"system.{WINDOW_ENDS[usual.pick]}") or usual.value}
    if len(asked) != 1:
        problem = "asks one question" if asked or usual else f"has no usual budget for {system}"
        raise InputError(f"experiment={EXPERIMENT} {problem}. Give either pick.budget or pick.target.")
    ((pick, value),) = asked.items()
    added[f"pick.{pick}"] = value
    has_floor = any(f"system.{each.keys.min_reliability}" in stated for each in MEASURES.values())
    if pick == "budget" or not (has_floor or str(value).upper().startswith("SIL")):
        added[f"system.{WINDOW_ENDS[pick]}"] = value
    return {key: value for key, value in added.items() if key not in stated}


def best_known(system: str, key: str, pick: str, value: float) -> float | None:
    """Return the best known answer, if the problem with this key and its question are just the benchmark's."""
    usual = _benchmarks().get(system)
    if not usual or (pick, value) != (usual.pick, usual.value):
        return None
    file = read_system(shipped_files("system")[system], [(WINDOW_ENDS[pick], value, False)])
    return usual.best_known if key == problem_key(ReadSystem.of(file).key, layered_settings(file, _CRISP)) else None
