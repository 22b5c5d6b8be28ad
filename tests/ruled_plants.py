"""Random systems that combine rules, owned units, trains, duty cycles and causes, as the data of a system file."""

import math
import random
import warnings
from functools import cache, cached_property

import numpy as np

import rrap_runner as rrap
from tests.oracle.judge import NOT_ON_OFFER, Judge

FAILURE_KEYS = "mtbf", "failure_rate", "reliability", "availability", "weibull", "gamma", "mttr"


class RuledPlant:
    judged_by = Judge

    def __init__(self, data, spread=0):
        self.data, self.spread, self.judge = data, spread, self.judged_by(data, spread)
        self.searched = [name for name, entry in data["subsystems"].items() if "alpha" in entry]

    def __repr__(self):
        return f"{type(self).__name__}({self.data}, {self.spread})"

    @cached_property
    def problem(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return rrap.load(self.data, fuzzy={"I": self.spread})

    @cached_property
    def verdicts(self):
        """Each design, with the keys of what it breaks. A searched unit is at its least r."""
        rows = (row | {f"r_{name}": 0.5 for name in self.searched} for row in self.judge.model.rows())
        return [(row, self.judge.broken(row)) for row in rows]

    @cached_property
    def feasible(self):
        return [row for row, broken in self.verdicts if not broken]

    @cached_property
    def points(self):
        """The (cost, failure) of every feasible design of a catalogue system, within `max_cost`."""
        points = np.array([(x["cost"], x["failure"]) for x in map(self.judge.figures, self.feasible)]).reshape(-1, 2)
        return points[points[:, 0] <= self.data.get("max_cost", math.inf) * (1 + 1e-12)]

    def random_row(self, rng):
        return self.judge.model.random_row(rng) | {f"r_{name}": rng.uniform(0.5, 0.97) for name in self.searched}

    def records(self, table):
        """The rows of a table of results, with `failure` for the measure's own word."""
        return table.rename(columns={f"un{self.data['measure']}": "failure"}).to_dict("records")

    def evaluate(self, rows):
        return self.records(rrap.evaluate(self.problem, rows))


class Draw:
    def __init__(self, rng, searched, mixes):
        self.rng, self.mixes = rng, mixes
        self.repairs, self.multi, self.fuzzy = self.chance(0.5), self.chance(0.25), self.chance(0.3)
        self.names = list("abcd"[: rng.choice([2, 2, 3, 3, 4])])
        self.entries = {x: self.subsystem(searched and (x == "a" or self.chance(0.25))) for x in self.names}
        self.listed = [name for name, entry in self.entries.items() if "parts" in entry]

    def chance(self, p):
        return self.rng.random() < p

    def some(self, of, least=2):
        return self.rng.sample(of, self.rng.randint(least, len(of)))

    def ranged(self, likely, low, high):
        if not self.fuzzy or self.chance(0.5):
            return likely
        middle = self.rng.choice([{"likely": likely}, {"likely": [(low + likely) / 2, (likely + high) / 2]}, {}])
        return {"low": low, **middle, "high": high}

    def failure(self, ages=False, better=1):
        """Give the keys that say how a part or a cause fails."""
        pick = self.rng.choice
        mtbf, q, mttr = pick([1500, 4000, 30000]) * better, pick([0.3, 0.1, 0.04]) / better, pick([8, 50, 400])
        laws = [
            {"mtbf": self.ranged(mtbf, mtbf / 2, mtbf * 3)},
            {"failure_rate": self.ranged(1 / mtbf, 0.2 / mtbf, 2 / mtbf)},
            {"reliability": self.ranged(1 - q, 1 - 1.5 * q, 1 - q / 3)},
        ]
        if self.repairs and self.chance(0.2):
            return {"availability": self.ranged(1 - q, 1 - 1.5 * q, 1 - q / 3), "mttr": mttr}
        if self.repairs:
            return pick(laws) | {"mttr": self.ranged(mttr, mttr / 2, mttr * 1.5)}
        lives = [{"weibull": {"shape": pick([0.8, 2.5]), "scale": 2000}}, {"gamma": {"shape": 2, "rate": 8e-4}}]
        return pick(laws + lives * ages)

    def unit(self):
        pick = self.rng.choice
        unit = {"uses": {"power": self.rng.randint(1, 4)}, "running_cost": pick([0, 0.05, 0.3])}
        unit |= {"capacity": pick([0.2, 0.3, 0.5, 0.5])} if self.multi else {}
        return unit | ({"repair_cost": pick([0, 0.02, 0.3])} if self.repairs else {})

    def part(self, name, ages):
        rng, price = self.rng, self.rng.randint(1, 40) / 10
        part = {"name": name, "price": self.ranged(price, price / 2, price * 2), **self.unit(), **self.failure(ages)}
        part["tags"] = {"vendor": rng.choice(["Acme", "ACME", "Bolt", "bolt", "Core"]), "grade": rng.choice("xy")}
        if self.chance(0.25):
            part["owned"] = rng.randint(1, 3)
            if self.chance(0.4):
                del part["price"]
        return part | ({"max_count": rng.randint(1, 3)} if self.chance(0.15) else {})

    def subsystem(self, searched):
        rng, pick = self.rng, self.rng.choice
        needed = 1 if self.multi else pick([1, 1, 1, 2])
        models = pick([["active"]] * 6 + [["cold"], ["warm"], ["hybrid"], ["active", "cold"]])
        models = ["active"] if self.mixes and not searched else models
        mixing = models == ["active"] and not searched and self.chance(0.8 if self.mixes else 0.5)
        entry = {"count": {"min": pick([0, 1]), "max": needed + pick([0, 1, 1, 2]) + (mixing and self.mixes)}}
        entry |= {"needed": needed, "redundancy": models, "mixing": mixing}
        entry |= {"dormancy": 0.3} if "warm" in models else {}
        entry |= {"switch": pick([1, 0.9])} if not self.repairs and models != ["active"] else {}
        entry |= {"crews": 1} if self.repairs and not mixing and self.chance(0.5) else {}
        entry |= {"duty_cycle": pick([0.1, 0.6])} if self.chance(0.3) else {}
        if self.chance(0.3):
            entry["trains"] = pick([2, {"min": 1, "max": 2}, {"min": 1, "max": 2}, {"min": 2, "max": 3}])
        elif not searched and self.chance(0.25):
            ways = [(1, 1, 1), (1, 2, 1), (1, 1, 2), (1, 3, 1), (1, 2, 2), (1, 1, 3)]
            ways = rng.sample(ways + [(2, 2, 1), (2, 3, 1), (2, 2, 2), (2, 3, 2)] * (not self.multi), pick([1, 2, 3]))
            entry["arrangements"] = [{"needed": k, "count": n, "trains": m} for k, n, m in ways]
            entry["count"]["max"], entry["needed"] = 3, 1
        if self.chance(0.35) and not (mixing and _has_trains(entry)):
            entry["common_cause"] = {"beta": 0.1, "diverse": pick([0, 0.02, 0.1])}
        if self.chance(0.3):
            entry["discount"] = {"kind": pick(["all_units", "incremental"]), "up_to": [1, 2], "factors": [1, 0.8, 0.45]}
        if searched:
            return entry | self.unit() | {"alpha": rng.uniform(1e-7, 2e-6)} | ({"mttr": 50} if self.repairs else {})
        names = "ABCD"[: pick([1, 2, 2]) + (mixing and self.chance(0.5)) + (mixing and self.mixes)]
        entry["parts"] = [self.part(name, ages=models in (["active"], ["cold"])) for name in names]
        if self.multi and not self.repairs and models == ["active"] and self.chance(0.25):
            states = [{"capacity": x, "probability": p} for x, p in ((0, 0.05), (0.2, 0.15), (pick([0.3, 0.5]), 0.8))]
            entry["parts"][0] = _without(entry["parts"][0], *FAILURE_KEYS, "capacity") | {"states": states}
            entry = _without(entry, "common_cause", "duty_cycle") | {"spread": 0}
        return entry

    def causes(self):
        causes, takes_beta = {}, [name for name in self.listed if "spread" not in self.entries[name]]
        for name in ("flood", "fire")[: self.rng.choice([0, 0, 1, 1, 2])]:
            causes[name] = {"of": self.some(self.names, 1), **self.failure(ages=True, better=5)}
            causes[name] |= {"repair_cost": 0.2} if self.repairs else {}
        for name in ("seals", "dust")[: self.rng.choice([0, 0, 1, 1, 2]) * (len(takes_beta) > 1)]:
            causes[name] = {"of": self.some(takes_beta), "beta": self.rng.choice([0.05, 0.2])}
            if self.chance(0.4):
                failure, duty = self.failure(), self.rng.choice([1, 0.5])
                for entry in map(self.entries.get, causes[name]["of"]):
                    entry["parts"] = [_without(part, *FAILURE_KEYS) | failure for part in entry["parts"]]
                    entry["duty_cycle"] = duty
        for name, entry in self.entries.items():
            is_shared = any(name in cause["of"] for cause in causes.values() if "beta" in cause)
            if entry["redundancy"] != ["active"] and (is_shared or (_has_trains(entry) and "common_cause" in entry)):
                for part in entry.get("parts", ()):
                    if part.pop("gamma", None):  # its standby is refused with either
                        part["weibull"] = {"shape": 2, "scale": 2500}
        return causes

    def structure(self):
        rng, names = self.rng, self.rng.sample(self.names, len(self.names))
        form = rng.choice(["series", "blocks", "paths", "network", "fault_tree"])
        if form == "series":
            return {"blocks": {"series": names}}
        if form == "paths":
            paths = [self.some(names, 1)[:2] for _ in range(rng.randint(1, 3))]
            return {"paths": paths + [[name] for name in names if not any(name in path for path in paths)]}
        if form == "network":
            is_node = len(names) > 2 and self.chance(0.4)
            shapes = [["sx", "xt", "st", "sx"], ["sx", "xt", "xt", "sx"], ["sx", "xt", "sy", "yt"]]
            shape = rng.choice(shapes if len(names) - is_node == 4 else shapes[:2])
            links = dict(zip(names[is_node:], map(list, shape), strict=False))
            network = {"source": "s", "sink": "t", "directed": self.chance(0.5), "links": links}
            return {"network": network | ({"nodes": {"x": names[0]}} if is_node else {})}
        gates = {}
        while len(names) > 1:
            inputs = [names.pop(rng.randrange(len(names))) for _ in range(min(len(names), rng.randint(2, 3)))]
            inputs += [x for x in [rng.choice(self.names)] if x not in inputs and self.chance(0.3)]
            words = ("parallel", "series") if form == "blocks" else ("and", "or")
            gate = rng.choice([{word: inputs} for word in words] + [{"at_least": 2, "of": inputs}])
            gates[name := f"g{len(gates)}"] = gate
            names.append(gate if form == "blocks" else name)
        return {"blocks": names[0]} if form == "blocks" else {"fault_tree": {"gates": gates}}

    def condition(self):
        def wanted(name):
            part, other = (self.rng.choice(self.entries[name]["parts"]) for _ in range(2))
            by_name = [part["name"], sorted({part["name"], other["name"]})]
            return self.rng.choice([*by_name, {"vendor": part["tags"]["vendor"].upper()}, dict(part["tags"])])

        if not self.listed or self.chance(0.25):
            return self.rng.choice(self.names)
        return {name: wanted(name) for name in self.some(self.listed, 1)[: self.rng.choice([1, 1, 2])]}

    def rule(self):
        pick = self.rng.choice
        optional = [name for name, entry in self.entries.items() if not entry["count"]["min"]]
        kind = pick(["if", "not_together", "same", "different", "tolerates"] + ["exactly_one_of"] * (len(optional) > 1))
        if kind == "if":
            return {"if": self.condition(), "then": self.condition()}
        if kind == "not_together":
            return {kind: [self.condition() for _ in range(pick([2, 2, 3]))]}
        if kind == "exactly_one_of":
            return {kind: self.some(optional)}
        if kind == "tolerates":
            return {kind: pick([0, 1, 1, 1, 2, 3])} | ({"of": self.some(self.names, 1)} if self.chance(0.4) else {})
        tag = pick(["count"] + ["part", "vendor", "grade"] * (len(self.listed) > 1))
        return {kind: tag, "of": self.some(self.names if tag == "count" else self.listed)}

    def data(self, rules):
        rng, is_searched = self.rng, len(self.listed) < len(self.names)
        limit, growth = rng.randint(4, 14) * len(self.names), rng.choice(["linear", "running", "square"])
        data = {
            "measure": "availability" if self.repairs else "reliability",
            "mission_time": 1000,
            "resources": {"power": {"limit": limit, "growth": growth}},
            "structure": self.structure(),
            "common_causes": self.causes(),
            "subsystems": self.entries,
            "rules": [self.rule() for _ in range(rng.choice(rules))],
        }
        if self.multi:
            data["demand"] = [{"level": 0.2, "share": 0.3}, {"level": 0.5, "share": 0.7}]
        if self.chance(0.6):
            data["life_cycle"] = {"years": 5, "interest": rng.choice([0, 0.07])}
            data["life_cycle"] |= {"downtime_cost": rng.choice([0.001, 0.03, 1])} if self.repairs else {}
        if not is_searched and self.chance(0.35):
            data["max_purchase"] = rng.choice([0, *range(2, 16)])
        if not is_searched and self.chance(0.15):
            data["max_cost"] = rng.randint(8, 25)
        return data


def _without(mapping, *keys):
    return {key: each for key, each in mapping.items() if key not in keys}


def _has_trains(entry):
    return "trains" in entry or any(each["trains"] > 1 for each in entry.get("arrangements", ()))


@cache
def ruled_plant(seed, *, searched=False, mixes=False, rules=(0, 1, 1, 2, 2, 3), most=300):
    """One with few enough designs to list, and some way to build each subsystem. It may have no feasible design."""
    rng = random.Random(f"{seed} {searched} {mixes} {rules}")
    while True:
        plant = RuledPlant(Draw(rng, searched, mixes).data(rules), rng.choice([0, 0, 0.02]))
        if 6 <= plant.judge.size() <= most and any(NOT_ON_OFFER not in broken for _, broken in plant.verdicts):
            return plant
