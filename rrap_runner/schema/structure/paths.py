"""A structure written as path sets: `paths: [[a, b], [c]]`."""

from typing import Annotated

from pydantic import AfterValidator

from rrap_runner.model.structure.blocks import Paths
from rrap_runner.schema.dimensions import nested
from rrap_runner.schema.section import Field
from rrap_runner.schema.structure.form import Form, Reviewed, repeat_warnings, repeated
from rrap_runner.values.limits import MAX_MENTIONS
from rrap_runner.values.scalars import Name, at_most


def _filled(paths: list[list[str]]) -> list[list[str]]:
    if not (paths and all(paths)):
        raise ValueError("it has an empty list. Name the subsystems of each path, as in [[a, b], [c]].")
    return paths


def _review(paths: Paths, *_: object) -> Reviewed:
    in_one_path = (name for path in paths.paths for name in repeated(path))
    whole_paths = (name for path in repeated(tuple(sorted(path)) for path in paths.paths) for name in path)
    return paths, repeat_warnings([*in_one_path, *whole_paths])


_Entry = Annotated[list[list[Name]], at_most(MAX_MENTIONS, "paths"), AfterValidator(_filled)]
_ROW = Field(nested("Lists of names"), "The path sets. The system works while all the subsystems of some path do.")
PATHS = Form("paths", _Entry, lambda paths: Paths(tuple(map(tuple, paths))), _review, row=_ROW)
