import numpy as np
import pytest

from rrap_runner.analysis.goal_solver import MAX_SOLVED, gains
from rrap_runner.model.evaluation import evaluate
from rrap_runner.model.problem import compile_problem
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.mopso_paper import PaperSwarm
from tests import systems


@pytest.mark.parametrize(
    ("units", "gain"),
    [
        ((0, 2), (20, 0.1**4)),  # 0.96 for 40
        ((3, 0), (30, 0.1**3)),  # on the front
        ((0, 1), (10, 0.1**2)),  # below the window
        ((7, 0), (None, 0.1**6)),  # too many units, and better than any feasible design
        ((0, 0), (10, None)),
    ],
)
def test_gains_of_a_catalogue_design(units, gain):
    unit = Subsystem("a", parts=(systems.part("good", 0.9, 10), systems.part("poor", 0.8, 20)), max_count=6)
    problem = compile_problem(systems.series([unit], min_reliability=0.95))
    given = evaluate(problem, (systems.allocation(units),))
    ((cheapest, unreliability),) = gains(solve(problem, Exact(), 0), given)
    assert (cheapest and cheapest.cost[0], unreliability) == pytest.approx(gain)


def test_the_first_designs_are_solved_for_and_the_rest_read_off_the_front():
    problem = systems.paper_problem("bridge", 0.01)
    front = solve(problem, Mopso(archive=12), 0)
    design = evaluate(problem, systems.designs((3, 1, 3, 4, 1), (0.671, 0.573, 0.85, 0.76, 0.759)))
    first, *_, last = gains(front, design.take([0] * (MAX_SOLVED + 1)))

    log_cost, log_failure = systems.reference_front("bridge", 0.01).T
    cost = 10 ** np.interp(-np.log10(design.unreliability[0]), -log_failure, log_cost)
    assert first.cheapest.cost[0] == pytest.approx(cost, rel=1e-3)
    assert first.unreliability == pytest.approx(10 ** np.interp(np.log10(design.cost[0]), log_cost, log_failure), 3e-3)
    assert last.cheapest.cost[0] in front.designs.cost
    assert first.cheapest.cost[0] < last.cheapest.cost[0] < design.cost[0]


def test_a_design_without_figures_has_no_gains():
    problem = systems.paper_problem("bridge", 0.05)
    given = evaluate(problem, systems.designs([2] * 5, [0.99] * 5))
    assert gains(solve(problem, PaperSwarm(), 0), given) == ((None, None),)
