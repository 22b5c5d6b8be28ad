"""Systems whose answers are published, or known from closed formulas, and what the command line makes of them."""

import json
from pathlib import Path

import pytest

from rrap_runner import evaluate, load, solve
from rrap_runner.results.summary import Summary
from scripts.harness import rows

CASES = Path(__file__).parent / "cases"
IN_PARALLEL = Path(__file__).parents[1] / "analysis/cases/capacities_in_parallel.yaml"
QUIET = "tracking=none", "plots=false"
either_solver = pytest.mark.parametrize("solver", ["exact", "mopso"])


@pytest.fixture
def run(rrap, tmp_path):
    def run(file, *settings):
        rrap(f"system={CASES / file}", "hydra.run.dir=run", *QUIET, *settings)
        return json.loads((tmp_path / "run/summary.json").read_text(encoding="utf-8"))

    return run


@either_solver
def test_three_replicas_in_each_of_three_zones_give_five_nines(run, solver):
    summary = run("zones.yaml", "pick.target=0.99999", f"solver={solver}")
    pick = summary["picks"]["target"]
    assert [pick[f"n_app_{zone}"] for zone in "abc"] == [3, 3, 3]
    assert pick["cost"] == 13500
    assert pick["unavailability"] == pytest.approx(4.12899e-7, abs=5e-13)
    assert summary["proof"]["gap"] == 0


@either_solver
def test_two_compressors_of_half_the_size_lose_less_than_one_of_full_size(run, tmp_path, solver):
    pick = run("half_size.yaml", f"solver={solver}")["picks"]["life_cycle"]
    assert (pick["n_compressor"], pick["part_compressor"]) == (2, "half")
    assert pick["lost_production"] == pytest.approx(0.0105541, abs=5e-8)
    assert pick["life_cycle_cost"] == pytest.approx(19322.82, abs=0.005)
    (full,) = [row for row in rows(tmp_path / "run/front.csv") if row["part_compressor"] == "full"]
    assert float(full["lost_production"]) == pytest.approx(0.0131579, abs=5e-8)
    assert float(full["life_cycle_cost"]) == pytest.approx(20616.28, abs=0.005)


def test_availability_charges_each_outage_of_a_half_in_full():
    problem = load(CASES / "half_size.yaml", overrides={"measure": "availability"})
    halves = evaluate(problem, {"n_compressor": 2, "part_compressor": "half"})
    assert halves["life_cycle_cost"][0] == pytest.approx(30526.14, abs=0.005)


@pytest.mark.parametrize(("flow", "reliability", "warnings"), [("add", 0.9025, 0), (None, 0, 1), ("separate", 0, 0)])
def test_one_gas_engine_and_one_diesel_meet_the_demand_only_if_capacities_add(
    run, tmp_path, flow, reliability, warnings
):
    (tmp_path / "given.csv").write_text("n_gas,n_diesel\n1,1\n")
    notes = run(IN_PARALLEL, "designs=given.csv", *[f"system.flow={flow}"] * bool(flow))["notes"]
    assert float(rows(tmp_path / "run/designs.csv")[0]["reliability"]) == pytest.approx(reliability, abs=1e-15)
    assert sum("flow=add" in note for note in notes) == sum("capacities" in note for note in notes) == warnings


def distribution(system):
    """Give the chance of each output of a system that has one design."""
    levels = solve(load(system)).picks().knee.output.levels
    further = [each.reached for each in levels[1:]] + [0]
    return {0: levels[0].missed} | {x.output: x.reached - more for x, more in zip(levels, further, strict=True)}


# Both are from test/universal_generating_operator.jl of timmyfaraday/MultiStateSystems.jl at 79dda0f, which has the
# pipes after Lisnianski, Frenkel and Ding (2010).
def test_lisnianskis_pipes():
    weights = {0: 1, 1800: 120 / 7, 4000: 120 / 7 * 110 / 10}  # the steady state of the third pipe's chain
    states = [{"capacity": x, "probability": weight / sum(weights.values())} for x, weight in weights.items()]
    system = {
        "measure": "production",
        "demand": 4000,
        "structure": {"blocks": {"series": [{"parallel": ["first", "second"]}, "third"]}},
        "subsystems": {
            "first": {"capacity": 1500, "mtbf": 8760 / 7, "mttr": 8760 / 100},
            "second": {"capacity": 2000, "mtbf": 8760 / 10, "mttr": 8760 / 80},
            "third": {"states": states},
        },
    }
    published = {0: 0.01207138, 1500: 0.10333981359, 1800: 0.07371573369, 2000: 0.053047771, 3500: 0.75782529972}
    assert distribution(system) == pytest.approx(published, abs=5e-9)
    mean = sum(output * chance for output, chance in published.items())
    assert solve(load(system)).picks().knee["production"] == pytest.approx(mean / 4000, abs=1e-9)


@pytest.mark.parametrize(("directed", "middle"), [(False, ["x", "y"]), (True, [["x", "y"], ["y", "x"]])])
def test_the_flow_through_a_bridge(directed, middle):
    links = {"a": ["s", "x"], "b": ["s", "y"], "c": middle, "d": ["x", "t"], "e": ["y", "t"]}
    system = {
        "flow": "add",
        "demand": 2,
        "structure": {"network": {"source": "s", "sink": "t", "directed": directed, "links": links}},
        "subsystems": {name: {"capacity": 1, "availability": 0.9} for name in links},
    }
    assert distribution(system) == pytest.approx({0: 0.02152, 1: 0.32238, 2: 0.6561}, rel=1e-12)


@pytest.mark.parametrize(
    ("file", "settings", "is_repaired"),
    [
        ("half_size.yaml", [], True),
        (IN_PARALLEL, ["system.measure=production"], False),
        ("zones.yaml", ["pick.target=0.99999"], True),
    ],
)
def test_the_summary_of_a_run_comes_back_and_the_run_can_be_repeated(run, rrap, tmp_path, file, settings, is_repaired):
    summary = run(file, *settings)
    content = (tmp_path / "run/summary.json").read_bytes()
    stored = Summary.from_json(content)
    assert stored.to_json() == content
    assert ("mttr" in stored.system.measure.reads) == is_repaired
    assert (
        stored.reasons["knee"].output.levels[-1].output == summary["reasons"]["knee"]["output"]["levels"][-1]["output"]
    )
    rrap("--repeat", "run", "hydra.run.dir=again", *QUIET)
    assert (tmp_path / "again/front.csv").read_bytes() == (tmp_path / "run/front.csv").read_bytes()


@pytest.fixture
def sweep(rrap, tmp_path):
    def sweep(*settings, system=IN_PARALLEL):
        rrap(f"system={system}", *settings, "-m", "hydra.sweep.dir=sweep", "tracking=none")
        return [rows(tmp_path / "sweep" / job["folder"] / "front.csv") for job in rows(tmp_path / "sweep/sweep.csv")]

    return sweep


def best_within(front, cost, key="reliability"):
    return max(float(row[key]) for row in front if float(row["cost"]) <= cost)


def test_a_sweep_over_flow_tries_the_design_of_each_meaning_in_the_other(sweep, tmp_path):
    separate, added = sweep("system.flow=separate,add", "pick.budget=300")
    assert (best_within(separate, 300), best_within(added, 300)) == pytest.approx((0.95**2, 0.99275))
    regret = [float(row["reliability"]) for row in rows(tmp_path / "sweep/regret.csv")]
    assert regret == pytest.approx([0.95**2, 0.99275] * 2)


def test_a_sweep_over_the_demand(sweep, tmp_path):
    fronts = sweep("system.measure=production", "system.demand=60,100,180", "pick.budget=200")
    productions = [1 - 0.05**2, 0.95**2 + 2 * 0.95 * 0.05 * 0.6, 0.95 * 120 / 180]
    assert [best_within(front, 200, "production") for front in fronts] == pytest.approx(productions)
    assert [float(row["production"]) for row in rows(tmp_path / "sweep/regret.csv")] == pytest.approx(productions * 3)


def test_a_sweep_over_the_measure(sweep):
    measures = "reliability", "availability", "production"
    fronts = sweep("system.flow=add", f"system.measure={','.join(measures)}", "pick.budget=200")
    found = [best_within(front, 200, key) for front, key in zip(fronts, measures, strict=True)]
    assert found == pytest.approx([0.9025, 0.9025, 0.9595])


def test_a_sweep_over_mixing_gives_a_mix_its_output_where_mixing_is_off(sweep, tmp_path):
    (tmp_path / "mix.yaml").write_text("""
measure: production
demand: 100
subsystems:
  pump:
    count: {max: 2}
    parts:
      - {name: large, reliability: 0.9, capacity: 70, price: 7}
      - {name: small, reliability: 0.9, capacity: 30, price: 3}
""")
    sweep("system.subsystems.pump.mixing=true,false", "pick.budget=10", system="mix.yaml")
    regret = [(float(row["production"]), row["fits"]) for row in rows(tmp_path / "sweep/regret.csv")]
    assert regret[:2] == [(pytest.approx(0.9), "True"), (pytest.approx(0.9), "False")]
