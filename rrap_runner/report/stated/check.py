"""A system as it was understood, with nothing solved."""

from collections.abc import Iterator

from rich.console import Console

from rrap_runner.config.values.messages import counted
from rrap_runner.model.system import System
from rrap_runner.report import reading
from rrap_runner.report.outline import Json, outline
from rrap_runner.report.stated import assumptions
from rrap_runner.report.stated.assumptions import MOST_LINES
from rrap_runner.report.terminal import heading, say, show


def show_check(console: Console, system: System) -> None:
    for readout in reading.plain(system.readouts):
        say(console, reading.gist(readout), "bold")
        show(console, reading.meanings_table(readout))
        show(console, reading.left_out_table(readout))
        console.print()
    drawn = outline(system)
    say(console, f"{system.name}: {system.measure} of {counted(len(system.subsystems), 'subsystem')}", "bold")
    stated = assumptions.of_system(system)
    for sentence in stated.sentences:
        say(console, sentence)
    for table in stated.tables:
        show(console, table)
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
