"""Evaluate the swarm, take its slopes, and make a damped Newton step towards each particle's goal.

With its options fixed, a particle minimises the unreliability Q at a total cost G. Subsystem i has the cost c_i and
the risk u_i, which is its unreliability times its Birnbaum importance, so that dQ/dx_i = du_i/dx_i. With a Lagrange
multiplier L, every subsystem off its bounds has the same marginal return at an optimum:

    m_i = ln(-du_i/dc_i) = ln L

Over a step d_i in x_i, the slope of c_i grows as exp(a_i d_i) and that of u_i falls as exp(-b_i d_i). So m_i is a
straight line of slope -(a_i + b_i), and Newton's step for the equation above is

    d_i = damping * (m_i - ln L) / (a_i + b_i)                                              (1)

held within the bounds and a trust region. L is the root of the goal's equation, itself found by Newton's method:

    sum of c_i (exp(a_i d_i) - 1) = G - sum of c_i         for a cost G                     (2)
    sum of -du_i/dx_i * d_i       = Q - the highest Q      for the window's floor           (3)

Equation (1) takes importances as fixed. Subsystems that back each other up all move at once, and overshoot together,
so damping = cut_size^-p, with the power p that the caller chooses.

The evaluations are compiled into the cycle, as a call copies some 400 words of arguments: 7% of a search of the bridge.
"""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import add, copy, exp, log
from rrap_runner.model.evaluator import Batch, Scratch, evaluate_subsystems, evaluate_with_importance
from rrap_runner.model.tables import COLUMN, SUBSYSTEM, Tables
from rrap_runner.solvers.mopso.archive import BEATEN, Archive, admit, thin
from rrap_runner.solvers.mopso.state import FLOOR_GOAL, POSITION, TINY, TINY_DIVISOR, TINY_FACTOR, SearchSpace, Swarm
from rrap_runner.solvers.repair import fill_uniform

_DELTA = 1e-6  # of x, for a slope by a forward difference
_LEAST_COST_CHANGE = 1e-12  # as a share of the cost: a smaller difference is rounding
_LEAST_RISK_RATE = 1.6  # of b. Under a spread the risk levels off, but its slope goes on falling.
_LEAST_IMPORTANCE = 1e-6  # as a share of Q (1 - Q)

_TRUST = 1.5  # the largest change of x, or of ln c, in one step
_SNAP, _SNAP_IN_TRUSTS = 0.1, 4  # near r = 0, cost is too steep for a step to get there, so a near bound is taken
_POWER_JITTER = 0.6  # the width of the range from which each particle draws its p
_LEAST_MARGINAL = -8  # ln of a share of the system's mean return. A subsystem that does not matter has -700.
_ITERATIONS = 2  # on L
_MULTIPLIER_TRUST = 3.0  # the largest change of ln L in one iteration, before damping
_ODDS_TRUST = 3.0  # the largest change of the log odds that (3) asks for
_INSIDE = 1e-11  # goals are aimed at from this far inside the window
_HELD_SLOPE = 1e-6  # the share of its slope that a step keeps at a bound, so that the iteration has a direction


@routine
def evaluate(tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive) -> int:
    """Evaluate the positions, and offer them to the archive. Return the evaluations spent."""
    _load(tables, space, swarm, batch, POSITION)
    evaluate_with_importance(tables, batch, scratch, swarm.importance[:0])
    _take_logs(swarm, batch)
    _update_archive(tables, space, swarm, batch, archive)
    return len(batch.cost)


@routine
def linearise(
    tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, scratch: Scratch, archive: Archive, offer: bool
) -> int:
    """Evaluate the positions with importances and slopes. Return the evaluations spent: slopes take a second one."""
    _load(tables, space, swarm, batch, POSITION)
    evaluate_with_importance(tables, batch, scratch, swarm.importance)
    _take_logs(swarm, batch)
    if offer:
        _update_archive(tables, space, swarm, batch, archive)
    # Where two subsystems both miss a demand, neither has any importance. A little makes mending either worthwhile.
    failure, reliability = batch.unreliability, batch.reliability
    for i in range(len(tables.searched)):
        for scenario in range(0 if tables.searched[i] else len(tables.weights)):
            importance = swarm.importance[i, scenario]
            for lane in range(len(importance)):
                importance[lane] += _LEAST_IMPORTANCE * failure[lane] * (max(reliability[lane], 0.0) + TINY_FACTOR)
    _take_slopes(tables, space, swarm, batch, scratch, POSITION)
    swarm.cut_size[:] = 0.0
    for i in range(len(tables.searched)):
        add(swarm.candidates.risk[POSITION, i], swarm.cut_size)
    for lane in range(len(failure)):
        swarm.cut_size[lane] /= failure[lane] + TINY
    return 2 * len(batch.cost)


@routine
def evaluate_candidate(
    tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, scratch: Scratch, candidate: int
) -> int:
    """Evaluate an alternative's subsystems with the position's importances. Return the evaluations spent."""
    _load(tables, space, swarm, batch, candidate)
    evaluate_subsystems(tables, batch, scratch)
    _take_slopes(tables, space, swarm, batch, scratch, candidate)
    return (1 + space.searched) * len(batch.cost)


@routine
def _load(tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, candidate: int) -> None:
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
    """Return x clipped to its range, the steps from there to both bounds, and r."""
    x = min(x if x > x_low else x_low, x_high)  # in this order, NaN lands on a bound
    r = min(max(top - exp(-x), r_low), r_high)
    return x, x_low - x, x_high - x, r_low if x == x_low else r_high if x == x_high else r


@inline
def _take_logs(swarm: Swarm, batch: Batch) -> None:
    for lane in range(len(batch.cost)):
        swarm.log_cost[lane] = log(batch.cost[lane])
        swarm.log_failure[lane] = log(batch.unreliability[lane])
    for lane in range(len(batch.cost)):  # failures that add can pass 1, and such a design never works
        swarm.log_odds[lane] = swarm.log_failure[lane] - log(max(batch.reliability[lane], 0.0))


@routine
def _update_archive(tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, archive: Archive) -> None:
    size, lanes = batch.choice.shape
    overshoot, used = swarm.scratch[:2]
    for lane in range(lanes):
        overshoot[lane] = batch.cost[lane] - space.max_cost
    term = 0
    for j in range(len(tables.limits)):
        needs, first = space.needs[j], term
        used[:] = 0.0
        while term < len(tables.rule_terms) and tables.rule_terms[term, COLUMN] == j:
            term += 1
        for at in range(size if j < tables.resources else term - first):
            options = batch.choice[at if j < tables.resources else tables.rule_terms[first + at, SUBSYSTEM]]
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
def _take_slopes(
    tables: Tables, space: SearchSpace, swarm: Swarm, batch: Batch, scratch: Scratch, candidate: int
) -> None:
    """Fill in a candidate's figures and their slopes, by evaluating the batch again with every x a little higher."""
    at = swarm.candidates
    for i in range(len(tables.searched)):
        copy(batch.costs[i], at.cost[candidate, i])
        _weigh(swarm.importance[i], batch.failures[i], at.risk[candidate, i])
        if tables.searched[i]:
            x, r = at.x[candidate, i], batch.r[i]
            for lane in range(len(r)):
                r[lane] += _DELTA * exp(-x[lane])
    if not space.searched:
        return
    evaluate_subsystems(tables, batch, scratch)
    next_risk = swarm.scratch[0]
    for i in range(len(tables.searched)):
        if not tables.searched[i]:
            continue
        cost, risk, next_cost = at.cost[candidate, i], at.risk[candidate, i], batch.costs[i]
        cost_slope, risk_slope = at.cost_slope[candidate, i], at.risk_slope[candidate, i]
        log_marginal, cost_rate = at.log_marginal[candidate, i], at.cost_rate[candidate, i]
        inverse_curvature = at.inverse_curvature[candidate, i]
        _weigh(swarm.importance[i], batch.failures[i], next_risk)
        for lane in range(len(cost)):
            cost_slope[lane] = max(next_cost[lane] - cost[lane], _LEAST_COST_CHANGE * cost[lane] + TINY) * (1 / _DELTA)
            risk_slope[lane] = max(risk[lane] - next_risk[lane], TINY) * (1 / _DELTA)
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


@routine
def newton_step(tables: Tables, space: SearchSpace, swarm: Swarm, power: float) -> None:
    """Move each particle's x by (1), with `power` as the p of its damping."""
    find_multiplier(tables, space, swarm, power)
    at, log_multiplier, damping = swarm.candidates, swarm.log_multiplier, swarm.damping
    for i in range(len(tables.searched)):
        if tables.searched[i]:
            x, log_marginal, cost_rate = at.x[POSITION, i], at.log_marginal[POSITION, i], at.cost_rate[POSITION, i]
            inverse_curvature = at.inverse_curvature[POSITION, i]
            min_step, max_step = at.min_step[POSITION, i], at.max_step[POSITION, i]
            for lane in range(len(x)):
                step = (log_marginal[lane] - log_multiplier[lane]) * inverse_curvature[lane] * damping[lane]  # (1)
                x[lane] += clip_step(step, cost_rate[lane], min_step[lane], max_step[lane])


@inline
def clip_step(step: float, cost_rate: float, min_step: float, max_step: float) -> float:
    """Clip a step to the bounds of x and to the trust region, which stretches to a lower bound that is near."""
    radius = _TRUST / max(cost_rate, 1.0)
    snaps = min_step > max(-_SNAP_IN_TRUSTS * radius, -_SNAP)
    return min(max(step, min_step if snaps else max(min_step, -radius)), min(max_step, radius))


@routine
def find_multiplier(tables: Tables, space: SearchSpace, swarm: Swarm, power: float) -> None:
    """Set each particle's damping, and its L by (2) or (3)."""
    log_multiplier, goal, damping = swarm.log_multiplier, swarm.goal, swarm.damping
    jitter, log_scale, wanted, achieved, derivative = swarm.scratch[:5]
    lanes = len(goal)

    # 1. The damping.
    fill_uniform(swarm.random, jitter)
    for lane in range(lanes):
        damping[lane] = exp(-log(max(1.0, swarm.cut_size[lane])) * (power + _POWER_JITTER * (jitter[lane] - 0.5)))

    # 2. The right side. For (3) it is taken in log odds, with dQ = Q (1 - Q) d(log odds).
    wanted[:] = 0.0
    for i in range(len(tables.searched)):
        add(swarm.candidates.cost[POSITION, i], wanted)
    for lane in range(lanes):
        log_scale[lane] = 2 * swarm.log_failure[lane] - swarm.log_odds[lane]
    for lane in range(lanes):
        excess = min(max(swarm.log_odds[lane] - space.max_log_odds + _INSIDE, -_ODDS_TRUST), _ODDS_TRUST)
        to_floor = excess * exp(log_scale[lane])
        wanted[lane] = goal[lane] * (1 - _INSIDE) - wanted[lane] if goal[lane] > FLOOR_GOAL else to_floor

    # 3. The first ln L, and Newton's method from there.
    _mean_marginal(tables, swarm, log_scale, derivative, log_multiplier)
    for _ in range(_ITERATIONS):
        achieved[:] = 0.0
        derivative[:] = TINY_DIVISOR
        for i in range(len(tables.searched)):
            if tables.searched[i]:
                _add_left_side(swarm, i, achieved, derivative)
        for lane in range(lanes):
            limit = _MULTIPLIER_TRUST / damping[lane]
            log_multiplier[lane] += min(max((achieved[lane] - wanted[lane]) / derivative[lane], -limit), limit)


@inline
def _mean_marginal(tables: Tables, swarm: Swarm, log_scale: Floats, weights: Floats, mean: Floats) -> None:
    """Write into `mean` the ln L at which the steps leave the total cost as it is, to first order."""
    at = swarm.candidates
    mean[:] = 0.0
    weights[:] = TINY_DIVISOR
    for i in range(len(tables.searched)):
        if tables.searched[i]:
            cost_slope, log_marginal = at.cost_slope[POSITION, i], at.log_marginal[POSITION, i]
            inverse_curvature = at.inverse_curvature[POSITION, i]
            for lane in range(len(mean)):
                weight = cost_slope[lane] * inverse_curvature[lane]
                mean[lane] += weight * max(log_marginal[lane], log_scale[lane] - swarm.log_cost[lane] + _LEAST_MARGINAL)
                weights[lane] += weight
    for lane in range(len(mean)):
        mean[lane] /= weights[lane]


@inline
def _add_left_side(swarm: Swarm, i: int, achieved: Floats, derivative: Floats) -> None:
    """Add a subsystem's term of (2) or (3), and how fast that falls with ln L."""
    at, log_multiplier, damping, goal = swarm.candidates, swarm.log_multiplier, swarm.damping, swarm.goal
    cost_slope, risk_slope = at.cost_slope[POSITION, i], at.risk_slope[POSITION, i]
    log_marginal, inverse_curvature = at.log_marginal[POSITION, i], at.inverse_curvature[POSITION, i]
    cost_rate, min_step, max_step = at.cost_rate[POSITION, i], at.min_step[POSITION, i], at.max_step[POSITION, i]
    for lane in range(len(goal)):
        response = inverse_curvature[lane] * damping[lane]
        free = (log_marginal[lane] - log_multiplier[lane]) * response
        step = clip_step(free, cost_rate[lane], min_step[lane], max_step[lane])
        slope, t = (cost_slope[lane], cost_rate[lane] * step) if goal[lane] > FLOOR_GOAL else (risk_slope[lane], 0.0)
        secant = 1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24)))  # (e^t - 1) / t
        achieved[lane] += slope * step * secant
        derivative[lane] += slope * (1 + t * secant) * (response if step == free else _HELD_SLOPE * response)
