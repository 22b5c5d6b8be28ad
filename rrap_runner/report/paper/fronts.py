"""The fronts of `experiment=paper`, read as the paper reads its own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.columns import OBJECTIVES
from rrap_runner.model.tolerance import within
from rrap_runner.report.comparison.contests import settings
from rrap_runner.report.jobs import Job, finished, mean_gap, row_of
from rrap_runner.report.outline import without_resources
from rrap_runner.report.paper.published import PUBLISHED

VERY_COSTLY = 1000.0
"""The paper leaves out designs with "very high costs (such as thousands and more)"."""


class StudyFront(NamedTuple):
    system: str
    spread: float
    source: str  # the solver, and whatever else is swept
    cost: Floats  # without the very costly designs, as are the next two
    reliability: Floats
    unreliability: Floats
    left_out: int
    typical: dict[str, Any]  # the most reliable row that costs no more than the published typical solution
    mean_gap: float | None = None  # of the designs' cost over their bounds, less 1


def study_fronts(jobs: Sequence[Job]) -> list[StudyFront]:
    fronts = []
    for job, summary, columns in finished([job for job in jobs if job.system in PUBLISHED]):
        spread = float(job.swept.get("fuzzy.I") or summary["reasons"]["knee"]["bill"][0]["spread"])
        others = [key for key in job.swept if key not in ("system", "solver", "fuzzy.I")]
        cost, reliability, unreliability = (np.array(columns[key]) for key in OBJECTIVES)
        kept = within(cost, VERY_COSTLY)
        published = PUBLISHED[job.system]
        affordable = np.flatnonzero(cost <= published[min(published, key=lambda each: abs(each - spread))].cost)
        fronts.append(
            StudyFront(
                job.system,
                spread,
                " ".join([job.solver, *settings(job, others)]),
                *(cost[kept], reliability[kept], unreliability[kept]),
                int((~kept).sum()),
                without_resources(summary["system"], row_of(columns, affordable[-1])) if len(affordable) else {},
                mean_gap(summary, columns, np.flatnonzero(kept)),
            )
        )
    return fronts
