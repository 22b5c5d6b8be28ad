"""Cost and reliability of many encoded designs at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import kernel
from rrap_runner.jit.vector_math import copy
from rrap_runner.model.compiled.kernel import (
    Batch,
    Scratch,
    evaluate_batch,
    evaluate_with_importance,
    new_batch,
    new_scratch,
)
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.structure.diagram import Diagram


class Objectives(NamedTuple):
    cost: Floats
    unreliability: Floats
    reliability: Floats


class Found(NamedTuple):
    """Feasible designs, as solvers encode them."""

    choice: Ints  # [subsystem, design]
    r: Floats  # [subsystem, design]
    cost: Floats
    unreliability: Floats

    @classmethod
    def joined(cls, each: Sequence["Found"]) -> "Found":
        return cls._make(np.concatenate(columns, axis=-1) for columns in zip(*each, strict=True))

    def take(self, rows: Ints) -> "Found":
        return Found._make(column[..., rows] for column in self)


def objectives(tables: Tables, choice: Ints, r: Floats) -> Objectives:
    """`choice` and `r` are [subsystem, design]."""
    choice, r = np.ascontiguousarray(choice, dtype=np.int64), np.ascontiguousarray(r, dtype=np.float64)
    out = np.empty((len(Objectives._fields), choice.shape[1]))
    lanes = _lanes(tables)
    _evaluate_all(tables, new_batch(tables, lanes), new_scratch(tables, lanes), choice, r, out)
    return Objectives(*out)


def importances(tables: Tables, choice: Ints, r: Floats) -> Iterator[tuple[Ints, Batch, Floats]]:
    """Some designs at a time: their numbers, their batch, and each failure's weighted Birnbaum importance."""
    for start in range(0, choice.shape[1], _lanes(tables)):
        rows = np.arange(start, min(start + _lanes(tables), choice.shape[1]))
        batch = new_batch(tables, len(rows))
        batch.choice[:], batch.r[:] = choice[:, rows], r[:, rows]
        importance = np.zeros_like(batch.failures)
        evaluate_with_importance(tables, batch, new_scratch(tables, len(rows)), importance)
        yield rows, batch, importance


def _lanes(tables: Tables) -> int:
    """So that a batch stays in the cache."""
    return 256 if len(tables.diagram.subsystem) < 200 else 32


def failures_through(diagram: Diagram, first: Ints, failure: Floats, weights: Floats, choice: Ints) -> Floats:
    """The unreliability of designs whose subsystems are no more than lists of `failure` [option, scenario]."""
    return objectives(Tables.of_failures(diagram, first, failure, weights), choice, np.zeros(choice.shape))[1]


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
