"""Random systems with repair, common cause, lifetimes and fuzzy figures, as the data of a system file."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.schema.build import parse_system
from rrap_runner.solvers.driver import solve
from tests import oracle, systems
from tests.oracle.fuzzy import FuzzyModel
from tests.proof.truth import STARVED


class Plant(NamedTuple):
    data: dict
    problem: Problem

    @property
    def model(self):
        return oracle.of_data(self.data, self.problem.system.structure, self.problem.shape.spread)

    def designs(self):
        """The figures of every feasible design of a catalogue system."""
        max_cost = self.data.get("max_cost", math.inf) * (1 + 1e-12)
        return [each for each in self.model.designs() if each["cost"] <= max_cost]


class FuzzyPlant(NamedTuple):
    data: dict
    problem: Problem
    model: FuzzyModel

    def random_row(self, rng):
        row = self.model.settled().random_row(rng)
        searched = (name for name, each in self.data["subsystems"].items() if "alpha" in each)
        return row | {f"r_{name}": rng.uniform(0.5, 0.94) for name in searched}


def problem_of(data, spread=0.0):
    return compile_problem(parse_system(data), shape=Triangular(spread))


def _subsystem(rng, repairs, multi, searched):
    def unit():
        kept = {"uses": {"power": rng.randint(1, 4)}, "running_cost": rng.choice([0, 0.05, 0.3])}
        kept |= {"capacity": rng.choice([0.2, 0.3, 0.5])} if multi else {}
        return kept | ({"mttr": rng.choice([8, 50, 400]), "repair_cost": rng.choice([0, 0.02, 0.3])} if repairs else {})

    def life():
        laws = [{"mtbf": rng.choice([700, 4000, 30000])}, {"reliability": rng.choice([0.6, 0.9, 0.97])}]
        if not repairs and (models[-1] in ("active", "cold") or (needed == 1 and not multi)):
            laws += [
                {"weibull": {"shape": rng.choice([0.8, 2.5]), "scale": 2000}},
                {"gamma": {"shape": 2, "rate": 8e-4}},
            ]
        return rng.choice(laws)

    needed = 1 if multi else rng.choice([1, 1, 2])
    models = rng.choice(
        [["active"], ["active"], ["cold"], ["warm"], ["hybrid"], ["active", "cold"], ["active", "warm"]]
    )
    mixing = models == ["active"] and not searched and rng.random() < 0.7
    entry = {"count": {"min": rng.choice([0, 1, 1]), "max": needed + rng.randint(1, 2)}, "needed": needed}
    entry |= {"redundancy": models, "mixing": mixing} | ({"dormancy": 0.3} if "warm" in models else {})
    if not repairs and models != ["active"]:
        entry["switch"] = rng.choice([1, 0.9, 0.7])
    if repairs and not mixing and rng.random() < 0.6:
        entry["crews"] = rng.randint(1, 2)
    if rng.random() < 0.5:
        entry["common_cause"] = {"beta": 0.1, "diverse": rng.choice([0, 0.02, 0.1])}
    if searched:
        return entry | unit() | {"alpha": rng.uniform(1e-7, 2e-6)}
    names = "ABC"[: rng.randint(1, 2) + mixing]
    return entry | {"parts": [{"name": name, "price": rng.randint(1, 40) / 10, **life(), **unit()} for name in names]}


def _draw(rng, searched, repairs):
    labels, multi = systems.names(rng.randint(2, 3)), rng.random() < 0.25
    data = {
        "measure": "availability" if repairs else "reliability",
        "mission_time": 1000,
        "resources": {"power": {"limit": rng.randint(3, 7) * len(labels), "growth": "running"}},
        "subsystems": {
            x: _subsystem(rng, repairs, multi, searched and (x == "s1" or rng.random() < 0.5)) for x in labels
        },
    }
    if multi:
        data["demand"] = [{"level": 0.2, "share": 0.3}, {"level": 0.5, "share": 0.7}]
    if repairs or rng.random() < 0.3:
        data["life_cycle"] = {"years": 5, "interest": rng.choice([0, 0.07])}
        data["life_cycle"] |= {"downtime_cost": rng.choice([0.001, 0.03, 1])} if repairs else {}
    if not searched and rng.random() < 0.3:
        data["max_cost"] = rng.randint(8, 25)
    structure = systems.random_structure(rng, labels, rng.choice(["series", "series", "paths", "blocks", "network"]))
    system = replace(parse_system(data), structure=structure)
    return Plant(data, compile_problem(system, shape=Triangular(rng.choice([0, 0, 0.02]))))


def small_plant(seed, *, searched=False, repairs=None, most=150):
    """One that has a feasible design, and few enough choices to list."""
    rng = random.Random(seed)
    repairs = rng.random() < 0.5 if repairs is None else repairs
    while True:
        plant = _draw(rng, searched, repairs)
        if math.prod(map(len, plant.model.choices())) <= most:
            try:
                solve(plant.problem, STARVED, seed)
            except InfeasibleError:
                continue
            return plant


def _ranged(rng, likely, low, high):
    """A triangle, a trapezoid or an interval."""
    middle = rng.choice([{"likely": likely}, {"likely": [(low + 3 * likely) / 4, (likely + high) / 2]}, {}])
    return {"low": low, **middle, "high": high}


def _fuzzy(rng, part):
    part = dict(part)
    for key in [key for key in ("mtbf", "mttr", "price") if key in part and rng.random() < 0.7]:
        part[key] = _ranged(rng, part[key], part[key] / rng.choice([1.2, 2, 8]), part[key] * rng.choice([1.1, 3]))
    if r := part.get("reliability"):
        part["reliability"] = _ranged(rng, r, r - rng.uniform(0.01, 0.3), r + (1 - r) * rng.uniform(0.1, 0.9))
    elif law := part.get("weibull"):
        mean = law["scale"] * math.gamma(1 + 1 / law["shape"])
        part["mtbf"] = {"low": mean * 0.7, "likely": mean, "high": mean * 2}
    elif isinstance(mtbf := part.get("mtbf"), int):
        part["failure_rate"] = _ranged(rng, 1 / part.pop("mtbf"), 0.2 / mtbf, 2 / mtbf)
    return part


def fuzzy_plant(seed, expectation="corners", **options):
    rng, (data, problem) = random.Random(seed), small_plant(seed, **options)
    entries = {
        name: each | ({"spread": 0, "parts": [_fuzzy(rng, part) for part in each["parts"]]} if "parts" in each else {})
        for name, each in data["subsystems"].items()
    }
    data = {key: each for key, each in data.items() if key != "max_cost"} | {"subsystems": entries}
    sides = rng.choice([(0.1, 0.02), (0, 0.05), (0.04, 0.04)])
    system = replace(parse_system(data), structure=problem.system.structure)
    shape = Triangular(I_low=sides[0], I_high=sides[1])
    problem = compile_problem(system, shape=shape, expectation=expectation)
    return FuzzyPlant(data, problem, FuzzyModel(data, system.structure, sides))
