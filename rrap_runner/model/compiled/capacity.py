"""The distribution of what a set of unlike or multi-state units delivers.

"k of n" is the case of a capacity of 1 and a demand of k. Only totals below the top demand are tracked, as the
chance of falling short is then a sum of positive terms.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.scenarios import Scenarios, exact
from rrap_runner.model.system import Part, Subsystem

MAX_TOTALS = 20_000


class Delivery:
    """Works on arrays [mix, corner, total] of the chance that a mix delivers each total."""

    def __init__(
        self, subsystem: Subsystem, parts: Sequence[Part], spread: float, scenarios: Scenarios, most: int
    ) -> None:
        self._corners = scenarios.corners
        levels = [exact(level) for level in scenarios.levels or (subsystem.needed,)]
        states = [_states(part, spread, scenarios) for part in parts]
        capacities = {exact(capacity) for part in states for capacity, _ in part}
        scale = math.lcm(*(number.denominator for number in (*levels, *capacities)))
        totals = _totals({int(each * scale) for each in capacities}, int(max(levels) * scale), most)
        if len(totals) > MAX_TOTALS:
            raise InputError(
                f"system.subsystems.{subsystem.name}: its capacities add up to more than {MAX_TOTALS:,} "
                "different totals below the top demand. Round the capacities, or lower count.max."
            )
        place = {total: i for i, total in enumerate(totals)}
        shifts = {}
        for capacity in capacities:
            step = int(capacity * scale)
            moves = [(i, place[total + step]) for total, i in place.items() if total + step in place]
            shifts[capacity] = np.array(moves, dtype=np.int64).reshape(-1, 2).T
        self._steps = [[(shifts[exact(capacity)], chance) for capacity, chance in part] for part in states]
        self._short = [sum(total < level * scale for total in totals) for level in levels]
        self.size = self._corners * len(totals)

    def nothing(self, mixes: int) -> Floats:
        chances = np.zeros((mixes, self._corners, self.size // self._corners))
        chances[:, :, 0] = 1.0
        return chances

    def add_unit(self, chances: Floats, part: int) -> Floats:
        after = np.zeros_like(chances)
        for (before, to), chance in self._steps[part]:
            after[:, :, to] += chances[:, :, before] * chance[:, None]
        return after

    def ladder(self, chances: Floats, part: int, most: int) -> Iterator[tuple[int, Floats]]:
        """After 1, 2, ... `most` more units of a part."""
        for count in range(1, most + 1):
            chances = self.add_unit(chances, part)
            yield count, chances

    def failure(self, chances: Floats) -> Floats:
        """[mix, scenario]"""
        short: Floats = np.stack([chances[:, :, :count].sum(axis=2) for count in self._short], axis=2)
        return short.clip(max=1.0).reshape(len(chances), -1)


def _states(part: Part, spread: float, scenarios: Scenarios) -> list[tuple[float, Floats]]:
    """Each capacity that a unit may deliver, with its chance at each corner."""
    if part.states:
        return [(capacity, np.full(scenarios.corners, chance)) for capacity, chance in part.states]
    q = np.array(scenarios.unreliabilities(part, spread))
    return [(0.0, q), (part.capacity or 0.0 if scenarios.levels else 1.0, 1 - q)]


def _totals(capacities: set[int], top: int, most: int) -> list[int]:
    totals, fresh = {0}, {0}
    for _ in range(most):
        fresh = {total + step for total in fresh for step in capacities if total + step < top} - totals
        totals |= fresh
        if not fresh or len(totals) > MAX_TOTALS:
            break
    return sorted(totals)
