import numpy as np
import pytest
from scipy.optimize import approx_fprime

from rrap_runner.model.evaluation import evaluate
from scripts.reference_front import Model, excess, fine_front
from tests import systems


@pytest.mark.parametrize("name", ["bridge", "overspeed"])
def test_its_evaluator_agrees_with_ours_and_with_its_gradients(name):
    model, problem, rng = Model(name, 0.05), systems.paper_problem(name, 0.05), np.random.default_rng(0)
    for n in rng.choice(model.count_vectors(), 10):
        x = rng.uniform(1, 4, len(n))
        ours = evaluate(problem, systems.designs(n, 0.95 - np.exp(-x)))
        assert ours.reasons == ("",)
        for function, given, expected in (
            (model.log_cost, model.prices(n), ours.cost[0]),
            (model.log_unreliability, n, ours.unreliability[0]),
        ):
            value, gradient = function(x, given)
            assert np.exp(value) == pytest.approx(expected, rel=1e-11)
            assert gradient == pytest.approx(approx_fprime(x, lambda x, f=function, g=given: f(x, g)[0]), abs=1e-5)


def test_a_stretch_of_its_front_lies_on_the_stored_one():
    model, ends = Model("bridge", 0.05), (np.log(1e-4), np.log(5e-5))
    vectors = [n for n in model.count_vectors() if sum(n) >= 13]
    optima = sorted((each for n in vectors for each in model.optima(ends[0], 250, n)), key=lambda each: each.cost)
    front = np.array([best[:2] for best in fine_front(model, np.linspace(*ends, 5), optima[:3], optima[:1])])
    assert excess(front, 10 ** systems.reference_front("bridge", 0.05)) == pytest.approx(np.zeros(5), abs=1e-4)
