import random

import numpy as np
import pytest

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.pareto import excess_cost, log_points
from rrap_runner.model.problem import compile_problem
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso_paper import PaperSwarm
from tests import systems
from tests.checks import assert_sound

PAPER = PaperSwarm()


@pytest.mark.parametrize("name", ["bridge", "overspeed"])
@pytest.mark.parametrize("spread", [0.01, 0.1])
def test_fronts_are_sound_with_the_papers_settings(name, spread):
    front = solve(systems.paper_problem(name, spread), PAPER, 0)
    assert_sound(front)
    assert front.evaluations == 20 * 50
    assert 30 <= len(front) <= 50  # as in the paper's tables


def test_the_window_changes_only_the_score():
    wide, narrow = (solve(compile_problem(systems.continuous("bridge", cost)), PAPER, 3) for cost in (1000, 100))
    assert wide.designs.columns() == narrow.designs.columns()
    assert wide.hypervolume > narrow.hypervolume


@pytest.mark.parametrize("name", ["bridge", "overspeed"])
def test_it_is_as_wasteful_as_an_independent_implementation(name):
    """That one had a median excess cost of 48% on the bridge and 29% on overspeed. Single seeds scatter widely."""
    excess = []
    for seed in range(101):
        designs = solve(systems.paper_problem(name, 0.05), PAPER, seed).designs
        inside = (designs.cost <= 1000) & (designs.reliability >= 0.5)
        points = log_points(designs.cost[inside], designs.unreliability[inside])
        excess.append(excess_cost(points, systems.reference_front(name, 0.05)).mean())
    assert np.median(excess) == pytest.approx({"bridge": 0.48, "overspeed": 0.29}[name], rel=0.5)


@pytest.mark.parametrize("seed", range(15))
def test_random_systems(seed):
    problem = systems.random_problem(random.Random(seed))
    try:
        problem.require_feasible()
    except InfeasibleError:
        pytest.skip("drawn without a feasible design")
    assert_sound(solve(problem, PaperSwarm(archive=8), seed))
