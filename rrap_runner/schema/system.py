"""A whole system, with its structure and its subsystems."""

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import BeforeValidator, ValidationError, model_validator

from rrap_runner.schema.common_causes import CauseSchema
from rrap_runner.schema.dimensions import nested
from rrap_runner.schema.fields import SystemFields
from rrap_runner.schema.section import field
from rrap_runner.schema.structure import FORMS, StructureSchema
from rrap_runner.schema.subsystem import AnyEntry, SubsystemEntry
from rrap_runner.text import shown
from rrap_runner.values.limits import MAX_CAUSES, MAX_SUBSYSTEMS
from rrap_runner.values.messages import explain, refusal
from rrap_runner.values.quantities import Units
from rrap_runner.values.scalars import BY_NAME, NULLS, at_most, is_stated
from rrap_runner.values.time_units import base_named
from rrap_runner.values.units import currency


def _without_nulls(entries: object) -> object:
    """Let `common_causes.flood=null` remove a cause."""
    return {name: x for name, x in entries.items() if is_stated(x)} if isinstance(entries, Mapping) else entries


class SystemSchema(SystemFields):
    hints: ClassVar = dict.fromkeys(FORMS, "Put it under `structure:`.") | {
        "budget": "The most that the system may cost is `max_cost`, and the most to buy it `max_purchase`."
    }

    structure: StructureSchema | None = field(
        nested(f"One of `{'`, `'.join(FORMS)}`"),
        "The way in which the subsystems are connected. By default, in series. With `parallel`, all are side by side.",
    )
    subsystems: dict[str, AnyEntry] = field(
        nested("By name, a subsystem"),
        "The subsystems. A table, a tree or a graph may give them instead.",
        ...,
        BY_NAME,
        at_most(MAX_SUBSYSTEMS, "subsystems"),
    )

    common_causes: dict[str, CauseSchema] | None = field(
        nested("By name, `{of, beta}`, or `of` with the figures of a plain block"),
        "The common causes that reach across subsystems.",
        None,
        BY_NAME,
        BeforeValidator(_without_nulls),
        at_most(MAX_CAUSES, "common causes"),
    )

    @model_validator(mode="before")
    @classmethod
    def _all_in_parallel(cls, data: object) -> object:
        """Write out `structure: parallel`."""
        if (
            isinstance(data, Mapping)
            and data.get("structure") == "parallel"
            and isinstance(data.get("subsystems"), Mapping)
        ):
            return {**data, "structure": {"blocks": {"parallel": list(data["subsystems"])}}}
        return data

    @property
    def entries(self) -> dict[str, SubsystemEntry]:
        """The subsystems, and then each common cause that has a figure of its own, as a plain block."""
        return self.subsystems | {name: x.block() for name, x in (self.common_causes or {}).items() if x.beta is None}

    def plain(self) -> dict[str, Any]:
        """Return the system as plain data."""
        subsystems = {name: entry.plain() for name, entry in self.subsystems.items()}
        causes = {name: each.model_dump(exclude_none=True) for name, each in (self.common_causes or {}).items()}
        return self.model_dump(exclude={"subsystems"}) | {"common_causes": causes or None, "subsystems": subsystems}


def units_of(data: object, source: str) -> Units:
    """Return the units that a system's data states for its bare numbers."""
    stated = map((data if isinstance(data, Mapping) else {}).get, ("time_unit", "currency"))
    time, money = ("" if each in (None, *NULLS) else str(each) for each in stated)
    if money and not currency(money):
        raise refusal(source, "currency", f"{shown(money)} is not known. Write a sign or a code, such as $ or kEUR.")
    try:
        return Units(time and base_named(time), currency(money))
    except ValueError as error:
        raise refusal(source, "time_unit", str(error)) from None


def read_schema(data: object, source: str, wanted_time: str = "") -> SystemSchema:
    """Check each entry on its own, and convert times to `wanted_time` or the system's unit. Raises InputError."""
    units = units_of(data, source)
    units.wanted_time = wanted_time
    try:
        schema = SystemSchema.model_validate(data, context=units)
    except ValidationError as error:
        raise explain(error, source, data=data) from None
    money = str(units.currency) if units.currency else None
    return schema.model_copy(update={"time_unit": wanted_time or units.time or None, "currency": money})
