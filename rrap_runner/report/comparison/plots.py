"""A contest's convergence and attainment: a line for the median run, in a band between the quartiles."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_runner.analysis.statistics import attainment, progress
from rrap_runner.arrays import Floats
from rrap_runner.model.pareto import FLOOR, excess_cost
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, nines_axis, number_axis
from rrap_runner.results.contests import Contest
from rrap_runner.results.csv_files import read_columns
from rrap_runner.text import number, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE = 11.0, 5.0
_MAX_LEGEND = 28  # past that, colours and dashes repeat


def convergence_png(contest: Contest) -> bytes:
    """Draw the shortfall in hypervolume, as good searches end too close together in the figure itself."""
    drawn, panels = style.figure(1, 2, _SIZE)
    least = 100.0
    for runs, look in zip(contest.runs.values(), _looks(), strict=False):
        histories = [read_columns(run.job.folder / "convergence.csv") for run in runs if run.seconds is not None]
        for axes, effort in zip(panels, ("evaluations", "seconds"), strict=True) if histories else ():
            empty_runs = [([0.0], [0.0])] * (len(runs) - len(histories))
            marks, volumes = progress([(each[effort], each["hypervolume"]) for each in histories] + empty_runs)
            high, median, low = 100 * (1 - volumes / (contest.hypervolume or 1.0)).clip(0)
            axes.fill_between(marks, low, high, color=look["color"], alpha=0.15, linewidth=0)
            axes.plot(marks, median, marker="o", markersize=4, markevery=[-1], **look)
            least = min(least, low.min())
    for axes, label in zip(panels, ("Evaluations", "Seconds"), strict=True):
        axes.set(xscale="log", xlabel=label)
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.xaxis.set_minor_formatter("")
        _percent_scale(axes, least, 100)
    panels[0].set_ylabel("Hypervolume short of that of all runs together")
    return _finish(drawn, contest, "along the search")


def attainment_png(contest: Contest) -> bytes:
    drawn, (fronts, excess) = style.figure(1, 2, _SIZE)
    points = np.vstack([run.points for runs in contest.runs.values() for run in runs])
    costs, failures = (column[column > np.log10(FLOOR)] for column in points.T)  # a 0 lies beyond the axis
    across, up = number_axis("Cost", 10**costs), nines_axis(-failures, label=str(contest.measure).capitalize())
    steps = np.geomspace(across.low, across.high, 800) if across.log else np.linspace(across.low, across.high, 800)

    def reached(corners: Floats) -> Floats:
        """Return the nines to be had at each cost of `steps`."""
        return np.append(up.low - 1, -corners[:, 1])[np.searchsorted(10 ** corners[:, 0], steps, side="right")]

    least = most = 1.0
    for runs, look in zip(contest.runs.values(), _looks(), strict=False):
        high, median, low = (attainment([run.points for run in runs], share) for share in (0.25, 0.5, 0.75))
        fronts.fill_between(steps, reached(low), reached(high), color=look["color"], alpha=0.15, linewidth=0)
        fronts.plot(steps, reached(median), **look)
        extra = np.column_stack([median[:, 0], 100 * excess_cost(median, contest.reference).clip(0, 1e4)])
        # Means of stretches, or the surface's steps would hide everything.
        extra = np.array([each.mean(axis=0) for each in np.array_split(extra, 25) if len(each)]).reshape(-1, 2)
        excess.plot(10 ** extra[:, 0], extra[:, 1], **look, marker=".")
        least, most = extra[:, 1].min(initial=least), extra[:, 1].max(initial=most)
    for axes in (fronts, excess):
        lay_out(axes, "x", across)
    lay_out(fronts, "y", up)
    _percent_scale(excess, least, most)
    excess.set_ylabel(f"Cost above the best of all runs, at equal {contest.measure}")
    return _finish(drawn, contest, "what half of the runs attain")


def _percent_scale(axes: "Axes", least: float, most: float) -> None:
    """Make the y axis logarithmic, but for a short stretch that reaches 0."""
    axes.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    ticks = [0, *(lead * 10.0**power for power in range(-1, 5) for lead in (1, 2, 5))]
    axes.set_yticks(ticks, [f"{tick:,g}%" for tick in ticks])
    axes.set_ylim(0.7 * least if least > 0.1 else -0.01, 1.2 * most)


def lay_out(axes: "Axes", side: str, axis: Axis) -> None:
    """Give the x or y side the range and the ticks of `axis`."""
    axes.set(**{f"{side}scale": "log" if axis.log else "linear", f"{side}label": axis.label})
    getattr(axes, f"set_{side}ticks")([at for at, _ in axis.ticks], [label for _, label in axis.ticks])
    getattr(axes, f"set_{side}lim")(axis.low, axis.high)
    axes.minorticks_off()


def _looks() -> Iterator[dict[str, Any]]:
    for colour, dashes in zip(cycle(style.COLOURS), cycle(style.DASHES)):
        yield {"color": colour, "linestyle": (0, dashes) if dashes else "-", "linewidth": 1.4}


def _finish(drawn: "Figure", contest: Contest, subject: str) -> bytes:
    from matplotlib.lines import Line2D

    band = " (bands: quartiles)" if contest.has_seeds() else ""
    drawn.suptitle(f"{shortened(contest.problem, 380, 12)}: {subject}{band}", parse_math=False, color=style.INK)
    named = zip(contest.runs, _looks(), strict=False)
    lines = [Line2D([], [], label=shortened(name, 320, 9), **look) for name, look in named]
    columns = min(6, 130 // (8 + max(len(str(line.get_label())) for line in lines)))
    legend = drawn.legend(
        handles=lines[:_MAX_LEGEND], loc="outside lower center", ncols=columns, frameon=False, handlelength=3.5
    )
    for label in legend.get_texts():
        label.set_parse_math(False)
    return style.png_bytes(drawn)
