"""A system as the engineer states it, in plain values that `schema` has checked."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.model import field_data
from rrap_runner.model.measures import DEFAULT_MEASURE
from rrap_runner.model.measures.protocol import DEFAULT_MISSION_TIME, Measure
from rrap_runner.model.rules.limits import MAX_PURCHASE, Rule, under_rules
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.subsystem import HOURS_PER_YEAR, LifeCycle, Subsystem

GROWTHS: dict[str, Callable[[Ints, Ints], Floats]] = {
    "linear": lambda counts, running: np.ones(counts.shape),
    "square": lambda counts, running: counts.astype(float),
    "interconnect": lambda counts, running: np.exp(counts / 4),
    "running": lambda counts, running: running / np.maximum(counts, 1),
}
"""n units, of which some are running, use n times this multiple of what is stated for one."""

LATER_COSTS = "covers running costs and repairs too. To limit only what is bought, set system.max_purchase."
"""What is said of a limit on the cost, where a system `pays_later`."""


@dataclass(frozen=True)
class Resource:
    name: str
    limit: float  # infinite when the resource is only reported
    growth: str = "linear"
    unit: str = ""


class Meaning(NamedTuple):
    found: str  # a column, say
    read_as: str
    unit: str = ""


class Omission(NamedTuple):
    found: str  # a sheet, a row or a column, say
    why: str


class Readout(NamedTuple):
    """How one file was read, for the user to check."""

    source: str
    gist: str
    meanings: tuple[Meaning, ...] = ()
    left_out: tuple[Omission, ...] = ()


@dataclass(frozen=True)
class Demand:
    level: float
    share: float  # the shares of a system add up to 1


class SharedCause(NamedTuple):
    """A common cause across subsystems, as it was stated. Their own fields and the structure say what it does."""

    name: str
    of: tuple[str, ...]
    beta: float | None  # None if it has a figure of its own


@dataclass(frozen=True)
class System:
    name: str
    subsystems: tuple[Subsystem, ...]
    structure: Structure
    resources: tuple[Resource, ...] = ()
    demand: tuple[Demand, ...] = ()
    mission_time: float = DEFAULT_MISSION_TIME
    max_cost: float | None = None
    min_reliability: float | None = None
    measure: Measure = DEFAULT_MEASURE
    life_cycle: LifeCycle | None = None
    time_unit: str = ""  # these three only where the user has stated them
    currency: str = ""
    capacity_unit: str = ""
    readouts: tuple[Readout, ...] = ()
    notes: tuple[str, ...] = ()  # warnings on how it was read
    max_purchase: float | None = None
    rules: tuple[Rule, ...] = ()
    shared_causes: tuple[SharedCause, ...] = ()
    adds_capacities: bool = False  # across subsystems in parallel
    hours_a_year: int = HOURS_PER_YEAR  # or those of a year of hourly loads, if the demand is one
    confidence: float = field_data.DEFAULT_CONFIDENCE

    @property
    def equipment(self) -> tuple[Subsystem, ...]:
        """The subsystems that the user has stated. The blocks that stand for common causes come after them."""
        return tuple(each for each in self.subsystems if not each.is_cause)

    @cached_property
    def peak_demand(self) -> float:
        return max((each.level for each in self.demand), default=0.0)

    @cached_property
    def mean_demand(self) -> float:
        return math.fsum(each.level * each.share for each in self.demand)

    @property
    def cost_ceiling(self) -> float | None:
        """`max_purchase`, where a searched reliability makes it a limit on the cost and not a rule."""
        return self.max_purchase if any(each.component for each in self.subsystems) else None

    @property
    def max_cost_key(self) -> str:
        """The setting that `max_cost` comes from."""
        return MAX_PURCHASE if self.cost_ceiling and self.cost_ceiling == self.max_cost else "system.max_cost"

    @property
    def under_rules(self) -> str:
        return under_rules(self.stated_rules, self.max_purchase)

    @property
    def stated_rules(self) -> int:
        """The number of rules, without `max_purchase`."""
        return sum(rule.key != MAX_PURCHASE for rule in self.rules)

    @property
    def offers_values(self) -> bool:
        """Whether a subsystem lists several values of a decision, even if one of them beats the others outright."""
        return any(isinstance(x, tuple) and len(x) > 1 for each in self.subsystems for _, x in each.decision_parameters)

    def approximations(self) -> Iterator[str]:
        """Yield a sentence on each figure that is not exact."""
        yield from self.measure.approximations(self.subsystems)
        if any(part.evidence for each in self.subsystems for part in each.parts):
            yield field_data.in_words(self.confidence)

    @property
    def pays_later(self) -> bool:
        """Whether a design's cost has running costs or repairs in it, beside its purchase."""
        if not (life := self.life_cycle):
            return False
        keys = "running_cost", "repair_cost", "replacement_cost", "test_cost"
        return bool(life.holding_cost or life.trip_cost) or any(x.states(key) for x in self.subsystems for key in keys)
