"""The bounds on meshes, trees, trains, levels of demand and priced spreads, against every design or a long search."""

import random
import threading

import numpy as np
import pytest

import rrap_runner as rrap
from rrap_runner.model.evaluator import objectives
from rrap_runner.proof import scheduler, threads
from rrap_runner.proof.question import Effort, Question
from rrap_runner.proof.relaxed import curves
from rrap_runner.proof.relaxed.designs import design_near
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from tests.checks import assert_sound
from tests.proof import families
from tests.proof.listed import listed
from tests.proof.truth import STARVED, rivals, undercuts

AS_IT_IS = Effort(improves=False)
LAYOUTS = [
    families.trains(2, 4),
    families.trains(3, 3),
    families.trains(3, 3, needed=2),
    families.trains(2, 2, stages=2),
    families.mesh(4, 2),
    families.tree(3, 3, length=1),
    families.series(8),
]


def small(seed, **options):
    """A system of up to a million designs, with any mix of limits, a spread and levels of demand."""
    rng = random.Random(seed)
    drawn = {"limits": rng.randint(0, 3), "spread": rng.choice([0, 0, 0.02]), "levels": rng.choice([0, 0, 0, 3])}
    drawn |= {"parts": 2, "most": 2, "poorest": rng.choice([0.6, 0.8, 0.97])}
    return families.system(seed, LAYOUTS[seed % len(LAYOUTS)], **drawn | options)


@pytest.fixture
def unmerged(monkeypatch):
    """Trains this small would be merged into lists, and their ranges never used."""

    def as_it_is(relaxation, _):
        yield 0
        return relaxation

    monkeypatch.setattr(scheduler, "merged", as_it_is)


@pytest.fixture
def hard(monkeypatch):
    """Every front gets what a hard one gets: coarse polylines, the stepwise prover and gradual searches."""

    def all_fail(_, searches, end):
        yield 0
        return [each.question for each in searches]

    monkeypatch.setattr(scheduler, "AT_ONCE", 2)
    monkeypatch.setattr(scheduler.ProofScheduler, "_too_hard", all_fail)


@pytest.mark.parametrize("seed", range(42))
def test_with_ranges_for_trains_and_scenarios_each_bound_is_the_optimum_by_brute_force(seed, unmerged):
    truth, problem = listed(data := small(seed)), rrap.load(data)
    front = solve(problem, STARVED, seed, AS_IT_IS)
    least = [truth.least_cost(each) for each in front.designs.unreliability]
    assert front.proof.cost_bound == pytest.approx(least, rel=1e-9)
    assert not undercuts(front, truth.front()) and undercuts(front, truth.front(), raised=1.0001)


@pytest.mark.parametrize("seed", range(42))
def test_a_hard_front_has_true_bounds_however_early_the_work_runs_out(seed, unmerged, hard, monkeypatch):
    truth, problem = listed(data := small(seed)).front(), rrap.load(data)
    front = solve(problem, STARVED, seed, Effort())
    assert_sound(front)
    assert not undercuts(front, truth) and undercuts(front, truth, raised=1.01)
    monkeypatch.setattr(scheduler, "_MOST_QUICK_WORK", 10 ** random.Random(seed).uniform(6, 8))
    assert not undercuts(solve(problem, STARVED, seed, AS_IT_IS), truth)


@pytest.mark.parametrize("is_hard", [False, True])
@pytest.mark.parametrize("seed", range(14))
def test_no_design_of_a_long_search_passes_a_bound_where_half_is_searched(seed, is_hard, request):
    if is_hard:
        request.getfixturevalue("hard")
    problem = rrap.load(small(seed, searched=0.5, most=3, levels=0))
    front, designs = solve(problem, STARVED, seed, Effort()), rivals(problem, seed)
    assert_sound(front)
    assert not undercuts(front, designs) and undercuts(front, designs, raised=1.1)


def test_a_design_that_breaks_a_limit_is_not_taken_from_a_relaxation():
    problem = families.problem(0, families.series(4), limits=1)
    tables, anything = problem.tables, Question.of_cost(1.0, np.inf)
    lightest, heaviest = (
        np.array(
            [
                [pick(range(*ends), key=lambda at: tables.uses[at, 0])]
                for ends in zip(tables.first, tables.first[1:], strict=False)
            ]
        )
        for pick in (min, max)
    )
    assert tables.usage(heaviest) > tables.limits
    assert design_near(tables, lightest, np.zeros((4, 1)), anything)
    assert design_near(tables, heaviest, np.zeros((4, 1)), anything) is None


@pytest.mark.parametrize("seed", range(6))
def test_among_priced_spreads_each_bound_is_the_optimum_by_brute_force_and_says_what_it_assumes(seed):
    layout = families.series(2) if seed % 2 else families.trains(2, 1)
    data = families.system(seed, layout, limits=seed % 3, parts=2) | {"fuzzy": {"kind": "priced", "I": 0.05}}
    truth, result = listed(data), rrap.run(rrap.load(data), evaluations=64, proof={"improve": False})
    rows = result.front.to_dataframe()
    assert list(rows.cost_bound) == pytest.approx([truth.least_cost(each) for each in rows.unreliability], rel=1e-9)
    assert result.summary["proof"]["assumes"] == "that only the spreads on offer can be bought, and none between them"


@pytest.mark.parametrize("gamma", [0.1, 0.5, 2])
def test_a_narrower_spread_is_left_out_only_where_a_wider_one_beats_it(gamma):
    problem = rrap.load("bridge", fuzzy={"kind": "priced", "gamma": gamma})
    tables = problem.tables
    wide, narrow = list(curves._by_spread(problem, 0))[9:11]
    r, term = curves._grid(tables, 0, narrow, 1e-4, 0.01, 1000 / tables.price[narrow.options[1]])
    skipped = curves._cells_not_worth_buying(tables, 0, narrow, wide, r, term)

    def cost(option, r):
        choice, every_r = problem.task.anchor[:, None].repeat(len(r), axis=1), np.full((5, len(r)), 0.6)
        choice[0], every_r[0] = option, r
        return objectives(tables, choice, every_r)[0]

    raised = r + narrow.offsets[0] - wide.offsets[0]  # it gives the same low corner
    is_beaten = cost(wide.options[1], raised.clip(max=wide.high)) <= cost(narrow.options[1], r)
    assert is_beaten[:skipped].all() and skipped < len(r) - 1
    assert not is_beaten.all() if gamma == 0.1 else skipped


@pytest.mark.parametrize(
    ("layout", "options", "gap"),
    [
        (families.mesh(10), {"poorest": 0.96}, 0.01),
        (families.tree(9, 6), {"poorest": 0.96}, 0.005),
        (families.trains(2, 40), {"poorest": 0.98, "limits": 1}, 0.001),
        (families.trains(3, 5), {"limits": 3, "mixing": True}, 0.001),
        (families.series(12), {"limits": 3, "levels": 4, "spread": 0.02, "searched": 0.5, "most": 5}, 0.001),
    ],
    ids=["mesh", "tree", "long trains", "trains with three limits", "levels of demand"],
)
def test_the_gap_of_a_hard_family_is_narrow(layout, options, gap):
    front = solve(families.problem(1, layout, **options), Mopso(archive=20), 0, Effort())
    assert front.proof.gap <= gap and not any(front.designs.reasons)


@pytest.mark.parametrize("searched", [0, 0.5])
def test_the_number_of_threads_changes_no_row_and_no_bound(searched, monkeypatch):
    problem, fronts = families.problem(2, families.mesh(8), limits=1, searched=searched), []
    monkeypatch.setattr(scheduler, "_MOST_QUICK_WORK", 6e8)
    for count in 1, 2, 5:
        monkeypatch.setattr(threads, "THREADS", count)
        fronts.append(solve(problem, Mopso(4000, archive=30), 0, Effort()))
    assert fronts[0].proof.limit == "work"
    for each in fronts[1:]:
        np.testing.assert_equal(each.columns(), fronts[0].columns())


def test_a_proof_that_is_stopped_keeps_true_bounds_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(threads, "THREADS", 3)
    truth, problem = listed(data := small(4)).front(), rrap.load(data)

    def proving():
        return any(each.name.startswith("proof") for each in threading.enumerate())

    front = solve(problem, Mopso(400), 0, AS_IT_IS, stop=proving)
    assert front.proof.limit == "stopped" and not undercuts(front, truth) and not proving()


def test_an_error_in_one_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(threads, "THREADS", 2)

    def job(divisor):
        yield 1
        return 1 / divisor

    with pytest.raises(ZeroDivisionError):
        list(threads.together([job(1), job(0), job(2)]))
