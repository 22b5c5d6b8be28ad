"""A sweep in brief, with its answer first: for the terminal, and for MLflow."""

from collections.abc import Iterator, Sequence

from rich.console import Console

from rrap_runner.report import markdown, proof_words
from rrap_runner.report.comparison.files import comparison_tables
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.answer import AnswerViews, on_resources
from rrap_runner.report.tables import Table, say, show
from rrap_runner.results.jobs import Job, read_summary, swept_keys
from rrap_runner.results.run import warning_on_common_cause
from rrap_runner.results.summary import Summary
from rrap_runner.results.sweep import NO_FINDINGS, Findings
from rrap_runner.text import pick_name

_ROWS, _ERRORS = 12, 3


def show_sweep(console: Console, jobs: Sequence[Job], findings: Findings = NO_FINDINGS) -> None:
    """Print what closes a sweep on a terminal, in no more than fits on a screen."""
    positions, note = views.sample(jobs, _ROWS)
    shown, answers = [jobs[index] for index in positions], list(map(AnswerViews, findings.answers))
    summaries = list(map(read_summary, shown))
    tables = [("" if at else "Comparison", each) for at, each in enumerate(comparison_tables(jobs, _ROWS))]
    tables = tables or list(_asked_tables(shown, summaries, findings, note))
    for answer in answers:
        say(console, answer.subject.heading, "bold")
        say(console, answer.lead(), "bold")
    if resources := on_resources(findings):
        say(console, resources)
    if answers and not tables:
        tables = [each.main_table(_ROWS) for each in answers if len(answers) == 1]
    elif not tables:
        tables = [("Fronts", views.jobs_table(shown, summaries, note))]
    for at, (caption, table) in enumerate(tables):
        if at or answers or resources:
            console.print()
        show(console, table, caption)
    console.print()
    for line in _warnings(shown, summaries):
        say(console, line)
    say(console, f"{views.headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".rstrip())


def _asked_tables(
    jobs: Sequence[Job], summaries: Sequence[Summary | None], findings: Findings, note: str
) -> Iterator[tuple[str, Table]]:
    """Yield the tables of the picks that were asked for, unless the answer has them already."""
    asked = {name for each in summaries if each for name in each.asked_for}
    has_them = any(each.stands_for_the_picks for each in findings.answers)
    answered = {name for name in ("budget", "target") if has_them and f"pick.{name}" not in swept_keys(jobs)}
    for name, table in views.pick_tables(jobs, summaries):
        if name in asked - answered:
            yield f"{pick_name(name).capitalize()} pick", table._replace(notes=[note] if note else [])


def _warnings(jobs: Sequence[Job], summaries: Sequence[Summary | None]) -> Iterator[str]:
    """Yield the first warning of each kind."""
    known = [(job, each) for job, each in zip(jobs, summaries, strict=True) if each]
    misses = [(job, miss.message) for job, each in known for miss in each.out_of_reach.values()]
    causes = [(job, line) for job, each in known for line in warning_on_common_cause(each)]
    yield from (f"Job {job.number}: {line}" for job, line in (*misses[:1], *causes[:1]))


def sweep_overview(jobs: Sequence[Job], findings: Findings) -> str:
    """Write what MLflow shows first of a sweep, as Markdown: its answer, or else how its jobs fared."""
    return markdown.document(_blocks(jobs, findings))


def _blocks(jobs: Sequence[Job], findings: Findings) -> Iterator[str]:
    answers = list(map(AnswerViews, findings.answers))
    for answer in answers:
        yield f"{markdown.heading(f'{answer.subject.heading}:')} {markdown.paragraph(answer.lead())}"
    yield markdown.paragraph(on_resources(findings))
    yield markdown.paragraph(f"{views.headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".strip())
    yield markdown.grid(views.errors_table(jobs, _ERRORS))
    for answer in answers:
        yield from (markdown.grid(table, caption) for caption, table in answer.tables(_ROWS))
        yield markdown.paragraph(answer.notes(_ROWS))
    if not findings.answers:
        positions, note = views.sample(jobs, _ROWS)
        shown = [jobs[index] for index in positions]
        summaries = list(map(read_summary, shown))
        for name, table in views.pick_tables(shown, summaries):
            yield markdown.grid(table, f"{pick_name(name).capitalize()} pick")
        yield markdown.grid(views.jobs_table(shown, summaries, note), "Jobs")
