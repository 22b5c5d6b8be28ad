"""Gives a problem its levels of demand and, where capacities add, its flow.

A **band** is a run of loads that no subsystem's model tells apart, and is one level of the scenarios. Where capacities
add, only standby makes a subsystem depend on the load, as more units run at a higher one.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from rrap_runner.errors import InputError
from rrap_runner.model.designs import Designs
from rrap_runner.model.draws import with_scenarios
from rrap_runner.model.flow.compiled import compile_flow
from rrap_runner.model.flow.expression import Expression, expression_of
from rrap_runner.model.flow.outputs import steps_of
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.subsystem import Subsystem, exact
from rrap_runner.model.system import Demand, System

MAX_BANDS = 3_000
_FEW_LEVELS = 100  # up to this many, each is a band of its own


def with_demand(builder: MenuBuilder, subsystems: Sequence[Subsystem]) -> MenuBuilder:
    """Return the builder with the levels that serve any design within these subsystems' ranges. Raises InputError."""
    system, flow = builder.system, None
    demand, peak = sorted(system.demand, key=lambda each: each.level), system.peak_demand
    if expression := builder.flow.expression if builder.flow else adding_expression(system):
        in_standby = (each for each in subsystems if each.has_capacity and not each.redundancy.independent)
        bands = _bands(demand, (step for each in in_standby for step in steps_of(each, peak)))
        flow = compile_flow(system, expression, subsystems, bands)
    elif len(demand) > _FEW_LEVELS:
        bands = _bands(demand, [Fraction(0), *(step for each in subsystems for step in steps_of(each, peak))])
    else:
        bands = [[each] for each in demand]
    levels = [Demand(band[-1].level, math.fsum(each.share for each in band)) for band in bands]
    return replace(builder, flow=flow, scenarios=builder.scenarios.at_levels(levels, flow.joins.steps if flow else 1))


def adding_expression(system: System) -> Expression | None:
    """Return the system's expression, or None if it makes no difference whether its capacities add."""
    if not system.adds_capacities:
        return None
    expression = expression_of(system)
    is_plain = expression.is_series and all(each.has_capacity for each in system.subsystems)
    return None if is_plain and not system.measure.weighs_output else expression


def _bands(demand: Sequence[Demand], outputs: Iterable[Fraction]) -> list[list[Demand]]:
    """Gather the rising loads that the same of these outputs meet."""
    ends = sorted(set(outputs))
    bands = [
        list(band) for _, band in groupby(demand, lambda each: bisect_left(ends, exact(each.level)) if ends else 0)
    ]
    if len(bands) > MAX_BANDS:
        raise InputError(
            f"system.demand: the capacities tell {len(bands):,} of its loads apart, and the limit is {MAX_BANDS:,}. "
            "Round the loads or the capacities."
        )
    return bands


def covering(builder: MenuBuilder, designs: Designs) -> MenuBuilder:
    """Return a builder whose levels serve these designs too, which may have more units than is allowed, or mix them."""
    if not (builder.flow or len(builder.system.demand) > _FEW_LEVELS):
        return builder
    widened, is_wider = [], False
    for subsystem, each in zip(builder.system.subsystems, designs, strict=True):
        most, mixes = int(each.counts.max(initial=0)), bool(((each.units > 0).sum(axis=1) > 1).any())
        if most > subsystem.max_count or mixes > subsystem.mixing:
            subsystem = replace(subsystem, max_count=max(most, subsystem.max_count), mixing=mixes or subsystem.mixing)
            is_wider = True
        widened.append(subsystem)
    if not is_wider:
        return builder
    builder = with_demand(builder, widened)
    return with_scenarios(builder, builder.scenarios)
