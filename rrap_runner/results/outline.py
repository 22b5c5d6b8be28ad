"""The outline of a system: what a summary keeps of it, to read its designs and to draw it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

from rrap_runner.model.columns import (
    COUNT,
    DECIDED,
    PART,
    Cell,
)
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.rules.limits import under_rules
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.subsystem import HOURS_PER_YEAR, LifeCycle, Part
from rrap_runner.model.system import System
from rrap_runner.text import TIMES, money, number, with_unit

PICKS = ("knee", "budget", "target")  # that every summary has


def if_stated(default: Any = None) -> Any:
    """Declare a field that the file has only where it differs from this default."""
    return field(default=default, metadata={"optional": True})


@dataclass(frozen=True)
class ResourceOutline:
    name: str
    limit: float  # not finite for one that is only reported
    unit: str = if_stated("")


class SubsystemOutline(NamedTuple):
    name: str
    needed: int | None  # None where designs choose it
    redundancy: str
    mixes: tuple[str, ...]  # its parts, if it may mix them

    def count_columns(self) -> list[str]:
        return [COUNT.of_part(self.name, part) for part in self.mixes] or [COUNT.of(self.name)]


class UnitCapacity(NamedTuple):
    subsystem: str
    part: str  # empty for a plain block and for a searched unit
    capacity: float  # of one unit, in its best state


@dataclass(frozen=True, kw_only=True)
class Outline:
    """Holds all of a system that is needed to read a row of front.csv, and to draw it."""

    name: str
    measure: Measure
    mission_time: float
    time_unit: str = if_stated("")
    currency: str = if_stated("")
    capacity_unit: str = if_stated("")
    life_cycle: LifeCycle | None = if_stated()
    max_cost: float | None = if_stated()
    min_reliability: float | None = if_stated()
    resources: tuple[ResourceOutline, ...]
    subsystems: tuple[SubsystemOutline, ...]
    structure: Structure  # a Vote, Paths, a Network or a FaultTree
    max_purchase: float | None = if_stated()
    pays_later: bool = if_stated(False)  # the cost has running costs or repairs in it
    rules: int = if_stated(0)  # how many there are, beside `max_purchase`
    shared_causes: int = if_stated(0)
    adds_capacities: bool = if_stated(False)
    measure_variant: str = if_stated("")
    capacities: tuple[UnitCapacity, ...] | None = if_stated()  # where they add
    hours_a_year: int = if_stated(HOURS_PER_YEAR)  # that the measure's yearly figures count
    approximations: tuple[str, ...] | None = if_stated()  # sentences that stand beside every answer

    @classmethod
    def of(cls, system: System) -> "Outline":
        subsystems = (
            SubsystemOutline(
                s.name,
                None if Needed().applies_to(s) else s.needed,
                s.redundancy.name,
                tuple(p.name for p in s.parts if s.mixing),
            )
            for s in system.equipment
        )
        capacities = (
            UnitCapacity(s.name, kind.name if isinstance(kind, Part) else "", max(kind.outputs))
            for s in system.equipment
            for kind in s.kinds
            if kind.outputs
        )
        stated: dict[str, Any] = {each.name: getattr(system, each.name, None) for each in fields(cls)} | {
            "min_reliability": system.min_reliability or None,
            "resources": tuple(ResourceOutline(each.name, each.limit, each.unit) for each in system.resources),
            "subsystems": tuple(subsystems),
            "structure": structure_of(system.structure.outline()),
            "rules": system.stated_rules,
            "shared_causes": len(system.shared_causes),
            "measure_variant": system.measure.variant,
            "capacities": tuple(capacities) if system.adds_capacities else None,
            "approximations": tuple(system.approximations()) or None,
            "hours_a_year": system.hours_a_year if system.measure.weighs_output else HOURS_PER_YEAR,
        }
        return cls(**stated)

    @cached_property
    def resource_names(self) -> set[str]:
        return {each.name for each in self.resources}

    @property
    def unit_of_time(self) -> str:
        """The unit of time has a name even if the system states none, as all its times are then in one unit."""
        return self.time_unit or self.measure.time_unit or "time units"

    @property
    def pick_names(self) -> tuple[str, ...]:
        return (*PICKS, "life_cycle") if self.life_cycle else PICKS

    @property
    def measure_label(self) -> str:
        return str(self.measure).capitalize()

    @property
    def measure_of_a_unit(self) -> str:
        return self.measure.words.of_a_unit or str(self.measure)

    @property
    def is_repaired(self) -> bool:
        return "mttr" in self.measure.reads

    @property
    def priced_loss(self) -> str:
        """This is what `downtime_cost` puts a price on."""
        return self.measure.words.failures if self.measure.weighs_output else "downtime"

    @cached_property
    def _capacities(self) -> dict[tuple[str, str], float]:
        return {(subsystem, part): capacity for subsystem, part, capacity in self.capacities or ()}

    def capacity_of(self, subsystem: str, part: str | None) -> float | None:
        """Return the capacity of one unit, if it has one and capacities add."""
        return self._capacities.get((subsystem, part or ""))

    def amount(self, value: float) -> str:
        return f"{number(value)} {self.capacity_unit}".rstrip()

    def in_currency(self, label: str) -> str:
        return with_unit(label, self.currency)

    def money(self, value: float) -> str:
        return f"{money(value)} {self.currency}".rstrip()

    def time(self, value: float) -> str:
        unit = self.unit_of_time
        return f"{number(value)} {unit.removesuffix('s') if value == 1 and len(unit) > 2 else unit}"

    @property
    def under_rules(self) -> str:
        return under_rules(self.rules, self.max_purchase)

    def within_window(self) -> str:
        """Name the ends of the window and the capital budget, for a claim that holds only within them."""
        max_cost = None if self.max_cost == self.max_purchase else self.max_cost  # which may have been made of it
        floor = self.measure.scale.shown("min_reliability", self.min_reliability)
        ends = {"max_cost": max_cost or None, self.measure.keys.min_reliability: floor}
        ends["max_purchase"] = self.max_purchase
        stated = " and ".join(f"system.{key}={value:.15g}" for key, value in ends.items() if value is not None)
        return stated and f" within {stated}"

    def unit_lists(self, columns: Mapping[str, Sequence[Cell]]) -> list[tuple[str, ...]]:
        """Return each subsystem's counts, parts and arrangement in words, for each design of these columns."""

        def arranged(subsystem: SubsystemOutline) -> list[str]:
            texts = self.units_in_words(subsystem, columns)
            for name in (name for name, decision in DECISIONS.items() if decision.arranges):
                if (key := DECIDED[name].of(subsystem.name)) in columns and key not in self.resource_names:
                    words = (DECISIONS[name].describe(float(value), True) for value in columns[key])
                    texts = [text if text == "0" else text + more for text, more in zip(texts, words, strict=True)]
            return texts

        return list(zip(*map(arranged, self.subsystems), strict=True))

    def units_in_words(self, subsystem: SubsystemOutline, columns: Mapping[str, Sequence[Cell]]) -> list[str]:
        """Return the counts and parts of one subsystem's train, for each design of these columns."""
        counts = zip(*(columns[key] for key in subsystem.count_columns()), strict=True)
        part = PART.of(subsystem.name)
        if not subsystem.mixes and (part not in columns or part in self.resource_names):
            return [str(count) for (count,) in counts]
        parts = repeat(subsystem.mixes) if subsystem.mixes else zip(columns[part], strict=True)
        pairs = (zip(*each, strict=True) for each in zip(counts, parts, strict=False))
        return [" + ".join(f"{n} {TIMES} {name}" for n, name in mix if n) or "0" for mix in pairs]


def structure_of(outline: Mapping[str, Any]) -> Structure:
    """Return the structure that has this outline."""
    if tree := outline.get("fault_tree"):
        return FaultTree(tuple(Gate(each["name"], each["at_least"], tuple(each["of"])) for each in tree["gates"]))
    if network := outline.get("network"):
        links, nodes = tuple(map(Link._make, network["links"])), tuple(map(tuple, network.get("nodes", ())))
        return Network(network["source"], network["sink"], links, network["directed"], nodes)
    return Paths(tuple(map(tuple, outline["paths"]))) if "paths" in outline else _vote(outline["blocks"])


def _vote(block: Mapping[str, Any]) -> Vote:
    return Vote(block["at_least"], tuple(each if isinstance(each, str) else _vote(each) for each in block["of"]))
