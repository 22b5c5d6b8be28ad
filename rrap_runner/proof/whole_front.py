"""Find every step of a catalogue system's front.

Listing, by `relaxed.merging`, finds all steps at once, and suits small systems and those with few limits. Walking finds
them one by one from the costly end, by branch and bound. The work of each is estimated first, so that a system beyond
both is refused early.
"""

import math

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.problem import Task
from rrap_runner.model.tolerance import TOLERANCE, lower_edge
from rrap_runner.proof.branching import Brancher, TreeSearch
from rrap_runner.proof.branching.bounding import BoundSearch
from rrap_runner.proof.flow import of_flow
from rrap_runner.proof.question import Least, Question, Working
from rrap_runner.proof.relaxed.build import of_menus
from rrap_runner.proof.relaxed.items import COST, LEAST_PROVED, hazard_of
from rrap_runner.proof.relaxed.merging import listed_front, merged
from rrap_runner.proof.scheduler import warm_up

MAX_WORK = 100_000_000_000
_SHORT_WORK = 1_000_000_000  # for merging, and for a first try at listing
_FLOW_WORK = MAX_WORK / 2
_PROBES, _PROBE_STEPS, _PROBE_WORK = 6, 8, 300_000_000
_FIRST_ROUND = 2_000_000
_BEGIN_WORK, _ALL_PROBES_WORK = 2_000_000_000, 5_000_000_000
_OVERRUN = 3  # times the limit, for a walk that its probes misjudged
_FIRST_REACH, _WIDER, _MEMORY = 1e-3, 3, 0.8  # of the share by which the next step's hazard is expected to be higher


class WholeFront:
    """The search for a task's whole front. `choice` has the designs so far, and `expected` the estimated total work."""

    def __init__(self, task: Task) -> None:
        self._task, self._relaxation = task, of_menus(task)
        self._positions: list[Floats] = []
        self.expected = float(_SHORT_WORK)

    @property
    def choice(self) -> Ints:
        return self._relaxation.decode(np.reshape(self._positions, (-1, len(self._relaxation.items))).T)[0]

    def find(self) -> Working[None]:
        """Find the front, yielding the work as it is done. Raise InputError if it would take too much."""
        if self._task.tables.joins.steps:
            self.expected = _FLOW_WORK
            self._relaxation = yield from of_flow(self._task, self._relaxation, _FLOW_WORK)
        self._relaxation = yield from merged(self._relaxation, _SHORT_WORK)
        if self._relaxation.lack or not (
            (yield from self._list(_SHORT_WORK)) or (yield from self._walk()) or (yield from self._list(MAX_WORK))
        ):
            raise InputError(
                "solver=exact would pass its limit of work, about two minutes, on the whole front of this system. Use "
                "solver=mopso, which proves how near to optimal its rows are, or lower system.max_cost or the counts."
            )

    def _list(self, work: int) -> Working[bool]:
        self.expected = work
        positions = yield from listed_front(self._relaxation, work)
        self._positions = [] if positions is None else list(positions.T)
        return positions is not None

    def _walk(self) -> Working[bool]:
        warm_up()
        brancher = Brancher(self._relaxation, TOLERANCE)
        highest = 1 - lower_edge(self._task.window.min_reliability) + TOLERANCE
        end = _Walk(brancher, self._relaxation.limits[COST], highest)
        if not (yield from end.begin(_BEGIN_WORK)):
            return False
        self.expected = yield from _forecast(brancher, end)
        if self.expected > MAX_WORK:
            return False
        self._positions = end.positions
        yield from end.advance(_OVERRUN * MAX_WORK, math.inf)
        return end.finished


class _Walk:
    """A walk down the front to the unreliability `highest`: each step is the most reliable design that costs less."""

    def __init__(self, brancher: Brancher, budget: float, highest: float) -> None:
        self.budget, self.highest = budget, highest
        self.positions: list[Floats] = []
        self.finished, self.work = False, 0
        self._brancher, self._failure, self._reach = brancher, 0.0, _FIRST_REACH

    def begin(self, work: float) -> Working[bool]:
        """Take the first step, of whose unreliability nothing is known. Return False if the work runs out."""
        search = BoundSearch(self._brancher, Question(Least.FAILURE, self.budget, 2.0), 0.0, _FIRST_ROUND)
        while not search.question.exhausted and self.work < work:
            yield from self._counted(search.round(math.inf), work)
        if search.question.exhausted:
            self._take(search.position)
            self._failure = search.question.bound
            self.finished |= search.position is None or self._failure > self.highest
        return search.question.exhausted

    def advance(self, work: float, steps: float) -> Working[None]:
        """Walk on until the end, or until the walk has done `work` or taken `steps` in all."""
        while not self.finished and len(self.positions) < steps and self.work < work:
            # A search is far quicker with a cap near its answer, so it starts low and widens.
            before = max(_hazard(self._failure), LEAST_PROVED)
            most = min(self.highest, -math.expm1(-before * (1 + self._reach)) * (1 + 4 * TOLERANCE))
            search = TreeSearch(self._brancher, Least.FAILURE, most, self.budget)
            yield from self._counted(search.advance(math.inf), work)
            if search.figure == math.inf:
                self.finished, self._reach = search.finished and most >= self.highest, _WIDER * self._reach
                continue
            if search.figure <= self._failure * (1 + 2 * TOLERANCE):  # a flat stretch, which is crossed in one go
                search = TreeSearch(self._brancher, Least.COST, self.budget, search.figure * (1 + TOLERANCE / 2))
                yield from self._counted(search.advance(math.inf), work)
            else:
                rise, self._failure = _hazard(search.figure) / before - 1, search.figure
                self._reach = _MEMORY * min(self._reach, 1.0) + (1 - _MEMORY) * min(rise, 1.0)
            self._take(search.position if search.finished else None)

    def _take(self, position: Floats | None) -> None:
        if position is not None:
            self.positions.append(position)
            items = self._brancher.relaxation.items
            cost = math.fsum(item.needs[int(at), COST] for item, at in zip(items, position, strict=True))
            self.budget, self.finished = self._brancher.just_below(Least.COST, cost), cost <= 0

    def _counted(self, steps: Working[None], work: float) -> Working[None]:
        for done in steps:
            self.work += done
            yield done
            if self.work >= work:
                return


def _hazard(failure: float) -> float:
    return float(hazard_of(np.array(failure)))


def _forecast(brancher: Brancher, end: _Walk) -> Working[float]:
    """Estimate the work of the whole walk from a few steps in each stretch of it."""
    if end.finished:
        return 0.0
    least, left = float(brancher.relaxation.least_needs()[:, COST].sum()), _ALL_PROBES_WORK - end.work
    width, stretches = (end.budget - least) / _PROBES, [0.0] * _PROBES
    for stretch in range(_PROBES):
        probe = _Walk(brancher, end.budget - (stretch + 0.5) * width, end.highest)
        if not (yield from probe.begin(min(left, _BEGIN_WORK))):
            return _PROBES * max(stretches) if left < _BEGIN_WORK and stretch > 1 else math.inf
        start, before = probe.budget, probe.work
        yield from probe.advance(before + max(_PROBE_WORK, before), 1 + _PROBE_STEPS)
        if probe.finished:
            break
        left, covered = left - probe.work, start - probe.budget
        stretches[stretch] = (probe.work - before) * width / covered if probe.budget < start else math.inf
        if sum(stretches) > MAX_WORK:
            break
    return sum(stretches)
