"""The fronts and the bounds of random systems whose capacities add, against brute force."""

import itertools
import math
import random
from functools import cache

import numpy as np
import pytest

import rrap_runner as rrap
from tests.combined.test_random_plants import (
    AS_IT_IS,
    SLACK,
    STARVED,
    assert_whole_front,
    at_random,
    sound_points,
)
from tests.flow.plants import FlowPlant, draws, small_plant

CATALOGUE, SEARCHED = range(16), range(4)


def false_bounds(front, points, raised=1.0):
    """List the bounds of a front that one of its own designs passes, or one of these (cost, failure)."""
    own = np.column_stack([front.designs.cost, front.designs.unreliability])
    cost, failure = np.vstack([points * (1, 1 + SLACK), own]).T
    pairs = [(x, cost[failure <= reached].min()) for reached, x in zip(own[:, 1], front.proof.cost_bound, strict=True)]
    pairs.append((front.proof.unreliability_bound, failure[cost <= front.problem.window.max_cost * (1 + 1e-12)].min()))
    return [(bound, least) for bound, least in pairs if bound * raised > least * (1 + SLACK)]


@pytest.mark.parametrize("solver", ["exact", "mopso"])
@pytest.mark.parametrize("seed", CATALOGUE)
def test_exact_and_the_default_run_give_the_whole_front_and_prove_it(seed, solver):
    plant = small_plant(seed)
    front = rrap.solve(plant.problem, solver, seed=seed)
    assert_whole_front(plant, front)
    assert front.proof.closed and not false_bounds(front, plant.points), plant


@pytest.mark.parametrize("separate", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_more_than_a_hundred_loads_give_the_whole_front(seed, separate):
    plant = small_plant(seed, most=16, sizes=(2, 3), loads=110, separate=separate)
    assert_whole_front(plant, rrap.solve(plant.problem, "exact"))


def assert_true_picks(plant, front, points, rng):
    """No design passes the bound of a pick, and each pick keeps to what was asked. Gives (bound, optimum) of each."""
    cost, failure = points.T
    middle = rng.choice([each for each in points if each[1] < 0.999])
    budget, most = max(middle[0], 0.01) * 1.0001, max(middle[1] * 1.0001, 1e-9)
    picks, found = front.picks(budget=budget, target=1 - most), []
    if picks.budget:
        assert picks.budget["cost"] <= budget * (1 + SLACK)
        found.append((picks.budget.bound, failure[cost <= budget].min()))
    if picks.target:
        assert picks.target[plant.failure_key] <= most * (1 + 1e-6)
        found.append((picks.target.bound, cost[failure <= most].min()))
    if picks.life_cycle:
        inside = (points <= (front.problem.window.max_cost, 1 - front.problem.window.min_reliability + 1e-12)).all(1)
        totals = points[inside] @ (1, float(plant.judge.model.downtime_worth()))
        found.append((picks.life_cycle.bound, totals.min(initial=math.inf)))
    assert all(bound <= least * (1 + SLACK) + 1e-30 for bound, least in found), (found, plant)
    return found


@pytest.mark.parametrize("seed", CATALOGUE)
def test_after_a_starved_search_no_bound_is_false_and_those_of_picks_are_tight(seed):
    plant = small_plant(seed)
    front = rrap.solve(plant.problem, seed=seed, proof=AS_IT_IS, **STARVED)
    sound_points(plant, front)
    assert not false_bounds(front, plant.points), plant
    assert_true_picks(plant, front, plant.points, random.Random(seed))
    if "max_cost" not in plant.data:
        front = rrap.solve(plant.problem, seed=seed, **STARVED)
        bounds, optima = zip(*assert_true_picks(plant, front, plant.points, random.Random(seed)), strict=True)
        assert len(bounds) >= 2 and bounds == pytest.approx(optima, rel=2e-3, abs=1e-30), plant


SCARCE = {
    "no room for lists": {"proof.flow.lists._MOST_CELLS": 150},
    "nor for boxes": {"proof.flow.lists._MOST_CELLS": 150, "proof.flow.search._MOST_CELLS": 60},
    "as a series": {"proof.flow._FEW_LISTS": 0},
    "little work": {"proof.flow.lists._FEWEST": 6, "proof.scheduler._MOST_QUICK_WORK": 3e5},
    "few mixes": {"model.listing.MAX_MIXES": 3},
}


@cache
def larger_plant(seed):
    """Give a plant, and (cost, failure) of each feasible design. They come from `evaluate`, as the oracle is slow."""
    drawn = (x for x in draws(seed, sizes=(3, 4, 5, 6), rules=(0, 0, 1)) if 150 <= x.judge.size() <= 800)
    plants = (x for x in drawn if "max_cost" not in x.data and len(x.feasible) > 60)
    listed = ((x, np.array([(row["cost"], row["failure"]) for row in x.evaluate(x.feasible)])) for x in plants)
    return next((plant, points) for plant, points in listed if points[:, 1].min() < 0.5)


@pytest.mark.parametrize("scarce", SCARCE)
@pytest.mark.parametrize("seed", range(2))
def test_no_bound_is_false_where_the_designs_cannot_all_be_listed(seed, scarce):
    drawn, points = larger_plant(seed)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in SCARCE[scarce].items():
            patch.setattr(f"rrap_runner.{name}", value)
        plant = FlowPlant(drawn.data, drawn.spread)
        for settings in STARVED | {"proof": AS_IT_IS}, {"evaluations": 500}:
            front = rrap.solve(plant.problem, seed=seed, **settings)
            assert not false_bounds(front, points), plant
            assert_true_picks(plant, front, points, random.Random(seed))


def on_a_grid(plant, seed):
    """Give (cost, failure) of the feasible designs with each r on a grid, and of a long search's front."""
    rng, grid = random.Random(seed), 0.979 - 0.479 * np.linspace(0, 1, 12) ** 2
    every = list(itertools.product(plant.feasible, *[grid] * len(plant.searched)))
    rows = [
        row | {f"r_{name}": r for name, r in zip(plant.searched, values, strict=True)}
        for row, *values in rng.sample(every, min(400, len(every)))
    ]
    rows = plant.evaluate(rows)
    assert all(row["feasible"] for row in rows), plant
    found = plant.records(rrap.solve(plant.problem, seed=seed, proof="none", evaluations=5000).to_dataframe())
    return np.array([(row["cost"], row["failure"]) for row in rows + found])


def searched_plant(seed):
    return small_plant(seed, most=40, sizes=(2, 3, 3, 4), searched=True)


@pytest.mark.parametrize("seed", SEARCHED)
def test_no_searched_design_passes_a_bound(seed):
    plant = searched_plant(seed)
    points = on_a_grid(plant, seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rrap_runner.proof.scheduler._MOST_QUICK_WORK", 1e8)  # or one plant takes ten seconds
        front = rrap.solve(plant.problem, seed=seed, proof=AS_IT_IS | {"gap": 0.02}, **STARVED)
        assert_true_picks(plant, front, points, random.Random(seed))
    sound_points(plant, front)
    assert not false_bounds(front, points), plant
    assert false_bounds(front, points, raised=2), "the bounds are of some use"


@pytest.mark.parametrize("solver", ["mopso", "mopso_paper", "nsga2", at_random])
@pytest.mark.parametrize("seed", range(4))
def test_every_solver_gives_searched_units_a_front_with_true_figures(seed, solver):
    plant = searched_plant(seed)
    small = {"archive": 12} if solver in ("mopso", "mopso_paper") else {}
    points = sound_points(plant, rrap.solve(plant.problem, solver, seed=seed, evaluations=600, proof="none", **small))
    assert len(points) > 1 and (np.diff(points, axis=0) * (1, -1) > -1e-12).all(), plant


def test_bounds_that_are_too_high_by_a_hundredth_are_caught():
    for plant in map(small_plant, range(4)):
        assert len(false_bounds(rrap.solve(plant.problem), plant.points, raised=1.01)) > 1
