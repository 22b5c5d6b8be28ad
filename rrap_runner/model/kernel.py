"""The compiled evaluator.

Designs are evaluated in batches. The last axis of every array is the design, or lane, and the innermost loops
run along it with no calls or branches, so that they compile to vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.jit import inline, kernel, routine
from rrap_runner.model.designs import Floats, Ints
from rrap_runner.model.redundancy import active_failure, standby_failure
from rrap_runner.model.structure.diagram import FAILS, WORKS
from rrap_runner.model.tables import ACTIVE, Tables
from rrap_runner.model.vector_math import exp, log


class Batch(NamedTuple):
    choice: Ints  # [subsystem, lane]
    r: Floats  # [subsystem, lane]
    costs: Floats  # [subsystem, lane]
    failures: Floats  # [subsystem, scenario, lane]
    cost: Floats
    unreliability: Floats
    reliability: Floats  # summed by itself: near 0 it has digits that 1 - unreliability lacks


class Scratch(NamedTuple):
    rows: Floats  # [6, lane]
    fails: Floats  # [node, lane]: the chance that the system fails from this node on
    works: Floats  # [node, lane]
    reached: Floats  # [node, lane]: the chance that this node is asked at all


def lanes_of(*shape: int) -> Floats:
    """Zeros that start on a cache line, as vector loads that straddle two are slow."""
    raw = np.zeros(math.prod(shape) + 8)
    start = -raw.__array_interface__["data"][0] % 64 // 8
    return raw[start : start + len(raw) - 8].reshape(shape)


def new_batch(tables: Tables, lanes: int) -> Batch:
    size = len(tables.stride)
    choice = lanes_of(size, lanes).view(np.int64)
    choice[:] = tables.first[:-1, None]
    r, costs = lanes_of(2, size, lanes)
    return Batch(choice, r, costs, lanes_of(size, len(tables.weights), lanes), *lanes_of(3, lanes))


def new_scratch(tables: Tables, lanes: int) -> Scratch:
    fails, works, reached = lanes_of(3, len(tables.diagram.subsystem), lanes)
    fails[FAILS] = works[WORKS] = 1.0
    return Scratch(lanes_of(6, lanes), fails, works, reached)


@kernel
def evaluate_batch(tables: Tables, batch: Batch, scratch: Scratch) -> None:
    """Fill in a batch from its `choice` and `r`."""
    evaluate_subsystems(tables, batch, scratch)
    batch.unreliability[:] = 0.0
    batch.reliability[:] = 0.0
    for scenario in range(len(tables.weights)):
        _ascend(tables, batch, scratch, scenario)


@kernel
def evaluate_with_importance(tables: Tables, batch: Batch, scratch: Scratch, importance: Floats) -> None:
    """Also fill `importance`, the derivative of unreliability by each entry of `batch.failures`."""
    evaluate_subsystems(tables, batch, scratch)
    batch.unreliability[:] = 0.0
    batch.reliability[:] = 0.0
    clear(importance)
    for scenario in range(len(tables.weights)):
        _ascend(tables, batch, scratch, scenario)
        _descend(tables, batch, scratch, scenario, importance)


@inline
def clear(array: Floats) -> None:
    flat = array.flat
    for i in range(array.size):
        flat[i] = 0.0


@kernel
def evaluate_subsystems(tables: Tables, batch: Batch, scratch: Scratch) -> None:
    """Fill in `costs`, `failures` and `cost`."""
    batch.cost[:] = 0.0
    for i in range(len(tables.stride)):
        if tables.stride[i]:
            _searched(tables, batch, scratch, i)
        else:
            _listed(tables, batch, i)
        costs = batch.costs[i]
        for lane in range(len(costs)):
            batch.cost[lane] += costs[lane]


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
    choice, r, costs = batch.choice[i], batch.r[i], batch.costs[i]
    units, spread, price = scratch.rows[0], scratch.rows[1], scratch.rows[2]
    q, law = scratch.rows[3], scratch.rows[4]
    most = 0
    for lane in range(len(r)):
        option = np.uint64(choice[lane])
        units[lane], spread[lane], price[lane] = (
            tables.units[option],
            tables.spread[option],
            tables.price[option],
        )
        most |= int(units[lane])
    costs[:] = 0.0
    levels = tables.needed.shape[1]
    for corner in range(len(tables.corners)):
        side, weight = tables.corners[corner], tables.cost_weights[corner]
        for lane in range(len(r)):
            law[lane] = r[lane] + side * spread[lane]
            q[lane] = (1.0 - r[lane]) - side * spread[lane]
        _apply_cost_law(tables, i, law)
        for lane in range(len(r)):
            costs[lane] += weight * price[lane] * law[lane]
        for level in range(levels):
            failures, needed = batch.failures[i, corner * levels + level], tables.needed[i, level]
            if needed == 1 and tables.switch[i] == ACTIVE:
                _power(q, units, most, failures, scratch.rows[5])
            else:
                _voting_failure(q, units, needed, tables.switch[i], failures)


@inline
def _apply_cost_law(tables: Tables, i: int, r: Floats) -> None:
    """Replace each r with the cost law's term in r."""
    steepness, time = tables.steepness[i], tables.mission_time
    if tables.feasibility_law:
        r_min, r_max = tables.r_min[i], tables.pole[i]
        for lane in range(len(r)):
            r[lane] = exp(steepness * (r[lane] - r_min) / (r_max - r[lane]))
    elif steepness == 1.5:
        for lane in range(len(r)):
            life = -time / log(r[lane])
            r[lane] = life * math.sqrt(life)
    else:
        for lane in range(len(r)):
            r[lane] = exp(steepness * log(-time / log(r[lane])))


@inline
def _power(q: Floats, units: Floats, most: int, out: Floats, square: Floats) -> None:
    """q^units by squaring, four bits of the exponent a pass."""
    for lane in range(len(q)):
        out[lane], square[lane] = _four_bits(q[lane], np.int32(units[lane]))
    shift = 4
    while most >> shift:
        for lane in range(len(q)):
            factor, square[lane] = _four_bits(square[lane], np.int32(units[lane]) >> shift)
            out[lane] *= factor
        shift += 4


@inline
def _four_bits(x: float, n: np.int32) -> tuple[float, float]:
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4
    return (x if n & 1 else 1.0) * (x2 if n & 2 else 1.0) * (x4 if n & 4 else 1.0) * (x8 if n & 8 else 1.0), x8 * x8


@routine
def _voting_failure(q: Floats, units: Floats, needed: int, switch: float, out: Floats) -> None:
    for lane in range(len(q)):
        if switch == ACTIVE:
            out[lane] = active_failure(q[lane], int(units[lane]), needed)
        else:
            out[lane] = standby_failure(q[lane], int(units[lane]), needed, switch)


@inline
def _ascend(tables: Tables, batch: Batch, scratch: Scratch, scenario: int) -> None:
    """Go up the diagram from its two ends, and add the root's chances to the batch."""
    diagram, fails, works = tables.diagram, scratch.fails, scratch.works
    for node in range(2, len(diagram.subsystem)):
        q, down, up = (
            batch.failures[diagram.subsystem[node], scenario],
            diagram.if_down[node],
            diagram.if_up[node],
        )
        _blend(q, fails[down], fails[up], fails[node])
        _blend(q, works[down], works[up], works[node])
    weight, root_fails, root_works = tables.weights[scenario], fails[-1], works[-1]
    for lane in range(len(root_fails)):
        batch.unreliability[lane] += weight * root_fails[lane]
        batch.reliability[lane] += weight * root_works[lane]


@inline
def _blend(q: Floats, if_down: Floats, if_up: Floats, out: Floats) -> None:
    for lane in range(len(q)):
        out[lane] = q[lane] * if_down[lane] + (1.0 - q[lane]) * if_up[lane]


@inline
def _descend(tables: Tables, batch: Batch, scratch: Scratch, scenario: int, importance: Floats) -> None:
    """Birnbaum importance: over a subsystem's nodes, the chance to get there times the difference it makes."""
    diagram, fails, works, reached = tables.diagram, scratch.fails, scratch.works, scratch.reached
    clear(reached)
    reached[-1][:] = tables.weights[scenario]
    for node in range(len(diagram.subsystem) - 1, WORKS, -1):
        i, down, up = diagram.subsystem[node], diagram.if_down[node], diagram.if_up[node]
        q, here, total = batch.failures[i, scenario], reached[node], importance[i, scenario]
        fails_down, fails_up, works_down, works_up = fails[down], fails[up], works[down], works[up]
        for lane in range(len(q)):
            # Equal to fails_down - fails_up, but with its digits at both ends of the scale.
            total[lane] += here[lane] * (fails_down[lane] * works_up[lane] - fails_up[lane] * works_down[lane])
        reached_down, reached_up = reached[down], reached[up]
        for lane in range(len(q)):
            reached_down[lane] += here[lane] * q[lane]
            reached_up[lane] += here[lane] * (1.0 - q[lane])
