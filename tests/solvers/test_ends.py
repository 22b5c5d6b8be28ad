import pytest

from rrap_runner.analysis import goal_solver
from rrap_runner.model.problem import compile_problem
from tests import systems


@pytest.mark.parametrize("seed", range(20))
def test_the_cheap_end_tells_near_ties_apart(seed):
    """The counts 3, 3, 3, 3, 1 reach this target for 175.12."""
    problem = compile_problem(systems.continuous("bridge"))
    designs = goal_solver.search(problem, goal_solver.target_task(problem, 0.99988963), seed)
    assert designs.cost[designs.reliability >= 0.99988963].min() <= 175.0
