"""Designs that a bound must not pass, found without the proof."""

import itertools
import math
import random
from functools import cache

import numpy as np

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.evaluator import objectives
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from tests import oracle, systems

STARVED = Mopso(evaluations=12, particles=4, archive=8)
GRID = 200_000  # designs


def value_of(steps):
    """What a piece of the proof returns once all its work is done."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


@cache
def small_problem(seed, *, catalogue_only=False, size=None, most=500):
    """One that has a feasible design, and few enough choices of parts to list."""
    rng = random.Random(seed)
    while True:
        problem = systems.random_problem(rng, catalogue_only, size)
        listed = [each for each in problem.system.subsystems if each.parts]
        if math.prod(len(oracle.choices_of(each)) for each in listed) <= most:
            try:
                solve(problem, STARVED, seed)
            except InfeasibleError:
                continue
            return problem


def on_a_grid(problem, rng):
    """(cost, unreliability) of feasible designs: options at random, and r on a grid that is finest near its pole."""
    tables = problem.tables
    choice = rng.integers(tables.first[:-1, None], tables.first[1:, None], (len(tables.searched), GRID))
    choice = choice[:, (tables.usage(choice) <= tables.limits).all(axis=1)]
    top, low, high = (each[:, None] for each in (tables.top(), tables.r_low, tables.r_high))
    grid = np.clip(top - (top - low) * ((top - high) / (top - low)) ** (np.arange(65) / 64) ** 2, low, high)
    r = grid[choice, rng.integers(0, 65, choice.shape)]
    return np.column_stack(objectives(tables, choice, r)[:2])


def rivals(problem, seed):
    rng = np.random.default_rng(seed)
    front = solve(problem, Mopso(archive=400), seed)
    searched = np.column_stack([front.designs.cost, front.designs.unreliability])
    return np.vstack([on_a_grid(problem, rng), searched])


def undercuts(front, points, raised=1.0):
    """How many of the front's bounds some design (cost, unreliability) passes."""
    cost, unreliability = np.asarray(points).T.copy()  # rows are quicker to scan than columns
    rows = zip(front.designs.unreliability, front.proof.cost_bound * raised, strict=True)
    passed = [((unreliability <= failure) & (cost < bound * (1 - 1e-10))).any() for failure, bound in rows]
    affordable = unreliability[cost <= front.problem.window.max_cost]
    return sum(itertools.chain(passed, [(affordable < front.proof.unreliability_bound * raised * (1 - 1e-10)).any()]))
