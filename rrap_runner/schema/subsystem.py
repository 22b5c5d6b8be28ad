"""The three kinds of subsystem: one with a catalogue, a searched one, and a plain block."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import Field, PlainValidator, SerializeAsAny, ValidationInfo, model_validator

from rrap_runner.model.cost import LAWS
from rrap_runner.model.parameters import parameters_of
from rrap_runner.schema.dimensions import TEXT, nested
from rrap_runner.schema.fields import FIGURE_KEYS, PART, SERVICE_KEYS, SearchedFields, SubsystemFields
from rrap_runner.schema.headers import advice_on
from rrap_runner.schema.part import PartSchema
from rrap_runner.schema.section import field, with_keys
from rrap_runner.schema.variants import with_parameters
from rrap_runner.values import limits, scalars
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.quantities import is_ranged
from rrap_runner.values.scalars import at_most

_SEARCH_KEYS = ("alpha", "beta", *parameters_of(*LAWS.values()))
SHARED_KEYS = ("capacity", "uses", *SERVICE_KEYS)
"""The keys of a part that a searched component has too."""
_COMPONENT_KEYS = ("reliability", *_SEARCH_KEYS, *SHARED_KEYS)
_COUNT_MAX = "The most units of a subsystem are written as count: {max: 4}."
_ALWAYS_WRITTEN = ("name", "reliability", "unreliability", "failure_rate", "mtbf", "price", "capacity", "states")


class SubsystemEntry(SubsystemFields):
    """What any subsystem may state."""

    @classmethod
    def advice(cls, key: str) -> str:
        return advice_on(key, cls.model_fields)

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
    def votes(self) -> tuple[int, ...]:
        """The numbers of needed units that are on offer, rising."""
        return tuple(self.needed) if isinstance(self.needed, tuple) else (self.needed,)

    @property
    def states_most(self) -> bool:
        return "max" in self.count.model_fields_set or self.count.min > 1

    def plain(self) -> dict[str, Any]:
        """Return the entry as plain data with every key that applies, so that any of them can be overridden."""
        data = self.model_dump()
        follows = self.arrangements or any(part.owned for part in self.catalogue) or isinstance(self, BlockSchema)
        if not self.states_most and (follows or not self.is_priced):
            data["count"]["max"] = None  # it follows from what else is stated
        return data


@with_parameters(LAWS)
@with_keys({key: (PartSchema.model_fields[key].annotation, copy(PartSchema.model_fields[key])) for key in SHARED_KEYS})
class SubsystemSchema(SearchedFields, SubsystemEntry):
    hints: ClassVar = dict.fromkeys(
        set(PART) - {"reliability", *SHARED_KEYS},
        "It describes a part or a plain block. Move it into each part, or remove `parts`, `alpha` and `beta`.",
    ) | {"max_count": _COUNT_MAX}

    parts: list[PartSchema] | None = field(
        nested("A list of parts, or the path of a table", TEXT),
        "The catalogue that the subsystem chooses from.",
        None,
        at_most(limits.MAX_PARTS, "parts"),
    )
    if TYPE_CHECKING:
        capacity: float | None
        uses: dict[str, float | None]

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
        parts = [{key: x for key, x in part.items() if x is not None or key in _ALWAYS_WRITTEN} for part in parts]
        return {key: value for key, value in data.items() if key not in _COMPONENT_KEYS} | {"parts": parts}


class BlockSchema(PartSchema, SubsystemEntry):
    """A subsystem that is its own one part."""

    hints: ClassVar = {
        **PartSchema.hints,
        **dict.fromkeys(_SEARCH_KEYS, "It describes a searched component, which needs `alpha` and no other figure."),
        "beta": "A beta factor is written as common_cause. The exponent of a cost law goes with `alpha`.",
        "max_count": _COUNT_MAX,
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
        data = super().plain()
        return {key: x for key, x in data.items() if x is not None or key not in (*FIGURE_KEYS, "length", "max_count")}


def describes_units(entry: object) -> bool:
    """Tell whether a subsystem's data says what its units are, and does not only add settings."""
    return not isinstance(entry, Mapping) or bool(_stated(entry) & {"parts", "alpha", *FIGURE_KEYS})


def _stated(entry: Mapping[str, Any]) -> set[str]:
    return {key for key, value in entry.items() if scalars.is_stated(value)}


_ANY_KEYS = SubsystemSchema.model_fields | BlockSchema.model_fields


def _read_entry(entry: object, info: ValidationInfo) -> SubsystemEntry:
    keys = _stated(entry) if isinstance(entry, Mapping) else set()
    if isinstance(entry, Mapping) and not keys & {"parts", "alpha"}:  # it could be meant as any of the three kinds
        for key in (str(key) for key in entry if key not in (*_ANY_KEYS, *BlockSchema.hints)):
            raise ValueError(unknown_key(key, _ANY_KEYS, advice_on(key, _ANY_KEYS)))
    is_block = keys & set(FIGURE_KEYS) and not keys & {"parts", "alpha"}
    stated = entry.get("reliability") if isinstance(entry, Mapping) else None
    is_range = isinstance(stated, Mapping) and not is_ranged(stated)
    return (BlockSchema if is_block and not is_range else SubsystemSchema).model_validate(entry, context=info.context)


AnyEntry = Annotated[SerializeAsAny[SubsystemEntry], PlainValidator(_read_entry)]
