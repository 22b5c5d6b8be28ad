"""Slow, obvious twins of the model: every state is listed, in 60-digit decimals."""

import itertools
import math
from decimal import Decimal, getcontext

from rrap_runner.model.structure.blocks import FaultTree, Paths
from rrap_runner.model.structure.network import Network

getcontext().prec = 60
ONE = Decimal(1)


def dec(number):
    return Decimal(repr(float(number)))


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    if isinstance(structure, Paths):
        return any(set(path) <= up for path in structure.paths)
    if isinstance(structure, FaultTree):
        occurs = {}
        for name, at_least, inputs in structure.gates:
            occurs[name] = sum(occurs.get(each, each not in up) for each in inputs) >= at_least
        return not occurs[structure.gates[-1].name]
    if isinstance(structure, Network):
        arcs = [(link.start, link.end) for link in structure.links if link.subsystem in up]
        dead = {node for node, subsystem in structure.nodes if subsystem not in up}
        arcs = [arc for arc in arcs if not dead & set(arc)]
        arcs += [] if structure.directed else [(b, a) for a, b in arcs]
        reached = {structure.source}
        for _ in arcs:
            reached |= {b for a, b in arcs if a in reached}
        return structure.sink in reached
    return sum(works(member, up) for member in structure.of) >= structure.at_least


def structure_reliability(structure, reliabilities):
    if getattr(structure, "of", None) == tuple(reliabilities) and structure.at_least == len(reliabilities):
        return math.prod(reliabilities.values())  # a long series has too many states to list
    total = Decimal(0)
    for state in itertools.product([True, False], repeat=len(reliabilities)):
        up = set(itertools.compress(reliabilities, state))
        if works(structure, up):
            total += math.prod(r if name in up else 1 - r for name, r in reliabilities.items())
    return total


def discount_factor(discount, n):
    def tier(count):
        return dec(discount.factors[sum(count > edge for edge in discount.up_to)])

    return sum(tier(unit) for unit in range(1, n + 1)) / n if discount.incremental else tier(n)


def warm_standby(model, r, n, k):
    """The life is a sum of exponential stages, one for each number of spares that are left."""
    if r in (0, 1):
        return r
    rates = [k + spares * dec(model.dormancy) for spares in range(n - k + 1)]
    survives = sum(r**rate * math.prod(other / (other - rate) for other in rates if other != rate) for rate in rates)
    return r**k + dec(model.switch) * (survives - r**k)


def subsystem_reliability(subsystem, units, level):
    """`units` holds a (kind, reliability) for each unit."""
    if subsystem.redundancy.name == "cold":
        r, k = units[0][1], subsystem.needed
        if r in (0, 1):
            return r
        spares = sum((-k * r.ln()) ** j / math.factorial(j) for j in range(1, len(units) - k + 1))
        return r**k * (1 + dec(subsystem.redundancy.switch) * spares)
    if subsystem.redundancy.name == "warm":
        return warm_standby(subsystem.redundancy, units[0][1], len(units), subsystem.needed)
    totals = {Decimal(0): ONE}
    for kind, r in units:
        states = [(dec(g), dec(p)) for g, p in getattr(kind, "states", ())]
        states = states or [(0, 1 - r), (1 if level is None else dec(kind.capacity), r)]
        before, totals = totals, {}
        for (total, chance), (capacity, p) in itertools.product(before.items(), states):
            totals[total + capacity] = totals.get(total + capacity, 0) + chance * p
    demand = subsystem.needed if level is None else dec(level)
    return sum(chance for total, chance in totals.items() if total >= demand)


def component_cost(problem, component, n, r):
    if problem.cost.name == "feasibility":
        feasibility = dec(dict(component.law_parameters).get("feasibility", problem.cost.feasibility))
        exponent = (1 - feasibility) * (r - dec(component.r_min)) / (dec(component.r_max) - r)
        return n * dec(component.alpha) * exponent.exp()
    unit = dec(component.alpha) * (-dec(problem.system.mission_time) / r.ln()) ** dec(component.beta)
    return unit * (n + (Decimal(n) / 4).exp() if problem.cost.name == "classic" else n)


def kinds_in(subsystem, row):
    """Each kind of unit in a row of front.csv, with its count."""
    name = subsystem.name
    if subsystem.component:
        return [(subsystem.component, row[f"n_{name}"])]
    if subsystem.mixing:
        return [(part, n) for part in subsystem.parts if (n := row[f"n_{name}.{part.name}"])]
    return [(part, row[f"n_{name}"]) for part in subsystem.parts if part.name == row[f"part_{name}"]]


def at_corner(problem, row, side):
    system, cost, units = problem.system, Decimal(0), {}
    for subsystem in system.subsystems:
        stated = dec(problem.shape.spread if subsystem.spread is None else subsystem.spread)
        spread = dec(row.get(f"spread_{subsystem.name}", stated))
        premium = (stated / spread) ** dec(problem.shape.gamma) if spread != stated else 1
        units[subsystem] = []
        for kind, n in kinds_in(subsystem, row):
            if subsystem.component:
                r = dec(row[f"r_{subsystem.name}"]) + side * spread
                price = component_cost(problem, kind, n, r)
            else:
                r = min(ONE, max(Decimal(0), 1 - dec(kind.unreliability) + side * spread))
                price = n * dec(kind.price)
            cost += premium * discount_factor(subsystem.discount or problem.discount, n) * price
            units[subsystem] += [(kind, r)] * n
    reliability = Decimal(0)
    for level, share in [(each.level, each.share) for each in system.demand] or [(None, 1)]:
        parts = {each.name: subsystem_reliability(each, units[each], level) for each in system.subsystems}
        reliability += dec(share) * structure_reliability(system.structure, parts)
    return cost, reliability / (sum(dec(each.share) for each in system.demand) or 1)


def evaluate(problem, row):
    """The figures of front.csv, from the design's columns."""
    costs, reliabilities = zip(*(at_corner(problem, row, side) for side in (-1, 0, 1)), strict=True)
    figures = {}
    for name, (low, mode, high) in {"cost": costs, "reliability": reliabilities}.items():
        figures |= {
            name: (low + 2 * mode + high) / 4,
            f"{name}_low": low,
            f"{name}_mode": mode,
            f"{name}_high": high,
        }
    figures["unreliability"] = 1 - figures["reliability"]
    for j, resource in enumerate(problem.system.resources):
        figures[resource.name] = 0
        for subsystem in problem.system.subsystems:
            kinds = kinds_in(subsystem, row)
            n = sum(count for _, count in kinds)
            growth = {"linear": n, "square": n**2, "interconnect": n * math.exp(n / 4)}[resource.growth]
            figures[resource.name] += growth * sum(kind.uses[j] * count for kind, count in kinds) / n
    return {name: float(value) for name, value in figures.items()}


def fits(problem, figures):
    return all(figures[each.name] <= each.limit + 1e-9 for each in problem.system.resources)


def catalogue_choices(subsystem):
    name, counts = subsystem.name, range(subsystem.min_count, subsystem.max_count + 1)
    if not subsystem.mixing:
        return [{f"n_{name}": n, f"part_{name}": part.name} for part in subsystem.parts for n in counts]
    mixes = itertools.product(range(subsystem.max_count + 1), repeat=len(subsystem.parts))
    columns = [f"n_{name}.{part.name}" for part in subsystem.parts]
    return [dict(zip(columns, mix, strict=True)) for mix in mixes if sum(mix) in counts]


def designs(problem):
    """The figures of every feasible design of a catalogue system."""
    every = itertools.product(*map(catalogue_choices, problem.system.subsystems))
    rows = ({key: value for choice in choices for key, value in choice.items()} for choices in every)
    return [figures for row in rows if fits(problem, figures := evaluate(problem, row))]


def front(problem):
    """(cost, unreliability) of the whole front of a catalogue system, by listing every design."""
    points = [(round(figures["cost"], 11), figures["unreliability"]) for figures in designs(problem)]
    steps = []
    for cost, unreliability in sorted(points):
        if not steps or unreliability < steps[-1][1] * (1 - 1e-12):
            steps.append((cost, unreliability))
    return steps
