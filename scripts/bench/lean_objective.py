"""`pymoo_genes.mend` and `decode` as one compiled call, for pygmo, which asks for a design at a time.

Numba takes microseconds to type and unpack our tables, so they wait in a box, and its dispatcher is skipped.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.experimental import jitclass
from numba.extending import intrinsic

from rrap_runner.arrays import Floats
from rrap_runner.jit import routine
from rrap_runner.jit.tuned import Reference
from rrap_runner.model.evaluator import evaluate_batch, new_batch, new_scratch
from rrap_runner.model.pareto import FLOOR, corner
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.solvers.pymoo.genes import Coding
from rrap_runner.solvers.repair import new_state, repair


class _Box:
    def __init__(self, content: Any) -> None:
        self.content = content


class LeanObjective:
    def __init__(self, coding: Coding, scale: Floats) -> None:
        """Objectives within the window are multiplied by `scale`."""
        tables = coding.task.tables
        self.batch = new_batch(tables, 1)  # holds the latest design
        used, at = np.zeros(len(tables.limits)), corner(coding.task.window)
        task = coding.task._replace(tables=None, modules=None)  # type: ignore[arg-type]  # a box can hold neither
        referred = tables, self.batch, new_scratch(tables, 1)
        content = _plain(referred), (coding._replace(task=task), new_state(0), used, at, scale)
        box, entry = _compiled(numba.typeof(content), numba.typeof(referred))
        self.call: Callable[[Floats], tuple[float, float]] = partial(entry, box(content))


def _plain(value: Any) -> Any:
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value


def _on_stack(context: Any, builder: Any, kind: Any, plain: Any) -> Any:
    """The way back from `_plain`, in compiled code."""
    if isinstance(kind, Reference):
        return cgutils.alloca_once_value(builder, _on_stack(context, builder, kind.plain, plain))
    if not isinstance(kind, numba.types.BaseTuple):
        return plain
    fields = zip(kind, cgutils.unpack_tuple(builder, plain), strict=True)
    return context.make_tuple(builder, kind, [_on_stack(context, builder, *each) for each in fields])


@cache
def _compiled(content: Any, referred: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _on_stack(context, builder, referred, values[0])

    refer = intrinsic(lambda context, plain: (referred(plain), generate))
    box = jitclass([("content", content)])(_Box)
    # Unpacking a box needs reference counts.
    entry = numba.njit(lambda held, genes: _objective(refer(held.content[0]), held.content[1], genes))
    return box, entry.compile((box.class_type.instance_type, numba.float64[::1]))


@routine
def _objective(referred: Any, others: Any, genes: Floats) -> tuple[float, float]:
    (tables, batch, scratch), (coding, random, used, origin, scale) = referred, others
    window, anchor = coding.task.window, coding.task.anchor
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
