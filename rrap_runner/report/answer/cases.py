"""Sorts the jobs of a sweep into cases, one for each value of a setting that changes the problem."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.best import Seeker
from rrap_runner.analysis.sweep.goals import Goal, Target
from rrap_runner.analysis.sweep.round_values import Reach
from rrap_runner.arrays import Floats
from rrap_runner.config.settings.job import JobSpec, Scalar
from rrap_runner.config.system.designs import designs_from_rows
from rrap_runner.model.dominance import staircase
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.tolerance import reaches, within
from rrap_runner.proof.effort import Stop
from rrap_runner.report.jobs import Job, finished, read_figures, read_summary, row_of, swept_keys
from rrap_runner.report.outline import Json, measure_in
from rrap_runner.report.views import evenly
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.result import Solution

_OF_THE_CASE = re.compile(r"(system|cost|discount|fuzzy)(\..*)?|pick\.(credibility|pessimistic)", re.DOTALL)
_OF_THE_WINDOW = re.compile(r"system\.(max_cost|min_(reli|avail)ability)")
LIMIT = re.compile(r"system\.resources\.([^.]+|.+\.limit)", re.DOTALL)
_MAX_POOLED = 5  # fronts of one case, by other seeds or solvers
_SPARE_ROWS = 12  # of a front, among which the safest design may be


@dataclass(frozen=True)
class Case:
    """Jobs with one problem. If a solver has proved its front whole, the others can add nothing."""

    value: Scalar
    jobs: Sequence[Job]

    @classmethod
    def of(cls, value: Scalar, jobs: Sequence[Job]) -> "Case":
        exact = [job for job in jobs if SOLVERS[job.solver].proves]
        return cls(value, exact[:1] or [jobs[at] for at in evenly(len(jobs), _MAX_POOLED)])

    @property
    def spec(self) -> JobSpec:
        assert self.jobs[0].spec
        return self.jobs[0].spec

    @cached_property
    def system(self) -> Json:
        summary = read_summary(self.jobs[0])
        assert summary
        system: Json = {key: value for key, value in summary["system"].items() if key != "structure"}
        return system

    @cached_property
    def credibility(self) -> float | None:
        pick = self.spec.settings().pick
        return 1.0 if pick.pessimistic else pick.credibility

    def reach(self) -> Reach:
        """With a credibility, at the worst end of the fuzzy figures, where every credibility holds."""
        names = ("cost", "unreliability", "cost_high", "reliability_low")
        fronts = [read_figures(job.folder, measure_in(self.system), names) for job in self.jobs]
        figures = {name: np.concatenate([each[name] for each in fronts]) for name in names}
        cost, failure = _worst(figures) if self.credibility else (figures["cost"], figures["unreliability"])
        least = cost[failure < 1].min(initial=cost.max())  # of a design that can work
        return Reach(float(least), float(cost.max()), float(failure.min()), float(failure.max()))

    def seeker(self, goals: Sequence[Goal], stop: Stop | None) -> Seeker:
        """With those rows of its fronts that can matter to the goals."""
        problem, settings = self.spec.problem(), self.spec.settings()
        rows = [row_of(front, row) for _, _, front in finished(self.jobs) for row in _rows_for(goals, front)]
        designs = evaluate(problem, designs_from_rows(rows, problem.system).designs)
        designs = designs.take(staircase(designs.cost, designs.unreliability))
        front = Solution(problem, designs, settings.solver.build(), settings.seed, 0, 0.0, 0.0, ())
        effort = settings.effort()
        return Seeker(front, effort and effort._replace(improves=True), stop=stop).at(self.credibility)


def _worst(front: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    return front["cost_high"], 1 - front["reliability_low"]


def _rows_for(goals: Sequence[Goal], front: Json) -> list[int]:
    cost, reliability = np.array(front["cost"]), np.array(front["reliability"])
    rows = set(evenly(len(cost), _SPARE_ROWS))
    for goal in goals:
        if isinstance(goal, Target):
            rows |= set(np.flatnonzero(reaches(reliability, goal.value))[:1].tolist())
        else:
            rows |= set(np.flatnonzero(within(cost, goal.value))[-1:].tolist())
    return sorted(rows)


class Family(NamedTuple):
    """Cases that differ in one setting alone."""

    key: str
    others: dict[str, Scalar]  # the other swept settings of the problem
    cases: list[Case]


def case_keys(jobs: Sequence[Job]) -> list[str]:
    return [key for key in swept_keys(jobs) if _OF_THE_CASE.fullmatch(key)]


def grouped(jobs: Iterable[Job], keys: Sequence[str]) -> dict[tuple[Scalar, ...], list[Job]]:
    groups: dict[tuple[Scalar, ...], list[Job]] = {}
    for job in jobs:
        groups.setdefault(tuple(job.swept.get(key) for key in keys), []).append(job)
    return groups


def families(jobs: Sequence[Job]) -> list[Family]:
    """Along the setting with the most numbers. There is none where only the search or the window is swept."""
    done = [job for job in jobs if job.status == "finished" and job.spec]
    keys = case_keys(done)
    values = {key: {job.swept.get(key) for job in done} for key in keys if not _OF_THE_WINDOW.fullmatch(key)}
    numeric = {key for key, each in values.items() if all(type(value) in (int, float) for value in each)}
    if not (leads := [key for key, each in values.items() if len(each) > 1]):
        return []
    lead = max(leads, key=lambda key: (key != "system", key in numeric, len(values[key])))
    others, found = [key for key in keys if key != lead], []
    for shared, own in grouped(done, others).items():
        cases = [Case.of(value, each) for (value,), each in grouped(own, [lead]).items()]
        cases = sorted(cases, key=lambda case: float(case.value or 0)) if lead in numeric else cases
        found.append(Family(lead, dict(zip(others, shared, strict=True)), cases))
    return [each for each in found if len(each.cases) > 1]
