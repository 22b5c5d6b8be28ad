"""Finds jobs that have finished before, and brings their files into the new folder, unless a correction voids them."""

import json
import os
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rrap_runner.model.system import System
from rrap_runner.runner.folders import EARLIER, PERMIT, RECORD, Record, inside, results_in, set_aside, write, writing
from rrap_runner.runner.interrupt import SAVE_BY
from rrap_runner.runner.plan import Plan
from rrap_runner.schema.in_parallel import across_parallel
from rrap_runner.schema.plausibility import implausible_figures
from rrap_runner.settings.job import JobSpec
from rrap_runner.settings.saved import renewed
from rrap_runner.version import __version__

_WIDE = 1e6  # the largest of a kind of amount over the least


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
    pictures = {f"front.{job.plots}", *([] if plan.sweeps else ["report.html"])}
    is_whole = (pictures <= record.files.keys() or not job.plots) and record.is_intact(source)
    return is_whole and _still_holds(record.version, job.system, source)


def _clear(folder: Path, plan: Plan, kept: set[str]) -> None:
    earlier = Record.load(folder)
    listed = [name for name in [*earlier.files, *earlier.jobs] if inside(folder, name)] if earlier else []
    planned = [job.folder for job in plan.jobs] if plan.sweeps else []
    if stale := [name for name in results_in(folder, [*listed, *planned]) if name not in kept]:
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


def _mixes_under_a_common_cause(system: System, _: Any) -> bool:
    """Detect a mix under a common cause. The rule for it was right only for two makes that are not repaired."""
    fewest = 2 if "mttr" in system.measure.reads else 3
    return any(each.mixing and each.beta and len(each.parts) >= fewest for each in system.subsystems)


def _has_amounts_far_apart(system: System, _: Any) -> bool:
    """Detect amounts that are far apart, as proofs rounded each to 14 digits of the largest."""
    parts = [part for each in system.subsystems for part in each.parts]
    costs = [cost for part in parts for cost in (part.price, part.service.running_cost, part.service.repair_cost)]
    uses = zip(*(kind.uses for each in system.subsystems for kind in each.kinds), strict=True)
    return any(max(each) > _WIDE * min(filter(None, each)) for each in (costs, *uses) if any(each))


def _has_a_cost_lost_in_its_downtime(_: System, summary: Any) -> bool:
    """Detect a pick whose cost bound was taken from the last digits of its life-cycle cost."""
    pick = summary["picks"].get("life_cycle")
    return bool(pick and pick["life_cycle_cost"] > _WIDE * pick["cost"])


def _has_a_pick_out_of_reach(_: System, summary: Any) -> bool:
    """Detect "out of reach", which was said without a proof, and whose nearest budget ignored the credibility."""
    return bool(summary.get("out_of_reach"))


def _lacks_a_warning(system: System, _: Any) -> bool:
    return any(across_parallel(system)) or any(implausible_figures(system))


_CORRECTED_IN: dict[str, tuple[Callable[[System, Any], bool], ...]] = {
    "0.2.0": (
        _mixes_under_a_common_cause,
        _has_amounts_far_apart,
        _has_a_cost_lost_in_its_downtime,
        _has_a_pick_out_of_reach,
        _lacks_a_warning,
    ),
}


def _still_holds(version: str, system: System, folder: Path) -> bool:
    """Tell whether this version stands by the results that `version` left in `folder`."""
    if version == __version__:
        return True
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        tests = (test for fixed, each in _CORRECTED_IN.items() if _order(version) < _order(fixed) for test in each)
        return _order(version) < _order(__version__) and not any(applies(system, summary) for applies in tests)
    except (OSError, ValueError):  # a damaged folder serves no job
        return False


def _order(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))
