import numpy as np
import pytest

from rrap_runner.errors import InputError
from rrap_runner.model.problem import compile_problem
from rrap_runner.solvers import SOLVERS
from rrap_runner.solvers.driver import check, solve
from rrap_runner.solvers.exact import Exact
from rrap_runner.solvers.mopso import Mopso
from tests import systems
from tests.checks import assert_sound

BRIDGE = systems.paper_problem("bridge", 0.05)


@pytest.mark.parametrize("solver", ["mopso", "mopso_paper"])
def test_history_and_progress_end_at_the_result(solver):
    seen = []
    front = solve(BRIDGE, SOLVERS[solver](), 0, progress=lambda done, total, _: seen.append((done, total)))
    assert seen[-1] == (front.evaluations, front.evaluations) and not front.partial
    assert 5 <= len(front.history) <= 100
    assert (np.diff([point.evaluations for point in front.history]) > 0).all()
    assert front.history[-1] == (front.evaluations, front.solve_seconds, pytest.approx(front.hypervolume), len(front))


def test_a_stopped_search_keeps_its_front_so_far():
    calls = iter([False] * 5 + [True])
    front = solve(BRIDGE, Mopso(evaluations=10**10), 0, stop=lambda: next(calls))
    assert front.partial and front.evaluations == front.history[-1].evaluations < 10**6
    assert_sound(front)


def test_a_stopped_proof_has_no_front():
    front = solve(compile_problem(systems.fyffe()), Exact(), 0, stop=lambda: True)
    assert front.partial and len(front) == 0 and front.hypervolume == 0


def test_a_swarm_too_large_for_memory_is_refused():
    problem = compile_problem(systems.continuous("twenty_unit", 70_000, copies=100), shape=BRIDGE.shape)
    with pytest.raises(InputError, match=r"solver\.particles=1000 .* at most \d+"):
        check(problem, Mopso(particles=1000))
