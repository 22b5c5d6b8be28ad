"""Small systems whose answers are known from closed formulas or from brute force."""

from pathlib import Path

import pytest

import rrap_runner as rrap

CASES = Path(__file__).parent / "cases"
either_solver = pytest.mark.parametrize("solver", ["exact", "mopso"])


def load(name, **overrides):
    return rrap.load(str(CASES / f"{name}.yaml"), overrides=overrides)


@either_solver
@pytest.mark.parametrize(
    ("max_purchase", "least", "units", "purchase"),
    [(2600, 3951.41, [2, 0, 1, 1], 2500), (None, 3567.49, [1, 1, 1, 1], 2680)],
)
def test_an_upgrade_keeps_to_its_capital_budget(solver, max_purchase, least, units, purchase):
    pick = rrap.solve(load("upgrade", max_purchase=max_purchase), solver).picks().life_cycle
    assert pick["life_cycle_cost"] == pytest.approx(least, abs=0.005)
    assert [pick[f"n_{name}.{part}"] for name in ("pump", "compressor") for part in ("old", "new")] == units
    assert pick["purchase"] == purchase


@either_solver
def test_rules_raise_the_price_of_a_target(solver):
    front = rrap.solve(load("rules"), solver)
    pick = front.picks(target=0.99).target
    assert (pick["cost"], pick["reliability"]) == pytest.approx((1580, 0.994748), abs=5e-7)
    assert front.to_dataframe()["cost"][0] == 660
    assert rrap.solve(load("rules", rules=None), solver).picks(target=0.99).target["cost"] == 1040


@either_solver
def test_two_trains_with_no_spare_are_beaten_by_one_with_a_spare(solver):
    problem, ways = load("trains"), [(5, 1), (4, 2), (5, 2)]
    figures = rrap.evaluate(problem, [{"n_ups": n, "trains_ups": m} for n, m in ways])
    assert list(figures["unavailability"]) == pytest.approx([4.44326e-8, 7.10874e-8, 1.97426e-15], rel=3e-6, abs=0)
    front = rrap.solve(problem, solver).to_dataframe()
    assert front[["n_ups", "trains_ups"]].to_numpy().tolist() == [[4, 1], [5, 1], [5, 2]]


@pytest.mark.parametrize(
    ("overrides", "failure"), [({}, 1.584986e-3), ({"common_causes.flood.reliability": 1}, 1.085529e-3)]
)
def test_two_pumps_share_their_seals_and_a_flood(overrides, failure):
    front = rrap.solve(load("shared_causes", **overrides)).to_dataframe()
    assert list(front["unreliability"]) == pytest.approx([failure], abs=5e-10)


@pytest.mark.parametrize("betas", [[0.2], [0.2, 0.2]])
def test_a_member_pays_for_a_repair_after_each_cause(betas):
    unit = {"mtbf": 1000, "mttr": 100}
    system = {
        "life_cycle": {"years": 1},
        "common_causes": {f"cause{at}": {"of": ["a", "b"], "beta": beta} for at, beta in enumerate(betas)},
        "subsystems": {"a": unit | {"repair_cost": 1}, "b": unit},
    }
    repairs = sum(8760 / (1000 / share + 100) for share in (1 - sum(betas), *betas))
    assert list(rrap.solve(rrap.load(system)).to_dataframe()["cost"]) == pytest.approx([repairs])


def test_a_strategy_runs_as_many_units_as_its_arrangement_needs():
    ways = [{"needed": 1, "count": 1}, {"needed": 2, "count": 3}]
    pump = {"reliability": 0.9, "price": 1, "redundancy": ["active", "cold"], "arrangements": ways}
    rows = [{"n_pump": 3, "needed_pump": 2, "running_pump": running} for running in (1, 2, 3)]
    assert list(rrap.evaluate(rrap.load({"subsystems": {"pump": pump}}), rows)["feasible"]) == [False, True, True]
