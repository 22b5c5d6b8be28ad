"""Crisp cases against RePyability, which shares no code with us."""

import math
import random
from itertools import count

import pytest
from repyability import ComponentOption, Network, NonRepairableRBD, PerfectReliability, StandbyModel
from surpyval import Exponential, FixedEventProbability

from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.subsystem import Component, Subsystem
from rrap_runner.model.system import Resource, System
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from tests import systems

TIME = 1000


def fixed(reliability):
    return FixedEventProbability.from_params(1 - reliability)


def diagram(structure, models):
    """RePyability's diagram of our blocks or paths."""
    if isinstance(structure, Paths):
        structure = Vote(1, tuple(Vote(len(path), path) for path in structure.paths))
    nodes, edges, votes, numbers = {}, [], {}, count()

    def add(block, before):
        node = block if isinstance(block, str) and block not in nodes else f"node {next(numbers)}"
        if isinstance(block, str):
            nodes[node] = models[block] if node == block else block  # a name repeats that node
            edges.append((before, node))
        elif block.at_least == len(block.of):
            for member in block.of:
                before = add(member, before)
            return before
        else:
            edges.extend([(add(member, before), node) for member in block.of])
            nodes[node], votes[node] = PerfectReliability, block.at_least
        return node

    edges.append((add(structure, "in"), "out"))
    return NonRepairableRBD(edges, nodes, k=votes)


def our_reliability(structure, subsystems, counts, r):
    problem = compile_problem(System("test", tuple(subsystems), structure, mission_time=TIME))
    return evaluate(problem, systems.designs(counts, r)).reliability[0]


def searched(name, **fields):
    return Subsystem(name, Component(1e-5), **fields)


@pytest.mark.parametrize("form", ["series", "paths", "blocks"])
def test_diagrams(form):
    for seed in range(15):
        rng = random.Random(seed)
        labels = systems.names(rng.randint(2, 8))
        structure = systems.random_structure(rng, labels, form)
        counts, r = [rng.randint(1, 3) for _ in labels], [rng.uniform(0.5, 0.95) for _ in labels]
        models = {label: fixed(1 - (1 - x) ** n) for label, n, x in zip(labels, counts, r, strict=True)}
        ours = our_reliability(structure, map(searched, labels), counts, r)
        assert ours == pytest.approx(diagram(structure, models).sf(), rel=1e-12)


@pytest.mark.parametrize("name", ["prism_2x8", "grid_4x4", "grid_6x6"])
def test_networks_of_unlike_links(name):
    network, rng = systems.network(name).structure, random.Random(0)
    r = {link.subsystem: rng.uniform(0.5, 0.99) for link in network.links}
    links = {link.subsystem: (link.start, link.end, 1 - r[link.subsystem]) for link in network.links}
    ours = our_reliability(network, map(searched, r), [1] * len(r), list(r.values()))
    assert ours == pytest.approx(Network(links, network.source, network.sink).sf(), rel=1e-12)


@pytest.mark.parametrize(("needed", "units"), [(1, 4), (2, 2), (2, 3), (3, 7), (5, 6)])
@pytest.mark.parametrize("catalogue", [False, True])
def test_k_out_of_n(needed, units, catalogue):
    labels = systems.names(units)
    theirs = diagram(Vote(needed, labels), dict.fromkeys(labels, fixed(0.83))).sf()
    kind = {"parts": (systems.part("p", 0.83, 1),)} if catalogue else {"component": Component(1e-5)}
    subsystem = Subsystem("a", needed=needed, min_count=needed, **kind)
    assert our_reliability(Vote(1, ("a",)), [subsystem], [units], [0.83]) == pytest.approx(theirs, rel=1e-12)


# Our switch works or fails once for the mission, and theirs at each use: the same with one spare, or a perfect switch.
@pytest.mark.parametrize(("needed", "units", "switch"), [(1, 2, 1), (1, 5, 1), (2, 3, 1), (3, 6, 1), (1, 2, 0.9)])
def test_cold_standby(needed, units, switch):
    life = Exponential.from_params([-math.log(0.7) / TIME])
    theirs = StandbyModel([life] * units, k=needed, switching_probability=switch).sf(TIME)
    subsystem = searched("a", needed=needed, min_count=needed, redundancy=Cold(switch))
    ours = our_reliability(Vote(1, ("a",)), [subsystem], [units], [0.7])
    assert ours == pytest.approx(theirs, rel=1e-12 if switch == 1 else 1e-6)  # they integrate on a grid


def their_catalogue(system):
    rbd = diagram(system.structure, {each.name: fixed(0.5) for each in system.subsystems})
    options = {
        each.name: [
            ComponentOption(part.name, 1 - part.unreliability, cost={"cost": part.price, "weight": part.uses[0]})
            for part in each.parts
        ]
        for each in system.subsystems
    }
    return rbd, options


@pytest.mark.parametrize("form", ["series", "paths", "blocks"])
@pytest.mark.parametrize("mixing", [False, True])
def test_catalogue_optima_for_a_budget_and_for_a_target(form, mixing):
    for seed in range(4):
        rng = random.Random(seed)
        labels = systems.names(3)
        needed = {label: rng.choice([1, 1, 2]) for label in labels}
        subsystems = tuple(
            Subsystem(
                label,
                parts=tuple(
                    systems.part(x, rng.uniform(0.6, 0.95), rng.randint(1, 6), rng.randint(1, 6)) for x in "pq"
                ),
                needed=k,
                min_count=k,
                max_count=3,
                mixing=mixing,
            )
            for label, k in needed.items()
        )
        system = System("test", subsystems, systems.random_structure(rng, labels, form), (Resource("weight", 30),))
        ours = solve(compile_problem(system), Exact(), 0).designs
        rbd, options = their_catalogue(system)
        terms = {"max_units": 3, "required": needed, "mixing": mixing}
        for row in (0, len(ours) // 2, len(ours) - 1):
            best = rbd.allocate_redundancy(options, budget={"cost": ours.cost[row] + 0.5, "weight": 30}, **terms)
            assert best.reliability == pytest.approx(ours.reliability[row], rel=1e-12)
            best = rbd.allocate_redundancy(options, budget={"weight": 30}, target=best.reliability - 1e-12, **terms)
            assert best.cost == ours.cost[row]


def test_the_fyffe_optimum():
    system = systems.fyffe(170, mixing=False)
    rbd, options = their_catalogue(system)
    best = rbd.allocate_redundancy(options, budget={"cost": 130, "weight": 170}, max_units=8, mixing=False)
    ours = solve(compile_problem(system), Exact(), 0).designs
    assert ours.reliability[-1] == pytest.approx(best.reliability, rel=1e-12)
