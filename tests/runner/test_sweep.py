import gc
import json
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest

from rrap_runner.cli.arguments import parse_arguments
from rrap_runner.cli.planner import Planner
from rrap_runner.runner.interrupt import in_background
from rrap_runner.runner.worker import Worker
from scripts.harness import LOOSE_PROOF, TEN_SPREADS, children, client, require_same_fronts, require_tracked, rows, runs

LIGHT = ("tracking=none", "plots=false", LOOSE_PROOF)


def statuses(folder):
    return [row["status"] for row in rows(folder / "sweep.csv")]


def ids(folder):
    """A job that is run again gets a new id."""
    return [json.loads(path.read_text())["id"] for path in sorted(folder.glob("[0-9]/run.json"))]


def test_ten_spreads_are_ten_children_of_one_parent(rrap, tmp_path):
    rrap(*TEN_SPREADS, fresh=True)
    (folder,) = tmp_path.glob("multirun/*/*")
    require_tracked(folder, tmp_path, 10)
    spreads = [step / 100 for step in range(1, 11)]
    found = sorted(children(tmp_path), key=lambda run: run.data.metrics["fuzzy.I"])
    assert [run.data.metrics["fuzzy.I"] for run in found] == spreads
    assert [run.info.run_name for run in found] == [f"fuzzy.I={each} bridge mopso" for each in spreads]
    assert [row["run_id"] for row in rows(folder / "sweep.csv")] == [run.info.run_id for run in found]


@pytest.mark.parametrize(
    "launcher", [["hydra/launcher=joblib", "hydra.launcher.n_jobs=3"], ["hydra/launcher=submitit_local"]]
)
def test_launchers_give_the_serial_sweeps_fronts(rrap, tmp_path, store, launcher):
    rrap("seed=range(6)", "-m", *launcher, LOOSE_PROOF, "hydra.sweep.dir=pärallel 1")
    require_tracked(tmp_path / "pärallel 1", tmp_path, 6)
    rrap("seed=range(6)", "-m", *LIGHT, "hydra.sweep.dir=serial")
    require_same_fronts(tmp_path / "pärallel 1", tmp_path / "serial", 6)


def test_an_infeasible_job_does_not_stop_the_others(rrap, tmp_path, store):
    done = rrap("system.resources.weight.limit=10,200", "-m", "hydra.sweep.dir=s", "plots=false", status=3)
    assert statuses(tmp_path / "s") == ["infeasible", "finished"]
    assert "1 infeasible, 1 finished" in done.stderr
    assert {run.data.tags["rrap.status"]: run.info.status for run in children(tmp_path)} == {
        "infeasible": "FAILED",
        "finished": "FINISHED",
    }


def test_a_failed_job_is_reported_and_resume_runs_only_that(rrap, python, tmp_path):
    faulty = (
        "from rrap_runner.solvers import driver; from rrap_runner.cli.main import main; solve = driver.solve;"
        "driver.solve = lambda *given, **rest: 1 / 0 if given[2] == 1 else solve(*given, **rest);"
        "main()"
    )
    words = ["seed=range(3)", "-m", *LIGHT, "hydra.sweep.dir=s"]
    done = subprocess.run([python, "-c", faulty, *words], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Job 1 (seed=1 bridge mopso) failed: ZeroDivisionError" in done.stderr
    assert statuses(tmp_path / "s") == ["finished", "failed", "finished"]

    before = ids(tmp_path / "s")
    assert "already holds results" in rrap(*words, status=2).stderr
    rrap(*words, "resume=true")
    assert statuses(tmp_path / "s") == ["finished"] * 3
    assert [old == new for old, new in zip(before, ids(tmp_path / "s"), strict=True)] == [True, False, True]
    assert "Traceback" in (tmp_path / "s/earlier/1/1/error.log").read_text()


def test_a_resumed_sweep_covers_every_job_and_logs_none_twice(rrap, tmp_path, store):
    rrap("seed=1,2", "-m", LOOSE_PROOF)
    (first,) = tmp_path.glob("multirun/*/*")
    earlier = ids(first)
    done = rrap("seed=0,1,2", "-m", LOOSE_PROOF, "resume=true", "hydra.sweep.dir=next")
    shutil.rmtree(first)

    assert "2 of 3 jobs" in done.stderr
    assert ids(tmp_path / "next")[1:] == earlier
    assert statuses(tmp_path / "next") == ["finished"] * 3
    assert all((tmp_path / "next" / job / "front.png").exists() for job in "012")
    assert sorted(run.data.params["seed"] for run in children(tmp_path)) == ["0", "1", "2"]
    assert [
        client(tmp_path).get_run(row["run_id"]).data.params["seed"] for row in rows(tmp_path / "next/sweep.csv")
    ] == ["0", "1", "2"]


def test_resume_runs_again_what_has_changed_or_is_damaged(rrap, tmp_path):
    for name in "a", "b", "c":
        (tmp_path / f"{name}.csv").write_text("subsystem,part,reliability,price\npump,P,0.9,10\n")
    words = ["system=a.csv,b.csv,c.csv", "-m", *LIGHT, "resume=true"]
    rrap(*words, "hydra.sweep.dir=one")
    (tmp_path / "a.csv").write_text("subsystem,part,reliability,price\npump,P,0.9,11\n")
    (tmp_path / "one/1/front.csv").write_text("cost\n")
    rrap(*words, "hydra.sweep.dir=two")
    assert [old == new for old, new in zip(ids(tmp_path / "one"), ids(tmp_path / "two"), strict=True)] == [
        False,
        False,
        True,
    ]


def test_resume_in_place_with_the_jobs_in_another_order(rrap, tmp_path):
    rrap("seed=1,2", "-m", *LIGHT, "hydra.sweep.dir=s")
    before = ids(tmp_path / "s")
    rrap("seed=2,1", "-m", *LIGHT, "hydra.sweep.dir=s", "resume=true")
    assert ids(tmp_path / "s") == before[::-1]


def test_a_single_run_resumes_too(rrap, tmp_path, store):
    rrap("plots=false")
    assert "has finished before" in rrap("plots=false", "resume=true").stdout
    assert len(runs(tmp_path)) == 1
    assert "has finished before" not in rrap("resume=true", "tracking=none").stdout  # it lacks the plots


def test_studies_add_their_tables_to_the_parent_run(rrap, tmp_path, store):
    rrap("experiment=paper", "fuzzy.I=0.01,0.02", "plots=false", LOOSE_PROOF, "hydra.sweep.dir=s")
    assert statuses(tmp_path / "s") == ["finished"] * 8
    (parent,) = [run for run in runs(tmp_path) if run.info.run_name == "paper"]
    for study in "paper", "comparison":
        written = {f"{study}/{path.name}" for path in (tmp_path / "s" / study).iterdir()}
        assert written
        assert {each.path for each in client(tmp_path).list_artifacts(parent.info.run_id, study)} == written


def test_resources_named_like_other_columns_are_resources(rrap, tmp_path):
    names = ["part_weight", "part_fan", "r_pump", "n_spares", "counts", "error", "folder", "run_id"]
    uses = {name: index + 2 for index, name in enumerate(names)}
    parts = [{"name": "010", "reliability": 0.9, "price": 10, "uses": uses}]
    subsystems = {"pump": {"count": 1, "parts": parts}, "fan": {"count": 1, "alpha": 1e-5, "reliability": 0.8}}
    system = {"resources": dict.fromkeys(names, 100), "subsystems": subsystems}
    (tmp_path / "odd.yaml").write_text(json.dumps(system))
    rrap("system=odd.yaml", "fuzzy.I=0,0.01", "-m", "tracking=none", "hydra.sweep.dir=s")
    page = (tmp_path / "s/report.html").read_text()
    assert '["part_weight","2 of 100"]' in page and '["error","7 of 100"]' in page
    assert '"blocks":["1 \N{MULTIPLICATION SIGN} 010","1 \N{MULTIPLICATION SIGN} 0.80000"]' in page
    assert [row["counts"] for row in rows(tmp_path / "s/counts.csv")] == ["1 \N{MULTIPLICATION SIGN} 010, 1"]


def test_a_column_called_part_weight(rrap, tmp_path):
    (tmp_path / "parts.csv").write_text("Subsystem,Part,Reliability,Price,Part weight\npump,A,0.9,10,64\n")
    rrap("system=parts.csv", "solver=exact", "fuzzy.I=0,0.01", "-m", "tracking=none", "hydra.sweep.dir=s")
    assert '["part_weight","128"]' in (tmp_path / "s/report.html").read_text()


def test_a_job_leaves_no_arrays_behind_in_its_worker(tmp_path):
    """The command sets the collector to wait for 100,000 objects, so arrays in a cycle would pile up."""
    jobs = Planner(parse_arguments(["seed=range(12)", "plots=false", LOOSE_PROOF, "-m"])).plan().jobs
    (permit := tmp_path / "permit").touch()

    def held_after(batch):
        in_background(lambda: Worker(batch, tmp_path, "id", "", permit)(None)).result()
        arrays = tracemalloc.take_snapshot().filter_traces([tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)])
        return sum(each.size for each in arrays.traces)

    gc.disable()
    tracemalloc.start()
    try:
        before, after = held_after(jobs[:2]), held_after(jobs[2:])
    finally:
        tracemalloc.stop()
        gc.enable()
    assert (tmp_path / "11/summary.json").exists() and after - before < 10_000
