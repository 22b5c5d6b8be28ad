"""The benchmark's measures. Its timings are not tested."""

import moocore
import numpy as np
import pytest

from rrap_runner.model.evaluator import objectives
from rrap_runner.model.pareto import corner
from rrap_runner.model.subsystem import CommonCause
from rrap_runner.solvers.pymoo.genes import decode, encode
from scripts.bench import cases
from scripts.bench.numpy_evaluator import numpy_evaluator
from tests import systems


@pytest.mark.parametrize(("name", "spread"), cases.CEILINGS)
def test_a_ceiling_is_the_ratio_of_the_best_100_points(name, spread):
    case = cases.reference(name, spread)
    width, height = (corner(case.problem.window) - case.points).T
    # best[j]: the largest area of so many points, of which j is the dearest.
    gains = np.where(np.tri(len(width), k=-1, dtype=bool), width[:, None] * (height[:, None] - height), -np.inf)
    best = width * height
    for _ in range(99):
        best = (best + gains).max(axis=1)
    whole = moocore.hypervolume(case.points, ref=corner(case.problem.window))
    assert best.max() / whole == pytest.approx(cases.CEILINGS[name, spread], abs=5e-5)


def test_a_front_is_scored_within_the_window():
    case = cases.reference("bridge")
    cost, unreliability = 10 ** case.points[:-50].T
    ratio, excess = case.score(np.append(cost * 1.01, [1, 2000]), np.append(unreliability, [0.9, 1e-12]))
    assert excess == pytest.approx(0.01) and 0.99 < ratio < 1
    assert case.score(np.array([2000.0]), np.array([0.1])) == (0, np.inf)


def test_the_long_series_is_twenty_unit_repeated():
    ours = cases.long_series(10).system
    expected = systems.continuous("twenty_unit", max_cost=7000, copies=10, common_cause=CommonCause())
    assert (ours.subsystems, ours.resources, ours.structure) == (
        expected.subsystems,
        expected.resources,
        expected.structure,
    )
    assert (ours.max_cost, ours.min_reliability) == (7000, 0.1)


@pytest.mark.parametrize("name", cases.PAPER_SYSTEMS)
def test_the_numpy_evaluator_agrees(name):
    problem = cases.reference(name).problem
    coding = encode(problem.task)
    designs, _ = decode(coding, np.random.default_rng(0).random((100, len(coding.upper))) * coding.upper)
    given = designs.choice, designs.r
    assert numpy_evaluator(problem)(*given, 32) == pytest.approx(
        np.array(objectives(problem.tables, *given)[:2]), rel=1e-9
    )


def test_the_peers_solve_our_problem_within_their_budget():
    pytest.importorskip("pygmo")
    from scripts.bench.agreement import check_evaluators
    from scripts.bench.contenders import PEERS

    check_evaluators()
    case = cases.reference("overspeed")
    for peer in PEERS:
        short, long = peer.runs(case.problem, [300, 1000], 0)
        assert (short.evaluations, long.evaluations) == (300, 1000)
        assert case.score(*short[:2]).ratio < case.score(*long[:2]).ratio < 1
        assert long.cost.tolist() == peer.run(case.problem, 1000, 0).cost.tolist()
