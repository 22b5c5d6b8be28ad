"""The files that a sweep leaves. Plotting and templates are imported only when they are asked for."""

import os
from collections.abc import Sequence
from typing import Any

from rrap_runner.report.csv_files import csv_bytes
from rrap_runner.report.jobs import Job, read_summary, swept_keys
from rrap_runner.report.sweep.answer import NO_FINDINGS, Findings
from rrap_runner.report.sweep.views import GAP, MEASURE, brief, measure_among, stable_counts
from rrap_runner.report.views import Table


def sweep_files(
    jobs: Sequence[Job], *, command: str, plots: bool, findings: Findings = NO_FINDINGS
) -> dict[str, bytes]:
    """sweep.csv, for which no front is read, and with `plots` the charts and report.html."""
    briefs = [brief(read_summary(job)) for job in jobs]
    files = {"sweep.csv": _sweep_table(jobs, briefs)}
    if plots:
        from rrap_runner.report.plot.png import png
        from rrap_runner.report.sweep.charts import SweepCharts, answer_charts
        from rrap_runner.report.sweep.page import sweep_page

        charts = SweepCharts(jobs, briefs)
        files |= {
            "fronts.png": png(charts.fronts()),
            "report.html": sweep_page(jobs, briefs, charts, compared(jobs), findings, command),
        }
        for number, each in enumerate(findings.answers, 1):
            files |= {f"{name}{f'_{number}' * (number > 1)}.png": png(chart) for name, chart in answer_charts(each)}
    return files


def count_files(jobs: Sequence[Job]) -> dict[str, bytes]:
    """counts.csv: on how many of the sweep's fronts each count vector lies."""
    names = ("system", "solver", "counts", "fronts", "throughout", "lowest_cost", "highest_cost")
    rows = [
        (system, solver, ", ".join(vector), fronts, fronts == each.fronts, low, high)
        for (system, solver, _), each in stable_counts(jobs).items()
        for vector, (fronts, low, high) in each.ranked()
    ]
    return {"counts.csv": csv_bytes({name: [row[index] for row in rows] for index, name in enumerate(names)})}


def compared(jobs: Sequence[Job], most: int = 30) -> list[Table]:
    """How the solvers or their settings fared, if they were swept with several seeds."""
    if not any(key.startswith("solver") for key in swept_keys(jobs)):
        return []
    from rrap_runner.report.comparison.files import comparison_tables  # late, as it loads scipy.stats

    return [each for each in comparison_tables(jobs, most) if each.rows]


def _sweep_table(jobs: Sequence[Job], briefs: Sequence[dict[str, Any]]) -> bytes:
    root = os.path.commonpath([job.folder.parent for job in jobs])
    columns: dict[str, Sequence[Any]] = {"job": [job.number for job in jobs], "name": [job.name for job in jobs]}
    columns |= {key: [job.swept.get(key) for job in jobs] for key in swept_keys(jobs)}
    for key in ("status", "system", "solver", "seed"):
        columns.setdefault(key, [getattr(job, key) for job in jobs])
    usual = measure_among(briefs)
    rows = [{each.get(MEASURE, usual).words(key): value for key, value in each.items()} for each in briefs]
    keys = dict.fromkeys(key for row in rows for key in row if key not in (GAP, MEASURE))
    columns |= {key: [row.get(key) for row in rows] for key in keys}
    columns["folder"] = [job.folder.relative_to(root).as_posix() for job in jobs]
    columns |= {key: [getattr(job, key) for job in jobs] for key in ("run_id", "error")}
    if GAP in columns:  # the setting is swept, and the gap that was reached has its name
        columns["proof.asked_gap"] = columns.pop(GAP)
    return csv_bytes(columns | {GAP: [each[GAP] for each in briefs]})
