"""Models of a subsystem's units: the protocol, the base of the models for like units, and the model for mixes.

In a mix, unlike or multi-state units all run and each has a crew. Its model follows the distribution of what they
deliver. "k of n" is the case of a capacity of 1 and a demand of k. Only totals below the top demand are tracked, as the
chance of falling short is then a sum of positive terms.

Under a common cause, a make with the exposure x fails in three ways. Its units fail alone at (1 - beta) * x, and it
has a shock of its own at (beta - diverse) * x. One uniform draw u decides the shock across makes: it strikes each make
for which u < chance(diverse * x). So the poorer makes are always struck with the better ones, and a better make never
harms the mix.

The draw is the same as independent blocks, one for each make, that fail it and all poorer ones. A block with the
exposure x fails x / MTTR times in an hour that it works, and then the subsystem's outages are

    f = sum over the blocks of x / MTTR * (Q with that block down - Q)
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask, distinct_rows
from rrap_runner.errors import InputError
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.designs import Allocation
from rrap_runner.model.subsystem import Amount, CommonCause, Part, Subsystem, exact

MAX_TOTALS = 20_000  # of capacity, that a subsystem may deliver below the top demand
_FEW_LEVELS = 100  # with more, one running sum is quicker than a sum for each


class UnitFigures(NamedTuple):
    """The figures of one unit. Their last axis is the fuzzy corner or, for a curve, the time."""

    part: Part
    chance: Floats  # that it has failed, or is down
    exposure: Floats  # what its causes of failure share out, as the measure defines it
    mttr: Floats  # 0 where it has none
    age: Floats | None = None  # in place of the one that its exposure gives
    time: Floats | None = None  # that is asked about, where the measure's model needs it

    @property
    def repair_rate(self) -> Floats:
        return 1 / np.where(self.mttr > 0, self.mttr, np.nan)

    @property
    def cost_while_repaired(self) -> Floats:
        return self.part.service.repair_cost / np.where(self.mttr > 0, self.mttr, np.inf)

    def share(self, share: float, chance: Callable[[Floats], Floats]) -> "UnitFigures":
        """Return the figures of a share of its exposure. `chance` is the measure's."""
        exposure = share * self.exposure
        return self if share == 1 else self._replace(chance=chance(exposure), exposure=exposure, age=None)


class SubsystemModel(Protocol):
    """How the units of several options behave together. Each figure is [option, corner, level of demand]."""

    def failure(self) -> Floats:
        """Return the chance that too few of them work."""

    def outages(self) -> Floats:
        """Return how often in an hour the subsystem goes down, or NaN where that is not known."""
        return np.full_like(self.failure(), np.nan)

    def repair_costs(self) -> Floats:
        """Return what their repairs cost in an hour."""
        return np.zeros_like(self.failure())


FigureOf: TypeAlias = Callable[[SubsystemModel], Floats]
"""Takes one figure from a model, as `lambda model: model.failure()` does."""


class Member(NamedTuple):
    """A subsystem of a group, with one option for each way to build the group."""

    subsystem: Subsystem
    options: Allocation
    figure: Callable[[FigureOf], Floats]  # gives a figure of its model, as [option, scenario]

    def unit_figure(self, of: Callable[[UnitFigures], Floats]) -> Floats:
        """Return a figure of each option's unit as [option, scenario]. Its units are all alike, and in one train."""

        def of_model(model: SubsystemModel) -> Floats:
            assert isinstance(model, LikeUnits)
            figure = of(model.unit)
            return np.broadcast_to(figure[..., None], (len(model.options.r), figure.shape[-1], len(model.needed)))

        return self.figure(of_model)


@dataclass(frozen=True)
class LikeUnits(SubsystemModel):
    """The base of a measure's model for options that all have one kind of unit."""

    subsystem: Subsystem
    unit: UnitFigures
    options: Allocation
    needed: Sequence[int]  # by level

    def lanes(self, figure: Floats, *counts: Ints | Floats) -> tuple[Any, ...]:
        """Return a unit's figure and some numbers by option, each as a flat array over [option, corner]."""
        lanes = np.empty((len(self.options.r), figure.shape[-1]))
        lanes[:] = figure
        return lanes.ravel(), *(each.repeat(lanes.shape[1]) for each in counts)

    def by_level(self, at_level: Callable[[int], Floats]) -> Floats:
        """Stack the figures that `at_level` gives for each number of needed units, which it is asked for once."""
        too_many = int(self.options.counts.max(initial=0)) + 1  # all numbers from this one on fail alike
        needed = [min(k, too_many) for k in self.needed]
        found = {k: at_level(k) for k in set(needed)}
        return np.stack([found[k] for k in needed], axis=-1)

    @property
    def running(self) -> Ints:
        return self.options.decided[Running.name].astype(np.int64)


@dataclass(frozen=True)
class InTrains(SubsystemModel):
    """Like trains, of which one has to work. Each has crews of its own, and a common cause takes them all."""

    single: SubsystemModel  # of the options that have one train
    train: SubsystemModel  # of each of several, without the common cause
    trains: Ints
    shock: Floats | float = 0.0  # the chance of the common cause, as [option, corner, level] or a part of that
    shock_rate: Floats | float = 0.0  # how often in an hour it strikes
    shock_cost: Floats | float = 0.0  # of its repairs, in an hour

    def failure(self) -> Floats:
        return self._where_several(self.shock + (1 - self.shock) * self._all_down(0), self.single.failure())

    def outages(self) -> Floats:
        last_one = self.trains[:, None, None] * self._all_down(1) * self.train.outages()
        several = (1 - self.shock) * last_one + self.shock_rate * (1 - self._all_down(0))
        return self._where_several(several, self.single.outages())

    def repair_costs(self) -> Floats:
        several = self.trains[:, None, None] * self.train.repair_costs() + self.shock_cost
        return self._where_several(several, self.single.repair_costs())

    def _all_down(self, but: int) -> Floats:
        down: Floats = self.train.failure() ** (self.trains[:, None, None] - but)
        return down

    def _where_several(self, several: Floats, single: Floats) -> Floats:
        return np.where(self.trains[:, None, None] > 1, several, single)


@dataclass(frozen=True)
class BySteps(SubsystemModel):
    """Where capacities add: a model for each level of demand, which gives its figures at the subsystem's own steps."""

    models: Sequence[SubsystemModel]  # levels may share one
    steps: int  # the most of any subsystem. The last of its own is repeated up to that.

    def failure(self) -> Floats:
        return self._side_by_side(lambda model: model.failure())

    def outages(self) -> Floats:
        return self._side_by_side(lambda model: model.outages())

    def repair_costs(self) -> Floats:
        return self._side_by_side(lambda model: model.repair_costs())

    def _side_by_side(self, of: FigureOf) -> Floats:
        found = {key: of(model) for key, model in {id(each): each for each in self.models}.items()}
        steps = np.arange(self.steps)
        return np.concatenate([found[id(each)].take(steps, axis=2, mode="clip") for each in self.models], axis=2)


class Delivery:
    """Works out the chance that a mix delivers each total, in arrays [mix, corner, total]."""

    def __init__(
        self, subsystem: Subsystem, units: Sequence[UnitFigures], demands: Sequence[Amount], most: int
    ) -> None:
        self._corners = len(units[0].chance)
        levels = [exact(level) for level in demands or (subsystem.needed,)]
        states = [_states(unit, by_capacity=bool(demands)) for unit in units]
        capacities = {exact(capacity) for part in states for capacity, _ in part}
        scale = math.lcm(*(number.denominator for number in (*levels, *capacities)))
        totals = [int(each * scale) for each in totals_below(subsystem, capacities, max(levels), most)]
        place = {total: i for i, total in enumerate(totals)}
        shifts = {}
        for capacity in capacities:
            step = int(capacity * scale)
            moves = [(i, place[total + step]) for total, i in place.items() if total + step in place]
            shifts[capacity] = np.array(moves, dtype=np.int64).reshape(-1, 2).T
        self._steps = [[(shifts[exact(capacity)], chance) for capacity, chance in part] for part in states]
        self._short = [bisect_left(totals, int(level * scale)) for level in levels]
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
        """Add so many units to each mix. Mixes that are alike so far share the work."""
        after, (first, among) = chances.copy(), distinct_rows(chances)
        distinct = chances[first]
        for count in range(1, counts.max() + 1):
            distinct = self.add_unit(distinct, part)
            after[counts == count] = distinct[among[counts == count]]
        return after

    def failure(self, chances: Floats) -> Floats:
        """Return the chance to fall short, as [mix, corner, level]."""
        if len(self._short) > _FEW_LEVELS:
            short: Floats = np.pad(chances.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])[:, :, self._short]
        else:
            short = np.stack([chances[:, :, :count].sum(axis=2) for count in self._short], axis=2)
        return short.clip(max=1.0)


def _states(unit: UnitFigures, *, by_capacity: bool) -> list[tuple[float, Floats]]:
    """Return each capacity that a unit may deliver, with its chance at each corner."""
    part, q = unit.part, unit.chance
    if part.states:
        return [(capacity, np.full(len(q), chance)) for capacity, chance in part.states]
    return [(0.0, q), (part.capacity or 0.0 if by_capacity else 1.0, 1 - q)]


def totals_below(
    subsystem: Subsystem, capacities: Collection[Fraction], top: Fraction, most: int, known: int = 0
) -> list[Fraction]:
    """Return the totals of up to `most` units, rising from 0. Raises InputError if these and `known` are too many."""
    scale = math.lcm(top.denominator, *(each.denominator for each in capacities))
    steps, end, totals, fresh = [int(each * scale) for each in capacities], int(top * scale), {0}, {0}
    for _ in range(most):
        if not (fresh := {total + step for total in fresh for step in steps if total + step < end} - totals):
            break
        totals |= fresh
        if known + len(totals) > MAX_TOTALS:
            raise InputError(
                f"system.subsystems.{subsystem.name}: its capacities add up to more than {MAX_TOTALS:,} "
                "different totals below the top demand. Round the capacities, or lower count.max."
            )
    return [Fraction(each, scale) for each in sorted(totals)]


@dataclass(frozen=True)
class MixedUnits(SubsystemModel):
    subsystem: Subsystem
    units: Sequence[UnitFigures]
    counts: Ints  # [option, kind]
    demands: Sequence[Amount]
    chance: Callable[[Floats], Floats]  # of an exposure, as the measure has it

    def failure(self) -> Floats:
        return self._split_where_spare(_Makes.failure)

    def outages(self) -> Floats:
        return self._split_where_spare(_Makes.outages)

    def repair_costs(self) -> Floats:
        return self._split_where_spare(_Makes.repair_costs)

    def _split_where_spare(self, figure: Callable[["_Makes"], Floats]) -> Floats:
        whole, cause = figure(_Makes(self, CommonCause())), self.subsystem.common_cause
        if not (cause and cause.beta):
            return whole
        split = np.empty_like(whole)
        ranks = np.argsort([unit.exposure for unit in self.units], axis=0, kind="stable")
        for order in np.unique(ranks, axis=1).T:
            corners = (order == ranks.T).all(axis=1)
            ranked = [_at(self.units[kind], corners) for kind in order]
            split[:, corners] = figure(_Makes(replace(self, units=ranked, counts=self.counts[:, order]), cause))
        return np.where(self._has_spare()[:, None], split, whole)

    def _has_spare(self) -> Mask:
        """Tell for each [option, level] whether it can lose its smallest unit, and still be of use."""
        if self.subsystem.demanded:
            return np.array(self.counts.sum(axis=1, keepdims=True) > 1)
        sizes = np.array([exact(unit.part.capacity or 0) if self.demands else 1 for unit in self.units], dtype=object)
        left = (self.counts * sizes).sum(axis=1) - np.where(self.counts > 0, sizes, sizes.max()).min(axis=1)
        levels = [exact(level) for level in self.demands or (self.subsystem.needed,)]
        return np.array([left >= level for level in levels], dtype=bool).T


@dataclass(frozen=True)
class _Makes:
    """A mix under one cause. Where that has a beta, its makes are ranked from the best to the poorest."""

    mix: MixedUnits
    cause: CommonCause

    def failure(self) -> Floats:
        return self._failure(self.mix.counts)

    def outages(self) -> Floats:
        counts, failure, chance = self.mix.counts, self.failure(), self.mix.chance
        alone, of_make, across = self._exposures
        outages, of_better = np.zeros_like(failure), np.zeros(failure.shape[:2])
        for kind, one in enumerate(np.eye(len(self.mix.units), dtype=np.int64)):
            present = counts[:, [kind]] > 0
            blocks = (  # the exposure of each, and the units that it leaves
                (counts[:, [kind]] * alone[kind], (counts - one).clip(min=0)),
                (present * of_make[kind], counts * (1 - one)),
                (present * (across[kind] - of_better) * (1 - chance(of_better)), counts * (one.cumsum() == 0)),
            )
            for exposure, left in blocks:
                if exposure.any():
                    flow = exposure[:, :, None] * (self._failure(left) - failure)
                    outages += np.where(flow > 0, flow * self.mix.units[kind].repair_rate[:, None], 0.0)
            of_better = np.where(present, across[kind], of_better)
        outages[counts[:, [bool(unit.part.states) for unit in self.mix.units]].any(axis=1)] = np.nan
        return outages

    def repair_costs(self) -> Floats:
        """Return the cost of repairs. The shock across makes takes one, that of the make for which it costs most."""
        counts, costs = self.mix.counts[:, :, None], np.array([unit.cost_while_repaired for unit in self.mix.units])
        alone, of_make, across = self.mix.chance(self._exposures) * costs
        total: Floats = (counts * alone + (counts > 0) * of_make).sum(axis=1) + ((counts > 0) * across).max(axis=1)
        return total[:, :, None].repeat(max(1, len(self.mix.demands)), axis=2)

    def _failure(self, counts: Ints) -> Floats:
        """Return the failure with these counts. A draw between two makes' thresholds spares all before the second."""
        delivery, (_, of_make, across) = self._delivery, self.mix.chance(self._exposures)[..., None]
        chances, stretches = delivery.nothing(len(counts)), np.diff(across, axis=0, prepend=0.0, append=1.0)
        failure: Floats = stretches[0] * delivery.failure(chances)
        for kind, (shock, stretch) in enumerate(zip(of_make, stretches[1:], strict=True)):
            chances = shock * chances + (1 - shock) * delivery.add_units(chances, kind, counts[:, kind])
            if stretch.any():
                failure += stretch * delivery.failure(chances)
        return failure.clip(max=1.0)

    @cached_property
    def _exposures(self) -> Floats:
        """The exposures [way, kind, corner] of one unit alone, of its make's own shock, and of that across makes."""
        beta, diverse, _ = self.cause
        return np.multiply.outer([1 - beta, beta - diverse, diverse], [unit.exposure for unit in self.mix.units])

    @cached_property
    def _delivery(self) -> Delivery:
        mix, alone = self.mix, self.mix.chance(self._exposures[0])
        split = [unit._replace(chance=chance) for unit, chance in zip(mix.units, alone, strict=True)]
        most = int(mix.counts.sum(axis=1).max())
        return Delivery(mix.subsystem, split if self.cause.beta else mix.units, mix.demands, most)


def _at(unit: UnitFigures, corners: Mask) -> UnitFigures:
    return UnitFigures(unit.part, unit.chance[corners], unit.exposure[corners], unit.mttr[corners])
