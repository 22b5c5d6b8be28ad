"""Systems for tests: the published benchmarks, straight from their figures, and random ones."""

import json
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from rrap_runner.model.cost.classic import Classic, PerUnit
from rrap_runner.model.cost.feasibility import Feasibility
from rrap_runner.model.designs import Allocation
from rrap_runner.model.fuzzy.priced import Priced
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.redundancy.warm import Warm
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.subsystem import Component, Discount, Part, Subsystem
from rrap_runner.model.system import Demand, Resource, System

DATA = Path(__file__).parent / "data"
BENCHMARKS = json.loads((DATA / "benchmarks.json").read_text())
CONTINUOUS = BENCHMARKS["continuous"]["systems"]
PAPER_DISCOUNT = Discount((2, 4), (1, 0.9, 0.8))


def names(count):
    return tuple(f"s{i + 1}" for i in range(count))


def series(subsystems, **fields):
    structure = Vote(len(subsystems), tuple(each.name for each in subsystems))
    return System("test", tuple(subsystems), structure, **fields)


def part(name, reliability, price, *uses, **fields):
    return Part(name, float(1 - Decimal(str(reliability))), price, uses, **fields)


def continuous(name, max_cost=1000, copies=1, **subsystem_fields):
    data = CONTINUOUS[name]
    rows = list(zip(data["alpha"], data["volume"], data["weight"], strict=True)) * copies
    subsystems = [
        Subsystem(label, Component(alpha, data["beta"], data["r_min"], data["r_max"], uses=uses), **subsystem_fields)
        for label, (alpha, uses) in zip(names(len(rows)), ((row[0], row[1:]) for row in rows), strict=True)
    ]
    resources = (
        Resource("volume", data["volume_limit"] * copies, "square"),
        Resource("weight", data["weight_limit"] * copies, "interconnect"),
    )
    system = series(subsystems, resources=resources, max_cost=max_cost, min_reliability=0.5)
    if "paths" in data:
        return replace(system, structure=Paths(tuple(tuple(f"s{i}" for i in path) for path in data["paths"])))
    return system


def paper_problem(name, spread):
    return compile_problem(continuous(name), discount=PAPER_DISCOUNT, shape=Triangular(spread))


def reference_front(name, spread):
    return np.log10(np.loadtxt(DATA / "fronts" / f"{name}_I{spread}.csv", delimiter=",", skiprows=1))


def fyffe(weight=191, mixing=True):
    catalogue = BENCHMARKS["fyffe"]["parts_reliability_price_weight"]
    subsystems = [
        Subsystem(
            name,
            parts=tuple(part(f"p{j + 1}", *row) for j, row in enumerate(rows)),
            max_count=8,
            mixing=mixing,
        )
        for name, rows in zip(names(14), catalogue, strict=True)
    ]
    return series(subsystems, resources=(Resource("weight", weight),), max_cost=130)


def fyffe_k_out_of_n():
    system = fyffe(170, mixing=False)
    subsystems = [
        replace(each, needed=k, min_count=k, max_count=6, redundancy=Cold() if i >= 7 else Active())
        for i, (each, k) in enumerate(zip(system.subsystems, BENCHMARKS["fyffe"]["k_out_of_n"]["needed"], strict=True))
    ]
    return replace(system, subsystems=tuple(subsystems))


def multi_state(name, target=None):
    data = BENCHMARKS["multi_state"]["systems"][name]
    subsystems = [
        Subsystem(f"s{i + 1}", parts=tuple(part(f"p{j + 1}", r, c, capacity=g) for j, (r, c, g) in enumerate(rows)))
        for i, rows in enumerate(data["parts_reliability_price_capacity"])
    ]
    total = sum(data["demand_durations"])
    demand = [Demand(x, t / total) for x, t in zip(data["demand_levels"], data["demand_durations"], strict=True)]
    return series(subsystems, demand=tuple(demand), min_reliability=target)


def network(name):
    data = BENCHMARKS["networks"]["cases"][name]
    labels = names(len(data["links"]))
    links = tuple(Link(label, str(a), str(b)) for label, (a, b) in zip(labels, data["links"], strict=True))
    subsystems = tuple(Subsystem(label, parts=(part("p", 0.9, 1),), max_count=3) for label in labels)
    return System(name, subsystems, Network(str(data["source"]), str(data["sink"]), links))


def allocation(units, r=np.nan, spread=np.nan):
    """What one subsystem gets in one design: so many units of each kind, all running."""
    return Allocation.of(np.array([units]), np.array([float(r)]), running=sum(units), spread=spread)


def designs(counts, r=None):
    """One design of a system whose subsystems have one kind of unit each."""
    r = [np.nan] * len(counts) if r is None else r
    return tuple(allocation([n], x) for n, x in zip(counts, r, strict=True))


def random_tree(rng, labels, sharing=0.25):
    """Gates take what no other has taken yet or, by the chance `sharing`, anything before them, and that even twice."""
    gates, free, known = [], rng.sample(labels, len(labels)), list(labels)
    while len(free) > 1 or not gates:
        inputs = [free.pop(rng.randrange(len(free))) for _ in range(min(len(free), rng.choice([1, 2, 2, 2, 3])))]
        while rng.random() < sharing:
            inputs.append(rng.choice(known))
        at_least = rng.choice([1, 1, len(inputs), len(inputs), rng.randint(1, len(inputs))])
        gates.append(Gate(f"g{len(gates)}", at_least, tuple(inputs)))
        free.append(gates[-1].name)
        known.append(gates[-1].name)
    return FaultTree(tuple(gates))


def random_structure(rng, labels, form):
    def block(members):
        if len(members) == 1:
            return members[0]
        cuts = sorted(rng.sample(range(1, len(members)), rng.randint(1, min(3, len(members) - 1))))
        of = tuple(block(members[a:b]) for a, b in zip([0, *cuts], [*cuts, None], strict=True))
        return Vote(rng.randint(1, len(of)), of)

    members = [*labels, *rng.choices(labels, k=rng.randint(1, 2))]
    rng.shuffle(members)
    if form == "blocks":
        return block(members)
    if form == "paths":
        paths = [rng.sample(labels, rng.randint(1, max(1, len(labels) - 1))) for _ in range(3)]
        for label in labels:
            rng.choice(paths).append(label)
        return Paths(tuple(tuple(dict.fromkeys(path)) for path in paths))
    if form == "network":
        route = ["s", *"xyz"[: rng.randint(1, min(3, len(members) - 1))], "t"]
        ends = [*pairwise(route), *(rng.sample(route, 2) for _ in members)]
        links = tuple(Link(label, *pair) for label, pair in zip(members, ends, strict=False))
        return Network("s", "t", links, directed=rng.random() < 0.5)
    return Vote(len(labels), labels)


def random_discount(rng):
    # Steep enough that more units can cost less than fewer.
    return Discount((1, 2), (1, rng.choice([0.9, 0.45]), rng.choice([0.4, 0.2])), incremental=rng.random() < 0.4)


def random_subsystem(rng, name, searched, multi, resources):
    def uses():
        return tuple(float(rng.randint(0, 4)) for _ in range(resources))

    def capacity():
        return rng.choice([0.1, 0.2, 0.3, 0.5]) if multi else None

    needed = 1 if multi else rng.choice([1, 1, 2])
    draw = 1 if multi else rng.random()
    standby = Cold if draw < 0.18 else partial(Warm, dormancy=round(draw, 2)) if draw < 0.3 else None
    fields = {
        "min_count": needed,
        "max_count": needed + rng.randint(0, 2),
        "needed": needed,
        "redundancy": standby(switch=rng.choice([1, 0.9])) if standby else Active(),
        "spread": rng.choice([None, None, 0, 0.08]),
        "discount": random_discount(rng) if rng.random() < 0.3 else None,
    }
    if searched:
        shape = (
            rng.choice([1.5, 1.1]),
            rng.choice([0, 0.5]),
            rng.choice([0.999999, 0.97]),
            rng.choice([(), (("feasibility", 0.8),)]),
        )
        return Subsystem(name, Component(rng.uniform(1e-5, 1e-4), *shape, uses(), capacity()), **fields)
    parts = [
        part(
            f"p{j}",
            rng.choice([0.03, 0.7, 0.85, 0.9, 0.98]),
            rng.randint(1, 40) / 10,
            *uses(),
            capacity=capacity(),
        )
        for j in range(rng.randint(1, 3))
    ]
    if multi and rng.random() < 0.4:
        parts[0] = replace(parts[0], capacity=None, states=((0, 0.05), (0.2, 0.25), (0.4, 0.7)))
        fields["spread"] = 0
    return Subsystem(name, parts=tuple(parts), mixing=not standby and rng.random() < 0.5, **fields)


def random_problem(rng, catalogue_only=False, size=None):
    """A small problem that may mix every feature."""
    labels, multi, resources = names(size or rng.randint(2, 4)), rng.random() < 0.3, rng.randint(0, 2)
    system = System(
        "random",
        tuple(random_subsystem(rng, x, not catalogue_only and rng.random() < 0.5, multi, resources) for x in labels),
        random_structure(rng, labels, rng.choice(["series", "series", "paths", "blocks", "network"])),
        tuple(
            Resource(f"k{j}", rng.randint(4, 12) * len(labels), rng.choice(["linear", "square", "interconnect"]))
            for j in range(resources)
        ),
        demand=(Demand(0.3, 0.6), Demand(0.1, 0.15), Demand(0.5, 0.25)) if multi else (),
        mission_time=rng.choice([1000, 400]),
    )
    offers = [Triangular(), Triangular(0.05), *([] if catalogue_only else [Priced(0.05, 0.01, 0.3)])]
    return compile_problem(
        system,
        rng.choice([Classic(), PerUnit(), Feasibility(0.6)]),
        rng.choice([Discount(), random_discount(rng)]),
        rng.choice(offers),
    )
