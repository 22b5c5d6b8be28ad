"""A sweep's report.html. However long the sweep is, the page takes in a bounded sample of it."""

from collections.abc import Sequence
from dataclasses import replace

from rrap_runner.arrays import evenly
from rrap_runner.model.measures import common_measure
from rrap_runner.report import proof_words, stated
from rrap_runner.report.comparison.files import comparison_tables
from rrap_runner.report.html import page
from rrap_runner.report.html.explorer import Selectable, explorer, of_picks, room_for
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.answer import AnswerViews, on_resources
from rrap_runner.report.sweep.charts import SweepCharts, answer_charts
from rrap_runner.results.jobs import Job, finished, read_summary, swept_keys
from rrap_runner.results.run import bills_of_rows
from rrap_runner.results.summary import Design
from rrap_runner.results.sweep import Findings, designs_by_job
from rrap_runner.text import number, printable

_MAX_DRAWN, _MAX_LISTED, _MAX_SELECTABLE, _MAX_VECTORS, _MAX_COMPARED = 200, 60, 40, 20, 30
_MAX_BILL_LINES, _MAX_WITH_MEMBERSHIP, _MAX_ASSUMED = 3_000, 12, 6


def sweep_page(jobs: Sequence[Job], charts: SweepCharts, findings: Findings, command: str) -> bytes:
    done = charts.jobs
    selectable = [done[index] for index in evenly(len(done), _MAX_SELECTABLE)]
    entries, explained, thinned = [], [], len(selectable) < len(done)
    assumed: dict[str, stated.Assumptions] = {}
    answering = {job.number: (goal, each.get(goal)) for job, goal, each in designs_by_job(findings.answers, jobs)}
    for job, summary, front in finished(selectable):
        assert job.spec
        problem, group = job.spec.problem(), f"Job {job.number}: {job.name}"
        rows = evenly(summary.front_size, room_for(len(summary.system.subsystems), len(selectable)))
        thinned |= len(rows) < summary.front_size
        goal, answer = answering.get(job.number, (None, None))
        if goal and answer and not summary.asked_for:
            (bill,), title = bills_of_rows(problem, [answer]), f"{goal.name.title()} {number(goal.value, 15)}"
            entries.append(Selectable(group, title, Design(summary.system, answer), bill))
        designs = list(map(front.design, rows))
        bills = bills_of_rows(problem, [*summary.advised.values(), *designs])
        entries += of_picks(group, summary, bills)
        entries += [
            Selectable(group, f"Design {row + 1:,}", design, bill)
            for row, design, bill in zip(rows, designs, bills, strict=True)
        ]
        if job.system not in assumed and len(assumed) < _MAX_ASSUMED:
            assumed[job.system] = stated.of_problem(problem)._replace(name=printable(group))
        explained.append((group, summary))

    note = (
        f"{_MAX_DRAWN} of {len(done):,} fronts are drawn, and fronts.png has them all. "
        if len(done) > _MAX_DRAWN
        else ""
    )
    note += "A sample of the designs can be selected. Each job's front.csv has them all." if thinned else ""
    chart = replace(charts.fronts(_MAX_DRAWN), title="", width=640)
    positions, sampled = views.sample(jobs, _MAX_LISTED)
    shown = [jobs[index] for index in positions]
    summaries = list(map(read_summary, shown))
    return page(
        "sweep.html",
        title=", ".join(list(dict.fromkeys(job.system for job in jobs))[:6]),
        headline=views.headline(jobs),
        verdict=proof_words.of_sweep(map(read_summary, jobs)),
        answers=[
            (each, [replace(chart, title="", width=460, plot_height=200) for _, chart in answer_charts(each)])
            for each in map(AnswerViews, findings.answers)
        ],
        on_resources=on_resources(findings),
        jobs=views.jobs_table(shown, summaries, sampled),
        errors=views.errors_table(jobs, _MAX_LISTED),
        explorer=explorer(chart, charts.heights, entries, note),
        trends=charts.trends(without=["knee"] if findings.answers else []) if entries else [],
        picks=list(views.pick_tables(shown, summaries)),
        stable=list(views.count_tables(jobs, _MAX_VECTORS)),
        explained=explained,
        assumed=list(assumed.values()),
        swept=swept_keys(jobs),
        readouts=list(dict.fromkeys(each for _, summary in explained for each in summary.input)),
        warnings=[
            note
            for _, first in explained[:1]
            for note in first.notes
            if all(note in each.notes for _, each in explained)
        ],
        draws_membership=len(explained) <= _MAX_WITH_MEMBERSHIP,
        bill_lines=_MAX_BILL_LINES // (3 * len(explained) or 1),
        convergence=charts.convergence(selectable) if entries else None,
        comparison=comparison_tables(jobs, _MAX_COMPARED),
        measure=common_measure(each.system.measure for each in summaries if each),
        command=command,
    )
