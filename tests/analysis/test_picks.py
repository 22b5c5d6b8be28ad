import random
import re
from dataclasses import replace

import numpy as np
import pytest

from rrap_runner import InfeasibleError, InputError
from rrap_runner.analysis.nines import budget_for
from rrap_runner.analysis.picks import choose, knee
from rrap_runner.api import Front
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.measures.scales import Chances
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import solve
from tests import checks, oracle, systems


def solved(problem, solver="mopso", **options):
    return solve(problem, SOLVERS[solver](**options), 1)


def ladder(**window):
    """n units cost 10 n, and fail with 0.1^n."""
    unit = Subsystem("a", parts=(systems.part("p", 0.9, 10),), max_count=6)
    return solved(compile_problem(systems.series([unit], **window)), "exact")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("solver", ["mopso", "mopso_paper"])
def test_the_crisp_bridge_gives_the_best_known_design(solver, seed):
    """Counts 3, 3, 3, 3, 1 reach the target for only 0.07% more."""
    front = solve(compile_problem(systems.continuous("bridge")), SOLVERS[solver](), seed)
    picks = choose(front, budget=175, target=0.99988963, from_front=False)
    assert round(picks.budget["reliability"], 8) == 0.99988964
    assert picks.budget.counts == (3, 3, 2, 4, 1)
    assert picks.budget["cost"] <= 175
    assert picks.target["cost"] <= 175.01
    assert picks.target["reliability"] >= 0.99988963
    assert picks.budget.binding == ("pick.budget", "system.resources.volume.limit", "system.resources.weight.limit")
    assert picks.target.binding[0] == "pick.target"


def test_picks_are_solved_for_and_not_read_off_a_sparse_front():
    front = solved(systems.paper_problem("overspeed", 0.05), archive=5)
    picks = choose(front, budget=333, target=0.9991)
    assert picks.budget["cost"] == pytest.approx(333, rel=1e-6)
    assert picks.target["reliability"] == pytest.approx(0.9991, abs=1e-8)
    for pick in picks.found().values():
        checks.assert_matches(oracle.of(front.problem), pick)


def test_pessimistic_picks_hold_at_the_worst_corner():
    front = solved(systems.paper_problem("bridge", 0.05))
    plain, careful = (choose(front, budget=175, target=0.999, pessimistic=each) for each in (False, True))
    assert 174.99 < careful.budget["cost_high"] <= 175 < plain.budget["cost_high"]
    assert plain.target["reliability_low"] < 0.999 <= careful.target["reliability_low"] < 0.999001
    assert careful.knee == plain.knee


@pytest.mark.parametrize("pessimistic", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_picks_match_a_list_of_every_design(seed, pessimistic):
    rng = random.Random(seed)
    problem = systems.random_problem(rng, catalogue_only=True, size=2)
    if not (rows := oracle.of(problem).designs()):
        with pytest.raises(InfeasibleError):
            solved(problem, "exact")
        return
    cost, reliability = ("cost_high", "reliability_low") if pessimistic else ("cost", "reliability")
    budget, target = rng.choice(rows)[cost] * 1.0001, max(1e-6, rng.choice(rows)[reliability] * 0.9999)
    picks = choose(solved(problem, "exact"), budget=budget, target=target, pessimistic=pessimistic)
    best = max(row["reliability"] for row in rows if row[cost] <= budget)
    assert picks.budget["reliability"] == pytest.approx(best, abs=1e-12)
    least = min((row["cost"] for row in rows if row[reliability] >= target), default=None)
    assert (picks.target and picks.target["cost"]) == pytest.approx(least)


def test_a_pick_is_never_worse_than_a_row_even_if_its_search_is_cut_short():
    front = solved(systems.paper_problem("bridge", 0.05))
    row = front.designs.row(len(front) // 2)
    picks = choose(front, budget=row["cost"], target=row["reliability"], stop=lambda: True)
    assert picks.budget["unreliability"] <= row["unreliability"]
    assert picks.target["cost"] <= row["cost"]


def test_a_pick_takes_the_place_of_its_own_side_of_the_window():
    picks = choose(ladder(max_cost=40, min_reliability=0.995), budget=55, target=0.9)
    assert (picks.budget.counts, picks.target.counts) == ((5,), (1,))


@pytest.mark.parametrize(
    ("window", "asked", "nearest", "advice"),
    [
        ({}, {"budget": 9}, 10, "Raise pick.budget"),
        ({"min_reliability": 0.995}, {"budget": 9}, 30, "Raise pick.budget"),
        ({"min_reliability": 0.995}, {"budget": 25}, 30, "buys no design that reaches system.min_reliability=0.995"),
        ({}, {"target": 0.9999999}, 0.999999, "count.max"),
        ({}, {"target": 1}, 0.999999, "system.subsystems.a.count.max"),
        ({"max_cost": 35}, {"target": 0.99999}, 0.999, "raise system.max_cost to 50"),
        ({"max_cost": 35}, {"target": 0.9999999}, 0.999, "at any cost"),
    ],
)
def test_out_of_reach_gives_none_and_a_value_that_is_within_reach(window, asked, nearest, advice):
    front, (name,) = ladder(**window), asked
    picks = choose(front, **asked)
    message, value = picks.out_of_reach[name]
    assert getattr(picks, name) is None
    assert value == pytest.approx(nearest, rel=1e-12)
    assert advice in message
    typed = float(re.search(r"nearest .*? is ([\d.]+\d|\d)", message)[1])
    assert typed == pytest.approx(nearest, rel=1e-9)
    assert getattr(choose(front, **{name: typed}), name)


@pytest.mark.parametrize("pessimistic", [False, True])
@pytest.mark.parametrize("asked", [{"budget": 1}, {"target": 0.99999999}])
def test_the_nearest_value_of_a_searched_system_is_within_reach(asked, pessimistic):
    front, (name,) = solved(systems.paper_problem("bridge", 0.05)), asked
    message = choose(front, **asked, pessimistic=pessimistic).out_of_reach[name].message
    typed = float(re.search(r"nearest .*? is ([\d.]+\d)", message)[1])
    assert getattr(choose(front, **{name: typed}, pessimistic=pessimistic), name)


def test_advice_is_rounded_to_the_safe_side():
    assert (budget_for(175.00001), budget_for(0.1 + 0.2), budget_for(1234561)) == ("175.001", "0.3", "1234570")
    assert tuple(map(Chances().reached_by, (0.999889639, 0.5, 1.0))) == ("0.99988963", "0.5", "1")


@pytest.mark.parametrize(
    ("cost", "nines", "row"),
    [
        ([1, 2, 3, 20, 40], [1, 3, 5, 5.5, 6], 2),
        ([0, 1, 2, 3, 4], [1, 2, 3, 4, 5], 2),  # a straight front has only a middle
        ([0, 1, 100], [1, 4, np.inf], 1),
        ([5], [2], 0),
    ],
)
def test_knee(cost, nines, row):
    assert knee(np.array(cost, dtype=float), 10.0 ** -np.array(nines)) == row


def test_the_knee_of_a_solver_that_ignores_the_window_lies_in_it():
    problem = compile_problem(replace(systems.continuous("bridge"), max_cost=30), shape=Triangular(0.05))
    front = solved(problem, "mopso_paper")
    assert front.designs.cost[-1] > 100
    assert choose(front).knee["cost"] <= 30


@pytest.mark.parametrize("asked", [{"budget": -1}, {"budget": float("nan")}, {"target": 99}, {"target": "high"}])
def test_a_notebook_gets_the_command_lines_refusals(asked):
    with pytest.raises(InputError, match=next(iter(asked))):
        Front(**vars(ladder())).picks(**asked)


def test_picks_as_a_dataframe():
    frame = Front(**vars(ladder(max_cost=50))).picks(budget=np.float64(25), target=0.999).to_dataframe()
    assert frame["n_a"].to_dict() == {"knee": 3, "budget": 2, "target": 3}
