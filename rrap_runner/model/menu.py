"""A subsystem's menu: each discrete way to build it, with all that follows from that choice alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.designs import Allocation
from rrap_runner.model.discount import Discount
from rrap_runner.model.fuzzy.figure import at
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.like_units import Repaired, Unrepaired
from rrap_runner.model.measure import HOURS_PER_YEAR
from rrap_runner.model.mixed_units import MixedUnits
from rrap_runner.model.resources import GROWTHS
from rrap_runner.model.scenarios import Scenarios
from rrap_runner.model.subsystem_model import SubsystemModel, UnitFigures
from rrap_runner.model.system import Part, Subsystem, System
from rrap_runner.model.units import listed_unit, searched_unit


class Menu(NamedTuple):
    """A row per option."""

    units: Ints  # [option, slot]
    parts: Ints  # [option, slot]: what the units are. A slot for every part would make a long catalogue huge.
    spread: Floats
    running: Ints
    price: Floats  # of the purchase at the mode or, for a searched component, the factor before the law's term in r
    surcharge: Floats  # [option, corner]: what fuzzy prices, running and repairs add; 0 for a searched component
    uses: Floats  # [option, resource]
    failure: Floats  # [option, scenario]; NaN for a searched component

    def take(self, rows: Ints) -> "Menu":
        return Menu._make(column[rows] for column in self)

    def by_part(self, rows: Ints, parts: int) -> Ints:
        """The units [row, part]."""
        units = np.zeros((len(rows), parts), dtype=np.int64)
        np.add.at(units, (np.arange(len(rows))[:, None], self.parts[rows]), self.units[rows])
        return units

    def in_slots(self, slots: int) -> "Menu":
        """The same options, none of which has more different parts than that."""
        row, slot = self.units.nonzero()
        place = row, np.arange(len(row)) - np.searchsorted(row, row)
        units, parts = np.zeros((2, len(self.units), slots), dtype=np.int64)
        units[place], parts[place] = self.units[row, slot], self.parts[row, slot]
        return self._replace(units=units, parts=parts)


def at_corners(menu: Menu) -> Floats:
    """The cost [option, corner], or in one column where the corners make no difference."""
    return menu.price[:, None] + (menu.surcharge if np.ptp(menu.surcharge, axis=1).any() else menu.surcharge[:, :1])


@dataclass(frozen=True)
class MenuBuilder:
    """The rules under which every subsystem of a problem is priced and assessed."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    scenarios: Scenarios

    def menu(
        self, subsystem: Subsystem, units: Ints, spread: Floats, running: Ints, failure: Floats | None = None
    ) -> Menu:
        """The menu of the given units [option, part]. Pass `failure` where it is known already."""
        premium = self.shape.premium(subsystem.stated_spread(self.shape), spread)
        options = Allocation(units, np.full(len(units), np.nan), spread, running)
        if subsystem.component:
            failure = np.full((len(units), len(self.scenarios)), np.nan)
        elif failure is None:
            failure = self.figure(subsystem, options, lambda model: model.failure())
        surcharge = np.zeros((len(units), self.scenarios.corners))
        if any(part.fuzzy.price for part in subsystem.parts):
            paid = (subsystem.discount or self.discount).factor(units) * units * premium[:, None]
            surcharge += np.einsum("ok,kc->oc", paid, self.markups(subsystem))
        if self.system.life_cycle and subsystem.parts:
            surcharge += self.running_worth(subsystem, units)[:, None] + self.repair_worth(subsystem, options)
        uses, failure = self.uses(subsystem, units, running), failure.reshape(len(units), len(self.scenarios))
        parts = np.broadcast_to(np.arange(units.shape[1]), units.shape)
        return Menu(units, parts, spread, running, self.price(subsystem, units) * premium, surcharge, uses, failure)

    def strategies(self, subsystem: Subsystem, units: Ints) -> Ints:
        """[option, strategy]: how many of its units may run, at the lowest demand."""
        return subsystem.redundancy.running(units.sum(axis=1), self._needed(subsystem, units, 0))

    def price(self, subsystem: Subsystem, units: Ints) -> Floats:
        factors = (subsystem.discount or self.discount).factor(units)
        if subsystem.component:
            paid = self.cost.for_component(subsystem.component).units_paid(units) * (units > 0)
            prices = subsystem.component.alpha * paid
        else:
            prices = units * np.array([part.price for part in subsystem.parts], dtype=float)
        total: Floats = (factors * prices).sum(axis=1)
        return total

    def markups(self, subsystem: Subsystem) -> Floats:
        """[part, corner]: how far a unit's price lies above its mode."""
        corners = [part.fuzzy.price.corners if part.fuzzy.price else (part.price,) * 4 for part in subsystem.parts]
        markups: Floats = at(np.array(corners), -self.positions) - [[part.price] for part in subsystem.parts]
        return markups

    @cached_property
    def positions(self) -> Floats:
        return np.array(self.scenarios.positions)

    @property
    def hours(self) -> float:
        """What a cost of 1 in every hour is worth."""
        return self.system.life_cycle.hours if self.system.life_cycle else 0.0

    def running_worth(self, subsystem: Subsystem, units: Ints) -> Floats:
        yearly: Floats = (units * np.array([kind.service.running_cost for kind in subsystem.kinds])).sum(axis=1)
        return yearly * (self.hours / HOURS_PER_YEAR)

    def repair_worth(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """[option, corner]. Repairs cost most where units fail most, and are soonest back to fail again."""
        if not any(kind.service.cost_while_repaired for kind in subsystem.kinds):
            return np.zeros((len(options.units), self.scenarios.corners))
        hourly = self.figure(subsystem, options, lambda model: model.repair_costs(), -self.positions)
        worth: Floats = self.hours * (hourly * self.scenarios.shares).sum(axis=2)
        return worth

    def uses(self, subsystem: Subsystem, units: Ints, running: Ints) -> Floats:
        """A mix grows with its whole count, so that mixing like parts changes nothing."""
        uses, counts = np.zeros((len(units), len(self.system.resources))), units.sum(axis=1)
        if self.scenarios.levels and not subsystem.redundancy.independent:  # a limit has to hold at the top demand
            running = np.minimum(counts, np.maximum(running, self._needed(subsystem, units, -1)))
        for column, resource in enumerate(self.system.resources):
            each = np.array([kind.uses[column] for kind in subsystem.kinds], dtype=float)
            uses[:, column] = (units * each).sum(axis=1) * GROWTHS[resource.growth](counts, running)
        return uses

    def reliability_range(self, subsystem: Subsystem, spreads: Floats) -> tuple[Floats, Floats]:
        assert subsystem.component
        return reliability_range(subsystem.component, self.cost, subsystem.offsets(self.shape, spreads))

    def offsets(self, subsystem: Subsystem, spreads: Floats) -> Floats:
        """[spread, corner]"""
        return at(subsystem.offsets(self.shape, spreads), self.positions)

    def figure(
        self,
        subsystem: Subsystem,
        options: Allocation,
        of: Callable[[SubsystemModel], Floats],
        failing_at: Floats | None = None,
    ) -> Floats:
        """[option, corner, level]. It is NaN for a mix that has no defined meaning.

        `failing_at` are other positions than the corners' for the figures of failure.
        """
        positions = self.positions if failing_at is None else failing_at
        if subsystem.component:
            chance = (1 - options.r[:, None]) - at(subsystem.offsets(self.shape, options.spread), positions)
            return of(self._like(subsystem, searched_unit(self.system, subsystem.component, chance), options))
        figures = np.full((len(options.units), self.scenarios.corners, len(self.scenarios.shares)), np.nan)
        for spread in set(options.spread.tolist()):
            unit_of = self.unit_of(subsystem, spread, positions)
            for rows, model in self.models(subsystem, options, options.spread == spread, unit_of):
                figures[rows] = of(model)
        return figures

    def models(
        self, subsystem: Subsystem, options: Allocation, among: Mask, unit_of: Callable[[Part], UnitFigures]
    ) -> Iterator[tuple[Mask, SubsystemModel]]:
        """Some options of a catalogue subsystem, in groups that one bank answers for."""
        units = options.units
        kinds = np.where((units > 0).sum(axis=1) <= 1, units.argmax(axis=1), -1)
        for kind in set(kinds[among].tolist()):
            rows = among & (kinds == kind)
            if kind >= 0 and not subsystem.parts[kind].states:
                yield rows, self._like(subsystem, unit_of(subsystem.parts[kind]), options.take(rows))
            elif kind >= 0 or (subsystem.redundancy.independent and not subsystem.queues):
                present = np.flatnonzero(units[rows].any(axis=0)) if kind < 0 else np.array([kind])
                kept = [unit_of(subsystem.parts[each]) for each in present]
                yield (
                    rows,
                    MixedUnits(subsystem, kept, units[rows][:, present], self.scenarios.levels, self.system.measure),
                )

    def unit_of(
        self, subsystem: Subsystem, spread: float, failing_at: Floats | None = None
    ) -> Callable[[Part], UnitFigures]:
        (offsets,) = subsystem.offsets(self.shape, np.array([spread]))
        positions = self.positions if failing_at is None else failing_at
        return lambda part: listed_unit(self.system, part, offsets, positions, self.positions)

    def _like(self, subsystem: Subsystem, unit: UnitFigures, options: Allocation) -> SubsystemModel:
        kind = Repaired if self.system.measure.repairs else Unrepaired
        needed = self.scenarios.needed(subsystem, unit.part.capacity)
        return kind(subsystem, unit, options.units.sum(axis=1), options.running, needed)

    def _needed(self, subsystem: Subsystem, units: Ints, level: int) -> Ints:
        """By option, of the kind that it has. One unit runs even where there is no demand."""
        if not self.scenarios.levels or subsystem.redundancy.independent:
            return np.full(len(units), subsystem.needed)
        by_kind = [max(1, self.scenarios.needed(subsystem, kind.capacity)[level]) for kind in subsystem.kinds]
        needed: Ints = np.array(by_kind)[units.argmax(axis=1)]
        return needed
