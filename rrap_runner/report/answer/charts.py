"""An answer as charts: the cost of each target, and the reliability of each budget, along the swept value."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from rrap_runner.analysis.sweep.goals import Budget, Goal, Target
from rrap_runner.arrays import Floats
from rrap_runner.report.answer.views import AnswerViews
from rrap_runner.report.outline import in_currency
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import category_axis, number_axis
from rrap_runner.report.plot.chart import Chart, Series
from rrap_runner.report.plot.heights import Heights
from rrap_runner.report.words import number

_MARKERS = ("dot", "square", "triangle", "diamond", "plus")


def answer_charts(views: AnswerViews) -> Iterator[tuple[str, Chart]]:
    """Each with the name of its file."""
    subject = views.subject
    x = np.array(subject.numbers or range(len(subject.values)), dtype=float)
    across = (
        number_axis(views.key, x, may_log=np.median(x) < x.max() / 4)
        if subject.numbers
        else category_axis(views.key, subject.values)
    )

    def lines(goals: Sequence[Goal], label: str, place: Callable[[Floats], Floats]) -> list[Series]:
        return [
            Series(
                x[list(figures := views.figures(goal))],
                place(np.array(list(figures.values()))),
                f"{label} {number(goal.value, 15)}",
                colour,
                line=1.6 * bool(subject.numbers),
                marker=marker,
                radius=3.5,
            )
            for goal, colour, marker in zip(goals, style.COLOURS, _MARKERS, strict=False)
        ]

    if costs := lines(views.goals(Target.name), "At", np.asarray):
        up = number_axis(in_currency(views.system, "Least cost"), np.concatenate([each.y for each in costs]))
        yield "cost_of_targets", Chart(subject.heading, across, up, costs)
    if budgets := views.goals(Budget.name):
        failures = np.array([figure for goal in budgets for figure in views.figures(goal).values()])
        heights = Heights.of(failures, views.measure.title())
        yield (
            "worth_of_budgets",
            Chart(subject.heading, across, heights.axis(heights(failures)), lines(budgets, "Budget", heights)),
        )
