"""--upload, with the folders and the store of the first release."""

import os
import re
import shlex
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from rrap_runner.runner.folders import Record, write_all
from scripts.harness import COMMAND, children, client, rows, runs

STORE = "tracking.uri=sqlite:///mlflow.db"


def test_an_experiment_is_taken_by_its_id_and_run_ids_are_filled_in(study, rrap):
    folder, mlflow = study / "multirun/bridge", client(study)
    table, record = (folder / "sweep.csv").read_text(), Record.load(folder)
    record.files |= write_all(folder, {"sweep.csv": re.sub(r"\b[0-9a-f]{32}\b", "", table).encode()})
    record.save(folder)
    number = mlflow.create_experiment("theirs", "mlflow-artifacts:/2")  # as the UI makes it

    rrap("--upload", str(folder), f"{STORE}?timeout=30", env={"MLFLOW_EXPERIMENT_ID": number})
    ids = {run.info.run_name: run.info.run_id for run in children(study) if run.info.experiment_id == number}
    assert {row["name"]: row["run_id"] for row in rows(folder / "sweep.csv")} == ids
    assert Record.load(folder).is_intact(folder)
    (copy,) = study.glob("mlartifacts/2/*/artifacts/sweep.csv")
    assert copy.read_bytes() == (folder / "sweep.csv").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="takes root's right to write anywhere with setpriv")
def test_a_read_only_folder_is_uploaded(study):
    folder = study / "outputs/untracked"
    Record(**vars(Record.load(folder)) | {"status": "running"}).save(folder)
    (folder / ".lock").unlink()
    folder.chmod(0o555)
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] * (os.getuid() == 0)
    subprocess.run([*as_a_user, *COMMAND, "--upload", folder, STORE], cwd=study, check=True)
    (run,) = [run for run in runs(study) if run.data.tags["rrap.id"] == Record.load(folder).id]
    assert run.info.status == "KILLED" and "That is the front's knee" in run.data.tags["mlflow.note.content"]
    assert Record.load(folder).status == "running"


def test_an_older_store_is_refused_with_the_command_that_upgrades_it(study, rrap):
    with closing(sqlite3.connect(study / "mlflow.db")) as store, store:
        store.execute("UPDATE alembic_version SET version_num = '8b6ad64cb8f5'")  # it has all tables, as the next
    said = rrap("--upload", "outputs/plant", status=2).stderr  # meant for this store, before the project was moved
    assert f"{study / 'mlflow.db'} is from an older MLflow" in said
    subprocess.run(shlex.split(re.search(".* db upgrade .*", said)[0]), check=True)
    assert len(runs(study)) == 6
