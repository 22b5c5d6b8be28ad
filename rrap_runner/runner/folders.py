"""Taking an output folder for one command, without ever overwriting results."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from rrap_runner.errors import InputError
from rrap_runner.runner.record import RECORD
from rrap_runner.runner.storage import writing

LOCK = ".lock"
EARLIER = "earlier"
PERMIT = ".active-"  # and the id of the sweep

_RESULTS = (
    *(RECORD, "config.yaml", "summary.json", "report.html", "error.log"),
    *("front.csv", "designs.csv", "convergence.csv", "sweep.csv", "counts.csv"),
    *("front.png", "convergence.png", "fronts.png"),
)
OWN_NAMES = (*_RESULTS, EARLIER)  # which no job's folder may take


def create_fresh(folder: Path) -> Path:
    """Create `folder`, or the first of `folder_2`, `folder_3`, ... that no other command has created."""
    with writing(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
        numbered = (folder.with_name(f"{folder.name}_{number}") for number in itertools.count(2))
        return next(filter(claim, itertools.chain([folder], numbered)))


def claim(folder: Path) -> bool:
    """Create a folder. Of several processes that try, on any machines, just one is told True."""
    with writing(folder):
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            return False
    return True


@contextmanager
def hold(folder: Path) -> Iterator[None]:
    """Lock a folder. The system drops the lock of a killed process, which is how its death is known."""
    lock = _lock(folder)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=0.5)  # is_held takes it for an instant
        except Timeout:
            raise InputError(
                f"{folder} is in use by a command that is still running. Wait for it, or choose another folder."
            ) from None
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
    """The names in `folder` that a run or a sweep with these job folders would write over."""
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
