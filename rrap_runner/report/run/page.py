"""A run's report.html."""

from dataclasses import replace

from rrap_runner.report import stated, views
from rrap_runner.report.html import page
from rrap_runner.report.html.explorer import Selectable, bills, bills_of_rows, explorer, of_picks, room_for
from rrap_runner.report.outline import measure_in
from rrap_runner.report.run.brief import answers
from rrap_runner.report.run.charts import convergence_chart, front_chart, heights_of, plant_charts
from rrap_runner.report.run.result import RunResult

_MAX_GIVEN = 100


def run_page(result: RunResult) -> bytes:
    summary, designs, system = result.summary, result.front.designs, result.summary["system"]
    room = room_for(len(system["subsystems"]))
    picks, rows = views.advised(summary), views.evenly(len(designs), room)
    entries = of_picks("Picks", summary, picks, bills_of_rows(result.front.problem, list(picks.values())))
    entries += [
        Selectable("Front", f"Design {row + 1:,}", system, result.front.row(row), bill)
        for row, bill in zip(rows, bills(designs.take(rows)) if rows else (), strict=True)
    ]
    if given := result.given:
        shown = given.take(range(min(len(given), _MAX_GIVEN, room)))
        entries += [
            Selectable("Given", result.given_names[row], system, shown.row(row), bill, shown.reasons[row], marked=True)
            for row, bill in enumerate(bills(shown))
        ]
    note = f"{room:,} of the {len(designs):,} designs can be selected. front.csv has them all." * (len(designs) > room)
    return page(
        "run.html",
        summary=summary,
        remarks=set(result.front.problem.notes) - set(result.front.problem.system.notes),
        answers=answers(summary),
        verdict=result.verdict,
        assumed=[stated.of_problem(result.front.problem)],
        explorer=explorer(replace(front_chart(result), title="", width=640), heights_of(result), entries, note),
        plant={name: replace(chart, title="", width=640) for name, chart in plant_charts(result).items()},
        measure=measure_in(system),
        given=views.given_table(summary, _MAX_GIVEN),
        convergence=replace(convergence_chart(result.front), title="", width=640, plot_height=150),
        command=result.command,
    )
