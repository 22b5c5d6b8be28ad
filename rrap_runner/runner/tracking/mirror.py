"""Make MLflow agree with a run folder. Doing so twice changes nothing."""

import getpass
import json
import os
import socket
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Param, Run
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from rrap_runner.results.csv_files import SWEEP_TABLE, with_run_ids
from rrap_runner.runner.folders import ABANDONED, LOCK, Record, is_held
from rrap_runner.runner.tracking import content, search
from rrap_runner.runner.tracking.destination import Assignment, is_database, sqlite_file
from rrap_runner.runner.tracking.patience import transfer
from rrap_runner.runner.tracking.search import ID, OWNER, PARENT, RunIndex, active_run, every, find_experiment
from rrap_runner.runner.tracking.store import ARTIFACTS, SERVED, file_uri, served_from

_STATUS = {"finished": "FINISHED", "failed": "FAILED", "infeasible": "FAILED", "killed": "KILLED"}


def owner_tag(folder: Path, pid: int) -> str:
    return json.dumps({"host": socket.gethostname(), "pids": _pid_space(), "pid": pid, "folder": str(folder)})


def _is_gone(tag: str, own_folder: Path, *, shares_disk: bool) -> bool:
    """Return True only if a run's owner has surely ended. With `shares_disk`, its locks are visible from here."""
    try:
        owner = json.loads(tag)
        folder, same_host = Path(owner["folder"]), owner["host"] == socket.gethostname()
        if (same_host or shares_disk) and (folder / LOCK).exists():
            return folder == own_folder or not is_held(folder)
        if same_host and owner["pids"] == _pid_space():  # its folder has been moved or deleted
            if os.name == "nt":  # there a folder in use cannot be moved, and os.kill would end the process
                return True
            os.kill(owner["pid"], 0)
    except ProcessLookupError:
        return True
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return False


def _pid_space() -> str:
    """Return the PID namespace, or "". Containers can share a host name without sharing process ids."""
    with suppress(OSError):
        return str(Path("/proc/self/ns/pid").readlink())
    return ""


class Mirror:
    def __init__(self, client: MlflowClient, task: Assignment, on_answer: Callable[[], None]) -> None:
        self._client, self._task, self._root, self._on_answer = client, task, Path(task.root), on_answer
        artifacts = file_uri(ARTIFACTS.absolute()) if is_database(task.uri) else None  # MLflow misreads % in a path
        self.experiment = find_experiment(client, task.experiment, artifacts)
        self.page = ""  # of the UI, that shows what has been mirrored
        self._index = RunIndex(client, self.experiment.experiment_id, on_answer)
        self._open: dict[str, str] = {}  # the runs that we have left RUNNING, by the id of their record
        self._sweep: str | None = None
        self._jobs: dict[str, str] = {}  # their run ids, by folder
        self._kept_by_earlier: set[str] = set()  # the folders of those that stay with an earlier sweep
        self._keeps_jobs: dict[str, bool] = {}  # of earlier sweeps
        self._close_orphans(embedded=sqlite_file(task.uri) is not None)

    def sync(self, name: str, record_id: str) -> str:
        """Mirror a folder of the root, and return the id of its MLflow run: "" if the record is no longer there.

        A sweep is only opened the first time, so that it never ends before its jobs.
        """
        folder = self._root / name
        record = Record.load(folder)
        if record is None or record.id != record_id:
            return ""
        if self._task.afterwards and record.status == "running":  # in a folder that could not be told so
            record = replace(record, status="killed", error=ABANDONED)
        is_root = folder == self._root
        parent = None if is_root else self._sweep
        run = self._index.find(record.id) or self._index.add(record.id, partial(self._create, record, parent))
        run_id: str = run.info.run_id
        if parent:
            self._jobs[name] = run_id
            if not self._adopt(run, parent):
                self._kept_by_earlier.add(name)
        if run.info.status != "FINISHED":
            self._open[record.id] = run_id
        if record.status == "running" or (is_root and record.jobs and self._sweep is None):
            self._client.log_batch(run_id, params=_new_params(run, record))
        elif record.id in self._open or (self._task.afterwards and content.DESCRIPTION not in run.data.tags):
            self._complete(run, record, folder)
            self._open.pop(record.id, None)
        if is_root:
            self.page = self._page(run, record)
            self._sweep = run_id
        return run_id

    def is_open(self, record_id: str) -> bool:
        return record_id in self._open

    def ping(self) -> None:
        self._client.get_experiment(self.experiment.experiment_id)

    def kill_open_runs(self) -> None:
        for run_id in list(self._open.values()):
            self._kill(run_id)

    def _create(self, record: Record, parent: str | None) -> Run:
        tags = {
            ID: record.id,
            OWNER: owner_tag(self._root, self._task.pid),
            "rrap.format": str(record.format),
            "rrap.version": record.version,
            "rrap.command": content.text(record.command),
            "mlflow.source.name": "rrap_runner",
        }
        with suppress(KeyError, OSError, ImportError):  # a container's user may have no name
            tags["mlflow.user"] = getpass.getuser()
        if parent:
            tags[PARENT] = parent
        name = content.text(record.name)[:250]
        return self._client.create_run(self.experiment.experiment_id, record.started, tags, name)

    def _adopt(self, run: Run, parent: str) -> bool:
        """Move a job to this sweep if its own was killed or deleted. Return False if it stays with an earlier one."""
        earlier = run.data.tags.get(PARENT, "")
        if earlier == parent:
            return True
        if earlier not in self._keeps_jobs:
            other = active_run(self._client, earlier) if earlier else None
            self._keeps_jobs[earlier] = other.info.status != "KILLED" if other else not earlier
        if not self._keeps_jobs[earlier]:
            self._client.set_tag(run.info.run_id, PARENT, parent)
        return not self._keeps_jobs[earlier]

    def _log_answer(self, sweep: Record) -> None:
        """Log the sweep's answer on its jobs, except those that stay with an earlier sweep and keep its answer."""
        for name in sweep.job_metrics.keys() & self._jobs.keys() - self._kept_by_earlier:
            self._client.log_batch(self._jobs[name], content.answer(sweep, name))
            self._on_answer()

    def _complete(self, run: Run, record: Record, folder: Path) -> None:
        run_id, files = run.info.run_id, content.files(folder, record)
        with tempfile.TemporaryDirectory() as scratch:
            made = {content.TABLE: content.table(folder, record)}
            if SWEEP_TABLE in files:  # with the runs of this store, whatever the folder's copy says
                run_ids = [self._jobs.get(name, "") for name in record.jobs]
                made[SWEEP_TABLE] = with_run_ids(files[SWEEP_TABLE].read_bytes(), run_ids)
            for name, data in made.items():
                if data is not None:
                    files[name] = Path(scratch, name)
                    files[name].write_bytes(data)
            metrics, tags = content.metrics(folder, record), content.tags(folder, record)
            self._client.log_batch(run_id, metrics, _new_params(run, record), tags)
            if datasets := content.datasets(folder, record):
                self._client.log_inputs(run_id, datasets)
            self._on_answer()
            log_artifact = self._artifact_logger(run)
            for name, path in files.items():
                with transfer(path.stat().st_size, self.ping, self._on_answer):
                    log_artifact(str(path), name.rpartition("/")[0] or None)
                self._on_answer()
        self._log_answer(record)
        self._client.set_terminated(run_id, _STATUS[record.status], record.ended)  # last: FINISHED means whole

    def _artifact_logger(self, run: Run) -> Callable[[str, str | None], object]:
        """Return a function that uploads a run's files. Beside an SQLite store, it needs no server for served ones."""
        place = run.info.artifact_uri
        if sqlite_file(self._task.uri) and place.startswith(SERVED):
            return get_artifact_repository(f"{served_from()}/{place.removeprefix(SERVED)}").log_artifact
        return partial(self._client.log_artifact, run.info.run_id)

    def _page(self, run: Run, record: Record) -> str:
        if self._sweep is None:
            search.all_runs_page(self._client, self.experiment.experiment_id)
        if not record.jobs:
            return search.run_page(run)
        members = list(self._jobs.values()) if self._kept_by_earlier else []
        answered = dict.fromkeys(key for each in record.job_metrics.values() for key in each)
        return search.sweep_page(self._client, run, record.params, list(answered), members)

    def _close_orphans(self, embedded: bool) -> None:
        ids = [self.experiment.experiment_id]
        if embedded:
            ids = [each.experiment_id for each in every(self._client.search_experiments, self._on_answer)]
        search = partial(self._client.search_runs, ids, f"attributes.status = 'RUNNING' and tags.`{OWNER}` != ''")
        # All are read before any is closed, which would shift the later pages.
        owners = {run.info.run_id: run.data.tags[OWNER] for run in every(search, self._on_answer)}
        for run_id, owner in owners.items():
            if _is_gone(owner, self._root, shares_disk=embedded):
                self._kill(run_id)
                self._on_answer()

    def _kill(self, run_id: str) -> None:
        if (run := active_run(self._client, run_id)) and run.info.status == "RUNNING":
            self._client.set_terminated(run_id, "KILLED")


def _new_params(run: Run, record: Record) -> list[Param]:
    """Return the parameters that the run lacks. MLflow refuses to change one, which an earlier release may have set."""
    return [param for param in content.params(record) if param.key not in run.data.params]
