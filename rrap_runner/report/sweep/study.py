"""Sorts the jobs of a sweep into cases, and puts the same questions to each. The work is bounded for any sweep."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.goal_solver import GoalSolver
from rrap_runner.analysis.sweep import (
    LOADS,
    Budget,
    FrontExtent,
    Goal,
    Study,
    Target,
    shared_budgets,
    shared_targets,
    study,
)
from rrap_runner.arrays import Floats
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.measure import Measure
from rrap_runner.model.pareto import staircase, undominated_but_for_rounding
from rrap_runner.model.tolerance import reaches, within
from rrap_runner.proof.effort import Progress, Stop
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.report.csv_files import Row, rows_csv
from rrap_runner.report.jobs import Job, finished, read_figures, read_summary, row_of, swept_keys
from rrap_runner.report.outline import Json, common_measure, measure_in
from rrap_runner.report.views import evenly
from rrap_runner.report.words import listed, printable
from rrap_runner.settings.job import JobSpec, Scalar
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.front import SolvedFront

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

    def reach(self) -> FrontExtent:
        """With a credibility, at the worst end of the fuzzy figures, where every credibility holds."""
        names = ("cost", "unreliability", "cost_high", "reliability_low")
        fronts = [read_figures(job.folder, measure_in(self.system), names) for job in self.jobs]
        figures = {name: np.concatenate([each[name] for each in fronts]) for name in names}
        cost, failure = _worst(figures) if self.credibility else (figures["cost"], figures["unreliability"])
        least = cost[failure < 1].min(initial=cost.max())  # of a design that can work
        return FrontExtent(float(least), float(cost.max()), float(failure.min()), float(failure.max()))

    def goal_solver(self, goals: Sequence[Goal], stop: Stop | None) -> GoalSolver:
        """With those rows of its fronts that can matter to the goals."""
        problem, settings = self.spec.problem(), self.spec.settings()
        rows = [row_of(front, row) for _, _, front in finished(self.jobs) for row in _rows_for(goals, front)]
        designs = evaluate(problem, designs_from_rows(rows, problem.system).designs)
        designs = designs.take(staircase(designs.cost, designs.unreliability))
        front = SolvedFront(problem, designs, settings.solver.build(), settings.seed, 0, 0.0, 0.0, ())
        effort = settings.effort()
        return GoalSolver(front, effort and effort._replace(improves=True), stop=stop).at(self.credibility)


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


MAX_FAMILIES, MAX_CASES = 4, 40


class Answer(NamedTuple):
    family: Family
    study: Study
    note: str  # on what is left out


def answers(jobs: Sequence[Job], stop: Stop | None = None, progress: Progress | None = None) -> list[Answer]:
    every = families(jobs)
    shown = [every[at] for at in evenly(len(every), MAX_FAMILIES)]
    kept = [[each.cases[at] for at in evenly(len(each.cases), MAX_CASES)] for each in shown]
    loads, found = count(), []

    def load(case: Case, goals: Sequence[Goal]) -> GoalSolver:
        if progress:
            progress(next(loads), LOADS * sum(map(len, kept)), "steps to compare the swept values")
        return case.goal_solver(goals, stop)

    for family, cases in zip(shown, kept, strict=True):
        if not (stop and stop()) and (goals := _goals(cases)):
            solvers: list[Callable[[], GoalSolver]] = [partial(load, case, goals) for case in cases]
            note = " ".join(_omissions(every, family))
            found.append(Answer(family._replace(cases=cases), study(solvers, goals, _main(cases, goals)), note))
    return found


def _stated(cases: Sequence[Case]) -> list[Goal]:
    """The target and the budget that all were run with."""
    picks = [case.spec.settings().pick for case in cases]
    asked = {kind: {getattr(pick, kind.name) for pick in picks} for kind in (Target, Budget)}
    return [kind(value) for kind, values in asked.items() for value in values if len(values) == 1 and value is not None]


def _goals(cases: Sequence[Case]) -> list[Goal]:
    """There are none for fronts that cannot be compared, or that leave no choice."""
    if len({(measure_in(case.system), case.system.get("currency")) for case in cases}) > 1:
        return []
    fronts = [case.reach() for case in cases]
    if all(each.least_cost == each.most_cost for each in fronts):
        return []
    goals = {*map(Target, shared_targets(fronts)), *map(Budget, shared_budgets(fronts)), *_stated(cases)}
    return sorted(goals, key=lambda goal: (isinstance(goal, Budget), goal.value))


def _main(cases: Sequence[Case], goals: Sequence[Goal]) -> Goal:
    """The user's own, or else the highest target."""
    return [*_stated(cases), *reversed([goal for goal in goals if isinstance(goal, Target)]), goals[-1]][0]


def _omissions(every: Sequence[Family], family: Family) -> Iterator[str]:
    if len(family.cases) > MAX_CASES:
        yield f"{MAX_CASES} of the {len(family.cases):,} values are compared, evenly spaced."
    if len(every) > MAX_FAMILIES:
        yield f"{MAX_FAMILIES} of the {len(every):,} combinations of the other settings are shown, evenly spaced."


def main_designs(answers: Sequence[Answer], jobs: Sequence[Job]) -> dict[int, tuple[Goal, Json]]:
    """The design that meets the main goal, by the number of each job that has one."""
    return {
        job.number: (answer.study.main, designs[answer.study.main])
        for answer in answers
        for job, _, designs in _answered(answer, jobs)
        if answer.study.main in designs
    }


def job_metrics(answers: Sequence[Answer], jobs: Sequence[Job]) -> dict[int, dict[str, float]]:
    """The cost of each target and the reliability of each budget, by job number. The main goal comes first."""
    return {
        job.number: {measure.words(_key(goal)): float(row[_figure(goal)]) for goal, row in designs.items()}
        for answer in answers
        for job, measure, designs in _answered(answer, jobs)
    }


def _answered(answer: Answer, jobs: Sequence[Job]) -> Iterator[tuple[Job, Measure, dict[Goal, Json]]]:
    """A job whose picks have to be its solver's own is left out, as these designs are not."""
    (key, others, cases), study, _ = answer
    goals = sorted(study.goals, key=lambda goal: (goal != study.main, goal.name != study.main.name, -goal.value))
    by_case = grouped(jobs, [key, *others])
    for case, best in zip(cases, study.best, strict=True):
        for job in by_case[case.value, *others.values()]:
            if job.status == "finished" and job.spec and not job.spec.settings().pick.from_front:
                yield job, measure_in(case.system), {goal: best[goal].row for goal in goals if goal in best}


def _figure(goal: Goal) -> str:
    return "cost" if isinstance(goal, Target) else "reliability"


def _key(goal: Goal) -> str:
    """
    >>> _key(Target(0.9999))
    'answer.cost_at_0.9999'
    """
    return f"answer.{_figure(goal)}_at_{goal.value:.15g}".replace("+", "")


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
