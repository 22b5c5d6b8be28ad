"""Does from Python what one run of the command line does, and holds the result."""

import io
import json
import os
import shlex
import signal
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console

from rrap_runner.analysis.picks import Picks
from rrap_runner.api.problems import Choice, GivenDesigns, LoadedProblem, read_given
from rrap_runner.api.solving import Front, search_settings
from rrap_runner.errors import InputError
from rrap_runner.model.problem import Problem
from rrap_runner.proof.question import Progress
from rrap_runner.readers.designs import DesignsFile
from rrap_runner.report import run_files
from rrap_runner.results.run import RunResult
from rrap_runner.runner import display, folders, pipeline
from rrap_runner.runner.attempt import Attempt
from rrap_runner.runner.worker import shown_compiling
from rrap_runner.schema.settings import DEFAULT_SEED, SearchSettings, read_plots
from rrap_runner.schema.shipped import DEFAULTS
from rrap_runner.settings.job import JobSpec
from rrap_runner.settings.layering import option
from rrap_runner.settings.saved import design_rows
from rrap_runner.text import counted, shown
from rrap_runner.values.messages import refusing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Holds all that a run has found. Printing it gives the command line's answer, and a notebook shows it."""

    front: Front
    picks: Picks | None  # None if the run was interrupted before them
    interrupted: bool
    _found: RunResult
    _settings: SearchSettings
    _given: DesignsFile | None
    _started: int

    @cached_property
    def summary(self) -> dict[str, Any]:
        """This is the content of summary.json."""
        content: dict[str, Any] = json.loads(self._found.summary.to_json())
        return content

    @property
    def designs(self) -> "pd.DataFrame | None":
        """This is designs.csv, if designs were given."""
        import pandas as pd

        return pd.DataFrame(run_files.given_columns(self._found)) if self._given else None

    @cached_property
    def report(self) -> str:
        """This is the text of report.html."""
        return run_files.report_files(self._found, _command(self._job(self._settings)))["report.html"].decode()

    def save(self, folder: str | os.PathLike[str], *, plots: bool | str = True) -> Path:
        """Write the folder that the command line would, which `--repeat` and `--upload` take, and return its path.

        `plots` is "png", "svg" or "pdf", or False for no figures and no report. Raises InputError if the folder holds
        results already, and OSError if it cannot be written.
        """
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"folder: expected a path, but found {shown(folder)}.")
        with refusing("", "plots"):
            job = self._job(self._settings.model_copy(update={"plots": read_plots(plots)}))
        path = Path(folder).expanduser()
        attempt = Attempt.new(job, path, uuid.uuid4().hex, _command(job))
        attempt.record.started = self._started
        try:
            with folders.hold(path):
                if taken := folders.results_in(path, []):
                    raise InputError(f"{path} already holds results ({taken[0]}). Save to a new folder.")
                attempt.store(self._found, is_whole=not self.interrupted)
        except folders.StorageError as refusal:  # its advice is for the command line
            raise refusal.__cause__ or refusal from None
        return path

    def _job(self, settings: SearchSettings) -> JobSpec:
        problem = self.front.problem
        assert isinstance(problem, LoadedProblem)
        designs = design_rows(self._given, problem.system) if self._given else None
        job = JobSpec.of(problem.read, problem.settings, settings, {"kind": "none"}, designs)
        # A function in memory need not be what its file says, so no command may resume from it.
        return replace(job, name=f"{problem.system.name} {settings.solver.name}", key="" if job.functions else job.key)

    def __repr__(self) -> str:
        state = ", interrupted" if self.interrupted else ""
        return f"<Result of {self.front.problem.system.name!r}: {counted(len(self.front), 'design')}{state}>"

    def __str__(self) -> str:
        run_files.show_run(Console(file=(text := io.StringIO()), force_jupyter=False), self._found)
        return text.getvalue().strip()

    def _repr_html_(self) -> str:
        return run_files.for_notebook(self._found, self.report)


def _command(job: JobSpec) -> str:
    own = (shlex.quote(f"{group}={function}") for group, function in job.functions.items())
    return " ".join(["python -m rrap_runner --repeat config.yaml", *own])


def run(
    problem: Problem,
    solver: Choice = DEFAULTS["solver"],
    *,
    seed: int = DEFAULT_SEED,
    pick: Mapping[str, Any] | None = None,
    designs: "GivenDesigns | None" = None,
    progress: Callable[[int, int, str], object] | bool | None = None,
    proof: str | Mapping[str, Any] = DEFAULTS["proof"],
    **settings: object,
) -> Result:
    """Solve, prove, pick and explain, as the command line does. After Ctrl-C, return what was found by then.

    Args:
        problem, solver, seed, proof, settings: As for `solve`.
        pick: The designs to pick, as in {"budget": 175}. The keys are the arguments of `Front.picks`.
        designs: Designs to compare with the front, as `evaluate` takes them.
        progress: A function that is told (done, total, of what), or (0, 0, the step's name). By default, a run that
            takes a while shows its progress on standard error. False shows none.

    Raises InputError for a bad setting, and InfeasibleError if no design was found within the limits.
    """
    if (key := next((each for each in ("budget", "target") if each in settings), None)) and not callable(solver):
        raise InputError(f"{key} is no setting of the solver. Write pick={{{key!r}: {shown(settings[key])}}}.")
    checked = search_settings(problem, solver, settings, seed=seed, proof=option("proof", proof), pick=pick)
    given, started = None if designs is None else read_given(problem, designs), folders.now()
    with _interruptible() as stop, _shown(progress, stop) as tell:
        found = pipeline.run(problem, checked, given, progress=tell, stop=stop.is_set)
    if interrupted := stop.is_set() or found.front.partial:
        display.remark("Stopped. The result holds what was found so far.")
    return Result(Front(**vars(found.front)), found.picks, interrupted, found, checked, given, started)


@contextmanager
def _interruptible() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a request to stop, as a KeyboardInterrupt would lose the search."""
    stop = threading.Event()

    def request(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with ExitStack() as restored:
        is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler  # or else the program has its own way
        if is_usual and threading.current_thread() is threading.main_thread():
            restored.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, request))
        yield stop


@contextmanager
def _shown(progress: object, stop: threading.Event) -> Iterator[Progress]:
    def tell(done: int, total: int, what: str) -> None:
        try:
            if callable(progress):
                progress(done, total, what)
        except KeyboardInterrupt:
            stop.set()

    if progress is None or progress is True:
        with shown_compiling(), display.progress("Preparing the search") as on_screen:
            yield on_screen
    elif progress is False or callable(progress):
        yield tell
    else:
        raise InputError(f"progress: expected a function of (done, total, what) or False, but found {shown(progress)}.")
