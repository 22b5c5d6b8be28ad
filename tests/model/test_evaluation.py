import csv
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from rrap_runner.model.evaluation import break_down, evaluate, split_costs
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.structure.blocks import Vote
from rrap_runner.model.subsystem import Component, Subsystem
from tests import oracle, systems
from tests.checks import assert_matches

PAPER_DESIGNS = list(csv.DictReader((systems.DATA / "paper_designs.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", PAPER_DESIGNS, ids=lambda row: f"{row['system']}-{row['I']}")
def test_the_papers_designs(row):
    design = systems.designs([int(n) for n in row["n"].split()], row["r"].split())
    result = evaluate(systems.paper_problem(row["system"], float(row["I"])), design)
    if row["valid"] == "true":
        assert result.reasons == ("",)
        assert result.cost[0] == pytest.approx(float(row["cost"]), rel=1e-9)
        assert result.reliability[0] == pytest.approx(float(row["reliability"]), rel=1e-9)
    else:
        assert f"with a spread of {row['I']}" in result.reasons[0]
        assert np.isnan(result.cost[0])


@pytest.mark.parametrize(
    ("name", "key"),
    [(name, key) for name, data in systems.CONTINUOUS.items() for key in data if key.startswith("best")],
)
def test_best_known_designs(name, key):
    best = systems.CONTINUOUS[name][key]
    system = systems.continuous(name, redundancy=Active() if key == "best" else Cold(0.99))
    result = evaluate(compile_problem(system), systems.designs(best["n"], best["r"]))
    assert result.reliability[0] == pytest.approx(best["reliability"], abs=2e-11)
    assert result.cost[0] == pytest.approx(systems.CONTINUOUS[name]["budget"], rel=1e-7)


def random_allocation(rng, problem, subsystem):
    units = [0] * max(1, len(subsystem.parts))
    kinds = range(len(units)) if subsystem.mixing else [rng.randrange(len(units))]
    for _ in range(rng.randint(subsystem.min_count, subsystem.max_count + 1)):
        units[rng.choice(kinds)] += 1
    spread = rng.uniform(*subsystem.spreads_on_offer(problem.shape)[[0, -1]])
    if not subsystem.component:
        return systems.allocation(units, spread=spread)
    low, high = problem.builder.reliability_range(subsystem, np.array([spread]))
    return systems.allocation(units, (low + rng.random() * (high - low)).item(), spread)


@pytest.mark.parametrize("seed", range(300))
def test_random_systems_match_brute_force(seed):
    rng = random.Random(seed)
    problem = systems.random_problem(rng)
    design = tuple(random_allocation(rng, problem, each) for each in problem.system.subsystems)
    result = evaluate(problem, design)
    figures = assert_matches(oracle.of(problem), result.row(0))
    too_many = any(a.units.sum() > s.max_count for s, a in zip(problem.system.subsystems, design, strict=True))
    assert bool(result.reasons[0]) == (too_many or not oracle.of(problem).fits(figures))
    assert split_costs(result).purchase.sum() == pytest.approx(figures["cost"], rel=1e-9)


@pytest.mark.parametrize(
    ("fields", "count", "reliability"),
    [
        ({}, 2, "0.999999999"),
        ({}, 6, "0.999"),
        ({"needed": 2, "min_count": 2}, 4, "0.9999994"),
        ({"redundancy": Cold()}, 3, "0.999998"),
        ({"redundancy": Cold(), "needed": 2, "min_count": 2}, 4, "0.999999"),
    ],
)
def test_an_unreliability_near_1e_18_keeps_its_digits(fields, count, reliability):
    subsystems = [Subsystem(name, parts=(systems.part("p", reliability, 1),), **fields) for name in "ab"]
    problem = compile_problem(systems.series(subsystems))
    row = evaluate(problem, systems.designs([count, count])).row(0)
    assert 1e-18 < row["unreliability"] < 1e-17
    assert row["unreliability"] == pytest.approx(oracle.of(problem).figures(row)["unreliability"], rel=1e-12, abs=0)


def test_a_searched_bridge_near_1e_18_keeps_its_digits():
    problem = compile_problem(systems.continuous("bridge"))
    row = evaluate(problem, systems.designs([3] * 5, [0.999] * 5)).row(0)
    assert row["unreliability"] == pytest.approx(float(2 * Decimal("1e-18") + 2 * Decimal("1e-27")), rel=1e-12, abs=0)


@pytest.mark.parametrize("fields", [{}, {"needed": 350}, {"needed": 900, "redundancy": Cold(0.99)}])
def test_hundreds_of_units(fields):
    subsystem = Subsystem("a", Component(1e-5, r_min=0), max_count=1000, **fields)
    problem = compile_problem(systems.series([subsystem]), shape=Triangular(0.01))
    r = {1: 0.02, 350: 0.4, 900: 0.9}[subsystem.needed]
    assert_matches(oracle.of(problem), evaluate(problem, systems.designs([990], [r])).row(0))


def test_reasons_name_the_limit_and_the_amount():
    result = evaluate(systems.paper_problem("bridge", 0.05), systems.designs([11, 1, 1, 1, 1], [0.8] * 5))
    assert "n_s1 is 11, outside 1 to 10" in result.reasons[0]
    assert "volume is 132, over its limit of 110 by 22" in result.reasons[0]


def test_birnbaum_importance_is_the_difference_that_a_subsystem_makes():
    system = replace(systems.continuous("series"), structure=Vote(2, (Vote(1, ("s1", "s2")), "s3", "s4", "s5", "s1")))
    r = [0.6, 0.7, 0.8, 0.9, 0.55]
    importance = break_down(evaluate(compile_problem(system), systems.designs([1] * 5, r)), 0).birnbaum
    failures = {name: 1 - oracle.dec(each) for name, each in zip(systems.names(5), r, strict=True)}
    for name, value in zip(failures, importance, strict=True):
        assert value == pytest.approx(float(oracle.birnbaum(system.structure, failures, name)), rel=1e-12)
