"""The keys of a subsystem (one with a catalogue, a searched one, or a plain block) and of its discount."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, ValidationInfo, model_validator

from rrap_runner.model.cost import LAWS
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.parameters import default_of, parameters_of
from rrap_runner.model.redundancy import MODELS
from rrap_runner.model.subsystem import Component, Discount, Subsystem
from rrap_runner.schema import part as part_keys
from rrap_runner.schema.part import FIGURE_KEYS, PLANT_KEYS, CommonCauseSchema, PartSchema, Uses
from rrap_runner.schema.variants import shipped_options, with_keys, with_parameters
from rrap_runner.text import shown
from rrap_runner.values import limits, scalars
from rrap_runner.values.messages import unknown
from rrap_runner.values.quantities import ENDS, Measured, is_ranged
from rrap_runner.values.scalars import BelowOne, Count, Flag, Fraction, Positive, Section, at_most, read_whole

_Bound = Annotated[int, BeforeValidator(lambda value: read_whole(value, most=10**9))]
_Factor = Annotated[float, BeforeValidator(lambda value: float(scalars.read_fraction(value, zero=False)))]
_SEARCH_KEYS = ("alpha", "beta", *parameters_of(*LAWS.values()))
_COMPONENT_KEYS = ("reliability", *_SEARCH_KEYS, "capacity", "uses", *part_keys.SERVICE_KEYS)
_COUNT_HINT = "Give the units that are installed as `count`, and those that have to work as `needed`."
_ON_COUNTS = dict.fromkeys(("qty", "quantity", "voting"), _COUNT_HINT)


class DiscountSchema(Section):
    kind: Annotated[str, scalars.one_of("none", "all_units", "incremental")] = "all_units"
    up_to: Annotated[list[_Bound], at_most(limits.MAX_TIERS, "tiers")] = []  # noqa: RUF012
    factors: Annotated[list[_Factor], at_most(limits.MAX_TIERS + 1, "factors")] = [1.0]  # noqa: RUF012

    @classmethod
    def expand(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        complete = {name: each for name, each in shipped_options("discount").items() if None not in each.values()}
        if value not in complete:
            raise ValueError(
                f"{unknown('discount', value, complete)} Tiers of your own are written "
                "{kind: all_units, up_to: [5, 10], factors: [1, 0.95, 0.85]}."
            )
        return complete[value]

    @model_validator(mode="after")
    def _tiers_fit(self) -> Self:
        if any(low >= high for low, high in pairwise(self.up_to)):
            raise ValueError(f"the tiers up_to={self.up_to} are out of order. Write rising counts, as in [2, 4].")
        if len(self.factors) != len(self.up_to) + 1:
            raise ValueError(
                f"up_to={self.up_to} makes {len(self.up_to) + 1} tier(s), but factors={self.factors} has "
                f"{len(self.factors)}. Give a factor for each bound, and one for the counts above the last."
            )
        if self.kind == "none" and set(self.factors) != {1}:
            advice = "Choose all_units or incremental."
            raise ValueError(f"factors={self.factors} has no effect on a discount of kind none. {advice}")
        return self

    def build(self) -> Discount:
        if self.kind == "none":
            return Discount()
        return Discount(tuple(self.up_to), tuple(self.factors), incremental=self.kind == "incremental")


_Units = Annotated[int, BeforeValidator(lambda value: read_whole(value, least=0))]
_Beta = Annotated[float, BeforeValidator(lambda value: scalars.read_amount(value, zero=False, most=limits.MAX_BETA))]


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


@with_parameters(DECISIONS)
@with_parameters(MODELS)
class SubsystemEntry(Section):
    """What any subsystem may state."""

    count: CountRange = Field(default_factory=CountRange)
    needed: Count = 1
    redundancy: Annotated[str | list[str], BeforeValidator(part_keys.read_strategies)] = default_of(MODELS)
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
        """Return the entry as plain data with every key that applies, so that any of them can be overridden."""
        data = self.model_dump()
        if not (self.states_most or (self.is_priced and not isinstance(self, BlockSchema))):
            data["count"]["max"] = None  # it follows from what else is stated
        return data


@with_parameters(LAWS)
@with_keys(part_keys.SERVICE)
class SubsystemSchema(SubsystemEntry):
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
        if self.parts and (stray := [key for key in _COMPONENT_KEYS if key in self.model_fields_set]):
            fix = "Move it into each part." if stray[0] in PartSchema.model_fields else "Keep one of them."
            hint = " A beta factor is written as common_cause." if stray[0] == "beta" else ""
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
        parts = [{key: x for key, x in part.items() if x is not None or key not in PLANT_KEYS} for part in parts]
        return {key: value for key, value in data.items() if key not in _COMPONENT_KEYS} | {"parts": parts}


class BlockSchema(PartSchema, SubsystemEntry):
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
    """Tell whether a subsystem's data says what its units are, and does not only add settings."""
    return not isinstance(entry, Mapping) or bool(_stated(entry) & {"parts", "alpha", *FIGURE_KEYS})


def _stated(entry: Mapping[str, Any]) -> set[str]:
    return {key for key, value in entry.items() if scalars.is_stated(value)}


def _read_entry(entry: object, info: ValidationInfo) -> SubsystemEntry:
    keys = _stated(entry) if isinstance(entry, Mapping) else set()
    is_block = keys & set(FIGURE_KEYS) and not keys & {"parts", "alpha"}
    stated = entry.get("reliability") if isinstance(entry, Mapping) else None
    is_range = isinstance(stated, Mapping) and not is_ranged(stated)
    return (BlockSchema if is_block and not is_range else SubsystemSchema).model_validate(entry, context=info.context)


AnyEntry = Annotated[SerializeAsAny[SubsystemEntry], PlainValidator(_read_entry)]
