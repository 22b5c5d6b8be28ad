"""Invented graphs in the forms that other programs write. Their figures are from closed formulas or brute force."""

from pathlib import Path

import pytest

from tests.user_files import assert_noted, assert_refused, load, notes_of, top_event

CASES = Path(__file__).parent / "cases" / "graphs"


def network(**keys):
    return {f"structure__network__{key}": value for key, value in keys.items()}


def without(**values):
    return network(**{f"without__{key}": value for key, value in values.items()})


def repaired(failures_a_year, hours):
    return 1 / (1 + failures_a_year * hours / 8760)


IDS, NAMES = network(source=0, sink=2), network(source="Quay", sink="Farm")
LINKS, TWO_WAY = network(each_link__reliability=0.9), network(directed=False)
CABLES = network(each_link={"failure_rate": "0.05 /km/year", "mttr": "8 h"})
CHAIN, TRIANGLE = 0.9**2, 1 - (1 - 0.9**2) * 0.1

FIGURES = [  # the file, its settings, its figure, and the words of a warning or None if it must have none
    ("zoo_clean.gml", IDS | LINKS, TRIANGLE, None),
    ("yed_backward.gml", IDS | LINKS, TRIANGLE, ["1 link", "arrowheads"]),
    ("gephi_edge_directed.gml", IDS | LINKS, CHAIN, ["no route", "'Farm-Quay'"]),
    ("mirror_double.gml", IDS | LINKS | TWO_WAY, 0.99 * 0.9, None),
    ("yed_bridge.graphml", NAMES | LINKS, 0.97848, ["2 links", "arrowheads"]),
    ("osmnx_streets.graphml", NAMES | LINKS | TWO_WAY, TRIANGLE, None),
    ("cytoscape_units.graphml", NAMES, repaired(1 / 2, 36) * repaired(1 / 4, 12), None),
    ("graphonline.graphml", IDS | LINKS, CHAIN, ["no route"]),
    ("xml_attribute_figures.graphml", NAMES | LINKS, 0.7 * 0.6, ["takes the place of each_link"]),
    ("rate_by_km.gml", IDS, repaired(0.05 * 8, 6) * repaired(0.1 * 2, 6), None),
    ("decimal_comma.graphml", NAMES, 0.95 * 0.9, None),
]
WARNINGS = [  # the file, its settings, the words of a warning, the setting that answers it, and the figure then
    ("zoo_planned_node.gml", IDS | LINKS, ["'Mill'", "without.type=planned_pop"], without(type="planned_pop"), 0.9),
    (
        "zoo_note_construction.gml",
        IDS | LINKS,
        ["'Quay-Farm'", "without.linknote=under_construction_2031"],
        without(linknote="under_construction_2031"),
        CHAIN,
    ),
    ("igraph_inservice.gml", IDS | LINKS, ["without.inservice="], without(inservice=0), CHAIN),
    ("nested_data.gml", IDS | LINKS, ["columns.data_reliability="], {"columns__data_reliability": "reliability"}, 0.63),
    ("yed_planned_label.graphml", NAMES | LINKS, ["without.label=planned_2032"], without(label="planned_2032"), CHAIN),
    ("default_planned.graphml", NAMES | LINKS, ["without.status=planned"], without(status="planned"), CHAIN),
    (
        "pandapower_lines.graphml",
        NAMES | CABLES,
        ["link", "without.in_service="],
        without(in_service=False),
        repaired(0.05 * 4, 8) * repaired(0.05 * 6, 8),
    ),
    ("epanet_pipes.graphml", NAMES | LINKS, ["without.initial_status="], without(initial_status="Closed"), CHAIN),
]
REFUSALS = [  # the same, with the words of a refusal
    ("percent_availability.gml", IDS, ["99.5", "%"], {"columns__availability": "availability (%)"}, 0.995 * 0.999),
]


def cases(names, rows):
    return pytest.mark.parametrize(names, rows, ids=[row[0] for row in rows])


def assert_figure(file, settings, figure):
    assert top_event(CASES / file, **settings) == pytest.approx(1 - figure, rel=1e-9)


@cases(("file", "settings", "figure", "words"), FIGURES)
def test_the_figure_and_its_warning(file, settings, figure, words):
    assert_figure(file, settings, figure)
    notes = notes_of(CASES / file, **settings)
    if words is None:
        assert not notes
    else:
        assert_noted(words, notes)


@cases(("file", "settings", "words", "answer", "figure"), WARNINGS)
def test_a_warning_leads_to_the_figure(file, settings, words, answer, figure):
    assert_noted(words, notes_of(CASES / file, **settings))
    assert_figure(file, settings | answer, figure)


@cases(("file", "settings", "words", "answer", "figure"), REFUSALS)
def test_a_setting_answers_a_refusal(file, settings, words, answer, figure):
    assert_refused(words, lambda: load(CASES / file, **settings))
    assert_figure(file, settings | answer, figure)
