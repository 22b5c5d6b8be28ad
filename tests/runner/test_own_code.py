"""Users' own solvers and cost laws on the command line."""

import json
import os
import shutil

import pytest

from rrap_runner import load, run
from scripts import harness

pytestmark = pytest.mark.usefixtures("mine")

QUICK = "plots=false", harness.LOOSE_PROOF, "solver.evaluations=2000"
LOCAL = *QUICK, "tracking=none"
MINE = """
from pathlib import Path
import numpy as np
from helping import SCALE

Path("imported").touch()

def search(evaluator, seed, batch=100):
    rng = np.random.default_rng(seed)
    while evaluator.remaining:
        evaluator(rng.uniform(evaluator.lower, evaluator.upper, (batch, len(evaluator.lower))) * (1 + 0 // (batch - 7)))

def leaving(evaluator, seed):
    raise SystemExit(0)

def law(r, alpha, beta, mission_time, floor=0.0):
    return floor + SCALE / (1 - r)
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "helping.py").write_text("SCALE = 1.0\n")


def edit_unnoticed(file, old, new):
    """Keep its size and its time, which are all that Python and Numba look at."""
    before = file.stat()
    file.write_text(file.read_text().replace(old, new))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def record(folder):
    return json.loads((folder / "run.json").read_text())


def test_a_solver_is_swept_tracked_proved_and_compared(rrap, store, tmp_path):
    rrap("solver=mine:search", "solver.batch=50,400", "seed=0,1", *QUICK, "-m", "hydra.sweep.dir=sweep")
    jobs = harness.children(tmp_path)
    assert sorted(job.data.params["solver.batch"] for job in jobs) == ["400", "400", "50", "50"]
    assert {job.data.params["solver.name"] for job in jobs} == {"mine:search"}
    assert all(job.data.params["solver.source_hash"].startswith("sha256-") for job in jobs)
    contenders = harness.rows(tmp_path / "sweep/comparison/summary.csv")
    assert [each["contender"] for each in contenders] == ["mine:search batch=50", "mine:search batch=400"]
    assert all(float(each["gap_median"]) > 0.05 for each in contenders)
    assert len(harness.rows(tmp_path / "sweep/0/convergence.csv")) > 10


@pytest.mark.parametrize("launcher", [["joblib", "hydra.launcher.n_jobs=2"], ["submitit_local"]], ids=lambda x: x[0])
def test_a_launcher_gives_the_same_fronts(rrap, tmp_path, launcher):
    words = "solver=mine:search,mopso", "cost=mine:law", "seed=0,1", *LOCAL, "-m"
    rrap(*words, "hydra.sweep.dir=serial")
    rrap(*words, "hydra.sweep.dir=launched", f"hydra/launcher={launcher[0]}", *launcher[1:])
    harness.require_same_fronts(tmp_path / "serial", tmp_path / "launched", 4)


def test_resume_takes_finished_jobs_until_their_source_is_edited(rrap, tmp_path):
    def jobs():
        rrap("solver=mine:search,mopso", *LOCAL, "-m", "hydra.sweep.dir=sweep", "resume=true")
        return [record(tmp_path / f"sweep/{job}")["id"] for job in (0, 1)]

    first = jobs()
    assert jobs() == first
    edit_unnoticed(tmp_path / "helping.py", "1.0", "2.0")
    assert [new == old for new, old in zip(jobs(), first, strict=True)] == [False, True]


def test_an_edited_law_meets_no_stale_code(rrap, tmp_path, monkeypatch):
    def cost(folder):
        words = "cost=mine:law", "fuzzy.I=0", "designs=today.csv", "proof=none", "plots=false", "tracking=none"
        rrap(*words, f"hydra.run.dir={folder}", env={"PYTHONDONTWRITEBYTECODE": ""})
        return float(harness.rows(tmp_path / folder / "designs.csv")[0]["cost"])

    names = [f"{kind}_s{i}" for kind in "nr" for i in range(1, 6)]
    (tmp_path / "today.csv").write_text(f"{','.join(names)}\n{'1,' * 5}{'0.8,' * 4}0.8\n")
    assert cost("first") == pytest.approx(25)
    edit_unnoticed(tmp_path / "helping.py", "1.0", "2.0")
    edit_unnoticed(tmp_path / "mine.py", "SCALE / (1 - r)", "SCALE * (1 + r)")
    assert cost("second") == pytest.approx(18)


def test_an_exception_shows_its_traceback_once_and_loses_no_other_job(rrap, tmp_path):
    done = rrap("solver=mine:search", "solver.batch=7,50", "seed=0,1", *LOCAL, "-m", "hydra.sweep.dir=sweep", status=1)
    assert [row["status"] for row in harness.rows(tmp_path / "sweep/sweep.csv")] == ["failed"] * 2 + ["finished"] * 2
    assert done.stderr.count("Traceback") == 1 and 'mine.py", line 11, in search' in done.stderr
    assert "ZeroDivisionError" in done.stderr and "attempt.py" not in done.stderr


def test_a_solver_that_exits_loses_no_other_job(rrap, tmp_path):
    rrap("solver=mine:leaving,mopso", *LOCAL, "-m", "hydra.sweep.dir=sweep", status=1)
    assert [row["status"] for row in harness.rows(tmp_path / "sweep/sweep.csv")] == ["failed", "finished"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["solver=absent:search"], ["no module absent", "absent.py"]),
        (["solver=mine:serch"], ["no function serch", "search, leaving"]),
        (["solver=mine.py:search"], ["Write solver=mine:search"]),
        (["solver=mine:law"], ["(evaluator, seed)"]),
        (["cost=mine:search"], ["(r, alpha, beta, mission_time)"]),
        (["solver=mine:search", "solver.bach=3"], ["solver: bach", "batch"]),
        (["cost=mine:law", "cost.floor=-99"], ["a price is a number from 0"]),
    ],
)
def test_a_bad_name_or_setting_gets_one_message(rrap, tmp_path, settings, words):
    done = rrap(*settings, "tracking=none", status=2)
    assert all(word in done.stderr for word in words) and "Traceback" not in done.stderr, done.stderr
    assert not (tmp_path / "outputs").exists()


def test_a_saved_run_imports_nothing_until_the_names_are_typed_again(rrap, tmp_path):
    names = "solver=mine:search", "cost=mine:law"
    rrap(*names, "solver.batch=30", "cost.floor=2", *LOCAL, "hydra.run.dir=first")
    (tmp_path / "imported").unlink()
    assert "never makes us import" in rrap("--repeat", "first", status=2).stderr
    rrap("--upload", "first")
    assert not (tmp_path / "imported").exists()
    done = rrap("--repeat", "first", *names, "tracking=none", "hydra.run.dir=again")
    assert (tmp_path / "again/front.csv").read_bytes() == (tmp_path / "first/front.csv").read_bytes()
    assert "not the one that was run" not in done.stderr
    edit_unnoticed(tmp_path / "helping.py", "1.0", "2.0")
    assert "not the one that was run" in rrap("--repeat", "first", *names, "tracking=none").stderr


@pytest.mark.parametrize(
    ("entries", "settings"),
    [
        ({"cost": "mine:law"}, []),
        ({"cost": {"kind": "mine:law"}}, []),
        ({"solver": "mine:search"}, []),
        ({"name": "mine:search"}, ["solver=${system.name}"]),
        ({"name": "mine:law"}, ["cost.kind=${system.name}"]),
    ],
)
def test_a_system_file_imports_nothing(rrap, tmp_path, entries, settings):
    subsystems = {"a": {"reliability": {"min": 0.6, "max": 0.9}, "alpha": 1e-5, "beta": 1.5}}
    (tmp_path / "plant.yaml").write_text(json.dumps({"subsystems": subsystems, "max_cost": 99} | entries))
    done = rrap("system=plant.yaml", *settings, "tracking=none", status=2)
    assert "Traceback" not in done.stderr and not (tmp_path / "imported").exists()


def test_an_experiment_may_name_code(rrap, tmp_path):
    (tmp_path / "conf/experiment").mkdir(parents=True)
    study = {"cost": "mine:law", "hydra": {"mode": "MULTIRUN", "sweeper": {"params": {"solver": "mine:search,mopso"}}}}
    (tmp_path / "conf/experiment/study.yaml").write_text(f"# @package _global_\n{json.dumps(study)}")
    rrap("--config-dir", "conf", "experiment=study", *LOCAL, "hydra.sweep.dir=sweep")
    assert [record(tmp_path / "sweep/0")["params"][key] for key in ("solver.name", "cost.kind")] == [
        "mine:search",
        "mine:law",
    ]


def test_a_module_that_python_already_has_is_refused(rrap, tmp_path):
    shutil.copy(tmp_path / "mine.py", tmp_path / "time.py")
    assert "Rename time.py" in rrap("solver=time:search", status=2).stderr


def test_the_hash_covers_a_helper_on_a_path_that_the_module_adds(rrap, tmp_path):
    def source_hashes(folder):
        rrap("solver=mine:search", "cost=mine:law", *LOCAL, f"hydra.run.dir={folder}")
        return {record(tmp_path / folder)["params"][f"{group}.source_hash"] for group in ("solver", "cost")}

    (tmp_path / "lib").mkdir()
    helper = (tmp_path / "helping.py").rename(tmp_path / "lib/helping.py")
    (tmp_path / "mine.py").write_text(f"import sys; sys.path.insert(0, 'lib'){MINE}")
    (first,) = source_hashes("first")
    helper.write_text("SCALE = 1.25")
    assert first not in source_hashes("second")


def test_repeating_a_run_from_python_warns_of_what_is_not_saved(rrap, tmp_path):
    def law(r, alpha, beta, mission_time):
        return 5 / (1 - r)

    law.__module__, law.__qualname__ = "mine", "law"
    run(load("bridge", cost=law), proof="none").save(tmp_path / "saved", plots=False)
    assert "was run from Python" in rrap("--repeat", "saved", "cost=mine:law", "tracking=none").stderr
