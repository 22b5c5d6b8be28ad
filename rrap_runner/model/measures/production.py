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
from rrap_runner.text import duration, number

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
    reliabilities="productions",
    unreliability="lost production",
    reliable="productive",
    failures="lost production",
    fewer="less",
    chance_to_fail="lost production",
    running=Reliability.words.running,
    of_a_unit=Reliability.words.reliability,
)
_COLUMNS = (
    Column("loss_of_load", "Loss of load", partial(number, digits=4)),
    Column("mean_shortfall", "Mean shortfall", partial(number, digits=4)),
)
_POWER = re.compile(r"[kMGT]?W")


def _share(figure: float) -> str:
    return f"{number(100 * figure, 3)}%"


def _over_hours(unit: str) -> str:
    """Return the unit of a capacity times hours.

    >>> _over_hours("MW"), _over_hours("t/h"), _over_hours("l/s")
    ('MWh', 't', 'l/s times hours')
    """
    if _POWER.fullmatch(unit):
        return f"{unit}h"
    return unit.removesuffix("/h") if unit.endswith("/h") else f"{unit or 'units of capacity'} times hours"


@dataclass(frozen=True)
class ProductionOnMission(Reliability):
    """Production at the end of a mission without repair."""

    name: ClassVar = "production"
    variant: ClassVar = "mission"
    keys: ClassVar = _KEYS
    words: ClassVar = _WORDS
    columns: ClassVar = _COLUMNS
    weighs_output: ClassVar = True
    shows_birnbaum: ClassVar = False
    for_repair: ClassVar = "remove system.mission_time"

    def unit_by(self, part: Part, time: Floats, mission_time: float) -> None:
        return None

    def further_figures(self, designs: Assessed) -> Sequence[Floats]:
        return designs.loss_of_load(), designs.mean_demand * designs.unreliability

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        when = f"the end of a mission of {mission}" if has_time_unit else "the end of the mission"
        yield f"Production is the share of the demand that can be delivered at {when}, with no repair."

    def assumptions(self, subsystems: Sequence[Subsystem], mission: str, *, has_time_unit: bool) -> Iterator[str]:
        if not has_time_unit and any(each.component or any(part.life for part in each.parts) for each in subsystems):
            yield f"The mission lasts {mission}."
        yield "Units fail as the mission goes on, so the mean production over it is at least that at its end."

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        shortfall = f"{number(figures[1], 4)} {capacity_unit}".rstrip()
        yield f"Its chance to fall short of the demand is {number(figures[0], 4)}, and its mean shortfall {shortfall}."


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
    columns: ClassVar = (
        *_COLUMNS,
        Column("lost_load_hours_per_year", "Lost load a year", duration),
        Column("energy_not_served_per_year", "Not served a year", partial(number, digits=4)),
    )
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

    def basis(self, mission: str, *, has_time_unit: bool) -> Iterator[str]:
        meaning = "Production is the share of the demand that is delivered, in the long run."
        yield f"{meaning} {self._on_repair(has_time_unit)}"

    def describe(self, figures: Sequence[float], capacity_unit: str) -> Iterator[str]:
        share, _, hours, energy = figures
        amount = f"{number(energy, 4)} {_over_hours(capacity_unit)}"
        if _POWER.fullmatch(capacity_unit):
            yield f"A year has {number(hours, 4)} h of lost load (LOLE), and {amount} of energy not served (EENS)."
        else:
            yield f"It falls short of the demand for {_share(share)} of the time, and fails to deliver {amount} a year."

    def in_brief(self, figures: Sequence[float]) -> str:
        return f"it falls short for {duration(figures[2])} a year"
