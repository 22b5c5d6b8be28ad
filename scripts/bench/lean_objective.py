"""`pymoo_genes.mend` and `decode` as one compiled call, for pygmo, which asks for a design at a time.

Numba takes microseconds to type and unpack our tables, so they wait in a box, and its dispatcher is skipped.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from numba.experimental import jitclass

from rrap_runner.arrays import Floats
from rrap_runner.jit import inline
from rrap_runner.model.compiled.kernel import evaluate_batch, new_batch, new_scratch
from rrap_runner.model.indicators import FLOOR, corner
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.solvers.pymoo.genes import Coding
from rrap_runner.solvers.random import new_state
from rrap_runner.solvers.repair import repair


class _Box:
    def __init__(self, content: Any) -> None:
        self.content = content


class LeanObjective:
    def __init__(self, coding: Coding, scale: Floats) -> None:
        """Objectives within the window are multiplied by `scale`."""
        tables = coding.task.tables
        self.batch = new_batch(tables, 1)  # holds the latest design
        used, at = np.zeros(len(tables.limits)), corner(coding.task.window)
        coding = coding._replace(task=coding.task._replace(modules=None))  # type: ignore[arg-type]  # no array
        content = coding, self.batch, new_scratch(tables, 1), new_state(0), used, at, scale
        box, entry = _compiled(numba.typeof(content))
        self.call: Callable[[Floats], tuple[float, float]] = partial(entry, box(content))


@cache
def _compiled(content: Any) -> tuple[Any, Any]:
    box = jitclass([("content", content)])(_Box)
    entry = numba.njit(lambda held, genes: _objective(held, genes))  # unpacking a box needs reference counts
    return box, entry.compile((box.class_type.instance_type, numba.float64[::1]))


@inline
def _objective(box: _Box, genes: Floats) -> tuple[float, float]:
    coding, batch, scratch, random, used, origin, scale = box.content
    tables, window, anchor = coding.task.tables, coding.task.window, coding.task.anchor
    # pygmo cannot take repaired genes back, so equal options must always get the same repair.
    key = 0
    for i in range(len(anchor)):
        batch.choice[i, 0] = tables.first[i] + int(genes[i])
        key = key * 1_000_003 + int(genes[i])
    random[0] = key
    repair(tables, anchor, batch.choice, random, used)
    gene = len(anchor)
    for i in range(len(anchor)):
        if tables.searched[i]:
            option = batch.choice[i, 0]
            r = coding.top[option] - coding.gap[option] * math.exp(-coding.depth[option] * genes[gene])
            batch.r[i, 0] = min(max(r, tables.r_low[option]), tables.r_high[option])
            gene += 1
    evaluate_batch(tables, batch, scratch)
    cost = math.log10(max(batch.cost[0], FLOOR)) - origin[0]
    if batch.cost[0] > window.max_cost * (1 + TOLERANCE):
        return 1 + cost, 1 + cost
    failure = math.log10(max(batch.unreliability[0], FLOOR)) - origin[1]
    if failure > 0 or batch.reliability[0] < window.min_reliability:
        short = max(math.log10(max(window.min_reliability, FLOOR) / max(batch.reliability[0], FLOOR)), failure)
        return short / (1 + short), short / (1 + short)
    return cost * scale[0], failure * scale[1]
