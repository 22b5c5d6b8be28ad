"""What a sweep keeps of its jobs: the figures of each, and the count vectors of all."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from rrap_runner.analysis.count_vectors import CountVectors
from rrap_runner.model.columns import OBJECTIVES
from rrap_runner.report.jobs import Job, finished
from rrap_runner.report.outline import Json, vectors
from rrap_runner.report.words import FIGURES, PICKS

GAP = "proof.gap"


class Family(NamedTuple):
    """Jobs whose count vectors can be compared. A weak solver would hide what another has found."""

    system: str
    solver: str
    subsystems: tuple[str, ...]


def brief(summary: Json | None) -> dict[str, Any]:
    """A job's figures in sweep.csv."""
    row = {key: summary[key] if summary else None for key in FIGURES}
    for name in PICKS:
        pick = summary["picks"][name] if summary else None
        row |= {f"{name}_{key}": pick[key] if pick else None for key in OBJECTIVES}
        row[f"{name}_counts"] = " ".join(map(str, summary["reasons"][name]["counts"])) if summary and pick else None
        if name != "knee":
            row[f"{name}_nearest"] = summary["out_of_reach"].get(name, {}).get("nearest") if summary else None
    return row | {GAP: proof["gap"] if summary and (proof := summary.get("proof")) else None}


def stable_counts(jobs: Sequence[Job]) -> dict[Family, CountVectors]:
    families: dict[Family, CountVectors] = {}
    for job, summary, front in finished(jobs):
        names = tuple(each["name"] for each in summary["system"]["subsystems"])
        shared = (tuple(map(sys.intern, vector)) for vector in vectors(summary["system"], front))
        families.setdefault(Family(job.system, job.solver, names), CountVectors()).add(
            zip(shared, front["cost"], strict=True)
        )
    return families
