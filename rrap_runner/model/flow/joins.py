"""The joins through which a system's output follows from those of its subsystems, and the kernels that work them out.

A **block** is a subsystem, or a **join** of two earlier blocks, and has a chance for each of its **states**. Mostly
those are its outputs, rising from 0. Within a mesh they stand for what the subsystems so far mean for the rest of it.
Each block is used once, so the two sides of a join are independent.

Going up, a join gives the chances of its states. Going down, it gives the loss to be expected in each state of a side.
Both are sums of positive terms. Arrays are [state, lane], as in the evaluator.
"""

from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit import by_reference, inline, kernel, routine
from rrap_runner.jit.dispatch import Deferred
from rrap_runner.jit.vector_math import add, copy

LEFT, RIGHT = range(2)
_ROUNDING = 1 + 1e-14  # two losses that differ by less are the same sum in another order


@by_reference
class Joins(NamedTuple):
    """Blocks are numbered with the subsystems first, and their states are numbered through all of them."""

    first: Ints  # by block: its first state, and one more entry to end the last
    output: Floats  # by state; NaN within a mesh
    root: int  # the block that is the system
    # By join.
    sides: Ints  # [join, (LEFT, RIGHT)]
    in_series: Mask
    start: Ints  # in `leads_to`, and one more entry
    # The state of a join for each pair of its sides' states. In series, for each state of one side and then the other.
    leads_to: Ints
    # The demand.
    steps: int  # the scenarios in a row that hold one distribution of each subsystem; 0 where capacities do not add
    loss: Floats  # [level of demand, state of the root]
    kept: Floats  # what is left of the whole, with digits of its own

    @classmethod
    def none(cls) -> "Joins":
        whole, table = np.zeros(1, dtype=np.int64), np.zeros((0, 0))
        return cls(whole, np.zeros(0), 0, whole[:0].reshape(0, 2), whole[:0] > 0, whole, whole[:0], 0, table, table)

    @property
    def subsystems(self) -> int:
        return len(self.first) - 1 - len(self.sides)

    def states(self, block: int) -> slice:
        return slice(int(self.first[block]), int(self.first[block + 1]))

    def stages(self) -> tuple[int, ...]:
        """Return the blocks that stand in series at the top, or else the root."""
        stages, block = [], self.root
        while block >= self.subsystems and self.in_series[block - self.subsystems]:
            block, last = self.sides[block - self.subsystems].tolist()
            stages.append(last)
        return block, *reversed(stages)


@kernel
def combine(joins: Joins, join: int, left: Floats, right: Floats, out: Floats, spare: Floats) -> None:
    """Set the chances of a join's states from those of its sides. `spare` is one row to work in."""
    leads_to = joins.leads_to[joins.start[join] :]
    for state in range(len(out)):
        out[state][:] = 0.0
    if joins.in_series[join]:
        of_right = leads_to[len(left) :]
        _add_where_least(left, leads_to, right, of_right, 0, out, spare)
        _add_where_least(right, of_right, left, leads_to, 1, out, spare)
        return
    for a in range(len(left)):
        for b in range(len(right)):
            _add_product(left[a], right[b], out[leads_to[a * len(right) + b]])


@routine
def _add_where_least(
    own: Floats, own_to: Ints, other: Floats, other_to: Ints, margin: int, out: Floats, above: Floats
) -> None:
    """Add the chances that one side of a series is the lesser. With a `margin` of 1, ties are left to the other."""
    above[:] = 0.0
    b = len(other) - 1
    for a in range(len(own) - 1, -1, -1):
        while b >= 0 and other_to[b] >= own_to[a] + margin:
            add(other[b], above)
            b -= 1
        _add_product(own[a], above, out[own_to[a]])


@kernel
def expect(joins: Joins, join: int, side: int, other: Floats, loss: Floats, out: Floats, spare: Floats) -> None:
    """Set the loss to be expected in each state of one side, from the `other` one's chances and the join's `loss`."""
    leads_to = joins.leads_to[joins.start[join] :]
    if not joins.in_series[join]:
        own_stride, other_stride = (len(other), 1) if side == LEFT else (1, len(out))
        for a in range(len(out)):
            out[a][:] = 0.0
            for b in range(len(other)):
                _add_product(other[b], loss[leads_to[a * own_stride + b * other_stride]], out[a])
        return
    own_to, other_to = leads_to[0 if side == LEFT else len(other) :], leads_to[len(out) if side == LEFT else 0 :]
    spare[:], b = 0.0, 0
    for a in range(len(out)):  # where the other side is the lesser
        while b < len(other) and other_to[b] < own_to[a]:
            _add_product(other[b], loss[other_to[b]], spare)
            b += 1
        copy(spare, out[a])
    spare[:], b = 0.0, len(other) - 1
    for a in range(len(out) - 1, -1, -1):  # and where it is not
        while b >= 0 and other_to[b] >= own_to[a]:
            add(other[b], spare)
            b -= 1
        _add_product(spare, loss[own_to[a]], out[a])


@inline
def _add_product(one: Floats, other: Floats, total: Floats) -> None:
    for lane in range(len(total)):
        total[lane] += one[lane] * other[lane]


@kernel
def go_up(joins: Joins, failures: Floats, scenario: int, chances: Floats, spare: Floats) -> None:
    """Set the chances of all states. From `scenario` on, `failures` has each subsystem's chance to miss each step."""
    first = joins.first
    for i in range(len(failures)):
        own = chances[first[i] : first[i + 1]]
        spare[:] = 0.0
        for state in range(len(own)):
            chance, is_top = own[state], state == len(own) - 1
            below_next = failures[i, scenario + state - is_top]
            for lane in range(len(spare)):
                so_far = 1.0 if is_top else max(below_next[lane], spare[lane])  # rounding may turn two round
                chance[lane], spare[lane] = so_far - spare[lane], so_far
    for join in range(len(joins.sides)):
        left, right, block = joins.sides[join, LEFT], joins.sides[join, RIGHT], len(failures) + join
        one, other = chances[first[left] : first[left + 1]], chances[first[right] : first[right + 1]]
        combine(joins, join, one, other, chances[first[block] : first[block + 1]], spare)


@routine
def _go_down(joins: Joins, chances: Floats, scenario: int, losses: Floats, importance: Floats, spare: Floats) -> None:
    """Set the `importance` of missing each step: the loss that it adds. `losses` has those of the root already."""
    first = joins.first
    for join in range(len(joins.sides) - 1, -1, -1):
        for side in range(2):
            own, other, loss = (
                joins.sides[join, side],
                joins.sides[join, 1 - side],
                losses[first[len(importance) + join] :],
            )
            given, out = chances[first[other] : first[other + 1]], losses[first[own] : first[own + 1]]
            expect(joins, join, side, given, loss, out, spare)
    for i in range(len(importance)):
        own_losses = losses[first[i] : first[i + 1]]
        for step in range(len(own_losses) - 1):
            below, at, rise = own_losses[step], own_losses[step + 1], importance[i, scenario + step]
            for lane in range(len(rise)):
                rise[lane] = below[lane] - at[lane] if below[lane] > at[lane] * _ROUNDING else 0.0


@kernel
def _through_joins(
    joins: Joins,
    weights: Floats,
    levels: Ints,
    failures: Floats,
    figures: tuple[Floats, Floats],
    importance: Floats,
    scratch: tuple[Floats, Floats, Floats],
) -> None:
    """Add the share that is lost and the share that is kept to `figures`. Unless it is empty, set `importance`."""
    (chances, losses, spare), (failure, reliability), root = scratch, figures, joins.first[joins.root]
    for scenario in range(0, len(weights), joins.steps):
        weight, level = weights[scenario] * joins.steps, levels[scenario] // joins.steps
        if weight == 0:
            continue
        go_up(joins, failures, scenario, chances, spare)
        for state in range(joins.loss.shape[1]):
            lost, kept = weight * joins.loss[level, state], weight * joins.kept[level, state]
            chance, loss = chances[root + state], losses[root + state]
            for lane in range(len(failure)):
                failure[lane] += lost * chance[lane]
                reliability[lane] += kept * chance[lane]
                loss[lane] = lost
        if len(importance):
            _go_down(joins, chances, scenario, losses, importance, spare)


_ROW, _TABLE, _BLOCK = (np.zeros((1,) * axes) for axes in (1, 2, 3))
THROUGH_JOINS = Deferred(
    _through_joins, Joins.none(), _ROW, _ROW.astype(np.int64), _BLOCK, (_ROW, _ROW), _BLOCK, (_TABLE, _TABLE, _ROW)
)
