"""The most reliable design within one budget, beside the best known value and RePyability's solver."""

import math
import multiprocessing
import time
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np

from rrap_runner.api import evaluate
from rrap_runner.errors import InfeasibleError
from rrap_runner.model.problem import Problem
from rrap_runner.solvers.driver import solve
from rrap_runner.solvers.mopso import Mopso
from scripts.bench.cases import CONTINUOUS, single_budget
from scripts.bench.page import FULL, Effort, Verdict, duration, paragraph, table

CLOSE = 1e-5
PATIENCE = 45


def optima(effort: Effort, verdict: Verdict) -> None:
    """Single-budget optima"""
    needed = math.ceil(effort.seeds * 28 / 30)
    paragraph(
        "With `fuzzy.I=0 discount=none system.max_cost=<budget>` and default settings, the gap of the last row's "
        f"unreliability over the best known. Target: within 0.001% in at least {needed} of {effort.seeds} seeds. "
        f"Our time is for the whole front. RePyability solves for the one budget, once, and has {PATIENCE} s."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for name, data in CONTINUOUS.items():
            problem, best = single_budget(name), 1 - data["best"]["reliability"]
            ends, times = np.array([_last_row(problem, seed) for seed in range(effort.seeds)]).T
            gaps = ends / best - 1
            close, seconds = (gaps <= CLOSE).sum(), float(np.median(times))
            ours = close, f"{np.median(gaps):.1e}", f"{gaps.max():.1e}", duration(seconds)
            peer = _peer(name, best) if effort is FULL else ("not run", "")
            yield name, f"{best:.6e}", *ours, *peer, verdict(close >= needed)

    header = "system", "best known", "seeds within", "median gap", "worst gap", "time"
    table((*header, "RePyability's gap", "its time", "target"), rows())


def _last_row(problem: Problem, seed: int) -> tuple[float, float]:
    """Its unreliability, and the time taken."""
    try:
        front = solve(problem, Mopso(), seed)
    except InfeasibleError:
        return np.inf, np.inf
    return front.designs.unreliability[-1], front.solve_seconds


def _peer(name: str, best: float) -> tuple[str, str]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_load_repyability)
        try:
            design, reliability, seconds = pool.apply_async(solve_with_repyability, (name,)).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return "given up", f"> {duration(PATIENCE)}"
        except ValueError as error:
            if "copy vectors" not in str(error):  # its limit on the size of a problem
                raise
            return "refuses", ""
    unreliability = evaluate(single_budget(name), design)["unreliability"][0]
    np.testing.assert_allclose(1 - reliability, unreliability, rtol=1e-9)
    return f"{unreliability / best - 1:.1e}", duration(seconds)


def _load_repyability() -> tuple[Any, Any]:
    from repyability import NonRepairableRBD

    return NonRepairableRBD, import_module("surpyval").FixedEventProbability


def solve_with_repyability(name: str) -> tuple[dict[str, float], float, float]:
    """The design as a row of front.csv, its reliability, and the time taken."""
    diagram, fixed = _load_repyability()
    data = CONTINUOUS[name]
    numbers = range(1, len(data["alpha"]) + 1)
    models: dict[str, object] = {}
    edges: list[tuple[str, str]] = []
    for path in data.get("paths", [numbers]):
        nodes = [f"s{i}" if f"s{i}" not in models else f"s{i} in {path}" for i in path]
        for i, node in zip(path, nodes, strict=True):
            models[node] = fixed.from_params(0.1) if node == f"s{i}" else f"s{i}"  # a name repeats that node
        edges += pairwise(["in", *nodes, "out"])
    start = time.perf_counter()
    best = diagram(edges, models).allocate_reliability_redundancy(
        {f"s{i}": partial(_uses, data, i - 1) for i in numbers},
        budget={"cost": data["budget"], "volume": data["volume_limit"], "weight": data["weight_limit"]},
        bounds=(0.5, data["r_max"]),  # every optimum lies above 0.5, and the narrower range helps
        max_units=10,
    )
    seconds = time.perf_counter() - start
    design = {f"n_{node}": n for node, n in best.units.items()}
    return design | {f"r_{node}": r for node, r in best.component_reliability.items()}, best.reliability, seconds


def _uses(data: dict[str, Any], i: int, r: float, n: int) -> dict[str, float]:
    joints = math.exp(n / 4)
    cost = data["alpha"][i] * (-data["T"] / math.log(r)) ** data["beta"] * (n + joints)
    return {"cost": cost, "volume": data["volume"][i] * n * n, "weight": data["weight"][i] * n * joints}
