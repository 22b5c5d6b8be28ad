"""The files that a sweep leaves. Plotting and templates are imported only when they are asked for."""

import os
from collections.abc import Sequence

from rrap_runner.model.columns import OBJECTIVES, further_columns
from rrap_runner.model.measures import DEFAULT_MEASURE, common_measure
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report.sweep.answer import AnswerViews
from rrap_runner.results.csv_files import Row, csv_bytes
from rrap_runner.results.jobs import Job, read_summary, swept_keys
from rrap_runner.results.summary import FIGURES, PICKS, Summary
from rrap_runner.results.sweep import NO_FINDINGS, Findings, stable_counts


def sweep_files(
    jobs: Sequence[Job], *, command: str, plots: bool, findings: Findings = NO_FINDINGS
) -> dict[str, bytes]:
    """Return sweep.csv, for which no front is read, and with `plots` the charts and report.html."""
    files = {"sweep.csv": _sweep_table(jobs)}
    if plots:
        from rrap_runner.report.plot.png import png
        from rrap_runner.report.sweep.charts import SweepCharts, answer_charts
        from rrap_runner.report.sweep.page import sweep_page

        charts = SweepCharts(jobs)
        files |= {"fronts.png": png(charts.fronts()), "report.html": sweep_page(jobs, charts, findings, command)}
        for number, views in enumerate(map(AnswerViews, findings.answers), 1):
            suffix = f"_{number}" if number > 1 else ""
            files |= {f"{name}{suffix}.png": png(chart) for name, chart in answer_charts(views)}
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
    read = [
        summary and (_figures(summary), summary.system.measure, summary.proof) for summary in map(read_summary, jobs)
    ]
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
    row: dict[str, object] = {measure.key(name): getattr(summary, name, None) for name in FIGURES}
    for name in dict.fromkeys([*PICKS, *picks]):
        pick = picks.get(name)
        row |= {f"{name}_{measure.key(key)}": pick.figure(key) if pick else None for key in OBJECTIVES}
        row[f"{name}_counts"] = " ".join(map(str, pick.counts())) if pick else None
        if name in ("budget", "target"):
            row[f"{name}_nearest"] = miss.nearest if summary and (miss := summary.out_of_reach.get(name)) else None
    if not summary:
        return row
    for name in ("life_cycle", *PICKS):
        if pick := picks.get(name):
            row |= {f"{name}_{key}": pick[key] for key in further_columns(measure, summary.system.life_cycle)}
            row |= {} if summary.reasons[name].mttf is None else {f"{name}_mttf": summary.reasons[name].mttf}
    return row | {key: unit for key in ("currency", "time_unit") if (unit := getattr(summary.system, key))}
