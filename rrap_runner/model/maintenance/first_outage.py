"""The chance that repaired units have had an outage by some time, from a start with all of them working.

Their chain is that of `store.py`, with a common cause as one more block. Subsystems that back each other up share one
chain, whose states are all combinations of theirs. Every state in which too few work is absorbing.

Over a short step h, the chances follow from a series with no negative term (uniformization). Squaring gives those over
2h, 4h and so on. Nothing is subtracted, so a chance of 1e-20 has all its digits.
"""

import math
from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Mask, distinct_rows
from rrap_runner.errors import InputError
from rrap_runner.jit import kernel, routine
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.redundancy.protocol import Spares
from rrap_runner.model.structure.diagram import Block, failure_through
from rrap_runner.model.subsystem_model import Member
from rrap_runner.text import first_few

MAX_STATES = 200
_MAX_WORK = 4e8  # the cubes of the states, over all the chains of a subsystem or a group
_TERMS, _MOST_TERMS = 15, 75  # of the series: so many more than there are states, and at most


class _Units(NamedTuple):
    """One option of a subsystem, at one value of its fuzzy figures. Rates are by the hour."""

    count: int  # type: ignore[assignment]
    needed: int
    running: int
    stock: int
    failures: float  # of a unit that runs
    mttr: float  # 0 if it is not repaired
    lead_time: float
    dormancy: float
    crews: float
    beta: float
    most_down: int  # that the chain follows

    @property
    def states(self) -> int:
        own = sum(self.stock + j + 1 if self.lead_time else 1 for j in range(self.most_down + 1))
        return 2 * own if self.beta and self.most_down == self.count else own


class _Chain(NamedTuple):
    rates: Floats  # [from, to]
    is_down: Mask


def loss_by(block: Block, members: Mapping[int, Member]) -> Floats:
    """Return a block's chance of an outage by its units' `time`, as [option, scenario]. Raises InputError."""
    figures = {
        i: [each.unit_figure(of) for of in (lambda x: x.exposure, lambda x: x.mttr)] for i, each in members.items()
    }
    time = next(iter(members.values())).unit_figure(lambda unit: np.asarray(unit.time))
    ways: dict[tuple[_Units, ...], list[tuple[int, Mask]]] = {}
    for row in range(len(time)):
        table = np.column_stack([figure[row] for own in figures.values() for figure in own])
        first, among = distinct_rows(table)
        for way, pairs in enumerate(table[first].reshape(len(first), -1, 2).tolist()):
            own = zip(members.values(), pairs, strict=True)
            each_one = (_units_of(each, row, rate, mttr, alone=len(members) == 1) for each, (rate, mttr) in own)
            ways.setdefault(tuple(each_one), []).append((row, among == way))
    _check_size([math.prod(each.states for each in units) for units in ways], members)
    loss = np.empty(time.shape)
    for units, places in ways.items():
        times = np.concatenate([time[row, scenarios] for row, scenarios in places])
        chances = iter(_absorbed_by(_absorbing(block, dict(zip(members, map(_chain, units), strict=True))), times))
        for row, scenarios in places:
            loss[row, scenarios] = np.fromiter(chances, float, int(scenarios.sum()))
    return loss


def _units_of(member: Member, row: int, rate: float, mttr: float, *, alone: bool) -> _Units:
    subsystem, option = member.subsystem, member.options.take(np.array([row]))
    count, service = int(option.counts[0]), subsystem.kinds[int(option.units[0].argmax())].service
    k = int(option.value(Needed.name, subsystem.needed)[0])
    stock, running = (int(option.value(name, 0)[0]) for name in (Stock.name, Running.name))
    others = (subsystem.redundancy.spares() or Spares()).dormancy, subsystem.crews or math.inf
    most_down = min(count, max(0, count - k + 1)) if alone else count  # alone, its first outage is the end
    figures = rate, mttr, service.figure("lead_time"), *others, subsystem.beta if count > k else 0.0
    return _Units(count, k, max(running, k), stock, *figures, most_down)


def _check_size(states: list[int], members: Mapping[int, Member]) -> None:
    if max(states) > MAX_STATES or sum(each**3 for each in states) > _MAX_WORK:
        names = first_few(each.subsystem.name for each in members.values())
        size = f"{len(states):,} such chains take too long"
        size = f"the limit is {MAX_STATES}" if max(states) > MAX_STATES else size
        raise InputError(
            f"system.subsystems: under measure=durability, the repairs of {names} make a chain of up to "
            f"{max(states):,} states, and {size}. Lower count.max or stock, or list fewer parts."
        )


@lru_cache(maxsize=1_000)
def _chain(units: _Units) -> _Chain:
    count, needed, running, stock, failures, mttr, lead_time, dormancy, crews, beta, most_down = units
    states = [(j, o) for j in range(most_down + 1) for o in range(stock + j + 1 if lead_time else 1)]
    number, rates = {state: at for at, state in enumerate(states)}, np.zeros((len(states), len(states)))
    for at, (j, o) in enumerate(states):
        run, jobs = min(count - j, running), min(j - max(o - stock, 0), crews)
        if j < most_down:
            rates[at, number[j + 1, o + bool(lead_time)]] = (1 - beta) * failures * (run + dormancy * (count - j - run))
        if o:
            rates[at, number[j, o - 1]] = o / lead_time
        if jobs and mttr:
            rates[at, number[j - 1, o]] = jobs / mttr
    is_down = np.array([count - j < needed for j, _ in states])
    if not beta:
        return _Chain(rates, is_down)
    shock = np.array([[0.0, beta * failures], [1 / (mttr + lead_time * (not stock)) if mttr else 0.0, 0.0]])
    return _Chain(_together(rates, shock), np.logical_or.outer(is_down, [False, True]).ravel())


def _together(one: Floats, other: Floats) -> Floats:
    """Return the rates of two independent chains as one."""
    return np.asarray(np.kron(one, np.eye(len(other))) + np.kron(np.eye(len(one)), other), dtype=float)


def _absorbing(block: Block, chains: Mapping[int, _Chain]) -> Floats:
    """Return the rates of the block's chain, with all its outages as one last state. The first is the start."""
    grids = np.meshgrid(*(each.is_down.astype(float) for each in chains.values()), indexing="ij")
    is_down = failure_through(block, dict(zip(chains, grids, strict=True))).ravel() > 0
    if is_down[0]:
        return np.zeros((1, 1))
    rates = reduce(_together, (each.rates for each in chains.values()))[~is_down]
    return np.vstack([np.column_stack([rates[:, ~is_down], rates[:, is_down].sum(axis=1)]), np.zeros(len(rates) + 1)])


def _absorbed_by(rates: Floats, time: Floats) -> Floats:
    """Return the chance to have gone from the first state to the last by each time."""
    leaving = rates.sum(axis=1)
    if not (fastest := float(leaving.max())):
        return np.full(len(time), float(len(rates) == 1))
    times, among = np.unique(time, return_inverse=True)
    step = 2.0 ** math.floor(-math.log2(fastest) - 2)  # a power of two, so that a time is a sum of its doublings
    steps, rests = np.divmod(times, step)
    rows = np.vstack([np.eye(len(rates)), np.eye(len(rates))[[0] * len(times)]])
    spans = fastest * np.concatenate([np.full(len(rates), step), rests])
    jumps = (rates + np.diag(fastest - leaving)) / fastest
    _advance(jumps, spans, steps, rows, np.empty(rows.shape), np.empty((2, len(rates))))
    absorbed: Floats = rows[len(rates) :, -1][among]
    return absorbed


@kernel
def _advance(jumps: Floats, spans: Floats, steps: Floats, rows: Floats, after: Floats, terms: Floats) -> None:
    """Move each row of chances on by its span. The first make the matrix of one step, and the others take `steps`."""
    size = len(jumps)
    for at in range(len(rows)):
        row, term, following = rows[at], terms[0], terms[1]
        for state in range(size):
            term[state] = row[state]
        for power in range(1, min(size + _TERMS, _MOST_TERMS)):
            _multiply(term, jumps, following)
            for state in range(size):
                term[state] = following[state] * spans[at] / power
                row[state] += term[state]
        _normalise(row, row)
    while steps[-1] > 0:
        for at in range(len(rows)):
            if at < size or steps[at - size] % 2:
                _multiply(rows[at], rows, after[at])
        for at in range(len(rows)):
            if at < size or steps[at - size] % 2:
                _normalise(after[at], rows[at])
        for at in range(len(steps)):
            steps[at] = steps[at] // 2


@routine
def _multiply(row: Floats, matrix: Floats, product: Floats) -> None:
    product[:] = 0.0
    for before in range(len(row)):
        chance, onward = row[before], matrix[before]
        for state in range(len(row) if chance > 0 else 0):
            product[state] += chance * onward[state]


@routine
def _normalise(chances: Floats, out: Floats) -> None:
    """Scale chances to add up to 1, so that rounding does not grow with each squaring."""
    total = 0.0
    for state in range(len(chances)):
        total += chances[state]
    for state in range(len(chances)):
        out[state] = chances[state] / total
