"""The command line's part in tracking: following a command, uploading a folder, and serving the UI."""

import os
import shlex
import socket
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from rrap_runner.cli.arguments import PROGRAM
from rrap_runner.config.schema.settings import TrackingSchema
from rrap_runner.errors import InputError
from rrap_runner.runner import display, folders
from rrap_runner.runner.interrupt import Interrupt, on_stop_signals
from rrap_runner.runner.record import RECORD, Record, Status, inside
from rrap_runner.runner.tracking.credentials import public
from rrap_runner.runner.tracking.destination import DEFAULT_URI, Destination, is_database, sqlite_file
from rrap_runner.runner.tracking.tracker import ENVIRONMENT, Tracker

_RUNS_PAGE = "/#/experiments/{}/runs?workflowType=machine_learning"  # a new browser would open on the traces


def upload(folder: Path, stated: TrackingSchema) -> Status:
    folder = folder.expanduser().absolute()
    record = Record.load(folder)
    if record is None:
        raise InputError(f"--upload {folder}: it has no {RECORD} that this release reads. Name a run or a sweep.")
    uri = stated.uri or (None if os.environ.get("MLFLOW_TRACKING_URI") else record.tracking.get("uri"))
    destination = Destination.choose(uri, stated.experiment or record.tracking.get("experiment"))
    with folders.hold(folder), tracking(destination, folder) as (tracker, stop):
        names = [name for name in record.jobs if inside(folder, name)]
        runs = {name: each for name in [".", *names] if (each := Record.load(folder / name))}
        for name, each in runs.items():
            if each.status == "running":  # but its command is gone, as we hold the folder
                each.end(folder / name, "killed", "Its command was killed.")
            tracker.sync(name, each.id)
        done = tracker.catch_up()
        if done:
            display.say(f"MLflow has all {len(runs):,} run(s) of {display.short(folder)}.")
    return "killed" if stop() else "finished" if done else "failed"


def serve_ui(stated: TrackingSchema, port: int) -> None:
    destination = Destination.choose(stated.uri, stated.experiment)
    uri, store = destination.uri, destination.store
    if not is_database(uri):
        raise InputError(f"{public(uri)} serves its own UI. Open it in a browser.")
    page = "/#/experiments?workflowType=machine_learning"
    if store is not None:
        if not store.is_file():
            raise InputError(f"{store} does not exist yet. Run a job first, or set tracking.uri.")
        os.chdir(store.parent)
        with suppress(sqlite3.Error), closing(sqlite3.connect(store)) as database:
            query = "SELECT experiment_id FROM experiments WHERE name = ? AND lifecycle_stage = 'active'"
            for (found,) in database.execute(query, [destination.experiment]):
                page = _RUNS_PAGE.format(found)
        uri = f"sqlite:///{store.name}"
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"--port {port} cannot be used: {error}. Choose another.") from None
    display.say(f"Serving the MLflow UI at http://127.0.0.1:{port}{page}\nCtrl-C stops it.")
    sys.stdout.flush()
    # One worker and no job runner: a seventh of the memory that the defaults take.
    settings = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_BACKEND_STORE_URI": uri}
    server = ["-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    os.execve(sys.executable, [sys.executable, *server], os.environ | ENVIRONMENT | settings)


@contextmanager
def tracking(destination: Destination | None, folder: Path) -> Iterator[tuple[Tracker, Interrupt]]:
    stop = Interrupt()
    on_stop_signals(stop.request)
    tracker = Tracker(destination, folder, stop)
    try:
        yield tracker, stop
    finally:
        complete = tracker.close()
    if destination is None:
        return
    if complete:
        display.say(_where_to_look(destination, tracker.experiment))
        return
    clean = public(destination.uri)
    again = f"{PROGRAM} --upload {shlex.quote(display.short(folder))}"
    if tracker.error or not stop():
        display.remark(f"Tracking at {clean} failed: {tracker.error or 'its process ended'}. No file is lost.")
    if clean == destination.uri:
        display.remark(f"To upload what MLflow lacks, run:\n  {again} {shlex.quote(f'tracking.uri={clean}')}")
    else:
        display.remark(f"To upload what MLflow lacks, with the full address in MLFLOW_TRACKING_URI, run:\n  {again}")


def _where_to_look(destination: Destination, experiment: dict[str, str]) -> str:
    uri = public(destination.uri)
    page = _RUNS_PAGE.format(experiment["id"])
    logged = f"MLflow: experiment {experiment['name']}"
    if uri.startswith("http"):
        return f"{logged}, at {uri.rstrip('/')}{page}"
    if not is_database(uri):
        return f"{logged}, at {uri}"
    stated = "" if destination.store == sqlite_file(DEFAULT_URI) else f" {shlex.quote(f'tracking.uri={uri}')}"
    return f"{logged}. For the UI, run `{PROGRAM} --ui{stated}` and open\n  http://127.0.0.1:5000{page}"
