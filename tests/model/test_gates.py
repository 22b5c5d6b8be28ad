"""Fault trees, and the way that large structures take: rewriting, modules, the compiled builder and sifting."""

import itertools
import math
import random
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from rrap_runner.errors import InputError
from rrap_runner.model.evaluator import importances
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.structure import blocks, gates, splitting
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths
from rrap_runner.model.structure.gates import race, sifting
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import System
from rrap_runner.proof.question import Effort
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from tests import oracle, systems
from tests.proof.truth import STARVED


@pytest.fixture(params=["small", "large"])
def way(request, monkeypatch):
    """On the large way, stores fill up and are sifted after a few nodes, with little room. Known modules stand."""
    if request.param == "large":
        monkeypatch.setattr(blocks, "_FEW_STEPS", 0)
        monkeypatch.setattr(gates, "_FEW_STEPS", 0)
        monkeypatch.setattr(race, "_FIRST_CAPACITY", 2)
        monkeypatch.setattr(race, "_FIRST_SIFTING", 2)
        monkeypatch.setattr(sifting, "_ROOM", 2)
        monkeypatch.setattr(splitting, "_WORTH_A_LOOK", 0)
        monkeypatch.setattr(gates, "DEEPEST", 3)


def works(diagram, state):
    node = len(diagram.subsystem) - 1
    while node > 1:
        node = (diagram.if_up if state[diagram.subsystem[node]] else diagram.if_down)[node]
    return node == 1


def assert_equal(structure, names, states):
    diagram = structure.compile(names)
    nodes = list(zip(*(column.tolist() for column in diagram), strict=True))[2:]
    assert len(set(nodes)) == len(nodes) and all(
        at > max(down, up) > min(down, up) for at, (_, down, up) in enumerate(nodes, 2)
    )
    assert len(diagram.order()) == len({asked for asked, _, _ in nodes})
    for state in states:
        assert works(diagram, state) == oracle.works(structure, set(itertools.compress(names, state)))


def figures(structure, failures):
    """The unreliability, the reliability, and each subsystem's Birnbaum importance."""
    subsystems = tuple(Subsystem(name, parts=(Part("p", q, 1.0),), max_count=1) for name, q in failures.items())
    tables = compile_problem(System("test", subsystems, structure)).tables
    ((_, batch, importance),) = importances(tables, tables.first[:-1, None], np.zeros((len(failures), 1)))
    return batch.unreliability[0], batch.reliability[0], importance.sum(axis=1)[:, 0]


def cut_sets(cuts):
    each = [Gate(f"cut {i}", len(cut), tuple(cut)) for i, cut in enumerate(cuts)]
    return FaultTree((*each, Gate("top", 1, tuple(gate.name for gate in each))))


@pytest.mark.parametrize("form", ["tree", "cuts", "paths", "blocks"])
def test_a_diagram_has_its_structures_truth_table(way, form):
    rng = random.Random(form)
    for _ in range(200):
        names = systems.names(rng.randint(1, 8))
        if form == "tree":
            structure = systems.random_tree(rng, names, rng.choice([0.1, 0.4, 0.7]))
        elif form == "cuts":
            structure = cut_sets([rng.choices(names, k=rng.randint(1, 4)) for _ in range(rng.randint(1, 12))])
        else:
            structure = systems.random_structure(rng, names, form)
        assert_equal(structure, names, itertools.product([False, True], repeat=len(names)))


@pytest.mark.parametrize("seed", range(10))
def test_a_larger_tree_agrees_on_both_sides_of_where_it_fails(way, seed):
    rng, names, states = random.Random(seed), systems.names(90), []
    tree = systems.random_tree(rng, names, 0.45)
    for _ in range(10):
        order = rng.sample(names, len(names))
        last = next(k for k in range(len(names)) if oracle.works(tree, set(order[: k + 1])))
        states += [[name in order[:k] for name in names] for k in (last, last + 1)]
    assert_equal(tree, names, states)


@pytest.mark.parametrize("seed", range(24))
def test_chances_and_importances_keep_their_digits(way, seed):
    rng, names = random.Random(seed), systems.names(7)
    tree = systems.random_tree(rng, names, 0.4)
    draw = [rng.random, lambda: rng.randint(1, 9) / 2**20, lambda: 1 - rng.randint(1, 9) / 2**20][seed % 3]
    failures = {name: draw() for name in names}
    exact = {name: Decimal(q) for name, q in failures.items()}
    unreliability, reliability, importance = figures(tree, failures)
    truth = oracle.unreliability(tree, exact)
    assert (unreliability, reliability) == pytest.approx((float(truth), float(1 - truth)), rel=1e-12, abs=0)
    slopes = [float(oracle.birnbaum(tree, exact, name)) for name in names]
    assert importance == pytest.approx(slopes, rel=1e-8, abs=1e-14 * min(unreliability, reliability))


@pytest.mark.parametrize("seed", range(30))
def test_fronts_and_bounds_are_those_of_brute_force(way, seed):
    rng, names = random.Random(seed), systems.names(6)

    def parts():
        return tuple(systems.part(name, rng.choice([0.6, 0.8, 0.9, 0.99]), rng.randint(1, 9)) for name in "ab")

    system = systems.series([Subsystem(name, parts=parts(), max_count=1) for name in names])
    problem = compile_problem(replace(system, structure=systems.random_tree(rng, names, rng.choice([0.15, 0.4]))))
    truth, exact = np.array(oracle.of(problem).front()), solve(problem, Exact(), 0).designs
    assert np.column_stack([exact.cost, exact.unreliability]) == pytest.approx(truth, rel=1e-9)
    front = solve(problem, STARVED, seed, Effort(improves=False))
    least = [truth[truth[:, 1] <= failure * (1 + 1e-13), 0].min() for failure in front.designs.unreliability]
    assert front.proof.cost_bound == pytest.approx(least, rel=1e-9)
    assert front.proof.unreliability_bound == pytest.approx(truth[-1, 1], rel=1e-9)


def test_gates_may_be_thousands_deep():
    names = systems.names(2000)
    tree, failure = [Gate("0", 1, names[:1])], 0.5
    for i, name in enumerate(names[1:], start=1):
        tree += Gate(f"over {i}", 1, (str(i - 1),)), Gate(str(i), 1 + i % 2, (f"over {i}", name))
        failure = failure / 2 if i % 2 else 0.5 + failure / 2
    assert figures(FaultTree(tuple(tree)), dict.fromkeys(names, 0.5))[0] == pytest.approx(failure)


def test_shared_gates_are_not_unfolded():
    """Two of three, taken over and over, has 3 ** 300 paths."""
    names, tree = systems.names(3 + 300), []
    below = names[:3]
    for i, name in enumerate(names[3:]):
        tree += [Gate(f"{i} {j}", 2, (below[j], below[j - 1], name)) for j in range(3)]
        below = [gate.name for gate in tree[-3:]]
    assert figures(FaultTree((*tree, Gate("top", 2, tuple(below)))), dict.fromkeys(names, 0.5))[0] == pytest.approx(0.5)


def test_a_grid_of_paths_in_any_order_is_the_same_each_time():
    """It works while two neighbours do. The states in which none do are counted row by row."""
    side, rng = 8, random.Random(0)
    cells = list(itertools.product(range(side), repeat=2))
    pairs = [(str((y, x)), str(near)) for y, x in cells for near in ((y + 1, x), (y, x + 1)) if near in cells]
    paths, names = Paths(tuple(rng.sample(pairs, len(pairs)))), rng.sample(list(map(str, cells)), len(cells))
    counts = {row: 1 for row in range(2**side) if not row & row >> 1}
    for _ in range(side - 1):
        counts = {row: sum(count for above, count in counts.items() if not above & row) for row in counts}
    expected = math.ldexp(sum(counts.values()), -len(cells))
    assert figures(paths, dict.fromkeys(names, 0.5))[0] == pytest.approx(expected, rel=1e-12, abs=0)
    assert np.array_equal(paths.compile(names), paths.compile(names))


def test_modules_that_multiply_past_the_limit_are_refused():
    def majority(name, depth):
        below = [majority(f"{name}.{i}", depth - 1) for i in range(11)] if depth else []
        inputs = tuple(f"{name}.{i}" for i in range(11))
        return [*itertools.chain(*below), Gate(name, 6, inputs)] if depth else []

    inner = [gate for i in range(5) for gate in majority(str(i), 3)]
    tree = FaultTree((*inner, Gate("top", 3, tuple("01234"))))
    with pytest.raises(InputError, match="250,000 nodes"):
        tree.compile(list(tree.mentions()))


def test_a_small_tree_loads_no_kernel():
    program = """
import random
from rrap_runner.model.structure.gates.sifting import carry_out
from tests import systems
systems.random_tree(random.Random(0), systems.names(30), 0.5).compile(systems.names(30))
assert not getattr(carry_out, "signatures", None)
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
