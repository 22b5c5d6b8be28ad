"""What the engineer states, as plain values. The `config` package has checked them all."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

MARGIN = 1e-6
"""How far the corners of a searched reliability stay from 0 and from the pole of the cost law."""

Growth: TypeAlias = Literal["linear", "square", "interconnect"]


@dataclass(frozen=True)
class Discount:
    """Price factors by quantity: `factors[i]` holds up to `up_to[i]` units, and the last one above."""

    up_to: tuple[int, ...] = ()
    factors: tuple[float, ...] = (1.0,)
    incremental: bool = False


@dataclass(frozen=True)
class Fuzziness:
    """The half-width of each reliability triangle. With `min_spread`, a narrower one can be bought."""

    spread: float = 0.0
    min_spread: float | None = None
    gamma: float = 0.0


@dataclass(frozen=True)
class CostLaw:
    """How a searched reliability is priced. `feasibility` serves components that state none."""

    name: Literal["classic", "per_unit", "feasibility"] = "classic"
    feasibility: float = 0.5


@dataclass(frozen=True)
class Resource:
    name: str
    limit: float  # infinite when the resource is only reported
    growth: Growth = "linear"


@dataclass(frozen=True)
class Component:
    """A unit whose reliability is searched."""

    alpha: float
    beta: float = 1.5
    r_min: float = 0.5
    r_max: float = 1 - MARGIN
    feasibility: float | None = None
    uses: tuple[float, ...] = ()  # one per resource of the system
    capacity: float | None = None


@dataclass(frozen=True)
class Part:
    """A unit from a catalogue. With `states`, `unreliability` and `capacity` are not used."""

    name: str
    unreliability: float  # over the mission; never computed as 1.0 - reliability, which loses digits
    price: float
    uses: tuple[float, ...] = ()  # one per resource of the system
    capacity: float | None = None
    states: tuple[tuple[float, float], ...] = ()  # (capacity, probability), adding up to 1


@dataclass(frozen=True)
class Subsystem:
    """Redundant units of one `component`, or of `parts`."""

    name: str
    component: Component | None = None
    parts: tuple[Part, ...] = ()
    min_count: int = 1
    max_count: int = 10
    needed: int = 1  # at most min_count
    cold: bool = False
    switch: float = 1.0
    mixing: bool = False
    spread: float | None = None  # in place of Fuzziness.spread
    discount: Discount | None = None  # in place of the problem's


@dataclass(frozen=True)
class Vote:
    """Works while `at_least` of its members do: all of them in series, one of them in parallel."""

    at_least: int
    of: tuple["Vote | str", ...]


@dataclass(frozen=True)
class Paths:
    """Works while every subsystem of some path does."""

    paths: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Link:
    subsystem: str
    start: str
    end: str


@dataclass(frozen=True)
class Network:
    """Works while working links lead from `source` to `sink`. A subsystem may carry several links."""

    source: str
    sink: str
    links: tuple[Link, ...]
    directed: bool = False


Structure: TypeAlias = Vote | Paths | Network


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
