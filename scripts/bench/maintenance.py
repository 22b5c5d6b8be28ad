"""What it costs in time to choose the stock and the age of replacement too, and what a peer takes for one design."""

import random
import time
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, NamedTuple

from rrap_runner import load, run
from rrap_runner.analysis.picks import Pick
from scripts.bench.page import Effort, Verdict, duration, paragraph, table

SIZE, _SEEDS, _REPEATS = 50, 5, 3
_AGES = [2000, 4000, 8000, 16000, "never"]
_FILL_RATE = 0.95


def plant(seed: int, size: int = SIZE, *, chooses_upkeep: bool = True) -> dict[str, Any]:
    """A series of subsystems, each with up to three units of one of three parts that wear out."""
    draw = random.Random(seed)

    def parts() -> Iterator[dict[str, Any]]:
        price, scale, shape = 1000 * draw.uniform(3, 40), 1000 * draw.uniform(8, 40), draw.uniform(1.5, 3.5)
        mttr, weeks = draw.randint(8, 96), draw.randint(1, 20)
        for grade, name in enumerate("ABC"):
            cost = round(price * 1.35**grade * draw.uniform(0.9, 1.1))
            part = {"name": name, "price": cost, "repair_cost": round(0.3 * cost), "mttr": mttr}
            part["weibull"] = {"shape": round(shape, 2), "scale": round(scale * 1.5**grade * draw.uniform(0.8, 1.2))}
            part["lead_time"] = round(168 * weeks * draw.uniform(0.7, 1.3))
            planned = {"replacement_cost": round(0.08 * cost), "replacement_time": round(mttr / 8)}
            yield part | ({"spare_price": round(0.4 * cost)} | planned if chooses_upkeep else {})

    upkeep = {"stock": {"max": 3}, "replace_after": _AGES} if chooses_upkeep else {}
    life_cycle = {"years": 15, "interest": 0.07, "downtime_cost": 3000}
    return {
        "life_cycle": life_cycle | ({"holding_cost": 0.15} if chooses_upkeep else {}),
        "subsystems": {f"s{i}": {"count": {"max": 3}, "parts": list(parts())} | upkeep for i in range(size)},
    }


def maintenance(effort: Effort, verdict: Verdict) -> None:
    """Stock and the age of replacement"""
    paragraph(
        f"A series of {SIZE} subsystems that each choose one of 3 parts, 1 to 3 units, a stock of 0 to 3 and one of "
        f"{len(_AGES)} ages, under default settings. Beside it is the same plant with no stock and no planned "
        "replacement. A whole run goes from the system's data to the pick of least life-cycle cost and its reasons, "
        f"and the best of {_REPEATS} counts. RePyability gets that pick. It works out the unavailability, with our "
        f"mean wait added to each MTTR, and then the stock for a fill rate of {_FILL_RATE:.0%}. "
        "Targets: a gap within 0.1%, in at most three times the time."
    )

    def rows() -> Iterator[tuple[object, ...]]:
        for seed in range(min(_SEEDS, effort.few_seeds)):
            plants = plant(seed, chooses_upkeep=False), plant(seed)
            runs = [[_solved(data) for data in plants] for _ in range(_REPEATS)]
            seconds = [[min(each[i].seconds[stage] for each in runs) for i in range(2)] for stage in range(2)]
            gap, pick, _ = runs[0][1]
            peer = by_repyability(plants[1], pick)
            (figure, evaluating), (_, stocking) = _timed(peer.mean_unavailability), _timed(_stock_by(peer, pick))
            times = (text for a, b in seconds for text in (duration(a), duration(b), f"{b / a:.2f}"))
            met = verdict(gap <= 1e-3 and all(b <= 3 * a for a, b in seconds))
            theirs = duration(evaluating), duration(stocking), f"{figure / pick['unavailability']:.2f}"
            yield seed, f"{gap:.3%}", *times, met, *theirs

    ours = "search and proof", "with stock and age", "times", "whole run", "with stock and age", "times", "target"
    table(("seed", "gap", *ours, "RePyability's unavailability", "its stock", "its figure over ours"), rows())


class _Solved(NamedTuple):
    gap: float
    pick: Pick
    seconds: tuple[float, float]  # of the search and the proof, and of the whole run


def _solved(data: dict[str, Any]) -> _Solved:
    with warnings.catch_warnings(action="ignore"):
        done, whole = _timed(lambda: run(load(data), progress=False))
    proof = done.front.proof
    return _Solved(proof.gap, done.picks.life_cycle, (done.front.solve_seconds + proof.seconds, whole))


def by_repyability(data: dict[str, Any], pick: Pick) -> Any:
    """Its diagram of a pick of a series. Each unit is a node, and a junction follows each subsystem."""
    from repyability import PerfectReliability, RepairableRBD

    lives, edges, nodes, before = import_module("surpyval"), list[tuple[str, str]](), dict[str, Any](), "in"
    assert pick.maintenance
    for line, count in zip(pick.maintenance.subsystems, pick.counts, strict=True):
        part = next(each for each in data["subsystems"][line.subsystem]["parts"] if each["name"] == line.part)
        unit = {
            "reliability": lives.Weibull.from_params([part["weibull"]["scale"], part["weibull"]["shape"]]),
            "repairability": lives.Exponential.from_params([1 / (part["mttr"] + (line.mean_wait or 0.0))]),
        }
        if line.replace_after:
            stop = lives.Exponential.from_params([1 / part["replacement_time"]])
            unit["preventive"] = {"interval": line.replace_after, "duration": stop}
        names = [f"{line.subsystem}.{number}" for number in range(count)]
        nodes |= dict.fromkeys(names, unit) | {line.subsystem: PerfectReliability}
        edges += [edge for name in names for edge in ((before, name), (name, line.subsystem))]
        before = line.subsystem
    return RepairableRBD([*edges, (before, "out")], nodes)


def _stock_by(peer: Any, pick: Pick) -> Callable[[], object]:
    assert pick.maintenance
    shelves = [
        (line.lead_time, {line.part: [f"{line.subsystem}.{number}" for number in range(count)]})
        for line, count in zip(pick.maintenance.subsystems, pick.counts, strict=True)
    ]
    return lambda: [peer.spares_stock(lead_time, fill_rate=_FILL_RATE, parts=parts) for lead_time, parts in shelves]


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start
