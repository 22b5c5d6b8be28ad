"""Runs one job, and writes its files."""

import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.own_code import own_traceback
from rrap_runner.proof.question import Progress, Stop
from rrap_runner.report import run_files
from rrap_runner.report.proof_words import of_run
from rrap_runner.results.run import RunResult, explain
from rrap_runner.runner import pipeline
from rrap_runner.runner.folders import STOPPED, Record, Status, StorageError, write_all
from rrap_runner.settings.job import JobSpec
from rrap_runner.settings.saved import config_bytes
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.values.dotted_keys import leaves


@dataclass(frozen=True)
class Attempt:
    """Runs a job in its folder, and keeps its record."""

    job: JobSpec
    folder: Path
    record: Record
    _unsaved: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def new(cls, job: JobSpec, folder: Path, run_id: str, command: str) -> "Attempt":
        params = _params(job)
        # MLflow keeps parameters as text, so a chart's axis has to be a metric.
        axes = {key: params[key] for key in ["seed", "fuzzy.I", *job.swept]}
        record = Record(
            id=run_id,
            name=job.name,
            command=command,
            key=job.key,
            tracking=job.config["tracking"],
            params=params,
            metrics={key: value for key, value in axes.items() if type(value) in (int, float)},
        )
        return cls(job, folder, record)

    def begin(self) -> None:
        self._keep({"config.yaml": config_bytes(self.job.config)})
        self.record.save(self.folder)

    def has_unsaved_results(self) -> bool:
        return self._unsaved.is_set()

    def run(
        self,
        stop: Stop,
        *,
        progress: Progress = lambda *_: None,
        report: bool = False,
        on_answer: Callable[[RunResult], object] = lambda _: None,
    ) -> RunResult | None:
        """Run to the end, and record how that was. Raise only if the disk refuses.

        `on_answer` gets a whole result as soon as its figures are saved, before anything is drawn.
        """
        result = None
        status: Status
        try:
            result = self._solve(stop, progress)
            self._save_figures(result)
            if result.picks is not None and not stop():
                on_answer(result)
            self._draw(result, stop, progress, report)
            whole = result.picks is not None and not stop()  # a stop may have cut any later step short
            status, error = ("finished", "") if whole else ("killed", STOPPED)
        except StorageError as refusal:
            with suppress(StorageError):
                self.record.end(self.folder, "failed", str(refusal))
            raise
        except InfeasibleError as refusal:
            status, error = "infeasible", str(refusal)
        except InputError as refusal:
            status, error, self.record.refused = "failed", str(refusal), True
        except Exception as fault:
            self._keep({"error.log": traceback.format_exc().encode(errors="replace")})
            self.record.traceback = own_traceback(fault)
            status, error = "failed", f"{type(fault).__name__}: {fault} (see {self.folder / 'error.log'})"
        finally:
            self._unsaved.clear()
        self.record.end(self.folder, status, error)
        return result

    def store(self, result: RunResult, *, is_whole: bool) -> None:
        """Write the folder of a run that has ended already."""
        self.begin()
        self._keep(run_files.front_files(result.front))
        self._save_figures(result)
        self._draw(result, lambda: False, lambda *_: None, report=True)
        self.record.end(self.folder, "finished" if is_whole else "killed", "" if is_whole else STOPPED)

    def _solve(self, stop: Stop, progress: Progress) -> RunResult:
        def tell(done: int, total: int, unit: str) -> None:
            self._unsaved.set()
            progress(done, total, unit)

        def keep_front(front: SolvedFront) -> None:
            self._keep(run_files.front_files(front))
            self._keep(run_files.data_files(explain(front, None)))  # until the picks are made

        progress(0, 0, "Preparing the search")
        job = self.job
        return pipeline.run(job.problem(), job.settings(), job.given, progress=tell, stop=stop, on_front=keep_front)

    def _save_figures(self, result: RunResult) -> None:
        self._keep(run_files.data_files(result))
        self.record.metrics = self.record.metrics | run_files.metrics(result.summary)
        used = {f"solver.{key}": value for key, value in result.front.solver.settings().items() if value is not None}
        self.record.description = of_run(result)
        self.record.overview = run_files.run_overview(result.summary, self.record.description)
        self.record.params = used | self.record.params

    def _draw(self, result: RunResult, stop: Stop, progress: Progress, report: bool) -> None:
        if (plots := self.job.plots) and not stop():
            self.record.save(self.folder)  # drawing may outlast the deadline of a stop
            self._unsaved.clear()
            progress(0, 0, "Drawing")
            self._keep(run_files.plot_files(result, plots))
            if report and not stop():
                self._keep(run_files.report_files(result, self.record.command))

    def _keep(self, contents: dict[str, bytes]) -> None:
        self.record.files = self.record.files | write_all(self.folder, contents)


def _params(job: JobSpec) -> dict[str, Any]:
    """Return the settings and the outline of the system, for MLflow. All of it is in config.yaml."""
    system = job.config["system"]
    outline = {key: value for key, value in system.items() if not isinstance(value, dict | list)}
    outline |= {key: system.get(key) for key in ("resources", "life_cycle", "common_cause")}
    shown = {key: value for key, value in job.config.items() if key not in {"designs", "tracking"}}
    params = dict(leaves(shown | {"system": outline}))
    names = {"system": system["name"], "solver": params["solver.name"], "proof": params["proof.kind"]}
    return {key: value for key, value in (names | params).items() if value is not None} | dict(job.stated)
