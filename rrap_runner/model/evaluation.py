"""Everything that is reported about given designs: their figures at full precision, and why any is infeasible."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model import columns, evaluator
from rrap_runner.model.columns import CORNERS, COUNT, OBJECTIVES, Cell, R
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.demand import covering
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.evaluator import (
    EncodedDesigns,
    GivenTables,
    Objectives,
    failures_of_system,
    importances,
    tabulate_given,
)
from rrap_runner.model.flow.joins import go_up
from rrap_runner.model.fuzzy.figure import HIGH, LOW, MODE
from rrap_runner.model.listing import is_arranged
from rrap_runner.model.margin import output_left
from rrap_runner.model.measures.protocol import Assessed
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.problem import Problem
from rrap_runner.model.rules.limits import MAX_PURCHASE, Rule
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.subsystem_model import FigureOf
from rrap_runner.model.tolerance import outside, upper_edge


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The figures of some designs, a row for each. One is NaN where a corner of r leaves the cost law's range."""

    problem: Problem
    designs: Designs
    cost: Floats
    reliability: Floats
    unreliability: Floats
    cost_corners: Floats  # [design, corner]: low, mode and high
    reliability_corners: Floats
    unreliability_corners: Floats  # in the order of reliability's: the worst comes first
    resources: Floats  # [design, resource]
    further: Floats  # [design, column of the measure]
    purchase: Floats  # expected
    reasons: tuple[str, ...]  # why each design is infeasible, or ""

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self)} designs>"

    def take(self, rows: Sequence[int] | Ints) -> "Evaluation":
        rows = np.asarray(rows, dtype=np.int64)
        arrays: dict[str, Any] = {key: each[rows] for key, each in vars(self).items() if isinstance(each, np.ndarray)}
        designs = tuple(each.take(rows) for each in self.designs)
        return replace(self, designs=designs, reasons=tuple(self.reasons[row] for row in rows), **arrays)

    def at(self, positions: Sequence[float]) -> Objectives:
        """Return the objectives as [design, position], with every fuzzy figure at each of these positions."""
        builder, diagram = self.problem.builder, self.problem.tables.diagram
        return _with_digits(evaluator.profile(builder, diagram, self.designs, positions))

    @property
    def life_cycle_cost(self) -> Floats:
        life_cycle = self.problem.system.life_cycle
        return self.cost + (life_cycle.downtime_worth if life_cycle else 0.0) * self.unreliability

    def columns(self) -> dict[str, list[Cell]]:
        """Return the columns of front.csv, up to the bound."""
        return {name: list(column) for name, column in self._columns.items()}

    def last_columns(self) -> dict[str, list[Cell]]:
        """Return the columns that end each table of designs."""
        system = self.problem.system
        name = columns.apart_from([each.name for each in system.resources], columns.PURCHASE)
        return {name: self.purchase.tolist()} if system.life_cycle else {}

    def last_cells(self, index: int) -> dict[str, Cell]:
        return {name: column[0] for name, column in self.take([index]).last_columns().items()}

    def row(self, index: int) -> dict[str, Cell]:
        return {name: column[index] for name, column in self._columns.items()}

    @cached_property
    def _columns(self) -> dict[str, list[Cell]]:
        system = self.problem.system
        keys, shown = map(system.measure.key, chain(OBJECTIVES, *CORNERS.values())), system.measure.scale.figure
        objectives = self.cost, shown(self.reliability, self.unreliability), self.unreliability
        corners = *self.cost_corners.T, *shown(self.reliability_corners, self.unreliability_corners).T
        numbers = dict(zip(keys, (*objectives, *corners), strict=True))
        further = columns.further_columns(system.measure, system.life_cycle)
        numbers |= zip(further, [*self.further.T, self.life_cycle_cost], strict=False)
        numbers |= zip((each.name for each in system.resources), self.resources.T, strict=True)
        cells = {name: column.tolist() for name, column in numbers.items()}
        for subsystem, allocation in zip(system.subsystems, self.designs, strict=True):
            cells |= columns.design_cells(subsystem, allocation)
            for column, decision in columns.decision_columns(subsystem).items():
                if not decision.is_reported(self.problem.shape):
                    del cells[column]
        return cells


def evaluate(problem: Problem, designs: Designs) -> Evaluation:
    """Evaluate any designs, feasible or not."""
    builder = problem.builder
    designs = tuple(builder.filled_in(*each) for each in zip(builder.system.subsystems, designs, strict=True))
    _, _, tables, choice, r = given = tabulate_given(builder, problem.tables.diagram, designs)
    lowest, highest = r + tables.offset[choice, 0], r + tables.offset[choice, -1]
    defined = ((lowest > 0) & (highest < tables.pole[:, None]))[tables.searched].all(axis=0)
    figures = np.dstack([evaluator.objectives(tables, choice, r), given.at([LOW, MODE, HIGH])])
    figures[:, ~defined] = np.nan
    cost, unreliability, reliability = _with_digits(Objectives(*figures))
    resources = tables.usage(choice)
    purchase = np.where(defined, _purchase(given, designs), np.nan) if builder.system.pays_later else cost[:, 0]
    on_demand = partial(_loss_of_load, given), builder.system.mean_demand, builder.system.hours_a_year
    subsystems = tuple(zip(builder.system.subsystems, designs, strict=True))
    assessed = Assessed(unreliability[:, 0], partial(_when_critical, given, designs), *on_demand, subsystems)
    further = builder.system.measure.further_figures(assessed)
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
        further=np.where(defined, np.reshape(further, (len(further), len(defined))), np.nan).T,
        purchase=purchase,
        reasons=_reasons_against(problem, designs, resources, purchase),
    )


def _purchase(given: GivenTables, designs: Designs) -> Floats:
    builder, _, tables, choice, r = given
    total: Floats = np.sum(
        [builder.purchase(*each) for each in zip(builder.system.subsystems, designs, strict=True)], axis=0
    )
    if tables.searched.any():
        price = tables.price * tables.searched.repeat(np.diff(tables.first))
        total += evaluator.objectives(
            tables._replace(price=price, has_upkeep=0 * tables.has_upkeep > 0), choice, r
        ).cost
    return total


def _loss_of_load(given: GivenTables) -> Floats:
    builder, _, tables, choice, r = given
    counted = tables._replace(joins=builder.flow.loss_of_load) if builder.flow else tables
    return _with_digits(evaluator.objectives(counted, choice, r)).unreliability


def evaluate_encoded(problem: Problem, designs: EncodedDesigns) -> Evaluation:
    return evaluate(problem, problem.decode(designs.choice, designs.r))


def _with_digits(figures: Objectives) -> Objectives:
    """Take each chance from whichever of the two is the smaller, as that has the digits."""
    cost, fails, works = figures
    return Objectives(cost, np.where(fails < 0.5, fails, 1 - works), np.where(fails < 0.5, 1 - fails, works))


def _when_critical(given: GivenTables, designs: Designs, of: FigureOf) -> Floats:
    """Return a figure of each subsystem's units times its Birnbaum importance, as [subsystem, design].

    It is not known, and so NaN, for units whose failure a group, a draw or a decision's formula changes.
    """
    builder, _, tables, choice, r = given
    figures, subsystems = np.empty(choice.shape), builder.system.subsystems
    for rows, _, importance in importances(tables, choice, r):
        for i, (subsystem, each) in enumerate(zip(subsystems, designs, strict=True)):
            own = builder.figure(subsystem, each.take(rows), of).T
            figures[i, rows] = np.where(importance[i] > 0, importance[i] * own, 0.0).sum(axis=0)
    figures[[bool(builder.decision_formulas(*each)) for each in zip(subsystems, designs, strict=True)]] = np.nan
    figures[builder.grouped] = figures[[bool(each.draws) for each in subsystems]] = np.nan
    return figures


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
    if builder.hours:
        for i, (subsystem, each) in enumerate(zip(builder.system.subsystems, designs, strict=True)):
            running[i] = builder.expected(builder.running_worth(subsystem, each))
            repairs[i] = (builder.repair_worth(subsystem, each) * tables.cost_weights).sum(axis=1)
    whole[:, np.isnan(evaluation.cost)] = np.nan
    return Costs((whole - running - repairs).clip(min=0.0), running, repairs)


class Breakdown(NamedTuple):
    """One design by subsystem. Each figure is an expected value over the scenarios, and NaN within a group."""

    outages: Floats | None  # of the system in a year, that it causes
    unreliability: Floats
    birnbaum: Floats  # the system's reliability with this subsystem working, less that with it failed
    criticality: Floats  # the chance that, given a system failure, repairing this subsystem alone would end it


def break_down(evaluation: Evaluation, row: int) -> Breakdown:
    builder, designs = evaluation.problem.builder, evaluation.take([row]).designs
    builder, _, tables, choice, r = given = tabulate_given(builder, evaluation.problem.tables.diagram, designs)
    ((_, batch, importance),) = importances(tables, choice, r)
    failures, importance, weights = batch.failures[:, :, 0], importance[:, :, 0], tables.weights
    unreliability = failures @ weights
    if builder.flow:  # a subsystem has failed while it has less than its full output, and is not to blame for more
        step, reached = tables.level % tables.joins.steps, _steps_reached(builder, designs)[:, None]
        at_full = (failures * (step == reached - 1)) @ weights * tables.joins.steps
        importance, unreliability = importance * (step < reached), np.where(reached[:, 0] > 0, at_full, 1.0)
    unreliability[builder.grouped] = importance[builder.grouped] = np.nan
    outages = builder.system.measure.outages(partial(_when_critical, given, designs))
    return Breakdown(
        outages=None if outages is None else outages[:, 0],
        unreliability=unreliability,
        birnbaum=importance.sum(axis=1),
        criticality=(importance * failures).sum(axis=1) / (batch.unreliability[0] or 1.0),
    )


def _steps_reached(builder: MenuBuilder, design: Designs) -> Ints:
    """Return how many of its steps each subsystem of one design reaches with all its units working."""
    assert builder.flow
    pairs, steps = zip(builder.system.subsystems, design, strict=True), builder.flow.steps
    return np.array(
        [bisect_right(steps[subsystem.name], output_left(subsystem, each, 0)[0]) for subsystem, each in pairs]
    )


def loss_with_all_working(design: Evaluation) -> float:
    """Return the unreliability that one design of a flow would have if none of its units ever failed."""
    builder = covering(design.problem.builder, design.designs)
    scenarios, reached = builder.scenarios, _steps_reached(builder, design.designs)
    failures = [np.array([scenarios.level % scenarios.steps >= each], dtype=float) for each in reached]
    return float(failures_of_system(builder, design.problem.tables.diagram, failures, scenarios.weights())[0])


def chances_of_output(design: Evaluation) -> tuple[Floats, Floats]:
    """Return the outputs of a flow up to its peak demand, and the chance of each in one design."""
    _, _, tables, choice, r = tabulate_given(design.problem.builder, design.problem.tables.diagram, design.designs)
    ((_, batch, _),) = importances(tables, choice, r)
    joins, total = tables.joins, np.zeros(len(tables.joins.output))
    chances = np.zeros((len(total), 1))
    for scenario in np.flatnonzero(tables.weights)[:: joins.steps].tolist():
        go_up(joins, batch.failures, scenario, chances, np.zeros(1))
        total += tables.weights[scenario] * joins.steps * chances[:, 0]
    return joins.output[joins.states(joins.root)], total[joins.states(joins.root)]


def _reasons_against(problem: Problem, designs: Designs, resources: Floats, purchase: Floats) -> tuple[str, ...]:
    """Return a text per design, which is empty for a feasible one. The window is no part of feasibility."""
    reasons: list[list[str]] = [[] for _ in resources]
    for subsystem, allocation in zip(problem.system.subsystems, designs, strict=True):
        for row, reason in _out_of_range(problem, subsystem, allocation):
            reasons[row].append(reason)
    for resource, used in zip(problem.system.resources, resources.T, strict=True):
        # A search goes up to the edge, and adds in another order.
        for row in np.flatnonzero(used > upper_edge(upper_edge(resource.limit))).tolist():
            excess = f"over its limit of {resource.limit:.6g} by {used[row] - resource.limit:.6g}"
            reasons[row].append(f"{resource.name} is {used[row]:.6g}, {excess}")
    if (most := problem.system.max_purchase) is not None:
        for row in np.flatnonzero(purchase > upper_edge(upper_edge(most))).tolist():
            reasons[row].append(f"its purchase is {purchase[row]:.6g}, over max_purchase by {purchase[row] - most:.6g}")
    rules = [rule for rule in problem.system.rules if rule.key != MAX_PURCHASE]
    for rule, breaches in zip(rules, breaches_of(rules, problem, designs), strict=True):
        for row, breach in breaches.items():
            reasons[row].append(f"it breaks {rule.key} ({rule.says}){breach and f': {breach}'}")
    return tuple("; ".join(each) for each in reasons)


def breaches_of(rules: Sequence[Rule], problem: Problem, designs: Designs) -> Iterator[dict[int, str]]:
    """Yield for each rule the designs that break it, each with the words of the first limit that it passes."""
    pairs = zip(problem.system.subsystems, designs, strict=True) if rules else ()
    offers = {subsystem.name: problem.builder.offer(subsystem, each) for subsystem, each in pairs}
    for rule in rules:
        breaches: dict[int, str] = {}
        for limit in rule.limits:
            for row in np.flatnonzero(limit.is_passed(limit.total(offers))).tolist():
                breaches.setdefault(row, limit.breach)
        yield breaches


def _out_of_range(problem: Problem, subsystem: Subsystem, allocation: Allocation) -> Iterator[tuple[int, str]]:
    name, (units, r, decided), count = subsystem.name, allocation, allocation.counts
    from_zero = subsystem.optional and (subsystem.min_count == 1 or not subsystem.max_count)
    least = 0 if from_zero else subsystem.min_count
    for row in np.flatnonzero(~np.isin(count, subsystem.counts())).tolist():
        yield row, f"{COUNT.of(name)} is {count[row]}, outside {least} to {subsystem.max_count}"
    for row in np.flatnonzero(~is_arranged(subsystem, allocation)).tolist():
        yield row, f"{name} is not arranged as {' or '.join(map(str, subsystem.arrangements))}"
    for part, installed in zip(subsystem.parts, allocation.installed.T, strict=False) if subsystem.has_caps else ():
        for row in np.flatnonzero(installed > (math.inf if part.max_count is None else part.max_count)).tolist():
            yield (
                row,
                f"{name} has {installed[row]} of {part.name or 'its units'}, but only {part.max_count} can be had",
            )
    if not subsystem.mixing:
        for row in np.flatnonzero((units > 0).sum(axis=1) > 1).tolist():
            yield row, f"{name} mixes parts, but mixing is off"
    for column, decision in columns.decision_columns(subsystem).items():
        for row, reason in decision.violations(problem.builder.context, subsystem, allocation):
            yield row, f"{column} is {decided[decision.name][row]:.10g}, {reason}"
    if subsystem.component:
        low, high = problem.builder.reliability_range(subsystem, spread := decided[Spread.name])
        for row in outside(np.where(count > 0, r, low), low, high):
            cause = f" with a spread of {spread[row]:.6g}" if spread[row] else ""
            yield row, f"{R.of(name)} is {r[row]:.10g}, outside {low[row]:.10g} to {high[row]:.10g}{cause}"
