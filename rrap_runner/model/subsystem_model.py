"""How the units of a subsystem fail together, and the figures of one unit."""

from typing import NamedTuple, Protocol

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.model.system import Part


class UnitFigures(NamedTuple):
    """The last axis of its figures is the fuzzy corner or, for a curve, the time."""

    part: Part
    chance: Floats  # that it has failed, or is down
    exposure: Floats
    mttr: Floats  # 0 where it has none
    age: Floats | None = None  # in place of the one that its exposure gives

    @property
    def repair_rate(self) -> Floats:
        return 1 / np.where(self.mttr > 0, self.mttr, np.nan)

    @property
    def cost_while_repaired(self) -> Floats:
        """By the hour."""
        return self.part.service.repair_cost / np.where(self.mttr > 0, self.mttr, np.inf)


class SubsystemModel(Protocol):
    """Each figure is [option, corner, level]."""

    def failure(self) -> Floats: ...

    def outages(self) -> Floats:
        """By the hour. NaN where a unit has no MTTR."""

    def repair_costs(self) -> Floats:
        """By the hour."""
