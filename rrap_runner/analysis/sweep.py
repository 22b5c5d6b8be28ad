"""What a swept value does: to the cost of a reliability, to the reliability of a budget, and to a chosen design.

A **case** is the problem at one of the swept values. Each is solved for the same goals, and its designs also compete in
the others. So a cost does not seem to fall with a wider spread or a tighter limit, only because one search did better.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import product
from typing import ClassVar, NamedTuple, Protocol, TypeAlias

import numpy as np

from rrap_runner.analysis import goal_solver
from rrap_runner.analysis.goal_solver import GoalSolver, Shortlist
from rrap_runner.arrays import Floats, Mask
from rrap_runner.model.columns import Cell
from rrap_runner.model.decisions import decisions_of
from rrap_runner.model.decisions.spread import Spread
from rrap_runner.model.demand import covering
from rrap_runner.model.designs import Allocation, Designs
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.evaluator import failures_of_system
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.scenarios import EXPECTED, Position
from rrap_runner.model.structure.diagram import members
from rrap_runner.model.subsystem import Subsystem
from rrap_runner.model.tolerance import reaches, upper_edge, within
from rrap_runner.proof.question import Least, Question, snapped

Cases: TypeAlias = Sequence[Callable[[], GoalSolver]]

_TARGETS, _BUDGETS, _ENOUGH = 4, 3, 3  # the most shared goals of each kind, and the round numbers that suffice
_LEADS = ((100,), (100, 500), (100, 200, 500), range(100, 1000, 100), range(100, 1000, 10), range(100, 1000))
_MOST_NINES = 1e-9  # beyond them, a target is of no one's interest
_FREE = 1e-3  # of the top of a range that starts at 0: from there on, values are looked for
_MAX_SEARCHED = 50  # subsystems, as each search of a larger system takes seconds
LOADS = 3  # the most times that a study loads each case


class TrialFigures(NamedTuple):
    """How designs fare in one case. The `credible` figures hold with the credibility that was asked for, if any."""

    cost: Floats  # NaN where a spread carries r out of the cost law's range
    unreliability: Floats
    credible_cost: Floats
    credible_unreliability: Floats
    fits: Mask  # its counts, parts and resources are allowed
    feasible: Mask  # and so are its searched reliabilities


def _least_row(allowed: Mask, *figures: Floats) -> int | None:
    """Return the allowed row with the least of the first figure. The others break ties."""
    rows = np.flatnonzero(allowed)
    return int(rows[np.lexsort([each[rows] for each in figures[::-1]])[0]]) if len(rows) else None


def _form_of(problem: Problem) -> object:
    """Return a value that is equal for problems whose designs make sense in each other."""
    return problem.shape.sells_spreads, [
        (each.name, [part.name for part in each.parts], [d.name for d in decisions_of(each)])
        for each in problem.system.equipment
    ]


def _pooled(several: Sequence[Designs]) -> Designs:
    return tuple(map(Allocation.joined, zip(*several, strict=True)))


def _try_out(solver: GoalSolver, designs: Designs) -> tuple[Evaluation, TrialFigures]:
    problem, credibility = solver.front.problem, solver.credibility
    tried = evaluate(problem, _carried_over(problem, designs))
    fits = feasible = np.array([not reason for reason in tried.reasons])
    failure, credible = tried.unreliability, solver.failure(tried)
    if problem.tables.searched.any() and not feasible.all():
        fits = np.array([not reason for reason in evaluate(problem, _within_ranges(problem, tried.designs)).reasons])
        as_built = partial(_failure_as_built, problem, tried.designs)
        failure = np.where(np.isnan(failure), as_built(EXPECTED), failure)
        credible = np.where(np.isnan(credible), as_built(credibility and -credibility), credible)
    return tried, TrialFigures(tried.cost, failure, solver.cost(tried), credible, fits, feasible)


def _carried_over(problem: Problem, designs: Designs) -> Designs:
    def kept(subsystem: Subsystem, given: Allocation) -> Allocation:
        context, decided = problem.builder.context, given.decided
        values = {d.name: d.carried_over(context, subsystem, decided[d.name]) for d in decisions_of(subsystem)}
        return given.with_values(**values)

    # Cases may differ in the blocks that stand for common causes. Each has one unit in every design.
    equipment, one = problem.system.equipment, Allocation.of(np.ones((len(designs[0].r), 1), dtype=np.int64))
    return (*map(kept, equipment, designs), *[one] * (len(problem.system.subsystems) - len(equipment)))


def _within_ranges(problem: Problem, designs: Designs) -> Designs:
    return tuple(
        each._replace(r=each.r.clip(*problem.builder.reliability_range(subsystem, each.decided[Spread.name])))
        if subsystem.component
        else each
        for subsystem, each in zip(problem.system.subsystems, designs, strict=True)
    )


def _failure_as_built(problem: Problem, designs: Designs, reading: Position) -> Floats:
    """Return the unreliability with each r cut at 0 and 1, where a cost law has no value but the structure has."""
    builder = covering(problem.builder, designs)
    failures = [builder.failure(i, each) for i, each in enumerate(designs)]
    for group in builder.groups:
        failures[members(group)[0]] = builder.joint_failure(group, designs)
    return failures_of_system(builder, problem.tables.diagram, failures, builder.scenarios.weights(reading))


class Goal(Protocol):
    name: ClassVar[str]
    least: ClassVar[str]  # the objective that it makes as small as it can be
    capped: ClassVar[str]  # and the one that it sets a cap on

    @property
    def value(self) -> float: ...

    def seek(self, solver: GoalSolver) -> Shortlist: ...

    def task(self, solver: GoalSolver) -> Task | None: ...

    def question(self, known: float) -> Question:
        """Return its question for a proof, given the figure of a design that meets it."""

    def is_met(self, outcomes: TrialFigures) -> Mask: ...

    @property
    def cap(self) -> float: ...


@dataclass(frozen=True)
class Target(Goal):
    name: ClassVar = "target"
    least: ClassVar = "cost"
    capped: ClassVar = "unreliability"

    value: float = 0.0

    def seek(self, solver: GoalSolver) -> Shortlist:
        return solver.for_target(self.value)

    def task(self, solver: GoalSolver) -> Task | None:
        return goal_solver.target_task(solver.front.problem, self.value, solver.credibility)

    def question(self, known: float) -> Question:
        return Question.of_target(self.value, known)

    def is_met(self, outcomes: TrialFigures) -> Mask:
        return reaches(1 - outcomes.credible_unreliability, self.value)

    @property
    def cap(self) -> float:
        return 1 - self.value


@dataclass(frozen=True)
class Budget(Goal):
    name: ClassVar = "budget"
    least: ClassVar = "unreliability"
    capped: ClassVar = "cost"

    value: float = 0.0

    def seek(self, solver: GoalSolver) -> Shortlist:
        shortlist = solver.for_budget(self.value)
        if any(within(solver.cost(each), self.value).any() for each in shortlist.candidates):
            return shortlist
        return shortlist._replace(ruled_out=solver.cheapest(0.0).bound > upper_edge(self.value))

    def task(self, solver: GoalSolver) -> Task | None:
        return goal_solver.budget_task(solver.front.problem, self.value, solver.credibility)

    def question(self, known: float) -> Question:
        return Question(Least.FAILURE, upper_edge(self.value), known)

    def is_met(self, outcomes: TrialFigures) -> Mask:
        return within(outcomes.credible_cost, self.value)

    @property
    def cap(self) -> float:
        return self.value


def figure_of(goal: Goal, outcomes: TrialFigures) -> Floats:
    figure: Floats = getattr(outcomes, goal.least)
    return figure


def _capped_of(goal: Goal, outcomes: TrialFigures) -> Floats:
    figure: Floats = getattr(outcomes, f"credible_{goal.capped}")
    return figure


def _best_row(goal: Goal, outcomes: TrialFigures) -> int | None:
    allowed = outcomes.feasible & goal.is_met(outcomes)
    return _least_row(allowed, figure_of(goal, outcomes), outcomes.cost, outcomes.unreliability)


class FrontExtent(NamedTuple):
    """The ends of a front."""

    least_cost: float
    most_cost: float
    least_failure: float
    most_failure: float


def shared_targets(fronts: Sequence[FrontExtent]) -> list[float]:
    """Return round targets, rising, that each front reaches. One that lies above all others meets them with ease."""
    least, tops = max(_MOST_NINES, *(each.least_failure for each in fronts)), [each.most_failure for each in fronts]
    failures = round_between(least, min(*tops, 0.9), _TARGETS) or round_between(least, min(max(tops), 0.9), _TARGETS)
    return [float(1 - Decimal(repr(each))) for each in reversed(failures)]


def shared_budgets(fronts: Sequence[FrontExtent]) -> list[float]:
    """Return round budgets, rising, each of which buys a design of every front."""
    tops = [each.most_cost for each in fronts]
    least = max(each.least_cost for each in fronts) or _FREE * max(tops)
    return round_between(least, min(tops), _BUDGETS) or round_between(least, max(tops), _BUDGETS)


def round_between(low: float, high: float, most: int) -> list[float]:
    """Return the roundest numbers that there are enough of, rising in about equal ratios.

    >>> round_between(6e-5, 0.5, 4), round_between(34, 130, 3), round_between(7, 7, 3)
    ([0.0001, 0.001, 0.01, 0.1], [40.0, 60.0, 100.0], [])
    """
    if not 0 < low < high:
        return []
    powers, found = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1), []
    for leads in _LEADS:
        found = [each for power in powers for lead in leads if low <= (each := float(f"{lead}e{power - 2}")) <= high]
        if len(found) >= _ENOUGH:
            break
    if len(found) <= most:
        return found
    nearest = np.abs(np.log(np.geomspace(found[0], found[-1], most)[:, None] / found)).round(9).argmin(axis=1)
    return [found[at] for at in dict.fromkeys(nearest.tolist())]


class CaseDesigns(NamedTuple):
    designs: Designs  # among which the best for each goal is
    bounds: dict[Goal, float]  # NaN without a proof
    ruled_out: set[Goal]  # a bound has shown that no design meets them
    form: object


def _solve_for(solver: GoalSolver, goals: Sequence[Goal]) -> CaseDesigns:
    """Solve one case. One proof from the rows of the front serves most goals, and each of the others gets a search."""
    rows, bounds = solver.front.designs, dict.fromkeys(goals, math.nan)
    found, left, ruled_out = [rows], list(goals), set()
    if solver.effort and not (solver.is_whole() or solver.front.problem.system.cost_ceiling):  # which they lack
        for questions, designs in _joint_proofs(solver, goals):
            bounds |= {goal: each.bound for goal, each in questions.items()}
            left = [goal for goal in left if goal not in questions or questions[goal].gap > solver.effort.gap]
            found += designs
    for goal in left if len(rows.designs) <= _MAX_SEARCHED or solver.is_whole() else ():
        shortlist = goal.seek(solver.in_passing())
        bounds[goal] = float(np.fmax(bounds[goal], shortlist.bound))
        found += [each for each in shortlist.candidates if each is not rows]
        if shortlist.ruled_out:
            ruled_out.add(goal)
    problem = solver.front.problem
    pool = _pooled([each.designs[: len(problem.system.equipment)] for each in found])
    return CaseDesigns(pool, bounds, ruled_out, _form_of(problem))


def _joint_proofs(solver: GoalSolver, goals: Sequence[Goal]) -> Iterator[tuple[dict[Goal, Question], list[Evaluation]]]:
    """Prove the goals in one relaxation, or in two if a credibility makes targets and budgets read it differently."""
    _, outcomes = _try_out(solver, solver.front.designs.designs)
    groups: dict[str, dict[Goal, int]] = {}
    for goal in goals:
        if (row := _best_row(goal, outcomes)) is not None:
            groups.setdefault(goal.name if solver.credibility else "", {})[goal] = row
    for rows in groups.values():
        if task := next(iter(rows)).task(solver):
            task = task._replace(window=task.window._replace(max_cost=math.inf))
            questions = {goal: goal.question(float(figure_of(goal, outcomes)[row])) for goal, row in rows.items()}
            yield questions, solver.proved(task, list(questions.values()), outcomes.cost[list(rows.values())].min())


class Best(NamedTuple):
    row: dict[str, Cell]  # as in front.csv
    bound: float  # on the figure that the goal makes least; NaN without a proof


class Regret(NamedTuple):
    """How one case's best design fares in another case. Each figure is NaN where it has no value."""

    fits: bool
    is_met: bool
    cost: float
    unreliability: float
    ratio: float  # if the goal is met, to the best there is; if not, to the goal's cap


class Safest(NamedTuple):
    """The design that does best in its worst case: of those that always meet the goal or, with none, of all."""

    is_met: bool
    rows: list[dict[str, Cell]]  # by case
    best_in: list[int]  # the cases whose own best design it is


class Study(NamedTuple):
    goals: Sequence[Goal]
    main: Goal  # that the losses and the safest design are for
    best: list[dict[Goal, Best]]  # by case, of the goals within its reach
    ruled_out: list[set[Goal]]  # by case: the goals that a bound has shown to be beyond it
    losses: dict[tuple[int, int], Regret]  # by the case that is designed for, and the one that is met
    safest: Safest | None


def study(cases: Cases, goals: Sequence[Goal], main: Goal) -> Study:
    """Solve every case for the goals. Each is loaded when it is needed, as many menus may not fit in memory."""
    found = [_solve_for(case(), goals) for case in cases]
    alike = all(each.form == found[0].form for each in found)
    pools = [_pooled([each.designs for each in found])] * len(cases) if alike else [each.designs for each in found]
    best, outcomes, chosen = list[dict[Goal, Best]](), [], dict[int, int]()
    for at, (case, pool) in enumerate(zip(cases, pools, strict=True)):
        tried, outcome = _try_out(case(), pool)
        rows = {goal: row for goal in goals if (row := _best_row(goal, outcome)) is not None}
        best.append({})
        for goal, row in rows.items():
            bound = snapped(np.array([found[at].bounds[goal]]), figure_of(goal, outcome)[[row]])
            best[at][goal] = Best(tried.take([row]).row(0), float(bound[0]))
        outcomes.append(outcome)
        if main in rows:
            chosen[at] = rows[main]
    ruled_out = [each.ruled_out for each in found]
    if not (alike and chosen):
        return Study(goals, main, best, ruled_out, {}, None)
    pairs = product(chosen, range(len(cases)))
    losses = {(own, met): _loss(main, outcomes[met], chosen[own], chosen.get(met)) for own, met in pairs}
    return Study(goals, main, best, ruled_out, losses, _safest(main, cases, pools[0], outcomes, chosen))


@np.errstate(divide="ignore", invalid="ignore")
def _loss(goal: Goal, outcomes: TrialFigures, row: int, best: int | None) -> Regret:
    figure, is_met = figure_of(goal, outcomes), bool(goal.is_met(outcomes)[row])
    if not is_met:
        ratio = _capped_of(goal, outcomes)[row] / goal.cap
    elif best is None or not outcomes.feasible[row]:
        ratio = math.nan
    else:
        ratio = 1.0 if figure[row] == figure[best] else figure[row] / figure[best]
    cost, unreliability = float(outcomes.cost[row]), float(outcomes.unreliability[row])
    return Regret(bool(outcomes.fits[row]), is_met, cost, unreliability, float(ratio))


def _safest(
    goal: Goal, cases: Cases, pool: Designs, outcomes: Sequence[TrialFigures], chosen: dict[int, int]
) -> Safest | None:
    every = TrialFigures._make(map(np.stack, zip(*outcomes, strict=True)))  # [case, design]
    feasible: Mask = np.logical_and.reduce(every.feasible)
    always: Mask = feasible & goal.is_met(every).all(axis=0)
    allowed, harm = (always, figure_of(goal, every)) if always.any() else (feasible, _capped_of(goal, every))
    row = _least_row(allowed, harm.max(axis=0), every.cost.max(axis=0), every.unreliability.max(axis=0))
    if row is None:
        return None
    design = tuple(each.take(np.array([row])) for each in pool)
    rows = [_try_out(case(), design)[0].row(0) for case in cases]
    return Safest(bool(always.any()), rows, [at for at, own in chosen.items() if own == row])
