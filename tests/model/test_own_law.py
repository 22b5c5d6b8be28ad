"""A user's function as a cost law."""

import math
import pickle
from dataclasses import replace
from functools import partial

import numba
import numpy as np
import pytest

from rrap_runner import Evaluator, InfeasibleError, evaluate, load, run, solve
from tests.proof.truth import on_a_grid, undercuts
from tests.user_files import assert_refused

DESIGN = {f"n_s{i}": 2 for i in range(1, 6)} | {f"r_s{i}": 0.8 for i in range(1, 6)}
CRISP = {"discount": "none", "fuzzy": {"I": 0}}
SCALE = 1.0
GRADES = np.array([1.0, 2.0])


def per_unit(r, alpha, beta, mission_time):
    return alpha * (-mission_time / math.log(r)) ** beta


def odds(r, alpha, beta, mission_time, scale=2.0):
    return scale * r / (1 - r)


def concave(r, alpha, beta, mission_time):
    return 30 * math.sqrt(r)


def in_steps(r, alpha, beta, mission_time):
    return 2.0 if r < 0.7 else 9.0 if r < 0.85 else 40.0


def falling(r, alpha, beta, mission_time):
    return 5 / (1 - r) - (8.0 if 0.800 < r < 0.801 else 0.0)


def cost_of(law):
    return evaluate(load("bridge", cost=law, **CRISP), DESIGN)["cost"][0]


@pytest.mark.parametrize("system", ["bridge", "overspeed"])
def test_restating_per_unit_gives_its_front_within_the_proofs_gap(system):
    ours = solve(problem := load(system, cost="per_unit"))
    rows = (own := solve(load(system, cost=per_unit))).to_dataframe()
    np.testing.assert_allclose(evaluate(problem, rows)["cost"], rows["cost"], rtol=1e-12)
    judged = solve(problem, lambda evaluator, _: evaluator(rows[evaluator.names]))
    assert len(judged) == len(own) == len(ours) and judged.proof.closed and own.proof.closed
    assert own.hypervolume == pytest.approx(ours.hypervolume, rel=1e-3)


def test_it_prices_one_unit_at_each_corner_before_the_discount():
    problem = load("bridge", cost={"kind": odds, "scale": 3}, fuzzy={"I": 0.1})
    price = sum(weight * 3 * r / (1 - r) for r, weight in [(0.7, 0.25), (0.8, 0.5), (0.9, 0.25)])
    assert evaluate(problem, DESIGN | {"n_s1": 3})["cost"][0] == pytest.approx((3 * 0.9 + 4 * 2) * price)


@pytest.mark.parametrize("law", [odds, concave, in_steps])
def test_its_bounds_are_true_whatever_its_shape(law):
    problem = load("bridge", cost=law, overrides={"max_cost": 400})
    front = solve(problem, evaluations=500, archive=12, proof={"kind": "quick", "improve": False})
    found = solve(problem, archive=400, seed=1, proof="none").designs
    points = np.vstack([on_a_grid(problem, np.random.default_rng(0)), np.c_[found.cost, found.unreliability]])
    assert undercuts(front, points) == 0 < undercuts(front, points, raised=1.1 + front.proof.gap)


def test_a_proof_says_what_it_assumes():
    result = run(load("bridge", cost=odds), pick={"budget": 175})
    for text in result.summary["proof"]["assumes"], " ".join(str(result).split()), result.report:
        assert "odds never falls as r rises" in text
    assert run(load("bridge")).summary["proof"].get("assumes") is None


def test_nothing_is_proved_of_a_law_that_falls():
    with pytest.warns(UserWarning, match=r"Nothing is proved.*falls as r rises.*r=0\.8"):
        problem = load("bridge", cost=falling)
    result = run(problem, pick={"budget": 175, "target": 1 - 1e-12}, proof="full")
    assert result.front.proof is None and result.summary["proof"] is None and math.isnan(result.picks.budget.bound)
    assert "Nothing is proved" in result.report and "Proved" not in str(result) + result.report


def helper(r):
    return SCALE * GRADES[1] * r


def through_a_helper(r, alpha, beta, mission_time):
    return helper(r)


def test_a_changed_constant_array_or_helper_is_never_stale(monkeypatch):
    assert cost_of(through_a_helper) == pytest.approx(16)
    monkeypatch.setitem(globals(), "SCALE", 3.0)
    assert cost_of(through_a_helper) == pytest.approx(48)
    monkeypatch.setitem(globals(), "GRADES", grades := np.array([1.0, 4.0]))
    before = load("bridge", cost=through_a_helper, **CRISP)
    grades[1] = 5
    assert cost_of(through_a_helper) == pytest.approx(120)
    assert evaluate(before, DESIGN)["cost"][0] == pytest.approx(96)
    monkeypatch.setitem(globals(), "helper", numba.njit(lambda r: 7 * r))
    assert cost_of(through_a_helper) == pytest.approx(56)


def test_closures_of_one_function_keep_their_own_values():
    def flat(price):
        return lambda r, alpha, beta, mission_time: price

    assert [cost_of(flat(price)) for price in (1.0, 2.0, 1.0)] == [10, 20, 10]


def test_a_problem_with_it_can_be_pickled():
    evaluator = Evaluator(load("bridge", cost=odds, **CRISP))
    assert pickle.loads(pickle.dumps(evaluator))([2, 0.8] * 5).cost == pytest.approx(80)


PRICES = {"low": 1.0}


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (lambda r: r, ["(r, alpha, beta, mission_time)"]),
        (lambda r, a, b, t: PRICES["low"] * r, ["Numba cannot compile", "PRICES", "test_own_law.py, line"]),
        (lambda r, a, b, t: None, ["returns nothing", "one number"]),
        (lambda r, a, b, t: np.where(r < 0.8, 1.0, 2.0), ["an array", "np.where"]),
        (lambda r, a, b, t: r - 0.7, ["gives -0.", "from 0 to", "s1"]),
        (lambda r, a, b, t: math.nan if r > 0.99 else r, ["gives nan", "r=0.99"]),
        (lambda r, a, b, t: 1 + 10 ** -int(3 * r) * r, ["in Python", "when compiled"]),
    ],
)
def test_a_function_that_is_no_law_is_refused(law, words):
    assert_refused(words, lambda: load("bridge", cost=law))


def test_its_own_exception_comes_through():
    with pytest.raises(IndexError):
        load("bridge", cost=lambda r, a, b, t: GRADES[int(2.1 * r)])


def test_a_partial_keeps_its_parameters_apart():
    def law(r, alpha, beta, mission_time, scale, power=2.0):
        return scale * r**power

    assert cost_of(partial(law, scale=3.0)) == pytest.approx(10 * 3 * 0.64)


def test_it_is_not_asked_outside_the_range_that_was_checked():
    unit = {"alpha": 1, "reliability": {"min": 0.6, "max": 0.9}}
    problem = load({"subsystems": {"a": unit}}, cost=lambda r, a, b, t: GRADES[int(2.1 * r)])
    (row,) = evaluate(problem, {"n_a": 1, "r_a": 0.99}).to_dict("records")
    assert math.isnan(row["cost"]) and "outside 0.6 to 0.9" in row["reason"]


def test_the_cheapest_of_several_dips_is_found_where_repairs_cost():
    knots, prices = np.array([0.5, 0.9, 0.91, 0.999999]), np.array([100.0, 110, 260, 270])
    unit = {"alpha": 1, "mttr": 100, "repair_cost": 120, "count": 1}
    plant = {"measure": "availability", "mission_time": 8760, "life_cycle": {"years": 10}, "subsystems": {"a": unit}}
    problem = load(plant | {"max_cost": 250}, cost=lambda r, a, b, t: np.interp(r, knots, prices))
    assert solve(problem).designs.cost[0] == pytest.approx(evaluate(problem, {"r_a": 0.9})["cost"][0], rel=1e-4)
    with pytest.raises(InfeasibleError, match="No feasible design was found"):
        solve(load(plant | {"max_cost": 200}, cost=lambda r, a, b, t: np.interp(r, knots, prices)))


def test_a_law_that_falls_has_no_worst_case():
    problem = load("bridge", cost=lambda r, a, b, t: 11 - 10 * r)
    assert_refused(["credibility", "falls"], lambda: run(problem, pick={"budget": 32, "pessimistic": True}))


@pytest.mark.parametrize("free_up_to", [0.8, 1.0])
def test_the_bound_covers_all_that_is_free(free_up_to):
    subsystems = {name: {"alpha": 1, "count": 1, "reliability": {"min": 0.5, "max": 0.99}} for name in "ab"}
    problem = load({"subsystems": subsystems}, cost=lambda r, a, b, t: max(0.0, r - free_up_to))
    problem = replace(problem, system=replace(problem.system, max_cost=0.0, min_reliability=0.0))
    front = solve(problem, lambda evaluator, _: evaluator([0.6, 0.6]))
    assert front.proof.unreliability_bound <= 1 - min(free_up_to, 0.99) ** 2
