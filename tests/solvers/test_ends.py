import pytest

from rrap_runner.model.problem import compile_problem
from rrap_runner.solvers.ends import SEARCH, cheapest
from tests import systems


@pytest.mark.parametrize("seed", range(20))
def test_the_cheap_end_tells_near_ties_apart(seed):
    """The counts 3, 3, 3, 3, 1 reach this target for 175.12."""
    design = cheapest(compile_problem(systems.continuous("bridge")), SEARCH, seed, 0.99988963)
    assert design.cost[0] <= 175.0 and design.reliability[0] >= 0.99988963
