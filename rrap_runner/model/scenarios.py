"""Scenarios: the weighted conditions under which the structure is evaluated. Its unreliability is their weighted sum.

A **corner** has every fuzzy figure at one position, as `fuzzy/figure.py` counts them. Reliability and cost each rise
with it: at the last corner, units are at their most reliable for the one, and at their dearest for the other.

Where capacities add, a subsystem has a distribution of output and not one chance of failure. Each **case**, which is a
corner with a level of demand and its draws, then takes `steps` scenarios in a row: the chances to miss each step.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.fuzzy.figure import HIGH, LOW, MODE
from rrap_runner.model.system import Demand, System

Quadrature: TypeAlias = Mapping[float, float]
"""An expected value, as a weight for each of some positions."""

Position: TypeAlias = float | None
"""Where a fuzzy figure is taken: at a position, or with EXPECTED at its expected value."""

EXPECTED = None
AT_MODE: Quadrature = {MODE: 1.0}


class Scenario(NamedTuple):
    position: float  # of its corner
    level: int  # the number of its level of demand, times `steps`, plus that of its step
    share: float  # of its corner's weight
    draws: tuple[float, ...] = ()  # for each common cause that is drawn, a value from this scenario's stretch


@dataclass(frozen=True)
class Scenarios:
    """The scenarios of a problem, by rising position. Those of a corner may be any whose shares add up to 1."""

    rows: tuple[Scenario, ...]
    levels: tuple[float, ...]  # of the demand, rising; empty unless the system is multi-state
    mirrored: bool  # each corner has its opposite, where the kernel takes a searched unit's repairs
    cost_rule: Quadrature = field(default_factory=lambda: AT_MODE)
    failure_rule: Quadrature = field(default_factory=lambda: AT_MODE)
    steps: int = 1

    @classmethod
    def crisp(cls, system: System) -> "Scenarios":
        """Return the one scenario of a system, before it has its levels of demand."""
        mirrored = bool(system.life_cycle) and any(each.component for each in system.subsystems)
        return cls((Scenario(MODE, 0, 1.0),), (), mirrored)

    def at_levels(self, demand: Sequence[Demand], steps: int) -> "Scenarios":
        """Return the same corners with these rising levels of demand, and with no draws."""
        shares = [each.share / steps for each in demand for _ in range(steps)] or [1.0]
        rows = tuple(Scenario(position, *each) for position in self.positions for each in enumerate(shares))
        return replace(self, rows=rows, levels=tuple(each.level for each in demand), steps=steps)

    def under(self, cost_rule: Quadrature = AT_MODE, failure_rule: Quadrature = AT_MODE) -> "Scenarios":
        """Return the scenarios with the fewest corners that fuzzy figures can have under these rules."""
        ruled = replace(self.at_mode(), cost_rule=cost_rule, failure_rule=failure_rule)
        return ruled.including([*cost_rule, *failure_rule])

    def including(self, positions: Iterable[float]) -> "Scenarios":
        """Add corners, with the rows of the mode. They have no weight in the expected values."""
        every, at_mode = {LOW, MODE, HIGH, *self.positions, *positions}, self.at_mode().rows
        added = (every | {-each for each in every if self.mirrored}) - set(self.positions)
        rows = [*self.rows, *(row._replace(position=position) for position in added for row in at_mode)]
        return replace(self, rows=tuple(sorted(rows, key=lambda row: row.position)))

    def without_draws(self) -> "Scenarios":
        """Return the scenarios with those joined that differ only in their draws."""
        shares: dict[tuple[float, int], float] = defaultdict(float)
        for row in self.rows:
            shares[row.position, row.level] += row.share
        return replace(self, rows=tuple(Scenario(*key, x) for key, x in shares.items())) if self.rows[0].draws else self

    def at_mode(self) -> "Scenarios":
        """Return only the scenarios in which every fuzzy figure is at its likeliest."""
        return replace(self, rows=tuple(row for row in self.rows if row.position == MODE))

    @cached_property
    def positions(self) -> tuple[float, ...]:
        """The positions of the corners, rising: the mode alone, or with both ends and any others."""
        return tuple(dict.fromkeys(row.position for row in self.rows))

    @cached_property
    def corner(self) -> Ints:
        """The number of each row's corner."""
        return np.searchsorted(self.positions, [row.position for row in self.rows]).astype(np.int64)

    @cached_property
    def level(self) -> Ints:
        return np.array([row.level for row in self.rows], dtype=np.int64)

    @cached_property
    def shares(self) -> Floats:
        return np.array([row.share for row in self.rows], dtype=float)

    @cached_property
    def draws(self) -> Floats:
        """The draws as [scenario, cause]."""
        return np.array([row.draws for row in self.rows], dtype=float)

    @property
    def is_crisp(self) -> bool:
        return len(self.positions) == 1

    def __len__(self) -> int:
        return len(self.rows)

    def select(self, figure: Floats) -> Floats:
        """Turn a subsystem model's [option, corner, level] into [option, scenario]."""
        return figure[:, self.corner, self.level]

    def by_corner(self, figure: Floats) -> Floats:
        """Turn [option, scenario] into [option, corner], by the shares."""
        return np.add.reduceat(figure * self.shares, np.flatnonzero(np.diff(self.corner, prepend=-1)), axis=1)

    def cost_weights(self, position: Position = EXPECTED) -> Floats:
        """Return each corner's weight in the cost."""
        return self._weights(self.cost_rule, position)

    def weights(self, position: Position = EXPECTED) -> Floats:
        """Return each scenario's weight in the unreliability."""
        return self._weights(self.failure_rule, position)[self.corner] * self.shares

    def _weights(self, expected: Quadrature, position: Position) -> Floats:
        rule = expected if position is None or self.is_crisp else {position: 1.0}
        weights = np.zeros(len(self.positions))
        weights[[self.positions.index(each) for each in rule]] = list(rule.values())
        return weights
