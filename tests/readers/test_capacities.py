"""Capacities from the attributes of graphs, and from parts tables, where they add."""

import json

import pytest

from tests.user_files import assert_noted, assert_refused, load, part, save, top_event

FLOW = {"flow": "add", "demand": 10}


def network(folder, first, second=None, *, hub="", subsystems=None, **more):
    """Two links in series, `0-2` and `2-1`."""
    links = f"edge [ source 0 target 2 {first} ] edge [ source 2 target 1 {first if second is None else second} ]"
    save(folder / "net.gml", f"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 {hub} ] {links} ]")
    entry = {"file": "net.gml", "source": 0, "sink": 1, "each_link": {"reliability": 0.9}} | more
    return save(folder / "s.yaml", json.dumps({"structure": {"network": entry}, "subsystems": subsystems}))


def capacities(system):
    return {each.name: [kind.capacity for kind in each.kinds] for each in system.subsystems}


@pytest.mark.parametrize(
    ("attributes", "unit"),
    [
        ("capacity 10", ""),
        ("link_throughput 10", ""),
        ("capacity_mw 10", "MW"),
        ("capacityKW 10", "kW"),
        ("capacity_m3_h 10", "m3/h"),
        ("capacity_t_per_h 10", "t/h"),
        ('capacity 10 capacity_unit "t/h"', "t/h"),
        ('bandwidth "10 Gbps"', "Gbps"),
        ('bandwidth "10G"', "Gbit/s"),
        ("rating_mva 10", "MVA"),
        ("LinkSpeedRaw 10.0", "bit/s"),
        ('LinkLabel "10 Gbps" LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0', "Gbit/s"),
    ],
)
@pytest.mark.parametrize("setting", [{"flow": "add"}, {"measure": "production"}], ids=str)
def test_attributes_give_capacities_only_under_flow(tmp_path, attributes, unit, setting):
    system = load(path := network(tmp_path, attributes), demand=10, **setting)
    assert (capacities(system), system.capacity_unit, system.notes) == ({"0-2": [10], "2-1": [10]}, unit, ())
    system = load(path)
    assert (capacities(system), system.notes) == ({"0-2": [None], "2-1": [None]}, ())
    assert any("flow: add" in each.why for each in system.readouts[0].left_out)


@pytest.mark.parametrize("other", ["rating 7", "capacity_min 7", "bandwidth 7", "s_nom 7", 'LinkSpeed "7"'])
def test_what_looks_like_a_capacity_is_warned_of_and_can_be_named(tmp_path, other):
    path, name = network(tmp_path, f"capacity 10 {other}"), other.split()[0].lower()
    assert_noted(["could give a capacity", f"system.columns.{name}=capacity"], load(path, **FLOW).notes)
    system = load(path, **FLOW, columns={name: "capacity (MW)", "capacity": "ignore"})
    assert (capacities(system)["0-2"], system.capacity_unit, system.notes) == ([7], "MW", ())


def test_a_bad_capacity_is_refused_with_its_link(tmp_path):
    assert_refused(["net.gml", "'capacity' of '2-1'", "-1"], lambda: load(network(tmp_path, "", "capacity -1"), **FLOW))


def test_a_link_without_a_capacity_passes_everything(tmp_path):
    path = network(tmp_path, "capacity 4", "")
    assert_noted(["'2-1' has no capacity", "passes everything"], load(path, **FLOW).notes)
    assert top_event(path, demand=10, measure="production") == pytest.approx(1 - 0.81 * 0.4)
    for override in "structure__network__each_link__capacity", "subsystems__2-1__capacity":
        system = load(path, **FLOW, **{override: 9})
        assert (capacities(system), system.notes) == ({"0-2": [4], "2-1": [9]}, ())


def test_parts_and_components_that_state_no_capacity_get_that_of_their_link(tmp_path):
    save(tmp_path / "parts.csv", "part,reliability,price,capacity\nA,0.9,1,\nB,0.9,1,7")
    for parts in [part(), part("B", capacity=7)], "parts.csv":
        path = network(tmp_path, "capacity 4", "capacity 5", each_link={"parts": parts})
        assert capacities(load(path, **FLOW)) == {"0-2": [4, 7], "2-1": [5, 7]}
    own = {"2-1": {"reliability": 0.8, "capacity": 6}}
    system = load(network(tmp_path, "capacity 4", each_link={"alpha": 1e-5}, subsystems=own), **FLOW)
    assert capacities(system) == {"0-2": [4], "2-1": [6]}
    assert_noted(["'2-1' gives way"], system.notes)


@pytest.mark.parametrize("link", [{"reliability": 0.9}, {"mtbf": 900, "mttr": 100}], ids=str)
def test_a_node_with_only_a_capacity_is_a_limit_that_never_fails(tmp_path, link):
    path = network(tmp_path, "capacity 10", hub="capacity 5", each_link=link)
    assert top_event(path, demand=10, measure="production") == pytest.approx(1 - 0.81 * 0.5)


def test_a_node_with_a_capacity_fails_as_each_node_says(tmp_path):
    path = network(tmp_path, "capacity 10", hub="capacity 5", each_node={"reliability": 0.8})
    assert top_event(path, demand=10, measure="production") == pytest.approx(1 - 0.81 * 0.8 * 0.5)


@pytest.mark.parametrize("title", ["Count", "No. of units"])
def test_a_table_of_generators(tmp_path, title):
    path = save(tmp_path / "t.csv", f"Unit,{title},Capacity (MW),FOR\nU12,5,12,0.02\nU400,2,400,0.12")
    system = load(path, **FLOW, structure={"blocks": {"parallel": ["U12", "U400"]}})
    assert (capacities(system), system.capacity_unit) == ({"U12": [12], "U400": [400]}, "MW")
    assert [(each.min_count, each.max_count, each.needed) for each in system.subsystems] == [(5, 5, 1), (2, 2, 1)]
    assert not [note for note in system.notes if "one is enough" in note]


@pytest.mark.parametrize(
    ("columns", "pump", "control", "demand"),
    [
        ("Count,Capacity (t/h)", "3,20", "1,", "40 t/h"),
        ("Count,Capacity", "3,50%", "1,", "100%"),
        ("Count,Capacity (%)", "3,50", "1,", "100%"),
        ("Count,Capacity (%)", "3,50", "1,", 100),
        ("Voting", "3 x 50%", "1 x 100%", "100%"),
        ("Voting,Capacity (t/h)", "3 x 50%,20", "1 x 100%,", 40),
    ],
)
def test_three_of_half_the_size_deliver_half_with_one(tmp_path, columns, pump, control, demand):
    path = save(tmp_path / "t.csv", f"Equipment,Reliability,{columns}\nPump,0.9,{pump}\nControl,0.8,{control}")
    assert top_event(path, measure="production", demand=demand) == pytest.approx(1 - 0.8 * (0.972 + 0.027 / 2))
    assert top_event(path, flow="add", demand=demand) == pytest.approx(1 - 0.8 * 0.972)


def test_three_of_a_third_are_enough(tmp_path):
    path = save(tmp_path / "t.csv", "Equipment,Reliability,Voting\nPump,0.9,3 x 33%")
    assert top_event(path, flow="add", demand="100%") == pytest.approx(1 - 0.729)


@pytest.mark.parametrize(
    ("vote", "demand", "words"),
    [
        ("2 x 100% or 3 x 50%", "100%", ["row 2", "'2 x 100% or 3 x 50%'", "`capacity`"]),
        ("3 x 50%", 100, ["demand", "100%"]),
        ("3 x 50%", "40 t/h", ["Pump", "percentage", "'t/h'"]),
    ],
)
def test_shares_that_have_no_meaning_are_refused(tmp_path, vote, demand, words):
    path = save(tmp_path / "t.csv", f"Equipment,Reliability,Voting\nPump,0.9,{vote}")
    assert_refused(words, lambda: load(path, flow="add", demand=demand))
