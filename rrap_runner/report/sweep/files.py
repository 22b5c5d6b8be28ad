"""Writes the files that a sweep leaves. However long it is, its page takes in a bounded sample of it."""

import os
from collections.abc import Sequence

from rrap_runner.arrays import evenly
from rrap_runner.model.columns import OBJECTIVES, further_columns
from rrap_runner.model.measures import DEFAULT_MEASURE, common_measure
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report import proof_words, stated
from rrap_runner.report.benchmark import benchmark_tables
from rrap_runner.report.comparison import comparison_tables
from rrap_runner.report.html import Selectable, explorer, of_picks, page, room_for
from rrap_runner.report.plot.files import chart_files
from rrap_runner.report.sweep import views
from rrap_runner.report.sweep.answer import AnswerViews, on_resources
from rrap_runner.report.sweep.charts import SweepCharts, answer_charts
from rrap_runner.results.csv_files import Row, csv_bytes
from rrap_runner.results.design import Design
from rrap_runner.results.jobs import Job, finished, read_summary, swept_keys
from rrap_runner.results.outline import PICKS
from rrap_runner.results.run import bills_of_rows
from rrap_runner.results.summary import FIGURES, Summary
from rrap_runner.results.sweep import NO_FINDINGS, Findings, designs_by_job, stable_counts
from rrap_runner.text import number, printable

_MAX_DRAWN, _MAX_LISTED, _MAX_SELECTABLE, _MAX_VECTORS, _MAX_COMPARED = 200, 60, 40, 20, 30
_MAX_BILL_LINES, _MAX_WITH_MEMBERSHIP, _MAX_ASSUMED = 3_000, 12, 6


def sweep_files(
    jobs: Sequence[Job], *, command: str, plots: str | None, findings: Findings = NO_FINDINGS
) -> dict[str, bytes]:
    """Return sweep.csv, for which no front is read, and with a format in `plots` the charts and report.html."""
    files = {"sweep.csv": _sweep_table(jobs)}
    if plots:
        charts = SweepCharts(jobs)
        drawn = {"fronts": charts.fronts()}
        for count, answer in enumerate(map(AnswerViews, findings.answers), 1):
            drawn |= {f"{name}_{count}" if count > 1 else name: chart for name, chart in answer_charts(answer)}
        files |= chart_files(drawn, plots) | {"report.html": _sweep_page(jobs, charts, findings, command)}
    return files


def count_files(jobs: Sequence[Job]) -> dict[str, bytes]:
    """Return counts.csv, which tells on how many of the sweep's fronts each count vector lies."""
    names = ("system", "solver", "counts", "fronts", "throughout", "lowest_cost", "highest_cost")
    rows = [
        (system, solver, ", ".join(vector), fronts, fronts == each.fronts, low, high)
        for (system, solver, _), each in stable_counts(jobs).items()
        for vector, (fronts, low, high) in each.ranked()
    ]
    return {"counts.csv": csv_bytes({name: [row[index] for row in rows] for index, name in enumerate(names)})}


def _sweep_table(jobs: Sequence[Job]) -> bytes:
    root = os.path.commonpath([job.folder.parent for job in jobs])
    columns: dict[str, Sequence[object]] = {"job": [job.number for job in jobs], "name": [job.name for job in jobs]}
    columns |= {key: [job.swept.get(key) for job in jobs] for key in swept_keys(jobs)}
    for key in ("status", "system", "solver", "seed"):
        columns.setdefault(key, [getattr(job, key) for job in jobs])
    read = [each and (_figures(each), each.system.measure, each.proof) for each in map(read_summary, jobs)]
    unknown = _figures(None, common_measure(each[1] for each in read if each))
    rows = [each[0] if each else unknown for each in read]
    columns |= {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    columns["folder"] = [job.folder.relative_to(root).as_posix() for job in jobs]
    columns |= {key: [getattr(job, key) for job in jobs] for key in ("run_id", "error")}
    if "proof.gap" in columns:  # the setting is swept, and the gap that was reached has its name
        columns["proof.asked_gap"] = columns.pop("proof.gap")
    return csv_bytes(columns | {"proof.gap": [each[2].gap if each and each[2] else None for each in read]})


def _figures(summary: Summary | None, measure: Measure = DEFAULT_MEASURE) -> Row:
    """Return a job's figures in sweep.csv. Those that not every system has come last."""
    measure, picks = summary.system.measure if summary else measure, summary.picks if summary else {}
    row: dict[str, object] = {measure.key(x): measure.scale.shown(x, getattr(summary, x, None)) for x in FIGURES}
    for name in dict.fromkeys([*PICKS, *picks]):
        pick = picks.get(name)
        row |= {f"{name}_{measure.key(key)}": pick.cell(key) if pick else None for key in OBJECTIVES}
        row[f"{name}_counts"] = " ".join(map(str, pick.counts())) if pick else None
        if name in ("budget", "target"):
            row[f"{name}_nearest"] = miss.nearest if summary and (miss := summary.out_of_reach.get(name)) else None
    if not summary:
        return row
    for name in ("life_cycle", *PICKS):
        if pick := picks.get(name):
            row |= {f"{name}_{key}": pick[key] for key in further_columns(measure, summary.system.life_cycle)}
            row |= {} if summary.reasons[name].mttf is None else {f"{name}_mttf": summary.reasons[name].mttf}
            if max((trains := pick.trains()).values()) > 1:
                row[f"{name}_trains"] = " ".join(map(str, trains.values()))
            if summary.system.pays_later and summary.system.max_purchase is not None:
                row[f"{name}_purchase"] = pick.purchase
    return row | {key: unit for key in ("currency", "time_unit") if (unit := getattr(summary.system, key))}


def _sweep_page(jobs: Sequence[Job], charts: SweepCharts, findings: Findings, command: str) -> bytes:
    done = charts.jobs
    selectable = [done[index] for index in evenly(len(done), _MAX_SELECTABLE)]
    entries, explained = [], []
    thinned = len(selectable) < len(done)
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
        for row, design, bill in zip(rows, designs, bills, strict=True):
            entries.append(Selectable(group, f"Design {row + 1:,}", design, bill))
        if job.system not in assumed and len(assumed) < _MAX_ASSUMED:
            assumed[job.system] = stated.of_problem(problem)._replace(name=printable(group))
        explained.append((group, summary))

    drawn = f"{_MAX_DRAWN} of {len(done):,} fronts are drawn, and the figure in the sweep's folder has them all. "
    note = drawn if len(done) > _MAX_DRAWN else ""
    note += "A sample of the designs can be selected. Each job's front.csv has them all." if thinned else ""
    shown, summaries, sampled = views.sample(jobs, _MAX_LISTED)
    answers = map(AnswerViews, findings.answers)
    notes = [summary.notes for _, summary in explained] or [()]
    return page(
        "sweep.html",
        title=", ".join(list(dict.fromkeys(job.system for job in jobs))[:6]),
        headline=views.headline(jobs),
        verdict=proof_words.of_sweep(map(read_summary, jobs)),
        answers=[(each, [chart.for_page(460, 200) for _, chart in answer_charts(each)]) for each in answers],
        on_resources=on_resources(findings),
        jobs=views.jobs_table(shown, summaries, sampled),
        errors=views.errors_table(jobs, _MAX_LISTED),
        explorer=explorer(charts.fronts(_MAX_DRAWN).for_page(), charts.heights, entries, note),
        trends=charts.trends(without=["knee"] if findings.answers else []) if entries else [],
        picks=list(views.pick_tables(shown, summaries)),
        stable=list(views.count_tables(jobs, _MAX_VECTORS)),
        explained=explained,
        assumed=list(assumed.values()),
        swept=swept_keys(jobs),
        readouts=list(dict.fromkeys(each for _, summary in explained for each in summary.input)),
        warnings=[each for each in notes[0] if all(each in others for others in notes)],
        draws_membership=len(explained) <= _MAX_WITH_MEMBERSHIP,
        bill_lines=_MAX_BILL_LINES // (3 * len(explained) or 1),
        convergence=charts.convergence(selectable) if entries else None,
        comparison=[*benchmark_tables(jobs, _MAX_LISTED), *comparison_tables(jobs, _MAX_COMPARED)],
        measure=common_measure(each.system.measure for each in summaries if each),
        has_flows={bool(each.output) for _, summary in explained for each in summary.reasons.values()},
        command=command,
    )
