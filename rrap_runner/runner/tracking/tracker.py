"""Tracks from the command's side: it names folders to the uploader, and waits for it only so long."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from rrap_runner.runner import display
from rrap_runner.runner.interrupt import EXIT_BY, STOP_SIGNALS, Interrupt, shielded
from rrap_runner.runner.tracking.destination import ENVIRONMENT, Assignment, Destination

_SERVER_SILENCE = 9.0  # seconds without an answer, after which a server counts as down
_LOCAL_SILENCE = 180.0  # on this machine, silence is a busy processor or another command creating the store

_UPLOADER_ENVIRONMENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "8",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


class Tracker:
    """Has the uploader mirror run folders to a destination. With no destination it does nothing."""

    def __init__(self, destination: Destination | None, folder: Path, stop: Interrupt, *, afterwards: bool) -> None:
        self.error = self.refusal = ""  # what has gone wrong, and what no further try would mend
        self.experiment = self.page = ""  # its name, and where the UI shows the runs
        self._folder, self._stop = folder, stop
        self._run_ids: dict[Path, str] = {}
        self._asked = self._answered = self._skipped = 0
        self._heard = threading.Event()
        self._waiting = False
        self._silence = self._busy_until = 0.0
        self._timeout = _LOCAL_SILENCE
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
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
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows' shield from Ctrl-C
                )
            self._outbox.put(Assignment(destination.uri, destination.experiment, str(folder), os.getpid(), afterwards))
            for pump in self._send, self._listen:
                threading.Thread(target=pump, daemon=True).start()

    def sync(self, folder: str, record_id: str) -> None:
        """Have a run mirrored as it then is on disk. A sweep's own folder, ".", comes first and last."""
        if self._listening:
            self._outbox.put({"folder": folder, "id": record_id})
        self._asked += 1

    def run_id(self, folder: Path) -> str:
        return self._run_ids.get(folder, "")

    def catch_up(self) -> bool:
        """Wait until MLflow has all that was asked, or is given up, or a signal comes. Return whether it has all."""
        self._waiting = True
        self._outbox.put({"order": "hurry"})
        with display.progress() as progress:
            while self._is_behind() and not self._stop():
                progress(self._answered, self._asked, "updates sent to MLflow")
                self._await_answer()
        return self._answered == self._asked

    def close(self) -> bool:
        """Stop the uploader, and return whether MLflow has everything. After a signal it may be left to end alone."""
        self.catch_up()
        self._outbox.put({"order": "stop"})
        while self._listening and self._answered < self._asked and not self._stop.is_past(EXIT_BY):
            time.sleep(0.01)
        return self._answered == self._asked

    def _is_behind(self) -> bool:
        return self._listening and self._answered + self._skipped < self._asked

    def _await_answer(self) -> None:
        started = time.monotonic()
        heard = self._heard.wait(0.05)
        self._heard.clear()
        self._silence = 0.0 if heard or started < self._busy_until else self._silence + time.monotonic() - started
        if self._silence > self._timeout:
            self.error = f"no answer for {self._timeout:.0f} seconds"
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
            match json.loads(line):
                case {"error": error}:
                    if not (self.error or self._waiting):
                        display.remark(f"Tracking fails for now: {error}. The work goes on.")
                    self.error = error
                    continue
                case {"refusal": refusal}:
                    self.refusal = refusal
                case {"remark": remark}:
                    display.remark(remark)
                case {"wait": seconds}:
                    if not self._busy_until:
                        display.remark(f"The tracking server is busy, and asks to wait {seconds} s. Tracking goes on.")
                    self._busy_until = time.monotonic() + seconds
                case {"skipped": _}:
                    self._skipped += 1
                case {"folder": folder, "run_id": run_id, "experiment": experiment, "page": page}:
                    self._run_ids[self._folder / folder], self.experiment, self.page = run_id, experiment, page
                    if not self._skipped:
                        self.error = ""
                    self._answered += 1
            if self._destination.store is None:
                self._timeout = _SERVER_SILENCE
            self._heard.set()
        self._listening = False
