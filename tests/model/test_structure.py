import itertools
import random
from dataclasses import replace

import pytest

from rrap_runner.errors import InputError
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.structure import gates
from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.structure.network import Link, Network
from tests import oracle, systems


@pytest.mark.parametrize("name", systems.BENCHMARKS["networks"]["cases"])
def test_published_networks(name):
    system = systems.network(name)
    shuffled = random.Random(0).sample(system.structure.links, len(system.subsystems))
    for links in (system.structure.links, tuple(shuffled)):
        problem = compile_problem(replace(system, structure=replace(system.structure, links=links)))
        reliability = evaluate(problem, systems.designs([1] * len(links))).reliability[0]
        assert reliability == pytest.approx(systems.BENCHMARKS["networks"]["cases"][name]["reliability"], abs=1e-11)


@pytest.mark.parametrize("form", ["paths", "blocks", "network"])
def test_a_diagram_has_its_structures_truth_table(form):
    rng = random.Random(1)
    for _ in range(150):
        names = systems.names(rng.randint(1, 8))
        structure = systems.random_structure(rng, names, form)
        diagram = structure.compile(names)
        for state in itertools.product([False, True], repeat=len(names)):
            node = len(diagram.subsystem) - 1
            while node > 1:
                node = (diagram.if_up if state[diagram.subsystem[node]] else diagram.if_down)[node]
            assert bool(node) == oracle.works(structure, set(itertools.compress(names, state)))


def test_long_structures_stay_small():
    names = systems.names(2000)
    pairs = list(zip(names[::2], names[1::2], strict=True))
    chain = Network("0", "2000", tuple(Link(name, str(i), str(i + 1)) for i, name in enumerate(names)))
    for structure in (Vote(2000, names), Paths((names,)), chain):
        assert structure.compile(names).is_series_of(2000)
    for structure in (Vote(1000, tuple(Vote(1, pair) for pair in pairs)), Paths(tuple(pairs))):
        assert len(structure.compile(names).subsystem) == 2002


def test_a_structure_too_large_to_compile_is_refused():
    links = tuple(Link(f"{a}-{b}", str(a), str(b)) for a, b in itertools.combinations(range(16), 2))
    with pytest.raises(InputError, match="250,000 nodes"):
        Network("0", "15", links).compile([link.subsystem for link in links])


def test_paths_that_take_too_many_steps_are_refused(monkeypatch):
    monkeypatch.setattr(gates, "MAX_STEPS", 10**7)
    rng, names = random.Random(0), systems.names(80)
    with pytest.raises(InputError, match="500,000,000 steps"):
        Paths(tuple(tuple(rng.sample(names, 4)) for _ in range(200))).compile(names)
