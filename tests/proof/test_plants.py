"""Random plants against the oracle: the evaluator, solver=exact, the bounds and the life-cycle pick."""

import random

import numpy as np
import pytest

from rrap_runner import evaluate, solve
from rrap_runner.analysis.picks import choose
from rrap_runner.proof.question import Effort
from rrap_runner.solvers import driver
from tests.plants import small_plant
from tests.proof import truth

CLOSE = {"rel": 2e-8, "abs": 1e-15}  # the oracle's own quadrature


@pytest.mark.parametrize("seed", range(120))
def test_the_evaluator_agrees_with_the_oracle(seed):
    plant, rng = small_plant(seed, searched=seed % 2, most=2000), random.Random(seed)
    rows = [plant.model.random_row(rng) for _ in range(4)]
    for row in rows:
        row |= {
            f"r_{name}": rng.uniform(0.5, 0.97) for name, entry in plant.data["subsystems"].items() if "alpha" in entry
        }
    for row, ours in zip(rows, evaluate(plant.problem, rows).to_dict("records"), strict=True):
        theirs, measure = plant.model.figures(row), plant.data["measure"]
        assert ours[f"un{measure}"] == pytest.approx(theirs["unreliability"], **CLOSE)
        for key in {"cost", "cost_high", "power", "life_cycle_cost"} & set(ours):
            assert ours[key] == pytest.approx(theirs[key], **CLOSE)
        if measure == "availability":
            assert ours["outages_per_year"] == pytest.approx(theirs["outages_per_year"], **CLOSE)
        assert ours["feasible"] == (theirs["power"] <= plant.data["resources"]["power"]["limit"])


def points_of(designs):
    return np.array([(each["cost"], each["unreliability"]) for each in designs])


@pytest.mark.parametrize("seed", range(40))
def test_exact_gives_the_whole_front_and_no_bound_is_false(seed):
    plant = small_plant(seed)
    designs, front = plant.designs(), solve(plant.problem, "exact")
    cost, failure = points_of(designs).T
    for row in zip(front.designs.cost, front.designs.unreliability, strict=True):
        assert np.isclose(points_of(designs), row, rtol=2e-8, atol=1e-15).all(axis=1).any()
    for each in zip(cost, failure, strict=True):
        assert (
            (front.designs.cost <= each[0] * (1 + 2e-8)) & (front.designs.unreliability <= each[1] * (1 + 2e-8) + 1e-15)
        ).any()

    starved = driver.solve(plant.problem, truth.STARVED, seed, Effort(improves=False))
    assert not truth.undercuts(starved, points_of(designs) * (1 + 2e-8) + (0, 1e-15))
    if "life_cycle" in plant.data:
        totals = [each["life_cycle_cost"] for each in designs]
        least, works = min(totals), failure[np.argmin(totals)] < 1 - 1e-12
        improved = driver.solve(plant.problem, truth.STARVED, seed, Effort())
        for picks in map(choose, (front, starved, improved)):
            if works:
                assert [picks.life_cycle["life_cycle_cost"], picks.life_cycle.bound] == pytest.approx(
                    [least] * 2, **CLOSE
                )
            else:
                assert f"{least:,.2f}, is that of a design that never" in picks.out_of_reach["life_cycle"].message


LEVELLED_OFF = 1309, 1423, 1430, 5104, 5518  # a searched unit moves only the 13th digit of the system's figure
MISLEADING = 20453  # the starved front has no design near the least life-cycle cost


@pytest.mark.parametrize("seed", [*range(24), *LEVELLED_OFF, MISLEADING])
def test_no_searched_design_passes_a_bound(seed):
    problem = small_plant(seed, searched=True, repairs=seed % 3 > 0).problem
    rivals = truth.rivals(problem, seed)  # on a grid from the least r, where repairs make cost fall as r rises
    for improves in (False, True):
        front = driver.solve(problem, truth.STARVED, seed, Effort(improves=improves))
        assert not truth.undercuts(front, rivals)
        if life := problem.system.life_cycle:
            pick, least = choose(front).life_cycle, (rivals @ (1, life.downtime_worth)).min()
            assert pick.bound <= least * (1 + 1e-10)
            assert pick["life_cycle_cost"] <= least * 1.002 + 1e-12


def test_a_bound_that_is_too_high_by_a_hundredth_is_caught():
    problem = small_plant(1, searched=True, repairs=True).problem
    front = solve(problem)
    assert front.proof.closed
    assert truth.undercuts(front, truth.rivals(problem, 0), raised=1.01)
