"""A plan is what a command asks for, once checked: every job, where it writes, and where it is tracked."""

import glob
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from rrap_runner.runner.tracking.destination import Destination
from rrap_runner.runner.worker import Worker
from rrap_runner.settings.job import JobSpec


class Workers(Protocol):
    """Controls the processes or threads that a launcher has started for a batch of jobs."""

    outlives_jobs: bool  # true where waiting for them after the last job would only lose time

    def is_running(self) -> bool: ...

    def pause(self) -> None:
        """Wait until it is worth looking again."""

    def error(self) -> BaseException | None:
        """Return the error that ended the workers, or None if there was none."""

    def dismiss(self) -> None:
        """Tell the workers that no job is left, or that none is to be started."""

    def kill(self) -> None: ...


@dataclass(frozen=True)
class Plan:
    jobs: Sequence[JobSpec]
    sweeps: bool
    name: str
    experiment: str | None
    command: str
    stated: Mapping[str, str]  # the command's settings as text
    folder: Path
    stamped: bool  # the folder is named by the time, so another name will do as well
    siblings: Sequence[str]  # globs of the folders that commands like this one write
    resume: bool | Path
    destination: Destination | None
    launch: Callable[[Worker], Workers]

    def earlier_folders(self) -> Iterator[Path]:
        """Yield the folders in which `resume` looks for finished jobs, the latest first."""
        patterns = [*self.siblings, "multirun/*/*", "outputs/*/*"]
        if isinstance(self.resume, Path):
            patterns = [glob.escape(str(self.resume)) + depth for depth in ("", "/*", "/*/*")]
        for pattern in patterns:
            yield from sorted((Path(name).absolute() for name in glob.glob(pattern)), reverse=True)  # noqa: PTH207
