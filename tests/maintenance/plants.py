"""Random systems with stock, replacement, proof tests or durability, as the data of a system file."""

import math
import random
import warnings
from functools import cache
from typing import NamedTuple

import numpy as np

import rrap_runner as rrap
from tests.oracle.maintenance import Twin, options_of

MEASURES = "availability", "pfd", "durability"


def loaded(data, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return rrap.load(data, **settings)


def failure_of(data, **design):
    """The unreliability of a system's one design, or of the one that is given."""
    problem = loaded(data)
    table = rrap.evaluate(problem, [design]) if design else rrap.solve(problem).to_dataframe()
    return table[problem.system.measure.keys.unreliability].item()


def the_pick(data, **settings):
    return rrap.solve(loaded(data, **settings)).picks().knee


def _ranged(rng, likely, is_fuzzy):
    ends = {"low": likely / rng.choice([1.2, 3]), "likely": likely, "high": likely * rng.choice([1.1, 2])}
    return ends if is_fuzzy and rng.random() < 0.7 else likely


def repaired_subsystem(rng, is_fuzzy, *, ages):
    entry = {"count": {"max": rng.randint(1, 3)}, "redundancy": rng.choice(["active", "active", "cold", "warm"])}
    entry |= {"dormancy": 0.3} if entry["redundancy"] == "warm" else {}
    entry |= rng.choice([{}, {}, {"crews": 1}]) | rng.choice([{}, {"common_cause": 0.1}])
    entry |= rng.choice([{}, {"needed": 2}, {"needed": [1, 2]}]) if entry["count"]["max"] > 1 else {}
    has_store, wears = rng.random() < 0.7, ages and rng.random() < 0.6
    entry |= {"stock": {"max": rng.randint(1, 2)}} if has_store and rng.random() < 0.8 else {}
    entry |= {"replace_after": [rng.choice([400, 1500]), "never"]} if wears else {}

    def part():
        mtbf, shape = rng.choice([2000, 5000, 20000]), rng.choice([1.5, 3])
        figures = {
            "mtbf": _ranged(rng, mtbf, is_fuzzy),
            "mttr": rng.choice([20, 60]),
            "repair_cost": rng.randint(8, 20),
        }
        figures |= {"lead_time": rng.choice([100, 900])} if has_store else {}
        figures |= rng.choice([{}, {"spare_price": rng.randint(5, 90)}]) if "stock" in entry else {}
        if wears:
            figures["weibull"] = {"shape": shape, "scale": mtbf / math.gamma(1 + 1 / shape)}
            figures |= {"replacement_cost": rng.randint(0, 2), "replacement_time": rng.choice([0, 3])}
        return figures

    return entry, part


def safety_subsystem(rng, is_fuzzy):
    entry = {
        "count": {"max": rng.randint(1, 3)},
        "test_interval": rng.sample([2190, 4380, 8760, 13140], rng.randint(1, 2)),
    }
    entry |= rng.choice([{}, {"common_cause": {"beta": 0.1}}, {"common_cause": {"beta": 0.1, "detected": 0.02}}])
    entry |= rng.choice([{}, {"needed": 2}, {"needed": [1, 2]}]) if entry["count"]["max"] > 1 else {}
    entry |= rng.choice([{}, {}, {"test_coverage": 0.8, "overhaul_interval": 26280}])

    def part():
        figures = {"lambda_du": _ranged(rng, rng.choice([2e-7, 2e-6, 9e-6]), is_fuzzy), "mttr": rng.choice([8, 72])}
        figures |= {"lambda_dd": rng.choice([0, 3e-6]), "lambda_s": rng.choice([1e-6, 2e-5])}
        return figures | {"test_cost": rng.randint(1, 9)}

    return entry, part


def draw(rng, measure):
    names, is_fuzzy, subsystems = "abcd"[: rng.randint(2, 4)], rng.random() < 0.4, {}
    for name in names:
        if measure == "pfd":
            entry, part = safety_subsystem(rng, is_fuzzy)
        else:
            entry, part = repaired_subsystem(rng, is_fuzzy, ages=measure == "availability")
        prices = (_ranged(rng, rng.randint(10, 99), is_fuzzy) for _ in range(rng.randint(1, 2)))
        entry["parts"] = [{"name": f"P{i}", "price": price, **part()} for i, price in enumerate(prices)]
        subsystems[name] = entry | rng.choice([{}, {"discount": {"up_to": [1], "factors": [1, 0.8]}}])
    data = {"measure": measure, "subsystems": subsystems} | ({"mission_time": 5000} if measure == "durability" else {})
    side_by_side = (
        [{"series": [{"parallel": ["a", "b"]}, *names[2:]]}] if len(names) > 2 else [{"parallel": ["a", "b"]}]
    )
    side_by_side += [{"series": [{"at_least": 2, "of": ["a", "b", "c"]}, "d"]}] if len(names) > 3 else []
    data |= {"structure": {"blocks": rng.choice(side_by_side)}} if rng.random() < 0.4 else {}
    if rng.random() < 0.7:
        data["life_cycle"] = {"years": 5} | ({"trip_cost": 90} if measure == "pfd" else {"holding_cost": 0.2})
    limits = [{}, {}, {"max_purchase": 90.5 * len(names)}, {"rules": [{"same": "count", "of": ["a", "b"]}]}]
    return data | rng.choice(limits + 2 * [{"max_spurious_trips": 0.15 * len(names)}] * (measure == "pfd"))


class Plant(NamedTuple):
    data: dict
    problem: object
    designs: list
    figures: np.ndarray  # [design, (cost, failure, fits)], by the twin

    @property
    def points(self):
        return self.figures[self.figures[:, 2] > 0, :2]

    def __repr__(self):
        return repr(self.data)


@cache
def small_plant(measure, seed, least=30, most=400):
    """One that has some feasible designs, and few enough to list."""
    rng = random.Random(f"{measure} {seed}")
    while True:
        data = draw(rng, measure)
        if least <= math.prod(len(options_of(each)) for each in data["subsystems"].values()) <= most:
            try:
                problem = loaded(data)
            except rrap.InputError as refusal:
                assert "make a chain of" in str(refusal), data
                continue
            twin = Twin(data)
            figures = np.array(list(map(twin.figures, twin.designs())))
            if figures[:, 2].sum() > 5:
                return Plant(data, problem, twin.designs(), figures)
