import random
from itertools import combinations

import pytest

from rrap_runner.errors import InputError
from rrap_runner.model.structure.blocks import Paths, Vote
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.schema.build import parse_system
from tests.user_files import assert_refused


def build(structure, names=("pump", "valve")):
    data = {"subsystems": {name: {"alpha": 1} for name in names}, "structure": structure}
    return parse_system(data, "f.yaml").structure


def network(links, source="s", sink="t", **more):
    return {"network": {"source": source, "sink": sink, "links": links} | more}


def test_each_form():
    assert build(None) == build("series") == Vote(2, ("pump", "valve"))
    assert build({"paths": [[1, 2, 1], [2]]}, "12").outline() == Paths((("1", "2"), ("2",))).outline()
    assert build({"blocks": "a"}, "a") == Vote(1, ("a",))
    blocks = {"series": ["a", {"parallel": ["b", "c"]}, {"at_least": "2", "of": ["a", "b", "c"]}]}
    assert build({"blocks": blocks}, "abc") == Vote(3, ("a", Vote(1, ("b", "c")), Vote(2, ("a", "b", "c"))))
    assert build(network({"a": [0, 2], "b": [[0, 1], [1, 2]]}, 0, 2, directed=True), "ab") == Network(
        "0", "2", (Link("a", "0", "2"), Link("b", "0", "1"), Link("b", "1", "2")), directed=True
    )


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        ({"paths": [["pump", "vlave"]]}, ["structure.paths", "'vlave'", "Did you mean 'valve'"]),
        ({"paths": [["pump"]]}, ["does not use 'valve'"]),
        ({"paths": [["pump", "valve"], []]}, ["empty list"]),
        ({"paths": ["pump", "valve"]}, ["structure.paths[0]", "a list"]),
        ({"paths": [["pump"]], "blocks": "valve"}, ["both blocks and paths"]),
        ({"parallel": ["pump", "valve"]}, ["under `blocks:`"]),
        ({"blocks": {"paralel": ["pump", "valve"]}}, ["Did you mean 'parallel'"]),
        ({"blocks": {"series": ["pump"], "parallel": ["valve"]}}, ["not one block"]),
        ({"blocks": {"series": [["pump", "valve"]]}}, ["how it is connected"]),
        ({"blocks": {"series": []}}, ["a list of blocks"]),
        ({"blocks": {"at_least": 3, "of": ["pump", "valve"]}}, ["at_least is 3", "only 2"]),
        ({"blocks": {"at_least": 0, "of": ["pump", "valve"]}}, ["at_least: 0"]),
        (network({"pump": ["s", "x", "t"]}), ["links.pump", "not a pair"]),
        (network({"pump": ["s", "x"], "valve": ["y", "t"]}), ["sink 't' cannot be reached", "'s', 'x'"]),
        (network({"pump": ["s", "x"], "valve": ["t", "x"]}, directed=True), ["cannot be reached", "order"]),
        (network({"pump": ["s", "out"], "valve": ["s", "out"]}, sink="Out"), ["sink", "Did you mean 'out'"]),
        (network({"pump": ["s", "t"], "valve": ["s", "t"]}, sink="s"), ["both 's'"]),
    ],
)
def test_refusals(structure, words):
    assert_refused(["f.yaml: structure", *words], build, structure)


@pytest.mark.parametrize(
    ("ends", "directed", "ending"),
    [(["s", "T"], False, "Did you mean 't' for 'T'?"), (["t", "t"], False, "(t to t)."), (["t", "s"], True, "s).")],
)
def test_a_link_on_no_route_is_left_out_with_a_note(ends, directed, ending):
    structure = network({"pump": ["s", "t"], "valve": ends}, directed=directed)
    system = parse_system({"subsystems": {"pump": {"alpha": 1}, "valve": {"alpha": 1}}, "structure": structure})
    (note,) = system.notes
    assert [each.name for each in system.subsystems] == ["pump"]
    assert "no route" in note and "'valve'" in note and note.endswith(ending)


def links_on_routes(links, directed, node=0, visited=(0,), used=()):
    """By walking every simple route from node 0 to node 1."""
    if node == 1:
        return set(used)
    found = set()
    for name, (start, end) in links.items():
        for here, there in [(start, end)] if directed else [(start, end), (end, start)]:
            if here == node and there not in visited:
                found |= links_on_routes(links, directed, there, (*visited, there), (*used, name))
    return found


@pytest.mark.parametrize("directed", [False, True])
def test_the_links_that_are_kept_are_those_on_a_route(directed):
    rng, verdicts = random.Random(1), []
    for _ in range(1500):
        pairs = rng.choices(list(combinations(range(rng.randint(2, 6)), 2)), k=rng.randint(1, 8))
        links = {f"l{index}": rng.sample(pair, 2) for index, pair in enumerate(pairs)}
        try:
            kept = {link.subsystem for link in build(network(links, 0, 1, directed=directed), links).links}
        except InputError:
            kept = set()
        on_routes = links_on_routes(links, directed)
        assert kept >= on_routes if directed else kept == on_routes, links
        verdicts.append(0 < len(kept) < len(links))
    assert 30 < sum(verdicts) < 1400


def test_a_long_chain_needs_no_recursion():
    links = {f"l{index}": [index, index + 1] for index in range(2000)}
    assert len(build(network(links, 0, 2000), links).links) == 2000
