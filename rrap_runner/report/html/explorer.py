"""The part of a report that answers the pointer: a chart, and the selected design's figures, bill and diagram."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.analysis.explanation import BillLine, bills_of_materials
from rrap_runner.model.columns import LIFE_CYCLE_COST
from rrap_runner.model.evaluation import Evaluation, evaluate, split_costs
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import System
from rrap_runner.readers.designs import designs_from_rows
from rrap_runner.report import views
from rrap_runner.report.diagram.system import LabelledDiagram, diagram
from rrap_runner.report.outline import Json, choices, counts, in_currency, measure_in
from rrap_runner.report.plot.axis import Heights
from rrap_runner.report.plot.chart import Chart
from rrap_runner.report.words import TIMES, chance, duration, money, number, printable
from rrap_runner.values.messages import counted


class Bill(NamedTuple):
    lines: list[tuple[str, str, str]]  # the subsystem, what is bought at what price, and the cost
    totals: list[tuple[str, str]]  # the last is the total


def bills_of_rows(problem: Problem, rows: Sequence[Json]) -> Iterator[Bill]:
    """Of designs with the columns of front.csv."""
    return bills(evaluate(problem, designs_from_rows(rows, problem.system).designs)) if rows else iter(())


def bills(designs: Evaluation) -> Iterator[Bill]:
    costs, life_cycle = split_costs(designs), designs.problem.system.life_cycle
    mttrs = {each.name: each.component.service.mttr for each in designs.problem.system.subsystems if each.component}
    texts: dict[BillLine, tuple[str, str, str]] = {}
    for row, lines in enumerate(bills_of_materials(designs, costs.purchase)):
        texts |= {line: _text(line, designs.problem.system, mttrs) for line in lines if line not in texts}
        cost, total = float(designs.cost[row]), float(designs.life_cycle_cost[row])
        totals = [("Total cost", cost)]
        if life_cycle and life_cycle.downtime_cost:
            totals = [("Cost without downtime", cost), ("Downtime", total - cost), ("Life-cycle cost", total)]
        if life_cycle:
            purchase, running, repairs = (float(each[:, row].sum()) for each in costs)
            upkeep = [each for each in (("Running", running), ("Repairs", repairs)) if each[1]]
            totals = [("Purchase", purchase), *upkeep, *totals]
        yield Bill([texts[line] for line in lines], [(name, money(amount)) for name, amount in totals])


def _text(line: BillLine, system: System, mttrs: Mapping[str, float | None]) -> tuple[str, str, str]:
    """`mttrs` are those of the searched subsystems. Under repair, their units are ordered by their MTBF."""
    kind, up = line.part or "unit", line.reliability
    if line.part is None:
        kind = f"{system.measure} {chance(up)}"
        if system.measure.repairs and (mttr := mttrs[line.subsystem]) and up and up < 1:
            kind = f"MTBF {number(mttr * up / (1 - up), 4)} h"
    price = f" at {money(line.cost / line.count)}" * (line.count > 1 and line.cost > 0)
    return printable(line.subsystem), printable(f"{line.count} {TIMES} {kind}{price}"), money(line.cost)


_MAX_DESIGNS, _MAX_CHOICES, _MIN_DESIGNS = 2_000, 80_000, 24
_MAX_RESOURCES = 6


class Selectable(NamedTuple):
    """A design that can be selected."""

    group: str
    title: str
    system: Json
    row: Json
    bill: Bill
    remark: str = ""
    marked: bool = False  # it has a marker of its own, which wins over the dots beneath it
    figure: str = "cost"  # that stands beside its title in the selector


def of_picks(group: str, summary: Json, picks: Mapping[str, Json], bills: Iterable[Bill]) -> list[Selectable]:
    return [
        Selectable(group, views.pick_title(summary, name), summary["system"], pick, bill, marked=True)._replace(
            figure=LIFE_CYCLE_COST if name == "life_cycle" else "cost"
        )
        for (name, pick), bill in zip(picks.items(), bills, strict=False)
    ]


def room_for(subsystems: int, shared_by: int = 1) -> int:
    """How many rows of a front a page takes in, so that it stays a file that can be mailed."""
    return max(_MIN_DESIGNS // shared_by, 2, min(_MAX_DESIGNS, _MAX_CHOICES // subsystems) // shared_by)


@dataclass(frozen=True)
class Explorer:
    chart: Chart
    diagrams: list[LabelledDiagram]
    designs: list[dict[str, Any]]  # for the page's script; the first is selected at the start
    lines: list[tuple[str, str, str]]  # of all their bills, each once
    note: str


def explorer(chart: Chart, heights: Heights, entries: Sequence[Selectable], note: str) -> Explorer:
    texts = [list(map(printable, choices(entry.system, entry.row))) for entry in entries]
    systems = {id(entry.system): entry.system for entry in entries}
    shapes = {key: json.dumps([each["subsystems"], each["structure"]]) for key, each in systems.items()}
    diagrams = {}
    for shape, key in {shape: key for key, shape in shapes.items()}.items():
        alike = (each for entry, each in zip(entries, texts, strict=True) if shapes[id(entry.system)] == shape)
        diagrams[shape] = diagram(systems[key], list({text for each in alike for text in each}))

    cost, unreliability = (np.array([each.row[key] for each in entries], float) for key in ("cost", "unreliability"))
    places = chart.place(cost, heights(unreliability)).round(1)
    designs, lines = [], dict[tuple[str, str, str], int]()
    for entry, chosen, place in zip(entries, texts, places, strict=True):
        shape, units = shapes[id(entry.system)], counts(entry.system, entry.row)
        designs.append(
            {
                "group": printable(entry.group),
                "title": printable(entry.title),
                "label": printable(f"{_label(entry)}: {entry.title}"),
                "marked": entry.marked,
                "bill": [lines.setdefault(line, len(lines)) for line in entry.bill.lines],
                "totals": [(printable(in_currency(entry.system, name)), text) for name, text in entry.bill.totals],
                "at": place.tolist() if np.isfinite(place).all() else None,
                "facts": [(printable(name), printable(text)) for name, text in _facts(entry, units) if text],
                "diagram": list(diagrams).index(shape),
                "blocks": [
                    text if diagrams[shape].fits(text) else counted(count, "unit")
                    for text, count in zip(chosen, units, strict=True)
                ],
            }
        )
    return Explorer(chart, list(diagrams.values()), designs, list(lines), note)


def _label(entry: Selectable) -> str:
    """It comes before the title, as the selector cuts off the end of a long line."""
    amount = money(entry.row[entry.figure])
    return f"Cost {amount}" if entry.figure == "cost" else amount


def _facts(entry: Selectable, units: Sequence[int]) -> list[tuple[str, str]]:
    row, resources, measure = entry.row, entry.system["resources"], measure_in(entry.system)
    facts = [
        *views.figures(entry.system, row).items(),
        ("Mean down time", duration(row["mean_down_time"]) if measure.repairs else ""),
        (measure.words("Unreliability"), number(row["unreliability"], 5)),
        *views.proved(entry.system, row).items(),
        *views.ranges(entry.system, row).items(),
    ]
    for each in resources[:_MAX_RESOURCES]:
        limit = "" if each["limit"] is None else f" of {number(each['limit'])}"
        facts.append((each["name"], f"{number(row[each['name']])}{limit} {each.get('unit', '')}".rstrip()))
    if len(resources) > _MAX_RESOURCES:
        facts.append(("Other resources", "in front.csv"))
    return [*facts, ("Counts", views.count_list(units)), ("Infeasible", views.in_short(entry.remark))]
