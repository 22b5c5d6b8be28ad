"""How fast the searches and the evaluator are. Every ratio is to a peer in the same run."""

import hashlib
import timeit
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.evaluator import objectives
from rrap_runner.model.tables import Tables
from rrap_runner.solvers.pymoo.genes import decode
from scripts.bench.cases import PAPER_SYSTEMS, Reference, reference
from scripts.bench.contenders import OURS, PAPER, PEERS, PYGMO_MOEAD, Contender, coding_of
from scripts.bench.numpy_evaluator import best_chunk, numpy_evaluator
from scripts.bench.page import Effort, Verdict, duration, paragraph, table
from scripts.bench.quality import EVALUATIONS

RATIO, EXCESS = 0.988, 0.003
BUDGETS = sorted({100 * round(2 * 2 ** (step / 4)) for step in range(70)})


class Arrival(NamedTuple):
    reached: bool  # or else given up at these figures
    seeds: int
    budget: int
    seconds: float
    ratio: float
    excess: float


def arrival(contender: Contender, case: Reference, seeds: int, patience: float) -> Arrival:
    """The smallest budget at which the complete runs of at least half the seeds are good enough."""
    ladders = [contender.runs(case.problem, BUDGETS, seed) for seed in range(seeds)]
    for budget in BUDGETS:
        runs = [next(ladder) for ladder in ladders]
        scores = np.array([case.score(run.cost, run.unreliability) for run in runs])
        reached = bool(np.mean((scores[:, 0] >= RATIO) & (scores[:, 1] <= EXCESS)) >= 0.5)
        seconds = float(np.median([run.seconds for run in runs]))
        result = Arrival(reached, seeds, budget, seconds, *np.median(scores, axis=0))
        if reached or seconds > patience:
            break
    return result


def race(effort: Effort, verdict: Verdict) -> None:
    """Time to a good front"""
    paragraph(
        f"The time to a hypervolume ratio of {RATIO} with at most {EXCESS:.1%} excess cost at I = 0.05, warm and on "
        "one thread. Budgets rise by about 19% a step until at least half the seeds get there; the time is the "
        "median of the complete runs of that budget. A peer is given up once it is slower than the fastest one and "
        f"takes over {effort.patience / 10:g} s, or takes over {effort.patience:g} s. "
        "Target: 200 times less than the fastest peer."
    )

    header = "system", "solver", "seeds", "evaluations", "time", "ratio", "excess", "times ours", "target"
    table(header, (row for name in PAPER_SYSTEMS for row in _race(name, effort, verdict)))


def _race(name: str, effort: Effort, verdict: Verdict) -> Iterator[tuple[object, ...]]:
    case, patience, results = reference(name), effort.patience, {}
    for contender in sorted(PEERS, key=lambda peer: peer.slow):
        seeds = effort.seeds if contender is PYGMO_MOEAD else effort.few_seeds
        result = results[contender] = arrival(contender, case, seeds, patience)
        if result.reached:
            patience = min(patience, max(result.seconds, effort.patience / 10))
    results[OURS] = arrival(OURS, case, effort.seeds, effort.patience / 20)
    results[PAPER] = arrival(PAPER, case, effort.few_seeds, effort.patience / 100)
    rival = min(PEERS, key=lambda peer: results[peer].seconds)
    # Time these two again in turns, so that a busy spell of the machine slows both alike.
    turns = [
        [each.run(case.problem, results[each].budget, seed).seconds for each in (rival, OURS, OURS)]
        for seed in range(results[rival].seeds)
    ]
    fastest, _, ours = np.median(turns, axis=0)  # our first run warms the processor's caches again
    results[rival], results[OURS] = results[rival]._replace(seconds=fastest), results[OURS]._replace(seconds=ours)
    for contender, result in sorted(results.items(), key=lambda item: (not item[1].reached, item[1].seconds)):
        over = "" if result.reached else "> "
        yield (
            *(name, contender.name, result.seeds, f"{over}{result.budget:,}", over + duration(result.seconds)),
            *(f"{result.ratio:.4f}", f"{result.excess:.2%}"),
            f"{over}{result.seconds / ours:,.0f}" if results[OURS].reached else "",
            verdict(result.reached and fastest >= 200 * ours) if contender is OURS else "",
        )


def throughput(effort: Effort, verdict: Verdict) -> None:
    """Evaluations per second"""
    paragraph(
        f"The whole search, on one thread, at {EVALUATIONS:,} evaluations and I = 0.05; medians. "
        "Besides whole designs, `mopso` counts its passes for derivatives, and its cheaper passes over the subsystems "
        "alone, as evaluations. Target: 20 times the rate of pygmo's MOEA/D."
    )
    header = "system", "solver", "seeds", "ratio", "excess", "time", "per second", "times pygmo MOEA/D", "target"
    table(header, (row for name in PAPER_SYSTEMS for row in _searches(name, effort, verdict)))
    designs = 1 << 19
    paragraph(
        f"The batch evaluator alone, per design of {designs:,}; medians of {effort.seeds} calls. NumPy has its best "
        "chunk size, and agrees within 1e-9. Targets: 5 times NumPy's rate, and 1.7 times that on two threads. "
        "The control is what two threads gain at hashing in the same spell: about the most that the machine allows."
    )
    columns = "system", "NumPy", "one thread", "times NumPy", "target", "two threads", "times one", "target", "control"
    table(columns, (_batch(name, designs, effort, verdict) for name in PAPER_SYSTEMS))


def _searches(name: str, effort: Effort, verdict: Verdict) -> Iterator[tuple[object, ...]]:
    case, contenders = reference(name), (OURS, PAPER, *PEERS)
    # Seed by seed, so that a busy spell of the machine slows every contender alike.
    runs = [
        (each, each.run(case.problem, EVALUATIONS, seed))
        for seed in range(effort.seeds)
        for each in contenders
        if seed < effort.few_seeds or not each.slow
    ]
    rates = {each: np.median([r.evaluations / r.seconds for by, r in runs if by is each]) for each in contenders}
    for contender, rate in rates.items():
        scores = [case.score(run.cost, run.unreliability) for by, run in runs if by is contender]
        (ratio, excess), times = np.median(scores, axis=0), rate / rates[PYGMO_MOEAD]
        figures = f"{ratio:.4f}", f"{excess:.2%}", duration(EVALUATIONS / rate), f"{rate:,.0f}", f"{times:.3g}"
        yield name, contender.name, len(scores), *figures, verdict(times >= 20) if contender is OURS else ""


def _batch(name: str, designs: int, effort: Effort, verdict: Verdict) -> tuple[object, ...]:
    problem = reference(name).problem
    coding = coding_of(problem)
    found, _ = decode(coding, np.random.default_rng(0).random((designs, len(coding.upper))) * coding.upper)
    tables, given = problem.tables, (found.choice, np.ascontiguousarray(found.r))
    best = best_chunk(numpy_evaluator(problem), *given)
    np.testing.assert_allclose(best(), objectives(tables, *given)[:2], rtol=1e-9)
    halves: list[list[Any]] = [[half.copy() for half in np.hsplit(each, 2)] for each in given]
    ours = partial(objectives, tables, *given), partial(_on_two_threads, tables, *halves)
    calls = best, *ours, partial(_hash_on, 1), partial(_hash_on, 2)
    times = [[timeit.timeit(call, number=1) / designs for call in calls] for _ in range(effort.seeds)]
    peer, one, two, hash_one, hash_two = np.median(times, axis=0)
    return (
        *(name, duration(peer), duration(one), f"{peer / one:.2f}", verdict(peer >= 5 * one)),
        *(duration(two), f"{one / two:.2f}", verdict(one >= 1.7 * two), f"{hash_one / hash_two:.2f}"),
    )


def _on_two_threads(tables: Tables, choices: list[Ints], rs: list[Floats]) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(partial(objectives, tables), choices, rs))


def _hash_on(threads: int) -> None:
    """A fixed amount of work that needs neither the interpreter's lock nor memory beyond the cache."""
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda _: hashlib.pbkdf2_hmac("sha256", b"", b"", 100_000 // threads), range(threads)))
