"""What the command line can do: run, show the systems or the configuration, upload a folder, serve the UI."""

import os
import shlex
import socket
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from rrap_runner.cli.arguments import PROGRAM
from rrap_runner.config.schema.settings import TrackingSchema
from rrap_runner.config.settings.saved import to_yaml
from rrap_runner.config.values.dotted_keys import unknown_key
from rrap_runner.errors import InputError
from rrap_runner.jit import on_compile
from rrap_runner.report import reading
from rrap_runner.runner import display, folders
from rrap_runner.runner.interrupt import Interrupt, on_stop_signals
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.record import RECORD, Ending, Record, Status, inside
from rrap_runner.runner.resume import adopt_finished
from rrap_runner.runner.tracking.credentials import public
from rrap_runner.runner.tracking.destination import DEFAULT_URI, Destination, is_database, sqlite_file
from rrap_runner.runner.tracking.tracker import ENVIRONMENT, Tracker
from rrap_runner.solvers.driver import check

_MAX_NOTES, _MAX_WARNINGS, _MAX_READOUTS, _MAX_CHECKED = 5, 30, 8, 5
_RUNS_PAGE = "/#/experiments/{}/runs?workflowType=machine_learning"  # a new browser would open on the traces


def run(plan: Plan) -> Ending:
    notice = "Compiling the solver, which can take a minute. Later runs skip this."
    with on_compile(lambda: display.remark(notice)):
        _check_problems(plan)
        folder = folders.create_fresh(plan.folder) if plan.stamped else plan.folder
        with folders.hold(folder):
            _require_unused(plan, folder)
            adopted = adopt_finished(plan, folder) if plan.resume else set()
            with _tracking(plan.destination, folder) as (tracker, stop):
                if plan.sweeps:
                    from rrap_runner.runner.sweep import Sweep

                    status = Sweep(plan, folder, tracker, stop).run(adopted)
                else:
                    from rrap_runner.runner.single import run_single

                    status = run_single(plan, folder, tracker, stop, adopted=bool(adopted))
                display.say(f"Files: {_short(folder)}")
    return "killed" if stop() else status


def show_systems(plan: Plan) -> None:
    """Planning has checked every job's input. Those that are shown are compiled too, which checks their size."""
    from rrap_runner.report.check import show_check

    jobs = list({id(job.config["system"]): job for job in plan.jobs}.values())
    for job in jobs[:_MAX_CHECKED]:
        system = job.system()
        show_check(display.results, system)
        display.say("")
        for warning in system.notes:
            display.say(f"Warning: {warning}")
        check(job.problem(), job.settings().solver.build())
    shown = f" The first {_MAX_CHECKED} of {len(jobs):,} systems are shown." * (len(jobs) > _MAX_CHECKED)
    display.say(f"The input can be read, and nothing was solved.{shown}")


def show_config(plan: Plan, hydra: DictConfig, part: str, package: str | None) -> None:
    shown: Any = {}
    if part != "job":
        shown |= OmegaConf.to_container(hydra)
    if part != "hydra":
        shown |= plan.jobs[0].config
    for name in package.split(".") if package else []:
        if not isinstance(shown, dict) or name not in shown:
            raise unknown_key("", name, list(shown) if isinstance(shown, dict) else [])
        shown = shown[name]
    if len(plan.jobs) > 1:
        print(f"# The first of {len(plan.jobs):,} jobs")
    print(to_yaml(_plain(shown)).removesuffix("...\n"), end="")


def upload(folder: Path, tracking: TrackingSchema) -> Status:
    folder = folder.expanduser().absolute()
    record = Record.load(folder)
    if record is None:
        raise InputError(f"--upload {folder}: it has no {RECORD} that this release reads. Name a run or a sweep.")
    uri = tracking.uri or (None if os.environ.get("MLFLOW_TRACKING_URI") else record.tracking.get("uri"))
    destination = Destination.choose(uri, tracking.experiment or record.tracking.get("experiment"))
    with folders.hold(folder), _tracking(destination, folder) as (tracker, stop):
        names = [name for name in record.jobs if inside(folder, name)]
        runs = {name: each for name in [".", *names] if (each := Record.load(folder / name))}
        for name, each in runs.items():
            if each.status == "running":  # but its command is gone, as we hold the folder
                each.end(folder / name, "killed", "Its command was killed.")
            tracker.sync(name, each.id)
        done = tracker.catch_up()
        if done:
            display.say(f"MLflow has all {len(runs):,} run(s) of {_short(folder)}.")
    return "killed" if stop() else "finished" if done else "failed"


def serve_ui(tracking: TrackingSchema, port: int) -> None:
    destination = Destination.choose(tracking.uri, tracking.experiment)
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


def _check_problems(plan: Plan) -> None:
    """The checks that need a compiled problem, for every job before the first one starts."""
    readouts = {log.readout(): None for log in {id(log): log for job in plan.jobs for log in job.logs}.values()}
    for readout in reading.plain(list(readouts)[:_MAX_READOUTS]):
        display.remark(reading.in_brief(readout))
    warnings: dict[str, None] = {}
    notes: dict[str, None] = {}
    distinct = {(job.problem_key, str(job.config["solver"])): job for job in plan.jobs}
    try:
        for _, job in sorted(distinct.items(), key=lambda item: item[0]):
            problem = job.problem()
            warnings |= dict.fromkeys(problem.system.notes)
            check(problem, job.settings().solver.build())
            if not plan.sweeps:
                problem.require_feasible()
            if len(notes) < _MAX_NOTES:
                notes |= dict.fromkeys(note for note in problem.notes if note not in warnings)
    finally:  # a warning may be what explains a refusal
        _warn(list(warnings))
    for note in notes:
        display.remark(note)


def _warn(warnings: list[str]) -> None:
    for warning in warnings[:_MAX_WARNINGS]:
        display.remark(f"Warning: {warning}")
    if len(warnings) > _MAX_WARNINGS:
        display.remark(f"And {len(warnings) - _MAX_WARNINGS:,} more warnings, in each run's report and summary.json.")


def _require_unused(plan: Plan, folder: Path) -> None:
    taken = folders.results_in(folder, [job.folder for job in plan.jobs] if plan.sweeps else [])
    if taken and not plan.resume:
        key = "hydra.sweep.dir" if plan.sweeps else "hydra.run.dir"
        raise InputError(
            f"{_short(folder)} already holds results ({taken[0]}). Set {key} to a new folder, "
            "or add resume=true to go on in this one."
        )


@contextmanager
def _tracking(destination: Destination | None, folder: Path) -> Iterator[tuple[Tracker, Interrupt]]:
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
    again = f"{PROGRAM} --upload {shlex.quote(_short(folder))}"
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


def _short(folder: Path) -> str:
    return str(folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "name", value)  # Hydra's mode is an enum
