"""A real server behind a line that is slow, busy or refusing."""

import json
import re
import shlex

from scripts.harness import client, free_port, mlflow_server, rows, runs
from tests.runner.tracking.proxy import proxy


def test_a_refused_job_holds_up_no_other_and_a_slow_or_busy_server_is_waited_for(study, rrap, empty_store, python):
    folder, port = study / "multirun/bridge", free_port()
    with (folder / "0/summary.json").open("a") as file:
        file.write(" " * 1_000_000)
    own_ids = [row["run_id"] for row in rows(folder / "sweep.csv")]
    verdicts = {"summary.json": [(413, {})] * 3}

    def judge(path):
        return waiting.pop() if (waiting := verdicts.get(path.rpartition("/")[2])) else None

    server = f"http://127.0.0.1:{port}"
    with mlflow_server(study / "server", port, empty_store, python), proxy(port, judge) as uri:
        assert not runs(server)  # and it is ready
        said = rrap("--upload", str(folder), f"tracking.uri={uri}", "tracking.experiment=our plant", status=1).stderr
        assert "413" in said
        assert sorted(run.info.status for run in runs(server)) == ["FINISHED"] * 3 + ["KILLED"]
        again = shlex.split(re.search("--upload .*", said)[0])

        verdicts = {"log-batch": [(429, {"Retry-After": 3600})]}
        assert "asks to wait 3,600 seconds" in rrap(*again, status=1).stderr

        verdicts = {"summary.json": [10.5], "front.csv": [(429, {"Retry-After": 1})], "update": [(429, {})]}
        said = rrap(*again).stdout
        assert not any(verdicts.values())
        assert [run.info.status for run in runs(server)] == ["FINISHED"] * 4
        experiment = client(server).get_experiment_by_name("our plant")

    key = re.search(rf"{uri}/#/experiments/{experiment.experiment_id}/runs\?\S*viewStateShareKey=(\S+)", said)[1]
    assert "params.`fuzzy.I`" in json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])["state"]
    stored = [path.read_bytes() for path in (study / "server").rglob("front.csv")]
    assert sorted(stored) == sorted(path.read_bytes() for path in folder.glob("*/front.csv"))
    assert [row["run_id"] for row in rows(folder / "sweep.csv")] == own_ids
