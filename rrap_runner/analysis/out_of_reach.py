"""Why a budget or a target has no design. That none exists is said only where a bound has shown it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rrap_runner.analysis import explanation
from rrap_runner.analysis.goal_solver import Figure, GoalSolver, Shortlist, best
from rrap_runner.analysis.nines import budget_for
from rrap_runner.analysis.output import output_of
from rrap_runner.analysis.rule_costs import at_target, broken_rules
from rrap_runner.arrays import Mask
from rrap_runner.model.evaluation import Evaluation, break_down
from rrap_runner.model.fuzzy.figure import HIGH
from rrap_runner.model.redundancy.hybrid import Choice
from rrap_runner.model.redundancy.protocol import Redundancy
from rrap_runner.model.rules.limits import MAX_PURCHASE
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.system import System
from rrap_runner.model.tolerance import TOLERANCE, reaches, upper_edge, within
from rrap_runner.text import listed

_OWN_ROWS = "Picks are rows of this solver's front. To solve for them, add pick.from_front=false."
_SHARED = "a cause across subsystems"
_BARELY = 1e-9  # a reliability that only keeps out the designs which never work
_NAMED = 3  # subsystems, or keys, in a message
_MATTERS = 0.1  # of the criticality of the subsystem that has most


class OutOfReach(NamedTuple):
    message: str
    nearest: float | None  # the lowest budget, or the highest target, that gave a design


class Cheapest(NamedTuple):
    """The design that takes the least budget, of those that a budget may pick."""

    design: Evaluation | None
    shortlist: Shortlist
    condition: str  # what it has to do, in words


def cheapest_that_serves(solver: GoalSolver) -> Cheapest:
    system = solver.front.problem.system
    floor = system.min_reliability
    shortlist, condition = solver.cheapest(floor or 0.0), ""
    if floor:
        condition = f" that reaches {system.measure.floor_setting(floor)}"
    elif (cheapest := best(shortlist.candidates, _any, solver.cost)) and not cheapest.reliability[0]:
        shortlist, condition = solver.cheapest(_BARELY), " that can work"
    design = best(shortlist.candidates, lambda d: reaches(d.reliability, floor) & (d.reliability > 0), solver.cost)
    return Cheapest(design, shortlist, condition)


def of_budget(solver: GoalSolver, budget: float, bought: Evaluation | None, serving: Cheapest) -> OutOfReach:
    """Explain a budget. `bought` is the best design that it covers, if that can work but misses `min_reliability`."""
    system, asked = solver.front.problem.system, f"pick.budget={budget:.15g}"
    floor, standard = f"system.{system.measure.keys.min_reliability}", _standard(solver, "its highest cost")
    cheapest, shortlist, condition = serving
    scale = system.measure.scale
    proved = shortlist.ruled_out or shortlist.bound > upper_edge(budget)
    if proved:
        sentences = [f"{asked} buys no design{condition}{standard}{system.under_rules}."]
    else:
        sentences = [f"For {asked}{standard}, none was found{condition}, but such a design is not ruled out."]
    if bought:
        reached = scale.goal(float(scale.reached_by(bought.reliability[0])), system.measure.words.a_reliability)
        sentences.append(f"The best that was found for it has {reached}.")
    nearest = float(solver.cost(cheapest)[0]) if cheapest else None
    if nearest is None:
        advice = f" {scale.loosen} {floor}." if system.min_reliability else ""
        sentences.append(f"None was found at a higher cost either.{advice}")
    else:
        sentences.append(f"The nearest budget {_how_near(solver, nearest, shortlist.bound)} is {budget_for(nearest)}.")
        instead = f", or {scale.loosen.lower()} {floor}" if bought else ""
        sentences.append(f"Raise pick.budget to that{instead}.")
    if solver.rows_only and not proved:
        sentences.append(_OWN_ROWS)
    return OutOfReach(" ".join(sentences), nearest)


def of_target(solver: GoalSolver, target: float, shortlist: Shortlist, at_any_cost: Shortlist) -> OutOfReach:
    """Explain a target, for which `shortlist` was found within `max_cost`, and `at_any_cost` without it."""
    system = solver.front.problem.system
    scale, asked = system.measure.scale, f"pick.target={system.measure.scale.setting(target)}"
    ceiling, under = system.max_cost, system.under_rules if system.rules else ""
    affordable = "" if ceiling is None else f" within {system.max_cost_key}={ceiling:.15g}"
    dearer = best(at_any_cost.candidates, lambda d: reaches(solver.reliability(d), target), lambda d: d.cost)
    standard = _standard(solver, f"the lowest {system.measure}")
    if at_any_cost.ruled_out:
        sentences = [f"{asked} is out of reach{standard}{under or (' at any cost' if affordable else '')}."]
    elif shortlist.ruled_out:
        sentences = [f"{asked} is out of reach{standard}{affordable}{under}."]
    else:
        sentences = [f"For {asked}{standard}, none was found{affordable}, but such a design is not ruled out."]
        if 1 - shortlist.least_failure < 1:
            sentences.append(f"Proved: none passes {scale.beyond(shortlist.least_failure)}.")
    nearest = best(shortlist.candidates, lambda d: within(d.cost, ceiling), solver.failure)
    if nearest:
        how = _how_near(solver, float(solver.failure(nearest)[0]), shortlist.least_failure)
        scope = affordable if at_any_cost.ruled_out else ""
        sentences.append(f"The nearest target {how}{scope} is {scale.reached_by(solver.reliability(nearest)[0])}.")
    if solver.rows_only and not at_any_cost.ruled_out:
        sentences.append(_OWN_ROWS)
    elif dearer:
        sentences.append(
            f"To reach it, raise {' and '.join(_caps_below(system, dearer))} to {budget_for(float(dearer.cost[0]))}."
        )
    elif in_the_way := _rules_in_the_way(solver, target):
        sentences.append(in_the_way)
    elif not solver.rows_only and (utmost := best(at_any_cost.candidates, _any, solver.failure)):
        sentences += _obstacles(utmost, 1 - target, solver.failure)
    return OutOfReach(" ".join(sentences), scale.stated(float(solver.reliability(nearest)[0])) if nearest else None)


def _caps_below(system: System, design: Evaluation) -> list[str]:
    """Name the limits on the cost that a design passes. A `max_cost` above `max_purchase` is no longer known."""
    if system.max_cost_key == MAX_PURCHASE:
        return [f"{MAX_PURCHASE}, and any lower system.max_cost,"]
    return ["system.max_cost", *([] if within(design.cost, system.cost_ceiling)[0] else [MAX_PURCHASE])]


def _rules_in_the_way(solver: GoalSolver, target: float) -> str:
    """Say which rules the cheapest design at the target breaks, if there is one once all rules are lifted."""
    problem, rules = solver.front.problem, solver.front.problem.system.rules
    if solver.rows_only or not rules:
        return ""
    design, _ = at_target(target).solve(solver.in_passing().without_rules(range(len(rules)), solver.front.designs))
    broken = (
        [f"{rules[number].key} ({rules[number].says})" for number in broken_rules(problem, design)] if design else []
    )
    return f"A design was found that reaches it, but breaks {listed(broken, _NAMED, '; ')}." if broken else ""


def _any(designs: Evaluation) -> Mask:
    return np.ones(len(designs), dtype=bool)


def _how_near(solver: GoalSolver, figure: float, bound: float) -> str:
    is_nearest = solver.effort and figure <= bound * (1 + solver.effort.gap + 4 * TOLERANCE)
    return "within reach" if is_nearest else "that was found"


def _standard(solver: GoalSolver, worst: str) -> str:
    if not solver.credibility:
        return ""
    return f" at {worst}" if solver.credibility == HIGH else f" with a credibility of {solver.credibility:g}"


def _with_sure_switch(model: Redundancy) -> Redundancy:
    if isinstance(model, Choice):
        return Choice(tuple(map(_with_sure_switch, model.models)))
    return replace(model, switch=1.0) if hasattr(model, "switch") else model  # type: ignore[type-var]


def _without_switching_failures(subsystem: Subsystem) -> Subsystem:
    return replace(subsystem, redundancy=_with_sure_switch(subsystem.redundancy))


def _without_own_cause(subsystem: Subsystem) -> Subsystem:
    return replace(subsystem, common_cause=None)


def _without_shared_causes(subsystem: Subsystem) -> Subsystem:
    return replace(explanation.without_common_cause(subsystem), common_cause=subsystem.common_cause)


_CAUSES: tuple[tuple[str, str, Callable[[Subsystem], Subsystem]], ...] = (
    ("common cause", "Lower common_cause, or use units that fail less often", _without_own_cause),
    (_SHARED, "Make it rarer under system.common_causes", _without_shared_causes),
    ("the switch to standby units", "Raise switch, or let more units run", _without_switching_failures),
    ("the wait for a crew", "Raise crews", partial(replace, crews=None)),
)
"""These causes of failure stay, however many spares there are. Each has its advice, and a way to remove it."""


def _obstacles(design: Evaluation, allowed: float, failure_of: Figure) -> Iterator[str]:
    """Yield sentences on why `design` fails more than is `allowed`, and on what to change."""
    failure = rest = float(failure_of(design)[0])
    for cause, advice, remove in _CAUSES:
        relieved = explanation.with_subsystems(design, remove)
        if (own := failure - float(failure_of(relieved)[0])) > allowed:
            which, rest = "The" if rest == failure else "Another", rest - own
            name = _most_relieved(design, relieved)
            causes = (
                x.name for x in design.problem.system.shared_causes if name == x.name or (x.beta and name in x.of)
            )
            where = listed(causes, _NAMED, " or ") if cause == _SHARED else f"in {name}"
            yield (
                f"{which} obstacle is {cause}, most of all {where}: it adds "
                f"{own:.2g} to the {design.problem.system.measure.words.unreliability}, where the target allows "
                f"{allowed:.2g} in all. More spares do not remove it. {advice}."
            )
    if rest > allowed:
        yield _limits(design, also=rest < failure)


def _most_relieved(design: Evaluation, relieved: Evaluation) -> str:
    before, after = break_down(design, 0), break_down(relieved, 0)
    gains = before.birnbaum * (before.unreliability - after.unreliability)
    if design.problem.builder.flow:  # one chance of failure does not describe a subsystem there
        pairs = zip(design.problem.system.subsystems, relieved.problem.system.subsystems, strict=True)
        avoidable = before.criticality * design.unreliability - after.criticality * relieved.unreliability
        gains = np.where([one != other for one, other in pairs], avoidable, -np.inf)
    return design.problem.system.subsystems[int(np.nan_to_num(gains).argmax())].name


def _limits(design: Evaluation, *, also: bool) -> str:
    """Name the subsystems that matter most, and the limits that bind in them."""
    subsystems = design.problem.system.equipment
    breakdown = break_down(design, 0)
    criticality, output = breakdown.criticality[: len(subsystems)], output_of(design, breakdown)
    order = np.argsort(-criticality, kind="stable")[:_NAMED]
    weakest = [subsystems[at].name for at in order if criticality[at] >= _MATTERS * criticality[order[0]]]
    if output and output.undersized_share > 0.5:
        weakest = list(output.bottleneck[:_NAMED]) or weakest
    usages = explanation.resource_usage(design)
    binding = (usage.resource for usage in usages if set(usage.no_room_in) & set(weakest) or not usage.slack)
    keys = [f"system.resources.{resource}.limit" for resource in binding]
    reached = set(explanation.ranges_reached(design))
    highest = "count.max", "trains.max", "reliability.max", "stock.max"
    keys += [key for name in weakest for each in highest if (key := f"system.subsystems.{name}.{each}") in reached]
    advice = f"Raise {' or '.join(keys[:_NAMED])}, or list better parts" if keys else "List better parts, or more units"
    advice += ", or test more often" if any(key.endswith(".test_interval") for key in reached) else ""
    blame = f"It is {'also held' if also else 'held'} back most by {', '.join(weakest)}. " if weakest else ""
    return f"{blame}{advice}."
