"""Discrete-event simulations of single units, their orders and their tests. They know no chain and no formula.

Each returns a figure for each of several independent runs, so that a test can judge by their standard error.
"""

import heapq
import itertools
import math
import random
from collections import Counter, deque
from typing import NamedTuple


class Fleet(NamedTuple):
    """Like units that are repaired. Times are in hours, and those of repairs and deliveries are exponential."""

    count: int
    needed: int
    scale: float
    mttr: float
    shape: float = 1.0
    cold: bool = False
    crews: int = 1000
    stock: int = 0
    lead_time: float = 0.0
    replace_after: float = math.inf
    replacement_time: float = 0.0


class _Site:
    """One fleet, with its shelf and its crews."""

    def __init__(self, fleet, rng, later):
        self.fleet, self.rng, self.later, self.seen = fleet, rng, later, Counter()
        self.shelf, self.crews, self.idle, self.running = fleet.stock, fleet.crews, fleet.count, 0
        self.without_part, self.jobs = 0, deque()
        self.start_units()

    @property
    def is_down(self):
        return self.running < self.fleet.needed

    def start_units(self):
        while self.idle and not (self.fleet.cold and self.running == self.fleet.needed):
            self.idle, self.running = self.idle - 1, self.running + 1
            life = self.rng.weibullvariate(self.fleet.scale, self.fleet.shape)
            self.later(
                min(life, self.fleet.replace_after), self.fails if life < self.fleet.replace_after else self.is_due
            )

    def fails(self):
        self.running -= 1
        self.seen["failures"] += 1
        self.later(self.rng.expovariate(1 / self.fleet.lead_time) if self.fleet.lead_time else 0, self.part_arrives)
        if self.shelf:
            self.shelf -= 1
            self.seen["found"] += 1
            self.queue(self.rng.expovariate(1 / self.fleet.mttr))
        else:
            self.without_part += 1

    def is_due(self):
        self.running -= 1
        self.seen["replacements"] += 1
        self.queue(self.fleet.replacement_time)

    def part_arrives(self):
        if self.without_part:
            self.without_part -= 1
            self.queue(self.rng.expovariate(1 / self.fleet.mttr))
        else:
            self.shelf += 1

    def queue(self, *jobs):
        self.jobs.extend(jobs)
        while self.crews and self.jobs:
            self.crews -= 1
            self.later(self.jobs.popleft(), self.is_mended)

    def is_mended(self):
        self.crews, self.idle = self.crews + 1, self.idle + 1
        self.queue()


def _history(fleets, rng, hours):
    """Yield the sites with the length of each stretch in which nothing happens."""
    events, order, now = [], itertools.count(), 0.0
    sites = [_Site(x, rng, lambda wait, act: heapq.heappush(events, (now + wait, next(order), act))) for x in fleets]
    while now < hours:
        time, _, act = heapq.heappop(events)
        yield sites, min(time, hours) - now
        now = time
        act()
        for site in sites:
            site.start_units()


def in_the_long_run(fleet, hours, runs=20):
    """The share of the time that it is down, and its counts by the hour."""
    found = []
    for seed in range(runs):
        down = waiting = outages = was_down = 0
        for (site,), stretch in _history([fleet], random.Random(seed), hours):
            if stretch:
                down, waiting = down + stretch * site.is_down, waiting + stretch * site.without_part
                outages, was_down = outages + (site.is_down > was_down), site.is_down
        totals = {"down": down, "backorders": waiting, "outages": outages, **site.seen}
        found.append(
            {"fill_rate": site.seen["found"] / site.seen["failures"]} | {k: x / hours for k, x in totals.items()}
        )
    return {key: [each.get(key, 0.0) for each in found] for key in found[0]}


def times_to_outage(fleets, stops, runs):
    """The times until `stops`, given whether each fleet is down, is first true."""
    rng, times = random.Random(0), []
    for _ in range(runs):
        times.append(0.0)
        for sites, stretch in _history(fleets, rng, math.inf):
            if stretch and stops(*(site.is_down for site in sites)):
                break
            times[-1] += stretch
    return times


class Channel(NamedTuple):
    """A tested unit. Its repair takes just the MTTR."""

    lambda_du: float
    interval: float
    mttr: float = 0.0
    lambda_dd: float = 0.0
    coverage: float = 1.0
    overhaul: float = math.inf


def _spells_down(rate, found_every, mttr, rng, hours):
    """Yield the start and the end of each spell in which one way to fail keeps a unit down."""
    now = 0.0
    while rate and (start := now + rng.expovariate(rate)) < hours:
        now = (math.ceil(start / found_every) * found_every if found_every else start) + mttr
        yield start, min(now, hours)


def share_down(channels, stops, hours, runs=20):
    """The share of the time in which `stops`, given whether each channel is down, is true."""
    shares = []
    for seed in range(runs):
        rng, changes = random.Random(seed), []
        for i, (du, interval, mttr, dd, coverage, overhaul) in enumerate(channels):
            for rate, found_every in (coverage * du, interval), ((1 - coverage) * du, overhaul), (dd, 0):
                for start, end in _spells_down(rate, found_every, mttr, rng, hours):
                    changes += (start, i, 1), (end, i, -1)
        faults, down, before = [0] * len(channels), 0.0, 0.0
        for time, i, step in sorted(changes):
            down, before = down + (time - before) * bool(stops(*(each > 0 for each in faults))), time
            faults[i] += step
        shares.append(down / hours)
    return shares
