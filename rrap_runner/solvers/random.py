"""Random numbers for kernels: SplitMix64, whose whole state is one counter in an array."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline

State: TypeAlias = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_state(seed: int) -> State:
    digest = hashlib.blake2b(str(seed).encode(), digest_size=8).digest()  # so that near seeds start far apart
    return np.array([int.from_bytes(digest)], dtype=np.uint64)


@inline
def _scramble(z: np.uint64) -> float:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@inline
def uniform(state: State) -> float:
    """Draw a number from [0, 1)."""
    state[0] += _STEP
    return _scramble(state[0])


@inline
def below(state: State, count: int) -> int:
    return int(uniform(state) * count)


@inline
def fill_uniform(state: State, out: Floats) -> None:
    """Fill `out` with the numbers that repeated calls of `uniform` would give, using vector instructions."""
    start = state[0]
    for i in range(len(out)):
        out[i] = _scramble(start + np.uint64(i + 1) * _STEP)
    state[0] = start + np.uint64(len(out)) * _STEP
