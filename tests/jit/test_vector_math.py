import numba
import numpy as np
import pytest

from rrap_runner.jit import vector_math, vectorising

RNG = np.random.default_rng(0)
NEAR_ONE = 1 + RNG.choice([-1, 1], 5000) * 10 ** RNG.uniform(-15, -0.1, 5000)


@pytest.mark.parametrize(
    ("ours", "numpys", "points"),
    [
        (vector_math.log, np.log, np.concatenate([10 ** RNG.uniform(-300, 300, 5000), NEAR_ONE, [1.0]])),
        (vector_math.exp, np.exp, np.concatenate([RNG.uniform(-700, 700, 5000), NEAR_ONE - 1, [0.0]])),
    ],
)
def test_fifteen_digits(ours, numpys, points):
    apply = numba.njit(lambda values: np.array([ours(x) for x in values]))
    np.testing.assert_allclose(apply(points), numpys(points), rtol=2e-15)


SPECIAL = np.array([0.0, 5e-324, 1e-310, 1e-300, 0.3, 0.5, 1, 2, 3, 7.5, 709, 711, 746, 1e300, np.inf, np.nan])
SIGNED = np.concatenate([SPECIAL, -SPECIAL[1:]])


@pytest.mark.parametrize(("ours", "numpys"), [(vectorising.log, np.log), (vectorising.exp, np.exp)])
def test_what_stands_in_for_a_users_log_and_exp_takes_any_argument(ours, numpys):
    apply = numba.njit(lambda values: np.array([ours(x) for x in values]))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(apply(SIGNED), numpys(SIGNED), rtol=4e-15, atol=1e-320)


def test_what_stands_in_for_a_users_power_takes_any_finite_arguments():
    x, y = (each.ravel() for each in np.meshgrid(*[SIGNED[np.isfinite(SIGNED)]] * 2))
    apply = numba.njit(lambda x, y: np.array([vectorising.power(x[i], y[i]) for i in range(len(x))]))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(apply(x, y), x**y, rtol=1e-12, atol=1e-320)
