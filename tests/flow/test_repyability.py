"""The distribution of output against RePyability's, which shares no code with us."""

import itertools
import random

import pytest
from repyability import RBD

import rrap_runner as rrap


def random_diagram(rng):
    """Give the edges of a diagram whose blocks are its nodes. It need not be made of series and parallel parts."""
    names = [f"b{i}" for i in range(rng.randint(2, 8))]
    edges = {pair for pair in itertools.combinations(names, 2) if rng.random() < 0.3}
    edges |= {("in", x) for x in names if rng.random() < 0.3 or all(x != end for _, end in edges)}
    edges |= {(x, "out") for x in names if rng.random() < 0.3 or all(x != start for start, _ in edges)}
    return names, sorted(edges)


def as_network(names, edges):
    """Each block is a node that fails. Its edges are all one subsystem, which never does."""
    links, nodes = {"wire": list(map(list, edges))}, {name: name for name in names}
    return {"network": {"source": "in", "sink": "out", "directed": True, "links": links, "nodes": nodes}}


def random_blocks(rng):
    names = [f"b{i}" for i in range(rng.randint(2, 9))]
    blocks = [(name, [name], [name], []) for name in names]  # (as we state it, inlets, outlets, edges)
    while len(blocks) > 1:
        (a, into_a, from_a, in_a), (b, into_b, from_b, in_b) = (blocks.pop(rng.randrange(len(blocks))) for _ in "ab")
        if rng.random() < 0.5:
            blocks.append(({"parallel": [a, b]}, into_a + into_b, from_a + from_b, in_a + in_b))
        else:
            blocks.append(({"series": [a, b]}, into_a, from_b, [*in_a, *in_b, *itertools.product(from_a, into_b)]))
    ((stated, inlets, outlets, edges),) = blocks
    return names, [*edges, *(("in", x) for x in inlets), *((x, "out") for x in outlets)], {"blocks": stated}


@pytest.mark.parametrize("form", ["blocks", "network"])
@pytest.mark.parametrize("seed", range(15))
def test_levels_production_and_loss_of_load(seed, form):
    rng, demand = random.Random(seed), random.Random(seed).choice([40, 75, 120])
    if form == "blocks":
        names, edges, structure = random_blocks(rng)
    else:
        names, edges = random_diagram(rng)
        structure = as_network(names, edges)
    reliabilities = {name: rng.uniform(0.6, 0.99) for name in names}
    capacities = {name: rng.choice([10, 25, 37.5, 40, 75]) for name in names if name == "b0" or rng.random() < 0.8}
    theirs = RBD(edges, capacity=capacities).system_capacity(reliabilities)

    subsystems = {name: {"reliability": r, "capacity": capacities.get(name)} for name, r in reliabilities.items()}
    subsystems |= {"wire": {"reliability": 1}} if form == "network" else {}
    system = {"measure": "production", "demand": demand, "structure": structure, "subsystems": subsystems}
    ours = rrap.solve(rrap.load(system), evaluations=100, proof="none").picks().knee
    levels = sorted({min(level, demand) for level in theirs.levels if level})
    assert [each.output for each in ours.output.levels] == pytest.approx(levels)
    assert [each.reached for each in ours.output.levels] == pytest.approx(list(map(theirs.meets, levels)), rel=1e-11)
    assert ours["production"] == pytest.approx(theirs.delivered_fraction(demand), rel=1e-11)
    assert ours["loss_of_load"] == pytest.approx(1 - theirs.meets(demand), abs=1e-13)
