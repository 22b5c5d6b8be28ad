"""What has no meaning where capacities add, or is too large, is refused by name."""

import itertools
import random
import time
import tracemalloc

import pytest

import rrap_runner as rrap

PLAIN = {"reliability": 0.9, "price": 1}
SIZED = PLAIN | {"capacity": 60}
AGEING = {"weibull": {"shape": 2, "scale": 900}, "price": 1, "capacity": 60, "count": {"max": 3}, "redundancy": "cold"}
TWO_PLACES = {"source": "s", "sink": "t", "links": {"a": [["s", "x"], ["s", "t"]], "b": ["x", "t"], "c": ["x", "t"]}}
either_setting = pytest.mark.parametrize("setting", [{"flow": "add"}, {"measure": "production"}], ids=str)


def system(a=SIZED, others=SIZED, **keys):
    stated = {"demand": 100, "mission_time": 1000, "structure": {"blocks": {"parallel": ["a", "b", "c"]}}}
    return stated | {"subsystems": {"a": a, "b": others, "c": others}} | keys


def blocks(stated):
    return system(structure={"blocks": stated})


REFUSED = {
    "a fault tree says only whether": system(structure={"fault_tree": {"gates": {"top": {"and": ["a", "b", "c"]}}}}),
    "path sets say only whether": system(structure={"paths": [["a", "b"], ["c"]]}),
    "a vote of 2 out of 3 has no meaning for the capacities of 'a'": system(
        others=PLAIN, structure={"blocks": {"at_least": 2, "of": ["a", "b", "c"]}}
    ),
    "'a' has a capacity and stands in several places": blocks({"parallel": [{"series": ["a", x]} for x in "bc"]}),
    "structure.*'a' has a capacity and stands in several places": system(structure={"network": TWO_PLACES}),
    "subsystems.a.*trains of which one has to work are not defined": system(SIZED | {"trains": 2}),
    "trains of which one has to work": system(SIZED | {"arrangements": [{"count": 1}, {"count": 1, "trains": 2}]}),
    "the part 'Q' has no capacity, but others have one": system(
        {"parts": [SIZED | {"name": "P"}, PLAIN | {"name": "Q"}]}
    ),
    "the part 'P' has no capacity, but others have one": system(
        {"parts": [PLAIN | {"name": "P"}, SIZED | {"name": "Q"}]}
    ),
    "needs a demand above 0": system(demand=None),
    "demand.*above 0": system(demand=0),
    "needs capacities, but no unit has one": system(PLAIN, PLAIN),
    "standby of a Weibull or gamma life is defined only where one unit meets the demand": system(AGEING),
    "standby on a mission takes at most 31 units": system(SIZED | {"redundancy": "cold", "count": {"max": 32}}),
    "subsystems.a.*needed": system(SIZED | {"needed": 2, "count": {"max": 3}}),
}


@either_setting
@pytest.mark.parametrize("words", REFUSED)
def test_it_is_refused_by_name(words, setting):
    with pytest.raises(rrap.InputError, match=words):
        rrap.load(REFUSED[words] | setting)


def test_production_cannot_keep_capacities_separate():
    with pytest.raises(rrap.InputError, match=r"flow.*'separate' has no meaning under measure: production"):
        rrap.load(system(measure="production", flow="separate"))


@either_setting
@pytest.mark.parametrize(
    ("entry", "keys"),
    [
        (AGEING | {"capacity": 100}, {}),
        (SIZED | {"redundancy": "cold", "count": {"max": 31}}, {}),
        (
            SIZED | {"redundancy": "cold", "count": {"max": 40}, "mttr": 8},
            {"life_cycle": {"years": 1, "downtime_cost": 1}},
        ),
    ],
)
def test_what_is_just_within_a_limit_gains_from_each_unit(entry, keys, setting):
    setting = {"measure": "availability"} | setting if keys else setting
    problem, most = rrap.load(system(entry, **keys, **setting)), entry["count"]["max"]
    fewer, more = rrap.evaluate(problem, [{"n_a": most - 1}, {"n_a": most}]).iloc[:, 3]
    assert 0 < more < fewer


@pytest.mark.parametrize(
    "structure", [{"fault_tree": {"gates": {"top": {"and": ["a", "b", "c"]}}}}, {"paths": [["a"], ["b"], ["c"]]}]
)
def test_no_warning_advises_a_flow_that_would_be_refused(structure):
    notes = rrap.load(system(SIZED | {"count": {"max": 2}}, structure=structure)).notes
    assert any("do not add their capacities" in note for note in notes)
    assert not any("flow=add" in note for note in notes)


def awkward(rng):
    return PLAIN | {"capacity": rng.uniform(1, 2)}


def side_by_side(rng):
    subsystems = {f"s{i}": awkward(rng) for i in range(60)}
    return {"demand": 70, "subsystems": subsystems, "structure": {"blocks": {"parallel": list(subsystems)}}}


def one_mix(rng):
    parts = [awkward(rng) | {"name": f"P{i}"} for i in range(12)]
    return {"demand": 40, "subsystems": {"a": {"parts": parts, "mixing": True, "count": {"max": 30}}}}


def two_long_lists(rng):
    entry = {"mixing": True, "count": {"max": 12}}
    entries = {x: entry | {"parts": [awkward(rng) | {"name": name} for name in "PQRSTU"]} for x in "ab"}
    return {"demand": 50, "subsystems": entries, "structure": {"blocks": {"parallel": list(entries)}}}


def a_grid(rng, side=6):
    nodes = itertools.product(range(side), repeat=2)
    pairs = [((x, y), end) for x, y in nodes for end in ((x + 1, y), (x, y + 1)) if max(end) < side]
    links = {f"l{i}": [f"n{x}{y}" for x, y in pair] for i, pair in enumerate(pairs)}
    network = {"source": "n00", "sink": f"n{side - 1}{side - 1}", "links": links}
    return {"demand": 4, "subsystems": {name: awkward(rng) for name in links}, "structure": {"network": network}}


@pytest.mark.parametrize("draw", [side_by_side, one_mix, two_long_lists, a_grid])
def test_too_many_totals_are_refused_within_seconds_and_little_memory(draw):
    data, start = draw(random.Random(0)) | {"measure": "production"}, time.process_time()
    tracemalloc.start()
    try:
        with pytest.raises(rrap.InputError, match="Round the capacities"):
            rrap.load(data)
        _, most = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert time.process_time() - start < 20 and most < 1e9
