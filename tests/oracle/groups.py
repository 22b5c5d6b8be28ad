"""One subsystem, here called a group: the ways to build it, and its price, its failure and its repairs."""

import itertools
import math
from collections import defaultdict
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

from tests.oracle.decimals import ONE, ZERO, dec, exp, hazard_of, power
from tests.oracle.structures import averaged, slope


class CostLaw(NamedTuple):
    name: str
    alpha: Decimal
    beta: Decimal = Decimal("1.5")
    r_min: Decimal = ZERO
    r_max: Decimal = ONE
    feasibility: Decimal = ZERO


class Unit(NamedTuple):
    name: str | None
    r: Decimal | None  # over the mission; a design states that of a searched unit
    price: Decimal | CostLaw
    uses: tuple
    capacity: Decimal = ONE
    states: tuple = ()  # (capacity, chance)
    ageing: tuple = ()  # (law, shape)
    mttr: Decimal = ZERO
    running_cost: Decimal = ZERO
    repair_cost: Decimal = ZERO
    availability: Decimal | None = None  # if that is what it states, and so what a spread moves
    takes_spread: bool = True
    owned: int = 0
    most: float = math.inf  # in all trains
    tags: tuple = ()  # (tag, value)


class State(NamedTuple):
    down: Decimal
    outages: Decimal = ZERO  # by the hour
    repair_cost: Decimal = ZERO  # by the hour


class Group(NamedTuple):
    name: str
    units: tuple[Unit, ...]
    counts: tuple[int, ...]
    needed: int
    mixing: bool
    models: tuple[str, ...]
    dormancy: Decimal
    switch: Decimal
    spread: Decimal
    discount: object = None
    crews: int | None = None
    beta: Decimal = ZERO
    diverse: Decimal = ZERO
    trains: tuple[int, ...] = (1,)
    arrangements: tuple = ()  # (needed, count, trains)
    duty: Decimal = ONE  # of a searched unit; a part's r allows for it already
    own_share: Decimal = ONE  # of its units' hazard, which is what betas across subsystems leave
    passes_all: bool = False  # it has no capacity, in a system whose capacities add

    @property
    def is_searched(self):
        return isinstance(self.units[0].price, CostLaw)

    def needs(self, unit, level):
        return self.needed if level is None or self.passes_all else math.ceil(level / unit.capacity)

    def ways(self):
        """List each (needed, count, trains) that is allowed."""
        there = self.arrangements or [(self.needed, n, m) for n in self.counts for m in self.trains if n]
        return [(there[0][0] if there else self.needed, 0, 0)] * (0 in self.counts) + list(there)

    def choices(self, lowest_level=None):
        """List every way to build it, as columns of front.csv. A searched one still lacks its r."""
        if self.trains == (1,) and not self.arrangements:
            return self._of_one_train(lowest_level)
        ways, found = self.ways(), []
        for k, n, m in ways:
            columns = {f"trains_{self.name}": m} if any(way[2] > 1 for way in ways) else {}
            columns |= {f"needed_{self.name}": k} if n and len({way[0] for way in ways}) > 1 else {}
            found += [row | columns for row in self._replace(needed=k, counts=(n,))._of_one_train(lowest_level)]
        return found

    def _of_one_train(self, lowest_level):
        name, models = self.name, self.models
        if self.mixing:
            mixes = itertools.product(range(self.counts[-1] + 1), repeat=len(self.units))
            columns = [f"n_{name}.{unit.name}" for unit in self.units]
            return [dict(zip(columns, mix, strict=True)) for mix in mixes if sum(mix) in self.counts]
        found = []
        for unit, n in itertools.product(self.units, self.counts):
            row = {f"n_{name}": n} | ({} if self.is_searched else {f"part_{name}": unit.name})
            if "hybrid" in models or len(models) > 1:
                k = min(n, self.needs(unit, lowest_level))
                allowed = range(k, n + 1) if "hybrid" in models else {k, *[n] * ("active" in models)}
                found += [row | {f"running_{name}": running} for running in allowed]
            else:
                found.append(row)
        return found

    def built(self, row):
        """Read its columns in a row of front.csv."""
        name = self.name
        if self.is_searched:
            kinds = [(self.units[0]._replace(r=dec(row[f"r_{name}"])), row[f"n_{name}"])]
        elif self.mixing:
            kinds = [(unit, row[f"n_{name}.{unit.name}"]) for unit in self.units]
        else:
            kinds = [(unit, row[f"n_{name}"]) for unit in self.units if unit.name == row[f"part_{name}"]]
        spread = dec(row[f"spread_{name}"]) if f"spread_{name}" in row else self.spread
        kinds, (needed, _, trains) = tuple((unit, n) for unit, n in kinds if n), (self.ways() or [(1, 0, 0)])[-1]
        if kinds:
            needed, trains = row.get(f"needed_{name}", needed), row.get(f"trains_{name}", trains)
        return Built(self._replace(needed=needed), kinds, spread, row.get(f"running_{name}"), trains if kinds else 0)


class Built(NamedTuple):
    """A group in one design. A `side` is -1, 0 or 1, for the low end, the mode or the high end of its units."""

    group: Group
    kinds: tuple[tuple[Unit, int], ...]
    spread: Decimal
    chosen_running: int | None
    trains: int = 1

    @property
    def count(self):
        """In each train."""
        return sum(n for _, n in self.kinds)

    @property
    def is_allowed(self):
        """Tell whether the subsystem may be built so, whatever the others are."""
        is_listed = any(
            (n, m) == (self.count, self.trains) and (k == self.group.needed or not n) for k, n, m in self.group.ways()
        )
        runs_enough = self.chosen_running is None or self.chosen_running >= min(self.count, self.group.needed)
        return is_listed and runs_enough and all(n * self.trains <= unit.most for unit, n in self.kinds)

    def at(self, side):
        return [(unit._replace(r=min(ONE, max(ZERO, unit.r + side * self.spread))), n) for unit, n in self.kinds]

    def in_service(self, side, time):
        """Give its units with the r that they have as they are run."""

        def r_of(unit, moved):
            if unit.availability is None:
                return power(moved.r, self.group.duty) if unit.takes_spread else unit.r
            up = min(ONE, unit.availability + side * self.spread * unit.takes_spread)
            return exp(-(1 - up) / up * time / unit.mttr)

        both = zip(self.kinds, self.at(side), strict=True)
        return [(unit._replace(r=r_of(unit, moved)), n) for (unit, n), (moved, _) in both]

    def running(self, unit, n, level):
        if self.chosen_running is None and self.group.models == ("active",):
            return n
        return min(n, max(self.group.needs(unit, level), self.chosen_running or 0))

    def purchase(self, side, time, gamma):
        def paid(unit, n):
            if self.group.is_searched:
                return self.trains * _discount_factor(self.group.discount, n) * _price(unit, n, time)
            bought = max(n * self.trains - unit.owned, 0)
            order = math.ceil(bought / self.trains)
            return _discount_factor(self.group.discount, order) * _price(unit, bought, time) if bought else ZERO

        prices = itertools.starmap(paid, self.at(side))
        return sum(prices) * (power(self.group.spread / self.spread, gamma) if self.spread != self.group.spread else 1)

    def state(self, side, level, time, repairs, struck=frozenset()):
        """`struck` names the parts that a cause across subsystems has failed."""
        group, trains = self.group, self.trains
        kinds = [(unit._replace(r=power(unit.r, group.own_share)), n) for unit, n in self.in_service(side, time)]
        if all(unit.name in struck for unit, _ in kinds):
            return State(ONE)
        if len(kinds) > 1 or kinds[0][0].states:
            sized = kinds if level else [(unit._replace(capacity=ONE), n) for unit, n in kinds]
            return _in_parallel(_mixed(group, sized, level or group.needed, time, repairs, struck), trains)
        ((unit, n),) = kinds
        k, running = group.needs(unit, level), self.running(unit, n, level)
        beta = group.beta if n > k or trains > 1 else ZERO  # with no unit to spare, any failure is the group's
        if repairs:
            return _repaired(unit, time, beta, n, k, running, group.dormancy, group.crews or n, trains)
        shock = 1 - power(unit.r, beta)
        own = standby_failure(unit.r, n, k, running, group.dormancy, group.switch, beta, unit.ageing)
        return State(shock + (1 - shock) * own**trains)


def _in_parallel(train, m):
    """An outage starts when one train fails while all the others are down."""
    return State(train.down**m, m * power(train.down, m - 1) * train.outages, m * train.repair_cost)


def _discount_factor(discount, n):
    def tier(count):
        return dec(discount.factors[sum(count > edge for edge in discount.up_to)])

    if discount is None:
        return ONE
    return sum(tier(unit) for unit in range(1, n + 1)) / n if discount.incremental else tier(n)


def _price(unit, n, time):
    if not isinstance(law := unit.price, CostLaw):
        return n * unit.price
    if law.name == "feasibility":
        return n * law.alpha * exp((1 - law.feasibility) * (unit.r - law.r_min) / (law.r_max - unit.r))
    return law.alpha * power(time / hazard_of(unit.r), law.beta) * (n + (law.name == "classic") * exp(Decimal(n) / 4))


def _shortfall(units, level):
    """Give the chance that the capacities add up to less than the level. Each unit lists its (capacity, chance)."""
    totals = {ZERO: ONE}
    for states in units:
        before, totals = totals, defaultdict(Decimal)
        for (total, chance), (capacity, p) in itertools.product(before.items(), states):
            if total + capacity < level:
                totals[total + capacity] += chance * p
    return sum(totals.values(), ZERO)


@cache
def standby_failure(r, n, k, running, dormancy, switch=ONE, beta=ZERO, ageing=()):
    """Give the chance that fewer than k of n like units last, apart from the share `beta` of their hazard."""
    if n < k:
        return ONE
    own = power(r, 1 - beta)
    unaided = sum(math.comb(running, up) * power(own, up) * power(1 - own, running - up) for up in range(k))
    if running == n or r in (0, 1):
        return unaided
    lives = n, k, running
    if ageing:
        spent = dec(_ageing(*ageing, float(hazard_of(r)), float(beta), *lives, float(dormancy)))
    else:
        spent = _memoryless((1 - beta) * hazard_of(r), _failing(*lives, dormancy)[: n - k + 1])
    return switch * spent + (1 - switch) * unaided


def _failing(n, k, running, dormancy):
    """List how fast the next unit fails, by how many have. A spare comes in only when fewer than k would run."""
    on = (min(n - failed, max(running - failed, k)) for failed in range(n))
    return [each + dormancy * (n - failed - each) for failed, each in enumerate(on)]


def _memoryless(hazard, rates):
    """Give the chance of passing every stage. A Poisson clock ticks at the top rate, and a tick may end a stage."""
    top = max(rates)
    moves, mean = [rate / top for rate in rates], top * hazard
    stages, passed = [ONE] + [ZERO] * (len(rates) - 1), ZERO
    ticks, chance, total = 0, exp(-mean), ZERO
    while ticks <= 2 * mean or chance >= total * Decimal("1e-40"):
        ticks += 1
        moved = [at * move for at, move in zip(stages, moves, strict=True)]
        stages = [at - out + into for at, out, into in zip(stages, moved, [ZERO, *moved], strict=False)]
        passed, chance = passed + moved[-1], chance * mean / ticks
        total += chance * passed
    return total


@cache
def _life(law, shape):
    return {"weibull": stats.weibull_min, "gamma": stats.gamma}[law](shape)


@cache
def _gauss_rule():
    nodes, weights = np.polynomial.legendre.leggauss(60)
    nodes, weights = (nodes + 1) / 2, weights / 2
    ends = nodes**4 + (1 - nodes) ** 4  # to crowd the nodes where a density may be infinite
    return nodes**4 / ends, weights * 4 * (nodes * (1 - nodes)) ** 3 / ends**2


@cache
def _ageing(law, shape, hazard, beta, n, k, running, dormancy):
    """Convolve the lives by nested Gauss sums. Time is scaled so that the mission ends at the given hazard."""
    life, (nodes, weights) = _life(law, shape), _gauss_rule()

    def one(t):
        return -np.expm1((1 - beta) * life.logsf(t))

    def spent(t, first, spares):
        if not spares:
            return one(t) ** first
        y = t[..., None] * (dormancy + (1 - dormancy) * nodes)
        density = (1 - beta) * life.pdf(y) * life.sf(y) ** -beta
        later = (density * spent(t[..., None] * nodes[::-1], first, spares - 1)) @ weights
        return one(dormancy * t) * spent(t, first, spares - 1) + (1 - dormancy) * t * later

    end = np.array(life.isf(math.exp(-hazard)))
    if k == 1:
        return float(spent(end, running, n - running))
    more_than = [1, *(float(spent(end, 1, j)) for j in range(n - k + 1)), 0]
    exactly = -np.diff(more_than)
    return sum(math.prod(exactly[list(x)]) for x in itertools.product(range(n - k + 2), repeat=k) if sum(x) > n - k)


def _stationary(failing, repairing):
    """Solve a chain with these rates up and down, by elimination with no subtraction (Grassmann, Taksar and Heyman)."""
    rates = np.diag(np.array(failing, dtype=float), 1) + np.diag(np.array(repairing, dtype=float), -1)
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    chances = [1.0]
    for state in range(1, len(rates)):
        chances.append(np.dot(chances, rates[:state, state]))
    return [dec(each / sum(chances)) for each in chances]


def _unavailability(unit, share, time):
    """Give that of a block which has this share of the unit's failures, and a crew of its own."""
    load = share * hazard_of(unit.r) / time * unit.mttr
    return load / (1 + load)


def chance_of(unit, share, time, repairs):
    """Give the chance that this share of a unit's failures has it down."""
    return _unavailability(unit, share, time) if repairs else 1 - power(unit.r, share)


def _repaired(unit, time, beta, n, k, running, dormancy, crews, trains):
    rate = hazard_of(unit.r) / time
    # Under repair, a spare comes in as soon as any running unit fails.
    failing = [(1 - beta) * rate * each for each in _failing(n, running, running, dormancy)]
    repairing = [min(failed, crews) / unit.mttr for failed in range(1, n + 1)]
    chances = _stationary(failing, repairing)
    ends = [chance * each for chance, each in zip(chances[1:], repairing, strict=True)]
    down, outages = (sum(chances[n - k + 1 :]), ends[n - k]) if n >= k else (ONE, ZERO)
    down, outages, repaired = _in_parallel(State(down, outages, sum(ends)), trains)
    shock = _unavailability(unit, beta, time)
    return State(
        shock + (1 - shock) * down,
        (1 - shock) * (outages + (1 - down) * beta * rate),
        (repaired + shock / unit.mttr) * unit.repair_cost,
    )


def _mixed(group, kinds, level, time, repairs, struck):
    """Each block is (its chance, the unit whose repair it takes, the makes that it fails).

    The draw across makes is a block for each make, which fails it and the poorer ones. Its chance is that of the
    draw falling below the make's threshold, given that it is above the thresholds of the better ones.
    """
    units = [unit for unit, n in kinds for _ in range(n)]
    sizes = [unit.capacity for unit in units]
    beta, diverse = (group.beta, group.diverse) if sum(sizes) - min(sizes) >= level else (ZERO, ZERO)

    def chance(share, unit):
        return chance_of(unit, share, time, repairs)

    makes, below = sorted((make for make, _ in kinds), key=lambda make: chance(ONE, make)), ZERO
    singles = [(chance(1 - beta, unit), unit) for unit in units]
    alike = [(chance(beta - diverse, make), make, [make]) for make in makes if beta > diverse]
    shocks = list(alike)
    for rank, make in enumerate(makes if diverse else ()):
        shocks.append(((chance(diverse, make) - below) / (1 - below), make, makes[rank:]))
        below = chance(diverse, make)
    chances = [q for q, *_ in shocks]

    def table(singles):
        """List the chance of failure in each state of the shocks."""
        each = [(unit, unit.states or ((0, q), (unit.capacity, 1 - q))) for q, unit in singles]
        each = [(unit, own) for unit, own in each if unit.name not in struck]
        active = (itertools.compress(shocks, state) for state in itertools.product([0, 1], repeat=len(shocks)))
        losses = [frozenset(make for *_, failed in down for make in failed) for down in active]
        known = {lost: _shortfall([own for unit, own in each if unit not in lost], level) for lost in set(losses)}
        return [known[lost] for lost in losses]

    failures = table(singles)
    if not repairs:
        return State(averaged(failures, chances))
    outages = sum(q / unit.mttr * slope(failures, chances, at) for at, (q, unit, _) in enumerate(shocks))
    for at, (q, unit) in enumerate(singles):
        up, down = (averaged(table([*singles[:at], (x, unit), *singles[at + 1 :]]), chances) for x in (ZERO, ONE))
        outages += q / unit.mttr * (down - up)
    cost = sum(q / unit.mttr * unit.repair_cost for q, unit, *_ in singles + alike)
    cost += max(chance(diverse, make) / make.mttr * make.repair_cost for make in makes)
    return State(averaged(failures, chances), outages, cost)
