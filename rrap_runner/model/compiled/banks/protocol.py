"""What the units of several options have to tell, and what is known of one unit."""

from typing import NamedTuple, Protocol

from rrap_runner.arrays import Floats
from rrap_runner.model.system import Part


class Unit(NamedTuple):
    """The last axis of its figures is the fuzzy corner or, for a curve, the time."""

    part: Part
    chance: Floats  # that it has failed, or is down
    exposure: Floats
    age: Floats | None = None  # in place of the one that its exposure gives


class Bank(Protocol):
    """Each figure is [option, corner, level]."""

    def failure(self) -> Floats: ...

    def outages(self) -> Floats:
        """By the hour. NaN where a unit has no MTTR."""

    def repair_costs(self) -> Floats:
        """By the hour."""
