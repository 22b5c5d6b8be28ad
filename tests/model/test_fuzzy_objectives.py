"""Fuzzy objectives against known values, direct integration and brute force."""

import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import integrate

from rrap_runner import evaluate, load, solve
from rrap_runner.analysis.picks import Pick, choose
from rrap_runner.model import evaluation
from rrap_runner.proof.question import Effort
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.solvers import driver
from tests.oracle.fuzzy import BETTER, WORSE, by_corners, by_integral, cut
from tests.plants import fuzzy_plant
from tests.proof import truth

CHECKS = json.loads((Path(__file__).parents[1] / "data/fuzzy_checks.json").read_text())
CLOSE = {"rel": 5e-8, "abs": 1e-15}  # the oracle's own quadrature


def pick_of(problem, row):
    return Pick(evaluation.evaluate(problem, designs_from_rows([row], problem.system).designs), math.nan)


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check["id"])
def test_the_known_values_of_a_bridge(tmp_path, check):
    given, expected, path = check["inputs"], check["expected"], tmp_path / "bridge.yaml"
    blocks = {
        name: {"count": given["counts"][name], "reliability": {"low": a, "likely": [b, c], "high": d}}
        for name, (a, b, c, d) in given["trapezoids"].items()
    }
    path.write_text(yaml.safe_dump({"structure": {"paths": given["paths"]}, "subsystems": blocks}))
    corners, integral = (
        solve(load(path, fuzzy={"expectation": each})).picks().knee for each in ("corners", "integral")
    )
    support = corners.membership[0]
    ours = {
        "corner_mean": corners["unreliability"],
        "expected_value": integral["unreliability"],
        "at_credibility": corners.at_credibility(given["credibility"]).unreliability,
        "at_mode": corners.membership[-1].unreliability_high,  # the source takes the worse end of a flat top
        "support": [support.unreliability_low, support.unreliability_high],
    }
    for key, value in expected.items():
        assert ours[key] == pytest.approx(value, rel=check["rel_tol"], abs=0), key


@pytest.mark.parametrize("seed", range(60))
def test_corners_cuts_and_credibility_agree_with_the_oracle(seed):
    plant, rng = fuzzy_plant(seed, searched=seed % 2, most=2000), random.Random(seed)
    row, measure, credibility = plant.random_row(rng), plant.data["measure"], rng.uniform(0.5, 1)
    pick = pick_of(plant.problem, row)
    assert pick["cost"] == pytest.approx(by_corners(plant.model.cost, row), **CLOSE)
    assert pick[f"un{measure}"] == pytest.approx(by_corners(plant.model.unreliability, row), **CLOSE)
    objectives = plant.model.cost, plant.model.unreliability
    for level, cheapest, dearest, _, _, least, most in pick.membership[::5]:
        theirs = [
            figure(row, level, side)
            for figure in (plant.model.cost, plant.model.unreliability)
            for side in (BETTER, WORSE)
        ]
        assert [cheapest, dearest, least, most] == pytest.approx(theirs, **CLOSE)
    theirs = [figure(row, 2 - 2 * credibility, WORSE) for figure in objectives]
    assert pick.at_credibility(credibility)[::2] == pytest.approx(theirs, **CLOSE)


@pytest.mark.parametrize("seed", range(40))
def test_no_choice_of_the_figures_lies_outside_the_ranges(seed):
    plant, rng = fuzzy_plant(seed, most=2000), random.Random(seed)
    row = plant.random_row(rng)
    pick = pick_of(plant.problem, row)
    for _, cheapest, dearest, _, _, least, most in pick.membership[:1] * 10:
        drawn = plant.model.settled(lambda *each: rng.choice(cut(each[-1], 0))).figures(row)
        assert cheapest * (1 - 1e-7) <= drawn["cost"] <= dearest * (1 + 1e-7)
        assert least * (1 - 1e-7) <= drawn["unreliability"] <= most * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_the_integral_agrees_with_direct_integration(seed):
    plant = fuzzy_plant(seed, "integral", searched=seed % 2, most=2000)
    row = plant.random_row(random.Random(seed))
    (ours,) = evaluate(plant.problem, [row]).to_dict("records")
    theirs = [by_integral(figure, row) for figure in (plant.model.cost, plant.model.unreliability)]
    assert [ours["cost"], ours[f"un{plant.data['measure']}"]] == pytest.approx(theirs, rel=1e-5, abs=0)


@pytest.mark.parametrize(("system", "spread"), [("bridge", 0.1), ("overspeed", 0.05), ("series", 0.01)])
def test_the_integral_holds_along_a_front_that_nears_the_pole_of_the_cost_law(system, spread):
    front = solve(load(system, fuzzy={"I": spread, "expectation": "integral"}), proof="none").to_dataframe()
    crisp = load(system, fuzzy={"I": 0})
    for row in front.iloc[[0, 50, -1]].to_dict("records"):

        def figures(side, row=row):
            moved = row | {key: r + side * spread for key, r in row.items() if key.startswith("r_")}
            designs = evaluation.evaluate(crisp, designs_from_rows([moved], crisp.system).designs)
            return np.array([designs.cost[0] / row["cost"], designs.unreliability[0] / row["unreliability"]])

        assert integrate.quad_vec(figures, -1, 1, epsrel=1e-7)[0] / 2 == pytest.approx([1, 1], rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_a_figure_has_the_share_that_pinning_it_takes_from_each_range(seed):
    plant = fuzzy_plant(seed, searched=seed % 2, most=2000)
    row = plant.random_row(random.Random(seed))
    listed = {each[:3]: each[-2:] for each in pick_of(plant.problem, row).uncertain}
    entries = plant.data["subsystems"].items()
    figures = [(name, part["name"], key) for name, each in entries for part in each.get("parts", ()) for key in part]
    figures += [(name, None, "spread") for name, each in entries if "alpha" in each]

    def widths(pinned):
        return [
            figure(row, 0, WORSE, pinned) - figure(row, 0, BETTER, pinned)
            for figure in (plant.model.unreliability, plant.model.cost)
        ]

    whole = widths(None)
    assert set(listed) <= set(figures)
    assert list(listed.values()) == sorted(listed.values(), reverse=True)
    for figure in figures:
        shares = [1 - left / width if width > 1e-12 else 0 for left, width in zip(widths(figure), whole, strict=True)]
        assert listed.get(figure, (0, 0)) == pytest.approx(shares, abs=1e-6), figure


@pytest.mark.parametrize("seed", range(24))
def test_exact_the_proof_and_credible_picks_agree_with_brute_force(seed):
    plant, rng = fuzzy_plant(seed, most=60), random.Random(seed)
    rows, credibility = plant.model.settled().feasible_rows(), rng.choice([0.5, 0.8, 0.95, 1])
    objectives = plant.model.cost, plant.model.unreliability
    cost, failure = np.array([[by_corners(each, row) for row in rows] for each in objectives])
    held_cost, held = np.array([[each(row, 2 - 2 * credibility, WORSE) for row in rows] for each in objectives])
    exact = solve(plant.problem, "exact")
    for each in zip(cost * (1 + 5e-8), failure * (1 + 5e-8), strict=True):
        assert ((exact.designs.cost <= each[0]) & (exact.designs.unreliability <= each[1])).any()
    starved = driver.solve(plant.problem, truth.STARVED, seed, Effort(improves=False))
    assert not truth.undercuts(starved, np.column_stack([cost, failure]) * (1 + 5e-8))

    at = rng.choice(np.flatnonzero(held < 0.99).tolist() or [int(held.argmin())])
    budget, target = held_cost[at] * (1 + 1e-6), max(0, 1 - held[at] * (1 + 1e-6))
    least = [cost[held <= 1 - target].min(), failure[held_cost <= budget].min()]
    for front in exact, driver.solve(plant.problem, truth.STARVED, seed, Effort()):
        picks = choose(front, budget=budget, target=target, credibility=credibility)
        assert [picks.target["cost"], picks.budget[f"un{plant.data['measure']}"]] == pytest.approx(least, **CLOSE)
        assert [picks.target.bound, picks.budget.bound] == pytest.approx(least, **CLOSE)


@pytest.mark.parametrize("seed", range(8))
def test_exact_gives_the_whole_front_of_the_integral(seed):
    plant = fuzzy_plant(seed, "integral")
    every, front = (
        evaluate(plant.problem, plant.model.settled().rows()).query("feasible"),
        solve(plant.problem, "exact").designs,
    )
    for cost, failure in every[["cost", f"un{plant.data['measure']}"]].to_numpy() * (1 + 1e-10):
        assert ((front.cost <= cost) & (front.unreliability <= failure)).any()


@pytest.mark.parametrize("seed", range(12))
def test_no_searched_design_passes_a_bound(seed):
    problem = fuzzy_plant(seed, ("corners", "integral")[seed % 2], searched=True, repairs=seed % 3 > 0).problem
    front = driver.solve(problem, truth.STARVED, seed, Effort(improves=seed % 4 < 2))
    assert not truth.undercuts(front, truth.rivals(problem, seed))


def test_a_symmetric_triangle_is_the_same_however_it_is_stated(tmp_path):
    def front(figure, **fuzzy):
        parts = [
            {"name": name, "price": price, "reliability": figure(r)}
            for name, r, price in (("A", 0.8, 2), ("B", 0.9, 3))
        ]
        subsystem = {"parts": parts, "mixing": True, "count": {"min": 1, "max": 4}}
        (tmp_path / "a.yaml").write_text(
            yaml.safe_dump({"subsystems": {"x": subsystem, "y": subsystem | {"needed": 1}}})
        )
        return solve(load(tmp_path / "a.yaml", fuzzy=fuzzy), "exact").to_dataframe()

    usual = front(float, I=0.05)
    assert front(float, I_low=0.05, I_high=0.05).equals(usual)
    own = front(lambda r: {"low": round(r - 0.05, 2), "likely": r, "high": round(r + 0.05, 2)}, I=0.02)
    assert own.to_numpy() == pytest.approx(usual.to_numpy(), rel=1e-13)


def test_a_credibility_of_one_is_the_pessimistic_pick():
    front = solve(load("overspeed", fuzzy={"I": 0.03}))
    sure, pessimistic, likely = (
        front.picks(budget=300, target=0.99, **each)
        for each in ({"credibility": 1}, {"pessimistic": True}, {"credibility": 0.75})
    )
    assert sure.to_dataframe().equals(pessimistic.to_dataframe())
    assert likely.target.at_credibility(0.75).reliability == pytest.approx(0.99, abs=1e-6)
    assert likely.budget.at_credibility(0.75).cost == pytest.approx(300, rel=1e-4)
    assert likely.target["cost"] < sure.target["cost"]


@pytest.mark.parametrize("seed", range(8))
def test_no_searched_design_passes_the_bound_of_a_credible_pick(seed):
    plant, rng = fuzzy_plant(seed, searched=True), random.Random(seed)
    problem, credibility = plant.problem, rng.choice([0.5, 0.7, 0.9])
    rivals = evaluation.evaluate(
        problem, designs_from_rows([plant.random_row(rng) for _ in range(3000)], problem.system).designs
    )
    rivals = rivals.take([row for row, reason in enumerate(rivals.reasons) if not reason])
    held = rivals.at([-credibility, credibility])
    budget, target = np.median(held.cost[:, 1]), np.quantile(held.reliability[:, 0], 0.9)
    picks = choose(solve(problem), budget=budget, target=target, credibility=credibility)
    least = rivals.cost[held.reliability[:, 0] >= target].min(), rivals.unreliability[held.cost[:, 1] <= budget].min()
    assert picks.target.bound <= picks.target["cost"] <= least[0] * 1.001
    assert picks.budget.bound <= picks.budget[f"un{plant.data['measure']}"] <= least[1] * 1.001
    assert picks.target.bound <= least[0] * (1 + 1e-10)
    assert picks.budget.bound <= least[1] * (1 + 1e-10)
