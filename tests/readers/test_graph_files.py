"""Networks from GraphML and GML files, against brute force with networkx."""

import math
import random
from itertools import product

import networkx as nx
import pytest

from tests.user_files import assert_refused, load, save, top_event

WRITERS = {"graphml": nx.write_graphml, "gml": nx.write_gml}
LINKS = {"each_link": {"reliability": 0.9}}


def settings(source=0, sink=1, **more):
    return {f"structure__network__{key}": value for key, value in ({"source": source, "sink": sink} | more).items()}


def cut_off(graph, node_reliability):
    """The chance that no working links and nodes lead from 0 to 1."""
    things = [*graph.edges(keys=True), *(node for node in graph if node > 1)]
    chances = [graph.edges[each]["reliability"] if isinstance(each, tuple) else node_reliability for each in things]
    total = 0.0
    for states in product((True, False), repeat=len(things)):
        down = [each for each, up in zip(things, states, strict=True) if not up]
        nodes, links = ([each for each in down if isinstance(each, kind)] for kind in (int, tuple))
        if not nx.has_path(nx.restricted_view(graph, nodes, links), 0, 1):
            total += math.prod(p if up else 1 - p for p, up in zip(chances, states, strict=True))
    return total


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_with_parallel_links_loops_and_dead_ends(tmp_path, suffix, seed):
    rng = random.Random(seed)
    graph = nx.empty_graph(5, nx.MultiDiGraph if seed % 2 else nx.MultiGraph)
    for ends in [(0, 2), (2, 1), *(rng.choices(range(5), k=2) for _ in range(5))]:
        graph.add_edge(*ends, reliability=round(rng.uniform(0.5, 0.99), 2))
    WRITERS[suffix](graph, path := tmp_path / f"net.{suffix}")
    found = top_event(path, **settings(each_node={"reliability": 0.95}))
    assert found == pytest.approx(cut_off(graph, 0.95), rel=1e-12)


GML = """graph [
  node [ id 0 label "Ayr" ] node [ id 1 label "Bath" ] node [ id 2 label "Hub" ] node [ id 3 label "Hub" ]
  node [ id 4 label "Spur" ] node [ id 5 label "End" ]
  edge [ source 0 target 2 ] edge [ source 0 target 2 ] edge [ source 2 target 3 LinkSpeed "10" ]
  edge [ source 3 target 1 ] edge [ source 3 target 4 ] edge [ source 4 target 5 ]
]"""


def test_labels_may_repeat_and_name_the_ends(tmp_path):
    path = save(tmp_path / "net.gml", GML)
    assert top_event(path, **settings("Ayr", "Bath", **LINKS)) == pytest.approx(1 - 0.99 * 0.81)
    system = load(path, **settings(**LINKS))
    assert len(system.subsystems) == 4
    assert [note for note in system.notes if "no route" in note and "Spur-End" in note] == list(system.notes)
    assert "'LinkSpeed'" in system.readouts[0].left_out[0].found


def test_one_link_may_differ_from_the_others(tmp_path):
    save(tmp_path / "net.gml", GML)
    network = {"file": "net.gml", "source": 0, "sink": 1} | LINKS
    file = save(tmp_path / "s.yaml", str({"structure": {"network": network}, "subsystems": {"1-3": {"count": 2}}}))
    assert top_event(file) == pytest.approx(1 - 0.99 * 0.9 * 0.99)


@pytest.mark.parametrize("figure", ["failure_rate_h 1e-4", "mtbf_hours 10000", 'mtbf_years "10000 h"', "FIT 1e5"])
def test_attributes_have_units(tmp_path, figure):
    path = save(tmp_path / "net.gml", f"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 {figure} ] ]")
    assert top_event(path, mission_time="1000 h", **settings()) == pytest.approx(-math.expm1(-0.1))


def test_a_gml_exponent_needs_no_point(tmp_path):
    text = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 unreliability 1e-5 ] ]"
    assert top_event(save(tmp_path / "net.gml", text), **settings()) == pytest.approx(1e-5, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "graph\n[\n Creator Gephi\n node [ id 0 label a ] node [ id 1 ] edge [ id 0 source 0 target 1 directed 1 ] ]",
        'Graph [ Node [ ID 0 graphics [ fill "#fff" ] ] Node [ ID 1 ] Edge [ Source 0 Target 1 link-type x ] ]',
        '<graphml><graph><node id="0"/><node id="1"/><edge source="0" target="1"/></graph></graphml>',
    ],
    ids=["Gephi", "letter case", "GraphML by another name"],
)
def test_gml_as_programs_write_it(tmp_path, text):
    assert top_event(save(tmp_path / "net.gml", text), **settings(**LINKS)) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("slip", "words"),
    [("egde [ source 0", ["line 4", "edge [ ... ]"]), ("edge [ source 0.0", ["undefined source"])],
)
def test_a_spoilt_link_is_not_dropped(tmp_path, slip, words):
    assert_refused(["net.gml", *words], load, save(tmp_path / "net.gml", GML.replace("edge [ source 0", slip, 1)))


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({}, ["system.structure.network.source", "0 (Ayr)"]),
        (settings(), ["nothing says how", "each_link.reliability"]),
        (settings(sink="Hub", **LINKS), ["'Hub'", "2, 3"]),
        (settings(sink="Bathe", **LINKS), ["'Bathe'", "'Bath'"]),
        (settings(each_link={"reliability": 2}), ["each_link.reliability", "2"]),
    ],
)
def test_refusals(tmp_path, stated, words):
    assert_refused(["net.gml", *words], lambda: load(save(tmp_path / "net.gml", GML), **stated))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('<node id="0"/><edge source="0" target="9"/>', ["line 1", "'9'"]),
        ('<node id="0"/><node id="0"/>', ["'0'", "taken"]),
        ('<node id="0"/><hyperedge/>', ["hyperedge"]),
        ('<node id="0"/></graph><graph>', ["2 graphs"]),
    ],
)
def test_graphml_that_is_refused(tmp_path, content, words):
    path = save(tmp_path / "net.graphml", f"<graphml><graph>{content}</graph></graphml>")
    assert_refused(["net.graphml", *words], load, path)
