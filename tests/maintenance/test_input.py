"""How the keys of maintenance are read: what is refused by name, and what gets a warning."""

import math

import pytest

import rrap_runner as rrap
from tests.maintenance.plants import failure_of, loaded, the_pick
from tests.maintenance.trees import law, periodic, tree
from tests.user_files import assert_noted, assert_refused, notes_of, save, top_event

PUMP = {"mtbf": 17520, "mttr": 48, "lead_time": 2016, "price": 80}
BELT = {"weibull": {"shape": 2.5, "scale": 1000}, "mttr": 20, "price": 10}
VALVE = {"lambda_du": 2e-6, "mttr": 8, "price": 14, "test_interval": 8760}
SEARCHED = {"alpha": 1e-5, "mttr": 8, "reliability": {"min": 0.9, "max": 0.99}}
DURABLE, SAFE = {"measure": "durability", "mission_time": 8760}, {"measure": "pfd"}
DISK, REPAIRED = {"mtbf": 1e5, "mttr": 24}, {"measure": "availability"}
LIFE = {"life_cycle": {"years": 5}}


def one(entry, **more):
    return {"subsystems": {"a": entry}} | more


def two_parts(part, **more):
    return {"count": {"max": 2}, "parts": [part | {"name": name} for name in "PQ"]} | more


def across(entry, **more):
    causes = {"c": {"of": ["a", "b"], "beta": 0.1}}
    return {"structure": "parallel", "subsystems": {"a": entry, "b": entry}, "common_causes": causes} | more


REFUSED = [
    (one(PUMP | {"stock": -1}), ["subsystems.a.stock", "-1"]),
    (one(PUMP | {"stock": 1.5}), ["subsystems.a.stock", "1.5"]),
    (one(PUMP | {"stock": {"max": 101}}), ["stock", "101", "100"]),
    (one(PUMP | {"stock": {"min": 3, "max": 1}}), ["stock", "3", "1"]),
    (one(PUMP | {"stock": []}), ["stock", "offers nothing"]),
    (one(PUMP | {"stock": 60, "count": 200}), ["200 units and 60 spares", "250"]),
    (one(PUMP | {"stock": {"max": 100}, "count": {"max": 150}}), ["take too long", "Offer fewer"]),
    (one(two_parts(PUMP, mixing=True, stock=1)), ["subsystems.a", "stock", "mixing: false"]),
    (one(two_parts(PUMP, mixing=True)), ["subsystems.a", "lead_time", "mixing"]),
    (one(SEARCHED | {"lead_time": 500}, **REPAIRED), ["lead_time", "searched reliability", "add it to the mttr"]),
    (one(PUMP | {"stock": 1, "trains": 2}), ["stock", "trains"]),
    (one(PUMP | {"stock": 1, "price": None, "owned": 1}), ["owned", "spare_price"]),
    (one(BELT | {"replace_after": 0}), ["replace_after", "0"]),
    (one(BELT | {"replace_after": "soon"}), ["replace_after", "soon"]),
    (one(two_parts(BELT, mixing=True, replace_after=500)), ["replace_after", "mixing: false"]),
    (one(SEARCHED | {"replace_after": 500}, **REPAIRED), ["replace_after", "weibull"]),
    (across(BELT | {"replace_after": 500}), ["replace_after", "across subsystems"]),
    (one(BELT | {"replace_after": 500, "replacement_time": 30, "spread": 0.01}), ["replacement_time of 30", "20 h"]),
    (one(VALVE | {"test_interval": None}), ["subsystems.a", "test_interval", "system.test_interval=1year"]),
    (one(VALVE | {"test_interval": "never"}), ["test_interval", "never"]),
    (one(VALVE | {"test_coverage": 0.9}), ["test_coverage of 0.9", "overhaul_interval"]),
    (one(VALVE | {"overhaul_interval": 500}), ["1 year", "overhaul_interval", "500 h"]),
    (one(VALVE | {"lambda_dd": 1e-6, "mttr": None}), ["lambda_dd", "needs an mttr"]),
    (one(VALVE | {"lambda_dd": 2e-6, "diagnostic_coverage": 0.9}), ["diagnostic_coverage is 0.9", "0.5"]),
    (one(VALVE | {"lambda_s": 1e-6, "lambda_sd": 1e-6, "lambda_su": 1e-6}), ["lambda_s", "add up to 2e-06"]),
    (one(VALVE | {"failure_rate": 9e-5}), ["lambda_du", "failure_rate"]),
    (one({"failure_rate": 1e-6, "lambda_dd": 1e-6, "mttr": 8}), ["lambda_dd", "no lambda_du"]),
    (one(VALVE | {"count": 2, "redundancy": "cold"}), ["pfd", "cold", "Remove redundancy"]),
    (one(VALVE | {"trains": 2}), ["pfd", "trains"]),
    (one(VALVE | {"duty_cycle": 0.5}), ["pfd", "duty_cycle"]),
    (one(VALVE | {"capacity": 1}, demand=1), ["pfd", "demand", "needed"]),
    (one(BELT | {"test_interval": 500}, **SAFE), ["pfd", "constant rates", "weibull"]),
    (across(VALVE), ["pfd", "beta across subsystems", "in series"]),
    (one(VALVE, life_cycle={"years": 5, "downtime_cost": 9}), ["downtime_cost", "trip_cost"]),
    (one(VALVE, max_spurious_trips=1), ["max_spurious_trips", "lambda_s"]),
    (one(PUMP, max_spurious_trips=1), ["max_spurious_trips", "system.measure=pfd"]),
    (one(VALVE, measure="pfh"), ["pfh", "not offered", "pfd"]),
    (one(VALVE, **REPAIRED), ["lambda_du", "measure=availability", "system.measure=pfd"]),
    (one(DISK, measure="durability"), ["durability", "mission_time"]),
    (one({"availability": 0.99}, **DURABLE), ["durability", "mtbf"]),
    (one(SEARCHED, **DURABLE), ["durability", "catalogue parts"]),
    (one(two_parts(DISK | {"price": 1}, mixing=True), **DURABLE), ["durability", "mixing"]),
    (one(DISK | {"count": 300}, **DURABLE), ["durability", "301 states", "200"]),
    (one(DISK, life_cycle={"years": 5, "downtime_cost": 9}, **DURABLE), ["durability", "measure: availability"]),
    (one({"failures": 3}), ["3 failures", "operating_time", "demands"]),
    (one({"failures": 3, "operating_time": 9e4, "demands": 50}), ["3 failures", "Keep one"]),
    (one({"failures": 30, "demands": 20}), ["30 failures", "20 demands"]),
    (one({"failures": 2.5, "demands": 20}), ["failures", "2.5"]),
    (one({"failures": 3, "operating_time": 0}), ["operating_time", "0"]),
    (one({"failures": 3, "demands": 20, "reliability": 0.9}), ["failures", "reliability"]),
    (one({"failures": 3, "demands": 20}, confidence=0.3), ["confidence", "0.3", "0.5"]),
]


@pytest.mark.parametrize(("data", "words"), REFUSED, ids=lambda each: each[0] if isinstance(each, list) else "")
def test_what_is_not_defined_is_refused_by_name(data, words):
    assert_refused(words, loaded, data)


WARNED = [
    (one(PUMP), ["No spares of 'a'", "system.stock.max"]),
    (one(DISK | {"stock": 1, "price": 1}), ["stock of 'a' has no effect", "lead_time"]),
    (one(PUMP | {"spare_price": 3}), ["spare_price of 'a' is not used", "`stock`"]),
    (one(PUMP, life_cycle={"years": 5, "holding_cost": 0.2}), ["holding_cost is not used"]),
    (one(PUMP | {"stock": 1}, mission_time=1000), ["`lead_time` of 'a'", "`stock` of 'a'", "measure=availability"]),
    (one(DISK, stock=2), ["system.stock is not used"]),
    (one(DISK | {"replace_after": 500}), ["does not wear out", "weibull"]),
    (one(BELT | {"replace_after": [500, "never"]}, **LIFE), ["no replacement_cost", "costs nothing"]),
    (one(BELT | {"replace_after": 500, "replacement_cost": 1}), ["replacement_cost", "life_cycle.years"]),
    (one(BELT | {"replace_after": 12}), ["replace_after of 'a' is below 100 hours"]),
    (one(VALVE | {"test_interval": 1}), ["test_interval of 'a' is below 100 hours"]),
    (one(VALVE | {"test_interval": [4380, 8760]}), ["no test_cost", "costs nothing"]),
    (one(VALVE, min_reliability=0.99), ["measure is pfd", "min_reliability=0.99 is not used"]),
    (one(DISK | {"test_interval": 8760}, mission_time=1000), ["`test_interval` of 'a'", "system.measure=pfd"]),
    (one(DISK | {"test_interval": 8760}), ["Every failure of 'a'", "dangerous and undetected"]),
    (one(VALVE | {"lead_time": 900}), ["`lead_time` of 'a'", "measure is pfd"]),
    (one({"unreliability": 0.01, "count": 2}, **SAFE), ["read as its PFDavg", "lambda_du"]),
    (one({"mtbf": 1e5}, **DURABLE), ["no MTTR", "never repaired"]),
]


@pytest.mark.parametrize(("data", "words"), WARNED, ids=lambda each: each[0] if isinstance(each, list) else "")
def test_what_has_no_effect_gets_a_warning(data, words):
    assert_noted(words, loaded(data).system.notes)


@pytest.mark.parametrize(
    "data", [one(PUMP | {"stock": {"max": 2}}), one(VALVE), one(DISK, **DURABLE), one({"failures": 0, "demands": 9})]
)
def test_plain_input_gets_none(data):
    assert loaded(data).system.notes == ()


@pytest.mark.parametrize(
    ("key", "typed", "offered"),
    [
        ("stock", 2, (2,)),
        ("stock", {"max": 2}, (0, 1, 2)),
        ("stock", [4, 0, 4], (0, 4)),
        ("stock", "1-3", (1, 2, 3)),
        ("replace_after", ["Never", "6 weeks", 500], (500, 1008, math.inf)),
        ("replace_after", "1, 2 or 4 years", (8760, 17520, 35040)),
        ("replace_after", "quarterly or yearly", (2190, 8760)),
    ],
)
def test_the_values_on_offer(key, typed, offered):
    (subsystem,) = loaded(one(BELT | {"lead_time": 500, key: typed})).system.subsystems
    assert dict(subsystem.decision_parameters)[key] == offered


def test_the_systems_key_serves_each_subsystem_that_has_a_use_for_it_and_states_none():
    subsystems = {"a": PUMP, "b": PUMP | {"stock": 5}, "c": DISK}
    front = rrap.solve(loaded({"stock": {"max": 1}, "subsystems": subsystems})).to_dataframe()
    assert (set(front["stock_a"]), set(front["stock_b"]), "stock_c" in front) == ({0, 1}, {5}, False)


def test_times_in_another_unit_give_the_same():
    days = {"mtbf": 730, "mttr": "48 h", "lead_time": "84 days", "price": 80, "stock": 1}
    assert failure_of(one(days, time_unit="days")) == pytest.approx(failure_of(one(PUMP | {"stock": 1})), rel=1e-12)
    years = {"lambda_du": 2e-6 * 8760, "mttr": "8 h", "test_interval": 1}
    assert failure_of(one(years, time_unit="years")) == pytest.approx(failure_of(one(VALVE)), rel=1e-12)


def test_three_ways_to_state_the_dangerous_rates_agree():
    rest = {"mttr": 8, "count": 2, "common_cause": 0.1, "test_interval": 8760}
    ways = (
        {"lambda_du": 1e-6, "lambda_dd": 9e-6},
        {"lambda_du": 1e-6, "diagnostic_coverage": "90%"},
        {"failure_rate": 1e-5, "diagnostic_coverage": 0.9},
        {"lambda_du": 1e-6, "lambda_dd": 9e-6, "lambda_s": 5e-6, "failure_rate": 1.5e-5},
    )
    first, *others = (failure_of(one(each | rest)) for each in ways)
    assert others == pytest.approx([first] * 3, rel=1e-12)


def test_field_data_gives_the_front_of_its_fuzzy_figure():
    from scipy.stats import gamma

    low, high = gamma(3.5, scale=1 / 120_000).interval(0.8)
    rest = {"count": {"max": 3}, "mttr": 24, "price": 5}
    counted = one({"failures": 3, "operating_time": "5000 days"} | rest, confidence=0.8)
    stated = one({"failure_rate": {"low": low, "likely": 3.5 / 120_000, "high": high}} | rest)
    ours, theirs = (rrap.solve(loaded(each)).to_dataframe()["unavailability"].tolist() for each in (counted, stated))
    assert len(ours) == 3 and ours == pytest.approx(theirs, rel=1e-9)


def test_a_target_under_pfd_is_the_largest_pfd_or_a_band():
    front = rrap.solve(loaded(one(VALVE | {"count": {"max": 3}, "common_cause": 0.02})))
    assert [front.picks(target=each).target["n_a"] for each in (0.01, "SIL2", "sil 3", 2e-4)] == [1, 1, 2, 3]
    assert_refused(["target", "0.999", "largest PFDavg", "SIL2"], lambda: front.picks(target=0.999))
    assert_refused(["SIL2", "system.measure=pfd"], lambda: rrap.solve(loaded(one(PUMP))).picks(target="SIL2"))


@pytest.mark.parametrize(
    ("entry", "floor"), [(VALVE, {"max_pfd": 0.001}), (DISK | {"price": 1}, DURABLE | {"min_durability": 0.999})]
)
def test_the_front_starts_at_the_measures_own_floor(entry, floor):
    front = rrap.solve(loaded(one(entry | {"count": {"max": 3}}, **floor)))
    assert front.to_dataframe()["n_a"].tolist() == [2, 3]


def test_a_pfd_of_exactly_a_thousandth_is_not_in_the_band_of_sil_3():
    front = rrap.solve(loaded(one({"unreliability": 0.001, "price": 1}, **SAFE)))
    assert front.picks(target="SIL3").target is None and front.picks(target="SIL2").target.safety.band == 2


def test_a_trees_tests_are_not_passed_over_in_silence(tmp_path):
    path = save(tmp_path / "t.xml", tree("<and>{a}{b}</and>", dict.fromkeys("ab", periodic(1e-5, 4380))))
    assert_noted(["constant", "system.measure=pfd"], notes_of(path))
    x = 1e-5 * 4380
    exact = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert top_event(path, measure="pfd") == pytest.approx(exact, rel=1e-8)


def test_tests_that_take_turns_lower_the_average(tmp_path):
    events = {"a": periodic(1e-6, 4380), "b": periodic(1e-6, 4380, first=2190)}
    path = save(tmp_path / "t.xml", tree("<and>{a}{b}</and>", events))
    assert top_event(path, measure="pfd", mission_time="100 years") == pytest.approx(5 / 24 * 4.38e-3**2, rel=0.01)


def test_a_law_that_cannot_be_averaged_is_refused(tmp_path):
    scaled = f'<mul><float value="0.5"/>{law("exponential", 1e-5)}</mul>'
    path = save(tmp_path / "t.xml", tree("<or>{a}{b}</or>", {"a": scaled, "b": periodic(1e-6, 1)}))
    assert_refused(["'a'", "one law of the mission time"], lambda: top_event(path, measure="pfd"))
    path = save(tmp_path / "u.xml", tree("<or>{a}{b}</or>", dict.fromkeys("ab", periodic(1e-6, 1))))
    assert_refused(["test every 1 h", "5,000", "mission_time"], lambda: top_event(path, measure="pfd"))


def test_a_vote_is_chosen_between_safety_and_spurious_trips():
    entry = VALVE | {"count": {"max": 3}, "needed": [1, 2], "lambda_s": 1e-5, "common_cause": 0.02}
    votes = []
    for most in None, 0.05:
        pick = rrap.solve(loaded(one(entry, max_spurious_trips=most))).picks(target="SIL3").target
        votes.append((pick["needed_a"], pick["n_a"]))
    assert votes == [(1, 2), (2, 3)]


def test_the_trips_of_two_out_of_three():
    """Without a common cause they are close to 6 * rate^2 * MTTR."""
    pick = the_pick(one(VALVE | {"count": 3, "needed": 2, "lambda_s": 1e-5}))
    assert pick["spurious_trips_per_year"] == pytest.approx(8760 * 6 * 1e-10 * 8, rel=1e-3)


def test_a_given_design_past_the_limit_is_refused_and_one_within_it_is_infeasible():
    problem = loaded(one(PUMP | {"count": {"max": 2}, "stock": {"max": 2}}))
    assert_refused(["subsystems.a", "1,000 units", "250"], rrap.evaluate, problem, {"n_a": 1000, "stock_a": 100})
    assert "stock_a is 9" in rrap.evaluate(problem, {"n_a": 1, "stock_a": 9})["reason"][0]


def test_a_chain_that_a_common_cause_would_take_past_its_limit_is_still_answered():
    pick = the_pick({"structure": "parallel", "subsystems": dict.fromkeys("abc", DISK | {"count": 3})} | DURABLE)
    assert pick["loss_probability"] > 0 and pick.failure_with_usual_common_cause is None
