import io
from dataclasses import replace

import pandas as pd
import pytest
from rich.console import Console

from rrap_runner.model.problem import compile_problem
from rrap_runner.model.system import Resource
from rrap_runner.report.sweep.files import count_files, sweep_files
from rrap_runner.report.sweep.views import show_sweep
from tests import systems
from tests.report.results import CASES, job, result_of, unit

KEY = "system.resources.weight.limit"


@pytest.fixture
def jobs(tmp_path):
    """Up to 2, 3 and 4 units fit, at 10 each, and then come jobs that ended badly."""
    units = [unit("a", systems.part("p", 0.9, 10, 1))]
    problems = {n: compile_problem(systems.series(units, resources=(Resource("weight", n),))) for n in (2, 3, 4)}
    results = {limit: result_of(problem, "exact", budget=35, target=0.999) for limit, problem in problems.items()}
    return [
        *(job(tmp_path, limit - 2, {KEY: limit}, result) for limit, result in results.items()),
        job(tmp_path, 3, {KEY: 0.5}, status="infeasible", error="=weight [red]is short"),
        job(tmp_path, 4, {KEY: 5}, status="killed"),
        job(tmp_path, 5, {KEY: 6}, status="not_run"),
    ]


def printed(jobs):
    console = Console(file=io.StringIO())
    show_sweep(console, jobs)
    return " ".join(console.file.getvalue().split())


def test_sweep_csv_has_a_row_per_job_with_its_picks(jobs):
    files = sweep_files(jobs, command="", plots=None)
    rows = pd.read_csv(io.BytesIO(files.pop("sweep.csv"))).astype(object).fillna("")
    assert not files
    assert rows["status"].tolist() == ["finished"] * 3 + ["infeasible", "killed", "not_run"]
    assert rows[KEY].tolist() == [2, 3, 4, 0.5, 5, 6]
    assert rows["budget_cost"].tolist() == [20, 30, 30, "", "", ""]
    assert rows["target_cost"].tolist() == ["", 30, 30, "", "", ""]
    assert rows["target_nearest"][0] == pytest.approx(0.99)
    assert rows["error"][3] == "'=weight [red]is short"


def test_the_counts_that_stay_optimal(jobs):
    rows = pd.read_csv(io.BytesIO(count_files(jobs)["counts.csv"]))
    assert rows["counts"].str[0].tolist() == ["1", "2", "3", "4"]
    assert rows["fronts"].tolist() == [3, 3, 2, 1]
    assert rows["throughout"].tolist() == [True, True, False, False]


def test_the_terminal_shows_how_the_picks_move(jobs):
    text = printed(jobs)
    assert "3 finished, 1 infeasible, 1 killed, 1 not run" in text
    assert "0 2 - - none found 1 3 30.00 0.9990000 3 x p 2 4 30.00 0.9990000 3 x p Job 0: pick.target=0.999 is" in text
    assert b"2 count vectors on all 3 fronts" in sweep_files(jobs, command="", plots="png")["report.html"]


@pytest.mark.parametrize("kept", [slice(3, None), slice(1), slice(None)])
def test_any_part_of_a_sweep_has_a_report(jobs, kept):
    files = sweep_files(jobs[kept], command="python -m rrap_runner -m", plots="png")
    assert files["fronts.png"].startswith(b"\x89PNG")
    assert f"{len(jobs[kept])} job".encode() in files["report.html"]
    assert f"{len(jobs[kept])} job" in printed(jobs[kept])


def test_solvers_are_compared_when_they_are_swept(jobs, tmp_path):
    results = {name: result_of(systems.paper_problem("bridge", 0.05), name) for name in ("mopso", "mopso_paper")}
    runs = [(name, seed) for name in results for seed in range(5)]
    contest = [
        job(tmp_path / "contest", number, {"solver": name, "seed": seed}, results[name], solver=name, seed=seed)
        for number, (name, seed) in enumerate(runs)
    ]
    assert f"mopso 5 {results['mopso'].front.hypervolume:.5g} (0)" in printed(contest).split("Comparison")[1]
    assert b"<h2>Comparison" in sweep_files(contest, command="", plots="png")["report.html"]
    assert "Comparison" not in printed(jobs)


def test_a_sweep_over_unlike_systems(case, tmp_path):
    names = [name for name in CASES if name != "stopped"]
    jobs = [job(tmp_path, number, {"system": name}, case(name)) for number, name in enumerate(names)]
    page = sweep_files(jobs, command="", plots="png")["report.html"].decode()
    assert all(f">{name}</td>" in page for name in names)
    assert "<b>" not in page


def test_the_report_of_a_long_sweep_stays_small(case, tmp_path):
    first = job(tmp_path, 0, {}, case("bridge"))
    jobs = [replace(first, number=n, swept={"seed": n}, seed=n) for n in range(1000)]
    short, long = (sweep_files(each, command="", plots="png") for each in (jobs[:200], jobs))
    assert long["sweep.csv"].count(b"\n") == 1001
    assert len(long["report.html"]) < min(2e6, 1.1 * len(short["report.html"]))
