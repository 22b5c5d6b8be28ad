"""A run's summary as tables of text. The terminal and the report show the same ones."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.config.values.messages import counted
from rrap_runner.model.columns import CORNERS, bound_column
from rrap_runner.report import fuzzy_words, plant_words, proof_words, words
from rrap_runner.report.outline import Json, amount_of_money, counts, in_currency, measure_in, resources_in
from rrap_runner.report.words import NOTHING, chance, in_nines, listed, money, number, percent, reliability_of

MAX_COUNTS = 20  # more make a list that nobody reads
_LIMITS = {
    r"pick\.(.+)": "the",
    r"system\.resources\.(.+)\.limit": "the limit on",
    r"system\.subsystems\.(.+)\.count\.max": "the highest count of",
    r"system\.subsystems\.(.+)\.reliability\.max": "the highest unit reliability of",
}


class Table(NamedTuple):
    header: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    notes: list[str]


def table(rows: Sequence[dict[str, str]], text: Sequence[str], *notes: str) -> Table:
    """The columns that are not `text` hold numbers. One with nothing in it is left out."""
    header = [name for name in (rows[0] if rows else ()) if any(row[name] not in ("", NOTHING) for row in rows)]
    cells = [[words.printable(row[name]) for name in header] for row in rows]
    below = [words.printable(note) for note in notes if note]
    return Table(list(map(words.printable, header)), [name not in text for name in header], cells, below)


def evenly(total: int, most: int) -> list[int]:
    """At most `most` positions, with the first and the last."""
    positions: list[int] = np.linspace(0, total - 1, min(total, most)).round().astype(int).tolist()
    return positions


def count_list(units: Sequence[int]) -> str:
    return ", ".join(map(str, units)) if len(units) <= MAX_COUNTS else counted(sum(units), "unit")


def pick_title(summary: Json, name: str) -> str:
    if name == "knee":
        return "The design" if summary["front_size"] == 1 else "Knee"
    if name == "life_cycle":
        return "Least life-cycle cost"
    asked = summary["asked"]
    return f"{name.title()} {number(asked[name], 15)}{fuzzy_words.standard(asked)}"


def headline(summary: Json) -> str:
    return (
        f"{counted(summary['front_size'], 'design')} on the {'partial ' * summary['partial']}front, from "
        f"{counted(summary['evaluations'], 'evaluation')} by {summary['solver']} in "
        f"{number(summary['solve_seconds'], 3)} s."
    )


def figures(system: Json, row: Json) -> dict[str, str]:
    measure = measure_in(system)
    nines = {} if measure.repairs else {"Nines": in_nines(row["unreliability"])}
    return (
        {in_currency(system, "Cost"): money(row["cost"]), measure.title(): reliability_of(row)}
        | nines
        | plant_words.figures(system, row)
    )


def picks_in(summary: Json) -> dict[str, Json]:
    """Those that were found, in the order in which they are shown."""
    return {name: pick for name in words.ALL_PICKS if (pick := summary["picks"].get(name))}


def advised(summary: Json) -> dict[str, Json]:
    """The same, without a knee that marks no bend."""
    return {name: pick for name, pick in picks_in(summary).items() if name != "knee" or not if_no_bend(summary)}


def if_no_bend(summary: Json) -> str:
    if (cost := summary.get("cost_of_a_nine")) is None:
        return ""
    about = amount_of_money(summary["system"], float(f"{cost:.3g}"))
    return (
        f"This front has no bend: each further nine costs about {about}, for as long as count.max allows more units. "
        "So its knee is no advice. Choose with pick.budget or pick.target."
    )


def warnings_on_picks(summary: Json) -> list[str]:
    return list(
        filter(None, [if_no_bend(summary), plant_words.if_common_cause(summary), fuzzy_words.if_crisp(summary)])
    )


def of_one_design(summary: Json) -> str:
    """The answer, where a system was only to be evaluated."""
    system, design = summary["system"], summary["picks"]["knee"]
    if summary["front_size"] > 1 or not design:
        return ""
    measure, failure, tree = measure_in(system), number(design["unreliability"]), system["structure"].get("fault_tree")
    sentence = measure.words(f"The reliability is {reliability_of(design)}, and the unreliability {failure}.")
    return sentence + (f" That is the probability of the top event {words.printable(tree['top'])}." if tree else "")


def pick_heading(summary: Json, name: str) -> str:
    system, pick = summary["system"], summary["picks"][name]
    cost = amount_of_money(system, pick["cost"])
    return f"{pick_title(summary, name)}: {measure_in(system)} {reliability_of(pick)} for {cost}"


def proved(system: Json, row: Json) -> dict[str, str]:
    """How near its cost is proved to be to the least."""
    return {"Cost proved": proof_words.verdict(row["cost"], row.get(bound_column(resources_in(system))))}


def ranges(system: Json, row: Json) -> dict[str, str]:
    """From one end of the fuzzy figures to the other, where they differ."""
    texts = {}
    for name, show in (("cost", money), ("reliability", chance)):
        low, _, high = (row[column] for column in CORNERS[name])
        label = measure_in(system).words(f"{name.title()} range")
        texts[label] = "" if low == high or words.is_missing(low) else f"{show(low)} to {show(high)}"
    return texts


def front_table(system: Json, rows: Sequence[Json]) -> Table:
    shown = [figures(system, row) | {"Counts": count_list(counts(system, row))} | proved(system, row) for row in rows]
    return table(shown, ["Cost proved", "Counts"])


def picks_table(summary: Json) -> Table:
    rows = [
        {"Pick": pick_title(summary, name)}
        | figures(summary["system"], pick)
        | {"Counts": count_list(summary["reasons"][name]["counts"])}
        | proved(summary["system"], pick)
        for name, pick in advised(summary).items()
    ]
    names = [each["name"] for each in summary["system"]["subsystems"]]
    note = f"Counts are the units of {listed(names, MAX_COUNTS)}." if rows and 1 < len(names) <= MAX_COUNTS else ""
    return table(rows, ["Pick", "Cost proved", "Counts"], note)


def pick_sentences(summary: Json, name: str) -> list[str]:
    reasons = summary["reasons"][name]
    system, sentences = summary["system"], [*plant_words.of_pick(summary, name), *proof_words.of_pick(summary, name)]
    sentences += fuzzy_words.of_pick(summary, name)
    worst = sorted(reasons["importance"], key=lambda each: -each["failure_share"])[:3]
    if len(worst) > 1 and worst[0]["failure_share"]:
        shares = [f"{each['subsystem']} ({each['failure_share']:.0%})" for each in worst if each["failure_share"]]
        sentences.append(f"Largest shares of the {losses_in(system)}: {listed(shares)}.")
    limits = [
        f"{wording} {listed(names)}"
        for pattern, wording in _LIMITS.items()
        if (names := [match[1] for key in reasons["binding"] if (match := re.fullmatch(pattern, key, re.DOTALL))])
    ]
    sentences.append(f"Limits that bind: {'; '.join(limits)}." if limits else "No limit binds.")
    return list(map(words.printable, sentences))


def losses_in(system: Json) -> str:
    return "downtime" if measure_in(system).repairs else "failures"


def same_as(summary: Json, name: str) -> str:
    """A sentence if an earlier pick is this very design, so that its tables need not be repeated."""
    first = next((other for other, pick in advised(summary).items() if pick == summary["picks"][name]), name)
    return (
        ""
        if first == name
        else " ".join(
            [f"This is the same design as the {words.pick_name(first)} pick.", *proof_words.of_pick(summary, name)]
        )
    )


def given_table(summary: Json, most: int) -> Table:
    designs, measure = summary["designs"], measure_in(summary["system"])
    rows = [
        {
            "Design": row["name"],
            in_currency(summary["system"], "Cost"): money(row["cost"]),
            measure.title(): reliability_of(row),
        }
        | plant_words.figures(summary["system"], row)
        | {
            f"Saving at equal {measure}": _saving(row),
            f"{measure.title()} at equal cost": _gain(row, losses_in(summary["system"])),
            "Feasible": "yes" if row["feasible"] else "no",
        }
        for row in designs[:most]
    ]
    note = f"The first {most} of {len(designs):,}. designs.csv has them all." if len(designs) > most else ""
    reasons = (f"{row['name']} is infeasible: {in_short(row['reason'])}." for row in designs[:most] if row["reason"])
    return table(rows, ["Design", "Feasible"], *reasons, note)


def in_short(reason: str) -> str:
    """A design can break a limit in each of its subsystems."""
    first, *others = reason.split("; ")
    return reason if len(others) < 2 else f"{first}; and {len(others):,} more reasons in designs.csv"


def _saving(row: Json) -> str:
    if (saving := row["saving_at_equal_reliability"]) is None:
        return NOTHING if row["cost"] is None else "none found"
    return f"{money(saving)} ({percent(saving / row['cost'])})" if row["cost"] else money(saving)


def _gain(row: Json, losses: str) -> str:
    if (failure := row["unreliability_at_equal_cost"]) is None:
        return NOTHING if row["cost"] is None else "none found"
    reached = chance(1 - failure, failure)
    if not failure or not row["unreliability"]:
        return reached
    if 0.01 < (ratio := failure / row["unreliability"]) < 2:
        change = "more" if ratio > 1 else "fewer" if losses == "failures" else "less"
        return f"{reached} ({percent(abs(1 - ratio))} {change} {losses})"
    return f"{reached} ({number(ratio, 2)} times the {losses})"
