"""A decision diagram laid out level by level, in an order of its items that keeps the levels narrow.

A level has a node for each condition that the items before it can leave the system in, short of failure. A mesh that
is three nodes wide has nine such conditions, however long it is.
"""

from typing import TypeAlias

from rrap_runner.model.structure.diagram import FAILS, WORKS, Diagram
from rrap_runner.proof.question import Working

FAILED = -1
"""In place of a node of the next level: the system has failed."""

Level: TypeAlias = list[tuple[int, int]]
"""For each node, where it leads if the level's item is up and if it is down. The first is reached with all items up."""

_WIDEST = 400  # nodes of a level before reordering
_RUNS = 1, 2, 3  # so many neighbours move together, as two trains of a pair gain nothing from moving alone
_DETOUR = 2  # a move is given up once it has added as much as so many of the widest level
_SWAP_WORK, _NODE_WORK = 1_500, 600


class Levels:
    """The `levels` of a diagram, and the `order` of the items that they ask about."""

    def __init__(self, order: list[int], levels: list[Level]) -> None:
        self.order, self.levels = order, levels
        self._work = 0

    @classmethod
    def of(cls, diagram: Diagram) -> "Levels | None":
        """Lay out a diagram in its own order. Return None if it is far too wide."""
        asked, if_down, if_up = (column.tolist() for column in diagram)
        order, nodes, levels = diagram.order(), [len(asked) - 1], []
        for item in order:
            steps = [(if_up[at], if_down[at]) if at > WORKS and asked[at] == item else (at, at) for at in nodes]
            nodes = [at for at in dict.fromkeys(at for step in steps for at in step) if at != FAILS]
            if len(nodes) > _WIDEST:
                return None
            places = {FAILS: FAILED} | {at: place for place, at in enumerate(nodes)}
            levels.append([(places[up], places[down]) for up, down in steps])
        return cls(order, levels)

    @property
    def width(self) -> int:
        return max(map(len, self.levels))

    def narrow(self, work: float) -> Working[None]:
        """Move each short run of items to its best place (sifting), until none moves or the work is done."""
        before = None
        while before != self.order and self.width > 2:
            before = self.order.copy()
            for run in _RUNS:
                for item in before:
                    self._work = 0
                    self._sift(self.order.index(item), run)
                    yield self._work
                    if (work := work - self._work) < 0:
                        return

    def _sift(self, at: int, run: int) -> None:
        last, detour = len(self.order) - run, _DETOUR * run * self.width**2
        for step in (1, -1) if at <= last else ():
            growth, least, best = 0, 0, at
            while 0 <= at + step <= last and growth - least < detour:
                growth, at = growth + self._move(at, run, step), at + step
                if growth < least:
                    least, best = growth, at
            for place in range(at, best, -step):
                self._move(place, run, -step)
            at = best

    def _move(self, at: int, run: int, step: int) -> int:
        """Move a run of items by one place. Return how much the sum of the levels' squared widths grows."""
        return sum(map(self._swap, range(at + run - 1, at - 1, -1) if step > 0 else range(at - 1, at + run - 1)))

    def _swap(self, at: int) -> int:
        """Exchange an item with the next one, which changes only the level between them."""
        onward = [*self.levels[at + 1], (FAILED, FAILED)]
        between = {(FAILED, FAILED): FAILED}

        def node(up: int, down: int, branch: int) -> int:
            return between.setdefault((onward[up][branch], onward[down][branch]), len(between) - 1)

        self.levels[at] = [(node(up, down, 0), node(up, down, 1)) for up, down in self.levels[at]]
        self.levels[at + 1] = list(between)[1:]
        self.order[at], self.order[at + 1] = self.order[at + 1], self.order[at]
        self._work += _SWAP_WORK + _NODE_WORK * len(self.levels[at])
        return len(self.levels[at + 1]) ** 2 - (len(onward) - 1) ** 2
