"""For each limit, a command whose input has a given size. All other settings are the defaults."""

import json
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from rrap_runner.cli.sweep_syntax import MAX_JOBS
from rrap_runner.formats.cells import HEADER_WITHIN
from rrap_runner.model.decisions.stock import MAX_STOCK
from rrap_runner.model.expectation import MAX_KINKS
from rrap_runner.model.flow.joining import MAX_STATES as MAX_FLOW_TOTALS
from rrap_runner.model.listing import MAX_MIXES, MAX_OPTIONS
from rrap_runner.model.lives import MAX_SHAPE
from rrap_runner.model.maintenance.first_outage import MAX_STATES as MAX_CHAIN_STATES
from rrap_runner.model.maintenance.over_time import MAX_TESTS
from rrap_runner.model.maintenance.units import MAX_UNITS_AND_STOCK
from rrap_runner.model.redundancy.protocol import MAX_SPARES
from rrap_runner.model.structure.diagram import MAX_NODES, MAX_STEPS
from rrap_runner.model.subsystem_model import MAX_TOTALS
from rrap_runner.proof.whole_front import MAX_WORK
from rrap_runner.readers.fault_tree import MAX_FILES
from rrap_runner.schema.settings import MAX_SEED
from rrap_runner.solvers.protocol import MAX_ARCHIVE, MAX_EVALUATIONS, MAX_PARTICLES
from rrap_runner.values import limits
from scripts.harness import rrap
from scripts.limits.makers import (
    HEADER,
    Data,
    Words,
    event,
    gate,
    ladder,
    listed,
    network,
    part_rows,
    parts,
    searched,
    system,
    table,
    text,
    tree,
    workbook,
)

_INTEGRAL = "fuzzy.expectation=integral"


class Case(NamedTuple):
    limit: int
    make: Callable[[Path, int], Words]
    orders_work: bool = False  # the limit is on how long the user asks us to work, so Ctrl-C has to give the result


def _file_bytes(folder: Path, size: int) -> Words:
    """As many parts as there may be, each with a long remark."""
    rows = part_rows(size // 50_000, 100)
    return table(folder, [[*HEADER, "notes"], *([*row, "a remark " * 52] for row in rows)])


def _saved_bytes(folder: Path, size: int) -> Words:
    """A comment fills it, as no input gives so much. `_design_cells` gives the most."""
    rrap(folder, "tracking=none", "plots=false", "hydra.run.dir=first")
    with (folder / "first/config.yaml").open("ab") as saved:
        saved.write(b"#" * (size - saved.tell()))
    return ["--repeat", "first"]


def _unpacked_bytes(folder: Path, size: int) -> Words:
    notes = range(48)
    body = ([*row, *("ok" for _ in notes)] for row in part_rows(size // 290_000, 100))
    return workbook(folder, [[*HEADER, *(f"note {n}" for n in notes)], *body])


def _nesting(folder: Path, levels: int) -> Words:
    groups = (levels - 2) // 2
    blocks: object = "s0"
    for depth in range(groups):
        blocks = {("series", "parallel")[depth % 2]: [blocks, f"s{depth + 1}"]}
    return system(folder, listed(groups + 1), structure={"blocks": blocks})


def _yaml_values(folder: Path, values: int) -> Words:
    """A part is five values, and one for each resource."""
    resources, subsystems = [f"r{n}" for n in range(20)], values // 2_503 - 1
    return system(folder, listed(subsystems, 100, resources), resources=dict.fromkeys(resources))


def _elements(folder: Path, elements: int) -> Words:
    """Minimal cut sets, as a tool exports them."""
    rng, events, cuts = random.Random(0), [f"e{n}" for n in range(14)], elements // 10 - 5
    gates = [
        gate(f"g{n}", "and", rng.sample(events, 2)).replace("<and>", "<label/>" * 5 + "<and>") for n in range(cuts)
    ]
    return tree(folder, [gate("top", "or", (f"g{n}" for n in range(cuts))), *gates, *map(event, events)])


def _gates(folder: Path, gates: int) -> Words:
    """Each gate has a later gate and an event as its inputs."""
    rng, events = random.Random(0), [f"e{n}" for n in range(40)]
    kinds = [rng.choice(("and", "or")) for _ in range(gates)]
    inputs = [(f"g{n + 1}" if n + 1 < gates else "e0", events[1 + n % 39]) for n in range(gates)]
    return tree(folder, [*(gate(f"g{n}", kinds[n], inputs[n]) for n in range(gates)), *map(event, events)])


def _tree_files(folder: Path, files: int) -> Words:
    events = [[f"e{n}_{at}" for at in range(20)] for n in range(files)]
    for n, own in enumerate(events):
        top = [gate("top", "or", [*(f"g{each}" for each in range(files)), "e0_0"])] * (n == 0)
        tree(folder, [*top, gate(f"g{n}", "and", own), *map(event, own)], f"{n}.xml")
    form = {"file": [f"{n}.xml" for n in range(files)]}
    return text(folder, "system.yaml", json.dumps({"structure": {"fault_tree": form}}))


def _rows(folder: Path, rows: int) -> Words:
    """Every fifth is a comment."""
    body, remark = part_rows(rows // 125, 100), list[object](["# a remark"])
    lines: list[Sequence[object]] = [line for at, row in enumerate(body) for line in [row, remark][: 1 + (at % 4 == 1)]]
    return table(folder, [HEADER, *lines[: rows - 1]])


def _columns(folder: Path, columns: int, rows: int = 20) -> Words:
    notes = range(columns - len(HEADER))
    body = [[*row, *("x" for _ in notes)] for row in part_rows(rows // 10, 10)][: rows - 1]
    return table(folder, [[*HEADER, *(f"note {n}" for n in notes)], *body])


def _header_row(folder: Path, row: int) -> Words:
    return table(folder, [*([f"Title {n}"] for n in range(row - 1)), HEADER, *part_rows(5, 3)])


def _designs(folder: Path, designs: int) -> Words:
    rng, subsystems = random.Random(0), searched(25)
    header = [f"{kind}_{name}" for name in subsystems for kind in "nr"]
    rows = [[each for _ in subsystems for each in (rng.randint(1, 5), rng.uniform(0.6, 0.95))] for _ in range(designs)]
    return system(folder, subsystems) + table(folder, [header, *rows], "designs")


def _design_cells(folder: Path, cells: int) -> Words:
    """config.yaml lists each under its column's name, and these are the longest that it spells out every time."""
    rng, subsystems = random.Random(0), {f"{name:x>59}": each for name, each in listed(199, 1).items()}
    rows = [[rng.randint(1, 5) for _ in subsystems] for _ in range(cells // 200)]
    return system(folder, subsystems) + table(folder, [[f"n_{name}" for name in subsystems], *rows], "designs")


def _resources(folder: Path, count: int) -> Words:
    names = [f"r{n}" for n in range(count)]
    return system(folder, listed(20, 4, names), resources=dict.fromkeys(names, 900))


def _tiers(folder: Path, tiers: int) -> Words:
    discount = {"up_to": list(range(1, tiers + 1)), "factors": [1 - n / 250 for n in range(tiers + 1)]}
    return system(folder, listed(10, count={"max": 120}), discount={"kind": "incremental", **discount})


def _sized(count: int, seed: int, sizes: Callable[[int], float]) -> list[Data]:
    return [part | {"capacity": sizes(at)} for at, part in enumerate(parts(count, seed))]


def _demand_levels(folder: Path, levels: int) -> Words:
    subsystems = {f"s{i}": {"parts": _sized(4, i, lambda at: 20 + 15 * at)} for i in range(10)}
    return system(folder, subsystems, demand=[{"level": 100 - n * 90 / levels, "duration": 1} for n in range(levels)])


def _loads(folder: Path, loads: int) -> Words:
    """All are different, and meet a plant of two trains."""
    subsystems = {f"s{i}": {"parts": _sized(4, i, lambda at: 20 + 15 * at), "count": {"max": 3}} for i in range(6)}
    structure = {"blocks": {"parallel": [{"series": list(subsystems)[at : at + 3]} for at in (0, 3)]}}
    demand = {"loads": [100 - n * 90 / loads for n in range(loads)]}
    return system(folder, subsystems, measure="production", structure=structure, demand=demand)


def _flow_totals(folder: Path, totals: int) -> Words:
    """A fleet of 50 kinds of generator, of which the first ten may grow, with a total for nearly every whole amount."""
    draw, peak = random.Random(0), totals // 32
    sizes = [draw.randint(peak // 200, peak // 55) for _ in range(50)]
    units = ({"capacity": size, "unavailability": 0.05, "price": size} for size in sizes)
    subsystems = {f"g{i}": unit | {"count": {"min": 2, "max": 2 + (i < 10)}} for i, unit in enumerate(units)}
    return system(folder, subsystems, measure="production", structure="parallel", demand=peak)


def _states(folder: Path, states: int) -> Words:
    def part(at: int) -> Data:
        outputs = [{"capacity": n * (at + 1), "probability": 1 / states} for n in range(states)]
        return {"name": f"p{at}", "price": 10 + 7 * at, "states": outputs}

    return system(folder, {f"s{i}": {"parts": [part(at) for at in range(3)]} for i in range(10)}, demand=2 * states)


def _sums(folder: Path, sums: int) -> Words:
    """Whole capacities that reach nearly every sum below the demand."""
    sizes = _sized(5, 0, lambda at: sums // 9 + 7**at)
    graded = [{"capacity": n, "probability": 0.01} for n in range(0, 100 * (sums // 400), sums // 400)]
    graded[1]["capacity"] = 1
    subsystem = {"parts": [*sizes, {"name": "graded", "price": 90, "states": graded}], "mixing": True}
    return system(folder, {"s": subsystem}, demand=sums - 1)


def _mentions(folder: Path, mentions: int) -> Words:
    rng, subsystems = random.Random(0), listed(20)
    return system(
        folder, subsystems, structure={"paths": [rng.sample([*subsystems], 10) for _ in range(mentions // 10)]}
    )


def _standby(folder: Path, redundancy: str, spares: int, **life: object) -> Words:
    kinds = [{"name": "p", "price": 10, **life}]
    subsystem = {"parts": kinds, "redundancy": redundancy, "switch": 0.99, "count": {"max": spares + 1}}
    return system(folder, {"s": subsystem, **listed(3)}, mission_time=1000)


def _weibull(shape: float) -> Data:
    return {"shape": shape, "scale": 400}


def _years(folder: Path, years: int) -> Words:
    repaired = {"mtbf": 20_000, "mttr": 24, "price": 900, "repair_cost": 50, "count": {"max": 5}}
    life_cycle = {"years": years, "interest": 0.01, "downtime_cost": 100}
    return system(folder, {f"s{i}": repaired for i in range(10)}, life_cycle=life_cycle)


def _number(folder: Path, price: int) -> Words:
    subsystems = listed(5)
    subsystems["s0"]["parts"][0]["price"] = price
    return system(folder, subsystems)


def _nodes(folder: Path, nodes: int) -> Words:
    """A vote of k out of 2k has about k^2 nodes."""
    needed = math.isqrt(nodes) - 1
    subsystems = searched(2 * needed, count={"max": 3})
    return system(folder, subsystems, structure={"blocks": {"at_least": needed, "of": [*subsystems]}})


def _steps(folder: Path, steps: int) -> Words:
    """Paths at random, for which no order is good. Each subsystem more takes about half as many steps again."""
    rng, count = random.Random(0), round(31 + math.log(steps / MAX_STEPS, 1.5))
    subsystems = searched(count, count={"max": 3})
    paths = [rng.sample([*subsystems], 4) for _ in range(10 * count // 3)]
    return system(folder, subsystems, structure={"paths": paths})


def _kinks(folder: Path, kinks: int) -> Words:
    """In so many subsystems, the make that is likely to be better may also be worse."""

    def make(name: str, low: float, likely: float, high: float) -> Data:
        return {"name": name, "price": 100 * likely, "reliability": {"low": low, "likely": likely, "high": high}}

    keys = {"mixing": True, "common_cause": {"beta": 0.05, "diverse": 0.01}, "count": {"max": 4}}
    lows = [0.8 + i / 500 for i in range(kinks)] + [0.9] * (MAX_KINKS - kinks)
    pairs = [[make("a", 0.89, 0.9, 0.91), make("b", low, 0.92, 0.95)] for low in lows]
    subsystems = {f"s{i}": {"parts": pair, **keys} for i, pair in enumerate(pairs)}
    return [*system(folder, subsystems), _INTEGRAL]


def _exact_work(folder: Path, work: int) -> Words:
    """By trial, the work grows as the power 4.4 of the subsystems."""
    count = round(36 * (work / MAX_WORK) ** (1 / 4.4))
    subsystems = listed(count, 4, "vw", mixing=True, count={"max": 5})
    return [*system(folder, subsystems, resources=dict.fromkeys("vw", 31 * count)), "solver=exact"]


def _mixes(folder: Path, mixes: int) -> Words:
    """Under a common cause, none is dropped."""
    units = max(n for n in range(99) if math.comb(n + 6, 6) <= mixes)
    return system(folder, listed(3, 6, mixing=True, common_cause=0.05, count={"max": units}))


def _mixed_parts(folder: Path, count: int) -> Words:
    return system(folder, listed(1, count, "w", mixing=True), resources={"w": 200})


def _worn(folder: Path, count: int) -> Words:
    lives = [{"weibull": {"shape": 1.2 + i / 1000, "scale": 9000 + i}, "price": 10 + i % 50} for i in range(count)]
    subsystems = {f"s{i}": life | {"count": {"max": 4}, "redundancy": "cold"} for i, life in enumerate(lives)}
    return system(folder, subsystems, mission_time=1000)


def _fuzzy(folder: Path, count: int) -> Words:
    subsystems = listed(count, count={"max": 5})
    for part in (part for each in subsystems.values() for part in each["parts"]):
        likely = part["reliability"]
        part["reliability"] = {"low": round(likely - 0.03, 4), "likely": likely, "high": round(likely + 0.005, 4)}
    return system(folder, subsystems)


def _rules(folder: Path, count: int) -> Words:
    """There are twice as many subsystems as rules, and any two of them may be tied."""
    draw, subsystems = random.Random(0), listed(2 * count, count={"max": 4})
    names = [part["name"] for part in subsystems["s0"]["parts"]]
    pairs = (draw.sample(list(subsystems), 2) for _ in range(count))
    return system(
        folder, subsystems, rules=[{"not_together": [{x: draw.choice(names)} for x in pair]} for pair in pairs]
    )


def _rule_limits(folder: Path, count: int) -> Words:
    """In a vote that one failed subsystem leaves working, each pair of subsystems is a minimal cut set."""
    subsystems = listed(max(n for n in range(99) if math.comb(n, 2) <= count), count={"max": 3})
    vote = {"at_least": len(subsystems) - 1, "of": list(subsystems)}
    return system(folder, subsystems, structure={"blocks": vote}, rules=[{"tolerates": 2}])


def _tolerated(folder: Path, count: int) -> Words:
    subsystems = listed(20, count={"max": 2 * limits.MAX_TOLERATED})
    pairs = [{"parallel": [f"s{i}", f"s{i + 1}"]} for i in range(0, 20, 2)]
    return system(folder, subsystems, structure={"blocks": {"series": pairs}}, rules=[{"tolerates": count}])


def _tags(folder: Path, count: int) -> Words:
    subsystems = listed(20)
    for at, part in enumerate(part for each in subsystems.values() for part in each["parts"]):
        part["tags"] = {f"t{tag}": f"v{(at + tag) % 3}" for tag in range(count)}
    return system(folder, subsystems, rules=[{"same": f"t{count - 1}", "of": list(subsystems)}])


def _arrangements(folder: Path, count: int) -> Words:
    ways = [{"needed": 1 + at % 5, "count": 5 + at // 20, "trains": 1 + at // 5 % 4} for at in range(count)]
    return system(folder, listed(20, arrangements=ways))


def _causes(folder: Path, count: int) -> Words:
    """Each strikes two neighbours in a series of parallel pairs."""
    subsystems = listed(count // 10, count={"max": 3})
    names = list(subsystems)
    pairs = [{"parallel": names[at : at + 2]} for at in range(0, len(names), 2)]
    causes = {f"c{at}": {"of": names[at // 10 : at // 10 + 2], "unreliability": 1e-6} for at in range(count)}
    return system(folder, subsystems, structure={"blocks": {"series": pairs}}, common_causes=causes)


def _stretches(folder: Path, count: int) -> Words:
    """A pair with six different parts has seven cases."""
    subsystems = listed(2 * int(math.log(count, 7)), count={"max": 3})
    pairs = [[f"s{i}", f"s{i + 1}"] for i in range(0, len(subsystems), 2)]
    causes = {f"c{at}": {"of": pair, "beta": 0.05} for at, pair in enumerate(pairs)}
    if 4 * 7 ** len(pairs) <= count:
        subsystems |= {"x": subsystems["s0"], "y": subsystems["s0"]}
        pairs.append(["x", "y"])
        causes["last"] = {"of": pairs[-1], "beta": 0.05}
    structure = {"blocks": {"series": [{"parallel": pair} for pair in pairs]}}
    return system(folder, subsystems, structure=structure, common_causes=causes)


def _maintained(subsystems: int, part: Data, **keys: object) -> Data:
    """Subsystems of one part each, which is repaired."""
    own = (part | {"name": "P", "price": 100 + i, "mttr": 20 + i % 50} for i in range(subsystems))
    return {f"s{i}": {"parts": [each], **keys} for i, each in enumerate(own)}


def _upkeep(folder: Path, subsystems: int, units: int = 3, stock: int = 3, ages: int = 4) -> Words:
    part = {"weibull": {"shape": 2, "scale": 9000}, "lead_time": 900, "replacement_time": 4, "replacement_cost": 9}
    keys = {"count": {"max": units}, "stock": {"max": stock}, "replace_after": list(range(2000, 2000 + 90 * ages, 90))}
    return system(folder, _maintained(subsystems, part, **keys), life_cycle={"years": 10, "downtime_cost": 9})


def _large_store(folder: Path, size: int) -> Words:
    keys = {"count": size * 3 // 5, "needed": size // 2, "stock": [size * 2 // 5 - fewer for fewer in range(5)]}
    return system(folder, _maintained(1, {"mtbf": 2000, "lead_time": 1500}, **keys))


def _tests_together(folder: Path, tests: int) -> Words:
    """Two subsystems side by side, of which one is tested so many times as often."""
    pair = _maintained(2, {"lambda_du": 1e-6}, count={"max": 3}, test_interval=100)
    pair["s1"]["test_interval"] = 100 * tests
    return system(folder, pair, structure="parallel")


def _chain_states(folder: Path, states: int) -> Words:
    disks = _maintained(1, {"mtbf": 60}, count={"min": states - 10, "max": states - 1})
    return system(folder, disks, measure="durability", mission_time=8760)


CASES = {
    "file bytes": Case(limits.MAX_FILE_BYTES, _file_bytes),
    "saved bytes": Case(limits.MAX_SAVED_BYTES, _saved_bytes),
    "unpacked bytes": Case(limits.MAX_UNPACKED_BYTES, _unpacked_bytes),
    "nesting": Case(limits.MAX_NESTING, _nesting),
    "YAML values": Case(limits.MAX_YAML_VALUES, _yaml_values),
    "XML elements": Case(limits.MAX_ELEMENTS, _elements),
    "GraphML keys": Case(limits.MAX_GRAPH_KEYS, lambda folder, n: network(folder, ladder(20), keys=n)),
    "links": Case(limits.MAX_SUBSYSTEMS, lambda folder, n: network(folder, ladder(n))),
    "tree files": Case(MAX_FILES, _tree_files),
    "rows": Case(limits.MAX_ROWS, _rows),
    "columns": Case(limits.MAX_COLUMNS, _columns),
    "cells": Case(limits.MAX_CELLS, lambda folder, n: _columns(folder, 1000, n // 1000)),
    "header row": Case(HEADER_WITHIN, _header_row),
    "designs": Case(limits.MAX_DESIGNS, _designs),
    "cells of designs": Case(limits.MAX_CELLS, _design_cells),
    "subsystems, searched": Case(limits.MAX_SUBSYSTEMS, lambda folder, n: system(folder, searched(n))),
    "subsystems, listed": Case(limits.MAX_SUBSYSTEMS, lambda folder, n: system(folder, listed(n))),
    "subsystems, fuzzy": Case(limits.MAX_SUBSYSTEMS, _fuzzy),
    "subsystems, integral": Case(limits.MAX_SUBSYSTEMS, lambda folder, n: [*_fuzzy(folder, n), _INTEGRAL]),
    "subsystems, maintained": Case(limits.MAX_SUBSYSTEMS, _upkeep),
    "subsystems, Weibull": Case(limits.MAX_SUBSYSTEMS, _worn),
    "gates": Case(limits.MAX_GATES, _gates),
    "units, searched": Case(limits.MAX_UNITS, lambda folder, n: system(folder, searched(5, count={"max": n}))),
    "units, mixed": Case(limits.MAX_UNITS, lambda folder, n: system(folder, listed(3, mixing=True, count={"max": n}))),
    "parts": Case(limits.MAX_PARTS, lambda folder, n: system(folder, listed(1, n, count={"max": limits.MAX_UNITS}))),
    "parts, mixed": Case(limits.MAX_PARTS, _mixed_parts),
    "parts in all": Case(limits.MAX_TOTAL_PARTS, lambda folder, n: table(folder, [HEADER, *part_rows(n // 10, 10)])),
    "resources": Case(limits.MAX_RESOURCES, _resources),
    "rules": Case(limits.MAX_RULES, _rules),
    "limits of rules": Case(limits.MAX_RULE_LIMITS, _rule_limits),
    "tolerated": Case(limits.MAX_TOLERATED, _tolerated),
    "tags": Case(limits.MAX_TAGS, _tags),
    "trains": Case(limits.MAX_TRAINS, lambda folder, n: system(folder, listed(20, trains={"min": 1, "max": n}))),
    "arrangements": Case(limits.MAX_ARRANGEMENTS, _arrangements),
    "causes": Case(limits.MAX_CAUSES, _causes),
    "cases of betas": Case(limits.MAX_STRETCHES, _stretches),
    "discount tiers": Case(limits.MAX_TIERS, _tiers),
    "demand levels": Case(limits.MAX_DEMAND_LEVELS, _demand_levels),
    "loads": Case(limits.MAX_LOADS, _loads),
    "totals of a flow": Case(MAX_FLOW_TOTALS, _flow_totals),
    "states": Case(limits.MAX_STATES, _states),
    "mentions": Case(limits.MAX_MENTIONS, _mentions),
    "name length": Case(
        limits.MAX_NAME_LENGTH, lambda folder, n: system(folder, {"泵" * n: {"alpha": 2e-5}}, name="系" * n)
    ),
    "beta": Case(limits.MAX_BETA, lambda folder, n: system(folder, searched(5, beta=n))),
    "spares, hybrid": Case(MAX_SPARES, lambda folder, n: _standby(folder, "hybrid", n, mtbf=400)),
    "spares, Weibull": Case(MAX_SPARES, lambda folder, n: _standby(folder, "hybrid", n, weibull=_weibull(MAX_SHAPE))),
    "shape": Case(MAX_SHAPE, lambda folder, n: _standby(folder, "cold", MAX_SPARES, weibull=_weibull(n))),
    "stock": Case(MAX_STOCK, lambda folder, n: _upkeep(folder, 10, stock=n)),
    "units and stock": Case(MAX_UNITS_AND_STOCK, _large_store),
    "values on offer": Case(limits.MAX_CHOICES, lambda folder, n: _upkeep(folder, 20, ages=n)),
    "tests": Case(MAX_TESTS, _tests_together),
    "states of a chain": Case(MAX_CHAIN_STATES, _chain_states),
    "years": Case(limits.MAX_YEARS, _years),
    "number": Case(int(limits.MAX_NUMBER), _number),
    "nodes": Case(MAX_NODES, _nodes),
    "steps": Case(MAX_STEPS, _steps),
    "kinks": Case(MAX_KINKS, _kinks),
    "choices": Case(MAX_OPTIONS, lambda folder, n: system(folder, listed(n // 10_000, 10, count={"max": 1000}))),
    "sums": Case(MAX_TOTALS, _sums),
    "mixes": Case(MAX_MIXES, _mixes),
    "exact work": Case(MAX_WORK, _exact_work),
    "archive": Case(MAX_ARCHIVE, lambda _, n: [f"solver.archive={n}"]),
    "particles": Case(MAX_PARTICLES, lambda _, n: ["system=twenty_unit", f"solver.particles={n}"]),
    "seed": Case(MAX_SEED, lambda _, n: [f"seed={n}"]),
    "evaluations": Case(MAX_EVALUATIONS, lambda _, n: [f"solver.evaluations={n}"], orders_work=True),
    "jobs": Case(MAX_JOBS, lambda _, n: [f"seed=range({n})", "-m"], orders_work=True),
}
