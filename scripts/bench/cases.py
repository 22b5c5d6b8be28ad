"""The problems of the benchmark, and how a front of one is scored."""

import json
from dataclasses import replace
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np

from rrap_runner.api import load
from rrap_runner.arrays import Floats
from rrap_runner.model.pareto import corner, excess_cost, log_points, staircase
from rrap_runner.model.problem import Problem, compile_problem
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.system import System

DATA = Path(__file__).parents[2] / "tests" / "data"
BENCHMARKS = json.loads((DATA / "benchmarks.json").read_text())
CONTINUOUS = BENCHMARKS["continuous"]["systems"]
PAPER_SYSTEMS = ("bridge", "overspeed")
CEILINGS = {
    ("bridge", 0.01): 0.9892,
    ("bridge", 0.05): 0.9906,
    ("overspeed", 0.01): 0.9909,
    ("overspeed", 0.05): 0.9922,
}
"""The hypervolume ratio of the best 100 points of each reference front."""


class Quality(NamedTuple):
    ratio: float
    excess: float  # the mean over the front


class Reference(NamedTuple):
    problem: Problem
    points: Floats

    def score(self, cost: Floats, unreliability: Floats) -> Quality:
        points = scored_points(self.problem, cost, unreliability)
        if not len(points):
            return Quality(0.0, np.inf)
        ratio = volume(self.problem, points) / volume(self.problem, self.points)
        return Quality(ratio, float(excess_cost(points, self.points).mean()))


def scored_points(problem: Problem, cost: Floats, unreliability: Floats) -> Floats:
    """The non-dominated ones within the window."""
    rows = problem.window.rows_within(cost, 1 - unreliability)
    rows = rows[staircase(cost[rows], unreliability[rows])]
    return log_points(cost[rows], unreliability[rows])


def volume(problem: Problem, points: Floats) -> float:
    return float(moocore.hypervolume(points, ref=corner(problem.window))) if len(points) else 0.0


@cache
def reference(name: str, spread: float = 0.05) -> Reference:
    points = np.loadtxt(DATA / "fronts" / f"{name}_I{spread}.csv", delimiter=",", skiprows=1)
    return Reference(load(name, fuzzy={"I": spread}), np.log10(points))


def single_budget(name: str) -> Problem:
    return load(name, discount="none", fuzzy={"I": 0}, overrides={"max_cost": CONTINUOUS[name]["budget"]})


def long_series(copies: int) -> Problem:
    """twenty_unit repeated, with limits and budget to match. `min_reliability` is 0.1 for ten copies."""
    system = _twenty_unit_stretched(20 * copies)
    budget = CONTINUOUS["twenty_unit"]["budget"] * copies
    return compile_problem(replace(system, max_cost=budget, min_reliability=0.1 ** (copies / 10)))


def grid_network() -> Problem:
    """Corner to corner over the 24 links of a 4x4 grid, which take twenty_unit's subsystems in turn."""
    grid = BENCHMARKS["networks"]["cases"]["grid_4x4"]
    system = _twenty_unit_stretched(len(grid["links"]))
    links = [Link(each.name, str(a), str(b)) for each, (a, b) in zip(system.subsystems, grid["links"], strict=True)]
    return compile_problem(replace(system, structure=Network(str(grid["source"]), str(grid["sink"]), tuple(links))))


def _twenty_unit_stretched(size: int) -> System:
    system = load("twenty_unit").system
    names = tuple(f"s{i + 1}" for i in range(size))
    return replace(
        system,
        subsystems=tuple(replace(each, name=name) for name, each in zip(names, cycle(system.subsystems))),
        structure=Vote(size, names),
        resources=tuple(replace(each, limit=each.limit * size / 20) for each in system.resources),
    )


def harder_problems() -> dict[str, Problem]:
    return {"twenty_unit": load("twenty_unit"), "fyffe": load("fyffe"), "4x4 network": grid_network()}
