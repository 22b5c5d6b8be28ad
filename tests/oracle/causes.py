"""Common causes across subsystems, as lists of their outcomes."""

from decimal import Decimal
from typing import NamedTuple

from tests.oracle.decimals import ONE, ZERO
from tests.oracle.groups import Built, chance_of


class Outcome(NamedTuple):
    chance: Decimal
    struck: frozenset = frozenset()  # (subsystem, part)
    repair_rate: Decimal = ZERO  # by the hour; it has a meaning only where all parts are struck together


class Cause(NamedTuple):
    """It has either a beta, or a block with a figure of its own."""

    of: tuple[str, ...]
    beta: Decimal = ZERO
    block: Built | None = None

    def _exposed(self, design, side, time, repairs):
        """List (subsystem, part, the chance that it is struck, the unit whose repair that takes)."""
        members = [each for each in design if each.group.name in self.of]
        parts = [(each.group.name, unit) for each in members for unit, _ in each.in_service(side, time)]
        if not self.block:
            return [(name, unit.name, chance_of(unit, self.beta, time, repairs), unit) for name, unit in parts]
        ((own, _),) = self.block.in_service(side, time)
        return [(name, unit.name, chance_of(own, ONE, time, repairs), own) for name, unit in parts]

    def outcomes(self, design, side, time, repairs):
        """Give one for each stretch of the draw, between two thresholds."""
        exposed, found, below = self._exposed(design, side, time, repairs), [], ZERO
        for threshold, unit in sorted({chance: unit for *_, chance, unit in exposed}.items()):
            struck = frozenset((name, part) for name, part, chance, _ in exposed if chance >= threshold)
            found.append(Outcome(threshold - below, struck, 1 / unit.mttr if repairs else ZERO))
            below = threshold
        return [*found, Outcome(1 - below)]

    def repair_cost(self, design, side, time):
        """By the hour."""
        if self.block:
            return self.block.state(side, None, time, True).repair_cost
        return sum(
            chance / unit.mttr * unit.repair_cost for *_, chance, unit in self._exposed(design, side, time, True)
        )
