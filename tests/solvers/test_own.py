"""A user's function as a solver, from Python."""

import pickle
import random

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

from rrap_runner import InfeasibleError, load, run, solve, to_pymoo
from tests.checks import assert_sound
from tests.proof.truth import rivals, small_problem, undercuts
from tests.user_files import assert_refused


@pytest.fixture(scope="module")
def bridge():
    return load(
        "bridge", overrides={f"subsystems.s{i}.count.max": 3 for i in range(1, 6)}
    )  # so that chance finds designs


def uniform(evaluator, rng, count):
    return rng.uniform(evaluator.lower, evaluator.upper, (count, len(evaluator.lower)))


def sample(evaluator, seed, batch=256):
    rng = np.random.default_rng(seed)
    while evaluator.remaining:
        evaluator(uniform(evaluator, rng, min(batch, evaluator.remaining)))


def test_its_front_is_that_of_all_that_it_evaluated(bridge):
    seen = []

    def search(evaluator, seed):
        rng, x = np.random.default_rng(seed), np.empty((100, 10))
        while evaluator.remaining:
            x[:] = uniform(evaluator, rng, 100)
            cost, failure, violation = evaluator(x)
            seen.extend(np.column_stack([cost, failure])[(violation == 0) & (cost <= evaluator.max_cost)].tolist())
            cost[:] = 0  # which is its own to change

    front, naive = solve(bridge, search, evaluations=30_000), []
    for cost, failure in sorted(seen):
        if failure <= 1 - bridge.window.min_reliability and (not naive or failure < naive[-1][1]):
            naive.append((cost, failure))
    np.testing.assert_allclose(np.column_stack([front.designs.cost, front.designs.unreliability]), naive, rtol=1e-9)
    assert front.evaluations == front.history[-1].evaluations == 30_000 and len(front.history) > 10
    assert_sound(front)


@pytest.mark.parametrize("seed", range(8))
def test_its_rows_are_sound_and_their_bounds_are_true(seed):
    front = solve(problem := small_problem(seed), sample, seed=seed, evaluations=3000, archive=20)
    assert_sound(front)
    assert len(front) <= 20 and undercuts(front, rivals(problem, seed)) == 0


def test_the_proof_shows_how_far_a_poor_solver_is(bridge):
    poor, good = solve(bridge, sample, evaluations=2000), solve(bridge).designs
    cheapest = [good.cost[good.unreliability <= each].min() for each in poor.designs.unreliability]
    shown = (poor.designs.cost / cheapest - 1).max()
    assert 0.1 < shown <= poor.proof.gap < 1.3 * shown and not poor.proof.closed


def test_picks_are_its_own_designs(bridge):
    result = run(bridge, sample, evaluations=2000, pick={"budget": 175})
    assert result.picks.budget["cost"] in result.front.designs.cost


def test_a_seed_gives_one_front_even_with_the_global_generators(bridge):
    def careless(evaluator, _):
        evaluator(uniform(evaluator, np.random, 500 + random.randrange(500)))

    before = random.getstate()
    first, again, other = (solve(bridge, careless, seed=seed, proof="none").to_dataframe() for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)
    assert random.getstate() == before


def test_a_search_that_ignores_the_budget_gets_all_of_it_and_no_more(bridge):
    def endless(evaluator, seed):
        rng = np.random.default_rng(seed)
        while True:
            evaluator(uniform(evaluator, rng, 300))

    fronts = [solve(bridge, each, evaluations=1000, proof="none") for each in (endless, sample)]
    assert fronts[0].evaluations == 1000 and not fronts[0].partial
    assert fronts[0].to_dataframe().equals(fronts[1].to_dataframe())


def with_scipy(evaluator, seed):
    def score(x):
        cost, failure, violation = evaluator(x)
        return failure + violation + (cost > evaluator.max_cost)

    differential_evolution(score, list(zip(evaluator.lower, evaluator.upper, strict=True)), seed=seed, tol=0)


def with_pymoo(evaluator, seed):
    minimize(to_pymoo(evaluator), NSGA2(pop_size=60), ("n_gen", 1000), seed=seed)


@pytest.mark.parametrize("search", [with_scipy, with_pymoo])
def test_other_libraries_serve_as_solvers(bridge, search):
    front = solve(bridge, search, evaluations=1000, proof="none")
    assert front.evaluations == 1000
    assert_sound(front)


def test_its_keywords_are_settings(bridge):
    given = []

    def search(evaluator, seed, batch=10, scale=0.5, *, rule="best"):
        given.append((batch, scale, rule))
        sample(evaluator, seed)

    front = solve(bridge, search, evaluations=500, batch=20.0, scale=1, proof="none")
    assert repr(given) == "[(20, 1.0, 'best')]" and front.options.batch == 20
    assert_refused(["bach", "batch"], lambda: solve(bridge, search, bach=20))
    assert_refused(["scale", "a number"], lambda: solve(bridge, search, scale="half"))
    assert_refused(["particles"], lambda: solve(bridge, search, particles=20))


def test_it_learns_nothing_of_the_systems_name(bridge):
    shown = []

    def search(evaluator, seed):
        shown.extend(repr(value) for name, value in vars(evaluator).items() if not name.startswith("_"))
        shown.append(repr(evaluator))
        sample(evaluator, seed)

    solve(bridge, search, evaluations=500, proof="none")
    assert len(shown) > 4 and "bridge" not in " ".join(shown)


def generator(evaluator, seed):
    yield evaluator(evaluator.lower)


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (lambda evaluator: None, ["(evaluator, seed)"]),
        (lambda evaluator, seed, size: None, ["default"]),
        (lambda seed, evaluator: None, ["that order"]),
        (lambda evaluator, seed: None, ["without evaluating"]),
        (generator, ["generator"]),
        (lambda evaluator, seed: evaluator(evaluator.lower * np.nan), ["test_own.py, line", "NaN"]),
        (lambda evaluator, seed: pickle.dumps(evaluator), ["another process"]),
        ("no_such_module:search", ["no module no_such_module"]),
    ],
)
def test_a_function_that_is_no_solver_is_refused(bridge, search, words):
    assert_refused(words, solve, bridge, search)


def test_its_own_exception_comes_through(bridge):
    with pytest.raises(ZeroDivisionError):
        solve(bridge, lambda evaluator, seed: 1 / seed)


@pytest.mark.parametrize("proof", ["none", "quick"])
def test_finding_nothing_is_not_taken_for_a_proof_that_nothing_exists(bridge, proof):
    with pytest.raises(InfeasibleError) as refusal:
        solve(bridge, lambda evaluator, _: evaluator(evaluator.upper), proof=proof)
    assert "found" in str(refusal.value) and "roved" not in str(refusal.value)


def test_an_interrupt_inside_it_keeps_what_it_found(bridge):
    def search(evaluator, seed):
        evaluator(uniform(evaluator, np.random.default_rng(seed), 1000))
        raise KeyboardInterrupt

    result = run(bridge, search)
    assert result.interrupted and result.front.evaluations == 1000
    assert_sound(result.front)
    with pytest.raises(KeyboardInterrupt):
        solve(bridge, search)
