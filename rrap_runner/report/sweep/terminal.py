"""The tables that close a sweep."""

from collections.abc import Sequence

from rich.console import Console

from rrap_runner.report import proof_words
from rrap_runner.report.answer.findings import NO_FINDINGS, Findings
from rrap_runner.report.answer.views import AnswerViews
from rrap_runner.report.jobs import Job, read_summary
from rrap_runner.report.plant_words import if_common_cause
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.figures import brief
from rrap_runner.report.sweep.files import compared
from rrap_runner.report.terminal import heading, say, show
from rrap_runner.report.views import if_no_bend
from rrap_runner.report.words import pick_name

_JOBS, _VECTORS, _MISSES, _VALUES, _REGRETS = 30, 8, 3, 12, 4


def show_sweep(console: Console, jobs: Sequence[Job], findings: Findings = NO_FINDINGS) -> None:
    positions, note = views.sample(jobs, _JOBS)
    shown = [jobs[index] for index in positions]
    summaries = list(map(read_summary, shown))
    briefs = list(map(brief, summaries))
    say(console, views.headline(jobs), "bold")
    if verdict := proof_words.of_sweep(map(read_summary, jobs)):
        say(console, verdict)
    for answer in findings.answers:
        _show_answer(console, answer)
    if findings.on_resources:
        heading(console, findings.on_resources)
    for name, table in views.pick_tables(shown, briefs, views.asked_for(summaries)):
        if name == "knee" and findings.answers:  # each lies at another reliability, so their costs would mislead
            continue
        heading(console, f"{pick_name(name).capitalize()} pick")
        show(console, table)
        misses = [
            f"Job {job.number}: {summary['out_of_reach'][name]['message']}"
            for job, summary in zip(shown, summaries, strict=True)
            if summary and name in summary["out_of_reach"]
        ]
        for miss in misses[:_MISSES]:
            say(console, miss)
        if len(misses) > _MISSES:
            say(console, f"For the others, see the column {name}_nearest of sweep.csv.")
    for warning_of in *[if_no_bend] * (not findings.answers), if_common_cause:
        warnings = ((job, warning_of(summary)) for job, summary in zip(shown, summaries, strict=True) if summary)
        if warning := next((f"Job {job.number}: {line}" for job, line in warnings if line), ""):
            say(console, warning)
    for sentence, table in views.count_tables(jobs, _VECTORS):
        heading(console, sentence)
        show(console, table)
    if not findings.answers or any(job.status != "finished" for job in jobs):
        show(console, views.jobs_table(shown, briefs, note, of_search=not findings.answers))
    if comparison := compared(jobs):
        heading(console, "Comparison")
    for table in comparison:
        show(console, table)
    console.print()


def _show_answer(console: Console, answer: AnswerViews) -> None:
    heading(console, answer.subject.heading)
    say(console, answer.lead(), "bold")
    for caption, table in answer.tables(_VALUES):
        heading(console, caption)
        show(console, table)
    say(console, answer.notes(_VALUES))
    caption, table = answer.regret(_REGRETS)
    if table.rows:
        heading(console, caption)
        show(console, table)
        say(console, answer.safest())
