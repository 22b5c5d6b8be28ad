"""A sweep's jobs as contests: each is one problem, with the runs of every contender on it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.statistics import best_known, igd_plus
from rrap_runner.arrays import Floats
from rrap_runner.model.columns import OBJECTIVES
from rrap_runner.model.measure import Measure
from rrap_runner.model.pareto import hypervolume, log_points
from rrap_runner.model.tolerance import Window
from rrap_runner.report.jobs import Job, bound_in, mean_gap, read_figures, read_summary, swept_text
from rrap_runner.report.outline import common_measure, measure_in

MEASURES = ("hypervolume", "igd_plus", "seconds", "gap")
_NO_POINTS = np.empty((0, 2))


class Run(NamedTuple):
    """By default one that found nothing in the window. To leave it out would flatter its solver."""

    job: Job
    points: Floats = _NO_POINTS  # log_points, within the window
    hypervolume: float = 0.0
    igd_plus: float = np.inf
    seconds: float | None = None
    evaluations: int | None = None
    gap: float | None = np.inf  # the mean of its rows' cost over their bounds, less 1
    measure: Measure | None = None


class Contest(NamedTuple):
    problem: str
    runs: Mapping[str, Sequence[Run]]  # by contender
    reference: Floats  # the best of all runs together
    hypervolume: float  # of `reference`
    jobs: Sequence[Job]  # also those that differ only in a pick

    def samples(self, measure: str) -> dict[str, list[float]]:
        values = {name: [getattr(run, measure) for run in runs] for name, runs in self.runs.items()}
        return {name: known for name, each in values.items() if (known := [x for x in each if x is not None])}

    @property
    def measure(self) -> Measure:
        return common_measure(run.measure for runs in self.runs.values() for run in runs if run.measure)

    def has_seeds(self) -> bool:
        return sum(len(runs) > 1 for runs in self.runs.values()) > 1


def contests(jobs: Sequence[Job]) -> Iterator[Contest]:
    """One for each problem that has at least two contenders and a front."""
    problems: dict[str, list[Job]] = {}
    for job in jobs:
        if job.status in ("finished", "infeasible"):
            problems.setdefault(job.problem_key, []).append(job)
    names: list[str] = []
    for group in problems.values():
        # Jobs that differ only in, say, a pick are one and the same search.
        searches = {(contender_of(job), job.seed): job for job in group}
        if len({contender for contender, _ in searches}) < 2:
            continue
        runs = [_read(job) for job in searches.values()]
        reference = best_known([run.points for run in runs])
        if not len(reference):
            continue
        if not any(run.gap is not None and len(run.points) for run in runs):  # nothing was proved
            runs = [run._replace(gap=None) for run in runs]
        entered: dict[str, list[Run]] = {}
        for run in runs:
            entered.setdefault(contender_of(run.job), []).append(run._replace(igd_plus=igd_plus(run.points, reference)))
        names.append(name := _problem(group))
        name += f" ({names.count(name)})" * (names.count(name) > 1)
        window = next(Window(**summary["window"]) for job in group if (summary := read_summary(job)))
        yield Contest(
            name, entered, reference, hypervolume(10 ** reference[:, 0], 10 ** reference[:, 1], window), group
        )


def settings(job: Job, keys: Sequence[str]) -> list[str]:
    return [f"{key.removeprefix('solver.')}={swept_text(job.swept[key])}" for key in keys]


def contender_of(job: Job) -> str:
    return " ".join([job.solver, *settings(job, [key for key in job.swept if _shapes_the_front(key)])])


def _shapes_the_front(key: str) -> bool:
    """A proof may improve the front, so its settings count too."""
    return key.partition(".")[0] == "proof" or (key.startswith("solver.") and key != "solver.name")


def _problem(jobs: Sequence[Job]) -> str:
    first = jobs[0]
    shared = [key for key, value in first.swept.items() if all(job.swept.get(key) == value for job in jobs)]
    keys = [key for key in shared if key not in ("system", "seed") and key.partition(".")[0] != "solver"]
    return " ".join([first.system, *settings(first, keys)])


def _read(job: Job) -> Run:
    summary = read_summary(job)
    if summary is None:
        return Run(job)
    measure = measure_in(summary["system"])
    front = read_figures(job.folder, measure, (*OBJECTIVES, *bound_in(summary)))
    cost, reliability, unreliability = (np.array(front[key]) for key in OBJECTIVES)
    inside = Window(**summary["window"]).rows_within(cost, reliability)  # a solver need not keep to the window
    points = log_points(cost[inside], unreliability[inside])
    gap = mean_gap(summary, front, inside) if len(inside) else np.inf
    return Run(
        job, points, summary["hypervolume"], np.inf, summary["solve_seconds"], summary["evaluations"], gap, measure
    )
