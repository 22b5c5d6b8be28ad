"""run.json: what a folder holds and how its run ended. Resuming and uploading need nothing else."""

import json
import time
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

from rrap_runner.runner.storage import checksum, write
from rrap_runner.version import __version__

RECORD = "run.json"
FORMAT = 1
ABANDONED = "Its command was killed."

Status: TypeAlias = Literal["running", "finished", "failed", "infeasible", "killed"]
Ending: TypeAlias = Status | Literal["refused"]


def now() -> int:
    return time.time_ns() // 1_000_000


@dataclass(kw_only=True)
class Record:
    """Users keep these files: a later release may add fields with defaults, and may change none."""

    format: int = FORMAT
    id: str  # of the run, wherever its folder is copied to
    name: str
    status: Status = "running"
    error: str = ""
    refused: bool = False  # it failed as its input was past a limit
    description: str = ""  # of its result, in words
    overview: str = ""  # of its result, as Markdown for MLflow
    version: str = __version__
    command: str = ""
    started: int = field(default_factory=now)  # milliseconds since 1970
    ended: int | None = None
    key: str = ""  # equal for jobs that give the same results
    tracking: dict[str, Any] = field(default_factory=dict)  # with no credentials
    params: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # SHA-256 by name
    jobs: list[str] = field(default_factory=list)  # a sweep's job folders
    job_metrics: dict[str, dict[str, float]] = field(default_factory=dict)  # its answer, by job folder

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        """The folder's record, or None if it has none that this release understands."""
        try:
            stored = json.loads((folder / RECORD).read_bytes())
            if stored["format"] > FORMAT:
                return None
            return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, folder: Path) -> None:
        write(folder / RECORD, json.dumps(vars(self), indent=1).encode() + b"\n")

    def end(self, folder: Path, status: Status, error: str = "") -> None:
        self.status, self.error, self.ended = status, error, now()
        self.save(folder)

    def is_intact(self, folder: Path) -> bool:
        try:
            return all(
                inside(folder, name) and checksum((folder / name).read_bytes()) == expected
                for name, expected in self.files.items()
            )
        except OSError:
            return False


def inside(folder: Path, name: str) -> bool:
    """A record may come from someone else, and must not name files beyond its folder."""
    return (folder / name).resolve().is_relative_to(folder.resolve())
