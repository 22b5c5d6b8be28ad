"""Repair, common cause and failing nodes against RePyability, and against a simulation of events."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from repyability import BetaFactor, CCFGroup, Network, NonRepairableRBD, RepairableRBD, StandbyModel
from surpyval import Exponential, FixedEventProbability, Weibull

from rrap_runner import solve
from scripts.bench.life_cycle import by_repyability, plant
from tests import oracle, systems
from tests.model.test_known_values import group, only_design
from tests.plants import problem_of

BRIDGE = [["a", "b"], ["c", "d"], ["a", "e", "d"], ["c", "e", "b"]]


@pytest.mark.parametrize("seed", range(12))
def test_groups_with_crews(seed):
    rng, ours, theirs = random.Random(seed), {}, {}
    for name in "abc":
        n, dormancy, mtbf, mttr = rng.randint(2, 4), rng.choice([0, 0.3, 1]), rng.uniform(200, 5e3), rng.uniform(5, 80)
        k, crews = rng.randint(1, n - 1), rng.randint(1, n)
        ours[name] = group(n, k, dormancy, crews, mtbf=mtbf, mttr=mttr)
        unit = {
            "reliability": Exponential.from_params([1 / mtbf]),
            "repairability": Exponential.from_params([1 / mttr]),
        }
        unit["standby"] = {"units": n, "k": k, "dormancy_factor": dormancy}
        theirs[name] = RepairableRBD([("in", "x"), ("x", "out")], {"x": unit}, repair_crews=crews)
    row = only_design(ours, structure={"paths": [["a", "b"], ["a", "c"]]})
    peer = RepairableRBD([("in", "a"), ("a", "b"), ("a", "c"), ("b", "out"), ("c", "out")], theirs)
    assert row["unavailability"] == pytest.approx(1 - peer.mean_availability(), rel=1e-7)
    assert row["outages_per_year"] == pytest.approx(8760 * peer.system_failure_frequency(), rel=1e-7)
    assert row["mean_down_time"] == pytest.approx(peer.mean_down_time(), rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("trains", [False, True])
def test_the_least_life_cycle_cost(seed, trains):
    data = plant(seed, 5, trains=trains)
    pick, (counts, total) = solve(problem_of(data)).picks().life_cycle, by_repyability(data)()
    assert (pick.counts, pick["life_cycle_cost"], pick.bound) == (
        counts,
        pytest.approx(total, rel=1e-9),
        pick["life_cycle_cost"],
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_beta_factor(seed):
    rng = random.Random(seed)
    n, q, beta = rng.randint(2, 5), rng.uniform(0.001, 0.4), rng.uniform(0.01, 0.3)
    k, units = rng.randint(1, n - 1), systems.names(n)
    edges = [edge for unit in units for edge in (("in", unit), (unit, "out"))]
    models, shared = (
        dict.fromkeys(units, FixedEventProbability.from_params(q)),
        CCFGroup(units, BetaFactor(beta, "rate")),
    )
    peer = NonRepairableRBD(edges, models, k={"out": k}, ccf_groups=[shared])
    assert only_design({"x": group(n, k, unreliability=q) | {"common_cause": beta}})["reliability"] == pytest.approx(
        peer.sf(), rel=1e-12
    )


@pytest.mark.parametrize("seed", range(4))
def test_cold_standby_of_weibull_lives(seed):
    rng = random.Random(seed)
    n, shape, scale = rng.randint(2, 4), rng.uniform(1.2, 3), rng.uniform(400, 900)
    ours = only_design({"x": group(n, 1, 0, weibull={"shape": shape, "scale": scale})}, mission_time=1000)
    peer = StandbyModel([Weibull.from_params([scale, shape])] * n)
    assert ours["reliability"] == pytest.approx(float(np.squeeze(peer.sf(1000))), abs=1e-4)  # its own accuracy


@pytest.mark.parametrize("name", ["prism_2x8", "grid_4x4"])
def test_nodes_that_fail(name):
    network, rng = systems.network(name).structure, random.Random(0)
    nodes = {node: f"at {node}" for link in network.links for node in link[1:] if rng.random() < 0.5}
    q = {each: rng.uniform(0.01, 0.3) for each in (*network.mentions(), *nodes.values())}
    links = {link.subsystem: list(link[1:]) for link in network.links}
    structure = {"network": {"source": network.source, "sink": network.sink, "links": links, "nodes": nodes}}
    ours = only_design({each: group(1, unreliability=q[each]) for each in q}, structure=structure)
    theirs = {each: (*ends, q[each]) for each, ends in links.items()}
    peer = Network(theirs, network.source, network.sink, {node: q[each] for node, each in nodes.items()})
    assert ours["reliability"] == pytest.approx(peer.sf(), rel=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_any_subsystem_may_be_nodes_and_links_at_once(seed):
    rng, labels = random.Random(seed), systems.names(5)
    network = systems.random_structure(rng, labels, "network")
    places = sorted({node for link in network.links for node in link[1:]})
    nodes = tuple((node, rng.choice(labels)) for node in rng.sample(places, rng.randint(1, 3)))
    network = replace(network, nodes=nodes)
    diagram = network.compile(labels)
    for state in itertools.product([False, True], repeat=len(labels)):
        node = len(diagram.subsystem) - 1
        while node > 1:
            node = (diagram.if_up if state[diagram.subsystem[node]] else diagram.if_down)[node]
        assert node == oracle.works(network, set(itertools.compress(labels, state)))


def simulated(groups, hours, rng):
    """Downtime and outages of the bridge, unit by unit: each runs, waits, queues for a crew or is being repaired."""
    due = {(name, unit): 0.0 for name, each in groups.items() for unit in range(each["n"])}  # its next event
    sound = {name: list(range(each["n"])) for name, each in groups.items()}  # the first k of them run
    failed = {name: [] for name in groups}  # the first `crews` of them are being repaired

    def schedule(name, now):
        """All times are exponential, so a group's clocks can be drawn again whenever one of its units changes."""
        each = groups[name]
        rates = [(1 if place < each["k"] else each["dormancy"]) / each["mtbf"] for place in range(len(sound[name]))]
        rates += [(place < each["crews"]) / each["mttr"] for place in range(len(failed[name]))]
        for unit, rate in zip(sound[name] + failed[name], rates, strict=True):
            due[name, unit] = now + rng.expovariate(rate) if rate else math.inf

    for name in groups:
        schedule(name, 0.0)
    now, works, downtime, outages = 0.0, True, 0.0, 0
    while now < hours:
        name, unit = min(due, key=due.get)
        downtime, now = downtime + (not works) * (due[name, unit] - now), due[name, unit]
        leaves, joins = (sound, failed) if unit in sound[name] else (failed, sound)
        leaves[name].remove(unit)
        joins[name].append(unit)
        schedule(name, now)
        worked, works = works, any(all(len(sound[x]) >= groups[x]["k"] for x in path) for path in BRIDGE)
        outages += worked and not works
    return downtime / now, 8760 * outages / now


def test_a_simulation_of_a_bridge_with_crews():
    rows = {
        "a": (2, 1, 0, 1, 100, 40),
        "b": (3, 2, 1, 1, 300, 50),
        "c": (3, 2, 0.2, 2, 120, 48),
        "d": (1, 1, 1, 1, 150, 30),
    }
    rows["e"] = 2, 1, 1, 1, 90, 35
    groups = {
        name: dict(zip(("n", "k", "dormancy", "crews", "mtbf", "mttr"), row, strict=True)) for name, row in rows.items()
    }
    ours = only_design({name: group(**each) for name, each in groups.items()}, structure={"paths": BRIDGE})
    runs = np.array([simulated(groups, 4e5, random.Random(seed)) for seed in range(20)])
    mean, error = runs.mean(axis=0), runs.std(axis=0, ddof=1) / math.sqrt(len(runs))
    assert (error < 0.02 * mean).all()
    assert (np.abs(mean - [ours["unavailability"], ours["outages_per_year"]]) < 3 * error).all()
    unlimited = only_design(
        {x: group(**each | {"crews": None}) for x, each in groups.items()}, structure={"paths": BRIDGE}
    )
    assert mean[0] - unlimited["unavailability"] > 10 * error[0]  # so it does tell whether crews are counted
