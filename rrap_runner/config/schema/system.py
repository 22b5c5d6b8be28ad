"""The keys of a system file, and the checks that concern one entry at a time."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from rrap_runner.config.schema.discount import DiscountSchema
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
    Reliability,
    Section,
    at_most,
    by_name,
    one_of,
    or_blank,
    read_amount,
)
from rrap_runner.config.values.messages import shown
from rrap_runner.model.cost import LAWS
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.resources import GROWTHS, Resource
from rrap_runner.model.system import Component, Subsystem

FAILURE_KEYS = ("reliability", "unreliability", "failure_rate", "mtbf")
COMPONENT_KEYS = ("reliability", "alpha", "beta", *parameters_of(*LAWS.values()), "capacity", "uses")

_Price = Annotated[float, BeforeValidator(lambda value: read_amount(value, money=True))]
_Budget = Annotated[float, BeforeValidator(lambda value: read_amount(value, money=True, zero=False))]
_Mtbf = Annotated[float, BeforeValidator(lambda value: read_amount(value, zero=False, most=1e300))]
_Beta = Annotated[float, BeforeValidator(lambda value: read_amount(value, zero=False, most=limits.MAX_BETA))]
_Uses = Annotated[dict[str, Annotated[float | None, or_blank(read_amount)]], BeforeValidator(by_name)]


def require_sum_of_one(values: list[float], things: str, fix: str) -> None:
    if abs((total := math.fsum(values)) - 1) > 1e-6:
        raise ValueError(f"the {things} add up to {total:.10g}, not to 1. {fix}")


class _Range(Section):
    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, list | tuple):
            raise ValueError(f"{shown(value)} is a list. Write one number, or {{min: ..., max: ...}}.")
        return value if isinstance(value, Mapping | _Range) else {"min": value, "max": value}


class CountRange(_Range):
    min: Count = Subsystem.min_count
    max: Count = Subsystem.max_count


class ReliabilityRange(_Range):
    min: Fraction = Component.r_min
    max: Fraction = Component.r_max


class StateSchema(Section):
    capacity: Amount
    probability: Fraction


class PartSchema(Section):
    hints: ClassVar = {"cost": "A part's cost is its `price`."}

    name: Name
    reliability: Reliability | None = None
    unreliability: BelowOne | None = None
    failure_rate: Amount | None = None
    mtbf: _Mtbf | None = None
    price: _Price
    capacity: Amount | None = None
    states: Annotated[list[StateSchema], at_most(limits.MAX_STATES, "states")] | None = None
    uses: _Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _fails_one_way(self) -> Self:
        given = [key for key in (*FAILURE_KEYS, "states") if getattr(self, key) is not None]
        if not given:
            raise ValueError("the part has no reliability. Give its reliability, failure_rate or mtbf.")
        if len(given) > 1:
            raise ValueError(f"the part has both {given[0]} and {given[1]}. Keep one of them.")
        if self.states is not None:
            if self.capacity is not None:
                raise ValueError("the part has both capacity and states. Keep one of them.")
            probabilities = [state.probability for state in self.states]
            require_sum_of_one(probabilities, "states' probabilities", "List every state, capacity 0 too.")
        return self


@with_parameters(LAWS)
@with_parameters(MODELS)
class SubsystemSchema(Section):
    hints: ClassVar = dict.fromkeys(
        ("price", "mtbf", "failure_rate", "states"),
        "It describes a catalogue part: write parts: [{name: A, reliability: 0.9, price: 100}].",
    )

    count: CountRange = Field(default_factory=CountRange)
    needed: Count = 1
    redundancy: Annotated[str, one_of(*MODELS)] = default_of(MODELS)
    mixing: Flag = False
    spread: BelowOne | None = None
    discount: DiscountSchema | None = None
    parts: Annotated[list[PartSchema], at_most(limits.MAX_PARTS, "parts")] | None = None
    reliability: ReliabilityRange = Field(default_factory=ReliabilityRange)
    alpha: Positive | None = None
    beta: _Beta = Component.beta
    capacity: Amount | None = None
    uses: _Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _searched_or_chosen(self) -> Self:
        if not self.parts and self.alpha is None:
            raise ValueError(
                "it has neither parts nor alpha. List catalogue `parts`, "
                "or give the cost coefficient `alpha` of a component whose reliability is searched."
            )
        if self.parts and (stray := [key for key in COMPONENT_KEYS if key in self.model_fields_set]):
            raise ValueError(
                f"it has both parts and {stray[0]}, which describes a searched component. "
                + ("Move it into each part." if stray[0] in PartSchema.model_fields else "Keep one of them.")
            )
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
    mission_time: Positive | None = None
    max_cost: _Budget | None = None
    min_reliability: BelowOne | None = None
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
            if "parts" in entry:
                entry["parts"] = entry.pop("parts")  # last, as it is long
        return data
