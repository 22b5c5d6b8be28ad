"""`Evaluator` and `to_pymoo`."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from rrap_runner import Evaluator, InputError, evaluate, load, solve, to_pymoo
from rrap_runner.schema.shipped import shipped_files
from tests import oracle, systems
from tests.proof.truth import small_problem
from tests.user_files import assert_refused, catalogue, system

EXAMPLES = Path(__file__).parents[2] / "examples"
DESIGN = [2, 0.8] * 5


def rows_for(evaluator, count, seed=0):
    inside = np.random.default_rng(seed).uniform(evaluator.lower, evaluator.upper, (count, len(evaluator.names)))
    return np.vstack([evaluator.lower, evaluator.upper, inside])


@pytest.mark.parametrize("seed", range(25))
def test_it_agrees_with_the_oracle_on_random_systems(seed):
    problem = systems.random_problem(random.Random(seed))
    evaluator, model = Evaluator(problem), oracle.of(problem)
    x = rows_for(evaluator, 6, seed)
    for row, cost, failure, violation in zip(evaluator.designs(x).to_dict("records"), *evaluator(x), strict=True):
        figures = model.figures(row)
        assert (cost, failure) == pytest.approx((figures["cost"], figures["unreliability"]), rel=1e-9)
        assert (violation == 0) == model.fits(figures)


@pytest.mark.parametrize(
    "source", [*shipped_files("system"), *(EXAMPLES / name for name in ("plant.yaml", "satellite.yaml", "parts.csv"))]
)
def test_it_agrees_with_evaluate_in_batches_of_any_size(source):
    evaluator = Evaluator(problem := load(source))
    x = rows_for(evaluator, 300)
    figures, table = np.array(evaluator(x)), evaluate(problem, evaluator.designs(x))
    np.testing.assert_allclose(figures[:2].T, table[["cost", problem.system.measure.keys.unreliability]], rtol=1e-9)
    assert not (table["feasible"] & (figures[2] > 0)).any()
    np.testing.assert_allclose(np.transpose([evaluator(row) for row in x[:20]]), figures[:, :20], rtol=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_its_variables_reach_the_whole_exact_front(seed):
    problem = small_problem(seed, catalogue_only=True)

    def every_design(evaluator, _):
        evaluator(np.array(list(np.ndindex(*(evaluator.upper + 1).astype(int))), dtype=float))

    listed, exact = solve(problem, every_design, proof="none").designs, solve(problem, "exact").designs
    np.testing.assert_allclose([listed.cost, listed.unreliability], [exact.cost, exact.unreliability], rtol=1e-9)


def test_the_published_bridge_design_has_its_published_figures():
    evaluator = Evaluator(load("bridge", discount="none", fuzzy={"I": 0}))
    x = [3.2, 0.828087, 2.6, 0.857805, 2, 0.914240, 4, 0.648146, 1.4, 0.704162]
    cost, failure, violation = evaluator(x)
    assert (cost, 1 - failure, violation) == (pytest.approx(175, abs=1e-3), pytest.approx(0.99988964, abs=1e-8), 0)
    assert evaluator.designs(x).filter(like="n_").iloc[0].tolist() == [3, 3, 2, 4, 1]
    assert evaluator.integer.tolist() == [True, False] * 5


def test_the_violation_is_the_share_by_which_limits_are_passed():
    parts = [{"name": "A", "reliability": 0.9, "price": 1, "uses": {"kg": 4, "w": 3}}]
    evaluator = Evaluator(load(system(catalogue(parts=parts, count={"max": 4}), resources={"kg": 12, "w": 6})))
    counts = evaluator.designs(x := np.arange(evaluator.upper[0] + 1)[:, None])["n_pump"]
    assert evaluator(x).violation.tolist() == pytest.approx([max(n / 3 - 1, 0) + max(n / 2 - 1, 0) for n in counts])


def test_it_counts_and_keeps_to_its_budget():
    evaluator = Evaluator(load("bridge"), evaluations=5)
    evaluator([DESIGN] * 3), evaluator(np.empty((0, 10))), evaluator.designs([DESIGN] * 9)
    assert_refused(["3 designs", "2 of its 5"], evaluator, [DESIGN] * 3)
    assert (evaluator.evaluations, evaluator.remaining) == (3, 2)
    assert Evaluator(load("bridge")).remaining == math.inf


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (np.ones((4, 9)), ["(4, 9)", "(designs, 10)", "n_s1"]),
        (np.ones((2, 2, 10)), ["(2, 2, 10)"]),
        (0.5, ["shape ()"]),
        ([DESIGN, DESIGN[:-1]], ["real numbers"]),
        (["2"] * 10, ["real numbers"]),
        (np.array(DESIGN) + 0j, ["real numbers"]),
        ([DESIGN] * 700 + [[*DESIGN[:-1], math.nan]], ["x[700, 9] is NaN", "r_s5"]),
        ([[0, *DESIGN[1:]]], ["x[0, 0] is 0", "n_s1", "from 1 to", "np.clip"]),
        ([2, math.inf, *DESIGN[2:]], ["x[0, 1] is inf", "r_s1"]),
        (pd.DataFrame({"a": [1]}), ["columns a", "n_s1"]),
    ],
)
def test_bad_input_is_refused_and_not_counted(x, words):
    evaluator = Evaluator(load("bridge"))
    assert_refused(words, evaluator, x)
    assert_refused(words, evaluator.designs, x)
    assert evaluator.evaluations == 0


def test_any_layout_of_the_same_numbers_gives_the_same_figures():
    evaluator = Evaluator(load("bridge"))
    x = rows_for(evaluator, 100)
    frozen = x.copy()
    frozen.flags.writeable = False
    shuffled = pd.DataFrame(x, columns=evaluator.names).iloc[:, ::-1]
    for same in np.asfortranarray(x), x.repeat(2, axis=0)[::2], x.tolist(), frozen, shuffled, x.astype(">f8"):
        np.testing.assert_array_equal(evaluator(same), evaluator(x))


def test_threads_and_copies_get_the_same_figures():
    evaluator = Evaluator(load("bridge"))
    batches = [rows_for(evaluator, 5000, seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(evaluator, batches))
    copy = pickle.loads(pickle.dumps(evaluator))
    assert copy.evaluations == evaluator.evaluations == 8 * 5002
    np.testing.assert_array_equal(together, list(map(copy, batches)))


def test_pymoo_solves_it():
    wrapped = to_pymoo(problem := load("bridge"))
    found = minimize(wrapped, NSGA2(pop_size=40), ("n_gen", 15), seed=0)
    table = evaluate(problem, wrapped.evaluator.designs(found.X))
    np.testing.assert_allclose(found.F, table[["cost", "unreliability"]], rtol=1e-9)
    assert wrapped.evaluator.evaluations == 600


def test_it_takes_only_a_problem():
    with pytest.raises(InputError, match="Load it first"):
        Evaluator("bridge")
