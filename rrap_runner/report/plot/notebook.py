"""A chart on matplotlib axes, to which a notebook can add."""

import numpy as np
from matplotlib.axes import Axes

from rrap_runner.report.plot import style
from rrap_runner.report.plot.chart import Chart
from rrap_runner.report.plot.png import closed
from rrap_runner.report.plot.shapes import MARKERS
from rrap_runner.report.words import printable


def draw(chart: Chart, axes: Axes | None = None) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(figsize=(7.2, 4.5), layout="constrained")
    style.dress(axes)
    for each in chart.series:
        if each.is_band:
            x, y = (np.append(near, far[::-1]) for near, far in zip((each.x, each.y), each.far_edge(), strict=True))
            axes.fill(x.clip(chart.x.low), y, color=each.colour, linewidth=0, label=each.label)
            continue
        axes.plot(
            each.x,
            each.y,
            label=each.label,
            color=each.colour,
            linewidth=0.75 * each.line,
            linestyle=(0, each.dashes) if each.dashes else "-",
            marker=closed(MARKERS[each.marker] * (1, -1)) if each.marker else "",
            markersize=1.7 * each.radius,
            markeredgecolor=style.INK if each.outlined else "none",
        )
    axes.set_xscale("log" if chart.x.log else "linear")
    for target, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        target.set_ticks([value for value, _ in axis.ticks], [label for _, label in axis.ticks])
        target.set_ticks([], minor=True)
        target.set_label_text(axis.label)
    axes.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high))
    axes.set_title(printable(chart.title), loc="left", parse_math=False)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return axes
