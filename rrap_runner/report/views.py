"""A run's summary as tables of text. The terminal and the report show the same ones."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.model.columns import CORNERS, LIFE_CYCLE_COST, bound_column
from rrap_runner.report import pick_words, proof_words, words
from rrap_runner.report.outline import Json, amount_of_money, counts, in_currency, measure_in, resources_in, vectors
from rrap_runner.report.words import NOTHING, chance, in_nines, listed, money, number, percent, reliability_of
from rrap_runner.solvers import SOLVERS
from rrap_runner.values.messages import counted

MAX_COUNTS = 20  # more make a list that nobody reads
_FEW = 0.005  # of the failures: a share that rounds to none
_MAX_BRIEF = 100  # characters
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
    return f"{name.title()} {number(asked[name], 15)}{pick_words.standard(asked)}"


def headline(summary: Json) -> str:
    searched = "" if SOLVERS[summary["solver"]].proves else f"{counted(summary['evaluations'], 'evaluation')} in "
    return (
        f"{counted(summary['front_size'], 'design')} on the {'partial ' * summary['partial']}front. "
        f"The solver {summary['solver']} took {searched}{number(summary['solve_seconds'], 3)} s."
    )


def figures(system: Json, row: Json) -> dict[str, str]:
    measure = measure_in(system)
    nines = {} if measure.repairs else {"Nines": in_nines(row["unreliability"])}
    return (
        {in_currency(system, "Cost"): money(row["cost"]), measure.title(): reliability_of(row)}
        | nines
        | pick_words.figures(system, row)
    )


def picks_in(summary: Json) -> dict[str, Json]:
    """Those that were found, in the order in which they are shown."""
    return {name: pick for name in words.ALL_PICKS if (pick := summary["picks"].get(name))}


def asked_in(summary: Json) -> list[str]:
    """The names of the picks that the user asked for. A price on downtime asks for the least life-cycle cost."""
    is_priced = summary["system"].get("life_cycle", {}).get("downtime_cost")
    return [
        name
        for name in words.ALL_PICKS
        if summary["asked"].get(name) is not None or (name == "life_cycle" and is_priced)
    ]


def advised(summary: Json) -> dict[str, Json]:
    """The picks that were found, without a knee that marks no bend."""
    return {name: pick for name, pick in picks_in(summary).items() if name != "knee" or not if_no_bend(summary)}


def if_no_bend(summary: Json) -> str:
    if (cost := summary.get("cost_of_a_nine")) is None:
        return ""
    about = amount_of_money(summary["system"], float(f"{cost:.3g}"))
    return (
        f"This front has no bend: each further nine, which leaves a tenth of the {losses_in(summary['system'])}, "
        f"costs about {about}, for as long as count.max allows more units."
    )


def warnings_on_picks(summary: Json) -> list[str]:
    return list(filter(None, [if_no_bend(summary), if_common_cause(summary), pick_words.if_crisp(summary)]))


def if_common_cause(summary: Json) -> str:
    return pick_words.if_common_cause(
        summary, [each for each in asked_in(summary) if summary["picks"][each]] or ["knee"]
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
    title, gives = pick_title(summary, name), f"{measure_in(system)} {reliability_of(pick)}"
    if name == "life_cycle":
        return f"{title}: {amount_of_money(system, pick[LIFE_CYCLE_COST])}, with {gives}"
    return f"{title}: {gives} for {amount_of_money(system, pick['cost'])}"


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
    shown = [figures(system, row) | {"Design": in_brief(system, row)} for row in rows]
    nines = "Nines counts the leading nines, so 0.999 has 3." if "Nines" in shown[0] else ""
    return table(shown, ["Design"], f"{_names(system)} {nines}".strip())


def in_brief(system: Json, row: Json) -> str:
    """The counts of a design, with their parts if a line has room for them."""
    text = ", ".join(vectors(system, {name: [cell] for name, cell in row.items()})[0])
    return text if len(text) <= _MAX_BRIEF else count_list(counts(system, row))


def _names(system: Json) -> str:
    names = [each["name"] for each in system["subsystems"]]
    return f"A design lists the units of {listed(names, MAX_COUNTS)}." * (1 < len(names) <= MAX_COUNTS)


def picks_table(summary: Json) -> Table:
    rows = [
        {"Pick": pick_title(summary, name)}
        | figures(summary["system"], pick)
        | {"Design": in_brief(summary["system"], pick)}
        | proved(summary["system"], pick)
        for name, pick in advised(summary).items()
    ]
    return table(rows, ["Pick", "Cost proved", "Design"], _names(summary["system"]) * bool(rows))


def pick_sentences(summary: Json, name: str) -> list[str]:
    reasons = summary["reasons"][name]
    sentences = [
        *pick_words.on_plant(summary, name),
        *pick_words.on_fuzzy_figures(summary, name),
        *_weak_spots(summary, name),
    ]
    limits = [
        f"{wording} {listed(names)}"
        for pattern, wording in _LIMITS.items()
        if (names := [match[1] for key in reasons["binding"] if (match := re.fullmatch(pattern, key, re.DOTALL))])
    ]
    sentences.append(
        f"Limits that bind: {'; '.join(limits)}." if limits else "No limit on a resource or a count binds."
    )
    return list(map(words.printable, sentences))


def _weak_spots(summary: Json, name: str) -> Iterator[str]:
    """A criticality is the share of the failures that would go if the subsystem never failed."""
    failure, losses = summary["picks"][name]["unreliability"], losses_in(summary["system"])
    ranked = sorted(summary["reasons"][name]["importance"], key=lambda each: -each["criticality"])
    ranked = [each for each in ranked if each["criticality"] >= _FEW]
    # The chance that the system has failed, given that the subsystem has.
    alone = [each for each in ranked if failure * (1 - each["criticality"]) + each["birnbaum"] > 1 - 1e-9]
    backed = [each for each in ranked if each not in alone]

    def shares(among: Sequence[Json]) -> str:
        return ", ".join(f"{each['subsystem']} ({each['criticality']:.0%})" for each in among[:3])

    if len(summary["reasons"][name]["importance"]) == 1:
        return
    if alone:
        yield f"The weakest in series, with the share of its {losses} that each causes by itself: {shares(alone)}."
    if backed:
        yield (
            f"The weakest that others back up, with the share of its {losses} that would go if that one never "
            f"failed: {shares(backed)}."
        )


def losses_in(system: Json) -> str:
    return "downtime" if measure_in(system).repairs else "failures"


def same_as(summary: Json, name: str) -> str:
    """A sentence if an earlier pick is this very design, so that its tables need not be repeated."""
    first = next((other for other, pick in advised(summary).items() if pick == summary["picks"][name]), name)
    return "" if first == name else f"This is the same design as the {words.pick_name(first)} pick."


def given_table(summary: Json, most: int) -> Table:
    designs, measure = summary["designs"], measure_in(summary["system"])
    rows = [
        {
            "Design": row["name"],
            in_currency(summary["system"], "Cost"): money(row["cost"]),
            measure.title(): reliability_of(row),
        }
        | pick_words.figures(summary["system"], row)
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
