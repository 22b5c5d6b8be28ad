"""A sweep in brief, with its answer first: for the terminal, and for MLflow."""

from collections.abc import Iterator, Sequence

from rich.console import Console

from rrap_runner.report import markdown, proof_words
from rrap_runner.report.jobs import Job, read_summary, swept_keys
from rrap_runner.report.outline import Json
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.answer import NO_FINDINGS, Findings
from rrap_runner.report.sweep.files import compared
from rrap_runner.report.sweep.views import brief
from rrap_runner.report.terminal import say, show
from rrap_runner.report.views import Table, asked_in, if_common_cause
from rrap_runner.report.words import pick_name

_ROWS = 12


def show_sweep(console: Console, jobs: Sequence[Job], findings: Findings = NO_FINDINGS) -> None:
    positions, note = views.sample(jobs, _ROWS)
    shown = [jobs[index] for index in positions]
    summaries = list(map(read_summary, shown))
    tables = [("Comparison" * (not at), each) for at, each in enumerate(compared(jobs, _ROWS))]
    tables = tables or list(_asked_tables(shown, summaries, findings, note))
    for answer in findings.answers:
        say(console, answer.subject.heading, "bold")
        say(console, answer.lead(), "bold")
    if findings.on_resources:
        say(console, findings.on_resources)
    if findings.answers and not tables:
        tables = [each.main_table(_ROWS) for each in findings.answers if len(findings.answers) == 1]
    elif not tables:
        tables = [("Fronts", views.jobs_table(shown, list(map(brief, summaries)), note, of_search=True))]
    for at, (caption, table) in enumerate(tables):
        if at or findings.description or findings.on_resources:
            console.print()
        show(console, table, caption)
    console.print()
    for line in _warnings(shown, summaries):
        say(console, line)
    say(console, f"{views.headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".rstrip())


def _asked_tables(
    jobs: Sequence[Job], summaries: Sequence[Json | None], findings: Findings, note: str
) -> Iterator[tuple[str, Table]]:
    """The picks that were asked for, unless the answer has them already."""
    asked = {name for each in summaries if each for name in asked_in(each)}
    has_them = any(each.stands_for_the_picks for each in findings.answers)
    answered = {name for name in ("budget", "target") if has_them and f"pick.{name}" not in swept_keys(jobs)}
    for name, table in views.pick_tables(jobs, summaries):
        if name in asked - answered:
            yield f"{pick_name(name).capitalize()} pick", table._replace(notes=[note] * bool(note))


def _warnings(jobs: Sequence[Job], summaries: Sequence[Json | None]) -> Iterator[str]:
    """The first of each kind."""
    known = [(job, each) for job, each in zip(jobs, summaries, strict=True) if each]
    misses = [(job, miss["message"]) for job, each in known for miss in each["out_of_reach"].values()]
    causes = [(job, line) for job, each in known if (line := if_common_cause(each))]
    yield from (f"Job {job.number}: {line}" for job, line in (*misses[:1], *causes[:1]))


_JOBS, _VALUES, _ERRORS = 12, 12, 3


def sweep_overview(jobs: Sequence[Job], findings: Findings) -> str:
    """As Markdown."""
    return markdown.document(_blocks(jobs, findings))


def _blocks(jobs: Sequence[Job], findings: Findings) -> Iterator[str]:
    for answer in findings.answers:
        yield f"{markdown.heading(f'{answer.subject.heading}:')} {markdown.paragraph(answer.lead())}"
    yield markdown.paragraph(findings.on_resources)
    yield markdown.paragraph(f"{views.headline(jobs)} {proof_words.of_sweep(map(read_summary, jobs))}".strip())
    yield markdown.grid(views.errors_table(jobs, _ERRORS))
    for answer in findings.answers:
        yield from (markdown.grid(table, caption) for caption, table in answer.tables(_VALUES))
        yield markdown.paragraph(answer.notes(_VALUES))
    if not findings.answers:
        positions, note = views.sample(jobs, _JOBS)
        shown = [jobs[index] for index in positions]
        summaries = list(map(read_summary, shown))
        briefs = list(map(brief, summaries))
        for name, table in views.pick_tables(shown, summaries):
            yield markdown.grid(table, f"{pick_name(name).capitalize()} pick")
        yield markdown.grid(views.jobs_table(shown, briefs, note, of_search=True), "Jobs")
