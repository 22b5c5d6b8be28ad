"""What a design's store and its planned replacements do: how often a spare is there, and what waiting for one costs."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.explanation import share_removed
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.maintenance.units import Maintained, is_maintained
from rrap_runner.model.one_unit import likeliest_unit
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Service, Subsystem


class MaintenanceLine(NamedTuple):
    """One subsystem in the long run, with its figures at their likeliest and at the peak demand. Times are in hours."""

    subsystem: str
    part: str
    stock: int
    lead_time: float | None
    fill_rate: float | None  # the share of its failures that find a spare in store
    mean_wait: float | None  # for a part, over all its failures
    backorders: float | None  # the mean number of its units that wait for a part
    holding_cost: float  # a year
    replace_after: float | None  # None if its units run until they fail
    failures_per_year: float
    replacements_per_year: float


class Maintenance(NamedTuple):
    waiting_share: float | None  # of the design's loss, that would go if every part were at hand at once
    subsystems: tuple[MaintenanceLine, ...]


def maintenance_of(design: Evaluation) -> Maintenance | None:
    """Return the figures of one design's maintenance, or None if nothing has a lead time or an age of replacement."""
    lines = tuple(filter(None, (_line(design, i) for i in range(len(design.problem.system.equipment)))))
    if not any(line.lead_time for line in lines):
        return Maintenance(None, lines) if lines else None
    return Maintenance(share_removed(design, _with_no_wait), lines)


def _with_no_wait(subsystem: Subsystem) -> Subsystem:
    if not subsystem.states("lead_time"):
        return subsystem
    services = (Service.of(part.service.figures | {"lead_time": 0.0}) for part in subsystem.parts)
    parts = tuple(replace(part, service=each) for part, each in zip(subsystem.parts, services, strict=True))
    return replace(subsystem, parts=parts)


def _line(design: Evaluation, i: int) -> MaintenanceLine | None:
    builder, system, option = design.problem.builder, design.problem.system, design.designs[i]
    subsystem = system.subsystems[i]
    if not (subsystem.parts and option.counts[0]):
        return None
    if not is_maintained(subsystem, part := subsystem.parts[option.units[0].argmax()]):
        return None
    unit, mttr = likeliest_unit(system, part), part.service.mttr or 0.0
    load = np.array([mttr / (system.measure.mtbf(float(unit.exposure[0]), mttr) or math.inf)])
    needed, demanded = builder.units_asked(replace(subsystem, parts=(part,)))[-1]
    model = Maintained(
        replace(subsystem, demanded=demanded),
        unit._replace(exposure=load),
        option,
        [needed if subsystem.has_capacity else int(option.value(Needed.name, needed)[0])],
    )
    _, _, failures, replacements, fill_rate, waiting, mean_wait = (float(each.item()) for each in model.upkeep)
    lead_time, stock, trains = part.service.figure("lead_time"), decision_of(subsystem, Stock), int(option.trains[0])
    age = float(option.time(Replacement.name)[0])
    holding = stock.yearly_cost(builder.costing(subsystem, option)) if stock else 0.0
    return MaintenanceLine(
        subsystem=subsystem.name,
        part=part.name,
        stock=int(option.value(Stock.name, 0)[0]),
        lead_time=lead_time or None,
        fill_rate=fill_rate if lead_time else None,
        mean_wait=mean_wait if lead_time else None,
        backorders=trains * waiting if lead_time else None,
        holding_cost=float(builder.expected(holding)[0]),
        replace_after=age if age < math.inf else None,
        failures_per_year=HOURS_PER_YEAR * trains * failures,
        replacements_per_year=HOURS_PER_YEAR * trains * replacements,
    )
