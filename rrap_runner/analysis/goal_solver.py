"""Solves for one goal: the best design for a budget or a target, or that of least life-cycle cost."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from rrap_runner.arrays import Floats, Mask
from rrap_runner.errors import InfeasibleError
from rrap_runner.model.evaluation import Evaluation, evaluate_encoded
from rrap_runner.model.feasibility import dearest_cost
from rrap_runner.model.fuzzy.figure import HIGH
from rrap_runner.model.pareto import staircase
from rrap_runner.model.problem import Problem, Task
from rrap_runner.model.scenarios import EXPECTED, Position
from rrap_runner.model.tolerance import Window, reaches, upper_edge, within
from rrap_runner.proof.picks import LifeCycleProver, Reachability, prove, prove_reach
from rrap_runner.proof.question import Effort, Least, Progress, Question, Stop
from rrap_runner.proof.relaxed.build import lists_every_design
from rrap_runner.solvers.driver import leaves_no_choice, run_search, warm_up
from rrap_runner.solvers.front import SolvedFront
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.protocol import DEFAULT_ARCHIVE, default_evaluations

_FEW = 4  # designs of a search, which leave the budget to the ends
_SIDE_SHARE = 0.2  # of a proof's usual work, for a side question
_SHORT_LOOK, _FEW_EVALUATIONS = 0.1, 100_000  # a share of the usual evaluations, and the fewest that it leaves
_ANY_COST = 1e300
MAX_SOLVED = 10
"""At most so many given designs get searches of their own. The others are compared with the rows of the front."""
_SOLVED_SUBSYSTEMS = 100  # over all of those designs, as a search of a large system takes seconds

Figure: TypeAlias = Callable[[Evaluation], Floats]


def budget_task(problem: Problem, budget: float, credibility: float | None = None) -> Task | None:
    """Return the task of the designs within `budget`, as expected or with a credibility, or None if there are none."""
    return _variant(problem, Window(min(budget, _dearest(problem, HIGH)), 0.0), credibility, EXPECTED)


def target_task(
    problem: Problem, target: float, credibility: float | None = None, cost: Position = EXPECTED
) -> Task | None:
    """Return the task of the designs that reach `target`, or None if none fits a stated `max_cost`."""
    stated = problem.system.max_cost
    window = Window(_dearest(problem, cost) if stated is None else stated, target)
    return _variant(problem, window, cost, credibility and -credibility)


def search(
    problem: Problem, task: Task, seed: int, stop: Stop | None = None, designs: int = _FEW, share: float = 1.0
) -> Evaluation:
    """Search for a few designs, with both ends of the window among them, or else the one that comes nearest.

    It takes this `share` of the usual evaluations, unless those are few anyway.
    """
    warm_up(Mopso)  # whichever search drew the front
    usual = default_evaluations(task.tables)
    swarm = Mopso(max(int(share * usual), min(usual, _FEW_EVALUATIONS)), archive=designs)
    return evaluate_encoded(problem, run_search(task, swarm, seed, stop=stop).found)


def _dearest(problem: Problem, reading: Position) -> float:
    tables = problem.read_as(cost=reading)
    return dearest_cost(tables, tables.r_high)


def _variant(problem: Problem, window: Window, cost: Position, reliability: Position) -> Task | None:
    try:
        return problem.variant(window, cost, reliability)
    except InfeasibleError:
        return None


class Shortlist(NamedTuple):
    """The designs among which the best for a goal is, and what a proof has shown of that goal."""

    candidates: list[Evaluation]  # `best` takes one of them
    bound: float = math.nan  # on the unreliability within a budget, or on the cost at a target
    ruled_out: bool = False  # a bound has shown that no design reaches the target
    least_failure: float = math.nan  # of any design, where none was found for the target

    def within(self, most: float | None) -> "Shortlist":
        """Return it without the designs whose expected cost is above `most`."""
        if most is None:
            return self
        return self._replace(candidates=[x.take(np.flatnonzero(within(x.cost, most))) for x in self.candidates])


@dataclass(frozen=True)
class GoalSolver:
    """Finds designs that may answer a question about a front's problem, and with an `effort` bounds them."""

    front: SolvedFront
    effort: Effort | None
    credibility: float | None = None  # with which a budget or a target has to hold, if not as expected
    stop: Stop | None = None
    progress: Progress | None = None
    share: float = 1.0  # of a proof's usual work
    rows_only: bool = False  # no design counts that is not a row of the front

    def cost(self, designs: Evaluation) -> Floats:
        """Return the cost that a budget has to cover."""
        if self.credibility == HIGH:
            return designs.cost_corners[:, 2]
        return designs.at([self.credibility]).cost[:, 0] if self.credibility else designs.cost

    def reliability(self, designs: Evaluation) -> Floats:
        """Return the reliability that has to reach a target."""
        if self.credibility == HIGH:
            return designs.reliability_corners[:, 0]
        return designs.at([-self.credibility]).reliability[:, 0] if self.credibility else designs.reliability

    def failure(self, designs: Evaluation) -> Floats:
        """Return the complement of the reliability that has to reach a target."""
        return 1 - self.reliability(designs) if self.credibility else designs.unreliability

    def for_budget(self, budget: float) -> Shortlist:
        """Solve for a budget. A `cost_ceiling` holds beside it, and is on the expected cost at any credibility."""
        ceiling = self.front.problem.system.cost_ceiling
        if ceiling is None or not self.credibility:
            return self._for_budget(budget if ceiling is None else min(budget, ceiling)).within(ceiling)
        one, other = self._for_budget(budget), self.at(None)._for_budget(ceiling)  # each bound holds for both caps
        return Shortlist(one.candidates + other.candidates, float(np.fmax(one.bound, other.bound))).within(ceiling)

    def _for_budget(self, budget: float) -> Shortlist:
        front, rows = self.front, self.front.designs
        if self.is_whole() and rows.cost[0] <= budget <= front.problem.window.max_cost:
            return Shortlist([rows], float(rows.unreliability[within(rows.cost, budget)].min()))
        if (task := budget_task(front.problem, budget, self.credibility)) is None:
            return Shortlist([rows])

        def best_of(candidates: list[Evaluation]) -> Evaluation | None:
            return best(candidates, lambda d: within(self.cost(d), budget), lambda d: d.unreliability)

        question = Question(Least.FAILURE, upper_edge(budget), 1.0)
        return self._seek(task, question, lambda: self.searched(task), best_of, lambda d: d.unreliability)

    def for_target(self, target: float) -> Shortlist:
        front, rows = self.front, self.front.designs
        if self.is_whole() and front.problem.window.min_reliability <= target <= rows.reliability[-1]:
            return Shortlist([rows], float(rows.cost[reaches(rows.reliability, target)].min()))
        return self._least_cost(target, self.at(None), self)

    def cheapest(self, floor: float) -> Shortlist:
        """Solve for the least budget, with the credibility, that buys an expected reliability. No `max_cost` holds."""
        free = self.with_max_cost(None)
        return free._least_cost(floor, free, free.at(None))

    def _least_cost(self, target: float, of_cost: "GoalSolver", of_reliability: "GoalSolver") -> Shortlist:
        """Solve for a target, with the cost and the reliability each held to the credibility of its own solver."""
        problem, rows = self.front.problem, self.front.designs
        readings = of_reliability.credibility, of_cost.credibility
        if (task := target_task(problem, target, *readings)) is None:
            return Shortlist([rows])

        def affordable(designs: Evaluation) -> Mask:
            return within(of_cost.cost(designs), task.window.max_cost)

        def best_of(candidates: list[Evaluation]) -> Evaluation | None:
            reliability = of_reliability.reliability
            return best(candidates, lambda d: reaches(reliability(d), target) & affordable(d), of_cost.cost)

        @cache
        def search() -> list[Evaluation]:
            found = self.searched(task)
            if first := best_of([rows, *found]):
                # With the window closed in on that cost, the whole swarm works on the target and tells near ties apart.
                ceiling = min(1.001 * float(of_cost.cost(first)[0]), task.window.max_cost)
                found += self.searched(target_task(_capped(problem, ceiling), target, *readings))
            return found

        known = [rows, *([] if self.leads_with_proof else search())]
        if self.effort and not best_of(known):
            nearest = best(known, affordable, of_reliability.failure)
            reach = self._reach(task, float(of_reliability.failure(nearest)[0]) if nearest else 1.0)
            if not self.rows_only:
                known += [evaluate_encoded(problem, each) for each in reach.designs]
            if self.leads_with_proof and not (reach.exhausted or best_of(known)):
                known += search()
            if not best_of(known):
                return Shortlist(known, ruled_out=reach.ruled_out, least_failure=reach.bound)
        question = Question.of_target(target, 2 * task.window.max_cost + 1)
        return self._seek(task, question, search, best_of, of_cost.cost, known)

    def _reach(self, task: Task, known: float) -> Reachability:
        assert self.effort
        problem = self.front.problem
        if problem.sampled and problem.system.max_cost is None:  # a mix that no menu lists may be the dearest design
            task = task._replace(window=task.window._replace(max_cost=_ANY_COST))
        return prove_reach(problem, task, known, self.effort, self.share, self.stop, self.progress)

    def searched(self, task: Task | None, designs: int = _FEW, share: float = 1.0) -> list[Evaluation]:
        """Return what a swarm finds for a task, where there is one and its designs may count."""
        front = self.front
        if not task or self.rows_only:
            return []
        return [search(front.problem, task, front.seed, self.stop, designs, share)]

    def as_reliable_as(self, design: Evaluation) -> Shortlist:
        """Solve for the cheapest design that is as reliable as this one, by the proof alone."""
        cost, unreliability = float(design.cost[0]), float(design.unreliability[0])
        task = budget_task(self.front.problem, cost)
        if self.is_whole() or not (task and self.effort):
            return Shortlist([design])
        question = Question.of_cost(unreliability, cost)
        return Shortlist([design, *self.proved(task, [question], cost)], question.bound)

    def at(self, credibility: float | None) -> "GoalSolver":
        problem = self.front.problem.with_corner(credibility) if credibility else self.front.problem
        return replace(self, front=replace(self.front, problem=problem), credibility=credibility)

    def in_passing(self) -> "GoalSolver":
        """Return a solver for a side question, which is not worth a long proof."""
        return replace(self, effort=self.effort and self.effort._replace(persists=False), share=_SIDE_SHARE)

    def with_max_cost(self, max_cost: float | None) -> "GoalSolver":
        return replace(self, front=replace(self.front, problem=_capped(self.front.problem, max_cost)))

    def without_rules(self, numbers: Collection[int], known: Evaluation) -> "GoalSolver":
        """Return a solver for the problem with these rules lifted. The `known` designs are all that it starts from."""
        problem = self.front.problem.without_rules(numbers) if numbers else self.front.problem
        return replace(self, front=replace(self.front, problem=problem, designs=known, partial=True))

    @property
    def leads_with_proof(self) -> bool:
        """Whether a proof runs before any swarm, as among catalogue parts it finds the best design sooner."""
        improves, problem = bool(self.effort and self.effort.improves), self.front.problem
        return improves and not problem.tables.searched.any() and lists_every_design(problem)

    def is_whole(self) -> bool:
        """Tell whether the front holds the best design for every value in its window."""
        proves = self.front.solver.proves or leaves_no_choice(self.front.problem)
        return proves and not (self.front.partial or self.credibility)

    def _seek(
        self,
        task: Task,
        question: Question,
        search: Callable[[], list[Evaluation]],
        best_of: Callable[[list[Evaluation]], Evaluation | None],
        figure: Figure,
        candidates: list[Evaluation] | None = None,
    ) -> Shortlist:
        """Search and prove for one question, which makes `figure` least. `candidates` are what is found so far."""
        candidates = candidates or [self.front.designs, *([] if self.leads_with_proof else search())]
        known = best_of(candidates)
        if not (self.effort and (known or self.leads_with_proof)):
            return Shortlist(candidates)
        if known:
            question.known = float(figure(known)[0])
        candidates += self.proved(task, [question], float(self.cost(known)[0]) if known else 0.0)
        found = best_of(candidates)
        served = found and within(figure(found), question.known)[0] and (question.exhausted or question.design)
        if self.leads_with_proof and not served:
            candidates += search()
        return Shortlist(candidates, question.bound)

    def proved(self, task: Task, questions: Sequence[Question], cost: float) -> list[Evaluation]:
        """Answer the questions, and give the designs that this found, if they are wanted."""
        assert self.effort
        problem, ceiling = self.front.problem, task.window.max_cost
        # A task's window may end at the dearest design on the menus, and those can lack some.
        most = max(each.cap if each.least is Least.FAILURE else min(ceiling, each.known) for each in questions)
        task = task._replace(window=task.window._replace(max_cost=most))
        prove(problem, task, questions, self.effort, cost, self.share, self.stop, self.progress)
        return [evaluate_encoded(problem, each.design) for each in questions if each.design and self.effort.improves]


def effort_for(front: SolvedFront, *, rows_only: bool = False) -> Effort | None:
    """Return the effort of the front's proof. A solver that proves also has the picks beyond its front proved."""
    effort = (front.proof.effort if front.proof else None) or (Effort() if front.solver.proves else None)
    return effort and effort._replace(improves=not rows_only and (effort.improves or front.solver.proves))


def _capped(problem: Problem, max_cost: float | None) -> Problem:
    return replace(problem, system=replace(problem.system, max_cost=max_cost))


def best(candidates: Sequence[Evaluation], allowed: Callable[[Evaluation], Mask], least: Figure) -> Evaluation | None:
    """Return the allowed design with the least of a figure. Of equals, it is the cheapest, then the most reliable."""
    winners = []
    for designs in candidates:
        if len(rows := np.flatnonzero(allowed(designs))):
            ranks = np.column_stack([least(designs), designs.cost, designs.unreliability])[rows]
            first = np.lexsort(ranks.T[::-1])[0]
            winners.append((ranks[first].tolist(), designs, rows[first]))
    if not winners:
        return None
    _, designs, row = min(winners, key=lambda winner: winner[0])
    return designs.take([row])


def cheapest_as_reliable(candidates: Sequence[Evaluation], design: Evaluation) -> Evaluation | None:
    """Return the cheapest of the candidates that are as reliable as the design."""
    # Near 1 only the unreliability has the digits, and near 0 only the reliability.
    most, least = float(design.unreliability[0]), float(design.reliability[0])
    return best(candidates, lambda d: within(d.unreliability, most) & reaches(d.reliability, least), lambda d: d.cost)


def least_life_cycle_cost(solver: GoalSolver) -> tuple[Evaluation | None, float]:
    """Return the design of least life-cycle cost within any window that the system states, and a bound on that cost."""
    front, system = solver.front, solver.front.problem.system
    assert system.life_cycle
    worth, problem = system.life_cycle.downtime_worth, front.problem

    def allowed(designs: Evaluation) -> Mask:
        return within(designs.cost, system.max_cost) & reaches(designs.reliability, system.min_reliability)

    def best_of(candidates: list[Evaluation]) -> Evaluation | None:
        return best(candidates, allowed, lambda d: d.life_cycle_cost)

    candidates = [front.designs]
    if not (design := best_of(candidates)):
        return None, math.nan
    if solver.is_whole():
        return design, float(design.life_cycle_cost[0])
    if not worth:
        shortlist = solver.for_target(system.min_reliability or 0.0)
        return best_of(shortlist.candidates), shortlist.bound

    # A poor front may point to the wrong place. That of a whole swarm needs only a short look between its rows.
    evaluations = front.solver.evaluations if isinstance(front.solver, Mopso) and not front.partial else None
    has_swarmed = (evaluations or 0) >= default_evaluations(problem.tables)

    def look(*, closely: bool) -> Evaluation:
        assert design
        total = float(design.life_cycle_cost[0])
        most, worst = _promising(candidates, total, worth) if closely else (total, 1.0)
        floor = max(1 - min(worst, total / worth), system.min_reliability or 0.0)
        task = _variant(problem, Window(min(most, total, system.max_cost or total), floor), EXPECTED, EXPECTED)
        candidates.extend(solver.searched(task, DEFAULT_ARCHIVE, _SHORT_LOOK if has_swarmed else 1.0))
        return best_of(candidates) or design

    if not solver.leads_with_proof:
        for closely in (True,) if has_swarmed else (False, True, True):
            design = look(closely=closely)
    if not (solver.effort and (task := target_task(problem, system.min_reliability or 0.0))):
        return design, math.nan
    prover = LifeCycleProver(problem, task, worth, float(design.life_cycle_cost[0]), solver.effort)
    prover.run(solver.stop, solver.progress)
    bound, found = prover.bound, prover.design
    if found and solver.effort.improves:
        candidates.append(evaluate_encoded(problem, found))
        design = best_of(candidates) or design
    if solver.leads_with_proof and design.life_cycle_cost[0] > bound * (1 + solver.effort.gap):
        design = look(closely=True)
    return design, bound


def _promising(candidates: list[Evaluation], total: float, worth: float) -> tuple[float, float]:
    """Return the most cost and unreliability of the gaps between known designs that have room for a lower total."""
    cost, failure = (np.concatenate([getattr(each, key) for each in candidates]) for key in ("cost", "unreliability"))
    rows = staircase(cost, failure)
    cost, failure = np.concatenate([[cost.min()], cost[rows], [total]]), np.concatenate([[1.0], failure[rows], [0.0]])
    gaps = np.flatnonzero(cost[:-1] + worth * failure[1:] <= total)
    return float(cost[gaps[-1] + 1]), float(failure[gaps[0]])


class Gain(NamedTuple):
    """The best that was found against one design. A figure is None where nothing was."""

    cheapest: Evaluation | None  # the cheapest design that is as reliable
    unreliability: float | None  # of the most reliable design that costs no more


def gains(front: SolvedFront, given: Evaluation, stop: Stop | None = None) -> tuple[Gain, ...]:
    solver = GoalSolver(front, effort_for(front), stop=stop).in_passing()
    if not solver.leads_with_proof:  # no bound is wanted here
        solver = GoalSolver(front, None, stop=stop)
    solved = 0 if front.partial else max(1, min(MAX_SOLVED, _SOLVED_SUBSYSTEMS // len(given.designs)))
    return tuple(_gain(solver, given, row, solve=row < solved and not (stop and stop())) for row in range(len(given)))


def _gain(solver: GoalSolver, given: Evaluation, row: int, *, solve: bool) -> Gain:
    cost, reliability, unreliability = given.cost[row], given.reliability[row], given.unreliability[row]
    if not np.isfinite([cost, unreliability]).all():
        return Gain(None, None)
    as_reliable = as_cheap = [solver.front.designs]
    if solve:
        as_reliable = solver.for_target(float(reliability)).candidates
        as_cheap = solver.for_budget(float(cost)).candidates
    design, window = given.take([row]), solver.front.problem.window
    if not given.reasons[row] and len(window.rows_within(cost, reliability)):  # it is a candidate itself
        as_reliable, as_cheap = [design, *as_reliable], [design, *as_cheap]
    surest = best(as_cheap, lambda d: within(d.cost, cost), lambda d: d.unreliability)
    return Gain(cheapest_as_reliable(as_reliable, design), float(surest.unreliability[0]) if surest else None)
