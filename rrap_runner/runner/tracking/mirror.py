"""Making MLflow agree with a run folder. Doing so twice changes nothing."""

import csv
import getpass
import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from mlflow.entities import Metric, Param, Run, RunTag

from rrap_runner.runner.record import Record, inside
from rrap_runner.runner.tracking.destination import is_database, sqlite_file
from rrap_runner.runner.tracking.owner import is_gone, owner_tag
from rrap_runner.runner.tracking.store import find_experiment, open_store

# Users' stores hold these tags, so their names and meanings stay.
_ID, _OWNER, _PARENT = "rrap.id", "rrap.owner", "mlflow.parentRunId"

_DESCRIPTION = "mlflow.note.content"

_STATUS = {"finished": "FINISHED", "failed": "FAILED", "infeasible": "FAILED", "killed": "KILLED"}
_MAX_TEXT = 5000


class Mirror:
    def __init__(self, uri: str, experiment: str, root: Path, on_answer: Callable[[], None]) -> None:
        self._client = open_store(uri, on_answer)
        self.experiment = find_experiment(self._client, experiment, local_artifacts=is_database(uri))
        self._root, self._on_answer = root, on_answer
        self._owner = owner_tag(root, os.getppid())
        self._open: dict[str, str] = {}  # the runs that we have left RUNNING, by the id of their record
        self._sweep: str | None = None
        self._parent_status: dict[str, str] = {}
        self._close_orphans(embedded=sqlite_file(uri) is not None)

    def sync(self, folder: Path, record_id: str) -> str:
        """Mirror the folder, and return the id of its MLflow run: "" if the record is no longer there."""
        record = Record.load(folder)
        if record is None or record.id != record_id:
            return ""
        parent = None if folder == self._root else self._sweep
        run = self._find(record) or self._create(record, parent)
        run_id: str = run.info.run_id
        if folder == self._root:
            self._sweep = run_id
        if parent:
            self._adopt(run, parent)
        if run.info.status == "FINISHED":
            return run_id
        self._open[record.id] = run_id
        if record.status == "running":
            self._client.log_batch(run_id, params=_params(record))
        else:
            self._complete(run_id, record, folder)
            del self._open[record.id]
        return run_id

    def is_open(self, record_id: str) -> bool:
        return record_id in self._open

    def kill_open_runs(self) -> None:
        for run_id in self._open.values():
            self._kill(run_id)

    def _find(self, record: Record) -> Run | None:
        if not re.fullmatch(r"[\w-]+", record.id):  # it goes into a query
            raise ValueError(f"run.json has the id {record.id!r}, which no run of ours has")
        found = self._client.search_runs([self.experiment["id"]], f"tags.`{_ID}` = '{record.id}'", max_results=1)
        return found[0] if found else None

    def _create(self, record: Record, parent: str | None) -> Run:
        tags = {
            _ID: record.id,
            _OWNER: self._owner,
            "rrap.format": str(record.format),
            "rrap.version": record.version,
            "rrap.command": _text(record.command),
            "mlflow.source.name": "rrap_runner",
        }
        with suppress(KeyError, OSError):  # a container's user may have no name
            tags["mlflow.user"] = getpass.getuser()
        if parent:
            tags[_PARENT] = parent
        return self._client.create_run(self.experiment["id"], record.started, tags, _text(record.name)[:250])

    def _adopt(self, run: Run, parent: str) -> None:
        """The finished jobs of a killed sweep move to the sweep that resumes it."""
        earlier = run.data.tags.get(_PARENT, parent)
        if earlier != parent:
            if earlier not in self._parent_status:
                self._parent_status[earlier] = self._client.get_run(earlier).info.status
            if self._parent_status[earlier] == "KILLED":
                self._client.set_tag(run.info.run_id, _PARENT, parent)

    def _complete(self, run_id: str, record: Record, folder: Path) -> None:
        # The record's own time, not the clock's: MLflow drops a metric that it has already.
        final = [Metric(_key(key), float(value), record.started, 0) for key, value in record.metrics.items()]
        history = list(_history(folder, record))
        along = {metric.key: metric for metric in history}
        metrics = history + [metric for metric in final if metric.key not in along]
        metrics += [  # where the proof has improved on the search
            Metric(metric.key, metric.value, last.timestamp + 1, last.step)
            for metric in final
            if (last := along.get(metric.key)) and last.value != metric.value
        ]
        tags = {
            _DESCRIPTION: _text(record.overview),
            "rrap.status": record.status,
            "rrap.error": _text(record.error),
        }
        self._client.log_batch(
            run_id,
            [metric for metric in metrics if math.isfinite(metric.value)],
            _params(record),
            [RunTag(key, value) for key, value in tags.items() if value],
        )
        for name in record.files:
            if inside(folder, name) and (folder / name).is_file():
                self._client.log_artifact(run_id, str(folder / name), name.rpartition("/")[0] or None)
                self._on_answer()
        self._client.set_terminated(run_id, _STATUS[record.status], record.ended)  # last: FINISHED means whole

    def _close_orphans(self, embedded: bool) -> None:
        ids = [self.experiment["id"]]
        if embedded:
            ids = [each.experiment_id for each in self._client.search_experiments()]
        query = f"attributes.status = 'RUNNING' and tags.`{_OWNER}` != ''"
        for run in self._client.search_runs(ids, query):
            if is_gone(run.data.tags[_OWNER], self._root, shares_disk=embedded):
                self._kill(run.info.run_id)
                self._on_answer()

    def _kill(self, run_id: str) -> None:
        if self._client.get_run(run_id).info.status == "RUNNING":
            self._client.set_terminated(run_id, "KILLED")


def _params(record: Record) -> list[Param]:
    texts = {_key(key): _text(value) for key, value in (record.params | {"version": record.version}).items()}
    return [Param(key, text) for key, text in texts.items()]


def _history(folder: Path, record: Record) -> Iterator[Metric]:
    """Hypervolume and front size along the search, with the evaluations as the step."""
    if "convergence.csv" in record.files and (folder / "convergence.csv").is_file():
        with (folder / "convergence.csv").open(encoding="utf-8-sig", newline="") as table:
            for row in csv.DictReader(table):
                when, step = record.started + round(1000 * float(row["seconds"])), int(row["evaluations"])
                for key in "hypervolume", "front_size":
                    yield Metric(key, float(row[key] or "nan"), when, step)


def _key(name: str) -> str:
    """Keys hold users' names, and MLflow takes only those that are safe as a path."""
    return re.sub(r"[^\w\-. ]", "_", name)[:250]


def _text(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return text[:_MAX_TEXT].encode(errors="replace").decode()  # a file's name need not be UTF-8
