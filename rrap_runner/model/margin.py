"""How many unit failures a subsystem can take, and what they leave of its output."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Ints
from rrap_runner.model.designs import Allocation
from rrap_runner.model.subsystem import Subsystem, exact

NEVER = 10**6
"""This stands for the count where no failures stop a subsystem, as nothing is demanded of it."""


def failures_to_stop(subsystem: Subsystem, allocation: Allocation, levels: Sequence[float]) -> Ints:
    """Return for each design the fewest unit failures that stop the subsystem, or 0 if it cannot work at all.

    With `levels` of demand, it is stopped once it falls short of the highest, and the largest units fail first.
    """
    if not (levels and subsystem.has_capacity):
        in_a_train = (allocation.counts - allocation.value("needed", subsystem.needed) + 1).clip(min=0)
    elif not max(levels):
        return np.full(len(allocation.units), NEVER)
    else:
        sizes, demand = [exact(max(kind.outputs)) for kind in subsystem.kinds], exact(max(levels))
        units, in_a_train = allocation.units, np.zeros(len(allocation.units), dtype=np.int64)
        spare = (units * np.array(sizes, dtype=object)).sum(axis=1) - demand
        for kind in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            if sizes[kind]:
                lost = np.minimum(units[:, kind], np.maximum(spare // sizes[kind] + 1, 0))
                spare, in_a_train = spare - lost * sizes[kind], in_a_train + lost.astype(np.int64)
    stopping: Ints = in_a_train * allocation.trains
    return stopping


def output_left(subsystem: Subsystem, allocation: Allocation, failures: int) -> NDArray[Any]:
    """Return each design's output as an exact fraction, after its largest units have failed.

    With no capacity, it is infinite for as long as the subsystem works.
    """
    if subsystem.is_cause or not subsystem.has_capacity:
        return np.where(failures_to_stop(subsystem, allocation, ()) > failures, math.inf, 0).astype(object)
    sizes, units = [exact(max(kind.outputs)) for kind in subsystem.kinds], allocation.units
    left, to_fail = np.zeros(len(units), dtype=object), np.full(len(units), failures)
    for kind in sorted(np.flatnonzero(units.any(axis=0)).tolist(), key=sizes.__getitem__, reverse=True):
        lost = np.minimum(units[:, kind], to_fail)
        left, to_fail = left + (units[:, kind] - lost).astype(object) * sizes[kind], to_fail - lost
    return left
