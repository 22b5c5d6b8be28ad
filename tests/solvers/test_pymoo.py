import random
import subprocess
import sys
from dataclasses import replace

import moocore
import numpy as np
import pytest

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.pareto import corner
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.pymoo import evolution as pymoo_search
from rrap_runner.solvers.pymoo.genes import decode, encode, mend
from rrap_runner.solvers.repair import new_state
from tests import oracle, systems
from tests.checks import assert_sound

every_solver = pytest.mark.parametrize("name", ["nsga2", "smsemoa", "moead"])


@pytest.fixture(scope="module")
def overspeed():
    return systems.paper_problem("overspeed", 0.05)


@every_solver
def test_a_short_search_comes_near_the_reference_front(name, overspeed):
    front = solve(overspeed, SOLVERS[name](evaluations=4000), 0)
    best = moocore.hypervolume(systems.reference_front("overspeed", 0.05), ref=corner(overspeed.window))
    assert 0.95 < front.hypervolume / best < 1
    assert front.designs.cost.max() <= 1000 and front.designs.reliability.min() >= 0.5


@every_solver
def test_every_kind_of_system_gets_a_sound_front(name):
    for seed in range(12):
        problem = systems.random_problem(random.Random(seed))
        try:
            problem.require_feasible()
        except InfeasibleError:
            continue
        assert_sound(solve(problem, SOLVERS[name](evaluations=300, archive=12), seed))


@every_solver
@pytest.mark.parametrize(("budget", "archive"), [(1, 100), (37, 100), (101, 100), (255, 100), (90, 1), (95, 4)])
def test_the_budget_and_the_archive_are_kept(name, budget, archive, monkeypatch):
    problem = compile_problem(replace(systems.continuous("overspeed"), min_reliability=0))
    told, new = [], pymoo_search.Population.new

    def counted(*pairs, **columns):
        told.extend(columns.get("F", []))
        return new(*pairs, **columns)

    solve(problem, SOLVERS[name](evaluations=1), 0)  # the warm-up is no part of the count
    monkeypatch.setattr(pymoo_search.Population, "new", counted)
    front = solve(problem, SOLVERS[name](evaluations=budget, archive=archive), 0)
    assert front.evaluations == len(told) == budget
    assert 1 <= len(front) <= archive


@every_solver
def test_a_seed_repeats(name, overspeed):
    first, again, other = (solve(overspeed, SOLVERS[name](evaluations=600), seed) for seed in (5, 5, 2**63))
    assert first.designs.columns() == again.designs.columns() != other.designs.columns()


@every_solver
@pytest.mark.parametrize("most", [1, 3])
def test_a_catalogue_smaller_than_the_population_ends(name, most):
    pair = [Subsystem(x, parts=(systems.part("p", r, 1 / r),), max_count=most) for x, r in (("a", 0.9), ("b", 0.7))]
    problem = compile_problem(systems.series(pair))
    front = solve(problem, SOLVERS[name](evaluations=1000), 0)
    found = np.column_stack([front.designs.cost, front.designs.unreliability])
    exact = np.array(oracle.of(problem).front())
    assert np.isclose(found[:, None], exact).all(axis=2).any(axis=1).all()
    assert name == "moead" or len(found) == len(exact)  # MOEA/D keeps only what some weight prefers


@every_solver
def test_a_target_out_of_reach_is_told_with_the_nearest_affordable_design(name):
    problem = compile_problem(replace(systems.continuous("series", max_cost=175), min_reliability=0.99))
    with pytest.raises(InfeasibleError, match=r"the most reliable one found reaches 0\.(8|9[0-3])"):
        solve(problem, SOLVERS[name](evaluations=3000, archive=30), 0)


@every_solver
def test_the_default_budget_is_that_of_our_swarm(name, overspeed):
    ours, theirs = (SOLVERS[each]().with_defaults(overspeed.task) for each in ("mopso", name))
    assert (theirs.evaluations, theirs.archive) == (ours.evaluations, ours.archive)


def test_the_genes_reach_the_whole_window_and_little_more(overspeed):
    coding = encode(overspeed.task)
    genes = np.zeros((5, 8))
    genes[1:, 4:] = np.eye(4)
    designs, _ = decode(coding, genes)
    assert designs.r[:, 0].tolist() == pytest.approx([0.5] * 4)
    assert (designs.cost[1:] >= 1000).all() and (designs.cost[1:] < 1002).all()
    # Nine units weigh at least 6 * 9 exp(9/4) = 512, which is over the limit.
    assert np.ceil(coding.upper[:4]).tolist() == [8, 8, 8, 8]


def test_objectives_are_logarithms_within_the_window_and_a_penalty_outside(overspeed):
    coding = encode(overspeed.task)
    genes = mend(coding, np.random.default_rng(0).random((2000, 8)) * coding.upper, new_state(0))
    designs, points = decode(coding, genes)
    dear, weak = designs.cost > 1000, designs.unreliability > 0.5
    inside = ~dear & ~weak
    assert 10 ** points[inside] == pytest.approx(np.column_stack(designs[2:])[inside] / [1000, 0.5])
    assert points[inside].max() <= 0 < points[weak & ~dear].min() < points[weak & ~dear].max() < points[dear].min()


def test_without_pymoo_the_message_names_the_extra():
    script = """
import sys
sys.modules["pymoo"] = None
from rrap_runner import api, errors
try:
    api.solve(api.load("bridge"), "smsemoa")
except errors.InputError as error:
    print(error)
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "solver=smsemoa needs pymoo" in said and "rrap-runner[pymoo]" in said
