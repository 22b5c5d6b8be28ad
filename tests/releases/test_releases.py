"""What each release computed and stored, from `scripts.pin_release`. A folder here is never made again."""

import json
import os
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from rrap_runner import evaluate, load, solve
from scripts.harness import children, client, rows, runs

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))


def cases(name):
    return [
        pytest.param(release, case, id=f"{release.name}-{case['system']}")
        for release in RELEASES
        for case in map(json.loads, (release / f"{name}.jsonl").read_text().splitlines())
    ]


def assert_same(table, expected):
    pd.testing.assert_frame_equal(table[list(expected)], expected, check_dtype=False, rtol=1e-12, atol=0)


def read(path):
    return pd.read_csv(path, keep_default_na=False)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def study(request, tmp_path):
    """The release's folders and store, as if they had been made in `tmp_path`."""
    with tarfile.open(request.param / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as store, store:
        (made_in,) = store.execute("SELECT artifact_location FROM experiments WHERE name = 'rrap_runner'").fetchone()
        for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
            store.execute(
                f"UPDATE {table} SET {column} = replace({column}, ?, ?)", [made_in, (tmp_path / "mlruns").as_uri()]
            )
    return tmp_path


@pytest.mark.parametrize(("release", "case"), cases("evaluations"))
def test_designs_evaluate_as_they_did(release, case, monkeypatch):
    monkeypatch.chdir(release)
    expected = pd.DataFrame(case["table"])
    assert_same(evaluate(load(case["system"], **case["settings"]), expected), expected)


@pytest.mark.parametrize(("release", "case"), cases("exact_fronts"))
def test_exact_gives_the_fronts_that_it_did(release, case, monkeypatch):
    monkeypatch.chdir(release)
    assert_same(solve(load(case["system"]), "exact").to_dataframe(), pd.DataFrame(case["table"]))


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_program_against_the_api_still_runs(release):
    subprocess.run([sys.executable, "program.py"], cwd=release, env=os.environ | {"MPLBACKEND": "agg"}, check=True)


def test_an_exact_run_repeats_with_its_designs(study, rrap):
    rrap("--repeat", "outputs/skid", "hydra.run.dir=again", "tracking=none")
    for name in "front.csv", "designs.csv":
        assert_same(read(study / "again" / name), read(study / "outputs/skid" / name))


def test_a_search_repeats_with_its_quality_and_its_picks(study, rrap):
    """Its very rows repeat only in one release on one kind of processor."""
    rrap("--repeat", "outputs/plant", "designs=outputs/plant/front.csv", "hydra.run.dir=again", "tracking=none")
    front = read(study / "outputs/plant/front.csv").drop(columns="cost_bound", errors="ignore")
    assert_same(read(study / "again/designs.csv"), front)
    now, then = (json.loads((study / name / "summary.json").read_text()) for name in ("again", "outputs/plant"))
    assert now.keys() >= then.keys()
    assert now["hypervolume"] >= 0.999 * then["hypervolume"]
    assert now["picks"]["budget"]["unreliability"] <= 1.001 * then["picks"]["budget"]["unreliability"]
    assert now["picks"]["target"]["cost"] <= 1.001 * then["picks"]["target"]["cost"]


def test_a_sweep_is_extended_in_its_own_store(study, rrap):
    files, before = contents(study / "multirun/bridge"), {run.info.run_id: run.to_dictionary() for run in runs(study)}
    done = rrap(
        "system=bridge", "fuzzy.I=0.01,0.02,...,0.04", "-m", "plots=false", "resume=true", "hydra.sweep.dir=new"
    )
    assert "3 of 4 jobs have finished before" in done.stderr

    old, new = rows(study / "multirun/bridge/sweep.csv"), rows(study / "new/sweep.csv")
    assert all(now.items() >= then.items() for now, then in zip(new, old, strict=False))
    assert [row["status"] for row in new] == ["finished"] * 4
    assert {run.info.run_id for run in children(study)} == {row["run_id"] for row in new}
    after = {run.info.run_id: run.to_dictionary() for run in runs(study)}
    assert {run_id: after[run_id] for run_id in before} == before
    assert "front.csv" in [each.path for each in client(study).list_artifacts(old[0]["run_id"])]
    assert contents(study / "multirun/bridge") == files


def test_a_job_is_not_taken_for_another(study, rrap):
    words = ["system=bridge", "fuzzy.I=0.01,0.02", "system.max_cost=999,1000", "-m", "plots=false", "tracking=none"]
    assert "2 of 4 jobs have finished before" in rrap(*words, "resume=true").stderr


def test_folders_are_uploaded_once(study, rrap):
    known = len(runs(study))
    for folder in "multirun/bridge", "outputs/untracked":
        rrap("--upload", folder, "tracking.uri=sqlite:///mlflow.db")
    assert [run.info.status for run in runs(study)] == ["FINISHED"] * (known + 1)


def test_jobs_are_resumed_unless_a_correction_changes_their_result(study, rrap):
    for folder in sorted([*study.glob("outputs/*"), *study.glob("wrong/*")]):
        kept, again = folder.parent.name, study / "again" / folder.name
        done = rrap("--repeat", str(folder), f"resume={kept}", "tracking=none", f"hydra.run.dir={again}")
        is_corrected = kept == "wrong" or folder.name == "satellite"  # which lacks a warning on its common cause
        assert ("has finished before" in done.stdout) != is_corrected, folder


@pytest.mark.parametrize("name", ["repair", "fuzzy", "tree", "satellite"])
@pytest.mark.parametrize("study", [Path(__file__).parent / "6619543"], indirect=True)
def test_plant_fuzzy_figures_and_trees_repeat_with_their_picks(study, rrap, name):
    rrap("--repeat", f"outputs/{name}", "hydra.run.dir=again", "tracking=none")
    now, then = (json.loads((study / each / "summary.json").read_text()) for each in ("again", f"outputs/{name}"))
    assert now.keys() >= then.keys()
    for pick, figures in then["picks"].items():
        close = {key: pytest.approx(x, rel=1e-9) if type(x) is float else x for key, x in (figures or {}).items()}
        (now["picks"][pick] or {}).pop("purchase", None)  # the one key that this release lacks
        assert now["picks"][pick] == (figures and close)
