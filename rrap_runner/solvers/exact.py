"""The complete front of a catalogue system, proved.

In series, by dynamic programming: subsystems are added one at a time, and a partial design is dropped once
another costs no more, uses no more and is as reliable however both are completed. Otherwise by enumeration.
Neither assumes that more units cost more.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product, repeat
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.objectives import objectives
from rrap_runner.model.compiled.tables import Tables
from rrap_runner.model.dominance import staircase, undominated
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.tolerance import upper_edge
from rrap_runner.solvers.effort import WORK_PER_STEP, work_per_evaluation
from rrap_runner.solvers.protocol import Found, Solver, Step

MAX_PARTIAL_DESIGNS = 100_000_000
MAX_DESIGNS = 20_000_000
MAX_NODE_VISITS = 10_000_000_000  # designs times scenarios times nodes of the diagram
_MOST_CORNERS = 4  # for the bounds between corners, whose extremes double with each
_CHUNK = 200_000
_ADVICE = "Use solver=mopso, or lower the counts or limits."


@dataclass(frozen=True)
class Exact(Solver):
    name: ClassVar = "exact"
    proves: ClassVar = True
    searches_reliabilities: ClassVar = False

    def check(self, problem: Problem) -> None:
        tables = problem.tables
        if problem.shape.sells_spreads:
            raise InputError(
                f"solver=exact cannot prove a front under fuzzy={problem.shape.name}, as spreads are continuous. "
                "Use solver=mopso."
            )
        if problem.sampled:
            raise InputError(f"solver=exact: {problem.sampled[0]} has too many useful mixes to list. {_ADVICE}")
        most = min(MAX_DESIGNS, MAX_NODE_VISITS // (len(tables.weights) * len(tables.diagram.subsystem)))
        in_series = tables.diagram.is_series_of(len(problem.menus))
        if not in_series and (designs := _count_designs(tables)) > most:
            raise InputError(
                f"solver=exact lists every design of a system that is not in series. This one has about "
                f"1e{math.log10(designs):.0f}, and the limit for its structure is {most:,}. {_ADVICE}"
            )

    def search(self, task: Task, seed: int) -> Generator[Step, None, None]:
        yield from _stage_by_stage(task) if task.tables.diagram.is_series_of(len(task.anchor)) else _enumerate(task)


def _count_designs(tables: Tables) -> int:
    return math.prod(np.diff(tables.first).tolist())


def _front_of(tables: Tables, choice: Ints) -> Found:
    r = np.zeros(choice.shape)
    cost, unreliability, _ = objectives(tables, choice, r)
    rows = staircase(cost, unreliability)
    return Found(choice[:, rows], r[:, rows], cost[rows], unreliability[rows])


def _enumerate(task: Task) -> Iterator[Step]:
    tables, total = task.tables, _count_designs(task.tables)
    sizes, best = np.diff(tables.first), task.anchor[:, None]
    places = np.cumprod(sizes) // sizes
    chunk = max(1, min(_CHUNK, WORK_PER_STEP // work_per_evaluation(tables)))
    for start in range(0, total, chunk):
        end = min(total, start + chunk)
        choice = tables.first[:-1, None] + np.arange(start, end) // places[:, None] % sizes[:, None]
        fits = (tables.usage(choice) <= tables.limits).all(axis=1)
        best = _front_of(tables, np.hstack([best, choice[:, fits]])).choice
        yield Step(end, total, partial(_front_of, tables, best))


def _stage_by_stage(task: Task) -> Iterator[Step]:
    """A state is a row: cost, then each resource, then the unreliability so far in each scenario."""
    tables = task.tables
    needs = np.column_stack([tables.price, tables.uses])
    limits = np.array([upper_edge(task.window.max_cost), *tables.limits])
    width, sizes = len(limits), np.diff(tables.first)
    least, most = (_still_to_come(each.reduceat(needs, tables.first[:-1])) for each in (np.minimum, np.maximum))
    nothing_yet = partial(_front_of, tables, np.zeros((len(sizes), 0), dtype=np.int64))

    completions = _completions(tables)
    states, trail, done = np.zeros((1, width + len(tables.weights))), [], 0
    for stage, (first, last) in enumerate(pairwise(tables.first)):
        # Their number seldom falls, so a hopeless problem shows long before the work is done.
        forecast = done + len(states) * int(sizes[stage:].sum())
        if forecast * max(1, states.shape[1] / 5) > MAX_PARTIAL_DESIGNS:
            raise InputError(
                f"solver=exact would have to compare more than its limit of {MAX_PARTIAL_DESIGNS:,} partial designs "
                f"(fewer with many resources or scenarios). {_ADVICE}"
            )
        # Below `ample`, a resource can no longer run out, and using less of it is no merit.
        room, ample = limits - least[stage], np.clip(limits - most[stage], 0, needs.sum(axis=0))
        ample[0] = 0.0
        merits = partial(_merits, ample, np.minimum(limits, most[0] + needs.max(axis=0)), next(completions))
        if stage == len(sizes) - 1:
            merits = partial(_objectives, tables)
        kept, origins = states[:0], np.zeros((0, 2), dtype=np.int64)
        step = max(1, _CHUNK // (last - first))
        for start in range(0, len(states), step):
            block = states[start : start + step]
            parent, option = np.nonzero((block[:, None, :width] + needs[first:last] <= room).all(axis=2))
            before, option = block[parent], first + option
            failure = before[:, width:] + (1 - before[:, width:]) * tables.failure[option]
            grown = np.column_stack([before[:, :width] + needs[option], failure])
            rows = undominated(merits(grown))
            kept = np.vstack([kept, grown[rows]])
            origins = np.vstack([origins, np.column_stack([start + parent, option])[rows]])
            done += len(block) * int(last - first)
            yield Step(done, forecast + 1, nothing_yet)
        rows = undominated(merits(kept))
        rows = rows[np.lexsort(kept[rows, :width].T)]  # like states in one chunk beat each other early
        states = kept[rows]
        trail.append(origins[rows])

    rows, choice = np.arange(len(states)), []
    for origins in reversed(trail):
        rows, option = origins[rows].T
        choice.append(option)
    yield Step(done, done, partial(_front_of, tables, np.array(choice[::-1])))


def _still_to_come(needs: Floats) -> Floats:
    """For each subsystem, the sum over those after it."""
    return np.vstack([np.cumsum(needs[:0:-1], axis=0)[::-1], np.zeros(needs.shape[1])])


def _completions(tables: Tables) -> Iterator[Floats]:
    """For each stage, columns [scenario, k] that span the reliabilities of all completions, times the weights.

    A completion is at least as reliable at a lower demand or a higher corner, and in the latter case by a bounded
    factor. So a state need not win in every scenario: only against each of these extreme completions.
    """
    corners, levels = len(tables.cost_weights), tables.needed.shape[1]
    if corners <= levels or corners > _MOST_CORNERS:
        yield from repeat(tables.weights[:, None] * np.kron(np.eye(corners), np.triu(np.ones((levels, levels)))))
    works = 1 - tables.failure.reshape(-1, corners, levels)
    ratios = np.divide(works[:, :-1], works[:, 1:], out=np.ones_like(works[:, 1:]), where=works[:, 1:] > 0).min(axis=2)
    least = np.log(np.minimum.reduceat(ratios, tables.first[:-1]).clip(1e-300, 1))
    for bounds in np.exp(_still_to_come(least)):
        steps = np.array([(*each, 1) for each in product(*((bound, 1) for bound in bounds))])
        extremes = np.cumprod(steps[:, ::-1], axis=1)[:, ::-1]
        yield tables.weights[:, None] * np.kron(extremes.T, np.eye(levels))


def _merits(ample: Floats, scale: Floats, completions: Floats, states: Floats) -> Floats:
    """Columns in which a state that is nowhere greater than another is at least as good."""
    needs = np.maximum(states[:, : len(ample)], ample)
    needs = np.round(needs / np.maximum(scale, 1e-300), 14)  # sums of the same prices in another order are equal
    # Not a matrix product, whose last bits depend on the number of threads.
    return np.column_stack([needs, np.einsum("ij,jk->ik", states[:, len(ample) :], completions)])


def _objectives(tables: Tables, states: Floats) -> Floats:
    return np.column_stack([states[:, 0], (states[:, -len(tables.weights) :] * tables.weights).sum(axis=1)])
