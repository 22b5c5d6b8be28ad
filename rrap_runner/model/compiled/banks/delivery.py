"""The distribution of what a set of unlike or multi-state units delivers.

"k of n" is the case of a capacity of 1 and a demand of k. Only totals below the top demand are tracked, as the
chance of falling short is then a sum of positive terms.
"""

import math
from collections.abc import Sequence

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InputError
from rrap_runner.model.compiled.banks.protocol import Unit
from rrap_runner.model.compiled.scenarios import exact
from rrap_runner.model.system import Subsystem

MAX_TOTALS = 20_000


class Delivery:
    """Works on arrays [mix, corner, total] of the chance that a mix delivers each total."""

    def __init__(self, subsystem: Subsystem, units: Sequence[Unit], demands: Sequence[float], most: int) -> None:
        self._corners = len(units[0].chance)
        levels = [exact(level) for level in demands or (subsystem.needed,)]
        states = [_states(unit, by_capacity=bool(demands)) for unit in units]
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

    def add_units(self, chances: Floats, part: int, counts: Ints) -> Floats:
        """So many to each mix. Mixes that are alike so far share the work."""
        distinct, among = np.unique(chances, axis=0, return_inverse=True)
        after = chances.copy()
        for count in range(1, counts.max() + 1):
            distinct = self.add_unit(distinct, part)
            after[counts == count] = distinct[among.ravel()[counts == count]]
        return after

    def failure(self, chances: Floats) -> Floats:
        """[mix, corner, level]"""
        short: Floats = np.stack([chances[:, :, :count].sum(axis=2) for count in self._short], axis=2)
        return short.clip(max=1.0)


def _states(unit: Unit, *, by_capacity: bool) -> list[tuple[float, Floats]]:
    """Each capacity that a unit may deliver, with its chance at each corner."""
    part, q = unit.part, unit.chance
    if part.states:
        return [(capacity, np.full(len(q), chance)) for capacity, chance in part.states]
    return [(0.0, q), (part.capacity or 0.0 if by_capacity else 1.0, 1 - q)]


def _totals(capacities: set[int], top: int, most: int) -> list[int]:
    totals, fresh = {0}, {0}
    for _ in range(most):
        fresh = {total + step for total in fresh for step in capacities if total + step < top} - totals
        totals |= fresh
        if not fresh or len(totals) > MAX_TOTALS:
            break
    return sorted(totals)
