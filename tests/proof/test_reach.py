"""What proofs close."""

import itertools

import numpy as np
import pytest

from rrap_runner import load, solve
from rrap_runner.model import listing
from rrap_runner.proof import scheduler
from rrap_runner.proof.question import Effort
from rrap_runner.solvers import driver
from rrap_runner.solvers.mopso import Mopso
from scripts.bench import generated
from scripts.bench.provers import with_highs
from tests import systems


def figures(front):
    return np.column_stack([front.designs.cost, front.designs.unreliability])


@pytest.mark.parametrize("spread", [0, 0.01, 0.1])
@pytest.mark.parametrize("name", systems.CONTINUOUS)
def test_the_shipped_systems_close_by_default(name, spread):
    front = solve(load(name, fuzzy={"I": spread}))
    assert front.proof.closed and 0 < front.proof.gap <= 0.001 and front.proof.limit is None
    assert front.designs.unreliability[-1] <= 1.01 * front.proof.unreliability_bound


def test_a_finer_gap_closes_under_a_full_proof():
    front = solve(load("overspeed"), archive=5, proof={"kind": "full", "gap": 5e-5})
    assert front.proof.gap <= 5e-5 and front.designs.unreliability[-1] <= (1 + 5e-5) * front.proof.unreliability_bound


@pytest.mark.parametrize("shape", [(2, 6), (5, 3), (3, 2, 3)])
@pytest.mark.parametrize("seed", range(2))
def test_every_row_for_parallel_trains_is_on_the_whole_front(seed, shape):
    problem = generated.trains(seed, *shape)
    front, whole = driver.solve(problem, Mopso(20_000), seed, Effort()), figures(solve(problem, "exact")).tolist()
    assert front.proof.gap == 0 and front.proof.unreliability_bound == front.designs.unreliability[-1]
    rows = np.searchsorted([cost for cost, _ in whole], front.designs.cost)
    assert figures(front) == pytest.approx(np.array(whole)[rows], rel=1e-12) and rows[-1] == len(whole) - 1


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_pick_in_series_is_the_optimum_of_highs(seed):
    problem = generated.series(seed, 15, 1 + seed, mixing=True)
    front = solve(problem, evaluations=3000, archive=5, proof={"improve": True})
    for budget in np.linspace(*front.designs.cost[[0, -1]], 5)[1:-1].round():
        pick, theirs = front.picks(budget=budget).budget, with_highs(problem, budget, 60)
        assert pick["unreliability"] == pick.bound == pytest.approx(theirs.unreliability, rel=1e-9)
        assert pick["cost_bound"] == pick["cost"]


def test_a_quick_proof_says_that_it_ran_out_and_a_full_one_goes_on(monkeypatch):
    monkeypatch.setattr(scheduler, "_MOST_QUICK_WORK", 2e7)
    quick, full = (solve(load("bridge"), proof=kind).proof for kind in ("quick", "full"))
    assert (quick.closed, quick.limit, full.closed, full.limit) == (False, "work", True, None)


def test_a_full_proof_ends_where_the_relaxation_is_the_limit(monkeypatch):
    monkeypatch.setattr(listing, "MAX_MIXES", 6)
    proof = solve(load("fyffe"), archive=10, proof="full").proof
    assert proof.limit == "relaxation" and proof.gap > 0.001


def test_a_proof_leaves_a_search_alone_that_is_the_subject_and_bounds_the_best_design():
    problem = load("overspeed")
    alone, proved = (solve(problem, "mopso_paper", proof=kind) for kind in ("none", "quick"))
    assert figures(alone).tolist() == figures(proved).tolist()
    assert proved.proof.gap > proved.proof.found_saving > 0.05 and proved.proof.limit is None


@pytest.mark.parametrize("name", ["bridge", "overspeed"])
def test_the_gap_closes_among_priced_spreads(name):
    assert solve(load(name, fuzzy="priced")).proof.closed


def test_a_proof_repeats():
    first, second = (solve(load("bridge"), evaluations=640, proof={"improve": True}).to_dataframe() for _ in range(2))
    assert first.equals(second)


def test_more_work_is_not_advised_for_rows_that_no_proof_tells_apart(tmp_path):
    (tmp_path / "pumps.csv").write_text("subsystem,part,reliability,price,max_count\npump,P,0.8,45,1000")
    proof = solve(load(tmp_path / "pumps.csv")).proof
    assert proof.gap > 0.01 and proof.limit == "precision"


def test_a_stopped_proof_keeps_the_bounds_so_far():
    problem, told, calls = systems.paper_problem("bridge", 0.05), [], itertools.count()
    front = driver.solve(
        problem,
        Mopso(),
        0,
        Effort(),
        progress=lambda *step: told.append(step),
        stop=lambda: "designs proved" in told[-1][2] and next(calls) > 5,
    )
    reference = 10 ** systems.reference_front("bridge", 0.05)
    assert not front.partial and front.proof.limit == "stopped"
    assert 0 < (front.proof.gaps <= 0.001).sum() < len(front) and 0 < told[-1][0] < told[-1][1]
    assert (front.proof.bounds_at(*reference.T) <= reference[:, 0]).all()
