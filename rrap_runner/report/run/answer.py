"""A run's answer in a line or two, with which the terminal, the report and MLflow all begin."""

from rrap_runner.config.values.messages import counted
from rrap_runner.report import proof_words, views
from rrap_runner.report.fuzzy_words import is_fuzzy
from rrap_runner.report.outline import Json, amount_of_money, measure_in, within_window
from rrap_runner.report.words import TIMES, duration, listed, number, printable, reliability_of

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
