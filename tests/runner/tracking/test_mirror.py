"""The mirror on a real store, in this process, as starting MLflow takes seconds."""

import json
import os
import re
from dataclasses import replace
from urllib.parse import parse_qs

import pytest
from sqlalchemy import Engine, create_engine, event

from rrap_runner.errors import InputError
from rrap_runner.runner.folders import Record
from rrap_runner.runner.tracking import patience, search
from rrap_runner.runner.tracking.destination import Assignment
from rrap_runner.runner.tracking.mirror import Mirror, owner_tag
from rrap_runner.runner.tracking.store import follow_move
from scripts.harness import LOOSE_PROOF, children, client, runs

SWEEP = "multirun/bridge"


@pytest.fixture
def mirror(study, monkeypatch):
    """`mirror(folder)` does what --upload would, or with `afterwards=False` what a command does, and gives the page."""
    monkeypatch.chdir(study)
    monkeypatch.setenv(patience.TIMEOUT, "8")

    def mirror(name, experiment="rrap_runner", afterwards=True):
        folder = study / name
        task = Assignment(f"sqlite:///{study / 'mlflow.db'}", experiment, str(folder), os.getpid(), afterwards)
        each = Mirror(client(study), task, lambda: None)
        for name in ".", *Record.load(folder).jobs, ".":
            each.sync(name, Record.load(folder / name).id)
        return each.page

    follow_move(create_engine("sqlite:///mlflow.db"), study / "mlruns", is_shared=False)
    return mirror


def edit(folder, **changes):
    replace(Record.load(folder), **changes).save(folder)


def rows_of(page, study):
    (key,) = parse_qs(page.partition("?")[2])["viewStateShareKey"]
    view = json.loads(client(study).get_experiment("1").tags[f"mlflow.sharedViewState.{key}"])
    state = json.loads(view["state"])
    return [
        run.info.run_name
        for run in client(study).search_runs(["1"], state["searchFilter"], order_by=[state["orderByKey"]])
    ]


def test_runs_of_an_earlier_release_gain_an_overview_a_table_and_a_dataset(study, mirror):
    mlflow, (job, *_) = client(study), children(study)
    mlflow.set_tag(job.info.run_id, "mlflow.note.content", "My own words")
    mirror(SWEEP)
    mirror("outputs/plant")
    found = {run.info.run_name: run for run in runs(study)}
    notes = {name: run.data.tags.get("mlflow.note.content") for name, run in found.items()}
    assert len(found) == 6 and notes[job.info.run_name] == "My own words"
    assert notes["fuzzy.I=0.01 bridge mopso"].startswith(
        "An expected cost of 251.21 buys an expected reliability of 0.99997"
    )
    assert "Jobs: 3 finished." in notes["bridge sweep of fuzzy.I"]
    systems = {(each.dataset.name, each.dataset.digest) for run in found.values() for each in run.inputs.dataset_inputs}
    assert len(systems) == len({digest for _, digest in systems}) == 2 and "bridge" in dict(systems)
    table = mlflow.load_table("1", "front.json", [found["fuzzy.I=0.01 bridge mopso"].info.run_id])
    assert len(table) == 100 and table["cost"].is_monotonic_increasing


@pytest.mark.parametrize("purged", [False, True])
def test_jobs_whose_sweep_was_deleted_get_a_new_one(study, mirror, purged):
    parent = children(study)[0].data.tags[search.PARENT]
    client(study).delete_run(parent)
    if purged:
        client(study)._tracking_client.store._hard_delete_run(parent)  # as `mlflow gc` does
    assert rows_of(mirror(SWEEP, afterwards=False), study) == [f"fuzzy.I=0.0{n} bridge mopso" for n in (1, 2, 3)]
    (new,) = {run.data.tags[search.PARENT] for run in children(study)}
    assert new != parent and client(study).get_run(new).info.status == "FINISHED"


def test_a_resumed_sweep_shows_the_jobs_that_stay_with_the_earlier_one(study, mirror):
    edit(study / SWEEP, id="resumed")
    edit(study / SWEEP / "2", id="resumed-2")
    assert len(rows_of(mirror(SWEEP, afterwards=False), study)) == 3
    assert len(children(study)) == 4


def test_the_ui_opens_on_what_came_last(study, mirror):
    assert len(rows_of(search.latest_page(client(study), "1"), study)) == 3  # a sweep that was never given a view
    edit(study / "outputs/untracked", started=2 * 10**12, name="last")
    assert re.fullmatch(r"/#/experiments/1/runs/\w+\?workflowType=machine_learning", mirror("outputs/untracked"))
    shown = rows_of(search.latest_page(client(study), "1"), study)
    assert len(shown) == 6 and shown[0] == "last"


def test_only_the_latest_views_are_kept(study, mirror, monkeypatch):
    monkeypatch.setattr(search, "_KEPT_VIEWS", 2)
    made = [search.sweep_page(client(study), run, {}, ()).rpartition("=")[2] for run in runs(study)]
    kept = [tag.rpartition(".")[2] for tag in client(study).get_experiment("1").tags if "sharedViewState" in tag]
    assert sorted(kept) == sorted(made[-2:])


def test_names_that_mlflow_would_confuse_keep_their_own_values(study, mirror):
    values = {"a/b": 1, "a_b": 2, "a:b": 3, "c/d": 4, "x" * 300 + "1": 5, "x" * 300 + "2": 6}
    edit(study / "outputs/untracked", name="odd", params=values, metrics=values)
    mirror("outputs/untracked")
    (data,) = [run.data for run in runs(study) if run.info.run_name == "odd"]
    assert {"a-2F-b": 1, "a_b": 2, "a-3A-b": 3, "c_d": 4}.items() <= data.metrics.items()
    assert sorted(value for key, value in data.params.items() if key != "version") == list("123456")


def test_orphans_are_closed_on_every_page(study, mirror, monkeypatch):
    monkeypatch.setattr(search, "PAGE", 2)
    for number in range(3):
        experiment = client(study).create_experiment(f"other {number}")
        for _ in range(2):
            client(study).create_run(experiment, tags={search.OWNER: owner_tag(study / "outputs/skid", 1)})
    mirror("outputs/plant")
    assert sorted(run.info.status for run in runs(study)) == ["FINISHED"] * 6 + ["KILLED"] * 6


def test_a_sweep_searches_the_store_once_for_all_its_jobs(study, mirror):
    searches = []

    def count(_connection, _cursor, _statement, parameters, *_):
        searches.extend([parameters] * (str(parameters).startswith("('rrap.id'") and "FROM runs" in _statement))

    event.listen(Engine, "before_cursor_execute", count)
    try:
        mirror(SWEEP, "new")
    finally:
        event.remove(Engine, "before_cursor_execute", count)
    assert len(searches) == 1 and len(children(study)) == 6


@pytest.mark.parametrize(("number", "fault"), [("9", "does not exist"), ("x", "does not exist"), ("1", "been deleted")])
def test_an_id_that_names_no_experiment_is_refused(study, mirror, number, fault):
    client(study).delete_experiment("1")
    with pytest.raises(InputError, match=f"'{number}'.*MLFLOW_EXPERIMENT_ID.*{fault}"):
        mirror(SWEEP, f"id:{number}")


def test_a_sweeps_answer_is_a_metric_of_each_job_and_leads_its_view(rrap, tmp_path, store):
    rrap("system=bridge", "fuzzy.I=0.01,0.1", "plots=false", "-m")
    costs = {run.data.params["fuzzy.I"]: run.data.metrics["answer.cost_at_0.9999"] for run in children(tmp_path)}
    assert costs == pytest.approx({"0.01": 164.33, "0.1": 857.31}, rel=1e-3)
    tags = client(tmp_path).get_experiment("1").tags
    (view,) = (json.loads(json.loads(tag)["state"]) for key, tag in tags.items() if "sharedViewState.rrap-" in key)
    assert view["columnOrder"][:2] == ["params.`fuzzy.I`", "metrics.`answer.cost_at_0.9999`"]
    assert not [column for column in view["selectedColumns"] if "knee" in column]


def test_solvers_that_are_compared_are_not_credited_with_a_sweeps_answer(rrap, tmp_path, store):
    rrap("system=bridge", "fuzzy.I=0.01,0.1", "solver=mopso,mopso_paper", "plots=false", LOOSE_PROOF, "-m")
    assert not [key for run in children(tmp_path) for key in run.data.metrics if key.startswith("answer.")]
