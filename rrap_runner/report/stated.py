"""Shows what the user has stated, as it was understood: how the files were read, and what an answer rests on."""

import math
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from rich.console import Console

from rrap_runner.model.decisions import decisions_of
from rrap_runner.model.decisions.protocol import Decision
from rrap_runner.model.demand import adding_expression
from rrap_runner.model.one_unit import likeliest_failure
from rrap_runner.model.parameters import values_of
from rrap_runner.model.problem import Problem
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.structure.network import Network
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Component, Discount, Part, Subsystem
from rrap_runner.model.system import Meaning, Omission, Readout, System
from rrap_runner.report.diagram.system import what_links_do
from rrap_runner.report.pick_words import basis, figure_name, unit_of
from rrap_runner.report.tables import Table, heading, say, show, table
from rrap_runner.results.outline import Outline
from rrap_runner.schema.fields import PART, SERVICE_KEYS
from rrap_runner.text import TIMES, counted, listed, money, number, printable, with_unit
from rrap_runner.values.limits import MAX_DEMAND_LEVELS

_IN_BRIEF, _FEW = 16, 6
_MOST_LINES = 200
_NO_PART = Part("", 0.0, 0.0)
_LEVELS, _FLOW_LEVELS = 50, 8  # of demand, that are listed
_BLOCKS = {"all": "In series, all", "any": "In parallel, any"}
_IN_A_FLOW = {"all": "In series, the least", "any": "In parallel, the sum"}
_GROWTHS = {
    "square": "n units use n squared times the stated amount",
    "interconnect": "n units use n exp(n / 4) times the stated amount",
    "running": "only the units that run use it",
}


def gist(readout: Readout) -> str:
    return printable(f"Read {readout.source}: {readout.gist}.")


def in_brief(readout: Readout) -> str:
    lines = [gist(readout)]
    if meanings := [f"{_short(each)} as {with_unit(each.read_as, each.unit)}" for each in readout.meanings]:
        lines.append(f"  {listed([each.removeprefix('column ') for each in meanings], _IN_BRIEF, '; ')}.")
    by_reason: dict[str, list[str]] = {}
    for each in readout.left_out:
        by_reason.setdefault(each.why, []).append(_short(each))
    if left_out := [f"{listed(found, _FEW)} ({why})" for why, found in by_reason.items()]:
        lines.append(f"  Left out: {'; '.join(left_out)}.")
    return "\n".join(map(printable, lines))


def _short(row: Meaning | Omission) -> str:
    return row.found if len(row.found) <= 60 else f"{row.found[:57]}..."


def meanings_table(readout: Readout) -> Table:
    rows = [{"In the file": each.found, "Read as": each.read_as, "Unit": each.unit} for each in readout.meanings]
    return table(rows, ["In the file", "Read as", "Unit"])


def left_out_table(readout: Readout) -> Table:
    return table([{"Left out": each.found, "Why": each.why} for each in readout.left_out], ["Left out", "Why"])


class Assumptions(NamedTuple):
    name: str
    sentences: list[str]
    tables: list[Table]


def of_problem(problem: Problem) -> Assumptions:
    name, sentences, tables = _of_system(problem.system)
    return Assumptions(name, [*sentences, *map(printable, _settings(problem))], tables)


def _of_system(system: System) -> Assumptions:
    outline = Outline.of(system)
    mission, has_unit = outline.time(system.mission_time), bool(system.time_unit)
    on_measure = system.measure.assumptions(system.subsystems, mission, has_time_unit=has_unit)
    sentences = [*basis(outline), *on_measure, *_demand(system, outline)]
    sentences += [*_dependence(system), *_flow(system), *_limits(system)]
    rows = [_of_subsystem(each, system.measure.reads) for each in system.equipment]
    subsystems = _first(rows, ["Subsystem", "Arrangements", "Spares", "Own discount", "Decisions"], "subsystems")
    tables = [
        subsystems,
        *_parts_tables(system, outline),
        _causes_table(system, outline),
        _fuzzy_table(system, outline),
    ]
    tables.append(
        _first([{"Rule": each.key, "It says": each.says} for each in system.rules], ["Rule", "It says"], "rules")
    )
    return Assumptions(printable(system.name), list(map(printable, sentences)), tables)


def _demand(system: System, outline: Outline) -> Iterator[str]:
    if not system.demand:
        return
    if len(system.demand) > (_FLOW_LEVELS if system.adds_capacities else MAX_DEMAND_LEVELS):
        peak, mean = outline.amount(system.peak_demand), outline.amount(system.mean_demand)
        demand = f"The demand has {len(system.demand):,} distinct levels, with a peak of {peak} and a mean of {mean}."
    else:
        levels = (f"{outline.amount(each.level)} for {100 * each.share:.4g}% of the time" for each in system.demand)
        demand = f"The demand is {listed(levels, _LEVELS)}."
    rule = "A subsystem works while the capacities of its working units add up to the demand."
    if system.adds_capacities:
        rule = "A subsystem's output is the sum of its working units' capacities. Nothing is stored for later."
    yield f"{demand} {rule}"
    if outline.hours_a_year != HOURS_PER_YEAR and outline.is_repaired:
        yield f"The shortfalls of a year count {outline.hours_a_year:,} hours, one for each load, and not 8,760."


def _flow(system: System) -> Iterator[str]:
    """Say what capacities that add mean for the subsystems that have none, stand by, or have a common cause."""
    if not system.adds_capacities:
        return
    limited = [each for each in system.equipment if each.has_capacity]
    if names := [each.name for each in system.equipment if not each.has_capacity]:
        yield f"A subsystem with no capacity passes everything while it works: {listed(names, _FEW)}."
    if any(not each.redundancy.independent for each in limited):
        yield (
            "A subsystem with standby runs as many units as the whole demand would take of it alone, "
            "whatever others deliver."
        )
    if any(each.beta for each in limited) and adding_expression(system):
        yield (
            "In a subsystem with a capacity, the common cause is split off wherever it has more than one unit, "
            "even if none of them is spare."
        )


def _dependence(system: System) -> Iterator[str]:
    if has_own := any(each.beta for each in system.subsystems):
        yield "A subsystem's common cause is the share of a unit's failures that strikes all its units at once."
    if system.shared_causes:
        yield (
            "A cause across subsystems stops those that it strikes. A beta is its share of their failures, "
            "and a figure of its own comes on top of theirs."
        )
    elif has_own:
        yield "Subsystems fail independently of each other."
    else:
        yield "There is no common cause: all units fail independently."


def _causes_table(system: System, outline: Outline) -> Table:
    blocks = {each.name: each.parts[0] for each in system.subsystems if each.is_cause}
    rows = [
        {"Common cause": name, "Strikes": listed(members), "Beta": number(beta)}
        | {
            label: text if beta is None else ""
            for label, text in _failures(system, outline, blocks.get(name, _NO_PART)).items()
        }
        for name, members, beta in system.shared_causes
    ]
    return _first(rows, ["Common cause", "Strikes", "Life"], "causes")


def _limits(system: System) -> Iterator[str]:
    for each in system.resources:
        if each.limit < math.inf:
            growth = f", and {_GROWTHS[each.growth]}" if each.growth in _GROWTHS else ""
            yield f"The limit on {each.name} is {number(each.limit)} {each.unit}".rstrip() + f"{growth}."


def _settings(problem: Problem) -> Iterator[str]:
    system, window = problem.system, problem.window
    if problem.tables.searched.any():
        law = _with_values(problem.cost.name, problem.cost.settings())
        yield f"A searched unit is priced by the cost law {law}, with its alpha and beta."
    unless = ", unless a subsystem has its own" if any(each.discount for each in system.subsystems) else ""
    tiers = _discount(problem.discount)
    yield f"There is no quantity discount{unless}." if tiers == "none" else f"The quantity discount is {tiers}{unless}."
    if problem.shape.spread:
        spread = _with_values(problem.shape.name, values_of(problem.shape))
        yield f"A unit with no range of its own has a spread: {spread}."
    if not problem.builder.scenarios.is_crisp:
        yield (
            f"Costs and {system.measure.words.reliabilities} are expected values over the fuzzy figures, by the rule "
            f"fuzzy.expectation={problem.expectation}. A unit's own figures are shown at their likeliest."
        )
    least = system.measure.scale.to_all_digits(window.min_reliability)
    floor = f", and {system.measure.words.a_reliability} of at least {least}"
    most = f"{money(window.max_cost)} {system.currency}".rstrip()
    yield f"The front covers designs with a cost of at most {most}{floor if window.min_reliability else ''}."


def _with_values(name: str, values: Mapping[str, object]) -> str:
    texts = {key: f"{x:g}" if isinstance(x, float) else x for key, x in values.items() if x is not None}
    return with_unit(name, ", ".join(f"{key}={text}" for key, text in texts.items()))


def _discount(discount: Discount) -> str:
    if set(discount.factors) == {1}:
        return "none"
    ends = [*(f" up to {counted(edge, 'unit')}" for edge in discount.up_to), " above" if discount.up_to else ""]
    tiers = ", ".join(f"{TIMES} {factor:g}{end}" for factor, end in zip(discount.factors, ends, strict=True))
    return f"{tiers}, {'each unit at its own tier' if discount.incremental else 'on the whole order'}"


def _first(rows: list[dict[str, str]], text: list[str], things: str) -> Table:
    note = f"The first {_MOST_LINES} of {len(rows):,} {things}. config.yaml and --cfg job have them all."
    return table(rows[:_MOST_LINES], text, note if len(rows) > _MOST_LINES else "")


def _of_subsystem(subsystem: Subsystem, reads: Container[str]) -> dict[str, str]:
    least, most, cause = subsystem.min_count, subsystem.max_count, subsystem.common_cause
    units = (str(most) if least >= most else f"{least} to {most}") + (", or 0" if subsystem.optional and most else "")
    kind = (subsystem.redundancy.label or subsystem.redundancy.name) + (", mixed" if subsystem.mixing else "")
    spares = None if subsystem.redundancy.independent else subsystem.redundancy.spares()
    by_capacity = subsystem.kinds[0].capacity or any(part.states for part in subsystem.parts)
    return {
        "Subsystem": subsystem.name,
        "Units": units,
        "Needed": "" if by_capacity or subsystem.arrangements else str(subsystem.needed),
        "Trains": ""
        if subsystem.arrangements
        else " to ".join(map(str, dict.fromkeys((*subsystem.trains[:1], *subsystem.trains[-1:])))),
        "Arrangements": listed(subsystem.arrangements, _FEW, " or "),
        "Duty cycle": number(duty) if (duty := subsystem.kinds[0].duty_cycle) < 1 else "",
        "Spares": kind if most > subsystem.needed else "",
        "Switch works": number(spares.switch if spares and "switch" in reads else None),
        "Dormancy": number(spares.dormancy or None if spares else None),
        "Crews": str(subsystem.crews or "one a unit") if "crews" in reads else "",
        "Common cause": number(subsystem.beta or None),
        "Of it across makes": number(cause.diverse if cause and cause.beta and subsystem.mixing else None),
        "Own spread": number(subsystem.spread),
        "Own discount": _discount(subsystem.discount) if subsystem.discount else "",
        "Beta of detected failures": number(cause.detected if cause and "detected" in reads else None),
        "Decisions": "; ".join(_decision(each) for each in decisions_of(subsystem) if values_of(each)),
    }


def _decision(decision: Decision) -> str:
    """Say what a decision offers, where that is a key of its name, and then its other keys."""
    others = {key: x for key, x in values_of(decision).items() if x != math.inf}
    offered = listed(map(decision.in_words, others.pop(decision.name, ())), _IN_BRIEF, " or ")
    return _with_values(f"{decision.name} {offered}".strip(), others)


def _parts_tables(system: System, outline: Outline) -> Iterator[Table]:
    """Yield a table of how the parts fail, and one of what they take. As one they would not fit on a page."""
    kinds = [(each, kind) for each in system.equipment for kind in list[Component | Part](each.kinds)]
    for figures in _failures, _amounts:
        rows = [
            {"Subsystem": each.name, "Part": "" if isinstance(kind, Component) else kind.name}
            | figures(system, outline, kind)
            for each, kind in kinds
        ]
        shown = _first(rows, ["Subsystem", "Part", "Life", "States (capacity: chance)", "Field data", "Tags"], "parts")
        if set(shown.header) - {"Subsystem", "Part"}:
            yield shown


def _failures(system: System, outline: Outline, kind: Component | Part) -> dict[str, str]:
    life, states = None, ""
    if isinstance(kind, Component):
        least, most = (number(1 - likeliest_failure(system, kind, r), 10) for r in (kind.r_min, kind.r_max))
        figure = f"searched, {least} to {most}".removesuffix(", - to -")
    elif kind.states:
        figure, states = "", listed([f"{number(size)}: {number(share)}" for size, share in kind.states], _LEVELS, "; ")
    else:
        life, failure = kind.stated_life or kind.life, likeliest_failure(system, kind)
        figure = system.measure.scale.text(1 - failure, failure)
    is_hidden = "lambda_du" in system.measure.reads
    return {
        outline.measure_of_a_unit.capitalize(): figure,
        with_unit("MTBF", outline.unit_of_time): number(life.mean if life and not is_hidden else None),
        "Lambda DU or stated rate (/h)": number(1 / life.mean if life and is_hidden else None),
        "Life": f"{life.name.title()}, shape {life.shape:g}" if life and life.shape != 1 else "",
        **_service(outline, kind, of_money=False),
        with_unit("Capacity", system.capacity_unit): number(kind.capacity),
        "States (capacity: chance)": states,
        "Field data": kind.evidence if isinstance(kind, Part) else "",
    }


def _amounts(system: System, outline: Outline, kind: Component | Part) -> dict[str, str]:
    law = {"Alpha": kind.alpha, "Beta": kind.beta} if isinstance(kind, Component) else {}
    uses = zip(system.resources, kind.uses, strict=True)
    cells = {with_unit("Price", system.currency): money(kind.price) if isinstance(kind, Part) else ""}
    cells |= {name: number(law.get(name)) for name in ("Alpha", "Beta")}
    cells |= _service(outline, kind, of_money=True)
    cells |= {with_unit(f"Uses {each.name}", each.unit): number(used) for each, used in uses}
    part = kind if isinstance(kind, Part) else _NO_PART
    cells |= {"Owned": str(part.owned or ""), "At most": "" if part.max_count is None else str(part.max_count)}
    return cells | {"Tags": listed((f"{name}: {value}" for name, value in part.tags), _FEW)}


def _service(outline: Outline, kind: Component | Part, *, of_money: bool) -> dict[str, str]:
    """Return a unit's costs of service, or else its other figures of service, by their labels."""
    cells, figures = {}, kind.service.figures
    for key in SERVICE_KEYS:
        label, dimension = PART[key].label or key.replace("_", " ").capitalize(), PART[key].dimension
        if of_money and dimension.kind == "money":
            cells[with_unit(label, outline.currency)] = money(figures.get(key) or None)
        elif not of_money and dimension.kind != "money":
            unit = {"time": dimension.period or outline.unit_of_time, "rate": f"/{outline.unit_of_time}"}
            cells[with_unit(label, unit.get(dimension.kind))] = number(figures.get(key))
    return cells


def _fuzzy_table(system: System, outline: Outline) -> Table:
    rows = []
    stated = (each for each in system.subsystems if not each.is_cause or each.own_share == 1)
    for subsystem, part in ((each, part) for each in stated for part in each.parts):
        for figure in filter(None, part.fuzzy):
            a, b, c, d = figure.stated
            likely = "" if a == b and c == d else " to ".join(dict.fromkeys(number(x, 10) for x in (b, c)))
            row = {"Subsystem": subsystem.name, "Part": part.name, "Fuzzy figure": figure_name(figure.key)}
            row |= {"Low": number(a, 10), "Likely": likely, "High": number(d, 10), "Unit": unit_of(outline, figure.key)}
            rows.append(row)
    return _first(rows, ["Subsystem", "Part", "Fuzzy figure", "Unit"], "fuzzy figures")


def show_check(console: Console, system: System) -> None:
    for readout in system.readouts:
        say(console, gist(readout), "bold")
        show(console, meanings_table(readout))
        show(console, left_out_table(readout))
        console.print()
    say(console, f"{system.name}: {system.measure} of {counted(len(system.equipment), 'subsystem')}", "bold")
    stated = _of_system(system)
    for sentence in stated.sentences:
        say(console, sentence)
    for each in stated.tables:
        show(console, each)
    heading(console, "Structure")
    lines = list(_structure(Outline.of(system).structure, system.adds_capacities))
    for line in lines[:_MOST_LINES]:
        say(console, line)
    if len(lines) > _MOST_LINES:
        say(console, f"And {len(lines) - _MOST_LINES:,} more lines. --cfg job shows them all.")


def _structure(structure: Structure, adds: bool) -> Iterator[str]:
    match structure:
        case FaultTree(gates):
            yield f"The system fails when {gates[-1].name} occurs."
            yield from (f"  {gate.name}: {_how_many(gate)} of {', '.join(gate.of)}" for gate in reversed(gates))
        case Network(_, _, links, directed, nodes):
            yield f"{what_links_do(structure, adds)}."
            way = "from {} to {}" if directed else "between {} and {}"
            yield from (f"  {name}: {way.format(start, end)}" for name, start, end in links)
            yield from (f"  {name}: the node {node}" for node, name in nodes)
        case Paths(paths):
            yield "The system works while all of one of these paths do."
            yield from (f"  {', '.join(path)}" for path in paths)
        case Vote():
            yield from _blocks(structure, "", _IN_A_FLOW if adds else _BLOCKS)


def _blocks(block: Vote, indent: str, words: Mapping[str, str]) -> Iterator[str]:
    how = words.get(_how_many(block), _how_many(block).capitalize())
    if all(isinstance(member, str) for member in block.of):
        yield f"{indent}{how} of: {', '.join(map(str, block.of))}"
        return
    yield f"{indent}{how} of:"
    for member in block.of:
        yield from [f"{indent}  {member}"] if isinstance(member, str) else _blocks(member, f"{indent}  ", words)


def _how_many(vote: Vote | Gate) -> str:
    return {1: "any", len(vote.of): "all"}.get(vote.at_least, f"at least {vote.at_least}")
