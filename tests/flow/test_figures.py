"""The figures of given designs of random systems whose capacities add, against the oracle."""

import copy
import itertools
import math
import random
import re
from collections import Counter

import numpy as np
import pytest

import rrap_runner as rrap
from rrap_runner.model.evaluation import evaluate
from rrap_runner.readers.designs import designs_from_rows
from tests.combined.test_random_plants import CLOSE, assert_true_figures, betas_over_like_parts, with_a_better_figure
from tests.flow.plants import KINDS, FlowPlant, any_plant, draws
from tests.oracle.decimals import dec
from tests.oracle.flow import FlowModel, Layout, has_capacity

SEEDS, FEW = range(48), range(12)


def assert_true(plant, rows):
    for row, ours in zip(rows, plant.evaluate(rows), strict=True):
        assert_true_figures(plant, row, ours)


def random_rows(plant, seed, count=4):
    rng = random.Random(seed)
    return [plant.random_row(rng) for _ in range(count)]


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_evaluate_gives_true_figures(seed, searched):
    plant = any_plant(seed, searched=searched)
    assert_true(plant, random_rows(plant, seed))


@pytest.mark.parametrize("separate", [False, True])
@pytest.mark.parametrize("seed", FEW)
def test_more_than_a_hundred_loads_give_true_figures(seed, separate):
    plant = any_plant(seed, sizes=(2, 3), searched=seed % 3 == 0, loads=110, separate=separate)
    assert_true(plant, random_rows(plant, seed, 2))


@pytest.mark.parametrize("seed", FEW)
def test_a_tangled_network_delivers_its_maximum_flow(seed):
    rng = random.Random(seed)
    route = ["s", *"vwxy"[: rng.randint(2, 4)], "t"]
    pairs = [*map(list, itertools.pairwise(route)), *(rng.sample(route, 2) for _ in range(rng.randint(3, 4)))]
    links = {f"link{at}": [pair, pair[::-1]] if rng.random() < 0.2 else pair for at, pair in enumerate(pairs)}
    nodes = {node: f"at_{node}" for node in rng.sample(route, rng.randint(0, 2))}
    network = {"source": "s", "sink": "t", "directed": rng.random() < 0.5, "links": links, "nodes": nodes}
    entries = {
        name: {"count": {"min": 1, "max": 1}, "reliability": rng.uniform(0.6, 0.95)}
        | ({"capacity": rng.choice([0.1, 0.2, 0.3, 0.7])} if name == "link0" or rng.random() < 0.8 else {})
        for name in [*links, *nodes.values()]
    }
    demand = [{"level": 0.3, "share": 0.5}, {"level": 0.8, "share": 0.5}]
    plant = FlowPlant(
        {"measure": "production", "demand": demand, "structure": {"network": network}, "subsystems": entries}
    )
    (ours,) = plant.records(rrap.solve(plant.problem, proof="none").to_dataframe())
    assert_true_figures(plant, {f"n_{name}": 1 for name in entries} | dict.fromkeys(f"part_{x}" for x in entries), ours)


def test_a_year_of_loads_takes_a_beta_over_unlike_parts():
    entry, loads = {"capacity": 60}, [50 + hour / 200 for hour in range(8736)]
    data = {
        "measure": "production",
        "demand": {"loads": loads},
        "structure": {"blocks": {"parallel": ["a", "b"]}},
        "common_causes": {"seals": {"of": ["a", "b"], "beta": 0.1}},
        "subsystems": {"a": entry | {"reliability": 0.9}, "b": entry | {"reliability": 0.95}},
    }
    # The draw strikes b only with a.
    both = 0.9**0.1 * (0.9 * 0.95) ** 0.9
    only_one = 0.9 + 0.95 - 2 * both
    delivered = both * sum(loads) + only_one * sum(min(load, 60) for load in loads)
    ours = rrap.evaluate(rrap.load(data), {"n_a": 1, "n_b": 1})["production"][0]
    assert ours == pytest.approx(delivered / sum(loads), rel=1e-12)


def widened(plant):
    """Give the same system with two more units allowed in each subsystem that has a capacity, and mixes of them."""
    data = copy.deepcopy(plant.data)
    for entry in filter(has_capacity, data["subsystems"].values()):
        entry["count"]["max"] += 2
        entry["mixing"] = entry["redundancy"] == ["active"] and "parts" in entry and "crews" not in entry
        entry["mixing"] &= len(entry.get("parts", ())) > 1
    return FlowPlant(data, plant.spread)


@pytest.mark.parametrize("loads", [0, 110])
@pytest.mark.parametrize("seed", FEW)
def test_a_design_with_more_units_or_makes_than_are_allowed_has_true_figures(seed, loads):
    plant = any_plant(seed, sizes=(2, 3), searched=seed % 3 == 0, loads=loads, separate=bool(loads and seed % 5 < 2))
    wide = widened(plant)
    rows = random_rows(wide, seed, 2)
    # Columns cannot state a mix where mixing is off. A sweep over `mixing` passes one on in this way.
    ours = evaluate(plant.problem, designs_from_rows(rows, wide.problem.system).designs)
    for row, failure, cost in zip(rows, ours.unreliability, ours.cost, strict=True):
        theirs = wide.judge.figures(row)
        assert (failure, cost) == pytest.approx((theirs["failure"], theirs["cost"]), **CLOSE), (row, plant)


@pytest.mark.parametrize("seed", range(32))
def test_evaluate_names_the_rules_that_a_design_breaks(seed):
    plant = any_plant(seed, searched=seed % 5 == 0, rules=(1, 2, 3))
    rows = random_rows(plant, seed, 25)
    for row, ours in zip(rows, plant.evaluate(rows), strict=True):
        broken = plant.judge.broken(row)
        assert ours["feasible"] == (not broken), (row, ours["reason"], plant)
        assert set(re.findall(r"system\.rules\.\d+", ours["reason"])) == {x for x in broken if "rules" in x}, plant
        assert ("max_purchase" in ours["reason"]) == ("system.max_purchase" in broken)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_better_figure_never_makes_the_system_worse(seed):
    plant, rng = any_plant(seed, searched=seed % 3 == 0), random.Random(seed)
    rows, better = random_rows(plant, seed, 12), with_a_better_figure(plant, rng)
    higher_r = [row | {f"r_{name}": row[f"r_{name}"] + 0.005 for name in plant.searched} for row in rows]
    for row, old, new in zip(rows, plant.evaluate(rows), better.evaluate(higher_r), strict=True):
        for key in {"failure", "loss_of_load"} & old.keys():
            assert new[key] <= old[key] * (1 + 1e-9), (row, plant, better)


@pytest.mark.parametrize("seed", range(16))
def test_a_searched_unit_gives_what_a_catalogue_part_of_its_reliability_does(seed):
    """There is no spread, as that of a part comes after its duty cycle, and that of a searched unit before."""
    plant = FlowPlant(any_plant(seed, searched=True).data)
    rows = [row | {f"r_{name}": 0.85 for name in plant.searched} for row in random_rows(plant, seed)]
    data = copy.deepcopy(plant.data)
    for entry in map(data["subsystems"].get, plant.searched):
        keys = entry.keys() & {"capacity", "uses", "mttr", "repair_cost", "running_cost"}
        entry["parts"] = [{"name": "P", "reliability": 0.85, "price": 1} | {key: entry.pop(key) for key in keys}]
        del entry["alpha"]
    data["mission_time"] = 1000
    listed = FlowPlant(data).evaluate([{k: x for k, x in row.items() if k[:2] != "r_"} for row in rows])
    for ours, theirs in zip(plant.evaluate(rows), listed, strict=True):
        keys = ours.keys() & {"failure", "loss_of_load", "outages_per_year"}
        assert [ours[x] for x in keys] == pytest.approx([theirs[x] for x in keys], rel=1e-9, abs=0, nan_ok=True), plant


@pytest.mark.parametrize("seed", range(16))
def test_in_a_plain_series_it_makes_no_difference_whether_capacities_add(seed):
    data = any_plant(seed, sizes=(2, 3), searched=seed % 3 == 0, separate=True).data | {"structure": None}
    separate, added = FlowPlant(data), FlowPlant(data | {"flow": "add"})
    rows = random_rows(separate, seed, 12)
    for one, other in zip(separate.evaluate(rows), added.evaluate(rows), strict=True):
        keys = [key for key, each in one.items() if not isinstance(each, str)]
        assert [other[x] for x in keys] == pytest.approx([one[x] for x in keys], rel=1e-12, abs=0, nan_ok=True), added


@pytest.mark.parametrize("seed", FEW)
def test_outages_are_those_of_the_markov_chain_of_all_subsystems_together(seed):
    rng, structure = random.Random(seed), next(draws(seed, sizes=(3, 4, 5))).data
    plain = {name for name, entry in structure["subsystems"].items() if not has_capacity(entry)}
    entries = {
        name: {"mtbf": rng.choice([300, 2000]), "mttr": rng.choice([20, 100]), "crews": rng.randint(1, 2)}
        | {"count": dict.fromkeys(("min", "max"), rng.randint(1, 2)), "redundancy": rng.choice(["active", "cold"])}
        | ({} if name in plain else {"capacity": rng.choice([1, 2, 3])})
        for name in structure["subsystems"]
    }
    layout, counts = Layout(structure["structure"], list(entries), False), [x["count"]["max"] for x in entries.values()]

    def output(state):
        pairs = zip(entries.values(), state, strict=True)
        return layout.output(tuple(dec(up * each.get("capacity", 1000)) for each, up in pairs))

    demand = min(4, int(output(counts)))
    states = list(itertools.product(*(range(n + 1) for n in counts)))
    rates = np.zeros((len(states), len(states)))
    for (at, state), (i, each) in itertools.product(enumerate(states), enumerate(entries.values())):
        up = state[i]
        running = up if each["redundancy"] == "active" else min(up, math.ceil(demand / each.get("capacity", 1000)))
        for step, rate in (-1, running / each["mtbf"]), (1, min(counts[i] - up, each["crews"]) / each["mttr"]):
            if rate:
                rates[at, states.index((*state[:i], up + step, *state[i + 1 :]))] = rate
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    chances, meets = np.linalg.solve(balance, np.eye(len(states))[-1]), np.array([output(x) >= demand for x in states])

    data = {"flow": "add", "demand": demand, "structure": structure["structure"], "subsystems": entries}
    ours = rrap.evaluate(rrap.load(data), {f"n_{name}": n for name, n in zip(entries, counts, strict=True)}).iloc[0]
    theirs = chances[~meets].sum(), 8760 * chances[meets] @ rates[meets][:, ~meets].sum(axis=1)
    assert (ours["unavailability"], ours["outages_per_year"]) == pytest.approx(theirs, rel=1e-6, abs=0), data


def features(plant, rows):
    data, model = plant.data, plant.judge.model
    if not isinstance(model, FlowModel):
        return
    yield from ((data["measure"], model.repairs), *data["structure"], *data.keys() & {"life_cycle", "max_purchase"})
    yield from ["spread"] * bool(plant.spread) + ["fuzzy figures"] * ("'low'" in str(data))
    yield from ["levels"] * (len(model.demand) > 1) + ["vote"] * ("at_least" in str(data["structure"]))
    yield from (f"beta over {'like' if each else 'unlike'} parts" for each in betas_over_like_parts(data))
    yield from ("cause with a figure" for cause in model.causes if cause.block)
    if network := data["structure"].get("network"):
        yield from ["directed" if network["directed"] else "undirected"] + ["bridge"] * (len(network["links"]) > 4)
        yield from ("node with a capacity" for x in network["nodes"].values() if has_capacity(data["subsystems"][x]))
        yield from ("both ways" for ends in network["links"].values() if ends[0][::-1] == ends[1])
    for design in map(model.built, rows):
        yield from ["tie"] * any(level == output > 0 for _, level, output in model.cases(design, 0))
        for built in design:
            group, kinds = built.group, [unit for unit, _ in built.kinds]
            if group.passes_all:
                yield from ["no capacity"] + ["trains"] * (built.trains > 1) + ["needed"] * (group.needed > 1)
                continue
            yield from (
                ["left out"] * (not kinds) + ["mix"] * (len(kinds) > 1) + ["states"] * any(x.states for x in kinds)
            )
            if built.count > 1:
                yield from ((group.models[-1], model.repairs), *["own cause"] * bool(group.beta))
                yield from ["switch"] * (group.switch < 1) + ["crews"] * bool(group.crews)
                yield from ["ageing standby"] * (bool(kinds[0].ageing) and group.models != ("active",))


def test_the_draws_exercise_every_feature():
    plants = [(any_plant(seed, searched=searched), seed) for seed in SEEDS for searched in (False, True)]
    counts = Counter(x for plant, seed in plants for x in set(features(plant, random_rows(plant, seed))))
    wanted = [
        *KINDS,
        *itertools.product(("active", "cold", "warm", "hybrid"), (False, True)),
        *("blocks", "vote", "network", "directed", "undirected", "bridge", "node with a capacity", "both ways"),
        *("life_cycle", "max_purchase", "spread", "fuzzy figures", "levels", "tie", "no capacity", "trains", "needed"),
        *("beta over like parts", "beta over unlike parts", "cause with a figure", "own cause"),
        *("left out", "mix", "states", "switch", "crews", "ageing standby"),
    ]
    assert {each: counts[each] for each in wanted if counts[each] < 2} == {}


@pytest.mark.parametrize("count", [3, 4])
def test_a_design_that_is_always_down_has_no_outages(count):
    """Its chances add up to 1 but for rounding, which must not look like an importance."""
    units = {"a": (35, 300), "b": (33, 700), "c": (25, 1100)}
    entries = {
        name: {"count": count, "capacity": size, "mtbf": mtbf, "mttr": 20} for name, (size, mtbf) in units.items()
    }
    structure = {"blocks": {"series": [{"parallel": ["a", "b"]}, "c"]}}
    problem = rrap.load({"flow": "add", "demand": 500, "structure": structure, "subsystems": entries})
    row = rrap.evaluate(problem, {f"n_{name}": count for name in units}).iloc[0]
    assert (row["availability"], row["outages_per_year"]) == (0, 0)
