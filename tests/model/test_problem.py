import itertools
import math
import random
from dataclasses import replace

import pytest

from rrap_runner.errors import InfeasibleError
from rrap_runner.model import listing
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import Resource
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from tests import systems
from tests.checks import assert_sound


def test_a_limit_below_the_least_use_is_named_with_the_amount():
    system = replace(
        systems.continuous("bridge"), resources=(Resource("volume", 10, "square"), Resource("weight", 200))
    )
    with pytest.raises(InfeasibleError, match=r"volume\.limit is 10, .* at least 12, which misses it by 2\."):
        compile_problem(system).require_feasible()


def test_a_budget_below_the_cheapest_design():
    with pytest.raises(InfeasibleError, match=r"system\.max_cost is 30, .* at least 34, which misses it by 4\."):
        compile_problem(replace(systems.fyffe(), max_cost=30)).require_feasible()


@pytest.mark.parametrize("seed", range(40))
def test_limits_that_pull_against_each_other(seed):
    rng = random.Random(seed)
    uses = [[(x, 9 - x) for x in rng.sample(range(10), 2)] for _ in range(5)]
    subsystems = [
        Subsystem(name, parts=tuple(systems.part(f"p{j}", 0.9, 1, *each) for j, each in enumerate(pair)), max_count=1)
        for name, pair in zip(systems.names(5), uses, strict=True)
    ]
    reachable = {sum(a for a, _ in choice) for choice in itertools.product(*uses)}
    limit = rng.randint(min(reachable), max(reachable))
    problem = compile_problem(systems.series(subsystems, resources=(Resource("a", limit), Resource("b", 45 - limit))))
    if limit in reachable:
        for solver in ("mopso", "mopso_paper"):
            assert solve(problem, SOLVERS[solver](evaluations=200), 0).designs.resources.tolist() == [
                [limit, 45 - limit]
            ]
    else:
        with pytest.raises(InfeasibleError, match=r"not all together\. The closest design misses system\.resources"):
            problem.require_feasible()


def test_a_reliability_out_of_reach_names_the_best_there_is():
    problem = compile_problem(replace(systems.continuous("series", 175), min_reliability=0.99))
    with pytest.raises(InfeasibleError, match=r"min_reliability=0\.99,.* reaches 0\.93168238.* misses it by 0\.0583"):
        solve(problem, Mopso(), 0)


def test_a_missing_window_is_derived_and_told():
    problem = compile_problem(
        replace(systems.continuous("overspeed"), max_cost=None, min_reliability=None), shape=Triangular(0.05)
    )
    # The most units that fit, each with its high corner 100 times closer to 1 than that of r = 0.5.
    alpha, counts = systems.CONTINUOUS["overspeed"]["alpha"], [8, 8, 7, 8]
    unit = sum((-1000 / math.log(0.9455 + side)) ** 1.5 for side in (-0.05, 0, 0, 0.05)) / 4
    cost = unit * sum(a * (n + math.exp(n / 4)) for a, n in zip(alpha, counts, strict=True))
    assert cost <= problem.window.max_cost <= 1.1 * cost
    assert problem.window.min_reliability == 0.5
    assert ["system.max_cost" in note for note in problem.notes] == [True, False]


def test_a_derived_floor_never_empties_the_front():
    problem = compile_problem(replace(systems.continuous("twenty_unit", 100), min_reliability=None))
    assert 0 < problem.window.min_reliability < solve(problem, Mopso(), 0).designs.reliability[-1] < 0.5


def test_a_catalogue_without_a_window_gets_its_whole_front():
    problem = compile_problem(systems.series([Subsystem("a", parts=(systems.part("p", 0.1, 2),))]))
    assert solve(problem, Mopso(), 0).designs.columns()["n_a"] == list(range(1, 11))
    assert problem.notes == ()


def test_too_many_mixes_are_sampled_and_told(monkeypatch):
    monkeypatch.setattr(listing, "MAX_MIXES", 60)
    problem = compile_problem(systems.fyffe())
    assert "too many mixes in s1" in problem.notes[0]
    front = solve(problem, Mopso(archive=5), 0)
    assert_sound(front)
    assert (
        front.designs.reliability[-1]
        > solve(compile_problem(systems.fyffe(mixing=False)), Exact(), 0).designs.reliability[-1]
    )
