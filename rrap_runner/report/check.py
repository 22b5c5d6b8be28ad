"""A system as it was understood, with nothing solved."""

from collections.abc import Iterator

from rich.console import Console

from rrap_runner.config.values.messages import counted
from rrap_runner.model.system import Component, Part, Subsystem, System
from rrap_runner.report import fuzzy_words, plant_words, reading
from rrap_runner.report.outline import Json, outline
from rrap_runner.report.terminal import heading, say, show
from rrap_runner.report.views import Table, table
from rrap_runner.report.words import chance, listed, money, number, with_unit

_MOST_LINES = 200


def show_check(console: Console, system: System) -> None:
    for readout in reading.plain(system.readouts):
        say(console, reading.gist(readout), "bold")
        show(console, reading.meanings_table(readout))
        show(console, reading.left_out_table(readout))
        console.print()
    drawn = outline(system)
    say(console, f"{system.name}: {system.measure} of {counted(len(system.subsystems), 'subsystem')}", "bold")
    for sentence in (*plant_words.basis(drawn), *_limits(system)):
        say(console, sentence)
    show(console, _units_table(system))
    show(console, _fuzzy_table(system, drawn))
    heading(console, "Structure")
    lines = list(_structure(drawn["structure"]))
    for line in lines[:_MOST_LINES]:
        say(console, line)
    if len(lines) > _MOST_LINES:
        say(console, f"And {len(lines) - _MOST_LINES:,} more lines. --cfg job shows them all.")


def _limits(system: System) -> Iterator[str]:
    for each in system.resources:
        if each.limit < float("inf"):
            yield f"The limit on {each.name} is {number(each.limit)} {each.unit}".rstrip() + "."
    if system.demand:
        levels = [
            f"{number(each.level)} {system.capacity_unit}".rstrip() + f" ({each.share:.3g} of the time)"
            for each in system.demand
        ]
        yield f"The demand is {listed(levels)}."


def _units_table(system: System) -> Table:
    rows = [
        (_of_subsystem(each) if not index else dict.fromkeys(_of_subsystem(each), "")) | _of_unit(system, kind)
        for each in system.subsystems
        for index, kind in enumerate[Component | Part](each.kinds)
    ]
    note = f"The first {_MOST_LINES} of {len(rows):,} parts. --cfg job shows them all." * (len(rows) > _MOST_LINES)
    return table(rows[:_MOST_LINES], ["Subsystem", "Spares", "Part"], note)


def _of_subsystem(subsystem: Subsystem) -> dict[str, str]:
    least, most = subsystem.min_count, subsystem.max_count
    units = (str(most) if least >= most else f"{least} to {most}") + ", or 0" * (subsystem.optional and most > 0)
    spares = [subsystem.redundancy.label or subsystem.redundancy.name, *["mixed"] * subsystem.mixing]
    return {
        "Subsystem": subsystem.name,
        "Units": units,
        "Needed": str(subsystem.needed),
        "Spares": ", ".join(spares) if most > subsystem.needed else "",
        "Common cause": number(subsystem.beta or None),
    }


def _of_unit(system: System, kind: Component | Part) -> dict[str, str]:
    mttr = kind.service.mttr
    life = kind.life if isinstance(kind, Part) else None
    if isinstance(kind, Component):
        figure = f"searched, {number(kind.r_min)} to {number(kind.r_max)}"
    elif kind.states:
        figure = counted(len(kind.states), "state")
    else:
        failure = mttr / (life.mean + mttr) if life and mttr else kind.unreliability
        figure = chance(1 - failure, failure)
    amounts = {
        with_unit(f"Uses {each.name}", each.unit): number(used)
        for each, used in zip(system.resources, kind.uses, strict=True)
    }
    return {
        "Part": "" if isinstance(kind, Component) else kind.name,
        system.measure.title(): figure,
        with_unit("MTBF", system.time_unit): number(life.mean if life else None),
        "MTTR (h)": number(mttr),
        with_unit("Price", system.currency): money(kind.price) if isinstance(kind, Part) else "",
        with_unit("Capacity", system.capacity_unit): number(kind.capacity),
    } | amounts


def _fuzzy_table(system: System, drawn: Json) -> Table:
    rows = [
        {"Subsystem": each.name, "Part": part.name, "Fuzzy figure": fuzzy_words.figure_name(figure.key)}
        | {
            "Low": number(a, 10),
            "Likely": "" if a == b and c == d else " to ".join(dict.fromkeys(number(x, 10) for x in (b, c))),
        }
        | {"High": number(d, 10), "Unit": fuzzy_words.unit_of(drawn, figure.key)}
        for each in system.subsystems
        for part in each.parts
        for figure in filter(None, part.fuzzy)
        for a, b, c, d in [figure.stated]
    ]
    note = f"The first {_MOST_LINES} of {len(rows):,} fuzzy figures." * (len(rows) > _MOST_LINES)
    return table(rows[:_MOST_LINES], ["Subsystem", "Part", "Fuzzy figure", "Unit"], note)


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
