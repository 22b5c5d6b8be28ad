"""Puts the same questions to the cases of a sweep. However long the sweep is, the work is bounded."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from rrap_runner.analysis.best import Seeker
from rrap_runner.analysis.sweep.goals import Budget, Goal, Target
from rrap_runner.analysis.sweep.round_values import shared_budgets, shared_targets
from rrap_runner.analysis.sweep.study import LOADS, Study, study
from rrap_runner.proof.effort import Progress, Stop
from rrap_runner.report.answer.cases import Case, Family, families
from rrap_runner.report.jobs import Job
from rrap_runner.report.outline import measure_in
from rrap_runner.report.views import evenly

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

    def load(case: Case, goals: Sequence[Goal]) -> Seeker:
        if progress:
            progress(next(loads), LOADS * sum(map(len, kept)), "steps to compare the swept values")
        return case.seeker(goals, stop)

    for family, cases in zip(shown, kept, strict=True):
        if not (stop and stop()) and (goals := _goals(cases)):
            seekers: list[Callable[[], Seeker]] = [partial(load, case, goals) for case in cases]
            note = " ".join(_omissions(every, family))
            found.append(Answer(family._replace(cases=cases), study(seekers, goals, _main(cases, goals)), note))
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
