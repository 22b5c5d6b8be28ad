"""A parts table as the `subsystems` and `resources` of a system file."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from rrap_runner.config.fields import read_name
from rrap_runner.config.limits import MAX_RESOURCES, MAX_TOTAL_PARTS
from rrap_runner.config.messages import complaint, refusal, shown, too_many
from rrap_runner.config.numerals import lossless
from rrap_runner.config.parts_columns import (
    IGNORE,
    PART_KEYS,
    SUBSYSTEM_KEYS,
    is_blank,
    is_title,
    read_layout,
)
from rrap_runner.config.system_format import PartSchema, SubsystemSchema
from rrap_runner.config.table import Row, Table, folded, read_table

_FRACTIONS = ("reliability", "unreliability", "switch", "spread")
_WORDS = ("redundancy", "mixing")
_TOTALS = ("total", "totals", "subtotal", "sum", "grand_total")


class Catalogue(NamedTuple):
    subsystems: dict[str, dict[str, Any]]  # under the name "" if the table has no subsystem column
    resources: list[str]


def read_parts(path: Path, declared: Collection[str] = (), *, needs_subsystem: bool = True) -> Catalogue:
    """`declared` are the resources that the system file names."""
    table = read_table(path, is_title, "subsystem, part, reliability and price")
    if len(table.rows) > MAX_TOTAL_PARTS:
        raise refusal(table.source, "", f"{too_many(len(table.rows), 'parts', MAX_TOTAL_PARTS)} Remove some.")
    reader = _Reader(table, declared, needs_subsystem=needs_subsystem)
    subsystems = {name: reader.subsystem(rows) for name, rows in reader.groups().items()}
    return Catalogue(subsystems, list(reader.resources))


class _Reader:
    def __init__(self, table: Table, declared: Collection[str], *, needs_subsystem: bool) -> None:
        self.table = table
        self.known, self.resources = read_layout(table, declared, needs_subsystem=needs_subsystem)
        if len(self.resources) > MAX_RESOURCES:
            problem = too_many(len(self.resources), "resource columns", MAX_RESOURCES)
            raise refusal(table.source, "", f"{problem} {IGNORE}")
        numeric = [column for key, column in self.known.items() if key not in ("subsystem", "part", *_WORDS)]
        self.numeral = table.numeral_reader(each.position for each in (*numeric, *self.resources.values()))
        self.currency = ""

    def name(self, row: Row, key: str) -> str:
        if key not in self.known or (cell := row.cells[self.known[key].position]) == "":
            return ""
        try:
            return read_name(cell)
        except ValueError as error:
            raise self.table.refusal(row, self.known[key].position, str(error)) from None

    def states(self, row: Row, keys: Collection[str]) -> bool:
        return any(not is_blank(row.cells[self.known[key].position]) for key in keys if key in self.known)

    def groups(self) -> dict[str, list[Row]]:
        """Each subsystem's rows. A row that names none continues the one above."""
        groups: dict[str, list[Row]] = {}
        spellings: dict[str, str] = {}
        current = ""
        for row in self.table.rows:
            name = self.name(row, "subsystem")
            if self.is_remark(row, name):
                continue
            current = name or current
            if not current and "subsystem" in self.known:
                raise self.table.refusal(
                    row, self.known["subsystem"].position, "the cell is empty. Fill it in."
                )
            if (first := spellings.setdefault(current.casefold(), current)) != current:
                problem = (
                    f"{shown(current)} differs from {shown(first)} only in letter case. Spell them alike."
                )
                raise self.table.refusal(row, self.known["subsystem"].position, problem)
            groups.setdefault(current, []).append(row)
        return groups

    def is_remark(self, row: Row, subsystem: str) -> bool:
        """A total, a comment or a footnote."""
        if self.states(row, ("reliability", "unreliability", "failure_rate", "mtbf")):
            return False
        first = str(next(cell for cell in row.cells if cell != ""))
        if folded(first.rstrip(":")) in _TOTALS or first.startswith(("#", "*")):
            return True
        return not self.states(row, set(self.known) - {"subsystem"}) and (not subsystem or ": " in subsystem)

    def subsystem(self, rows: list[Row]) -> dict[str, Any]:
        parts: dict[str, dict[str, Any]] = {}
        numbers: dict[str, int] = {}
        for row in rows:
            if not self.states(row, ("part", *PART_KEYS)):
                continue  # a heading, with the subsystem's name and perhaps its settings
            part = self.part(row)
            if (name := part["name"]) in parts:
                problem = f"the part {shown(name)} is also in row {numbers[name]}. Rename or remove one."
                raise self.table.refusal(row, None, problem)
            parts[name], numbers[name] = part, row.number
        if not parts:
            name = shown(self.name(rows[0], "subsystem"))
            problem = f"the subsystem {name} has no parts. Add one, or start the row with # if it is a note."
            raise self.table.refusal(rows[0], None, problem)
        # A resource that is blank throughout is not used. A single blank stays, for a limit to refuse it.
        for resource in self.resources:
            if all(part["uses"][resource] is None for part in parts.values()):
                for part in parts.values():
                    part["uses"][resource] = 0.0
        return self.settings(rows, next(iter(parts.values()))) | {"parts": list(parts.values())}

    def part(self, row: Row) -> dict[str, Any]:
        part = {"name": self.name(row, "part") or None, **self.values(row, PART_KEYS)}
        part["uses"] = {name: self.amount(row, column.position) for name, column in self.resources.items()}
        return self.checked(PartSchema, part, row, {"name": "part"})

    def settings(self, rows: list[Row], part: Mapping[str, Any]) -> dict[str, Any]:
        """A subsystem's own columns, which any of its rows may fill."""
        settings: dict[str, Any] = {}
        origins: dict[str, Row] = {}
        for row in rows:
            for key, value in self.values(row, SUBSYSTEM_KEYS).items():
                if (
                    key in origins
                    and row.cells[self.known[key].position] == origins[key].cells[self.known[key].position]
                ):
                    continue
                field, bound = ("count", key[:3]) if key.endswith("_count") else (key, "")
                entry = {field: {bound: value} if bound else value, "parts": [part]}
                value = self.checked(SubsystemSchema, entry, row, {field: key})[field]
                value = value[bound] if bound else value
                if settings.setdefault(key, value) != value:
                    problem = (
                        f"{shown(row.cells[self.known[key].position])} differs from row {origins[key].number}. "
                        f"A subsystem has one {key}: give it once, or the same in each row."
                    )
                    raise self.table.refusal(row, self.known[key].position, problem)
                origins.setdefault(key, row)
        bounds = {
            bound: settings.pop(f"{bound}_count") for bound in ("min", "max") if f"{bound}_count" in settings
        }
        if bounds and "count" in settings:
            problem = "the subsystem has both a count and a range of counts. Keep one of them."
            raise self.table.refusal(origins["count"], self.known["count"].position, problem)
        return settings | ({"count": bounds} if bounds else {})

    def values(self, row: Row, keys: Collection[str]) -> dict[str, object]:
        return {
            key: str(row.cells[self.known[key].position]) if key in _WORDS else self.number(row, key)
            for key in keys
            if self.states(row, (key,))
        }

    def number(self, row: Row, key: str) -> object:
        position, header_unit = self.known[key]
        value, unit = self.numeral(row, position)
        if (unit and (unit == "%") != (key in _FRACTIONS)) or (unit not in ("", "%") and key != "price"):
            problem = f"{shown(row.cells[position])} cannot be in {unit} here. Write a plain number."
            raise self.table.refusal(row, position, problem)
        if unit and key == "price":
            self.currency = self.currency or unit
            if unit != self.currency:
                problem = f"{shown(row.cells[position])} is not in {self.currency}, like the prices above it."
                raise self.table.refusal(row, position, f"{problem} Convert them to one currency.")
        if key in _FRACTIONS and header_unit == "%" and not unit:
            if key in ("reliability", "switch") and 0 < value <= 1:
                problem = (
                    f"{value} under a header in % could mean {value}% or {value.scaleb(2):f}%. Write one."
                )
                raise self.table.refusal(row, position, problem)
            return value.scaleb(-2)
        return value

    def amount(self, row: Row, position: int) -> float | str | None:
        if is_blank(row.cells[position]):
            return None
        value: Decimal = self.numeral(row, position).value
        return lossless(value)

    def checked(
        self, schema: type[BaseModel], entry: Mapping[str, Any], row: Row, columns: Mapping[str, str]
    ) -> dict[str, Any]:
        """The entry under the system file's own rules. `columns` names the fields whose column differs."""
        try:
            return schema.model_validate(entry).model_dump()
        except ValidationError as error:
            detail = error.errors()[0]
            field, *rest = map(str, detail["loc"] or ("",))
            if field == "uses":
                position = self.resources[rest[0]].position
                raise self.table.refusal(row, position, f"{complaint(detail)} {IGNORE}") from None
            column = self.known.get(columns.get(field, field))
            raise self.table.refusal(row, column.position if column else None, complaint(detail)) from None
