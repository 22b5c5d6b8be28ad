"""A slow, obvious twin of repair, common cause and lifetimes. It reads a system's plain data, and none of our classes.

Chains are solved as matrices, blocks have every state listed, and lives are convolved by nested Gauss sums.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, linalg, stats

from tests.oracle import naive


class State(NamedTuple):
    down: float
    outages: float = 0.0
    repair_cost: float = 0.0


@cache
def stationary(failing, repairing):
    """Of a chain with these rates up and down, by elimination with no subtraction (Grassmann, Taksar and Heyman)."""
    rates = np.diag(failing, 1) + np.diag(repairing, -1)
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    chances = [1.0]
    for state in range(1, len(rates)):
        chances.append(np.dot(chances, rates[:state, state]))
    return np.array(chances) / sum(chances)


def repaired(unit, n, k, running, dormancy, crews, beta):
    rate, mttr, beta = unit["rate"], unit["mttr"], beta if n > k else 0
    on = [min(up, max(running, k)) for up in range(n, 0, -1)]
    failing = tuple((1 - beta) * rate * (a + dormancy * (n - j - a)) for j, a in enumerate(on))
    repairing = tuple(min(j, crews) / mttr for j in range(1, n + 1))
    chances = stationary(failing, repairing)
    down, outages = chances[max(0, n - k + 1) :].sum(), chances[n - k + 1] * repairing[n - k] if n >= k else 0
    shock = beta * rate / (beta * rate + 1 / mttr)
    repairs = chances[1:] @ repairing + shock / mttr
    outages = (1 - shock) * (outages + (1 - down) * beta * rate)
    return State(shock + (1 - shock) * down, outages, repairs * unit.get("repair_cost", 0))


@cache
def memoryless(hazard, n, k, running, dormancy):
    """With a perfect switch. A spare comes in only when fewer than k would run."""
    rates = [hazard * (max(running - j, k) + dormancy * (n - j - max(running - j, k))) for j in range(n - k + 1)]
    return linalg.expm(np.diag(rates, 1) - np.diag([*rates, 0]))[0, -1]


@cache
def ageing(law, shape, hazard, beta, n, k, running, dormancy):
    """Time is scaled so that the mission ends at the given hazard."""
    life = {"weibull": stats.weibull_min, "gamma": stats.gamma}[law](shape)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    nodes, weights = (nodes + 1) / 2, weights / 2
    ends = nodes**4 + (1 - nodes) ** 4  # to crowd the nodes where a density may be infinite
    nodes, weights = nodes**4 / ends, weights * 4 * (nodes * (1 - nodes)) ** 3 / ends**2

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


def on_mission(unit, n, k, running, dormancy, switch, beta):
    if n < k:
        return State(1.0)
    beta, running = beta if n > k else 0, max(running, k)
    shock, own = -math.expm1(-beta * unit["hazard"]), (1 - beta) * unit["hazard"]
    failure = unaided = stats.binom.sf(running - k, running, -math.expm1(-own))
    if running < n and unit["hazard"]:
        law = next((law for law in ("weibull", "gamma") if law in unit), None)
        lives = n, k, running, dormancy
        spent = ageing(law, unit[law]["shape"], unit["hazard"], beta, *lives) if law else memoryless(own, *lives)
        failure = switch * spent + (1 - switch) * unaided
    return State(shock + (1 - shock) * failure)


def mixed(kinds, level, cause, repairs):
    """Each block is (its chance, the unit whose repair it takes, the units that it fails).

    The draw across makes is a block for each make, which fails it and the poorer ones. Its chance is that of the
    draw falling below the make's threshold, given that it is above the thresholds of the better ones.
    """
    units = [unit for unit, n in kinds for _ in range(n)]
    sizes = [naive.dec(unit.get("capacity", 1)) for unit in units]
    beta, diverse = cause if sum(sizes) - min(sizes) >= naive.dec(level) else (0, 0)

    def chance(share, unit):
        x = share * (unit["rate"] * unit["mttr"] if repairs else unit["hazard"])
        return x / (1 + x) if repairs else -math.expm1(-x)

    def of_makes(makes):
        return {i for i, unit in enumerate(units) if any(unit is make for make in makes)}

    def hourly(chance, unit):
        return chance / unit["mttr"] * unit.get("repair_cost", 0) if repairs else 0

    makes, below = sorted((make for make, _ in kinds), key=lambda make: chance(1, make)), 0
    blocks = [(chance(1 - beta, unit), unit, {i}) for i, unit in enumerate(units)]
    blocks += [(chance(beta - diverse, make), make, of_makes([make])) for make in makes if beta > diverse]
    cost = sum(hourly(q, unit) for q, unit, _ in blocks) + max(hourly(chance(diverse, make), make) for make in makes)
    for rank, make in enumerate(makes if diverse else ()):
        blocks.append(((chance(diverse, make) - below) / (1 - below), make, of_makes(makes[rank:])))
        below = chance(diverse, make)

    @cache
    def fails(down):
        lost = set().union(*(blocks[b][2] for b in down))
        return sum(size for i, size in enumerate(sizes) if i not in lost) < naive.dec(level)

    failure = outages = 0.0
    for state in itertools.product([0, 1], repeat=len(blocks)):
        down = frozenset(np.flatnonzero(state).tolist())
        if fails(down):
            share = math.prod(q if out else 1 - q for (q, *_), out in zip(blocks, state, strict=True))
            failure += share
            outages += sum(share / blocks[b][1]["mttr"] for b in down if repairs and not fails(down - {b}))
    return State(failure, outages, cost)


def stated_hazard(unit, time):
    if "weibull" in unit:
        return (time / unit["weibull"]["scale"]) ** unit["weibull"]["shape"]
    if "gamma" in unit:
        return -stats.gamma.logsf(time * unit["gamma"]["rate"], unit["gamma"]["shape"])
    return time / unit["mtbf"] if "mtbf" in unit else -math.log(unit["reliability"])


def kinds_in(name, entry, row):
    if "alpha" in entry:
        kinds = [(entry | {"reliability": row[f"r_{name}"]}, row[f"n_{name}"])]
    elif entry.get("mixing"):
        kinds = [(part, row[f"n_{name}.{part['name']}"]) for part in entry["parts"]]
    else:
        kinds = [(part, row[f"n_{name}"]) for part in entry["parts"] if part["name"] == row[f"part_{name}"]]
    return [(unit, n) for unit, n in kinds if n]


def models_of(entry):
    models = entry.get("redundancy", "active")
    return [models] if isinstance(models, str) else models


def needed(entry, unit, level):
    return entry.get("needed", 1) if level is None else math.ceil(naive.dec(level) / naive.dec(unit["capacity"]))


def running_in(name, entry, row, n, k):
    return row.get(f"running_{name}", n if models_of(entry) == ["active"] else min(n, k))


def subsystem_state(data, name, row, shift, level):
    entry, time, repairs = data["subsystems"][name], data["mission_time"], data["measure"] == "availability"
    kinds = []
    for unit, n in kinds_in(name, entry, row):
        hazard = stated_hazard(unit, time)
        hazard = max(0.0, -math.log(math.exp(-hazard) + shift)) if shift else hazard
        kinds.append((unit | {"hazard": hazard, "rate": hazard / time}, n))
    cause = entry.get("common_cause", {"beta": 0, "diverse": 0})
    if len(kinds) != 1:
        return (
            mixed(kinds, level or entry["needed"], (cause["beta"], cause["diverse"]), repairs) if kinds else State(1.0)
        )
    ((unit, n),) = kinds
    k, dormancy = (
        needed(entry, unit, level),
        0 if {"cold", "hybrid"} & set(models_of(entry)) else entry.get("dormancy", 0),
    )
    lives = unit, n, k, running_in(name, entry, row, n, k), dormancy
    return (
        repaired(*lives, entry.get("crews", n), cause["beta"])
        if repairs
        else on_mission(*lives, entry.get("switch", 1), cause["beta"])
    )


def purchase(data, name, row, shift):
    total = 0.0
    for unit, n in kinds_in(name, data["subsystems"][name], row):
        if "alpha" in unit:
            total += (
                unit["alpha"]
                * (-data["mission_time"] / math.log(unit["reliability"] + shift)) ** 1.5
                * (n + math.exp(n / 4))
            )
        else:
            total += n * unit["price"]
    return total


def through(structure, states):
    """The chance that the system is down, and how often a repair ends that."""
    down = outages = 0.0
    for out in itertools.product([False, True], repeat=len(states)):
        up = {name for name, failed in zip(states, out, strict=True) if not failed}
        if not naive.works(structure, up):
            chances = {name: 1 - state.down if name in up else state.down for name, state in states.items()}
            down += math.prod(chances.values())
            for name in set(states) - up:
                if naive.works(structure, up | {name}):
                    outages += states[name].outages * math.prod(q for other, q in chances.items() if other != name)
    return down, outages


def evaluate(data, structure, spread, row):
    """Cost, unreliability, outages by the hour, and so on, from a design's columns."""
    life = data.get("life_cycle") or {"years": 0, "interest": 0}
    hours = integrate.quad(lambda t: (1 + life["interest"]) ** -t, 0, life["years"])[0] * 8760
    levels = [(each["level"], each["share"]) for each in data.get("demand", ())] or [(None, 1)]
    names, figures = list(data["subsystems"]), dict.fromkeys(("cost", "unreliability", "outages", "cost_high"), 0.0)
    kinds = {name: kinds_in(name, entry, row) for name, entry in data["subsystems"].items()}
    running = hours / 8760 * sum(n * unit.get("running_cost", 0) for each in kinds.values() for unit, n in each)
    figures["cost_high"] = running + sum(purchase(data, name, row, spread) for name in names)
    for side, weight in ((-1, 0.25), (0, 0.5), (1, 0.25)) if spread else ((-1, 1),):
        figures["cost"] += weight * (running + sum(purchase(data, name, row, side * spread) for name in names))
        for level, share in levels:
            states = {name: subsystem_state(data, name, row, side * spread, level) for name in names}
            (down, outages), repairs = (
                through(structure, states),
                hours * sum(each.repair_cost for each in states.values()),
            )
            figures["unreliability"] += weight * share * down
            figures["outages"] += weight * share * outages
            figures["cost"] += weight * share * repairs
            figures["cost_high"] += share * repairs * (side == -1)
    figures["life_cycle_cost"] = figures["cost"] + hours * life.get("downtime_cost", 0) * figures["unreliability"]
    figures["power"] = 0
    for name, entry in data["subsystems"].items():
        for unit, n in kinds[name]:
            k = needed(entry, unit, max(level for level, _ in levels))
            on = n if entry.get("mixing") else min(n, max(k, running_in(name, entry, row, n, k)))
            figures["power"] += on * unit["uses"]["power"]
    return figures


def choices(data, name):
    """Every way to build a subsystem, as columns. A searched one still lacks its r."""
    entry, lowest = data["subsystems"][name], min((each["level"] for each in data.get("demand", ())), default=None)
    counts = [n for n in range(entry["count"]["min"], entry["count"]["max"] + 1) if not 0 < n < entry.get("needed", 1)]
    if entry.get("mixing"):
        mixes = itertools.product(range(counts[-1] + 1), repeat=len(entry["parts"]))
        columns = [f"n_{name}.{part['name']}" for part in entry["parts"]]
        return [dict(zip(columns, mix, strict=True)) for mix in mixes if sum(mix) in counts]
    found, models = [], models_of(entry)
    for unit, n in itertools.product(entry.get("parts", [entry]), counts):
        row = {f"n_{name}": n} | ({f"part_{name}": unit["name"]} if "name" in unit else {})
        k = min(n, needed(entry, unit, lowest))
        if "hybrid" in models or len(models) > 1:
            allowed = range(k, n + 1) if "hybrid" in models else {k, *[n] * ("active" in models)}
            found += [row | {f"running_{name}": running} for running in allowed]
        else:
            found.append(row)
    return found
