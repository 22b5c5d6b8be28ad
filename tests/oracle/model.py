"""A whole system: the figures of one design, and lists of every design."""

import itertools
import math
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from scipy import integrate

from tests.oracle import rules, structures
from tests.oracle.causes import Cause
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
    causes: tuple[Cause, ...] = ()
    rules: tuple[dict, ...] = ()  # as a system file states them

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

    def states(self, design, side, level, struck=()):
        """`struck` has each (subsystem, part) that a cause across subsystems has failed."""

        def state(built):
            parts = frozenset(part for name, part in struck if name == built.group.name)
            return _state(built, side, level, self.time, self.repairs, parts)

        return {each.group.name: state(each) for each in design}

    def purchase(self, design, side):
        return sum(_purchase(each, side, self.time, self.gamma) for each in design)

    def _given(self, design, side, struck):
        """Give the chance of being down and the outages by the hour, while just these parts are struck."""
        down = outages = ZERO
        whole = sum(share for _, share in self.demand)
        for level, share in self.demand:
            states, weight = self.states(design, side, level, struck), share / whole
            failures = {name: state.down for name, state in states.items()}
            down += weight * structures.unreliability(self.structure, failures)
            for name, state in states.items() if self.repairs else ():
                outages += weight * state.outages * structures.birnbaum(self.structure, failures, name)
        return down, outages

    def at(self, design, side):
        """Give the chance of being down, and the outages by the hour, over every outcome of the causes."""
        given = cache(lambda struck: self._given(design, side, struck))
        draws = [cause.outcomes(design, side, self.time, self.repairs) for cause in self.causes]
        down = outages = ZERO
        for outcomes in itertools.product(*draws):
            chance, struck = math.prod(each.chance for each in outcomes), [each.struck for each in outcomes]
            own_down, own_outages = given(frozenset().union(*struck))
            down, outages = down + chance * own_down, outages + chance * own_outages
            for at, outcome in enumerate(outcomes):  # as many outages end with a cause's repair as start with it
                without, _ = given(frozenset().union(*struck[:at], *struck[at + 1 :]))
                outages += chance * outcome.repair_rate * (own_down - without)
        return down, outages

    def later_cost(self, design, side):
        """Give the present worth of running and repairs."""
        hourly = sum((each.trains * n * unit.running_cost for each in design for unit, n in each.kinds), ZERO) / YEAR
        if self.repairs:
            whole = sum(share for _, share in self.demand)
            for level, share in self.demand:
                hourly += share / whole * sum(each.repair_cost for each in self.states(design, side, level).values())
            hourly += sum(cause.repair_cost(design, side, self.time) for cause in self.causes)
        return _present_hours(self.life) * hourly

    def downtime_worth(self):
        return _present_hours(self.life) * dec(self.life.downtime_cost)

    def _use(self, built, number):
        growth, n = self.resources[number].growth, built.count
        if growth == "running":
            peak = max(level for level, _ in self.demand)
            return sum(unit.uses[number] * built.running(unit, count, peak) for unit, count in built.kinds)
        factor = {"linear": 1, "square": n, "interconnect": math.exp(n / 4)}[growth]
        return factor * sum(unit.uses[number] * count for unit, count in built.kinds)

    def uses(self, row):
        design = self.built(row)
        return {
            each.name: sum(built.trains * self._use(built, j) for built in design)
            for j, each in enumerate(self.resources)
        }

    def broken_rules(self, row):
        """List the positions of the rules that a design breaks."""
        design, peak = {each.group.name: each for each in self.built(row)}, max(level for level, _ in self.demand)
        return [at for at, rule in enumerate(self.rules) if not rules.keeps(rule, design, self.structure, peak)]

    def figures(self, row):
        """Give the figures of front.csv from a design's columns. Availability is called reliability here too."""
        design = self.built(row)
        sides = SIDES.values() if any(each.spread for each in design) else [0]
        down, outages = zip(*[self.at(design, side) for side in sides] * (3 // len(sides)), strict=True)
        # Units are dearest to buy where they are best, and dearest to repair where they are worst.
        cost = [self.purchase(design, side) + self.later_cost(design, -side) for side in SIDES.values()]

        def mean(low, mode, high):
            return expected(low, mode, mode, high)

        figures = {"unreliability": mean(*down)}
        for name, corners in {"cost": cost, "reliability": [ONE - each for each in down]}.items():
            figures |= {name: mean(*corners)} | {f"{name}_{end}": x for end, x in zip(SIDES, corners, strict=True)}
        if self.repairs:
            figures["outages_per_year"] = YEAR * mean(*outages)
        if self.life:
            figures["life_cycle_cost"] = mean(*cost) + self.downtime_worth() * mean(*down)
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
