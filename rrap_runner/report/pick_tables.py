"""Shows designs as tables of text: the front, the picks with what to buy, and the given designs."""

import math
from collections.abc import Mapping, Sequence
from operator import attrgetter

from rrap_runner.analysis.changes import KEEP, by_subsystem
from rrap_runner.analysis.explanation import CAUSE, BillLine, Duty, Importance
from rrap_runner.report.pick_words import figure_name, pick_title, unit_of
from rrap_runner.report.proof_words import verdict_on_pick
from rrap_runner.report.tables import Table, table
from rrap_runner.results.design import Design, GivenDesign
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Reasons, ResourceUse, Summary
from rrap_runner.text import NOTHING, TIMES, chance, counted, is_missing, listed, money, number, percent, with_unit

MAX_COUNTS = 20  # more make a list that nobody reads
_MAX_BRIEF = 100  # characters
_MAX_STEPS = 6  # subsystems to change, in a sentence


def figures(design: Design) -> dict[str, str]:
    """Return the main figures of a design by their labels. A measure with no columns of its own shows nines."""
    system = design.system
    shown = {system.in_currency("Cost"): money(design.cost), system.measure_label: design.reliability_text}
    if system.pays_later and system.max_purchase is not None:
        shown = {system.in_currency("Purchase"): money(design.purchase)} | shown
    shown |= further_figures(design, slice(2)) or {"Nines": _in_nines(design.unreliability)}
    return shown | ({system.in_currency("Life-cycle cost"): money(design.life_cycle_cost)} if system.life_cycle else {})


def further_figures(design: Design, which: slice) -> dict[str, str]:
    columns = design.system.measure.shown_columns(design.system.capacity_unit)
    return {column.label: column.show(design.figure(column.key)) for column in columns[which]}


def _in_nines(unreliability: float) -> str:
    if is_missing(unreliability):
        return NOTHING
    return f"{abs(math.log10(unreliability)):.2f}" if unreliability > 0 else "all"


def count_list(units: Sequence[int]) -> str:
    return ", ".join(map(str, units)) if len(units) <= MAX_COUNTS else counted(sum(units), "unit")


def in_brief(design: Design) -> str:
    """List the counts of a design, with their parts if a line has room for them."""
    text, lines = ", ".join(design.unit_list()), 2 if design.decisions() else 1  # counts alone hide its decisions
    return text if len(text) <= lines * _MAX_BRIEF else count_list(design.counts())


def _order_of_units(system: Outline) -> str:
    names = [each.name for each in system.subsystems]
    return f"A design lists the units of {listed(names, MAX_COUNTS)}." if 1 < len(names) <= MAX_COUNTS else ""


def front_table(designs: Sequence[Design]) -> Table:
    rows = [figures(design) | {"Design": in_brief(design)} for design in designs]
    nines = "Nines counts the leading nines, so 0.999 has 3." if "Nines" in rows[0] else ""
    return table(rows, ["Design"], f"{_order_of_units(designs[0].system)} {nines}".strip())


def picks_table(summary: Summary) -> Table:
    rows = [
        {"Pick": pick_title(summary, name)}
        | figures(pick)
        | {"Design": in_brief(pick), "Cost proved": verdict_on_pick(summary, name)}
        for name, pick in summary.advised.items()
    ]
    return table(rows, ["Pick", "Cost proved", "Design"], _order_of_units(summary.system) if rows else "")


def given_table(summary: Summary, most: int) -> Table:
    designs, measure = summary.designs, summary.system.measure
    rows = [
        {"Design": each.name}
        | {label: text for label, text in figures(each).items() if label != "Nines"}
        | {f"Saving at equal {measure}": _saving(each), f"{summary.system.measure_label} at equal cost": _gain(each)}
        | {"Feasible": "no" if each.reason else "yes"}
        for each in designs[:most]
    ]
    note = f"The first {most} of {len(designs):,}. designs.csv has them all." if len(designs) > most else ""
    reasons = (f"{each.name} is infeasible: {in_short(each.reason)}." for each in designs[:most] if each.reason)
    return table(rows, ["Design", "Feasible"], *reasons, *map(_what_to_change, designs[:most]), note)


def _what_to_change(design: GivenDesign) -> str:
    steps = listed(design.changes.split("; "), _MAX_STEPS, "; ")
    if design.saving > 0:
        return design.changes and f"The saving on {design.name} takes these changes. {steps}."
    return (
        design.changes
        and f"These changes make {design.name} the cheapest feasible design found that is as good. {steps}."
    )


def in_short(reason: str) -> str:
    """Shorten the reasons against a design, which can break a limit in each of its subsystems."""
    first, *others = reason.split("; ")
    return reason if len(others) < 2 else f"{first}; and {len(others):,} more reasons in designs.csv"


def _saving(design: GivenDesign) -> str:
    if is_missing(design.saving):
        return NOTHING if is_missing(design.cost) else "none found"
    return f"{money(design.saving)} ({percent(design.saving / design.cost)})" if design.cost else money(design.saving)


def _gain(design: GivenDesign) -> str:
    failure, words = design.unreliability_at_equal_cost, design.system.measure.words
    if is_missing(failure):
        return NOTHING if is_missing(design.cost) else "none found"
    reached = design.system.measure.scale.text(1 - failure, failure)
    if not failure or not design.unreliability:
        return reached
    if 0.01 < (ratio := failure / design.unreliability) < 2:
        return f"{reached} ({percent(abs(1 - ratio))} {'more' if ratio > 1 else words.fewer} {words.failures})"
    return f"{reached} ({number(ratio, 2)} times the {words.failures})"


def purchase_table(pick: Design, reasons: Reasons, most: int) -> Table:
    """Show what to buy in short: at most so many lines, and the total."""
    dearest = sorted(reasons.bill, key=lambda line: -line.cost)[:most]
    lines = [line for line in reasons.bill if line in dearest]
    note = f"The {most} dearest of {len(reasons.bill):,} lines, and the total of all."
    shown = dict.fromkeys(line.subsystem for line in lines)
    return _bill(pick, reasons, shown, lines, note if len(reasons.bill) > most else "")


def plan_table(system: Outline, reasons: Reasons, most: int) -> Table:
    """Show what to do with the owned units, and what to buy. Where there is no room, the dearest steps are shown."""
    plan, costs = by_subsystem(reasons.changes), dict.fromkeys((each.name for each in system.subsystems), 0.0)
    for line in reasons.bill:
        costs[line.subsystem] += line.cost
    changed = {each.subsystem for each in reasons.changes if each.action != KEEP}
    shown, purchase = (
        set(sorted(plan, key=lambda name: (-costs[name], name not in changed))[:most]),
        system.in_currency("Purchase"),
    )
    rows = [
        {"Subsystem": name, "What to do": plan[name], purchase: money(costs[name])} for name in plan if name in shown
    ]
    if len(plan) > 1:
        rows.append({"Subsystem": "Total", "What to do": "", purchase: money(sum(costs.values()))})
    note = f"The {most} dearest of {len(plan):,} subsystems, and the total of all. summary.json has each."
    return table(rows, ["Subsystem", "What to do"], note if len(plan) > most else "")


def bill_table(pick: Design, reasons: Reasons, most: int | None = None) -> Table:
    """Show what to buy, with each subsystem's importance. With `most`, only so many of the most critical are shown."""
    shown, note = list(reasons.importance), ""
    if most is not None and len(shown) > most:
        note = f"The {most} most critical of {len(shown):,} subsystems, and the total of all. summary.json has each."
        shown = sorted(shown, key=lambda each: -each.criticality)[:most]
    importance = {each.subsystem: None if reasons.output else each for each in shown}  # a flow has its own table
    return _bill(pick, reasons, importance, reasons.bill, note)


def _bill(
    pick: Design, reasons: Reasons, shown: Mapping[str, Importance | None], bill: Sequence[BillLine], note: str
) -> Table:
    system, lines = pick.system, dict[str, list[BillLine]]()
    for line in bill:
        lines.setdefault(line.subsystem, []).append(line)
    duties = {each.subsystem: each for each in reasons.duties}
    cost = system.in_currency("Purchase" if system.life_cycle else "Cost")
    trains = pick.trains()
    standby = any(duty.strategy != "active" for duty in reasons.duties) or max(trains.values()) > 1
    tiers = any(line.discount_factor != 1 or line.discount_tier > 1 for line in reasons.bill)
    spreads_differ = len({line.spread for line in reasons.bill}) > 1
    rows = [
        {
            "Subsystem": "" if index else name,
            "Count": "" if duties[name].strategy == CAUSE else str(line.count),
            "Part": line.part or "",
            "How it runs": _how_it_runs(duties[name], line.count, trains.get(name, 1)) if standby and not index else "",
            with_unit("Unit capacity", system.capacity_unit): number(system.capacity_of(name, line.part)),
            f"Unit {system.measure_of_a_unit}": _unit_reliability(system, line),
            "Spread": number(line.spread, 3) if spreads_differ else "",
            "Discount tier": f"{line.discount_tier} ({TIMES} {line.discount_factor:.3g})"
            if tiers and line.count
            else "",
            cost: "" if duties[name].strategy == CAUSE else money(line.cost),
            "Birnbaum": number(each.birnbaum, 4) if each and not index and system.measure.shows_birnbaum else "",
            "Criticality": percent(each.criticality) if each and not index else "",
        }
        for name, each in shown.items()
        for index, line in enumerate(lines.get(name, [BillLine(name, None, 0, None, math.nan, 0, 1, 0)]))
    ]
    if len(rows) > 1:
        total = money(sum(line.cost for line in reasons.bill))
        rows.append(dict.fromkeys(rows[0], "") | {"Subsystem": "Total", cost: total})
    return table(rows, ["Subsystem", "Part", "How it runs"], note)


def _how_it_runs(duty: Duty, count: int, trains: int) -> str:
    if trains > 1:
        return f"{trains} trains, in each {_how_it_runs(duty, count // trains, 1)}"
    if duty.strategy in ("cold", "warm", "hybrid"):
        return f"{duty.running} running, {count - duty.running} {'warm' if duty.strategy == 'warm' else 'cold'} standby"
    return "all running" if duty.strategy == "active" else duty.strategy


def _unit_reliability(system: Outline, line: BillLine) -> str:
    """Show a part's reliability as its catalogue has it, with no zeros added."""
    if system.measure.scale.leads_with_loss:
        return system.measure.scale.text(line.reliability)
    is_short = line.reliability is not None and abs(line.reliability - round(line.reliability, 6)) < 1e-15
    return number(line.reliability, 10) if line.part is not None and is_short else chance(line.reliability)


def upkeep_table(reasons: Reasons, most: int) -> Table:
    """Show what it takes to keep each subsystem, or only those that cause the most outages."""

    def outages(duty: Duty) -> float:
        return 0.0 if is_missing(duty.outages_per_year) else duty.outages_per_year or 0.0

    duties = [duty for duty in reasons.duties if duty.mttr or outages(duty) or duty.running_cost or duty.repair_cost]
    if len(duties) > most:
        duties = sorted(duties, key=lambda duty: -outages(duty))[:most]
    rows = [
        {
            "Subsystem": duty.subsystem,
            "Unit MTBF (h)": number(duty.mtbf),
            "MTTR (h)": number(duty.mttr),
            "System outages a year": number(duty.outages_per_year, 3),
            "Running cost": money(duty.running_cost or None),
            "Repair cost": money(duty.repair_cost or None),
        }
        for duty in duties
    ]
    note = "These costs are for the whole life cycle, at their present worth."
    return table(rows, ["Subsystem"], note if any(duty.running_cost or duty.repair_cost for duty in duties) else "")


def resources_table(reasons: Reasons) -> Table:
    def binding(use: ResourceUse) -> str:
        if full := use.no_room_in:
            where = "anywhere" if len(full) == len(reasons.counts) else f"in {listed(full, 5)}"
            return f"yes: no room for another unit {where}"
        return NOTHING if is_missing(use.limit) else "yes" if use.binds else "no"

    rows = [
        {"Resource": with_unit(use.resource, use.unit), "Used": number(use.used), "Limit": number(use.limit)}
        | {"Slack": number(use.slack), "Binds": binding(use)}
        for use in reasons.resources
    ]
    return table(rows, ["Resource", "Binds"])


def uncertain_table(system: Outline, reasons: Reasons, most: int) -> Table:
    """Show the fuzzy figures that are worth a test, or a question to the supplier."""
    every = list(reasons.uncertain)
    shares = {system.measure.words.reliability: attrgetter("reliability_share"), "cost": attrgetter("cost_share")}
    shares = {name: share for name, share in shares.items() if any(map(share, every))}
    leaders = [max(every, key=share) for share in shares.values()]
    shown = every[:most] + [each for each in leaders if each not in every[:most]]
    rows = [
        {
            "Figure to pin down": figure_name(each.figure),
            "Subsystem": each.subsystem,
            "Part": "" if each.part is None or each.part == each.subsystem else each.part,
            "Runs from": f"{number(each.low, 8)} to {'+' if each.figure == 'spread' else ''}{number(each.high, 8)} "
            f"{unit_of(system, each.figure)}".rstrip(),
        }
        | {f"Share of the {name} range": percent(share(each)) if share(each) else "" for name, share in shares.items()}
        for each in shown
    ]
    note = "A share is what the range would lose if that figure were known to have its likeliest value."
    note += f" summary.json has all {len(every):,}." if len(every) > len(shown) else ""
    return table(rows, ["Figure to pin down", "Subsystem", "Part", "Runs from"], note)
