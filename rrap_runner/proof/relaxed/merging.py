"""Merge a module of listed items into one, which keeps the designs that no other beats.

In series and in parallel, items are added one at a time, and a partial design is dropped once another costs no more,
uses no more and is as reliable however both are completed. In any other module every design is listed. Neither assumes
that more units cost more.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product, repeat
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.evaluator import failures_through
from rrap_runner.model.pareto import staircase, undominated
from rrap_runner.model.structure.diagram import Block, Module, diagram_of, members, series
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.items import COST, Item, Leaf, Relaxation, ranged_trains, train_of
from rrap_runner.proof.relaxed.ties import like, tied_children

_CHUNK = 50_000  # designs that are compared at once
_MOST_CORNERS = 4  # for the bounds between corners, whose extremes double with each
_SORT_WORK = 60, 60, 200, 700, 1_500  # for each design that is compared, by its figures. More figures go on like that.
_BITS = 47  # of each need that are compared: 14 digits of its own, however large the others are
_OPEN_RULES = 1  # all rules count as so many figures: few are open at a time, and those take few values
_TIED_WORTH = 20  # times its share of the work, as a rule that is left to the search costs far more
_TRAIN_WORK, _TRAIN_SHARE = 500_000_000, 0.15  # a train gets that much work, or this share if it is more
_GROWING = 3  # needs that a forecast counts
_STEP_WORK, _SETTLED_WORK = 100_000, 200_000_000

Merging = Working[Item | None]


class _Room(NamedTuple):
    """What the rest of the system leaves to a module."""

    most: Floats  # with the rest at its least
    ample: Floats  # with the rest at its most: below this a resource cannot run out, and using less is no merit


def merged(relaxation: Relaxation, work: int) -> Working[Relaxation]:
    """Make one item of each module below the top and each set that rules tie, if they are listed and work allows."""
    merger = _Merger(relaxation)
    tree = yield from merger.merge(relaxation.tree, work)
    numbers = {old: new for new, old in enumerate(members(tree))}
    items = [merger.items[old] for old in numbers]
    kept = (sum(item.needs.max(axis=0) for item in items) > relaxation.limits) | ~merger.is_rule
    return relaxation._replace(
        items=tuple(item._replace(needs=item.needs[:, kept]) for item in items),
        tree=_renumbered(tree, numbers),
        limits=relaxation.limits[kept],
        rules=int(merger.is_rule[kept].sum()),
    )


class _Merger:
    """Merges a tree from below. A merged module joins `items`, and its number takes its place."""

    def __init__(self, whole: Relaxation) -> None:
        self.items, self._whole = list(whole.items), whole
        self.is_rule = np.arange(len(whole.limits)) >= len(whole.limits) - whole.rules
        self._least, self._most = whole.least_needs(), np.array([item.needs.max(axis=0) for item in whole.items])
        self._trains = ranged_trains(whole.tree)
        self._ties = [set(np.flatnonzero(column).tolist()) for column in self._most.T[self.is_rule]]

    def merge(self, block: Block, work: float) -> Working[Block]:
        if isinstance(block, int):
            return block
        size, children = len(members(block)), list[Block]()
        tied = list(tied_children(block, self._ties)) if self._ties else []
        for each in tied if len(tied) > 1 or (tied and len(tied[0]) < len(block.children)) else ():
            share = min(1.0, _TIED_WORTH * len(members(like(block, each))) / size)
            joined = yield from self._merge_whole(like(block, each), work * share)
            children += [joined] if isinstance(joined, int) else joined.children
        if not children:
            return (yield from self._merge_whole(block, work))
        gone = {members(child)[0] for each in tied for child in each}
        for child in (each for each in block.children if members(each)[0] not in gone):
            children.append((yield from self.merge(child, work * len(members(child)) / size)))
        return (yield from self._as_one(like(block, children), block, work))

    def _merge_whole(self, block: Module, work: float) -> Working[Block]:
        children = []
        for child in block.children:
            children.append((yield from self.merge(child, work * len(members(child)) / len(members(block)))))
        return (yield from self._as_one(block._replace(children=tuple(children)), block, work))

    def _as_one(self, module: Module, original: Module, work: float) -> Working[Block]:
        """Merge a module whose children have been merged. `original` is what it was before that."""
        whole, inside = self._whole, members(original)
        parts = [self.items[i] for i in module.children if isinstance(i, int)]
        if original is whole.tree or len(parts) < len(module.children) or any(part.is_curve for part in parts):
            return module
        if train_of(original) in self._trains:  # the search bounds it well unmerged
            work = min(work, max(_TRAIN_WORK, _TRAIN_SHARE * work))
        own = ~self.is_rule | self._most[inside].any(axis=0)
        # The rest is summed by itself. To take the module from the whole would lose it beside one huge need.
        room = _Room(
            *((whole.limits - np.delete(x, inside, axis=0).sum(axis=0))[own] for x in (self._least, self._most))
        )
        narrow = [part._replace(needs=part.needs[:, own]) for part in parts]
        item = yield from _merge(
            module, narrow, room, whole._replace(rules=int(self.is_rule[own].sum())), int(work), final=False
        )
        if item is None or not item.size:
            return module
        needs = np.zeros((item.size, len(own)))
        needs[:, own] = item.needs
        self.items.append(item._replace(needs=needs))
        return len(self.items) - 1


def listed_front(relaxation: Relaxation, work: int) -> Working[Floats | None]:
    """Return the whole front of listed items as positions [item, design], or None if that would take more work."""
    tree, items = relaxation.tree, relaxation.items
    if any(isinstance(child, Module) for child in tree.children):
        tree = Module(tuple(range(len(items))), diagram_of(tree))
    room = _Room(relaxation.limits, relaxation.limits)
    item = yield from _merge(tree, [items[i] for i in members(tree)], room, relaxation, work, final=True)
    if item is None:
        return None
    assert not isinstance(item.origin, Leaf)
    rows = staircase(item.needs[:, COST], item.failure[:, 0])
    return np.array([points[rows] for _, points in item.origin], dtype=np.float64)[np.argsort(members(tree))]


def _renumbered(block: Block, numbers: dict[int, int]) -> Module:
    if isinstance(block, int):
        return series([numbers[block]])
    children = (numbers[child] if isinstance(child, int) else _renumbered(child, numbers) for child in block.children)
    return block._replace(children=tuple(children))


def _merge(module: Module, parts: list[Item], room: _Room, whole: Relaxation, work: int, *, final: bool) -> Merging:
    """Merge a module's parts. A `final` item is the whole system's, and has one failure: the expected one."""
    if module.in_series() or module.in_parallel():
        return (yield from _one_by_one(parts, module.in_series(), room, whole, work, final))
    return (yield from _all_at_once(module, parts, room, whole, work, final))


def _sort_work(figures: int) -> int:
    return _SORT_WORK[min(figures, len(_SORT_WORK)) - 1] * max(1, figures - len(_SORT_WORK) + 1)


def _all_at_once(module: Module, parts: list[Item], room: _Room, whole: Relaxation, work: int, final: bool) -> Merging:
    sizes, width, scenarios = np.array([part.size for part in parts]), len(room.most), len(whole.weights)
    total, visits = math.prod(sizes.tolist()), scenarios * len(module.diagram.subsystem)
    each = visits + 4 * len(parts) * (width + scenarios) + _sort_work(2 if final else width + scenarios)
    if total * each > work:
        return None
    first, places = np.cumsum([0, *sizes]), np.cumprod(sizes) // sizes
    needs, failure = np.vstack([part.needs for part in parts]), np.vstack([part.failure for part in parts])
    weights = whole.weights[None] if final else np.eye(scenarios)
    merits = _objectives if final else partial(_merits, room, np.eye(scenarios))
    kept, states = np.zeros((len(parts), 0), dtype=np.int64), np.zeros((0, width + len(weights)))
    chunk = max(1, min(_CHUNK, _CHUNK * 1_000 // each))
    for start in range(0, total, chunk):
        points = first[:-1, None] + np.arange(start, min(total, start + chunk)) // places[:, None] % sizes[:, None]
        used = needs[points].sum(axis=0)
        fits = (used <= room.most).all(axis=1)
        failures = [failures_through(module.diagram, first, failure, row, points[:, fits]) for row in weights]
        kept = np.hstack([kept, points[:, fits]])
        states = np.vstack([states, np.column_stack([used[fits], *failures])])
        rows = undominated(merits(states))
        kept, states = kept[:, rows], states[rows]
        yield points.shape[1] * each
    return Item.listed(states[:, :width], states[:, width:], tuple(zip(parts, kept - first[:-1, None], strict=True)))


def _one_by_one(parts: list[Item], in_series: bool, room: _Room, whole: Relaxation, work: int, final: bool) -> Merging:
    """Merge parts in series or in parallel. A state is a row: the needs, and the failure so far in each scenario."""
    width, scenarios, sizes = len(room.most), len(whole.weights), [part.size for part in parts]
    least, most = (_still_to_come(np.array([each(part.needs, axis=0) for part in parts])) for each in (np.min, np.max))
    completions = _completions(parts, whole) if final and in_series else repeat(np.eye(scenarios))
    states, trail, done = np.zeros((1, width + scenarios)), [], 0
    states[:, width:] = not in_series
    figures = width + scenarios - max(0, whole.rules - _OPEN_RULES)
    for stage, part in enumerate(parts):
        ends = final and stage == len(parts) - 1
        # Their number seldom falls, and grows with the range of each need. So a hopeless module shows early.
        growth = (
            ((1 + len(parts) / max(stage, 1)) / 2) ** min(width - whole.rules, _GROWING) if done > _SETTLED_WORK else 1
        )
        each, last = _sort_work(figures), _sort_work(2 if final else figures)
        if done + growth * len(states) * (each * sum(sizes[stage:-1]) + last * sizes[-1]) > work:
            return None
        left = _Room(room.most - least[stage], room.ample - most[stage])
        tight, told = _needs_that_matter(states[:, :width], part.needs, left)
        narrow = _Room(left.most[told], left.ample[told])
        merits: Callable[[Floats], Floats] = _objectives if ends else partial(_merits, narrow, next(completions))
        kept, origins = [], []
        for start in range(0, len(states), step := max(1, _CHUNK // part.size)):
            block = states[start : start + step]
            parent, point = np.nonzero((block[:, None, tight] + part.needs[:, tight] <= left.most[tight]).all(axis=2))
            before, added = block[parent, width:], part.failure[point]
            failure = before + (1 - before) * added if in_series else before * added
            failure = (failure * whole.weights).sum(axis=1) if ends else failure
            grown = np.column_stack([block[:, told][parent] + part.needs[:, told][point], failure])
            rows = undominated(merits(grown))
            kept.append(grown[rows])
            origins.append(np.column_stack([start + parent, point])[rows])
            done += (spent := len(parent) * (last if ends else each) + _STEP_WORK)
            yield spent
        if not kept:
            return None
        grown = np.vstack(kept)
        rows = undominated(merits(grown)) if len(kept) > 1 else np.arange(len(grown))
        pairs = np.vstack(origins)[rows]
        needs = states[pairs[:, 0], :width] + part.needs[pairs[:, 1]]
        order = np.lexsort(needs.T)  # like states in one chunk beat each other early
        states = np.column_stack([needs, grown[rows, len(told) :]])[order]
        trail.append(pairs[order])
    origin = tuple(zip(parts, _traced(trail, np.arange(len(states))), strict=True))
    return Item.listed(states[:, :width], states[:, width:], origin)


def _needs_that_matter(before: Floats, added: Floats, room: _Room) -> tuple[Ints, Ints]:
    """Return the needs whose sums can exceed their room, and those in which one sum can beat another."""
    low = before.min(axis=0, initial=np.inf) + added.min(axis=0)
    high = before.max(axis=0, initial=0.0) + added.max(axis=0)
    tells = np.maximum(low, room.ample) < np.minimum(high, room.most)
    tells[COST] = True
    return np.flatnonzero(high > room.most), np.flatnonzero(tells)


def _traced(trail: Sequence[Ints], rows: Ints) -> list[Ints]:
    """Return the point that each stage gave to these rows of the last. A trail has a (parent, point) for each row."""
    points = []
    for origins in reversed(trail):
        rows, point = origins[rows].T
        points.append(point)
    return points[::-1]


def _still_to_come(needs: Floats) -> Floats:
    """Return for each item the sum over those after it."""
    return np.vstack([np.cumsum(needs[:0:-1], axis=0)[::-1], np.zeros(needs.shape[1])])


def _completions(parts: list[Item], whole: Relaxation) -> Iterator[Floats]:
    """Yield for each stage of a series columns [scenario, k] that span the reliabilities of all completions, weighted.

    A completion is at least as reliable at a lower demand or a higher corner, and in the latter case by a bounded
    factor. So a state need not win in every scenario: only against each of these extreme completions.
    """
    if not whole.levels:
        yield from repeat(np.eye(len(whole.weights)))
    corners, levels, weights = len(whole.weights) // whole.levels, whole.levels, whole.weights[:, None]
    if corners <= levels or corners > _MOST_CORNERS:
        yield from repeat(weights * np.kron(np.eye(corners), np.triu(np.ones((levels, levels)))))
    least = []
    for part in parts:
        works = 1 - part.failure.reshape(-1, corners, levels)
        ratios = np.divide(works[:, :-1], works[:, 1:], out=np.ones_like(works[:, 1:]), where=works[:, 1:] > 0)
        least.append(np.log(ratios.min(axis=(0, 2)).clip(1e-300, 1)))
    for bounds in np.exp(_still_to_come(np.array(least))):
        steps = np.array([(*each, 1) for each in product(*((bound, 1) for bound in bounds))])
        extremes = np.cumprod(steps[:, ::-1], axis=1)[:, ::-1]
        yield weights * np.kron(extremes.T, np.eye(levels))


def _merits(room: _Room, completions: Floats, states: Floats) -> Floats:
    """Return columns in which a state that is nowhere greater than another is at least as good."""
    width = len(room.most)
    digits, exponents = np.frexp(np.maximum(states[:, :width], [-np.inf, *room.ample[1:]]))
    needs = np.ldexp(np.round(digits * 2.0**_BITS), exponents - _BITS)  # the same prices in another order are equal
    # Not a matrix product, whose last bits depend on the number of threads.
    return np.column_stack([needs, np.einsum("ij,jk->ik", states[:, width:], completions)])


def _objectives(states: Floats) -> Floats:
    return states[:, [COST, -1]]
