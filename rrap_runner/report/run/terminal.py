"""What closes a run on a terminal: the answer first, and no more than fits on a screen."""

from rich.console import Console

from rrap_runner.report import bill, fuzzy_words, plant_words, proof_words, views
from rrap_runner.report.outline import Json
from rrap_runner.report.run import answer
from rrap_runner.report.run.result import Result
from rrap_runner.report.terminal import heading, say, show

_DESIGNS, _LINES, _GIVEN = 7, 10, 6


def show_run(console: Console, result: Result) -> None:
    summary = result.summary
    asked = [name for name in views.asked_in(summary) if summary["picks"][name]]
    for line in answer.answers(summary):
        say(console, line, "bold")
    if summary["designs"]:
        show(console, views.given_table(summary, _GIVEN))
    elif len(asked) == 1 and not summary["out_of_reach"]:
        _show_pick(console, summary, asked[0])
    elif asked:
        for name in asked:
            sentences = [answer.what_to_buy(summary, name), *proof_words.of_pick(summary, name)]
            heading(console, f"{views.pick_title(summary, name)}:")
            say(console, " ".join(sentences))
    elif summary["front_size"] > 1:
        show(console, views.front_table(summary["system"], _sample(result)))
    elif summary["picks"]["knee"]:
        _show_pick(console, summary, "knee")
    console.print()
    for warning in views.warnings_on_picks(summary):
        say(console, warning)
    say(console, f"{summary['system']['name']}: {views.headline(summary)} {result.verdict}".rstrip())
    if basis := plant_words.basis(summary["system"]):
        say(console, " ".join(basis))


def _sample(result: Result) -> list[Json]:
    """A few rows of the front. The knee is among them, as the answer and the warnings speak of it."""
    rows: list[Json] = [result.front.row(row) for row in views.evenly(len(result.front), _DESIGNS)]
    by_cost = {row["cost"]: row for row in [*rows, result.summary["picks"]["knee"]] if row}
    return [by_cost[cost] for cost in sorted(by_cost)]


def _show_pick(console: Console, summary: Json, name: str) -> None:
    if proved := proof_words.of_pick(summary, name) if name != "knee" else []:
        say(console, " ".join(proved))
    if name != "knee" or summary["picks"][name]["cost"]:  # a system that is only evaluated seldom has prices
        show(console, bill.purchase_table(summary["system"], summary["reasons"][name], _LINES))
    console.print()
    for sentence in [*views.pick_sentences(summary, name), *fuzzy_words.to_pin_down(summary, name)]:
        say(console, sentence)
