"""Production: the share of the demand that is delivered. With the system's output C and the demand D,

    lost production = E[max(D - C, 0)] / E[D]        loss of load = P(C < D)

Units are repaired, as under availability, or are not, as under reliability. `model/flow` has the rest.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from rrap_runner.arrays import Floats
from rrap_runner.model.measures.availability import Availability
from rrap_runner.model.measures.protocol import Assessed, Column, Keys, Measure, StatedSystem, WhenCritical, Words
from rrap_runner.model.measures.reliability import Reliability
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.tolerance import TOLERANCE
from rrap_runner.text import duration, in_percent, number, with_unit

_KEYS = Keys(
    reliability="production",
    unreliability="lost_production",
    reliability_low="production_low",
    reliability_mode="production_mode",
    reliability_high="production_high",
    unreliability_low="lost_production_low",
    unreliability_high="lost_production_high",
    mean_reliability="mean_production",
    min_reliability="min_production",
    unreliability_bound="lost_production_bound",
    reliability_share="production_share",
    saving_at_equal_reliability="saving_at_equal_production",
    unreliability_at_equal_cost="lost_production_at_equal_cost",
)
_WORDS = Words(
    reliability="production",
    a_reliability="a production",
    reliabilities="production",
    unreliability="lost production",
    reliable="productive",
    failures="lost production",
    fewer="less",
    chance_to_fail="lost production",
    running=Reliability.words.running,
    of_a_unit=Reliability.words.reliability,
)
_figure = partial(number, digits=4)
_LOSS_OF_LOAD = Column("loss_of_load", "Chance to fall short", _figure)
_SHORTFALL = Column("mean_shortfall", "Mean unmet demand", _figure)
_HOURS = Column("lost_load_hours_per_year", "Time short a year", duration)
_ENERGY = Column("energy_not_served_per_year", "Undelivered a year", _figure)
_POWER = re.compile(r"[kMGT]?W")


def _over_hours(unit: str) -> str:
    """Return the unit of a capacity times hours, or nothing if that has no name.

    >>> _over_hours("MW"), _over_hours("t/h"), _over_hours("l/s")
    ('MWh', 't', '')
    """
    if _POWER.fullmatch(unit):
        return f"{unit}h"
    return unit.removesuffix("/h") if unit.endswith("/h") else ""


def _labelled(column: Column, unit: str) -> Column:
    return column._replace(label=with_unit(column.label, unit))


def _falls_short(when: str, loss_of_load: float, shortfall: float, unit: str) -> Iterator[str]:
    """Say how often a design falls short, if it ever does, and by how much it then does."""
    if loss_of_load:
        amount = f"{_figure(shortfall / loss_of_load)} {unit}".rstrip()
        if loss_of_load > 1 - TOLERANCE:
            yield f"It always falls short of the demand, by {amount} on average."
        else:
            yield f"It falls short of the demand {when}, and then by {amount} on average."


@dataclass(frozen=True)
class ProductionOnMission(Reliability):
    """Production at the end of a mission without repair."""

    name: ClassVar = "production"
    variant: ClassVar = "mission"
    keys: ClassVar = _KEYS
    words: ClassVar = _WORDS
    columns: ClassVar = (_LOSS_OF_LOAD, _SHORTFALL)
    weighs_output: ClassVar = True
    shows_birnbaum: ClassVar = False
    for_repair: ClassVar = "remove system.mission_time"

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> None:
        return None

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        return designs.loss_of_load(), designs.mean_demand * designs.unreliability

    def shown_columns(self, capacity_unit: str) -> Sequence[Column]:
        known_as = "LOLP" if _POWER.fullmatch(capacity_unit) else ""
        return _labelled(_LOSS_OF_LOAD, known_as), _labelled(_SHORTFALL, capacity_unit)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        when = f"the end of a mission of {mission}" if has_time_unit else "the end of the mission"
        yield f"Production is the share of the demand that can be delivered at {when}, with no repair."

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        if not has_time_unit and any(each.component or any(part.life for part in each.parts) for each in subsystems):
            yield f"The mission lasts {mission}."
        yield "Units fail as the mission goes on, so the mean production over it is at least that at its end."

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        chance, shortfall = figures
        yield from _falls_short(f"with a chance of {_figure(chance)}", chance, shortfall, capacity_unit)


@dataclass(frozen=True)
class Production(Availability):
    """Production of a repaired plant, in the steady state."""

    name: ClassVar = "production"
    variants: ClassVar = (ProductionOnMission,)
    keys: ClassVar = _KEYS
    words: ClassVar = _WORDS._replace(
        running=Availability.words.running,
        glossary=Availability.words.glossary,
        of_a_unit=Availability.words.reliability,
    )
    columns: ClassVar = (_LOSS_OF_LOAD, _SHORTFALL, _HOURS, _ENERGY)
    weighs_output: ClassVar = True
    counts_outages: ClassVar = False
    under_repair: ClassVar = "production under repair"

    def is_implied(self, system: StatedSystem) -> bool:
        return False

    def for_system(self, system: StatedSystem) -> Measure:
        """Take the plant as repaired where its figures imply availability, or its downtime has a price."""
        is_priced = system.life_cycle and system.life_cycle.downtime_cost
        return self if is_priced or super().is_implied(system) else ProductionOnMission()

    def outages(self, when_critical: WhenCritical) -> None:
        return None

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        figures = ProductionOnMission().further_figures(designs)
        return *figures, *(designs.hours_a_year * each for each in figures)

    def shown_columns(self, capacity_unit: str) -> Sequence[Column]:
        """Lead with the figures of a year, under the names that power engineers know if the capacity is a power."""
        chance, shortfall = ProductionOnMission().shown_columns(capacity_unit)
        unit = _over_hours(capacity_unit)
        if _POWER.fullmatch(capacity_unit):
            hours, energy = Column(_HOURS.key, "LOLE (h a year)", _figure), f"EENS ({unit} a year)"
            return hours, _ENERGY._replace(label=energy), chance, shortfall
        return (_HOURS, _labelled(_ENERGY, unit), chance, shortfall) if unit else (_HOURS, shortfall, chance)

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        meaning = "Production is the share of the demand that is delivered, in the long run."
        yield f"{meaning} {self._on_repair(has_time_unit)}"

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        share, shortfall, hours, energy = figures
        unit = _over_hours(capacity_unit)
        if _POWER.fullmatch(capacity_unit):
            unserved = f"{_figure(energy)} {unit} of energy not served (EENS)"
            yield f"A year has {_figure(hours)} h of lost load (LOLE), and {unserved}."
        else:
            when = f"for {duration(hours)} a year ({in_percent(share)} of the time)"
            total = f" That leaves {_figure(energy)} {unit} a year undelivered." if unit else ""
            yield from (sentence + total for sentence in _falls_short(when, share, shortfall, capacity_unit))

    def in_brief(self, figures: Sequence[float]) -> str:
        """Add nothing, as the answer gives the loss itself."""
        return ""
