"""What runs and sweeps say and write about maintenance."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest

from rrap_runner.report.safety import formula
from rrap_runner.results.summary import Summary
from scripts.bench_iec import by_hand
from scripts.harness import rows
from tests.maintenance.plants import small_plant, the_pick
from tests.maintenance.trees import HIPPS
from tests.user_files import save

CASES = Path(__file__).parent / "cases"
QUIET = "tracking=none", "plots=false"


@pytest.fixture
def run(rrap, tmp_path):
    """Gives what was printed, and the text of the report."""

    def run(file, *settings):
        done = rrap(f"system={CASES / file}", "hydra.run.dir=run", "tracking=none", *settings)
        page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
        return " ".join(done.stdout.split()), " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())

    return run


def test_a_pick_says_how_often_a_spare_is_there_and_how_much_is_waiting(run):
    """One pump that waits for no part is down for 48 h in 17,568, which leaves 67.7% of 0.00846655."""
    for text in run("stock.yaml", "pick.budget=110000"):
        assert (
            "find a spare in store: pump 89.9%" in text and "Waiting for parts makes up 67.7% of its downtime" in text
        )
        assert "lead time varies as an exponential time does" in text


def test_so_does_the_knee(run):
    assert "The knee pick: The share of the failures that find a spare in store" in run("stock.yaml")[0]


def test_a_safety_report_has_what_an_assessor_needs(run, tmp_path):
    printed, page = run("trip.yaml", "pick.target=SIL3")
    for text in printed, page:
        assert "lies in the band of SIL 3. A band is not a SIL" in text and "IEC 61508-6, annex B" in text
        assert re.search(r"valve 1oo2 6 months 0\.0004884 56\.0%", text)
    assert "How many spares are worth buying" not in page  # as a failure on demand has no price
    written, figure = re.search(r"valve (2 . \(1\.89e-06\)\^2 .*?\+ 24\)) (\S+)", page).groups()
    assert by_hand(written) == pytest.approx(float(figure), rel=1e-5)
    teeth = [row for row in rows(tmp_path / "run/saw_tooth.csv") if row["pick"] == "target"]
    time, chance = (np.array([float(row[key]) for row in teeth]) for key in ("time", "pfd"))
    assert np.trapezoid(chance, time) / time[-1] == pytest.approx(8.717e-4, rel=1e-3)
    assert (np.diff(chance) < 0).sum() == 7 and (tmp_path / "run/saw_tooth.png").stat().st_size > 10_000


@pytest.mark.parametrize("seed", range(10))
def test_each_written_formula_gives_its_figure_and_the_shares_of_a_series_add_up(seed):
    data = small_plant("pfd", seed).data | {"structure": None, "max_spurious_trips": None, "max_purchase": None}
    _, time_average, lines, _ = the_pick(data).safety
    assert 0 < time_average < sum(line.pfd for line in lines)
    assert [by_hand(formula(line)) for line in lines] == pytest.approx([line.pfd for line in lines], rel=1e-5)
    assert sum(line.share for line in lines) == pytest.approx(1)


def test_the_rows_of_a_front_name_their_intervals(rrap):
    example = Path(__file__).parents[2] / "examples/trip.csv"
    printed = rrap(f"system={example}", "system.life_cycle.years=15", *QUIET).stdout
    assert printed.count("1 x PLC-S") == len(re.findall(r"(?m)^ *[\d,]+\.00 ", printed)) > 5


def test_of_fuzzy_figures_it_is_the_pfd_that_is_expected(run):
    fuzzy = "system.subsystems.logic.lambda_du={low:1e-8,likely:2e-8,high:9e-8}"
    printed, _ = run("trip.yaml", fuzzy, "pick.target=SIL2")
    assert "has an expected PFDavg of 0.00" in printed and "expected risk reduction" not in printed


def test_durability_names_its_mean_time(run):
    printed, page = run("shards.yaml")
    assert "mean time to the first outage (MTTDL) is 2.98039e14 h" in printed and "Durability over time" in page


def test_field_data_states_its_method_and_the_figure_to_pin_down(run):
    printed, page = run("field_counts.csv", "system.mission_time=1year")
    assert "span 90% confidence, by Jeffreys' prior" in printed and "3 failures in 120,000 h" in page
    assert "The figure to pin down first is the failure rate of Rectifier" in printed


def test_one_age_that_beats_all_others_is_called_optimal(run):
    assert "proved optimal" in run("replacement.yaml")[0]


@pytest.mark.parametrize("case", ["stock.yaml", "replacement.yaml", "trip.yaml", "shards.yaml", "hipps.xml"])
def test_a_run_is_read_back_and_repeated_and_its_front_is_taken_as_given_designs(rrap, tmp_path, case):
    system = [f"system={CASES / case}"] if case != "hipps.xml" else [f"system={save(tmp_path / case, HIPPS)}"]
    system += ["system.measure=pfd"] * (case == "hipps.xml")
    rrap(*system, "hydra.run.dir=first", *QUIET)
    stored = (tmp_path / "first/summary.json").read_bytes()
    numbers = [float(x) for x in re.findall(rb"-?\d[\d.e+-]*(?=,?\n)", stored)]
    again = [float(x) for x in re.findall(rb"-?\d[\d.e+-]*(?=,?\n)", Summary.from_json(stored).to_json())]
    assert again == pytest.approx(numbers, rel=1e-9)
    rrap("--repeat", "first", "hydra.run.dir=second", "designs=first/front.csv", "tracking=none")
    front = rows(tmp_path / "first/front.csv")
    assert front == rows(tmp_path / "second/front.csv")
    key = list(front[0])[2]
    given = [float(row[key]) for row in rows(tmp_path / "second/designs.csv")]
    assert given == pytest.approx([float(row[key]) for row in front], rel=1e-12)


def test_never_is_inf_in_a_table_and_null_in_json(rrap, tmp_path):
    dear = "system.subsystems.belt.parts.0.replacement_cost=50"
    rrap(f"system={CASES / 'replacement.yaml'}", dear, "hydra.run.dir=run", *QUIET)
    assert rows(tmp_path / "run/front.csv")[0]["replace_after_belt"] == "inf"
    summary = json.loads((tmp_path / "run/summary.json").read_text(encoding="utf-8"))
    assert summary["picks"]["life_cycle"]["replace_after_belt"] is None


def test_a_sweep_of_a_safety_function_is_tracked_in_its_own_terms(rrap, tmp_path, store):
    from mlflow import MlflowClient

    betas = "system.subsystems.valve.common_cause=0.02,0.1"
    done = rrap(f"system={CASES / 'trip.yaml'}", betas, "pick.target=SIL3", "hydra.sweep.dir=sweep", "-m")
    assert "The PFDavg band of SIL3 costs 79,500.00" in done.stdout and "0.999" not in done.stdout
    client = MlflowClient(f"sqlite:///{tmp_path / 'mlflow.db'}")
    runs = client.search_runs([each.experiment_id for each in client.search_experiments()])
    figures = [each.data.metrics for each in runs if "picks.target.pfd" in each.data.metrics]
    assert max(each["picks.target.pfd"] for each in figures) < 1e-3 and len(figures) == 2
    assert all(each["picks.target.risk_reduction"] == pytest.approx(1 / each["picks.target.pfd"]) for each in figures)


def test_bands_can_be_swept_and_benchmarked(rrap):
    done = rrap(
        f"system={CASES / 'trip.yaml'}", "pick.target=SIL2,SIL3", "experiment=benchmark", "seed=0", *QUIET, "-m"
    )
    assert "61000.0000" in done.stdout and "142500.0000" in done.stdout


@pytest.mark.parametrize("seed", range(3))
def test_repyability_agrees_on_a_pick_that_waits_for_no_part(seed):
    pytest.importorskip("repyability")
    from scripts.bench.maintenance import by_repyability, plant

    data = plant(seed, 4)
    for entry in data["subsystems"].values():
        entry |= {"stock": None, "parts": [part | {"lead_time": 0} for part in entry["parts"]]}
    pick = the_pick(data)
    assert any(line.replace_after for line in pick.maintenance.subsystems)
    assert pick["unavailability"] == pytest.approx(by_repyability(data, pick).mean_unavailability(), rel=1e-5)
