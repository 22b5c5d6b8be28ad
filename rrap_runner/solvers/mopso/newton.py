"""A damped Newton step on the searched reliabilities, towards each particle's goal.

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
"""

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import add, exp, log
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.state import FLOOR_GOAL, POSITION, TINY_DIVISOR, Space, Swarm
from rrap_runner.solvers.random import fill_uniform

_TRUST = 1.5  # the largest change of x, or of ln c, in one step
_SNAP, _SNAP_IN_TRUSTS = 0.1, 4  # near r = 0 cost is so steep that no trusted step gets there, so a near bound is taken
_POWER_JITTER = 0.6  # the width of the range from which each particle draws its p
_LEAST_MARGINAL = -8  # ln of a share of the system's mean return. A subsystem that does not matter has -700.
_ITERATIONS = 2  # on L
_MULTIPLIER_TRUST = 3.0  # the largest change of ln L in one iteration, before damping
_ODDS_TRUST = 3.0  # the largest change of the log odds that (3) asks for
_INSIDE = 1e-11  # goals are aimed at from this far inside the window
_HELD_SLOPE = 1e-6  # the share of its slope that a step keeps at a bound, so that the iteration has a direction


@routine
def newton_step(tables: Tables, space: Space, swarm: Swarm, power: float) -> None:
    find_multiplier(tables, space, swarm, power)
    at, log_multiplier, damping = swarm.candidates, swarm.log_multiplier, swarm.damping
    for i in range(len(tables.searched)):
        if tables.searched[i]:
            x, log_marginal, cost_rate = at.x[POSITION, i], at.log_marginal[POSITION, i], at.cost_rate[POSITION, i]
            inverse_curvature = at.inverse_curvature[POSITION, i]
            min_step, max_step = at.min_step[POSITION, i], at.max_step[POSITION, i]
            for lane in range(len(x)):
                step = (log_marginal[lane] - log_multiplier[lane]) * inverse_curvature[lane] * damping[lane]  # (1)
                x[lane] += trusted(step, cost_rate[lane], min_step[lane], max_step[lane])


@inline
def trusted(step: float, cost_rate: float, min_step: float, max_step: float) -> float:
    radius = _TRUST / max(cost_rate, 1.0)
    snaps = min_step > max(-_SNAP_IN_TRUSTS * radius, -_SNAP)
    return min(max(step, min_step if snaps else max(min_step, -radius)), min(max_step, radius))


@routine
def find_multiplier(tables: Tables, space: Space, swarm: Swarm, power: float) -> None:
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
    """The ln L at which the steps leave the total cost as it is, to first order."""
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
        step = trusted(free, cost_rate[lane], min_step[lane], max_step[lane])
        slope, t = (cost_slope[lane], cost_rate[lane] * step) if goal[lane] > FLOOR_GOAL else (risk_slope[lane], 0.0)
        secant = 1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24)))  # (e^t - 1) / t
        achieved[lane] += slope * step * secant
        derivative[lane] += slope * (1 + t * secant) * (response if step == free else _HELD_SLOPE * response)
