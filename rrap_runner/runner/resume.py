"""Find jobs that have finished before, and bring their files into the new folder."""

import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rrap_runner.runner.corrections import still_holds
from rrap_runner.runner.folders import EARLIER, PERMIT, RECORD, Record, inside, results_in, set_aside, write, writing
from rrap_runner.runner.interrupt import SAVE_BY
from rrap_runner.runner.plan import Plan
from rrap_runner.settings.job import JobSpec
from rrap_runner.settings.saved import renewed


def adopt_finished(plan: Plan, folder: Path) -> set[int]:
    """Fill `folder` with the jobs that need not run again, and return their numbers.

    Whatever else it held of an earlier run is set aside.
    """
    for permit in folder.glob(f"{PERMIT}*"):  # stops any workers that a killed sweep has left on a cluster
        permit.unlink()
        time.sleep(SAVE_BY)
    adopted, taken = set(), set()
    for job in plan.jobs:
        if (record := _load(folder / job.folder)) and _is_reusable(record, folder / job.folder, job, plan):
            adopted.add(job.number)
            taken.add(record.id)
    if plan.sweeps or not adopted:
        _clear(folder, plan, {plan.jobs[number].folder for number in adopted})
    wanted: dict[str, list[JobSpec]] = {}
    for job in plan.jobs:
        if job.number not in adopted:
            wanted.setdefault(job.key, []).append(job)
    for source in _job_folders(plan, folder):
        if not any(wanted.values()):
            break
        record = _load(source)
        jobs = wanted.get(record.key) if record and record.id not in taken else None
        if record and jobs and _is_reusable(record, source, jobs[0], plan):
            job = jobs.pop(0)
            _link(source, folder / job.folder, record)
            adopted.add(job.number)
            taken.add(record.id)
    return adopted


def _load(folder: Path) -> Record | None:
    record = Record.load(folder)
    return record and replace(record, key=renewed(record.key, folder))


def _is_reusable(record: Record, source: Path, job: JobSpec, plan: Plan) -> bool:
    if record.status != "finished" or record.key != job.key:
        return False
    picture = "front.png" if plan.sweeps else "report.html"
    is_whole = (picture in record.files or not job.config["plots"]) and record.is_intact(source)
    return is_whole and still_holds(record.version, job.system, source)


def _clear(folder: Path, plan: Plan, kept: set[str]) -> None:
    earlier = Record.load(folder)
    listed = [name for name in [*earlier.files, *earlier.jobs] if inside(folder, name)] if earlier else []
    planned = [job.folder for job in plan.jobs] if plan.sweeps else []
    stale = [name for name in results_in(folder, [*listed, *planned]) if name not in kept]
    if stale:
        set_aside(folder, stale)


def _job_folders(plan: Plan, folder: Path) -> Iterator[Path]:
    """Yield every job folder of earlier commands, the latest first."""
    homes = [*(folder / EARLIER).glob("*"), *plan.earlier_folders()]
    for home in dict.fromkeys(homes):
        record = Record.load(home)
        if record is not None and home != folder:
            yield from [home / name for name in record.jobs] or [home]


def _link(source: Path, target: Path, record: Record) -> None:
    """Hard-link a job's files, or else copy them. Links take no space, and outlast the earlier folder."""
    with writing(target):
        target.mkdir(parents=True, exist_ok=True)
        for name in [*record.files, RECORD]:  # the record last, as it vouches for the rest
            try:
                os.link(source / name, target / name)
            except OSError:
                write(target / name, (source / name).read_bytes())
