"""Solves each case of a sweep for the same goals, and tries each case's designs in all the others.

A **case** is the problem at one of the swept values. A design that was found for one case also competes in the others.
So a cost does not seem to fall with a wider spread or a tighter limit, only because one search did better.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.best import Seeker
from rrap_runner.analysis.sweep.goals import Goal, best_row, capped_of, figure_of
from rrap_runner.analysis.sweep.outcomes import Outcomes, least_row, pooled, try_out
from rrap_runner.analysis.sweep.solving import solve_for
from rrap_runner.arrays import Mask
from rrap_runner.model.columns import Cell
from rrap_runner.model.designs import Designs
from rrap_runner.proof.question import snapped

LOADS = 3  # of each case, at most


class Best(NamedTuple):
    row: dict[str, Cell]  # as in front.csv
    bound: float  # on the figure that the goal makes least; NaN without a proof


class Loss(NamedTuple):
    """Of one case's best design, in another case. Each figure is NaN where it has no value."""

    fits: bool
    is_met: bool
    cost: float
    unreliability: float
    ratio: float  # if the goal is met, to the best there is; if not, to the goal's cap


class Safest(NamedTuple):
    """The design that does best in its worst case: of those that always meet the goal or, with none, of all."""

    is_met: bool
    rows: list[dict[str, Cell]]  # by case
    best_in: list[int]  # the cases whose own best design it is


class Study(NamedTuple):
    goals: Sequence[Goal]
    main: Goal  # that the losses and the safest design are for
    best: list[dict[Goal, Best]]  # by case, of the goals within its reach
    ruled_out: list[set[Goal]]  # by case: the goals that a bound has shown to be beyond it
    losses: dict[tuple[int, int], Loss]  # by the case that is designed for, and the one that is met
    safest: Safest | None


def study(cases: Sequence[Callable[[], Seeker]], goals: Sequence[Goal], main: Goal) -> Study:
    """A case is loaded whenever it is needed, as the menus of many need not fit in memory together."""
    found = [solve_for(case(), goals) for case in cases]
    alike = all(each.form == found[0].form for each in found)
    pools = [pooled([each.designs for each in found])] * len(cases) if alike else [each.designs for each in found]
    best, outcomes, chosen = [], [], dict[int, int]()
    for at, (case, pool) in enumerate(zip(cases, pools, strict=True)):
        tried, outcome = try_out(case(), pool)
        rows = {goal: row for goal in goals if (row := best_row(goal, outcome)) is not None}
        bounds = {
            goal: snapped(np.array([found[at].bounds[goal]]), figure_of(goal, outcome)[[row]])
            for goal, row in rows.items()
        }
        best.append({goal: Best(tried.take([row]).row(0), float(bounds[goal][0])) for goal, row in rows.items()})
        outcomes.append(outcome)
        chosen |= {at: rows[main]} if main in rows else {}
    ruled_out = [each.ruled_out for each in found]
    if not (alike and chosen):
        return Study(goals, main, best, ruled_out, {}, None)
    losses = {
        (made_for, met): _loss(main, outcome, row, chosen.get(met))
        for made_for, row in chosen.items()
        for met, outcome in enumerate(outcomes)
    }
    return Study(goals, main, best, ruled_out, losses, _safest(main, cases, pools[0], outcomes, chosen))


@np.errstate(divide="ignore", invalid="ignore")
def _loss(goal: Goal, outcomes: Outcomes, row: int, best: int | None) -> Loss:
    figure, is_met = figure_of(goal, outcomes), bool(goal.is_met(outcomes)[row])
    if not is_met:
        ratio = capped_of(goal, outcomes)[row] / goal.cap
    elif best is None or not outcomes.feasible[row]:
        ratio = math.nan
    else:
        ratio = 1.0 if figure[row] == figure[best] else figure[row] / figure[best]
    return Loss(
        bool(outcomes.fits[row]), is_met, float(outcomes.cost[row]), float(outcomes.unreliability[row]), float(ratio)
    )


def _safest(
    goal: Goal,
    cases: Sequence[Callable[[], Seeker]],
    pool: Designs,
    outcomes: Sequence[Outcomes],
    chosen: dict[int, int],
) -> Safest | None:
    every = Outcomes._make(map(np.stack, zip(*outcomes, strict=True)))  # [case, design]
    feasible: Mask = np.logical_and.reduce(every.feasible)
    always: Mask = feasible & goal.is_met(every).all(axis=0)
    harm = figure_of(goal, every) if always.any() else capped_of(goal, every)
    row = least_row(
        always if always.any() else feasible, harm.max(axis=0), every.cost.max(axis=0), every.unreliability.max(axis=0)
    )
    if row is None:
        return None
    design = tuple(each.take(np.array([row])) for each in pool)
    return Safest(
        bool(always.any()),
        [try_out(case(), design)[0].row(0) for case in cases],
        [at for at, own in chosen.items() if own == row],
    )
