"""The spread of a subsystem's reliability: the stated one, or a narrower one that is bought at a premium.

The fuzzy shape says which spreads are on offer, and turns the chosen one into the corners of a unit's reliability.
A given design may have any spread between two on offer, but solvers and proofs keep to those on offer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.cost.protocol import reliability_range
from rrap_runner.model.decisions.protocol import Context, Decision
from rrap_runner.model.designs import Allocation
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.parameters import Share
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.tolerance import outside


@dataclass(frozen=True)
class Spread(Decision):
    name: ClassVar = "spread"
    allowed: ClassVar = Share()

    def offered(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        return subsystem.spreads_on_offer(context.shape)[None].repeat(len(options.r), axis=0)

    def searched(self, context: Context, subsystem: Subsystem, options: Allocation) -> Floats:
        """Leave out the spreads that leave a searched reliability no room."""
        spreads = subsystem.spreads_on_offer(context.shape)
        if subsystem.component:
            low, high = reliability_range(subsystem.component, context.cost, subsystem.offsets(context.shape, spreads))
            if not len(spreads := spreads[low <= high]):
                raise InputError(
                    f"system.subsystems.{subsystem.name}: a spread of {subsystem.stated_spread(context.shape)} leaves "
                    "no room for its reliability. Lower the spread, or widen the range."
                )
        return spreads[None].repeat(len(options.r), axis=0)

    def is_required(self, subsystem: Subsystem) -> bool:
        return False

    def is_reported(self, shape: Shape) -> bool:
        return shape.sells_spreads

    def price_factor(self, context: Context, subsystem: Subsystem, values: Floats) -> Floats:
        return context.shape.premium(subsystem.stated_spread(context.shape), values)

    def violations(self, context: Context, subsystem: Subsystem, designs: Allocation) -> Iterator[tuple[int, str]]:
        narrowest, widest = subsystem.spreads_on_offer(context.shape)[[-1, 0]]
        for row in outside(designs.decided[self.name], narrowest, widest):
            yield row, f"outside {narrowest:.10g} to {widest:.10g}"

    def carried_over(self, context: Context, subsystem: Subsystem, values: Floats) -> Floats:
        """Take the spread on offer that is nearest to the one that was bought."""
        offered = subsystem.spreads_on_offer(context.shape)
        nearest: Floats = offered[np.abs(values[:, None] - offered).argmin(axis=1)]
        return nearest

    @classmethod
    def describe(cls, value: float, has_spares: bool) -> str:
        return f" \N{PLUS-MINUS SIGN} {value:.2g}" if value else ""
