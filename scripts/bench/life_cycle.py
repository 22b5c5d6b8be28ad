"""The design of least life-cycle cost, beside RePyability's allocation."""

import math
import random
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import pairwise
from typing import Any

import numpy as np

from rrap_runner.api import solve
from rrap_runner.model.problem import compile_problem
from rrap_runner.schema.build import parse_system
from scripts.bench.page import Effort, Verdict, duration, paragraph, table

SIZE, MOST_UNITS = 10, 4
_LIFE = {"years": 15, "interest": 0.07, "downtime_cost": 3000}

Answer = tuple[tuple[int, ...], float]  # the counts, and their life-cycle cost


def life_cycle(effort: Effort, verdict: Verdict) -> None:
    """Least life-cycle cost"""
    paragraph(
        f"Generated plants of {SIZE} subsystems with up to {MOST_UNITS} active units each: medians of "
        f"{effort.few_seeds}. Our time runs from the system's data to its front, its proof and the pick. "
        "RePyability's is that of `allocate_redundancy` alone, which gives the one design. Target: the same cost."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for name, trains in (("in series", False), ("two trains in parallel", True)):
            plants = [plant(seed, SIZE, trains=trains) for seed in range(effort.few_seeds)]
            theirs = [_timed(by_repyability(data)) for data in plants]
            for solver in ("mopso", "exact"):
                _ours(plants[0], solver)()  # loads the kernels
                ours = [_timed(_ours(data, solver)) for data in plants]
                same = all(math.isclose(a[0], b[0], rel_tol=1e-9) for a, b in zip(ours, theirs, strict=True))
                (_, own), (_, peer) = np.median(ours, axis=0), np.median(theirs, axis=0)
                yield name, solver, duration(own), duration(peer), f"{peer / own:.2g}", verdict(same)

    table(("structure", "solver", "our time", "RePyability's", "its time over ours", "target"), rows())


def plant(seed: int, size: int, *, trains: bool) -> dict[str, Any]:
    """A system file's data, with only such features as RePyability allocates."""
    rng, names = random.Random(seed), [f"s{i}" for i in range(size)]

    def part() -> dict[str, Any]:
        price = 1000 * rng.randint(3, 40)
        times = {"mtbf": 1000 * rng.randint(2, 40), "mttr": rng.randint(4, 96)}
        return {"name": "p", "price": price, "repair_cost": round(price * rng.uniform(0.02, 0.1)), **times}

    return {
        "life_cycle": _LIFE,
        "structure": {"paths": [names[: size // 2], names[size // 2 :]] if trains else [names]},
        "subsystems": {name: {"count": {"max": MOST_UNITS}, "parts": [part()]} for name in names},
    }


def _ours(data: dict[str, Any], solver: str) -> Callable[[], Answer]:
    def answer() -> Answer:
        pick = solve(compile_problem(parse_system(data)), solver).picks().life_cycle
        assert pick and pick.bound == pick["life_cycle_cost"]
        return pick.counts, pick.bound

    return answer


def by_repyability(data: dict[str, Any]) -> Callable[[], Answer]:
    from repyability import RepairableRBD

    exponential, life, components = import_module("surpyval").Exponential.from_params, data["life_cycle"], {}
    for name, entry in data["subsystems"].items():
        (part,) = entry["parts"]
        times = {"reliability": exponential([1 / part["mtbf"]]), "repairability": exponential([1 / part["mttr"]])}
        components[name] = times | {"repair_cost": part["repair_cost"], "acquisition_cost": part["price"]}
    edges = [edge for path in data["structure"]["paths"] for edge in pairwise(["in", *path, "out"])]
    diagram = RepairableRBD(edges, components, downtime_cost_rate=life["downtime_cost"])

    def answer() -> Answer:
        rate = math.log1p(life["interest"]) / 8760
        best = diagram.allocate_redundancy(8760 * life["years"], max_units=MOST_UNITS, discount_rate=rate)
        return tuple(best.units[name] for name in components), best.total_cost

    return answer


def _timed(answer: Callable[[], Answer]) -> tuple[float, float]:
    start = time.perf_counter()
    return answer()[1], time.perf_counter() - start
