"""What a sweep's jobs left in their folders. Each is read in turn, and only a little of it is kept."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rrap_runner.analysis.persistence import Persistence
from rrap_runner.report.job import Job
from rrap_runner.report.outline import Json, vectors
from rrap_runner.report.tables import read_columns
from rrap_runner.report.words import FIGURES, PICKS

Columns = Mapping[str, Sequence[Any]]


class Family(NamedTuple):
    """Jobs whose count vectors can be compared. A weak solver would hide what another has found."""

    system: str
    solver: str
    subsystems: tuple[str, ...]


def read_summary(job: Job) -> Json | None:
    """None for a job that did not get so far."""
    try:
        summary: Json = json.loads((job.folder / "summary.json").read_bytes())
    except (OSError, ValueError):
        return None
    return summary


def brief(summary: Json | None) -> dict[str, Any]:
    """A job's figures in sweep.csv."""
    row = {key: summary[key] if summary else None for key in FIGURES}
    for name in PICKS:
        pick = summary["picks"][name] if summary else None
        row |= {f"{name}_{key}": pick[key] if pick else None for key in ("cost", "reliability", "unreliability")}
        row[f"{name}_counts"] = " ".join(map(str, summary["reasons"][name]["counts"])) if summary and pick else None
        if name != "knee":
            row[f"{name}_nearest"] = summary["out_of_reach"].get(name, {}).get("nearest") if summary else None
    return row


def finished(jobs: Sequence[Job]) -> Iterator[tuple[Job, Json, Columns]]:
    """Each finished job with its summary and its front."""
    for job in jobs:
        if job.status == "finished" and (summary := read_summary(job)):
            yield job, summary, read_columns(job.folder / "front.csv")


def row_of(columns: Columns, index: int) -> dict[str, Any]:
    return {name: column[index] for name, column in columns.items()}


def stable_counts(jobs: Sequence[Job]) -> dict[Family, Persistence]:
    families: dict[Family, Persistence] = {}
    for job, summary, front in finished(jobs):
        names = tuple(each["name"] for each in summary["system"]["subsystems"])
        shared = (tuple(map(sys.intern, vector)) for vector in vectors(summary["system"], front))
        families.setdefault(Family(job.system, job.solver, names), Persistence()).add(
            zip(shared, front["cost"], strict=True)
        )
    return families


def swept_keys(jobs: Sequence[Job]) -> list[str]:
    return list(dict.fromkeys(key for job in jobs for key in job.swept))
