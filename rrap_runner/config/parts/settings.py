"""The settings that say how a parts table is to be read."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator, Field

from rrap_runner.config.parts.columns.ends import read_end
from rrap_runner.config.parts.columns.keys import (
    IGNORED,
    NAME_KEYS,
    ONLY_IN_TABLES,
    PART_KEYS,
    RESOURCE,
    SUBSYSTEM_KEYS,
)
from rrap_runner.config.parts.columns.titles import Title, read_title
from rrap_runner.config.schema.part import FUZZY_KEYS
from rrap_runner.config.values.fields import Name, Section, by_name, one_of
from rrap_runner.config.values.messages import unknown


def _read_meaning(value: object) -> Title:
    """It is written as a header, so that it can have a unit."""
    title, end = read_title(str(value)), read_end(str(value))
    if end and end.key in FUZZY_KEYS and not title.key:
        return end._replace(word="")
    if title.name in (RESOURCE, IGNORED):
        return title._replace(key=title.name)
    if not title.key:
        meanings = (RESOURCE, IGNORED, *NAME_KEYS, *PART_KEYS, *SUBSYSTEM_KEYS, *ONLY_IN_TABLES)
        raise ValueError(unknown("meaning", str(value), meanings))
    return title._replace(word="")


def _several(value: object) -> object:
    return value if isinstance(value, list | tuple | Mapping) else [value]


class TableSettings(Section):
    sheet: Annotated[list[Name], BeforeValidator(_several)] = Field(default_factory=list)
    rows: Annotated[str, one_of("series", "alternatives")] | None = None
    quantity: Annotated[str, one_of("needed", "installed")] | None = None
    columns: Annotated[dict[str, Annotated[Title, BeforeValidator(_read_meaning)]], BeforeValidator(by_name)] = Field(
        default_factory=dict
    )
