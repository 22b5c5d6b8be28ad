"""A sweep as tables of text. The terminal and the report show the same ones."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rrap_runner.analysis.statistics import CountVectors
from rrap_runner.model.columns import OBJECTIVES
from rrap_runner.model.measure import Measure
from rrap_runner.report import proof_words
from rrap_runner.report.jobs import Job, finished, swept_keys, swept_text
from rrap_runner.report.outline import Json, common_measure, measure_in, plant_columns_in, time_unit_in, vectors
from rrap_runner.report.views import MAX_COUNTS, Table, advised, asked_in, evenly, in_brief, table
from rrap_runner.report.words import (
    ALL_PICKS,
    FIGURES,
    PICKS,
    chance,
    duration,
    listed,
    money,
    number,
    printable,
    with_unit,
)
from rrap_runner.values.messages import counted

GAP, MEASURE = "proof.gap", "measure"


class SolverOnSystem(NamedTuple):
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


def stable_counts(jobs: Sequence[Job]) -> dict[SolverOnSystem, CountVectors]:
    families: dict[SolverOnSystem, CountVectors] = {}
    for job, summary, front in finished(jobs):
        names = tuple(each["name"] for each in summary["system"]["subsystems"])
        shared = (tuple(map(sys.intern, vector)) for vector in vectors(summary["system"], front))
        families.setdefault(SolverOnSystem(job.system, job.solver, names), CountVectors()).add(
            zip(shared, front["cost"], strict=True)
        )
    return families


_TERMS = (
    "The gap is the most by which a row's cost may lie above the least possible. The hypervolume is the area that a "
    "front dominates: more is better."
)


def headline(jobs: Sequence[Job]) -> str:
    tally = (f"{count:,} {status.replace('_', ' ')}" for status, count in Counter(job.status for job in jobs).items())
    keys = swept_keys(jobs)
    return printable(f"{counted(len(jobs), 'job')}{f' over {listed(keys)}' if keys else ''}: {', '.join(tally)}.")


def sample(jobs: Sequence[Job], most: int) -> tuple[list[int], str]:
    """The positions of the jobs to show, and a note if they are not all."""
    note = f"{most} of {len(jobs):,} jobs, evenly spaced. sweep.csv has them all." if len(jobs) > most else ""
    return evenly(len(jobs), most), note


def jobs_table(jobs: Sequence[Job], briefs: Sequence[Json], note: str, *, of_search: bool) -> Table:
    """`of_search` adds the figures by which searches are compared."""
    label = measure_label(briefs).lower()
    rows = [
        _swept(job)
        | {
            "Status": job.status.replace("_", " "),
            "Designs": number(brief["front_size"]),
            "Proved gap": proof_words.gap_cell(brief[GAP]),
        }
        | (
            {
                "Hypervolume": number(brief["hypervolume"]),
                "Mean cost": money(brief["mean_cost"]),
                f"Mean {label}": chance(brief["mean_reliability"]),
            }
            if of_search
            else {}
        )
        for job, brief in zip(jobs, briefs, strict=True)
    ]
    return table(rows, [*swept_keys(jobs), "Status"], _TERMS * of_search, note)


def errors_table(jobs: Sequence[Job], most: int) -> Table:
    rows = [_swept(job) | {"Status": job.status, "Message": job.error} for job in jobs if job.error]
    note = f"The first {most} of {len(rows):,}. sweep.csv has them all." if len(rows) > most else ""
    return table(rows[:most], [*swept_keys(jobs), "Status", "Message"], note)


def pick_tables(jobs: Sequence[Job], summaries: Sequence[Json | None]) -> Iterator[tuple[str, Table]]:
    """How each pick moves from job to job."""
    briefs, known = list(map(brief, summaries)), [each for each in summaries if each]
    times = " or ".join(dict.fromkeys(time_unit_in(each["system"]) for each in known))
    label, cost, total = measure_label(briefs), labelled("Cost", briefs), labelled("Life-cycle cost", briefs)
    for name in ALL_PICKS:
        if any(name in (*asked_in(each), *advised(each)) for each in known):
            rows = [
                _swept(job)
                | {
                    cost: money(brief.get(f"{name}_cost")),
                    label: chance(brief.get(f"{name}_reliability"), brief.get(f"{name}_unreliability")),
                    "Downtime a year": duration(brief.get(f"{name}_downtime_hours_per_year")),
                    total: money(brief.get(f"{name}_life_cycle_cost")),
                    with_unit("MTTF", times): number(brief.get(f"{name}_mttf")),
                    "Design": in_brief(summary["system"], pick)
                    if (pick := summary["picks"].get(name))
                    else "none found",
                }
                for job, summary, brief in zip(jobs, summaries, briefs, strict=True)
                if job.status == "finished" and summary
            ]
            yield name, table(rows, [*swept_keys(jobs), "Design"])


def count_tables(jobs: Sequence[Job], most: int) -> Iterator[tuple[str, Table]]:
    """For each system with several fronts: a sentence, and the count vectors that are on the most of them."""
    for (system, solver, subsystems), followed in stable_counts(jobs).items():
        if (fronts := followed.fronts) > 1:
            ranked = followed.ranked()
            stable = [each for each in ranked if each[1].fronts == fronts]
            shown = [stable[index] for index in evenly(len(stable), most)] or ranked[:most]
            sentence = f"{system}, {solver}: {counted(len(stable), 'count vector')} on all {fronts:,} fronts."
            if not stable:
                sentence = f"{system}, {solver}: no count vector is on all {fronts:,} fronts. These are on the most."
            heading = f"Counts of {listed(subsystems, 6)}"
            rows = [
                {
                    heading: listed(vector, MAX_COUNTS),
                    "Fronts": number(stay.fronts),
                    "From cost": money(stay.lowest_cost),
                    "To cost": money(stay.highest_cost),
                }
                for vector, stay in shown
            ]
            note = f"{most} of them, evenly spaced. counts.csv has them all." if len(stable) > most else ""
            yield printable(sentence), table(rows, [heading], note)


def _swept(job: Job) -> dict[str, str]:
    return {"Job": str(job.number)} | {key: swept_text(value) for key, value in job.swept.items()}
