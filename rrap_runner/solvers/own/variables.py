"""A problem as named variables in a box, and the kernel that evaluates rows of them.

A subsystem has up to three variables, and none that would have only one value:

    n_<name>        the count of searched units
    r_<name>        their reliability
    option_<name>   the row of a catalogue subsystem's menu, or the variant of a searched one
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import by_reference, inline, kernel
from rrap_runner.jit.vector_math import copy
from rrap_runner.model.columns import COUNT, R
from rrap_runner.model.evaluator import Batch, Scratch, evaluate_batch
from rrap_runner.model.problem import Decoder
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import TOLERANCE

COST, FAILURE, VIOLATION = range(3)
ALL_VALID = -1

_COUNT, _R, _OPTION = range(3)
_FIXED = -1
_ROWS_AT_ONCE = 32  # whose bounds are checked in one loop


@by_reference
class Coding(NamedTuple):
    lower: Floats
    upper: Floats
    low_edge: Floats  # the bounds with room for rounding, repeated for several rows
    high_edge: Floats
    columns: Ints  # [subsystem, (_COUNT, _R, _OPTION)], or _FIXED
    starts: Ints  # of each subsystem's entries in `by_count`
    by_count: Ints  # for each count from the least on, the first option of the nearest count that is allowed
    limited: Ints  # the resources that have a limit


class Variables(NamedTuple):
    names: tuple[str, ...]
    integer: Mask
    coding: Coding
    decoder: Decoder

    @classmethod
    def of(cls, decoder: Decoder) -> "Variables":
        tables = decoder.tables
        names, bounds, by_count = list[str](), list[tuple[float, float, bool]](), []
        columns = np.full((len(decoder.subsystems), 3), _FIXED, dtype=np.int64)
        for i in range(len(columns)):
            for role, name, low, high in _variables_of(decoder, i):
                if low < high:
                    columns[i, role] = len(names)
                    names.append(name)
                    bounds.append((low, high, role != _R))
            counts = decoder.subsystems[i].counts() if tables.searched[i] else np.zeros(1, dtype=np.int64)
            nearest = np.searchsorted((counts[1:] + counts[:-1]) / 2, np.arange(counts[0], counts[-1] + 1), "right")
            by_count.append(tables.first[i] + nearest * tables.variants[i])
        lower, upper, integer = np.array(bounds, dtype=float).reshape(-1, 3).T.copy()
        starts, limited = np.cumsum([0, *map(len, by_count)]), np.flatnonzero(np.isfinite(tables.limits))
        edges = np.tile([lower - TOLERANCE * upper, upper + TOLERANCE * upper], _ROWS_AT_ONCE)
        coding = Coding(lower, upper, edges[0], edges[1], columns, starts, np.concatenate(by_count), limited)
        return cls(tuple(names), integer > 0, coding, decoder)

    def encoded(self, x: Floats) -> tuple[Ints, Floats]:
        """Return the choices and the reliabilities [subsystem, design] of valid rows [design, variable]."""
        shape = len(self.coding.columns), len(x)
        choice, r = np.empty(shape, dtype=np.int64), np.empty(shape)
        _encode(self.decoder.tables, self.coding, x, choice, r)
        return choice, r


def _variables_of(decoder: Decoder, i: int) -> Iterator[tuple[int, str, float, float]]:
    tables, subsystem = decoder.tables, decoder.subsystems[i]
    options = slice(*tables.first[i : i + 2])
    if tables.searched[i]:
        yield _COUNT, COUNT.of(subsystem.name), subsystem.counts()[0], subsystem.counts()[-1]
        yield _R, R.of(subsystem.name), tables.r_low[options].min(), tables.r_high[options].max()
    choices = tables.variants[i] if tables.searched[i] else options.stop - options.start
    yield _OPTION, f"option_{subsystem.name}", 0, choices - 1


@kernel
def evaluate_rows(tables: Tables, coding: Coding, batch: Batch, scratch: Scratch, x: Floats, out: Floats) -> int:
    """Fill in `out` [figure, design] for `x` [design, variable]. Return what `first_invalid` does."""
    lanes = len(batch.cost)
    for at in range(0, len(x), lanes):
        rows = x[at : at + lanes]
        bad = first_invalid(coding, rows)
        if bad != ALL_VALID:
            return at * len(coding.lower) + bad
        _encode(tables, coding, rows, batch.choice, batch.r)
        evaluate_batch(tables, batch, scratch)
        copy(batch.cost, out[COST][at:])
        copy(batch.unreliability, out[FAILURE][at:])
        _violations(tables, coding, batch.choice, scratch.results, out[VIOLATION][at : at + len(rows)])
    return ALL_VALID


@kernel
def first_invalid(coding: Coding, x: Floats) -> int:
    """Return the position of the first NaN or value out of bounds, counted row by row, or ALL_VALID."""
    low, high, values = coding.low_edge, coding.high_edge, x.reshape(-1)
    for at in range(0, len(values), max(1, len(low))):
        some, valid = values[at : at + len(low)], 0
        for k in range(len(some)):  # with no early exit, so that it vectorises
            valid += (some[k] >= low[k]) & (some[k] <= high[k])
        if valid < len(some):
            valid = 0
            while low[valid] <= some[valid] <= high[valid]:
                valid += 1
            return at + valid
    return ALL_VALID


@kernel
def _encode(tables: Tables, coding: Coding, x: Floats, choices: Ints, reliabilities: Floats) -> None:
    for i in range(len(choices)):
        choice, r, by_count = choices[i], reliabilities[i], coding.by_count[coding.starts[i] :]
        of_count, of_r, of_option = coding.columns[i, _COUNT], coding.columns[i, _R], coding.columns[i, _OPTION]
        if of_count == _FIXED:
            choice[: len(x)] = by_count[0]
        else:
            counts, least = x[:, of_count], coding.lower[of_count]
            for row in range(len(x)):
                choice[row] = by_count[np.uint64(np.int64(np.rint(counts[row]) - least))]
        if of_option != _FIXED:
            for row in range(len(x)):
                choice[row] += int(np.rint(x[row, of_option]))
        if of_r == _FIXED:
            for row in range(len(x)):
                r[row] = tables.r_low[np.uint64(choice[row])]
        else:
            stated = x[:, of_r]
            for row in range(len(x)):  # a wider spread leaves less room
                option = np.uint64(choice[row])
                r[row] = min(max(stated[row], tables.r_low[option]), tables.r_high[option])


@inline
def _violations(tables: Tables, coding: Coding, choices: Ints, used: Floats, violation: Floats) -> None:
    """Add up the share by which each limit is passed."""
    violation[:] = 0.0
    for resource in coding.limited:
        used[:], uses = 0.0, tables.uses[:, resource]
        for i in range(len(choices)):
            choice = choices[i]
            for lane in range(len(violation)):
                used[lane] += uses[np.uint64(choice[lane])]
        limit = tables.limits[resource]
        scale = 1 / limit if limit > 0 else 1.0
        for lane in range(len(violation)):
            violation[lane] += max(used[lane] - limit, 0.0) * scale
