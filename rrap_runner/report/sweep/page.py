"""A sweep's report.html. However long the sweep is, the page takes in a bounded sample of it."""

from collections.abc import Sequence
from dataclasses import replace

from rrap_runner.report import proof_words, views
from rrap_runner.report.answer.charts import answer_charts
from rrap_runner.report.answer.findings import Findings
from rrap_runner.report.html.explorer import Entry, explorer, room_for
from rrap_runner.report.html.page import page
from rrap_runner.report.jobs import Job, finished, read_summary, row_of
from rrap_runner.report.outline import Json
from rrap_runner.report.sweep import views as sweep_views
from rrap_runner.report.sweep.charts import SweepCharts
from rrap_runner.report.sweep.figures import measure_among

_MAX_DRAWN, _MAX_LISTED, _MAX_SELECTABLE, _MAX_VECTORS = 200, 60, 40, 20
_MAX_BILL_LINES, _MAX_WITH_MEMBERSHIP = 3_000, 12


def sweep_page(
    jobs: Sequence[Job],
    briefs: Sequence[Json],
    charts: SweepCharts,
    comparison: Sequence[views.Table],
    findings: Findings,
    command: str,
) -> bytes:
    done = charts.jobs
    selectable = [done[index] for index in views.evenly(len(done), _MAX_SELECTABLE)]
    entries, explained, thinned = [], [], len(selectable) < len(done)
    for job, summary, front in finished(selectable):
        system, group, size = summary["system"], f"Job {job.number}: {job.name}", len(front["cost"])
        rows = views.evenly(size, room_for(len(system["subsystems"]), len(selectable)))
        thinned |= len(rows) < size
        picks = {views.pick_title(summary, name): pick for name, pick in views.picks_in(summary).items()}
        entries += [Entry(group, title, system, pick, marked=True) for title, pick in picks.items()]
        entries += [Entry(group, f"Design {row + 1:,}", system, row_of(front, row)) for row in rows]
        explained.append((group, summary))

    note = f"{_MAX_DRAWN} of {len(done):,} fronts are drawn, and fronts.png has them all. " * (len(done) > _MAX_DRAWN)
    note += "A sample of the designs can be selected. Each job's front.csv has them all." * thinned
    chart = replace(charts.fronts(_MAX_DRAWN), title="", width=640)
    positions, listed = sweep_views.sample(jobs, _MAX_LISTED)
    shown, briefs = [jobs[index] for index in positions], [briefs[index] for index in positions]
    asked = sweep_views.asked_for([read_summary(job) for job in shown])
    return page(
        "sweep.html",
        title=", ".join(list(dict.fromkeys(job.system for job in jobs))[:6]),
        headline=sweep_views.headline(jobs),
        verdict=proof_words.of_sweep(map(read_summary, jobs)),
        answers=[
            (each, [replace(chart, title="", width=460, plot_height=200) for _, chart in answer_charts(each)])
            for each in findings.answers
        ],
        on_resources=findings.on_resources,
        jobs=sweep_views.jobs_table(shown, briefs, listed, of_search=True),
        errors=sweep_views.errors_table(jobs, _MAX_LISTED),
        explorer=explorer(chart, charts.heights, entries, note),
        trends=charts.trends(without=["knee"] * bool(findings.answers)) if entries else [],
        picks=list(sweep_views.pick_tables(shown, briefs, asked)),
        stable=list(sweep_views.count_tables(jobs, _MAX_VECTORS)),
        explained=explained,
        readouts=list({str(each): each for _, summary in explained for each in summary.get("input", ())}.values()),
        warnings=[
            note
            for _, first in explained[:1]
            for note in first["notes"]
            if all(note in each["notes"] for _, each in explained)
        ],
        draws_membership=len(explained) <= _MAX_WITH_MEMBERSHIP,
        bill_lines=_MAX_BILL_LINES // (3 * len(explained) or 1),
        convergence=charts.convergence(selectable) if entries else None,
        comparison=comparison,
        measure=measure_among(briefs),
        command=command,
    )
