"""The process that talks to MLflow. It reads requests and writes replies, as a line of JSON each."""

import gc
import json
import os
import signal
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrap_runner.runner.record import Record
from rrap_runner.runner.tracking.credentials import redact

if TYPE_CHECKING:
    from rrap_runner.runner.tracking.mirror import Mirror

_RETRY_SECONDS = 5.0
_LAST_TRIES = 3
_ALONE_SECONDS = 30  # the longest that this process outlives the command
_BACKLOG_SECONDS = 0.5  # after a signal, what is left for runs that had finished


class Uploader:
    def __init__(self) -> None:
        self._replies = os.dup(1)
        os.dup2(2, 1)  # MLflow prints
        self._setup = json.loads(sys.stdin.readline())
        self._root = Path(self._setup["root"])
        self._requests: deque[tuple[str, str]] = deque()
        self._arrived, self._hurried = threading.Event(), threading.Event()
        self._stopped_at: float | None = None
        self._abandoned = False
        self._mirror: Mirror | None = None
        threading.Thread(target=self._read, daemon=True).start()

    def run(self) -> None:
        gc.set_threshold(100_000)  # imports make many objects and no garbage
        from rrap_runner.runner.tracking.mirror import Mirror

        self._reply({})
        tries = 0
        while tries < _LAST_TRIES and not self._abandoned:
            try:
                self._mirror = self._mirror or Mirror(
                    self._setup["uri"], self._setup["experiment"], self._root, lambda: self._reply({})
                )
                if not self._serve(self._mirror):
                    break
                tries = 0
            except Exception as fault:
                self._reply({"error": _describe(fault, self._setup["uri"])})
                if self._hurried.is_set():
                    tries += 1
                    time.sleep(0.2)
                else:
                    self._hurried.wait(_RETRY_SECONDS)
        if self._mirror is not None and tries < _LAST_TRIES:
            self._mirror.kill_open_runs()

    def _serve(self, mirror: "Mirror") -> bool:
        """Answer the next request, or wait for one. False when no more will be answered."""
        if self._stopped_at is not None:
            self._wind_up(mirror, self._stopped_at + _BACKLOG_SECONDS)
            return False
        if self._requests:
            self._answer(mirror, self._requests[0])
            self._requests.popleft()
        else:
            self._arrived.wait()
            self._arrived.clear()
        return True

    def _wind_up(self, mirror: "Mirror", deadline: float) -> None:
        """First the runs that were cut short, then the finished ones while there is time."""
        backlog = []
        for folder, record_id in self._requests:
            record = Record.load(self._root / folder)
            if folder == "." or mirror.is_open(record_id) or (record and record.status == "killed"):
                self._answer(mirror, (folder, record_id))
            else:
                backlog.append((folder, record_id))
        for request in backlog:
            if time.monotonic() < deadline:
                self._answer(mirror, request)

    def _answer(self, mirror: "Mirror", request: tuple[str, str]) -> None:
        folder, record_id = request
        run_id = mirror.sync(self._root / folder, record_id)
        self._reply({"folder": folder, "run_id": run_id, "experiment": mirror.experiment})

    def _read(self) -> None:
        for line in sys.stdin:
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
        signal.alarm(_ALONE_SECONDS)
        self._hurried.set()
        self._arrived.set()

    def _reply(self, message: dict[str, Any]) -> None:
        with suppress(BrokenPipeError):
            os.write(self._replies, json.dumps(message).encode() + b"\n")


def _describe(fault: BaseException, uri: str) -> str:
    """The first cause, since the layers above it mostly repeat the address."""
    while cause := fault.__cause__ or fault.__context__:
        fault = cause
    text = " ".join(redact(str(fault), uri).split()) or type(fault).__name__
    if isinstance(fault, ModuleNotFoundError):
        text += "; install the driver for this kind of store"
    return text[:300].rstrip(".")


if __name__ == "__main__":
    try:
        Uploader().run()
    finally:
        os._exit(0)  # MLflow takes long to shut down, and has nothing left to write
