"""How far proofs get and what they take, alone and beside other provers, and how near the search gets without one."""

import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from rrap_runner.api import Front, load, solve
from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.problem import Problem
from rrap_runner.proof.question import DEFAULT_GAP
from rrap_runner.report.proof_words import gap_cell, share
from scripts.bench import generated
from scripts.bench.cases import CONTINUOUS, grid_network, long_series, single_budget
from scripts.bench.page import FULL, Effort, Verdict, duration, paragraph, table
from scripts.bench.provers import Answer, with_highs, with_scip

TRAINS = {
    "2 trains of 8": partial(generated.trains, 1, 2, 8),
    "4 trains of 5": partial(generated.trains, 2, 4, 5),
    "6 trains of 4": partial(generated.trains, 3, 6, 4),
    "8 stages of 3 trains of 2": partial(generated.trains, 4, 3, 2, 8),
}
SERIES = {
    "20 in series, 3 limits, mixing": partial(generated.series, 1, 20, 3, mixing=True),
    "50 in series, 2 limits, mixing": partial(generated.series, 2, 50, 2, mixing=True),
    "200 in series, 1 limit": partial(generated.series, 3, 200, 1, mixing=False),
    "200 in series, 3 limits, mixing": partial(generated.series, 4, 200, 3, mixing=True),
}
_BUDGETS = 5


def proofs(effort: Effort, verdict: Verdict) -> None:
    """Proofs of whole fronts"""
    paragraph(
        f"The worst row's gap with default settings, and what `solver=exact` does. Target: {DEFAULT_GAP:.1%} on the "
        "shipped systems, 0 on trains, and 1% in series."
    )
    solve(load("bridge"))
    shipped = {f"{name}, I = {I:g}": load(name, fuzzy={"I": I}) for name in CONTINUOUS for I in (0, 0.05)}  # noqa: E741
    others = {
        "bridge, priced spreads": load("bridge", fuzzy="priced"),
        "4x4 network, searched": grid_network(),
        "200 searched in series": long_series(10),
    }
    groups = [
        (shipped, DEFAULT_GAP),
        ({name: make() for name, make in TRAINS.items()}, 0.0),
        ({name: make() for name, make in SERIES.items()}, 0.01),
        (others, math.inf),
    ]

    def rows() -> Iterator[tuple[object, ...]]:
        for problems, target in groups if effort is FULL else groups[:2]:
            for name, problem in problems.items():
                front = solve(problem)
                assert front.proof
                times = map(duration, (front.solve_seconds, front.proof.seconds))
                met = verdict(front.proof.gap <= target) if target < math.inf else ""
                yield name, gap_cell(front.proof.gap), *times, _whole_front(problem), met

    table(("system", "gap", "search", "proof", "exact", "target"), rows())


def _whole_front(problem: Problem) -> str:
    start = time.perf_counter()
    try:
        outcome = f"{len(solve(problem, 'exact')):,} rows"
    except InputError:
        outcome = "refuses"
    return "" if problem.tables.searched.any() else f"{outcome}, {duration(time.perf_counter() - start)}"


def timed_pick(front: Front, budget: float) -> tuple[float, float, float]:
    """A budget pick's unreliability, its bound, and the time that both took."""
    start = time.perf_counter()
    pick = front.picks(budget=budget).budget
    assert pick
    return float(pick[front.problem.system.measure.key("unreliability")]), pick.bound, time.perf_counter() - start


def highs(effort: Effort, verdict: Verdict) -> None:
    """Budget picks beside HiGHS"""
    paragraph(
        f"{_BUDGETS} budgets along each front. HiGHS gets the plain model and {effort.patience:g} s for each. Our time "
        "is the pick's, after the front's. Target: never a worse design where HiGHS has a proof, in no more time."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for name, make in SERIES.items():
            problem = make()
            front = solve(problem)
            budgets = np.linspace(front.designs.cost[0], front.designs.cost[-1], _BUDGETS + 2)[1:-1].round().tolist()
            ours = np.array([timed_pick(front, budget) for budget in budgets])
            theirs = np.array([with_highs(problem, budget, effort.patience) for budget in budgets])
            proved = [each[:, 1] >= each[:, 0] * (1 - 1e-6) for each in (ours, theirs)]
            times = [float(np.median(each[:, 2])) for each in (ours, theirs)]
            assert (ours[:, 1] <= theirs[:, 0] * (1 + 1e-9)).all(), "a false bound"
            excess = ours[:, 0] / theirs[:, 0] - 1
            met = verdict((excess[proved[1]] < 1e-9).all() and times[0] <= times[1])
            yield (
                name,
                *map(sum, proved),
                f"{excess.max():.1e}",
                *map(duration, times),
                f"{times[1] / times[0]:.3g}",
                met,
            )

    header = (
        "system",
        "we prove",
        "HiGHS proves",
        "our worst excess",
        "our median",
        "its median",
        "times ours",
        "target",
    )
    table(header, rows())


def scip(effort: Effort, verdict: Verdict) -> None:
    """One budget beside SCIP"""
    patience = 5 * effort.patience
    paragraph(
        f"The crisp bridge at its own budget, to a gap of {DEFAULT_GAP:.1%} in unreliability. SCIP has {patience:g} s. "
        "Our time is that of a pick, with its search and both of its bounds. Target: less time than SCIP."
    )
    ours = Answer(*timed_pick(solve(single_budget("bridge")), CONTINUOUS["bridge"]["budget"]))
    theirs = with_scip("bridge", DEFAULT_GAP, patience)
    rows = [
        (name, f"{found:.6e}", share(found / bound - 1) if bound else "no bound", duration(seconds))
        for name, (found, bound, seconds) in {"ours": ours, "SCIP": theirs}.items()
    ]
    table(("prover", "unreliability", "gap", "time"), rows)
    paragraph(
        f"SCIP takes {theirs.seconds / ours.seconds:.3g} times as long: {verdict(ours.seconds < theirs.seconds)}."
    )


def unproved(problem: Problem, truth: Floats, seeds: int) -> tuple[float, float]:
    """With `proof=none`, the medians of the mean excess cost, and of the last row's excess unreliability.

    `truth` is the whole front, as rows of cost and unreliability.
    """
    figures = []
    for seed in range(seeds):
        designs = solve(problem, seed=seed, proof="none").designs
        least = truth[np.searchsorted(-truth[:, 1], -designs.unreliability * (1 + 1e-9)), 0]
        figures.append(((designs.cost / least - 1).mean(), designs.unreliability[-1] / truth[-1, 1] - 1))
    excess, end = np.median(figures, axis=0)
    return excess, end


def trains(effort: Effort, verdict: Verdict) -> None:
    """The search alone on parallel trains"""
    seeds = min(effort.seeds, 11)
    paragraph(f"With `proof=none`, against the exact front: medians of {seeds} seeds. Targets: 0.5% and 5%.")

    def rows() -> Iterator[tuple[object, ...]]:
        for name, make in TRAINS.items():
            whole = solve(problem := make(), "exact").designs
            excess, end = unproved(problem, np.column_stack([whole.cost, whole.unreliability]), seeds)
            yield name, f"{excess:.3%}", f"{end:.2%}", verdict(excess <= 0.005 and end <= 0.05)

    table(("system", "mean excess cost", "last row's excess unreliability", "target"), rows())
