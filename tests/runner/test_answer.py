"""What a sweep says of the value that it sweeps, through the real command line."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest

import rrap_runner
from rrap_runner.analysis.sweep import FrontExtent, shared_budgets, shared_targets
from tests import oracle

PARTS = {
    "a": [("A", 0.8, 2, 5), ("B", 0.95, 7, 3)],
    "b": [("C", 0.7, 1, 4), ("D", 0.9, 4, 2)],
    "c": [("E", 0.85, 3, 1)],
}
QUICK = "-m", "tracking=none", "hydra.sweep.dir=s"


@pytest.fixture
def parts(tmp_path):
    rows = (",".join(map(str, [name, *part, 4])) for name, own in PARTS.items() for part in own)
    (tmp_path / "parts.csv").write_text("\n".join(["subsystem,part,reliability,price,weight (kg),max_count", *rows]))
    return "system=parts.csv"


def every_design(shift=0.0):
    """Cost, unreliability and weight."""
    options = [
        [(n * price, 1 - (1 - r - shift) ** n, n * weight) for _, r, price, weight in own for n in range(1, 5)]
        for own in PARTS.values()
    ]
    return np.array(
        [
            (sum(c), 1 - math.prod(r), sum(w))
            for c, r, w in (zip(*each, strict=True) for each in itertools.product(*options))
        ]
    )


def table(tmp_path, name):
    return pd.read_csv(tmp_path / "s" / name)


def test_the_main_sweep_gives_the_price_of_uncertainty(rrap, tmp_path):
    said = rrap("system=bridge", "fuzzy.I=0.01,0.02,...,0.1", *QUICK).stdout
    answer = table(tmp_path, "answer.csv")
    costs = answer[answer["pick.target"] == 0.9999].cost
    assert [costs.iloc[0], costs.iloc[-1]] == pytest.approx([164, 857], rel=0.005)
    assert costs.is_monotonic_increasing
    assert (answer["proof.bound"] <= answer.cost.where(answer["pick.target"].notna(), answer.unreliability)).all()
    lead = f"A reliability of 0.9999 costs {costs.iloc[0]:.2f} at fuzzy.I=0.01, and {costs.iloc[-1]:.2f} at 0.1"
    page = (tmp_path / "s/report.html").read_text()
    assert lead in "".join(said.splitlines()[:6])
    assert page.index(lead) < page.index("The fronts") < page.index("Hypervolume")
    assert lead in json.loads((tmp_path / "s/run.json").read_text())["description"]
    assert not {"Hypervolume", "Knee"} & set(said.split())
    assert said.startswith("The price of uncertainty") and len(said.splitlines()) <= 24

    regret = table(tmp_path, "regret.csv").set_index(["designed_for", "fuzzy.I"])
    designs = answer[answer["pick.target"] == 0.9999].set_index("fuzzy.I", drop=False).to_dict("index")
    met = oracle.of(rrap_runner.load("bridge", fuzzy={"I": 0.1})).figures(designs[0.01])
    assert regret.ratio[0.01, 0.1] == pytest.approx(met["unreliability"] / 1e-4)
    met = oracle.of(rrap_runner.load("bridge", fuzzy={"I": 0.01})).figures(designs[0.1])
    assert regret.ratio[0.1, 0.01] == pytest.approx(met["cost"] / costs.iloc[0])
    safest = table(tmp_path, "safest.csv")
    assert (safest.reliability >= 0.9999 - 1e-15).all()
    assert safest.cost.max() == costs.iloc[-1]
    assert f"its highest expected cost is {safest.cost.max():,.2f}" in page
    assert f"its cost can rise to {safest.cost_high.max():,.2f}" in page and safest.cost_high.max() > 2600


@pytest.mark.parametrize("solver", ["exact", "mopso"])
def test_a_sweep_over_a_limit_agrees_with_brute_force(rrap, tmp_path, parts, solver):
    limits, every = list(range(15, 41, 5)), every_design()
    said = rrap(parts, f"solver={solver}", "system.resources.weight.limit=15,20,...,40", *QUICK).stdout
    for row in table(tmp_path, "answer.csv").to_dict("records"):
        cost, failure, _ = every[every[:, 2] <= row["system.resources.weight.limit"]].T
        if math.isnan(target := row["pick.target"]):
            assert (
                row["unreliability"] == row["proof.bound"] == pytest.approx(failure[cost <= row["pick.budget"]].min())
            )
        else:
            assert row["cost"] == row["proof.bound"] == cost[1 - failure >= target].min()
    assert "What one more kg of weight is worth" in said
    regret = table(tmp_path, "regret.csv")
    assert len(regret) == len(limits) ** 2
    assert regret.fits[regret.designed_for <= regret["system.resources.weight.limit"]].all()
    assert (table(tmp_path, "safest.csv").weight <= 15).all()


def test_a_sweep_over_every_whole_limit_gives_the_whole_front_of_three_objectives(rrap, tmp_path, parts):
    said = rrap(parts, "solver=exact", "system.resources.weight.limit=6,7,...,40", "plots=false", *QUICK).stdout
    every = np.unique(every_design().round(12), axis=0)
    unbeaten = np.array([each for each in every if (every <= each).all(axis=1).sum() == 1])
    assert table(tmp_path, "resource_front.csv")[["cost", "unreliability", "weight"]].to_numpy() == pytest.approx(
        unbeaten
    )
    assert f"resource_front.csv has the {len(unbeaten)} designs" in said
    rrap(parts, "designs=s/resource_front.csv", "tracking=none", "plots=false", "hydra.run.dir=again")
    assert pd.read_csv(tmp_path / "again/designs.csv").cost.tolist() == unbeaten[:, 0].tolist()


def test_a_sweep_over_the_weight_of_fyffe_gives_the_unbeaten_rows_of_its_exact_fronts(rrap, tmp_path):
    rrap("system=fyffe", "solver=exact", "system.resources.weight.limit=159,175,191", "plots=false", *QUICK)
    problems = (rrap_runner.load("fyffe", overrides={"resources.weight.limit": each}) for each in (159, 175, 191))
    objectives = ["cost", "unreliability", "weight"]
    every = np.unique(
        np.vstack([rrap_runner.solve(each, "exact").to_dataframe()[objectives] for each in problems]).round(13), axis=0
    )
    unbeaten = np.array([each for each in every if (every <= each).all(axis=1).sum() == 1])
    assert table(tmp_path, "resource_front.csv")[objectives].to_numpy() == pytest.approx(unbeaten)


def test_a_sweep_over_the_credibility_holds_the_users_own_target(rrap, tmp_path, parts):
    said = rrap(parts, "fuzzy.I=0.04", "pick.target=0.985", "pick.credibility=0.5,0.75,1", "seed=1,2", *QUICK).stdout
    answer = table(tmp_path, "answer.csv").query("`pick.target` == 0.985")
    least = [min(cost for cost, failure, _ in every_design(shift) if failure <= 0.015) for shift in (0, -0.02, -0.04)]
    assert answer.cost.tolist() == least
    assert len(set(least)) > 1
    assert "The price of uncertainty" in said
    assert "at a reliability of 0.985" in (tmp_path / "s/report.html").read_text()


def test_with_a_budget_a_dearer_price_list_is_what_is_lost(rrap, tmp_path, parts):
    rrap(
        parts,
        "discount=all_units",
        "discount.up_to=[1]",
        "discount.factors=[1,1],[1,0.5]",
        "pick.budget=20",
        "plots=false",
        *QUICK,
    )
    regret = table(tmp_path, "regret.csv")
    assert regret.met.tolist() == [True, True, False, True]
    assert regret.ratio[2] == regret.cost[2] / 20
    assert regret.ratio[1] == pytest.approx(regret.unreliability[1] / regret.unreliability[3])
    assert table(tmp_path, "safest.csv").cost.max() <= 20


def test_a_design_that_a_spread_carries_past_1_still_has_a_reliability(rrap, tmp_path):
    (tmp_path / "a.yaml").write_text("mission_time: 1000\nsubsystems: {x: {alpha: 1e-6, count: {min: 1, max: 1}}}")
    said = rrap("system=a.yaml", "fuzzy.I=0,0.1", "pick.target=0.95", *QUICK).stdout
    (lost,) = table(tmp_path, "regret.csv").query("designed_for == 0 and `fuzzy.I` == 0.1").to_dict("records")
    assert lost["reliability"] == pytest.approx((0.85 + 2 * 0.95 + 1) / 4, rel=1e-6)
    assert math.isnan(lost["cost"])
    assert "It is out of reach at 0.1." in said
    safest = table(tmp_path, "safest.csv")
    assert safest.r_x.tolist() == pytest.approx([0.9, 0.9], abs=0.02)
    assert "this one comes nearest" in (tmp_path / "s/report.html").read_text()


def test_other_systems_are_compared_but_share_no_design(rrap, tmp_path):
    said = rrap("system=bridge,overspeed", "plots=false", *QUICK).stdout
    assert "Cost and reliability by system" in said
    assert set(table(tmp_path, "answer.csv").system) == {"bridge", "overspeed"}
    assert not (tmp_path / "s/regret.csv").exists()


def test_a_sweep_of_the_search_alone_has_no_such_answer(rrap, tmp_path, parts):
    assert "Hypervolume" in rrap(parts, "seed=1,2", "system.max_cost=30,40", "plots=false", *QUICK).stdout
    assert not (tmp_path / "s/answer.csv").exists()


@pytest.mark.parametrize(
    ("fronts", "targets", "budgets"),
    [
        ([FrontExtent(5, 1000, 1e-7, 0.5), FrontExtent(6, 999, 9e-5, 0.5)], [0.9, 0.99, 0.999, 0.9999], [10, 50, 500]),
        ([FrontExtent(0, 9, 0, 1)] * 2, [0.9, 0.9999, 0.999999, 0.999999999], [0.01, 0.1, 1]),
        ([FrontExtent(1, 2, 0.2, 0.5), FrontExtent(5, 9, 0.001, 0.01)], [0.5, 0.6, 0.7, 0.8], [5, 7, 9]),
    ],
)
def test_round_values_that_the_fronts_share(fronts, targets, budgets):
    assert (shared_targets(fronts), shared_budgets(fronts)) == (targets, budgets)
