"""Sorts the jobs of a sweep into cases, and puts the same questions to each. The work is bounded for any sweep."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis import sweep
from rrap_runner.analysis.goal_solver import GoalSolver
from rrap_runner.analysis.picks import floor_of
from rrap_runner.analysis.statistics import CountVectors
from rrap_runner.analysis.sweep import Budget, FrontExtent, Goal, Study, Target
from rrap_runner.arrays import evenly
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.measures import MEASURES
from rrap_runner.model.pareto import staircase, undominated_but_for_rounding
from rrap_runner.model.structure.blocks import Paths
from rrap_runner.model.tolerance import reaches, within
from rrap_runner.proof.question import Progress, Stop
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.results.design import Design
from rrap_runner.results.jobs import Job, StoredFront, finished, grouped, read_front, read_summary, swept_keys
from rrap_runner.results.outline import Outline
from rrap_runner.settings.job import JobSpec, Scalar
from rrap_runner.solvers import kind_of
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.text import is_missing

_OF_THE_CASE = re.compile(r"(system|cost|discount|fuzzy)(\..*)?|pick\.(credibility|pessimistic)", re.DOTALL)
_OF_THE_WINDOW = {"system.max_cost", *(f"system.{each.keys.min_reliability}" for each in MEASURES.values())}
LIMIT = re.compile(r"system\.resources\.([^.]+|.+\.limit)", re.DOTALL)
_MAX_POOLED = 5  # fronts of one case, by other seeds or solvers
_SPARE_ROWS = 12  # of a front, among which the safest design may be
_MAX_FAMILIES, _MAX_CASES = 4, 40


@dataclass(frozen=True)
class Case:
    """Holds the jobs that share one problem. If a solver has proved its front whole, the others can add nothing."""

    value: Scalar
    jobs: Sequence[Job]

    @classmethod
    def of(cls, value: Scalar, jobs: Sequence[Job]) -> "Case":
        exact = [job for job in jobs if kind_of(job.solver).proves]
        return cls(value, exact[:1] or [jobs[at] for at in evenly(len(jobs), _MAX_POOLED)])

    @property
    def spec(self) -> JobSpec:
        assert self.jobs[0].spec
        return self.jobs[0].spec

    @cached_property
    def system(self) -> Outline:
        """This is the system's outline without its structure, which may be large."""
        summary = read_summary(self.jobs[0])
        assert summary
        return replace(summary.system, structure=Paths(()))

    @cached_property
    def credibility(self) -> float | None:
        pick = self.spec.settings().pick
        return 1.0 if pick.pessimistic else pick.credibility

    def reach(self) -> FrontExtent:
        """Return the ends of its fronts. With a credibility, they are at the worst end of the fuzzy figures."""
        names = ("cost", "unreliability", "cost_high", "reliability_low")
        fronts = [read_front(job.folder, self.system, names) for job in self.jobs]
        cost, failure, dearest, worst = (np.concatenate([each.figure(name) for each in fronts]) for name in names)
        if self.credibility:
            cost, failure = dearest, 1 - worst
        least = cost[failure < 1].min(initial=cost.max())  # of a design that can work
        return FrontExtent(float(least), float(cost.max()), float(failure.min()), float(failure.max()))

    def goal_solver(self, goals: Sequence[Goal], stop: Stop | None) -> GoalSolver:
        """Return a solver that knows those rows of its fronts which can matter to the goals."""
        problem, settings = self.spec.problem(), self.spec.settings()
        rows = [front.design(row) for _, _, front in finished(self.jobs) for row in _rows_for(goals, front)]
        designs = evaluate(problem, designs_from_rows(rows, problem.system).designs)
        designs = designs.take(staircase(designs.cost, designs.unreliability))
        front = SolvedFront(problem, designs, settings.solver.build(), settings.seed, 0, 0.0, 0.0, ())
        effort = settings.effort() if problem.cost.never_falls else None
        return GoalSolver(front, effort and effort._replace(improves=True), stop=stop).at(self.credibility)


def _rows_for(goals: Sequence[Goal], front: StoredFront) -> list[int]:
    cost, reliability = front.figure("cost"), front.figure("reliability")
    rows = set(evenly(len(cost), _SPARE_ROWS))
    for goal in goals:
        if isinstance(goal, Target):
            rows |= set(np.flatnonzero(reaches(reliability, goal.value))[:1].tolist())
        else:
            rows |= set(np.flatnonzero(within(cost, goal.value))[-1:].tolist())
    return sorted(rows)


class Family(NamedTuple):
    """Holds the cases that differ in one setting alone."""

    key: str
    others: dict[str, Scalar]  # the other swept settings of the problem
    cases: list[Case]


def _case_keys(jobs: Sequence[Job]) -> list[str]:
    return [key for key in swept_keys(jobs) if _OF_THE_CASE.fullmatch(key)]


def _by_values(jobs: Iterable[Job], keys: Sequence[str]) -> dict[tuple[Scalar, ...], list[Job]]:
    return grouped(jobs, lambda job: tuple(job.swept.get(key) for key in keys))


def _families(jobs: Sequence[Job]) -> list[Family]:
    """Sort jobs along the setting with the most numbers. Sweeping only the search or the window gives no family."""
    done = [job for job in jobs if job.status == "finished" and job.spec]
    keys = _case_keys(done)
    values = {key: {job.swept.get(key) for job in done} for key in keys if key not in _OF_THE_WINDOW}
    numeric = {key for key, each in values.items() if all(type(value) in (int, float) for value in each)}
    if not (leads := [key for key, each in values.items() if len(each) > 1]):
        return []
    lead = max(leads, key=lambda key: (key != "system", key in numeric, len(values[key])))
    others = [key for key in keys if key != lead]
    found = []
    for shared, own in _by_values(done, others).items():
        cases = [Case.of(value, each) for (value,), each in _by_values(own, [lead]).items()]
        cases = sorted(cases, key=lambda case: float(case.value or 0)) if lead in numeric else cases
        found.append(Family(lead, dict(zip(others, shared, strict=True)), cases))
    return [each for each in found if len(each.cases) > 1]


class Answer(NamedTuple):
    family: Family
    study: Study
    note: str  # on what is left out
    has_every_value: bool  # that was swept. One whose jobs are infeasible has no case.

    def best(self, case: int, goal: Goal) -> Design | None:
        found = self.study.best[case].get(goal)
        return found and Design(self.family.cases[case].system, found.row)

    @property
    def stands_for_the_picks(self) -> bool:
        """This is false where a job's picks are rows of its own front, as the answer's designs are solved for."""
        return not any(case.spec.settings().pick.from_front for case in self.family.cases)


def answers(jobs: Sequence[Job], stop: Stop | None = None, progress: Progress | None = None) -> list[Answer]:
    every = _families(jobs)
    shown = [every[at] for at in evenly(len(every), _MAX_FAMILIES)]
    kept = [[each.cases[at] for at in evenly(len(each.cases), _MAX_CASES)] for each in shown]
    loads, found = count(), []

    def load(case: Case, goals: Sequence[Goal]) -> GoalSolver:
        if progress:
            progress(next(loads), sweep.LOADS * sum(map(len, kept)), "steps to compare the swept values")
        return case.goal_solver(goals, stop)

    for family, cases in zip(shown, kept, strict=True):
        if not (stop and stop()) and (goals := _goals(cases)):
            solvers: list[Callable[[], GoalSolver]] = [partial(load, case, goals) for case in cases]
            targets = [goal for goal in goals if isinstance(goal, Target)]
            main = (_stated(cases) or targets[-1:] or goals[-1:])[0]  # the user's own goal, or else the highest target
            studied = sweep.study(solvers, goals, main)
            is_whole = len(cases) == len({job.swept.get(family.key) for job in jobs})
            found.append(Answer(family._replace(cases=cases), studied, " ".join(_omissions(every, family)), is_whole))
    return found


def _stated(cases: Sequence[Case]) -> list[Goal]:
    """Return the target and the budget that all cases were run with."""
    picks = [case.spec.settings().pick for case in cases]
    asked = {kind: {getattr(pick, kind.name) for pick in picks} for kind in (Target, Budget)}
    asked[Target] = {floor_of(cases[0].spec.system, each) for each in asked[Target]}
    return [kind(value) for kind, values in asked.items() for value in values if len(values) == 1 and value is not None]


def _goals(cases: Sequence[Case]) -> list[Goal]:
    """Choose the goals. There are none for fronts that cannot be compared, or that leave no choice."""
    if len({(case.system.measure, case.system.currency) for case in cases}) > 1:
        return []
    fronts = [case.reach() for case in cases]
    if all(each.least_cost == each.most_cost for each in fronts):
        return []
    goals = {*map(Target, sweep.shared_targets(fronts)), *map(Budget, sweep.shared_budgets(fronts)), *_stated(cases)}
    return sorted(goals, key=lambda goal: (isinstance(goal, Budget), goal.value))


def _omissions(every: Sequence[Family], family: Family) -> Iterator[str]:
    if len(family.cases) > _MAX_CASES:
        yield f"{_MAX_CASES} of the {len(family.cases):,} values are compared, evenly spaced."
    if len(every) > _MAX_FAMILIES:
        yield f"{_MAX_FAMILIES} of the {len(every):,} combinations of the other settings are shown, evenly spaced."


def designs_by_job(answers: Sequence[Answer], jobs: Sequence[Job]) -> Iterator[tuple[Job, Goal, dict[Goal, Design]]]:
    """Yield each job with its main goal and the best design for each goal, that one first.

    A job whose picks have to be its solver's own is left out, as these designs are not.
    """
    for answer in answers:
        (key, others, cases), main = answer.family, answer.study.main
        goals = sorted(answer.study.goals, key=lambda goal: (goal != main, goal.name != main.name, -goal.value))
        by_case = _by_values(jobs, [key, *others])
        for at, case in enumerate(cases):
            designs = {goal: design for goal in goals if (design := answer.best(at, goal))}
            for job in by_case[case.value, *others.values()]:
                if job.status == "finished" and job.spec and not job.spec.settings().pick.from_front:
                    yield job, main, designs


class ResourceFront(NamedTuple):
    """Holds the designs that no other beats in both objectives and in the resources whose limits are swept."""

    resources: list[str]
    designs: list[tuple[Job, Design]]


def resource_front(jobs: Sequence[Job]) -> ResourceFront:
    """Find the unbeaten designs. Jobs whose problems differ in more than the limits each add a front of their own."""
    done = [job for job in jobs if job.status == "finished"]
    keys, found = _case_keys(done), ResourceFront([], [])
    others = [key for key in keys if not LIMIT.fullmatch(key)]
    for group in _by_values(done, others).values() if others != keys else ():
        limits: dict[str, set[float | None]] = {}
        for summary in filter(None, map(read_summary, group)):
            for each in summary.system.resources:
                limits.setdefault(each.name, set()).add(None if is_missing(each.limit) else each.limit)
        if swept := [name for name, each in limits.items() if len(each) > 1]:
            found.designs.extend(_undominated(group, ["cost", "unreliability", *swept]))
            found.resources.extend([name for name in swept if name not in found.resources])
    return found


def _undominated(jobs: Sequence[Job], objectives: Sequence[str]) -> list[tuple[Job, Design]]:
    """Return the unbeaten designs, cheapest first. Fronts are taken in turn, so that only the survivors are held."""
    rows, points = list[tuple[Job, Design]](), np.zeros((0, len(objectives)))
    for job, _, front in finished(jobs):
        points = np.vstack([points, np.column_stack([front.figure(name) for name in objectives])])
        kept = undominated_but_for_rounding(points).tolist()
        new = [(job, front.design(at - len(rows))) for at in kept if at >= len(rows)]
        rows, points = [rows[at] for at in kept if at < len(rows)] + new, points[kept]
    return [rows[at] for at in np.lexsort(points.T[::-1])]


class Findings(NamedTuple):
    """Holds all that a sweep has found out about what it sweeps."""

    answers: Sequence[Answer] = ()
    on_resources: ResourceFront = ResourceFront([], [])


NO_FINDINGS = Findings()


def findings_of(jobs: Sequence[Job], stop: Stop | None = None, progress: Progress | None = None) -> Findings:
    """Study a sweep. A stop leaves no findings, as it may have cut any search short."""
    findings = Findings(answers(jobs, stop, progress), resource_front(jobs))
    return NO_FINDINGS if stop and stop() else findings


def stable_counts(jobs: Sequence[Job]) -> dict[tuple[str, str, tuple[str, ...]], CountVectors]:
    """Follow the count vectors by system, solver and subsystems. A weak solver would hide what another has found."""
    followed: dict[tuple[str, str, tuple[str, ...]], CountVectors] = {}
    for job, summary, front in finished(jobs):
        key = job.system, job.solver, tuple(each.name for each in summary.system.subsystems)
        shared = (tuple(map(sys.intern, vector)) for vector in summary.system.unit_lists(front.columns))
        followed.setdefault(key, CountVectors()).add(zip(shared, front.figure("cost").tolist(), strict=True))
    return followed
