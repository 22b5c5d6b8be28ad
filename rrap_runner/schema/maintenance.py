"""Checks across the keys of maintenance: what they cannot be combined with, and which of them go unused."""

from collections.abc import Iterator

from rrap_runner.model.decisions import DECISIONS, decision_of, decisions_of
from rrap_runner.model.decisions.interval import Interval
from rrap_runner.model.decisions.replacement import Replacement
from rrap_runner.model.decisions.stock import Stock
from rrap_runner.model.fuzzy.protocol import Shape
from rrap_runner.model.maintenance.annex_b import safe_rate
from rrap_runner.model.measures import unread_by
from rrap_runner.model.measures.protocol import StatedSystem
from rrap_runner.model.rules.kinds import SpuriousTrips
from rrap_runner.model.rules.limits import Limit, Rule
from rrap_runner.model.subsystem import Part, Subsystem
from rrap_runner.model.system import System
from rrap_runner.schema.system import SystemSchema
from rrap_runner.schema.variants import stated_in
from rrap_runner.text import first_few
from rrap_runner.values.messages import refusal

_SHORT = 100  # hours: a time between tests or replacements that is more likely meant in another unit
_GOES_WITH = {
    "spare_price": Stock.name,
    "replacement_cost": Replacement.name,
    "replacement_time": Replacement.name,
    "test_cost": Interval.name,
}
_PAID_LATER = {Replacement.name: "replacement_cost", Interval.name: "test_cost"}


def check_maintenance(schema: SystemSchema, system: System, source: str) -> None:
    """Raise InputError for what the measure or a decision does not define."""
    measure, trip_cost = system.measure, system.life_cycle and system.life_cycle.trip_cost
    if not measure.takes_demand and (system.demand or any(each.has_capacity for each in system.equipment)):
        fix = "Remove the demand and the capacities, and give the units that have to work as `needed`."
        raise refusal(source, "demand", f"{measure.name} is not defined for a demand. {fix}")
    for key, value in ("max_spurious_trips", schema.max_spurious_trips), ("life_cycle.trip_cost", trip_cost or None):
        if value is not None and (owner := unread_by(measure).get(key.rpartition(".")[2])):
            problem = f"{value:g} has no meaning under measure={measure.name}."
            raise refusal(source, key, f"{problem} Set system.measure={owner}, or remove it.")
        if value is not None and not any(safe_rate(kind.service) for each in system.equipment for kind in each.kinds):
            raise refusal(source, key, f"no unit has a lambda_s, so {value:g} would do nothing. Give each its rate.")
    for subsystem in system.subsystems:
        key = f"subsystems.{subsystem.name}"
        for problem in (problem for each in decisions_of(subsystem) for problem in each.refusals(subsystem)):
            raise refusal(source, key, problem)
        if (stock := decision_of(subsystem, Stock)) and any(stock.stock):
            for part in filter(_has_free_spares, subsystem.parts):
                raise refusal(
                    source, key, f"its owned {part.name or 'unit'} has no price for spares. Give its spare_price."
                )


def _has_free_spares(part: Part) -> bool:
    return bool(part.owned) and not part.price and "spare_price" not in part.service.figures


def check_fuzzy_replacement(subsystem: Subsystem, shape: Shape, source: str) -> None:
    """Raise InputError where a longer life could mean more downtime, as the ends of a range would change places."""
    for part in subsystem.parts if decision_of(subsystem, Replacement) else ():
        planned, mttr = part.service.figure("replacement_time"), part.service.mttr or 0.0
        mttr = min(part.fuzzy.mttr.corners) if part.fuzzy.mttr else mttr
        if planned > mttr and part.stated_life and (part.fuzzy.failure or subsystem.stated_spread(shape)):
            problem = f"a replacement_time of {planned:g} h, above the mttr of {mttr:g} h, is not defined"
            raise refusal(source, f"subsystems.{subsystem.name}", f"{problem} for a fuzzy life. Correct one of them.")


def trip_limit(schema: SystemSchema, system: System) -> Iterator[Rule]:
    if (most := schema.max_spurious_trips) is not None:
        limit = Limit(tuple((each.name, SpuriousTrips()) for each in system.equipment), most)
        yield Rule("system.max_spurious_trips", f"there are at most {most:g} spurious trips a year", (limit,))


def on_maintenance(schema: SystemSchema, stated: StatedSystem, system: System) -> Iterator[str]:
    """Yield a warning for each key that has no effect, and for each choice that nothing holds back."""
    yield from _unread(schema, stated, system)
    made = {each.name for subsystem in system.subsystems for each in decisions_of(subsystem)}
    for name, kind in DECISIONS.items():
        if name not in made and name not in unread_by(system.measure) and (keys := stated_in(schema, kind)):
            yield f"system.{next(iter(keys))} is not used, as no subsystem has a figure that it acts on."
    if system.life_cycle and system.life_cycle.holding_cost and Stock.name not in made:
        yield "The holding_cost is not used, as no subsystem has a stock."
    found: dict[str, list[str]] = {}
    for subsystem in system.equipment:
        for doubt in _doubts(subsystem, has_life_cycle=bool(system.life_cycle)):
            found.setdefault(doubt, []).append(subsystem.name)
    yield from (doubt.format(first_few(names)) for doubt, names in found.items())


def _doubts(subsystem: Subsystem, *, has_life_cycle: bool) -> Iterator[str]:
    """Yield each warning on a subsystem, with a place for the names of all that it holds for."""
    offered = dict(subsystem.decision_parameters)
    for key, decision in _GOES_WITH.items():
        if subsystem.states(key) and decision not in offered:
            yield f"The {key} of {{}} is not used. It goes with `{decision}`."
    for decision, key in _PAID_LATER.items():
        if decision in offered and subsystem.states(key) and not has_life_cycle:
            yield f"The {key} of {{}} is not used. To count it, set system.life_cycle.years."
        elif len(offered.get(decision, ())) > 1 and not subsystem.states(key):
            yield f"With no {key}, a shorter {decision} costs nothing for {{}}. Give it, with system.life_cycle.years."
        if min(offered.get(decision, [_SHORT])) < _SHORT:
            yield f"A {decision} of {{}} is below {_SHORT} hours. If it is meant in another unit, write that after it."
    if subsystem.states("lead_time") and Stock.name not in offered:
        yield (
            "No spares of {} are in store, so each repair waits for the lead_time. To choose how many to keep, "
            "give `stock`, or add system.stock.max=3 (say)."
        )
    if Stock.name in offered and not subsystem.states("lead_time"):
        yield "The stock of {} has no effect, as with no lead_time a part is always at hand."
    if Replacement.name in offered and not all(part.wears_out for part in subsystem.parts):
        yield (
            "A part of {} does not wear out. With a constant failure rate, or one that falls, replacing it is never "
            "worth it. If it does wear out, give it a weibull life with a shape above 1."
        )


def _unread(schema: SystemSchema, stated: StatedSystem, system: System) -> Iterator[str]:
    """Name the keys that only another measure uses, and the setting that chooses it."""
    unread, owners = unread_by(system.measure), dict[str, list[str]]()
    for subsystem in stated.subsystems:
        keys = [*subsystem.decisions, *(key for unit in subsystem.units for key, x in unit.service.further if x)]
        cause = schema.entries[subsystem.name].common_cause or schema.common_cause
        for key in sorted({*keys, *(["detected"] if cause and cause.detected is not None else [])} & unread.keys()):
            owners.setdefault(key, []).append(subsystem.name)
    for measure in dict.fromkeys(unread[key] for key in owners):
        things = "; ".join(f"`{key}` of {first_few(names)}" for key, names in owners.items() if unread[key] == measure)
        yield f"Not used: {things}. The measure is {system.measure.name}. To use that, set system.measure={measure}."
