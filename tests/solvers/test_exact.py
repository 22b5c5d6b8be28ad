import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.model import listing
from rrap_runner.model.evaluator import objectives
from rrap_runner.model.fuzzy.priced import Priced
from rrap_runner.model.fuzzy.triangular import Triangular
from rrap_runner.model.pareto import staircase
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Discount, Subsystem
from rrap_runner.model.system import Resource
from rrap_runner.proof import whole_front
from rrap_runner.proof.relaxed import merging as merging_module
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from tests import oracle, systems
from tests.checks import assert_sound
from tests.proof.truth import small_problem

FYFFE = systems.BENCHMARKS["fyffe"]


def exact(system, **terms):
    return solve(compile_problem(system, **terms), Exact(), 0)


@pytest.mark.parametrize(("weight", "best"), FYFFE["best_with_mixing_by_weight_limit"].items())
def test_fyffe_with_mixing(weight, best):
    assert exact(systems.fyffe(int(weight))).designs.reliability[-1] == pytest.approx(best, abs=1e-10)


def test_fyffe_without_mixing():
    front = exact(systems.fyffe(170, mixing=False))
    assert front.designs.reliability[-1] == pytest.approx(FYFFE["best_without_mixing_weight_170"], abs=1e-10)
    assert_sound(front)


def test_fyffe_k_out_of_n():
    row = exact(systems.fyffe_k_out_of_n()).designs.row(-1)
    assert row["reliability"] == pytest.approx(FYFFE["k_out_of_n"]["best"], abs=1e-10)
    chosen = [[int(row[f"part_{name}"][1:]), row[f"n_{name}"]] for name in systems.names(14)]
    assert chosen == FYFFE["k_out_of_n"]["part_and_count"]


@pytest.mark.parametrize("name", ["lev4", "lev5"])
def test_multi_state_costs(name):
    designs = exact(systems.multi_state(name)).designs
    for target, best in systems.BENCHMARKS["multi_state"]["systems"][name]["cheapest_by_target"].items():
        row = designs.row(int(np.argmax(designs.reliability >= float(target))))
        assert (row["cost"], row["reliability"]) == pytest.approx((best["cost"], best["reliability"]), abs=1e-10)


@pytest.mark.parametrize("seed", range(150))
def test_random_systems_match_brute_force(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(listing, "_SHELF", 8)  # as a long catalogue is listed: in pieces
    rng = random.Random(seed)
    problem = systems.random_problem(rng, catalogue_only=True)
    while math.prod(len(oracle.choices_of(each)) for each in problem.system.subsystems) > 500:
        problem = systems.random_problem(rng, catalogue_only=True)
    if expected := oracle.of(problem).front():
        designs = solve(problem, Exact(), 0).designs
        found = np.column_stack([designs.cost, designs.unreliability])
        assert found == pytest.approx(np.array(expected), rel=1e-9, abs=1e-45)
    else:
        with pytest.raises(InfeasibleError, match="misses"):
            solve(problem, Exact(), 0)


def test_more_units_that_cost_less():
    system = systems.series([Subsystem("a", parts=(systems.part("p", 0.9, 10),), max_count=4)])
    assert exact(system, discount=Discount((2,), (1, 0.3))).designs.columns()["n_a"] == [3, 4]


def test_dropping_beaten_mixes_early_loses_none_that_matters(monkeypatch):
    subsystems = [replace(each, needed=2, min_count=2) for each in systems.fyffe().subsystems[:3]]
    system = systems.series(subsystems, resources=(Resource("weight", 110),))
    whole = exact(system, shape=Triangular(0.02)).designs
    monkeypatch.setattr(listing, "MAX_MIXES", 420)
    assert exact(system, shape=Triangular(0.02)).designs.cost.tolist() == whole.cost.tolist()
    monkeypatch.setattr(listing, "MAX_MIXES", 20)
    with pytest.raises(InputError, match="too many useful mixes"):
        exact(system)


@pytest.mark.parametrize("factors", [(1, 1), (1, 0.5), (1, 1.5)], ids=["no discount", "cheaper", "dearer"])
@pytest.mark.parametrize("seed", range(5))
def test_a_beaten_part_is_left_out_of_mixes_only_if_that_loses_nothing(seed, factors):
    rng = random.Random(seed)
    parts = [systems.part(f"p{j}", rng.uniform(0.6, 0.9), rng.uniform(9, 12), rng.randint(1, 3)) for j in range(6)]
    system = systems.series(
        [Subsystem("a", parts=tuple(parts), max_count=4, mixing=True)], resources=(Resource("w", 8),)
    )
    front = exact(system, discount=Discount((1,), factors))
    found = np.column_stack([front.designs.cost, front.designs.unreliability])
    assert found == pytest.approx(np.array(oracle.of(front.problem).front()), rel=1e-9)


def too_many_states():
    rng = random.Random(0)
    parts = [tuple(systems.part(f"p{j}", 0.9, *(rng.random() for _ in "cvwx")) for j in range(9)) for _ in range(60)]
    subsystems = [Subsystem(name, parts=each) for name, each in zip(systems.names(60), parts, strict=True)]
    return systems.series(subsystems, resources=tuple(Resource(name, 90) for name in "vwx"))


@pytest.mark.parametrize(
    ("system", "terms"),
    [
        (systems.continuous("bridge"), {}),
        (systems.network("grid_6x6"), {}),
        (too_many_states(), {}),
        (systems.fyffe(mixing=False), {"shape": Priced(0.02, 0.01, 1)}),
    ],
)
def test_refusals_point_to_mopso(system, terms):
    with pytest.raises(InputError, match="solver=mopso"):
        exact(system, **terms)


def walked(problem, monkeypatch, merging):
    """By branch and bound alone, or after the modules were merged."""

    def nothing(*_):
        return None
        yield

    monkeypatch.setattr(whole_front, "listed_front", nothing)
    if not merging:
        monkeypatch.setattr(merging_module, "_merge", lambda *_, final: nothing())
    return solve(problem, Exact(), 0).designs


@pytest.mark.parametrize("seed", range(60))
def test_listing_walking_and_plain_enumeration_agree_on_larger_systems(seed, monkeypatch):
    problem = small_problem(seed, catalogue_only=True, size=7, most=60_000)
    tables = problem.tables
    choice = np.array(list(itertools.product(*map(range, tables.first, tables.first[1:])))).T
    choice = choice[:, (tables.usage(choice) <= tables.limits).all(axis=1)]
    cost, unreliability, _ = objectives(tables, choice, np.zeros(choice.shape))
    rows = staircase(cost, unreliability)
    for designs in solve(problem, Exact(), 0).designs, walked(problem, monkeypatch, merging=seed % 2):
        assert designs.cost == pytest.approx(cost[rows], rel=1e-12)
        assert designs.unreliability == pytest.approx(unreliability[rows], rel=1e-11, abs=0)


def test_a_walk_stops_at_the_least_reliability(monkeypatch):
    problem = compile_problem(replace(systems.fyffe(), min_reliability=0.95))
    listed = solve(problem, Exact(), 0).designs
    assert walked(problem, monkeypatch, merging=True).cost.tolist() == listed.cost.tolist()
    with pytest.raises(InfeasibleError, match=r"reaches 0\.9868"):
        solve(compile_problem(replace(systems.fyffe(), min_reliability=0.99)), Exact(), 0)
