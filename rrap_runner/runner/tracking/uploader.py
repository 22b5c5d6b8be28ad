"""This process talks to MLflow. It reads requests and writes replies, as a line of JSON each."""

import gc
import json
import os
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrap_runner.errors import InputError
from rrap_runner.runner.folders import Record
from rrap_runner.runner.tracking.destination import Assignment, describe

if TYPE_CHECKING:
    from rrap_runner.runner.tracking.mirror import Mirror

_RETRY_SECONDS = 5.0
_LAST_TRIES = 3  # for one request, and also how many in a row may fail
_ALONE_SECONDS = 25  # how long this process goes on without the command
_CLOSING_SECONDS = 5  # and what it then has for closing its runs
_BACKLOG_SECONDS = 0.5  # after a signal, what is left for runs that had finished


class _Uploader:
    def __init__(self) -> None:
        self._orders, self._replies = os.fdopen(os.dup(0), "rb"), os.dup(1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, imports hang while a thread reads this
        os.dup2(2, 1)  # MLflow prints
        self._task = Assignment(*json.loads(self._orders.readline()))
        self._requests: deque[tuple[str, str]] = deque()
        self._arrived, self._hurried = threading.Event(), threading.Event()
        self._stopped_at: float | None = None
        self._abandoned = False
        self._mirror: Mirror | None = None
        self._tries = self._skipped = 0
        threading.Thread(target=self._read, daemon=True).start()

    def run(self) -> None:
        gc.set_threshold(100_000)  # imports make many objects and no garbage
        from rrap_runner.runner.tracking.mirror import Mirror
        from rrap_runner.runner.tracking.patience import BusyError, wait_when_asked
        from rrap_runner.runner.tracking.store import open_store

        wait_when_asked(lambda seconds: self._reply(wait=seconds))
        self._reply()
        while not self._abandoned:
            try:
                if self._mirror is None:
                    client = open_store(self._task.uri, self._reply, lambda remark: self._reply(remark=remark))
                    self._mirror = Mirror(client, self._task, self._reply)
                if not self._serve(self._mirror):
                    break
            except InputError as refusal:
                self._reply(refusal=str(refusal))
                break
            except Exception as fault:
                self._reply(error=describe(fault, self._task.uri))
                if not self._hurried.is_set():
                    self._hurried.wait(_RETRY_SECONDS)
                elif _is_caused_by(fault, BusyError) or not self._recover():
                    break
        self._close_runs()

    def _recover(self) -> bool:
        """Return whether to go on after a fault while the command waits. A job that keeps failing is skipped."""
        self._tries += 1
        if self._tries < _LAST_TRIES:
            time.sleep(0.2)
            return True
        is_job = self._stopped_at is None and self._requests and self._requests[0][0] != "."
        if not (self._mirror and is_job and self._skipped < _LAST_TRIES):
            return False
        try:
            self._mirror.ping()
        except Exception:
            return False
        self._requests.popleft()
        self._reply(skipped=True)
        self._tries, self._skipped = 0, self._skipped + 1
        return True

    def _serve(self, mirror: "Mirror") -> bool:
        """Answer the next request, or wait for one. Return False when no more will be answered."""
        if self._stopped_at is not None:
            self._drain(mirror, self._stopped_at + _BACKLOG_SECONDS)
            return False
        if self._requests:
            self._answer(mirror, self._requests[0])
            self._requests.popleft()
            self._tries = self._skipped = 0
        else:
            self._arrived.wait()
            self._arrived.clear()
        return True

    def _drain(self, mirror: "Mirror", deadline: float) -> None:
        """Mirror the runs that were cut short, and then the finished ones until the deadline."""
        backlog = []
        for folder, record_id in self._requests:
            record = Record.load(Path(self._task.root, folder))
            if folder == "." or mirror.is_open(record_id) or (record and record.status == "killed"):
                self._answer(mirror, (folder, record_id))
            else:
                backlog.append((folder, record_id))
        for request in backlog:
            if time.monotonic() < deadline:
                self._answer(mirror, request)

    def _answer(self, mirror: "Mirror", request: tuple[str, str]) -> None:
        run_id = mirror.sync(*request)
        self._reply(folder=request[0], run_id=run_id, experiment=mirror.experiment.name, page=mirror.page)

    def _close_runs(self) -> None:
        """Mark our open runs as killed. If the store is out of reach, the next command does this."""
        threading.Timer(_CLOSING_SECONDS, os._exit, [0]).start()
        if self._mirror is not None:
            self._mirror.kill_open_runs()

    def _read(self) -> None:
        for line in self._orders:
            message = json.loads(line)
            if "folder" in message:
                self._requests.append((message["folder"], message["id"]))
            else:
                self._hurried.set()
            if message.get("order") == "stop":
                self._stopped_at = time.monotonic()
                break
            self._arrived.set()
        else:
            self._abandoned = True  # the command was killed
        self._hurried.set()
        self._arrived.set()
        time.sleep(_ALONE_SECONDS)
        try:
            self._close_runs()
        finally:
            os._exit(0)

    def _reply(self, **message: Any) -> None:
        """Send a message to the command. An empty one is a sign of life."""
        with suppress(OSError):
            os.write(self._replies, json.dumps(message).encode() + b"\n")


def _is_caused_by(fault: BaseException | None, kind: type[Exception]) -> bool:
    return fault is not None and (isinstance(fault, kind) or _is_caused_by(fault.__cause__ or fault.__context__, kind))


if __name__ == "__main__":
    try:
        _Uploader().run()
    finally:
        os._exit(0)  # MLflow takes long to shut down, and has nothing left to write
