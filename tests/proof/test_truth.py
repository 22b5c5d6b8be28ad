"""No bound passes a design that exists. The search is starved, so that the proof cannot lean on it."""

import random

import numpy as np
import pytest

from rrap_runner.analysis.picks import choose
from rrap_runner.model import listing
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import Demand, Resource
from rrap_runner.proof import scheduler
from rrap_runner.proof.question import Effort
from rrap_runner.proof.relaxed.build import lists_every_design
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from tests import oracle, systems
from tests.checks import assert_sound
from tests.proof.truth import STARVED, rivals, small_problem, undercuts

AS_IT_IS = Effort(improves=False)
REFERENCES = [(name, spread) for name in ("bridge", "overspeed") for spread in (0.01, 0.05)]


def figures(front):
    return np.column_stack([front.designs.cost, front.designs.unreliability])


@pytest.mark.parametrize("seed", range(120))
def test_among_catalogue_parts_each_bound_is_the_optimum_by_brute_force(seed):
    problem = small_problem(seed, catalogue_only=True, most=200)
    truth, front = np.array(oracle.of(problem).front()), solve(problem, STARVED, seed, AS_IT_IS)
    least = [truth[truth[:, 1] <= failure * (1 + 1e-13), 0].min() for failure in front.designs.unreliability]
    assert front.proof.cost_bound == pytest.approx(least, rel=1e-9)
    assert front.proof.unreliability_bound == pytest.approx(truth[-1, 1], rel=1e-9, abs=1e-270)

    improved = solve(problem, STARVED, seed, Effort())
    assert_sound(improved)
    assert improved.proof.gap == 0 and figures(improved)[-1] == pytest.approx(truth[-1], rel=1e-9)
    assert all(np.isclose(truth, row, rtol=1e-9, atol=0).all(axis=1).any() for row in figures(improved))


@pytest.mark.parametrize("seed", range(60))
def test_no_design_on_a_grid_or_from_a_long_search_passes_a_bound(seed):
    problem = small_problem(seed)
    designs = rivals(problem, seed)
    for effort in AS_IT_IS, Effort():
        front = solve(problem, STARVED, seed, effort)
        assert not undercuts(front, designs)
    assert_sound(front)
    if lists_every_design(problem):
        assert front.proof.closed and undercuts(front, designs, raised=1.01)


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_that_runs_out_of_work_is_still_true(seed, monkeypatch):
    problem = small_problem(seed, size=6, most=10**9)
    monkeypatch.setattr(scheduler, "_MOST_QUICK_WORK", 10 ** random.Random(seed).uniform(5, 7.5))
    assert not undercuts(solve(problem, STARVED, seed, AS_IT_IS), rivals(problem, seed))


@pytest.mark.parametrize(("name", "spread"), REFERENCES)
@pytest.mark.parametrize("evaluations", [320, None])
def test_no_point_of_a_reference_front_undercuts_a_bound_unless_it_is_raised(name, spread, evaluations):
    front = solve(systems.paper_problem(name, spread), Mopso(evaluations), 0, AS_IT_IS)
    reference = 10 ** systems.reference_front(name, spread)
    assert not undercuts(front, reference)
    assert (front.proof.bounds_at(*reference.T) <= reference[:, 0]).all()
    assert undercuts(front, reference, raised=1.01) > len(front) / 2


def mixes(seed):
    """Two subsystems that mix four parts, under a steep discount."""
    rng, multi = random.Random(seed), seed % 2

    def part(j):
        reliability, capacity = rng.choice([0.6, 0.75, 0.9, 0.97]), rng.choice([0.2, 0.3, 0.5]) if multi else None
        return systems.part(f"p{j}", reliability, rng.randint(5, 40) / 10, rng.randint(1, 5), capacity=capacity)

    subsystems = [Subsystem(name, parts=tuple(map(part, range(4))), max_count=4, mixing=True) for name in "ab"]
    demand = (Demand(0.3, 0.6), Demand(0.6, 0.4)) if multi else ()
    return systems.series(subsystems, resources=(Resource("weight", 22),), demand=demand), systems.random_discount(rng)


@pytest.mark.parametrize("seed", range(20))
def test_a_bound_allows_for_the_mixes_that_were_not_listed(seed, monkeypatch):
    system, discount = mixes(seed)
    truth = figures(solve(compile_problem(system, discount=discount), Exact(), 0))
    monkeypatch.setattr(listing, "MAX_MIXES", 6)
    problem = compile_problem(system, discount=discount)
    front = solve(problem, Mopso(2000), seed, Effort())
    assert problem.sampled or seed == 8  # there, every mix is beaten
    assert not undercuts(front, truth) and front.proof.unreliability_bound > 0
    assert choose(front, budget=1e6).budget.bound <= truth[-1, 1]
    assert_sound(front)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("pessimistic", [False, True])
def test_catalogue_picks_are_the_optimum_by_brute_force_and_say_so(seed, pessimistic):
    problem, rng = small_problem(seed, catalogue_only=True, most=100), random.Random(seed)
    designs = oracle.of(problem).designs()
    held_cost, held_reliability = ("cost_high", "reliability_low") if pessimistic else ("cost", "reliability")
    budget, target = rng.choice(designs)[held_cost] * 1.001, max(rng.choice(designs)[held_reliability] - 1e-9, 1e-3)
    picks = choose(solve(problem, STARVED, seed, Effort()), budget=budget, target=target, pessimistic=pessimistic)

    best = min(each["unreliability"] for each in designs if each[held_cost] <= budget)
    assert picks.budget["unreliability"] == picks.budget.bound == pytest.approx(best, rel=1e-9, abs=1e-270)
    if costs := [each["cost"] for each in designs if each[held_reliability] >= target]:
        assert picks.target["cost"] == picks.target.bound == pytest.approx(min(costs), rel=1e-9)
    else:
        assert picks.target is None


@pytest.mark.parametrize("pessimistic", [False, True])
def test_no_design_of_a_long_search_passes_the_bound_of_a_searched_pick(pessimistic):
    problem = systems.paper_problem("bridge", 0.05)
    picks = choose(solve(problem, STARVED, 0, Effort()), budget=300, target=0.9995, pessimistic=pessimistic)
    dense = solve(problem, Mopso(400_000, archive=2000), 1).designs
    cost = dense.cost_corners[:, 2] if pessimistic else dense.cost
    reliability = dense.reliability_corners[:, 0] if pessimistic else dense.reliability
    assert picks.budget["unreliability"] / 1.001 <= picks.budget.bound <= dense.unreliability[cost <= 300].min()
    assert picks.target["cost"] / 1.001 <= picks.target.bound <= dense.cost[reliability >= 0.9995].min()
