"""The paper's repair, shared by all searches: take a unit from a random subsystem until the design fits."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.model.tables import Tables
from rrap_runner.solvers.random import State, below

_STEPS_ACROSS = 11  # a catalogue's menu can be long
_HUGE = 1e3  # times the limit. The difference of two such uses has no digits for the total, which is added up again.


@kernel
def repair(tables: Tables, anchor: Ints, choice: Ints, random: State, used: Floats) -> None:
    """Make each design of `choice` [subsystem, design] fit. `used` is room for a figure per resource.

    In general a step goes towards `anchor`, a design that is known to fit, so the loop always ends.
    """
    for lane in range(choice.shape[1]):
        while not _fits(tables, choice, lane, used):
            away = 0
            for i in range(len(anchor)):
                away += choice[i, lane] != anchor[i]
            if not away:
                break
            while away and _over(tables, used):
                i = below(random, len(anchor))
                before = choice[i, lane]
                gap = anchor[i] - before
                if gap == 0:
                    continue
                options = tables.first[i + 1] - tables.first[i]
                step = tables.variants[i] if tables.searched[i] else 1 + options // _STEPS_ACROSS
                after = choice[i, lane] = before + min(step, max(-step, gap))
                away -= after == anchor[i]
                for j in range(len(used)):
                    if tables.uses[before, j] > _HUGE * tables.limits[j]:
                        _fits(tables, choice, lane, used)
                        break
                    used[j] += tables.uses[after, j] - tables.uses[before, j]


@inline
def _fits(tables: Tables, choice: Ints, lane: int, used: Floats) -> bool:
    for j in range(len(used)):
        total = 0.0
        for i in range(len(choice)):
            total += tables.uses[np.uint64(choice[i, lane]), j]
        used[j] = total
    return not _over(tables, used)


@inline
def _over(tables: Tables, used: Floats) -> bool:
    over = False
    for j in range(len(used)):
        over |= used[j] > tables.limits[j]
    return over
