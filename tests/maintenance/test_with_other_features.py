"""Maintenance in random plants that have flows, rules, owned units, trains and common causes."""

import copy
import itertools
import math
import random
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import rrap_runner as rrap
from tests.flow.plants import draws
from tests.flow.test_fronts import false_bounds
from tests.maintenance.plants import loaded
from tests.ruled_plants import Draw, RuledPlant

KINDS, SEEDS, SLACK = ("ruled", "flow", "pfd", "durability"), range(6), 1e-8


class Plant(NamedTuple):
    plain: RuledPlant
    data: dict
    points: np.ndarray  # the cost and the failure of each feasible design
    problem: object

    def __repr__(self):
        return f"{self.data}, spread {self.plain.spread}"


def plain_plants(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    if kind == "flow":
        yield from draws(2 * seed + 1, sizes=(2, 3, 4))
    while True:
        if (draw := Draw(rng, False, False)).repairs:
            yield RuledPlant(draw.data((0, 1, 2)), rng.choice([0, 0, 0.0002]))


def maintained(rng, kind, data):
    """The data with maintenance, and the values on offer in each new column."""
    data, columns = copy.deepcopy(data), {}
    if kind in ("pfd", "durability"):
        data["measure"] = kind
        data.get("life_cycle", {}).pop("downtime_cost", None)
    for name, entry in data["subsystems"].items():
        keys, figures = {}, {}
        if kind == "pfd":
            keys, figures = {"test_interval": rng.sample([50, 100, 300], rng.choice([1, 2]))}, {"test_cost": 0.002}
        elif rng.random() < 0.5:
            keys, figures = {"stock": rng.choice([[0, 1], [0, 2], [1]])}, {"lead_time": 400, "spare_price": 0.7}
        elif kind != "durability" and rng.random() < 0.7:
            keys, figures = {"replace_after": [600, math.inf]}, {"replacement_cost": 0.001, "replacement_time": 1}
        for part in entry.get("parts", ()):
            part |= figures
            if "replace_after" in keys and isinstance(part.get("mtbf"), int | float) and "gamma" not in part:
                part["weibull"] = {"shape": 2.5, "scale": part["mtbf"] / math.gamma(1.4)}
        entry |= keys
        columns |= {f"{key}_{name}": values for key, values in keys.items()}
    return data, columns


def _unless_left_out(row, choice):
    return {column: value for column, value in choice.items() if row.get(f"n_{column[-1]}")}


@cache
def plant_of(kind, seed):
    return next(_plants(kind, seed))


def _plants(kind, seed):
    rng = random.Random(seed)
    for plain in plain_plants(kind, seed):
        data, columns = maintained(rng, kind, plain.data)
        if not columns or not 12 <= plain.judge.size() * math.prod(map(len, columns.values())) <= 500:
            continue
        choices = [dict(zip(columns, each, strict=True)) for each in itertools.product(*columns.values())]
        rows = [row | _unless_left_out(row, each) for row in plain.judge.model.rows() for each in choices]
        with suppress(rrap.InputError, rrap.InfeasibleError):  # most draws have a feature that is refused
            problem = loaded(data, fuzzy={"I": plain.spread})
            table = rrap.evaluate(problem, rows).query(f"feasible and cost <= {data.get('max_cost', 1e9)}")
            if len(points := table[["cost", problem.system.measure.keys.unreliability]].to_numpy()) > 1:
                yield Plant(plain, data, points, problem)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_front_is_that_of_all_designs_and_its_picks_are_explained(kind, seed):
    plant = plant_of(kind, seed)
    points = plant.points
    result = rrap.run(plant.problem, pick={"budget": float(np.median(points[:, 0])) + 0.01}, progress=False)
    front = np.column_stack([result.front.designs.cost, result.front.designs.unreliability])
    assert all(np.isclose(points, row, rtol=SLACK, atol=1e-15).all(axis=1).any() for row in front), plant
    assert all((front <= point * (1 + SLACK) + 1e-15).all(axis=1).any() for point in points if point[1] < 1), plant
    assert not false_bounds(result.front, points), plant
    for pick in filter(None, (result.picks.knee, result.picks.budget)):
        later = sum(each.running_cost + each.repair_cost for each in pick.duties)
        assert sum(line.cost for line in pick.bill) + later == pytest.approx(pick["cost"], abs=1e-9), plant
    assert "What the answer rests on" in result.report


@pytest.mark.parametrize("kind", ["ruled", "flow"])
@pytest.mark.parametrize("seed", SEEDS)
def test_parts_that_come_at_once_change_nothing(kind, seed):
    """So the model of maintenance agrees with the plain ones, which their own twins check."""
    plain = plant_of(kind, seed).plain
    data = copy.deepcopy(plain.data)
    for entry in (each for each in data["subsystems"].values() if "parts" in each and not each.get("mixing")):
        for part in (each for each in entry["parts"] if "states" not in each):
            part["lead_time"] = 1e-7
    rows, key = list(plain.judge.model.rows())[:60], plain.problem.system.measure.keys.unreliability
    ours, theirs = (rrap.evaluate(each, rows) for each in (loaded(data, fuzzy={"I": plain.spread}), plain.problem))
    for column in ["cost", key, *["outages_per_year"] * ("outages_per_year" in ours)]:
        assert ours[column].tolist() == pytest.approx(theirs[column].tolist(), rel=1e-6, nan_ok=True), (column, plain)
