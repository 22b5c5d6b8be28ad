"""Sorts a sweep's jobs into contests. Each is one problem, with the runs of every contender on it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.statistics import Quartiles, RankTest, best_known, igd_plus, quartiles, rank_tests
from rrap_runner.arrays import Floats
from rrap_runner.model.columns import OBJECTIVES, bound_column
from rrap_runner.model.measures import common_measure
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.pareto import hypervolume, log_points
from rrap_runner.results.jobs import Job, grouped, read_front, read_summary, swept_text
from rrap_runner.results.summary import Summary

INDICATORS = ("hypervolume", "igd_plus", "seconds", "gap")
_LEAST = {"budget": "unreliability", "target": "cost", "life_cycle": "life_cycle_cost"}  # what each pick makes least
_NO_POINTS = np.empty((0, 2))


class Run(NamedTuple):
    """Scores one search. The defaults are for one that found nothing, as omitting it would flatter its solver."""

    job: Job
    points: Floats = _NO_POINTS  # log_points, within the window
    hypervolume: float = 0.0
    igd_plus: float = np.inf
    seconds: float | None = None
    evaluations: int | None = None
    gap: float | None = np.inf  # the mean of its rows' cost over their bounds, less 1
    measure: Measure | None = None


class Standing(NamedTuple):
    """Sums up how one contender fared over its seeds."""

    contender: str
    runs: int
    empty_runs: int
    evaluations: int | None
    scores: Mapping[str, Quartiles]  # by indicator, where it has any


class PickRange(NamedTuple):
    problem: str
    summary: Summary  # of one of the jobs, for what was asked
    pick: str
    contender: str
    least: list[float]  # by seed: the figure that the pick makes least, or infinity where no design was found

    def figures(self) -> tuple[str, list[float | None]]:
        """Return the figure's key, and its best, median and worst. One is None where so many runs found no design."""
        ranked = [x if math.isfinite(x) else None for x in (min(self.least), median(self.least), max(self.least))]
        if self.pick == "budget":
            measure = self.summary.system.measure
            return measure.keys.reliability, [
                None if x is None else float(measure.scale.figure(1 - x, x)) for x in ranked
            ]
        return _LEAST[self.pick], ranked


class Contest(NamedTuple):
    problem: str
    runs: Mapping[str, Sequence[Run]]  # by contender
    reference: Floats  # the best of all runs together
    hypervolume: float  # of `reference`
    jobs: Sequence[Job]  # also those that differ only in a pick

    def samples(self, indicator: str) -> dict[str, list[float]]:
        values = {name: [getattr(run, indicator) for run in runs] for name, runs in self.runs.items()}
        return {name: known for name, each in values.items() if (known := [x for x in each if x is not None])}

    @property
    def measure(self) -> Measure:
        return common_measure(run.measure for runs in self.runs.values() for run in runs if run.measure)

    def standings(self) -> Iterator[Standing]:
        samples = {key: self.samples(key) for key in (*INDICATORS, "evaluations")}
        for name, runs in self.runs.items():
            counts, empty = samples["evaluations"].get(name), sum(not len(run.points) for run in runs)
            scores = {key: quartiles(samples[key][name]) for key in INDICATORS if name in samples[key]}
            yield Standing(name, len(runs), empty, round(np.median(counts)) if counts else None, scores)

    def tests(self, indicator: str) -> list[RankTest]:
        return rank_tests({name: values for name, values in self.samples(indicator).items() if len(values) > 1})

    def pick_ranges(self) -> Iterator[PickRange]:
        """Yield what each contender's own fronts give for each pick that was asked for."""
        asks = grouped(self.jobs, lambda job: str([each for each in job.swept.items() if each[0].startswith("pick.")]))
        for jobs in asks.values():
            first = next(filter(None, map(read_summary, jobs)), None)
            for name, key in _LEAST.items():
                if first and name in first.picks and (name == "life_cycle" or name in first.asked_for):
                    for contender, own in grouped(jobs, contender_of).items():
                        picks = (summary and summary.picks.get(name) for summary in map(read_summary, own))
                        least = [pick.figure(key) if pick else math.inf for pick in picks]
                        yield PickRange(self.problem, first, name, contender, least)

    def has_seeds(self) -> bool:
        return sum(len(runs) > 1 for runs in self.runs.values()) > 1


def contests(jobs: Sequence[Job]) -> Iterator[Contest]:
    """Yield a contest for each problem that has at least two contenders and a front."""
    ended = [job for job in jobs if job.status in ("finished", "infeasible")]
    names: Counter[str] = Counter()
    for group in grouped(ended, lambda job: job.problem_key).values():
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
        names[name := problem_name(group)] += 1
        name += f" ({names[name]})" if names[name] > 1 else ""
        window = next(summary.window for job in group if (summary := read_summary(job)))
        volume = hypervolume(10 ** reference[:, 0], 10 ** reference[:, 1], window)
        yield Contest(name, entered, reference, volume, group)


def settings(job: Job, keys: Sequence[str]) -> list[str]:
    return [f"{key.removeprefix('solver.')}={swept_text(job.swept[key])}" for key in keys]


def contender_of(job: Job) -> str:
    """Name a job's solver with its swept settings. A proof may improve the front, so its settings count too."""
    keys = [key for key in job.swept if key == "proof" or key.startswith(("proof.", "solver."))]
    return " ".join([job.solver, *settings(job, [key for key in keys if key != "solver.name"])])


def problem_name(jobs: Sequence[Job]) -> str:
    first = jobs[0]
    shared = [key for key, value in first.swept.items() if all(job.swept.get(key) == value for job in jobs)]
    keys = [key for key in shared if key not in ("system", "seed") and key.partition(".")[0] != "solver"]
    return " ".join([first.system, *settings(first, keys)])


def _read(job: Job) -> Run:
    summary = read_summary(job)
    if summary is None:
        return Run(job)
    front = read_front(job.folder, summary.system, (*OBJECTIVES, bound_column(summary.system.resource_names)))
    cost, reliability, unreliability = map(front.figure, OBJECTIVES)
    inside = summary.window.rows_within(cost, reliability)  # a solver need not keep to the window
    gap = np.inf if not len(inside) else front.mean_gap(inside) if summary.proof else None
    figures = summary.hypervolume, np.inf, summary.solve_seconds, summary.evaluations, gap
    return Run(job, log_points(cost[inside], unreliability[inside]), *figures, summary.system.measure)
