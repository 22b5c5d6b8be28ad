"""Evaluate the swarm, and take the slopes that steer it. Each function returns the evaluations that it spent."""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import add, copy, exp, log
from rrap_runner.model.compiled.kernel import Batch, Scratch, evaluate_subsystems, evaluate_with_importance
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, admit, thin
from rrap_runner.solvers.mopso.state import Space, Swarm

_NUDGE = 1e-6  # of x, for a slope
_TINY = 1e-300
_OWN: int = np.int64(0)  # type: ignore[assignment]  # for a plain 0, Numba would compile each callee twice


@routine
def assess(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive) -> int:
    """Evaluate the positions, and offer them to the archive."""
    _load(tables, space, swarm, batch, _OWN)
    evaluate_with_importance(tables, batch, scratch, swarm.importance[:0])
    _take_logs(swarm, batch)
    _offer(tables, space, swarm, batch, archive)
    return len(batch.cost)


@routine
def survey(
    tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive, offer: bool
) -> int:
    """Assess the positions, with importance and slopes. Those take, and count as, a second evaluation."""
    _load(tables, space, swarm, batch, _OWN)
    evaluate_with_importance(tables, batch, scratch, swarm.importance)
    _take_logs(swarm, batch)
    if offer:
        _offer(tables, space, swarm, batch, archive)
    # Where two subsystems both miss a demand, neither has any importance. A little makes mending either worthwhile.
    for i in range(len(tables.stride)):
        for scenario in range(0 if tables.stride[i] else len(tables.weights)):
            importance = swarm.importance[i, scenario]
            for lane in range(len(importance)):
                importance[lane] += 1e-6 * batch.unreliability[lane] * (batch.reliability[lane] + 1e-100)
    _take_slopes(tables, space, swarm, batch, scratch, _OWN)
    swarm.cut[:] = 0.0
    for i in range(len(tables.stride)):
        add(swarm.views.harm[0, i], swarm.cut)
    for lane in range(len(swarm.cut)):
        swarm.cut[lane] /= batch.unreliability[lane] + _TINY
    return 2 * len(batch.cost)


@routine
def probe(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, view: int) -> int:
    """Evaluate the subsystems of an alternative, weighted with the importance of the last survey."""
    _load(tables, space, swarm, batch, view)
    evaluate_subsystems(tables, batch, scratch)
    _take_slopes(tables, space, swarm, batch, scratch, view)
    return (1 + space.searched) * len(batch.cost)


@routine
def _load(tables: Tables, space: Space, swarm: Swarm, batch: Batch, view: int) -> None:
    """Bring a view's x into range, and put its designs into the batch."""
    views, top, r_low, r_high = swarm.views, swarm.rows[0], swarm.rows[1], swarm.rows[2]
    for i in range(len(tables.stride)):
        choice, x, r = views.choice[view, i], views.x[view, i], batch.r[i]
        copy(choice, batch.choice[i])
        if not tables.stride[i]:
            continue
        low, high = views.low[view, i], views.high[view, i]
        if tables.stride[i] == 1:  # one spread, and so one range
            option = tables.first[i]
            x_low, x_high = space.x_low[option], space.x_high[option]
            pole, least, most = space.top[option], tables.r_low[option], tables.r_high[option]
            for lane in range(len(x)):
                x[lane], low[lane], high[lane], r[lane] = _place(x[lane], x_low, x_high, pole, least, most)
            continue
        for lane in range(len(x)):
            at = np.uint64(choice[lane])
            top[lane], r_low[lane], r_high[lane] = space.top[at], tables.r_low[at], tables.r_high[at]
            low[lane], high[lane] = space.x_low[at], space.x_high[at]
        for lane in range(len(x)):
            x[lane], low[lane], high[lane], r[lane] = _place(
                x[lane], low[lane], high[lane], top[lane], r_low[lane], r_high[lane]
            )


@inline
def _place(
    x: float, x_low: float, x_high: float, top: float, r_low: float, r_high: float
) -> tuple[float, float, float, float]:
    x = min(x if x > x_low else x_low, x_high)  # in this order, NaN lands on a bound
    r = min(max(top - exp(-x), r_low), r_high)
    return x, x_low - x, x_high - x, r_low if x == x_low else r_high if x == x_high else r


@inline
def _take_logs(swarm: Swarm, batch: Batch) -> None:
    for lane in range(len(batch.cost)):
        swarm.log_cost[lane] = log(batch.cost[lane])
        swarm.log_failure[lane] = log(batch.unreliability[lane])
    for lane in range(len(batch.cost)):
        swarm.odds[lane] = swarm.log_failure[lane] - log(batch.reliability[lane])


@routine
def _offer(tables: Tables, space: Space, swarm: Swarm, batch: Batch, archive: Archive) -> None:
    size, lanes = batch.choice.shape
    over, used = swarm.rows[0], swarm.rows[1]
    for lane in range(lanes):
        over[lane] = batch.cost[lane] - space.max_cost
    for j in range(len(tables.limits)):
        needs = space.needs[j]
        used[:] = 0.0
        for i in range(size):
            options = batch.choice[i]
            for lane in range(lanes):
                used[lane] += needs[np.uint64(options[lane])]
        for lane in range(lanes):
            over[lane] = max(over[lane], used[lane] - tables.limits[j])
    for lane in range(lanes):
        slot = (
            admit(archive, swarm.log_cost[lane], swarm.odds[lane], swarm.log_failure[lane]) if over[lane] <= 0 else -1
        )
        if slot >= 0:
            archive.cost[slot], archive.unreliability[slot] = batch.cost[lane], batch.unreliability[lane]
            choice, x, r = archive.choice[slot], archive.x[slot], archive.r[slot]
            for i in range(size):
                choice[i], x[i], r[i] = batch.choice[i, lane], swarm.views.x[0, i, lane], batch.r[i, lane]
            if archive.size[0] == len(archive.slot):
                thin(archive, space.max_odds)


@routine
def _take_slopes(tables: Tables, space: Space, swarm: Swarm, batch: Batch, scratch: Scratch, view: int) -> None:
    views = swarm.views
    for i in range(len(tables.stride)):
        copy(batch.costs[i], views.cost[view, i])
        _weigh(swarm.importance[i], batch.failures[i], views.harm[view, i])
        if tables.stride[i]:
            x, r = views.x[view, i], batch.r[i]
            for lane in range(len(r)):
                r[lane] += _NUDGE * exp(-x[lane])
    if not space.searched:
        return
    evaluate_subsystems(tables, batch, scratch)
    for i in range(len(tables.stride)):
        if not tables.stride[i]:
            continue
        cost, harm, nudged = views.cost[view, i], views.harm[view, i], batch.costs[i]
        slope, gain, merit = views.cost_slope[view, i], views.gain[view, i], views.merit[view, i]
        growth, reach = views.growth[view, i], views.reach[view, i]
        _weigh(swarm.importance[i], batch.failures[i], gain)
        for lane in range(len(cost)):
            slope[lane] = max(nudged[lane] - cost[lane], 1e-12 * cost[lane] + _TINY) * (1 / _NUDGE)
            gain[lane] = max(harm[lane] - gain[lane], _TINY) * (1 / _NUDGE)
        for lane in range(len(cost)):
            merit[lane] = log(gain[lane] / slope[lane])
        for lane in range(len(cost)):
            growth[lane] = slope[lane] / (cost[lane] + 1e-290)
            # Under a spread, harm levels off, but its slope goes on falling.
            reach[lane] = 1 / (growth[lane] + max(gain[lane] / (harm[lane] + 1e-290), 1.6))


@inline
def _weigh(importance: Floats, failures: Floats, out: Floats) -> None:
    weight, failure = importance[0], failures[0]
    for lane in range(len(out)):
        out[lane] = weight[lane] * failure[lane]
    for scenario in range(1, len(failures)):
        weight, failure = importance[scenario], failures[scenario]
        for lane in range(len(out)):
            out[lane] += weight[lane] * failure[lane]
