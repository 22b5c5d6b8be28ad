"""One job of a sweep, as the sweep's tables and reports see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Job:
    """Results stay in `folder` and are read when needed, so that a long sweep stays small in memory."""

    number: int
    name: str
    swept: Mapping[str, str | int | float | bool | None]  # only the keys that vary across the sweep
    status: Literal["finished", "failed", "infeasible", "killed", "not_run"]
    folder: Path
    system: str  # its name
    solver: str
    seed: int
    problem_key: str  # equal for jobs with the same system data, cost, discount, spread and window
    error: str = ""
    run_id: str = ""
