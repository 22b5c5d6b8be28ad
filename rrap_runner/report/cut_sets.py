"""Shows minimal cut sets and single points of failure, in sentences, in tables and in cut_sets.csv."""

from decimal import Decimal

from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report.tables import Table, table
from rrap_runner.results.csv_files import csv_bytes
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Reasons, Summary
from rrap_runner.text import is_missing, listed, number, percent, printable

_AND = " & "
_NAMED, _SETS, _MEMBERS, _ORDERS = 5, 10, 12, 12  # the most of each that are shown
_LONG = 10**15  # a count from which its digits are too many to read


def on_single_points(system: Outline, reasons: Reasons, whose: str = "") -> list[str]:
    if not (names := reasons.single_points_of_failure):
        return []
    title = f"Single point{'s' if len(names) > 1 else ''} of failure{whose}"
    meaning = f", where {at_a_single_point(system.measure)}" if reasons.output else ""
    return [printable(f"{title}{meaning}: {listed(names, _NAMED)}.")]


def at_a_single_point(measure: Measure) -> str:
    """Say what makes a single point of failure where capacities add."""
    return f"one unit's failure {'stops all output' if measure.weighs_output else 'leaves less than the peak demand'}"


def _count(sets: int) -> str:
    return f"{sets:,}" if sets < _LONG else f"{Decimal(sets):.3e}".replace("e+", "e")  # it may be past any float


def on_counts(summary: Summary) -> str:
    """Say how many minimal cut sets the structure has, and why its picks list none if that is for a group."""
    total = sum(summary.cut_sets_by_order or ())
    sentence = f"The structure has {_count(total)} minimal cut set{'' if total == 1 else 's'}."
    if any(is_missing(each.unreliability) for reasons in summary.reasons.values() for each in reasons.importance):
        sentence += (
            " The likeliest are not listed, as subsystems that are assessed together have no chance of their own."
        )
    return sentence


def orders_table(summary: Summary) -> Table:
    counts = [(order, sets) for order, sets in enumerate(summary.cut_sets_by_order or (), start=1) if sets]
    rows = [{"Order": f"{order:,}", "Minimal cut sets": _count(sets)} for order, sets in counts[:_ORDERS]]
    if higher := counts[_ORDERS:]:
        orders = " to ".join(dict.fromkeys(f"{order:,}" for order, _ in (higher[0], higher[-1])))
        rows.append({"Order": orders, "Minimal cut sets": _count(sum(sets for _, sets in higher))})
    return table(rows, [], "summary.json has the count of each order." if len(higher) > 1 else "")


def likeliest_table(summary: Summary, name: str) -> Table:
    reasons, losses = summary.reasons[name], summary.system.measure.words.failures
    sets = reasons.cut_sets or () if len(summary.system.subsystems) > 1 else ()
    single = {(each,) for each in reasons.single_points_of_failure}
    rows = [
        {
            "Likeliest minimal cut sets": listed(each.members, _MEMBERS, _AND),
            "Order": f"{len(each.members):,}",
            "Chance": number(each.chance, 4),
            f"Share of {losses}": percent(each.share),
            "One unit stops it": "yes" if each.members in single else "",
        }
        for each in sets[:_SETS]
    ]
    note = f"cut_sets.csv has the {len(sets)} likeliest." if len(sets) > _SETS else ""
    return table(rows, ["Likeliest minimal cut sets", "One unit stops it"], note)


def cut_sets_csv(summary: Summary) -> bytes:
    rows = [
        (pick, rank, len(each.members), _AND.join(each.members), each.chance, each.share)
        for pick, reasons in summary.reasons.items()
        for rank, each in enumerate(reasons.cut_sets or (), start=1)
    ]
    header = "pick", "rank", "order", "members", "chance", "share"
    return csv_bytes({name: [row[at] for row in rows] for at, name in enumerate(header)})
