"""Defines a run's summary as typed values, and its form in summary.json. docs/results.md describes each entry.

Fields have the code's own names, and the file has the measure's. A number that is not finite is null in the file, and
comes back as NaN. What an earlier release did not write comes back empty.
"""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from typing import Any, NamedTuple, cast, get_args, get_origin, get_type_hints

from rrap_runner.analysis.changes import Change
from rrap_runner.analysis.cut_sets import LikelyCutSet
from rrap_runner.analysis.explanation import BillLine, Duty, Importance
from rrap_runner.analysis.out_of_reach import OutOfReach
from rrap_runner.analysis.output import Output
from rrap_runner.analysis.rule_costs import RuleCost
from rrap_runner.analysis.safety import Safety
from rrap_runner.analysis.uncertainty import Credible, Cut, Uncertain
from rrap_runner.analysis.upkeep import Maintenance
from rrap_runner.model.measures import DEFAULT_MEASURE, measure_named
from rrap_runner.model.measures.protocol import Measure
from rrap_runner.model.structure.diagram import Structure
from rrap_runner.model.system import Readout
from rrap_runner.model.tolerance import Window
from rrap_runner.results.design import Design, GivenDesign
from rrap_runner.results.outline import Outline, if_stated, structure_of

ALL_PICKS = ("budget", "target", "life_cycle", "knee")  # as they are shown: what was asked for comes first
FIGURES = ("front_size", "hypervolume", "mean_cost", "mean_reliability", "evaluations", "solve_seconds")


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
    assumes: str | None = None  # of the user's own cost law and of priced spreads, as a clause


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
    unit: str = if_stated("")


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
    mttf: float | None = if_stated()  # not finite if it may last for ever
    single_points_of_failure: tuple[str, ...] = ()
    cut_sets: tuple[LikelyCutSet, ...] | None = None  # the likeliest
    changes: tuple[Change, ...] = ()  # from the owned units
    rules: tuple[RuleCost, ...] = ()
    output: Output | None = if_stated()  # where capacities add
    maintenance: Maintenance | None = if_stated()
    safety: Safety | None = if_stated()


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
        stated = data["system"]
        measure = measure_named(stated.get("measure", DEFAULT_MEASURE.name), stated.get("measure_variant", ""))
        system = _reader(Outline, measure)(stated | {"measure": measure}, None)
        return cast(Summary, _reader(Summary, measure)(data, system))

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
        value = {measure.key(name): measure.scale.shown(name, getattr(value, name)) for name in written}
    elif hasattr(value, "_fields"):
        value = {measure.key(name): measure.scale.shown(name, x) for name, x in zip(value._fields, value, strict=True)}
    if isinstance(value, Mapping):
        return {key: _plain(each, measure) for key, each in value.items()}
    return [_plain(each, measure) for each in value] if isinstance(value, list | tuple) else value


@cache
def _reader(kind: Any, measure: Measure) -> Callable[[Any, Any], Any]:
    """Make the function that turns plain data into a value of this type. It is also given the system's outline."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin:
        read = _reader(arguments[1] if origin is dict else arguments[0], measure)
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
        return lambda data, _: data if kind is Measure else structure_of(data)
    optional = {each.name for each in fields(kind) if each.metadata} if is_dataclass(kind) else set()
    hints = get_type_hints(kind)
    hints |= {name: types[0] for name in optional if (types := get_args(hints[name]))}  # a null that is there is NaN
    readers = [(name, measure.key(name), _reader(hint, measure)) for name, hint in hints.items()]

    def read_record(data: Any, system: Any) -> Any:
        if kind is Outline and system:
            return system
        found = {
            name: read(measure.scale.read(name, data.get(key)), system)
            for name, key, read in readers
            if key in data or name not in optional
        }
        return kind(**found)

    return read_record
