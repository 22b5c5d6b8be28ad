"""The keys of a subsystem: one with a catalogue, a searched one, or a plain block."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, ValidationInfo, model_validator

from rrap_runner.config.schema.discount import DiscountSchema
from rrap_runner.config.schema.part import FIGURE_KEYS, PLANT_KEYS, PartSchema, Uses
from rrap_runner.config.schema.plant import SERVICE, SERVICE_KEYS, CommonCauseSchema, read_strategies
from rrap_runner.config.schema.variants import with_keys, with_parameters
from rrap_runner.config.values import limits
from rrap_runner.config.values.fields import (
    BelowOne,
    Count,
    Flag,
    Fraction,
    Positive,
    Section,
    at_most,
    is_stated,
    read_amount,
    read_whole,
)
from rrap_runner.config.values.messages import shown
from rrap_runner.config.values.quantities import Measured
from rrap_runner.config.values.ranges import ENDS, is_ranged
from rrap_runner.model.cost import LAWS
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.system import Component, Subsystem

_SEARCH_KEYS = ("alpha", "beta", *parameters_of(*LAWS.values()))
COMPONENT_KEYS = ("reliability", *_SEARCH_KEYS, "capacity", "uses", *SERVICE_KEYS)
_ON_COUNTS = dict.fromkeys(
    ("qty", "quantity", "voting"),
    "Give the units that are installed as `count`, and those that have to work as `needed`.",
)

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
    hints: ClassVar = dict.fromkeys(
        ENDS, "A searched reliability lies from `min` to `max`, and is fuzzy by fuzzy.I_low and fuzzy.I_high."
    )

    min: Fraction = Component.r_min
    max: Fraction = Component.r_max


@with_parameters(MODELS)
class Entry(Section):
    """What any subsystem may state."""

    count: CountRange = Field(default_factory=CountRange)
    needed: Count = 1
    redundancy: Annotated[str | list[str], BeforeValidator(read_strategies)] = default_of(MODELS)
    crews: Count | None = None
    common_cause: CommonCauseSchema | None = None
    mixing: Flag = False
    spread: BelowOne | None = None
    discount: DiscountSchema | None = None

    @property
    def catalogue(self) -> Sequence[PartSchema]:
        raise NotImplementedError

    @property
    def searched(self) -> "SubsystemSchema | None":
        return None

    @property
    def kinds(self) -> "Sequence[PartSchema | SubsystemSchema]":
        return [self.searched] if self.searched else self.catalogue

    @property
    def is_priced(self) -> bool:
        return bool(self.searched) or any(part.price is not None for part in self.catalogue)

    @property
    def states_most(self) -> bool:
        return "max" in self.count.model_fields_set or self.count.min > 1

    def plain(self) -> dict[str, Any]:
        """With every key that applies, so that any of them can be overridden."""
        data = self.model_dump()
        if not (self.states_most or (self.is_priced and not isinstance(self, BlockSchema))):
            data["count"]["max"] = None  # it follows from what else is stated
        return data


@with_parameters(LAWS)
@with_keys(SERVICE)
class SubsystemSchema(Entry):
    hints: ClassVar = _ON_COUNTS | dict.fromkeys(
        {"price", *FIGURE_KEYS} - {"reliability"},
        "It describes a part or a plain block. Move it into each part, or remove `alpha` and `beta`.",
    )

    parts: Annotated[list[PartSchema], at_most(limits.MAX_PARTS, "parts")] | None = None
    reliability: ReliabilityRange = Field(default_factory=ReliabilityRange)
    alpha: Positive | None = None
    beta: _Beta = Component.beta
    capacity: Measured | None = None
    uses: Uses = Field(default_factory=dict)

    @model_validator(mode="after")
    def _searched_or_chosen(self) -> Self:
        if not self.parts and self.alpha is None:
            raise ValueError(
                "it has neither parts nor alpha. Give one reliability or mtbf, list catalogue `parts`, "
                "or give the cost coefficient `alpha` of a component whose reliability is searched."
            )
        if self.parts and (stray := [key for key in COMPONENT_KEYS if key in self.model_fields_set]):
            fix = "Move it into each part." if stray[0] in PartSchema.model_fields else "Keep one of them."
            hint = " A beta factor is written as common_cause." * (stray[0] == "beta")
            raise ValueError(f"it has both parts and {stray[0]}, which describes a searched component. {fix}{hint}")
        return self

    @property
    def catalogue(self) -> Sequence[PartSchema]:
        return self.parts or ()

    @property
    def searched(self) -> Self | None:
        return None if self.parts else self

    def plain(self) -> dict[str, Any]:
        data = super().plain()
        parts = data.pop("parts")
        if not parts:
            return data
        # Last, as they are long. So the keys that few parts have are left out.
        parts = [
            {key: each for key, each in part.items() if each is not None or key not in PLANT_KEYS} for part in parts
        ]
        return {key: value for key, value in data.items() if key not in COMPONENT_KEYS} | {"parts": parts}


class BlockSchema(PartSchema, Entry):
    """A subsystem that is its own one part."""

    hints: ClassVar = {
        **PartSchema.hints,
        **_ON_COUNTS,
        **dict.fromkeys(_SEARCH_KEYS, "It describes a searched component, which needs `alpha` and no other figure."),
        "beta": "A beta factor is written as common_cause. The exponent of a cost law goes with `alpha`.",
    }

    name: Annotated[str, Field(exclude=True)] = ""

    @model_validator(mode="after")
    def _has_no_parts(self) -> Self:
        if self.name or self.mixing:
            key = "name" if self.name else "mixing"
            raise ValueError(f"{key} has no meaning for a plain block. Remove it, or list `parts`.")
        return self

    @property
    def catalogue(self) -> Sequence[PartSchema]:
        return (self,)

    def plain(self) -> dict[str, Any]:
        return {key: each for key, each in super().plain().items() if each is not None or key not in FIGURE_KEYS}


def describes_units(entry: object) -> bool:
    """Whether a subsystem's data says what its units are, and does not only add settings."""
    return not isinstance(entry, Mapping) or bool(_stated(entry) & {"parts", "alpha", *FIGURE_KEYS})


def _stated(entry: Mapping[str, Any]) -> set[str]:
    return {key for key, value in entry.items() if is_stated(value)}


def _read_entry(entry: object, info: ValidationInfo) -> Entry:
    keys = _stated(entry) if isinstance(entry, Mapping) else set()
    is_block = keys & set(FIGURE_KEYS) and not keys & {"parts", "alpha"}
    stated = entry.get("reliability") if isinstance(entry, Mapping) else None
    is_range = isinstance(stated, Mapping) and not is_ranged(stated)
    return (BlockSchema if is_block and not is_range else SubsystemSchema).model_validate(entry, context=info.context)


AnyEntry = Annotated[SerializeAsAny[Entry], PlainValidator(_read_entry)]
