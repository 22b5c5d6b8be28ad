"""Values from other tools, and from closed formulas, through system files."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from rrap_runner import evaluate, load, solve
from tests.plants import problem_of
from tests.systems import DATA

CHECKS = {each["id"]: each for each in json.loads((DATA / "plant_checks.json").read_text())}
CASES = Path(__file__).parent / "cases"


def checks(*starts):
    return pytest.mark.parametrize(
        "check", [pytest.param(each, id=name) for name, each in CHECKS.items() if name.startswith(starts)]
    )


def assert_met(check, found):
    for key, value in check["expected"].items():
        assert found[key] == pytest.approx(value, rel=check.get("rel_tol", 0), abs=check.get("abs_tol", 0)), key


def group(n, k=1, dormancy=1, crews=None, most=None, **part):
    standby = (
        {} if dormancy == 1 else {"redundancy": "warm", "dormancy": dormancy} if dormancy else {"redundancy": "cold"}
    )
    count = {"min": n, "max": most or n}
    return {"count": count, "needed": k, "crews": crews, "parts": [{"name": "p", "price": 1} | part], **standby}


def only_design(subsystems, **system):
    return solve(problem_of({"subsystems": subsystems, **system}), "exact").picks().knee


@checks("repair.group", "repair.bridge")
def test_repair(check):
    given = check["inputs"]
    subsystems = {name: group(**each) for name, each in given.get("subsystems", {"x": given}).items()}
    row = only_design(subsystems, structure={"paths": given.get("paths", [["x"]])})
    frequency = row["outages_per_year"] / 8760
    assert_met(check, {**row, "frequency": frequency, "mean_up_time": row["availability"] / frequency})
    assert row["downtime_hours_per_year"] == 8760 * row["unavailability"]


@checks("repair.lcc")
@pytest.mark.parametrize("settings", [{"solver": "exact"}, {}, {"proof": "none"}])
def test_life_cycle_cost(check, settings):
    given = check["inputs"]
    life = {
        "years": given["horizon"] / 8760,
        "interest": given.get("annual_rate"),
        "downtime_cost": given["downtime_cost"],
    }
    subsystems = {name: group(**each, most=given.get("max_n")) for name, each in given["subsystems"].items()}
    pick = solve(problem_of({"subsystems": subsystems, "life_cycle": life}), **settings).picks().life_cycle
    assert_met(check, {**pick, "counts": list(pick.counts)})


@checks("common_cause")
def test_common_cause(check):
    given = check["inputs"]
    ((members, beta),) = given["groups"]
    entry = group(len(members), len(given["paths"][0]), unreliability=given["q"]["u0"]) | {"common_cause": beta}
    assert_met(check, only_design({"x": entry}))


@checks("lifetime.weibull_pair")
def test_a_weibull_pair(check):
    given = check["inputs"]
    entry = group(2, weibull={"shape": given["shape"], "scale": given["scale"]})
    assert_met(
        check,
        only_design({"x": entry | {"redundancy": "warm", "dormancy": given["dormancy"]}}, mission_time=given["t"]),
    )


@checks("lifetime.warm")
def test_warm_standby(check):
    given = check["inputs"]
    pick = only_design(
        {"x": group(given["n"], given["k"], given["dormancy"], failure_rate=given["rate"])}, mission_time=given["t"]
    )
    assert_met(check, {**pick, "mttf": pick.lifetime.mttf})


@checks("lifetime.bridge", "lifetime.mttf")
def test_structures_of_weibull_parts(check):
    given = check["inputs"]
    subsystems = {name: group(1, weibull={"shape": a, "scale": b}) for name, (a, b) in given["weibull"].items()}
    picks = [only_design(subsystems, structure={"paths": given["paths"]}, mission_time=time) for time in given["times"]]
    for pick, time in zip(picks, given["times"], strict=True):
        assert_met(check, {"reliability": [each["reliability"] for each in picks], "mttf": pick.lifetime.mttf})
        assert pick.lifetime.reliability[pick.lifetime.time.index(time)] == pytest.approx(
            pick["reliability"], rel=1e-12
        )


@checks("lifetime.coit")
@pytest.mark.parametrize("solver", ["exact", "mopso"])
def test_coits_optima(check, solver):
    allowed = [{"mixed": "hybrid"}.get(each, each) for each in check["inputs"]["allow"]]
    changes = {"redundancy": allowed, "switch": None if allowed == ["active"] else 0.99}
    overrides = {f"subsystems.s{i}.{key}": value for i in range(1, 15) for key, value in changes.items()}
    row = solve(load("coit", overrides=overrides), solver).to_dataframe().iloc[-1]
    design = []
    for i in range(1, 15):
        running = row.get(f"running_s{i}", row[f"n_s{i}"] if allowed == ["active"] else 1)
        design.append([int(row[f"part_s{i}"][1]), running, row[f"n_s{i}"] - running])
    assert design == check["expected"]["design"]
    assert_met(check | {"expected": {key: check["expected"][key] for key in ("reliability", "cost", "weight")}}, row)


def test_abilene_with_failing_nodes():
    """The links are the Abilene backbone's, from the Internet Topology Zoo. The value is RePyability's."""
    links = {
        x: x.split("-")
        for x in ["0-1", "0-2", "1-10", "2-9", "3-4", "3-6", "4-5", "4-6", "5-8", "6-7", "7-8", "7-10", "8-9", "9-10"]
    }
    nodes = {node: f"router {node}" for node in range(11) if node not in (0, 3)}
    subsystems = dict.fromkeys(links, group(1, reliability=0.99)) | dict.fromkeys(
        nodes.values(), group(1, reliability=0.995)
    )
    row = only_design(subsystems, structure={"network": {"source": 0, "sink": 3, "links": links, "nodes": nodes}})
    assert row["unreliability"] == pytest.approx(0.0021179015837149524, rel=1e-12)


def front_of(case, solver="exact", **overrides):
    return solve(
        load(CASES / case, overrides={key.replace("__", "."): value for key, value in overrides.items()}), solver
    )


@pytest.mark.parametrize("solver", ["exact", "mopso"])
def test_the_cases(solver, tmp_path):
    def last(case, **overrides):
        return front_of(case, solver, **overrides).to_dataframe().iloc[-1]

    front = front_of("mttr_ignored.csv", solver)
    picks = front.picks(target=0.99999, budget=100_000)
    assert not front.problem.system.resources and picks.target["part_ups"] == picks.budget["part_ups"] == "UPS-A"
    assert (picks.target["cost"], picks.target.counts, round(picks.target["availability"], 8)) == (
        122e3,
        (2, 3, 2),
        0.99999994,
    )
    assert (picks.budget["cost"], picks.budget.counts, round(picks.budget["availability"], 5)) == (
        96e3,
        (1, 3, 3),
        0.99982,
    )

    (path := tmp_path / "votes.yaml").write_text(
        (CASES / "common_cause.yaml").read_text().replace("beta", "common_cause")
    )
    failures = front_of(path, solver).to_dataframe().set_index("n_transmitter")["unreliability"]
    assert failures[[3, 4, 6]].tolist() == pytest.approx([1.05950e-3, 8.77540e-4, 8.75617e-4], rel=5e-6)

    pick = front_of("optional_subsystem.yaml", solver).picks(budget=3500).budget
    assert (pick.counts, pick["part_generator"], round(pick["reliability"], 6)) == ((1, 0, 3), "", 0.969503)
    assert round(last("warm_standby.yaml", subsystems__radio__dormancy=0.1)["reliability"], 6) == 0.968329
    row = last("cold_spare_power.yaml", resources__power={"limit": 10, "growth": "running"})
    assert (row["n_radio"], row["power"], round(row["reliability"], 6)) == (3, 8, 0.992381)
    pumps = (
        front_of("standby_half_size_pumps.csv", solver, demand=100).to_dataframe().set_index(["part_pump", "n_pump"])
    )
    assert pumps["reliability"][[("full", 2), ("half", 3)]].round(6).tolist() == [0.994824, 0.980684]
    row = last("weibull_columns.csv", mission_time=8760)
    assert round(row["reliability"], 6) == 0.919406 and "shape" not in row
    assert last("failing_node.yaml", structure__network__nodes={"x": "x"})["reliability"] == pytest.approx(
        0.9729, rel=1e-12
    )


@pytest.mark.parametrize(
    ("n", "k", "dormancy", "crews", "mtbf"),
    [(3, 1, 1, None, 10**6), (3, 1, 0, 1, 10**6), (5, 2, 0.25, 2, 50_000), (6, 1, 1, 1, 3000)],
)
def test_an_unavailability_near_1e_18_keeps_its_digits(n, k, dormancy, crews, mtbf):
    chances = [Fraction(1)]
    for j in range(n):
        failing = min(n - j, k) + Fraction(dormancy) * max(n - j - k, 0)
        chances.append(chances[-1] * failing / mtbf / min(j + 1, crews or n))
    down, outages = sum(chances[n - k + 1 :]) / sum(chances), chances[n - k] * k / mtbf / sum(chances)
    entry = group(n, k, dormancy, crews, mtbf=mtbf, mttr=1)
    row = only_design({"a": entry, "b": entry})
    assert 1e-18 < row["unavailability"] < 1e-17
    assert row["unavailability"] == pytest.approx(float(2 * down - down**2), rel=1e-12, abs=0)
    assert row["outages_per_year"] == pytest.approx(float(8760 * 2 * outages * (1 - down)), rel=1e-12, abs=0)

    searched = {key: value for key, value in entry.items() if key != "parts"} | {"alpha": 1, "mttr": 1}
    rows = evaluate(problem_of({"subsystems": {"a": searched}}), {"n_a": n, "r_a": math.exp(-1000 / mtbf)})
    assert rows["unavailability"][0] == pytest.approx(float(down), rel=1e-11, abs=0)


@pytest.mark.parametrize("shape", [0.2, 0.7, 2, 3.5, 20])
@pytest.mark.parametrize("units", [2, 5, 12])
def test_cold_standby_of_gamma_lives_is_a_gamma_life(shape, units):
    for time in special.gammaincinv(shape * units, [1e-18, 1e-6, 0.02]):
        if special.gammaincc(shape, time) > 1e-15:
            pick = only_design({"x": group(units, 1, 0, gamma={"shape": shape, "rate": 1})}, mission_time=time)
            assert pick["unreliability"] == pytest.approx(special.gammainc(shape * units, time), rel=1e-9, abs=0)
    pick = only_design({"x": group(units, 1, 0, gamma={"shape": shape, "rate": 1})}, mission_time=shape)
    assert pick.lifetime.mttf == pytest.approx(shape * units, rel=1e-7)
    assert pick.lifetime.reliability == pytest.approx(special.gammaincc(shape * units, pick.lifetime.time), abs=1e-9)


@pytest.mark.parametrize(
    ("entry", "mttf"),
    [
        (group(200, 1, 0, mtbf=10), 2000),  # long after one unit's reliability has rounded to 0
        (group(5, 1, 0, weibull={"shape": 0.3, "scale": 1}), 5 * math.gamma(1 + 1 / 0.3)),
        (group(4, 1, 0, weibull={"shape": 12, "scale": 3}) | {"switch": 0.5}, 2.5 * 3 * math.gamma(1 + 1 / 12)),
        (group(2, mtbf=10) | {"common_cause": 0.2}, 10 * (2 - 1 / 1.8)),
        (group(2, failure_rate=0), np.inf),
    ],
)
def test_mean_times_to_failure(entry, mttf):
    assert only_design({"x": entry}, mission_time=1).lifetime.mttf == pytest.approx(mttf, rel=1e-7)


def test_spares_carry_a_mission_that_no_one_unit_survives():
    lamps = group(7, dormancy=0, gamma={"shape": 20, "rate": 1})
    pick = only_design({"lamp": lamps}, mission_time=120)
    assert [pick["unreliability"], pick.lifetime.mttf] == pytest.approx([special.gammainc(140, 120), 140], rel=1e-7)
