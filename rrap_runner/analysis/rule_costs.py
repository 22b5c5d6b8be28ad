"""Which rules bind a pick, and what each costs it: the pick's question is asked again with rules lifted.

Most rules do not bind, so they are lifted together first. Only those that a better design then breaks get a trial of
their own.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rrap_runner.analysis.goal_solver import Figure, GoalSolver, best, cheapest_as_reliable, least_life_cycle_cost
from rrap_runner.model.evaluation import Evaluation, breaches_of
from rrap_runner.model.problem import Problem
from rrap_runner.model.tolerance import TOLERANCE, reaches, upper_edge, within
from rrap_runner.proof.question import DEFAULT_GAP

ALL_RULES = "all rules"
_FEWEST_TRIALS = 4
_PROVED_SUBSYSTEMS, _SEARCHED_SUBSYSTEMS = 2_000, 300  # over all trials of a pick, as a large system takes longer


class RuleCost(NamedTuple):
    """What a pick would gain without a rule. The figures are None unless the rule binds."""

    rule: str  # its key, or "all rules"
    says: str
    binds: bool | None  # True if a better design breaks it alone, and False if a bound leaves no room for one
    saving: float | None  # in cost, or in life-cycle cost for that pick; None for a budget
    cost: float | None  # of the best design that was found without it
    unreliability: float | None


class Goal(NamedTuple):
    """A pick's question. `solve` returns the best design that it finds, and a bound on that design's `figure`."""

    solve: Callable[[GoalSolver], tuple[Evaluation | None, float]]
    figure: Figure
    is_money: bool = True


def within_budget(budget: float) -> Goal:
    def solve(solver: GoalSolver) -> tuple[Evaluation | None, float]:
        found = solver.for_budget(budget)
        return best(found.candidates, lambda d: within(solver.cost(d), budget), lambda d: d.unreliability), found.bound

    return Goal(solve, lambda d: d.unreliability, is_money=False)


def at_target(target: float) -> Goal:
    def solve(solver: GoalSolver) -> tuple[Evaluation | None, float]:
        found = solver.for_target(target)
        return best(found.candidates, lambda d: reaches(solver.reliability(d), target), lambda d: d.cost), found.bound

    return Goal(solve, lambda d: d.cost)


def as_reliable_as(design: Evaluation) -> Goal:
    def solve(solver: GoalSolver) -> tuple[Evaluation | None, float]:
        target = float(design.reliability[0])
        found = solver.as_reliable_as(design) if solver.leads_with_proof else solver.for_target(target)
        return cheapest_as_reliable([solver.front.designs, *found.candidates], design), found.bound

    return Goal(solve, lambda d: d.cost)


OVER_LIFE_CYCLE = Goal(least_life_cycle_cost, lambda d: d.life_cycle_cost)


class _Trial(NamedTuple):
    lifted: frozenset[int]
    design: Evaluation
    figure: float
    bound: float  # on the figure of any design that keeps the other rules
    broken: frozenset[int]


def rule_costs(solver: GoalSolver, pick: Evaluation, goal: Goal) -> tuple[RuleCost, ...]:
    """Return a line for each rule and, if there are several, one for all of them together.

    A rule is charged against the best design that was found with all rules, so a weak pick does not count against it.
    """
    rules = solver.front.problem.system.rules
    if not rules:
        return ()
    effort = solver.effort and solver.effort._replace(improves=True)
    solver = replace(solver, effort=effort, rows_only=False).in_passing()
    trials = list(_trials(solver, pick, goal))
    kept = min([float(goal.figure(pick)[0]), *(each.figure for each in trials if not each.broken)])
    gap = effort.gap if effort else DEFAULT_GAP
    noise = gap if solver.front.problem.tables.searched.any() else 4 * TOLERANCE

    def line(key: str, says: str, numbers: Collection[int]) -> RuleCost:
        within_reach = (each for each in trials if each.broken.issubset(numbers))
        better = min(within_reach, key=lambda each: each.figure, default=None)
        if better and better.figure * (1 + noise) < kept:
            saving, found = kept - better.figure if goal.is_money else None, better.design
            return RuleCost(key, says, True, saving, float(found.cost[0]), float(found.unreliability[0]))
        is_idle = any(each.lifted.issuperset(numbers) and kept <= upper_edge(each.bound * (1 + gap)) for each in trials)
        return RuleCost(key, says, False if is_idle else None, None, None, None)

    lines = [line(rule.key, rule.says, [number]) for number, rule in enumerate(rules)]
    return (*lines, line(ALL_RULES, "", range(len(rules)))) if len(rules) > 1 else tuple(lines)


def _trials(solver: GoalSolver, pick: Evaluation, goal: Goal) -> Iterator[_Trial]:
    problem = solver.front.problem
    room = (_PROVED_SUBSYSTEMS if solver.leads_with_proof else _SEARCHED_SUBSYSTEMS) // len(problem.system.equipment)
    done: list[_Trial] = []
    for lifted in _to_lift(len(problem.system.rules), done):
        if len(done) >= max(room, _FEWEST_TRIALS) or (solver.stop and solver.stop()):
            return
        found, bound = goal.solve(solver.without_rules(lifted, known=pick))
        design = found or pick
        broken = frozenset(broken_rules(problem, design))
        done.append(_Trial(lifted, design, float(goal.figure(design)[0]), bound if found else math.nan, broken))
        pick = pick if broken else design
        yield done[-1]


def _to_lift(count: int, done: Sequence[_Trial]) -> Iterator[frozenset[int]]:
    """Yield the rules to lift in each trial. The outcome of each has to be in `done` before the next is asked for."""
    yield frozenset()
    others = frozenset(range(count))
    while others:
        yield others
        if not done[-1].broken:
            break
        others -= done[-1].broken
    settled = {each.broken for each in done}  # the best design with more lifted is the best with just these lifted
    suspects = dict.fromkeys(frozenset([number]) for each in done for number in sorted(each.broken))
    yield from (each for each in suspects if each not in settled)


def broken_rules(problem: Problem, design: Evaluation) -> list[int]:
    """Return the numbers of the problem's rules that a design breaks."""
    return [number for number, rows in enumerate(breaches_of(problem.system.rules, problem, design.designs)) if rows]
