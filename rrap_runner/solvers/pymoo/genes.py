"""A task as a general optimiser takes it: real genes in a box, and two objectives with no constraint.

A design has a gene per subsystem, whose whole part numbers its option, and then a gene in [0, 1] per searched r.
That one runs evenly in -ln(pole - spread - r), from the option's lowest r to the highest that the window can afford.
Equal genes thus mean about equal costs, so a change of count does not throw a design off the front.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.feasibility import option_costs
from rrap_runner.model.pareto import FLOOR, corner, log_points
from rrap_runner.model.problem import Task
from rrap_runner.model.tolerance import upper_edge, within
from rrap_runner.solvers.repair import State, repair

_BISECTIONS = 16
_DEAD_ZONE = 0.1  # the first part of a gene's range means the lowest r, as crossover and mutation seldom hit a bound


class Coding(NamedTuple):
    task: Task
    upper: Floats  # by gene; each starts at 0
    # By option: r = top - gap * exp(-depth * gene).
    top: Floats
    gap: Floats
    depth: Floats


def encode(task: Task) -> Coding:
    tables = task.tables
    starts, sizes = tables.first[:-1], np.diff(tables.first)
    needs = np.column_stack([tables.uses, option_costs(tables, tables.r_low)])
    least = np.minimum.reduceat(needs, starts)
    limits = np.append(tables.limits, upper_edge(task.window.max_cost))
    room = np.repeat(limits - least.sum(axis=0) + least, sizes, axis=0)  # with all other subsystems at their least
    usable = np.asarray((needs <= room).all(axis=1))
    usable[task.anchor] = True
    last = np.maximum.reduceat(np.where(usable, np.arange(len(usable)), 0), starts)
    upper = np.append(last - starts + 1 - 1e-9, np.ones(tables.searched.sum()))

    top = tables.top()
    gap = np.where(np.repeat(tables.searched, sizes), top - tables.r_low, 0.0)
    inside, beyond = np.zeros(len(top)), np.zeros(len(top))
    beyond[gap > 0] = np.log(gap[gap > 0] / (top - tables.r_high)[gap > 0])
    for _ in range(_BISECTIONS):
        depth = (inside + beyond) / 2
        affordable = option_costs(tables, top - gap * np.exp(-depth)) <= room[:, -1]
        inside, beyond = np.where(affordable, depth, inside), np.where(affordable, beyond, depth)
    return Coding(task, upper, top, gap * np.exp(_DEAD_ZONE * beyond), (1 + _DEAD_ZONE) * beyond)


def first_genes(coding: Coding, count: int, generator: np.random.Generator) -> Floats:
    """Draw the first genes, [design, gene], mostly alike across subsystems: uniform ones miss a big system's window."""
    size, genes = len(coding.task.anchor), len(coding.upper)
    levels = np.repeat(generator.random((count, 2)), [size, genes - size], axis=1)
    disorder = generator.random((count, 1))
    shares = (1 - disorder) * levels + disorder * generator.random((count, genes))
    start: Floats = shares * coding.upper
    start[0, :size], start[0, size:] = coding.task.anchor - coding.task.tables.first[:-1] + 0.5, 0.0  # affordable
    return start


def mend(coding: Coding, genes: Floats, random: State) -> Floats:
    """Return the genes with the options changed so that each design fits the resource limits."""
    tables, anchor = coding.task.tables, coding.task.anchor
    before = _choice(coding, genes)
    after = before.copy()
    repair(tables, anchor, after, random, np.zeros(len(tables.limits)))
    mended = genes.copy()
    mended[:, : len(anchor)] += (after - before).T
    return mended


def decode(coding: Coding, genes: Floats) -> tuple[EncodedDesigns, Floats]:
    """Return the designs that the genes stand for, and the two objectives of each.

    These are the logarithms of cost and unreliability, with the window's corner at 0. Outside the window both are
    one positive penalty, so that a nearer design beats a farther one, and an affordable design one that is not.
    """
    tables, window = coding.task.tables, coding.task.window
    choice = _choice(coding, genes)
    along = np.zeros(choice.shape)
    along[tables.searched] = genes[:, len(choice) :].T
    r = coding.top[choice] - coding.gap[choice] * np.exp(-coding.depth[choice] * along)
    r = np.clip(r, tables.r_low[choice], tables.r_high[choice])
    cost, unreliability, reliability = objectives(tables, choice, r)
    points = log_points(cost, unreliability) - corner(window)
    # Near 0 reliability has the digits, and near 1 unreliability has.
    short = np.log10(max(window.min_reliability, FLOOR) / np.maximum(reliability, FLOOR))
    short = np.maximum(np.maximum(short, points[:, 1]), 0.0)
    penalty = np.where(within(cost, window.max_cost), short / (1 + short), 1 + points[:, 0])[:, None]
    return EncodedDesigns(choice, r, cost, unreliability), np.where(penalty > 0, penalty, points)


def _choice(coding: Coding, genes: Floats) -> Ints:
    first = coding.task.tables.first
    return np.ascontiguousarray(genes[:, : len(first) - 1].T, dtype=np.int64) + first[:-1, None]
