"""Carries out a single run, and says how it ended."""

import uuid
from pathlib import Path

from rrap_runner.proof.question import Progress
from rrap_runner.report.run_files import show_run
from rrap_runner.results.run import RunResult
from rrap_runner.runner import display
from rrap_runner.runner.attempt import Attempt
from rrap_runner.runner.folders import STOPPED, Ending, Record
from rrap_runner.runner.interrupt import Interrupt, in_background
from rrap_runner.runner.plan import Plan
from rrap_runner.runner.tracking.tracker import Tracker


def run_single(plan: Plan, folder: Path, tracker: Tracker, stop: Interrupt, *, adopted: bool) -> Ending:
    if adopted and (earlier := Record.load(folder)):
        tracker.sync(".", earlier.id)
        display.say(f"{earlier.name} has finished before, and is not run again.")
        return "finished"

    attempt = Attempt.new(plan.jobs[0], folder, uuid.uuid4().hex, plan.command)
    record = attempt.record

    def run(progress: Progress) -> RunResult | None:
        attempt.begin()
        tracker.sync(".", record.id)
        return attempt.run(stop, progress=progress, report=True, on_answer=_show)

    try:
        with display.progress("Writing config.yaml") as progress:
            work = in_background(lambda: run(progress))
            if not stop.wait(work) and attempt.has_unsaved_results():
                display.remark("Saving the results so far. Ctrl-C again leaves without them.")
                stop.extend_while(attempt.has_unsaved_results)
            result = work.result() if stop.wait(work) else None
        if record.status == "running":
            record.end(folder, "killed", STOPPED)
    finally:
        tracker.sync(".", record.id)

    if record.status == "finished":
        return "finished"
    if record.status != "killed":
        display.remark(f"{record.traceback}\nError: {record.error}".lstrip())
    elif result is not None and result.front.partial:
        display.remark(f"Stopped. front.csv holds the partial front: {len(result.front.designs)} designs.")
    elif result is not None and result.front.proof:
        display.remark(f"Stopped. front.csv holds the front, with the bounds so far. {record.description}")
    else:
        display.remark("Stopped. front.csv holds the front so far." if "front.csv" in record.files else "Stopped.")
    return "refused" if record.refused else record.status


def _show(result: RunResult) -> None:
    with display.without_progress():
        show_run(display.results, result)
