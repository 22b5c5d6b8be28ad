"""What a sweep keeps of its jobs: the figures of each, and the count vectors of all."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from rrap_runner.analysis.count_vectors import CountVectors
from rrap_runner.model.columns import OBJECTIVES
from rrap_runner.model.measure import Measure
from rrap_runner.report.jobs import Job, finished
from rrap_runner.report.outline import Json, common_measure, measure_in, plant_columns_in, vectors
from rrap_runner.report.words import FIGURES, PICKS, with_unit

GAP, MEASURE = "proof.gap", "measure"


class Family(NamedTuple):
    """Jobs whose count vectors can be compared. A weak solver would hide what another has found."""

    system: str
    solver: str
    subsystems: tuple[str, ...]


def brief(summary: Json | None) -> dict[str, Any]:
    """A job's measure, and its figures in sweep.csv. Those that not every system has come last."""
    row = {key: summary[key] if summary else None for key in FIGURES}
    for name in PICKS:
        row |= _of_pick(summary, name)
        if name != "knee":
            row[f"{name}_nearest"] = summary["out_of_reach"].get(name, {}).get("nearest") if summary else None
    row[GAP] = proof["gap"] if summary and (proof := summary.get("proof")) else None
    if not summary:
        return row
    row |= _of_pick(summary, "life_cycle") if "life_cycle" in summary["picks"] else {}
    for name in (name for name in ("life_cycle", *PICKS) if summary["picks"].get(name)):
        pick = summary["picks"][name]
        row |= {f"{name}_{key}": pick[key] for key in plant_columns_in(summary["system"])}
        row |= {f"{name}_mttf": reasons["mttf"]} if "mttf" in (reasons := summary["reasons"][name]) else {}
    row |= {key: summary["system"][key] for key in ("currency", "time_unit") if key in summary["system"]}
    return row | {MEASURE: measure_in(summary["system"])}


def _of_pick(summary: Json | None, name: str) -> dict[str, Any]:
    pick = summary["picks"][name] if summary else None
    counts = " ".join(map(str, summary["reasons"][name]["counts"])) if summary and pick else None
    return {f"{name}_{key}": pick[key] if pick else None for key in OBJECTIVES} | {f"{name}_counts": counts}


def measure_among(briefs: Sequence[Json]) -> Measure:
    return common_measure(each[MEASURE] for each in briefs if MEASURE in each)


def measure_label(briefs: Sequence[Json]) -> str:
    """Reliability, Availability, or both."""
    return " or ".join(
        sorted({each[MEASURE] for each in briefs if MEASURE in each}, reverse=True) or [Measure.RELIABILITY]
    ).capitalize()


def labelled(label: str, briefs: Sequence[Json]) -> str:
    """With the jobs' currency."""
    return with_unit(label, " or ".join(dict.fromkeys(each["currency"] for each in briefs if "currency" in each)))


def stable_counts(jobs: Sequence[Job]) -> dict[Family, CountVectors]:
    families: dict[Family, CountVectors] = {}
    for job, summary, front in finished(jobs):
        names = tuple(each["name"] for each in summary["system"]["subsystems"])
        shared = (tuple(map(sys.intern, vector)) for vector in vectors(summary["system"], front))
        families.setdefault(Family(job.system, job.solver, names), CountVectors()).add(
            zip(shared, front["cost"], strict=True)
        )
    return families
