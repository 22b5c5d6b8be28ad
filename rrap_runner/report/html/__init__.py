"""Fills in a page's template. Every value is escaped, and the page holds its own style and script."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from rrap_runner.arrays import Floats
from rrap_runner.report import bill, pick_words, proof_words, stated, views
from rrap_runner.report.diagram.drawing import NODE_HEIGHT
from rrap_runner.report.diagram.system import LINE
from rrap_runner.report.outline import Json, in_currency, measure_in
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, Heights, number_axis
from rrap_runner.report.plot.chart import Chart, Series, svg
from rrap_runner.report.words import number, pick_name, printable
from rrap_runner.version import __version__


def page(template: str, **values: Any) -> bytes:
    return _templates().get_template(template).render(values).encode(errors="backslashreplace")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("rrap_runner.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    templates.globals |= {"version": __version__, "style": style, "views": views, "LINE": LINE, "NODE": NODE_HEIGHT}
    templates.globals |= {"bill": bill, "pick_words": pick_words, "stated": stated, "pick_name": pick_name}
    templates.globals |= {"membership_charts": membership_charts, "proof_words": proof_words}
    templates.filters |= {
        "svg": svg,
        "printable": printable,
        "number": number,
        "px": lambda value: f"{round(value, 1):g}",
    }
    return templates


_UP = Axis("Membership", 0.0, 1.05, ((0.0, "0"), (0.5, "0.5"), (1.0, "1")))


def membership_charts(summary: Json, name: str) -> Iterator[Chart]:
    """Of each objective that is fuzzy."""
    system, cuts = summary["system"], summary["reasons"][name].get("membership")
    if not cuts:
        return
    cost = np.array([*(each["cost_low"] for each in cuts), *(each["cost_high"] for each in cuts[::-1])])
    failure = np.array(
        [*(each["unreliability_high"] for each in cuts), *(each["unreliability_low"] for each in cuts[::-1])]
    )
    if np.ptp(failure):
        heights = Heights.of(failure, measure_in(system).title())
        yield _chart(summary, name, "unreliability", failure, heights, heights.axis(heights(failure)))
    if np.ptp(cost):
        yield _chart(summary, name, "cost", cost, np.asarray, number_axis(in_currency(system, "Cost"), cost))


def _chart(
    summary: Json, name: str, key: str, values: Floats, place: Callable[[Floats], Floats], across: Axis
) -> Chart:
    reasons = summary["reasons"][name]
    rising = [each["level"] for each in reasons["membership"]]
    x, levels = place(values), np.array(rising + rising[::-1])

    def mark(figures: Json, label: str, colour: str, dashes: tuple[float, ...]) -> Series:
        return Series(place(np.full(2, figures[key])), np.array([0.0, 1.0]), label, colour, line=1.4, dashes=dashes)

    series = [
        Series(x, 0 * levels, colour=style.BAND, up_to=levels),
        Series(x, levels, line=1.8),
        mark(summary["picks"][name], "Expected", style.INK, style.DASHES[1]),
    ]
    if held := reasons["credible"]:
        series.append(mark(held, f"Credibility {summary['asked']['credibility']:g}", style.VERMILION, style.DASHES[2]))
    return Chart("", across, _UP, series, width=460, plot_height=110)
