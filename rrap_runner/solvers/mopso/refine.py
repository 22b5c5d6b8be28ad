"""One Newton step on the searched reliabilities, towards each particle's goal.

At an optimum, a unit of cost removes the same unreliability in every subsystem that is not at a bound. So each x
moves by (merit - price) * reach, and the price is the one at which the moves together meet the goal.
"""

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import add, exp, log
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.state import Space, Swarm, Views
from rrap_runner.solvers.random import fill_uniform

_TRUST = 1.5  # the largest change of x, or of ln(cost), in one step


@routine
def find_price(tables: Tables, space: Space, swarm: Swarm, caution: float) -> None:
    """Set each particle's price and damping. The price starts at the mean merit, and Newton's method corrects it."""
    views, price, goal, rows = swarm.views, swarm.log_price, swarm.goal, swarm.rows
    damping, wanted, met, rate, unit, doubt = swarm.damping, rows[1], rows[2], rows[3], rows[4], rows[5]
    lanes = len(price)
    fill_uniform(swarm.random, doubt)
    wanted[:] = 0.0
    met[:] = 0.0
    rate[:] = 1e-290
    for lane in range(lanes):
        unit[lane] = 2 * swarm.log_failure[lane] - swarm.odds[lane]  # ln(d unreliability / d odds)
    for i in range(len(tables.stride)):
        add(views.cost[0, i], wanted)
        if tables.stride[i]:
            slope, merit, reach = views.cost_slope[0, i], views.merit[0, i], views.reach[0, i]
            for lane in range(lanes):
                weight = slope[lane] * reach[lane]
                # A subsystem that does not matter has a merit near -700, and must not drag the mean there.
                met[lane] += weight * max(merit[lane], unit[lane] - swarm.log_cost[lane] - 8)
                rate[lane] += weight
    for lane in range(lanes):
        price[lane] = met[lane] / rate[lane]
        # Subsystems that back each other up overshoot together.
        damping[lane] = exp(-log(max(1.0, swarm.cut[lane])) * (caution + 0.6 * (doubt[lane] - 0.5)))
    for lane in range(lanes):
        # Both kinds of goal are aimed at from a hair inside the window.
        to_floor = min(max(swarm.odds[lane] - space.max_odds + 1e-11, -3.0), 3.0) * exp(unit[lane])
        wanted[lane] = goal[lane] * (1 - 1e-11) - wanted[lane] if goal[lane] > 0 else to_floor
    for _ in range(2):
        met[:] = 0.0
        rate[:] = 1e-290
        for i in range(len(tables.stride)):
            if tables.stride[i]:
                _predict(views, i, price, damping, goal, met, rate)
        for lane in range(lanes):
            limit = 3.0 / damping[lane]
            price[lane] += min(max((met[lane] - wanted[lane]) / rate[lane], -limit), limit)


@inline
def _predict(views: Views, i: int, price: Floats, damping: Floats, goal: Floats, met: Floats, rate: Floats) -> None:
    """Add what a subsystem's move does towards the goal, and how fast that falls with the price."""
    slope, gain, growth = views.cost_slope[0, i], views.gain[0, i], views.growth[0, i]
    merit, reach, low, high = views.merit[0, i], views.reach[0, i], views.low[0, i], views.high[0, i]
    for lane in range(len(price)):
        pace = reach[lane] * damping[lane]
        free = (merit[lane] - price[lane]) * pace
        move = within(free, growth[lane], low[lane], high[lane])
        by_cost = goal[lane] > 0
        weight, t = (slope[lane], growth[lane] * move) if by_cost else (gain[lane], 0.0)
        mean = 1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24)))  # (e^t - 1) / t
        met[lane] += weight * move * mean
        rate[lane] += weight * (1 + t * mean) * (pace if move == free else 1e-6 * pace)


@inline
def within(move: float, growth: float, low: float, high: float) -> float:
    trust = _TRUST / max(growth, 1.0)
    # Near r = 0 cost is so steep that no trusted step would get there.
    return min(max(move, low if low > max(-4 * trust, -0.1) else max(low, -trust)), min(high, trust))


@routine
def step(tables: Tables, space: Space, swarm: Swarm, caution: float) -> None:
    find_price(tables, space, swarm, caution)
    views, price, damping = swarm.views, swarm.log_price, swarm.damping
    for i in range(len(tables.stride)):
        if tables.stride[i]:
            x, growth = views.x[0, i], views.growth[0, i]
            merit, reach, low, high = views.merit[0, i], views.reach[0, i], views.low[0, i], views.high[0, i]
            for lane in range(len(x)):
                free = (merit[lane] - price[lane]) * reach[lane] * damping[lane]
                x[lane] += within(free, growth[lane], low[lane], high[lane])
