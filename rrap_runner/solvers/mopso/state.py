"""The swarm's arrays. As in the evaluator, their last axis, the lane, is the particle.

A searched reliability is held as x = -ln(top - r), where `top` is the r whose high corner costs infinitely much.
In x, the logarithms of a subsystem's cost and unreliability are both close to straight lines.
"""

import math
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask, lanes_of
from rrap_runner.jit import by_reference
from rrap_runner.model.problem import Task
from rrap_runner.model.structure.diagram import Module, members, modules_in
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import lower_edge, upper_edge
from rrap_runner.solvers.protocol import counts_only
from rrap_runner.solvers.repair import State, new_state

NEVER = 1e300
"""The value of a move that cannot be made."""
NEVER_WORKS = 600.0
"""Log odds above this are those of a design that never works."""
TINY, TINY_DIVISOR, TINY_FACTOR = 1e-300, 1e-290, 1e-100
"""These stand in for 0: under a logarithm, in a divisor, and in a product that must not vanish."""
POSITION: int = np.int64(0)  # type: ignore[assignment]  # for a plain 0, Numba would compile each callee twice
"""The index of the candidate that is the particle's own position."""
NO_MODULE = -1
FLOOR_GOAL = 0.0
"""The goal, in place of a cost, of a particle that aims at the window's least reliability."""
UNDERCUT = 1 - 1e-9
"""A design's cost times this is the goal of a particle that is to beat it."""

_NO_FLOOR = 1e4  # log odds that every design meets
_COST_MARGIN = 1e-14  # a searched design stays this far below max_cost, in whichever order its costs are added
_COUNT_ALTERNATIVES, _MENU_ALTERNATIVES = 2, 6  # one unit more and one fewer, or also four jumps along the menu
_LONGEST_CHAIN = 10  # bounded, so that time is linear in size
_SCRATCH_ROWS = 6


@by_reference
class Modules(NamedTuple):
    """The modules that a particle can change as a whole. Siblings, which back each other up, have adjacent numbers."""

    members: Ints  # subsystems, in an order that keeps each module together
    start: Ints  # by module
    end: Ints
    first_sibling: Ints  # a range that holds the module itself
    last_sibling: Ints


@by_reference
class SearchSpace(NamedTuple):
    """The ranges, limits and settings that stay fixed during a search."""

    top: Floats  # by option
    x_low: Floats
    x_high: Floats
    one_range: Mask  # by subsystem: all its options have the same range of x
    needs: Floats  # [limit, option]: each resource, then the cost at the least r
    anchor: Ints
    modules: Modules
    max_cost: float
    max_log_odds: float
    searched: bool  # whether any reliability is searched
    inertia: float
    c1: float
    c2: float
    budget: int


@by_reference
class Candidates(NamedTuple):
    """The position, and then alternatives to it, as [candidate, subsystem, particle]. `newton` defines the symbols."""

    choice: Ints
    x: Floats
    min_step: Floats  # of x, down to its bound
    max_step: Floats
    cost: Floats  # c
    risk: Floats  # u, the subsystem's unreliability times its Birnbaum importance
    cost_slope: Floats  # dc/dx
    risk_slope: Floats  # -du/dx
    log_marginal: Floats  # m = ln(-du/dc)
    cost_rate: Floats  # a = d(ln c)/dx
    inverse_curvature: Floats  # 1 / (a + b), the step that lowers m by one


@by_reference
class Swarm(NamedTuple):
    candidates: Candidates
    velocity: Floats  # [subsystem, particle]
    best_choice: Ints
    best_x: Floats
    importance: Floats  # [subsystem, scenario, particle]
    # By particle.
    best_log_cost: Floats
    best_log_odds: Floats
    log_cost: Floats
    log_odds: Floats  # ln(unreliability / reliability), which tells designs apart at both ends of the scale
    log_failure: Floats
    goal: Floats  # the cost that it aims at, or FLOOR_GOAL
    leader: Ints  # a rank in the archive
    alone: Ints  # the cycles for which it keeps its goal, and follows nobody
    held: Ints  # the module that it keeps meanwhile
    log_multiplier: Floats  # ln of the Lagrange multiplier: the unreliability that a unit of cost removes
    damping: Floats  # of its Newton step
    cut_size: Floats  # total risk over unreliability: the mean number of subsystems that a system failure takes
    # Rows that a function names as it takes them, and that hold nothing once it returns. A tuple, as Numba forgets
    # that rows are contiguous when it unpacks an array, and its loops are then three times slower.
    scratch: tuple[Floats, ...]
    # For the whole swarm.
    goals: Floats  # ln cost
    cursor: Ints  # the goal that is polished next
    random: State


@by_reference
class Moves(NamedTuple):
    """The moves that `exchange` chooses from. A move changes one subsystem to one alternative."""

    value: Floats  # [move, particle]: the change of the Lagrangian, so that a gain is negative
    need: Floats  # [move, limit, particle]: of each resource, and then of cost
    rule_need: Floats  # [term, alternative, particle]: the same for the few subsystems that each rule concerns
    rule_effect: Floats  # [figure, move, particle]: the overshoot that a move adds there, and the room that it takes
    slack: Floats  # [limit, particle]
    scarcity: Floats  # 1 / |slack|
    chain: Ints  # [step, particle]
    # By particle.
    overshoot: Floats  # past the limits, in all
    next_move: Floats  # its number, as a float so that the loop that finds it is a vector loop
    next_score: Floats


def new_space(task: Task, budget: int, inertia: float, c1: float, c2: float) -> SearchSpace:
    tables, (max_cost, floor) = task.tables, task.window
    top = tables.top()
    searched = any(tables.searched.tolist())
    # A catalogue design may meet the window exactly, but for rounding. A searched one can stay clear of it.
    least = floor if searched else math.nextafter(lower_edge(floor), 1)
    no_floor = NEVER_WORKS if tables.adds_failures else _NO_FLOOR  # a sum above 1 is outside every window
    return SearchSpace(
        top=top,
        x_low=-np.log(top - tables.r_low),
        x_high=-np.log(top - tables.r_high),
        one_range=(tables.variants == 1) & (tables.repair_price == 0),
        needs=task.needs,
        anchor=task.anchor,
        modules=_flat(task.modules),
        max_cost=max_cost * (1 - _COST_MARGIN) if searched else upper_edge(max_cost),
        max_log_odds=math.log(max(1 - least, TINY) / floor) if floor else no_floor,
        searched=searched,
        inertia=float(inertia),
        c1=float(c1),
        c2=float(c2),
        budget=budget,
    )


def _flat(tree: Module) -> Modules:
    """Flatten the tree of modules. A single subsystem counts only as a module's sibling, as other moves cover it."""
    order = members(tree)
    rows: list[tuple[int, ...]] = []
    place = {subsystem: at for at, subsystem in enumerate(order)}
    for parent in modules_in(tree):
        nested = [child for child in parent.children if isinstance(child, Module)]
        children = nested if parent.in_series() or not nested else parent.children
        first = len(rows)
        for child in map(members, children):
            siblings = (len(rows), len(rows)) if parent.in_series() else (first, first + len(children) - 1)
            rows.append((place[child[0]], place[child[0]] + len(child), *siblings))
    return Modules(np.array(order, dtype=np.int64), *np.array(rows, dtype=np.int64).reshape(-1, 4).T.copy())


def new_swarm(tables: Tables, particles: int, goals: int, seed: int) -> tuple[Swarm, Moves]:
    size, limits = len(tables.searched), len(tables.limits) + 1
    alternatives = _COUNT_ALTERNATIVES if counts_only(tables) else _MENU_ALTERNATIVES
    shape = 1 + alternatives, size, particles
    row = iter(lanes_of(len(Swarm._fields) + len(Moves._fields), particles)).__next__  # one allocation for all
    swarm = Swarm(
        candidates=Candidates(lanes_of(*shape, dtype=np.int64), *lanes_of(len(Candidates._fields) - 1, *shape)),
        velocity=lanes_of(size, particles),
        best_choice=lanes_of(size, particles, dtype=np.int64),
        best_x=lanes_of(size, particles),
        importance=lanes_of(size, len(tables.weights), particles),
        best_log_cost=row(),
        best_log_odds=row(),
        log_cost=row(),
        log_odds=row(),
        log_failure=row(),
        goal=row(),
        leader=np.zeros(particles, dtype=np.int64),
        alone=np.zeros(particles, dtype=np.int64),
        held=np.full(particles, NO_MODULE),
        log_multiplier=row(),
        damping=row(),
        cut_size=row(),
        scratch=tuple(lanes_of(_SCRATCH_ROWS, particles)),
        goals=np.zeros(goals),
        cursor=np.zeros(1, dtype=np.int64),
        random=new_state(seed),
    )
    moves = Moves(
        value=lanes_of(alternatives * size, particles),
        need=lanes_of(alternatives * size, tables.resources + 1, particles),
        rule_need=lanes_of(len(tables.rule_terms), alternatives, particles),
        rule_effect=lanes_of(2, alternatives * size, particles),
        slack=lanes_of(limits, particles),
        scarcity=lanes_of(limits, particles),
        chain=lanes_of(min(size // 2 + 2, _LONGEST_CHAIN), particles, dtype=np.int64),
        overshoot=row(),
        next_move=row(),
        next_score=row(),
    )
    return swarm, moves
