"""The models against discrete-event simulations. Each is seeded, and has to agree within four standard errors."""

import math

import numpy as np
import pytest

from tests.maintenance.plants import the_pick
from tests.oracle.simulation import Channel, Fleet, in_the_long_run, share_down, times_to_outage

YEAR = 8760


def assert_agrees(figure, runs, precision=0.04):
    """The simulation has to be precise enough to tell."""
    mean, error = np.mean(runs), np.std(runs, ddof=1) / math.sqrt(len(runs))
    assert abs(figure - mean) <= 4 * error <= 4 * precision * mean, (figure, mean, error)


def entry_of(fleet):
    entry = {"count": fleet.count, "needed": fleet.needed, "crews": fleet.crews, "mttr": fleet.mttr}
    entry |= {"weibull": {"shape": fleet.shape, "scale": fleet.scale}, "redundancy": "cold" if fleet.cold else "active"}
    entry |= {"stock": fleet.stock, "lead_time": fleet.lead_time} if fleet.lead_time else {}
    planned = {"replace_after": fleet.replace_after, "replacement_time": fleet.replacement_time}
    return entry | (planned if fleet.replace_after < math.inf else {})


EXACT = {
    "one unit with a spare": Fleet(1, 1, 1000, 30, stock=1, lead_time=400),
    "two of three with one crew": Fleet(3, 2, 1000, 60, crews=1, stock=2, lead_time=600),
    "cold standby": Fleet(2, 1, 500, 40, cold=True, stock=1, lead_time=500),
    "one unit replaced": Fleet(1, 1, 1000, 80, shape=2.5, replace_after=600, replacement_time=10),
    "a pair replaced": Fleet(2, 1, 1000, 200, shape=3, replace_after=800, replacement_time=40),
    "replaced in no time": Fleet(3, 3, 1000, 50, shape=2, replace_after=500),
    "replaced with no stock": Fleet(2, 1, 1000, 50, shape=2.5, lead_time=400, replace_after=700, replacement_time=20),
}


@pytest.mark.parametrize("name", EXACT)
def test_stock_and_replacement_in_the_long_run(name):
    fleet = EXACT[name]
    pick, runs = the_pick({"subsystems": {"a": entry_of(fleet)}}), in_the_long_run(fleet, 400_000)
    (line,) = pick.maintenance.subsystems
    assert_agrees(pick["unavailability"], runs["down"])
    assert_agrees(pick["outages_per_year"] / YEAR, runs["outages"])
    assert_agrees(line.failures_per_year / YEAR, runs["failures"])
    if fleet.lead_time:
        assert_agrees(line.fill_rate, runs["fill_rate"])
        assert_agrees(line.backorders, runs["backorders"])
    if fleet.replace_after < math.inf:
        assert_agrees(line.replacements_per_year / YEAR, runs["replacements"])


APPROXIMATE = {
    "a store": (Fleet(2, 1, 1000, 50, shape=2.5, stock=1, lead_time=400, replace_after=700, replacement_time=20), 1.3),
    "standby": (Fleet(2, 1, 1000, 100, shape=2.5, cold=True, replace_after=700, replacement_time=20), 10),
}


@pytest.mark.parametrize("name", APPROXIMATE)
def test_where_ageing_is_approximated_the_downtime_is_overstated(name):
    fleet, most = APPROXIMATE[name]
    pick = the_pick({"subsystems": {"a": entry_of(fleet)}})
    assert 1 < pick["unavailability"] / np.mean(in_the_long_run(fleet, 1_000_000)["down"]) < most


DURABLE = {
    "three of five": ([Fleet(5, 3, 1500, 100)], "series"),
    "one crew and a store": ([Fleet(4, 2, 900, 60, crews=1, stock=1, lead_time=300)], "series"),
    "a series": ([Fleet(2, 1, 700, 50, cold=True), Fleet(3, 2, 2000, 80)], "series"),
    "side by side": ([Fleet(3, 2, 500, 150), Fleet(1, 1, 800, 100)], "parallel"),
}


@pytest.mark.parametrize("name", DURABLE)
def test_durability_and_the_mean_time_to_an_outage(name):
    fleets, how = DURABLE[name]
    subsystems = {f"s{i}": entry_of(each) for i, each in enumerate(fleets)}
    data = {"measure": "durability", "mission_time": 2000, "structure": {"blocks": {how: list(subsystems)}}}
    pick = the_pick(data | {"subsystems": subsystems})
    times = np.array(times_to_outage(fleets, lambda *down: any(down) if how == "series" else all(down), 4000))
    assert_agrees(pick["loss_probability"], times <= 2000, precision=0.06)
    assert_agrees(pick.lifetime.mttf, times)


def entry_of_channel(channel, count=1, needed=1):
    entry = {"count": count, "needed": needed, "lambda_du": channel.lambda_du, "lambda_dd": channel.lambda_dd}
    entry |= {"mttr": channel.mttr, "test_interval": channel.interval}
    return entry | (
        {"test_coverage": channel.coverage, "overhaul_interval": channel.overhaul} if channel.coverage < 1 else {}
    )


FAST, SLOW = Channel(2e-4, 1000, mttr=20, lambda_dd=5e-4), Channel(1e-4, 3000, mttr=10)
PARTLY = Channel(1e-4, 1000, mttr=8, coverage=0.7, overhaul=6000)


@pytest.mark.parametrize(("channel", "needed", "count"), [(FAST, 1, 1), (FAST, 1, 2), (SLOW, 2, 3), (PARTLY, 1, 2)])
def test_the_time_average_of_a_vote_lies_below_its_formula(channel, needed, count):
    pick = the_pick({"subsystems": {"a": entry_of_channel(channel, count, needed)}})
    runs = share_down([channel] * count, lambda *down: count - sum(down) < needed, 6e6)
    assert_agrees(pick.safety.time_average, runs)
    assert pick.safety.time_average < pick["pfd"]


@pytest.mark.parametrize("channels", [(FAST, FAST), (FAST, SLOW), (SLOW, PARTLY)])
def test_subsystems_that_back_each_other_up_are_averaged_after_the_structure(channels):
    data = {"structure": "parallel", "subsystems": dict(zip("ab", map(entry_of_channel, channels), strict=True))}
    pick, runs = the_pick(data), share_down(channels, lambda a, b: a and b, 1e7)
    assert_agrees(pick["pfd"], runs, precision=0.025)
    assert math.prod(line.pfd for line in pick.safety.subsystems) < 0.95 * pick["pfd"]
