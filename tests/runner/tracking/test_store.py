"""Where a store is, and where its artifacts are."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import create_engine

from rrap_runner.errors import InputError
from rrap_runner.runner.tracking.destination import Destination, from_its_folder
from rrap_runner.runner.tracking.store import explained, follow_move
from scripts.harness import client, runs


def query(store, statement, *values):
    with closing(sqlite3.connect(store)) as database, database:
        return [each for (each,) in database.execute(statement, values)]


def places(folder, *, is_shared=False):
    """The `mlruns` of the experiment, and of its runs, once the store has been opened in `folder`."""
    follow_move(create_engine(f"sqlite:///{folder / 'mlflow.db'}"), folder / "mlruns", is_shared=is_shared)
    of_runs = {run.info.artifact_uri.rsplit("/", 2)[0] for run in runs(folder)}
    return client(folder).get_experiment("1").artifact_location, of_runs


def test_artifacts_follow_a_copy_but_not_a_database_that_leaves_alone(study):
    home = (study / "mlruns").as_uri()
    assert places(study) == (home, {home})
    for name in "alone", "copy":
        (study / name).mkdir()
        shutil.copy(study / "mlflow.db", study / name)
    assert places(study / "alone") == (home, {home})

    copy = shutil.copytree(study / "mlruns", study / "copy/mlruns")
    shutil.rmtree(next(copy.iterdir()))
    assert places(study / "copy", is_shared=True) == (home, {home})
    assert places(study / "copy") == (copy.as_uri(), {copy.as_uri(), home})


@pytest.mark.parametrize("place", ["file:///C:/Users/ann/mlruns", r"C:\Users\ann\mlruns", "s3://bucket/mlruns"])
def test_a_project_from_windows_is_followed_and_a_bucket_is_left(study, place):
    query(study / "mlflow.db", "UPDATE experiments SET artifact_location = ? WHERE experiment_id = 1", place)
    assert places(study)[0] == (place if place.startswith("s3") else (study / "mlruns").as_uri())


def test_a_store_that_mlflow_upgrades_unasked_is_copied_first(study, rrap):
    from alembic.command import downgrade
    from mlflow.store.db.utils import _get_alembic_config

    downgrade(_get_alembic_config(f"sqlite:///{study / 'mlflow.db'}"), of_3_17 := "dc11669786a5")
    said = rrap("--upload", "outputs/untracked", "tracking.uri=sqlite:///mlflow.db").stderr
    assert "mlflow.db.backup1 keeps it as it was" in said and len(runs(study)) == 7
    assert query(study / "mlflow.db.backup1", "SELECT version_num FROM alembic_version") == [of_3_17]


def test_a_newer_store_asks_for_a_newer_mlflow(study):
    query(study / "mlflow.db", "UPDATE alembic_version SET version_num = 'unknown'")
    uri = f"sqlite:///{study / 'mlflow.db'}"
    with (
        pytest.raises(InputError, match=r"(?s)from a newer MLflow.*install -U mlflow"),
        explained(create_engine(uri), uri),
    ):
        client(study)


@pytest.mark.parametrize(
    ("stated", "variables", "expected"),
    [
        (None, {"ID": "7"}, "id:7"),
        (None, {"ID": "7", "NAME": "named"}, "named"),
        ("stated", {"ID": "7", "NAME": "named"}, "stated"),
        (None, {"ID": ""}, "rrap_runner"),
    ],
)
def test_which_experiment_is_meant(stated, variables, expected, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(f"MLFLOW_EXPERIMENT_{name}", value)
    assert Destination.choose(None, stated).experiment == expected


def test_the_options_of_an_sqlite_address_are_no_part_of_its_path(tmp_path):
    chosen = Destination.choose(f"sqlite:///{tmp_path}/why?not=so/q.db?timeout=30", None)
    assert chosen.store == tmp_path / "why?not=so/q.db"
    assert from_its_folder(chosen.uri) == "sqlite:///q.db?timeout=30"
    for options in "timeout=long", "mode=ro&uri=true":
        with pytest.raises(InputError, match=f"tracking.uri is .*{options}.*timeout=30"):
            Destination.choose(f"sqlite:///q.db?{options}", None)
