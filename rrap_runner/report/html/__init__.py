"""Fills in a page's template, with the chart and the bills that answer the pointer. Every value is escaped."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.analysis.explanation import BillLine
from rrap_runner.arrays import Floats
from rrap_runner.report import (
    cut_sets,
    maintenance,
    output,
    pick_tables,
    pick_words,
    proof_words,
    rule_costs,
    safety,
    stated,
)
from rrap_runner.report.diagram.drawing import NODE_HEIGHT
from rrap_runner.report.diagram.system import LINE, LabelledDiagram, diagram
from rrap_runner.report.pick_tables import count_list, figures, further_figures, in_short
from rrap_runner.report.plot import style
from rrap_runner.report.plot.axis import Axis, Heights, number_axis
from rrap_runner.report.plot.chart import Chart, Series, svg
from rrap_runner.results.design import Design
from rrap_runner.results.run import Bill
from rrap_runner.results.summary import Summary
from rrap_runner.text import TIMES, capitalized, chance, counted, is_missing, money, number, pick_name, printable
from rrap_runner.version import __version__

_MEMBERSHIP_AXIS = Axis("Membership", 0.0, 1.05, ((0.0, "0"), (0.5, "0.5"), (1.0, "1")))
_MAX_DESIGNS, _MAX_CHOICES, _MIN_DESIGNS = 2_000, 80_000, 24
_MAX_RESOURCES = 6


def page(template: str, **values: Any) -> bytes:
    return str(_templates().get_template(template).render(values)).encode(errors="backslashreplace")


@cache
def _templates() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined  # late, as a run without plots needs none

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
    templates.globals |= {"membership_charts": membership_charts, "pick_name": pick_name, "cut_sets": cut_sets}
    templates.globals |= {"rule_costs": rule_costs, "output": output, "maintenance": maintenance, "safety": safety}
    templates.filters |= {"svg": svg, "printable": printable, "number": number}
    templates.filters["px"] = lambda value: f"{round(value, 1):g}"
    return templates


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
        return Chart("", across, _MEMBERSHIP_AXIS, series, width=460, plot_height=110)

    if cuts and np.ptp(failure):
        heights = Heights.of(failure, system.measure)
        yield chart("unreliability", failure, heights, heights.axis(heights(failure)))
    if cuts and np.ptp(cost):
        yield chart("cost", cost, np.asarray, number_axis(system.in_currency("Cost"), cost))


class Selectable(NamedTuple):
    """Holds a design that can be selected on a page."""

    group: str
    title: str
    design: Design
    bill: Bill
    remark: str = ""
    marked: bool = False  # it has a marker of its own, which wins over the dots beneath it
    label: str = ""  # stands before its title in the selector, in place of its cost


def of_picks(group: str, summary: Summary, bills: Iterable[Bill]) -> Iterator[Selectable]:
    for (name, pick), bill in zip(summary.advised.items(), bills, strict=False):
        label = money(pick.life_cycle_cost) if name == "life_cycle" else ""
        yield Selectable(group, pick_words.pick_title(summary, name), pick, bill, marked=True, label=label)


def room_for(subsystems: int, shared_by: int = 1) -> int:
    """Return how many rows of a front a page takes in, so that it stays a file that can be mailed."""
    return max(_MIN_DESIGNS // shared_by, 2, min(_MAX_DESIGNS, _MAX_CHOICES // subsystems) // shared_by)


class Explorer(NamedTuple):
    chart: Chart
    diagrams: list[LabelledDiagram]
    designs: list[dict[str, object]]  # for the page's script; the first is selected at the start
    lines: list[tuple[str, str, str]]  # of all their bills, each once
    note: str


def explorer(chart: Chart, heights: Heights, entries: Sequence[Selectable], note: str) -> Explorer:
    labels = [list(_block_texts(entry)) for entry in entries]
    systems = {id(entry.design.system): entry.design.system for entry in entries}
    shapes: dict[object, int] = {}  # systems of one shape share a diagram
    drawn_as = {
        key: shapes.setdefault((each.subsystems, each.structure, each.adds_capacities), len(shapes))
        for key, each in systems.items()
    }
    numbers = [drawn_as[id(entry.design.system)] for entry in entries]
    diagrams = []
    for shape in range(len(shapes)):
        choices = {texts[0] for own, each in zip(numbers, labels, strict=True) if own == shape for texts in each}
        diagrams.append(diagram(entries[numbers.index(shape)].design.system, list(choices)))

    cost, failure = np.array([(each.design.cost, each.design.unreliability) for each in entries]).reshape(-1, 2).T
    places = chart.place(cost, heights(failure)).round(1)
    designs: list[dict[str, object]] = []
    lines: dict[tuple[str, str, str], int] = {}
    line_text = cache(_line_text)
    for entry, chosen, place, shape in zip(entries, labels, places, numbers, strict=True):
        system, units, fits = entry.design.system, entry.design.counts(), diagrams[shape].fits
        shown = {
            "group": printable(entry.group),
            "title": printable(entry.title),
            "label": printable(f"{entry.label or f'Cost {money(entry.design.cost)}'}: {entry.title}"),
            "marked": entry.marked,
            "bill": [
                lines.setdefault(line_text(*each, system.measure_of_a_unit), len(lines)) for each in entry.bill.lines
            ],
            "totals": [(printable(system.in_currency(name)), money(cost)) for name, cost in _totals(entry)],
            "at": place.tolist() if np.isfinite(place).all() else None,
            "facts": [(printable(name), printable(text)) for name, text in _facts(entry, units) if text],
            "diagram": shape,
            "blocks": [next(filter(fits, texts[:-1]), texts[-1]) for texts in chosen],
        }
        designs.append(shown | {"single": entry.bill.single_points} if entry.bill.single_points else shown)
    return Explorer(chart, diagrams, designs, list(lines), note)


def _block_texts(entry: Selectable) -> Iterator[list[str]]:
    """Yield for each subsystem what its block may say, from the fullest text to the shortest."""
    system, capacities = entry.design.system, dict[str, float]()
    for line, _, _ in entry.bill.lines if system.capacities else ():
        if (capacity := system.capacity_of(line.subsystem, line.part)) is not None:
            capacities[line.subsystem] = capacities.get(line.subsystem, 0.0) + line.count * capacity
    for each, *texts in zip(system.subsystems, entry.design.choices(), _briefly(entry.design), strict=True):
        if each.name in capacities:
            texts = [*(f"{text} ({system.amount(capacities[each.name])})" for text in texts), texts[-1]]
        yield list(map(printable, texts))


def _briefly(design: Design) -> list[str]:
    pairs = zip(design.counts(), design.trains().values(), strict=True)
    return [f"{trains} trains of {count}" if trains > 1 else counted(count, "unit") for count, trains in pairs]


def _line_text(line: BillLine, mtbf: float | None, owned: int, measure: str) -> tuple[str, str, str]:
    """Return the subsystem, what is bought at what price, and the cost."""
    kind = line.part or "unit"
    if line.part is None:
        kind = f"MTBF {number(mtbf, 4)} h" if mtbf else f"{measure} {chance(line.reliability)}"
        kind = "unit" if line.reliability is None else kind
    price = f" at {money(line.cost / line.count)}" if line.count > 1 and line.cost > 0 else ""
    if owned:
        price = ", owned" if owned >= line.count else f", {owned} of them owned"
    return printable(line.subsystem), printable(f"{line.count} {TIMES} {kind}{price}"), money(line.cost)


def _totals(entry: Selectable) -> list[tuple[str, float]]:
    design, (_, purchase, running, repairs, _) = entry.design, entry.bill
    if not design.system.life_cycle:
        return [("Total cost", design.cost)]
    totals = [("Purchase", purchase), *(each for each in (("Running", running), ("Repairs", repairs)) if each[1])]
    if not design.system.life_cycle.downtime_cost:
        return [*totals, ("Total cost", design.cost)]
    loss = design.system.priced_loss
    totals += [(f"Cost without {loss}", design.cost), (loss.capitalize(), design.life_cycle_cost - design.cost)]
    return [*totals, ("Life-cycle cost", design.life_cycle_cost)]


def _facts(entry: Selectable, units: Sequence[int]) -> list[tuple[str, str]]:
    design, resources = entry.design, entry.design.system.resources
    failure = capitalized(design.system.measure.words.unreliability)
    facts = [
        *figures(design).items(),
        *further_figures(design, slice(2, None)).items(),
        *([] if failure in figures(design) else [(failure, number(design.unreliability, 5))]),
        ("Cost proved", proof_words.verdict(design)),
        *((f"{name.capitalize()} range", text) for name, text in pick_words.ranges(design).items()),
    ]
    for each in resources[:_MAX_RESOURCES]:
        limit = "" if is_missing(each.limit) else f" of {number(each.limit)}"
        facts.append((each.name, f"{number(float(design[each.name]))}{limit} {each.unit}".rstrip()))
    if len(resources) > _MAX_RESOURCES:
        facts.append(("Other resources", "in front.csv"))
    return [*facts, ("Counts", count_list(units)), *design.decisions().items(), ("Infeasible", in_short(entry.remark))]
