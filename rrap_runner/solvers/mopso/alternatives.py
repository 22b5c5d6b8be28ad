"""Other counts and parts for each subsystem, and what its importance says that each would do to the system."""

import math

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, routine
from rrap_runner.jit.vector_math import exp, log
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.solvers.mopso.archive import Archive, first_within, near
from rrap_runner.solvers.mopso.refine import within
from rrap_runner.solvers.mopso.state import NEVER, Exchange, Space, Swarm, Views
from rrap_runner.solvers.random import State, fill_uniform, uniform


@routine
def propose(tables: Tables, swarm: Swarm, archive: Archive, view: int) -> None:
    """Fill a view with an alternative for every subsystem: upward in odd views, downward in even ones."""
    views, random, ratio = swarm.views, swarm.random, swarm.rows[0]
    direction = 1 if view % 2 else -1
    for i in range(len(tables.stride)):
        first, last, stride = tables.first[i], tables.first[i + 1] - 1, tables.stride[i]
        own, other = views.choice[0, i], views.choice[view, i]
        if not stride:
            _propose_parts(swarm, archive, i, first, last, direction, other)
            continue
        for lane in range(len(own)):
            option, units = own[lane] + direction * stride, tables.units[np.uint64(own[lane])]
            if view > 2 and stride > 1:
                spread = (own[lane] - first) % stride
                option = own[lane] - spread + min(max(spread + direction * _jump(random, stride), 0), stride - 1)
            elif view > 2 or units > 12:
                option = own[lane] + direction * stride * _jump(random, 3 + units // 4)
            other[lane] = option if first <= option <= last else own[lane]
            ratio[lane] = tables.price[np.uint64(own[lane])] / (tables.price[np.uint64(other[lane])] + 1e-300)
        x, paired, growth = views.x[0, i], views.x[view, i], views.growth[0, i]
        for lane in range(len(own)):
            paired[lane] = x[lane] + log(ratio[lane]) / max(growth[lane], 1.0)  # at about the same cost


@inline
def _propose_parts(swarm: Swarm, archive: Archive, i: int, first: int, last: int, direction: int, out: Ints) -> None:
    """An option some way along the menu, or one that a design of the archive has."""
    own, jump, span = swarm.views.choice[0, i], swarm.rows[0], math.log(last - first + 1.0)
    fill_uniform(swarm.random, jump)
    for lane in range(len(own)):
        jump[lane] = exp(span * jump[lane])
    for lane in range(len(own)):
        out[lane] = own[lane] + direction * int(jump[lane])
        if not first <= out[lane] <= last or uniform(swarm.random) < 0.2:
            out[lane] = archive.choice[archive.slot[near(swarm.random, archive, swarm.leader[lane], 0.7)], i]


@inline
def _jump(random: State, most: int) -> int:
    """From 1 to below `most`, with each order of size as likely."""
    return int(exp(log(float(most)) * uniform(random)))


@routine
def list_moves(tables: Tables, space: Space, swarm: Swarm, room: Exchange, archive: Archive) -> None:
    """Searched reliabilities absorb a change of cost at the going price, until all are at their least.

    The cost at that floor is one more limit, and for a pure catalogue it is all that cost does.
    """
    _list_values(tables, space, swarm, room)
    start = archive.cost[archive.slot[first_within(archive, space.max_odds)]]
    for lane in range(len(swarm.goal)):
        for j in range(len(tables.limits)):
            room.slack[j, lane] = min(tables.limits[j], 1e100)
        room.slack[-1, lane] = swarm.goal[lane] or start * (1 - 1e-9)
    for j in range(len(room.slack)):
        _list_needs(swarm, room, space.needs[j], j)


@inline
def _list_values(tables: Tables, space: Space, swarm: Swarm, room: Exchange) -> None:
    views, size = swarm.views, len(tables.stride)
    price, base, bend = swarm.rows[0], swarm.rows[1], swarm.rows[2]
    for lane in range(len(price)):
        price[lane] = exp(swarm.log_price[lane]) if space.searched else 0.0
        # In series, changes of unreliability add up. Where subsystems back each other up, their logarithms do.
        bend[lane] = min(1.0, 1e-6 + 2 * (1 - 1 / max(swarm.cut[lane], 1.0))) * exp(-swarm.log_failure[lane])
    for i in range(size):
        if tables.stride[i]:
            _least_loss(views, 0, i, swarm.log_price, base)
        for view in range(1, len(views.x)):
            value, own, other = room.value[(view - 1) * size + i], views.choice[0, i], views.choice[view, i]
            if tables.stride[i]:
                _least_loss(views, view, i, swarm.log_price, value)
                for lane in range(len(value)):
                    value[lane] -= base[lane]
            else:
                harm, other_harm = views.harm[0, i], views.harm[view, i]
                cost, other_cost = views.cost[0, i], views.cost[view, i]
                for lane in range(len(value)):
                    change = log(max(1 + bend[lane] * (other_harm[lane] - harm[lane]), 1e-9)) / bend[lane]
                    value[lane] = change + price[lane] * (other_cost[lane] - cost[lane])
            for lane in range(len(value)):
                value[lane] = value[lane] if (other[lane] != own[lane]) & (value[lane] < NEVER) else NEVER


@inline
def _least_loss(views: Views, view: int, i: int, log_price: Floats, out: Floats) -> None:
    """Harm plus priced cost, at the x where their sum is least if both are exponential in x."""
    cost, harm, gain, growth = views.cost[view, i], views.harm[view, i], views.gain[view, i], views.growth[view, i]
    merit, reach, low, high = views.merit[view, i], views.reach[view, i], views.low[view, i], views.high[view, i]
    for lane in range(len(out)):
        move = within((merit[lane] - log_price[lane]) * reach[lane], growth[lane], low[lane], high[lane])
        decay = 1 / reach[lane] - growth[lane]
        removed = gain[lane] * (1 - exp(-decay * move)) / decay
        out[lane] = harm[lane] - removed + cost[lane] * exp(log_price[lane] + growth[lane] * move)


@inline
def _list_needs(swarm: Swarm, room: Exchange, needs: Floats, j: int) -> None:
    """Turn limit j into slack. It is weighed at random, as nobody knows which limit is the dearest."""
    choice, slack, weight, held = swarm.views.choice, room.slack[j], swarm.rows[0], swarm.rows[1]
    views, size, lanes = choice.shape
    fill_uniform(swarm.random, weight)
    for lane in range(lanes):
        weight[lane] = exp(2.5 * (weight[lane] - 0.5)) * size / max(slack[lane], 1e-100)
    for i in range(size):
        own = choice[0, i]
        for lane in range(lanes):
            held[lane] = needs[np.uint64(own[lane])]
            slack[lane] -= held[lane]
        for view in range(1, views):
            need, other = room.need[(view - 1) * size + i, j], choice[view, i]
            for lane in range(lanes):
                need[lane] = (needs[np.uint64(other[lane])] - held[lane]) * weight[lane]
    for lane in range(lanes):
        slack[lane] *= weight[lane]
