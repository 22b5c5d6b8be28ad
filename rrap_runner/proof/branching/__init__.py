"""Branch and bound: find the best design of a relaxation within some caps, or show that there is none.

A node is what is left of each item's points, with `ranges` for the hazards of its series. `narrowing` drops the points
that no design within the caps can take, `pricing` tries to close the node with a mix of `cuts`, and `loop` splits it.
`bounding` chooses the caps to search at. The constants that steer them were set by trial: they decide how soon a search
ends, and never what it proves.
"""

import math
import threading
from typing import cast

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.tolerance import TOLERANCE, upper_edge
from rrap_runner.proof.branching.loop import explore
from rrap_runner.proof.branching.state import (
    Pool,
    SearchNode,
    new_node,
    new_point_tables,
    new_pool,
    new_stack,
    with_room,
)
from rrap_runner.proof.question import Least, Working
from rrap_runner.proof.relaxed.items import COST, LEAST_PROVED, Relaxation

_SLICE, _CALL_WORK = 50_000_000, 100_000
_DECIMALS = 6  # prices with up to this many decimals may have a common divisor
_PAST_GRAIN, _MOST_GRAINS = 1e-3, 1e6  # together they keep a cap clear of the rounding of sums
_PAST_CAP = TOLERANCE / 20  # allows for rounding. It is small, as the last digits of a level unreliability cost much.


class Brancher:
    """The tables, scratch arrays and cuts that all searches of one relaxation share.

    If all prices are multiples of one amount, that is the `grain`, and every cost is a multiple of it too.
    """

    def __init__(self, relaxation: Relaxation, step: float) -> None:
        """Along polylines, a design counts as better than another only by the share `step`."""
        self.relaxation, self.space = relaxation, new_point_tables(relaxation)
        self.pool, self._of_thread = new_pool(self.space), threading.local()
        self.starts = np.searchsorted(self.space.item, np.arange(len(relaxation.items)))
        self.is_curved = bool(self.space.curved.any())
        self.step = step if self.is_curved else TOLERANCE
        self.grain = 0.0 if self.is_curved else _common_divisor(self.space.features[COST])

    @property
    def node(self) -> SearchNode:
        """This thread's scratch arrays."""
        if not hasattr(self._of_thread, "node"):
            self._of_thread.node = new_node(self.space)
        return cast(SearchNode, self._of_thread.node)

    def just_below(self, least: Least, figure: float) -> float:
        """Return the highest cost or unreliability that counts as better than `figure`."""
        return self.on_grain(figure * (1 - 3 * TOLERANCE)) if self.stride(least) else figure * (1 - self.step)

    def stride(self, least: Least) -> float:
        """Return a little less than the least difference between two costs. It is 0 for unreliabilities."""
        return self.grain * (1 - _PAST_GRAIN) if least is Least.COST else 0.0

    def on_grain(self, cost: float) -> float:
        """Round a cost down to a multiple of the grain, plus a margin for rounding."""
        return self.grain * (math.floor(upper_edge(cost) / self.grain) + _PAST_GRAIN) if self.grain else cost

    def raised_to_grain(self, bound: float) -> float:
        """Round a cost bound up to a multiple of the grain."""
        return self.grain * math.ceil(bound / self.grain - _PAST_GRAIN) if self.grain else bound


class TreeSearch:
    """A pausable search for the least cost or unreliability up to `most`, with the other one at most `cap`."""

    def __init__(self, brancher: Brancher, least: Least, most: float, cap: float) -> None:
        limits = brancher.relaxation.limits
        if least is Least.COST:
            cost, failure = brancher.on_grain(most), (cap * (1 + _PAST_CAP) if brancher.is_curved else cap)
        else:
            cost, failure = min(cap, brancher.on_grain(cap)), most
        caps = np.array([min(cost, limits[COST]), *limits[1:], max(failure, LEAST_PROVED)])
        self._brancher, self._least, self._figure = brancher, least, COST if least is Least.COST else len(limits)
        self._stack = new_stack(brancher.space, caps)

    @property
    def finished(self) -> bool:
        return not self._stack.depth[0]

    @property
    def size(self) -> int:
        return len(self._stack.points)

    @property
    def figure(self) -> float:
        """The cost or unreliability of the best design so far, or infinity if there is none."""
        return float(self._stack.best[-1])

    @property
    def position(self) -> Floats:
        """The position of the best design so far within each item."""
        position: Floats = self._stack.best[:-1] - self._brancher.starts
        return position

    def lower_to(self, most: float) -> None:
        most = self._brancher.on_grain(most) if self._least is Least.COST else max(most, LEAST_PROVED)
        self._stack.caps[self._figure] = min(self._stack.caps[self._figure], most)

    def bound(self) -> float:
        """Return the lower bound that the search has proved so far."""
        brancher, cap = self._brancher, float(self._stack.caps[self._figure])
        if cap < 0:
            return 0.0
        if self._least is Least.FAILURE:
            return cap if self.finished and cap > LEAST_PROVED else 0.0
        if (floor := float(self._stack.bounds[: self._stack.depth[0]].min(initial=np.inf))) < cap:
            return brancher.raised_to_grain(floor)
        return brancher.grain * (math.floor(cap / brancher.grain) + 1) if brancher.grain else cap

    def advance(self, work: float, pool: Pool | None = None) -> Working[None]:
        """Search on. Searches that run at once each need a `pool` of their own, in place of the brancher's."""
        brancher, stride = self._brancher, self._brancher.stride(self._least)
        while work > 0 and not self.finished:
            self._stack = with_room(self._stack)
            state = brancher.space, brancher.node, pool or brancher.pool, self._stack
            done = _CALL_WORK + explore(*state, self._figure, brancher.step, stride, int(min(work, _SLICE)))
            work -= done
            yield done


def _common_divisor(prices: Floats) -> float:
    """Return the greatest common divisor of the prices, or 0 if they have none that is large enough to use."""
    coins = prices * 10**_DECIMALS
    whole = np.round(coins)
    if whole.max() > 1e15 or (np.abs(coins - whole) > TOLERANCE / 50 * coins).any():
        return 0.0
    divisor = int(np.gcd.reduce(whole.astype(np.int64)))
    return divisor / 10**_DECIMALS if divisor * _MOST_GRAINS > whole.max() else 0.0
