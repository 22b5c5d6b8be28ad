"""Everything that is reported about given designs: their figures at full precision, and why any is infeasible."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.columns import CORNERS, COUNT, OBJECTIVES, RUNNING, SPREAD, Cell, R, design_cells, plant_columns
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.fuzzy.figure import HIGH, LOW, MODE
from rrap_runner.model.measure import HOURS_PER_YEAR
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.objectives import Objectives, importances, objectives, profile, tabulate_given
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import Subsystem
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import RANGE_TOLERANCE, upper_edge


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A row per design. A figure is NaN where a corner of r leaves the range of the cost law."""

    problem: Problem
    designs: Designs
    cost: Floats
    reliability: Floats
    unreliability: Floats
    cost_corners: Floats  # [design, reading]: low, mode and high
    reliability_corners: Floats
    unreliability_corners: Floats  # in the order of reliability's: the worst comes first
    resources: Floats  # [design, resource]
    outages: Floats  # by the hour, under repair
    reasons: tuple[str, ...]  # why each design is infeasible, or ""

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self)} designs>"

    def take(self, rows: Sequence[int] | Ints) -> "Evaluation":
        rows = np.asarray(rows, dtype=np.int64)
        figures: dict[str, Any] = {
            name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(
            self,
            designs=tuple(each.take(rows) for each in self.designs),
            reasons=tuple(self.reasons[row] for row in rows),
            **figures,
        )

    def at(self, positions: Sequence[float]) -> Objectives:
        """Each is [design, position], with every fuzzy figure there."""
        return _with_digits(profile(self.problem.builder, self.problem.tables.diagram, self.designs, positions))

    @property
    def life_cycle_cost(self) -> Floats:
        life_cycle = self.problem.system.life_cycle
        return self.cost + (life_cycle.downtime_worth if life_cycle else 0.0) * self.unreliability

    @property
    def downtime_hours_per_year(self) -> Floats:
        return HOURS_PER_YEAR * self.unreliability

    @property
    def outages_per_year(self) -> Floats:
        return HOURS_PER_YEAR * self.outages

    @property
    def mean_down_time(self) -> Floats:
        return self.unreliability / np.where(self.outages > 0, self.outages, np.nan)

    def columns(self) -> dict[str, list[Cell]]:
        """The columns of front.csv, before the measure has given them their names."""
        return {name: list(column) for name, column in self._columns.items()}

    def row(self, index: int) -> dict[str, Cell]:
        return {name: column[index] for name, column in self._columns.items()}

    @cached_property
    def _columns(self) -> dict[str, list[Cell]]:
        system = self.problem.system
        numbers = {name: getattr(self, name) for name in OBJECTIVES}
        numbers |= zip(CORNERS["cost"], self.cost_corners.T, strict=True)
        numbers |= zip(CORNERS["reliability"], self.reliability_corners.T, strict=True)
        numbers |= {name: getattr(self, name) for name in plant_columns(system.measure, system.life_cycle)}
        numbers |= zip((each.name for each in system.resources), self.resources.T, strict=True)
        columns = {name: column.tolist() for name, column in numbers.items()}
        for subsystem, allocation in zip(system.subsystems, self.designs, strict=True):
            columns |= design_cells(subsystem, allocation)
            if not self.problem.shape.sells_spreads:
                del columns[SPREAD.of(subsystem.name)]
        return columns


def evaluate(problem: Problem, designs: Designs) -> Evaluation:
    """Evaluate any designs, feasible or not."""
    builder = problem.builder
    designs = tuple(_filled_in(builder, *each) for each in zip(builder.system.subsystems, designs, strict=True))
    _, _, tables, choice, r = encoded = tabulate_given(builder, problem.tables.diagram, designs)
    lowest, highest = r + tables.offset[choice, 0], r + tables.offset[choice, -1]
    defined = ((lowest > 0) & (highest < tables.pole[:, None]))[tables.searched].all(axis=0)
    figures = np.dstack([objectives(tables, choice, r), encoded.at([LOW, MODE, HIGH])])
    figures[:, ~defined] = np.nan
    cost, unreliability, reliability = _with_digits(Objectives(*figures))
    resources, outages = tables.usage(choice), np.full(len(defined), np.nan)
    if builder.system.measure.repairs:
        outages[defined] = _outages(builder, designs, tables, choice, r).sum(axis=0)[defined]
    return Evaluation(
        problem=problem,
        designs=designs,
        cost=cost[:, 0],
        reliability=reliability[:, 0],
        unreliability=unreliability[:, 0],
        cost_corners=cost[:, 1:],
        reliability_corners=reliability[:, 1:],
        unreliability_corners=unreliability[:, 1:],
        resources=resources,
        outages=outages,
        reasons=reasons_against(problem, designs, resources),
    )


def _with_digits(figures: Objectives) -> Objectives:
    """Whichever of the two chances is the smaller has them."""
    cost, fails, works = figures
    return Objectives(cost, np.where(fails < 0.5, fails, 1 - works), np.where(fails < 0.5, 1 - fails, works))


def _filled_in(builder: MenuBuilder, subsystem: Subsystem, given: Allocation) -> Allocation:
    """With what the subsystem settles for itself."""
    spread = np.where(np.isnan(given.spread), subsystem.stated_spread(builder.shape), given.spread)
    running = given.running if subsystem.redundancy.chooses else builder.strategies(subsystem, given.units)[:, 0]
    return Allocation(given.units, np.where(given.units.any(axis=1), given.r, np.nan), spread, running)


def _outages(builder: MenuBuilder, designs: Designs, tables: Tables, choice: Ints, r: Floats) -> Floats:
    """[subsystem, design]: those of its own outages, by the hour, that take the system down."""
    outages = np.empty(choice.shape)
    for rows, _, importance in importances(tables, choice, r):
        for i, (subsystem, each) in enumerate(zip(builder.system.subsystems, designs, strict=True)):
            own = builder.figure(subsystem, each.take(rows), lambda model: model.outages()).reshape(len(rows), -1).T
            outages[i, rows] = np.where(importance[i] > 0, importance[i] * own, 0.0).sum(axis=0)
    return outages


class Costs(NamedTuple):
    """Expected values [subsystem, design], which add up to each design's cost."""

    purchase: Floats
    running: Floats  # at its present worth
    repairs: Floats


def split_costs(evaluation: Evaluation) -> Costs:
    builder, designs = evaluation.problem.builder, evaluation.designs
    _, _, tables, choice, r = tabulate_given(builder, evaluation.problem.tables.diagram, designs)
    whole, running, repairs = np.zeros((3, *choice.shape))
    for rows, batch, _ in importances(tables, choice, r):
        whole[:, rows] = batch.costs[:, : len(rows)]
    for i, (subsystem, each) in enumerate(
        zip(builder.system.subsystems, designs, strict=True) if builder.hours else ()
    ):
        running[i] = builder.running_worth(subsystem, each.units)
        repairs[i] = (builder.repair_worth(subsystem, each) * tables.cost_weights).sum(axis=1)
    whole[:, np.isnan(evaluation.cost)] = np.nan
    return Costs((whole - running - repairs).clip(min=0.0), running, repairs)


class Breakdown(NamedTuple):
    """One design, subsystem by subsystem. Each figure is an expected value over the scenarios."""

    outages: Floats  # of the system by the hour, that it causes
    unreliability: Floats
    birnbaum: Floats  # the system's reliability with this subsystem working, less that with it failed
    criticality: Floats  # the chance that, given a system failure, repairing this subsystem alone would end it


def break_down(evaluation: Evaluation, row: int) -> Breakdown:
    builder, designs = evaluation.problem.builder, evaluation.take([row]).designs
    _, _, tables, choice, r = tabulate_given(builder, evaluation.problem.tables.diagram, designs)
    ((_, batch, importance),) = importances(tables, choice, r)
    failures, importance, size = batch.failures[:, :, 0], importance[:, :, 0], len(designs)
    return Breakdown(
        outages=_outages(builder, designs, tables, choice, r)[:, 0]
        if builder.system.measure.repairs
        else np.zeros(size),
        unreliability=failures @ tables.weights,
        birnbaum=importance.sum(axis=1),
        criticality=(importance * failures).sum(axis=1) / (batch.unreliability[0] or 1.0),
    )


def reasons_against(problem: Problem, designs: Designs, resources: Floats) -> tuple[str, ...]:
    """A text per design, empty for a feasible one. The window is no part of feasibility."""
    reasons: list[list[str]] = [[] for _ in resources]
    for subsystem, allocation in zip(problem.system.subsystems, designs, strict=True):
        for row, reason in _out_of_range(problem, subsystem, allocation):
            reasons[row].append(reason)
    for resource, used in zip(problem.system.resources, resources.T, strict=True):
        # A search goes up to the edge, and adds in another order.
        for row in np.flatnonzero(used > upper_edge(upper_edge(resource.limit))).tolist():
            reasons[row].append(
                f"{resource.name} is {used[row]:.6g}, over its limit of {resource.limit:.6g} "
                f"by {used[row] - resource.limit:.6g}"
            )
    return tuple("; ".join(each) for each in reasons)


def _out_of_range(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> Iterator[tuple[int, str]]:
    name, (units, r, spread, running) = subsystem.name, allocation
    count = units.sum(axis=1)
    for row in np.flatnonzero(~np.isin(count, subsystem.counts())).tolist():
        least = (
            0 if subsystem.optional and (subsystem.min_count == 1 or not subsystem.max_count) else subsystem.min_count
        )
        yield row, f"{COUNT.of(name)} is {count[row]}, outside {least} to {subsystem.max_count}"
    if subsystem.redundancy.chooses:
        strategies = problem.builder.strategies(subsystem, units)
        for row in np.flatnonzero((strategies != running[:, None]).all(axis=1)).tolist():
            allowed = " or ".join(map(str, np.unique(strategies[row])))
            yield row, f"{RUNNING.of(name)} is {running[row]}, but its strategies have {allowed} running"
    if not subsystem.mixing:
        for row in np.flatnonzero((units > 0).sum(axis=1) > 1).tolist():
            yield row, f"{name} mixes parts, but mixing is off"
    narrowest, widest = subsystem.spreads_on_offer(problem.shape)[[-1, 0]]
    for row in _outside(spread, narrowest, widest):
        yield row, f"{SPREAD.of(name)} is {spread[row]:.10g}, outside {narrowest:.10g} to {widest:.10g}"
    if subsystem.component:
        low, high = problem.builder.reliability_range(subsystem, spread)
        for row in _outside(np.where(count > 0, r, low), low, high):
            cause = f" with a spread of {spread[row]:.6g}" if spread[row] else ""
            yield row, f"{R.of(name)} is {r[row]:.10g}, outside {low[row]:.10g} to {high[row]:.10g}{cause}"


def _outside(values: Floats, low: Floats | float, high: Floats | float) -> list[int]:
    return np.flatnonzero(~((values >= low - RANGE_TOLERANCE) & (values <= high + RANGE_TOLERANCE))).tolist()
