"""What is called optimal or out of reach, against every design, with prices, uses and chances over 20 decades."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from rrap_runner import evaluate
from rrap_runner.analysis.picks import choose
from rrap_runner.errors import InfeasibleError
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import Resource, System
from rrap_runner.proof.question import Effort
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from tests import oracle, systems
from tests.plants import problem_of
from tests.proof.truth import STARVED, rivals, undercuts

COARSE_GRAIN = 290  # merged prices have a common divisor that the first bound lacks
SEEDS = [COARSE_GRAIN, *range(60)]
ROUNDING, JUST = 1e-10, 1e-7
SOLVERS = pytest.mark.parametrize("solver", [STARVED, Exact()], ids=["mopso", "exact"])


@cache
def wide_system(seed):
    """Most figures are near one size, so that they compete. The others lie up to 20 decades from it."""
    rng = random.Random(seed)
    size = 10.0 ** rng.randint(-8, 4)

    def amount(size, decades):
        return rng.randint(1, 20) * size * 10.0 ** rng.choice([0, 0, 0, rng.choice(decades)])

    def subsystem(name):
        parts = [
            Part(
                f"p{k}",
                rng.uniform(0.02, 0.4) * rng.choice([1, 1, 1e-3]),
                amount(size, range(-4, 17)),
                (amount(0.1, (17, 19)),),
            )
            for k in range(rng.randint(2, 3))
        ]
        return Subsystem(name, parts=tuple(parts), max_count=rng.randint(1, 2), mixing=rng.random() < 0.3)

    while True:
        labels = systems.names(rng.randint(2, 4))
        structure = systems.random_structure(rng, labels, rng.choice(["series", "blocks", "blocks", "paths"]))
        limit = Resource("weight", rng.uniform(1, 2) * len(labels))
        system = System("wide", tuple(map(subsystem, labels)), structure, (limit,))
        if math.prod(len(oracle.choices_of(each)) for each in system.subsystems) <= 250:
            problem = compile_problem(system, shape=Triangular(rng.choice([0, 0, 0.01])))
            if designs := oracle.of(problem).designs():
                return problem, *np.array([(each["cost"], each["unreliability"]) for each in designs]).T


def with_window(problem, **window):
    return compile_problem(replace(problem.system, **window), shape=problem.shape)


@SOLVERS
@pytest.mark.parametrize("seed", SEEDS)
def test_no_design_beats_a_row_or_a_pick_that_is_called_optimal(seed, solver):
    problem, cost, failure = wide_system(seed)
    front = solve(problem, solver, seed, Effort())
    assert front.proof.gap == 0
    for row_cost, row_failure in zip(front.designs.cost, front.designs.unreliability, strict=True):
        assert row_cost == pytest.approx(cost[failure <= row_failure * (1 + 1e-13)].min(), rel=ROUNDING, abs=0)
    for design in random.Random(seed).choices(range(len(cost)), k=3):
        budget, target = cost[design] * (1 + JUST), 1 - failure[design] * (1 + JUST) - 1e-15
        picks = choose(front, budget=budget, target=target)
        least = cost[1 - failure >= target].min()
        assert [picks.target["cost"], picks.target.bound] == pytest.approx([least] * 2, rel=ROUNDING, abs=0)
        best = failure[cost <= budget].min()
        assert [picks.budget["unreliability"], picks.budget.bound] == pytest.approx([best] * 2, rel=ROUNDING, abs=0)


@SOLVERS
@pytest.mark.parametrize("seed", SEEDS)
def test_a_window_just_inside_the_best_design_has_it_and_one_just_outside_is_proved_empty(seed, solver):
    problem, cost, failure = wide_system(seed)
    max_cost = random.Random(seed).choice(cost.tolist()) * (1 + JUST)
    best = failure[cost <= max_cost].min()
    step = max(JUST * best, 3e-15)
    inside = with_window(problem, max_cost=max_cost, min_reliability=1 - best - step)
    assert solve(inside, solver, seed, Effort()).designs.unreliability[-1] == pytest.approx(best, rel=ROUNDING, abs=0)
    if best > step:
        with pytest.raises(InfeasibleError, match=r"^No design reaches"):
            solve(with_window(problem, max_cost=max_cost, min_reliability=1 - best + step), solver, seed, Effort())


@pytest.mark.parametrize(("seed", "effort"), list(itertools.product(SEEDS[:30], [Effort(), None])))
def test_a_pick_is_called_out_of_reach_only_by_a_proof(seed, effort):
    problem, cost, failure = wide_system(seed)
    front, step = solve(problem, STARVED, seed, effort), max(JUST * failure.min(), 3e-15)
    misses = choose(front, budget=cost.min() * (1 - JUST), target=min(1, 1 - failure.min() + step)).out_of_reach
    assert ("buys no design" in misses["budget"].message) == bool(effort)
    if failure.min() > step:
        assert ("is out of reach" in misses["target"].message) == bool(effort)
    if effort:
        assert misses["budget"].nearest == pytest.approx(cost.min(), rel=ROUNDING, abs=0)
        assert not choose(front, budget=cost.min() * (1 + JUST), target=1 - failure.min() - step).out_of_reach


def wide_searched_system(seed):
    """Each searched unit's price law is scaled by up to 20 decades, and the window by as much."""
    rng = random.Random(seed)
    system = systems.paper_problem(rng.choice(["bridge", "overspeed"]), 0).system
    size = 10.0 ** rng.randint(-10, 10)
    scales = [size * 10.0 ** rng.choice([0, 0, rng.randint(-20, 0)]) for _ in system.subsystems]
    subsystems = [
        replace(each, component=replace(each.component, alpha=each.component.alpha * scale))
        for each, scale in zip(system.subsystems, scales, strict=True)
    ]
    system = replace(system, subsystems=tuple(subsystems), max_cost=1000 * max(scales))
    return compile_problem(system, shape=Triangular(rng.choice([0, 0.02])))


@pytest.mark.parametrize("seed", range(8))
def test_no_searched_design_passes_a_bound(seed):
    problem = wide_searched_system(seed)
    front, designs = solve(problem, STARVED, seed, Effort()), rivals(problem, seed)
    assert not undercuts(front, designs) and undercuts(front, designs, raised=1.1)


@cache
def wide_plant(seed):
    """An hour of downtime costs up to 20 decades more than a part, or less. Returns every design too."""
    rng = random.Random(seed)

    def part(name):
        return {"name": name, "mtbf": rng.choice([1e3, 1e4]), "mttr": rng.choice([5, 50]), "price": rng.randint(1, 20)}

    subsystems = {name: {"count": {"max": 3}, "parts": list(map(part, "ABC"))} for name in "ab"}
    life = {"years": 10, "downtime_cost": 10.0 ** rng.choice([-6, -1, 3, 12, 16, 18])}
    problem = problem_of({"measure": "availability", "life_cycle": life, "subsystems": subsystems})
    every = itertools.product([1, 2, 3], "ABC", repeat=2)
    return problem, evaluate(
        problem, [dict(zip(("n_a", "part_a", "n_b", "part_b"), row, strict=True)) for row in every]
    )


@SOLVERS
@pytest.mark.parametrize("seed", range(30))
def test_no_design_beats_the_least_life_cycle_cost_or_its_cost_bound(seed, solver):
    problem, every = wide_plant(seed)
    for effort in Effort(), Effort(improves=False):
        pick = choose(solve(problem, solver, seed, effort)).life_cycle
        assert pick.bound == pytest.approx(every.life_cycle_cost.min(), rel=ROUNDING, abs=0)
        as_available = every[every.unavailability <= pick["unavailability"] * (1 + 1e-13)]
        assert pick["cost_bound"] <= as_available.cost.min() * (1 + ROUNDING)
