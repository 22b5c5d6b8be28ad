"""A bank of unlike or multi-state units, which all run and each have a crew.

Under a common cause, one shock fails them all: it has `diverse` times the least exposure that is present. Each make has
a shock of its own for the rest of its share beta. So a mix is a set of independent blocks: units, and shocks. A block
with the exposure x fails x / MTTR times in an hour that it works, and then the subsystem's outages are

    f = sum over the blocks of x / MTTR * (Q with that block down - Q)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.compiled.banks.delivery import Delivery
from rrap_runner.model.compiled.banks.protocol import Bank, Unit
from rrap_runner.model.compiled.scenarios import exact
from rrap_runner.model.measure import Measure
from rrap_runner.model.plant.common_cause import CommonCause
from rrap_runner.model.system import Subsystem


class _Blocks(NamedTuple):
    """Exposures."""

    own: Floats  # [kind, corner], of one unit
    of_make: Floats  # [option, kind, corner]
    of_all: Floats  # [option, corner]
    best: Ints  # [option, corner]: the kind with the least, whose repair the shock to all takes
    delivery: Delivery


@dataclass(frozen=True)
class Mix(Bank):
    subsystem: Subsystem
    units: Sequence[Unit]
    counts: Ints  # [option, kind]
    demands: Sequence[float]
    measure: Measure

    def failure(self) -> Floats:
        return self._split_where_spare(lambda blocks: self._failure(blocks, self.counts))

    def outages(self) -> Floats:
        return self._split_where_spare(self._outages)

    def repair_costs(self) -> Floats:
        return self._split_where_spare(self._repair_costs)

    def _split_where_spare(self, figure: Callable[[_Blocks], Floats]) -> Floats:
        whole, cause = figure(self._blocks(CommonCause())), self.subsystem.common_cause
        return (
            np.where(self._has_spare()[:, None], figure(self._blocks(cause)), whole) if cause and cause.beta else whole
        )

    def _has_spare(self) -> Mask:
        """[option, level]: whether it can lose its smallest unit."""
        sizes = np.array([exact(unit.part.capacity or 0) if self.demands else 1 for unit in self.units], dtype=object)
        left = (self.counts * sizes).sum(axis=1) - np.where(self.counts > 0, sizes, sizes.max()).min(axis=1)
        levels = [exact(level) for level in self.demands or (self.subsystem.needed,)]
        return np.array([left >= level for level in levels], dtype=bool).T

    def _blocks(self, cause: CommonCause) -> _Blocks:
        exposure, present = np.array([unit.exposure for unit in self.units]), self.counts[:, :, None] > 0
        among = np.where(present, exposure, np.inf)
        of_all = cause.diverse * among.min(axis=1, initial=exposure.max())
        own = (1 - cause.beta) * exposure
        units = [unit._replace(chance=self.measure.chance(x)) for unit, x in zip(self.units, own, strict=True)]
        most = int(self.counts.sum(axis=1).max())
        delivery = Delivery(self.subsystem, units if cause.beta else self.units, self.demands, most)
        of_make = present * (cause.beta * exposure - of_all[:, None]).clip(min=0.0)
        return _Blocks(own, of_make, of_all, among.argmin(axis=1), delivery)

    def _failure(self, blocks: _Blocks, counts: Ints) -> Floats:
        chances = blocks.delivery.nothing(len(counts))
        for kind in range(len(self.units)):
            shock = self.measure.chance(blocks.of_make[:, kind, :, None])
            chances = shock * chances + (1 - shock) * blocks.delivery.add_units(chances, kind, counts[:, kind])
        shock, if_struck = self.measure.chance(blocks.of_all[:, :, None]), np.array(self.demands or [1]) > 0
        failure: Floats = shock * if_struck + (1 - shock) * blocks.delivery.failure(chances)
        return failure

    def _outages(self, blocks: _Blocks) -> Floats:
        failure, rates = self._failure(blocks, self.counts), np.array([unit.repair_rate for unit in self.units])

        def caused(exposure: Floats, rate: Floats, if_down: Floats) -> Floats:
            flow = exposure[:, :, None] * (if_down - failure)
            return np.where(flow > 0, flow * rate[..., None], 0.0)

        outages = caused(blocks.of_all, _of_best(rates, blocks), self._failure(blocks, 0 * self.counts))
        for kind, one in enumerate(np.eye(len(self.units), dtype=np.int64)):
            if_lost = self._failure(blocks, (self.counts - one).clip(min=0))
            outages += caused(self.counts[:, [kind]] * blocks.own[kind], rates[[kind]], if_lost)
            outages += caused(blocks.of_make[:, kind], rates[[kind]], self._failure(blocks, self.counts * (1 - one)))
        outages[self.counts[:, [bool(unit.part.states) for unit in self.units]].any(axis=1)] = np.nan
        return outages

    def _repair_costs(self, blocks: _Blocks) -> Floats:
        down, costs = self.measure.chance, np.array([unit.cost_while_repaired for unit in self.units])
        under_way = self.counts[:, :, None] * down(blocks.own) + down(blocks.of_make)
        total: Floats = (under_way * costs).sum(axis=1) + down(blocks.of_all) * _of_best(costs, blocks)
        return total[:, :, None].repeat(max(1, len(self.demands)), axis=2)


def _of_best(figures: Floats, blocks: _Blocks) -> Floats:
    """From [kind, corner] to [option, corner]."""
    return np.take_along_axis(figures, blocks.best, axis=0)
