"""The paper's front figures, and its tables as charts."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from rrap_runner.analysis.nines import nines
from rrap_runner.report.comparison.plots import lay_out
from rrap_runner.report.paper.fronts import VERY_COSTLY, StudyColumn, StudyFront
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import nines_axis, number_axis
from rrap_runner.text import printable

_MARKERS = "osD^v<>PX*"
_MAX_SOURCES = 4
_CHARTED = {
    "designs": "Non-dominated designs",
    "mean_cost": "Mean cost",
    "mean_reliability": "Mean reliability",
    "reliability": "Reliability of the typical solution",
}


def fronts_png(example: str, fronts: Sequence[StudyFront]) -> bytes:
    """Draw each swarm's fronts: above on linear axes, and below on axes that tell the reliable designs apart."""
    sources = list(dict.fromkeys(front.source for front in fronts))[:_MAX_SOURCES]
    spreads = sorted({front.spread for front in fronts})
    drawn, panels = style.figure(2, len(sources), (1.5 + 5 * len(sources), 8.5))
    shown = [(front, front.reliability >= min(0.5, front.reliability.max(initial=0))) for front in fronts]
    across = number_axis("Cost", np.concatenate([front.cost[useful] for front, useful in shown]))
    up = nines_axis(np.concatenate([nines(front.unreliability[useful]) for front, useful in shown]))
    keys = {}
    for source, plain, stretched in zip(sources, panels, panels[len(sources) :], strict=False):
        for front in (front for front in fronts if front.source == source):
            rank = spreads.index(front.spread)
            colour, marker = style.ramp(rank / max(1, len(spreads) - 1)), _MARKERS[rank % len(_MARKERS)]
            for axes, height in ((plain, front.reliability), (stretched, nines(front.unreliability))):
                (keys[front.spread],) = axes.plot(front.cost, height, marker, color=colour, markersize=3.5, mew=0)
        plain.set(xlabel="Cost", ylabel="Reliability", xlim=(-20, 1.02 * VERY_COSTLY), ylim=(-0.02, 1.02))
        plain.set_title(printable(source), parse_math=False)
        lay_out(stretched, "x", across)
        lay_out(stretched, "y", up)
    labels = [f"{spread:g}" for spread in keys]
    drawn.legend(list(keys.values()), labels, title="I", loc="outside right center", frameon=False, markerscale=2)
    drawn.suptitle(f"{example}: non-dominated designs for each spread")
    return style.png_bytes(drawn)


def table_png(example: str, rows: Sequence[StudyColumn]) -> bytes:
    drawn, panels = style.figure(2, 2, (11, 7))
    sources = list(dict.fromkeys(row.source for row in rows))[: _MAX_SOURCES + 1]
    for axes, (key, label) in zip(panels, _CHARTED.items(), strict=True):
        for source, colour, marker in zip(sources, cycle((style.INK, *style.COLOURS)), _MARKERS, strict=False):
            own = sorted((row for row in rows if row.source == source), key=lambda row: row.spread)
            values = np.array([row.figures[key] for row in own], dtype=float)
            axes.plot([row.spread for row in own], values, marker=marker, color=colour, markersize=5, linewidth=1.2)
        axes.set(xlabel="Spread I", ylabel=label)
        axes.ticklabel_format(useOffset=False)
    panels[0].locator_params(axis="y", integer=True)
    legend = drawn.legend(panels[0].lines, map(printable, sources), loc="outside lower center", ncols=3, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    drawn.suptitle(f"{example}, without designs that cost over {VERY_COSTLY:g}")
    return style.png_bytes(drawn)
