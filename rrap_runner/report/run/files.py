"""The files that a run leaves. Plotting and templates are imported only when they are asked for."""

import json
import math

from rrap_runner.model.columns import NAME, VERDICTS
from rrap_runner.report.csv_files import csv_bytes, rows_csv
from rrap_runner.report.outline import Json, measure_in, plant_columns_in
from rrap_runner.report.run.result import RunResult
from rrap_runner.report.words import FIGURES
from rrap_runner.solvers.front import Checkpoint, SolvedFront


def metrics(summary: Json) -> dict[str, float]:
    """For MLflow. No key holds a name of the user's, as MLflow refuses most punctuation."""
    figures, system = {key: summary[key] for key in FIGURES}, summary["system"]
    if proof := summary["proof"]:
        figures |= {
            f"proof.{key}": proof[key] for key in ("gap", "mean_gap", "unreliability_bound", "closed", "seconds")
        }
        for name, bounds in proof["picks"].items():
            figures |= {f"proof.picks.{name}.{key}": bound for key, bound in (bounds or {}).items()}
    for name, pick in summary["picks"].items():
        if pick:
            keys = ("cost", "cost_high", "reliability", "reliability_low", "unreliability", *plant_columns_in(system))
            figures |= {f"picks.{name}.{key}": pick[key] for key in keys}
            figures[f"picks.{name}.nines"] = abs(math.log10(pick["unreliability"])) if pick["unreliability"] else None
            figures[f"picks.{name}.units"] = sum(summary["reasons"][name]["counts"])
            figures |= {
                f"picks.{name}.{key}": summary["reasons"][name].get(key) for key in ("mttf", "common_cause_share")
            }
            held = summary["reasons"][name].get("credible") or {}
            figures |= {f"picks.{name}.credible_{key}": value for key, value in held.items()}
    figures |= {f"picks.{name}.nearest": miss["nearest"] for name, miss in summary["out_of_reach"].items()}
    return {measure_in(system).words(key): float(value) for key, value in figures.items() if value is not None}


def front_files(front: SolvedFront) -> dict[str, bytes]:
    return {"front.csv": csv_bytes(front.columns())}


def data_files(result: RunResult) -> dict[str, bytes]:
    history, keyed = result.front.history, result.front.problem.system.measure.keyed
    files = {
        "convergence.csv": csv_bytes({key: [getattr(step, key) for step in history] for key in Checkpoint._fields}),
    }
    if result.given is not None:
        verdicts = {key: [row[key] for row in result.summary["designs"]] for key in VERDICTS}
        files["designs.csv"] = csv_bytes(keyed({NAME: result.given_names, **result.given.columns(), **verdicts}))
    if curves := result.lifetimes:
        rows = [
            (name, *point) for name, each in curves.items() for point in zip(each.time, each.reliability, strict=True)
        ]
        files["lifetime.csv"] = rows_csv([dict(zip(("pick", "time", "reliability"), row, strict=True)) for row in rows])
    text = json.dumps(keyed(result.summary), indent=2, allow_nan=False)
    return files | {"summary.json": f"{text}\n".encode()}


def plot_files(result: RunResult) -> dict[str, bytes]:
    from rrap_runner.report.plot.png import png
    from rrap_runner.report.run.charts import convergence_chart, front_chart, plant_charts

    charts = {"front": front_chart(result), "convergence": convergence_chart(result.front), **plant_charts(result)}
    return {f"{name}.png": png(chart) for name, chart in charts.items()}


def report_files(result: RunResult) -> dict[str, bytes]:
    from rrap_runner.report.run.page import run_page

    return {"report.html": run_page(result)}
