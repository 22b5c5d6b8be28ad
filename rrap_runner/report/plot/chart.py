"""Lays out a chart as shapes, and writes its SVG. The legend stands below the plot, where it can hide nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from markupsafe import Markup

from rrap_runner.arrays import Floats
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis
from rrap_runner.text import shortened, text_width

_TURN = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_ARM = [(-0.28, -0.28), (-0.28, -1.15), (0.28, -1.15)]
_PLUS = np.array([complex(x, y) * 1j**quarter for quarter in range(4) for x, y in _ARM])
_FONT, _LEGEND_ROW, _SWATCH = 12, 20, 30

MARKERS: dict[str, Floats] = {  # the outline of each, with a radius of about 1
    "dot": np.column_stack([np.cos(_TURN), np.sin(_TURN)]),
    "diamond": np.array([(0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)]),
    "square": np.array([(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)]),
    "triangle": np.array([(0, -1.25), (1.15, 0.8), (-1.15, 0.8)]),
    "plus": np.column_stack([_PLUS.real, _PLUS.imag]),
    "cross": np.column_stack([(_PLUS * 1j**0.5).real, (_PLUS * 1j**0.5).imag]),
}


class Line(NamedTuple):
    points: Floats  # [point, 2]
    colour: str
    width: float = 1.0
    dashes: tuple[float, ...] = ()


class Area(NamedTuple):
    points: Floats
    colour: str


class Marks(NamedTuple):
    points: Floats
    marker: str
    radius: float
    colour: str
    edge: str | None = None


class Text(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float = 12
    colour: str = style.INK
    anchor: Literal["start", "middle", "end"] = "start"
    upright: bool = False  # turned to read from below; centred only


Shape: TypeAlias = Line | Area | Marks | Text


@dataclass(frozen=True, eq=False)
class Series:
    """Holds a line, a band or a set of markers. With a label it is in the legend, even if it has no points."""

    x: Floats = field(default_factory=lambda: np.zeros(0))
    y: Floats = field(default_factory=lambda: np.zeros(0))
    label: str = ""
    colour: str = style.BLUE
    line: float = 0.0  # its width
    dashes: tuple[float, ...] = ()
    marker: str = ""
    radius: float = 2.4
    outlined: bool = False
    up_to: Floats | None = None  # makes it a band from `y` to this
    left_to: Floats | None = None  # or from `x` to this
    names: Sequence[str] = ()  # written beside the points, where there is room

    @property
    def is_band(self) -> bool:
        return self.up_to is not None or self.left_to is not None

    def far_edge(self) -> tuple[Floats, Floats]:
        return self.x if self.left_to is None else self.left_to, self.y if self.up_to is None else self.up_to


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def holds(self, points: Floats, margin: float) -> bool:
        low, high = (self.left - margin, self.top - margin), (self.right + margin, self.bottom + margin)
        return bool(((points > low) & (points < high)).all(axis=1).any())

    def meets(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    width: int = 720
    plot_height: int = 340

    @cached_property
    def frame(self) -> _Box:
        left = 36 + max((text_width(label, _FONT) for _, label in self.y.ticks), default=0)
        top = 38 if self.title else 12
        return _Box(round(left), top, self.width - 16, top + self.plot_height)

    def for_page(self, width: int = 640, plot_height: int | None = None) -> "Chart":
        """Return the chart for an HTML page, whose heading stands for its title."""
        return replace(self, title="", width=width, plot_height=plot_height or self.plot_height)

    def place(self, x: Floats, y: Floats) -> Floats:
        left, top, right, bottom = self.frame
        return np.column_stack([left + self.x.share(x) * (right - left), bottom - self.y.share(y) * (bottom - top)])

    def picture(self) -> tuple[list[Shape], int]:
        """Lay the chart out, and return its shapes and its height."""
        shapes: list[Shape] = []
        bands: list[Shape] = []  # the grid shows through them
        for each in self.series:
            points = self.place(each.x, each.y)
            if each.is_band:
                points = np.vstack([points, self.place(*each.far_edge())[::-1]])
            (bands if each.is_band else shapes).extend(_drawn(each, points[np.isfinite(points).all(axis=1)]))
        legend, height = self._legend(self.frame.bottom + 66)
        return [*bands, *self._axes(), *shapes, *self._names(), *legend], round(height)

    def _axes(self) -> Iterator[Shape]:
        left, top, right, bottom = self.frame
        if self.title:
            yield Text(10, 22, shortened(self.title, self.width - 20, 14), 14)
        for value, label in self.y.ticks:
            y = self.place(np.array([self.x.low]), np.array([value]))[0, 1]
            yield Line(np.array([(left, y), (right, y)]), style.GRID)
            yield Text(left - 7, y + 4, label, _FONT, style.MUTED, "end")
        free, room = 0.0, max(90, (right - left) / max(1, len(self.x.ticks)) - 10)
        for value, label in self.x.ticks:
            x, label = self.place(np.array([value]), np.array([self.y.low]))[0, 0], shortened(label, room, _FONT)
            half = text_width(label, _FONT) / 2
            if free <= x - half and x + half <= self.width:
                free = x + half + 8
                yield Line(np.array([(x, top), (x, bottom)]), style.GRID)
                yield Text(x, bottom + 18, label, _FONT, style.MUTED, "middle")
        yield Line(np.array([(left, top), (left, bottom), (right, bottom)]), style.MUTED)
        yield Text((left + right) / 2, bottom + 40, shortened(self.x.label, right - left, _FONT), anchor="middle")
        yield Text(18, (top + bottom) / 2, self.y.label, anchor="middle", upright=True)

    def _legend(self, y: float) -> tuple[list[Shape], float]:
        """Return the legend's shapes, and the height of the picture that ends with them."""
        shapes: list[Shape] = []
        x = start = 10.0
        for each in self.series:
            if each.label:
                label = shortened(each.label, self.width - _SWATCH - 2 * start, _FONT)
                width = _SWATCH + text_width(label, _FONT)
                if x + width > self.width - start and x > start:
                    x, y = start, y + _LEGEND_ROW
                sample = [(0, -10), (24, -10), (24, 2), (0, 2)] if each.is_band else [(0, -4), (24, -4)]
                shapes += _drawn(each, np.add(sample, (x, y)), np.array([(x + 12, y - 4)]))
                shapes.append(Text(x + _SWATCH, y, label))
                x += width + 14
        return shapes, y + (12 if shapes else -14)

    def _names(self) -> Iterator[Text]:
        if not any(each.names for each in self.series):
            return
        marks = np.vstack([self.place(each.x, each.y) for each in self.series if each.marker])
        lines = [self.place(each.x, each.y) for each in self.series if each.line]
        marks = np.vstack([marks, *(np.linspace(each[:-1], each[1:], 12).reshape(-1, 2) for each in lines)])
        taken: list[_Box] = []
        for each in self.series:
            for (x, y), name in zip(self.place(each.x, each.y).tolist(), each.names, strict=False):
                name = shortened(name, 150, 11)
                width = text_width(name, 11)
                for left, top in [(x + 10, y + 2), (x + 10, y - 15), (x - 10 - width, y + 5), (x - 10 - width, y - 18)]:
                    box = _Box(left, top, left + width, top + 13)
                    inside = np.subtract(box, self.frame) * (1, 1, -1, -1) >= 0
                    if inside.all() and not box.holds(marks, 4) and not any(map(box.meets, taken)):
                        taken.append(box)
                        text = Text(left, top + 10, name, 11)
                        yield text if left > x else text._replace(x=x - 10, anchor="end")
                        break


def _drawn(series: Series, points: Floats, marked: Floats | None = None) -> Iterator[Shape]:
    if series.is_band and len(points) > 2:
        yield Area(points, series.colour)
    if series.line and len(points) > 1:
        yield Line(_distinct(points), series.colour, series.line, series.dashes)
    if series.marker and len(points):
        edge = style.INK if series.outlined else None
        yield Marks(_distinct(points) if marked is None else marked, series.marker, series.radius, series.colour, edge)


def _distinct(points: Floats) -> Floats:
    """Drop each point that is on the same pixel as the one before. An exact front can have thousands."""
    distinct: Floats = points[np.diff(points.round(), axis=0, prepend=np.nan).any(axis=1)]
    return distinct


def svg(chart: Chart) -> Markup:
    shapes, height = chart.picture()
    tag = Markup('<svg class="chart" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>')
    label = f"{chart.y.label} against {chart.x.label}"
    return tag.format(chart.width, height, label, Markup().join(map(_element, shapes)))


def _element(shape: Shape) -> Markup:
    match shape:
        case Line(points, colour, width, dashes):
            tag = Markup('<path d="M{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>')
            return tag.format(_pairs(points), colour, width, " ".join(map(str, dashes)) or "none")
        case Area(points, colour):
            return Markup('<path d="M{}Z" fill="{}"/>').format(_pairs(points), colour)
        case Marks(points, "dot", radius, colour, None):  # a round cap on a line of no length is the shortest dot
            dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points.tolist())
            tag = Markup('<path d="{}" stroke="{}" stroke-width="{}" stroke-linecap="round"/>')
            return tag.format(dots, colour, 2 * radius)
        case Marks(points, marker, radius, colour, edge):
            outlines = "".join(f"M{_pairs(point + radius * MARKERS[marker])}Z" for point in points)
            return Markup('<path d="{}" fill="{}" stroke="{}"/>').format(outlines, colour, edge or "none")
        case Text(x, y, text, size, colour, anchor, upright):
            return Markup(
                '<text transform="translate({:.1f} {:.1f}){}" font-size="{}" fill="{}" text-anchor="{}">{}</text>'
            ).format(x, y, " rotate(-90)" if upright else "", size, colour, anchor, text)


def _pairs(points: Floats) -> str:
    return " ".join(f"{x:.1f} {y:.1f}" for x, y in points.tolist())
