"""What units use beside money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rrap_runner.arrays import Floats, Ints

GROWTHS: dict[str, Callable[[Ints, Ints], Floats]] = {
    "linear": lambda counts, running: np.ones(counts.shape),
    "square": lambda counts, running: counts.astype(float),
    "interconnect": lambda counts, running: np.exp(counts / 4),
    "running": lambda counts, running: running / np.maximum(counts, 1),
}
"""n units, of which some are running, use n times this multiple of what is stated for one."""


@dataclass(frozen=True)
class Resource:
    name: str
    limit: float  # infinite when the resource is only reported
    growth: str = "linear"
    unit: str = ""
