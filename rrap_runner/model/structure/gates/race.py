"""Build a large diagram from several first orders in turns, sifting each as it grows, and take the first to finish.

The constants were set by trial on the Aralia fault trees, shuffled and with events merged at random.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from rrap_runner.arrays import Ints
from rrap_runner.model.structure.diagram import FAILS, MAX_NODES, WORKS, Diagram, TooLargeError
from rrap_runner.model.structure.gates import sifting
from rrap_runner.model.structure.gates.circuit import Circuit, first_orders
from rrap_runner.model.structure.gates.sifting import DOWN, LEVEL, SIZE, STEPS, UP, USES, collect_garbage

Operation = tuple[int, int, int]
"""An if-then-else, as (condition, otherwise, then). Values are numbered: FAILS, WORKS, the leaves, then the results."""

_FIRST_CAPACITY, _MOST_CAPACITY = 16_000, 4 * MAX_NODES  # of a store
_LARGER, _ROOM = 1.4, 3  # a store's capacity over that of the one before, and over its first nodes
_BUILD_STEPS = 8  # a step of the builder counts as so many of sifting
_HANDICAP = 3  # an attempt gets this much less work for each that is ahead of it
_FIRST_SIFTING, _SIFTING_AGAIN = 3_000, 2  # at so many nodes, and at so many times what the last one left
_GROWTH, _LAST_GROWTH = 1.05, 1.2
_STEPS_PER_NODE = 1_000  # for one sifting
_CACHED_NODES = 100_000  # each so many nodes add the time of a step again, through cache misses
_REPEAT_BELOW = 0.85  # the finished diagram is sifted again while that leaves less than this share of it
_POLISH_SHARE = 0.15  # of the steps that are left, for each of those times


def vote(choose: Callable[[int, int, int], int], at_least: int, members: Iterable[int], size: int) -> int:
    """Build a k-out-of-n vote with `choose`. It takes least work if the `size` members come from the bottom up."""
    enough = [WORKS] + [FAILS] * at_least  # enough[k]: at least k of the members taken so far work
    for taken, member in enumerate(members, start=1):
        fewest = max(1, at_least - (size - taken))
        for k in range(min(taken, at_least), fewest - 1, -1):
            enough[k] = choose(member, enough[k], enough[k - 1])
    return enough[-1]


def length_of(circuit: Circuit) -> int:
    return sum(at_least * (len(inputs) - at_least + 1) for at_least, inputs in circuit)


def program_of(circuit: Circuit, order: Sequence[int]) -> list[Operation]:
    """Return the operations that build the circuit, whose result comes last. Raise TooLargeError if too many."""
    if length_of(circuit) > 2 * MAX_NODES:
        raise TooLargeError
    program: list[Operation] = []

    def choose(condition: int, otherwise: int, then: int) -> int:
        program.append((condition, otherwise, then))
        return WORKS + len(order) + len(program)

    values = {~leaf: WORKS + 1 + leaf for leaf in order}
    highest = {~leaf: level for level, leaf in enumerate(order)}
    for number, (at_least, inputs) in enumerate(circuit):
        members = sorted(inputs, key=highest.__getitem__, reverse=True)
        values[number] = vote(choose, at_least, map(values.__getitem__, members), len(members))
        highest[number] = highest[members[-1]]
    return program


def raced(circuit: Circuit, weights: Sequence[int], steps: int) -> tuple[Diagram, int]:
    """Return the diagram and the steps that are left, or raise TooLargeError. A node counts by its leaf's weight."""
    attempts = [_Attempt(circuit, order, np.array(weights)) for order in dict.fromkeys(first_orders(circuit))]

    def left() -> int:
        return steps - sum(each.steps for each in attempts)

    def weighted_steps(attempt: _Attempt) -> int:
        return int(attempt.steps * _HANDICAP ** sum(each.progress > attempt.progress for each in attempts))

    while not (finished := [each for each in attempts if each.finished]):
        running = [each for each in attempts if each.capacity <= _MOST_CAPACITY]
        if not running or left() <= 0:
            raise TooLargeError
        min(running, key=weighted_steps).advance(left())
    winner, before = finished[0], math.inf
    while winner.size < before * (_REPEAT_BELOW if winner.size < MAX_NODES else 1):
        before = winner.size
        winner.sift(_LAST_GROWTH, int(_POLISH_SHARE * left()))
    return winner.diagram(), left()


class _Attempt:
    """A build from one first order. Between its turns it keeps only the nodes that the rest of its program needs."""

    def __init__(self, circuit: Circuit, order: Sequence[int], weights: Ints) -> None:
        self._order, self._weights = np.array(order), weights
        self._program = np.array(program_of(circuit, order), dtype=np.int32)
        self._given = WORKS + 1 + len(order)
        self._nodes = np.zeros((self._given, USES + 1), dtype=np.int32)
        self._nodes[:, LEVEL] = len(order), len(order), *range(len(order))
        self._nodes[WORKS + 1 :, UP] = WORKS
        self._values = np.zeros(self._given + len(self._program), dtype=np.int32)
        self._values[: self._given] = FAILS, WORKS, *(WORKS + 1 + np.argsort(order))
        self._done, self._sifts_at = 0, _FIRST_SIFTING
        self.steps, self.capacity = 0, _FIRST_CAPACITY + self._given

    @property
    def finished(self) -> bool:
        return self._done == len(self._program)

    @property
    def size(self) -> int:
        return int(self._weights[self._order[self._nodes[WORKS + 1 :, LEVEL]]].sum())

    @property
    def progress(self) -> tuple[int, int]:
        return self._done, -len(self._nodes)

    def advance(self, most_steps: int) -> None:
        """Sift if that is due, and then go on with the program until it ends or has used up one store."""
        if len(self._nodes) > self._sifts_at:
            self.sift(_GROWTH, most_steps)
            self._sifts_at = max(_FIRST_SIFTING, _SIFTING_AGAIN * len(self._nodes))
        capacity = max(self.capacity, min(_ROOM * len(self._nodes), _MOST_CAPACITY))
        store = sifting.new_store(self._nodes, capacity)
        self._done = sifting.carry_out(store, self._program, self._values, self._done)
        needed = self._needed()
        self._nodes, self._values[needed] = collect_garbage(store.nodes[: store.counts[SIZE]], self._values[needed])
        self.steps += int(self._slowness * _BUILD_STEPS * store.counts[STEPS]) + capacity
        self.capacity = int(_LARGER * capacity)

    def sift(self, growth: float, most_steps: int) -> None:
        needed, slowness = self._needed(), self._slowness
        most_steps = min(int(most_steps / slowness), _STEPS_PER_NODE * len(self._nodes))
        weights = self._weights[self._order]
        self._nodes, roots, order, steps = sifting.sift(self._nodes, self._values[needed], weights, growth, most_steps)
        self._values[needed], self._order = roots, self._order[order]
        self.steps += int(slowness * steps)

    def diagram(self) -> Diagram:
        level, down, up = (self._nodes[:, field].astype(np.int64) for field in (LEVEL, DOWN, UP))
        down[WORKS] = up[WORKS] = WORKS
        return Diagram(np.append(self._order, 0)[level], down, up)

    @property
    def _slowness(self) -> float:
        return 1 + len(self._nodes) / _CACHED_NODES

    def _needed(self) -> Ints:
        """Return the numbers of the values that are computed already, and still to be used."""
        used = np.zeros(len(self._values), dtype=bool)
        used[self._program[self._done :]] = used[-1] = True
        return np.flatnonzero(used[: self._given + self._done])
