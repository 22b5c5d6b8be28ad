"""A sweep's report.html. However long the sweep is, the page takes in a bounded sample of it."""

from collections.abc import Sequence
from dataclasses import replace

from rrap_runner.report import proof_words, stated, views
from rrap_runner.report.html import page
from rrap_runner.report.html.explorer import Selectable, bills_of_rows, explorer, of_picks, room_for
from rrap_runner.report.jobs import Job, finished, read_summary, row_of, swept_keys
from rrap_runner.report.outline import Json
from rrap_runner.report.sweep import views as sweep_views
from rrap_runner.report.sweep.answer import Findings
from rrap_runner.report.sweep.charts import SweepCharts, answer_charts
from rrap_runner.report.sweep.study import main_designs
from rrap_runner.report.sweep.views import measure_among
from rrap_runner.report.words import number, printable

_MAX_DRAWN, _MAX_LISTED, _MAX_SELECTABLE, _MAX_VECTORS = 200, 60, 40, 20
_MAX_BILL_LINES, _MAX_WITH_MEMBERSHIP, _MAX_ASSUMED = 3_000, 12, 6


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
    assumed: dict[str, stated.Assumptions] = {}
    answering = main_designs([each.answer for each in findings.answers], jobs)
    for job, summary, front in finished(selectable):
        system, group, size = summary["system"], f"Job {job.number}: {job.name}", len(front["cost"])
        rows = views.evenly(size, room_for(len(system["subsystems"]), len(selectable)))
        thinned |= len(rows) < size
        assert job.spec
        problem, picks, designs = job.spec.problem(), views.advised(summary), [row_of(front, row) for row in rows]
        if job.number in answering and not views.asked_in(summary):
            goal, design = answering[job.number]
            (bill,), title = bills_of_rows(problem, [design]), f"{goal.name.title()} {number(goal.value, 15)}"
            entries.append(Selectable(group, title, system, design, bill))
        bills = bills_of_rows(problem, [*picks.values(), *designs])
        entries += of_picks(group, summary, picks, bills)
        entries += [
            Selectable(group, f"Design {row + 1:,}", system, design, bill)
            for row, design, bill in zip(rows, designs, bills, strict=True)
        ]
        if job.system not in assumed and len(assumed) < _MAX_ASSUMED:
            assumed[job.system] = stated.of_problem(problem)._replace(name=printable(group))
        explained.append((group, summary))

    note = f"{_MAX_DRAWN} of {len(done):,} fronts are drawn, and fronts.png has them all. " * (len(done) > _MAX_DRAWN)
    note += "A sample of the designs can be selected. Each job's front.csv has them all." * thinned
    chart = replace(charts.fronts(_MAX_DRAWN), title="", width=640)
    positions, listed = sweep_views.sample(jobs, _MAX_LISTED)
    shown, briefs = [jobs[index] for index in positions], [briefs[index] for index in positions]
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
        picks=list(sweep_views.pick_tables(shown, list(map(read_summary, shown)))),
        stable=list(sweep_views.count_tables(jobs, _MAX_VECTORS)),
        explained=explained,
        assumed=list(assumed.values()),
        swept=swept_keys(jobs),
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
