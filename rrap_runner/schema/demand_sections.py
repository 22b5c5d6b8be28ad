"""The ways to write a `demand`: an amount, levels with their shares, or loads that last equally long."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainValidator, SerializeAsAny, TypeAdapter, ValidationInfo, model_validator

from rrap_runner.schema.dimensions import (
    TEXT,
    Dimension,
    fraction,
    nested,
    time,
)
from rrap_runner.schema.section import Section, field, fields_of
from rrap_runner.schema.sections import OUTPUT
from rrap_runner.text import shown
from rrap_runner.values import limits
from rrap_runner.values.messages import too_many
from rrap_runner.values.numerals import split_unit
from rrap_runner.values.quantities import PER_UNIT, PERCENT, Stated
from rrap_runner.values.scalars import at_most, read_amount, read_name
from rrap_runner.values.units import looks_like_unit

FEWER_LOADS = "Keep one year of hours, or sort the loads and keep every second or tenth."


class DemandSchema(Section):
    level: float = field(OUTPUT, "The output that is asked for.", ...)
    share: float | None = field(fraction(), "The share of the time at this level. The shares add up to 1.")
    duration: float | None = field(time(zero=True), "The time at this level, in place of a share.")


def _read_loads(value: object, _: object) -> list[float]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError(f"{shown(value)} is no list of loads. Write one such as [60, 80, 100], or name a `file`.")
    if len(value) > limits.MAX_LOADS:
        raise ValueError(f"{too_many(len(value), 'loads', limits.MAX_LOADS)} {FEWER_LOADS}")
    # Loads that were read before pass at once, as each job of a sweep checks them again.
    loads = [x if type(x) is float and 0 < x < limits.MAX_NUMBER else _read_load(x, at) for at, x in enumerate(value)]
    if not any(loads):
        raise ValueError("every load is 0. Give at least one above 0.")
    return loads


def _read_load(value: object, place: int) -> float:
    try:
        return read_amount(value)
    except ValueError as error:
        fix = " The unit of all loads goes under `unit`." if split_unit(value)[1] or "%" in str(value) else ""
        raise ValueError(f"load {place + 1:,}: {error}{fix}") from None


def _read_load_unit(value: object, _: object) -> str:
    unit = read_name(value)
    unit = {"percent": PERCENT, "p.u.": PER_UNIT}.get(unit.casefold(), unit)
    if unit != PERCENT and not looks_like_unit(unit):
        raise ValueError(f"{shown(value)} is no unit. Write one such as MW or t/h, or % or pu for shares of a peak.")
    return unit


class LoadsSchema(Section):
    """A demand of loads that last equally long. A file of them is written out like this."""

    hints: ClassVar = dict.fromkeys(("column", "sheet"), "It says how a file of loads is read. Name one with `file`.")

    loads: list[float] = field(
        Dimension("", "A list of numbers", {"type": ["array"]}, _read_loads), "The loads, in place of a `file`.", ...
    )
    unit: str | None = field(
        TEXT._replace(read=_read_load_unit), "The unit of the loads. Shares of a peak are in `%` or `pu`."
    )
    scale: float = field(OUTPUT, "The factor on every load, or the amount that a load of 1 stands for.", 1.0)

    @model_validator(mode="after")
    def _has_one_unit(self) -> Self:
        if not self.scale:
            raise ValueError("its scale is 0. Write a number above 0.")
        if self.scale_unit and self.unit and not self.are_shares:
            raise ValueError(
                f"the loads are in {self.unit}, and their scale is in {self.scale_unit}. "
                "A scale multiplies each load, so write a plain number, such as 1.05 for 5% more."
            )
        if (peak := max(self.loads) * self.scale) > limits.MAX_NUMBER:
            raise ValueError(f"its peak of {peak:g} is more than the limit of {limits.MAX_NUMBER:g}. Lower the scale.")
        return self

    @property
    def are_shares(self) -> bool:
        return self.unit in (PERCENT, PER_UNIT)

    @property
    def scale_unit(self) -> str:
        """The unit of the scale, if it has one. A scale of 105% is a plain factor."""
        return self.scale.unit if isinstance(self.scale, Stated) and self.scale.unit != PERCENT else ""


class LoadFileFields(Section):
    """The keys of a demand that name its file of loads, and say how that is read."""

    file: Any = field(nested("A path", TEXT), "The table of loads. Its path is relative to the system file.")
    column: str | None = field(TEXT, "The header or the letter of the column of loads.")
    sheet: str | None = field(TEXT, "The sheet that holds the loads.")
    unit: str | None = field(TEXT._replace(read=_read_load_unit), "The unit of the loads, in place of the header's.")


LOAD_KEYS = tuple(LoadFileFields.model_fields | LoadsSchema.model_fields)
_LEVELS = TypeAdapter(
    Annotated[list[DemandSchema], at_most(limits.MAX_DEMAND_LEVELS, "levels")], config={"defer_build": True}
)


def lists_loads(value: object) -> bool:
    """Tell whether a demand is a list of plain loads, and not one of levels."""
    return isinstance(value, list | tuple) and bool(value) and not any(isinstance(x, Mapping) for x in value)


def _read_demand(value: object, info: ValidationInfo) -> list[DemandSchema] | LoadsSchema:
    """Read a demand's levels or its loads. One number is a constant demand."""
    value = {"loads": value} if lists_loads(value) else value
    if isinstance(value, Mapping) and "level" not in value and not value.keys().isdisjoint(LOAD_KEYS):
        if not any(map(value.get, ("loads", *LoadsSchema.hints))):
            raise ValueError("it has no loads. Name their table with `file`, or list them under `loads`.")
        return LoadsSchema.model_validate(value, context=info.context)
    if not isinstance(value, list | tuple):
        value = [value if isinstance(value, Mapping) else {"level": value, "share": 1}]
    return _LEVELS.validate_python(value, context=info.context)


AS_DEMAND = PlainValidator(_read_demand), SerializeAsAny()  # type: ignore[type-arg]
_OF_LOADS = {key: row for each in (LoadsSchema, LoadFileFields) for key, row in fields_of(each).items()}
DEMAND = Dimension(
    "",
    "An amount, a list of `{level, share}`, the path of a table, or `{file, column, sheet, unit, scale}`",
    {
        "type": ["number", "string", "object"],
        "minimum": 0,
        "properties": {key: {"description": row.help, **row.dimension.json} for key, row in _OF_LOADS.items()},
        "additionalProperties": False,
    },
)
