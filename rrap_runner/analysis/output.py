"""What a design delivers where capacities add: how often it reaches each output, and what causes its loss."""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, evenly
from rrap_runner.model.evaluation import Breakdown, Evaluation, chances_of_output, loss_with_all_working
from rrap_runner.model.margin import output_left
from rrap_runner.model.tolerance import TOLERANCE

MAX_LEVELS = 200
_NUDGE = 1e-9  # the share by which an output is lowered, to see whether the system's follows
_AT_ONCE = 5_000_000  # terms, times the variations of a design


class OutputLevel(NamedTuple):
    output: float
    reached: float  # the chance that the system can deliver at least this
    missed: float  # and that it cannot, with digits of its own


class LossShare(NamedTuple):
    subsystem: str
    share: float  # of the design's loss. With `undersized_share`, the shares add up to 1.
    avoidable: float  # the share of the loss that would go if this subsystem never failed


class Output(NamedTuple):
    """Chances are expected values over the fuzzy figures. Outputs above the peak demand count as that."""

    peak_demand: float
    full_output: float  # with every unit working; not finite if nothing limits it
    bottleneck: tuple[str, ...]  # the subsystems that limit the full output
    undersized_share: float  # of the loss, that is left even with every unit working
    levels: tuple[OutputLevel, ...]  # rising. Of more than MAX_LEVELS, an even selection.
    losses: tuple[LossShare, ...]  # the largest first


def output_of(design: Evaluation, breakdown: Breakdown) -> Output | None:
    """Return what one design delivers, or None if it makes no difference whether the system's capacities add."""
    system = design.problem.system
    if not design.problem.builder.flow:
        return None
    names, loss = [each.name for each in system.subsystems], float(design.unreliability[0])
    full = _outputs(design, 0)[:, 0]
    total, lowered = _with_each_changed(design, full, full * (1 - _NUDGE))
    undersized = min(1.0, loss_with_all_working(design) / loss) if loss else 0.0
    shares = breakdown.criticality * (1 - undersized) / (breakdown.criticality.sum() or 1.0)
    losses = map(LossShare, names, shares.tolist(), breakdown.criticality.tolist())
    return Output(
        peak_demand=system.peak_demand,
        full_output=total,
        bottleneck=tuple(names[i] for i in np.flatnonzero(lowered < total)),
        undersized_share=undersized,
        levels=_levels(*chances_of_output(design)),
        losses=tuple(sorted((each for each in losses if each.share), key=lambda each: -each.share)),
    )


def _levels(outputs: Floats, chances: Floats) -> tuple[OutputLevel, ...]:
    missed, reached = np.append(0.0, chances[:-1].cumsum()), chances[::-1].cumsum()[::-1]
    rows = np.flatnonzero((chances > 0) & (outputs > 0))
    table = np.column_stack([outputs, reached.clip(max=1), missed.clip(max=1)])[rows[evenly(len(rows), MAX_LEVELS)]]
    return tuple(map(OutputLevel._make, table.tolist()))


def single_points_in_flow(designs: Evaluation) -> list[tuple[int, ...]]:
    """Return for each design the subsystems in which one unit's failure stops it.

    Where a shortfall counts by its size, that means no output at all. Otherwise it means less than the peak demand.
    """
    system, found = designs.problem.system, []
    enough = 0.0 if system.measure.weighs_output else system.peak_demand * (1 - TOLERANCE)
    for full, after in zip(_outputs(designs, 0).T, _outputs(designs, 1).T, strict=True):
        total, reduced = _with_each_changed(designs, full, after)
        stopping = np.flatnonzero(reduced[: len(system.equipment)] <= enough).tolist()
        found.append(tuple(stopping) if total > enough else ())
    return found


def _outputs(designs: Evaluation, failures: int) -> Floats:
    """Return as [subsystem, design] what is left after so many of each one's units have failed."""
    pairs = zip(designs.problem.system.subsystems, designs.designs, strict=True)
    return np.array([output_left(*pair, failures) for pair in pairs], dtype=float)


def _with_each_changed(designs: Evaluation, outputs: Floats, changed: Floats) -> tuple[float, Floats]:
    """Return the system's output, and what it is with each subsystem in turn at its `changed` output."""
    assert designs.problem.builder.flow
    expression, size = designs.problem.builder.flow.expression, len(outputs)
    turns = np.array_split(np.arange(size + 1), 1 + size * (size + len(expression.terms)) // _AT_ONCE)
    is_changed = (np.arange(size)[:, None] == each for each in turns)
    totals = np.concatenate([expression.output(np.where(x, changed[:, None], outputs[:, None])) for x in is_changed])
    return float(totals[-1]), totals[:-1]
