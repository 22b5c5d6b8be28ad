"""What the user has stated, as it was understood: how the files were read, and all that an answer rests on."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rich.console import Console

from rrap_runner.model.discount import Discount
from rrap_runner.model.parameters import values_of
from rrap_runner.model.problem import Problem
from rrap_runner.model.readout import Readout
from rrap_runner.model.system import Component, Part, Subsystem, System
from rrap_runner.report import pick_words
from rrap_runner.report.outline import Json, amount_of_money, amount_of_time, outline, time_unit_in
from rrap_runner.report.terminal import heading, say, show
from rrap_runner.report.views import Table, table
from rrap_runner.report.words import TIMES, chance, listed, money, number, printable, with_unit
from rrap_runner.values.messages import counted

_IN_BRIEF, _FEW = 16, 6


def plain(readouts: Sequence[Readout]) -> list[dict[str, Any]]:
    """As summary.json has them."""
    return [
        each._asdict() | {key: [row._asdict() for row in getattr(each, key)] for key in ("meanings", "left_out")}
        for each in readouts
    ]


def gist(readout: Json) -> str:
    return printable(f"Read {readout['source']}: {readout['gist']}.")


def in_brief(readout: Json) -> str:
    lines = [gist(readout)]
    if meanings := [f"{_short(each)} as {with_unit(each['read_as'], each['unit'])}" for each in readout["meanings"]]:
        lines.append(f"  {listed([each.removeprefix('column ') for each in meanings], _IN_BRIEF, '; ')}.")
    by_reason: dict[str, list[str]] = {}
    for each in readout["left_out"]:
        by_reason.setdefault(each["why"], []).append(_short(each))
    if left_out := [f"{listed(found, _FEW)} ({why})" for why, found in by_reason.items()]:
        lines.append(f"  Left out: {'; '.join(left_out)}.")
    return "\n".join(map(printable, lines))


def _short(row: Json) -> str:
    found: str = row["found"]
    return found if len(found) <= 60 else f"{found[:57]}..."


def meanings_table(readout: Json) -> Table:
    rows = [
        {"In the file": each["found"], "Read as": each["read_as"], "Unit": each["unit"]} for each in readout["meanings"]
    ]
    return table(rows, ["In the file", "Read as", "Unit"])


def left_out_table(readout: Json) -> Table:
    return table([{"Left out": each["found"], "Why": each["why"]} for each in readout["left_out"]], ["Left out", "Why"])


MOST_LINES = 200
_LEVELS = 50  # of demand
_GROWTHS = {
    "square": "n units use n squared times the stated amount",
    "interconnect": "n units use n exp(n / 4) times the stated amount",
    "running": "only the units that run use it",
}


class Assumptions(NamedTuple):
    name: str
    sentences: list[str]
    tables: list[Table]


def of_problem(problem: Problem) -> Assumptions:
    name, sentences, tables = of_system(problem.system)
    return Assumptions(name, [*sentences, *map(printable, _settings(problem))], tables)


def of_system(system: System) -> Assumptions:
    drawn = outline(system)
    sentences = [*pick_words.basis(drawn), *_mission(system, drawn), *_demand(system), *_dependence(system)]
    tables = [_subsystems_table(system), *_parts_tables(system, drawn), _fuzzy_table(system, drawn)]
    return Assumptions(printable(system.name), list(map(printable, [*sentences, *_limits(system)])), tables)


def _mission(system: System, drawn: Json) -> Iterator[str]:
    timed = any(each.component or any(part.life for part in each.parts) for each in system.subsystems)
    mission = amount_of_time(drawn, system.mission_time)
    if system.measure.repairs:
        if any(each.component for each in system.subsystems):
            yield f"A searched reliability is a unit's chance to run for {mission} without a failure."
        return
    if timed and not system.time_unit:
        yield f"The mission lasts {mission}."
    yield "Reliability is the chance to work throughout the mission, with no repair."


def _demand(system: System) -> Iterator[str]:
    if system.demand:
        levels = [
            f"{number(each.level)} {system.capacity_unit}".rstrip() + f" for {100 * each.share:.4g}% of the time"
            for each in system.demand
        ]
        yield (
            f"The demand is {listed(levels, _LEVELS)}. A subsystem works while the capacities of its working units "
            "add up to the demand."
        )


def _dependence(system: System) -> Iterator[str]:
    if any(each.beta for each in system.subsystems):
        yield (
            "A subsystem's common cause is the share of a unit's failures that strikes all its units at once. "
            "Subsystems fail independently of each other."
        )
    else:
        yield "There is no common cause: all units fail independently."


def _limits(system: System) -> Iterator[str]:
    for each in system.resources:
        if each.limit < math.inf:
            growth = f", and {_GROWTHS[each.growth]}" if each.growth in _GROWTHS else ""
            yield f"The limit on {each.name} is {number(each.limit)} {each.unit}".rstrip() + f"{growth}."


def _settings(problem: Problem) -> Iterator[str]:
    system, window = problem.system, problem.window
    if problem.tables.searched.any():
        yield f"A searched unit is priced by the cost law {_with_values(problem.cost)}, with its alpha and beta."
    unless = ", unless a subsystem has its own" if any(each.discount for each in system.subsystems) else ""
    tiers = _discount(problem.discount)
    yield f"There is no quantity discount{unless}." if tiers == "none" else f"The quantity discount is {tiers}{unless}."
    if problem.shape.spread:
        yield f"A unit with no range of its own has a spread: {_with_values(problem.shape)}."
    if not problem.builder.scenarios.is_crisp:
        yield system.measure.words(
            "Costs and reliabilities are expected values over the fuzzy figures, by the rule "
            f"fuzzy.expectation={problem.expectation}. A unit's own figures are shown at their likeliest."
        )
    floor = system.measure.words(f", and a reliability of at least {window.min_reliability:.15g}")
    most = amount_of_money(outline(system), window.max_cost)
    yield f"The front covers designs with a cost of at most {most}{floor * bool(window.min_reliability)}."


def _with_values(variant: object) -> str:
    values = ", ".join(f"{key}={value:g}" for key, value in values_of(variant).items() if value is not None)
    return with_unit(getattr(variant, "name"), values)  # noqa: B009 (cost laws and shapes share no type)


def _discount(discount: Discount) -> str:
    if set(discount.factors) == {1}:
        return "none"
    ends = [*(f" up to {counted(edge, 'unit')}" for edge in discount.up_to), " above" * bool(discount.up_to)]
    tiers = ", ".join(f"{TIMES} {factor:g}{end}" for factor, end in zip(discount.factors, ends, strict=True))
    return f"{tiers}, {'each unit at its own tier' if discount.incremental else 'on the whole order'}"


def _first(rows: list[dict[str, str]], text: list[str], things: str) -> Table:
    note = f"The first {MOST_LINES} of {len(rows):,} {things}. config.yaml and --cfg job have them all."
    return table(rows[:MOST_LINES], text, note * (len(rows) > MOST_LINES))


def _subsystems_table(system: System) -> Table:
    rows = [_of_subsystem(each, repairs=system.measure.repairs) for each in system.subsystems]
    return _first(rows, ["Subsystem", "Spares", "Own discount"], "subsystems")


def _of_subsystem(subsystem: Subsystem, *, repairs: bool) -> dict[str, str]:
    least, most, cause = subsystem.min_count, subsystem.max_count, subsystem.common_cause
    units = (str(most) if least >= most else f"{least} to {most}") + ", or 0" * (subsystem.optional and most > 0)
    kinds = [subsystem.redundancy.label or subsystem.redundancy.name, *["mixed"] * subsystem.mixing]
    spares = None if subsystem.redundancy.independent else subsystem.redundancy.spares()
    return {
        "Subsystem": subsystem.name,
        "Units": units,
        "Needed": ""
        if subsystem.kinds[0].capacity or any(part.states for part in subsystem.parts)
        else str(subsystem.needed),
        "Spares": ", ".join(kinds) if most > subsystem.needed else "",
        "Switch works": number(spares.switch if spares and not repairs else None),
        "Dormancy": number(spares.dormancy or None if spares else None),
        "Crews": str(subsystem.crews or "one a unit") * repairs,
        "Common cause": number(subsystem.beta or None),
        "Of it across makes": number(cause.diverse if cause and cause.beta and subsystem.mixing else None),
        "Own spread": number(subsystem.spread),
        "Own discount": _discount(subsystem.discount) if subsystem.discount else "",
    }


def _parts_tables(system: System, drawn: Json) -> Iterator[Table]:
    """How they fail, and what they take. Together the columns would not fit on a page."""
    kinds = [(each, kind) for each in system.subsystems for kind in list[Component | Part](each.kinds)]
    for figures in _failures, _amounts:
        rows = [
            {"Subsystem": each.name, "Part": "" if isinstance(kind, Component) else kind.name}
            | figures(system, drawn, kind)
            for each, kind in kinds
        ]
        shown = _first(rows, ["Subsystem", "Part", "Life", "States (capacity: chance)"], "parts")
        if set(shown.header) - {"Subsystem", "Part"}:
            yield shown


def _failures(system: System, drawn: Json, kind: Component | Part) -> dict[str, str]:
    mttr, life, states = kind.service.mttr, None, ""
    if isinstance(kind, Component):
        figure = f"searched, {number(kind.r_min)} to {number(kind.r_max)}"
    elif kind.states:
        figure, states = "", listed([f"{number(size)}: {number(share)}" for size, share in kind.states], _LEVELS, "; ")
    else:
        life = kind.life
        failure = mttr / (life.mean + mttr) if life and mttr and system.measure.repairs else kind.unreliability
        figure = chance(1 - failure, failure)
    return {
        system.measure.title(): figure,
        with_unit("MTBF", time_unit_in(drawn)): number(life.mean if life else None),
        "Life": f"{life.name.title()}, shape {life.shape:g}" if life and life.shape != 1 else "",
        "MTTR (h)": number(mttr if system.measure.repairs else None),
        with_unit("Capacity", system.capacity_unit): number(kind.capacity),
        "States (capacity: chance)": states,
    }


def _amounts(system: System, _: Json, kind: Component | Part) -> dict[str, str]:
    costs = {"Running cost a year": kind.service.running_cost, "Cost of a repair": kind.service.repair_cost}
    law = {"Alpha": kind.alpha, "Beta": kind.beta} if isinstance(kind, Component) else {}
    return (
        {with_unit("Price", system.currency): money(kind.price) if isinstance(kind, Part) else ""}
        | {name: number(law.get(name)) for name in ("Alpha", "Beta")}
        | {with_unit(name, system.currency): money(cost or None) for name, cost in costs.items()}
        | {
            with_unit(f"Uses {each.name}", each.unit): number(used)
            for each, used in zip(system.resources, kind.uses, strict=True)
        }
    )


def _fuzzy_table(system: System, drawn: Json) -> Table:
    rows = [
        {"Subsystem": each.name, "Part": part.name, "Fuzzy figure": pick_words.figure_name(figure.key)}
        | {
            "Low": number(a, 10),
            "Likely": "" if a == b and c == d else " to ".join(dict.fromkeys(number(x, 10) for x in (b, c))),
        }
        | {"High": number(d, 10), "Unit": pick_words.unit_of(drawn, figure.key)}
        for each in system.subsystems
        for part in each.parts
        for figure in filter(None, part.fuzzy)
        for a, b, c, d in [figure.stated]
    ]
    return _first(rows, ["Subsystem", "Part", "Fuzzy figure", "Unit"], "fuzzy figures")


def show_check(console: Console, system: System) -> None:
    for readout in plain(system.readouts):
        say(console, gist(readout), "bold")
        show(console, meanings_table(readout))
        show(console, left_out_table(readout))
        console.print()
    drawn = outline(system)
    say(console, f"{system.name}: {system.measure} of {counted(len(system.subsystems), 'subsystem')}", "bold")
    stated = of_system(system)
    for sentence in stated.sentences:
        say(console, sentence)
    for each in stated.tables:
        show(console, each)
    heading(console, "Structure")
    lines = list(_structure(drawn["structure"]))
    for line in lines[:MOST_LINES]:
        say(console, line)
    if len(lines) > MOST_LINES:
        say(console, f"And {len(lines) - MOST_LINES:,} more lines. --cfg job shows them all.")


def _structure(structure: Json) -> Iterator[str]:
    if tree := structure.get("fault_tree"):
        yield f"The system fails when {tree['top']} occurs."
        for gate in reversed(tree["gates"]):
            yield f"  {gate['name']}: {_how_many(gate)} of {', '.join(gate['of'])}"
    elif network := structure.get("network"):
        yield f"The system works while working links lead from {network['source']} to {network['sink']}."
        way = "to" if network["directed"] else "and"
        yield from (
            f"  {name}: {'from' if network['directed'] else 'between'} {a} {way} {b}" for name, a, b in network["links"]
        )
        yield from (f"  {name}: the node {node}" for node, name in network.get("nodes", ()))
    elif paths := structure.get("paths"):
        yield "The system works while all of one of these paths do."
        yield from (f"  {', '.join(path)}" for path in paths)
    else:
        yield from _blocks(structure["blocks"], "")


def _blocks(block: Json, indent: str) -> Iterator[str]:
    how = {"all": "In series, all", "any": "In parallel, any"}.get(_how_many(block), _how_many(block).capitalize())
    if all(isinstance(member, str) for member in block["of"]):
        yield f"{indent}{how} of: {', '.join(block['of'])}"
        return
    yield f"{indent}{how} of:"
    for member in block["of"]:
        yield from [f"{indent}  {member}"] if isinstance(member, str) else _blocks(member, f"{indent}  ")


def _how_many(vote: Json) -> str:
    least = vote["at_least"]
    return {1: "any", len(vote["of"]): "all"}.get(least, f"at least {least}")
