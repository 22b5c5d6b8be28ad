"""How many spares a subsystem keeps in store. `maintenance/units.py` works out what they do."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.decisions.protocol import Context, Costing, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.parameters import Several, Whole, required
from rrap_runner.model.subsystem import Subsystem

MAX_STOCK = 100


@dataclass(frozen=True)
class Stock(Decision):
    name: ClassVar = "stock"
    allowed: ClassVar = Whole(MAX_STOCK, least=0)
    arranges: ClassVar = True

    stock: tuple[int, ...] = required(Several(allowed), "The spares in store. They cover a part's `lead_time`.")

    @classmethod
    def suits(cls, subsystem: Subsystem) -> bool:
        return subsystem.states("lead_time")

    def refusals(self, subsystem: Subsystem) -> Iterator[str]:
        if subsystem.component or subsystem.mixing:
            fix = "List catalogue parts" if subsystem.component else "Set mixing: false"
            yield f"a stock is defined only for catalogue units of one kind. {fix}, or remove stock."
        if subsystem.has_trains and any(self.stock):
            yield "a stock is not defined for trains, which would share one store. Remove stock or trains."

    def is_required(self, subsystem: Subsystem) -> bool:
        return len(self.stock) > 1

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        return np.outer(options.units.any(axis=1), self.stock).astype(float)

    def added_cost(self, costing: Costing) -> Floats:
        """Return the price of the spares. No discount applies to it."""
        own = np.array([[part.service.figures.get("spare_price", np.nan)] for part in costing.subsystem.parts])
        each = np.where(np.isnan(own), costing.prices(), own)[costing.options.units.argmax(axis=1)]
        spares: Floats = costing.options.decided[self.name][:, None] * each
        return spares

    def yearly_cost(self, costing: Costing) -> Floats:
        return self.added_cost(costing) * (costing.life_cycle.holding_cost if costing.life_cycle else 0.0)

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f" + {value:g} in store" if value else ""
