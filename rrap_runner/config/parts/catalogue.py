"""A parts table as the `subsystems` and `resources` of a system file."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from rrap_runner.config.files.table import Row, Table, is_blank, read_table
from rrap_runner.config.parts.columns import (
    FRACTION_KEYS,
    IGNORE,
    MONEY_KEYS,
    PART_KEYS,
    SELDOM_SMALL,
    SUBSYSTEM_KEYS,
    TEXT_KEYS,
    Layout,
    is_title,
    read_layout,
    with_units_in_header,
)
from rrap_runner.config.parts.plant_columns import with_life
from rrap_runner.config.parts.rows import group_rows
from rrap_runner.config.schema.part import LIFE_KEYS, PartSchema
from rrap_runner.config.schema.plant import CommonCauseSchema
from rrap_runner.config.schema.system import SubsystemSchema
from rrap_runner.config.values.fields import read_amount
from rrap_runner.config.values.limits import MAX_TOTAL_PARTS
from rrap_runner.config.values.messages import complaint, refusal, shown, too_many
from rrap_runner.errors import InputError


class Catalogue(NamedTuple):
    subsystems: dict[str, dict[str, Any]]  # under the name "" if the table has no subsystem column
    resources: list[str]


def read_parts(path: Path, declared: Collection[str] = (), *, needs_subsystem: bool = True) -> Catalogue:
    """`declared` are the resources that the system file names."""
    table = read_table(path, is_title, "subsystem, part, reliability and price")
    if len(table.rows) > MAX_TOTAL_PARTS:
        raise refusal(table.source, "", f"{too_many(len(table.rows), 'parts', MAX_TOTAL_PARTS)} Remove some.")
    table = with_units_in_header(table)
    layout = read_layout(table, declared, needs_subsystem=needs_subsystem)
    reader = _Reader(table, layout)
    subsystems = {name: reader.subsystem(rows) for name, rows in group_rows(table, layout).items()}
    return Catalogue(subsystems, list(layout.resources))


class _Reader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        self.layout = layout
        numeric = [column for key, column in layout.known.items() if key not in TEXT_KEYS]
        self.numeral = table.numeral_reader(each.position for each in (*numeric, *layout.resources.values()))
        self.currency = ""

    def refusal(self, row: Row, key: str, text: str) -> InputError:
        column = self.layout.known.get(key)
        return self.table.refusal(row, column.position if column else None, text)

    def subsystem(self, rows: list[Row]) -> dict[str, Any]:
        parts: dict[str, dict[str, Any]] = {}
        numbers: dict[str, int] = {}
        for row in rows:
            if not self.layout.fills(row, ("part", *PART_KEYS)):
                continue  # a heading, with the subsystem's name and perhaps its settings
            part = self.part(row)
            if (name := part["name"]) in parts:
                problem = f"the part {shown(name)} is also in row {numbers[name]}. Rename or remove one."
                raise self.refusal(row, "part", problem)
            parts[name], numbers[name] = part, row.number
        # A resource that is blank throughout is not used. A single blank stays, for a limit to refuse it.
        for resource in self.layout.resources:
            if all(part["uses"][resource] is None for part in parts.values()):
                for part in parts.values():
                    part["uses"][resource] = 0.0
        return self.settings(rows) | {"parts": list(parts.values())}

    def part(self, row: Row) -> dict[str, Any]:
        name = self.layout.name(self.table, row, "part") or None
        uses = {name: self.amount(row, column.position) for name, column in self.layout.resources.items()}
        values = self.values(row, PART_KEYS)
        try:
            entry = {"name": name, "uses": uses, **with_life(values)}
        except ValueError as error:
            raise self.refusal(row, "", str(error)) from None
        return self.checked(PartSchema, entry, row, {"name": "part"})

    def settings(self, rows: list[Row]) -> dict[str, Any]:
        """A subsystem's own columns, which any of its rows may fill."""
        settings: dict[str, Any] = {}
        origins: dict[str, Row] = {}
        for row in rows:
            for key, typed in self.values(row, SUBSYSTEM_KEYS).items():
                value, origin = self.setting(row, key, typed), origins.setdefault(key, row)
                if settings.setdefault(key, value) != value:
                    problem = f"{shown(self.layout.cell(row, key))} differs from row {origin.number}."
                    fix = f"A subsystem has one {key}: give it once, or the same in each row."
                    raise self.refusal(row, key, f"{problem} {fix}")
        if "diverse" in settings or "common_cause" in settings:
            cause = {"beta": settings.get("common_cause"), "diverse": settings.pop("diverse", None)}
            row = origins.get("diverse") or origins["common_cause"]
            settings["common_cause"] = self.checked(CommonCauseSchema, cause, row, {"beta": "common_cause"})
        bounds = {key[:3]: settings.pop(key) for key in ("min_count", "max_count") if key in settings}
        if bounds and "count" in settings:
            problem = "the subsystem has both a count and a range of counts. Keep one of them."
            raise self.refusal(origins["count"], "count", problem)
        return settings | ({"count": bounds} if bounds else {})

    def setting(self, row: Row, key: str, typed: object) -> Any:
        """One setting, checked as that of a subsystem which is otherwise in order."""
        field = "count" if key.endswith("count") else "common_cause" if key == "diverse" else key
        value = self.checked(SubsystemSchema, {"alpha": 1, field: typed}, row, {field: key})[field]
        return value["max"] if field == "count" else value["beta"] if field == "common_cause" else value

    def values(self, row: Row, keys: Collection[str]) -> dict[str, object]:
        return {
            key: str(self.layout.cell(row, key)) if key in TEXT_KEYS else self.number(row, key)
            for key in keys
            if key in self.layout.known and self.layout.fills(row, (key,))
        }

    def number(self, row: Row, key: str) -> Decimal:
        position, header_unit = self.layout.known[key]
        value, unit = self.numeral(row, position)
        if unit and not (key in FRACTION_KEYS if unit == "%" else key in MONEY_KEYS):
            problem = f"{shown(row.cells[position])} cannot be in {unit} here. Write a plain number."
            raise self.refusal(row, key, problem)
        if unit and key in MONEY_KEYS:
            self.currency = self.currency or unit
            if unit != self.currency:
                problem = f"{shown(row.cells[position])} is not in {self.currency}, like the prices above it."
                raise self.refusal(row, key, f"{problem} Convert them to one currency.")
        if key in FRACTION_KEYS and header_unit == "%" and not unit:
            if key in SELDOM_SMALL and 0 < value <= 1:
                problem = f"under a header in %, {value} could mean {value}% or {value.scaleb(2):f}%."
                raise self.refusal(row, key, f"{problem} Write the one that is meant.")
            return value.scaleb(-2)
        return value

    def amount(self, row: Row, position: int) -> float | None:
        try:
            return None if is_blank(row.cells[position]) else read_amount(self.numeral(row, position).value)
        except InputError as error:
            raise InputError(f"{error} {IGNORE}") from None
        except ValueError as error:
            raise self.table.refusal(row, position, f"{error} {IGNORE}") from None

    def checked(
        self, schema: type[BaseModel], entry: Mapping[str, Any], row: Row, keys: Mapping[str, str]
    ) -> dict[str, Any]:
        """The entry under the system file's own rules. `keys` gives the column of fields named otherwise."""
        try:
            return schema.model_validate(entry).model_dump()
        except ValidationError as error:
            detail = error.errors()[0]
            field = str(detail["loc"][detail["loc"][0] in LIFE_KEYS]) if detail["loc"] else ""
            raise self.refusal(row, keys.get(field, field), complaint(detail)) from None
