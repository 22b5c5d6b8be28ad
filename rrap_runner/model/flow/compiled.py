"""A system's flow, compiled with its demand."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.flow import shortfall
from rrap_runner.model.flow.expression import Expression
from rrap_runner.model.flow.joining import joined, whole_numbers
from rrap_runner.model.flow.joins import Joins
from rrap_runner.model.flow.outputs import steps_of
from rrap_runner.model.subsystem import Subsystem, exact
from rrap_runner.model.system import Demand, System

_MANY_OPTIONS = 100  # for each count, as a guess for mixes and searched units


class Flow(NamedTuple):
    expression: Expression
    steps: Mapping[str, Sequence[Fraction]]  # by subsystem
    joins: Joins  # with the loss that the system's measure counts
    loss_of_load: Joins  # the same, with the share of the time that the output falls short


def compile_flow(
    system: System, expression: Expression, subsystems: Sequence[Subsystem], bands: Sequence[Sequence[Demand]]
) -> Flow:
    """Compile the flow for these ranges of the subsystems. Each band of loads gets its losses. Raises InputError."""
    peak, steps = exact(system.peak_demand), [steps_of(each, system.peak_demand) for each in subsystems]
    try:
        joins, outputs = joined(expression, steps, peak, list(map(_choices, subsystems)))
    except ValueError as error:
        raise InputError(f"system.structure: {error}") from None
    loads = [(whole_numbers([exact(x.level) for x in band], peak), np.array([x.share for x in band])) for band in bands]
    joins = joins._replace(steps=max(map(len, steps)))
    in_time = _with_losses(joins, [shortfall.of_time(outputs, *each) for each in loads], loads, 1.0)
    counted = in_time
    if system.measure.weighs_output:
        mean = sum(float((levels * shares).sum()) for levels, shares in loads)
        counted = _with_losses(joins, [shortfall.of_amount(outputs, *each) for each in loads], loads, mean)
    return Flow(expression, {each.name: own for each, own in zip(subsystems, steps, strict=True)}, counted, in_time)


def _choices(subsystem: Subsystem) -> int:
    return max(1, len(subsystem.counts())) * (
        _MANY_OPTIONS if subsystem.mixing else len(subsystem.parts) or _MANY_OPTIONS
    )


def _with_losses(
    joins: Joins, losses: Sequence[shortfall.Loss], loads: Sequence[tuple[Ints, Floats]], whole: float
) -> Joins:
    """Scale each band's losses to the `whole`, and take out its share of the time, which its scenarios carry."""
    scale = whole * np.array([shares.sum() or 1.0 for _, shares in loads])[:, None]
    lost, kept = (np.array(each) / scale for each in zip(*losses, strict=True))
    return joins._replace(loss=lost, kept=kept)
