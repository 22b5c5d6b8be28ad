"""What the engineer states, as plain values. The `config` package has checked them all."""

from dataclasses import dataclass, field

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model.common_cause import CommonCause
from rrap_runner.model.discount import Discount
from rrap_runner.model.fuzzy.figure import FuzzyFigures
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.life_cycle import LifeCycle, Service
from rrap_runner.model.lives import Life
from rrap_runner.model.measure import Measure
from rrap_runner.model.readout import Readout
from rrap_runner.model.redundancy.active import Active
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.resources import Resource
from rrap_runner.model.structure.modules import Structure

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

    Under repair its `life` is exponential and, where it has none, `unreliability` is its unavailability.
    """

    name: str  # empty in a plain block
    unreliability: float  # over the mission; never computed as 1.0 - reliability, which loses digits
    price: float
    uses: tuple[float, ...] = ()  # one per resource of the system
    capacity: float | None = None
    states: tuple[tuple[float, float], ...] = ()  # (capacity, probability), adding up to 1
    life: Life | None = None
    service: Service = Service()  # noqa: RUF009 (a tuple)
    fuzzy: FuzzyFigures = FuzzyFigures()  # noqa: RUF009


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

    def stated_spread(self, shape: Shape) -> float:
        return shape.spread if self.spread is None else self.spread

    def spreads_on_offer(self, shape: Shape) -> Floats:
        return shape.spreads(self.stated_spread(shape))

    def offsets(self, shape: Shape, spreads: Floats) -> Floats:
        return shape.offsets(spreads) if self.spread is None else shape.own_offsets(spreads)


@dataclass(frozen=True)
class Demand:
    level: float
    share: float  # the shares of a system add up to 1


@dataclass(frozen=True)
class System:
    name: str
    subsystems: tuple[Subsystem, ...]
    structure: Structure
    resources: tuple[Resource, ...] = ()
    demand: tuple[Demand, ...] = ()
    mission_time: float = 1000.0
    max_cost: float | None = None
    min_reliability: float | None = None
    measure: Measure = Measure.RELIABILITY
    life_cycle: LifeCycle | None = None
    time_unit: str = ""  # these three only where the user has stated them
    currency: str = ""
    capacity_unit: str = ""
    readouts: tuple[Readout, ...] = ()
    notes: tuple[str, ...] = ()  # warnings on how it was read
