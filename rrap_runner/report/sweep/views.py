"""A sweep as tables of text. The terminal and the report show the same ones."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rrap_runner.config.values.messages import counted
from rrap_runner.report import proof_words
from rrap_runner.report.jobs import Job, swept_keys, swept_text
from rrap_runner.report.outline import Json, time_unit_in
from rrap_runner.report.sweep.figures import GAP, labelled, measure_label, stable_counts
from rrap_runner.report.sweep.figures import brief as brief_of
from rrap_runner.report.views import MAX_COUNTS, Table, advised, asked_in, evenly, in_brief, table
from rrap_runner.report.words import ALL_PICKS, chance, duration, listed, money, number, printable, with_unit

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
    briefs, known = list(map(brief_of, summaries)), [each for each in summaries if each]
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
    for (system, solver, subsystems), vectors in stable_counts(jobs).items():
        if (fronts := vectors.fronts) > 1:
            ranked = vectors.ranked()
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
