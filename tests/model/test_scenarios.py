"""Scenarios are rows, which need not be a grid of corners and levels of demand."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from rrap_runner import evaluate, solve
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem, listed_problem
from rrap_runner.model.scenarios import Scenario
from rrap_runner.schema.build import parse_system

SPREAD, LEVELS = 0.05, (1, 2, 3)
# The demand is high where units are poor, and one level stands twice at the mode.
ROWS = [(-1, 2, 0.7), (-1, 1, 0.3), (0, 1, 0.5), (0, 0, 0.2), (0, 1, 0.3), (1, 0, 1.0)]
PARTS = {"a": {"A": (0.8, 3), "B": (0.9, 5)}, "b": {"A": (0.7, 2), "B": (0.93, 7)}, "c": {"A": (0.85, 4)}}


def with_rows(subsystems, **fields):
    demand = [{"level": level, "share": 1 / 3} for level in LEVELS]
    grid = compile_problem(
        parse_system({"demand": demand, "subsystems": subsystems, **fields}), shape=Triangular(SPREAD)
    )
    scenarios = replace(grid.builder.scenarios, rows=tuple(Scenario(*row) for row in ROWS))
    return listed_problem(
        replace(grid.builder, scenarios=scenarios), grid.known_modules, grid.tables.diagram, "corners"
    )


def catalogue(name):
    parts = [
        {"name": part, "reliability": r, "price": price, "capacity": 1} for part, (r, price) in PARTS[name].items()
    ]
    return {"count": {"max": 5}, "parts": parts}


def reliability(units, position=None):
    """Of subsystems in series, each given as its count and its units' reliability."""

    def works(n, r, k):
        return sum(math.comb(n, j) * r**j * (1 - r) ** (n - j) for j in range(k, n + 1))

    weights = {-1: 0.25, 0: 0.5, 1: 0.25} if position is None else {position: 1}
    return sum(
        weights.get(at, 0) * share * math.prod(works(n, r + at * SPREAD, LEVELS[level]) for n, r in units)
        for at, level, share in ROWS
    )


def test_the_exact_front_is_that_of_every_design():
    front = solve(with_rows({name: catalogue(name) for name in PARTS}), "exact").to_dataframe()
    options = [[(n, *part) for part in parts.values() for n in range(1, 6)] for parts in PARTS.values()]
    every = sorted(
        (sum(n * price for n, _, price in design), -reliability([(n, r) for n, r, _ in design]))
        for design in itertools.product(*options)
    )
    steps = [(cost, -minus) for i, (cost, minus) in enumerate(every) if all(minus < m - 1e-12 for _, m in every[:i])]
    assert front[["cost", "reliability"]].to_numpy() == pytest.approx(np.array(steps), rel=1e-9)


def test_a_searched_subsystem_is_evaluated_and_bounded_over_them():
    searched = {"alpha": 1e-5, "capacity": 1, "count": {"max": 5}}
    problem = with_rows({"s": searched, "c": catalogue("c")}, max_cost=60, min_reliability=0.5)
    rows = [
        {"n_s": n, "r_s": r, "n_c": m} for n in range(1, 6) for r in np.linspace(0.5, 0.94, 40) for m in range(1, 6)
    ]
    given = evaluate(problem, rows)
    for column, position in ("reliability", None), ("reliability_low", -1), ("reliability_high", 1):
        expected = [reliability([(row["n_s"], row["r_s"]), (row["n_c"], 0.85)], position) for row in rows]
        assert given[column].tolist() == pytest.approx(expected, rel=1e-9, abs=1e-15)
    front = solve(problem)
    assert front.proof.closed
    for row in front.to_dataframe().itertuples():
        assert (given.cost[given.reliability >= row.reliability] >= row.cost_bound).all()
