"""A subsystem's menu: each discrete way to build it, or **option**, with all that follows from that choice alone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress
from operator import methodcaller
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rrap_runner.arrays import Floats, Ints, Mask
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.decisions import decisions_of
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.protocol import Context, Costing
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.flow.compiled import Flow
from rrap_runner.model.formulas import CERTAIN, apply_formula
from rrap_runner.model.fuzzy.figure import at
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.one_unit import listed_unit, searched_unit
from rrap_runner.model.rules.limits import Offer, RuleColumns
from rrap_runner.model.scenarios import Scenarios
from rrap_runner.model.structure.diagram import Module, members
from rrap_runner.model.subsystem import HOURS_PER_YEAR, Amount, Discount, Part, Subsystem
from rrap_runner.model.subsystem_model import (
    BySteps,
    FigureOf,
    InTrains,
    Member,
    MixedUnits,
    SubsystemModel,
    UnitFigures,
)
from rrap_runner.model.system import GROWTHS, System

UnitOf: TypeAlias = Callable[[Part], UnitFigures]
_FAILURE: FigureOf = methodcaller("failure")


class UnitsAsked(NamedTuple):
    needed: int  # the units that have to work
    demanded: int  # as in a Subsystem


class Menu(NamedTuple):
    """The options of one subsystem, a row for each."""

    units: Ints  # [option, slot]
    parts: Ints  # [option, slot]: what the units are. A slot for every part would make a long catalogue huge.
    decided: NDArray[Any]  # as in an Allocation
    price: Floats  # of the purchase at the mode or, for a searched component, the factor before the law's term in r
    fixed_cost: Floats  # what a searched component costs whatever its r
    surcharge: Floats  # [option, corner]: all that catalogue parts cost beside `price`
    uses: Floats  # [option, resource]. On a solver's menu, the columns of the rules follow.
    failure: Floats  # [option, scenario]; NaN for a searched component

    def take(self, rows: Ints) -> "Menu":
        return Menu._make(column[rows] for column in self)

    def allocation(self, parts: int) -> Allocation:
        """Return the options with their units as [option, part]."""
        units = np.zeros((len(self.units), parts), dtype=np.int64)
        np.add.at(units, (np.arange(len(units))[:, None], self.parts), self.units)
        return Allocation(units, np.full(len(units), np.nan), self.decided)

    def in_slots(self, slots: int) -> "Menu":
        """Return the same options in so many slots. None may have more different parts than that."""
        row, slot = self.units.nonzero()
        place = row, np.arange(len(row)) - np.searchsorted(row, row)
        units, parts = np.zeros((2, len(self.units), slots), dtype=np.int64)
        units[place], parts[place] = self.units[row, slot], self.parts[row, slot]
        return self._replace(units=units, parts=parts)

    def costs(self) -> Floats:
        """Return the cost as [option, corner], or in one column where the corners make no difference."""
        return self.price[:, None] + (self.surcharge if np.ptp(self.surcharge, axis=1).any() else self.surcharge[:, :1])


@dataclass(frozen=True)
class MenuBuilder:
    """Prices and assesses the options of any subsystem of one problem."""

    system: System
    cost: CostLaw
    discount: Discount
    shape: Shape
    scenarios: Scenarios
    groups: tuple[Module, ...] = ()  # of subsystems that the measure assesses together
    lists_breaches: bool = False  # menus keep the options that break a rule, so that it can be lifted
    flow: Flow | None = None  # where it makes a difference that capacities add

    @cached_property
    def context(self) -> Context:
        return Context(self.shape, self.cost, self.scenarios.levels)

    @cached_property
    def positions(self) -> Floats:
        return np.array(self.scenarios.positions)

    @cached_property
    def rules(self) -> RuleColumns:
        return RuleColumns.of(self.system.rules)

    @property
    def limits(self) -> Floats:
        """The limit of each resource, and then of each column of the rules."""
        return np.array([*(resource.limit for resource in self.system.resources), *self.rules.limits], dtype=float)

    @property
    def grouped(self) -> list[int]:
        """The numbers of the subsystems that are in a group."""
        return [i for group in self.groups for i in members(group)]

    @property
    def hours(self) -> float:
        """The present worth of a cost of 1 in every hour of the life cycle, or 0 if there is none."""
        return self.system.life_cycle.hours if self.system.life_cycle else 0.0

    def options(self, subsystem: Subsystem, units: Ints, spread: float | None = None) -> Allocation:
        """Return each row of `units` with every combination of decisions that is searched, or only with one spread."""
        rows, decided = np.arange(len(units)), dict[str, Floats]()
        for decision in decisions_of(subsystem):
            if decision.name == Spread.name and spread is not None:
                values = np.full((len(rows), 1), spread)
            else:
                values = decision.searched(self.context, subsystem, Allocation.of(units[rows], None, **decided))
            decided = {name: each.repeat(values.shape[1]) for name, each in decided.items()}
            rows, decided[decision.name] = rows.repeat(values.shape[1]), values.ravel()
        return Allocation.of(units[rows], None, **decided)

    def filled_in(self, subsystem: Subsystem, given: Allocation) -> Allocation:
        """Give each decision that the designs leave open its first value on offer."""
        stated, decided = given.values(), dict[str, Floats]()
        for decision in decisions_of(subsystem):
            first = decision.offered(self.context, subsystem, Allocation.of(given.units, None, **decided))[:, 0]
            values = stated.get(decision.name, first) if decision.has_column(subsystem) else first
            decided[decision.name] = np.where(np.isnan(values), first, values)
        return Allocation.of(given.units, np.where(given.units.any(axis=1), given.r, np.nan), **decided)

    def menu(self, subsystem: Subsystem, options: Allocation, failure: Floats | None = None) -> Menu:
        """Return the menu of these options. Pass the `failure` of their units where it is known already."""
        units, (factor, added) = options.units, self._decided_costs(subsystem, options)
        added += self.running_worth(subsystem, options) if self.hours else 0.0
        surcharge = np.zeros((len(units), len(self.positions)))
        if subsystem.component:
            failure = np.full((len(units), len(self.scenarios)), np.nan)
        else:
            failure = self.figure(subsystem, options) if failure is None else failure
            failure = self.after_decisions(subsystem, options, failure)
            if any(part.fuzzy.price for part in subsystem.parts):
                paid = self.paid(subsystem, options) * factor[:, None]
                surcharge += np.einsum("ok,kc->oc", paid, self.markups(subsystem))
            surcharge += added + (self.repair_worth(subsystem, options) if self.hours else 0.0)
        parts, price = np.broadcast_to(np.arange(units.shape[1]), units.shape), self.price(subsystem, options) * factor
        uses = self.uses(subsystem, options)
        return Menu(units, parts, options.decided, price, added[:, 0], surcharge, uses, failure)

    def _decided_costs(self, subsystem: Subsystem, options: Allocation) -> tuple[Floats, Floats]:
        """Return the factor that the decisions put on each option's price, and what they buy as [option, corner]."""
        factor, added = np.ones(len(options.r)), np.zeros((len(options.r), len(self.positions)))
        for decision in decisions_of(subsystem):
            factor *= decision.price_factor(self.context, subsystem, options.decided[decision.name])
            added += decision.added_cost(self.costing(subsystem, options))
        return factor, added

    def costing(self, subsystem: Subsystem, options: Allocation) -> Costing:
        return Costing(subsystem, options, partial(self.unit_prices, subsystem), self.system.life_cycle)

    def expected(self, costs: Floats | float) -> Floats:
        """Return the expected value of costs [option, corner]. A cost that no corner moves keeps its last digit."""
        by_corner = np.atleast_2d(costs)
        mean: Floats = by_corner[:, 0] + ((by_corner - by_corner[:, :1]) * self.scenarios.cost_weights()).sum(axis=1)
        return mean

    def bought(self, subsystem: Subsystem, options: Allocation) -> tuple[Ints, Ints]:
        """Return as [option, part] the units that are bought, and the count that decides their discount: a train's."""
        units = (options.installed - ([part.owned for part in subsystem.parts] or 0)).clip(min=0)
        return units, -(-units // options.trains[:, None])

    def paid(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return as [option, part] how many times a unit's price is paid."""
        units, order = self.bought(subsystem, options)
        return (subsystem.discount or self.discount).factor(order) * units

    def price(self, subsystem: Subsystem, options: Allocation) -> Floats:
        units, order = self.bought(subsystem, options)
        if subsystem.component:
            law = self.cost.for_component(subsystem.component)
            prices = law.factor(subsystem.component) * (law.units_paid(order) * (order > 0)) * options.trains[:, None]
        else:
            prices = units * np.array([part.price for part in subsystem.parts], dtype=float)
        total: Floats = ((subsystem.discount or self.discount).factor(order) * prices).sum(axis=1)
        return total

    def purchase(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return what each option is expected to cost to buy. That of a searched component lacks the units' price."""
        factor, added = self._decided_costs(subsystem, options)
        added = self.expected(added)
        if subsystem.component:
            return added
        markup = self.paid(subsystem, options) * (self.markups(subsystem) * self.scenarios.cost_weights()).sum(axis=1)
        total: Floats = (self.price(subsystem, options) + markup.sum(axis=1)) * factor + added
        return total

    def offer(self, subsystem: Subsystem, options: Allocation) -> Offer:
        return Offer(subsystem, options, self.scenarios.levels, partial(self.purchase, subsystem, options))

    def unit_prices(self, subsystem: Subsystem) -> Floats:
        """Return a unit's price as [part, corner]."""
        corners = [part.fuzzy.price.corners if part.fuzzy.price else (part.price,) * 4 for part in subsystem.parts]
        return at(np.array(corners), -self.positions)

    def markups(self, subsystem: Subsystem) -> Floats:
        """Return how far a unit's price lies above its mode, as [part, corner]."""
        return self.unit_prices(subsystem) - [[part.price] for part in subsystem.parts]

    def running_worth(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return the worth of all costs that go by the year, as [option, corner] or in one column."""
        costing, costs = self.costing(subsystem, options), [kind.service.running_cost for kind in subsystem.kinds]
        yearly: Floats = (options.installed * costs).sum(axis=1, keepdims=True)
        yearly = yearly + self.system.measure.yearly_cost(costing)
        for each in decisions_of(subsystem):
            yearly = yearly + each.yearly_cost(costing)
        return yearly * (self.hours / HOURS_PER_YEAR)

    def repair_worth(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return the repairs' worth as [option, corner]. They cost most where units fail most, and are back soonest."""
        if not (subsystem.states("repair_cost") or subsystem.states("replacement_cost")):
            return np.zeros((len(options.units), len(self.positions)))
        hourly = partial(self.figure, replace(subsystem, draws=()), options, methodcaller("repair_costs"))
        total = self.scenarios.by_corner(hourly(-self.positions))
        if Replacement.name in options.values() and not self.scenarios.is_crisp:
            # Where a replacement costs about as much as a repair, or more, it can be the better unit that costs most.
            other = self.scenarios.by_corner(hourly(self.positions))
            total = np.where(self.positions > 0, np.maximum(total, other), np.minimum(total, other))
        for beta in subsystem.shared_betas:  # a cause across subsystems takes one repair of each part that it strikes
            unit_of = self.unit_of(replace(subsystem, own_share=beta), self.spread_of(subsystem), -self.positions)
            costs = [unit.chance * unit.cost_while_repaired for unit in map(unit_of, subsystem.parts)]
            total += np.einsum("ok,kc->oc", options.units > 0, np.array(costs))
        return self.hours * total

    def spread_of(self, subsystem: Subsystem) -> float:
        return subsystem.stated_spread(self.shape)

    def uses(self, subsystem: Subsystem, options: Allocation) -> Floats:
        """Return [option, resource]. A mix grows with its whole count, so that mixing like parts changes nothing."""
        units, counts, running = options.units, options.counts, options.decided[Running.name].astype(np.int64)
        if self.scenarios.levels and not subsystem.redundancy.independent:  # a limit has to hold at the top demand
            running = np.minimum(counts, np.maximum(running, subsystem.kept_running(self.scenarios.levels[-1:], units)))
        uses = np.zeros((len(units), len(self.system.resources)))
        for column, resource in enumerate(self.system.resources):
            each = np.array([kind.uses[column] for kind in subsystem.kinds], dtype=float)
            uses[:, column] = (units * each).sum(axis=1) * GROWTHS[resource.growth](counts, running) * options.trains
        return uses

    def reliability_range(self, subsystem: Subsystem, spreads: Floats) -> tuple[Floats, Floats]:
        assert subsystem.component
        return reliability_range(subsystem.component, self.cost, subsystem.offsets(self.shape, spreads))

    def offsets(self, subsystem: Subsystem, spreads: Floats) -> Floats:
        """Return how far each corner lies from a unit's reliability, as [spread, corner]."""
        return at(subsystem.offsets(self.shape, spreads), self.positions)

    def figure(
        self, subsystem: Subsystem, options: Allocation, of: FigureOf = _FAILURE, failing_at: Floats | None = None
    ) -> Floats:
        """Return a figure of the options' units as [option, scenario]. It is NaN for a mix that has no meaning.

        `failing_at` are other positions than the corners' for the figures of failure.
        """
        positions, spreads = self.positions if failing_at is None else failing_at, options.decided[Spread.name]
        if subsystem.component:
            chance = (1 - options.r[:, None]) - at(subsystem.offsets(self.shape, spreads), positions)
            unit = searched_unit(self.system, subsystem.component, chance)
            return self.scenarios.select(of(self._at_each_level(subsystem, unit, options)))
        figures = np.full((len(options.units), len(self.scenarios)), np.nan)
        for spread in set(spreads.tolist()):
            for scenarios, unit_of in self._strikes(subsystem, self.unit_of(subsystem, spread, positions)):
                for rows, model in self.models(subsystem, options, spreads == spread, unit_of):
                    figures[np.ix_(rows, scenarios)] = self.scenarios.select(of(model))[:, scenarios]
        return figures

    def thresholds(self, subsystem: Subsystem, beta: float) -> Floats:
        """Return as [part, corner] the chance that a cause with this beta strikes the part."""
        unit_of = self.unit_of(replace(subsystem, own_share=beta), self.spread_of(subsystem))
        return np.array([unit_of(part).chance for part in subsystem.parts])

    def _strikes(self, subsystem: Subsystem, unit_of: UnitOf) -> Iterator[tuple[Mask, UnitOf]]:
        """Yield the scenarios in which the draws strike the same parts, with units that are then sure to be down."""
        if not subsystem.draws:
            yield np.ones(len(self.scenarios), dtype=bool), unit_of
            return
        corner, draws = self.scenarios.corner, self.scenarios.draws
        hits = [draws[:, cause] < self.thresholds(subsystem, beta)[:, corner] for cause, beta in subsystem.draws]
        patterns, among = np.unique(np.any(hits, axis=0), axis=1, return_inverse=True)
        for number, pattern in enumerate(patterns.T):
            yield among.ravel() == number, partial(_unless_struck, unit_of, set(compress(subsystem.parts, pattern)))

    def decision_formulas(self, subsystem: Subsystem, options: Allocation) -> list[Formula]:
        return [f for each in decisions_of(subsystem) if (f := each.formula(options.decided[each.name]))]

    def after_decisions(self, subsystem: Subsystem, options: Allocation, failure: Floats) -> Floats:
        """Return the subsystem's failure as [option, scenario], given that of its units."""
        for formula in self.decision_formulas(subsystem, options):
            failure = apply_formula(formula, failure, options.counts, subsystem.needed)
        return failure

    def failure(self, i: int, options: Allocation, of: FigureOf = _FAILURE) -> Floats:
        """Return the failure of subsystem `i` as [option, scenario]."""
        subsystem = self.system.subsystems[i]
        return self.after_decisions(subsystem, options, self.figure(subsystem, options, of))

    def joint_failure(self, group: Module, designs: Mapping[int, Allocation] | Designs) -> Floats:
        """Return a group's failure as [option, scenario], given its members' allocations by their numbers."""
        grouping = self.system.measure.grouping()
        assert grouping
        return grouping.failure(
            group, {i: self.member(i, designs[i]) for i in members(group)}, self.system.mission_time
        )

    def member(self, i: int, options: Allocation) -> Member:
        return Member(self.system.subsystems[i], options, partial(self.failure, i, options))

    def models(
        self, subsystem: Subsystem, options: Allocation, among: Mask, unit_of: UnitOf
    ) -> Iterator[tuple[Mask, SubsystemModel]]:
        """Yield some options of a catalogue subsystem in batches, each with the model that answers for it."""
        units = options.units
        kinds = np.where((units > 0).sum(axis=1) <= 1, units.argmax(axis=1), -1)
        needed = options.value(Needed.name, subsystem.needed)
        for kind, k in set(zip(kinds[among].tolist(), needed[among].tolist(), strict=True)):
            rows = among & (kinds == kind) & (needed == k)
            voted = subsystem if k == subsystem.needed else replace(subsystem, needed=k)
            if kind >= 0 and not subsystem.parts[kind].states:
                yield rows, self._at_each_level(voted, unit_of(subsystem.parts[kind]), options.take(rows))
            elif kind >= 0 or (subsystem.redundancy.independent and not subsystem.queues):
                present = np.flatnonzero(units[rows].any(axis=0)) if kind < 0 else np.array([kind])
                kept = [unit_of(subsystem.parts[each]) for each in present]
                yield rows, self._mixed(voted, kept, units[rows][:, present], options.trains[rows])

    def asked_of(self, subsystem: Subsystem) -> Sequence[Amount]:
        """Return the outputs that a subsystem's model is asked about: the levels of demand, or else its own steps."""
        if not self.flow:
            return self.scenarios.levels
        return self.flow.steps[subsystem.name] if subsystem.has_capacity else ()

    def demanded_of(self, subsystem: Subsystem, capacity: float | None) -> list[int]:
        """Return the subsystem's `demanded` at each level of demand, where capacities add."""
        levels = self.scenarios.levels
        if subsystem.has_capacity and not subsystem.redundancy.independent:
            return [max(1, each) for each in subsystem.needed_at(levels, capacity)]
        return [int(subsystem.has_capacity)] * len(levels)

    def units_asked(self, subsystem: Subsystem) -> list[UnitsAsked]:
        """Return what each level of the scenarios asks of a subsystem's first kind of unit."""
        capacity = subsystem.kinds[0].capacity
        needed = subsystem.needed_at(self.asked_of(subsystem), capacity)
        if not self.flow:
            return [UnitsAsked(each, 0) for each in needed]
        needed += needed[-1:] * (self.scenarios.steps - len(needed))
        return [UnitsAsked(each, demanded) for demanded in self.demanded_of(subsystem, capacity) for each in needed]

    def _at_each_level(self, subsystem: Subsystem, unit: UnitFigures, options: Allocation) -> SubsystemModel:
        if not self.flow:
            return self._like_units(subsystem, unit, options)
        demanded = self.demanded_of(subsystem, unit.part.capacity)
        models = {k: self._like_units(replace(subsystem, demanded=k), unit, options) for k in set(demanded)}
        return BySteps([models[k] for k in demanded], self.scenarios.steps)

    def _mixed(self, subsystem: Subsystem, units: list[UnitFigures], counts: Ints, trains: Ints) -> SubsystemModel:
        if self.flow:
            subsystem = replace(subsystem, demanded=int(subsystem.has_capacity))
        mix = MixedUnits(subsystem, units, counts, self.asked_of(subsystem), self.system.measure.chance)
        model = InTrains(mix, mix, trains) if subsystem.trains else mix
        return BySteps([model] * len(self.scenarios.levels), self.scenarios.steps) if self.flow else model

    def unit_of(self, subsystem: Subsystem, spread: float, failing_at: Floats | None = None) -> UnitOf:
        (offsets,) = subsystem.offsets(self.shape, np.array([spread]))
        positions, share = self.positions if failing_at is None else failing_at, subsystem.own_share
        system = self.system
        return lambda part: listed_unit(system, part, offsets, positions, self.positions).share(
            share, system.measure.chance
        )

    def _like_units(self, subsystem: Subsystem, unit: UnitFigures, options: Allocation) -> SubsystemModel:
        measure, needed = self.system.measure, subsystem.needed_at(self.asked_of(subsystem), unit.part.capacity)
        single = measure.model_of(subsystem, unit, options, needed)
        if not subsystem.trains or (not subsystem.has_trains and measure.grouping()):
            return single
        if not subsystem.beta:
            return InTrains(single, single, options.trains)
        alone, shock = unit.share(1 - subsystem.beta, measure.chance), unit.share(subsystem.beta, measure.chance)
        train = measure.model_of(replace(subsystem, common_cause=None), alone, options, needed)
        chance = shock.chance[..., None] * (np.array(needed) > 0)
        rate = np.where(chance > 0, chance * shock.repair_rate[:, None], 0.0)
        return InTrains(
            single, train, options.trains, chance, rate, (shock.chance * shock.cost_while_repaired)[..., None]
        )


def _unless_struck(unit_of: UnitOf, struck: set[Part], part: Part) -> UnitFigures:
    unit = unit_of(part)
    ones = np.ones_like(unit.chance)
    return unit._replace(chance=ones, exposure=CERTAIN * ones) if part in struck else unit
