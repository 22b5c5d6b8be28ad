"""What is known of one unit, and what a model of a subsystem's units has to work out from that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.decisions.running import Running
from rrap_runner.model.designs import Allocation
from rrap_runner.model.subsystem import Part, Subsystem


class UnitFigures(NamedTuple):
    """The figures of one unit. Their last axis is the fuzzy corner or, for a curve, the time."""

    part: Part
    chance: Floats  # that it has failed, or is down
    exposure: Floats  # what its causes of failure share out, as the measure defines it
    mttr: Floats  # 0 where it has none
    age: Floats | None = None  # in place of the one that its exposure gives

    @property
    def repair_rate(self) -> Floats:
        return 1 / np.where(self.mttr > 0, self.mttr, np.nan)

    @property
    def cost_while_repaired(self) -> Floats:
        return self.part.service.repair_cost / np.where(self.mttr > 0, self.mttr, np.inf)


class SubsystemModel(Protocol):
    """How the units of several options behave together. Each figure is [option, corner, level of demand]."""

    def failure(self) -> Floats:
        """Return the chance that too few of them work."""

    def outages(self) -> Floats:
        """Return how often that begins in an hour, or NaN where it is not known."""
        return np.full_like(self.failure(), np.nan)

    def repair_costs(self) -> Floats:
        """Return what their repairs cost in an hour."""
        return np.zeros_like(self.failure())


FigureOf: TypeAlias = Callable[[SubsystemModel], Floats]
"""Takes one figure from a model, as `lambda model: model.failure()` does."""


@dataclass(frozen=True)
class LikeUnits(SubsystemModel):
    """The base of a measure's model for options that all have one kind of unit."""

    subsystem: Subsystem
    unit: UnitFigures
    options: Allocation
    needed: Sequence[int]  # by level

    def lanes(self, figure: Floats, *counts: Ints) -> tuple[Any, ...]:
        """Return a unit's figure and some counts by option, each as a flat array over [option, corner]."""
        lanes = np.empty((len(self.options.r), figure.shape[-1]))
        lanes[:] = figure
        return lanes.ravel(), *(each.repeat(lanes.shape[1]) for each in counts)

    def by_level(self, at_level: Callable[[int], Floats]) -> Floats:
        """Stack the figures that `at_level` gives for each number of needed units, which it is asked for once."""
        found = {k: at_level(k) for k in set(self.needed)}
        return np.stack([found[k] for k in self.needed], axis=-1)

    @property
    def running(self) -> Ints:
        running: Ints = self.options.decided[Running.name].astype(np.int64)
        return running
