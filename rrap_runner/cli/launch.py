"""Starts workers with the launcher that Hydra has configured, once its settings have been checked."""

import copy
import logging
import multiprocessing
import multiprocessing.resource_tracker
import os
import re
import shutil
import signal
import subprocess
import time
import uuid
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from pathlib import Path

from omegaconf import DictConfig

from rrap_runner.cli.compose import escape
from rrap_runner.cli.hydra_adapter import launcher_for
from rrap_runner.errors import InputError
from rrap_runner.runner.interrupt import in_background, shielded
from rrap_runner.runner.plan import Workers
from rrap_runner.runner.worker import Worker, die_with

_BASIC, _JOBLIB, _SUBMITIT, _SLURM = "BasicLauncher", "JoblibLauncher", "LocalLauncher", "SlurmLauncher"


def _launcher_class(config: DictConfig) -> str:
    return str(config.hydra.launcher._target_).rpartition(".")[2]


def _worker_count(config: DictConfig) -> int:
    kind = _launcher_class(config)
    if kind == _BASIC:
        return 1
    if kind == _SLURM:
        return int(config.hydra.launcher.array_parallelism)
    from joblib import cpu_count  # counts only the cores that a container or a batch job allows

    asked: int = config.hydra.launcher.n_jobs if kind == _JOBLIB else -1  # as in joblib, -1 is all cores
    return asked if asked >= 0 else max(1, int(cpu_count()) + 1 + asked)


def check_launcher(config: DictConfig) -> None:
    kind = _launcher_class(config)
    if _worker_count(config) < 1:
        key = "n_jobs" if kind == _JOBLIB else "array_parallelism"
        raise InputError(f"hydra.launcher.{key} is {config.hydra.launcher[key]}. Give 1 or more.")
    if kind in {_SLURM, _SUBMITIT} and not hasattr(os, "WNOHANG"):
        raise InputError("hydra/launcher: submitit does not run on Windows. Use hydra/launcher=joblib.")
    if kind == _SLURM and not all(map(shutil.which, ["sbatch", "srun", "squeue", "scancel"])):
        fix = "Run this on a login node of the cluster, or use hydra/launcher=joblib."
        raise InputError(f"hydra/launcher: Slurm's commands are not on the PATH. {fix}")
    if not config.hydra.sweeper._target_.endswith(".BasicSweeper"):
        raise InputError("hydra/sweeper: only the basic sweeper is supported. List the values to sweep.")
    if config.hydra.callbacks:
        raise InputError("hydra.callbacks are not supported, as Hydra starts workers here, not jobs. Remove them.")


class _Launch:
    """Runs workers on this machine, with a launcher that returns when they have all ended."""

    poll_seconds = 0.05
    outlives_jobs = False

    def __init__(self, config: DictConfig, worker: Worker) -> None:
        self._config = config
        config.hydra.sweep.dir, config.hydra.sweep.subdir = escape(str(worker.folder)), "."
        config.hydra.output_subdir = None
        count = min(_worker_count(config), len(worker.jobs))
        self._result = in_background(lambda: self._launch(worker, count))

    def is_running(self) -> bool:
        return not self._result.done()

    def pause(self) -> None:
        if self._result.done():
            time.sleep(self.poll_seconds)
        else:
            wait([self._result], timeout=self.poll_seconds)

    def error(self) -> BaseException | None:
        return self._result.exception() if self._result.done() else None

    def dismiss(self) -> None:
        """Do nothing, as local workers end by themselves."""

    def kill(self) -> None:
        for process in multiprocessing.active_children():
            if process.pid:
                with suppress(OSError):  # it has ended meanwhile
                    os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))  # on Windows, any signal kills

    def _launch(self, worker: Worker, count: int) -> None:
        if _launcher_class(self._config) == _JOBLIB:
            self._config.hydra.launcher.n_jobs = count
            self._config.hydra.launcher.batch_size = "1"
            _end_joblib_workers_with_parent()
            # Killed workers leave semaphores, which the tracker removes and need not complain of.
            os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
            if os.name == "posix":
                multiprocessing.resource_tracker.ensure_running()  # starting it later would unblock SIGINT
        run = launcher_for(self._config, worker, count)
        with shielded(signal.SIGINT):
            run()


def _end_joblib_workers_with_parent() -> None:
    """Make joblib's workers die with this process. Hydra has no setting for that, so replace the backend it names."""
    from joblib.parallel import LokyBackend, register_parallel_backend

    register_parallel_backend("loky", partial(LokyBackend, initializer=die_with, initargs=(os.getpid(),)))


class _SubmititLaunch(_Launch):
    """Watches submitit's tasks itself, because submitit returns at the first failure while others still run."""

    def __init__(self, config: DictConfig, worker: Worker) -> None:
        import submitit  # it sets up its logger, and would then warn at each poll where sacct is off

        logging.getLogger(submitit.__name__).setLevel(logging.ERROR)
        config.hydra.sweep.dir = escape(str(worker.folder))
        # A folder for this launch alone, so that the tasks found in it are ours to cancel.
        self._logs = Path(config.hydra.launcher.submitit_folder.partition("%")[0]) / uuid.uuid4().hex[:8]
        config.hydra.launcher.submitit_folder = escape(str(self._logs / "%j"))
        super().__init__(config, worker)

    def is_running(self) -> bool:
        tasks = self._tasks()
        return self._any_alive(tasks) if tasks else super().is_running()

    def error(self) -> BaseException | None:
        return super().error() or RuntimeError(f"the tasks have ended; their logs are in {self._logs}")

    def kill(self) -> None:
        for task in self._tasks():
            if self._any_alive([task]):
                os.kill(int(task), signal.SIGTERM)

    def _tasks(self) -> list[str]:
        names = (re.fullmatch(r"(\d+)(_\d+)?", path.name) for path in self._logs.glob("*"))
        return sorted({name[1] for name in names if name})

    def _any_alive(self, tasks: list[str]) -> bool:
        for task in tasks:
            with suppress(ChildProcessError):
                if os.waitpid(int(task), os.WNOHANG)[0] == 0:
                    return True
        return False


class _SlurmLaunch(_SubmititLaunch):
    poll_seconds = 0.2
    outlives_jobs = True
    _QUEUE_SECONDS = 5.0  # a cluster's controller is shared, and must not be asked often
    _asked, _queued = 0.0, True

    def dismiss(self) -> None:
        self._cancel("--state=PENDING")

    def kill(self) -> None:
        self._cancel()

    def _any_alive(self, tasks: list[str]) -> bool:
        if time.monotonic() > self._asked + self._QUEUE_SECONDS:
            answer = _run("squeue", "--noheader", "--format=%i", "--jobs", ",".join(tasks), timeout=1)
            if answer and (answer.returncode == 0 or "Invalid job id" in answer.stderr):
                self._queued = bool(answer.stdout.strip())
            self._asked = time.monotonic()
        return self._queued

    def _cancel(self, *which: str) -> None:
        if tasks := self._tasks():  # with no ids, scancel would take every job of the user
            _run("scancel", *which, *tasks, timeout=0.3)


def _run(*command: str, timeout: float) -> subprocess.CompletedProcess[str] | None:
    """Run a command. Return None if it cannot start or outlasts the timeout, in which case it is left running."""
    work = in_background(lambda: subprocess.run(command, capture_output=True, errors="replace", check=False))
    wait([work], timeout=timeout)
    return work.result() if work.done() and not work.exception() else None


def launch(config: DictConfig, worker: Worker) -> Workers:
    """Start copies of `worker` on the launcher that `config` names, and return a handle to them at once."""
    kinds: dict[str, type[_Launch]] = {_SLURM: _SlurmLaunch, _SUBMITIT: _SubmititLaunch}
    return kinds.get(_launcher_class(config), _Launch)(copy.deepcopy(config), worker)
