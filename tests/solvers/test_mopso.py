import itertools
import random
from dataclasses import replace

import moocore
import numpy as np
import pytest

from rrap_runner.errors import InfeasibleError
from rrap_runner.model.cost import LAWS
from rrap_runner.model.fuzzy.priced import Priced
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.pareto import corner, excess_cost, log_points
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.cold import Cold
from rrap_runner.model.subsystem import Component, Subsystem
from rrap_runner.model.system import Demand, Resource
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.mopso.archive import best_subset
from tests import systems
from tests.checks import assert_sound

CEILINGS = {
    ("bridge", 0.01): 0.9892,
    ("bridge", 0.05): 0.9906,
    ("overspeed", 0.01): 0.9909,
    ("overspeed", 0.05): 0.9922,
}
FYFFE = systems.BENCHMARKS["fyffe"]


def fronts(problem, seeds=11, **options):
    return [solve(problem, Mopso(**options), seed) for seed in range(seeds)]


def median_end_gap(system, best, seeds=11):
    return np.median(
        [each.designs.unreliability[-1] / (1 - best) - 1 for each in fronts(compile_problem(system), seeds)]
    )


@pytest.mark.parametrize(("evaluations", "most_excess"), [(None, 0.0002), (10_000, 0.001)])
@pytest.mark.parametrize("case", CEILINGS, ids=str)
def test_reference_fronts(case, evaluations, most_excess):
    problem, reference = systems.paper_problem(*case), systems.reference_front(*case)
    found = fronts(problem, evaluations=evaluations)
    ratios = np.array([each.hypervolume for each in found]) / moocore.hypervolume(reference, ref=corner(problem.window))
    excess = [
        excess_cost(log_points(each.designs.cost, each.designs.unreliability), reference).mean() for each in found
    ]
    assert np.median(ratios) >= CEILINGS[case] - 0.002 and ratios.min() >= CEILINGS[case] - 0.005
    assert np.median(excess) <= most_excess
    assert {len(each) for each in found} == {100}
    assert_sound(found[0])


@pytest.mark.parametrize(
    ("name", "key"),
    [(name, key) for name, data in systems.CONTINUOUS.items() for key in data if key.startswith("best")],
)
def test_the_last_row_is_the_best_known_design_for_the_budget(name, key):
    data = systems.CONTINUOUS[name]
    system = systems.continuous(name, data["budget"], redundancy=Active() if key == "best" else Cold(0.99))
    assert median_end_gap(system, data[key]["reliability"]) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("system", "best"),
    [
        *((systems.fyffe(limit), FYFFE["best_with_mixing_by_weight_limit"][str(limit)]) for limit in (159, 175, 191)),
        (systems.fyffe(170, mixing=False), FYFFE["best_without_mixing_weight_170"]),
        (systems.fyffe_k_out_of_n(), FYFFE["k_out_of_n"]["best"]),
    ],
)
def test_fyffe_optima(system, best):
    assert median_end_gap(system, best, seeds=3) == pytest.approx(0, abs=0.002)


@pytest.mark.parametrize("name", ["lev4", "lev5"])
def test_multi_state_costs(name):
    for target, best in systems.BENCHMARKS["multi_state"]["systems"][name]["cheapest_by_target"].items():
        costs = [each.designs.cost[0] for each in fronts(compile_problem(systems.multi_state(name, float(target))), 3)]
        assert np.median(costs) == pytest.approx(best["cost"], rel=0.002)


def test_two_hundred_subsystems():
    system = replace(systems.continuous("twenty_unit", 7000, copies=10), min_reliability=0.1)
    assert fronts(compile_problem(system), 1)[0].designs.reliability[-1] >= 0.8916906890**10


@pytest.mark.parametrize("seed", range(4))
def test_a_thousand_subsystems_whose_first_designs_almost_never_work(seed):
    system = replace(systems.continuous("twenty_unit", 35_000, copies=50), min_reliability=1e-5)
    front = solve(compile_problem(system), Mopso(evaluations=50_000), seed)
    assert front.designs.reliability[-1] >= 0.8 * 0.8916906890**50


def test_no_seed_stops_short_of_max_cost():
    found = fronts(systems.paper_problem("overspeed", 0.05), 400, evaluations=5000)
    assert min(each.designs.cost[-1] for each in found) > 990


def feasible_problem(seed, **kind):
    rng = random.Random(seed)
    while True:
        problem = systems.random_problem(rng, **kind)
        try:
            problem.require_feasible()
        except InfeasibleError:
            continue
        return problem


@pytest.mark.parametrize("seed", range(60))
def test_fronts_of_random_systems_are_sound(seed):
    problem = feasible_problem(seed)
    front = solve(problem, Mopso(archive=12, evaluations=5000), seed)
    assert_sound(front)
    assert front.designs.cost[-1] <= problem.window.max_cost * (1 + 1e-12)
    assert front.designs.reliability[0] >= problem.window.min_reliability


@pytest.mark.parametrize("seed", range(60))
def test_small_catalogue_fronts_are_found_whole(seed):
    problem = feasible_problem(seed, catalogue_only=True, size=3)
    found, proved = (solve(problem, solver, 0).designs for solver in (Mopso(archive=500), Exact()))
    assert found.cost == pytest.approx(proved.cost, rel=1e-12)
    assert found.unreliability == pytest.approx(proved.unreliability, rel=1e-12, abs=0)


def test_a_system_whose_cheap_designs_never_meet_the_demand():
    parts = (systems.part("small", 0.9, 1, 1, capacity=10), systems.part("large", 0.95, 9, 3, capacity=40))
    subsystems = [Subsystem(name, parts=parts) for name in systems.names(30)]
    problem = compile_problem(systems.series(subsystems, resources=(Resource("w", 300),), demand=(Demand(80, 1),)))
    best = solve(problem, Exact(), 0).designs.reliability[-1]
    assert [each.designs.reliability[-1] for each in fronts(problem, 3)] == pytest.approx([best] * 3, rel=0.01)


@pytest.mark.parametrize("law", ["classic", "per_unit", "feasibility"])
def test_one_subsystem_against_a_grid(law):
    subsystem = Subsystem("a", Component(1e-4 if law != "feasibility" else 2, r_max=0.999), max_count=3)
    problem = compile_problem(systems.series([subsystem], max_cost=500), LAWS[law](), shape=Priced(0.04, 0.01, 0.2))
    n, s, r = np.meshgrid([1, 2, 3], np.linspace(0.01, 0.04, 61), np.linspace(0.5, 0.99, 4000))
    n, s, r = (each[r + s < 0.998] for each in (n, s, r))
    corners = np.stack([r - s, r, r, r + s])
    if law == "feasibility":
        unit = 2 * np.exp(0.5 * (corners - 0.5) / (0.999 - corners))
    else:
        unit = 1e-4 * (-1000 / np.log(corners)) ** 1.5
    cost = unit.mean(axis=0) * (n + np.exp(n / 4) * (law == "classic")) * (0.04 / s) ** 0.2
    grid = moocore.filter_dominated(log_points(cost, ((1 - corners) ** n).mean(axis=0)))
    designs = fronts(problem, 1)[0].designs
    assert excess_cost(log_points(designs.cost, designs.unreliability), grid).mean() == pytest.approx(0, abs=0.002)


def test_a_priced_tolerance_is_never_worse_than_a_fixed_one():
    system = systems.continuous("overspeed")
    fixed, priced = (
        fronts(compile_problem(system, shape=each), 1)[0] for each in (Triangular(0.05), Priced(0.05, 0.005, 0.3))
    )
    assert priced.hypervolume > fixed.hypervolume
    assert priced.designs.row(-1)["spread_s1"] < 0.05


@pytest.mark.parametrize("archive", [1, 2, 7, 1000])
@pytest.mark.parametrize(
    ("evaluations", "particles"), [(1, 32), (33, 32), (100, 32), (999, 1), (5000, 7), (20_000, 500)]
)
def test_the_budget_and_the_archive_are_never_exceeded(evaluations, particles, archive):
    problem = compile_problem(replace(systems.continuous("overspeed"), min_reliability=0))
    front = fronts(problem, 1, evaluations=evaluations, particles=particles, archive=archive)[0]
    assert evaluations - particles < front.evaluations <= evaluations
    assert 1 <= len(front) <= archive


@pytest.mark.parametrize("change", [{"inertia": 0.9}, {"c1": 2}, {"c2": 2}, {"particles": 16}])
def test_a_seed_repeats_and_each_setting_matters(change):
    problem = systems.paper_problem("bridge", 0.05)
    first, again, changed = (
        fronts(problem, 1, evaluations=5000, **each)[0].designs.columns() for each in ({}, {}, change)
    )
    assert first == again != changed


def test_free_and_perfect_parts():
    parts = (systems.part("free", 0.5, 0), systems.part("fair", 0.9, 1), systems.part("perfect", 1, 20))
    problem = compile_problem(systems.series([Subsystem(name, parts=parts, max_count=2) for name in "abc"]))
    found, proved = (solve(problem, SOLVERS[name](), 0).designs for name in ("mopso", "exact"))
    assert (found.cost[0], found.unreliability[-1]) == (0, 0)
    assert found.cost.tolist() == proved.cost.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_the_final_choice_has_the_largest_hypervolume(seed):
    rng = np.random.default_rng(seed)
    x, height = np.sort(rng.random((2, 11)))
    count = rng.integers(2, 8)

    def area(rows):
        return (height[rows][:-1] * np.diff(x[rows])).sum()

    best = max(area([0, *inner, 10]) for inner in itertools.combinations(range(1, 10), count - 2))
    assert area(best_subset(x, height, count)) == pytest.approx(best, rel=1e-12)
