"""The keys of a system file, and the checks that concern one entry at a time."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from rrap_runner.config.schema.discount import DiscountSchema
from rrap_runner.config.schema.part import DOWN_KEYS, LIFE_KEYS, PLANT_KEYS, PartSchema, Uses
from rrap_runner.config.schema.plant import (
    SERVICE_KEYS,
    CommonCauseSchema,
    LifeCycleSchema,
    read_strategies,
    with_service,
)
from rrap_runner.config.schema.structure import FORMS, StructureSchema
from rrap_runner.config.schema.variants import with_parameters
from rrap_runner.config.values import limits
from rrap_runner.config.values.fields import (
    Amount,
    BelowOne,
    Count,
    Flag,
    Fraction,
    Name,
    Positive,
    Section,
    at_most,
    by_name,
    one_of,
    or_blank,
    read_amount,
    read_whole,
)
from rrap_runner.config.values.messages import shown
from rrap_runner.model.cost import LAWS
from rrap_runner.model.measure import Measure
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.resources import GROWTHS, Resource
from rrap_runner.model.system import Component, Subsystem

COMPONENT_KEYS = ("reliability", "alpha", "beta", *parameters_of(*LAWS.values()), "capacity", "uses", *SERVICE_KEYS)

_Budget = Annotated[float, BeforeValidator(lambda value: read_amount(value, money=True, zero=False))]
_Units = Annotated[int, BeforeValidator(lambda value: read_whole(value, least=0))]
_Beta = Annotated[float, BeforeValidator(lambda value: read_amount(value, zero=False, most=limits.MAX_BETA))]


class _Range(Section):
    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, list | tuple):
            raise ValueError(f"{shown(value)} is a list. Write one number, or {{min: ..., max: ...}}.")
        return value if isinstance(value, Mapping | _Range) else {"min": value, "max": value}


class CountRange(_Range):
    min: _Units = Subsystem.min_count
    max: _Units = Subsystem.max_count


class ReliabilityRange(_Range):
    min: Fraction = Component.r_min
    max: Fraction = Component.r_max


@with_parameters(LAWS)
@with_parameters(MODELS)
@with_service
class SubsystemSchema(Section):
    hints: ClassVar = dict.fromkeys(
        ("price", "mtbf", "failure_rate", "states", *LIFE_KEYS, *DOWN_KEYS),
        "It describes a catalogue part: write parts: [{name: A, reliability: 0.9, price: 100}].",
    )

    count: CountRange = Field(default_factory=CountRange)
    needed: Count = 1
    redundancy: Annotated[str | list[str], BeforeValidator(read_strategies)] = default_of(MODELS)
    crews: Count | None = None
    common_cause: CommonCauseSchema | None = None
    mixing: Flag = False
    spread: BelowOne | None = None
    discount: DiscountSchema | None = None
    parts: Annotated[list[PartSchema], at_most(limits.MAX_PARTS, "parts")] | None = None
    reliability: ReliabilityRange = Field(default_factory=ReliabilityRange)
    alpha: Positive | None = None
    beta: _Beta = Component.beta
    capacity: Amount | None = None
    uses: Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _searched_or_chosen(self) -> Self:
        if not self.parts and self.alpha is None:
            raise ValueError(
                "it has neither parts nor alpha. List catalogue `parts`, "
                "or give the cost coefficient `alpha` of a component whose reliability is searched."
            )
        if self.parts and (stray := [key for key in COMPONENT_KEYS if key in self.model_fields_set]):
            fix = "Move it into each part." if stray[0] in PartSchema.model_fields else "Keep one of them."
            hint = " A beta factor is written as common_cause." * (stray[0] == "beta")
            raise ValueError(f"it has both parts and {stray[0]}, which describes a searched component. {fix}{hint}")
        return self


class ResourceSchema(Section):
    limit: Annotated[float | None, or_blank(read_amount, "inf", ".inf")] = None
    growth: Annotated[str, one_of(*GROWTHS)] = Resource.growth

    @classmethod
    def expand(cls, value: object) -> object:
        return value if isinstance(value, Mapping) else {"limit": value}


class DemandSchema(Section):
    level: Amount
    share: Fraction | None = None
    duration: Amount | None = None


def _levels(value: object) -> object:
    """One number is a constant demand."""
    if isinstance(value, list | tuple):
        return value
    return [value if isinstance(value, Mapping) else {"level": value, "share": 1}]


class SystemSchema(Section):
    hints: ClassVar = dict.fromkeys(FORMS, "Put it under `structure:`.") | {
        "budget": "The most that the system may cost is `max_cost`."
    }

    name: Name = "system"
    measure: Annotated[str, one_of(*Measure)] | None = None
    mission_time: Positive | None = None
    max_cost: _Budget | None = None
    min_reliability: BelowOne | None = None
    min_availability: BelowOne | None = None
    common_cause: CommonCauseSchema | None = None
    life_cycle: LifeCycleSchema | None = None
    resources: Annotated[
        dict[str, ResourceSchema], BeforeValidator(by_name), at_most(limits.MAX_RESOURCES, "resources")
    ] = Field(default_factory=dict)
    demand: (
        Annotated[list[DemandSchema], BeforeValidator(_levels), at_most(limits.MAX_DEMAND_LEVELS, "levels")] | None
    ) = None
    structure: StructureSchema | None = None
    subsystems: Annotated[
        dict[str, SubsystemSchema], BeforeValidator(by_name), at_most(limits.MAX_SUBSYSTEMS, "subsystems")
    ]

    def plain(self) -> dict[str, Any]:
        """The system as plain data, with every key that applies, so that any of them can be overridden."""
        data = self.model_dump()
        for entry in data["subsystems"].values():
            for key in COMPONENT_KEYS if entry["parts"] else ("parts",):
                del entry[key]
            if "parts" in entry:  # last, as it is long. So the keys that few parts have are left out.
                entry["parts"] = [
                    {key: value for key, value in part.items() if value is not None or key not in PLANT_KEYS}
                    for part in entry.pop("parts")
                ]
        return data
