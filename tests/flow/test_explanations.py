"""What a run says of its picks where capacities add, against the oracle."""

import itertools
import math
from functools import cache

import pytest
from scipy import integrate

import rrap_runner as rrap
from tests.combined.test_random_plants import CLOSE
from tests.flow.plants import FlowPlant, draws, small_plant
from tests.oracle.decimals import dec
from tests.oracle.flow import UNLIMITED, FlowModel, left

SEEDS = range(16)


@cache
def picked(seed):
    """Give a plant in which it matters that capacities add, and some picks."""
    plants = (small_plant(seed + 10**6 * attempt) for attempt in itertools.count())
    plant = next(each for each in plants if isinstance(each.judge.model, FlowModel))
    front = rrap.solve(plant.problem, evaluations=1000, proof="none")
    return plant, front.picks(budget=max(0.01, plant.points[:, 0].max() * 1.001)).found().values()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_levels_of_output_are_reached_as_often_as_the_oracle_says(seed):
    plant, picks = picked(seed)
    judge, peak = plant.judge, plant.judge.model.peak
    for pick in picks:
        cases = (case for model, side in judge.failing for case in model.cases(model.built(pick), side))
        outputs = sorted({min(output, peak) for chance, _, output in cases if chance and output})
        assert pick.output.peak_demand == float(peak)
        assert [x.output for x in pick.output.levels] == pytest.approx(list(map(float, outputs)), **CLOSE), plant
        for level, (_, reached, missed) in zip(outputs, pick.output.levels, strict=True):
            assert reached == pytest.approx(judge.mean(pick, lambda _, x, at=level: x >= at), **CLOSE), plant
            assert missed == pytest.approx(judge.mean(pick, lambda _, x, at=level: x < at), **CLOSE), plant


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bottleneck_and_the_single_points_of_failure_are_the_oracles(seed):
    plant, picks = picked(seed)
    model = plant.judge.model
    for pick in picks:
        design = model.built(pick)
        outputs, full = tuple(map(left, design)), model.output_without(design)
        lowered = ((*outputs[:i], x * dec(0.999999), *outputs[i + 1 :]) for i, x in enumerate(outputs))
        limiting = [
            x.group.name for x, less in zip(design, lowered, strict=True) if model.structure.output(less) < full
        ]
        is_limited = full < UNLIMITED
        assert pick.output.full_output == pytest.approx(float(full) if is_limited else math.inf, **CLOSE), plant
        assert list(pick.output.bottleneck) == limiting * is_limited, (dict(pick), plant)
        assert set(pick.single_points_of_failure) == model.single_points(design), (dict(pick), plant)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_subsystems_share_is_the_loss_that_would_go_if_it_never_failed(seed):
    plant, picks = picked(seed)
    judge, model = plant.judge, plant.judge.model

    def loss(demand, output):
        return model.loss(output, demand, model.mean_demand)

    for pick in picks:
        whole, full = judge.mean(pick, loss), model.output_without(model.built(pick))
        undersized = judge.mean(pick, lambda demand, _, full=full: loss(demand, full)) / (whole or 1)
        assert pick.output.undersized_share == pytest.approx(undersized, **CLOSE), plant
        shares = [each.share for each in pick.output.losses]
        assert shares == sorted(shares, reverse=True)
        assert sum(shares) + undersized == pytest.approx(1 if whole else 0), (dict(pick), plant)
        avoidable = {each.subsystem: each.avoidable for each in pick.output.losses}
        under_a_beta = {name for cause in model.causes if cause.beta for name in cause.of}
        for name in plant.data["subsystems"].keys() - under_a_beta:
            saved = (whole - judge.mean(pick, loss, perfect=name)) / (whole or 1)
            assert avoidable.get(name, 0) == pytest.approx(saved, abs=1e-9), (name, dict(pick), plant)


def has_a_curve(plant):
    """Its parts have lives, and no figure of theirs is tied to the length of the mission."""
    stated = str(plant.data)
    is_plain = not any(word in stated for word in ("'low'", "'states'", "'reliability':")) and not plant.spread
    has_draws = any("beta" in cause for cause in plant.data["common_causes"].values())
    is_listed = is_plain and not has_draws and isinstance(plant.judge.model, FlowModel) and plant.judge.size() < 100
    return is_listed and len(plant.points) and plant.points[:, 1].min() < 0.9


@pytest.mark.parametrize("seed", range(6))
def test_the_curve_over_time_is_the_reliability_of_missions_of_each_length(seed):
    plant = next(filter(has_a_curve, draws(4 * seed, sizes=(2, 3), rules=(0,))))
    pick = rrap.solve(plant.problem, evaluations=500, proof="none").picks(budget=1e6).budget
    curve = zip(pick.lifetime.time, pick.lifetime.reliability, strict=True)
    early = [(time, each) for time, each in curve if 0 < time < 15_000]  # later, the oracle's ageing lives underflow
    assert len(early) > 1
    for time, reliability in early[:: 1 + len(early) // 5]:
        theirs = FlowPlant(plant.data | {"mission_time": time}).judge.figures(pick)["failure"]
        assert reliability == pytest.approx(1 - theirs, abs=1e-7), (time, plant)


def test_the_mean_life_of_unlike_units_that_share_a_load():
    """The large unit has to work, and one of the small pair beside it."""
    system = {
        "flow": "add",
        "demand": 100,
        "mission_time": 500,
        "structure": {"blocks": {"parallel": ["large", "small"]}},
        "subsystems": {
            "large": {"weibull": {"shape": 2, "scale": 3000}, "capacity": 70},
            "small": {"mtbf": 2000, "capacity": 30, "count": {"min": 2, "max": 2}},
        },
    }
    mttf, _ = integrate.quad(lambda t: math.exp(-((t / 3000) ** 2)) * (1 - math.expm1(-t / 2000) ** 2), 0, 30000)
    assert rrap.solve(rrap.load(system)).picks().knee.lifetime.mttf == pytest.approx(mttf, rel=1e-7)
