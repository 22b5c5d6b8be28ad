"""The two ways to state a system to the oracle. Nothing else in it knows the names of fields or of keys."""

import math
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from scipy import stats

from rrap_runner.model.structure.blocks import FaultTree, Gate, Paths, Vote
from rrap_runner.model.structure.network import Link, Network
from tests.oracle.causes import Cause
from tests.oracle.decimals import ONE, ZERO, dec, exp, power
from tests.oracle.groups import CostLaw, Group, Unit
from tests.oracle.model import LifeCycle, Model, Resource

_NO_DEMAND = ((None, ONE),)


class _Discount(NamedTuple):
    up_to: tuple
    factors: tuple
    incremental: bool


def of(problem):
    system = problem.system
    return Model(
        tuple(_group(each, problem.cost, problem.discount, problem.shape.spread) for each in system.subsystems),
        system.structure,
        tuple(Resource(each.name, each.limit, each.growth) for each in system.resources),
        tuple((dec(each.level), dec(each.share)) for each in system.demand) or _NO_DEMAND,
        dec(system.mission_time),
        dec(getattr(problem.shape, "gamma", 0)),
    )


def choices_of(subsystem):
    """List every way to build a subsystem of catalogue parts, before it is in a problem."""
    return _group(subsystem, cost=None, discount=None, spread=0).choices()


def _group(subsystem, cost, discount, spread):
    redundancy = subsystem.redundancy
    return Group(
        subsystem.name,
        (_component(subsystem.component, cost),) if subsystem.component else tuple(map(_part, subsystem.parts)),
        tuple(range(subsystem.min_count, subsystem.max_count + 1)),
        subsystem.needed,
        subsystem.mixing,
        (redundancy.name,),
        dec(redundancy.dormancy) if redundancy.name == "warm" else ZERO,
        ONE if redundancy.name == "active" else dec(redundancy.switch),
        dec(spread if subsystem.spread is None else subsystem.spread),
        subsystem.discount or discount,
    )


def _component(component, cost):
    feasibility = dict(component.law_parameters).get("feasibility", getattr(cost, "feasibility", 0))
    law = CostLaw(
        cost.name, *map(dec, (component.alpha, component.beta, component.r_min, component.r_max, feasibility))
    )
    return Unit(None, None, law, component.uses, dec(component.capacity or 1))


def _part(part):
    states = tuple((dec(capacity), dec(chance)) for capacity, chance in part.states)
    return Unit(part.name, 1 - dec(part.unreliability), dec(part.price), part.uses, dec(part.capacity or 1), states)


def of_data(data, structure=None, spread=0):
    """The cost law is the classic one, and the only discounts are the subsystems' own."""
    time, resources, causes = data["mission_time"], data.get("resources", {}), data.get("common_causes", {}).values()

    def group(name, entry):
        shared = sum(dec(cause.get("beta", 0)) for cause in causes if name in cause["of"])
        return _entry(name, entry, time, resources, spread)._replace(own_share=ONE - shared)

    return Model(
        tuple(group(name, entry) for name, entry in data["subsystems"].items()),
        structure or _structure(data.get("structure") or {"blocks": {"series": list(data["subsystems"])}}),
        tuple(Resource(name, each["limit"], each["growth"]) for name, each in resources.items()),
        tuple((dec(each["level"]), dec(each["share"])) for each in data.get("demand", ())) or _NO_DEMAND,
        dec(time),
        repairs=data.get("measure") == "availability",
        life=LifeCycle(**data["life_cycle"]) if "life_cycle" in data else None,
        causes=tuple(_cause(each, time, spread) for each in causes),
        rules=tuple(data.get("rules", ())),
    )


def _structure(stated):
    def block(each):
        if isinstance(each, str):
            return each
        members = each.get("series") or each.get("parallel") or each["of"]
        return Vote(each.get("at_least", len(members) if "series" in each else 1), tuple(map(block, members)))

    def gate(name, each):
        inputs = each.get("and") or each.get("or") or each["of"]
        return Gate(name, each.get("at_least", len(inputs) if "and" in each else 1), tuple(inputs))

    ((form, content),) = stated.items()
    if form == "network":
        links = tuple(Link(name, *ends) for name, ends in content["links"].items())
        nodes = tuple(content.get("nodes", {}).items())
        return Network(content["source"], content["sink"], links, directed=content["directed"], nodes=nodes)
    if form == "fault_tree":  # each gate is stated after its inputs
        return FaultTree(tuple(gate(name, each) for name, each in content["gates"].items()))
    return Paths(tuple(map(tuple, content))) if form == "paths" else block(content)


def _cause(cause, time, spread):
    if "beta" in cause:
        return Cause(tuple(cause["of"]), beta=dec(cause["beta"]))
    block = _entry("cause", cause | {"count": {"min": 1, "max": 1}}, time, {}, spread)
    return Cause(tuple(cause["of"]), block=block.built({"n_cause": 1, "part_cause": None}))


def _entry(name, entry, time, resources, spread):
    models, needed, cause = entry.get("redundancy", "active"), entry.get("needed", 1), entry.get("common_cause", {})
    models = (models,) if isinstance(models, str) else tuple(models)
    duty, trains, discount = entry.get("duty_cycle", 1), entry.get("trains", 1), entry.get("discount")
    return Group(
        name,
        tuple(_unit(each, time, resources, duty) for each in entry.get("parts", [entry])),
        tuple(n for n in range(entry["count"]["min"], entry["count"]["max"] + 1) if not 0 < n < needed),
        needed,
        entry.get("mixing", False),
        models,
        ZERO if {"cold", "hybrid"} & set(models) else dec(entry.get("dormancy", 0)),
        dec(entry.get("switch", 1)),
        dec(entry.get("spread", spread)),
        discount and _Discount(tuple(discount["up_to"]), tuple(discount["factors"]), discount["kind"] == "incremental"),
        crews=entry.get("crews"),
        beta=dec(cause.get("beta", 0)),
        diverse=dec(cause.get("diverse", 0)),
        trains=(trains,) if isinstance(trains, int) else tuple(range(trains["min"], trains["max"] + 1)),
        arrangements=tuple((each["needed"], each["count"], each["trains"]) for each in entry.get("arrangements", ())),
        duty=dec(duty) if "alpha" in entry else ONE,
    )


def _unit(unit, time, resources, duty):
    load = dec(duty) * (1 / dec(unit["availability"]) - 1) if "availability" in unit else None
    in_stock = unit["owned"] if "owned" in unit and "price" not in unit else math.inf
    return Unit(
        unit.get("name"),
        None if "alpha" in unit else _reliability(unit, time, duty),
        CostLaw("classic", dec(unit["alpha"])) if "alpha" in unit else dec(unit.get("price", 0)),
        tuple(unit["uses"][name] for name in resources),
        dec(unit.get("capacity", 1)),
        tuple((dec(each["capacity"]), dec(each["probability"])) for each in unit.get("states", ())),
        ageing=next(((law, unit[law]["shape"]) for law in ("weibull", "gamma") if law in unit), ()),
        **{key: dec(unit.get(key, 0)) for key in ("mttr", "running_cost", "repair_cost")},
        availability=None if load is None else 1 / (1 + load),
        takes_spread=not unit.get("was_fuzzy"),
        owned=unit.get("owned", 0),
        most=min(unit.get("max_count", math.inf), in_stock),
        tags=tuple(unit.get("tags", {}).items()),
    )


def _reliability(unit, time, duty):
    if "states" in unit or "availability" in unit:
        return ONE  # not used
    time *= duty
    if "weibull" in unit:
        return exp(-dec((time / unit["weibull"]["scale"]) ** unit["weibull"]["shape"]))
    if "gamma" in unit:
        return exp(_gamma_log_survival(time * unit["gamma"]["rate"], unit["gamma"]["shape"]))
    return exp(-Decimal(time) / dec(unit["mtbf"])) if "mtbf" in unit else power(dec(unit["reliability"]), dec(duty))


@cache
def _gamma_log_survival(time, shape):
    return dec(stats.gamma.logsf(time, shape))
