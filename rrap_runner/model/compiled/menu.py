"""A subsystem's menu: each discrete way to build it, with all that follows from that choice alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.compiled.capacity import Delivery
from rrap_runner.model.compiled.formulas import failures_of
from rrap_runner.model.compiled.scenarios import Scenarios
from rrap_runner.model.cost.protocol import CostLaw, reliability_range
from rrap_runner.model.discount import Discount
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.resources import GROWTHS, Resource
from rrap_runner.model.system import Component, Subsystem


class Menu(NamedTuple):
    """A row per option."""

    units: Ints  # [option, part]
    spread: Floats
    price: Floats  # the cost or, for a searched component, the factor before the law's term in r
    uses: Floats  # [option, resource]
    failure: Floats  # [option, scenario]; NaN for a searched component

    def take(self, rows: Ints) -> "Menu":
        return Menu._make(column[rows] for column in self)


@dataclass(frozen=True)
class Terms:
    """The rules under which every subsystem of a problem is priced and assessed."""

    resources: tuple[Resource, ...]
    cost: CostLaw
    discount: Discount
    shape: Shape
    scenarios: Scenarios

    def menu(self, subsystem: Subsystem, units: Ints, spread: Floats, failure: Floats | None = None) -> Menu:
        """The menu of the given options. Pass `failure` where it is known already."""
        price = self.price(subsystem, units) * self.shape.premium(subsystem.stated_spread(self.shape), spread)
        if failure is None:
            failure = self._failure(subsystem, units, spread)
        return Menu(units, spread, price, self.uses(subsystem, units), failure)

    def price(self, subsystem: Subsystem, units: Ints) -> Floats:
        factors = (subsystem.discount or self.discount).factor(units)
        if subsystem.component:
            prices = subsystem.component.alpha * self.cost.for_component(subsystem.component).units_paid(units)
        else:
            prices = units * np.array([part.price for part in subsystem.parts], dtype=float)
        total: Floats = (factors * prices).sum(axis=1)
        return total

    def uses(self, subsystem: Subsystem, units: Ints) -> Floats:
        """A mix grows with its whole count, so that mixing like parts changes nothing."""
        kinds = [subsystem.component] if subsystem.component else subsystem.parts
        uses = np.zeros((len(units), len(self.resources)))
        for column, resource in enumerate(self.resources):
            each = np.array([kind.uses[column] for kind in kinds], dtype=float)
            growth = GROWTHS[resource.growth](units.sum(axis=1))
            uses[:, column] = (units * each).sum(axis=1) * growth
        return uses

    def reliability_range(self, component: Component, spreads: Floats) -> tuple[Floats, Floats]:
        return reliability_range(component, self.cost, self.shape.offsets(spreads))

    def _failure(self, subsystem: Subsystem, units: Ints, spreads: Floats) -> Floats:
        failure = np.full((len(units), len(self.scenarios)), np.nan)
        if subsystem.component:
            return failure
        kinds = np.where((units > 0).sum(axis=1) == 1, units.argmax(axis=1), -1)
        for kind, spread in set(zip(kinds.tolist(), spreads.tolist(), strict=True)):
            rows = (kinds == kind) & (spreads == spread)
            if kind >= 0 and not subsystem.parts[kind].states:
                failure[rows] = self._like_units(subsystem, kind, units[rows, kind], spread)
            elif kind >= 0 or subsystem.redundancy.independent:  # or else a mix has no defined meaning
                failure[rows] = self._unlike_units(subsystem, units[rows], spread)
        return failure

    def _like_units(self, subsystem: Subsystem, kind: int, counts: Ints, spread: float) -> Floats:
        part = subsystem.parts[kind]
        corners = self.scenarios.unreliabilities(part, spread)
        needed = self.scenarios.needed(subsystem, part.capacity)
        failures = {k: failures_of(subsystem.redundancy, corners, counts, k) for k in set(needed)}
        return np.array([failures[k] for k in needed]).transpose(1, 2, 0).reshape(len(counts), -1)

    def _unlike_units(self, subsystem: Subsystem, units: Ints, spread: float) -> Floats:
        present = np.flatnonzero(units.any(axis=0))
        parts = [subsystem.parts[kind] for kind in present]
        delivery = Delivery(subsystem, parts, spread, self.scenarios, int(units.sum(axis=1).max()))
        chances = delivery.nothing(len(units))
        for part, counts in enumerate(units[:, present].T):
            starts, start_of = np.unique(chances, axis=0, return_inverse=True)
            for count, after in delivery.ladder(starts, part, int(counts.max())):
                chances[counts == count] = after[start_of.ravel()[counts == count]]
        return delivery.failure(chances)
