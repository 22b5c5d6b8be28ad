"""What a system's file says of failure and repair, before a measure has given it a meaning."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rrap_runner.model.lives import Life
from rrap_runner.model.pricing import LifeCycle, Service
from rrap_runner.text import listed, shown

_NAMED = 4  # subsystems in a warning


class StatedUnit(NamedTuple):
    """A part or a searched component. A figure that it does not state is None."""

    service: Service
    is_searched: bool = False
    has_states: bool = False
    unreliability: float | None = None
    unavailability: float | None = None
    life: Life | None = None
    failure_rate: float | None = None
    has_time_unit: bool = False  # the system names one, or its life does
    # For messages: its life in words, and the key and the value of its reliability or unreliability, as typed.
    life_text: str = ""
    chance_key: str = ""
    chance_text: str = ""
    chance_rounding: float = 0.0


class StatedSubsystem(NamedTuple):
    name: str
    units: Sequence[StatedUnit]
    crews: int | None
    may_wait: bool  # a unit may stand by, or queue for a crew


class StatedSystem(NamedTuple):
    subsystems: Sequence[StatedSubsystem]
    mission_time: float | None
    life_cycle: LifeCycle | None

    def having(self, test: Callable[[StatedSubsystem], object]) -> str:
        """Name the subsystems that pass a test, for a warning. The text is empty if none does."""
        return listed((shown(each.name) for each in self.subsystems if test(each)), _NAMED)

    def with_unit(self, test: Callable[[StatedUnit], object]) -> str:
        """Name the subsystems that have a unit which passes a test."""
        return self.having(lambda subsystem: any(map(test, subsystem.units)))
