"""Plant through the real command line: the words, the files, MLflow, sweeps and repeats."""

import json
import re
from pathlib import Path

import pytest

from rrap_runner import load, solve
from scripts.harness import rows, runs

EXAMPLES = Path(__file__).parents[2] / "examples"
HALL = f"system={EXAMPLES / 'data_hall.csv'}", "system.life_cycle.years=15", "system.life_cycle.interest=7%"
TIMES = "\N{MULTIPLICATION SIGN}"
OLD_WORD = re.compile("reliab", re.IGNORECASE)


def assert_says_availability(folder, *texts):
    files = [path for path in folder.rglob("*") if path.suffix in (".csv", ".html") or path.name == "summary.json"]
    for text in (*texts, *(path.read_text(encoding="utf-8") for path in files)):
        assert not (found := OLD_WORD.search(text)), text[max(0, found.start() - 80) : found.end() + 80]


def test_a_run_under_repair(rrap, tmp_path, store):
    (tmp_path / "today.csv").write_text(
        "n_transformer,n_ups,part_ups,n_switchboard,n_chiller,part_chiller,n_pump,part_pump\n2,3,UPS-A,1,3,CH-S,2,P-80"
    )
    asked = "pick.budget=400000", "pick.target=0.9999999", "system.min_availability=0.995", "designs=today.csv"
    done = rrap(*HALL, "system.life_cycle.downtime_cost=4000", *asked, "fuzzy.I=0.001", "hydra.run.dir=run")
    (run,), summary = runs(tmp_path), json.loads((tmp_path / "run/summary.json").read_text())
    assert_says_availability(
        tmp_path / "run",
        done.stdout,
        done.stderr,
        *run.data.metrics,
        *run.data.params,
        run.data.tags["mlflow.note.content"],
    )
    front, pick = rows(tmp_path / "run/front.csv"), summary["picks"]["life_cycle"]
    assert list(front[0])[9:13] == ["downtime_hours_per_year", "outages_per_year", "mean_down_time", "life_cycle_cost"]
    assert pick["life_cycle_cost"] == pytest.approx(min(float(row["life_cycle_cost"]) for row in front))
    assert pick["life_cycle_cost"] == summary["proof"]["picks"]["life_cycle"]["life_cycle_cost_bound"]
    assert run.data.metrics["picks.life_cycle.outages_per_year"] == pick["outages_per_year"]
    assert summary["window"]["min_availability"] == 0.995 and (tmp_path / "run/life_cycle.png").exists()

    reasons = summary["reasons"]["life_cycle"]
    upkeep = sum(each["running_cost"] + each["repair_cost"] for each in reasons["duties"])
    assert sum(line["cost"] for line in reasons["bill"]) + upkeep == pytest.approx(pick["cost"])
    assert sum(each["outages_per_year"] for each in reasons["duties"]) == pytest.approx(pick["outages_per_year"])

    rrap("--repeat", "run", "hydra.run.dir=again", "tracking=none", "plots=false")
    assert rows(tmp_path / "again/front.csv") == front


def test_a_sweep_of_the_cost_of_downtime_by_two_solvers(rrap, tmp_path):
    swept = "system.life_cycle.downtime_cost=100,100000", "solver=mopso,exact", "seed=0,1"
    done = rrap(*HALL, *swept, "tracking=none", "hydra.sweep.dir=sweep", "-m")
    assert_says_availability(tmp_path / "sweep", done.stdout, done.stderr)
    jobs = rows(tmp_path / "sweep/sweep.csv")
    cheap, dear = ({float(job["life_cycle_life_cycle_cost"]) for job in half} for half in (jobs[:4], jobs[4:]))
    assert len(cheap) == len(dear) == 1 and min(cheap) < min(dear)
    lead = (
        f"least life-cycle cost is {min(cheap):,.2f} at life_cycle.downtime_cost=100, and {min(dear):,.2f} at 100000."
    )
    assert lead in done.stdout.splitlines()[1]
    assert float(jobs[0]["life_cycle_availability"]) < float(jobs[-1]["life_cycle_availability"])


def test_a_sweep_over_both_measures_keeps_their_columns_apart(rrap, tmp_path):
    done = rrap(
        HALL[0],
        "system.mission_time=720",
        "system.measure=reliability,availability",
        "tracking=none",
        "hydra.sweep.dir=sweep",
        "-m",
    )
    mission, repaired = rows(tmp_path / "sweep/sweep.csv")
    assert mission["knee_reliability"] and repaired["knee_availability"] and mission["knee_mttf"]
    assert mission["knee_availability"] == repaired["knee_reliability"] == ""
    assert "Mean reliability or availability" in done.stdout and "Not used: the MTTR of" in done.stderr


def test_a_mission_has_its_lifetime(rrap, tmp_path):
    rrap(f"system={EXAMPLES / 'satellite.yaml'}", "tracking=none", "hydra.run.dir=run")
    page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    summary, curve = json.loads((tmp_path / "run/summary.json").read_text()), rows(tmp_path / "run/lifetime.csv")
    (at_end,) = (row for row in curve if float(row["time"]) == 43800)
    assert float(at_end["reliability"]) == pytest.approx(summary["picks"]["knee"]["reliability"], rel=1e-9)
    assert f"mean time to failure is {summary['reasons']['knee']['mttf']:,.6g} h" in page
    assert "running_wheel" in summary["picks"]["knee"]
    assert "left out" in page and (tmp_path / "run/lifetime.png").exists()


def test_one_line_says_what_a_common_cause_would_leave(rrap, tmp_path):
    (tmp_path / "votes.csv").write_text("subsystem,part,reliability,price,count\ntransmitter,PT,0.95,900,4")
    plain = "plots=false", "tracking=none", "solver=exact"
    said = rrap("system=votes.csv", "pick.budget=5000", *plain, "hydra.run.dir=run").stdout
    (line,) = (line for line in said.splitlines() if "common cause" in line)
    assert "5%" in line and "0.9974335 in place of 0.9999937500" in line  # 1 - 0.95^0.05, and 4 units of 0.95^0.95
    assert line in json.loads((tmp_path / "run/summary.json").read_text())["notes"]
    said = rrap("system=votes.csv", "system.common_cause=0.05", *plain).stdout
    assert "No common cause" not in said and "0.9974335" in said and "Common cause makes up 99.8%" in said


@pytest.mark.parametrize("name", ["bridge", "fyffe", "lev4"])
def test_a_benchmark_says_that_its_units_are_independent(name):
    stated, unstated = (
        solve(load(name, overrides=each), proof="none").picks().knee for each in ({}, {"common_cause": None})
    )
    assert stated.failure_with_usual_common_cause is None
    assert unstated.failure_with_usual_common_cause > unstated["unreliability"] == stated["unreliability"]


def test_the_api_says_availability():
    front = solve(load(EXAMPLES / "data_hall.csv"), "exact")
    picks, axes = front.picks(target=0.9999), front.plot()
    target = picks.target
    words = [*front.to_dataframe(), *picks.to_dataframe(), repr(target), repr(target.bill), repr(target.importance)]
    assert not OLD_WORD.search(" ".join([*words, axes.get_ylabel(), axes.get_title("left")]))
    assert target["availability"] >= 0.9999 and picks.life_cycle is None and target.lifetime is None


def test_the_report_names_each_part_or_the_mtbf_to_ask_for(rrap, tmp_path):
    fan = {"alpha": 0.5, "mttr": 12, "count": 1, "reliability": 0.9}
    ups = {"count": 2, "parts": [{"name": "A", "mtbf": 6e4, "mttr": 6, "price": 1}]}
    system = {"life_cycle": {"years": 1, "downtime_cost": 5}, "subsystems": {"ups": ups, "fan": fan}}
    (tmp_path / "hall.yaml").write_text(json.dumps(system))
    rrap("system=hall.yaml", "tracking=none", "hydra.run.dir=run")
    page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert f'["ups","2 {TIMES} A at 1.00"' in page
    assert f'["fan","1 {TIMES} MTBF 9,491 h"' in page  # -1000 / ln 0.9
