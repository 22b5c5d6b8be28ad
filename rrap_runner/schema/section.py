"""A section is a mapping with fixed keys, and a field is one of these keys with all that is known about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import MappingProxyType
from typing import Any, ClassVar, TypeVar

import pydantic
from pydantic_core import core_schema

from rrap_runner.schema.dimensions import Dimension
from rrap_runner.text import shown
from rrap_runner.values.messages import unknown_key
from rrap_runner.values.quantities import Units, read_fuzzy
from rrap_runner.values.scalars import is_stated


@dataclass(frozen=True, eq=False)
class Field:
    """One row of the table of fields. Its headers and synonyms are in lower case, with no spaces inside them."""

    dimension: Dimension
    help: str  # its first sentence is also how `--check` names a column
    group: str = ""  # failure, downtime, life or states if it says how a unit fails, or else service
    fuzzy: bool = False
    label: str = ""  # heads its figure in `--check` and in the report, in place of its name
    headers: str = ""  # these always mean it, as its name does
    synonyms: str = ""  # these mean it unless there is better evidence
    beside: str = ""  # a column has this meaning only if the table has that one too
    implied_units: Mapping[str, str] | None = None  # further synonyms, which also give the unit
    doubts: Mapping[str, str] | None = None  # further synonyms, each with the warning that it gets

    @property
    def in_words(self) -> str:
        return self.help.partition(". ")[0].removesuffix(".").removeprefix("The ")

    @property
    def other_words(self) -> list[str]:
        return list(dict.fromkeys([*self.synonyms.split(), *(self.implied_units or ()), *(self.doubts or ())]))

    def __get_pydantic_core_schema__(self, source: Any, handler: pydantic.GetCoreSchemaHandler) -> Any:
        if not (read := self.dimension.read):
            return handler(source)

        def validate(value: object, info: pydantic.ValidationInfo) -> Any:
            units = units_in(info)
            if self.dimension.kind == "rate" and info.data.get("length") is not None:
                units = replace(units, length=info.data["length"])
            return read_fuzzy(value, lambda each: read(each, units)) if self.fuzzy else read(value, units)

        as_typed = core_schema.plain_serializer_function_ser_schema(lambda value: getattr(value, "text", value))
        return core_schema.with_info_plain_validator_function(validate, serialization=as_typed)


def field(dimension: Dimension, help: str, default: Any = None, *checks: object, **more: Any) -> Any:
    """Declare a key of a section. A `default` of `...` makes it required. `more` has the other entries of a `Field`."""
    info = pydantic.Field(default_factory=default) if callable(default) else pydantic.Field(default)
    info.metadata += [Field(dimension, help, **more), *checks]
    return info


def units_in(info: pydantic.ValidationInfo) -> Units:
    return info.context if isinstance(info.context, Units) else Units()


class Section(pydantic.BaseModel):
    """A mapping with fixed keys. A misspelt key is refused, and an empty value stands for the default."""

    model_config = pydantic.ConfigDict(frozen=True, defer_build=True)
    hints: ClassVar[Mapping[str, str]] = {}  # advice for each key that belongs in another section

    @classmethod
    def expand(cls, value: object) -> object:
        """Convert the section's short form, if it has one, to the full mapping."""
        return value

    @classmethod
    def advice(cls, key: str) -> str:
        """Say how to write what an unknown key stands for, or return "" if that is not clear."""
        for name, row in fields_of(cls).items():
            before, _, unit = key.casefold().partition(name)
            if not before and not unit[:1].isalnum() and row.dimension.takes(unit := _as_unit(unit) or "?"):
                example = row.dimension.with_unit("5", unit)
                return f"Write {name}, with the unit after its value, as in `{name}: {example}`."
        return cls.hints.get(key, "")

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: object) -> Any:
        value = cls.expand(value)
        if not isinstance(value, Mapping):
            return {} if value is None else value
        known = cls.model_fields
        for key in value:
            if key in cls.hints:
                raise ValueError(f"{shown(key)} does not belong here. {cls.hints[key]}")
            if key not in known:
                raise ValueError(unknown_key(str(key), known, cls.advice(str(key))))
        return {
            key: entry
            for key, entry in value.items()
            if is_stated(entry) or (entry is not None and key in ("name", "source", "sink"))
        }


def _as_unit(suffix: str) -> str:
    return suffix.strip("_ ()[]").removeprefix("in_").replace("_", " ")


@cache
def fields_of(section: type[Section]) -> Mapping[str, Field]:
    rows = ((name, each) for name, info in section.model_fields.items() for each in info.metadata)
    return MappingProxyType({name: each for name, each in rows if isinstance(each, Field)})


SomeSection = TypeVar("SomeSection", bound=Section)


def with_keys(keys: Mapping[str, tuple[Any, Any]]) -> Callable[[type[SomeSection]], type[SomeSection]]:
    """Give a section more keys, each as its type and its `field` or default."""
    more: dict[str, Any] = dict(keys)
    return lambda section: pydantic.create_model(
        section.__name__, __base__=section, __module__=section.__module__, __doc__=section.__doc__, **more
    )
