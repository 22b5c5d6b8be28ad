"""Drops the points that another matches in every figure. There may be thousands of figures, and the work is counted."""

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit import inline, kernel
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.items import COST, LEAST_FAILURE

_SLICE, _SCAN_WORK = 50_000_000, 2  # the work between two pauses, and that of one comparison
_ROUNDING = 1 + 4e-15  # the same chances in another order are equal


def useful(needs: Floats, failure: Floats, work: float) -> Working[tuple[Ints | None, int]]:
    """Return the points that no other matches in every figure, cheapest first, and the work that took.

    There are None if it would take more than `work`.
    """
    merits = np.column_stack([needs[:, COST + 1 :], failure])
    merits = merits[:, (merits != merits[0]).any(axis=0)]
    scattered = np.argsort(np.arange(merits.shape[1]) * 0.618034 % 1)  # neighbours are alike, and seldom settle it
    # A point can match another only if this is no greater, which settles most comparisons.
    key = np.log(merits.clip(min=LEAST_FAILURE)).sum(axis=1)
    order = np.lexsort((key, needs[:, COST]))
    merits, key = np.ascontiguousarray(merits[order][:, scattered]), key[order]
    kept, state, done = np.zeros(len(key), dtype=np.int64), np.zeros(2, dtype=np.int64), 0
    while state[0] < len(key):
        done += (spent := _SCAN_WORK * _sieve(merits, key, kept, state, _SLICE // _SCAN_WORK))
        yield spent
        if done * len(key) / state[0] > max(work, _SLICE):
            return None, done
    return order[kept[: state[1]]], done


@kernel
def _sieve(merits: Floats, key: Floats, kept: Ints, state: Ints, most: int) -> int:
    """Go on with the rows from `state[0]`, and move each that no earlier one matches to the front. Return the steps."""
    row, size, steps, slack = state[0], state[1], 0, 1e-9
    while row < len(key) and steps < most:
        own, other = merits[row], size - 1
        while other >= 0 and not (key[other] <= key[row] + slack and _matches(merits[other], own)):
            other -= 1
        steps += size - other
        if other < 0:
            for column in range(len(own)):
                merits[size, column] = own[column]
            kept[size], key[size] = row, key[row]
            size += 1
        row += 1
    state[0], state[1] = row, size
    return int(steps)


@inline
def _matches(one: Floats, other: Floats) -> bool:
    column = 0
    while column < len(one) and one[column] <= other[column] * _ROUNDING:
        column += 1
    return column == len(one)
