import csv
import io
import json
import shutil
import subprocess

import numpy as np
import pytest

from rrap_runner.report.comparison import comparison_files, comparison_tables
from rrap_runner.results.csv_files import csv_bytes
from rrap_runner.results.jobs import Job

ODD_NAME = "=[a_b] & 50% $\\input{x}$ #1 ~^ \N{GREEK SMALL LETTER ALPHA} S\xfcd \u0105\u6cf5"


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


@pytest.fixture
def job(tmp_path):
    """A job whose window's corner is (1000, 0.1), and whose first design has a tenth of that unreliability."""
    made = []

    def make(solver, seed, cost=100.0, *, more=(), status="finished", problem="a", system="plant", **swept):
        folder = tmp_path / str(len(made))
        made.append(folder)
        if status == "finished":
            folder.mkdir()
            costs, failures = np.array([(cost, 0.01), *more]).T
            volume = float(np.log10(1000 / cost))
            front = {"cost": costs, "reliability": 1 - failures, "unreliability": failures}
            history = {"evaluations": [10, 50], "seconds": [0.1, 1e3 / cost], "hypervolume": [0.0, volume]}
            summary = {"hypervolume": volume, "solve_seconds": 1e3 / cost, "evaluations": 50, "system": {}}
            summary["system"]["structure"] = {"paths": []}
            summary |= {"window": {"max_cost": 1000, "min_reliability": 0.9}, "picks": {}, "asked": {}}
            (folder / "front.csv").write_bytes(csv_bytes({key: each.tolist() for key, each in front.items()}))
            (folder / "convergence.csv").write_bytes(csv_bytes(history))
            (folder / "summary.json").write_text(json.dumps(summary))
        swept = {"solver": solver, "seed": seed, **swept}
        return Job(len(made) - 1, "job", swept, status, folder, system, solver, seed, problem)

    return make


def two_solvers(job, **fields):
    """Hypervolumes 2, 1.9, ... 1.6 against 1, 0.9, ... 0.6."""
    return [job(x, s, cost * 10 ** (s / 10), **fields) for x, cost in (("good", 10), ("poor", 100)) for s in range(5)]


def test_the_tables_hold_the_figures_worked_out_by_hand(job):
    jobs = two_solvers(job)
    files = comparison_files(jobs, plots=None)
    good, poor = rows(files["comparison/summary.csv"])
    assert (good["problem"], good["contender"], good["runs"], good["evaluations"]) == ("plant", "good", "5", "50")
    keys = "hypervolume_median", "hypervolume_iqr", "igd_plus_median", "seconds_median"
    assert [float(good[key]) for key in keys] == pytest.approx([1.8, 0.2, 0.2, 10**1.8])
    assert [float(poor[key]) for key in keys] == pytest.approx([0.8, 0.2, 1.2, 10**0.8])
    tests = rows(files["comparison/tests.csv"])
    assert [(each["measure"], each["a12"], each["better"]) for each in tests] == [
        ("hypervolume", "1.0", "good"),
        ("igd_plus", "0.0", "good"),
        ("seconds", "1.0", "poor"),
    ]
    assert float(tests[0]["p_holm"]) == pytest.approx(2 / 252)
    assert "good & 5 & 50 & 1.8000 (0.20) & 0.200 (0.20) & 63.1 (29)" in files["comparison/summary.tex"].decode()
    assert [row[-2:] for row in comparison_tables(jobs, 30)[0].rows] == [["1", "0"], ["0", "1"]]
    assert not any(name.endswith(".png") for name in files)


def test_problems_are_kept_apart(job):
    jobs = [
        job(solver, 0, cost, problem=str(spread), **{"fuzzy.I": spread})
        for spread, cost in ((0.01, 10), (0.05, 100))
        for solver in "xy"
    ]
    files = comparison_files(jobs, plots=None)
    found = [(row["problem"], row["igd_plus_median"]) for row in rows(files["comparison/summary.csv"])]
    assert found == [("plant fuzzy.I=0.01", "0.0")] * 2 + [("plant fuzzy.I=0.05", "0.0")] * 2
    assert "comparison/tests.csv" not in files and not comparison_tables(jobs, 30)
    assert comparison_files([jobs[0], jobs[3]], plots="png") == {}


def test_two_files_with_one_system_name_get_different_labels(job):
    jobs = [job(solver, 0, problem=key) for key in "ab" for solver in "xy"]
    summary = rows(comparison_files(jobs, plots=None)["comparison/summary.csv"])
    assert [row["problem"] for row in summary] == ["plant", "plant", "plant (2)", "plant (2)"]


def test_settings_are_contenders_and_a_repeated_search_counts_once(job):
    jobs = [
        job("mopso", seed, **{"solver.particles": particles, "pick.budget": budget})
        for particles in (8, 16)
        for budget in (1, 2)
        for seed in range(3)
    ]
    summary = rows(comparison_files(jobs, plots=None)["comparison/summary.csv"])
    assert [(row["problem"], row["contender"], row["runs"]) for row in summary] == [
        ("plant", "mopso particles=8", "3"),
        ("plant", "mopso particles=16", "3"),
    ]


def test_the_settings_of_a_proof_make_contenders(job):
    jobs = [job("mopso", seed, **{"proof.improve": improve}) for improve in (True, False) for seed in range(3)]
    summary = rows(comparison_files(jobs, plots=None)["comparison/summary.csv"])
    assert [row["contender"] for row in summary] == ["mopso proof.improve=true", "mopso proof.improve=false"]


def test_designs_outside_the_window_do_not_count(job):
    jobs = [job("within", 0), job("beyond", 0, more=[(1, 0.5), (5000, 1e-9)])]
    assert [row["igd_plus"] for row in rows(comparison_files(jobs, plots=None)["comparison/runs.csv"])] == ["0.0"] * 2


def test_a_run_that_finds_nothing_scores_zero_and_one_that_failed_is_left_out(job):
    statuses = ["finished", "infeasible", "infeasible", "failed", "killed", "not_run"]
    jobs = [*two_solvers(job), *(job("weak", seed, status=status) for seed, status in enumerate(statuses))]
    files = comparison_files([*jobs, job("hopeless", 0, status="infeasible")], plots="png")
    weak, hopeless = rows(files["comparison/summary.csv"])[2:]
    keys = "runs", "empty_runs", "hypervolume_median", "igd_plus_median", "seconds_median"
    assert [weak[key] for key in keys] == ["3", "2", "0.0", "inf", "10.0"]
    assert [hopeless[key] for key in keys] == ["1", "1", "0.0", "inf", ""]
    assert comparison_files([job(x, 0, status="infeasible") for x in "xy"], plots="png") == {}


@pytest.mark.filterwarnings("error")
def test_users_text_stays_text(job):
    files = comparison_files(two_solvers(job, system=ODD_NAME, more=[(900, 0)]), plots="png")
    assert rows(files["comparison/summary.csv"])[0]["problem"] == f"'{ODD_NAME}"
    escaped = r"={[}a\_b{]} \& 50\% \$\textbackslash{}input\{x\}\$ \#1 \textasciitilde{}\textasciicircum{}"
    assert all(escaped in files[f"comparison/{name}.tex"].decode() for name in ("summary", "tests"))
    assert all(files[f"comparison/{name}_1.png"].startswith(b"\x89PNG") for name in ("convergence", "attainment"))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_typesets_the_tables(job, tmp_path):
    files = comparison_files(two_solvers(job, system=ODD_NAME), plots=None)
    tables = b"".join(content for name, content in files.items() if name.endswith(".tex"))
    document = rb"\documentclass{article}\usepackage{longtable}\begin{document}%b\end{document}" % tables
    (tmp_path / "all.tex").write_bytes(document)
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout.decode(errors="replace")


def test_the_ready_made_experiment(rrap, tmp_path):
    rrap("experiment=compare", "seed=0,1", "solver.evaluations=300", "tracking=none", "hydra.sweep.dir=out")
    jobs = rows((tmp_path / "out/sweep.csv").read_bytes())
    runs = rows((tmp_path / "out/comparison/runs.csv").read_bytes())
    assert {(row["solver"], row["seed"], row["hypervolume"]) for row in jobs} == {
        (row["contender"], row["seed"], row["hypervolume"]) for row in runs
    }
    assert len(runs) == 10 and len(rows((tmp_path / "out/comparison/tests.csv").read_bytes())) == 40
    assert (tmp_path / "out/comparison/attainment_1.png").exists()
