"""The chance that tested subsystems are down at each moment, and its average over time after the structure.

All tests start at the time 0, so those of one interval come at the same moments. A channel has the hazard

    l_DU * (c * the time since its test + (1 - c) * the time since its overhaul + MTTR) + l_DD * MTTR

The MTTR that is added to the hidden failures spreads their repairs, which follow a test, over the whole interval. A
common cause takes its shares of both terms. Between two tests the chance is smooth, so Gauss's rule integrates it.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints, distinct_rows
from rrap_runner.errors import InputError
from rrap_runner.jit.dispatch import Formula
from rrap_runner.model.decisions import decision_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.needed import Needed
from rrap_runner.model.designs import Allocation
from rrap_runner.model.formulas import apply_formula, hazards_of
from rrap_runner.model.maintenance.annex_b import betas_of, dangerous_rates
from rrap_runner.model.redundancy.active import binomial_tail
from rrap_runner.model.structure.diagram import Block, failure_through, modules_in
from rrap_runner.model.subsystem import Subsystem, exact
from rrap_runner.model.subsystem_model import Member
from rrap_runner.text import first_few, listed, period

MAX_TESTS = 5_000  # at different moments, in the time that is averaged over
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_MAX_WORK, _AT_ONCE = 3e9, 5e6  # chances that are worked out for one group, and in one step


class Channels(NamedTuple):
    """Some options of a subsystem. Each figure of their unit is [option, scenario]."""

    subsystem: Subsystem
    options: Allocation
    chance: Floats  # of a unit that has no rate
    rate: Floats  # NaN for such a unit
    mttr: Floats

    @classmethod
    def of(cls, member: Member) -> "Channels":
        chance, mttr = member.unit_figure(lambda unit: unit.chance), member.unit_figure(lambda unit: unit.mttr)
        rate = member.unit_figure(lambda unit: unit.exposure * (np.nan if unit.time is None else 1.0))
        return cls(member.subsystem, member.options, chance, rate, mttr)

    def take(self, rows: Ints) -> "Channels":
        return Channels(self.subsystem, self.options.take(rows), self.chance[rows], self.rate[rows], self.mttr[rows])

    @property
    def intervals(self) -> Floats:
        """Each option's test interval, which is infinite where nothing is tested."""
        return self.options.time(Interval.name)

    @property
    def overhaul(self) -> float:
        """The time after which its tests start anew. It is infinite where they find all failures."""
        tests = decision_of(self.subsystem, Interval)
        return tests.overhaul_interval if tests and tests.test_coverage < 1 else math.inf

    @property
    def cycle(self) -> float:
        """The time after which the first option's chance repeats. It is infinite where nothing is tested."""
        return self.overhaul if self.overhaul < math.inf else float(self.intervals[0])

    def failure_at(self, time: Floats) -> Floats:
        """Return the subsystem's chance to be down, as [option, scenario, time]."""
        options, (beta, detected) = self.options, betas_of(self.subsystem)
        votes, failure = options.value(Needed.name, self.subsystem.needed), np.empty((*self.chance.shape, len(time)))
        first, among = distinct_rows(np.column_stack([options.units, votes, self.intervals]))
        for row in first.tolist():
            n, k, (hidden, evident) = int(options.counts[row]), int(votes[row]), self._hazards(row, time)
            shared = (beta * hidden + detected * evident) * (n > k)
            alone, shock = -np.expm1(shared - hidden - evident), -np.expm1(-shared)
            too_few = apply_formula(Formula(binomial_tail), alone, np.full(len(alone), n), k)
            failure[among == among[row]] = shock + (1 - shock) * too_few
        return failure

    def _hazards(self, row: int, time: Floats) -> tuple[Floats, Floats]:
        """Return the hazards of one unit's hidden and of its detected failures, as [scenario, time]."""
        kind = self.subsystem.kinds[int(self.options.units[row].argmax())]
        chance, rate, mttr = (each[row][:, None] for each in (self.chance, self.rate, self.mttr))
        if np.isnan(rate).any():
            curve, mean = getattr(kind, "curve", None), getattr(kind, "unreliability", 0.0)
            shape = curve.chance(time) / mean if curve and mean else np.ones(len(time))  # a spread scales a curve
            return hazards_of((chance * shape).clip(max=1.0)), np.zeros((1, 1))
        undetected, detected = dangerous_rates(self.subsystem, kind.service, rate)
        tests, since_overhaul = decision_of(self.subsystem, Interval), time % self.overhaul
        coverage = tests.test_coverage if tests else 1.0
        exposed = coverage * (since_overhaul % self.intervals[row]) + (1 - coverage) * since_overhaul
        return undetected * (exposed + mttr), detected * mttr


def common_period(channels: Iterable[Channels]) -> float:
    """Return the time after which the tests of the first options repeat together, or 1 if there are none."""
    ratios = [exact(each.cycle) for each in channels if each.cycle < math.inf]
    if not ratios:
        return 1.0
    whole = Fraction(math.lcm(*(x.numerator for x in ratios)), math.gcd(*(x.denominator for x in ratios)))
    return float(min(whole, Fraction(10) ** 300))


def breaks_of(channels: Iterable[Channels], end: float) -> Floats:
    """Return the times from 0 to `end` between which the first options' chances are smooth. Raises ValueError."""
    found = [np.array([0.0, end])]
    for each in channels:
        interval, cycle = float(each.intervals[0]), min(each.overhaul, end)
        if end / interval > MAX_TESTS:
            raise ValueError
        if interval < math.inf:
            found.append(np.add.outer(np.arange(0, end, cycle), np.arange(0, cycle, interval)).ravel())
        found += [part.curve.breaks(end) for part in each.subsystem.parts if part.curve]
    times = np.unique(np.concatenate(found).clip(max=end))
    times = times[np.diff(times, prepend=-end) > 1e-12 * end]
    if len(times) > MAX_TESTS + 1:
        raise ValueError
    return times


def nodes_between(breaks: Floats) -> tuple[Floats, Floats]:
    """Return times between the breaks, and their weights in the average over time."""
    halves = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + halves * (_NODES + 1)).ravel(), (halves * _WEIGHTS).ravel() / breaks[-1]


def nodes_for(channels: Mapping[int, Channels], mission_time: float | None) -> tuple[Floats, Floats]:
    """Return the nodes of the first options, over a mission or else over their common period. Raises InputError."""
    try:
        return nodes_between(breaks_of(channels.values(), mission_time or common_period(channels.values())))
    except ValueError:
        names = first_few(each.subsystem.name for each in channels.values())
        intervals = sorted({float(each.intervals[0]) for each in channels.values()} - {math.inf})
        if mission_time:
            span, fix = f"within the mission_time of {period(mission_time)}", "Shorten that."
        else:
            span = f"before their intervals of {listed(map(period, intervals), 4)} repeat together"
            fix = "Round them, so that each is a whole number of months or of weeks."
        raise InputError(
            f"system.subsystems: under measure=pfd, {names} are averaged over time together, but they have more than "
            f"the limit of {MAX_TESTS:,} tests {span}. {fix}"
        ) from None


def time_average(block: Block, channels: Mapping[int, Channels], mission_time: float | None) -> Floats:
    """Return a block's average chance to be down, as [option, scenario]. Raises InputError if that takes too long."""
    _, among = distinct_rows(np.column_stack([each.intervals for each in channels.values()]))
    average: Floats = np.zeros_like(next(iter(channels.values())).chance)
    size = len(channels) + sum(len(each.diagram.if_up) for each in modules_in(block))
    ways, scenarios = [np.flatnonzero(among == way) for way in range(among.max() + 1)], len(average[0])
    nodes = [nodes_for({i: each.take(rows[:1]) for i, each in channels.items()}, mission_time) for rows in ways]
    chances = scenarios * sum(len(rows) * len(time) for rows, (time, _) in zip(ways, nodes, strict=True))
    if chances * size > _MAX_WORK:
        names = first_few(each.subsystem.name for each in channels.values())
        raise InputError(
            f"system.subsystems: under measure=pfd, {names} are averaged over time together, and their "
            f"{len(average):,} combinations take too long. Offer fewer parts, counts or test intervals."
        )
    for rows, (time, weights) in zip(ways, nodes, strict=True):
        pieces = 1 + int(len(rows) * scenarios * len(channels) * len(time) / _AT_ONCE)
        own = {i: each.take(rows) for i, each in channels.items()}
        for some in np.array_split(np.arange(len(time)), min(pieces, len(time))):
            failure = failure_through(block, {i: each.failure_at(time[some]) for i, each in own.items()})
            average[rows] += (failure * weights[some]).sum(axis=2)
    return average.clip(max=1.0)
