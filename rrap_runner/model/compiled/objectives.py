"""Cost and reliability of many encoded designs at once."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel
from rrap_runner.jit.vector_math import copy
from rrap_runner.model.compiled.kernel import Batch, Scratch, evaluate_batch, new_batch, new_scratch
from rrap_runner.model.compiled.tables import Tables


class Objectives(NamedTuple):
    cost: Floats
    unreliability: Floats
    reliability: Floats


def objectives(tables: Tables, choice: Ints, r: Floats, *, threads: int = 1) -> Objectives:
    """`choice` and `r` are [subsystem, design]. The result is the same for any number of threads."""
    choice, r = np.ascontiguousarray(choice, dtype=np.int64), np.ascontiguousarray(r, dtype=np.float64)
    designs = choice.shape[1]
    out = np.empty((3, designs))
    lanes = 256 if len(tables.diagram.subsystem) < 200 else 32  # so that a batch stays in the cache
    share = lanes * max(1, -(-designs // (lanes * threads)))

    def work(start: int) -> None:
        batch, scratch = new_batch(tables, lanes), new_scratch(tables, lanes)
        _evaluate_range(tables, batch, scratch, choice, r, out, start, min(designs, start + share))

    if threads == 1:
        work(0)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, range(0, designs, share)))
    return Objectives(*out)


@kernel
def _evaluate_range(
    tables: Tables,
    batch: Batch,
    scratch: Scratch,
    choice: Ints,
    r: Floats,
    out: Floats,
    start: int,
    stop: int,
) -> None:
    for at in range(start, stop, len(batch.cost)):
        for i in range(len(choice)):
            copy(choice[i][at:stop], batch.choice[i])
            copy(r[i][at:stop], batch.r[i])
        evaluate_batch(tables, batch, scratch)
        copy(batch.cost, out[0][at:stop])
        copy(batch.unreliability, out[1][at:stop])
        copy(batch.reliability, out[2][at:stop])
