"""The compiled evaluator.

Designs are evaluated in batches. The last axis of every array is the design, or lane, and the innermost loops
run along it with no calls or branches, so that they compile to vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, lanes_of
from rrap_runner.jit import inline, kernel, routine
from rrap_runner.jit.vector_math import add, exp, log
from rrap_runner.model.compiled.tables import ACTIVE, Tables
from rrap_runner.model.redundancy import active_failure, standby_failure
from rrap_runner.model.structure.diagram import FAILS, WORKS

_NEARLY_SURE = 0.999  # above this unreliability, reliability is summed by itself to keep its digits


class Batch(NamedTuple):
    choice: Ints  # [subsystem, lane]
    r: Floats  # [subsystem, lane]
    costs: Floats  # [subsystem, lane]
    failures: Floats  # [subsystem, scenario, lane]
    cost: Floats
    unreliability: Floats
    reliability: Floats


class Scratch(NamedTuple):
    units: Ints
    rows: Floats  # [5, lane]
    fails: Floats  # [node, lane]: the chance that the system fails from this node on
    works: Floats  # [node, lane]
    reached: Floats  # [node, lane]: the chance that this node is asked at all


def new_batch(tables: Tables, lanes: int) -> Batch:
    size, totals = len(tables.stride), lanes_of(3, lanes)
    choice, failures = lanes_of(size, lanes, dtype=np.int64), lanes_of(size, len(tables.weights), lanes)
    choice[:] = tables.first[:-1, None]
    return Batch(choice, lanes_of(size, lanes), lanes_of(size, lanes), failures, totals[0], totals[1], totals[2])


def new_scratch(tables: Tables, lanes: int) -> Scratch:
    nodes = lanes_of(3, len(tables.diagram.subsystem), lanes)
    nodes[0, FAILS] = nodes[1, WORKS] = 1.0
    return Scratch(lanes_of(lanes, dtype=np.int64), lanes_of(5, lanes), nodes[0], nodes[1], nodes[2])


@kernel
def evaluate_batch(tables: Tables, batch: Batch, scratch: Scratch) -> None:
    """Fill in a batch from its `choice` and `r`."""
    evaluate_with_importance(tables, batch, scratch, batch.failures[:0])


@kernel
def evaluate_with_importance(tables: Tables, batch: Batch, scratch: Scratch, importance: Floats) -> None:
    """Also fill `importance`, unless it is empty: the derivative of unreliability by each entry of `batch.failures`."""
    evaluate_subsystems(tables, batch, scratch)
    failure, reliability, fails, works = batch.unreliability, batch.reliability, scratch.fails[-1], scratch.works[-1]
    failure[:] = 0.0
    reliability[:] = 0.0
    clear(importance)
    for scenario in range(len(tables.weights)):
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
    choice, r, costs = batch.choice[i], batch.r[i], batch.costs[i]
    units, spread, price = scratch.units, scratch.rows[0], scratch.rows[1]
    for lane in range(len(r)):
        option = np.uint64(choice[lane])
        units[lane], price[lane] = tables.units[option], tables.price[option]
    if tables.stride[i] == 1:
        spread[:] = tables.spread[tables.first[i]]
    else:
        for lane in range(len(r)):
            spread[lane] = tables.spread[np.uint64(choice[lane])]
    levels = tables.needed.shape[1]
    parallel = tables.switch[i] == ACTIVE and tables.most_units[i] < 16
    if parallel and levels == tables.needed[i, 0] == 1 and len(tables.corners) == 3 and _is_three_halves(tables, i):
        _usual_triangle(tables, batch, scratch, i)
        return
    costs[:] = 0.0
    for corner in range(len(tables.corners)):
        side = tables.corners[corner]
        _add_cost_law(tables, i, r, side, spread, tables.cost_weights[corner], costs)
        for level in range(levels):
            failures, needed = batch.failures[i, corner * levels + level], tables.needed[i, level]
            if parallel and needed == 1:
                for lane in range(len(r)):
                    failures[lane] = _small_power((1.0 - r[lane]) - side * spread[lane], units[lane])
            else:
                for lane in range(len(r)):
                    failures[lane] = (1.0 - r[lane]) - side * spread[lane]
                _apply_redundancy(units, needed, tables.switch[i], failures)
    for lane in range(len(r)):
        costs[lane] *= price[lane]


@inline
def _is_three_halves(tables: Tables, i: int) -> bool:
    return bool(tables.steepness[i] == 1.5 and not tables.feasibility_law)


@inline
def _usual_triangle(tables: Tables, batch: Batch, scratch: Scratch, i: int) -> None:
    """A few units in parallel with beta = 1.5. Division is the bottleneck, so the three corners share one."""
    r, costs, units, spread, price = batch.r[i], batch.costs[i], scratch.units, scratch.rows[0], scratch.rows[1]
    for corner in range(3):
        hazard, side = scratch.rows[2 + corner], corner - 1.0
        for lane in range(len(r)):
            hazard[lane] = -log(r[lane] + side * spread[lane])
    weights, scale = tables.cost_weights, tables.mission_time * math.sqrt(tables.mission_time)
    w_low, w_mode, w_high = scale * weights[0], scale * weights[1], scale * weights[2]
    low, mode, high = scratch.rows[2], scratch.rows[3], scratch.rows[4]
    q_low, q_mode, q_high = batch.failures[i, 0], batch.failures[i, 1], batch.failures[i, 2]
    for lane in range(len(r)):
        a, b, c, q, s, n = low[lane], mode[lane], high[lane], 1.0 - r[lane], spread[lane], units[lane]
        a, b, c = a * math.sqrt(a), b * math.sqrt(b), c * math.sqrt(c)
        costs[lane] = price[lane] * ((w_low * c + w_high * a) * b + w_mode * (a * c)) / (a * c * b)
        q_low[lane], q_mode[lane], q_high[lane] = _small_power(q + s, n), _small_power(q, n), _small_power(q - s, n)


@inline
def _add_cost_law(tables: Tables, i: int, r: Floats, side: float, spread: Floats, weight: float, out: Floats) -> None:
    """Add the law's term in r, at one corner of the triangle."""
    steepness, time = tables.steepness[i], tables.mission_time
    if tables.feasibility_law:
        r_min, r_max = tables.r_min[i], tables.pole[i]
        for lane in range(len(r)):
            corner = r[lane] + side * spread[lane]
            out[lane] += weight * exp(steepness * (corner - r_min) / (r_max - corner))
    elif steepness == 1.5:
        weight *= time * math.sqrt(time)
        for lane in range(len(r)):
            hazard = -log(r[lane] + side * spread[lane])
            out[lane] += weight / (hazard * math.sqrt(hazard))
    else:
        for lane in range(len(r)):
            out[lane] += weight * exp(steepness * log(-time / log(r[lane] + side * spread[lane])))


@inline
def _small_power(x: float, n: int) -> float:
    """x^n for n below 16, by squaring."""
    power, x2 = x if n & 1 else 1.0, x * x
    power, x4 = power * x2 if n & 2 else power, x2 * x2
    power = power * x4 if n & 4 else power
    return power * (x4 * x4) if n & 8 else power


@routine
def _apply_redundancy(units: Ints, needed: int, switch: float, q: Floats) -> None:
    """Replace each unit's unreliability with its subsystem's."""
    if switch != ACTIVE:
        for lane in range(len(q)):
            q[lane] = standby_failure(q[lane], units[lane], needed, switch)
    elif needed == 1:
        for lane in range(len(q)):
            q[lane] = exp(units[lane] * log(q[lane]))
    else:
        for lane in range(len(q)):
            q[lane] = active_failure(q[lane], units[lane], needed)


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
    """Birnbaum importance: over a subsystem's nodes, the chance to get there times the difference it makes."""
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
