"""The command's side of tracking: it names folders to the uploader, and waits for it only so long."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from rrap_runner.runner import display
from rrap_runner.runner.interrupt import EXIT_BY, STOP_SIGNALS, Interrupt, shielded
from rrap_runner.runner.tracking.destination import Destination

_SERVER_SILENCE = 9.0  # seconds without an answer, after which a server counts as down
_LOCAL_SILENCE = 180.0  # on this machine, silence is a busy processor or another command creating the store

ENVIRONMENT = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
"""Keeps MLflow from contacting hosts that the user did not name."""

_UPLOADER_ENVIRONMENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "8",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


class Tracker:
    """With no destination it does nothing."""

    def __init__(self, destination: Destination | None, folder: Path, stop: Interrupt) -> None:
        self.error = ""
        self.experiment: dict[str, str] = {}  # its id and name, once the store is open
        self._folder, self._stop = folder, stop
        self._run_ids: dict[Path, str] = {}
        self._asked = self._answered = 0
        self._heard = threading.Event()
        self._waiting = False
        self._silence = 0.0
        self._patience = _LOCAL_SILENCE
        self._outbox: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._destination = destination
        self._listening = destination is not None
        if destination is not None:
            with shielded(*STOP_SIGNALS):
                self._process = subprocess.Popen(
                    [sys.executable, "-m", "rrap_runner.runner.tracking.uploader"],
                    bufsize=0,  # a thread that waits in a buffered stream cannot be left behind at exit
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,  # MLflow's own messages quote the address, password and all
                    env=_UPLOADER_ENVIRONMENT | dict(os.environ) | ENVIRONMENT,
                )
            self._outbox.put({"uri": destination.uri, "experiment": destination.experiment, "root": str(folder)})
            for pump in self._send, self._listen:
                threading.Thread(target=pump, daemon=True).start()

    def sync(self, folder: str, record_id: str) -> None:
        """Have a run mirrored as it then is on disk. A sweep's own folder, ".", must come before its jobs."""
        if self._listening:
            self._outbox.put({"folder": folder, "id": record_id})
        self._asked += 1

    def run_id(self, folder: Path) -> str:
        return self._run_ids.get(folder, "")

    def catch_up(self) -> bool:
        """Wait until MLflow has all that was asked, or is given up, or a signal comes. True if it has all."""
        self._waiting = True
        self._outbox.put({"order": "hurry"})
        with display.progress() as progress:
            while self._is_behind() and not self._stop():
                progress(self._answered, self._asked, "updates sent to MLflow")
                self._await_answer()
        return self._answered == self._asked

    def close(self) -> bool:
        """True if MLflow has everything. After a signal, the uploader may be left to close its runs alone."""
        self.catch_up()
        self._outbox.put({"order": "stop"})
        while self._is_behind() and not self._stop.is_past(EXIT_BY):
            time.sleep(0.01)
        return self._answered == self._asked

    def _is_behind(self) -> bool:
        return self._listening and self._answered < self._asked

    def _await_answer(self) -> None:
        started = time.monotonic()
        heard = self._heard.wait(0.05)
        self._heard.clear()
        self._silence = 0.0 if heard else self._silence + time.monotonic() - started
        if self._silence > self._patience:
            self.error = f"no answer for {self._patience:.0f} seconds"
            self._process.kill()
            self._listening = False

    def _send(self) -> None:
        assert self._process.stdin
        with suppress(OSError):
            while True:
                self._process.stdin.write(json.dumps(self._outbox.get()).encode() + b"\n")

    def _listen(self) -> None:
        assert self._process.stdout and self._destination
        for line in self._process.stdout:
            reply = json.loads(line)
            if "error" in reply:
                if not (self.error or self._waiting):
                    display.remark(f"Tracking fails for now: {reply['error']}. The work goes on.")
                self.error = reply["error"]
                continue
            if self._destination.store is None:
                self._patience = _SERVER_SILENCE
            if "folder" in reply:
                self._run_ids[self._folder / reply["folder"]] = reply["run_id"]
                self._answered += 1
                self.error = ""
            self.experiment = reply.get("experiment", self.experiment)
            self._heard.set()
        self._listening = False
