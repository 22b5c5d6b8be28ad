"""What a measure has to offer, and what it is told of a system's file. docs/architecture.md walks through adding one.

The code says "reliability" and "unreliability" for the two figures of any measure. Users get its `keys` and `words`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import ClassVar, NamedTuple, Protocol, TypeAlias

from rrap_runner.arrays import Floats
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions.protocol import Costing
from rrap_runner.model.designs import Allocation
from rrap_runner.model.lives import Curve, Life
from rrap_runner.model.measures.scales import Chances
from rrap_runner.model.structure.diagram import Module
from rrap_runner.model.subsystem import LifeCycle, Part, Service, Subsystem
from rrap_runner.model.subsystem_model import FigureOf, LikeUnits, Member, UnitFigures
from rrap_runner.text import first_few

DEFAULT_MISSION_TIME = 1000.0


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
    duty_cycle: float = 1.0
    # For messages: its life in words, and the key and the value of its reliability or unreliability, as typed.
    life_text: str = ""
    chance_key: str = ""
    chance_text: str = ""
    chance_rounding: float = 0.0
    is_hidden: bool = False  # its rate is stated as that of dangerous failures which nothing detects
    curve: Curve | None = None


class StatedSubsystem(NamedTuple):
    name: str
    units: Sequence[StatedUnit]
    crews: int | None
    may_wait: bool  # a unit may stand by, or queue for a crew
    decisions: frozenset[str] = frozenset()  # whose keys it states, or the system does


class StatedSystem(NamedTuple):
    subsystems: Sequence[StatedSubsystem]
    mission_time: float | None
    life_cycle: LifeCycle | None

    def having(self, test: Callable[[StatedSubsystem], object]) -> str:
        """Name the subsystems that pass a test, for a warning. The text is empty if none does."""
        return first_few(each.name for each in self.subsystems if test(each))

    def with_unit(self, test: Callable[[StatedUnit], object]) -> str:
        """Name the subsystems that have a unit which passes a test."""
        return self.having(lambda subsystem: any(map(test, subsystem.units)))


class Keys(NamedTuple):
    """A measure's keys in system files, results and the API. Each field is named for the key under reliability."""

    reliability: str
    unreliability: str
    reliability_low: str
    reliability_mode: str
    reliability_high: str
    unreliability_low: str
    unreliability_high: str
    mean_reliability: str
    min_reliability: str
    unreliability_bound: str
    reliability_share: str
    saving_at_equal_reliability: str
    unreliability_at_equal_cost: str


class Words(NamedTuple):
    """A measure's words in sentences and labels. Each field is named for what it is under reliability."""

    reliability: str
    a_reliability: str
    reliabilities: str  # as in "costs and reliabilities are expected values"
    unreliability: str
    reliable: str  # stands before a noun too: "the most reliable design", "no cheaper design is as reliable"
    failures: str  # what a design loses, as in "a tenth of the failures"
    fewer: str  # of those
    chance_to_fail: str  # as in "common cause makes up 5% of its chance to fail"
    running: str  # what a life cycle pays for beside the purchase
    glossary: str = ""  # a sentence on the terms that only its reports use
    of_a_unit: str = ""  # what `Measure.unit_failure` is 1 less, where that is not the measure itself
    mttf: str = "mean time to failure"


class Column(NamedTuple):
    """A further figure of each design. A sweep's tables show the first, a run's the first two, and its chart all."""

    key: str
    label: str
    show: Callable[[float], str]


WhenCritical: TypeAlias = Callable[[FigureOf], Floats]
"""Gives a figure of each subsystem's model as [subsystem, design], times the chance that the system hangs on it."""


class Assessed(NamedTuple):
    """Some designs, as a measure gets them for its further figures."""

    unreliability: Floats
    when_critical: WhenCritical
    loss_of_load: Callable[[], Floats]  # the share of the time that each falls short of the demand
    mean_demand: float
    hours_a_year: int
    subsystems: Sequence[tuple[Subsystem, Allocation]]


class Grouping(Protocol):
    """A rule for subsystems whose joint failure does not follow from each one's chance. They share one menu."""

    def is_group(self, module: Module) -> bool:
        """Tell whether a module of the structure is such a group. Modules are tried from the top down."""

    def failure(self, module: Module, members: Mapping[int, Member], mission_time: float) -> Floats:
        """Return its failure as [option, scenario], given its members by their numbers. Raises InputError."""


class Measure(Protocol):
    """The second objective: how a system's failure is read, evaluated and reported.

    A measure is a frozen dataclass with no fields. Proofs rely on a better unit never making a subsystem worse.
    """

    name: ClassVar[str]
    keys: ClassVar[Keys]
    words: ClassVar[Words]
    reads: ClassVar[frozenset[str]]  # the figures of service, settings and decisions that have an effect
    like_units: ClassVar[type[LikeUnits]]  # its model of a subsystem with one kind of unit
    columns: ClassVar[tuple[Column, ...]] = ()
    scale: ClassVar[Chances] = Chances()
    adds_failures: ClassVar[bool] = False  # those of a series add up, and all else is in a group
    takes_demand: ClassVar[bool] = True
    time_unit: ClassVar[str] = ""  # that all times are converted to
    shows_birnbaum: ClassVar[bool] = True
    counts_outages: ClassVar[bool] = False
    weighs_output: ClassVar[bool] = False  # a shortfall counts by its size, and capacities add
    variants: ClassVar[tuple[type["Measure"], ...]] = ()  # of the same name, which `for_system` may give
    variant: ClassVar[str] = ""  # tells those apart in a summary

    def __str__(self) -> str:
        return self.words.reliability

    def key(self, name: str) -> str:
        """Return the name that users see for one of the code's own."""
        return str(getattr(self.keys, name)) if name in Keys._fields else name

    def __hash__(self) -> int:
        return hash(type(self))

    @classmethod
    def floor_in_words(cls) -> str:
        """Say what its key `min_reliability` sets."""
        return f"largest {cls.words.unreliability}" if cls.scale.leads_with_loss else f"least {cls.words.reliability}"

    def floor_setting(self, floor: float) -> str:
        """Write the least reliability on the front as the setting that states it."""
        return f"system.{self.keys.min_reliability}={self.scale.setting(floor)}"

    # Reading a system.

    def is_implied(self, system: StatedSystem) -> bool:
        """Tell whether a system that names no measure has this one."""
        return False

    def for_system(self, system: StatedSystem) -> "Measure":
        """Return itself, or the one of its `variants` that the system's figures call for."""
        return self

    def read_part(self, unit: StatedUnit, mission_time: float | None, *, in_standby: bool) -> tuple[float, Life | None]:
        """Return the `unreliability` and the `life` of a `Part` without states. Raises ValueError with the fix."""

    def check_unit(self, unit: StatedUnit) -> None:
        """Raise ValueError if a part or a searched component lacks a figure."""
        return

    def check_downtime_cost(self, cost: float) -> None:
        """Raise ValueError if a price on downtime has no meaning."""
        return

    def refusals(self, subsystem: Subsystem) -> Iterable[str]:
        """Yield a message for each feature that it does not define. Mixes and states never reach `like_units`."""
        return ()

    def warnings(self, system: StatedSystem) -> Iterable[str]:
        """Yield a warning for each figure that goes unused, or that may mean something else."""
        return ()

    def note_on_spread(self, mission_time: float) -> str:
        """Say what a spread does to a part that has a life, if that is not plain."""
        return ""

    # Evaluating designs.

    def chance(self, exposure: Floats) -> Floats:
        """Return a unit's chance of failure. Its **exposure** is what a common cause takes a share of."""

    def exposure(self, chance: Floats) -> Floats:
        """Return the inverse of `chance`, up to CERTAIN."""

    def unit(self, over_mission: UnitFigures, mission_time: float) -> UnitFigures:
        """Return the figures of a unit that has a life or is searched, given its chance and hazard over the mission.

        A part with no life does not come here: its chance is what `read_part` gave. `formula` still gets q = 1 - r.
        """
        return over_mission

    def model_of(
        self, subsystem: Subsystem, unit: UnitFigures, options: Allocation, needed: Sequence[int]
    ) -> LikeUnits:
        return self.like_units(subsystem, unit, options, needed)

    def yearly_cost(self, costing: Costing) -> Floats | float:
        """Return a cost that only it counts in each year of a life cycle, as [option, 1]."""
        return 0.0

    def unit_failure(self, unit: UnitFigures) -> Floats:
        """Return the unreliability of one unit on its own, which bills and tables of parts show."""
        return unit.chance

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> UnitFigures | None:
        """Return a unit's figures at each of these times, or None if the measure has no curve over time."""
        return None

    def formula(self, subsystem: Subsystem, options: Allocation, needed: int, mission_time: float) -> Formula:
        """Return the `FAILURES` formula of a searched subsystem. Its q is 1 - r, and it must not fall as q rises.

        It has to allow for `options.trains` and the component's `duty_cycle`, which `like_units` is spared.
        """

    def repairs_formula(self, subsystem: Subsystem, options: Allocation, mission_time: float) -> Formula | None:
        """Return the `FAILURES` formula of a searched subsystem's mean number of repairs under way, if it has any."""
        return None

    def grouping(self) -> Grouping | None:
        """Return its rule for groups of subsystems, if it needs one."""
        return None

    def outages(self, when_critical: WhenCritical) -> Floats | None:
        """Return the system's outages a year that each subsystem causes, as [subsystem, design], if it has any."""
        return None

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        """Return the figures of its `columns`, each by design."""
        return ()

    def mtbf(self, exposure: float, mttr: float) -> float | None:
        """Return the MTBF of a unit with this exposure, if units are ordered by that."""
        return None

    # Reporting. Each `mission` is the mission time in words, and each `figures` those of its `columns`.

    def shown_columns(self, capacity_unit: str) -> Sequence[Column]:
        """Return its `columns` with the labels and in the order in which tables show them."""
        return self.columns

    def approximations(self, subsystems: Sequence[Subsystem]) -> Iterable[str]:
        """Yield a sentence on each figure of these subsystems that is not exact. They stand beside every answer."""
        return ()

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterable[str]:
        """Yield the sentences that stand beside every answer, on what its figures mean."""

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterable[str]:
        """Yield the sentences on what a reviewer needs to know beside the `basis`."""
        return ()

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterable[str]:
        """Yield sentences on the further figures of a pick."""
        return ()

    def in_brief(self, figures: Sequence[float]) -> str:
        """Return a few words on what the pick of least life-cycle cost loses."""
        return ""
