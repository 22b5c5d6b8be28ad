"""What a cost law has to offer, and the range of r that follows from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.parameters import parameters_of, values_of
from rrap_runner.model.subsystem import MARGIN, Component, Subsystem
from rrap_runner.model.tolerance import RANGE_TOLERANCE

_CLOSER = 100  # a derived window ends this many times closer to the pole than the least r
_OWN_END = 1e-4 * (1 - 1e-9)  # or at a stated r_max that keeps 1e-4 from it, but for rounding


class CostLaw(Protocol):
    """A subsystem of n units costs discount(n) * factor * units_paid(n) * g(r), where g rises to a pole.

    A law is a frozen dataclass. Its parameters are set as `cost.<name>`, and a subsystem may state its own.
    """

    name: ClassVar[str]
    is_smooth: ClassVar[bool] = True  # with the worth of repairs added, the cost has at most one dip

    def formula(self, component: Component, mission_time: float) -> Formula:
        """Return g, a `COSTS` formula, with its parameters. It must not fall as r rises."""

    def factor(self, component: Component) -> float:
        return component.alpha

    def units_paid(self, counts: Ints) -> Floats:
        return counts.astype(float)

    def pole(self, component: Component) -> float:
        """Return the r at which g is infinite."""
        return 1.0

    def clearance(self, component: Component) -> float:
        """Return the distance from its pole within which g would overflow."""
        return 0.0

    def dear_r(self, top: Floats, r_low: Floats, r_high: Floats) -> Floats:
        """Return the r whose cost ends a window that has no stated end. At `top`, a corner reaches the pole."""
        return np.where(top - r_high >= _OWN_END, r_high, top - (top - r_low) / _CLOSER)

    def settings(self) -> dict[str, Any]:
        return values_of(self)

    def fitted(self, subsystems: Sequence[Subsystem], mission_time: float, shape: Shape) -> Self:
        """Return the law, ready to price these subsystems. Raise InputError if it cannot."""
        return self

    @property
    def never_falls(self) -> bool:
        """Nothing is proved under a law whose g was seen to fall."""
        return True

    @property
    def assumption(self) -> str:
        """This is what a proof has to take on trust, as a clause."""
        return ""

    @property
    def notes(self) -> tuple[str, ...]:
        return ()

    def for_component(self, component: Component) -> Self:
        own = {name: value for name, value in component.law_parameters if name in parameters_of(self)}
        return replace(self, **own) if own else self  # type: ignore[type-var]


def reliability_range(component: Component, law: CostLaw, offsets: Floats) -> tuple[Floats, Floats]:
    """Return the r between which each corner r + offsets[option, corner] has a finite cost. Low may pass high."""
    law = law.for_component(component)
    top = law.pole(component) - offsets[:, -1]
    low = np.maximum(component.r_min, MARGIN - offsets[:, 0])
    high = np.minimum(np.minimum(component.r_max, top - MARGIN), np.maximum(low, top - law.clearance(component)))
    return low, np.where(np.abs(high - low) < RANGE_TOLERANCE, low, high)  # rounding must not empty a one-point range
