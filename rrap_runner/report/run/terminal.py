"""The tables that close a run."""

from rich.console import Console

from rrap_runner.report import bill, plant_words, views
from rrap_runner.report.run.result import Result
from rrap_runner.report.terminal import heading, say, show

_DESIGNS, _SUBSYSTEMS, _GIVEN, _UNCERTAIN = 7, 20, 20, 5


def show_run(console: Console, result: Result) -> None:
    summary, designs = result.summary, result.front.designs
    say(console, f"{summary['system']['name']}: {views.headline(summary)}", "bold")
    if basis := plant_words.basis(summary["system"]):
        say(console, " ".join(basis))
    if result.verdict:
        say(console, result.verdict)
    if answer := views.of_one_design(summary):
        say(console, answer, "bold")
    else:
        rows = map(result.front.row, views.evenly(len(designs), _DESIGNS))
        show(console, views.front_table(summary["system"], list(rows)))
    show(console, views.picks_table(summary))
    if advice := plant_words.advice(summary):
        say(console, advice, "bold")
    for miss in summary["out_of_reach"].values():
        say(console, miss["message"])
    for warning in views.warnings_on_picks(summary):
        say(console, warning)
    for name in views.advised(summary):
        reasons = summary["reasons"][name]
        heading(console, views.pick_title(summary, name))
        if same := views.same_as(summary, name):
            say(console, same)
            continue
        for sentence in views.pick_sentences(summary, name):
            say(console, sentence)
        show(console, bill.bill_table(summary["system"], reasons, _SUBSYSTEMS))
        show(console, bill.upkeep_table(reasons, _SUBSYSTEMS))
        show(console, bill.resources_table(reasons))
        show(console, bill.uncertain_table(summary["system"], reasons, _UNCERTAIN))
    if summary["designs"]:
        heading(console, "Given designs")
        show(console, views.given_table(summary, _GIVEN))
    console.print()
