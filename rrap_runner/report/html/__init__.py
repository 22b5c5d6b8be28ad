"""Fills in a page's template. Every value is escaped, and the page holds its own style and script."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from rrap_runner.arrays import Floats
from rrap_runner.report import pick_tables, pick_words, proof_words, stated
from rrap_runner.report.diagram.drawing import NODE_HEIGHT
from rrap_runner.report.diagram.system import LINE
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, Heights, number_axis
from rrap_runner.report.plot.chart import Chart, Series, svg
from rrap_runner.results.summary import Summary
from rrap_runner.text import number, pick_name, printable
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
    templates.globals |= {"version": __version__, "style": style, "LINE": LINE, "NODE": NODE_HEIGHT, "stated": stated}
    templates.globals |= {"pick_tables": pick_tables, "pick_words": pick_words, "proof_words": proof_words}
    templates.globals |= {"membership_charts": membership_charts, "pick_name": pick_name}
    templates.filters |= {
        "svg": svg,
        "printable": printable,
        "number": number,
        "px": lambda value: f"{round(value, 1):g}",
    }
    return templates


_UP = Axis("Membership", 0.0, 1.05, ((0.0, "0"), (0.5, "0.5"), (1.0, "1")))


def membership_charts(summary: Summary, name: str) -> Iterator[Chart]:
    """Yield the membership function of each of a pick's objectives that is fuzzy."""
    system, cuts, held = summary.system, summary.reasons[name].membership, summary.reasons[name].credible
    levels = np.array([each.level for each in (*cuts, *cuts[::-1])])
    cost = np.array([*(each.cost_low for each in cuts), *(each.cost_high for each in cuts[::-1])])
    failure = np.array([*(each.unreliability_high for each in cuts), *(each.unreliability_low for each in cuts[::-1])])

    def chart(key: str, values: Floats, place: Callable[[Floats], Floats], across: Axis) -> Chart:
        marks = [(summary.found[name].figure(key), "Expected", style.INK)]
        marks += [(getattr(held, key), f"Credibility {summary.asked.credibility:g}", style.VERMILION)] if held else []
        x = place(values)
        series = [Series(x, 0 * levels, colour=style.BAND, up_to=levels), Series(x, levels, line=1.8)]
        for (figure, label, colour), dashes in zip(marks, style.DASHES[1:], strict=False):
            series.append(Series(place(np.full(2, figure)), np.arange(2.0), label, colour, line=1.4, dashes=dashes))
        return Chart("", across, _UP, series, width=460, plot_height=110)

    if cuts and np.ptp(failure):
        heights = Heights.of(failure, str(system.measure).capitalize())
        yield chart("unreliability", failure, heights, heights.axis(heights(failure)))
    if cuts and np.ptp(cost):
        yield chart("cost", cost, np.asarray, number_axis(system.in_currency("Cost"), cost))
