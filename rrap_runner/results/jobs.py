"""Reads what the jobs of a sweep left in their folders. Each is read in turn, and little of it is kept."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.columns import Cell, bound_column, type_of
from rrap_runner.proof.question import gaps
from rrap_runner.results.csv_files import read_columns
from rrap_runner.results.design import Design
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Summary
from rrap_runner.settings.job import JobSpec

Key = TypeVar("Key")


@dataclass(frozen=True)
class Job:
    """Describes a job. Its results stay in `folder` until needed, so that a long sweep stays small in memory."""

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
    spec: JobSpec | None = None  # with which its problem can be solved again
    experiment: str | None = None


class StoredFront(NamedTuple):
    """Holds the columns of a job's front.csv."""

    system: Outline
    columns: Mapping[str, Sequence[Cell]]

    def figure(self, name: str) -> Floats:
        """Return a column by the code's own name for it."""
        measure = self.system.measure
        figures: Floats = measure.scale.read(name, np.array(self.columns[measure.key(name)], dtype=float))
        return figures

    def design(self, row: int) -> Design:
        return Design(self.system, {name: column[row] for name, column in self.columns.items()})

    def cost_bounds(self) -> Floats:
        return self.figure(bound_column(self.system.resource_names))

    def mean_gap(self, rows: Ints) -> float:
        """Return the mean of these rows' cost over their bounds, less 1. The front has to have a proof."""
        return float(gaps(self.figure("cost")[rows], self.cost_bounds()[rows]).mean())


def read_summary(job: Job) -> Summary | None:
    """Read a job's summary.json, or return None if the job did not get so far."""
    try:
        return Summary.from_json((job.folder / "summary.json").read_bytes())
    except (OSError, ValueError):
        return None


def read_front(folder: Path, system: Outline, only: Iterable[str] | None = None) -> StoredFront:
    """Read front.csv, or `only` some of its figures by the code's own names."""
    names = None if only is None else set(map(system.measure.key, only))
    columns = read_columns(folder / "front.csv", lambda key: type_of(key, system.resource_names), names)
    return StoredFront(system, columns)


def finished(jobs: Sequence[Job]) -> Iterator[tuple[Job, Summary, StoredFront]]:
    """Yield each finished job with its summary and its front."""
    for job in jobs:
        if job.status == "finished" and (summary := read_summary(job)):
            yield job, summary, read_front(job.folder, summary.system)


def grouped(jobs: Iterable[Job], key: Callable[[Job], Key]) -> dict[Key, list[Job]]:
    groups: dict[Key, list[Job]] = {}
    for job in jobs:
        groups.setdefault(key(job), []).append(job)
    return groups


def swept_keys(jobs: Sequence[Job]) -> list[str]:
    return list(dict.fromkeys(key for job in jobs for key in job.swept))


def swept_text(value: object) -> str:
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
