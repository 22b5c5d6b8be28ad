"""Fill in a template. Every value is escaped, and the page holds its own style and script."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rrap_runner.report import bill, plant_words, proof_words, reading, views
from rrap_runner.report.diagram.drawing import NODE_HEIGHT
from rrap_runner.report.diagram.system import LINE
from rrap_runner.report.membership import membership_charts
from rrap_runner.report.plot import style
from rrap_runner.report.plot.svg import svg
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
    templates.globals |= {"bill": bill, "plant_words": plant_words, "reading": reading, "pick_name": pick_name}
    templates.globals |= {"membership_charts": membership_charts, "proof_words": proof_words}
    templates.filters |= {
        "svg": svg,
        "printable": printable,
        "number": number,
        "px": lambda value: f"{round(value, 1):g}",
    }
    return templates
