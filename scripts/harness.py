"""Running the real command line, and reading what it leaves. Shared by the scripts and the tests."""

import csv
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rrap_runner.runner.tracking.destination import ENVIRONMENT

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

Value = TypeVar("Value")

COMMAND = (sys.executable, "-m", "rrap_runner")
TEN_SPREADS = ("system=bridge", "fuzzy.I=0.01,0.02,...,0.1", "-m")
LOOSE_PROOF = "proof.gap=0.05"  # where the proof is not the subject: it then takes a third of the time
JOB_FILES = {"config.yaml", "front.csv", "summary.json", "convergence.csv", "front.png", "convergence.png"}


def isolate() -> None:
    """Keep this process and its children away from the user's own MLflow."""
    for name in [name for name in os.environ if name.startswith("MLFLOW_")]:
        del os.environ[name]
    os.environ.update(ENVIRONMENT)


def require(holds: object, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def rrap(
    folder: Path,
    *arguments: str,
    status: int | None = 0,
    env: Mapping[str, str] | None = None,
    command: Sequence[str] = COMMAND,
) -> subprocess.CompletedProcess[str]:
    """Run the command in `folder`, and raise unless it exits with `status`."""
    done = subprocess.run(
        [*command, *arguments],
        cwd=folder,
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        check=False,
    )
    if status not in (None, done.returncode):
        raise AssertionError(f"exit {done.returncode}, not {status}: {arguments}\n{done.stdout}{done.stderr}")
    return done


@contextmanager
def started(command: Sequence[str], folder: Path, **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A process in a group of its own, which is ended on leaving."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | options
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def mlflow_server(
    folder: Path, port: int, store: Path | None = None, python: str = sys.executable
) -> Iterator[subprocess.Popen[str]]:
    """It starts with a copy of `store`, if one is given."""
    folder.mkdir(exist_ok=True)
    if store:
        shutil.copy(store, folder / "mlflow.db")
    command = [python, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port)]
    options = ["--workers", "1", "--backend-store-uri", "sqlite:///mlflow.db"]
    env = os.environ | ENVIRONMENT | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with started([*command, *options], folder, env=env, stdout=subprocess.DEVNULL) as server:
        wait_until(lambda: is_listening(port))
        yield server


def wait_until(look: Callable[[], Value | None], seconds: float = 600) -> Value:
    deadline = time.monotonic() + seconds
    while True:
        before = time.thread_time()
        if seen := look():
            return seen
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting after {seconds} s")
        # A look at a store is dear, and would take the processor from what is awaited.
        time.sleep(min(0.02 + 5 * (time.thread_time() - before), 0.25))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def client(store: Path | str) -> "MlflowClient":
    """Of an address, or of the default store in a folder."""
    from mlflow import MlflowClient

    return MlflowClient(store if isinstance(store, str) else f"sqlite:///{store / 'mlflow.db'}")


def runs(store: Path | str) -> "list[Run]":
    if isinstance(store, Path) and not (store / "mlflow.db").exists():  # looking must not create it
        return []
    mlflow = client(store)
    experiments = [each.experiment_id for each in mlflow.search_experiments()]
    return list(mlflow.search_runs(experiments, max_results=5000))


def children(store: Path | str) -> "list[Run]":
    return [run for run in runs(store) if "mlflow.parentRunId" in run.data.tags]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def require_tracked(folder: Path, store: Path | str, jobs: int) -> None:
    """The sweep in `folder` has finished whole, on disk and in the store."""
    table, mlflow, found = rows(folder / "sweep.csv"), client(store), children(store)
    require([row["status"] for row in table] == ["finished"] * jobs, f"sweep.csv has {jobs} finished jobs")
    require([run.info.status for run in found] == ["FINISHED"] * jobs, f"MLflow has {jobs} finished children")
    parents = {run.data.tags["mlflow.parentRunId"] for run in found}
    require([mlflow.get_run(each).info.status for each in parents] == ["FINISHED"], "they have one parent")
    artifacts = [{each.path for each in mlflow.list_artifacts(run.info.run_id)} for run in found]
    require(all(each >= {*JOB_FILES, "front.json"} for each in artifacts), "each child has its files, plots and table")
    require(all(run.inputs and run.inputs.dataset_inputs for run in found), "each child has its system as its dataset")
    reports = {each.path for each in mlflow.list_artifacts(parents.pop())}
    require(reports >= {"sweep.csv", "fronts.png", "report.html"}, "the parent has its table and report")


def require_same_fronts(one: Path, other: Path, jobs: int) -> None:
    fronts = [[(each / str(job) / "front.csv").read_bytes() for job in range(jobs)] for each in (one, other)]
    require(fronts[0] == fronts[1], "the fronts equal the serial sweep's, byte for byte")
