"""A subsystem and its units as the engineer states them, in plain values that `schema` has checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.fuzzy.figure import FuzzyFigures
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.lives import Life
from rrap_runner.model.pricing import Discount, Service
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.protocol import Redundancy

MARGIN = 1e-6
"""How far the corners of a searched reliability stay from 0 and from the pole of the cost law."""


@dataclass(frozen=True)
class Component:
    """A unit whose reliability is searched."""

    alpha: float
    beta: float = 1.5
    r_min: float = 0.5
    r_max: float = 1 - MARGIN
    law_parameters: tuple[tuple[str, float], ...] = ()  # in place of those of the cost law
    uses: tuple[float, ...] = ()  # one per resource of the system
    capacity: float | None = None
    service: Service = Service()  # noqa: RUF009 (a tuple)


@dataclass(frozen=True)
class Part:
    """A unit from a catalogue. With `states`, `unreliability` and `capacity` are not used.

    With a `life`, `unreliability` is its chance to fail in the mission. With none, it is the measure's own chance.
    """

    name: str  # empty in a plain block
    unreliability: float  # never computed as 1.0 - reliability, which loses digits
    price: float
    uses: tuple[float, ...] = ()  # one per resource of the system
    capacity: float | None = None
    states: tuple[tuple[float, float], ...] = ()  # (capacity, probability), adding up to 1
    life: Life | None = None
    service: Service = Service()  # noqa: RUF009 (a tuple)
    fuzzy: FuzzyFigures = FuzzyFigures()  # noqa: RUF009


class CommonCause(NamedTuple):
    """The beta factor: the share of a unit's failures that strikes every unit of its subsystem, idle ones too."""

    beta: float = 0.0
    diverse: float = 0.0  # the part of beta that strikes unlike makes together


@dataclass(frozen=True)
class Subsystem:
    """Redundant units of one `component`, or of `parts`."""

    name: str
    component: Component | None = None
    parts: tuple[Part, ...] = ()
    min_count: int = 1
    max_count: int = 10
    needed: int = 1  # at most min_count
    redundancy: Redundancy = field(default_factory=Active)
    mixing: bool = False
    spread: float | None = None  # in place of the fuzzy shape's
    discount: Discount | None = None  # in place of the problem's
    optional: bool = False  # it may also have no units
    crews: int | None = None  # or else one for each unit
    common_cause: CommonCause | None = None
    decision_parameters: tuple[tuple[str, float], ...] = ()  # the keys of decisions that it states

    @property
    def kinds(self) -> tuple[Component] | tuple[Part, ...]:
        return (self.component,) if self.component else self.parts

    @property
    def is_block(self) -> bool:
        """Whether it describes its one kind of unit itself, with no part to name."""
        return bool(self.parts) and not self.parts[0].name

    @property
    def beta(self) -> float:
        return self.common_cause.beta if self.common_cause else 0.0

    @property
    def queues(self) -> bool:
        """Whether a failed unit may have to wait for a crew."""
        return (self.crews or self.max_count) < self.max_count

    def counts(self) -> Ints:
        return np.array([*[0] * self.optional, *range(self.min_count, self.max_count + 1)], dtype=np.int64)

    def needed_at(self, levels: Sequence[float], capacity: float | None) -> list[int]:
        """Return how many units of one capacity have to work at each level of demand, or `needed` if there is none."""
        most = 10**9
        needed = [min(most, math.ceil(exact(level) / exact(capacity))) if capacity else most for level in levels]
        return needed or [self.needed]

    def kept_running(self, levels: Sequence[float], units: Ints) -> Ints:
        """Return the fewest units that each option runs at the first of these levels. One runs even with no demand."""
        if not levels or self.redundancy.independent:
            return np.full(len(units), self.needed)
        by_kind = np.array([max(1, *self.needed_at(levels[:1], kind.capacity)) for kind in self.kinds])
        running: Ints = by_kind[units.argmax(axis=1)]
        return running

    def stated_spread(self, shape: Shape) -> float:
        return shape.spread if self.spread is None else self.spread

    def spreads_on_offer(self, shape: Shape) -> Floats:
        return shape.spreads(self.stated_spread(shape))

    def offsets(self, shape: Shape, spreads: Floats) -> Floats:
        return shape.offsets(spreads) if self.spread is None else shape.own_offsets(spreads)


def exact(number: float) -> Fraction:
    """Return the decimal that was typed, so that three capacities of 0.1 meet a demand of 0.3 and no more."""
    return Fraction(repr(float(number)))
