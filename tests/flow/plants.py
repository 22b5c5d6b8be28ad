"""Random systems whose capacities add, as the data of a system file."""

import itertools
import math
import random
from functools import cache

from tests.oracle.decimals import ONE
from tests.oracle.flow import FlowJudge, FlowModel, Layout, has_capacity, is_repaired
from tests.ruled_plants import Draw, RuledPlant

# (capacities, levels of demand). As floats, 0.1 + 0.2 is above 0.3, and 0.7 + 0.1 is below 0.8.
SCALES = (
    ([0.1, 0.2, 0.3, 0.5], [0.2, 0.3, 0.4, 0.6]),
    ([0.1, 0.7, 0.35, 0.45], [0.7, 0.8, 0.9, 1.05]),
    ([25, 33.3, 50, 66.7, 120], [0, 50, 66.6, 99.9, 100]),
    ([1, 1, 2, 3], [1, 2, 2.5, 3]),
    ([1.1e-7, 2.2e-7, 3.3e-7], [1e-7, 3.3e-7, 4.4e-7]),
)
KINDS = ("reliability", False), ("availability", True), ("production", False), ("production", True)


class FlowPlant(RuledPlant):
    judged_by = FlowJudge

    @property
    def failure_key(self):
        return {"production": "lost_production"}.get(self.data["measure"], f"un{self.data['measure']}")

    def records(self, table):
        return table.rename(columns={self.failure_key: "failure"}).to_dict("records")


class FlowDraw(Draw):
    """Takes its subsystems, causes and rules from `Draw`, and gives most subsystems capacities."""

    def __init__(self, rng, kind, size, searched, separate):
        self.rng, self.mixes, self.separate, (self.measure, self.repairs) = rng, False, separate, kind
        self.fuzzy, self.names = self.chance(0.25), list("abcdefgh"[:size])
        self.capacities, levels = rng.choice(SCALES)
        self.levels = rng.sample(levels, rng.choice([1, 1, 2, 3]))
        self.levels = self.levels if any(self.levels) else levels
        self.entries = {x: self.entry(x, searched and (x == "a" or self.chance(0.25))) for x in self.names}
        self.listed = [name for name, entry in self.entries.items() if "parts" in entry]

    def entry(self, name, searched):
        rng, self.multi = self.rng, name == "a" or self.separate or self.chance(0.65)
        entry = self.subsystem(searched)
        if self.multi:
            entry = {key: each for key, each in entry.items() if key not in ("trains", "arrangements")}
            entry["count"]["max"] = rng.choice([1, 2, 3] if entry["mixing"] else [1, 2, 3, 3, 4])
            if not entry["mixing"] and "spread" not in entry and self.chance(0.35):
                entry["redundancy"] = rng.choice([["cold"], ["warm"], ["hybrid"], ["active", "warm"]])
                entry |= {"dormancy": 0.3 if "warm" in entry["redundancy"] else None}
                entry |= {} if self.repairs else {"switch": rng.choice([1, 0.9])}
            for unit in entry.get("parts", [entry]):
                self.give_capacity(unit, entry["redundancy"])
        if name != "a" and self.chance(len(self.names) / 8) and not entry.keys() & {"trains", "arrangements"}:
            entry["count"] = dict.fromkeys(("min", "max"), min(entry["count"]["max"], entry["needed"] + 1))
            entry |= {} if searched else {"parts": entry["parts"][:1]}
        return {key: each for key, each in entry.items() if each is not None}

    def give_capacity(self, unit, models):
        if "states" in unit:
            outputs = 0, *sorted(self.rng.sample(sorted(set(self.capacities)), 2))
            unit["states"] = [each | {"capacity": x} for each, x in zip(unit["states"], outputs, strict=True)]
            return
        unit["capacity"] = self.rng.choice(self.capacities)
        if models != ["active"] and unit.keys() & {"weibull", "gamma"}:  # one unit then has to meet the peak
            unit["capacity"] = max(unit["capacity"], *self.levels)

    def structure(self):
        return {"blocks": self.blocks()} if self.separate or self.chance(0.55) else {"network": self.network()}

    def blocks(self):
        rng, plain = self.rng, [name for name, entry in self.entries.items() if not has_capacity(entry)]
        blocks = list(self.names)
        if len(plain) > 2:
            blocks = [name for name in blocks if name not in plain[1:]] + [{"at_least": 2, "of": plain}]
        elif plain and self.chance(0.5):
            blocks.append(rng.choice(plain))
        while len(blocks) > 1:
            members = [blocks.pop(rng.randrange(len(blocks))) for _ in range(min(len(blocks), rng.choice([2, 2, 3])))]
            members = [each for at, each in enumerate(members) if each not in members[:at]]
            blocks.append({rng.choice(["series", "parallel", "parallel"]): members} if members[1:] else members[0])
        return blocks[0] if len(self.names) > 1 else {"series": self.names}

    def network(self):
        """Start from a chain or a bridge, and add links across it."""
        rng, names, directed = self.rng, self.rng.sample(self.names, len(self.names)), self.chance(0.5)
        on_nodes = [names.pop() for _ in range(rng.choice([0, 0, 1, 2])) if len(names) > 2]
        names += [x for x in names if not has_capacity(self.entries[x]) and self.chance(0.3)]
        if len(names) >= 5:
            pairs = ["sx", "sy", "xt", "yt", "xy"] if len(names) < 7 else ["sx", "sy", "xz", "yz", "xy", "zt", "yt"]
        else:
            pairs = list(map("".join, itertools.pairwise(["s", *"xy"[: rng.randint(0, len(names) - 1)], "t"])))
        nodes, links = sorted(set("".join(pairs))), {}
        across = [a + b for a, b in itertools.permutations(nodes, 2) if a != "t" and b != "s"]
        for name, pair in zip(names, pairs + rng.choices(across, k=len(names) - len(pairs)), strict=True):
            links.setdefault(name, []).extend([list(pair), list(pair[::-1])][: 1 + self.chance(0.3)])
        links = {name: [x for at, x in enumerate(ends) if x not in ends[:at]] for name, ends in links.items()}
        links = {name: ends if ends[1:] else ends[0] for name, ends in links.items()}
        failing = dict(zip(rng.sample(nodes, len(on_nodes)), on_nodes, strict=True))
        return {"source": "s", "sink": "t", "directed": directed, "links": links, "nodes": failing}

    def rule(self):
        if self.chance(0.6) or len(self.names) < 2:
            among = {"of": self.some(self.names, 1)} if self.chance(0.5) else {}
            return {"tolerates": self.rng.choice([0, 1, 1, 1, 2])} | among
        return super().rule()

    def flow_data(self, rules, loads):
        rng, self.multi = self.rng, False
        data = self.data(rules) | {"measure": self.measure}
        data |= {} if self.measure == "production" else {"flow": "separate" if self.separate else "add"}
        weights, peak = [rng.randint(1, 5) for _ in self.levels], max(self.levels)
        data["demand"] = [{"level": x, "share": w / sum(weights)} for x, w in zip(self.levels, weights, strict=True)]
        if loads:
            data["common_causes"].pop("dust", None)  # the oracle would take long over two draws
            others = [float(f"{rng.uniform(0.05, 0.99) * peak:.4g}") for _ in range(loads)]
            data["demand"] = {"loads": others + self.levels + [each for each in self.capacities if each < peak]}
        if self.repairs and not is_repaired(data):
            if "'reliability'" in str(data) or len(self.listed) < len(self.names):
                data["life_cycle"] = {"years": 5, "interest": 0.07, "downtime_cost": rng.choice([0.001, 0.03, 1])}
            else:
                del data["mission_time"]
        return data


def _is_a_series_beside_idle_links(data):
    """It is not laid down whether that counts as a plain series."""
    layout = Layout(data["structure"], list(data["subsystems"]), weighs_output=False)
    stopping = layout.stopping()
    return len(stopping) < len(layout.names) and layout.output(tuple(ONE * (x in stopping) for x in layout.names))


def draws(seed, *, sizes=(2, 3, 3, 4, 5, 6), searched=False, rules=(0, 0, 1, 1, 2), loads=0, separate=False):
    """Yield plants without end. The seed's remainder decides their measure."""
    rng, kinds = random.Random(f"{seed} {sizes} {searched} {rules} {loads} {separate}"), KINDS[: 2 if separate else 4]
    while True:
        data = FlowDraw(rng, kinds[seed % len(kinds)], rng.choice(sizes), searched, separate).flow_data(rules, loads)
        is_doubtful = all(map(has_capacity, data["subsystems"].values())) and _is_a_series_beside_idle_links(data)
        plant = FlowPlant(data, rng.choice([0, 0, 0, 0.02]))
        is_known = isinstance(plant.judge.model, FlowModel) or all(level for level, _ in plant.judge.model.demand)
        if is_known and (not is_doubtful or data["measure"] == "production"):  # the plain oracle takes no demand of 0
            yield plant


def _can_be_built(plant):
    model = plant.judge.model
    pairs = zip(model.groups, model.choices(), strict=True)
    return all(any(x.built(row | {f"r_{x.name}": 0.5}).is_allowed for row in rows) for x, rows in pairs)


@cache
def any_plant(seed, **options):
    """It may have too many designs to list, and no feasible one."""
    return next(filter(_can_be_built, draws(seed, **options)))


@cache
def small_plant(seed, most=100, **options):
    """One with few enough designs to list. Several are feasible, and not all of those always fail."""

    def is_of_use(plant):
        if not (6 <= plant.judge.size() <= most and len(plant.feasible) > 2):
            return False
        if plant.searched:
            return plant.judge.figures(plant.feasible[-1])["failure"] < 0.9
        return len(plant.points) > 2 and plant.points[:, 1].min(initial=math.inf) < 0.9

    return next(filter(is_of_use, draws(seed, **options)))
