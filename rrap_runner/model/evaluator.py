"""The compiled evaluator gives the cost and the unreliability of many designs at once.

A catalogue option's cost and failures are in the tables. For a searched one, over the fuzzy corners c:

    cost    = price[option] * sum of cost_weights[c] * g(r + offset[option, c]) + fixed_cost[option] + repairs
    failure = h(1 - r - offset[option, c], units[option], needed[level], *parameters[option])   in each scenario of c

g is the cost law's formula and h the measure's. The formulas of the subsystem's decisions then apply to that failure.
Under the classic law, with the discount d and mission time T:

    price = d(n) * alpha * (n + exp(n/4))        g(r) = (-T / ln r)^beta

The system's cost is the sum over its subsystems. In each scenario its unreliability comes up the decision diagram,
node by node, as Q = q * Q[if_down] + (1 - q) * Q[if_up], and the scenarios are then summed with their weights.
Where capacities add, the joins of `flow/joins.py` take the diagram's place. Under a measure that adds the failures of
a series, their sum does.

Designs are evaluated in batches. The last axis of every array is the design, or lane, and the innermost loops
run along it with no calls or branches, so that they compile to vector instructions.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, lanes_of
from rrap_runner.jit import by_reference, inline, kernel, routine
from rrap_runner.jit.dispatch import NO_FORMULA
from rrap_runner.jit.vector_math import add, copy
from rrap_runner.model.demand import covering
from rrap_runner.model.designs import Designs
from rrap_runner.model.draws import with_scenarios
from rrap_runner.model.flow.joins import THROUGH_JOINS
from rrap_runner.model.formulas import COSTS, FAILURES, add_cost, set_failure
from rrap_runner.model.fuzzy.figure import MODE
from rrap_runner.model.menu import Menu, MenuBuilder
from rrap_runner.model.structure.diagram import FAILS, WORKS, Diagram, members
from rrap_runner.model.tables import FAILURE, NUMBER, REPAIRS, START, Tables, tabulate

_NEARLY_SURE = 0.999  # above this unreliability, reliability is summed by itself to keep its digits
_MANY_STATES = 5_000
_through_joins = THROUGH_JOINS.run


@by_reference
class Batch(NamedTuple):
    choice: Ints  # [subsystem, lane]
    r: Floats  # [subsystem, lane]
    costs: Floats  # [subsystem, lane]
    failures: Floats  # [subsystem, scenario, lane]
    cost: Floats
    unreliability: Floats
    reliability: Floats


@by_reference
class Scratch(NamedTuple):
    units: Ints
    options: Ints  # numbered within their subsystem
    results: Floats
    corner_r: Floats  # a unit's reliability at the corner in hand
    corner_q: Floats  # and its unreliability
    fails: Floats  # [node, lane]: the chance that the system fails from this node on
    works: Floats  # [node, lane]
    reached: Floats  # [node, lane]: the chance that this node is asked at all
    chances: Floats  # [state of a block, lane], where capacities add
    losses: Floats  # [state of a block, lane]
    cost_loops: Ints  # addresses, by the number of the formula
    failure_loops: Ints
    of_joins: int  # the address of their kernel, where capacities add


def new_batch(tables: Tables, lanes: int) -> Batch:
    size, (cost, unreliability, reliability) = len(tables.searched), lanes_of(3, lanes)
    choice, failures = lanes_of(size, lanes, dtype=np.int64), lanes_of(size, len(tables.weights), lanes)
    choice[:] = tables.first[:-1, None]
    r = lanes_of(size, lanes)
    if len(tables.r_low):  # an idle lane is evaluated too, and a user's cost law may refuse an r out of range
        r[:] = tables.r_low[choice]
    return Batch(choice, r, lanes_of(size, lanes), failures, cost, unreliability, reliability)


def new_scratch(tables: Tables, lanes: int) -> Scratch:
    (units, options), (results, corner_r, corner_q) = lanes_of(2, lanes, dtype=np.int64), lanes_of(3, lanes)
    fails, works, reached = lanes_of(3, len(tables.diagram.subsystem), lanes)
    fails[FAILS] = works[WORKS] = 1.0
    searched = tables.searched.nonzero()[0]
    loops = COSTS.addresses(tables.cost_formula[searched, :1]), FAILURES.addresses(tables.formulas[searched, ..., :1])
    by_state, of_joins = (
        lanes_of(2, len(tables.joins.output), lanes),
        THROUGH_JOINS.address() if tables.joins.steps else 0,
    )
    return Scratch(
        units, options, results, corner_r, corner_q, fails, works, reached, by_state[0], by_state[1], *loops, of_joins
    )


@inline
def evaluate_batch(tables: Tables, batch: Batch, scratch: Scratch) -> None:
    """Fill in a batch from its `choice` and `r`."""
    evaluate_with_importance(tables, batch, scratch, batch.failures[:0])


@kernel
def evaluate_with_importance(tables: Tables, batch: Batch, scratch: Scratch, importance: Floats) -> None:
    """Fill in a batch and, unless it is empty, `importance`: the derivative of unreliability by `batch.failures`."""
    evaluate_subsystems(tables, batch, scratch)
    failure, reliability, fails, works = batch.unreliability, batch.reliability, scratch.fails[-1], scratch.works[-1]
    failure[:] = 0.0
    reliability[:] = 0.0
    clear(importance)
    if tables.joins.steps:
        figures, room = (failure, reliability), (scratch.chances, scratch.losses, scratch.results)
        _through_joins(
            scratch.of_joins, tables.joins, tables.weights, tables.level, batch.failures, figures, importance, room
        )
        return
    if tables.adds_failures:
        _add_failures(tables, batch, importance)
        return
    for scenario in range(len(tables.weights)):
        if tables.weights[scenario] == 0:
            continue
        _ascend(tables, batch, scenario, scratch.fails)
        hopeless = 0
        for lane in range(len(fails)):
            hopeless += fails[lane] > _NEARLY_SURE
        if hopeless:
            _ascend(tables, batch, scenario, scratch.works)
        weight = tables.weights[scenario]
        for lane in range(len(fails)):
            q, p = fails[lane], works[lane]
            failure[lane] += weight * q
            reliability[lane] += weight * (p if q > _NEARLY_SURE else 1.0 - q)
        if len(importance):
            _descend(tables, batch, scratch, scenario, hopeless > 0, importance)


@inline
def _add_failures(tables: Tables, batch: Batch, importance: Floats) -> None:
    """Add up a series. A sum above 1 leaves a reliability below 0, which no window takes in."""
    for node in range(2, len(tables.diagram.subsystem)):
        i = tables.diagram.subsystem[node]
        for scenario in range(len(tables.weights)):
            weight, q = tables.weights[scenario], batch.failures[i, scenario]
            for lane in range(len(q) if weight > 0 else 0):
                batch.unreliability[lane] += weight * q[lane]
                batch.reliability[lane] = 1.0 - batch.unreliability[lane]
                if len(importance):
                    importance[i, scenario, lane] = weight


@inline
def clear(array: Floats) -> None:
    flat = array.flat
    for i in range(array.size):
        flat[i] = 0.0


@kernel
def evaluate_subsystems(tables: Tables, batch: Batch, scratch: Scratch) -> None:
    """Fill in `costs` and `cost`, and `failures` in the scenarios that have a weight."""
    batch.cost[:] = 0.0
    for i in range(len(tables.searched)):
        if tables.searched[i]:
            _searched(tables, batch, scratch, i)
        else:
            _listed(tables, batch, i)
        add(batch.costs[i], batch.cost)


@inline
def _listed(tables: Tables, batch: Batch, i: int) -> None:
    choice, costs = batch.choice[i], batch.costs[i]
    for lane in range(len(choice)):
        costs[lane] = tables.price[np.uint64(choice[lane])]
    for scenario in range(len(tables.weights)):
        failures = batch.failures[i, scenario]
        for lane in range(len(choice)):
            failures[lane] = tables.failure[np.uint64(choice[lane]), scenario]


@inline
def _searched(tables: Tables, batch: Batch, scratch: Scratch, i: int) -> None:
    choice, r, costs, first = batch.choice[i], batch.r[i], batch.costs[i], tables.first[i]
    units, options, corner_r, corner_q = scratch.units, scratch.options, scratch.corner_r, scratch.corner_q
    for lane in range(len(r)):
        units[lane], options[lane] = tables.units[np.uint64(choice[lane])], choice[lane] - first
    costs[:] = 0.0
    scenario = 0
    for corner in range(len(tables.cost_weights)):
        if tables.variants[i] == 1:
            offset = tables.offset[first, corner]
            for lane in range(len(r)):
                corner_r[lane], corner_q[lane] = r[lane] + offset, (1.0 - r[lane]) - offset
        else:
            for lane in range(len(r)):
                offset = tables.offset[np.uint64(choice[lane]), corner]
                corner_r[lane], corner_q[lane] = r[lane] + offset, (1.0 - r[lane]) - offset
        if tables.cost_weights[corner] > 0:
            loop, start = scratch.cost_loops[tables.cost_formula[i, NUMBER]], tables.cost_formula[i, START]
            add_cost(loop, tables.cost_parameters[start:], corner_r, tables.cost_weights[corner], costs)
        while scenario < len(tables.weights) and tables.corner[scenario] == corner:
            q, failures = corner_q, batch.failures[i, scenario]
            for step in range(FAILURE, tables.formulas.shape[2] if tables.weights[scenario] > 0 else 0):
                _take_step(tables, scratch, i, tables.level[scenario], step, q, failures)
                q = failures
            scenario += 1
    for lane in range(len(r)):
        costs[lane] *= tables.price[np.uint64(choice[lane])]
    if tables.has_upkeep[i]:
        _add_upkeep(tables, batch, scratch, i)


@inline
def _take_step(tables: Tables, scratch: Scratch, i: int, level: int, step: int, q: Floats, results: Floats) -> None:
    number, start = tables.formulas[i, level, step, NUMBER], tables.formulas[i, level, step, START]
    if number != NO_FORMULA:
        loop, parameters = scratch.failure_loops[number], tables.parameters[start:]
        set_failure(loop, parameters, scratch.options, q, scratch.units, tables.needed[i, level], results)


@routine
def _add_upkeep(tables: Tables, batch: Batch, scratch: Scratch, i: int) -> None:
    choice, r, costs, corner_q, repairs = batch.choice[i], batch.r[i], batch.costs[i], scratch.corner_q, scratch.results
    for lane in range(len(r)):
        costs[lane] += tables.fixed_cost[np.uint64(choice[lane])]
    for scenario in range(len(tables.weights)):
        corner, price = tables.corner[scenario], tables.repair_price[i] * tables.shares[scenario]
        weight = tables.cost_weights[-1 - corner] * price  # repairs cost most where r is lowest
        if weight > 0:
            for lane in range(len(r)):
                corner_q[lane] = (1.0 - r[lane]) - tables.offset[np.uint64(choice[lane]), corner]
            _take_step(tables, scratch, i, tables.level[scenario], REPAIRS, corner_q, repairs)
            for lane in range(len(r)):
                costs[lane] += weight * repairs[lane]


@inline
def _ascend(tables: Tables, batch: Batch, scenario: int, chances: Floats) -> None:
    """Go up the diagram from the chances at its two ends."""
    diagram = tables.diagram
    for node in range(2, len(diagram.subsystem)):
        q, out = batch.failures[diagram.subsystem[node], scenario], chances[node]
        if_down, if_up = chances[diagram.if_down[node]], chances[diagram.if_up[node]]
        for lane in range(len(q)):
            out[lane] = q[lane] * if_down[lane] + (1.0 - q[lane]) * if_up[lane]


@inline
def _descend(tables: Tables, batch: Batch, scratch: Scratch, scenario: int, both: bool, importance: Floats) -> None:
    """Add up Birnbaum importances: over a subsystem's nodes, the chance to get there times the difference it makes."""
    diagram, fails, works, reached = tables.diagram, scratch.fails, scratch.works, scratch.reached
    clear(reached)
    reached[-1][:] = tables.weights[scenario]
    for node in range(len(diagram.subsystem) - 1, WORKS, -1):
        i, down, up = diagram.subsystem[node], diagram.if_down[node], diagram.if_up[node]
        q, here, total = batch.failures[i, scenario], reached[node], importance[i, scenario]
        fails_down, fails_up, works_down, works_up = fails[down], fails[up], works[down], works[up]
        if both:  # the same difference, but with its digits at both ends of the scale
            for lane in range(len(q)):
                total[lane] += here[lane] * (fails_down[lane] * works_up[lane] - fails_up[lane] * works_down[lane])
        else:
            for lane in range(len(q)):
                total[lane] += here[lane] * (fails_down[lane] - fails_up[lane])
        if down > WORKS:
            onward = reached[down]
            for lane in range(len(q)):
                onward[lane] += here[lane] * q[lane]
        if up > WORKS:
            onward = reached[up]
            for lane in range(len(q)):
                onward[lane] += here[lane] * (1.0 - q[lane])


class Objectives(NamedTuple):
    cost: Floats
    unreliability: Floats
    reliability: Floats


class EncodedDesigns(NamedTuple):
    """Feasible designs, as solvers encode them."""

    choice: Ints  # [subsystem, design]
    r: Floats  # [subsystem, design]
    cost: Floats
    unreliability: Floats

    @classmethod
    def joined(cls, each: Sequence["EncodedDesigns"]) -> "EncodedDesigns":
        return cls._make(np.concatenate(columns, axis=-1) for columns in zip(*each, strict=True))

    def take(self, rows: Ints) -> "EncodedDesigns":
        return EncodedDesigns._make(column[..., rows] for column in self)


def objectives(tables: Tables, choice: Ints, r: Floats) -> Objectives:
    """Evaluate designs whose `choice` and `r` are [subsystem, design]."""
    choice, r = np.require(choice, np.int64, ("C", "W")), np.require(r, np.float64, ("C", "W"))  # as it was compiled
    out = np.empty((len(Objectives._fields), choice.shape[1]))
    lanes = min(lanes_for(tables), max(1, choice.shape[1])) if tables.joins.steps else lanes_for(tables)
    _evaluate_all(tables, new_batch(tables, lanes), new_scratch(tables, lanes), choice, r, out)
    return Objectives(*out)


def importances(tables: Tables, choice: Ints, r: Floats) -> Iterator[tuple[Ints, Batch, Floats]]:
    """Yield some designs at a time: their numbers, their batch, and each failure's weighted Birnbaum importance."""
    for start in range(0, choice.shape[1], lanes_for(tables)):
        rows = np.arange(start, min(start + lanes_for(tables), choice.shape[1]))
        batch = new_batch(tables, len(rows))
        batch.choice[:], batch.r[:] = choice[:, rows], r[:, rows]
        importance = np.zeros_like(batch.failures)
        evaluate_with_importance(tables, batch, new_scratch(tables, len(rows)), importance)
        yield rows, batch, importance


def lanes_for(tables: Tables) -> int:
    """Return the size of a batch that stays in the processor's cache."""
    size = max(len(tables.diagram.subsystem), len(tables.weights), len(tables.joins.output))
    return 256 if size < 200 else 32 if len(tables.joins.output) < _MANY_STATES else 8


def failures_through(diagram: Diagram, first: Ints, failure: Floats, weights: Floats, choice: Ints) -> Floats:
    """Return the unreliability of designs whose subsystems are no more than lists of `failure` [option, scenario]."""
    return objectives(Tables.of_failures(diagram, first, failure, weights), choice, np.zeros(choice.shape))[1]


def failures_of_system(builder: MenuBuilder, diagram: Diagram, failures: Sequence[Floats], weights: Floats) -> Floats:
    """Return the unreliability of designs whose subsystems each fail as [design, scenario of the builder]."""
    size = len(failures[0])
    first = size * np.arange(len(failures) + 1)
    tables = Tables.of_failures(diagram, first, np.concatenate(failures), weights)
    tables = tables._replace(adds_failures=builder.system.measure.adds_failures)
    if builder.flow:
        tables = tables._replace(joins=builder.flow.joins, level=builder.scenarios.level)
    choice = first[:-1, None] + np.arange(size)
    return objectives(tables, choice, np.zeros(choice.shape)).unreliability


@kernel
def _evaluate_all(tables: Tables, batch: Batch, scratch: Scratch, choice: Ints, r: Floats, out: Floats) -> None:
    for at in range(0, choice.shape[1], len(batch.cost)):
        for i in range(len(choice)):
            copy(choice[i][at:], batch.choice[i])
            copy(r[i][at:], batch.r[i])
        evaluate_batch(tables, batch, scratch)
        copy(batch.cost, out[0][at:])
        copy(batch.unreliability, out[1][at:])
        copy(batch.reliability, out[2][at:])


class GivenTables(NamedTuple):
    """Tables with one option per design: a given design need not be on the solvers' menus."""

    builder: MenuBuilder
    menus: list[Menu]
    tables: Tables
    choice: Ints
    r: Floats

    def at(self, positions: Sequence[float]) -> Objectives:
        """Return the objectives as [design, position], at some of the corners. The time grows with their number."""
        tables, scenarios, figures = self.tables, self.builder.scenarios, list[Objectives]()
        prices = np.concatenate([menu.price[:, None] + menu.surcharge for menu in self.menus])
        for position in positions:
            if figures and scenarios.is_crisp:
                figures.append(figures[0])
                continue
            corner = scenarios.positions.index(MODE if scenarios.is_crisp else position)
            pair = [corner, len(scenarios.positions) - 1 - corner]  # the opposite has the repairs of searched units
            own, opposite = (np.flatnonzero(tables.corner == each) for each in pair)
            rows, is_opposite = np.append(own, opposite), np.arange(len(own) + len(opposite)) >= len(own)
            alone = tables._replace(
                price=prices[:, corner].copy(),
                offset=tables.offset.take(pair, axis=1),
                failure=tables.failure.take(rows, axis=1),
                corner=is_opposite.astype(np.int64),
                level=tables.level[rows],
                shares=tables.shares[rows],
                weights=np.where(is_opposite, 0.0, tables.shares[rows]),
                cost_weights=np.array([1.0, 0.0]),
            )
            figures.append(objectives(alone, self.choice, self.r))
        return Objectives(*np.stack(figures, axis=2))


def tabulate_given(builder: MenuBuilder, diagram: Diagram, designs: Designs) -> GivenTables:
    builder = covering(builder, designs)
    with np.errstate(all="ignore"):  # a design out of range gets a reason, not a warning
        menus = [builder.menu(*each) for each in zip(builder.system.subsystems, designs, strict=True)]
        for group in builder.groups:
            first = members(group)[0]
            menus[first] = menus[first]._replace(failure=builder.joint_failure(group, designs))
    tables = tabulate(builder, menus, diagram)
    choice = tables.first[:-1, None] + np.arange(len(designs[0].r))
    r = np.where(tables.units[choice] > 0, np.array([each.r for each in designs], dtype=float), tables.r_low[choice])
    return GivenTables(builder, menus, tables, choice, r)


def profile(builder: MenuBuilder, diagram: Diagram, designs: Designs, positions: Sequence[float]) -> Objectives:
    """Return the objectives as [design, position], with every fuzzy figure at each of these positions."""
    return tabulate_given(with_corners(builder, positions), diagram, designs).at(positions)


def with_corners(builder: MenuBuilder, positions: Sequence[float]) -> MenuBuilder:
    """Return a builder with these corners in place of those that the expected values need."""
    if builder.scenarios.is_crisp:
        return builder
    return with_scenarios(builder, builder.scenarios.without_draws().under().including(positions))
