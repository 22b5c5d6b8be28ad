"""A chart as SVG, to stand inside a page."""

from markupsafe import Markup

from rrap_runner.arrays import Floats
from rrap_runner.report.plot.chart import Chart
from rrap_runner.report.plot.shapes import MARKERS, Area, Line, Marks, Shape, Text


def svg(chart: Chart) -> Markup:
    picture = chart.picture()
    return Markup('<svg class="chart" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>').format(
        picture.width,
        picture.height,
        f"{chart.y.label} against {chart.x.label}",
        Markup().join(map(_element, picture.shapes)),
    )


def _element(shape: Shape) -> Markup:
    match shape:
        case Line(points, colour, width, dashes):
            return Markup('<path d="M{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>').format(
                _pairs(points), colour, width, " ".join(map(str, dashes)) or "none"
            )
        case Area(points, colour):
            return Markup('<path d="M{}Z" fill="{}"/>').format(_pairs(points), colour)
        case Marks(points, "dot", radius, colour, None):  # a round cap on a line of no length is the shortest dot
            dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points.tolist())
            return Markup('<path d="{}" stroke="{}" stroke-width="{}" stroke-linecap="round"/>').format(
                dots, colour, 2 * radius
            )
        case Marks(points, marker, radius, colour, edge):
            outlines = "".join(f"M{_pairs(point + radius * MARKERS[marker])}Z" for point in points)
            return Markup('<path d="{}" fill="{}" stroke="{}"/>').format(outlines, colour, edge or "none")
        case Text(x, y, text, size, colour, anchor, upright):
            return Markup(
                '<text transform="translate({:.1f} {:.1f}){}" font-size="{}" fill="{}" text-anchor="{}">{}</text>'
            ).format(x, y, " rotate(-90)" if upright else "", size, colour, anchor, text)


def _pairs(points: Floats) -> str:
    return " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())
