"""Takes a folder for results without overwriting anything, writes files whole, and keeps run.json."""

import errno
import hashlib
import itertools
import json
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

from filelock import BaseFileLock, FileLock, Timeout

from rrap_runner.errors import InputError
from rrap_runner.version import __version__

RECORD = "run.json"
FORMAT = 1
ABANDONED = "Its command was killed."
STOPPED = "Stopped before the end."

Status: TypeAlias = Literal["running", "finished", "failed", "infeasible", "killed"]
Ending: TypeAlias = Status | Literal["refused"]

LOCK = ".lock"
EARLIER = "earlier"
PERMIT = ".active-"  # a sweep's id follows. Its workers go on while this file exists.

_RESULTS = (
    *(RECORD, "config.yaml", "summary.json", "report.html", "error.log"),
    *("front.csv", "designs.csv", "convergence.csv", "sweep.csv", "counts.csv", "cut_sets.csv", "output.csv"),
    *(f"{name}.{suffix}" for name in ("front", "convergence", "fronts") for suffix in ("png", "svg", "pdf")),
)
OWN_NAMES = (*_RESULTS, EARLIER)  # which no job's folder may take

# Windows replaces no file that is open, as run.json is whenever a sweep, its uploader or a virus scanner looks at it.
_DENIED, _IN_USE, _TOO_LONG = 5, 32, 206  # Windows' error codes
_PAUSES = (0.001, 0.003, 0.01, 0.03, *[0.1] * 20)


class StorageError(Exception):
    """A file could not be written. The message names it, the cause and the fix."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror or error}. {_advice(error)}") from error


def write(path: Path, content: bytes) -> None:
    """Write a file whole or not at all. Raise StorageError if it cannot be written."""
    draft = path.with_name(f".{os.getpid()}-{threading.get_ident()}.tmp")
    with writing(path):
        try:
            draft.write_bytes(content)
            _replace(draft, path)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_all(folder: Path, files: Mapping[str, bytes]) -> dict[str, str]:
    """Write the files, and return their checksums by name. Raise StorageError if one cannot be written."""
    for name, content in files.items():
        if "/" in name:
            with writing(folder / name):
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write(folder / name, content)
    return {name: checksum(content) for name, content in files.items()}


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _replace(draft: Path, path: Path) -> None:
    for pause in _PAUSES:
        try:
            draft.replace(path)
            return
        except OSError as error:
            if not _may_be_open(error):
                raise
            time.sleep(pause)
    draft.replace(path)


def _may_be_open(error: OSError) -> bool:
    return getattr(error, "winerror", None) in {_DENIED, _IN_USE}


def _advice(error: OSError) -> str:
    key = "hydra.run.dir (for a sweep, hydra.sweep.dir)"
    if error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}:
        return "Free some space, then repeat the command with resume=true."
    if error.errno == errno.ENAMETOOLONG or getattr(error, "winerror", None) == _TOO_LONG:
        return f"Set {key} to a shorter path."
    if _may_be_open(error) and error.filename2:  # only a failed rename has a second file name
        return "Close the program that has it open, then repeat the command with resume=true."
    return f"Run from a folder that you can write to, or set {key}."


def now() -> int:
    return time.time_ns() // 1_000_000


@dataclass(kw_only=True)
class Record:
    """Holds run.json. Users keep these files, so a release may add fields with defaults, and change none."""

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
    traceback: str = ""  # of an exception in the user's own code

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        """Return the folder's record, or None if it has none that this release understands."""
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
            files = self.files.items()
            return all(inside(folder, name) and checksum((folder / name).read_bytes()) == sha for name, sha in files)
        except OSError:
            return False


def inside(folder: Path, name: str) -> bool:
    """Return whether a name stays within the folder. A record may come from someone else, and name any file."""
    return (folder / name).resolve().is_relative_to(folder.resolve())


def create_fresh(folder: Path) -> Path:
    """Create `folder`, or the first of `folder_2`, `folder_3`, ... that no other command has created."""
    with writing(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
        numbered = (folder.with_name(f"{folder.name}_{number}") for number in itertools.count(2))
        return next(filter(claim, itertools.chain([folder], numbered)))


def claim(folder: Path) -> bool:
    """Create a folder, or return False if it exists. Of several processes on any machines, just one gets True."""
    with writing(folder):
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            return False
    return True


@contextmanager
def hold(folder: Path) -> Iterator[None]:
    """Lock a folder, or raise InputError if it is in use. A killed process loses its lock, which shows its death."""
    lock = _lock(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0.5)  # is_held takes it for an instant
        except Timeout:
            fix = "Wait for it, or choose another folder."
            raise InputError(f"{folder} is in use by a command that is still running. {fix}") from None
    try:
        yield
    finally:
        lock.release()


def is_held(folder: Path) -> bool:
    with suppress(Timeout), _lock(folder).acquire(blocking=False):
        return False
    return True


def _lock(folder: Path) -> BaseFileLock:
    # A free lock is the proof that its command has ended. On Windows, filelock would remove it.
    return FileLock(folder / LOCK, preserve_lock_file=sys.platform == "win32")


def results_in(folder: Path, job_folders: Iterable[str]) -> list[str]:
    """Return the names in `folder` that a run or a sweep with these job folders would write over."""
    return [name for name in dict.fromkeys([*_RESULTS, *job_folders]) if (folder / name).exists()]


def set_aside(folder: Path, names: Iterable[str]) -> Path:
    """Move entries of `folder` to a new folder below `earlier`, and return that."""
    aside = next(filter(claim, (folder / EARLIER / str(number) for number in itertools.count(1))))
    with writing(aside):
        for name in names:
            if (folder / name).exists():
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).rename(aside / name)
    return aside
