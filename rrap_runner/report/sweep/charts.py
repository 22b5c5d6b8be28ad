"""Draws the charts of a sweep. The more jobs it has, the fewer points of each front are kept."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis.sweep import Budget, Goal, Target
from rrap_runner.arrays import Floats, evenly
from rrap_runner.model.measures import common_measure
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, Heights, category_axis, number_axis
from rrap_runner.report.plot.chart import Chart, Series
from rrap_runner.report.run_charts import history_chart
from rrap_runner.report.sweep.answer import AnswerViews
from rrap_runner.report.sweep.views import measure_label, with_units
from rrap_runner.results.csv_files import read_columns
from rrap_runner.results.jobs import Job, finished, read_front, read_summary, swept_keys, swept_text
from rrap_runner.results.summary import ALL_PICKS, Summary
from rrap_runner.text import listed, number, pick_name

_MAX_LEGEND = 12
_MAX_POINTS, _MIN_POINTS = 30_000, 16
_MAX_DOTS = 1_500
_MAX_MARKED = 40  # jobs whose picks are marked on their fronts
_MAX_SHADED, _VISIBLE_GAP = 12, 0.002
_MARKERS = ("dot", "square", "triangle", "diamond", "plus")


class _SweptKeys:
    """Tells the jobs of a sweep apart in a chart: one key by colour or along an axis, and the others by dashes."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        values = {key: list(dict.fromkeys(job.swept.get(key) for job in jobs)) for key in swept_keys(jobs)}
        values = {key: each for key, each in values.items() if len(each) > 1} or values
        numeric = {key for key, each in values.items() if all(type(value) in (int, float) for value in each)}
        self.lead = max(values, key=lambda key: (key != "seed", key in numeric, len(values[key])), default="job")
        self._numeric = self.lead in numeric
        self._others = [key for key in values if key not in (self.lead, "seed")]
        self._values = list(dict.fromkeys(map(self._value, jobs)))
        if self._numeric:
            self._values.sort(key=float)
        self._ranks = {value: rank for rank, value in enumerate(self._values)}
        groups = list(dict.fromkeys(map(self._group, jobs)))
        self._dashes = dict(zip(groups, style.DASHES, strict=False)) if 1 < len(groups) <= len(style.DASHES) else {}

    def _value(self, job: Job) -> str:
        return swept_text(job.swept.get(self.lead, job.number))

    def _group(self, job: Job) -> str:
        return " ".join(f"{key}={swept_text(job.swept.get(key))}" for key in self._others)

    def _colour(self, rank: int) -> str:
        count = len(self._values)
        are_few = count <= (3 if self._numeric else len(style.COLOURS))
        return style.COLOURS[rank] if are_few else style.ramp(rank / (count - 1))

    def line(self, job: Job, x: Floats, y: Floats, width: float) -> Series:
        return Series(x, y, colour=self._colour(self._ranks[self._value(job)]), line=width, dashes=self.dashes(job))

    def dashes(self, job: Job) -> tuple[float, ...]:
        return self._dashes.get(self._group(job), ())

    def colour_legend(self) -> list[Series]:
        return [
            Series(label=f"{self.lead}={self._values[rank]}", colour=self._colour(rank), line=3)
            for rank in evenly(len(self._values), _MAX_LEGEND)
        ]

    def dash_legend(self) -> list[Series]:
        return [Series(label=group, colour=style.INK, line=1.4, dashes=each) for group, each in self._dashes.items()]

    def positions(self, jobs: Sequence[Job]) -> Floats:
        """Return the jobs' places along the axis of the lead key."""
        values = map(self._value, jobs)
        return np.array([value if self._numeric else self._ranks[value] for value in values], dtype=float)

    def axis(self) -> Axis:
        if not self._numeric:
            return category_axis(self.lead, self._values)
        values = np.array(self._values, dtype=float)
        is_skewed = np.median(values) < values.max() / 4
        return number_axis(self.lead, values, may_log=is_skewed, whole=not (values % 1).any())

    def lines(self, jobs: Sequence[Job]) -> list[list[int]]:
        """Group the jobs that differ in the lead key alone, in its order. There are none where lines would mislead."""
        lines: dict[tuple[str, int], list[int]] = {}
        for index, job in sorted(enumerate(jobs), key=lambda each: self._ranks[self._value(each[1])]):
            lines.setdefault((self._group(job), job.seed), []).append(index)
        return list(lines.values()) if self._numeric and self.lead != "seed" and len(lines) <= _MAX_LEGEND else []


class _Curve(NamedTuple):
    """Holds the little that the charts keep of a job."""

    job: Job
    cost: Floats
    unreliability: Floats
    picks: dict[str, tuple[float, float]]  # the cost and the unreliability of each
    is_loose: bool  # its proof leaves a gap that can be seen
    measure: Measure
    currency: str

    @classmethod
    def of(cls, job: Job, summary: Summary, most: int) -> "_Curve":
        front = read_front(job.folder, summary.system, ("cost", "unreliability"))
        rows = evenly(summary.front_size, most)
        picks = {name: (pick.cost, pick.unreliability) for name, pick in summary.found.items()}
        is_loose, system = bool(summary.proof and not summary.proof.gap <= _VISIBLE_GAP), summary.system
        cost, failure = front.figure("cost")[rows], front.figure("unreliability")[rows]
        return cls(job, cost, failure, picks, is_loose, system.measure, system.currency)


class SweepCharts:
    """Draws the jobs that have finished."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        done = [job for job in jobs if job.status == "finished"]
        most = max(_MIN_POINTS, _MAX_POINTS // max(1, len(done)))
        self._curves = curves = [_Curve.of(job, summary, most) for job in done if (summary := read_summary(job))]
        self.jobs = [each.job for each in curves]
        self._keys = _SweptKeys(self.jobs)
        names = [name for name in ALL_PICKS if any(name in each.picks for each in curves)]
        picked = {name: np.array([each.picks.get(name, (np.nan, np.nan)) for each in curves]).T for name in names}
        failures = np.concatenate([[], *(each.unreliability for each in curves), *(y for _, y in picked.values())])
        measures = [each.measure for each in curves]
        self.heights = Heights.of(failures, common_measure(measures), measure_label(measures))
        self._costs = {name: cost for name, (cost, _) in picked.items()}
        self._levels = {name: self.heights(failure) for name, (_, failure) in picked.items()}

    def _cost_axis(self, costs: Floats) -> Axis:
        return number_axis(with_units("Cost", (each.currency for each in self._curves)), costs)

    def fronts(self, most: int | None = None) -> Chart:
        """Draw the fronts, or with `most` only so many of them."""
        curves = [self._curves[index] for index in evenly(len(self._curves), most or len(self._curves))]
        dotted = sum(len(each.cost) for each in curves) <= _MAX_DOTS
        series = [*self._keys.colour_legend(), *self._keys.dash_legend(), *self._proof_bands()]
        for job, cost, unreliability, *_ in curves:
            marker = "dot" if len(cost) == 1 or (dotted and not self._keys.dash_legend()) else ""
            line = self._keys.line(job, cost, self.heights(unreliability), 1.3 if dotted else 1)
            series.append(replace(line, marker=marker, radius=1.6 if len(cost) > 9 else 3))
        if len(self.jobs) <= _MAX_MARKED:
            series += [self._marks(name, cost, self._levels[name]) for name, cost in self._costs.items()]
        costs = np.concatenate([[], *(each.cost for each in self._curves), *self._costs.values()])
        heights = (self.heights(each.unreliability) for each in self._curves)
        levels = np.concatenate([[], *heights, *self._levels.values()])
        systems = listed(dict.fromkeys(job.system for job in self.jobs), 3)
        title = f"{systems}: the fronts of the sweep" if systems else "No job of the sweep has finished"
        return Chart(title, self._cost_axis(costs), self.heights.axis(levels), series)

    def _proof_bands(self) -> list[Series]:
        """Shade what the proofs of a few jobs leave open, where that can be seen."""
        loose = [each.job for each in self._curves if each.is_loose and len(self.jobs) <= _MAX_SHADED]
        bands: list[Series] = []
        for _, _, front in finished(loose):
            label, levels = "" if bands else "Room left by the proofs", self.heights(front.figure("unreliability"))
            bands.append(Series(front.figure("cost"), levels, label, style.ROOM, left_to=front.cost_bounds()))
        return bands

    def trends(self, without: Container[str] = ()) -> list[Chart]:
        """Draw the picks' cost and reliability against the lead key."""
        keys, x = self._keys, self._keys.positions(self.jobs)
        charts = []
        for every, axis_of in ((self._costs, self._cost_axis), (self._levels, self.heights.axis)):
            if not (figures := {name: y for name, y in every.items() if name not in without}):
                continue
            lines = [
                Series(x[at], y[at], colour=style.PICK_MARKS[name][1], line=1.4, dashes=keys.dashes(self.jobs[at[0]]))
                for name, y in figures.items()
                for at in keys.lines(self.jobs)
            ]
            marks = [self._marks(name, x, y) for name, y in figures.items()]
            legend = keys.dash_legend() if lines else []
            y_axis = axis_of(np.concatenate(list(figures.values())))
            charts.append(Chart("", keys.axis(), y_axis, [*lines, *marks, *legend], width=460, plot_height=220))
        return charts

    def _marks(self, name: str, x: Floats, y: Floats) -> Series:
        marker, colour = style.PICK_MARKS[name]
        rows, few = evenly(len(x), _MAX_DOTS), len(self.jobs) <= 60
        label = pick_name(name).capitalize()
        return Series(x[rows], y[rows], label, colour, marker=marker, radius=4 if few else 2, outlined=few)

    def convergence(self, jobs: Sequence[Job]) -> Chart:
        series = []
        for job in jobs:
            history = read_columns(job.folder / "convergence.csv")
            x, y = (np.array(history[key], dtype=float) for key in ("evaluations", "hypervolume"))
            series.append(replace(self._keys.line(job, x, y, 1.3), marker="dot" if len(x) == 1 else ""))
        legend = *self._keys.colour_legend(), *self._keys.dash_legend()
        return history_chart("", [*series, *legend]).for_page(plot_height=200)


def answer_charts(views: AnswerViews) -> Iterator[tuple[str, Chart]]:
    """Yield the cost of each target and the reliability of each budget along the swept value, by their files' names."""
    x = np.array(views.numbers or range(len(views.values)), dtype=float)
    if views.numbers:
        across, width = number_axis(views.key, x, may_log=np.median(x) < x.max() / 4), 1.6
    else:
        across, width = category_axis(views.key, views.values), 0

    def lines(goals: Sequence[Goal], prefix: str, place: Callable[[Floats], Floats]) -> Iterator[Series]:
        for goal, colour, marker in zip(goals, style.COLOURS, _MARKERS, strict=False):
            figures = views.figures(goal)
            y, label = place(np.array(list(figures.values()))), f"{prefix} {number(goal.value, 15)}"
            yield Series(x[list(figures)], y, label, colour, line=width, marker=marker, radius=3.5)

    if costs := list(lines(views.goals(Target.name), "At", np.asarray)):
        up = number_axis(views.system.in_currency("Least cost"), np.concatenate([each.y for each in costs]))
        yield "cost_of_targets", Chart(views.heading, across, up, costs)
    if budgets := views.goals(Budget.name):
        failures = np.array([figure for goal in budgets for figure in views.figures(goal).values()])
        heights = Heights.of(failures, views.system.measure)
        series = list(lines(budgets, "Budget", heights))
        yield "worth_of_budgets", Chart(views.heading, across, heights.axis(heights(failures)), series)
