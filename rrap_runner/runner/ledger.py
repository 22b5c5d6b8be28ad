"""How far each job of a sweep is, as read from the folders that the workers fill."""

import math
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from rrap_runner.config.settings.job import JobSpec
from rrap_runner.report.jobs import Job
from rrap_runner.runner import display
from rrap_runner.runner.attempt import Attempt
from rrap_runner.runner.record import Record, Status
from rrap_runner.runner.tracking.tracker import Tracker

_BRIEF_SECONDS = 0.5  # a shorter job is logged only once, when it has ended


class Ledger:
    def __init__(self, jobs: Sequence[JobSpec], folder: Path, tracker: Tracker) -> None:
        self._jobs, self._folder, self._tracker = jobs, folder, tracker
        self._untaken: deque[JobSpec] = deque()
        self._taken: list[JobSpec] = []
        self._due: dict[int, float] = {}  # when to tell MLflow that a job is running
        self._ends: dict[int, tuple[Status, str]] = {}

    @property
    def ended(self) -> int:
        return len(self._ends)

    def expect(self, batch: Sequence[JobSpec]) -> None:
        self._untaken, self._taken = deque(batch), []

    def poll(self) -> bool:
        """Note what has changed, and tell whether the whole batch has ended."""
        # Jobs are taken in order, so a poll costs the same however long the sweep is.
        while self._untaken and (self._folder / self._untaken[0].folder).exists():
            self._taken.append(self._untaken.popleft())
        self._taken = [job for job in self._taken if not self.read(job)]
        return not (self._untaken or self._taken)

    def unsettled(self) -> tuple[list[JobSpec], list[JobSpec]]:
        """With the workers gone: the jobs that they took and did not end, and those that they left."""
        for folder in [self._folder, *(self._folder / job.folder for job in self._taken)]:
            next(folder.glob("*"), None)  # a listing makes a network disk drop what it has cached
        self.poll()
        return self._taken, list(self._untaken)

    def read(self, job: JobSpec) -> bool:
        """Pass on any news of a job, and tell whether it has ended."""
        record = Record.load(self._folder / job.folder)
        if record is None:
            return False
        if record.status == "running":
            if self._due.setdefault(job.number, time.monotonic() + _BRIEF_SECONDS) < time.monotonic():
                self._due[job.number] = math.inf
                self._tracker.sync(job.folder, record.id)
            return False
        self._ends[job.number] = record.status, record.error
        self._tracker.sync(job.folder, record.id)
        if record.status in {"failed", "infeasible"}:
            verdict = "failed" if record.status == "failed" else "is infeasible"
            display.remark(f"Job {job.number} ({job.name}) {verdict}: {record.error}")
        return True

    def close(self, attempt: Attempt, status: Status, error: str) -> None:
        """End a job whose worker could not."""
        record = Record.load(attempt.folder) or attempt.record
        if record.status == "running":
            record.end(attempt.folder, status, error)
        self.read(attempt.job)

    def jobs(self) -> list[Job]:
        return [self._row(job) for job in self._jobs]

    def _row(self, job: JobSpec) -> Job:
        status, error = self._ends.get(job.number, ("running", ""))
        return Job(
            number=job.number,
            name=job.name,
            swept=job.swept,
            status="not_run" if status == "running" else status,
            folder=self._folder / job.folder,
            system=job.config["system"]["name"],
            solver=job.config["solver"]["name"],
            seed=job.config["seed"],
            problem_key=job.problem_key,
            error=error,
            spec=job,
        )
