"""Proofs of series with many scenarios, whose ranges of hazard narrow each other."""

import random

import numpy as np
import pytest

from rrap_runner import load, solve
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.proof.question import Effort
from rrap_runner.schema.build import parse_system
from rrap_runner.solvers import driver
from tests.proof import truth


def series(seed, *, searched):
    """Parts differ in how wide their figures are, so that the scenarios rank designs differently."""
    rng = random.Random(seed)

    def part(name):
        mtbf = rng.uniform(1500, 20_000)
        figure = {
            "low": mtbf / rng.choice([1.01, 2, 6]),
            "likely": [mtbf, mtbf * rng.choice([1, 1.3])],
            "high": mtbf * rng.choice([1.3, 9]),
        }
        return {
            "name": name,
            "mtbf": figure,
            "price": round(rng.uniform(1, 9), 2),
            "uses": {"weight": rng.randint(1, 6)},
        }

    size, count = rng.randint(4, 7), {"count": {"min": 1, "max": 3}}
    entries = {f"s{i}": count | {"parts": list(map(part, "ABC"))} for i in range(size)}
    entries |= {f"r{i}": count | {"alpha": rng.uniform(1e-6, 2e-5), "uses": {"weight": 2}} for i in range(2 * searched)}
    data = {
        "mission_time": 1000,
        "max_cost": 150,
        "min_reliability": 0.01,
        "resources": {"weight": {"limit": 7 * len(entries)}},
    }
    system = parse_system(data | {"subsystems": entries})
    return compile_problem(system, shape=Triangular(0.05), expectation=rng.choice(["corners", "integral", "integral"]))


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_of_a_starved_search_are_the_costs_of_the_exact_front(seed):
    problem = series(seed, searched=False)
    exact, starved = solve(problem, "exact").designs, driver.solve(problem, truth.STARVED, seed, Effort(improves=False))
    least = [exact.cost[exact.unreliability <= each * (1 + 1e-12)].min() for each in starved.designs.unreliability]
    assert starved.proof.cost_bound == pytest.approx(least, rel=1e-10)
    assert starved.proof.unreliability_bound == pytest.approx(exact.unreliability[-1], rel=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_no_design_of_a_long_search_passes_a_bound(seed):
    problem = series(seed, searched=True)
    rivals = solve(problem, archive=400, proof="none").designs
    front = driver.solve(problem, truth.STARVED, seed, Effort(improves=seed % 2))
    assert not truth.undercuts(front, np.column_stack([rivals.cost, rivals.unreliability]))
    assert front.proof.limit is None


def test_the_proof_of_an_integral_closes_on_ten_searched_subsystems():
    assert solve(load("pharmaceutical", fuzzy={"I": 0.03, "expectation": "integral"})).proof.closed
