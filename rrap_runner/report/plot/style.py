"""Sets the look of every plot. The colours are Okabe and Ito's, and no meaning rests on colour alone."""

import io
import threading
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from rrap_runner.report.plot.axis import Axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INK, MUTED, GRID, BAND, PAPER = "#1b1f24", "#57606a", "#dde2e7", "#cfe6f5", "#ffffff"
ROOM = "#f6cf9a"  # what a proof has not ruled out
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
DASHES: tuple[tuple[float, ...], ...] = ((), (6, 3), (1.5, 2.5), (8, 3, 1.5, 3))
PICK_MARKS = {
    "knee": ("diamond", ORANGE),
    "budget": ("square", GREEN),
    "target": ("triangle", VERMILION),
    "life_cycle": ("dot", PURPLE),
}

MISSING_GLYPH = "Glyph .* missing|Matplotlib currently does not support"

# Publishers refuse Type 3 fonts, and an SVG's text stays text. With no date or random id, one figure gives one file.
_VECTOR_STYLE: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "rrap_runner"}
_SAVED_WITH: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 1}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}
_saving = threading.Lock()  # as that style is global
_RAMP = np.array([(68, 1, 84), (62, 73, 137), (38, 130, 142), (53, 183, 121), (181, 205, 43)])  # after viridis


def ramp(share: float) -> str:
    """Return a colour for ordered values, from dark at 0 to light at 1."""
    stops = np.linspace(0, 1, len(_RAMP))
    return "#" + "".join(f"{round(np.interp(share, stops, channel)):02x}" for channel in _RAMP.T)


def style_axes(axes: "Axes") -> None:
    """Style matplotlib axes like our other plots. Pass `parse_math=False` with any text of the user's."""
    axes.set_axisbelow(True)
    axes.grid(color=GRID, linewidth=0.8)
    axes.tick_params(which="both", length=0, colors=MUTED, labelsize=9, pad=5)
    for side, spine in axes.spines.items():
        spine.set(color=MUTED, visible=side in ("left", "bottom"))


def lay_out(axes: "Axes", **sides: Axis) -> None:
    """Give the side `x`, `y` or both the scale, label, ticks and range of an axis."""
    for side, axis in sides.items():
        axes.set(**{f"{side}scale": "log" if axis.log else "linear", f"{side}label": axis.label})
        getattr(axes, f"set_{side}ticks")([at for at, _ in axis.ticks], [label for _, label in axis.ticks])
        getattr(axes, f"set_{side}lim")(axis.low, axis.high)
    axes.minorticks_off()


def figure(rows: int, columns: int, size: tuple[float, float]) -> tuple["Figure", list["Axes"]]:
    """Return a figure that pyplot does not know of, and its styled axes, row by row."""
    from matplotlib.figure import Figure

    drawn = Figure(figsize=size, dpi=125, layout="constrained")
    grid: Any = drawn.subplots(rows, columns, squeeze=False)
    for axes in grid.flat:
        style_axes(axes)
    return drawn, list(grid.flat)


def figure_bytes(drawn: "Figure", file_format: str) -> bytes:
    from matplotlib import rc_context

    file = io.BytesIO()
    with _saving, rc_context(_VECTOR_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        drawn.savefig(file, format=file_format, **_SAVED_WITH[file_format])
    return file.getvalue()
