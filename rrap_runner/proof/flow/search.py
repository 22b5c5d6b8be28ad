"""Finds the front of what is left of a flow, by branch and bound over the clusters of its lists.

A **box** takes one cluster of each list. No design in it beats the one made of their ideal points, so it is dropped
once a known design beats that. The boxes that leave the widest gap are split first.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.flow.joins import Joins, combine
from rrap_runner.model.pareto import undominated
from rrap_runner.model.tolerance import TOLERANCE, upper_edge
from rrap_runner.proof.flow.clusters import clustered
from rrap_runner.proof.flow.limits import with_fewest_limits
from rrap_runner.proof.flow.lists import ListedFlow, Remainder, by_state, chances_of, lanes_at
from rrap_runner.proof.question import Limit, Working
from rrap_runner.proof.relaxed.items import COST

_MOST_CELLS = 24_000_000  # of the boxes that wait, times their lists
_CHUNK = 60_000  # states times lanes, of one call to a kernel
_SHARE, _FEWEST = 0.25, 64  # of the boxes, that one round splits
_BOX_WORK, _ITEM_WORK, _STATE_WORK, _SORT_WORK, _CALL_WORK = 150, 30, 4, 30, 20_000
_SAMPLED = 8  # of so many boxes, one has a design of its own evaluated
_ELASTICITY = 0.05  # about the share by which cost rises where the loss falls by the factor e
_EQUAL = 1 + TOLERANCE / 50


class Points(NamedTuple):
    cost: Floats
    loss: Floats
    where: Ints  # [list, point]: its cluster, or its point, in each list

    @classmethod
    def joined(cls, *several: "Points") -> "Points":
        return cls._make(np.concatenate(each, axis=-1) for each in zip(*several, strict=True))

    def take(self, rows: Ints) -> "Points":
        return Points._make(each.take(rows, axis=-1) for each in self)

    def front(self) -> "Points":
        """Return the points that no other beats, cheapest first."""
        rows = undominated(np.column_stack([self.cost, self.loss]))
        return self.take(rows[np.argsort(self.cost[rows])])

    def cost_at(self, loss: Floats) -> Floats:
        """Return the least cost, on this front, of a point that loses no more. It is infinite where there is none."""
        return np.append(self.cost, np.inf)[np.searchsorted(-self.loss, -loss)]


def _joins_left(joins: Joins, remainder: Remainder) -> list[int]:
    """Return the joins that lead from a remainder's lists up to its top, in the order in which they are worked out."""
    found, waiting = [], [remainder.top]
    while waiting:
        if (block := waiting.pop()) not in remainder.within:
            found.append(block - joins.subsystems)
            waiting += joins.sides[found[-1]].tolist()
    return sorted(found)


class FrontSearch:
    """`designs` is the front so far. Boxes with no room, or a gap of at most `enough`, are set aside for good."""

    def __init__(self, flow: ListedFlow, remainder: Remainder, enough: float) -> None:
        self._enough = 1 + enough
        self._flow, self._remainder, self._cases = flow, remainder, len(flow.loss)
        items, self._limits = with_fewest_limits(remainder.items, flow.limits)
        self._trees = outside, *within = [clustered(each, flow.least_cost) for each in items]
        self._tables = [by_state(outside.failure, self._cases), *(chances_of(x.failure, self._cases) for x in within)]
        self._leaves = [np.zeros(item.size, dtype=np.int64) for item in remainder.items]  # the cluster of each point
        for leaves, tree in zip(self._leaves, self._trees, strict=True):
            leaves[tree.sample[tree.halves == 0]] = np.flatnonzero(tree.halves == 0)
        joins, self._joins = flow.joins, _joins_left(flow.joins, remainder)
        own = np.array(self._joins, dtype=np.int64)
        self._states = sum(map(len, self._tables)) + int(np.diff(joins.first)[joins.subsystems + own].sum())
        by_case = _STATE_WORK * self._states + int(np.diff(joins.start)[own].sum()) // 2
        self._work = _BOX_WORK + (_ITEM_WORK + 2 * len(self._limits)) * len(self._trees) + self._cases * by_case
        self.designs = self._boxes = self._aside = Points(
            np.zeros(0), np.zeros(0), np.zeros((len(self._trees), 0), np.int32)
        )

    @property
    def lack(self) -> Limit | None:
        """What has kept the front from being whole, if anything."""
        return "size" if len(self._aside.cost) else "work" if len(self._boxes.cost) else None

    @property
    def gap(self) -> float:
        """The widest gap between the designs and what no design beats."""
        return float(self._gaps(self.cover()).max(initial=1.0)) - 1

    def _gaps(self, points: Points) -> Floats:
        """Return 1 plus the gap that each point leaves. It is 0 where that would be 0 over 0."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.nan_to_num(self.designs.cost_at(points.loss * _EQUAL) / points.cost, posinf=np.inf)

    def _urgencies(self) -> Floats:
        """Return `_gaps` of the boxes. Where no design is as good, a guess stands in, or those would take all work."""
        gaps, (cost, loss, _) = self._gaps(self._boxes), self._boxes
        if len(self.designs.cost):
            rows = np.flatnonzero(np.isinf(gaps) & (cost > 0) & (loss > 0))
            dearer, better = self.designs.cost[-1] / cost[rows], self.designs.loss[-1] / loss[rows]
            gaps[rows] = upper_edge(self._enough) * dearer.clip(min=1.0) * better**_ELASTICITY
        return gaps

    def cover(self) -> Points:
        """Return a front that no design beats."""
        return Points.joined(self.designs, self._aside, self._boxes).front()

    def nearest_to(self, points: Points) -> Ints:
        """Return for each point the cheapest design that loses no more, or else the best, as [list, point of it]."""
        rows = np.searchsorted(-self.designs.loss, -points.loss).clip(max=len(self.designs.loss) - 1)
        return np.array([tree.sample[each[rows]] for tree, each in zip(self._trees, self.designs.where, strict=True)])

    def run(self, work: float) -> Working[None]:
        done, self._boxes = 0, self._assessed(np.zeros((len(self._trees), 1), dtype=np.int32))
        while len(self._boxes.cost) and done < work:
            gaps = self._urgencies()
            open_ = np.flatnonzero(gaps > _EQUAL)
            order = open_[np.argsort(-gaps[open_], kind="stable")]
            room = min(_MOST_CELLS // (4 + len(self._trees)), int((gaps > self._enough).sum()))
            if len(order) > room:
                self._aside = Points.joined(self._aside, self._boxes.take(order[room:])).front()
            count = min(
                room, max(_FEWEST, int(_SHARE * len(order))), 1 + int(min(work - done, 1e12) / (2 * self._work))
            )
            chosen, boxes = self._boxes.where[:, order[:count]], [self._boxes.take(order[count:room])]
            done += (spent := _SORT_WORK * len(gaps))
            yield spent
            for start in range(0, chosen.shape[1], step := max(4, _CHUNK // (self._states * self._cases))):
                boxes.append(self._assessed(halves := self._split(chosen[:, start : start + step])))
                overhead = 2 * _SORT_WORK * len(self.designs.cost) + _CALL_WORK * (len(self._trees) + 4)
                done += (spent := self._work * halves.shape[1] + overhead)
                yield spent
            self._boxes = Points.joined(*boxes)

    def _split(self, boxes: Ints) -> Ints:
        """Return both halves of each box, which is split in its widest cluster."""
        widest = np.argmax([tree.width[each] for tree, each in zip(self._trees, boxes, strict=True)], axis=0)
        halves = np.array([tree.halves[each] for tree, each in zip(self._trees, boxes, strict=True)], dtype=np.int32)
        is_split = np.arange(len(boxes))[:, None] == widest
        return np.hstack([np.where(is_split, halves + side, boxes) for side in (0, 1)])

    def _assessed(self, boxes: Ints) -> Points:
        """Return the boxes that may hold a better design. Single designs among them, and some samples, are learnt."""
        found = self._promising(boxes)
        is_single = ~np.any([tree.halves[each] for tree, each in zip(self._trees, found.where, strict=True)], axis=0)
        is_learnt = is_single & (self._gaps(found) > self._enough)
        waiting = found.take(np.flatnonzero(~is_learnt))
        some = zip(self._leaves, self._trees, waiting.where[:, ::_SAMPLED], strict=True)
        samples = self._promising(np.array([leaves[tree.sample[each]] for leaves, tree, each in some], dtype=np.int32))
        new = Points.joined(found.take(np.flatnonzero(is_learnt)), samples)
        if len(rows := np.flatnonzero(self._gaps(new) > self._enough)):
            self.designs = Points.joined(self.designs, new.take(rows)).front()
        return waiting

    def _promising(self, boxes: Ints) -> Points:
        """Return the boxes whose ideal point keeps the limits, and is beaten by no known design."""
        needs = reduce(np.add, (tree.needs.take(each, axis=0) for tree, each in zip(self._trees, boxes, strict=True)))
        fits = np.flatnonzero((needs <= self._limits).all(axis=1))
        points = Points(needs[fits, COST], self._loss(boxes := boxes.take(fits, axis=1)), boxes)
        return points.take(np.flatnonzero(self.designs.cost_at(points.loss * _EQUAL) > points.cost * _EQUAL))

    def _loss(self, boxes: Ints) -> Floats:
        joins, lanes = self._flow.joins, boxes.shape[1] * self._cases
        loss, *own = map(lanes_at, self._tables, boxes)
        chances, spare = dict(zip(self._remainder.within, own, strict=True)), np.empty(lanes)
        for join in self._joins:
            block, (left, right) = joins.subsystems + join, joins.sides[join].tolist()
            chances[block] = np.empty((joins.first[block + 1] - joins.first[block], lanes))
            combine(joins, join, chances.pop(left), chances.pop(right), chances[block], spare)
        total: Floats = (loss * chances[self._remainder.top]).sum(axis=0).reshape(-1, self._cases).sum(axis=1)
        return total
