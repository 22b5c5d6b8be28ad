import copy
import math

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from rrap_runner.errors import InputError
from rrap_runner.model.subsystem import Component, Discount, Part, Subsystem
from rrap_runner.model.system import Demand, Resource
from rrap_runner.readers.system_file import read_system
from rrap_runner.schema.build import parse_system
from rrap_runner.values.scalars import read_name
from tests.user_files import assert_refused, catalogue, part, system

STATES = [{"capacity": 0, "probability": 0.1}, {"capacity": 50, "probability": 0.9}]


def pump_of(data):
    return parse_system(data).subsystems[0]


def with_part(**keys):
    return system({"parts": [part(**keys)]})


def test_defaults():
    assert pump_of(system({"alpha": 2})) == Subsystem("pump", Component(2, 1.5, 0.5, 0.999999), (), 1, 10)
    assert pump_of(system()) == Subsystem("pump", None, (Part("A", 0.1, 1),), 1, 10)


@pytest.mark.parametrize(
    ("keys", "counts"),
    [
        ({"count": 3}, (3, 3)),
        ({"count": {"max": 4}}, (1, 4)),
        ({"needed": 3}, (3, 10)),
        ({"needed": 2, "count": {"min": 1, "max": 6}}, (2, 6)),
        ({"needed": 2, "count": {"min": 4}}, (4, 10)),
    ],
)
def test_counts(keys, counts):
    pump = pump_of(system(catalogue(**keys)))
    assert (pump.min_count, pump.max_count) == counts


@pytest.mark.parametrize(
    ("keys", "unreliability"),
    [
        ({"reliability": 1}, 0),
        ({"reliability": 0.999999999999}, 1e-12),
        ({"unreliability": 1e-18}, 1e-18),
        ({"failure_rate": 0}, 0),
        ({"failure_rate": 1e-4}, 1 - math.exp(-0.2)),
        ({"mtbf": 40000}, 1 - math.exp(-0.05)),
        ({"mtbf": 2e21}, 1e-18),
    ],
)
def test_unreliability_keeps_its_digits(keys, unreliability):
    data = with_part(**{"reliability": None} | keys) | {"mission_time": 2000}
    assert pump_of(data).parts[0].unreliability == pytest.approx(unreliability, rel=1e-14, abs=0)


def test_uses_follow_the_order_of_the_resources():
    resources = {"a": 5, "b": {"limit": 0, "growth": "Square"}, "c": None}
    parsed = parse_system(with_part(uses={"b": 2, "a": 1}) | {"resources": resources})
    assert parsed.resources == (Resource("a", 5), Resource("b", 0, "square"), Resource("c", math.inf))
    assert parsed.subsystems[0].parts[0].uses == (1, 2, 0)


@pytest.mark.parametrize(
    ("written", "discount"),
    [
        (None, None),
        ("none", Discount()),
        ("paper", Discount((2, 4), (1, 0.9, 0.8))),
        ({"kind": "incremental", "up_to": [3], "factors": [1, 0.5]}, Discount((3,), (1, 0.5), True)),
    ],
)
def test_a_subsystems_own_discount(written, discount):
    assert pump_of(system(catalogue(discount=written))).discount == discount


@pytest.mark.parametrize(
    ("written", "demand"),
    [
        (40, [(40, 1)]),
        ([{"level": 40, "share": "25%"}, {"level": 0, "share": 0.75}], [(40, 0.25), (0, 0.75)]),
        ([{"level": 40, "duration": 6}, {"level": 9, "duration": 18}], [(40, 0.25), (9, 0.75)]),
    ],
)
def test_demand(written, demand):
    parsed = parse_system(with_part(reliability=None, states=STATES) | {"demand": written})
    assert parsed.demand == tuple(Demand(*level) for level in demand)
    assert parsed.subsystems[0].parts[0].states == ((0, 0.1), (50, 0.9))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_part(reliability=93), ["subsystems.pump.parts['A'].reliability", "93", "93% or 0.93"]),
        (with_part(reliability=0), ["reliability", "above 0"]),
        (with_part(reliability=math.nan), ["reliability", "nan", "not a number"]),
        (with_part(reliability=None), ["parts['A']", "no reliability"]),
        (with_part(mtbf=5) | {"mission_time": 1}, ["reliability", "mtbf", "Keep one"]),
        (with_part(reliability=None, mtbf=5), ["parts['A']", "mtbf of 5", "system.mission_time="]),
        (with_part(reliability=None, mtbf=5) | {"mission_time": 8760}, ["never survives", "8760"]),
        (with_part(price=-1), ["price", "-1", "0 or more"]),
        (with_part(price="5%"), ["price", "'5%'"]),
        (system({"parts": [part(), part("B", price=None)]}), ["'B'", "price"]),
        (with_part(prise=2), ["'prise'", "Did you mean 'price'"]),
        (with_part(name="\x1b[31m"), ["control character"]),
        (with_part(name=["red"]), ["quotes"]),
        (with_part(uses={"wieght": 1}) | {"resources": {"weight": 5}}, ["uses", "Did you mean 'weight'"]),
        (with_part(uses={"weight": None}) | {"resources": {"weight": 5}}, ["uses.weight", "blank"]),
        (with_part(reliability=None, states=STATES[1:]), ["add up to 0.9"]),
        (with_part(reliability=None, states=STATES, capacity=5), ["both capacity and states"]),
        (with_part(capacity=5) | {"demand": [{"level": 1, "share": 0.5}]}, ["demand", "add up to 0.5"]),
        (with_part(capacity=5) | {"demand": [{"level": 1, "share": 1}, {"level": 2}]}, ["every level"]),
        (system({"parts": [part(), part()]}), ["'A' appears twice"]),
        (system({"count": 2}), ["subsystems.pump", "neither parts nor alpha"]),
        (system({"alpha": 0}), ["alpha", "above 0"]),
        (system({"alpha": 1, "reliability": {"min": 0.9, "max": 0.8}}), ["min 0.9 is above max 0.8"]),
        (system(catalogue(alpha=1)), ["both parts and alpha"]),
        (system(catalogue(uses={})), ["uses", "into each part"]),
        (system(catalogue(count=-1)), ["count", "0 or more"]),
        (system(catalogue(count=2.5)), ["count", "2.5", "whole"]),
        (system(catalogue(count=[1, 4])), ["count", "{min:"]),
        (system(catalogue(count={"min": 12})), ["min 12 is above max 10"]),
        (system(catalogue(count=2, needed=3)), ["needed", "count.max is 2"]),
        (system(catalogue(redundancy="could")), ["redundancy", "Did you mean 'cold'"]),
        (system(catalogue(mixing="maybe")), ["mixing", "'maybe'"]),
        (system(catalogue(discount="papr")), ["discount", "Did you mean 'paper'"]),
        (system(catalogue(discount={"up_to": [4, 2], "factors": [1, 1, 1]})), ["[4, 2]", "out of order"]),
        (system(catalogue(discount={"up_to": [2], "factors": [1]})), ["2 tier"]),
        (system(catalogue(discount={"up_to": [2], "factors": [1, 90]})), ["factors[1]", "90%"]),
        (system(catalogue(discount={"kind": "none", "factors": [0.9]})), ["no effect"]),
        (system(resources={"weight": -5}), ["resources.weight.limit", "-5"]),
        (system(resources={"weight": 5}), ["resources.weight", "no unit uses it"]),
        (system(max_cost=0), ["max_cost", "above 0"]),
        (system(min_reliability=1), ["min_reliability", "below 1"]),
        ({"subsystems": {}}, ["there are none"]),
        (system(resources={"cost": None}), ["resources.cost", "Rename"]),
        (system(resources={"feasible": None}), ["resources.feasible", "Rename"]),
        (system(resources={"n_pump": None}), ["resources.n_pump", "subsystems.pump"]),
        ({"subsystems": {"p": catalogue(mixing=True), "p.A": catalogue()}}, ["'n_p.A'", "Rename"]),
    ],
)
def test_refusals(data, words):
    assert_refused(["plant.yaml: ", *words], parse_system, data, "plant.yaml")


def slots(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


NETWORK = {"network": {"source": "s", "sink": "t", "links": {"pump": [["s", "t"]]}}}
VOTE = {"blocks": {"series": [{"at_least": 1, "of": ["pump"]}]}}
SOUND = [
    read_system("series_parallel").data,
    system(catalogue(discount={"up_to": [2], "factors": [1, 0.9]}, count={"max": 3}), structure=NETWORK),
    with_part(reliability=None, states=STATES) | {"demand": [{"level": 1, "share": 1}], "structure": VOTE},
]
ODD = [None, "", "x", "null", True, 0, -1, 0.5, 10**400, 1e308, "1e-999", math.inf, [], [[]], [None], {}, {1: 2}]


@pytest.mark.parametrize("sound", SOUND)
def test_any_odd_value_is_read_or_refused(sound):
    data, refused = copy.deepcopy(sound), 0
    for node, key in list(slots(data)):
        before = node[key]
        for node[key] in ODD:
            try:
                parse_system(data)
            except InputError:
                refused += 1
        node[key] = before
    assert refused > 100


@settings(derandomize=True, database=None, deadline=None)
@given(st.text(min_size=1, max_size=12))
def test_any_name_is_the_same_wherever_it_stands(name):
    try:
        expected = read_name(name)
    except ValueError:
        reject()
    parsed = parse_system({"subsystems": {name: {"parts": [part(name)]}}, "structure": {"paths": [[name]]}})
    (subsystem,) = parsed.subsystems
    assert (subsystem.name, subsystem.parts[0].name, parsed.structure.paths) == (expected, expected, ((expected,),))
