"""A whole system: the figures of one design, and lists of every design."""

import itertools
import math
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from scipy import integrate

from tests.oracle import structures
from tests.oracle.decimals import ONE, ZERO, dec
from tests.oracle.groups import Built, Group

YEAR = 8760  # hours
SIDES = {"low": -1, "mode": 0, "high": 1}

# Many designs of a system have a group in common.
_purchase = lru_cache(maxsize=4096)(Built.purchase)
_state = lru_cache(maxsize=4096)(Built.state)


class Resource(NamedTuple):
    name: str
    limit: float
    growth: str


class LifeCycle(NamedTuple):
    years: float
    interest: float = 0
    downtime_cost: float = 0


@cache
def _present_hours(life):
    return dec(integrate.quad(lambda t: (1 + life.interest) ** -t, 0, life.years)[0]) * YEAR if life else ZERO


def expected(low, lower_mode, upper_mode, high):
    """Give the mean of a trapezoid's corners. A triangle has its mode twice."""
    return (low + lower_mode + upper_mode + high) / 4


class Model(NamedTuple):
    groups: tuple[Group, ...]
    structure: object
    resources: tuple[Resource, ...]
    demand: tuple[tuple[Decimal | None, Decimal], ...]  # (level, share)
    time: Decimal
    gamma: Decimal = ZERO  # how fast the price of a narrower spread grows
    repairs: bool = False
    life: LifeCycle | None = None

    def choices(self):
        """List for each subsystem every way to build it."""
        return [group.choices(min(level for level, _ in self.demand)) for group in self.groups]

    def rows(self):
        """List every design of a catalogue system, as columns of front.csv."""
        every = itertools.product(*self.choices())
        return [{key: value for each in chosen for key, value in each.items()} for chosen in every]

    def random_row(self, rng):
        """A searched subsystem still lacks its r."""
        return {key: value for each in self.choices() for key, value in rng.choice(each).items()}

    def built(self, row):
        return [group.built(row) for group in self.groups]

    def states(self, design, side, level):
        return {each.group.name: _state(each, side, level, self.time, self.repairs) for each in design}

    def purchase(self, design, side):
        return sum(_purchase(each, side, self.time, self.gamma) for each in design)

    def _at(self, design, side):
        """Give the chance of being down, and the outages and the cost of repairs by the hour."""
        down = outages = repair_cost = ZERO
        whole = sum(share for _, share in self.demand)
        for level, share in self.demand:
            states, weight = self.states(design, side, level), share / whole
            failures = {name: state.down for name, state in states.items()}
            down += weight * structures.unreliability(self.structure, failures)
            for name, state in states.items() if self.repairs else ():
                outages += weight * state.outages * structures.birnbaum(self.structure, failures, name)
                repair_cost += weight * state.repair_cost
        return down, outages, repair_cost

    def _use(self, built, number):
        growth, n = self.resources[number].growth, built.count
        if growth == "running":
            peak = max(level for level, _ in self.demand)
            return sum(unit.uses[number] * built.running(unit, count, peak) for unit, count in built.kinds)
        factor = {"linear": 1, "square": n, "interconnect": math.exp(n / 4)}[growth]
        return factor * sum(unit.uses[number] * count for unit, count in built.kinds)

    def uses(self, row):
        design = self.built(row)
        return {each.name: sum(self._use(built, j) for built in design) for j, each in enumerate(self.resources)}

    def figures(self, row):
        """Give the figures of front.csv from a design's columns. Availability is called reliability here too."""
        design, hours = self.built(row), _present_hours(self.life)
        sides = SIDES.values() if any(each.spread for each in design) else [0]
        at = [self._at(design, side) for side in sides] * (3 // len(sides))
        down, outages, repair_cost = zip(*at, strict=True)
        running = hours / YEAR * sum(n * unit.running_cost for each in design for unit, n in each.kinds)
        # Units are dearest to buy where they are best, and dearest to repair where they are worst.
        cost = [
            self.purchase(design, side) + running + hours * repairs
            for side, repairs in zip(SIDES.values(), reversed(repair_cost), strict=True)
        ]

        def mean(low, mode, high):
            return expected(low, mode, mode, high)

        figures = {"unreliability": mean(*down)}
        for name, corners in {"cost": cost, "reliability": [ONE - each for each in down]}.items():
            figures |= {name: mean(*corners)} | {f"{name}_{end}": x for end, x in zip(SIDES, corners, strict=True)}
        if self.repairs:
            figures["outages_per_year"] = YEAR * mean(*outages)
        if self.life:
            figures["life_cycle_cost"] = mean(*cost) + hours * dec(self.life.downtime_cost) * mean(*down)
        return {name: float(value) for name, value in (figures | self.uses(row)).items()}

    def fits(self, figures):
        return all(figures[each.name] <= each.limit + 1e-9 for each in self.resources)

    def feasible_rows(self):
        return [row for row in self.rows() if self.fits(self.uses(row))]

    def designs(self):
        """Give the figures of every design of a catalogue system that keeps within the resources."""
        return list(map(self.figures, self.feasible_rows()))

    def front(self):
        """Give (cost, unreliability) of the whole front of a catalogue system."""
        steps = []
        for cost, failure in sorted((round(each["cost"], 11), each["unreliability"]) for each in self.designs()):
            if not steps or failure < steps[-1][1] * (1 - 1e-12):
                steps.append((cost, failure))
        return steps
