"""Lists the useful designs of a flow's blocks, from below and from above.

From below, a block's design is its needs and its chance to miss each step of output. From above, a design of everything
outside a block is its needs and the system's loss in each of that block's states. Either way less is better in every
figure, so a design that another matches in all of them is dropped. The list from above is far shorter where outputs are
many, as it tells designs apart only by what matters to the demand.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.flow.joins import LEFT, Joins, combine, expect
from rrap_runner.proof.flow.clusters import thinned
from rrap_runner.proof.flow.limits import highest_of_each_kind, kinds_of, patterns_of
from rrap_runner.proof.flow.sieve import useful
from rrap_runner.proof.question import Working
from rrap_runner.proof.relaxed.items import COST, Item

_MOST_CELLS = 20_000_000  # of the designs that one join gives, times their figures
_CHUNK = 100_000  # states times lanes, of one call to a kernel
_FIGURE_WORK, _NEED_WORK, _PAIR_WORK = 25, 12, 200
_SHARE, _FEWEST = 0.3, 256  # of the work that is left, for one join; and the designs that it may always have
_THINNED_WORK = 3_000  # to expect for each design of a join, most of it for comparing


class ListedFlow(NamedTuple):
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


def by_state(losses: Floats, cases: int) -> Floats:
    """Turn losses as [point, case and state] into [state, point, case]."""
    return np.ascontiguousarray(losses.reshape(len(losses), cases, -1).transpose(2, 0, 1))


def lanes_at(by_point: Floats, points: Ints) -> Floats:
    """Return some points of [state, point, case] as [state, lane]."""
    return by_point.take(points, axis=1).reshape(len(by_point), len(points) * by_point.shape[2])


_ByState: TypeAlias = Callable[[Floats, int], Floats]
_OfPairs: TypeAlias = Callable[[Floats, Floats], Floats]


class _Pairing(NamedTuple):
    """How one join makes a list of two. The second is always a list from below."""

    first: _ByState  # lays out the figures of the first
    figures_of: _OfPairs  # from those of both, all as [state, lane]
    cases: int
    rest: _Rest
    work: int  # for each pair
    most: int  # pairs that fit in memory

    def useful_pairs(self, one: Item, other: Item, work: float) -> Working[tuple[Item | None, int]]:
        """Return the list, or None if it takes more than `work` to sieve, and the work that was done."""
        a, b = np.nonzero((one.needs[:, None] + other.needs <= self.rest.room).all(axis=2))
        if not len(a):
            return None, 0
        left, right, pieces = self.first(one.failure, self.cases), chances_of(other.failure, self.cases), []
        for start in range(0, len(a), step := max(8, _CHUNK // (len(left) * self.cases))):
            rows = slice(start, start + step)
            figures = self.figures_of(lanes_at(left, a[rows]), lanes_at(right, b[rows]))
            pieces.append(figures.T.reshape(len(a[rows]), -1))
            yield self.work * len(a[rows])
        needs, failure = one.needs[a] + other.needs[b], np.concatenate(pieces)
        kept, spent = yield from useful(self.rest.merits(needs), failure, work)
        item = None if kept is None else Item.listed(needs[kept], failure[kept], ((one, a[kept]), (other, b[kept])))
        return item, spent + self.work * len(a)


class Lister:
    """Lists a flow's blocks with about so much `work`."""

    def __init__(self, flow: ListedFlow, work: float) -> None:
        self._flow, self._left, self._cases = flow, work, len(flow.loss)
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
            if left and right and self._has_outputs(each):
                pairing = self._from_below(each)
                if item := (yield from self._joined(left, right, pairing)):
                    self._lists[each] = item
        return {each: self._lists[each] for each in self._below(block, lambda each: each in self._lists)[1]}

    def remainder(self) -> Working[Remainder]:
        """Take blocks into the list from above, from the root down, for as long as the work allows."""
        flow, top = self._flow, self._flow.joins.root
        outside = Item.listed(np.zeros((1, len(flow.limits))), flow.loss.reshape(1, -1), ())
        while top in self._sides:
            left, right = self._sides[top]
            other, pairing = (yield from self.listed(right)).get(right), self._from_above(top)
            if not other or self._is_better_searched(outside, other, pairing, left):
                break
            if not (item := (yield from self._joined(outside, other, pairing))):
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

    def _around(self, block: int) -> _Rest:
        return self._rest(self._outside[block], ~self._members[block])

    def _within(self, block: int) -> _Rest:
        return self._rest(self._inside[block], self._members[block])

    def _rest(self, needs: Floats, members: Mask) -> _Rest:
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

    def _has_outputs(self, block: int) -> bool:
        """Tell whether a block's states are outputs, so that one of them is better than another."""
        return not np.isnan(self._flow.joins.output[self._flow.joins.first[block]])

    def _most_pairs(self, pairing: _Pairing) -> int:
        return min(pairing.most, max(_FEWEST, int(self._left * _SHARE / pairing.work)))

    def _is_better_searched(self, outside: Item, other: Item, pairing: _Pairing, rest: int) -> bool:
        return False

    def _joined(self, one: Item, other: Item, pairing: _Pairing) -> Working[Item | None]:
        """Return the useful pairs of two lists, or None past the work."""
        if one.size * other.size > self._most_pairs(pairing):
            return None
        item, spent = yield from pairing.useful_pairs(one, other, self._left * _SHARE)
        self._left -= spent
        return item

    def _from_below(self, block: int) -> _Pairing:
        """Pair the lists of a block's two sides, for the chances that it misses each of its steps."""
        joins, join = self._flow.joins, block - len(self._flow.subsystems)

        def missed(left: Floats, right: Floats) -> Floats:
            chances = np.empty((self._size(block), left.shape[1]))
            combine(joins, join, left, right, chances, np.empty(left.shape[1]))
            return chances[:-1].cumsum(axis=0)

        return self._pairing(join, chances_of, missed, self._size(block) - 1, self._around(block))

    def _from_above(self, block: int) -> _Pairing:
        """Pair the list outside a block with that of its right side, for the loss in each state of its left."""
        joins, join, (left, _) = self._flow.joins, block - len(self._flow.subsystems), self._sides[block]

        def lost(loss: Floats, right: Floats) -> Floats:
            out = np.empty((self._size(left), loss.shape[1]))
            expect(joins, join, LEFT, right, loss, out, np.empty(loss.shape[1]))
            return out

        return self._pairing(join, by_state, lost, self._size(left), self._within(left))

    def _pairing(self, join: int, first: _ByState, figures_of: _OfPairs, states: int, rest: _Rest) -> _Pairing:
        figures, ways = self._cases * states, int(np.diff(self._flow.joins.start[join : join + 2])[0])
        work = _PAIR_WORK + _FIGURE_WORK * figures + _NEED_WORK * len(rest.room) + self._cases * ways
        return _Pairing(first, figures_of, self._cases, rest, work, max(1, _MOST_CELLS // (figures + len(rest.room))))


class ThinningLister(Lister):
    """Gives each join an equal share of the work, and makes lists that are too long for it coarser."""

    def _most_pairs(self, pairing: _Pairing) -> int:
        return min(pairing.most, max(_FEWEST, int(self._left / len(self._sides) / (pairing.work + _THINNED_WORK))))

    def _is_better_searched(self, outside: Item, other: Item, pairing: _Pairing, rest: int) -> bool:
        """Leave two long lists to the search, which need not thin them, if the `rest` can be listed from below."""
        return min(outside.size, other.size) ** 2 > self._most_pairs(pairing) and self._has_outputs(rest)

    def _joined(self, one: Item, other: Item, pairing: _Pairing) -> Working[Item | None]:
        most = self._most_pairs(pairing)
        shorter = min(one.size, other.size, math.isqrt(most))
        sizes = (shorter, most // shorter) if one.size < other.size else (most // shorter, shorter)
        one, other = (thinned(*each, self._flow.least_cost) for each in zip((one, other), sizes, strict=True))
        return (yield from pairing.useful_pairs(one, other, math.inf))[0]
