"""Draws a chart with matplotlib: as PNG, straight on its renderer, or on axes to which a notebook can add."""

import io
import threading
import warnings
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends import backend_agg
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from rrap_runner.arrays import Floats
from rrap_runner.report.plot import style
from rrap_runner.report.plot.chart import MARKERS, Area, Chart, Line, Marks, Text
from rrap_runner.text import printable

_Renderer: Any = backend_agg.RendererAgg  # which has no type annotations
_SCALE = 1.25
_DPI = 72 * _SCALE  # so that a point is one pixel of the picture
_FALLBACKS = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS", "WenQuanYi Zen Hei")
_fonts_in_use = threading.Lock()


def png(chart: Chart) -> bytes:
    shapes, unscaled_height = chart.picture()
    width, height = round(chart.width * _SCALE), round(unscaled_height * _SCALE)
    renderer = _Renderer(width, height, _DPI)
    np.asarray(renderer.buffer_rgba()).fill(255)
    to_pixels = Affine2D().scale(_SCALE, -_SCALE).translate(0, height)
    for shape in shapes:
        match shape:
            case Line(points, colour, line, dashes):
                pen = _pen(renderer, colour, line)
                pen.set_dashes(0, list(dashes) or None)
                renderer.draw_path(pen, Path(points), to_pixels)
            case Area(points, colour):
                renderer.draw_path(_pen(renderer, colour, 0), _closed(points), to_pixels, to_rgba(colour))
            case Marks(points, marker, radius, colour, edge):
                pen, size = _pen(renderer, edge or style.PAPER, 1 if edge else 0), radius * _SCALE
                pen.set_snap(False)
                outline = _closed(MARKERS[marker] * (size, -size))
                renderer.draw_markers(pen, outline, Affine2D(), Path(points), to_pixels, to_rgba(colour))
    image = Image.frombuffer("RGBA", (width, height), renderer.buffer_rgba()).convert("RGB")
    for text in (shape for shape in shapes if isinstance(shape, Text)):
        _write(image, text)
    file = io.BytesIO()
    image.save(file, "png", compress_level=1)
    return file.getvalue()


def _pen(renderer: RendererBase, colour: str, width: float) -> GraphicsContextBase:
    pen = renderer.new_gc()
    pen.set_foreground(colour)
    pen.set_linewidth(width)
    return pen


def _closed(points: Floats) -> Path:
    return Path(np.vstack([points, points[:1]]), closed=True)


def _write(image: Image.Image, text: Text) -> None:
    mask = _text_mask(text.text, text.size)
    back, ascent = mask.width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor], _ascent(text.size)
    x, y = text.x * _SCALE, text.y * _SCALE
    if text.upright:
        mask, corner = mask.transpose(Image.Transpose.ROTATE_90), (round(x - ascent), round(y - back))
    else:
        corner = round(x - back), round(y - ascent)
    image.paste(tuple(round(255 * each) for each in to_rgb(text.colour)), corner, mask)


def _ascent(size: float) -> int:
    return round(1.1 * size * _SCALE)


@lru_cache(maxsize=1024)
def _text_mask(text: str, size: float) -> Image.Image:
    """Render text as a mask, with `$x$` as it is typed. It is cached, as the jobs of a sweep share most labels."""
    font = FontProperties(family=font_families(), size=size)
    with _fonts_in_use, warnings.catch_warnings():
        warnings.filterwarnings("ignore", style.MISSING_GLYPH)
        width = _Renderer(1, 1, _DPI).get_text_width_height_descent(text, font, False)[0]
        renderer = _Renderer(round(width) + 3, round(1.5 * _ascent(size)), _DPI)
        renderer.draw_text(renderer.new_gc(), 1, _ascent(size), text, font, 0)
    return Image.fromarray(np.asarray(renderer.buffer_rgba())[:, :, 3].copy())


@cache
def font_families() -> list[str]:
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed)]


def draw(chart: Chart, axes: Axes | None = None) -> Axes:
    """Draw a chart on matplotlib axes, or on new ones from pyplot, and return them."""
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(figsize=(7.2, 4.5), layout="constrained")
    style.style_axes(axes)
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
            marker=_closed(MARKERS[each.marker] * (1, -1)) if each.marker else "",
            markersize=1.7 * each.radius,
            markeredgecolor=style.INK if each.outlined else "none",
        )
    style.lay_out(axes, x=chart.x, y=chart.y)
    axes.set_title(printable(chart.title), loc="left", parse_math=False)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return axes
