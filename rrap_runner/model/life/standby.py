"""Standby of units whose failure rate changes with their age."""

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.life.succession import Succession


def exhausted(lives: Succession, age: Floats, n: int, k: int, running: int) -> Floats:
    """The chance that a perfect switch has run out of spares. With k above 1, k units run and the spares are cold.

    Each of the k places then uses up its own run of lives, and more than n - k failures in all are too many.
    """
    if k == 1:
        return lives.spent(running, n - running, age)
    more_than = np.array([lives.spent(1, failures, age) for failures in range(n - k + 1)])  # in one place
    exactly = -np.diff(more_than, axis=0, prepend=1.0).clip(max=0.0)
    in_all = more_than
    for _ in range(k - 1):
        in_all = more_than + [(exactly[: j + 1] * in_all[j::-1]).sum(axis=0) for j in range(n - k + 1)]
    chance: Floats = in_all[-1].clip(max=1.0)
    return chance
