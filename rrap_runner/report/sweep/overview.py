"""What MLflow shows first of a sweep: its answer, or else how its jobs fared."""

from collections.abc import Iterator, Sequence

from rrap_runner.report import markdown, proof_words
from rrap_runner.report.answer.findings import Findings
from rrap_runner.report.jobs import Job, read_summary
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.figures import brief
from rrap_runner.report.words import pick_name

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
