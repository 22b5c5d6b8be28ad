"""How fast users' own solvers and cost laws are served. Every ratio is to a peer in the same run."""

import math
import timeit
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from rrap_runner import Evaluator, load, solve
from rrap_runner.arrays import Floats
from scripts.bench.numpy_evaluator import best_chunk, numpy_evaluator
from scripts.bench.page import Effort, Verdict, duration, paragraph, table


def own_code(effort: Effort, verdict: Verdict) -> None:
    """Users' own solvers and cost laws"""
    paragraph(
        f"`Evaluator` on the bridge, per design; medians of {effort.seeds} turns. NumPy has its best chunk size, and "
        "agrees within 1e-9. It is given decoded designs, checks nothing and leaves out the limits. "
        "Targets: half of NumPy's time for a large batch, and twice its time for one design."
    )
    table(("designs in a call", "NumPy", "Evaluator", "NumPy's time over ours", "target"), _calls(effort, verdict))
    paragraph(
        f"`solve` with a law that restates `per_unit`, warm; medians of {effort.seeds} turns. The last gap is that of "
        "the own law's rows, as they are, under `cost=per_unit` and its proof. "
        "Targets: twice the time of `cost=per_unit`, and a last gap within the 0.1% that the proof aims for."
    )
    header = "system", "proof", "per_unit", "own law", "times", "per_unit's gap", "own law's", "its rows'", "target"
    table(header, (row for name in ("bridge", "overspeed", "twenty_unit") for row in _law(name, effort, verdict)))


def _in_turns(calls: list[Callable[[], object]], turns: int, number: int = 1) -> Floats:
    """The median time of each call. A busy spell of the machine slows all alike."""
    times = [[timeit.timeit(call, number=number) / number for call in calls] for _ in range(turns)]
    return np.asarray(np.median(times, axis=0))


def _calls(effort: Effort, verdict: Verdict) -> Iterator[tuple[object, ...]]:
    evaluator = Evaluator(problem := load("bridge"))
    for designs, number, least in (1 << 19, 1, 2.0), (1, 1000, 0.5):
        x = np.random.default_rng(0).uniform(evaluator.lower, evaluator.upper, (designs, len(evaluator.names)))
        choice = problem.tables.first[:-1, None] + np.rint(x - evaluator.lower).T[evaluator.integer].astype(int)
        peer = best_chunk(numpy_evaluator(problem), choice, x.T[~evaluator.integer].copy())
        np.testing.assert_allclose(peer(), evaluator(x)[:2], rtol=1e-9)
        theirs, ours = _in_turns([peer, partial(evaluator, x)], effort.seeds, number) / designs
        yield f"{designs:,}", duration(theirs), duration(ours), f"{theirs / ours:.2f}", verdict(theirs >= least * ours)


def _per_unit(r: float, alpha: float, beta: float, mission_time: float) -> float:
    return float(alpha * (-mission_time / math.log(r)) ** beta)


def _law(name: str, effort: Effort, verdict: Verdict) -> Iterator[tuple[object, ...]]:
    problems = load(name, cost="per_unit"), load(name, cost=_per_unit)
    fronts = [solve(each) for each in problems]
    rows = fronts[1].to_dataframe()
    fronts.append(solve(problems[0], lambda f, _: f(rows[f.names]), proof={"kind": "quick", "improve": False}))
    proofs = [each.proof for each in fronts if each.proof]
    is_same = len(fronts[2]) == len(rows) and proofs[2].closed
    for proof, gaps in ("quick", [f"{each.gap:.3%}" for each in proofs]), ("none", [""] * 3):
        ours, own = _in_turns([partial(solve, each, proof=proof) for each in problems], effort.seeds)
        met = verdict(own <= 2 * ours and is_same)
        yield name, proof, duration(ours), duration(own), f"{own / ours:.2f}", *gaps, met
