"""The outline of a system in summary.json: all that is needed to read a row of front.csv, and to draw it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, TypeAlias

from rrap_runner.model.columns import COUNT, PART, RUNNING, SPREAD, R, plant_columns
from rrap_runner.model.measure import Measure
from rrap_runner.model.system import System
from rrap_runner.report.words import TIMES, chance, money, number, with_unit
from rrap_runner.values.messages import counted

Json: TypeAlias = Mapping[str, Any]

_WINDOW = "max_cost", "min_reliability"


def outline(system: System) -> dict[str, Any]:
    return {
        "name": system.name,
        "measure": system.measure.value,
        "mission_time": system.mission_time,
        **{key: unit for key in ("time_unit", "currency", "capacity_unit") if (unit := getattr(system, key))},
        **({"life_cycle": asdict(system.life_cycle)} if system.life_cycle else {}),
        **{key: limit for key in _WINDOW if (limit := getattr(system, key))},
        "resources": [
            {"name": each.name, "limit": each.limit} | ({"unit": each.unit} if each.unit else {})
            for each in system.resources
        ],
        "subsystems": [
            {
                "name": each.name,
                "needed": each.needed,
                "redundancy": each.redundancy.name,
                "mixes": [part.name for part in each.parts] if each.mixing else [],
            }
            for each in system.subsystems
        ],
        "structure": system.structure.outline(),
    }


def measure_in(system: Json) -> Measure:
    return Measure(system.get("measure", Measure.RELIABILITY))


def within_window(system: Json) -> str:
    """The ends of the window that the system states, for a claim that holds only between them."""
    ends = [f"system.{measure_in(system).words(key)}={system[key]:.15g}" for key in _WINDOW if key in system]
    return f" within {' and '.join(ends)}" if ends else ""


def in_currency(system: Json, label: str) -> str:
    return with_unit(label, system.get("currency"))


def amount_of_money(system: Json, value: float | None) -> str:
    return f"{money(value)} {system.get('currency', '')}".rstrip()


def time_unit_in(system: Json) -> str:
    """A system that names none counts all its times in one unit, whichever that is."""
    unit: str = system.get("time_unit") or ("h" if measure_in(system).repairs else "time units")
    return unit


def amount_of_time(system: Json, value: float | None) -> str:
    unit = time_unit_in(system)
    return f"{number(value)} {unit[:-1] if value == 1 and len(unit) > 2 and unit.endswith('s') else unit}"


def common_measure(measures: Iterable[Measure]) -> Measure:
    """For words that speak of several systems. Reliability is the wider word."""
    return Measure.AVAILABILITY if set(measures) == {Measure.AVAILABILITY} else Measure.RELIABILITY


def plant_columns_in(system: Json) -> list[str]:
    return plant_columns(measure_in(system), system.get("life_cycle"))


def resources_in(system: Json) -> set[str]:
    return {each["name"] for each in system["resources"]}


def without_resources(system: Json, columns: Json) -> dict[str, Any]:
    """So that a resource called `part_x` or `r_x` is not taken for a decision of the subsystem x."""
    resources = resources_in(system)
    return {name: cells for name, cells in columns.items() if name not in resources}


def counts(system: Json, row: Json) -> list[int]:
    return [sum(row[column] for column in _count_columns(subsystem)) for subsystem in system["subsystems"]]


def vectors(system: Json, columns: Mapping[str, Sequence[Any]]) -> list[tuple[str, ...]]:
    """For each design, the counts and parts of each subsystem in words."""
    design = without_resources(system, columns)
    return list(zip(*(_kinds(subsystem, design) for subsystem in system["subsystems"]), strict=True))


def choices(system: Json, row: Json) -> list[str]:
    """The same for one design, with any searched reliability, spread and choice of running units."""
    row = without_resources(system, row)
    columns, texts = {name: [cell] for name, cell in row.items()}, []
    for subsystem, count in zip(system["subsystems"], counts(system, row), strict=True):
        (text,), name = _kinds(subsystem, columns), subsystem["name"]
        if R.of(name) in row:
            text += f" {TIMES} {chance(row[R.of(name)])}"
        elif text == str(count):  # a plain block
            text = counted(count, "unit")
        if spread := row.get(SPREAD.of(name)):
            text += f" \N{PLUS-MINUS SIGN} {spread:.2g}"
        if RUNNING.of(name) in row and count > subsystem["needed"]:
            text += f", {row[RUNNING.of(name)]} on"
        texts.append(text if count else "left out")
    return texts


def _count_columns(subsystem: Json) -> list[str]:
    return [COUNT.of_part(subsystem["name"], part) for part in subsystem["mixes"]] or [COUNT.of(subsystem["name"])]


def _kinds(subsystem: Json, columns: Mapping[str, Sequence[Any]]) -> list[str]:
    units = [columns[column] for column in _count_columns(subsystem)]
    if mixes := subsystem["mixes"]:
        return [
            " + ".join(f"{n} {TIMES} {part}" for n, part in zip(mix, mixes, strict=True) if n) or "0"
            for mix in zip(*units, strict=True)
        ]
    if parts := columns.get(PART.of(subsystem["name"])):
        return [f"{n} {TIMES} {part}" if n else "0" for n, part in zip(units[0], parts, strict=True)]
    return list(map(str, units[0]))
