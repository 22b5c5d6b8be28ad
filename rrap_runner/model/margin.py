"""How many unit failures a subsystem can take."""

from collections.abc import Sequence

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.designs import Allocation
from rrap_runner.model.subsystem import Component, Part, Subsystem, exact

NEVER = 10**6
"""This stands for the count where no failures stop a subsystem, as nothing is demanded of it."""


def failures_to_stop(subsystem: Subsystem, allocation: Allocation, levels: Sequence[float]) -> Ints:
    """Return for each design the fewest unit failures that stop the subsystem, or 0 if it cannot work at all.

    With `levels` of demand, it is stopped once it falls short of the highest, and the largest units fail first.
    """
    if not levels:
        in_a_train = (allocation.counts - allocation.value("needed", subsystem.needed) + 1).clip(min=0)
    elif not max(levels):
        return np.full(len(allocation.units), NEVER)
    else:
        sizes, demand = [exact(_highest_capacity(kind)) for kind in subsystem.kinds], exact(max(levels))
        units, in_a_train = allocation.units, np.zeros(len(allocation.units), dtype=np.int64)
        spare = (units * np.array(sizes, dtype=object)).sum(axis=1) - demand
        for kind in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            if sizes[kind]:
                lost = np.minimum(units[:, kind], np.maximum(spare // sizes[kind] + 1, 0))
                spare, in_a_train = spare - lost * sizes[kind], in_a_train + lost.astype(np.int64)
    stopping: Ints = in_a_train * allocation.trains
    return stopping


def _highest_capacity(kind: Component | Part) -> float:
    states = kind.states if isinstance(kind, Part) else ()
    return max((capacity for capacity, chance in states if chance), default=kind.capacity or 0.0)
