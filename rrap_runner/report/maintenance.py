"""Shows what a pick's store and its planned replacements do."""

from collections.abc import Iterator

from rrap_runner.analysis.upkeep import MaintenanceLine
from rrap_runner.report.tables import Table, table
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Reasons
from rrap_runner.text import duration, in_percent, listed, money, number, period, printable

_NAMED = 6  # subsystems in a sentence


def on_maintenance(system: Outline, reasons: Reasons) -> Iterator[str]:
    """Say how often a spare is there when needed, and how much of the pick's loss is waiting for one."""
    if not reasons.maintenance or (share := reasons.maintenance.waiting_share) is None:
        return
    stocked = sorted((x for x in reasons.maintenance.subsystems if x.stock and x.lead_time), key=_fill_rate)
    if found := listed((f"{each.subsystem} {in_percent(_fill_rate(each))}" for each in stocked), _NAMED):
        yield printable(f"The share of the failures that find a spare in store: {found}.")
    losses = system.measure.words.chance_to_fail
    yield f"Waiting for parts makes up {in_percent(share)} of its {losses}: that would go if every part were at hand."


def _fill_rate(line: MaintenanceLine) -> float:
    return line.fill_rate or 0.0


def maintenance_table(system: Outline, reasons: Reasons, most: int) -> Table:
    """Show each subsystem's store and replacements or, of many, those whose units wait most."""
    lines = list(reasons.maintenance.subsystems) if reasons.maintenance else []
    shown = sorted(lines, key=lambda each: -(each.backorders or 0))[:most] if len(lines) > most else lines
    is_replaced = any(each.replace_after for each in shown)
    rows = [
        {
            "Subsystem": each.subsystem,
            "In store": str(each.stock) if each.lead_time else "",
            "Lead time": period(each.lead_time) if each.lead_time else "",
            "Spare at hand": "" if each.fill_rate is None else in_percent(each.fill_rate),
            "Mean wait": duration(each.mean_wait),
            system.in_currency("Holding a year"): money(each.holding_cost or None),
            "Replaced after": (period(each.replace_after) if each.replace_after else "never") if is_replaced else "",
            "Failures a year": number(each.failures_per_year, 3),
            "Replacements a year": number(each.replacements_per_year or None, 3),
        }
        for each in shown
    ]
    notes = [f"{len(shown)} of {len(lines):,} subsystems. summary.json has each."] if len(lines) > most else []
    notes += ["These figures are those at the likeliest values."] if reasons.membership else []
    return table(rows, ["Subsystem"], " ".join(notes))
