"""The charts of a sweep. The more jobs it has, the fewer points of each front are kept."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.report.csv_files import read_columns
from rrap_runner.report.jobs import Job, bound_in, finished, read_figures
from rrap_runner.report.outline import Json
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, number_axis
from rrap_runner.report.plot.chart import Chart, Series
from rrap_runner.report.plot.heights import Heights
from rrap_runner.report.sweep.figures import GAP, labelled, measure_among, measure_label
from rrap_runner.report.sweep.keys import SweptKeys
from rrap_runner.report.views import evenly
from rrap_runner.report.words import ALL_PICKS, listed, pick_name

_MAX_POINTS, _MIN_POINTS = 30_000, 16
_MAX_DOTS = 1_500
_MAX_MARKED = 40  # jobs whose picks are marked on their fronts
_MAX_SHADED, _VISIBLE_GAP = 12, 0.002


class Curve(NamedTuple):
    job: Job
    cost: Floats
    unreliability: Floats


class SweepCharts:
    def __init__(self, jobs: Sequence[Job], briefs: Sequence[Json]) -> None:
        """Only the finished jobs are drawn."""
        self.jobs = done = [job for job in jobs if job.status == "finished"]
        self._briefs = [brief for job, brief in zip(jobs, briefs, strict=True) if job.status == "finished"]
        self._keys = SweptKeys(done)
        self._curves = [
            _curve(job, brief, max(_MIN_POINTS, _MAX_POINTS // len(done)))
            for job, brief in zip(done, self._briefs, strict=True)
        ]
        self._costs = {name: cost for name in ALL_PICKS if np.isfinite(cost := self._figure(f"{name}_cost")).any()}
        picked = {name: self._figure(f"{name}_unreliability") for name in self._costs}
        self.heights = Heights.of(
            np.concatenate([[], *(each.unreliability for each in self._curves), *picked.values()]),
            measure_label(briefs),
        )
        self._levels = {name: self.heights(each) for name, each in picked.items()}

    def _figure(self, key: str) -> Floats:
        return np.array([brief.get(key) for brief in self._briefs], dtype=float)

    def _cost_axis(self, costs: Floats) -> Axis:
        return number_axis(labelled("Cost", self._briefs), costs)

    def fronts(self, most: int | None = None) -> Chart:
        """With `most`, only so many of them."""
        curves = [self._curves[index] for index in evenly(len(self._curves), most or len(self._curves))]
        dotted = sum(len(each.cost) for each in curves) <= _MAX_DOTS
        series = [
            Series(
                cost,
                self.heights(unreliability),
                colour=self._keys.colour(job),
                line=1.3 if dotted else 1,
                dashes=self._keys.dashes(job),
                marker="dot" if len(cost) == 1 or (dotted and not self._keys.dash_legend()) else "",
                radius=1.6 if len(cost) > 9 else 3,
            )
            for job, cost, unreliability in curves
        ]
        series = [*self._rooms(), *series]
        if len(self.jobs) <= _MAX_MARKED:
            series += [self._marks(name, cost, self._levels[name]) for name, cost in self._costs.items()]
        costs = np.concatenate([[], *(each.cost for each in self._curves), *self._costs.values()])
        levels = np.concatenate(
            [[], *(self.heights(each.unreliability) for each in self._curves), *self._levels.values()]
        )
        systems = listed(list(dict.fromkeys(job.system for job in self.jobs)), 3)
        return Chart(
            f"{systems}: the fronts of the sweep" if systems else "No job of the sweep has finished",
            self._cost_axis(costs),
            self.heights.axis(levels),
            [*self._keys.colour_legend(), *self._keys.dash_legend(), *series],
        )

    def _rooms(self) -> list[Series]:
        """What the proofs of a few jobs leave open, where that can be seen."""
        pairs = zip(self.jobs, self._briefs, strict=True) if len(self.jobs) <= _MAX_SHADED else ()
        loose = [job for job, brief in pairs if brief[GAP] is None or brief[GAP] > _VISIBLE_GAP]
        rooms: list[Series] = []
        for _, summary, front in finished(loose):
            for column in bound_in(summary):
                cost, failure, bound = (np.array(front[key]) for key in ("cost", "unreliability", column))
                label = "" if rooms else "Room left by the proofs"
                rooms.append(Series(cost, self.heights(failure), label, style.ROOM, left_to=bound))
        return rooms

    def trends(self, without: Container[str] = ()) -> list[Chart]:
        """The picks' cost and reliability against the lead key."""
        keys, x = self._keys, self._keys.positions(self.jobs)
        charts = []
        for every, axis_of in ((self._costs, self._cost_axis), (self._levels, self.heights.axis)):
            if not (figures := {name: y for name, y in every.items() if name not in without}):
                continue
            lines = [
                Series(
                    x[rows], y[rows], colour=style.PICK_MARKS[name][1], line=1.4, dashes=keys.dashes(self.jobs[rows[0]])
                )
                for name, y in figures.items()
                for rows in keys.lines(self.jobs)
            ]
            marks = [self._marks(name, x, y) for name, y in figures.items()]
            legend = keys.dash_legend() if lines else []
            y_axis = axis_of(np.concatenate(list(figures.values())))
            charts.append(Chart("", keys.axis(), y_axis, [*lines, *marks, *legend], width=460, plot_height=220))
        return charts

    def _marks(self, name: str, x: Floats, y: Floats) -> Series:
        (marker, colour), few = style.PICK_MARKS[name], len(self.jobs) <= 60
        rows = evenly(len(x), _MAX_DOTS)
        return Series(
            x[rows], y[rows], pick_name(name).capitalize(), colour, marker=marker, radius=4 if few else 2, outlined=few
        )

    def convergence(self, jobs: Sequence[Job]) -> Chart:
        series = []
        for job in jobs:
            history = read_columns(job.folder / "convergence.csv")
            x, y = (np.array(history[key], dtype=float) for key in ("evaluations", "hypervolume"))
            colour, dashes = self._keys.colour(job), self._keys.dashes(job)
            series.append(Series(x, y, line=1.3, marker="dot" if len(x) == 1 else "", colour=colour, dashes=dashes))
        return Chart(
            "",
            number_axis("Evaluations", np.concatenate([each.x for each in series]), whole=True),
            number_axis("Hypervolume", np.concatenate([each.y for each in series]), may_log=False),
            [*series, *self._keys.colour_legend(), *self._keys.dash_legend()],
            width=640,
            plot_height=200,
        )


def _curve(job: Job, brief: Json, most: int) -> Curve:
    front = read_figures(job.folder, measure_among([brief]), ("cost", "unreliability"))
    rows = evenly(len(front["cost"]), most)
    return Curve(job, np.array(front["cost"], dtype=float)[rows], np.array(front["unreliability"], dtype=float)[rows])
