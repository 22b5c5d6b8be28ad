"""The figures, the fronts and the bounds of random maintained systems, against the twin and brute force."""

import copy
import random

import numpy as np
import pytest

import rrap_runner as rrap
from tests.combined.test_random_plants import AS_IT_IS, STARVED, at_random
from tests.flow.test_fronts import false_bounds
from tests.maintenance.plants import MEASURES, draw, loaded, small_plant
from tests.oracle.maintenance import Twin, options_of, row_of

SEEDS, SLACK = range(10), 1e-8
every_measure = pytest.mark.parametrize("measure", MEASURES)


def points_of(front):
    return np.column_stack([front.designs.cost, front.designs.unreliability])


def assert_true_points(plant, front):
    for point in points_of(front):
        assert np.isclose(plant.points, point, rtol=SLACK, atol=0).all(axis=1).any(), (point, plant)


@every_measure
@pytest.mark.parametrize("seed", SEEDS)
def test_every_design_has_the_twins_figures(measure, seed):
    plant = small_plant(measure, seed)
    table = rrap.evaluate(plant.problem, [row_of(plant.data, each) for each in plant.designs])
    ours = table[["cost", plant.problem.system.measure.keys.unreliability, "feasible"]].to_numpy(float)
    assert ours == pytest.approx(plant.figures, rel=SLACK, abs=1e-30), plant


@every_measure
@pytest.mark.parametrize("solver", ["exact", "mopso"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_front_is_brute_forces_and_is_proved(measure, seed, solver):
    plant = small_plant(measure, seed)
    front = rrap.solve(plant.problem, solver, seed=seed)
    assert_true_points(plant, front)
    assert all((points_of(front) <= point * (1 + SLACK)).all(axis=1).any() for point in plant.points), plant
    assert front.proof.closed and not false_bounds(front, plant.points), plant


@every_measure
@pytest.mark.parametrize("seed", SEEDS)
def test_after_a_starved_search_no_bound_is_false_and_picks_are_the_best(measure, seed):
    plant = small_plant(measure, seed)
    front = rrap.solve(plant.problem, seed=seed, proof=AS_IT_IS, **STARVED)
    assert_true_points(plant, front)
    assert not false_bounds(front, plant.points), plant
    (cost, failure), (budget, most) = plant.points.T, np.median(plant.points, axis=0) * 1.0001
    picks = rrap.solve(plant.problem, seed=seed, **STARVED).picks(
        budget=budget, target=most if measure == "pfd" else 1 - most
    )
    assert picks.budget.bound == pytest.approx(failure[cost <= budget].min(), rel=SLACK), plant
    assert picks.target.bound == picks.target["cost"] == pytest.approx(cost[failure <= most].min(), rel=SLACK), plant


@every_measure
def test_bounds_that_are_too_high_by_a_hundredth_are_caught(measure):
    for plant in (small_plant(measure, seed) for seed in range(3)):
        assert len(false_bounds(rrap.solve(plant.problem), plant.points, raised=1.01)) > 1


@every_measure
@pytest.mark.parametrize("solver", ["mopso_paper", "nsga2", "smsemoa", "moead", at_random])
def test_every_solver_gives_true_rows(measure, solver):
    plant = small_plant(measure, 1)
    front = rrap.solve(plant.problem, solver, evaluations=600)
    assert_true_points(plant, front)
    assert len(front) > 1 and not false_bounds(front, plant.points), plant


def sum_near_one(**more):
    parts = [{"name": "P", "lambda_du": 6e-5, "mttr": 8, "price": 7, "test_cost": 1}]
    entry = {"count": {"max": 3}, "test_interval": [2190, 8760, 26280], "parts": parts} | more
    return {"life_cycle": {"years": 5}, "subsystems": dict.fromkeys("abc", entry)}


@pytest.mark.parametrize("solver", ["exact", "mopso", "mopso_paper", "nsga2"])
def test_a_series_adds_its_pfds_where_a_product_would_be_far_off(solver):
    twin = Twin(data := sum_near_one() | {"measure": "pfd"})
    points = np.array([twin.figures(each)[:2] for each in twin.designs()])
    front = rrap.solve(loaded(data), solver, **({} if solver == "exact" else {"evaluations": 3000}))
    assert points[:, 1].max() > 2 and not false_bounds(front, points)
    assert all(np.isclose(points, point, rtol=SLACK).all(axis=1).any() for point in points_of(front))
    if solver in ("exact", "mopso"):
        assert all((points_of(front) <= x * (1 + SLACK)).all(axis=1).any() for x in points if x[1] <= 1)


def test_no_searched_channel_passes_a_bound():
    searched = {"alpha": 1e-4, "reliability": {"min": 0.95, "max": 0.9999}, "count": {"max": 2}, "mttr": 8}
    searched |= {"test_interval": [4380, 17520], "test_cost": 3, "common_cause": 0.05, "diagnostic_coverage": 0.6}
    problem = loaded(sum_near_one() | {"subsystems": {"a": searched, "b": searched | {"alpha": 3e-5}}, "max_cost": 900})
    rng = np.random.default_rng(0)
    columns = {"n": [1, 2], "test_interval": [4380, 17520], "r": 1 - np.geomspace(0.05, 1e-4, 60)}
    rows = [
        {f"{key}_{x}": rng.choice(values).item() for key, values in columns.items() for x in "ab"} for _ in range(4000)
    ]
    points = rrap.evaluate(problem, rows)[["cost", "pfd"]].to_numpy()
    front = rrap.solve(problem, proof=AS_IT_IS, **STARVED)
    assert not false_bounds(front, points) and false_bounds(front, points, raised=1.5)
    assert rrap.solve(problem).proof.closed


BETTER = {"mtbf": 1.3, "mttr": 0.7, "lead_time": 0.7, "lambda_du": 0.7, "replacement_time": 0.7}


@every_measure
@pytest.mark.parametrize("seed", range(12))
def test_a_better_figure_never_makes_the_system_worse(measure, seed):
    rng = random.Random(seed)
    data = draw(rng, measure) | ({"structure": None} if measure == "durability" else {})
    designs = [[rng.choice(options_of(each)) for each in data["subsystems"].values()] for _ in range(12)]
    rows, key = [row_of(data, each) for each in designs], loaded(data).system.measure.keys.unreliability
    before = rrap.evaluate(loaded(data), rows)[key].to_numpy()
    for figure, factor in BETTER.items():
        better = copy.deepcopy(data)
        for part in (part for each in better["subsystems"].values() for part in each["parts"] if figure in part):
            value = part[figure]
            part[figure] = {end: x * factor for end, x in value.items()} if isinstance(value, dict) else value * factor
            if figure == "mtbf" and "weibull" in part:
                part["weibull"]["scale"] *= factor
        after = rrap.evaluate(loaded(better), rows)[key].to_numpy()
        assert (after <= before * (1 + 1e-12)).all(), (figure, data)
        assert (after < before).any() or figure != ("lambda_du" if measure == "pfd" else "mtbf")
