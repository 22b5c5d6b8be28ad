"""Why a design is what it is: what to buy, which limits hold it back, and where its failures come from."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.designs import Allocation
from rrap_runner.model.evaluation import Breakdown, Costs, Evaluation, evaluate
from rrap_runner.model.one_unit import likeliest_failure, likeliest_unit
from rrap_runner.model.problem import Problem
from rrap_runner.model.subsystem import CommonCause, Subsystem
from rrap_runner.model.tolerance import upper_edge

CAUSE = "common cause"  # as the strategy of a block that stands for one
IN_STORE = "(in store)"  # ends the part of a line of spares
USUAL_BETA = 0.05
_USUAL_CAUSE = CommonCause(USUAL_BETA, USUAL_BETA)
_MANY = 3  # like units, from which independence is much to ask


class BillLine(NamedTuple):
    """A line of a bill of materials: the units of one kind in one subsystem."""

    subsystem: str
    part: str | None  # None where the reliability is searched
    count: int  # type: ignore[assignment]  # in all trains, with those that are owned
    reliability: float | None  # of one unit; None for a part with several states
    spread: float
    discount_tier: int  # from 1
    discount_factor: float
    cost: float  # of the purchase


class Duty(NamedTuple):
    """How a subsystem is run, and what that takes."""

    subsystem: str
    running: int  # units of a train, at the lowest demand
    strategy: str
    mtbf: float | None  # of one unit under repair, in running time; None for a mix
    mttr: float | None
    outages_per_year: float | None  # of the system, that this subsystem causes
    running_cost: float  # at its present worth
    repair_cost: float


class Usage(NamedTuple):
    resource: str
    used: float
    limit: float  # infinite for a resource that is only reported
    slack: float
    binds: bool  # it is used up, or keeps a unit out of some subsystem
    no_room_in: tuple[str, ...]  # the subsystems below their highest count in which one more unit would break it


class Importance(NamedTuple):
    subsystem: str
    unreliability: float
    birnbaum: float
    criticality: float
    failure_share: float  # the criticalities, scaled to add up to 1


def bills_of_materials(designs: Evaluation, purchase: Floats) -> list[tuple[BillLine, ...]]:
    """Return each design's bill, given the `purchase` [subsystem, design]. Equal lines are worked out once."""
    problem, by_subsystem = designs.problem, []
    for subsystem, each, costs in zip(problem.system.equipment, designs.designs, purchase, strict=False):
        ways = np.nan_to_num(np.column_stack([each.units, each.r, *each.values().values(), costs]), nan=-1.0)
        _, first, among = np.unique(ways, axis=0, return_index=True, return_inverse=True)
        lines = [tuple(_lines(problem, subsystem, each.take(row[None]), float(costs[row]))) for row in first]
        by_subsystem.append([lines[way] for way in among.ravel().tolist()])
    return [tuple(line for lines in of_design for line in lines) for of_design in zip(*by_subsystem, strict=True)]


def _lines(problem: Problem, subsystem: Subsystem, allocation: Allocation, cost: float) -> Iterator[BillLine]:
    discount, counts = subsystem.discount or problem.discount, allocation.installed[0]
    (paid,), (order,) = problem.builder.paid(subsystem, allocation), problem.builder.bought(subsystem, allocation)[1]
    prices = paid * ([part.price for part in subsystem.parts] or 1.0)
    if any(part.fuzzy.price for part in subsystem.parts):
        prices += paid * (problem.builder.markups(subsystem) @ problem.tables.cost_weights)
    prices = prices if prices.any() else counts  # what is left of the cost is that of its decisions
    spares = list(_spares(problem, subsystem, allocation))
    cost = max(0.0, cost - sum(line.cost for line in spares))
    for kind in np.flatnonzero(counts).tolist():
        part = subsystem.parts[kind] if subsystem.parts else None
        ordered = part or replace(subsystem.kinds[0], duty_cycle=1.0)  # a searched unit is specified in full running
        reliability = 1 - likeliest_failure(problem.system, ordered, allocation.r[0])
        yield BillLine(
            subsystem=subsystem.name,
            part=part.name if part else None,
            count=int(counts[kind]),
            reliability=None if (part and part.states) or np.isnan(reliability) else reliability,
            spread=0.0 if part and part.fuzzy.failure else float(allocation.decided[Spread.name][0]),
            discount_tier=bisect_left(discount.up_to, order[kind]) + 1,
            discount_factor=float(discount.factor(order)[kind]),
            cost=cost * float(prices[kind] / prices.sum()),
        )
    yield from spares


def _spares(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> Iterator[BillLine]:
    if (stock := decision_of(subsystem, Stock)) and (count := int(allocation.decided[Stock.name][0])):
        (cost,) = problem.builder.expected(stock.added_cost(problem.builder.costing(subsystem, allocation))).tolist()
        part = f"{subsystem.parts[allocation.units[0].argmax()].name} {IN_STORE}".strip()
        yield BillLine(subsystem.name, part, count, None, float(allocation.decided[Spread.name][0]), 1, 1.0, cost)


def duties(design: Evaluation, breakdown: Breakdown, costs: Costs) -> tuple[Duty, ...]:
    return tuple(_duty(design, i, breakdown, costs) for i in range(len(design.designs)))


def _duty(design: Evaluation, i: int, breakdown: Breakdown, costs: Costs) -> Duty:
    system, allocation = design.problem.system, design.designs[i]
    subsystem, used = system.subsystems[i], np.flatnonzero(allocation.units[0])
    mttr = subsystem.kinds[used[0]].service.mttr if len(used) == 1 else None
    exposure = likeliest_unit(system, subsystem.kinds[used[0]], allocation.r[0]).exposure[0] if mttr else 0.0
    exposure *= subsystem.own_share if subsystem.is_cause else 1 / subsystem.kinds[0].duty_cycle
    return Duty(
        subsystem=subsystem.name,
        running=int(allocation.decided[Running.name][0]),
        strategy=_strategy(design.problem, subsystem, allocation) if len(used) else "left out",
        mtbf=system.measure.mtbf(float(exposure), mttr) if mttr else None,
        mttr=mttr,
        outages_per_year=None if breakdown.outages is None else float(breakdown.outages[i]),
        running_cost=float(costs.running[i, 0]),
        repair_cost=float(costs.repairs[i, 0]),
    )


def _strategy(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> str:
    model, running = subsystem.redundancy, allocation.decided[Running.name][0]
    if subsystem.is_cause:
        return CAUSE
    if not (spares := model.spares()):
        return model.name
    if running >= allocation.units.sum():
        return "active"
    if running > Running().offered(problem.builder.context, subsystem, allocation)[0, 0]:
        return "hybrid"
    return "warm" if spares.dormancy else "cold"


def resource_usage(design: Evaluation) -> tuple[Usage, ...]:
    problem = design.problem
    if not problem.system.resources:
        return ()
    pairs = zip(problem.system.subsystems, design.designs, strict=True)
    extra = {each.name: _one_more_unit(problem, each, own) for each, own in pairs if _can_grow(each, own)}
    usages = []
    for column, resource in enumerate(problem.system.resources):
        used, limit = float(design.resources[0, column]), float(resource.limit)
        full = tuple(name for name, uses in extra.items() if used + uses[column] > upper_edge(limit))
        used_up = upper_edge(used) >= limit
        usages.append(Usage(resource.name, used, limit, 0.0 if used_up else limit - used, used_up or bool(full), full))
    return tuple(usages)


def _can_grow(subsystem: Subsystem, allocation: Allocation) -> bool:
    pairs = zip(subsystem.parts, allocation.installed[0], strict=False)
    is_sold_out = subsystem.has_caps and all(part.max_count is not None and n >= part.max_count for part, n in pairs)
    return bool(allocation.counts[0] < subsystem.max_count) and not is_sold_out


def _one_more_unit(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> Floats:
    """Return the least that one more unit takes of each resource. It is of a kind that is there, if any is."""
    units = allocation.units
    builder, added = problem.builder, np.eye(units.shape[1], dtype=np.int64)
    grown = units + (added[units[0] > 0] if units.any() else subsystem.min_count * added)
    after = allocation.take(np.zeros(len(grown), dtype=np.int64))._replace(units=grown)
    running = np.maximum(allocation.decided[Running.name], Running().offered(builder.context, subsystem, after)[:, 0])
    after = after.with_values(running=running)
    extra: Floats = (builder.uses(subsystem, after) - builder.uses(subsystem, allocation)).min(axis=0)
    return extra


def ranges_reached(design: Evaluation) -> Iterator[str]:
    """Yield the keys of the counts and reliabilities that are free to vary, and stand at their highest value."""
    problem = design.problem
    for subsystem, allocation in zip(problem.system.subsystems, design.designs, strict=True):
        key = f"system.subsystems.{subsystem.name}"
        if not subsystem.arrangements:
            if subsystem.counts()[0] < subsystem.max_count == allocation.units.sum():
                yield f"{key}.count.max"
            if len(subsystem.trains) > 1 and allocation.trains[0] == subsystem.trains[-1]:
                yield f"{key}.trains.max"
        stocks = stock.stock if (stock := decision_of(subsystem, Stock)) else ()
        if len(stocks) > 1 and allocation.decided[Stock.name][0] == stocks[-1]:
            yield f"{key}.stock.max"
        intervals = tests.test_interval if (tests := decision_of(subsystem, Interval)) else ()
        if len(intervals) > 1 and allocation.decided[Interval.name][0] == intervals[0]:
            yield f"{key}.test_interval"
        for number, (part, units) in enumerate(zip(subsystem.parts, allocation.installed[0], strict=False)):
            if part.owned < units == part.max_count:
                yield f"{key}.parts.{number}.max_count"
        if component := subsystem.component:
            low, high = problem.builder.reliability_range(subsystem, allocation.decided[Spread.name])
            if low[0] < high[0] == component.r_max and allocation.r[0] >= high[0] - 1e-6 * (1 - high[0]):
                yield f"{key}.reliability.max"


def importances(design: Evaluation, breakdown: Breakdown) -> tuple[Importance, ...]:
    shares = breakdown.criticality / (np.nansum(breakdown.criticality) or 1.0)
    figures = np.column_stack([breakdown.unreliability, breakdown.birnbaum, breakdown.criticality, shares])
    subsystems = design.problem.system.subsystems
    return tuple(Importance(each.name, *row) for each, row in zip(subsystems, figures.tolist(), strict=True))


def share_of_common_cause(design: Evaluation) -> float | None:
    """Return the share of a design's failure that would go if no common cause struck, or None if there is none."""
    system = design.problem.system
    if not (system.shared_causes or any(subsystem.beta for subsystem in system.subsystems)):
        return None
    return share_removed(design, without_common_cause)


def share_removed(design: Evaluation, change: Callable[[Subsystem], Subsystem]) -> float:
    """Return the share of a design's failure that would go if each subsystem were changed in this way."""
    failure, rest = (float(each.unreliability[0]) for each in (design, with_subsystems(design, change)))
    return max(0.0, 1 - rest / failure) if failure else 0.0


def without_common_cause(subsystem: Subsystem) -> Subsystem:
    """Let units fail independently, with the shares that betas took from them. A cause's block then never fails."""
    return replace(subsystem, common_cause=None, own_share=0.0 if subsystem.is_cause else 1.0, draws=())


def with_usual_common_cause(design: Evaluation) -> float | None:
    """Return a design's unreliability under `USUAL_BETA`, if it rests on many like units and states no common cause."""
    system = design.problem.system
    exposed = any(
        each.installed.max() >= _MANY and each.installed.sum() > subsystem.needed and _can_have_one(design, subsystem)
        for subsystem, each in zip(system.subsystems, design.designs, strict=True)
    )
    if not exposed or system.shared_causes or any(subsystem.common_cause for subsystem in system.subsystems):
        return None

    def change(subsystem: Subsystem) -> Subsystem:
        return replace(subsystem, common_cause=_USUAL_CAUSE) if _can_have_one(design, subsystem) else subsystem

    try:
        failure = float(with_subsystems(design, change).unreliability[0])
    except InputError:  # a common cause takes its model past a limit
        return None
    return failure if failure > design.unreliability[0] else None


def _can_have_one(design: Evaluation, subsystem: Subsystem) -> bool:
    refused = any(design.problem.system.measure.refusals(replace(subsystem, common_cause=_USUAL_CAUSE)))
    refused |= subsystem.has_trains and (subsystem.mixing or subsystem.waits_with_gamma_life)
    return bool(subsystem.redundancy.spares()) and not (refused or any(part.states for part in subsystem.parts))


def with_subsystems(design: Evaluation, change: Callable[[Subsystem], Subsystem]) -> Evaluation:
    """Evaluate the same design in a system whose subsystems have each been changed."""
    problem = design.problem
    system = replace(problem.system, subsystems=tuple(map(change, problem.system.subsystems)))
    if system == problem.system:
        return design
    return evaluate(replace(problem, system=system, builder=replace(problem.builder, system=system)), design.designs)
