import itertools
import random

import numpy as np
import pytest

from rrap_runner.model.structure import splitting
from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.structure.diagram import Module, diagram_of, members, modules_in
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.structure.splitting import find_modules
from tests import oracle, systems


def truth_table(diagram, size):
    def works(state):
        node = len(diagram.subsystem) - 1
        while node > 1:
            node = (diagram.if_up if state[diagram.subsystem[node]] else diagram.if_down)[node]
        return node == 1

    return np.array([works(state) for state in itertools.product((0, 1), repeat=size)]).reshape((2,) * size)


def is_module(table, inside):
    """The states of its members leave just two different systems to the others."""
    return len(np.unique(np.moveaxis(table, inside, range(len(inside))).reshape(2 ** len(inside), -1), axis=0)) == 2


def shape(block):
    if isinstance(block, int):
        return block
    kind = "series" if block.in_series() else "parallel" if block.in_parallel() else "other"
    return kind, frozenset(map(shape, block.children))


@pytest.mark.parametrize("seed", range(90))
def test_the_tree_holds_just_the_modules_that_brute_force_finds(seed):
    rng = random.Random(seed)
    names = systems.names(rng.randint(3, 7))
    structure = systems.random_structure(rng, names, ["paths", "blocks", "network"][seed % 3])
    states = itertools.product((0, 1), repeat=len(names))
    table = np.array([oracle.works(structure, set(itertools.compress(names, each))) for each in states])
    table, tree = table.reshape((2,) * len(names)), find_modules(structure.compile(names))
    assert (truth_table(diagram_of(tree), len(names)) == table).all()

    expected = set()
    for module in modules_in(tree):  # in series or in parallel, any of the children make a module too
        sizes = (
            range(2, len(module.children) + 1) if module.in_series() or module.in_parallel() else [len(module.children)]
        )
        groups = (group for size in sizes for group in itertools.combinations(module.children, size))
        expected |= {tuple(sorted(each for child in group for each in members(child))) for group in groups}
    relevant = sorted(members(tree))
    subsets = (each for size in range(2, len(relevant) + 1) for each in itertools.combinations(relevant, size))
    assert {each for each in subsets if is_module(table, each)} == expected - {tuple(relevant[:1])}


def test_trains_are_found_however_they_were_typed():
    links = [("a", "s", "x"), ("c", "s", "y"), ("b", "x", "m"), ("d", "y", "m"), ("e", "m", "t")]
    forms = [
        Vote(2, (Vote(1, (Vote(2, ("a", "b")), Vote(2, ("c", "d")))), "e")),
        Paths((("e", "a", "b"), ("c", "e", "d"))),
        Network("s", "t", tuple(Link(*each) for each in links)),
    ]
    trains = frozenset({("series", frozenset({0, 1})), ("series", frozenset({2, 3}))})
    assert {shape(find_modules(each.compile("abcde"))) for each in forms} == {
        ("series", frozenset({("parallel", trains), 4}))
    }


def test_a_wrong_tree_is_noticed_and_the_diagram_left_whole(monkeypatch):
    monkeypatch.setattr(splitting, "_colours", lambda _, size: np.where(np.eye(size), -1, 7))
    tree = find_modules(Paths((("a", "b"), ("c", "d"))).compile("abcd"))
    assert not any(isinstance(child, Module) for child in tree.children) and shape(tree)[0] == "other"
