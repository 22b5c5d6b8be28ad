"""Lists the useful designs of a flow's blocks, from below and from above.

From below, a block's design is its needs and its chance to miss each step of output. From above, a design of everything
outside a block is its needs and the system's loss in each of that block's states. Either way less is better in every
figure, so a design that another matches in all of them is dropped. The list from above is far shorter where outputs are
many, as it tells designs apart only by what matters to the demand.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import inline, kernel
from rrap_runner.model.flow.joins import LEFT, Joins, combine, expect
from rrap_runner.proof.flow.clusters import thinned
from rrap_runner.proof.flow.limits import highest_of_each_kind, kinds_of, patterns_of
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.items import COST, Item

_MOST_CELLS = 20_000_000  # of the designs that one join gives, times their figures
_CHUNK = 100_000  # states times lanes, of one call to a kernel
_SLICE = 50_000_000  # of work, between two pauses
_FIGURE_WORK, _NEED_WORK, _PAIR_WORK, _SCAN_WORK = 25, 12, 200, 2
_ROUNDING = 1 + 4e-15  # the same chances in another order are equal
_SHARE, _FEWEST = 0.3, 256  # of the work that is left, for one join; and the designs that it may always have
_THINNED_WORK = 3_000  # to expect for each design of a join, most of it for comparing


class Flow(NamedTuple):
    """A flow as proofs take it. A **case** is one corner, with one level of demand and one stretch of each draw."""

    joins: Joins
    subsystems: Sequence[Item]  # with the chance to miss each of their own steps, case by case
    loss: Floats  # [case, state of the root], with the case's weight
    limits: Floats
    least_cost: float


class Remainder(NamedTuple):
    """What is left to search: a design takes one point of `outside`, and one of each list within the block `top`."""

    top: int
    outside: Item
    within: dict[int, Item]  # by block

    @property
    def items(self) -> list[Item]:
        return [self.outside, *self.within.values()]


class _Rest(NamedTuple):
    """What the rest of the system leaves to a list."""

    room: Floats  # of each need, with the rest at its least
    ample: Floats  # and at its most. A resource cannot run out below this, so using still less is no merit.
    kinds: Ints  # of the needs, as the rest has them

    def merits(self, needs: Floats) -> Floats:
        return highest_of_each_kind(np.maximum(needs, [-np.inf, *self.ample[COST + 1 :]]), self.kinds)


def chances_of(missed: Floats, cases: int) -> Floats:
    """Turn the chances to miss each step, [point, case and step], into those of each state, [state, point, case]."""
    below = np.maximum.accumulate(missed.reshape(len(missed), cases, -1).clip(max=1.0), axis=2)
    return np.ascontiguousarray(np.diff(below, prepend=0.0, append=1.0).transpose(2, 0, 1))


class Lister:
    """Lists a flow's blocks with about so much `work`. If it `thins`, a list that is too long is made coarser."""

    def __init__(self, flow: Flow, work: float, *, thins: bool = False) -> None:
        self._flow, self._left, self._thins, self._cases = flow, work, thins, len(flow.loss)
        self._lists, self._tried = dict[int, Item](), set[int]()
        self._sides = dict(enumerate(map(tuple, flow.joins.sides.tolist()), start=len(flow.subsystems)))
        # The least and the most that is needed, as [block, (least, most), need]. Sums only: one need may be huge.
        self._inside = np.zeros((len(flow.joins.first) - 1, 2, len(flow.limits)))
        self._inside[: len(flow.subsystems)] = [(x.needs.min(axis=0), x.needs.max(axis=0)) for x in flow.subsystems]
        self._outside, self._patterns = np.zeros_like(self._inside), np.array(list(map(patterns_of, flow.subsystems)))
        self._members = np.eye(len(self._inside), len(flow.subsystems), dtype=bool)
        for block, (left, right) in self._sides.items():
            self._members[block] = self._members[left] | self._members[right]
            self._inside[block] = self._inside[left] + self._inside[right]
        for block, (left, right) in reversed(self._sides.items()):
            self._outside[[left, right]] = self._outside[block] + self._inside[[right, left]]

    def listed(self, block: int) -> Working[dict[int, Item]]:
        """Return the block's list by its number, or else those of the largest blocks within it that can be listed."""
        for each in sorted(self._below(block, lambda each: each in self._tried)[0]):
            self._tried.add(each)
            if each not in self._sides:
                self._lists[each] = yield from self._of_subsystem(each)
                continue
            left, right = map(self._lists.get, self._sides[each])
            if left and right and not np.isnan(self._flow.joins.output[self._flow.joins.first[each]]):
                figures = self._cases * (self._size(each) - 1)
                item = yield from self._joined(each, left, right, self._from_below, figures, self._around(each))
                self._lists |= {each: item} if item else {}
        return {each: self._lists[each] for each in self._below(block, lambda each: each in self._lists)[1]}

    def remainder(self) -> Working[Remainder]:
        """Take blocks into the list from above, from the root down, for as long as the work allows."""
        flow, top = self._flow, self._flow.joins.root
        outside = Item.listed(np.zeros((1, len(flow.limits))), flow.loss.reshape(1, -1), ())
        while top in self._sides:
            left, right = self._sides[top]
            if not (other := (yield from self.listed(right)).get(right)):
                break
            figures = self._cases * self._size(left)
            if not (
                item := (yield from self._joined(top, outside, other, self._from_above, figures, self._within(left)))
            ):
                break
            top, outside = left, item
        within: dict[int, Item] = {}
        for block in self._sides.get(top, (top,)):
            within |= yield from self.listed(block)
        return Remainder(top, outside, within)

    def _of_subsystem(self, i: int) -> Working[Item]:
        """Return a subsystem's useful points. Those of a searched one have not been compared yet."""
        item = self._flow.subsystems[i]
        kept, _ = yield from useful(self._around(i).merits(item.needs), item.failure, self._left * _SHARE)
        return item if kept is None else Item.listed(item.needs[kept], item.failure[kept], ((item, kept),))

    def _around(self, block: int) -> "_Rest":
        return self._rest(self._outside[block], ~self._members[block])

    def _within(self, block: int) -> "_Rest":
        return self._rest(self._inside[block], self._members[block])

    def _rest(self, needs: Floats, members: Mask) -> "_Rest":
        room, ample = self._flow.limits - needs
        return _Rest(room, ample, kinds_of(self._flow.limits, self._patterns[members])[1])

    def _below(self, block: int, is_end: Callable[[int], bool]) -> tuple[list[int], list[int]]:
        """Go down from a block. Return the blocks that are passed, and those at which the way ends."""
        passed, ends, waiting = list[int](), list[int](), [block]
        while waiting:
            (ends if is_end(each := waiting.pop()) else passed).append(each)
            waiting += () if is_end(each) else self._sides.get(each, ())
        return passed, ends

    def _size(self, block: int) -> int:
        return int(self._flow.joins.first[block + 1] - self._flow.joins.first[block])

    def _joined(
        self, block: int, one: Item, other: Item, figures_of: "_Figures", figures: int, rest: "_Rest"
    ) -> Working[Item | None]:
        """Return the useful pairs of two lists, or None past the work."""
        joins, join = self._flow.joins, block - len(self._flow.subsystems)
        each = (
            _PAIR_WORK
            + _FIGURE_WORK * figures
            + _NEED_WORK * len(rest.room)
            + self._cases * int(joins.start[join + 1] - joins.start[join])
        )
        work = self._left / len(self._sides) if self._thins else self._left * _SHARE
        most = max(_FEWEST, int(work / (each + _THINNED_WORK if self._thins else each)))
        most = max(1, min(most, _MOST_CELLS // (figures + len(rest.room))))
        if self._thins:
            shorter = max(1, min(one.size, other.size, math.isqrt(most)))
            sizes = (shorter, most // shorter) if one.size < other.size else (most // shorter, shorter)
            one, other = (thinned(*each, self._flow.least_cost) for each in zip((one, other), sizes, strict=True))
        elif one.size * other.size > most:
            return None
        a, b = np.nonzero((one.needs[:, None] + other.needs <= rest.room).all(axis=2))
        if not len(a):
            return None
        needs, failure, of_pairs = (
            one.needs[a] + other.needs[b],
            np.empty((len(a), figures)),
            figures_of(join, one, other),
        )
        for start in range(0, len(a), step := max(8, _CHUNK // (figures + one.failure.shape[1]))):
            rows = slice(start, start + step)
            failure[rows] = of_pairs(a[rows], b[rows]).transpose(1, 2, 0).reshape(-1, figures)
            yield each * len(a[rows])
        kept, spent = yield from useful(rest.merits(needs), failure, math.inf if self._thins else max(work, _SLICE))
        self._left -= 0 if self._thins else spent + each * len(a)
        return None if kept is None else Item.listed(needs[kept], failure[kept], ((one, a[kept]), (other, b[kept])))

    def _from_below(self, join: int, left: Item, right: Item) -> Callable[[Ints, Ints], Floats]:
        sides, size = (
            [chances_of(each.failure, self._cases) for each in (left, right)],
            self._size(join + len(self._flow.subsystems)),
        )

        def missed(*points: Ints) -> Floats:
            one, other = (_lanes(*each) for each in zip(sides, points, strict=True))
            chances = np.empty((size, one.shape[1]))
            combine(self._flow.joins, join, one, other, chances, np.empty(one.shape[1]))
            return chances[:-1].cumsum(axis=0).reshape(size - 1, -1, self._cases)

        return missed

    def _from_above(self, join: int, outside: Item, right: Item) -> Callable[[Ints, Ints], Floats]:
        losses, chances = by_state(outside.failure, self._cases), chances_of(right.failure, self._cases)
        size = self._size(int(self._flow.joins.sides[join, LEFT]))

        def lost(of_outside: Ints, of_right: Ints) -> Floats:
            loss, other = _lanes(losses, of_outside), _lanes(chances, of_right)
            out = np.empty((size, loss.shape[1]))
            expect(self._flow.joins, join, LEFT, other, loss, out, np.empty(loss.shape[1]))
            return out.reshape(size, -1, self._cases)

        return lost


_Figures = Callable[[int, Item, Item], Callable[[Ints, Ints], Floats]]
"""Takes a join and two lists. Its result takes points of each, and gives their figures as [figure, pair, case]."""


def by_state(losses: Floats, cases: int) -> Floats:
    """Turn [point, case and state] into [state, point, case]."""
    return np.ascontiguousarray(losses.reshape(len(losses), cases, -1).transpose(2, 0, 1))


def _lanes(by_point: Floats, points: Ints) -> Floats:
    return by_point.take(points, axis=1).reshape(len(by_point), -1)


def useful(needs: Floats, failure: Floats, work: float) -> Working[tuple[Ints | None, int]]:
    """Return the points that no other matches in every figure, cheapest first, and the work that took.

    There are None if it would take more than `work`.
    """
    merits = np.column_stack([needs[:, COST + 1 :], failure])
    merits = merits[:, (merits != merits[0]).any(axis=0)]
    scattered = np.argsort(np.arange(merits.shape[1]) * 0.618034 % 1)  # neighbours are alike, and seldom settle it
    key = np.log(merits.clip(min=1e-300)).sum(axis=1)
    order = np.lexsort((key, needs[:, COST]))
    merits, key = np.ascontiguousarray(merits[order][:, scattered]), key[order]
    kept, state, done = np.zeros(len(key), dtype=np.int64), np.zeros(2, dtype=np.int64), 0
    while state[0] < len(key):
        done += (spent := _SCAN_WORK * _sieve(merits, key, kept, state, _SLICE // _SCAN_WORK))
        yield spent
        if done * len(key) / state[0] > work:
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
