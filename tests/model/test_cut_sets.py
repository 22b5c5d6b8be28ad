"""Minimal cut sets, against a list of all states and against published ones."""

import math
import random
from collections import Counter
from itertools import combinations, islice

import numpy as np
import pytest

from rrap_runner.model.structure import cut_sets
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.cut_sets import CutSetLimitError, cut_sets_of
from rrap_runner.model.structure.splitting import refined
from tests import systems
from tests.oracle.structures import minimal_cut_sets


def drawn(seed):
    """A random structure, the subsystems that are down in it, and its cut sets by the diagram and by the oracle."""
    rng = random.Random(seed)
    names, form = systems.names(rng.randint(2, 10)), ["tree", "blocks", "paths", "network"][seed % 4]
    structure = systems.random_tree(rng, names) if form == "tree" else systems.random_structure(rng, names, form)
    tree, down = structure.decompose(names), rng.sample(range(len(names)), rng.choice([0, 0, 1, 2]))
    listed = minimal_cut_sets(structure, names, [names[each] for each in down])
    found = cut_sets_of(refined(tree) if rng.random() < 0.5 else tree, down)
    return rng, len(names), found, sorted(tuple(map(names.index, each)) for each in listed)


@pytest.mark.parametrize("seed", range(200))
def test_the_counts_and_the_sets_up_to_a_weight_are_those_of_all_states(seed):
    rng, size, found, listed = drawn(seed)
    orders = Counter(map(len, listed))
    assert found.by_order() == tuple(orders[order] for order in range(1, max(orders) + 1))
    weights = [rng.randint(0, 3) for _ in range(size)]
    for most in -3, 0, 1, 2, 4, 30:
        assert sorted(found.up_to(weights, most)) == [each for each in listed if sum(weights[i] for i in each) <= most]


@pytest.mark.parametrize("bounds", [10**6, 40, 1], ids=["own bounds", "shared bounds", "one bound"])
@pytest.mark.parametrize("seed", range(60))
def test_the_likeliest_are_those_of_all_states(seed, bounds, monkeypatch):
    monkeypatch.setattr(cut_sets, "_MOST_BOUNDS", bounds)
    rng, size, found, listed = drawn(seed)
    scenarios, numbers = rng.choice([1, 3, 20]), np.random.default_rng(seed)
    failures = numbers.choice([0, 0.1, 0.1, 1], (size, scenarios)) if seed % 3 else numbers.random((size, scenarios))
    weights = np.append(numbers.choice([0, 0.2, 0.7], scenarios - 1), 0.1)
    chances = {each: sum(w * math.prod(failures[i, s] for i in each) for s, w in enumerate(weights)) for each in listed}
    for count in 0, 1, 3, 1000:
        best = found.likeliest(failures, weights, count)
        assert [each.chance for each in best] == pytest.approx(sorted(chances.values())[::-1][:count], rel=1e-11, abs=0)
        assert [each.chance for each in best] == pytest.approx(
            [chances[each.members] for each in best], rel=1e-12, abs=0
        )
        assert len({each.members for each in best}) == len(best)


def test_the_pressure_tank_of_the_fault_tree_handbook():
    """NUREG-0492, as tests/oracles-literature.json of bluetyde/sneed cites it: T or K2 or S and (S1 or K1 or R)."""
    failures = {"T": 5e-6, "K2": 3e-5, "S": 1e-4, "K1": 3e-5, "R": 1e-4, "S1": 3e-5}
    gates = Gate("stays on", 1, ("S1", "K1", "R")), Gate("powered", 2, ("S", "stays on"))
    names, tree = list(failures), FaultTree((*gates, Gate("rupture", 1, ("T", "K2", "powered"))))
    found = cut_sets_of(tree.decompose(names))
    best = found.likeliest(np.array([*failures.values()])[:, None], np.ones(1), 10)
    assert found.by_order() == (2, 3)
    assert [" ".join(names[i] for i in each.members) for each in best] == ["K2", "T", "S R", "S K1", "S S1"]
    assert [each.chance for each in best] == pytest.approx([3e-5, 5e-6, 1e-8, 3e-9, 3e-9], rel=1e-12, abs=0)


def trains(count, length):
    names = systems.names(count * length)
    return Vote(1, tuple(Vote(length, names[at::count]) for at in range(count))).decompose(names)


def test_counts_past_any_float_are_exact():
    assert cut_sets_of(trains(700, 3)).by_order() == (*[0] * 699, 3**700)
    names = systems.names(90)
    assert cut_sets_of(Vote(46, names).decompose(names)).by_order() == (*[0] * 44, math.comb(90, 45))
    pairs = Vote(1, tuple(Vote(2, (a, Vote(1, (b, c)))) for a, b, c in zip(*[iter(names)] * 3, strict=True)))
    assert cut_sets_of(pairs.decompose(names)).by_order()[29:] == tuple(math.comb(30, k) for k in range(31))


def test_countless_ties_among_many_scenarios_end_the_search_at_once():
    found, numbers = cut_sets_of(trains(40, 5)), np.random.default_rng(0)
    levels, weights = numbers.random(3000), numbers.random(3000)
    best = found.likeliest(np.tile(levels, (200, 1)), weights, 20)
    assert [each.chance for each in best] == pytest.approx([weights @ levels**40] * 20, rel=1e-12)
    assert [each.members for each in best] == sorted({each.members for each in best})


def test_few_light_sets_are_found_among_countless_heavy_ones():
    found = cut_sets_of(trains(40, 5))
    assert len(list(found.up_to([0] * 40 + [1] * 160, 1))) == 1 + 160
    assert len(list(islice(found.up_to([0] * 200, 0), 5))) == 5


def test_deep_diagrams_take_few_steps(monkeypatch):
    monkeypatch.setattr(cut_sets, "MAX_STEPS", 5_000)
    names = systems.names(2000)
    assert cut_sets_of(Vote(1, names).decompose(names)).by_order() == (*[0] * 1999, 1)
    assert cut_sets_of(Paths((names[:1000], names[1000:])).decompose(names)).by_order() == (0, 1000**2)
    found, failures = cut_sets_of(Vote(2000, names).decompose(names)), np.linspace(0.1, 0.2, 2000)[:, None]
    assert found.by_order() == (2000,)
    assert [each.members for each in found.likeliest(failures.repeat(3000, 1), np.ones(3000), 2)] == [(1999,), (1998,)]


def test_the_work_has_limits(monkeypatch):
    names = systems.names(7)
    tree = Paths(tuple(combinations(names, 3))[::2]).decompose(names)
    monkeypatch.setattr(cut_sets, "MAX_SEARCH_STEPS", 3)
    with pytest.raises(CutSetLimitError, match="more than 3 steps"):
        cut_sets_of(tree).likeliest(np.full((7, 1), 0.1), np.ones(1), 5)
    monkeypatch.setattr(cut_sets, "MAX_STEPS", 2)
    with pytest.raises(CutSetLimitError, match="more than 2 steps"):
        cut_sets_of(tree)
