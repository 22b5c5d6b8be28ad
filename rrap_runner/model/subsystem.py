"""A subsystem, its units and what they cost, as the engineer states them, in plain values that `schema` has checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.fuzzy.figure import FuzzyFigures
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.lives import Curve, Gamma, Life
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.protocol import Redundancy

HOURS_PER_YEAR = 8760
MARGIN = 1e-6
"""How far the corners of a searched reliability stay from 0 and from the pole of the cost law."""

Amount: TypeAlias = float | Fraction
"""A capacity or a demand. A sum of capacities is kept as a fraction, since no float may hold it."""


@dataclass(frozen=True)
class Discount:
    """Price factors by quantity: `factors[i]` holds up to `up_to[i]` units, and the last one above."""

    up_to: tuple[int, ...] = ()
    factors: tuple[float, ...] = (1.0,)
    incremental: bool = False

    def factor(self, counts: Ints) -> Floats:
        """Return d(n): the factor of the tier that n falls in or, if incremental, the mean over the n units.

        >>> Discount(up_to=(2,), factors=(1, 0.5), incremental=True).factor(np.array([2, 4])).tolist()
        [1.0, 0.75]
        """
        factors = np.array(self.factors, dtype=float)
        if not self.incremental:
            return factors[np.searchsorted(self.up_to, counts)]
        edges = np.array([0, *self.up_to, np.inf])
        distinct, among = np.unique(np.maximum(counts, 1), return_inverse=True)
        mean: Floats = (np.diff(np.minimum(distinct[:, None], edges)) * factors).sum(axis=1) / distinct
        return mean[among].reshape(np.shape(counts))


class Service(NamedTuple):
    """What it takes to keep one unit."""

    mttr: float | None = None
    repair_cost: float = 0.0
    running_cost: float = 0.0  # by the year, whether it runs or stands by
    further: tuple[tuple[str, float], ...] = ()  # the other fields of the group `service`, by name

    @classmethod
    def of(cls, figures: Mapping[str, float]) -> "Service":
        own: dict[str, Any] = {key: figure for key, figure in figures.items() if key in cls._fields}
        return cls(**own, further=tuple(each for each in figures.items() if each[0] not in own))

    @property
    def figures(self) -> dict[str, float]:
        """Its figures by the names of their fields. One that is not stated is missing, or 0."""
        return {key: figure for key, figure in (*self._asdict().items(), *self.further) if isinstance(figure, float)}

    @property
    def cost_while_repaired(self) -> float:
        """The cost of an hour of repair."""
        return self.repair_cost / self.mttr if self.mttr else 0.0

    def figure(self, key: str) -> float:
        """Return one of its `further` figures, or 0 if that is not stated."""
        return dict(self.further).get(key, 0.0)


@dataclass(frozen=True)
class LifeCycle:
    years: float
    interest: float = 0.0  # by the year
    downtime_cost: float = 0.0  # by the hour
    # A summary has these two only where they are stated.
    holding_cost: float = field(default=0.0, metadata={"optional": True})  # a year, as a share of a spare's price
    trip_cost: float = field(default=0.0, metadata={"optional": True})

    @property
    def hours(self) -> float:
        """The present worth of a cost of 1 in every hour.

        >>> LifeCycle(10).hours, round(LifeCycle(10, 0.07).hours)
        (87600, 63656)
        """
        rate = math.log1p(self.interest)
        return HOURS_PER_YEAR * (-math.expm1(-rate * self.years) / rate if rate else self.years)

    @property
    def downtime_worth(self) -> float:
        """The cost of being down throughout. The life-cycle cost adds this times the unavailability."""
        return self.hours * self.downtime_cost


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
    duty_cycle: float = 1.0  # r is its reliability if it ran throughout

    @property
    def outputs(self) -> tuple[float, ...]:
        return () if self.capacity is None else (self.capacity,)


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
    duty_cycle: float = 1.0  # `unreliability` has it applied already, but `life` and `fuzzy` do not
    owned: int = 0  # so many units cost nothing to buy
    max_count: int | None = None  # in all trains together
    tags: tuple[tuple[str, str], ...] = ()
    stated_life: Life | None = None  # where the measure's `life` keeps only its mean
    curve: Curve | None = None  # its chance to be down at each time, where a fault tree's law gives that
    evidence: str = ""  # the field data that its figure of failure comes from, in words

    @property
    def wears_out(self) -> bool:
        life = self.stated_life or self.life
        return life is not None and life.shape > 1

    @property
    def outputs(self) -> tuple[float, ...]:
        """What one unit may deliver: its capacity, or those of its states. There are none if it states neither."""
        stated = () if self.capacity is None else (self.capacity,)
        return tuple(capacity for capacity, chance in self.states if chance) or stated


class CommonCause(NamedTuple):
    """The beta factor: the share of a unit's failures that strikes every unit of its subsystem, idle ones too."""

    beta: float = 0.0
    diverse: float = 0.0  # the part of beta that strikes unlike makes together
    detected: float | None = None  # the beta factor of the failures that diagnostics find, if that is another


class Arrangement(NamedTuple):
    """One way to arrange a subsystem's units, such as N+1 or 2N."""

    needed: int
    count: int  # type: ignore[assignment]  # in each train
    trains: int = 1

    def __str__(self) -> str:
        vote = f"{self.needed} of {self.count}"
        return vote if self.trains == 1 else f"{self.trains} trains with {vote}"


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
    decision_parameters: tuple[tuple[str, Any], ...] = ()  # the keys of decisions that it states
    trains: tuple[int, ...] = ()  # the numbers of like trains on offer, if it states any
    arrangements: tuple[Arrangement, ...] = ()  # if there are any, no other is allowed
    is_cause: bool = False  # it is no equipment, but stands for a common cause across subsystems
    own_share: float = 1.0  # of a unit's exposure, that such causes leave to this subsystem
    shared_betas: tuple[float, ...] = ()  # the shares that they take
    draws: tuple[tuple[int, float], ...] = ()  # the number and the beta of each draw that can strike its parts
    demanded: int = 0  # the units that run for the demand, where fewer than that are of use too; otherwise 0

    @property
    def kinds(self) -> tuple[Component] | tuple[Part, ...]:
        return (self.component,) if self.component else self.parts

    @property
    def is_block(self) -> bool:
        """Whether it describes its one kind of unit itself, with no part to name."""
        return bool(self.parts) and not self.parts[0].name

    @property
    def has_capacity(self) -> bool:
        return bool(self.kinds[0].outputs)

    @property
    def beta(self) -> float:
        return self.common_cause.beta if self.common_cause else 0.0

    def states(self, key: str) -> bool:
        """Tell whether any of its units has this figure of service."""
        return any(kind.service.figures.get(key) for kind in self.kinds)

    @property
    def queues(self) -> bool:
        """Whether a failed unit may have to wait for a crew."""
        return (self.crews or self.max_count) < self.max_count

    def counts(self) -> Ints:
        counts = np.arange(self.min_count, self.max_count + 1, dtype=np.int64)
        return np.append(0, counts) if self.optional else counts

    @property
    def has_trains(self) -> bool:
        return max(self.trains, default=1) > 1

    @property
    def has_caps(self) -> bool:
        return any(part.max_count is not None for part in self.parts)

    @property
    def waits_with_gamma_life(self) -> bool:
        """Whether spares of a gamma life stand by. No model takes a share of such a life's hazard."""
        lives = (part.life for part in self.parts)
        return not self.redundancy.independent and any(isinstance(x, Gamma) and x.shape != 1 for x in lives)

    def needed_at(self, levels: Sequence[Amount], capacity: float | None) -> list[int]:
        """Return how many units of one capacity have to work at each level of demand, or `needed` if there is none."""
        if not self.has_capacity:
            return [self.needed] * max(1, len(levels))
        most, (times, over) = 10**9, exact(capacity or 0).as_integer_ratio()
        ratios = (exact(level).as_integer_ratio() for level in levels)
        return [min(most, -(-a * over // (b * times))) if times else most for a, b in ratios] or [self.needed]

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
        stated = self.stated_spread(shape)
        return np.array([stated]) if self.is_cause else shape.spreads(stated)

    def offsets(self, shape: Shape, spreads: Floats) -> Floats:
        return shape.offsets(spreads) if self.spread is None else shape.own_offsets(spreads)


def exact(number: Amount) -> Fraction:
    """Return the decimal that was typed, so that three capacities of 0.1 meet a demand of 0.3 and no more."""
    return number if isinstance(number, Fraction) else Fraction(Decimal(repr(float(number))))
