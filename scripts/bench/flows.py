"""Systems whose capacities add: their evaluation beside gen-adequacy's, and the gaps of their proofs."""

import math
from collections.abc import Callable
from itertools import cycle, product
from timeit import timeit
from typing import Any

import numpy as np
from gen_adequacy import SingleNodeSystem, ieee_rts

from rrap_runner import Evaluator, Problem, evaluate, load, run
from scripts.bench.page import Effort, Verdict, duration, paragraph, table

# The IEEE Reliability Test System of 1979, from GridMod/RTS-GMLC: the count, capacity in MW and forced outage rate.
RTS_UNITS = (
    (5, 12, 0.02), (4, 20, 0.1), (6, 50, 0.01), (4, 76, 0.02), (3, 100, 0.04), (4, 155, 0.04), (3, 197, 0.05),
    (1, 350, 0.08), (2, 400, 0.12),
)  # fmt: skip


def stage(random: np.random.Generator, sizes: tuple[int, ...], most: int) -> dict[str, Any]:
    """Return a repaired subsystem with a part of each size. Larger and better parts cost more."""
    base, parts = random.uniform(500, 5000), []
    for at, size in enumerate(sizes):
        mtbf = round(random.uniform(2000, 20000))
        price = round(base * (size / 100) ** 0.7 * (mtbf / 5000) ** 0.3 * random.uniform(0.9, 1.1))
        parts.append(
            {"name": f"p{at}", "capacity": size, "mtbf": mtbf, "mttr": int(random.integers(8, 100)), "price": price}
        )
    return {"count": {"max": most}, "parts": parts}


def trains(
    seed: int, count: int = 3, stages: int = 5, sizes: tuple[int, ...] = (25, 35, 50, 100), most: int = 3
) -> dict[str, Any]:
    """Return unlike trains in parallel, each a series of catalogue subsystems, against a demand of 100."""
    random = np.random.default_rng(seed)
    names = [[f"t{train}_{at}" for at in range(stages)] for train in range(count)]
    return {
        "measure": "production",
        "demand": 100,
        "structure": {"blocks": {"parallel": [{"series": each} for each in names]}},
        "subsystems": {name: stage(random, sizes, most) for each in names for name in each},
    }


def with_mixing(system: dict[str, Any]) -> dict[str, Any]:
    return system | {"subsystems": {name: each | {"mixing": True} for name, each in system["subsystems"].items()}}


def grid(side: int) -> dict[str, Any]:
    """Return a square network from corner to corner. Each link has up to two units of one of two sizes."""
    random, nodes = np.random.default_rng(0), list(product(range(side), repeat=2))
    pairs = ((f"n{x}{y}", f"n{x + dx}{y + 1 - dx}") for x, y in nodes for dx in (0, 1) if (x + dx, y + 1 - dx) in nodes)
    links = {start + end: [start, end] for start, end in pairs}
    return {
        "measure": "production",
        "demand": 100,
        "structure": {"network": {"source": "n00", "sink": f"n{side - 1}{side - 1}", "links": links}},
        "subsystems": {name: stage(random, (50, 100), 2) for name in links},
    }


def searched(system: dict[str, Any]) -> dict[str, Any]:
    """Return the same structure, with a searched unit of one size in each subsystem."""
    units = cycle({"alpha": 1e-4 * at, "capacity": size} for at, size in enumerate((50, 35, 100), start=1))
    return system | {
        "subsystems": {name: next(units) | {"mttr": 24, "count": {"max": 4}} for name in system["subsystems"]}
    }


def fleet(demand: Any, kinds: int = 0, most: int = 3) -> dict[str, Any]:
    """Return the IEEE system, with up to `most` more units of each of so many generated kinds on offer."""
    random = np.random.default_rng(0)
    units: dict[str, Any] = {
        f"u{size}": {"count": count, "capacity": size, "unavailability": rate} for count, size, rate in RTS_UNITS
    }
    for size in (10, 25, 40, 60, 85, 120, 150, 200, 300, 450)[:kinds]:
        rate = round(random.uniform(0.01, 0.06) + size / 10_000, 3)
        price = round(size**0.85 * random.uniform(0.9, 1.1) * (0.05 / rate) ** 0.1 * 1000)
        units[f"new{size}"] = {
            "count": {"min": 0, "max": most},
            "capacity": size,
            "unavailability": rate,
            "price": price,
        }
    structure = {"blocks": {"parallel": list(units)}}
    return {
        "measure": "production",
        "capacity_unit": "MW",
        "demand": demand,
        "structure": structure,
        "subsystems": units,
    }


def ieee_loads() -> dict[str, Any]:
    """Return the IEEE system's 8,736 hourly loads as a demand. They come with gen-adequacy."""
    return {"loads": ieee_rts().load_profile.round(6).tolist()}  # so that a load of 2,850 ties with that capacity


def flows(effort: Effort, verdict: Verdict) -> None:
    """Capacities that add"""
    run(load(trains(0, 2, 2)), progress=False)  # loads all that is needed
    _beside_gen_adequacy(effort, verdict)
    paragraph(
        "Fronts under default settings. Each train is a series of subsystems with up to three units of one of four "
        "sizes. Target: a gap within 0.1% for the IEEE system and for three trains of five."
    )
    seeds = range(effort.few_seeds)
    cases = [
        (f"IEEE, with up to {most} more of each of 10 kinds", fleet(ieee_loads(), 10, most), True) for most in (3, 6)
    ]
    cases += [(f"3 trains of 5, seed {seed}", trains(seed), True) for seed in seeds]
    cases += [
        ("The first, by availability", trains(0) | {"measure": "availability", "flow": "add"}, True),
        ("The first, with `fuzzy.I=0.01`", trains(0) | {"fuzzy": {"I": 0.01}}, True),
        ("The first, with `tolerates: 1`", trains(0) | {"rules": [{"tolerates": 1}]}, True),
        ("3 trains of 5, with 4 units of 5 sizes", trains(0, sizes=(20, 33, 45, 60, 100), most=4), True),
        ("The first, with mixing", with_mixing(trains(0)), False),
        ("4 trains of 5", trains(0, 4), False),
        ("6 trains of 8", trains(0, 6, 8), False),
        ("A grid of 12 links", grid(3), False),
        ("A grid of 24 links", grid(4), False),
        ("1 train of 40", trains(0, 1, 40), False),
        ("1 train of 40, with `fuzzy.I=0.01`", trains(0, 1, 40) | {"fuzzy": {"I": 0.01}}, False),
        ("1 train of 5, searched", searched(trains(0, 1)), False),
        ("2 trains of 2, searched", searched(trains(0, 2, 2)), False),
        ("3 trains of 5, searched", searched(trains(0)), False),
    ]
    header = "system", "rows", "worst gap", "mean gap", "search", "proof", "target"
    table(header, (_proved(name, data, verdict if has_target else None) for name, data, has_target in cases))


def _proved(name: str, data: dict[str, Any], verdict: Verdict | None) -> tuple[object, ...]:
    front = run(load(data), progress=False).front
    proof = front.proof
    assert proof
    times = map(duration, (front.solve_seconds, proof.seconds))
    return (
        name,
        len(front),
        f"{proof.gap:.2%}",
        f"{proof.gaps.mean():.2%}",
        *times,
        verdict(proof.closed) if verdict else "",
    )


def _beside_gen_adequacy(effort: Effort, verdict: Verdict) -> None:
    paragraph(
        "The IEEE system of 1979: 32 units against 8,736 hourly loads. Each time is the least of several, taken in "
        "turn. Target: `evaluate` is no slower than gen-adequacy's `lole` and `epns`."
    )
    peer, data = ieee_rts(), fleet(ieee_loads())
    problem, design = load(data), [{f"n_u{size}": count for count, size, _ in RTS_UNITS}]

    def theirs(*, on_a_grid: bool) -> tuple[float, float]:
        system, hours = SingleNodeSystem(peer.gen_list, peer.load_profile), len(peer.load_profile)
        return system.lolp(interpolation=False) * hours if on_a_grid else system.lole(), system.epns() * hours

    def ours(of: Problem) -> tuple[float, float]:
        row = evaluate(of, design).iloc[0]
        return row["lost_load_hours_per_year"], row["energy_not_served_per_year"]

    def compiled() -> tuple[float, float]:
        return math.nan, float(evaluator(evaluator.lower).failure * peer.load_profile.sum())

    evaluator = Evaluator(problem)
    ways: dict[str, Callable[[], tuple[float, float]]] = {
        "gen-adequacy, `lole` and `epns`": lambda: theirs(on_a_grid=False),
        "gen-adequacy, `lolp` and `epns`, with loads on a grid of 1 MW": lambda: theirs(on_a_grid=True),
        "`evaluate`": lambda: ours(problem),
        "`Evaluator`, which gives only the lost production": compiled,
        "`load` and `evaluate`": lambda: ours(load(data)),
    }
    times = np.min([[timeit(way, number=1) for way in ways.values()] for _ in range(effort.seeds)], axis=0)
    rows = (
        (
            name,
            f"{way()[0]:.6f} h".replace("nan h", ""),
            f"{way()[1]:,.3f} MWh",
            duration(took),
            f"{took / times[0]:.2f}",
        )
        for (name, way), took in zip(ways.items(), times, strict=True)
    )
    table(("way", "lost load", "energy not served", "time", "times the first"), rows)
    paragraph(f"The target is {verdict(times[2] <= times[0])}.")
