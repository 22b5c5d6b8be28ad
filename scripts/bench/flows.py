"""Generated systems whose capacities add."""

from typing import Any

import numpy as np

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
