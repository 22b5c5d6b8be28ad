"""The priced bill of each design that a page can show."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rrap_runner.analysis.explanation import Line, bills_of_materials
from rrap_runner.config.system.designs import designs_from_rows
from rrap_runner.model.evaluation import Evaluation, evaluate, split_costs
from rrap_runner.model.problem import Problem
from rrap_runner.model.system import System
from rrap_runner.report.outline import Json
from rrap_runner.report.words import TIMES, chance, money, number, printable


class Bill(NamedTuple):
    lines: list[tuple[str, str, str]]  # the subsystem, what is bought at what price, and the cost
    totals: list[tuple[str, str]]  # the last is the total


def bills_of_rows(problem: Problem, rows: Sequence[Json]) -> Iterator[Bill]:
    """Of designs with the columns of front.csv."""
    return bills(evaluate(problem, designs_from_rows(rows, problem.system).designs)) if rows else iter(())


def bills(designs: Evaluation) -> Iterator[Bill]:
    costs, life_cycle = split_costs(designs), designs.problem.system.life_cycle
    mttrs = {each.name: each.component.service.mttr for each in designs.problem.system.subsystems if each.component}
    texts: dict[Line, tuple[str, str, str]] = {}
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


def _text(line: Line, system: System, mttrs: Mapping[str, float | None]) -> tuple[str, str, str]:
    """`mttrs` are those of the searched subsystems. Under repair, their units are ordered by their MTBF."""
    kind, up = line.part or "unit", line.reliability
    if line.part is None:
        kind = f"{system.measure} {chance(up)}"
        if system.measure.repairs and (mttr := mttrs[line.subsystem]) and up and up < 1:
            kind = f"MTBF {number(mttr * up / (1 - up), 4)} h"
    price = f" at {money(line.cost / line.count)}" * (line.count > 1 and line.cost > 0)
    return printable(line.subsystem), printable(f"{line.count} {TIMES} {kind}{price}"), money(line.cost)
