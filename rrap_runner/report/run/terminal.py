"""The tables that close a run."""

from rich.console import Console

from rrap_runner.report import views
from rrap_runner.report.run.result import Result
from rrap_runner.report.terminal import heading, say, show

_DESIGNS, _SUBSYSTEMS, _GIVEN = 7, 20, 20


def show_run(console: Console, result: Result) -> None:
    summary, designs = result.summary, result.front.designs
    say(console, f"{summary['system']['name']}: {views.headline(summary)}", "bold")
    if result.verdict:
        say(console, result.verdict)
    show(
        console, views.front_table(summary["system"], list(map(result.front.row, views.evenly(len(designs), _DESIGNS))))
    )
    show(console, views.picks_table(summary))
    for miss in summary["out_of_reach"].values():
        say(console, miss["message"])
    for name, reasons in summary["reasons"].items():
        heading(console, views.pick_title(summary, name))
        if same := views.same_as(summary, name):
            say(console, same)
            continue
        for sentence in views.pick_sentences(summary, name):
            say(console, sentence)
        show(console, views.bill_table(reasons, _SUBSYSTEMS))
        show(console, views.resources_table(reasons))
    if summary["designs"]:
        heading(console, "Given designs")
        show(console, views.given_table(summary, _GIVEN))
    console.print()
