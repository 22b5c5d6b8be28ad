"""Menus for catalogues whose own menus lack some designs: spreads between those on offer, and unlisted mixes."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.compiled.options import catalogue_menu
from rrap_runner.model.fuzzy.figure import Figures
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.plant.life_cycle import Service
from rrap_runner.model.system import Part, Subsystem


def covering_menu(subsystem: Subsystem, terms: Terms, *, sampled: bool) -> Menu:
    """Each design of the subsystem is matched or beaten by an option of this menu, which may not be for sale."""
    if not sampled:
        menu, whole = catalogue_menu(subsystem, _between_spreads(subsystem, terms))
        if whole:
            return menu
    if subsystem.beta or terms.system.measure.repairs or any(any(part.fuzzy) for part in subsystem.parts):
        subsystem = _at_its_best(subsystem, terms)
    while True:
        subsystem = _with_half_the_parts(subsystem, terms)
        menu, whole = catalogue_menu(subsystem, _between_spreads(subsystem, terms))
        if whole:
            return menu


def _between_spreads(subsystem: Subsystem, terms: Terms) -> Terms:
    if len(offered := subsystem.spreads_on_offer(terms.shape)) == 1:
        return terms
    return replace(terms, shape=_Between(terms.shape, subsystem, tuple(offered.tolist())))


@dataclass(frozen=True)
class _Between(Shape):
    """A spread at its own price, with the better of its own corners and those of the next narrower one."""

    name: ClassVar = "between"

    shape: Shape
    subsystem: Subsystem
    offered: tuple[float, ...]

    @property
    def spread(self) -> float:
        return self.shape.spread

    def offsets(self, spreads: Floats) -> Floats:
        narrower = np.array([self.offered[self.offered.index(each) + 1] for each in spreads.tolist()])
        return np.maximum(self.subsystem.offsets(self.shape, spreads), self.subsystem.offsets(self.shape, narrower))

    def spreads(self, stated: float) -> Floats:
        return np.array(self.offered[:-1])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        return self.shape.premium(stated, spreads)


def _at_its_best(subsystem: Subsystem, terms: Terms) -> Subsystem:
    """Parts that can be paired: with no shocks and free repairs, and their price and own failures at their best."""

    def plain(part: Part) -> Part:
        spreads = subsystem.spreads_on_offer(terms.shape).tolist()
        least = min(terms.unit_of(subsystem, spread)(part).exposure.min() for spread in spreads)
        chance = float(terms.system.measure.chance(np.array((1 - subsystem.beta) * least)))
        price = min(part.fuzzy.price.corners) if part.fuzzy.price else part.price
        service = Service(running_cost=part.service.running_cost)
        return replace(part, unreliability=chance, price=price, life=None, service=service, fuzzy=Figures())

    return replace(subsystem, parts=tuple(map(plain, subsystem.parts)), spread=0.0, common_cause=None)


def _with_half_the_parts(subsystem: Subsystem, terms: Terms) -> Subsystem:
    """Parts are paired by price. The count of a pair earns the best discount that any smaller count does."""
    parts, discount = sorted(subsystem.parts, key=lambda part: part.price), subsystem.discount or terms.discount
    return replace(
        subsystem,
        parts=tuple(_best_of(parts[k : k + 2]) for k in range(0, len(parts), 2)),
        discount=replace(discount, factors=tuple(accumulate(discount.factors, min))),
    )


def _best_of(parts: list[Part]) -> Part:
    def failure(part: Part) -> float:
        return sum(chance for capacity, chance in part.states if not capacity) if part.states else part.unreliability

    capacities = [capacity for part in parts for capacity, _ in part.states or [(part.capacity or 0.0, 1.0)]]
    uses = tuple(map(min, zip(*(part.uses for part in parts), strict=True)))
    price, service = min(part.price for part in parts), Service(running_cost=min(p.service.running_cost for p in parts))
    return Part("", min(map(failure, parts)), price, uses, max(capacities), service=service)
