"""Random plants with fuzzy figures, and their objectives from the crisp twin, one cut at a time."""

import itertools
import math
import random
from dataclasses import replace
from typing import NamedTuple

from scipy import integrate
from tests.plant import twin
from tests.plant.plants import small_plant

from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.schema.build import parse_system
from tests.oracle import plant as twin
from tests.plants import small_plant

WORSE, BETTER = 0, 1
KEYS = ("reliability", "mtbf", "failure_rate", "mttr", "price")


def cut(figure, level):
    if not isinstance(figure, dict):
        return figure, figure
    likely = figure.get("likely", [figure["low"], figure["high"]])
    b, c = likely if isinstance(likely, list) else [likely] * 2
    return figure["low"] + level * (b - figure["low"]), figure["high"] - level * (figure["high"] - c)


def crisp(data, value_of):
    """`value_of(subsystem, part, key, figure)` settles each fuzzy figure."""

    def settled(name, part):
        part = part | {
            key: value_of(name, part["name"], key, part[key]) for key in KEYS if isinstance(part.get(key), dict)
        }
        if "weibull" in part and "mtbf" in part:
            shape = part["weibull"]["shape"]
            part["weibull"] = {"shape": shape, "scale": part["mtbf"] / math.gamma(1 + 1 / shape)}
        return part | ({"mtbf": 1 / part["failure_rate"]} if "failure_rate" in part else {})

    entries = data["subsystems"].items()
    parts = {
        name: {"parts": [settled(name, part) for part in entry["parts"]]} for name, entry in entries if "parts" in entry
    }
    return data | {"subsystems": {name: entry | parts.get(name, {}) for name, entry in entries}}


class FuzzyPlant(NamedTuple):
    data: dict
    sides: tuple  # of a searched reliability
    problem: Problem

    def choices(self):
        return [twin.choices(self.data, name) for name in self.data["subsystems"]]

    def rows(self):
        """Every design of a catalogue system."""
        return [
            {key: value for each in chosen for key, value in each.items()}
            for chosen in itertools.product(*self.choices())
        ]

    def random_row(self, rng):
        row = {key: value for each in self.choices() for key, value in rng.choice(each).items()}
        return row | {
            f"r_{name}": rng.uniform(0.5, 0.94) for name, each in self.data["subsystems"].items() if "alpha" in each
        }

    def settled(self, row, value_of):
        return twin.evaluate(crisp(self.data, value_of), self.problem.system.structure, 0, row)

    def _shifted(self, row, level, upper, pinned):
        shift = (1 - level) * (self.sides[1] if upper else -self.sides[0])
        return row | {
            key: r + shift for key, r in row.items() if key.startswith("r_") and (key[2:], None, "spread") != pinned
        }

    def _at(self, row, level, upper_keys, pinned):
        def value_of(*named_figure):
            *named, figure = named_figure
            return sum(cut(figure, 1)) / 2 if tuple(named) == pinned else cut(figure, level)[named[2] in upper_keys]

        return self.settled(self._shifted(row, level, "reliability" in upper_keys, pinned), value_of)

    def unreliability(self, row, level, side, pinned=None):
        return self._at(row, level, ("reliability", "mtbf") if side == BETTER else ("failure_rate", "mttr"), pinned)[
            "unreliability"
        ]

    def cost(self, row, level, side, pinned=None):
        """A searched unit is dearest to buy where it is best, and dearest to repair where it is worst."""
        dear = side == WORSE
        cost = self._at(row, level, ("price", "failure_rate") if dear else ("reliability", "mtbf", "mttr"), pinned)[
            "cost"
        ]
        for name in (name for name, each in self.data["subsystems"].items() if "alpha" in each):
            bought, repaired = (self._shifted(row, level, upper, pinned) for upper in (dear, not dear))
            cost += twin.purchase(self.data, name, bought, 0) - twin.purchase(self.data, name, repaired, 0)
        return cost

    def by_corners(self, figure, row):
        return sum(figure(row, level, side) for level in (0, 1) for side in (WORSE, BETTER)) / 4

    def by_integral(self, figure, row):
        return (
            integrate.quad(
                lambda h: figure(row, h, WORSE) + figure(row, h, BETTER), 0, 1, epsrel=1e-7, epsabs=0, limit=200
            )[0]
            / 2
        )

    def fits(self, row):
        return self.settled(row, lambda *each: each[-1]["low"])["power"] <= self.data["resources"]["power"]["limit"]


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
    return FuzzyPlant(data, sides, compile_problem(system, shape=shape, expectation=expectation))
