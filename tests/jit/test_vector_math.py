import numba
import numpy as np
import pytest

from rrap_runner.jit import vector_math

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
