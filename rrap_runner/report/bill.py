"""The tables of one pick: what to buy, what it takes to keep, and what it uses."""

from operator import itemgetter
from typing import Any

from rrap_runner.report import fuzzy_words, plant_words, words
from rrap_runner.report.outline import Json, in_currency, measure_in
from rrap_runner.report.views import Table, table
from rrap_runner.report.words import NOTHING, chance, listed, money, number, percent, with_unit

_LEFT_OUT = {"count": 0, "part": None, "reliability": None, "spread": None, "cost": 0.0}


def bill_table(system: Json, reasons: Json, most: int | None = None) -> Table:
    """With `most`, only so many subsystems: those with the largest shares of the failures."""
    importance, note = reasons["importance"], ""
    if most is not None and len(importance) > most:
        note = f"The {most} of {len(importance):,} subsystems that fail it most. summary.json has them all."
        importance = sorted(importance, key=lambda each: -each["failure_share"])[:most]
    lines: dict[str, list[Any]] = {}
    for line in reasons["bill"]:
        lines.setdefault(line["subsystem"], []).append(line)
    measure, duties = measure_in(system), {duty["subsystem"]: duty for duty in reasons.get("duties", ())}
    standby = any(duty["strategy"] != "active" for duty in duties.values())
    discounted = any(line["discount_factor"] != 1 or line["discount_tier"] > 1 for line in reasons["bill"])
    spreads_differ = len({line["spread"] for line in reasons["bill"]}) > 1
    rows = [
        {
            "Subsystem": "" if index else each["subsystem"],
            "Count": str(line["count"]),
            "Part": line["part"] or "",
            "How it runs": plant_words.how_it_runs(duties[each["subsystem"]], line["count"])
            if standby and not index
            else "",
            f"Unit {measure}": _unit_reliability(line),
            "Spread": number(line["spread"], 3) if spreads_differ else "",
            "Discount tier": f"{line['discount_tier']} ({words.TIMES} {line['discount_factor']:.3g})"
            if discounted and line["count"]
            else "",
            in_currency(system, "Purchase" if system.get("life_cycle") else "Cost"): money(line["cost"]),
            "Birnbaum": "" if index or measure.repairs else number(each["birnbaum"], 4),
            "Downtime share" if measure.repairs else "Failure share": "" if index else percent(each["failure_share"]),
        }
        for each in importance
        for index, line in enumerate(lines.get(each["subsystem"], [_LEFT_OUT]))
    ]
    return table(rows, ["Subsystem", "Part", "How it runs"], note)


def upkeep_table(reasons: Json, most: int | None = None) -> Table:
    """With `most`, only so many subsystems: those that cause the most outages."""
    duties = [
        duty
        for duty in reasons.get("duties", ())
        if any(duty[key] for key in ("mttr", "outages_per_year", "running_cost", "repair_cost"))
    ]
    if most is not None and len(duties) > most:
        duties = sorted(duties, key=lambda duty: -(duty["outages_per_year"] or 0))[:most]
    rows = [
        {
            "Subsystem": duty["subsystem"],
            "Unit MTBF (h)": number(duty["mtbf"]),
            "MTTR (h)": number(duty["mttr"]),
            "System outages a year": number(duty["outages_per_year"], 3),
            "Running cost": money(duty["running_cost"] or None),
            "Repair cost": money(duty["repair_cost"] or None),
        }
        for duty in duties
    ]
    costs = any(duty["running_cost"] or duty["repair_cost"] for duty in duties)
    return table(rows, ["Subsystem"], "These costs are for the whole life cycle, at their present worth." * costs)


def _unit_reliability(line: Json) -> str:
    """A part's is shown as its catalogue has it, with no zeros added."""
    return (
        number(line["reliability"], 10)
        if line["part"] is not None and _is_short(line["reliability"])
        else chance(line["reliability"])
    )


def _is_short(reliability: float | None) -> bool:
    return reliability is not None and abs(reliability - round(reliability, 6)) < 1e-15


def resources_table(reasons: Json) -> Table:
    rows = [
        {
            "Resource": with_unit(usage["resource"], usage.get("unit")),
            "Used": number(usage["used"]),
            "Limit": number(usage["limit"]),
            "Slack": number(usage["slack"]),
            "Binds": _binding(usage, len(reasons["counts"])),
        }
        for usage in reasons["resources"]
    ]
    return table(rows, ["Resource", "Binds"])


def _binding(usage: Json, subsystems: int) -> str:
    if full := usage["no_room_in"]:
        return f"yes: no room for another unit {'anywhere' if len(full) == subsystems else f'in {listed(full, 5)}'}"
    return NOTHING if usage["limit"] is None else "yes" if usage["binds"] else "no"


def uncertain_table(system: Json, reasons: Json, most: int) -> Table:
    """What to test, or to ask the supplier."""
    figures, measure = reasons.get("uncertain", ()), measure_in(system)
    shares = {f"Share of the {measure} range": "reliability_share", "Share of the cost range": "cost_share"}
    shares = {label: key for label, key in shares.items() if any(each[key] for each in figures)}
    leaders = [max(figures, key=itemgetter(key)) for key in shares.values()]
    shown = figures[:most] + [each for each in leaders if each not in figures[:most]] if figures else []
    rows = [
        {
            "Figure to pin down": fuzzy_words.figure_name(each["figure"]),
            "Subsystem": each["subsystem"],
            "Part": "" if each["part"] in (None, each["subsystem"]) else each["part"],
            "Runs from": fuzzy_words.stated_range(system, each),
        }
        | {label: percent(each[key]) if each[key] else "" for label, key in shares.items()}
        for each in shown
    ]
    note = "A share is what the range would lose if that figure were known to have its likeliest value."
    note += f" summary.json has all {len(figures):,}." * (len(figures) > len(shown))
    return table(rows, ["Figure to pin down", "Subsystem", "Part", "Runs from"], note)
