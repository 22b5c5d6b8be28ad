"""A resource as a further objective: from a sweep over its limit, the designs that no other beats in all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.model.dominance import undominated_but_for_rounding
from rrap_runner.report.answer.cases import LIMIT, case_keys, grouped
from rrap_runner.report.csv_files import Row, rows_csv
from rrap_runner.report.jobs import Job, finished, read_summary, row_of
from rrap_runner.report.outline import common_measure, measure_in
from rrap_runner.report.words import listed, printable

FILE = "resource_front.csv"


class ResourceFront(NamedTuple):
    files: dict[str, bytes]
    sentence: str


def resource_front(jobs: Sequence[Job]) -> ResourceFront | None:
    """Jobs whose problems differ in more than the limits each have a front of their own."""
    done = [job for job in jobs if job.status == "finished"]
    keys = case_keys(done)
    if not any(map(LIMIT.fullmatch, keys)):
        return None
    rows, names, measures = list[Row](), dict[str, None](), []
    for group in grouped(done, [key for key in keys if not LIMIT.fullmatch(key)]).values():
        limits: dict[str, set[float | None]] = {}
        for summary in filter(None, map(read_summary, group)):
            measures.append(measure_in(summary["system"]))
            for each in summary["system"]["resources"]:
                limits.setdefault(each["name"], set()).add(each["limit"])
        if swept := [name for name, each in limits.items() if len(each) > 1]:
            rows += map(measures[-1].keyed, _undominated(group, ["cost", "unreliability", *swept]))
            names |= dict.fromkeys(swept)
    if not rows:
        return None
    objectives = listed(["cost", common_measure(measures), *names])
    return ResourceFront(
        {FILE: rows_csv(rows)},
        printable(f"{FILE} has the {len(rows):,} designs of these fronts that no other of them beats in {objectives}."),
    )


def _undominated(jobs: Sequence[Job], objectives: Sequence[str]) -> list[Row]:
    """Cheapest first. Fronts are taken in turn, so that only the survivors are held."""
    rows, points = list[Row](), np.zeros((0, len(objectives)))
    for job, _, front in finished(jobs):
        points = np.vstack([points, np.column_stack([front[name] for name in objectives])])
        kept = undominated_but_for_rounding(points).tolist()
        new = [{"job": job.number, **job.swept, **row_of(front, at - len(rows))} for at in kept if at >= len(rows)]
        rows, points = [rows[at] for at in kept if at < len(rows)] + new, points[kept]
    return [rows[at] for at in np.lexsort(points.T[::-1])]
