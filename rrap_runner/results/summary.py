"""Defines a run's summary as typed values, and its form in summary.json. docs/results.md describes each entry.

Fields have the code's own names, and the file has the measure's. A number that is not finite is null in the file, and
comes back as NaN. What an earlier release did not write comes back empty.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache, cached_property
from itertools import repeat
from typing import Any, NamedTuple, cast, get_args, get_origin, get_type_hints

from rrap_runner.analysis.changes import Change
from rrap_runner.analysis.cut_sets import LikelyCutSet
from rrap_runner.analysis.explanation import BillLine, Duty, Importance
from rrap_runner.analysis.out_of_reach import OutOfReach
from rrap_runner.analysis.rule_costs import RuleCost
from rrap_runner.analysis.uncertainty import Credible, Cut, Uncertain
from rrap_runner.model.columns import (
    CHANGES,
    COUNT,
    DECIDED,
    LIFE_CYCLE_COST,
    NAME,
    OBJECTIVES,
    PART,
    PURCHASE,
    Cell,
    R,
    apart_from,
    bound_column,
)
from rrap_runner.model.decisions import DECISIONS
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.decisions.trains import Trains
from rrap_runner.model.measures import DEFAULT_MEASURE, MEASURES
from rrap_runner.model.measures.protocol import Keys, Measure
from rrap_runner.model.parameters import parameters_of
from rrap_runner.model.rules.limits import under_rules
from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.structure.network import Link, Network
from rrap_runner.model.subsystem import LifeCycle
from rrap_runner.model.system import Readout, System
from rrap_runner.model.tolerance import Window
from rrap_runner.text import TIMES, chance, counted, listed, money, number, with_unit

PICKS = ("knee", "budget", "target")  # that every summary has
ALL_PICKS = ("budget", "target", "life_cycle", "knee")  # as they are shown: what was asked for comes first
FIGURES = ("front_size", "hypervolume", "mean_cost", "mean_reliability", "evaluations", "solve_seconds")


def _if_stated(default: Any = None) -> Any:
    """Declare a field that the file has only where it differs from this default."""
    return field(default=default, metadata={"optional": True})


@dataclass(frozen=True)
class ResourceOutline:
    name: str
    limit: float  # not finite for one that is only reported
    unit: str = _if_stated("")


class SubsystemOutline(NamedTuple):
    name: str
    needed: int | None  # None where designs choose it
    redundancy: str
    mixes: tuple[str, ...]  # its parts, if it may mix them

    def count_columns(self) -> list[str]:
        return [COUNT.of_part(self.name, part) for part in self.mixes] or [COUNT.of(self.name)]


@dataclass(frozen=True, kw_only=True)
class Outline:
    """Holds all of a system that is needed to read a row of front.csv, and to draw it."""

    name: str
    measure: Measure
    mission_time: float
    time_unit: str = _if_stated("")
    currency: str = _if_stated("")
    capacity_unit: str = _if_stated("")
    life_cycle: LifeCycle | None = _if_stated()
    max_cost: float | None = _if_stated()
    min_reliability: float | None = _if_stated()
    resources: tuple[ResourceOutline, ...]
    subsystems: tuple[SubsystemOutline, ...]
    structure: Structure  # a Vote, Paths, a Network or a FaultTree
    max_purchase: float | None = _if_stated()
    pays_later: bool = _if_stated(False)  # the cost has running costs or repairs in it
    rules: int = _if_stated(0)  # how many there are, beside `max_purchase`
    shared_causes: int = _if_stated(0)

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
        stated: dict[str, Any] = {each.name: getattr(system, each.name) for each in fields(cls)} | {
            "min_reliability": system.min_reliability or None,
            "resources": tuple(ResourceOutline(each.name, each.limit, each.unit) for each in system.resources),
            "subsystems": tuple(subsystems),
            "structure": _structure(system.structure.outline()),
            "rules": system.stated_rules,
            "shared_causes": len(system.shared_causes),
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
        ends = {"max_cost": max_cost or None, self.measure.keys.min_reliability: self.min_reliability}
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


class Design(Mapping[str, Cell]):
    """Maps the columns of front.csv to one row's cells, and has its figures as attributes. A missing one is NaN."""

    def __init__(self, system: Outline, cells: Mapping[str, Cell | None]) -> None:
        # One NaN object, so that equal rows compare as equal.
        self._cells = {key: math.nan if cell is None or cell != cell else cell for key, cell in cells.items()}
        self.system = system
        self.cost, self.reliability, self.unreliability = map(self.figure, OBJECTIVES)
        self.life_cycle_cost = self.figure(LIFE_CYCLE_COST) if system.life_cycle else math.nan
        self.further = [self.figure(column.key) for column in system.measure.columns]

    def figure(self, name: str) -> float:
        """Return a figure by the code's own name for it."""
        return float(self._cells.get(self.system.measure.key(name), math.nan))

    @property
    def cost_bound(self) -> float:
        return self.figure(bound_column(self.system.resource_names))

    @property
    def purchase(self) -> float:
        return self.figure(apart_from(self.system.resource_names, PURCHASE))

    @property
    def reliability_text(self) -> str:
        return chance(self.reliability, self.unreliability)

    def range_of(self, objective: str) -> tuple[float, float]:
        return self.figure(f"{objective}_low"), self.figure(f"{objective}_high")

    def is_fuzzy(self, *objectives: str) -> bool:
        """Tell whether the cost or the reliability has a range, or whichever of them is named."""
        return any(low < high for low, high in map(self.range_of, objectives or ("cost", "reliability")))

    def counts(self) -> list[int]:
        return [sum(int(self[key]) for key in each.count_columns()) for each in self.system.subsystems]

    def trains(self) -> dict[str, int]:
        """Return each subsystem's number of trains. One that is left out may have 0."""
        own = {key: cell for key, cell in self.items() if key not in self.system.resource_names}
        return {each.name: int(own.get(DECIDED[Trains.name].of(each.name), 1)) for each in self.system.subsystems}

    def unit_list(self) -> tuple[str, ...]:
        return self.system.unit_lists({key: [cell] for key, cell in self.items()})[0]

    def choices(self) -> list[str]:
        """Return each subsystem's units in words, with any searched reliability and its decisions."""
        own = {key: cell for key, cell in self.items() if key not in self.system.resource_names}
        texts, columns = [], {key: [cell] for key, cell in self.items()}
        for subsystem, count in zip(self.system.subsystems, self.counts(), strict=True):
            (text,) = self.system.units_in_words(subsystem, columns)
            if R.of(subsystem.name) in own:
                text += f" {TIMES} {chance(float(own[R.of(subsystem.name)]))}"
            elif text == str(count):  # a plain block
                text = counted(count, "unit")
            values = {DECISIONS[name]: own.get(family.of(subsystem.name)) for name, family in DECIDED.items()}
            needed = subsystem.needed or float(own[DECIDED[Needed.name].of(subsystem.name)])
            words = [each.describe(float(x), count > needed) for each, x in values.items() if x is not None]
            words.sort(key=lambda each: each.startswith(","))  # what qualifies the units comes before any clause
            texts.append(text + "".join(words) if count else "left out")
        return texts

    def decisions(self) -> dict[str, str]:
        """List, by each one's name, the decisions that subsystems asked for by a key. A bill shows the others."""
        found: dict[str, str] = {}
        known = self.keys() - self.system.resource_names
        for name, decision in DECISIONS.items():
            columns = {each.name: DECIDED[name].of(each.name) for each in self.system.subsystems}
            values = [f"{own}: {self[key]:g}" for own, key in columns.items() if key in known]
            if values and (parameters_of(decision) or decision.arranges):
                found[name.replace("_", " ").capitalize()] = listed(values)
        return found

    def __getitem__(self, column: str) -> Cell:
        return self._cells[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)


class GivenDesign(Design):
    """Holds the figures of a design that the user gave, and how the best that were found compare with it."""

    def __init__(self, system: Outline, cells: Mapping[str, Cell | None]) -> None:
        super().__init__(system, cells)
        self.name, self.reason = str(self[NAME]), str(self["reason"])  # why it is infeasible, or ""
        self.saving = self.figure("saving_at_equal_reliability")
        self.unreliability_at_equal_cost = self.figure("unreliability_at_equal_cost")
        self.changes = str(self.get(CHANGES, ""))  # that lead to the design which gives the saving


class ProofSummary(NamedTuple):
    effort: str
    asked_gap: float
    improve: bool
    mean_gap: float
    gap: float
    unreliability_bound: float
    closed: bool
    seconds: float
    found_saving: float
    limit: str | None
    picks: dict[str, dict[str, float] | None]  # each has one bound, under the key that says what it is on
    assumes: str | None = None  # of the user's own cost law, as a clause


class Asked(NamedTuple):
    budget: float | None = None
    target: float | None = None
    pessimistic: bool = False
    credibility: float | None = None
    from_front: bool = False

    def value_of(self, pick: str) -> float | None:
        return {"budget": self.budget, "target": self.target}.get(pick)


@dataclass(frozen=True)
class ResourceUse:
    """Tells how much of a resource a pick uses, as `Usage` does, and in which unit."""

    resource: str
    used: float
    limit: float
    slack: float
    binds: bool
    no_room_in: tuple[str, ...]
    unit: str = _if_stated("")


@dataclass(frozen=True)
class Reasons:
    counts: tuple[int, ...]
    bill: tuple[BillLine, ...]
    resources: tuple[ResourceUse, ...]
    binding: tuple[str, ...]
    importance: tuple[Importance, ...]
    duties: tuple[Duty, ...]
    common_cause_share: float | None
    failure_with_usual_common_cause: float | None
    membership: tuple[Cut, ...]
    uncertain: tuple[Uncertain, ...]
    credible: Credible | None
    mttf: float | None = _if_stated()  # not finite if it may last for ever
    single_points_of_failure: tuple[str, ...] = ()
    cut_sets: tuple[LikelyCutSet, ...] | None = None  # the likeliest
    changes: tuple[Change, ...] = ()  # from the owned units
    rules: tuple[RuleCost, ...] = ()


@dataclass(frozen=True)
class Summary:
    format: int
    solver: str
    seed: int
    evaluations: int
    solve_seconds: float
    partial: bool
    front_size: int
    hypervolume: float
    mean_cost: float
    mean_reliability: float
    proof: ProofSummary | None
    window: Window
    notes: tuple[str, ...]
    input: tuple[Readout, ...]
    asked: Asked
    picks: dict[str, Design | None]
    out_of_reach: dict[str, OutOfReach]
    cost_of_a_nine: float | None
    reasons: dict[str, Reasons]
    designs: tuple[GivenDesign, ...]
    system: Outline
    cut_sets_by_order: tuple[int, ...] | None = None  # of the structure, from order 1

    @classmethod
    def from_json(cls, content: bytes) -> "Summary":
        """Read summary.json, of this release or an earlier one. Raises ValueError, LookupError or TypeError."""
        data = json.loads(content)
        measure = MEASURES[data["system"].get("measure", DEFAULT_MEASURE.name)]
        system = _reader(Outline, measure.keys)(data["system"] | {"measure": measure.name}, None)
        return cast(Summary, _reader(Summary, measure.keys)(data, system))

    def to_json(self) -> bytes:
        return f"{json.dumps(_plain(self, self.system.measure), indent=2, allow_nan=False)}\n".encode()

    @property
    def found(self) -> dict[str, Design]:
        """These are the picks that were found, in the order in which they are shown."""
        return {name: pick for name in ALL_PICKS if (pick := self.picks.get(name))}

    @property
    def advised(self) -> dict[str, Design]:
        """These are the picks that were found, without a knee that marks no bend."""
        return {name: pick for name, pick in self.found.items() if name != "knee" or self.cost_of_a_nine is None}

    @property
    def asked_for(self) -> list[str]:
        """These name the picks that were asked for. A price on downtime asks for the least life-cycle cost."""
        priced = ["life_cycle"] if self.system.life_cycle and self.system.life_cycle.downtime_cost else []
        return [name for name in ALL_PICKS if self.asked.value_of(name) is not None] + priced


def _plain(value: Any, measure: Measure) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Outline):
        value = replace(value, measure=value.measure.name, structure=value.structure.outline())  # type: ignore[arg-type]
    if is_dataclass(value):
        written = (f.name for f in fields(value) if not (f.metadata and getattr(value, f.name) == f.default))
        value = {measure.key(name): getattr(value, name) for name in written}
    elif hasattr(value, "_fields"):
        value = dict(zip(map(measure.key, value._fields), value, strict=True))
    if isinstance(value, Mapping):
        return {key: _plain(each, measure) for key, each in value.items()}
    return [_plain(each, measure) for each in value] if isinstance(value, list | tuple) else value


@cache
def _reader(kind: Any, keys: Keys) -> Callable[[Any, Any], Any]:
    """Make the function that turns plain data into a value of this type. It is also given the system's outline."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin:
        read = _reader(arguments[1] if origin is dict else arguments[0], keys)
        if origin is dict:
            return lambda data, system: {key: read(each, system) for key, each in (data or {}).items()}
        if origin is tuple:
            return lambda data, system: tuple(read(each, system) for each in data or ())
        return lambda data, system: None if data is None else read(data, system)
    if kind in (float, int, bool, str):
        empty = math.nan if kind is float else kind()
        return lambda data, _: empty if data is None else data
    if kind in (Design, GivenDesign):
        return lambda data, system: kind(system, data)
    if kind in (Measure, Structure):
        return lambda data, _: MEASURES[data]() if kind is Measure else _structure(data)
    optional = {each.name for each in fields(kind) if each.metadata} if is_dataclass(kind) else set()
    hints = get_type_hints(kind)
    hints |= {name: types[0] for name in optional if (types := get_args(hints[name]))}  # a null that is there is NaN
    readers = [(name, keys._asdict().get(name, name), _reader(hint, keys)) for name, hint in hints.items()]

    def read_record(data: Any, system: Any) -> Any:
        if kind is Outline and system:
            return system
        found = {
            name: read(data.get(key), system) for name, key, read in readers if key in data or name not in optional
        }
        return kind(**found)

    return read_record


def _structure(outline: Mapping[str, Any]) -> Structure:
    """Return the structure that has this outline."""
    if tree := outline.get("fault_tree"):
        return FaultTree(tuple(Gate(each["name"], each["at_least"], tuple(each["of"])) for each in tree["gates"]))
    if network := outline.get("network"):
        links, nodes = tuple(map(Link._make, network["links"])), tuple(map(tuple, network.get("nodes", ())))
        return Network(network["source"], network["sink"], links, network["directed"], nodes)
    return Paths(tuple(map(tuple, outline["paths"]))) if "paths" in outline else _vote(outline["blocks"])


def _vote(block: Mapping[str, Any]) -> Vote:
    return Vote(block["at_least"], tuple(each if isinstance(each, str) else _vote(each) for each in block["of"]))
