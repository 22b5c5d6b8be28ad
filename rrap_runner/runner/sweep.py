"""Runs a sweep: starts its workers, follows its jobs by their folders, and writes what covers them all."""

import math
import shutil
import time
import traceback
import uuid
from collections import Counter, deque
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from rrap_runner.proof.question import Progress
from rrap_runner.report.benchmark import benchmark_files
from rrap_runner.report.comparison import comparison_files
from rrap_runner.report.sweep.answer import answer_files, describe, job_metrics
from rrap_runner.report.sweep.files import count_files, sweep_files
from rrap_runner.report.sweep.views import show_sweep, sweep_overview
from rrap_runner.results.jobs import Job
from rrap_runner.results.sweep import NO_FINDINGS, findings_of
from rrap_runner.runner import display
from rrap_runner.runner.attempt import Attempt
from rrap_runner.runner.folders import PERMIT, STOPPED, Ending, Record, Status, StorageError, write, write_all
from rrap_runner.runner.interrupt import SAVE_BY, Interrupt, in_background
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.tracking.tracker import Tracker
from rrap_runner.runner.worker import Worker, load_kernels
from rrap_runner.settings import benchmarks
from rrap_runner.settings.job import JobSpec

_BRIEF_SECONDS = 0.5  # a shorter job is logged only once, when it has ended


class _Ledger:
    """Tracks how far each job of a sweep is, by reading the folders that the workers fill."""

    def __init__(self, folder: Path, tracker: Tracker) -> None:
        self._folder, self._tracker = folder, tracker
        self._untaken: deque[JobSpec] = deque()
        self._taken: list[JobSpec] = []
        self._due: dict[int, float] = {}  # when to tell MLflow that a job is running
        self._tracebacks = {""}  # each is shown once, however many seeds meet it
        self.ends: dict[int, tuple[Status, str]] = {}  # the status and the error of each job that has ended

    def expect(self, batch: Sequence[JobSpec]) -> None:
        self._untaken, self._taken = deque(batch), []

    def poll(self) -> bool:
        """Note what has changed, and tell whether the whole batch has ended."""
        # Jobs are taken in order, so a poll costs the same however long the sweep is.
        while self._untaken and (self._folder / self._untaken[0].folder).exists():
            self._taken.append(self._untaken.popleft())
        self._taken = [job for job in self._taken if not self.read(job)]
        return not (self._untaken or self._taken)

    def unsettled(self) -> tuple[list[JobSpec], list[JobSpec]]:
        """Return, once the workers are gone, the jobs that they took and did not end, and those that they left."""
        for folder in [self._folder, *(self._folder / job.folder for job in self._taken)]:
            next(folder.glob("*"), None)  # a listing makes a network disk drop what it has cached
        self.poll()
        return self._taken, list(self._untaken)

    def read(self, job: JobSpec) -> bool:
        """Pass on any news of a job, and tell whether it has ended."""
        record = Record.load(self._folder / job.folder)
        if record is None:
            return False
        if record.status == "running":
            if self._due.setdefault(job.number, time.monotonic() + _BRIEF_SECONDS) < time.monotonic():
                self._due[job.number] = math.inf
                self._tracker.sync(job.folder, record.id)
            return False
        self.ends[job.number] = record.status, record.error
        self._tracker.sync(job.folder, record.id)
        if record.status in {"failed", "infeasible"}:
            if record.traceback not in self._tracebacks:
                self._tracebacks.add(record.traceback)
                display.remark(record.traceback)
            verdict = "failed" if record.status == "failed" else "is infeasible"
            display.remark(f"Job {job.number} ({job.name}) {verdict}: {record.error}")
        return True

    def close(self, attempt: Attempt, status: Status, error: str) -> None:
        """End a job whose worker could not."""
        record = Record.load(attempt.folder) or attempt.record
        if record.status == "running":
            record.end(attempt.folder, status, error)
        self.read(attempt.job)

    def result(self, job: JobSpec, experiment: str | None) -> Job:
        status, error = self.ends.get(job.number, ("running", ""))
        return Job(
            number=job.number,
            name=job.name,
            swept=job.swept,
            status="not_run" if status == "running" else status,
            folder=self._folder / job.folder,
            system=job.config["system"]["name"],
            solver=job.config["solver"]["name"],
            seed=job.config["seed"],
            problem_key=job.problem_key,
            error=error,
            spec=job,
            experiment=experiment,
        )


class Sweep:
    def __init__(self, plan: Plan, folder: Path, tracker: Tracker, stop: Interrupt) -> None:
        self._plan, self._folder, self._tracker, self._stop = plan, folder, tracker, stop
        self._ledger = _Ledger(folder, tracker)
        self._record = Record(
            id=uuid.uuid4().hex,
            name=plan.name,
            command=plan.command,
            tracking=plan.jobs[0].config["tracking"],
            params=dict(plan.stated),
            jobs=[job.folder for job in plan.jobs],
        )
        self._permit = folder / f"{PERMIT}{self._record.id}"
        self._findings = NO_FINDINGS

    def run(self, adopted: Set[int]) -> Ending:
        """Run all jobs but the adopted ones, whose folders are filled already."""
        self._record.save(self._folder)
        self._tracker.sync(".", self._record.id)
        if self._plan.resume:
            display.remark(f"Resuming: {len(adopted):,} of {len(self._plan.jobs):,} jobs have finished before.")
        for number in sorted(adopted):
            self._ledger.read(self._plan.jobs[number])
        try:
            write(self._permit, b"")
            with display.progress("Starting the jobs") as progress:
                self._run_jobs([job for job in self._plan.jobs if job.number not in adopted], progress)
            self._conclude()
        except StorageError as refusal:
            with suppress(StorageError):
                self._record.end(self._folder, "failed", str(refusal))
            raise
        finally:
            self._permit.unlink(missing_ok=True)
            self._tracker.sync(".", self._record.id)
        return "refused" if self._record.refused else self._record.status

    def _run_jobs(self, jobs: Sequence[JobSpec], progress: Progress) -> None:
        """Launch workers, as a rule once. A worker that dies can take the others with it, and then there are more."""
        # Here first, so that the workers find the kernels compiled.
        if self._stop.wait(compiled := in_background(partial(load_kernels, jobs)), 0):
            compiled.result()
        batches = deque([jobs] if jobs else [])
        while batches and not self._stop():
            batch = batches.popleft()
            worker = Worker(batch, self._folder, self._record.id, self._plan.command, self._permit)
            error = self._follow(worker, progress)
            lost, untaken = self._ledger.unsettled()
            if self._stop() or not self._permit.exists():
                for job in lost:
                    self._ledger.close(worker.attempt(job), "killed", STOPPED)
                if isinstance(error, StorageError):
                    raise error
                return
            cause = " ".join(str(error).split()) or type(error).__name__
            if len(untaken) == len(batch):
                self._record.error = f"The launcher ran no job: {cause}"
                return
            if untaken:
                batches.append(untaken)
            for job in lost:
                if len(lost) == 1:
                    self._ledger.close(worker.attempt(job), "failed", f"Its process died: {cause}")
                else:  # each alone, to tell the one at fault from those that went down with it
                    shutil.rmtree(self._folder / job.folder)
                    batches.append([job])

    def _follow(self, worker: Worker, progress: Progress) -> BaseException | None:
        self._ledger.expect(worker.jobs)
        workers = self._plan.launch(worker)
        try:
            while not (self._ledger.poll() or self._stop()) and workers.is_running():
                progress(len(self._ledger.ends), len(self._plan.jobs), "jobs")
                workers.pause()
            if self._stop():
                self._permit.unlink(missing_ok=True)
            workers.dismiss()
            while workers.is_running() and not self._stop.is_past(SAVE_BY):
                if self._ledger.poll() and workers.outlives_jobs:
                    break
                workers.pause()
        finally:
            if self._stop():
                workers.kill()
        return workers.error()

    def _conclude(self) -> None:
        jobs = [self._ledger.result(job, self._plan.experiment) for job in self._plan.jobs]
        self._write_table(jobs)
        if not self._stop():
            with display.progress("Writing the sweep's report") as progress:
                reports = in_background(lambda: self._write_reports(jobs, progress))
                if self._stop.wait(reports, 0):
                    reports.result()
        if not self._stop() and self._tracker.catch_up():
            self._write_table([replace(job, run_id=self._tracker.run_id(job.folder)) for job in jobs])

        counts = Counter(job.status for job in jobs)
        self._record.metrics = {"jobs": len(jobs)} | {f"jobs.{name}": n for name, n in counts.items()}
        unfinished = len(jobs) - counts["finished"] - counts["infeasible"]
        status: Status = "finished"
        if self._stop():
            status = "killed"
        elif unfinished or self._record.error:
            status = "failed"
            failed = [Record.load(job.folder) for job in jobs if job.status == "failed"]
            self._record.refused = 0 < unfinished == sum(bool(each and each.refused) for each in failed)
        elif counts["infeasible"] and self._plan.experiment != benchmarks.EXPERIMENT:  # where a miss is a result
            status = "infeasible"
        self._record.end(self._folder, status, self._record.error)

        if not self._stop():
            show_sweep(display.results, jobs, self._findings)
        if self._record.error:
            display.remark(f"Error: {self._record.error}")
        if status != "finished":
            tally = ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items())
            again = " Add resume=true to run only those that did not finish." if unfinished else ""
            display.remark(f"{'Stopped. ' if self._stop() else ''}Of {len(jobs):,} jobs: {tally}.{again}")

    def _write_table(self, jobs: Sequence[Job]) -> None:
        self._keep(sweep_files(jobs, command=self._plan.command, plots=None))

    def _write_reports(self, jobs: Sequence[Job], progress: Progress) -> None:
        plots = next(filter(None, (job.plots for job in self._plan.jobs)), None)
        try:
            self._keep(count_files(jobs) | benchmark_files(jobs))
            if self._plan.experiment != benchmarks.EXPERIMENT:  # whose systems are no alternatives to choose from
                self._findings = findings_of(jobs, self._stop, progress)
            self._keep(answer_files(self._findings))
            self._record.description, answered = describe(self._findings), job_metrics(self._findings, jobs)
            self._record.job_metrics = {self._record.jobs[number]: each for number, each in answered.items()}
            self._record.overview = sweep_overview(jobs, self._findings)
            if plots:
                self._keep(sweep_files(jobs, command=self._plan.command, plots=plots, findings=self._findings))
            if any(key.partition(".")[0] == "solver" for key in jobs[0].swept):
                self._keep(comparison_files(jobs, plots=plots))
            if self._plan.experiment == "paper":
                from rrap_runner.report.paper import paper_files

                self._keep(paper_files(jobs, plots=plots))
        except StorageError:
            raise
        except Exception as fault:
            self._keep({"error.log": traceback.format_exc().encode(errors="replace")})
            self._record.error = f"The sweep's report failed: {fault!r} (see {self._folder / 'error.log'})"

    def _keep(self, files: dict[str, bytes]) -> None:
        self._record.files = self._record.files | write_all(self._folder, files)
