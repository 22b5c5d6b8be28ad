"""The files that a run leaves. Plotting and templates are imported only when they are asked for."""

import math
from dataclasses import replace

from rrap_runner.analysis.uncertainty import Credible
from rrap_runner.arrays import evenly
from rrap_runner.model.columns import NAME, VERDICTS, further_columns
from rrap_runner.report.pick_tables import given_table
from rrap_runner.report.proof_words import of_run
from rrap_runner.report.run.brief import answers
from rrap_runner.results.csv_files import csv_bytes, rows_csv
from rrap_runner.results.run import RunResult, bills_of, bills_of_rows
from rrap_runner.results.summary import FIGURES, Design, Summary
from rrap_runner.solvers.front import Checkpoint, SolvedFront
from rrap_runner.text import is_missing

_MAX_GIVEN = 100  # on a page


def metrics(summary: Summary) -> dict[str, float]:
    """Return the figures for MLflow. No key holds a name of the user's, as MLflow refuses most punctuation."""
    system, key = summary.system, summary.system.measure.key
    figures = {key(name): getattr(summary, name) for name in FIGURES}
    if proof := summary.proof:
        names = "gap", "mean_gap", "unreliability_bound", "closed", "seconds"
        figures |= {f"proof.{key(name)}": getattr(proof, name) for name in names}
        for pick, bounds in proof.picks.items():
            figures |= {f"proof.picks.{pick}.{name}": bound for name, bound in (bounds or {}).items()}
    for pick, reasons in summary.reasons.items():
        design, kept = summary.found[pick], ("cost", "cost_high", "reliability", "reliability_low", "unreliability")
        own: dict[str, float | None] = {
            key(name): design.figure(name) for name in (*kept, *further_columns(system.measure, system.life_cycle))
        }
        own["nines"] = abs(math.log10(design.unreliability)) if design.unreliability else None
        own |= {"units": sum(reasons.counts), "mttf": reasons.mttf, "common_cause_share": reasons.common_cause_share}
        own |= {f"credible_{key(name)}": x for name, x in zip(Credible._fields, reasons.credible or (), strict=False)}
        figures |= {f"picks.{pick}.{name}": value for name, value in own.items()}
    figures |= {f"picks.{pick}.nearest": miss.nearest for pick, miss in summary.out_of_reach.items()}
    return {name: float(value) for name, value in figures.items() if not is_missing(value)}


def front_files(front: SolvedFront) -> dict[str, bytes]:
    return {"front.csv": csv_bytes(front.columns())}


def data_files(result: RunResult) -> dict[str, bytes]:
    summary, key = result.summary, result.summary.system.measure.key
    files = {
        "convergence.csv": csv_bytes(
            {name: [getattr(step, name) for step in result.front.history] for name in Checkpoint._fields}
        )
    }
    if result.given is not None:
        verdicts = {name: [design[name] for design in summary.designs] for name in map(key, VERDICTS)}
        names = [design.name for design in summary.designs]
        files["designs.csv"] = csv_bytes({NAME: names, **result.given.columns(), **verdicts})
    if curves := result.lifetimes:
        points = ((pick, *point) for pick, (_, *columns) in curves.items() for point in zip(*columns, strict=True))
        files["lifetime.csv"] = rows_csv([{"pick": pick, "time": t, key("reliability"): r} for pick, t, r in points])
    return files | {"summary.json": summary.to_json()}


def plot_files(result: RunResult) -> dict[str, bytes]:
    from rrap_runner.report.plot.png import png
    from rrap_runner.report.run.charts import convergence_chart, front_chart, plant_charts

    charts = {"front": front_chart(result), "convergence": convergence_chart(result.front), **plant_charts(result)}
    return {f"{name}.png": png(chart) for name, chart in charts.items()}


def report_files(result: RunResult, command: str) -> dict[str, bytes]:
    from rrap_runner.report import stated
    from rrap_runner.report.html import page
    from rrap_runner.report.html.explorer import Selectable, explorer, of_picks, room_for
    from rrap_runner.report.run.charts import convergence_chart, front_chart, heights_of, plant_charts

    summary, problem, designs = result.summary, result.front.problem, result.front.designs
    room = room_for(len(summary.system.subsystems))
    entries = list(of_picks("Picks", summary, bills_of_rows(problem, list(summary.advised.values()))))
    if rows := evenly(len(designs), room):
        for row, bill in zip(rows, bills_of(designs.take(rows)), strict=True):
            entries.append(Selectable("Front", f"Design {row + 1:,}", result.design(row), bill))
    if result.given:
        shown = result.given.take(range(min(len(result.given), _MAX_GIVEN, room)))
        for row, (given, bill) in enumerate(zip(summary.designs, bills_of(shown), strict=False)):
            design = Design(summary.system, shown.row(row))
            entries.append(Selectable("Given", given.name, design, bill, given.reason, marked=True))
    note = f"{room:,} of the {len(designs):,} designs can be selected. front.csv has them all."
    chart = replace(front_chart(result), title="", width=640)
    content = page(
        "run.html",
        summary=summary,
        remarks=set(problem.notes) - set(problem.system.notes),
        answers=answers(summary),
        verdict=of_run(result),
        assumed=[stated.of_problem(problem)],
        explorer=explorer(chart, heights_of(result), entries, note if len(designs) > room else ""),
        plant={name: replace(chart, title="", width=640) for name, chart in plant_charts(result).items()},
        measure=summary.system.measure,
        given=given_table(summary, _MAX_GIVEN),
        convergence=replace(convergence_chart(result.front), title="", width=640, plot_height=150),
        command=command,
    )
    return {"report.html": content}
