"""Systems whose answers are published, or known from closed formulas, and what the command line makes of them."""

import json
import math
from pathlib import Path

import pytest

from rrap_runner import evaluate, solve
from scripts import bench_iec
from scripts.harness import rows
from tests.maintenance.plants import failure_of, loaded, the_pick
from tests.maintenance.trees import HIPPS
from tests.user_files import save, top_event

CASES, YEAR = Path(__file__).parent / "cases", 8760
either_solver = pytest.mark.parametrize("solver", ["exact", "mopso"])


def to_six_digits(expected):
    return pytest.approx(expected, rel=5e-6, abs=0)


@pytest.fixture
def run(rrap, tmp_path):
    def run(file, *settings):
        rrap(f"system={CASES / file}", "hydra.run.dir=run", "tracking=none", "plots=false", *settings)
        return json.loads((tmp_path / "run/summary.json").read_text(encoding="utf-8"))

    return run


@either_solver
def test_one_pump_with_a_spare_beats_two_pumps_with_none(run, tmp_path, solver):
    (tmp_path / "given.csv").write_text("n_pump,stock_pump\n" + "".join(f"{n},{s}\n" for n in (1, 2) for s in range(4)))
    summary = run("stock.yaml", "designs=given.csv", f"solver={solver}")
    one, two = (0.105392, 0.00846655, 0.00294213, 0.00273788), (0.0111075, 8.63278e-4, 5.74277e-5, 9.80552e-6)
    assert [float(row["unavailability"]) for row in rows(tmp_path / "run/designs.csv")] == to_six_digits([*one, *two])
    front = [(row["n_pump"], row["stock_pump"]) for row in rows(tmp_path / "run/front.csv")]
    assert ("1", "1") in front and ("2", "0") not in front and summary["proof"]["gap"] == 0


@either_solver
def test_the_belt_is_best_replaced_after_500_hours(run, tmp_path, solver):
    (tmp_path / "given.csv").write_text("n_belt,part_belt,replace_after_belt\n1,B,never\n")
    pick = run("replacement.yaml", "designs=given.csv", f"solver={solver}")["picks"]["life_cycle"]
    assert [pick["replace_after_belt"], pick["unavailability"], pick["cost"]] == to_six_digits(
        [500, 0.0136608, 309.171]
    )
    (never,) = rows(tmp_path / "run/designs.csv")
    assert [float(never["unavailability"]), float(never["cost"])] == to_six_digits([0.0220443, 492.770])


@either_solver
def test_the_cheapest_trip_functions_in_two_bands(run, solver):
    pick = run("trip.yaml", "pick.target=SIL3", f"solver={solver}")["picks"]["target"]
    assert [pick["cost"], pick["pfd"]] == to_six_digits([142_500, 8.72848e-4])
    assert solve(loaded(CASES / "trip.yaml"), solver).picks(target="SIL2").target.bound == pytest.approx(61_000)


@pytest.mark.parametrize(
    ("settings", "loss"), [((), 2.84329e-11), (("+system.subsystems.shards.crews=1",), 1.66795e-10)]
)
def test_seventeen_shards_of_twenty(run, settings, loss):
    """The system of Backblaze's erasure-coding-durability. Its fixed windows miss overlaps, and give 7.354e-12."""
    assert run("shards.yaml", *settings)["picks"]["knee"]["loss_probability"] == to_six_digits(loss)


def rates_of(subsystem):
    return sorted(set(subsystem.parts[0].fuzzy.failure.corners))


def test_counts_from_the_field_become_fuzzy_rates():
    problem = loaded(CASES / "field_counts.csv", overrides={"mission_time": "1 year"})
    rectifier, breaker = map(rates_of, problem.system.subsystems)
    assert rectifier == to_six_digits([9.03062e-6, 2.91667e-5, 5.86131e-5])
    assert breaker == to_six_digits([2.18452e-9, 5.55556e-7, 2.13414e-6])


@pytest.mark.parametrize(
    ("counts", "published"),
    [
        ({"failures": 0, "operating_time": 34_938_600}, [5.63e-11, 1.43e-8, 5.5e-8]),
        ({"failures": 27, "operating_time": 310_690_800}, [6.26e-8, 8.85e-8, 1.18e-7]),
        ({"failures": 5, "demands": 17_566}, [1.3e-4, 3.13e-4, 5.59e-4]),
    ],
)
def test_the_nrcs_estimates_for_circuit_breakers(counts, published):
    """From INL/EXT-21-65055, table 1, as Reliafy has it. The report rounds its parameters to three digits first."""
    row = solve(loaded({"mission_time": 1, "subsystems": {"a": counts}})).to_dataframe().iloc[0]
    chances = [1 - row[f"reliability_{end}"] for end in ("high", "mode", "low")]
    assert chances == pytest.approx(published, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("repairs", "published"), [(365 / 7, 0.9994395322369579), (365, 0.9999181150494746), (8760, 0.9999965758760626)]
)
def test_three_disks_of_four_as_prism_has_them(repairs, published):
    """From saifalam/prism-probabilistic-model-checker, models/model3.pm."""
    disks = {"count": 4, "needed": 3, "failure_rate": "0.05/year", "mttr": YEAR / repairs}
    loss = failure_of({"measure": "durability", "mission_time": "1 year", "subsystems": {"disks": disks}})
    assert 1 - loss == pytest.approx(published, abs=1e-10)


def test_the_mean_time_to_the_loss_of_a_mirrored_pair():
    pair, rate, repairs = {"count": 2, "mtbf": 1e5, "mttr": 24}, 1e-5, 1 / 24
    pick = the_pick({"measure": "durability", "mission_time": YEAR, "subsystems": {"disks": pair}})
    assert pick.lifetime.mttf == pytest.approx((3 * rate + repairs) / (2 * rate**2), rel=1e-6)


def backorders(demand, years, stock):
    """Ample cold units and instant repairs keep the demand steady, as the books assume."""
    entry = {"count": 40, "redundancy": "cold", "mtbf": YEAR / demand, "mttr": 1e-6, "lead_time": YEAR * years}
    return the_pick({"subsystems": {"a": entry | {"stock": stock}}}).maintenance.subsystems[0].backorders


@pytest.mark.parametrize(
    ("demand", "years", "published"),
    [
        (10, 0.1, [1, 0.368, 0.104, 0.023, 0.004, 0.001]),
        (50, 0.08, [4, 3.018, 2.11, 1.348, 0.781, 0.41, 0.195, 0.085, 0.034, 0.012, 0.004]),
    ],
)
def test_sherbrookes_expected_backorders(demand, years, published):
    """Optimal Inventory Modeling of Systems, 2nd edition, chapter 2 (recalled)."""
    assert [backorders(demand, years, s) for s in range(len(published))] == pytest.approx(published, abs=6e-4)


def store_of(items, fleet=100):
    """Each item is a large fleet whose capacities add, so the lost production is the share of all that wait."""
    fleets = {
        name: {"count": fleet, "capacity": 1, "mtbf": fleet * YEAR / demand, "mttr": 1e-6, "lead_time": YEAR * years}
        | {"stock": {"max": 9}, "spare_price": price}
        for name, (demand, years, price) in items.items()
    }
    return solve(
        loaded({"measure": "production", "structure": "parallel", "demand": fleet * len(items), "subsystems": fleets})
    )


def test_sherbrookes_best_stock_for_17000():
    pick = store_of({"a": (10, 0.1, 5000), "b": (50, 0.08, 1000)}).picks(budget=17_000).budget
    assert (pick["stock_a"], pick["stock_b"]) == (2, 7) and 200 * pick["lost_production"] == pytest.approx(
        0.189, rel=0.03
    )


def test_van_houtums_store_has_a_cheaper_stock_than_the_greedy_one():
    """Van Houtum and Kranenburg 2015, example 2.1 (recalled). They take 7, 3 and 1, for 36,000."""
    items = {"a": (15, 1 / 6, 1000), "b": (5, 1 / 6, 3000), "c": (1, 1 / 6, 20_000)}
    theirs = [backorders(demand, years, s) for (demand, years, _), s in zip(items.values(), (7, 3, 1), strict=True)]
    assert sum(theirs) == pytest.approx(0.031, abs=5e-4)
    pick = store_of(items).picks(target=1 - 0.1 / 300).target
    assert [pick[f"stock_{name}"] for name in items] == [6, 2, 1] and pick["cost"] == pick.bound == 32_000


def test_reliawikis_age_of_least_cost():
    """After the tests of MatthewReid854/reliability, whose grid gives 493.185. The root is at 493.047."""
    part = {"weibull": {"shape": 2.5, "scale": 1000}, "mttr": 1e-9, "repair_cost": 5, "replacement_cost": 1}
    ages = [round(492.5 + 0.05 * step, 2) for step in range(20)]
    problem = loaded({"life_cycle": {"years": 1}, "subsystems": {"a": part | {"replace_after": ages}}})
    costs = evaluate(problem, [{"replace_after_a": age} for age in ages])["cost"]
    assert ages[costs.argmin()] == 493.05 and costs.min() / YEAR == pytest.approx(0.003462042739, rel=1e-9)


def channels(vote, rate, coverage, beta=0, detected=0, **more):
    needed, count = map(int, vote.split("oo"))
    entry = {"count": count, "needed": needed, "failure_rate": rate, "diagnostic_coverage": coverage, "mttr": 8}
    return entry | {"common_cause": {"beta": beta, "detected": detected}} | more


@pytest.mark.parametrize(
    ("found", "published"), [(1, [2.7e-3, 9.7e-4, 2.3e-4, 2.4e-5]), (0.9, [6e-3, 2e-3, 4.4e-4, 4.4e-5])]
)
def test_tests_that_miss_failures_as_in_table_b9(found, published):
    """IEC 61508-6, as Myrkh/PRISM_SIL_ENGINE transcribes it."""
    tests = {"test_interval": YEAR, "test_coverage": found, "overhaul_interval": 10 * YEAR}
    pairs = (channels("1oo2", 5e-6, coverage, 0.1, 0.05, **tests) for coverage in (0, 0.6, 0.9, 0.99))
    assert [float(f"{failure_of({'subsystems': {'a': each}}):.2g}") for each in pairs] == published


@pytest.mark.parametrize(
    ("interval", "published", "total", "band"),
    [(YEAR, [2.3e-4, 4.4e-3, 8.8e-3], 1.3e-2, 1), (YEAR / 2, [1.1e-4, 2.2e-3, 4.4e-3], 6.7e-3, 2)],
)
def test_the_worked_example_of_clause_b324(interval, published, total, band):
    """From the same transcription. Its logic votes 1oo2D, and stands here with its published figure."""
    subsystems = {
        "sensors": channels("2oo3", 2.5e-6, 0.9, 0.2, 0.1),
        "vent": channels("1oo1", 2.5e-6, 0.6),
        "shutdown": channels("1oo1", 5e-6, 0.6),
        "logic": {"unreliability": 4.8e-6 if interval == YEAR else 2.6e-6},
    }
    pick = the_pick({"measure": "pfd", "test_interval": interval, "subsystems": subsystems})
    assert [float(f"{line.pfd:.2g}") for line in pick.safety.subsystems[:3]] == published
    assert (float(f"{pick['pfd']:.2g}"), pick.safety.band) == (total, band)


def test_a_tree_with_periodic_tests_gets_its_time_average(tmp_path):
    """The figures of SCRAM's HIPPS benchmark. It publishes the value at the end of the year, just after some tests."""
    path = save(tmp_path / "hipps.xml", HIPPS)
    assert top_event(path) == pytest.approx(0.001620906, rel=1e-6)
    assert top_event(path, measure="pfd") == pytest.approx(0.01236603, rel=1e-6)


def test_the_script_for_the_standards_tables_tells_a_wrong_cell():
    rate, interval, mttr = 2e-6, 8760, 8
    cell = {"vote": "1oo1", "lambda_d": rate, "coverage": 0, "beta": 0, "beta_detected": 0, "mttr": mttr}
    cell |= {"test_interval": interval, "printed": "0.0088", "formula": rate * (interval / 2 + mttr)}
    cell["time_average"] = 1 - math.exp(-rate * mttr) * -math.expm1(-rate * interval) / (rate * interval)
    assert all(bench_iec.compared(cell))
    assert not any(bench_iec.compared(cell | {"test_interval": interval * 1.02}))
