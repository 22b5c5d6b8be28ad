"""The two ways to state a system to the oracle. Nothing else in it knows the names of fields or of keys."""

from decimal import Decimal
from functools import cache

from scipy import stats

from tests.oracle.decimals import ONE, ZERO, dec, exp
from tests.oracle.groups import CostLaw, Group, Unit
from tests.oracle.model import LifeCycle, Model, Resource

_NO_DEMAND = ((None, ONE),)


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
    """The cost law is the classic one, with no discount."""
    time, resources = data["mission_time"], data.get("resources", {})
    return Model(
        tuple(_entry(name, entry, time, resources, spread) for name, entry in data["subsystems"].items()),
        structure,
        tuple(Resource(name, each["limit"], each["growth"]) for name, each in resources.items()),
        tuple((dec(each["level"]), dec(each["share"])) for each in data.get("demand", ())) or _NO_DEMAND,
        dec(time),
        repairs=data.get("measure") == "availability",
        life=LifeCycle(**data["life_cycle"]) if "life_cycle" in data else None,
    )


def _entry(name, entry, time, resources, spread):
    models, needed, cause = entry.get("redundancy", "active"), entry.get("needed", 1), entry.get("common_cause", {})
    models = (models,) if isinstance(models, str) else tuple(models)
    return Group(
        name,
        tuple(_unit(each, time, resources) for each in entry.get("parts", [entry])),
        tuple(n for n in range(entry["count"]["min"], entry["count"]["max"] + 1) if not 0 < n < needed),
        needed,
        entry.get("mixing", False),
        models,
        ZERO if {"cold", "hybrid"} & set(models) else dec(entry.get("dormancy", 0)),
        dec(entry.get("switch", 1)),
        dec(spread),
        crews=entry.get("crews"),
        beta=dec(cause.get("beta", 0)),
        diverse=dec(cause.get("diverse", 0)),
    )


def _unit(unit, time, resources):
    return Unit(
        unit.get("name"),
        None if "alpha" in unit else _reliability(unit, time),
        CostLaw("classic", dec(unit["alpha"])) if "alpha" in unit else dec(unit["price"]),
        tuple(unit["uses"][name] for name in resources),
        dec(unit.get("capacity", 1)),
        ageing=next(((law, unit[law]["shape"]) for law in ("weibull", "gamma") if law in unit), ()),
        **{key: dec(unit.get(key, 0)) for key in ("mttr", "running_cost", "repair_cost")},
    )


def _reliability(unit, time):
    if "weibull" in unit:
        return exp(-dec((time / unit["weibull"]["scale"]) ** unit["weibull"]["shape"]))
    if "gamma" in unit:
        return exp(_gamma_log_survival(time * unit["gamma"]["rate"], unit["gamma"]["shape"]))
    return exp(-Decimal(time) / dec(unit["mtbf"])) if "mtbf" in unit else dec(unit["reliability"])


@cache
def _gamma_log_survival(time, shape):
    return dec(stats.gamma.logsf(time, shape))
