"""What units use beside money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rrap_runner.arrays import Floats, Ints

GROWTHS: dict[str, Callable[[Ints], Floats]] = {
    "linear": lambda counts: np.ones(counts.shape),
    "square": lambda counts: counts.astype(float),
    "interconnect": lambda counts: np.exp(counts / 4),
}
"""n units use n times this multiple of what is stated for one."""


@dataclass(frozen=True)
class Resource:
    name: str
    limit: float  # infinite when the resource is only reported
    growth: str = "linear"
