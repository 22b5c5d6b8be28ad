"""Solves one problem for several goals."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.best import Seeker
from rrap_runner.analysis.sweep.goals import Goal, best_row, figure_of
from rrap_runner.analysis.sweep.outcomes import form_of, pooled, try_out
from rrap_runner.model.designs import Designs
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.proof.question import Question

_MAX_SEARCHED = 50  # subsystems, as each search of a larger system takes seconds


class Solved(NamedTuple):
    designs: Designs  # among which the best for each goal is
    bounds: dict[Goal, float]  # NaN without a proof
    ruled_out: set[Goal]  # a bound has shown that no design meets them
    form: object


def solve_for(seeker: Seeker, goals: Sequence[Goal]) -> Solved:
    """One proof, which starts from the rows of the front, serves most goals. Each of the others gets a search."""
    rows, bounds = seeker.front.designs, dict.fromkeys(goals, math.nan)
    found, left, ruled_out = [rows], list(goals), set()
    if seeker.effort and not seeker.is_whole():
        for questions, designs in _proved_together(seeker, goals):
            bounds |= {goal: each.bound for goal, each in questions.items()}
            left = [goal for goal in left if goal not in questions or questions[goal].gap > seeker.effort.gap]
            found += designs
    for goal in left if len(rows.designs) <= _MAX_SEARCHED or seeker.is_whole() else ():
        sought = goal.seek(seeker.in_passing())
        bounds[goal] = float(np.fmax(bounds[goal], sought.bound))
        found += [each for each in sought.candidates if each is not rows]
        ruled_out |= {goal} if sought.ruled_out else set()
    return Solved(pooled([each.designs for each in found]), bounds, ruled_out, form_of(seeker.front.problem))


def _proved_together(seeker: Seeker, goals: Sequence[Goal]) -> Iterator[tuple[dict[Goal, Question], list[Evaluation]]]:
    """With a credibility, targets and budgets read the objectives differently, and each need a relaxation."""
    _, outcomes = try_out(seeker, seeker.front.designs.designs)
    groups: dict[str, dict[Goal, int]] = {}
    for goal in goals:
        if (row := best_row(goal, outcomes)) is not None:
            groups.setdefault(goal.name if seeker.credibility else "", {})[goal] = row
    for rows in groups.values():
        if task := next(iter(rows)).task(seeker):
            task = task._replace(window=task.window._replace(max_cost=math.inf))
            questions = {goal: goal.question(float(figure_of(goal, outcomes)[row])) for goal, row in rows.items()}
            yield questions, seeker.proved(task, list(questions.values()), outcomes.cost[list(rows.values())].min())
