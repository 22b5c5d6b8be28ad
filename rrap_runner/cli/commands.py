"""Carries out the commands: run and track a plan, upload a folder, or show its systems or its configuration."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from rrap_runner.cli.arguments import PROGRAM
from rrap_runner.errors import InputError
from rrap_runner.formats.yaml_file import to_yaml
from rrap_runner.own_code import own_traceback
from rrap_runner.report import stated
from rrap_runner.results.csv_files import SWEEP_TABLE, with_run_ids
from rrap_runner.runner import display, folders
from rrap_runner.runner.interrupt import Interrupt, on_stop_signals
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.resume import adopt_finished
from rrap_runner.runner.tracking import destination as stores
from rrap_runner.runner.tracking import server
from rrap_runner.runner.tracking.destination import Destination, command_line, is_database, public, sqlite_file
from rrap_runner.runner.tracking.tracker import Tracker
from rrap_runner.runner.worker import shown_compiling, start_compiling
from rrap_runner.schema.settings import TrackingSchema
from rrap_runner.solvers.driver import check
from rrap_runner.values.dotted_keys import unknown_key

_MAX_NOTES, _MAX_WARNINGS, _MAX_READOUTS, _MAX_CHECKED = 5, 30, 8, 5


def upload(folder: Path, requested: TrackingSchema) -> folders.Ending:
    """Copy a saved run or sweep to MLflow, and return how that ended. Raise InputError if the folder holds neither."""
    folder = folder.expanduser().absolute()
    record = folders.Record.load(folder)
    if record is None:
        problem = f"it has no {folders.RECORD} that this release reads."
        raise InputError(f"--upload {folder}: {problem} Name a run or a sweep.")
    destination = _destination_of(record, requested)
    with ExitStack() as held:
        with suppress(folders.StorageError):  # a folder that is read-only is uploaded, and left as it is
            held.enter_context(folders.hold(folder))
        tracker, stop = held.enter_context(tracking(destination, folder, afterwards=True))
        names = [name for name in record.jobs if folders.inside(folder, name)]
        jobs = {name: each for name in names if (each := folders.Record.load(folder / name))}
        for name, each in ({".": record} | jobs).items():
            if each.status == "running":  # but its command is gone, as we hold the folder
                with suppress(folders.StorageError):
                    each.end(folder / name, "killed", folders.ABANDONED)
            tracker.sync(name, each.id)
        if record.jobs:
            tracker.sync(".", record.id)
        if done := tracker.catch_up():
            _fill_in_run_ids(folder, record, tracker, same_store=_recorded_uri(record) == public(destination.uri))
            display.say(f"MLflow has all {1 + len(jobs):,} run(s) of {display.short(folder)}.")
    return "killed" if stop() else "finished" if done else "refused" if tracker.refusal else "failed"


def serve_ui(requested: TrackingSchema, port: int) -> None:
    destination = Destination.choose(requested.uri, requested.experiment)
    if not is_database(destination.uri):
        raise InputError(f"{public(destination.uri)} serves its own UI. Open it in a browser.")
    if destination.store and not destination.store.is_file():
        raise InputError(f"{destination.store} does not exist yet. Run a job first, or set tracking.uri.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise InputError(f"--port {port} cannot be used: {error}. Choose another.") from None

    def announce(page: str) -> None:
        display.say(f"Serving the MLflow UI at http://127.0.0.1:{listener.getsockname()[1]}{page}\nCtrl-C stops it.")

    with listener:
        server.serve(destination, listener, display.remark, announce)


@contextmanager
def tracking(
    destination: Destination | None, folder: Path, *, afterwards: bool = False
) -> Iterator[tuple[Tracker, Interrupt]]:
    """Track runs for the length of the block, then say where to see them or how to upload what is missing."""
    stop = Interrupt()
    on_stop_signals(stop.request)
    tracker = Tracker(destination, folder, stop, afterwards=afterwards)
    try:
        yield tracker, stop
    finally:
        complete = tracker.close()
    if destination is None:
        return
    if complete:
        display.say(_where_to_look(destination, tracker))
        return
    if tracker.refusal:
        display.remark(f"Nothing is tracked, and no file is lost. {tracker.refusal}")
    elif tracker.error or not stop():
        cause = tracker.error or "its process ended"
        display.remark(f"Tracking at {public(destination.uri)} failed: {cause}. No file is lost.")
    where, settings = _address(destination)
    again = command_line("--upload", display.short(folder), *settings, f"tracking.experiment={destination.experiment}")
    display.remark(f"To upload what MLflow lacks{where}, run:\n  {PROGRAM} {again}")


def _destination_of(record: folders.Record, requested: TrackingSchema) -> Destination:
    """Choose where to upload. The command line and the environment win over what the run recorded."""
    recorded_uri, meant = _recorded_uri(record), record.tracking.get("experiment") or ""
    uri = requested.uri or (None if os.environ.get("MLFLOW_TRACKING_URI") else recorded_uri)
    chosen = Destination.choose(uri, requested.experiment)
    is_foreign_id = (
        meant.startswith(stores.BY_ID) and public(chosen.uri) != recorded_uri
    )  # an id holds in one store only
    if requested.experiment or os.environ.get("MLFLOW_EXPERIMENT_ID") or is_foreign_id:
        return chosen
    return Destination(chosen.uri, meant or chosen.experiment)


def _recorded_uri(record: folders.Record) -> str | None:
    """Return the run's recorded tracking URI. If its store's folder is gone, assume that the project moved here."""
    uri: str | None = record.tracking.get("uri")
    if uri and (store := sqlite_file(uri)) and not os.path.isdir(store.parent):  # noqa: PTH112
        return Destination.choose(stores.from_its_folder(uri), None).uri
    return uri


def _fill_in_run_ids(folder: Path, record: folders.Record, tracker: Tracker, *, same_store: bool) -> None:
    """Write run ids into the sweep's table unless the user has edited it. Another store's ids fill only blanks."""
    with suppress(OSError, folders.StorageError):
        table = (folder / SWEEP_TABLE).read_bytes()
        filled = with_run_ids(table, [tracker.run_id(folder / name) for name in record.jobs], only_empty=not same_store)
        if filled != table and folders.checksum(table) == record.files.get(SWEEP_TABLE):
            record.files |= folders.write_all(folder, {SWEEP_TABLE: filled})
            record.save(folder)


def _address(destination: Destination) -> tuple[str, list[str]]:
    """Return a hint and the settings that pass the tracking URI to a suggested command, without showing secrets."""
    if public(destination.uri) != destination.uri:
        return ", with the full address in MLFLOW_TRACKING_URI", []
    return "", [f"tracking.uri={destination.uri}"]


def _where_to_look(destination: Destination, tracker: Tracker) -> str:
    uri, logged = public(destination.uri), f"MLflow: experiment {tracker.experiment}"
    if uri.startswith("http"):
        once = 'If a run opens under "Evaluations", choose "Model training" at the top left. The browser remembers it.'
        return f"{logged}, at\n  {uri.rstrip('/')}{tracker.page}\n{once}"
    if not is_database(uri):
        return f"{logged}, at {uri}"
    where, settings = ("", []) if destination.store == sqlite_file(stores.DEFAULT_URI) else _address(destination)
    if destination.experiment != stores.DEFAULT_EXPERIMENT:
        settings.append(f"tracking.experiment={destination.experiment}")
    serve = f"{PROGRAM} {command_line('--ui', *settings)}"
    return f"{logged}. For the UI{where}, run `{serve}` and open\n  http://127.0.0.1:5000{tracker.page}"


def run(plan: Plan) -> folders.Ending:
    """Check, run and track the plan's jobs, and return how they ended."""
    with shown_compiling():
        start_compiling(plan.jobs)
        _check_problems(plan)
        folder = folders.create_fresh(plan.folder) if plan.stamped else plan.folder
        with folders.hold(folder):
            _require_unused(plan, folder)
            adopted = adopt_finished(plan, folder) if plan.resume else set()
            with tracking(plan.destination, folder) as (tracker, stop):
                if plan.sweeps:
                    from rrap_runner.runner.sweep import Sweep

                    status = Sweep(plan, folder, tracker, stop).run(adopted)
                else:
                    from rrap_runner.runner.single import run_single

                    status = run_single(plan, folder, tracker, stop, adopted=bool(adopted))
                display.say(f"Files: {display.short(folder)}")
    return "killed" if stop() else status


def show_systems(plan: Plan) -> None:
    """Show how the first few systems were read, and compile them to check their size. Planning checked the rest."""
    jobs = list({id(job.config["system"]): job for job in plan.jobs}.values())
    for job in jobs[:_MAX_CHECKED]:
        stated.show_check(display.results, job.system)
        display.say("")
        for warning in job.system.notes:
            display.say(f"Warning: {warning}")
        with shown_compiling(), display.progress("Listing the options"):
            check(job.problem(), job.settings().solver.build())
    shown = f" The first {_MAX_CHECKED} of {len(jobs):,} systems are shown." if len(jobs) > _MAX_CHECKED else ""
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
    with display.progress("Writing the configuration"):
        text = to_yaml(_plain(shown))
    print(text.removesuffix("...\n"), end="")


@display.progress("Listing the options")
def _check_problems(plan: Plan) -> None:
    """Run the checks that need a compiled problem, for every job before the first one starts."""
    readouts = {log.readout(): None for log in {id(log): log for job in plan.jobs for log in job.logs}.values()}
    for readout in list(readouts)[:_MAX_READOUTS]:
        display.remark(stated.in_brief(readout))
    warnings: dict[str, None] = {}
    notes: dict[str, None] = {}
    distinct = {(job.problem_key, str(job.config["solver"])): job for job in plan.jobs}
    try:
        for _, job in sorted(distinct.items(), key=lambda item: item[0]):
            try:
                problem = job.problem()
            except Exception as fault:
                if own_traceback(fault):  # its own jobs will show it, and the others still run
                    continue
                raise
            warnings |= dict.fromkeys(problem.system.notes)
            check(problem, job.settings().solver.build())
            if not plan.sweeps:
                problem.require_feasible()
            if len(notes) < _MAX_NOTES:
                notes |= dict.fromkeys(note for note in problem.notes if note not in warnings)
    finally:  # a warning may be what explains a refusal
        for warning in list(warnings)[:_MAX_WARNINGS]:
            display.remark(f"Warning: {warning}")
        if (more := len(warnings) - _MAX_WARNINGS) > 0:
            display.remark(f"And {more:,} more warnings, in each run's report and summary.json.")
    for note in notes:
        display.remark(note)


def _require_unused(plan: Plan, folder: Path) -> None:
    taken = folders.results_in(folder, [job.folder for job in plan.jobs] if plan.sweeps else [])
    if taken and not plan.resume:
        key = "hydra.sweep.dir" if plan.sweeps else "hydra.run.dir"
        fix = f"Set {key} to a new folder, or add resume=true to go on in this one."
        raise InputError(f"{display.short(folder)} already holds results ({taken[0]}). {fix}")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "name", value)  # Hydra's mode is an enum
