import os
import re
import shlex
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

from scripts.harness import (
    LOOSE_PROOF,
    children,
    client,
    free_port,
    mlflow_server,
    require_tracked,
    rows,
    runs,
    started,
    wait_until,
)


def upload_command(output):
    (line,) = re.findall(r"python -m rrap_runner (--upload .*)", output)
    return shlex.split(line)


def everything(store):
    mlflow = client(store)
    return {
        run.info.run_id: (
            run.info.status,
            run.data.params,
            len(mlflow.get_metric_history(run.info.run_id, "hypervolume")),
        )
        for run in runs(store)
    }


def test_a_server_that_stops_mid_sweep_loses_nothing(rrap, tmp_path, python, empty_store):
    port = free_port()
    uri = f"http://127.0.0.1:{port}"
    sweep = ["seed=range(20)", "solver.evaluations=300000", LOOSE_PROOF, "-m"]
    sweep += [f"tracking.uri={uri}", "hydra.sweep.dir=my sweep"]
    with mlflow_server(tmp_path / "server", port, empty_store, python) as server:
        runs(uri)  # so that looking does not have to wait for the server's first answer
        with started([python, "-m", "rrap_runner", *sweep], tmp_path) as command:
            wait_until(lambda: children(uri))
            os.killpg(server.pid, signal.SIGKILL)
            output = command.communicate()[0]
    assert command.returncode == 0
    assert [row["status"] for row in rows(tmp_path / "my sweep/sweep.csv")] == ["finished"] * 20
    rrap(*upload_command(output), status=1)

    with mlflow_server(tmp_path / "server", port, python=python):
        assert len([run for run in children(uri) if run.info.status == "FINISHED"]) < 20
        rrap(*upload_command(output))
        require_tracked(tmp_path / "my sweep", uri, 20)
        once = everything(uri)
        rrap(*upload_command(output))
        assert everything(uri) == once


def test_a_silent_server_is_given_up_and_its_password_is_kept_nowhere(rrap, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://ann:hunter2@127.0.0.1:{silent.getsockname()[1]}"
        words = "seed=1,2", "-m", f"tracking.uri={uri}", "hydra/launcher=submitit_local", "hydra.sweep.dir=s"
        done = rrap(*words, LOOSE_PROOF, fresh=False)  # the launcher is here only for the files that it leaves
    assert [row["status"] for row in rows(tmp_path / "s/sweep.csv")] == ["finished"] * 2
    assert "hunter2" not in done.stdout + done.stderr

    store = {"MLFLOW_TRACKING_URI": f"sqlite:///{tmp_path / 'mlflow.db'}"}
    rrap(*upload_command(done.stderr), env=store)
    require_tracked(tmp_path / "s", tmp_path, 2)
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()]


def test_commands_started_at_once_share_a_new_store(rrap, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda seed: rrap(f"seed={seed}", "plots=false", LOOSE_PROOF), range(4)))
    assert len(list(tmp_path.glob("outputs/*/*/front.csv"))) == 4
    assert sorted((run.data.params["seed"], run.info.status) for run in runs(tmp_path)) == [
        (each, "FINISHED") for each in "0123"
    ]


def test_odd_names_and_a_deleted_experiment(rrap, tmp_path):
    (tmp_path / "odd.csv").write_text("subsystem,part,reliability,price\n../p (ü),P,0.9,10\n")
    store = tmp_path / "Läufe 100%41"
    words = ["system=odd.csv", "system.subsystems.../p (ü).count.max=2,3", "-m", "plots=false"]
    tracking = [f"tracking.uri=sqlite:///{store.name}/mlflow.db", "tracking.experiment=it's ours"]
    rrap(*words, *tracking)
    store = store.rename(tmp_path / "plain")
    assert [run.info.status for run in runs(store)] == ["FINISHED"] * 3
    assert len(list(store.glob("mlruns/*/artifacts/front.csv"))) == 2

    client(store).delete_experiment("1")
    assert "it's ours-2" in rrap("plots=false", "tracking.uri=sqlite:///plain/mlflow.db", tracking[1]).stdout


def test_a_broken_store_costs_no_result(rrap, tmp_path):
    (tmp_path / "mlflow.db").write_text("not a database, but the user's all the same")
    done = rrap("plots=false", "hydra.run.dir=run")
    assert "not a database" in done.stderr
    assert upload_command(done.stderr)[1] == "run"
    assert rows(tmp_path / "run/front.csv")
    assert (tmp_path / "mlflow.db").read_text().startswith("not a database")
