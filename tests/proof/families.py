"""Seeded systems of the families on which a bound is hard to get, in any size."""

import random

import rrap_runner as rrap


def _names(count):
    return [f"s{i}" for i in range(count)]


def mesh(length, width=3):
    """A grid from one corner to the opposite one."""
    ends = [(f"n{x}_{y}", f"n{x}_{y + 1}") for x in range(length) for y in range(width - 1)]
    ends += [(f"n{x}_{y}", f"n{x + 1}_{y}") for x in range(length - 1) for y in range(width)]
    links = dict(zip(_names(len(ends)), map(list, ends), strict=True))
    return list(links), {"network": {"source": "n0_0", "sink": f"n{length - 1}_{width - 1}", "links": links}}


def tree(functions, supplies, length=3):
    """Functions of two trains each, which draw on a ring of shared supplies."""
    names = _names(supplies + 2 * functions * length)
    own, gates = iter(names[supplies:]), {"top": {"or": [f"f{k}" for k in range(functions)]}}
    for k in range(functions):
        for side, supply in ("a", k), ("b", k + 1):
            gates[f"{side}{k}"] = {"or": [*(next(own) for _ in range(length)), names[supply % supplies]]}
        gates[f"f{k}"] = {"and": [f"a{k}", f"b{k}"]}
    return names, {"fault_tree": {"top": "top", "gates": gates}}


def trains(count, length, stages=1, needed=1):
    names = _names(stages * count * length)
    own = iter(names)
    blocks = [
        {"at_least": needed, "of": [{"series": [next(own) for _ in range(length)]} for _ in range(count)]}
        for _ in range(stages)
    ]
    return names, {"blocks": {"series": blocks} if stages > 1 else blocks[0]}


def series(length):
    return _names(length), {"blocks": {"series": _names(length)}}


def system(seed, layout, *, limits=0, searched=0.0, spread=0.0, levels=0, parts=3, most=4, poorest=0.8, mixing=False):
    """The mapping of a system file. `searched` is a share of the subsystems, and `levels` counts those of demand."""
    rng, (names, structure), resources = random.Random(seed), layout, "wvp"[:limits]

    def unit():
        capacity = {"capacity": rng.choice([30, 50, 60, 100])} if levels else {}
        return {"uses": {each: rng.randint(2, 10) for each in resources}, **capacity}

    def subsystem():
        if rng.random() < searched:
            return {"alpha": 10 ** rng.uniform(-6, -5), "reliability": {"min": 0.6, "max": 0.995}, **unit()}
        price, offered = 10 ** rng.uniform(1.5, 2.8), []
        for j in range(parts):
            failure = (1 - poorest) * rng.uniform(0.5, 1) / 1.7**j
            figures = {"reliability": round(1 - failure, 5), "price": round(price * 1.3**j * rng.uniform(0.8, 1.2))}
            offered.append({"name": f"p{j}", **figures, **unit()})
        return {"parts": offered, "mixing": mixing}

    data = {"subsystems": {name: {"count": {"max": most}, **subsystem()} for name in names}, "structure": structure}
    data |= {"mission_time": 8760, "fuzzy": {"I": spread}}
    data["resources"] = {each: round(3.3 * (most + 0.5) * len(names)) for each in resources}
    if levels:
        data["demand"] = [{"level": level, "share": 1 / levels} for level in (20, 50, 80, 100)[:levels]]
    return data


def problem(seed, layout, **options):
    return rrap.load(system(seed, layout, **options))
