"""The swarm's arrays. As in the evaluator, their last axis is the particle.

A searched reliability is held as x = -ln(top - r), where `top` is the r whose high corner costs infinitely much.
In x, the logarithms of a subsystem's cost and unreliability are both close to straight lines.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, lanes_of
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.problem import Task
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.solvers.effort import counts_only
from rrap_runner.solvers.random import State, new_state

NEVER = 1e300
"""The value of a move that cannot be made."""
HOPELESS = 600.0
"""Odds above this are those of a design that never works."""


class Space(NamedTuple):
    """What stays fixed during a search."""

    top: Floats  # by option
    x_low: Floats
    x_high: Floats
    needs: Floats  # [limit, option]: each resource, then the cost at the least r
    anchor: Ints
    max_cost: float
    max_odds: float
    searched: bool  # whether any reliability is
    inertia: float
    c1: float
    c2: float
    budget: int


class Views(NamedTuple):
    """[view, subsystem, particle]. View 0 is the particle's position; each other one is an alternative to it."""

    choice: Ints
    x: Floats
    low: Floats  # how far x may fall
    high: Floats
    cost: Floats
    harm: Floats  # the subsystem's unreliability, weighted by its importance
    cost_slope: Floats  # by x
    gain: Floats  # how fast `harm` falls with x
    merit: Floats  # ln(gain / cost_slope): equal across subsystems at an optimum
    growth: Floats  # the slope of ln(cost)
    reach: Floats  # the change of x that lowers `merit` by one


class Swarm(NamedTuple):
    views: Views
    velocity: Floats  # [subsystem, particle]
    best_choice: Ints
    best_x: Floats
    importance: Floats  # [subsystem, scenario, particle]
    # By particle.
    best_log_cost: Floats
    best_odds: Floats
    log_cost: Floats
    odds: Floats
    log_failure: Floats
    goal: Floats  # the cost that it aims at, or 0 to aim at the window's least reliability
    leader: Ints  # a rank in the archive
    log_price: Floats  # ln of the unreliability that a unit of cost removes
    damping: Floats  # of its Newton step
    cut: Floats  # total harm over unreliability: the mean number of subsystems in a failure
    rows: Floats  # room for nine figures
    # For the whole swarm.
    goals: Floats
    cursor: Ints  # the goal that is polished next
    random: State


class Exchange(NamedTuple):
    """Room for `exchange`. A move is one subsystem's change to one alternative."""

    value: Floats  # [move, particle]: the change of unreliability, with cost priced in
    need: Floats  # [move, limit, particle]; cost is the last limit
    slack: Floats  # [limit, particle]
    scarcity: Floats  # 1 / |slack|
    chain: Ints  # [step, particle]


def new_space(task: Task, budget: int, inertia: float, c1: float, c2: float) -> Space:
    tables, (max_cost, least) = task.tables, task.window
    top = tables.pole.repeat(tables.first[1:] - tables.first[:-1]) - tables.spread * (tables.r_high > 0)
    searched = any(tables.stride.tolist())
    # A catalogue design may meet the window exactly, but for rounding. A searched one can stay clear of it.
    max_cost, max_failure = (
        (max_cost * (1 - 1e-14), 1 - least) if searched else (upper_edge(max_cost), 1 - least * (1 - 3e-16))
    )
    return Space(
        top=top,
        x_low=-np.log(top - tables.r_low),
        x_high=-np.log(top - tables.r_high),
        needs=task.needs,
        anchor=task.anchor,
        max_cost=max_cost,
        max_odds=math.log(max(max_failure, 1e-300) / least) if least else 1e4,
        searched=searched,
        inertia=float(inertia),
        c1=float(c1),
        c2=float(c2),
        budget=budget,
    )


def new_swarm(tables: Tables, particles: int, goals: int, seed: int) -> tuple[Swarm, Exchange]:
    size, limits = len(tables.stride), len(tables.limits) + 1
    # One unit more and one fewer are enough where a subsystem has only its count to choose.
    alternatives = 2 if counts_only(tables) else 6
    views, figures = lanes_of(10, 1 + alternatives, size, particles), lanes_of(9, particles)
    swarm = Swarm(
        views=Views(lanes_of(1 + alternatives, size, particles, dtype=np.int64), *(views[i] for i in range(10))),
        velocity=lanes_of(size, particles),
        best_choice=lanes_of(size, particles, dtype=np.int64),
        best_x=lanes_of(size, particles),
        importance=lanes_of(size, len(tables.weights), particles),
        best_log_cost=figures[0],
        best_odds=figures[1],
        log_cost=figures[2],
        odds=figures[3],
        log_failure=figures[4],
        goal=figures[5],
        leader=np.zeros(particles, dtype=np.int64),
        log_price=figures[6],
        damping=figures[7],
        cut=figures[8],
        rows=lanes_of(9, particles),
        goals=np.zeros(goals),
        cursor=np.zeros(1, dtype=np.int64),
        random=new_state(seed),
    )
    room = Exchange(
        value=lanes_of(alternatives * size, particles),
        need=lanes_of(alternatives * size, limits, particles),
        slack=lanes_of(limits, particles),
        scarcity=lanes_of(limits, particles),
        chain=lanes_of(min(size // 2 + 2, 10), particles, dtype=np.int64),  # bounded, so that time is linear in size
    )
    return swarm, room
