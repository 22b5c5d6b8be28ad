"""Workers take the jobs of a sweep until none is left, once they have loaded the kernels that those need.

Hydra spends longer on starting a job than a search takes, and Slurm far longer, so launchers start workers instead.
A worker takes a job by creating its folder, and tells of it by its run.json. That needs only a shared disk.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rrap_runner.jit import FALLBACK_REMARK, FALLS_BACK
from rrap_runner.jit.waiting import on_compile
from rrap_runner.proof import scheduler
from rrap_runner.runner import display
from rrap_runner.runner.attempt import Attempt
from rrap_runner.runner.folders import StorageError, claim
from rrap_runner.runner.interrupt import SAVE_BY, Interrupt, on_stop_signals, signals_named
from rrap_runner.settings.job import JobSpec
from rrap_runner.solvers import driver, kind_of
from rrap_runner.solvers.protocol import Solver


@cache
def _remark_on_numba() -> None:
    if FALLS_BACK:
        display.remark(FALLBACK_REMARK)


@contextmanager
def shown_compiling() -> Iterator[None]:
    """Show progress whenever kernels compile in this context, and say once why that takes time."""
    _remark_on_numba()
    notices = ["Compiling the solver for this machine. Later runs skip this."]

    @contextmanager
    def show() -> Iterator[Callable[[int, int], object]]:
        if notices:
            display.remark(notices.pop())
        with display.progress("Compiling") as progress:
            yield lambda done, total: progress(done, total, "functions compiled")

    with on_compile(show):
        yield


def start_compiling(jobs: Sequence[JobSpec]) -> None:
    for kind, proved in dict.fromkeys(map(_needs, jobs)):
        driver.compile_ahead(kind, proved=proved)


def load_kernels(jobs: Sequence[JobSpec]) -> None:
    for kind, proved in dict.fromkeys(map(_needs, jobs)):
        driver.warm_up(kind)
        if proved:
            scheduler.warm_up()


def _needs(job: JobSpec) -> tuple[type[Solver], bool]:
    """Return a job's solver, and whether a proof follows its search."""
    kind = kind_of(job.config["solver"]["name"])
    return kind, job.config["proof"]["kind"] != "none" and not kind.proves


@dataclass(frozen=True)
class Worker:
    jobs: Sequence[JobSpec]
    folder: Path
    sweep_id: str
    command: str
    permit: Path  # work goes on while this file exists: deleting works even on a full disk

    def __call__(self, _: object) -> None:
        stop, done = Interrupt(), threading.Event()
        own_process = threading.current_thread() is threading.main_thread()
        if own_process:
            on_stop_signals(stop.request)
            for number in signals_named("SIGUSR2"):  # submitit's warning of the time limit
                signal.signal(number, stop.request)
            die_with(os.getppid())
        threading.Thread(target=self._watch_permit, args=[stop, done], daemon=True).start()
        try:
            for job in self.jobs:
                if stop():
                    break
                if not (self.folder / job.folder).exists() and self.permit.exists():
                    self._take(job, stop)
        except StorageError:
            self.permit.unlink(missing_ok=True)
            raise
        finally:
            done.set()

    def attempt(self, job: JobSpec) -> Attempt:
        return Attempt.new(job, self.folder / job.folder, f"{self.sweep_id}-{job.number}", self.command)

    def _take(self, job: JobSpec, stop: Interrupt) -> None:
        load_kernels([job])  # before the claim, so that a worker that is ready gets the job
        if not stop() and claim(self.folder / job.folder):
            attempt = self.attempt(job)
            attempt.begin()
            attempt.run(stop)
            gc.collect(1)  # the collector goes by the number of objects, and a job's few can hold large arrays

    def _watch_permit(self, stop: Interrupt, done: threading.Event) -> None:
        while self.permit.exists():
            if done.wait(0.1):
                return
        stop.request()


@cache
def die_with(parent: int) -> None:
    """Stop this process once `parent` is gone. It may be gone already."""

    def watch() -> None:
        if sys.platform == "win32" and (launcher := multiprocessing.parent_process()):
            launcher.join()  # there, an orphan keeps its parent's id
        else:
            while os.getppid() == parent:
                time.sleep(0.1)
        signal.raise_signal(signal.SIGTERM)  # a job saves what it has, and an idle process ends at once
        time.sleep(SAVE_BY)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
