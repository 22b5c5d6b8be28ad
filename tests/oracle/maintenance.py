"""A slow twin of stock, replacement, proof tests and durability, on the plain data of a system file in hours.

Chains are dense matrices for LAPACK, and averages are SciPy's quadrature. A fuzzy figure is a triangle.
"""

import itertools
import math
from functools import cache

import numpy as np
from scipy import integrate, linalg, stats

YEAR = 8760
CORNERS = {"worst": 0.25, "likely": 0.5, "best": 0.25}


def at(figure, corner, *, more_is_better=False):
    if not isinstance(figure, dict):
        return figure
    return figure["likely" if corner == "likely" else "high" if (corner == "best") == more_is_better else "low"]


def options_of(entry):
    """Each is (part, count, needed, stock, age, interval)."""
    stocks = range(entry["stock"]["max"] + 1) if "stock" in entry else [0]
    ages = [math.inf if each == "never" else each for each in entry.get("replace_after", ["never"])]
    choices = range(len(entry["parts"])), range(1, entry["count"]["max"] + 1), np.atleast_1d(entry.get("needed", 1))
    every = itertools.product(*choices, stocks, ages, entry.get("test_interval", [math.inf]))
    return [each for each in every if each[1] >= each[2]]


def row_of(data, design):
    row = {}
    for (name, entry), (part, count, needed, stock, age, interval) in zip(
        data["subsystems"].items(), design, strict=True
    ):
        row |= {f"part_{name}": entry["parts"][part]["name"], f"n_{name}": count}
        row |= {f"needed_{name}": int(needed)} if isinstance(entry.get("needed"), list) else {}
        chosen = {"stock": stock, "replace_after": age, "test_interval": interval}
        row |= {f"{key}_{name}": value for key, value in chosen.items() if key in entry}
    return row


def fails(block, down):
    """The chance that a block fails, from that of each subsystem."""
    if isinstance(block, str):
        return down[block]
    members = block.get("series") or block.get("parallel") or block["of"]
    needed = len(members) if "series" in block else block.get("at_least", 1)
    chances, total = [fails(each, down) for each in members], 0.0
    for works in itertools.product([False, True], repeat=len(members)):
        if sum(works) < needed:
            total += math.prod(1 - q if up else q for q, up in zip(chances, works, strict=True))
    return total


def names_in(block):
    if isinstance(block, str):
        return [block]
    return [name for each in block.get("series") or block.get("parallel") or block["of"] for name in names_in(each)]


def in_service(entry, count, needed, down):
    left = count - down
    running = left if entry.get("redundancy", "active") == "active" else min(left, needed)
    return running + entry.get("dormancy", 0) * (left - running)


def generator(entry, count, needed, stock, lead_time, failures, planned, job):
    """The states (down, on order), and the rates between them."""
    states = [(j, o) for j in range(count + 1) for o in range(stock + j + 1 if lead_time else 1)]
    rates = np.zeros((len(states), len(states)))
    for i, (j, o) in enumerate(states):
        moves = [((j + 1, o + bool(lead_time)), failures), ((j + 1, o), planned)]
        moves = [(to, rate * in_service(entry, count, needed, j)) for to, rate in moves]
        moves += [((j, o - 1), o / lead_time)] if o else []
        moves += [((j - 1, o), min(j - max(o - stock, 0), entry.get("crews", count)) / job)]
        for to, rate in moves:
            if rate:
                rates[i, states.index(to)] += rate
    return states, rates - np.diag(rates.sum(axis=1))


def life_of(part, corner):
    shape = part.get("weibull", {}).get("shape", 1)
    if "mtbf" in part:
        return stats.weibull_min(shape, scale=at(part["mtbf"], corner, more_is_better=True) / math.gamma(1 + 1 / shape))
    return stats.weibull_min(shape, scale=part["weibull"]["scale"])


def repaired(entry, option, corner):
    """The unavailability of one subsystem, and the cost of its repairs and replacements in an hour."""
    number, count, needed, stock, age, _ = option
    part = entry["parts"][number]
    life, mttr, stop = life_of(part, corner), part["mttr"], part.get("replacement_time", 0)
    lasts = life.mean() if age == math.inf else integrate.quad(life.sf, 0, age, epsrel=1e-12)[0]
    failures, replacements = life.cdf(age) / lasts, life.sf(age) / lasts
    shared = entry.get("common_cause", 0) * failures * (count > needed)
    alone, planned = failures - shared, replacements * (stop > 0)
    job = (alone * mttr + planned * stop) / (alone + planned)
    states, rates = generator(entry, count, needed, stock, part.get("lead_time", 0), alone, planned, job)
    chances = np.append(1, np.linalg.solve(rates[1:, 1:].T, -rates[0, 1:]))
    pairs = list(zip(chances / chances.sum(), states, strict=True))
    serving = sum(p * in_service(entry, count, needed, j) for p, (j, _) in pairs)
    outage = mttr + sum(p * max(o - stock, 0) for p, (_, o) in pairs) / (serving * alone)
    shock = outage / (outage + 1 / shared) if shared else 0.0
    down = shock + (1 - shock) * sum(p for p, (j, _) in pairs if count - j < needed)
    repairs = (serving * alone + shock / outage) * part.get("repair_cost", 0)
    return down, repairs + serving * replacements * part.get("replacement_cost", 0)


def channel_of(entry, option, corner):
    part, cause = entry["parts"][option[0]], entry.get("common_cause", {"beta": 0})
    betas = cause["beta"], cause.get("detected", cause["beta"])
    return at(part["lambda_du"], corner), part.get("lambda_dd", 0), part["mttr"], *betas


def annex_b(entry, option, corner):
    (_, n, k, _, _, interval), (du, dd, mttr, beta, detected) = option, channel_of(entry, option, corner)
    coverage = entry.get("test_coverage", 1)
    interval = coverage * interval + (1 - coverage) * entry.get("overhaul_interval", 0)
    t = {j: (du * (interval / j + mttr) + dd * mttr) / (du + dd) for j in range(2, n - k + 3)}
    if n == k:
        return min(1, n * (du + dd) * t[2])
    alone = (
        math.factorial(n)
        / math.factorial(k - 1)
        * math.prod(((1 - beta) * du + (1 - detected) * dd) * x for x in t.values())
    )
    return min(1, alone + detected * dd * mttr + beta * du * (interval / 2 + mttr))


def down_at(entry, option, corner, time):
    (_, n, k, _, _, interval), (du, dd, mttr, beta, detected) = option, channel_of(entry, option, corner)
    coverage, since = entry.get("test_coverage", 1), time % entry.get("overhaul_interval", math.inf)
    hidden = du * (coverage * (since % interval) + (1 - coverage) * since + mttr)
    shared = beta * hidden + detected * dd * mttr if n > k else 0.0
    q = -math.expm1(shared - hidden - dd * mttr)
    too_few = sum(math.comb(n, j) * q**j * (1 - q) ** (n - j) for j in range(n - k + 1, n + 1))
    return -math.expm1(-shared) + math.exp(-shared) * too_few


def time_average(block, built, corner):
    times = [int(x) for entry, option in built.values() for x in (option[5], entry.get("overhaul_interval", option[5]))]
    period, step = math.lcm(*times), math.gcd(*times)

    def chance(time):
        return fails(block, {name: down_at(*each, corner, time) for name, each in built.items()})

    return sum(integrate.quad(chance, t, t + step, epsrel=1e-11)[0] for t in range(0, period, step)) / period


def trips(entry, option):
    """The outages of the repair chain with the safe rate, for n - k + 1 needed, in a year."""
    (number, n, k, *_), beta = option, entry.get("common_cause", {"beta": 0})["beta"]
    rate, mttr = entry["parts"][number].get("lambda_s", 0), entry["parts"][number]["mttr"]
    shared = beta * rate * (k > 1)
    weights = [math.comb(n, j) * ((rate - shared) * mttr) ** j for j in range(n + 1)]
    begins = weights[k - 1] * (n - k + 1) * (rate - shared) + sum(weights[:k]) * shared
    return YEAR * begins / sum(weights) / (1 + shared * mttr)


def first_outage(block, built, corner):
    """The rates among the states of a block in which it works, and those from each into an outage."""
    chains = {}
    for name, (entry, (number, count, needed, stock, _, _)) in built.items():
        part, beta = entry["parts"][number], entry.get("common_cause", 0) * (count > needed)
        rate, lead_time = 1 / at(part["mtbf"], corner, more_is_better=True), part.get("lead_time", 0)
        states, rates = generator(entry, count, needed, stock, lead_time, (1 - beta) * rate, 0, part["mttr"])
        chains[name, "units"] = [count - j < needed for j, _ in states], rates
        back = 1 / (part["mttr"] + (0 if stock else lead_time))
        if beta:
            chains[name, "shock"] = [False, True], np.array([[-beta * rate, beta * rate], [back, -back]])
    states = list(itertools.product(*(range(len(down)) for down, _ in chains.values())))

    def is_down(state):
        down = {name for (name, _), (flags, _), own in zip(chains, chains.values(), state, strict=True) if flags[own]}
        return fails(block, {name: float(name in down) for name in built}) > 0

    up = {state: i for i, state in enumerate(each for each in states if not is_down(each))}
    rates = np.zeros((len(up) + 1, len(up) + 1))
    for state, i in up.items():
        for place, (_, own) in enumerate(chains.values()):
            for to in np.flatnonzero(own[state[place]]).tolist():
                rates[i, up.get((*state[:place], to, *state[place + 1 :]), -1)] += own[state[place], to]
    return rates


class Twin:
    def __init__(self, data):
        self.data, self.entries = data, data["subsystems"]
        self.blocks = data.get("structure", {"blocks": {"series": list(self.entries)}})["blocks"]
        self.stages = self.blocks.get("series", [self.blocks])
        self.stage = cache(self._stage)
        self.repaired = cache(lambda name, option, corner: repaired(self.entries[name], option, corner))

    def _stage(self, number, options, corner):
        block = self.stages[number]
        built = {name: (self.entries[name], option) for name, option in zip(names_in(block), options, strict=True)}
        if self.data["measure"] == "durability":
            return linalg.expm(first_outage(block, built, corner) * self.data["mission_time"])[0, -1]
        if self.data["measure"] == "pfd":
            return annex_b(*built[block], corner) if isinstance(block, str) else time_average(block, built, corner)
        return fails(block, {name: self.repaired(name, option, corner)[0] for name, (_, option) in built.items()})

    def failure(self, design, corner):
        chosen = dict(zip(self.entries, design, strict=True))
        stages = [self.stage(i, tuple(map(chosen.get, names_in(x))), corner) for i, x in enumerate(self.stages)]
        return sum(stages) if self.data["measure"] == "pfd" else -math.expm1(sum(math.log1p(-each) for each in stages))

    def costs(self, name, option, corner):
        """The purchase and the yearly cost of one subsystem."""
        entry, life, (number, count, _, stock, _, interval) = (
            self.entries[name],
            self.data.get("life_cycle", {}),
            option,
        )
        part, tiers = entry["parts"][number], entry.get("discount", {"up_to": [count], "factors": [1]})
        price = at(part["price"], corner)
        spares = stock * part.get("spare_price", price)
        yearly = spares * life.get("holding_cost", 0) + count * part.get("test_cost", 0) * YEAR / interval
        if self.data["measure"] == "pfd":
            yearly += life.get("trip_cost", 0) * trips(entry, option)
        elif life:
            yearly += YEAR * self.repaired(name, option, corner)[1]
        return count * price * tiers["factors"][count > tiers["up_to"][0]] + spares, yearly

    def figures(self, design):
        """The expected cost and failure of a design, and whether it keeps the limits."""
        pairs, life = list(zip(self.entries, design, strict=True)), self.data.get("life_cycle", {"years": 0})
        purchase, yearly = sum(
            w * np.sum([self.costs(*x, corner) for x in pairs], axis=0) for corner, w in CORNERS.items()
        )
        fits = purchase <= self.data.get("max_purchase", math.inf)
        if "max_spurious_trips" in self.data:
            fits &= sum(trips(self.entries[name], option) for name, option in pairs) <= self.data["max_spurious_trips"]
        for rule in self.data.get("rules", ()):
            fits &= len({option[1] for name, option in pairs if name in rule["of"]}) == 1
        failure = sum(weight * self.failure(design, corner) for corner, weight in CORNERS.items())
        return purchase + life["years"] * yearly, failure, fits

    def designs(self):
        return list(itertools.product(*map(options_of, self.entries.values())))
