"""Evaluate the swarm, and take the slopes that steer it. Each function returns the evaluations that it spent.

They are compiled into the cycle, as a call copies some 400 words of arguments: 7% of a search of the bridge.
"""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import add, copy, exp, log
from rrap_runner.model.compiled.kernel import Batch, Scratch, evaluate_subsystems, evaluate_with_importance
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import BEATEN, Archive, admit, thin
from rrap_runner.solvers.mopso.state import POSITION, TINY, TINY_DIVISOR, TINY_FACTOR, Space, Swarm

_NUDGE = 1e-6  # of x, for a slope by a forward difference
_LEAST_COST_CHANGE = 1e-12  # as a share of the cost: a smaller difference is rounding
_LEAST_RISK_RATE = 1.6  # of b. Under a spread the risk levels off, but its slope goes on falling.
_LEAST_IMPORTANCE = 1e-6  # as a share of Q (1 - Q)


@routine
def assess(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive) -> int:
    """Evaluate the positions, and offer them to the archive."""
    _load(tables, space, swarm, batch, POSITION)
    evaluate_with_importance(tables, batch, scratch, swarm.importance[:0])
    _take_logs(swarm, batch)
    _offer(tables, space, swarm, batch, archive)
    return len(batch.cost)


@routine
def survey(
    tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive, offer: bool
) -> int:
    """Assess the positions, with importance and slopes. Those take, and count as, a second evaluation."""
    _load(tables, space, swarm, batch, POSITION)
    evaluate_with_importance(tables, batch, scratch, swarm.importance)
    _take_logs(swarm, batch)
    if offer:
        _offer(tables, space, swarm, batch, archive)
    # Where two subsystems both miss a demand, neither has any importance. A little makes mending either worthwhile.
    failure, reliability = batch.unreliability, batch.reliability
    for i in range(len(tables.searched)):
        for scenario in range(0 if tables.searched[i] else len(tables.weights)):
            importance = swarm.importance[i, scenario]
            for lane in range(len(importance)):
                importance[lane] += _LEAST_IMPORTANCE * failure[lane] * (reliability[lane] + TINY_FACTOR)
    _take_slopes(tables, space, swarm, batch, scratch, POSITION)
    swarm.cut_size[:] = 0.0
    for i in range(len(tables.searched)):
        add(swarm.candidates.risk[POSITION, i], swarm.cut_size)
    for lane in range(len(failure)):
        swarm.cut_size[lane] /= failure[lane] + TINY
    return 2 * len(batch.cost)


@routine
def probe(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, candidate: int) -> int:
    """Evaluate the subsystems of an alternative, weighted with the importance of the last survey."""
    _load(tables, space, swarm, batch, candidate)
    evaluate_subsystems(tables, batch, scratch)
    _take_slopes(tables, space, swarm, batch, scratch, candidate)
    return (1 + space.searched) * len(batch.cost)


@routine
def _load(tables: Tables, space: Space, swarm: Swarm, batch: Batch, candidate: int) -> None:
    """Bring a candidate's x into range, and put its designs into the batch."""
    at = swarm.candidates
    tops, r_lows, r_highs = swarm.scratch[:3]
    for i in range(len(tables.searched)):
        choice, x, r = at.choice[candidate, i], at.x[candidate, i], batch.r[i]
        copy(choice, batch.choice[i])
        if not tables.searched[i]:
            continue
        low, high = at.min_step[candidate, i], at.max_step[candidate, i]
        if space.one_range[i]:
            first = tables.first[i]
            x_low, x_high = space.x_low[first], space.x_high[first]
            top, r_low, r_high = space.top[first], tables.r_low[first], tables.r_high[first]
            for lane in range(len(x)):
                x[lane], low[lane], high[lane], r[lane] = _place(x[lane], x_low, x_high, top, r_low, r_high)
            continue
        for lane in range(len(x)):
            option = np.uint64(choice[lane])
            tops[lane], r_lows[lane], r_highs[lane] = space.top[option], tables.r_low[option], tables.r_high[option]
            low[lane], high[lane] = space.x_low[option], space.x_high[option]
        for lane in range(len(x)):
            x[lane], low[lane], high[lane], r[lane] = _place(
                x[lane], low[lane], high[lane], tops[lane], r_lows[lane], r_highs[lane]
            )


@inline
def _place(
    x: float, x_low: float, x_high: float, top: float, r_low: float, r_high: float
) -> tuple[float, float, float, float]:
    """x within its range, the steps to both bounds, and r."""
    x = min(x if x > x_low else x_low, x_high)  # in this order, NaN lands on a bound
    r = min(max(top - exp(-x), r_low), r_high)
    return x, x_low - x, x_high - x, r_low if x == x_low else r_high if x == x_high else r


@inline
def _take_logs(swarm: Swarm, batch: Batch) -> None:
    for lane in range(len(batch.cost)):
        swarm.log_cost[lane] = log(batch.cost[lane])
        swarm.log_failure[lane] = log(batch.unreliability[lane])
    for lane in range(len(batch.cost)):
        swarm.log_odds[lane] = swarm.log_failure[lane] - log(batch.reliability[lane])


@routine
def _offer(tables: Tables, space: Space, swarm: Swarm, batch: Batch, archive: Archive) -> None:
    size, lanes = batch.choice.shape
    overshoot, used = swarm.scratch[:2]
    for lane in range(lanes):
        overshoot[lane] = batch.cost[lane] - space.max_cost
    for j in range(len(tables.limits)):
        needs = space.needs[j]
        used[:] = 0.0
        for i in range(size):
            options = batch.choice[i]
            for lane in range(lanes):
                used[lane] += needs[np.uint64(options[lane])]
        for lane in range(lanes):
            overshoot[lane] = max(overshoot[lane], used[lane] - tables.limits[j])
    for lane in range(lanes):
        fits = overshoot[lane] <= 0
        slot = admit(archive, swarm.log_cost[lane], swarm.log_odds[lane], swarm.log_failure[lane]) if fits else BEATEN
        if slot != BEATEN:
            archive.cost[slot], archive.unreliability[slot] = batch.cost[lane], batch.unreliability[lane]
            choice, x, r = archive.choice[slot], archive.x[slot], archive.r[slot]
            for i in range(size):
                choice[i], x[i], r[i] = batch.choice[i, lane], swarm.candidates.x[POSITION, i, lane], batch.r[i, lane]
            if archive.size[0] == len(archive.slot):
                thin(archive, space.max_log_odds)


@routine
def _take_slopes(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, candidate: int) -> None:
    """Fill in a candidate's figures, from the batch as it is and once more with every x nudged."""
    at = swarm.candidates
    for i in range(len(tables.searched)):
        copy(batch.costs[i], at.cost[candidate, i])
        _weigh(swarm.importance[i], batch.failures[i], at.risk[candidate, i])
        if tables.searched[i]:
            x, r = at.x[candidate, i], batch.r[i]
            for lane in range(len(r)):
                r[lane] += _NUDGE * exp(-x[lane])
    if not space.searched:
        return
    evaluate_subsystems(tables, batch, scratch)
    nudged_risk = swarm.scratch[0]
    for i in range(len(tables.searched)):
        if not tables.searched[i]:
            continue
        cost, risk, nudged_cost = at.cost[candidate, i], at.risk[candidate, i], batch.costs[i]
        cost_slope, risk_slope = at.cost_slope[candidate, i], at.risk_slope[candidate, i]
        log_marginal, cost_rate = at.log_marginal[candidate, i], at.cost_rate[candidate, i]
        inverse_curvature = at.inverse_curvature[candidate, i]
        _weigh(swarm.importance[i], batch.failures[i], nudged_risk)
        for lane in range(len(cost)):
            cost_slope[lane] = max(nudged_cost[lane] - cost[lane], _LEAST_COST_CHANGE * cost[lane] + TINY) * (
                1 / _NUDGE
            )
            risk_slope[lane] = max(risk[lane] - nudged_risk[lane], TINY) * (1 / _NUDGE)
        for lane in range(len(cost)):
            log_marginal[lane] = log(risk_slope[lane] / cost_slope[lane])
        for lane in range(len(cost)):
            cost_rate[lane] = cost_slope[lane] / (cost[lane] + TINY_DIVISOR)
            risk_rate = max(risk_slope[lane] / (risk[lane] + TINY_DIVISOR), _LEAST_RISK_RATE)
            inverse_curvature[lane] = 1 / (cost_rate[lane] + risk_rate)


@inline
def _weigh(importance: Floats, failures: Floats, out: Floats) -> None:
    weight, failure = importance[0], failures[0]
    for lane in range(len(out)):
        out[lane] = weight[lane] * failure[lane]
    for scenario in range(1, len(failures)):
        weight, failure = importance[scenario], failures[scenario]
        for lane in range(len(out)):
            out[lane] += weight[lane] * failure[lane]
