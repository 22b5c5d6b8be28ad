"""Random systems that combine rules, owned units, trains, duty cycles and causes, against brute force."""

import copy
import itertools
import math
import random
import re
from collections import Counter
from functools import cache

import numpy as np
import pytest

import rrap_runner as rrap
from rrap_runner.model import listing
from tests.oracle.judge import NOT_ON_OFFER
from tests.proof.truth import undercuts
from tests.ruled_plants import FAILURE_KEYS, RuledPlant, ruled_plant

SLACK = 2e-8  # the oracle's own quadrature
CLOSE = {"rel": SLACK, "abs": 1e-30}
STARVED = {"evaluations": 12, "particles": 4, "archive": 8}
AS_IT_IS = {"kind": "quick", "improve": False}
CATALOGUE, SEARCHED, CONFLICTS = range(70), range(14), range(40)
MANY_RULES = 3, 4, 5


def assert_true_figures(plant, row, ours):
    theirs = plant.judge.figures(row)
    if "outages_per_year" in theirs and any(not is_alike for is_alike in betas_over_like_parts(plant.data)):
        assert math.isnan(ours["outages_per_year"])
        del theirs["outages_per_year"]
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs, **CLOSE), (row, plant)


def betas_over_like_parts(data):
    """Tell for each beta across subsystems whether its members' parts all fail alike."""
    for cause in data["common_causes"].values():
        if "beta" in cause:
            members = [data["subsystems"][name] for name in cause["of"]]
            ways = [[x.get("duty_cycle", 1), *map(part.get, FAILURE_KEYS)] for x in members for part in x["parts"]]
            yield all(way == ways[0] for way in ways)


def sound_points(plant, front):
    """Check that each row is feasible and has true figures, and give its (cost, failure)."""
    rows = plant.records(front.to_dataframe())
    for row in rows:
        assert not plant.judge.broken(row), (row, plant)
        assert_true_figures(plant, row, row)
    return np.array([(row["cost"], row["failure"]) for row in rows])


def assert_whole_front(plant, front):
    found = sound_points(plant, front)
    assert found[-1, 0] <= plant.data.get("max_cost", math.inf) * (1 + 1e-12)
    assert (np.diff(found, axis=0) * (1, -1) > 0).all()
    for point in plant.points:
        assert (found <= point * (1 + SLACK)).all(axis=1).any(), (point, plant)


def passed_bounds(front, points, raised=1.0):
    return undercuts(front, points * (1 + SLACK), raised)


def with_a_design(seed, **options):
    plants = (ruled_plant(seed + 10**6 * attempt, **options) for attempt in itertools.count())
    return next(each for each in plants if (each.feasible if each.searched else len(each.points)))


@pytest.mark.parametrize("searched", [False, True])
@pytest.mark.parametrize("seed", CATALOGUE)
def test_evaluate_gives_true_figures_and_names_what_is_broken(seed, searched):
    plant, rng = ruled_plant(seed, searched=searched), random.Random(seed)
    rows = [plant.random_row(rng) for _ in range(5)] + rng.sample(plant.feasible, min(2, len(plant.feasible)))
    for row, ours in zip(rows, plant.evaluate(rows), strict=True):
        assert_true_figures(plant, row, ours)
    rows, verdicts = zip(*rng.sample(plant.verdicts, min(40, len(plant.verdicts))), strict=True)
    for row, broken, ours in zip(rows, verdicts, plant.evaluate(list(rows)), strict=True):
        assert ours["feasible"] == (not broken), (row, ours["reason"], plant)
        assert set(re.findall(r"system\.rules\.\d+", ours["reason"])) == {key for key in broken if "rules" in key}
        assert ("max_purchase" in ours["reason"]) == ("system.max_purchase" in broken)


@pytest.mark.parametrize("seed", CATALOGUE)
def test_exact_and_the_proved_search_give_the_whole_front_or_say_that_there_is_none(seed):
    plant = ruled_plant(seed)
    for solver in "exact", "mopso":
        if len(plant.points):
            assert_whole_front(plant, rrap.solve(plant.problem, solver, seed=seed))
        else:
            with pytest.raises(rrap.InfeasibleError, match="No design is feasible"):
                rrap.solve(plant.problem, solver, seed=seed)


def at_random(evaluator, seed):
    size = evaluator.remaining, len(evaluator.lower)
    evaluator(np.random.default_rng(seed).uniform(evaluator.lower, evaluator.upper, size))


@pytest.mark.parametrize("solver", ["nsga2", "mopso_paper", at_random])
@pytest.mark.parametrize("seed", range(9))
def test_other_solvers_give_only_feasible_rows_with_true_figures(seed, solver):
    plant = with_a_design(seed, searched=seed % 3 == 0)
    sound_points(plant, rrap.solve(plant.problem, solver, seed=seed, evaluations=600, proof="none"))


@pytest.mark.parametrize("seed", CATALOGUE)
def test_after_a_starved_search_each_bound_is_the_optimum_by_brute_force(seed):
    plant = with_a_design(seed)
    front = rrap.solve(plant.problem, seed=seed, proof=AS_IT_IS, **STARVED)
    cost, failure = plant.points.T
    assert not passed_bounds(front, plant.points), plant
    for (_, reached), bound in zip(sound_points(plant, front), front.proof.cost_bound, strict=True):
        assert bound >= cost[failure <= reached * (1 + SLACK)].min() * (1 - SLACK), plant
    if "life_cycle" in plant.data and (pick := front.picks().life_cycle):
        least = (plant.points @ (1, float(plant.judge.model.downtime_worth()))).min()
        assert [pick["life_cycle_cost"], pick.bound] == pytest.approx([least] * 2, **CLOSE), plant


def rivals(plant, seed):
    """Give (cost, failure) of designs that the oracle allows, with r at random and as a long search finds it.

    They come from `evaluate`, which is quicker than the oracle, and knows nothing of the options that solvers drop.
    """
    rng = random.Random(seed)
    found = plant.records(rrap.solve(plant.problem, seed=seed, proof="none").to_dataframe())
    columns = [f"r_{name}" for name in plant.searched]

    def moved(row):
        like = rng.choice(found) if rng.random() < 0.5 else {}
        return row | {x: like[x] if like.get(x, 0) >= 0.5 else 0.979 - 0.479 * rng.random() ** 2 for x in columns}

    rows = plant.evaluate([moved(rng.choice(plant.feasible)) for _ in range(400)])
    assert all(row["feasible"] for row in rows)
    return np.array([(row["cost"], row["failure"]) for row in rows + found])


@pytest.mark.parametrize("seed", SEARCHED)
def test_no_searched_design_passes_a_bound(seed):
    plant = with_a_design(seed, searched=True)
    points = rivals(plant, seed)
    for proof in AS_IT_IS, "quick":
        front = rrap.solve(plant.problem, seed=seed, proof=proof, **STARVED)
        assert not passed_bounds(front, points), plant
        sound_points(plant, front)
        if "life_cycle" in plant.data and (pick := front.picks().life_cycle):
            inside = points[
                (points <= (front.problem.window.max_cost, 1 - front.problem.window.min_reliability)).all(1)
            ]
            totals = inside @ (1, float(plant.judge.model.downtime_worth()))
            assert pick.bound <= totals.min(initial=math.inf) * (1 + SLACK), plant


@pytest.mark.parametrize("seed", range(4))
def test_max_purchase_limits_searched_units_where_nothing_is_paid_later(seed):
    drawn = (with_a_design(seed + 10**9 * attempt, searched=True) for attempt in itertools.count())
    free, rng = next(each for each in drawn if "life_cycle" not in each.data), random.Random(seed)
    rows = [row | {f"r_{x}": rng.uniform(0.5, 0.97) for x in free.searched} for row in rng.choices(free.feasible, k=9)]
    limit = sorted(map(free.judge.purchase, rows))[4] * 1.001
    plant = RuledPlant(free.data | {"max_purchase": limit}, free.spread)
    sound_points(plant, rrap.solve(plant.problem, seed=seed, **STARVED))
    assert [row["feasible"] for row in plant.evaluate(rows)] == [not plant.judge.broken(row) for row in rows]


@pytest.mark.parametrize("searched", [False, True])
def test_bounds_that_are_too_high_by_a_hundredth_are_caught(searched):
    for seed in range(2):
        plant = with_a_design(seed, searched=searched)
        assert passed_bounds(rrap.solve(plant.problem), rivals(plant, seed) if searched else plant.points, raised=1.01)


def test_bounds_that_keep_a_rule_too_many_are_caught():
    def is_caught(plant):
        free = RuledPlant(plant.data | {"rules": []}, plant.spread)
        return passed_bounds(rrap.solve(plant.problem, proof=AS_IT_IS, **STARVED), free.points) > 0

    assert sum(is_caught(with_a_design(seed)) for seed in range(12)) >= 3


def sampled_plant(seed, monkeypatch):
    monkeypatch.setattr(listing, "MAX_MIXES", 5)
    drawn = (with_a_design(seed + 10**9 * attempt, mixes=True) for attempt in itertools.count())
    return next(each for each in (RuledPlant(x.data, x.spread) for x in drawn) if each.problem.sampled)


@pytest.mark.parametrize("seed", range(12))
def test_a_bound_allows_for_the_mixes_that_were_not_listed(seed, monkeypatch):
    plant = sampled_plant(seed, monkeypatch)
    for settings in STARVED | {"proof": AS_IT_IS}, {"evaluations": 1000}:
        try:
            front = rrap.solve(plant.problem, seed=seed, **settings)
        except rrap.InfeasibleError as error:
            assert "No feasible design was found" in str(error), plant
        else:
            assert not passed_bounds(front, plant.points), plant
            sound_points(plant, front)


@cache
def in_conflict(seed):
    """Give a plant that only its rules leave with no design, and what each design breaks. Mostly no one rule does."""

    def candidates():
        for attempt in itertools.count():
            plant = ruled_plant(seed + 10**6 * attempt, searched=seed % 5 == 0, rules=MANY_RULES, most=60)
            yield plant, [broken for _, broken in plant.verdicts if NOT_ON_OFFER not in broken]

    return next(
        (plant, verdicts)
        for plant, verdicts in candidates()
        if all(verdicts) and "max_cost" not in plant.data
        if any(all("rules" in key for key in broken) for broken in verdicts)
        if seed % 4 == 0 or not set.intersection(*verdicts)
    )


def smallest_conflict(verdicts):
    keys = sorted(set.union(*verdicts))
    subsets = (set(each) for size in range(1, len(keys) + 1) for each in itertools.combinations(keys, size))
    return next(each for each in subsets if all(each & broken for broken in verdicts))


@pytest.mark.parametrize("seed", CONFLICTS)
def test_a_conflict_is_named_by_a_smallest_set(seed):
    plant, verdicts = in_conflict(seed)
    with pytest.raises(rrap.InfeasibleError, match="No design is feasible") as caught:
        rrap.solve(plant.problem)
    named = set(re.findall(r"system\.(?:rules\.\d+|max_purchase|resources\.power\.limit)", str(caught.value)))
    assert all(named & broken for broken in verdicts), (caught.value, plant)
    assert len(named) == len(smallest_conflict(verdicts)), (caught.value, plant)


def with_a_better_figure(plant, rng):
    data = copy.deepcopy(plant.data)
    entries = list(data["subsystems"].values())
    parts = [*(part for entry in entries for part in entry.get("parts", [entry])), *data["common_causes"].values()]
    factor = rng.choice([1.01, 1.5, 10])
    better = dict.fromkeys(("mttr", "failure_rate", "duty_cycle"), lambda x: x / factor)
    better |= dict.fromkeys(("reliability", "availability"), lambda x: 1 - (1 - x) / factor)
    better |= dict.fromkeys(("mtbf", "scale"), lambda x: x * factor) | {"rate": lambda x: x / factor}
    holders = [*entries, *parts, *(part[law] for part in parts for law in ("weibull", "gamma") if law in part)]
    places = [(holder, key) for holder in holders for key in better if key in holder]
    if places:
        holder, key = rng.choice(places)

        def improved(figure):
            if isinstance(figure, dict):
                return {end: improved(each) for end, each in figure.items()}
            return list(map(improved, figure)) if isinstance(figure, list) else better[key](figure)

        holder[key] = improved(holder[key])
    return type(plant)(data, plant.spread)


@pytest.mark.parametrize("seed", CATALOGUE)
def test_a_better_figure_never_makes_the_system_worse(seed):
    plant, rng = ruled_plant(seed, searched=seed % 4 == 0), random.Random(seed)
    rows = [plant.random_row(rng) for _ in range(12)]
    higher_r = [row | {f"r_{name}": row[f"r_{name}"] + 0.005 for name in plant.searched} for row in rows]
    before = plant.evaluate(rows)
    for better, designs in (with_a_better_figure(plant, rng), rows), (with_a_better_figure(plant, rng), higher_r):
        for row, old, new in zip(rows, before, better.evaluate(designs), strict=True):
            assert new["failure"] <= old["failure"] * (1 + 1e-9), (row, plant, better)


def features(plant):
    """Name what a plant states, and what makes a difference to its designs."""
    data, designs = plant.data, [plant.judge.model.built(row) for row in plant.feasible]
    yield from (data["measure"], *data["structure"], *data.keys() & {"demand", "life_cycle", "max_cost"})
    yield "feasible" if designs else "infeasible"
    yield from ["spread"] * bool(plant.spread) + ["fuzzy figures"] * ("'low'" in str(data))
    for key in {key for _, broken in plant.verdicts if designs and len(broken) == 1 for key in broken}:
        rule = data["rules"][int(key.split(".")[-1])] if "rules" in key else {key: None}
        yield f"binding {next(iter(rule))}"
    betas = [set(cause["of"]) for cause in data["common_causes"].values() if "beta" in cause]
    yield from (f"beta over {'like' if each else 'unlike'} parts" for each in betas_over_like_parts(data))
    yield from ["overlapping betas"] * any(a & b for a, b in itertools.combinations(betas, 2))
    yield from ["cause with a figure"] * (len(betas) < len(data["common_causes"]))
    for built in itertools.chain(*designs):
        group, entry = built.group, data["subsystems"][built.group.name]
        yield from entry.keys() & {"duty_cycle", "arrangements", "discount"} if built.count else ["left out"]
        yield from ["mix"] * (len(built.kinds) > 1) + ["mix under a beta"] * (len(built.kinds) > 1 > group.own_share)
        yield from ["trains"] * (built.trains > 1) + ["own cause across trains"] * (built.trains > 1 and group.beta > 0)
        yield from ["searched trains"] * (built.trains > 1 and group.is_searched)
        for unit, n in built.kinds:
            yield from ["owned"] * bool(unit.owned) + ["owned and bought"] * (0 < unit.owned < n * built.trains)
            yield from ["at its cap"] * (n * built.trains == unit.most)


def test_the_draws_exercise_every_feature():
    plants = [ruled_plant(seed) for seed in CATALOGUE] + [with_a_design(seed, searched=True) for seed in SEARCHED]
    counts = Counter(feature for plant in plants for feature in set(features(plant)))
    binding = "if not_together same different exactly_one_of tolerates system.max_purchase system.resources.power.limit"
    wanted = [
        *("reliability", "availability", "blocks", "paths", "network", "fault_tree", "demand", "life_cycle"),
        *("max_cost", "feasible", "infeasible", "spread", "fuzzy figures", "discount", "duty_cycle", "arrangements"),
        *("beta over like parts", "beta over unlike parts", "overlapping betas", "cause with a figure", "left out"),
        *("mix", "mix under a beta", "trains", "own cause across trains", "searched trains"),
        *("owned", "owned and bought", "at its cap"),
        *(f"binding {each}" for each in [*binding.split(), NOT_ON_OFFER]),
    ]
    assert {each: counts[each] for each in wanted if counts[each] < 4} == {}
    sizes = Counter(len(smallest_conflict(in_conflict(seed)[1])) for seed in CONFLICTS)
    assert sizes[1] >= 4 and sizes[2] >= 4 and sizes[3] >= 1
