"""The jobs of a sweep, and what they left in their folders. Each is read in turn, and little of it is kept."""

import json
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.columns import bound_column, type_of
from rrap_runner.model.measure import Measure
from rrap_runner.proof.question import gaps
from rrap_runner.report.csv_files import read_columns
from rrap_runner.report.outline import Json, measure_in, resources_in
from rrap_runner.settings.job import JobSpec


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
    spec: JobSpec | None = None  # with which its problem can be solved again


Columns = Mapping[str, Sequence[Any]]


def read_summary(job: Job) -> Json | None:
    """None for a job that did not get so far."""
    try:
        stored = json.loads((job.folder / "summary.json").read_bytes())
    except (OSError, ValueError):
        return None
    summary: Json = measure_in(stored["system"]).unkeyed(stored)
    return summary


def read_front(folder: Path, summary: Json) -> Columns:
    return read_figures(folder, measure_in(summary["system"]), None, resources_in(summary["system"]))


def read_figures(folder: Path, measure: Measure, only: Sequence[str] | None, resources: Container[str] = ()) -> Columns:
    """Of front.csv. As in a summary, their names say "reliability" whatever the measure."""
    stored = only and [measure.words(name) for name in only]
    columns: Columns = measure.unkeyed(
        read_columns(folder / "front.csv", partial(type_of, resources=resources), stored)
    )
    return columns


def finished(jobs: Sequence[Job]) -> Iterator[tuple[Job, Json, Columns]]:
    """Each finished job with its summary and its front."""
    for job in jobs:
        if job.status == "finished" and (summary := read_summary(job)):
            yield job, summary, read_front(job.folder, summary)


def row_of(columns: Columns, index: int) -> dict[str, Any]:
    return {name: column[index] for name, column in columns.items()}


def swept_keys(jobs: Sequence[Job]) -> list[str]:
    return list(dict.fromkeys(key for job in jobs for key in job.swept))


def swept_text(value: object) -> str:
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def bound_in(summary: Json) -> list[str]:
    """The column of the front's cost bounds, if it has any."""
    return [bound_column(resources_in(summary["system"]))] if summary.get("proof") else []


def mean_gap(summary: Json, front: Columns, rows: Ints) -> float | None:
    """Of these rows' cost over their bounds, less 1. None for a front with no proof."""
    if not (bound_in(summary) and len(rows)):
        return None
    cost, bound = (np.array(front[key])[rows] for key in ("cost", *bound_in(summary)))
    return float(gaps(cost, bound).mean())
