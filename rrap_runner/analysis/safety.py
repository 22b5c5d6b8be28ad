"""What an assessor asks of a safety function: its band, each subsystem's inputs and share, and its chance over time.

Everything but the band is worked out with each fuzzy figure at its likeliest.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats
from rrap_runner.errors import InputError
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.evaluation import Evaluation
from rrap_runner.model.maintenance import annex_b
from rrap_runner.model.maintenance.over_time import Channels, breaks_of, common_period, nodes_for, time_average
from rrap_runner.model.measures.scales import band_of
from rrap_runner.model.menu import MenuBuilder
from rrap_runner.model.structure.diagram import Block, Module, failure_through, members
from rrap_runner.model.subsystem import Part

_MAX_SHARING = 3e8  # steps, to find the shares within a group
_POINTS, _MOST_IN_A_TOOTH, _FEWEST_TEETH = 600, 12, 3
_INSIDE = 1e-9  # of a tooth: its ends are taken just after one test and just before the next


class SafetyLine(NamedTuple):
    """One subsystem of a safety function. Times are in hours, and rates are those of one channel by the hour."""

    subsystem: str
    part: str
    needed: int
    count: int  # type: ignore[assignment]
    pfd: float  # by annex B or, within a group, its own time average
    share: float | None  # of the function's PFDavg, that would go if it never failed
    group: int | None  # the number of its group
    chance: float | None  # of a channel that has no rates
    lambda_du: float | None
    lambda_dd: float | None
    lambda_s: float
    mttr: float
    beta: float
    beta_detected: float
    test_interval: float | None
    test_coverage: float
    overhaul_interval: float | None
    spurious_trips_per_year: float
    test_cost: float  # a year


class SafetyGroup(NamedTuple):
    """Subsystems that are averaged over time together."""

    subsystems: tuple[str, ...]
    pfd: float


class Safety(NamedTuple):
    band: int  # the highest SIL whose band holds the design's PFDavg, or 0. A band is not a SIL.
    time_average: float  # of the function's chance to be down, with no use of annex B
    subsystems: tuple[SafetyLine, ...]
    groups: tuple[SafetyGroup, ...]


class SawTooth(NamedTuple):
    time: tuple[float, ...]
    pfd: tuple[float, ...]


class _Function:
    """One design of a safety function, with its figures at their likeliest."""

    def __init__(self, design: Evaluation) -> None:
        builder, self.tree = design.problem.builder, design.problem.whole_tree
        self.builder: MenuBuilder = replace(builder, scenarios=builder.scenarios.at_mode())
        self.channels = {i: Channels.of(self.builder.member(i, each)) for i, each in enumerate(design.designs)}
        has_laws = any(part.curve for each in builder.system.subsystems for part in each.parts)
        self.mission_time = builder.system.mission_time if has_laws else None

    def within(self, block: Block) -> dict[int, Channels]:
        return {i: self.channels[i] for i in members(block)}

    def average(self, block: Block) -> float:
        return float(time_average(block, self.within(block), self.mission_time)[0, 0])

    def at(self, block: Block, time: Floats) -> dict[int, Floats]:
        return {i: each.failure_at(time)[0, 0] for i, each in self.within(block).items()}


def _is_safety_function(design: Evaluation) -> bool:
    return Interval.name in design.problem.system.measure.reads


def safety_of(design: Evaluation) -> Safety | None:
    if not _is_safety_function(design):
        return None
    function, groups = _Function(design), design.problem.builder.groups
    group_of = {i: number for number, group in enumerate(groups) for i in members(group)}
    own = {
        i: function.average(i) if i in group_of else float(function.builder.failure(i, each)[0, 0])
        for i, each in enumerate(design.designs)
    }
    joint = [function.average(group) for group in groups]
    avoidable = {i: own[i] if i in members(function.tree) else 0.0 for i in own if i not in group_of}
    total = math.fsum([*joint, *avoidable.values()]) or 1.0
    for group in groups:
        avoidable |= _avoidable(function, group)
    lines = (
        _line(function, i, pfd, avoidable[i] / total if i in avoidable else None, group_of.get(i))
        for i, pfd in own.items()
    )
    names = (tuple(design.problem.system.subsystems[i].name for i in members(group)) for group in groups)
    band = band_of(float(design.unreliability[0]))
    return Safety(band, _time_average(function), tuple(lines), tuple(map(SafetyGroup, names, joint)))


def _time_average(function: _Function) -> float:
    """Where the tests of a series do not repeat together, they meet in every phase, as if they were independent."""
    with suppress(InputError):
        return function.average(function.tree)
    with np.errstate(divide="ignore"):
        return float(-np.expm1(np.log1p([-function.average(each) for each in function.tree.children]).sum()))


def _avoidable(function: _Function, group: Module) -> Mapping[int, float]:
    """Return how much of a group's average would go if each member never failed, unless that takes too long."""
    time, weights = nodes_for(function.within(group), function.mission_time)
    if len(members(group)) * max(len(members(group)), len(group.diagram.if_up)) * len(time) > _MAX_SHARING:
        return {}
    failures = function.at(group, time)
    whole = failure_through(group, failures)
    return {i: float(((whole - failure_through(group, failures | {i: 0 * time})) * weights).sum()) for i in failures}


def _line(function: _Function, i: int, pfd: float, share: float | None, group: int | None) -> SafetyLine:
    subsystem, option, chance, rate, mttr = function.channels[i]
    kind, tests = subsystem.kinds[option.units[0].argmax()], decision_of(subsystem, Interval)
    hidden, detected = (float(each[0, 0]) for each in annex_b.dangerous_rates(subsystem, kind.service, rate))
    beta, beta_detected = annex_b.betas_of(subsystem)
    has_rates = not math.isnan(hidden)
    return SafetyLine(
        subsystem=subsystem.name,
        part=kind.name if isinstance(kind, Part) else "",
        needed=int(option.value(Needed.name, subsystem.needed)[0]),
        count=int(option.counts[0]),
        pfd=pfd,
        share=share,
        group=group,
        chance=None if has_rates else float(chance[0, 0]),
        lambda_du=hidden if has_rates else None,
        lambda_dd=detected if has_rates else None,
        lambda_s=annex_b.safe_rate(kind.service),
        mttr=float(mttr[0, 0]),
        beta=beta,
        beta_detected=beta_detected,
        test_interval=float(option.decided[Interval.name][0]) if tests else None,
        test_coverage=tests.test_coverage if tests else 1.0,
        overhaul_interval=tests.overhaul_interval if tests and tests.test_coverage < 1 else None,
        spurious_trips_per_year=float(annex_b.spurious_trips(subsystem, option)[0]),
        test_cost=float(tests.yearly_cost(function.builder.costing(subsystem, option))[0, 0]) if tests else 0.0,
    )


def saw_tooth(design: Evaluation) -> SawTooth | None:
    """Return a safety function's chance to be down over time, or None if that is constant or has too many teeth."""
    if not _is_safety_function(design):
        return None
    function = _Function(design)
    channels = function.within(function.tree).values()
    cycles = [each.cycle for each in channels if each.cycle < math.inf]
    if function.mission_time:
        ends = [function.mission_time]
    else:
        longest = max(cycles, default=0.0)
        ends = [max(common_period(channels), _FEWEST_TEETH * min(cycles)), longest] if cycles else []
    for end in ends:
        with suppress(ValueError):
            breaks = breaks_of(channels, end)
            shares = np.linspace(_INSIDE, 1 - _INSIDE, min(max(_POINTS // len(breaks), 2), _MOST_IN_A_TOOTH))
            time = (breaks[:-1, None] + np.diff(breaks)[:, None] * shares).ravel()
            pieces = np.array_split(time, 1 + len(time) * len(channels) // 5_000_000)
            chances = np.concatenate([failure_through(function.tree, function.at(function.tree, x)) for x in pieces])
            return SawTooth(tuple(time.round(3).tolist()), tuple(chances.tolist()))
    return None
