"""Shows a sweep as tables of text, and in brief for the terminal and for MLflow."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console

from rrap_runner.arrays import evenly
from rrap_runner.model.measures import DEFAULT_MEASURE, MEASURES
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report import markdown, proof_words
from rrap_runner.report.benchmark import benchmark_tables
from rrap_runner.report.comparison import comparison_tables
from rrap_runner.report.pick_tables import MAX_COUNTS, further_figures, in_brief
from rrap_runner.report.sweep.answer import AnswerViews, on_resources
from rrap_runner.report.tables import Table, say, show, table
from rrap_runner.results.jobs import Job, read_summary, swept_keys, swept_text
from rrap_runner.results.run import warning_on_common_cause
from rrap_runner.results.summary import ALL_PICKS, Summary
from rrap_runner.results.sweep import NO_FINDINGS, Findings, stable_counts
from rrap_runner.text import NOTHING, counted, listed, money, number, pick_name, printable, with_unit

_TERMS = (
    "The gap is the most by which a row's cost may lie above the least possible. The hypervolume is the area that a "
    "front dominates: more is better."
)
_ROWS, _BENCHMARK_ROWS, _ERRORS = 12, 40, 3


def headline(jobs: Sequence[Job]) -> str:
    tally = (f"{count:,} {status.replace('_', ' ')}" for status, count in Counter(job.status for job in jobs).items())
    keys = swept_keys(jobs)
    return printable(f"{counted(len(jobs), 'job')}{f' over {listed(keys, 8)}' if keys else ''}: {', '.join(tally)}.")


def sample(jobs: Sequence[Job], most: int) -> tuple[list[Job], list[Summary | None], str]:
    """Return the jobs to show, their summaries, and a note if they are not all."""
    shown = [jobs[index] for index in evenly(len(jobs), most)]
    note = f"{most} of {len(jobs):,} jobs, evenly spaced. sweep.csv has them all." if len(jobs) > most else ""
    return shown, list(map(read_summary, shown)), note


def measure_label(measures: Iterable[Measure]) -> str:
    """Name the measures of some jobs, as in "Reliability or availability"."""
    present = {each.name for each in measures} or {DEFAULT_MEASURE.name}
    return " or ".join(each.words.reliability for name, each in MEASURES.items() if name in present).capitalize()


def with_units(label: str, units: Iterable[str]) -> str:
    return with_unit(label, " or ".join(filter(None, dict.fromkeys(units))))


def jobs_table(jobs: Sequence[Job], summaries: Sequence[Summary | None], note: str) -> Table:
    label = measure_label(each.system.measure for each in summaries if each).lower()
    rows = [
        _swept(job)
        | {
            "Status": job.status.replace("_", " "),
            "Designs": number(each.front_size if each else None),
            "Proved gap": proof_words.gap_cell(each.proof.gap if each and each.proof else None),
            "Hypervolume": number(each.hypervolume if each else None),
            "Mean cost": money(each.mean_cost if each else None),
            f"Mean {label}": each.system.measure.scale.text(each.mean_reliability) if each else NOTHING,
        }
        for job, each in zip(jobs, summaries, strict=True)
    ]
    return table(rows, [*swept_keys(jobs), "Status"], _TERMS, note)


def errors_table(jobs: Sequence[Job], most: int) -> Table:
    rows = [_swept(job) | {"Status": job.status, "Message": job.error} for job in jobs if job.error]
    note = f"The first {most} of {len(rows):,}. sweep.csv has them all." if len(rows) > most else ""
    return table(rows[:most], [*swept_keys(jobs), "Status", "Message"], note)


def pick_tables(jobs: Sequence[Job], summaries: Sequence[Summary | None]) -> Iterator[tuple[str, Table]]:
    """Yield each pick's name, with a table of how it moves from job to job."""
    systems = [each.system for each in summaries if each]
    label = measure_label(each.measure for each in systems)
    mttf = with_units("MTTF", (each.unit_of_time for each in systems))
    cost, total = (with_units(name, (each.currency for each in systems)) for name in ("Cost", "Life-cycle cost"))
    further = [column.label for each in systems for column in each.measure.shown_columns(each.capacity_unit)[:1]]
    empty = dict.fromkeys([cost, label, *further, total, mttf], NOTHING) | {"Design": "none found"}

    def cells(summary: Summary, name: str) -> dict[str, str]:
        if not (pick := summary.picks.get(name)):
            return {}
        shown = {cost: money(pick.cost), label: pick.reliability_text, total: money(pick.life_cycle_cost)}
        shown |= {mttf: number(summary.reasons[name].mttf), "Design": in_brief(pick)}
        return shown | further_figures(pick, slice(1))

    for name in ALL_PICKS:
        if any(name in (*each.asked_for, *each.advised) for each in summaries if each):
            pairs = zip(jobs, summaries, strict=True)
            rows = [_swept(job) | empty | cells(each, name) for job, each in pairs if job.status == "finished" and each]
            yield name, table(rows, [*swept_keys(jobs), "Design"])


def count_tables(jobs: Sequence[Job], most: int) -> Iterator[tuple[str, Table]]:
    """Yield for each system with several fronts a sentence, and the count vectors that are on the most of them."""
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
                {heading: listed(vector, MAX_COUNTS), "Fronts": number(seen.fronts)}
                | {"From cost": money(seen.lowest_cost), "To cost": money(seen.highest_cost)}
                for vector, seen in shown
            ]
            note = f"{most} of them, evenly spaced. counts.csv has them all." if len(stable) > most else ""
            yield printable(sentence), table(rows, [heading], note)


def _swept(job: Job) -> dict[str, str]:
    return {"Job": str(job.number)} | {key: swept_text(value) for key, value in job.swept.items()}


def show_sweep(console: Console, jobs: Sequence[Job], findings: Findings = NO_FINDINGS) -> None:
    """Print what closes a sweep on a terminal, in no more than fits on a screen."""
    shown, summaries, note = sample(jobs, _ROWS)
    answers = list(map(AnswerViews, findings.answers))
    tables = [("Benchmark", each) for each in benchmark_tables(jobs, _BENCHMARK_ROWS)]
    tables = tables or [("" if at else "Comparison", each) for at, each in enumerate(comparison_tables(jobs, _ROWS))]
    tables = tables or list(_asked_tables(shown, summaries, findings, note))
    for answer in answers:
        say(console, answer.heading, "bold")
        say(console, answer.lead(), "bold")
    if resources := on_resources(findings):
        say(console, resources)
    if answers and not tables:
        tables = [each.main_table(_ROWS) for each in answers if len(answers) == 1]
    elif not tables:
        tables = [("Fronts", jobs_table(shown, summaries, note))]
    for at, (caption, grid) in enumerate(tables):
        if at or answers or resources:
            console.print()
        show(console, grid, caption)
    console.print()
    for line in _warnings(shown, summaries):
        say(console, line)
    say(console, f"{headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".rstrip())


def _asked_tables(
    jobs: Sequence[Job], summaries: Sequence[Summary | None], findings: Findings, note: str
) -> Iterator[tuple[str, Table]]:
    """Yield the tables of the picks that were asked for, unless the answer has them already."""
    asked = {name for each in summaries if each for name in each.asked_for}
    has_them = any(each.stands_for_the_picks for each in findings.answers)
    answered = {name for name in ("budget", "target") if has_them and f"pick.{name}" not in swept_keys(jobs)}
    for name, grid in pick_tables(jobs, summaries):
        if name in asked - answered:
            yield f"{pick_name(name).capitalize()} pick", grid._replace(notes=[note] if note else [])


def _warnings(jobs: Sequence[Job], summaries: Sequence[Summary | None]) -> Iterator[str]:
    """Yield the first warning of each kind."""
    known = [(job, each) for job, each in zip(jobs, summaries, strict=True) if each]
    misses = [(job, miss.message) for job, each in known for miss in each.out_of_reach.values()]
    causes = [(job, line) for job, each in known for line in warning_on_common_cause(each)]
    yield from (f"Job {job.number}: {line}" for job, line in (*misses[:1], *causes[:1]))


def sweep_overview(jobs: Sequence[Job], findings: Findings) -> str:
    """Write what MLflow shows first of a sweep, as Markdown: its answer, or else how its jobs fared."""
    answers = list(map(AnswerViews, findings.answers))
    blocks = [f"{markdown.heading(f'{each.heading}:')} {markdown.paragraph(each.lead())}" for each in answers]
    blocks.append(markdown.paragraph(on_resources(findings)))
    blocks.append(markdown.paragraph(f"{headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".strip()))
    blocks.append(markdown.grid(errors_table(jobs, _ERRORS)))
    blocks += (markdown.grid(each, "Benchmark") for each in benchmark_tables(jobs, _BENCHMARK_ROWS))
    for answer in answers:
        blocks += (markdown.grid(grid, caption) for caption, grid in answer.tables(_ROWS))
        blocks.append(markdown.paragraph(answer.notes(_ROWS)))
    if not answers:
        shown, summaries, note = sample(jobs, _ROWS)
        for name, grid in pick_tables(shown, summaries):
            blocks.append(markdown.grid(grid, f"{pick_name(name).capitalize()} pick"))
        blocks.append(markdown.grid(jobs_table(shown, summaries, note), "Jobs"))
    return markdown.document(blocks)
