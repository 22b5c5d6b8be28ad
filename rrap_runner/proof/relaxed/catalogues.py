"""Menus for catalogues whose own menus lack some designs: spreads between those on offer, and unlisted mixes."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.compiled.menu import Menu, Terms
from rrap_runner.model.compiled.options import catalogue_menu
from rrap_runner.model.fuzzy.protocol import Shape, Weights
from rrap_runner.model.system import Part, Subsystem


def covering_menu(subsystem: Subsystem, terms: Terms, *, sampled: bool) -> Menu:
    """Each design of the subsystem is matched or beaten by an option of this menu, which may not be for sale."""
    if len(offered := subsystem.spreads_on_offer(terms.shape)) > 1:
        shape = _Between(terms.shape, tuple(offered.tolist()))
        terms = replace(terms, shape=shape, scenarios=replace(terms.scenarios, shape=shape))
    while True:
        if sampled:
            subsystem = _with_half_the_parts(subsystem, terms)
        menu, whole = catalogue_menu(subsystem, terms)
        if whole:
            return menu
        sampled = True


@dataclass(frozen=True)
class _Between(Shape):
    """A spread at its own price, with the better of its own corners and those of the next narrower one."""

    name: ClassVar = "between"

    shape: Shape
    offered: tuple[float, ...]

    @property
    def I(self) -> float:  # noqa: E743
        return self.shape.I

    def offsets(self, spreads: Floats) -> Floats:
        narrower = np.array([self.offered[self.offered.index(each) + 1] for each in spreads.tolist()])
        return np.maximum(self.shape.offsets(spreads), self.shape.offsets(narrower))

    def weights(self) -> Weights:
        return self.shape.weights()

    def spreads(self, stated: float) -> Floats:
        return np.array(self.offered[:-1])

    def premium(self, stated: float, spreads: Floats) -> Floats:
        return self.shape.premium(stated, spreads)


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
    return Part("", min(map(failure, parts)), min(part.price for part in parts), uses, max(capacities))
