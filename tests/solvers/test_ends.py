import pytest

from rrap_runner.model.problem import compile_problem
from rrap_runner.solvers import ends
from tests import systems


@pytest.mark.parametrize("seed", range(20))
def test_the_cheap_end_tells_near_ties_apart(seed):
    """The counts 3, 3, 3, 3, 1 reach this target for 175.12."""
    problem = compile_problem(systems.continuous("bridge"))
    designs = ends.search(problem, ends.target_task(problem, 0.99988963), seed)
    assert designs.cost[designs.reliability >= 0.99988963].min() <= 175.0
