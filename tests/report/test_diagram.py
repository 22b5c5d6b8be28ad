"""The diagrams are read back from their geometry alone, as a person would read them."""

import itertools
import random

import numpy as np
import pytest

from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.report.diagram.blocks import as_bridge, draw_bridge
from rrap_runner.report.diagram.drawing import NODE_HEIGHT, WIDTH, Size
from rrap_runner.report.diagram.system import diagram
from rrap_runner.results.outline import Outline
from tests import oracle, systems


def drawn(structure, names):
    system = Outline.of(System("test", tuple(map(Subsystem, names)), structure))
    return diagram(system, ["2 x part"])


def lies_on(point, wire):
    start, end, point = (complex(*each) for each in (*wire, point))
    return abs(point - start) + abs(end - point) - abs(end - start) < 1e-7


def assert_tidy(drawn):
    """Nothing overlaps or sticks out, and a wire enters a block only through the middle of a side."""
    drawing, (width, height) = drawn.drawing, drawn.block
    boxes = [(each.x, each.y, width, height) for each in drawing.blocks]
    boxes = np.array(boxes + [(each.x, each.y, each.width, NODE_HEIGHT) for each in drawing.nodes])
    centres, halves = boxes[:, :2], boxes[:, 2:] / 2 - 1e-6
    assert (centres >= halves).all() and (centres + halves <= (drawing.width, drawing.height)).all()
    assert (np.abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2).sum() == len(boxes)
    for wire in drawing.wires:
        crossed = (np.abs(np.linspace(*wire, 40)[:, None] - centres) < halves).all(axis=2).any(axis=0)
        assert all(lies_on(centre, wire) for centre in centres[crossed])
    assert drawing.width <= 1.2 * WIDTH
    strips = drawing.strips(drawn.block)
    assert sorted(block for _, strip in strips for block in strip.blocks) == sorted(drawing.blocks)
    for top, strip in strips:
        assert all(top - 1e-6 <= block.y - height / 2 <= top + strip.height - height + 1e-6 for block in strip.blocks)
        crossing = {wire for wire in drawing.wires if (wire[0][1] - top - 5) * (wire[1][1] - top - 5) < 0}
        assert crossing <= set(strip.wires)


def as_circuit(drawn):
    """Wires conduct always, and blocks while they work."""
    drawing, half = drawn.drawing, drawn.block.width / 2
    sides = [((each.x - half, each.y), (each.x + half, each.y)) for each in drawing.blocks]
    ends = [(node.x, node.y) for node in drawing.nodes if node.terminal]
    points = {point for pair in [*drawing.wires, *sides, ends] for point in pair}
    net = {point: f"{point[0]:.3f} {point[1]:.3f}" for point in points}
    for wire in drawing.wires:
        joined = {net[point] for point in points if lies_on(point, wire)}
        net = {point: min(joined) if name in joined else name for point, name in net.items()}
    links = (Link(block.subsystem, net[a], net[b]) for block, (a, b) in zip(drawing.blocks, sides, strict=True))
    return Network(*map(net.get, ends), tuple(links))


def without_votes(block, rng):
    if isinstance(block, str):
        return block
    return Vote(rng.choice([1, len(block.of)]), tuple(without_votes(each, rng) for each in block.of))


@pytest.mark.parametrize("form", ["series", "blocks", "paths"])
@pytest.mark.parametrize("seed", range(12))
def test_a_block_diagram_conducts_just_when_the_system_works(form, seed):
    rng = random.Random(seed)
    names = systems.names(rng.randint(1, 22))
    structure = systems.random_structure(rng, names, form)
    structure = without_votes(structure, rng) if form == "blocks" else structure
    picture = drawn(structure, names)
    assert_tidy(picture)
    circuit = as_circuit(picture)
    for chance in np.linspace(0.2, 1, 40):
        up = {name for name in names if rng.random() < chance}
        assert oracle.works(circuit, up) == oracle.works(structure, up)


def test_a_vote_stands_behind_its_members():
    picture = drawn(Vote(2, (Vote(2, ("a", "b", "c")), "d")), "abcd")
    assert_tidy(picture)
    x = {block.subsystem: block.x for block in picture.drawing.blocks} | {n.label: n.x for n in picture.drawing.nodes}
    assert x["in"] < x["a"] == x["b"] == x["c"] < x["2 of 3"] < x["d"] < x["out"]


def links_read(drawing):
    """From each block, follow the wire both ways to a node."""
    nodes = {wire: node for node in drawing.nodes for wire in drawing.wires if lies_on(node[:2], wire)}
    at = {}
    for wire in drawing.wires:
        for end in wire:
            at.setdefault(end, []).append(wire)
    for block in drawing.blocks:
        (first,) = (wire for wire in drawing.wires if lies_on(block[:2], wire))
        ends = []
        for point in first:
            wire = first
            while not (
                reached := [n for n in drawing.nodes if n[:2] == point]
                + [nodes[w] for w in at[point] if w in nodes and w != first]
            ):
                (wire,) = (each for each in at[point] if each != wire)
                (point,) = (each for each in wire if each != point)
            ends.append(reached[0].label)
        (heading,) = [arrow.degrees for arrow in drawing.arrows if lies_on(arrow[:2], first)] or [0]
        yield block.subsystem, *(ends if heading < 180 else ends[::-1])


def network_of(edges, source, sink, directed=False):
    return Network(source, sink, tuple(Link(f"s{i + 1}", *edge) for i, edge in enumerate(edges)), directed)


def grid(rows, columns):
    cells = list(itertools.product(range(rows), range(columns)))
    steps = [((y, x), near) for y, x in cells for near in ((y + 1, x), (y, x + 1)) if near in cells]
    return network_of([[f"{y}-{x}" for y, x in step] for step in steps], "0-0", f"{rows - 1}-{columns - 1}")


NETWORKS = {
    **{name: systems.network(name).structure for name in systems.BENCHMARKS["networks"]["cases"]},
    **{f"random {n}": systems.random_structure(random.Random(n), systems.names(n + 2), "network") for n in range(14)},
    "grid": grid(10, 10),
    "ladder": grid(2, 70),
    "side by side": network_of(["st"] * 30, "s", "t", directed=True),
    "dead ends": network_of(["st", "sa", "tb", "bc", "xy"], "s", "t"),
    "dense": network_of(list(itertools.combinations("abcdefghijklmnopqrstu", 2)), "a", "u", directed=True),
}


@pytest.mark.parametrize("name", NETWORKS)
def test_each_block_of_a_network_joins_the_nodes_of_its_link(name):
    network = NETWORKS[name]
    picture = drawn(network, dict.fromkeys(link.subsystem for link in network.links))
    assert_tidy(picture)
    order = list if network.directed else sorted
    read = [(subsystem, order(ends)) for subsystem, *ends in links_read(picture.drawing)]
    assert sorted(read) == sorted((link.subsystem, order([link.start, link.end])) for link in network.links)
    assert {node.label for node in picture.drawing.nodes if node.terminal} == {network.source, network.sink}
    assert ("too dense" in picture.caption) == (name == "dense")


def test_a_long_series_wraps():
    names = systems.names(2000)
    drawing = drawn(Vote(2000, names), names).drawing
    assert tuple(block.subsystem for block in sorted(drawing.blocks, key=lambda each: (each.y, each.x))) == names
    assert drawing.width <= WIDTH


def test_too_many_paths_give_the_subsystems_alone():
    names = systems.names(14)
    picture = drawn(Paths(tuple(itertools.combinations(names, 5))), names)
    assert_tidy(picture)
    assert tuple(block.subsystem for block in picture.drawing.blocks) == names
    assert "10,010 blocks" in picture.caption


def gates_read(picture):
    """Each named box, with the rule below it and all that hangs on the wires from there, in the order of reading."""
    drawing = picture.drawing
    tops = [((each.x, each.y - picture.block.height / 2), each.subsystem) for each in drawing.blocks]
    tops += [((each.x, each.y - NODE_HEIGHT / 2), each.title or each.label) for each in drawing.nodes]
    starts, ends = (np.array(column) @ (1, 1j) for column in zip(*drawing.wires, strict=True))

    def through(points):
        points = np.reshape(points, (-1, 1))
        return np.abs(points - starts) + np.abs(ends - points) - np.abs(ends - starts) < 1e-7

    touching, entered = through(starts) | through(ends), through([complex(*top) for top, _ in tops])
    touching |= touching.T

    def below(node):
        wires = through(complex(node.x, node.y + NODE_HEIGHT / 2))[0]
        while (more := touching[wires].any(axis=0)).sum() > wires.sum():
            wires = more
        return sorted(
            itertools.compress(tops, entered[:, wires].any(axis=1)), key=lambda each: (round(each[0][1]), each[0][0])
        )

    for event in (node for node in drawing.nodes if node.style == "event"):
        ((top, label),) = below(event)
        yield event.title, label, tuple(name for _, name in below(event._replace(y=top[1] + NODE_HEIGHT / 2)))


def rule_of(gate):
    return {len(gate.of): "AND", 1: "OR"}.get(gate.at_least, f"{gate.at_least} of {len(gate.of)}")


def chain_of(depth):
    gates = [Gate(f"g{i}", 1 + i % 2, (f"s{i + 1}", f"g{i - 1}" if i else "s0")) for i in range(depth)]
    return FaultTree(tuple(gates))


TREES = {
    **{f"random {n}": systems.random_tree(random.Random(n), systems.names(1 + n * n)) for n in range(12)},
    "deep": chain_of(150),
    "wide": FaultTree((Gate("top", 7, systems.names(300)),)),
    "long names": FaultTree((Gate("W" * 200, 1, ("a",)), Gate("W" * 199, 2, ("W" * 200, "b" * 200, "W" * 200)))),
}


@pytest.mark.parametrize("name", TREES)
def test_each_gate_of_a_tree_is_drawn_once_over_its_inputs(name):
    tree = TREES[name]
    picture = drawn(tree, dict.fromkeys(tree.mentions()))
    assert_tidy(picture)
    assert picture.drawing.width <= WIDTH
    assert sorted(gates_read(picture)) == sorted((gate.name, rule_of(gate), gate.of) for gate in tree.gates)
    assert [node.title for node in picture.drawing.nodes if node.terminal] == [tree.gates[-1].name]


@pytest.mark.parametrize(
    "tree",
    [
        chain_of(1999),
        FaultTree((Gate("top", 1, systems.names(2000)),)),
        systems.random_tree(random.Random(0), systems.names(900)),
    ],
    ids=["deep", "wide", "random"],
)
def test_a_huge_tree_gives_its_top_and_every_subsystem(tree):
    picture = drawn(tree, dict.fromkeys(tree.mentions()))
    assert_tidy(picture)
    assert {block.subsystem for block in picture.drawing.blocks} == set(tree.mentions())
    assert "too many to draw" in picture.caption and len(picture.drawing.nodes) < 300
    gates, read = {gate.name: gate for gate in tree.gates}, list(gates_read(picture))
    assert tree.gates[-1].name in [name for name, _, _ in read]
    for name, rule, inputs in read:
        whole, shown = gates[name].of, len(inputs) - 1
        assert rule == rule_of(gates[name]) and inputs in (whole, (*whole[:shown], f"{len(whole) - shown:,} more"))


@pytest.mark.parametrize("seed", range(6))
def test_a_bridge_is_told_by_its_paths_in_any_order(seed):
    rng = random.Random(seed)
    paths = [rng.sample(path, len(path)) for path in rng.sample(["ab", "cd", "aed", "ceb"], 4)]
    (a, b), (c, d), middle = as_bridge(paths)
    assert set(map(frozenset, [(a, b), (c, d), (a, middle, d), (c, middle, b)])) == set(map(frozenset, paths))
    drawn = draw_bridge(as_bridge(paths), Size(80, 40))
    at = {block.subsystem: block for block in drawn.blocks}
    assert len(drawn.blocks) == len(at) == 5
    assert at[a].x == at[c].x < at[middle].x < at[b].x == at[d].x
    assert at[a].y == at[b].y < at[middle].y < at[c].y == at[d].y


@pytest.mark.parametrize("paths", ["ab cd aed", "ab cd aed ceb ae", "ab cd aed aec", "ab ad aed ceb", "ab cd aed cfb"])
def test_other_paths_are_no_bridge(paths):
    assert as_bridge(paths.split()) is None
