"""Hashes that tell whether two jobs solve the same problem, and whether they give the same results.

They are made from a job's data, never from our classes, so that rebuilding the code does not lose a user's jobs.
"""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rrap_runner.config.schema.settings import ModelSettings, SearchSettings, settings_in
from rrap_runner.config.schema.system import SystemSchema, read_schema
from rrap_runner.config.settings.saved import read_saved
from rrap_runner.config.values.dotted_keys import Tree
from rrap_runner.errors import InputError

_RECIPE = "5:"  # starts each key. Count it up when a key is made differently, and earlier ones are made again.


class Keys(NamedTuple):
    problem: str
    results: str


def system_key(schema: SystemSchema) -> str:
    data = schema.model_dump(exclude_defaults=True, exclude={"subsystems"})
    data["subsystems"] = {name: entry.plain() for name, entry in schema.subsystems.items()}
    if data.get("common_cause") == {"beta": 0}:  # it says outright what is taken otherwise
        del data["common_cause"]
    return _digest(data)


def job_keys(
    system: str, model: ModelSettings, search: SearchSettings, designs: list[Tree] | None, *, has_life_cycle: bool
) -> Keys:
    """`system` is its `system_key`."""
    problem = _digest([system, model.plain()])
    searching = {key: value for key, value in search.plain().items() if key != "plots"}
    if search.pick.budget is None and search.pick.target is None and not has_life_cycle:
        del searching["pick"]["from_front"]  # the knee is a row either way
    return Keys(problem, _RECIPE + _digest([problem, searching, designs]))


def renewed(key: str, folder: Path) -> str:
    """The key of a stored job, as it would be made today."""
    if not key or key.startswith(_RECIPE):
        return key
    try:
        saved = read_saved(folder)
        saved["pick"] = {"from_front": False} | saved["pick"]  # before that setting, every pick was solved for
        model, search = settings_in(saved, ModelSettings), settings_in(saved, SearchSettings)
        schema = read_schema(saved["system"], "")
        return job_keys(
            system_key(schema), model, search, saved["designs"], has_life_cycle=bool(schema.life_cycle)
        ).results
    except (InputError, KeyError):  # a damaged folder serves no job
        return key


def _digest(data: object) -> str:
    digest = hashlib.sha256()
    for piece in _as_json(data):
        digest.update(piece.encode())
    return digest.hexdigest()


def _as_json(data: object) -> Iterator[str]:
    """What `json.dumps` gives, in pieces, as all designs at once could take a gigabyte."""
    if isinstance(data, list) and data:
        for at, item in enumerate(data):
            yield ", " if at else "["
            yield from _as_json(item)
        yield "]"
    else:
        yield json.dumps(data)
