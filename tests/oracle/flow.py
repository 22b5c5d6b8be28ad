"""Capacities that add: every state of every subsystem is listed, and the system's output is worked out in each.

Outputs are decimals, so their sums and their ties are exact. Chances are floats, and are only multiplied and added.
"""

import itertools
import math
from collections import defaultdict
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from tests.oracle import groups, rules
from tests.oracle.decimals import ONE, ZERO, dec, hazard_of, power
from tests.oracle.groups import chance_of
from tests.oracle.judge import Judge
from tests.oracle.model import YEAR, Model, expected
from tests.oracle.reading import of_data

UNLIMITED = Decimal(10) ** 30  # what a subsystem with no capacity passes


class Layout:
    """A structure as a system file states it, and whether a shortfall counts by its size."""

    def __init__(self, stated, names, weighs_output):
        self.stated, self.names, self.weighs_output = stated, names, weighs_output
        self.output = cache(self._output)

    def _output(self, outputs):
        """Take the subsystems' outputs in the order of their names."""
        by_name = dict(zip(self.names, outputs, strict=True))
        if "network" in self.stated:
            return maximum_flow(self.stated["network"], by_name)
        return _of_block(self.stated["blocks"], by_name)

    def stopping(self):
        """Name the subsystems without which nothing flows."""
        return {name for name in self.names if not self.output(tuple(ONE * (x != name) for x in self.names))}


def _of_block(block, outputs):
    if isinstance(block, str):
        return outputs[block]
    members = [_of_block(each, outputs) for each in block.get("series") or block.get("parallel") or block["of"]]
    at_least = block.get("at_least", len(members) if "series" in block else 1)
    return sum(members) if at_least == 1 else sorted(members)[-at_least]


def maximum_flow(network, outputs):
    """Push flow along shortest paths while there is one. Each node is an arc from its inlet to its outlet."""
    room = defaultdict(lambda: defaultdict(Decimal))
    for name, ends in network["links"].items():
        arcs = set(map(tuple, ends)) if isinstance(ends[0], list) else {tuple(ends)}
        for start, end in arcs if network.get("directed") else arcs | {(b, a) for a, b in arcs}:
            room[start, "out"][end, "in"] += outputs[name]
            for node in start, end:
                room[node, "in"][node, "out"] = outputs.get(network.get("nodes", {}).get(node), UNLIMITED)
    source, sink, total = (network["source"], "in"), (network["sink"], "out"), ZERO
    while True:
        paths, waiting = {source: []}, [source]
        for node in waiting:
            for other in [other for other, free in room[node].items() if free and other not in paths]:
                paths[other] = [*paths[node], (node, other)]
                waiting.append(other)
        if sink not in paths:
            return total
        total += (pushed := min(room[a][b] for a, b in paths[sink]))
        for a, b in paths[sink]:
            room[a][b] -= pushed
            room[b][a] += pushed


class Condition(NamedTuple):
    """One state of something that fails on its own. A repair leads to the state before it in the list."""

    chance: float
    value: object
    repair_rate: float = 0.0  # by the hour
    repair_cost: float = 0.0


class Supply(NamedTuple):
    """What one subsystem delivers."""

    chances: tuple  # (output, chance)
    rises: tuple = ()  # (output, the output after a repair, how often that happens in an hour)
    repair_cost: Decimal = ZERO  # by the hour


def _supply(elements, output):
    """Go through every state of independent elements. `output` takes the value of each."""
    chances, rises = defaultdict(float), defaultdict(float)
    for state in itertools.product(*(range(len(each)) for each in elements)):
        now = [each[at] for each, at in zip(elements, state, strict=True)]
        chance, values = math.prod(each.chance for each in now), [each.value for each in now]
        chances[delivered := output(*values)] += chance
        for i in (i for i, each in enumerate(now) if each.repair_rate):
            repaired = output(*values[:i], elements[i][state[i] - 1].value, *values[i + 1 :])
            rises[delivered, repaired] += chance * now[i].repair_rate
    cost = sum(x.chance * x.repair_rate * x.repair_cost for each in elements for x in each)
    return Supply(
        tuple((x, p) for x, p in chances.items() if p),
        tuple((*step, often) for step, often in rises.items() if step[0] != step[1]),
        dec(cost),
    )


def _block(chance, unit, repairs, up=True, down=False, is_paid=True):
    rate = 1 / float(unit.mttr) if repairs and unit.mttr else 0.0
    return [Condition(float(1 - chance), up), Condition(float(chance), down, rate, float(unit.repair_cost) * is_paid)]


def _left_on_a_mission(group, unit, n, kept, running, beta):
    """List the chance that 0, 1, ... n of the units are of no use at the end, apart from their common cause."""
    own = power(unit.r, 1 - beta)
    unaided = [ZERO] * (n - running) + [
        math.comb(running, lost) * power(own, running - lost) * power(1 - own, lost) for lost in range(running + 1)
    ]
    if running == n or own in (0, 1):
        return (
            unaided if own != 1 else [group.switch * (j == 0) + (1 - group.switch) * x for j, x in enumerate(unaided)]
        )
    if unit.ageing:  # one unit meets the peak, so all that matters is whether any is left
        spent = groups.standby_failure(unit.r, n, 1, running, group.dormancy, group.switch, beta, unit.ageing)
        return [1 - spent, *[ZERO] * (n - 1), spent]
    on = [min(n - failed, max(running - failed, kept)) for failed in range(n)]
    rates = [each + group.dormancy * (n - failed - each) for failed, each in enumerate(on)]
    reached = [ONE, *(groups._memoryless(hazard_of(own), rates[: j + 1]) for j in range(n)), ZERO]
    return [group.switch * (reached[j] - reached[j + 1]) + (1 - group.switch) * unaided[j] for j in range(n + 1)]


def _of_like_units(built, unit, n, level, time, repairs):
    group, kept = built.group, max(1, math.ceil(level / unit.capacity))
    running, beta = min(n, max(kept, built.running(unit, n, level))), group.beta * (n > 1)
    if repairs:
        on = [min(n - failed, running) for failed in range(n)]
        rate = (1 - beta) * hazard_of(unit.r) / time
        failing = [rate * (each + group.dormancy * (n - failed - each)) for failed, each in enumerate(on)]
        repairing = [min(failed, group.crews or n) / unit.mttr for failed in range(n + 1)]
        chances = groups._stationary(failing, repairing[1:])
    else:
        chances, repairing = _left_on_a_mission(group, unit, n, kept, running, beta), [0] * (n + 1)
    chain = [Condition(float(p), n - j, float(repairing[j]), float(unit.repair_cost)) for j, p in enumerate(chances)]
    shock = _block(chance_of(unit, beta, time, repairs), unit, repairs)
    return _supply([chain, shock], lambda up, is_spared: up * is_spared * unit.capacity)


def _of_a_mix(group, kinds, time, repairs, struck):
    """The draw across makes is a block for each make, which fails it and the poorer ones."""
    units = [unit for unit, n in kinds for _ in range(n)]
    beta, diverse = (group.beta, group.diverse) if len(units) > 1 else (ZERO, ZERO)

    def chance(share, unit):
        return chance_of(unit, share, time, repairs)

    singles = [
        [Condition(float(p), output) for output, p in unit.states]
        or _block(chance(1 - beta, unit), unit, repairs, unit.capacity, ZERO)
        for unit in units
    ]
    makes, below = sorted((make for make, _ in kinds), key=lambda make: chance(ONE, make)), ZERO
    shocks = [_block(chance(beta - diverse, x), x, repairs, (), (x.name,)) for x in makes if beta > diverse]
    for rank, make in enumerate(makes if diverse else ()):
        further, names = (chance(diverse, make) - below) / (1 - below), [each.name for each in makes[rank:]]
        shocks.append(_block(further, make, repairs, (), names, is_paid=False))
        below = chance(diverse, make)

    def output(*values):
        lost = struck.union(*values[len(units) :])
        return sum((x for unit, x in zip(units, values, strict=False) if unit.name not in lost), ZERO)

    supply = _supply(singles + shocks, output)
    dearest = max(chance(diverse, x) / x.mttr * x.repair_cost for x in makes) if repairs and diverse else ZERO
    return supply._replace(repair_cost=supply.repair_cost + dearest)


@lru_cache(maxsize=4096)
def _supply_of(built, side, level, time, repairs, struck):
    group = built.group
    if group.passes_all:
        down, outages, cost = built.state(side, None, time, repairs, struck)
        chances = tuple((x, float(p)) for x, p in ((ZERO, down), (UNLIMITED, 1 - down)) if p)
        return Supply(chances, ((ZERO, UNLIMITED, float(outages)),), cost)
    kinds = [(unit._replace(r=power(unit.r, group.own_share)), n) for unit, n in built.in_service(side, time)]
    if all(unit.name in struck for unit, _ in kinds):
        return Supply(((ZERO, 1.0),))
    if len(kinds) > 1 or kinds[0][0].states:
        return _of_a_mix(group, kinds, time, repairs, struck)
    return _of_like_units(built, *kinds[0], level, time, repairs)


@lru_cache(maxsize=4096)
def _of_system(layout, supplies):
    """Give the chance of each output, and how often in an hour a repair leads from one to another."""
    chances, rises = defaultdict(float), defaultdict(float)
    for state in itertools.product(*(each.chances for each in supplies)):
        outputs, own = zip(*state, strict=True)
        chances[delivered := layout.output(outputs)] += math.prod(own)
        for i, supply in enumerate(supplies):
            for after, often in ((after, often) for before, after, often in supply.rises if before == outputs[i]):
                repaired = layout.output((*outputs[:i], after, *outputs[i + 1 :]))
                rises[delivered, repaired] += often * math.prod(own[:i] + own[i + 1 :])
    return chances, rises


def _size(unit):
    return max((capacity for capacity, _ in unit.states), default=unit.capacity)


def left(built, failed=()):
    """Give a subsystem's output when just the units with these numbers have failed."""
    units = [(train, unit) for train in range(built.trains) for unit, n in built.kinds for _ in range(n)]
    working = [each for at, each in enumerate(units) if at not in failed]
    if not built.group.passes_all:
        return sum((_size(unit) for _, unit in working), ZERO)
    trains = [train for train, _ in working]
    return UNLIMITED * any(trains.count(train) >= built.group.needed for train in trains)


class FlowModel(Model):
    """Its structure is a `Layout`. Its chance of being down is the lost production, where that is the measure."""

    @property
    def peak(self):
        return max(level for level, _ in self.demand)

    @property
    def mean_demand(self):
        return sum(level * share for level, share in self.demand) / sum(share for _, share in self.demand)

    def choices(self):
        return [group.choices(min(level or Decimal("1e-30") for level, _ in self.demand)) for group in self.groups]

    def states(self, design, side, level, struck=()):
        def supply(built):
            parts, group = frozenset(part for name, part in struck if name == built.group.name), built.group
            follows_demand = group.models != ("active",) and not group.passes_all
            return _supply_of(built, side, level if follows_demand else ONE, self.time, self.repairs, parts)

        return {each.group.name: supply(each) for each in design}

    def _by_level(self, design, side, struck, perfect=None):
        whole = sum(share for _, share in self.demand)
        for level, share in self.demand:
            supplies = self.states(design, side, level, struck)
            if perfect and not any(name == perfect for name, _ in struck):
                supplies[perfect] = Supply(((left(design[self.structure.names.index(perfect)]), 1.0),))
            yield level, float(share / whole), *_of_system(self.structure, tuple(supplies.values()))

    def _given(self, design, side, struck):
        lost, outages, mean = 0.0, 0.0, self.mean_demand
        for level, share, chances, rises in self._by_level(design, side, struck):
            lost += share * sum(p * self.loss(output, level, mean) for output, p in chances.items())
            outages += share * sum(often for (before, after), often in rises.items() if before < level <= after)
        return dec(lost), dec(outages)

    def loss(self, output, level, mean):
        return float(max(level - output, 0) / mean) if self.structure.weighs_output else float(output < level)

    def cases(self, design, side, perfect=None):
        """Give (chance, demand, output) of every case. The subsystem `perfect` has no failures of its own."""
        draws = [cause.outcomes(design, side, self.time, self.repairs) for cause in self.causes]
        for outcomes in itertools.product(*draws):
            chance, struck = math.prod(x.chance for x in outcomes), frozenset().union(*(x.struck for x in outcomes))
            for level, share, chances, _ in self._by_level(design, side, struck, perfect):
                yield from ((float(chance) * share * p, level, output) for output, p in chances.items())

    def output_without(self, design, failed=()):
        """`failed` has (subsystem, the number of a unit)."""
        outputs = (left(each, {at for name, at in failed if name == each.group.name}) for each in design)
        return self.structure.output(tuple(outputs))

    def _units(self, design, among):
        return [(x.group.name, at) for x in design if x.group.name in among for at in range(x.count * x.trains)]

    def single_points(self, design):
        def is_stopped(output):
            return not output if self.structure.weighs_output else output < self.peak

        units = [] if is_stopped(self.output_without(design)) else self._units(design, self.structure.names)
        return {unit[0] for unit in units if is_stopped(self.output_without(design, [unit]))}

    def broken_rules(self, row):
        design = self.built(row)

        def keeps(rule):
            if "tolerates" not in rule:
                return rules.keeps(rule, {each.group.name: each for each in design}, None, None)
            units = self._units(design, rule.get("of", self.structure.names))
            failures = itertools.combinations(units, min(rule["tolerates"], len(units)))
            return all(self.output_without(design, failed) >= self.peak for failed in failures)

        return [at for at, rule in enumerate(self.rules) if not keeps(rule)]


def is_repaired(data):
    if data["measure"] != "production":
        return data["measure"] == "availability"
    units = [unit for entry in data["subsystems"].values() for unit in entry.get("parts", [entry])]
    has_rate = any("mttr" in unit and unit.keys() & {"mtbf", "failure_rate"} for unit in units)
    is_implied = any("availability" in unit for unit in units) or (has_rate and "mission_time" not in data)
    return is_implied or bool(data.get("life_cycle", {}).get("downtime_cost"))


def has_capacity(entry):
    return bool(entry.get("parts", [entry])[0].keys() & {"capacity", "states"})


def of_flow(data, spread=0):
    """Give a `FlowModel`, or the plain `Model` of a system in which capacities do not add."""
    demand, names, weighs_output = data["demand"], list(data["subsystems"]), data["measure"] == "production"
    levels = [{"level": each, "share": 1} for each in demand["loads"]] if isinstance(demand, dict) else demand
    plain = {"mission_time": 1000} | data | {"demand": levels, "measure": "availability" * is_repaired(data)}
    if data.get("flow") == "separate":
        return of_data(plain, spread=spread)
    layout = Layout(data.get("structure") or {"blocks": {"series": names}}, names, weighs_output)
    if not weighs_output and layout.stopping() == set(names) and all(map(has_capacity, data["subsystems"].values())):
        return of_data(plain | {"structure": None}, spread=spread)
    model = of_data(plain, layout, spread)
    marked = (each._replace(passes_all=not has_capacity(data["subsystems"][each.name])) for each in model.groups)
    return FlowModel(*model._replace(groups=tuple(marked)))


class FlowJudge(Judge):
    read = staticmethod(of_flow)

    def mean(self, row, figure, perfect=None):
        """Give the expected value of `figure(demand, output)`, over the fuzzy figures too."""

        @cache
        def at(corner):
            model, side = self.failing[corner]
            return sum(p * figure(*case) for p, *case in model.cases(model.built(row), side, perfect))

        return expected(*(at(self.failing.index(self.failing[corner])) for corner in range(4)))

    def figures(self, row):
        figures = super().figures(row)
        if self.model.repairs and (self.data["measure"] == "production" or figures["failure"] > 1 - 1e-12):
            del figures["outages_per_year"]  # those of a system that is always down are only rounding
        if self.data["measure"] == "production":
            short = self.mean(row, lambda demand, output: output < demand)
            amount = self.mean(row, lambda demand, output: float(max(demand - output, 0)))
            figures |= {"loss_of_load": short, "mean_shortfall": amount}
            if self.model.repairs:
                figures |= {"lost_load_hours_per_year": YEAR * short, "energy_not_served_per_year": YEAR * amount}
        return figures
