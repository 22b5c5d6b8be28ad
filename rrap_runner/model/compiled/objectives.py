"""Cost and reliability of many encoded designs at once."""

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


def objectives(tables: Tables, choice: Ints, r: Floats) -> Objectives:
    """`choice` and `r` are [subsystem, design]."""
    choice, r = np.ascontiguousarray(choice, dtype=np.int64), np.ascontiguousarray(r, dtype=np.float64)
    out = np.empty((len(Objectives._fields), choice.shape[1]))
    lanes = 256 if len(tables.diagram.subsystem) < 200 else 32  # so that a batch stays in the cache
    _evaluate_all(tables, new_batch(tables, lanes), new_scratch(tables, lanes), choice, r, out)
    return Objectives(*out)


@kernel
def _evaluate_all(tables: Tables, batch: Batch, scratch: Scratch, choice: Ints, r: Floats, out: Floats) -> None:
    for at in range(0, choice.shape[1], len(batch.cost)):
        for i in range(len(choice)):
            copy(choice[i][at:], batch.choice[i])
            copy(r[i][at:], batch.r[i])
        evaluate_batch(tables, batch, scratch)
        copy(batch.cost, out[0][at:])
        copy(batch.unreliability, out[1][at:])
        copy(batch.reliability, out[2][at:])
