"""Draws a chart as SVG or PDF, with the shapes and the layout that its PNG has."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from rrap_runner.report.plot import style
from rrap_runner.report.plot.chart import MARKERS, Area, Chart, Line, Marks, Text
from rrap_runner.report.plot.png import font_families

_ALIGNED = {"start": "left", "middle": "center", "end": "right"}


def vector(chart: Chart, file_format: str) -> bytes:
    shapes, height = chart.picture()
    drawn = Figure(figsize=(chart.width / 72, height / 72), dpi=72)  # so that a unit of the chart is a point
    axes = drawn.add_axes((0, 0, 1, 1), xlim=(0, chart.width), ylim=(height, 0))
    axes.set_axis_off()
    for layer, shape in enumerate(shapes):
        match shape:
            case Line(points, colour, line, dashes):
                pattern: Any = (0, [each / line for each in dashes]) if dashes else "-"
                axes.add_line(Line2D(*points.T, color=colour, linewidth=line, linestyle=pattern, zorder=layer))
            case Area(points, colour):
                axes.add_patch(Polygon(points, facecolor=colour, linewidth=0, zorder=layer))
            case Marks(points, marker, radius, colour, edge):
                outline = MARKERS[marker] * (1, -1)
                marks = Line2D(*points.T, linestyle="", marker=[*outline, outline[0]], color=colour, zorder=layer)
                marks.set(markersize=2 * radius * abs(outline).max(), markeredgecolor=edge or "none")
                axes.add_line(marks)
            case Text():
                look = {"color": shape.colour, "size": shape.size, "family": font_families(), "parse_math": False}
                place = {"ha": _ALIGNED[shape.anchor], "rotation": 90 * shape.upright, "rotation_mode": "anchor"}
                axes.text(shape.x, shape.y, shape.text, look | place, zorder=len(shapes))
    return style.figure_bytes(drawn, file_format)
