"""The tables of one pick: what to buy, what it takes to keep, and what it uses."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from rrap_runner.report import pick_words, words
from rrap_runner.report.outline import Json, in_currency, measure_in
from rrap_runner.report.views import Table, table
from rrap_runner.report.words import NOTHING, chance, listed, money, number, percent, with_unit

_TEXT = "Subsystem", "Part", "How it runs"
_LEFT_OUT = {"count": 0, "part": None, "reliability": None, "spread": None, "cost": 0.0}


def purchase_table(system: Json, reasons: Json, most: int) -> Table:
    """What to buy, in short: at most so many lines, and the total."""
    lines = sorted(reasons["bill"], key=lambda line: -line["cost"])[:most]
    lines = [line for line in reasons["bill"] if line in lines]
    note = f"The {most} dearest of {len(reasons['bill']):,} lines, and the total of all."
    rows = _bill_rows(
        system, reasons, [{"subsystem": name} for name in dict.fromkeys(map(itemgetter("subsystem"), lines))], lines
    )
    return table([*rows, *_total(system, reasons, rows)], _TEXT, note * (len(lines) < len(reasons["bill"])))


def bill_table(system: Json, reasons: Json, most: int | None = None) -> Table:
    """With each subsystem's importance. With `most`, only so many of them: the most critical."""
    importance, note = reasons["importance"], ""
    if most is not None and len(importance) > most:
        note = (
            f"The {most} most critical of {len(importance):,} subsystems, and the total of all. summary.json has each."
        )
        importance = sorted(importance, key=lambda each: -each["criticality"])[:most]
    rows = _bill_rows(system, reasons, importance, reasons["bill"])
    return table([*rows, *_total(system, reasons, rows)], _TEXT, note)


def _total(system: Json, reasons: Json, rows: Sequence[dict[str, str]]) -> list[dict[str, str]]:
    total = {"Subsystem": "Total", _cost_label(system): money(sum(line["cost"] for line in reasons["bill"]))}
    return [dict.fromkeys(rows[0], "") | total] if len(rows) > 1 else []


def _cost_label(system: Json) -> str:
    return in_currency(system, "Purchase" if system.get("life_cycle") else "Cost")


def _bill_rows(system: Json, reasons: Json, subsystems: Sequence[Json], bill: Sequence[Json]) -> list[dict[str, str]]:
    lines: dict[str, list[Any]] = {}
    for line in bill:
        lines.setdefault(line["subsystem"], []).append(line)
    measure, duties = measure_in(system), {duty["subsystem"]: duty for duty in reasons.get("duties", ())}
    standby = any(duty["strategy"] != "active" for duty in duties.values())
    discounted = any(line["discount_factor"] != 1 or line["discount_tier"] > 1 for line in reasons["bill"])
    spreads_differ = len({line["spread"] for line in reasons["bill"]}) > 1
    return [
        {
            "Subsystem": "" if index else each["subsystem"],
            "Count": str(line["count"]),
            "Part": line["part"] or "",
            "How it runs": pick_words.how_it_runs(duties[each["subsystem"]], line["count"])
            if standby and not index
            else "",
            f"Unit {measure}": _unit_reliability(line),
            "Spread": number(line["spread"], 3) if spreads_differ else "",
            "Discount tier": f"{line['discount_tier']} ({words.TIMES} {line['discount_factor']:.3g})"
            if discounted and line["count"]
            else "",
            _cost_label(system): money(line["cost"]),
            "Birnbaum": "" if index or measure.repairs else number(each.get("birnbaum"), 4),
            "Criticality": "" if index else percent(each.get("criticality")),
        }
        for each in subsystems
        for index, line in enumerate(lines.get(each["subsystem"], [_LEFT_OUT]))
    ]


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
            "Figure to pin down": pick_words.figure_name(each["figure"]),
            "Subsystem": each["subsystem"],
            "Part": "" if each["part"] in (None, each["subsystem"]) else each["part"],
            "Runs from": pick_words.stated_range(system, each),
        }
        | {label: percent(each[key]) if each[key] else "" for label, key in shares.items()}
        for each in shown
    ]
    note = "A share is what the range would lose if that figure were known to have its likeliest value."
    note += f" summary.json has all {len(figures):,}." * (len(figures) > len(shown))
    return table(rows, ["Figure to pin down", "Subsystem", "Part", "Runs from"], note)
