"""Shows what a pick delivers where capacities add: its levels of output, its bottleneck and the causes of its loss."""

from collections.abc import Iterator, Sequence

from rrap_runner.analysis.output import MAX_LEVELS, Output, OutputLevel
from rrap_runner.arrays import evenly
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.report.tables import Table, table
from rrap_runner.results.csv_files import csv_bytes
from rrap_runner.results.outline import Outline
from rrap_runner.results.summary import Summary
from rrap_runner.text import chance, duration, in_percent, is_missing, listed, number, percent, printable, with_unit

_NAMED, _CAUSES, _LEVELS = 6, 3, 12  # the most subsystems in a bottleneck and as causes, and rows of levels
_FEW = 0.005  # of the loss: a share that rounds to 0%
_RARE = 1e-8  # times the chance to miss the highest level


def on_output(system: Outline, output: Output) -> Iterator[str]:
    """Say what a pick can deliver, what limits that, and which subsystems cause most of its loss."""
    yield " ".join([*(on_too_little(system, output) or [_on_enough(system, output)]), *_on_bottleneck(system, output)])
    causes = [f"{each.subsystem} ({each.share:.0%})" for each in output.losses[:_CAUSES] if each.share >= _FEW]
    if causes and len(system.subsystems) + system.shared_causes > 1:
        yield f"The subsystems with the largest shares of its {system.measure.words.failures}: {', '.join(causes)}."


def on_too_little(system: Outline, output: Output) -> list[str]:
    """Say so if a pick falls short of the peak demand although nothing has failed."""
    if is_missing(output.full_output) or output.full_output >= output.peak_demand * (1 - TOLERANCE):
        return []
    full, peak = system.amount(output.full_output), system.amount(output.peak_demand)
    cause = f"too little capacity causes {in_percent(output.undersized_share)} of its {system.measure.words.failures}"
    shortfall = f"it delivers only {full}, against a peak demand of {peak}"
    return [printable(f"Even with every unit working {shortfall}: {cause}.")]


def _on_enough(system: Outline, output: Output) -> str:
    if is_missing(output.full_output):
        return "With every unit working, no capacity limits its output."
    full, peak = system.amount(output.full_output), system.amount(output.peak_demand)
    return f"With every unit working it can deliver {full}, against a peak demand of {peak}."


def _on_bottleneck(system: Outline, output: Output) -> Iterator[str]:
    limited = {each.subsystem for each in system.capacities or ()}
    if len(output.bottleneck) == len(limited) > 1:
        yield "Every capacity counts towards that, so there is no single bottleneck."
    elif output.bottleneck and len(system.subsystems) > 1:
        yield f"The bottleneck is at {listed(output.bottleneck, _NAMED)}."


def telling_levels(output: Output) -> Sequence[OutputLevel]:
    """Return the levels, rising. Of many, the lowest are left out if they are all but never missed."""
    rare = sum(each.missed < _RARE * output.levels[-1].missed for each in output.levels)
    return output.levels[min(rare, max(0, len(output.levels) - _LEVELS)) :]


def levels_table(system: Outline, output: Output) -> Table:
    """Show how often each level of output is reached, from the highest down."""
    levels = telling_levels(output)
    rows = [
        {
            with_unit("Output of at least", system.capacity_unit): number(level.output),
            "Share of the peak": percent(level.output / output.peak_demand),
            "Chance to reach it": chance(level.reached, level.missed),
            "Chance to miss it": number(level.missed, 4),
            "Missed a year": duration(level.missed * system.hours_a_year) if system.is_repaired else "",
        }
        for level in (levels[row] for row in reversed(evenly(len(levels), _LEVELS)))
    ]
    kept = "them all" if len(output.levels) < MAX_LEVELS else f"{MAX_LEVELS} of them"
    note = f"A selection of its levels. output.csv has {kept}." if len(rows) < len(output.levels) else ""
    return table(rows, [], note)


def losses_table(system: Outline, output: Output, most: int) -> Table:
    """Show how the loss divides among too little capacity and the subsystems, or those with the largest shares."""
    cause, share, avoidable = "Cause", f"Share of the {system.measure.words.failures}", "Would go if it never failed"
    shown, others = output.losses[:most], output.losses[most:]
    lines = [("Too little capacity", output.undersized_share, None)] if output.undersized_share else []
    rows = [
        {cause: name, share: percent(own), avoidable: percent(gone)}
        for name, own, gone in (*lines, *shown, *_together([each.share for each in others]))
    ]
    return table(rows if len(rows) > 1 else [], [cause], "summary.json has each." if others else "")


def _together(shares: Sequence[float]) -> list[tuple[str, float, None]]:
    return [(f"{len(shares):,} more", sum(shares), None)] if shares else []


def outputs_of(summary: Summary) -> dict[str, Output]:
    """Return what each pick delivers. There is nothing where it makes no difference whether capacities add."""
    return {name: reasons.output for name, reasons in summary.reasons.items() if reasons.output}


def output_csv(summary: Summary) -> bytes:
    """Write each pick's levels of output, rising."""
    rows = [(pick, *level) for pick, output in outputs_of(summary).items() for level in output.levels]
    return csv_bytes({name: [row[at] for row in rows] for at, name in enumerate(("pick", *OutputLevel._fields))})
