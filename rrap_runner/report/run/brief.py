"""A run in brief, with its answer first: for the terminal, the top of the report, and MLflow."""

from rich.console import Console

from rrap_runner.report import bill, markdown, pick_words, proof_words, views
from rrap_runner.report.outline import Json, amount_of_money, measure_in, within_window
from rrap_runner.report.pick_words import is_fuzzy
from rrap_runner.report.run.result import RunResult
from rrap_runner.report.terminal import heading, say, show
from rrap_runner.report.words import TIMES, duration, listed, number, printable, reliability_of
from rrap_runner.values.messages import counted

_NAMED = 12  # lines of a bill that one sentence can hold


def answers(summary: Json) -> list[str]:
    """One for each thing that was asked, or else one on what there is to choose from."""
    misses = summary["out_of_reach"]
    asked = [
        misses[name]["message"] if name in misses else of_pick(summary, name)
        for name in views.asked_in(summary)
        if name in misses or summary["picks"][name]
    ]
    others = [miss["message"] for name, miss in misses.items() if name not in views.asked_in(summary)]
    return [*asked, *others] or list(filter(None, [views.of_one_design(summary) or _of_front(summary)]))


def of_pick(summary: Json, name: str) -> str:
    system, pick, asked = summary["system"], summary["picks"][name], summary["asked"]
    words, cost = measure_in(system).words, amount_of_money(system, pick["cost"])
    found = "" if proof_words.is_optimal(summary, name) else " found"
    gives = _reliability(system, pick)
    costs = f"is expected to cost {cost}" if is_fuzzy(pick, "cost") else f"costs {cost}"
    held = ""
    if credibility := asked.get("credibility"):
        held = " in the worst case" if credibility == 1 else f" with a credibility of {number(credibility)}"
    if name == "budget":
        budget = f"{number(asked[name], 15)} {system.get('currency', '')}".rstrip()
        return printable(f"{words('The most reliable design')}{found} within {budget}{held} has {gives}, and {costs}.")
    if name == "target":
        return printable(
            f"The cheapest design{found} to reach {number(asked[name], 15)}{held} {costs}, and has {gives}."
        )
    total, downtime = amount_of_money(system, pick["life_cycle_cost"]), duration(pick["downtime_hours_per_year"])
    least = "least expected" if is_fuzzy(pick) else "least"
    figure = f"The {least} life-cycle cost{found}{within_window(system)}"
    return printable(f"{figure} is {total}, with {gives}: {downtime} of downtime a year.")


def _reliability(system: Json, pick: Json) -> str:
    article = "an expected" if is_fuzzy(pick, "reliability") else " a"
    return measure_in(system).words(f"{article} reliability of ").lstrip() + reliability_of(pick)


def _of_front(summary: Json) -> str:
    system, knee = summary["system"], summary["picks"]["knee"]
    if not knee:
        return ""
    choose = "To choose a design, add pick.budget or pick.target."
    if "knee" not in views.advised(summary):
        return f"{counted(summary['front_size'], 'design')} trade cost against {measure_in(system)}. {choose}"
    cost = f"{'An expected' if is_fuzzy(knee, 'cost') else 'A'} cost of {amount_of_money(system, knee['cost'])}"
    return printable(
        f"{cost} buys {_reliability(system, knee)}. That is the front's knee: beyond it, money buys less than it does "
        f"on average. {choose}"
    )


def what_to_buy(summary: Json, name: str) -> str:
    bill = summary["reasons"][name]["bill"]
    if not 0 < len(bill) <= _NAMED:
        return f"It has {counted(sum(line['count'] for line in bill), 'unit')}."
    lines = [f"{line['count']} {TIMES} {line['subsystem']} {line['part'] or ''}".rstrip() for line in bill]
    return printable(f"It has {listed(lines, _NAMED)}.")


_DESIGNS, _LINES, _GIVEN = 7, 10, 6


def show_run(console: Console, result: RunResult) -> None:
    summary = result.summary
    asked = [name for name in views.asked_in(summary) if summary["picks"][name]]
    for line in answers(summary):
        say(console, line, "bold")
    if summary["designs"]:
        show(console, views.given_table(summary, _GIVEN))
    elif len(asked) == 1 and not summary["out_of_reach"]:
        _show_pick(console, summary, asked[0])
    elif asked:
        for name in asked:
            sentences = [what_to_buy(summary, name), *proof_words.of_pick(summary, name)]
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
    if basis := pick_words.basis(summary["system"]):
        say(console, " ".join(basis))


def _sample(result: RunResult) -> list[Json]:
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
    for sentence in [*views.pick_sentences(summary, name), *pick_words.to_pin_down(summary, name)]:
        say(console, sentence)


_WARNINGS = 8


def run_overview(summary: Json, verdict: str) -> str:
    """As Markdown, of which four lines show before a click. The summary may be that of an earlier release."""
    proof = summary.get("proof")
    gap = (
        markdown.heading(f"Proved gap: {proof_words.share(proof['gap'])}.")
        if proof and proof["gap"] is not None
        else ""
    )
    warnings = summary["notes"]
    more = f"summary.json has {len(warnings) - _WARNINGS:,} more notes." * (len(warnings) > _WARNINGS)
    return markdown.document(
        [
            f"{markdown.paragraph(' '.join(answers(summary)))} {gap}".strip(),
            *(f"{markdown.heading('Note:')} {markdown.paragraph(each, 400)}" for each in warnings[:_WARNINGS]),
            more,
            markdown.grid(views.picks_table(summary)),
            markdown.paragraph(verdict),
            markdown.paragraph(" ".join([views.headline(summary), *pick_words.basis(summary["system"])])),
        ]
    )
