"""Runs any solver on a problem: times it, follows its progress, and turns what it found into a front."""

import time
from functools import cache
from typing import NamedTuple

import numpy as np

from rrap_runner.arrays import Floats, Ints
from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.jit.waiting import ahead
from rrap_runner.model.evaluation import Evaluation, break_down, evaluate, evaluate_encoded
from rrap_runner.model.evaluator import EncodedDesigns, objectives
from rrap_runner.model.pareto import hypervolume, staircase
from rrap_runner.model.problem import Problem, Task, tiny_problem
from rrap_runner.model.rules.limits import MAX_PURCHASE
from rrap_runner.model.tables import Tables
from rrap_runner.model.tolerance import Window, within
from rrap_runner.proof import flow, scheduler, stepwise
from rrap_runner.proof.front import FrontProver, Proof
from rrap_runner.proof.picks import across_window, prove_reach
from rrap_runner.proof.question import Effort, Progress, Stop
from rrap_runner.proof.relaxed.build import lists_every_design
from rrap_runner.solvers.front import Checkpoint, SolvedFront
from rrap_runner.solvers.protocol import Interrupted, Solver, Step

_MAX_CHECKPOINTS = 60


class SearchRun(NamedTuple):
    found: EncodedDesigns
    evaluations: int
    seconds: float
    history: tuple[Checkpoint, ...]
    partial: bool


def check(problem: Problem, solver: Solver) -> None:
    """Raise InputError if this solver cannot take this problem."""
    searched = [subsystem.name for subsystem in problem.system.subsystems if subsystem.component]
    if searched and not solver.searches_reliabilities:
        raise InputError(
            f"solver={solver.name} needs catalogue parts throughout, but the reliability of {searched[0]} is searched. "
            "Use solver=mopso."
        )
    solver.check(problem)


def compile_ahead(kind: type[Solver], *, proved: bool) -> None:
    """Start compiling on spare cores. This process comes to the proof last, so that goes first."""
    if proved:
        ahead(scheduler.warm_up)
    ahead(warm_up, kind)


@cache
def warm_up(kind: type[Solver]) -> None:
    """Load a solver's kernels, by one step on a tiny problem, so that no clock runs meanwhile."""
    problem = tiny_problem(searched=kind.searches_reliabilities)
    run_search(problem.task, kind().for_problem(problem), 0, stop=lambda: True)
    anchor = problem.task.anchor[:, None]
    break_down(evaluate(problem, problem.decode(anchor, problem.tables.r_low[anchor])), 0)


def leaves_no_choice(problem: Problem) -> bool:
    return _has_one_design(problem.tables) and lists_every_design(problem)


def _has_one_design(tables: Tables) -> bool:
    return len(tables.price) == len(tables.searched) and not tables.searched.any()


def _the_one_design(task: Task) -> Step:
    choice, r = task.anchor[:, None], np.zeros((len(task.anchor), 1))
    found = EncodedDesigns(choice, r, *objectives(task.tables, choice, r)[:2])
    return Step(1, 1, lambda: found)


def solve(
    problem: Problem,
    solver: Solver,
    seed: int,
    effort: Effort | None = None,
    *,
    progress: Progress | None = None,
    stop: Stop | None = None,
) -> SolvedFront:
    """Return a solver's front, which is also proved if there is an `effort`.

    `progress` and `stop` are called between short chunks of work. Raises InputError if the solver cannot take the
    problem, and InfeasibleError if no design was found in the window.
    """
    check(problem, solver)
    effort = effort if problem.cost.never_falls else None
    if not (is_fixed := leaves_no_choice(problem)):
        compile_ahead(type(solver), proved=(proved := bool(effort) and not solver.proves))
        warm_up(type(solver))
        if proved:  # now, so that a stop never has to wait for the compiler with a front in hand
            scheduler.warm_up()
        if proved and stepwise.is_expected(problem.task):
            stepwise.warm_up()
        if problem.builder.flow and (effort or solver.proves):
            flow.warm_up()
    solver = solver.for_problem(problem)
    outcome = run_search(problem.task, solver, seed, progress=progress, stop=stop)
    found, designs = _front_of(problem, solver, outcome.found)
    is_whole, most_rows = solver.proves or is_fixed, solver.settings().get("archive") or 0
    if not (len(designs) or outcome.partial):
        if is_whole:
            raise none_exists(problem, outcome.found)
        try:
            found, designs = _front_of(problem, solver, found_by_proof(problem, outcome.found, effort, stop, progress))
        except InfeasibleError:
            if not (stop and stop()):
                raise
            outcome = outcome._replace(partial=True)
    proof = None
    if effort and is_whole and not outcome.partial:
        proof = Proof.of_whole_front(designs.cost, designs.unreliability, effort)
    elif effort and not outcome.partial:
        prover = FrontProver(problem, found, effort, max(len(designs), most_rows))
        prover.run(stop, progress)
        if prover.rows is not found:
            _, designs = _front_of(problem, solver, prover.rows)
        proof = prover.proof(designs.cost, designs.unreliability)
    return SolvedFront(
        problem=problem,
        designs=designs,
        solver=solver,
        seed=seed,
        evaluations=outcome.evaluations,
        solve_seconds=outcome.seconds,
        hypervolume=hypervolume(designs.cost, designs.unreliability, problem.window),
        history=outcome.history,
        partial=outcome.partial,
        proof=proof,
    )


def _front_of(problem: Problem, solver: Solver, found: EncodedDesigns) -> tuple[EncodedDesigns, Evaluation]:
    designs = evaluate_encoded(problem, found)
    rows = _rows_of_front(solver, designs.cost, designs.unreliability, problem.window, designs.reliability)
    rows = rows[within(designs.cost[rows], problem.system.cost_ceiling)]  # even a solver that ignores the window
    designs = designs.take(rows)
    return EncodedDesigns(found.choice[:, rows], found.r[:, rows], designs.cost, designs.unreliability), designs


def run_search(
    task: Task,
    solver: Solver,
    seed: int,
    *,
    progress: Progress | None = None,
    stop: Stop | None = None,
) -> SearchRun:
    """Run a search to its end. A caller that can `stop` it also gets what was found before a Ctrl-C inside it."""
    watch = _Watch(task.window, solver, progress, stop or (lambda: False))
    try:
        if _has_one_design(task.tables):
            watch.tell(_the_one_design(task))
        else:
            solver.run(task, seed, watch.tell, watch.stop)
    except Interrupted as cut:
        if not stop:
            raise KeyboardInterrupt from None
        watch.stop = lambda: True
        watch.tell(cut.step)
    return watch.outcome


class _Watch:
    """Follows a search. The clock runs for it and for its last choice of designs, and not for its history."""

    outcome: SearchRun

    def __init__(self, window: Window, solver: Solver, progress: Progress | None, stop: Stop) -> None:
        self._window, self._solver, self._progress, self.stop = window, solver, progress, stop
        self._history: list[Checkpoint] = []
        self._searching, self._resumed = 0.0, time.perf_counter()

    def tell(self, step: Step) -> bool:
        self._searching += time.perf_counter() - self._resumed
        if self._progress:
            self._progress(step.evaluations, step.budget, "evaluations")
        finished = step.evaluations >= step.budget
        last = finished or self.stop()
        recorded = self._history[-1].evaluations if self._history else 0
        if last or step.evaluations - recorded >= min(recorded / 4, step.budget / _MAX_CHECKPOINTS):
            self._record(step, partial=not finished)
        self._resumed = time.perf_counter()
        return last

    def _record(self, step: Step, *, partial: bool) -> None:
        start = time.perf_counter()
        found = step.found()
        seconds = self._searching + time.perf_counter() - start
        rows = _rows_of_front(self._solver, found.cost, found.unreliability, self._window)
        volume = hypervolume(found.cost[rows], found.unreliability[rows], self._window)
        if self._history and self._history[-1].evaluations == step.evaluations:  # a search has ended of its own accord
            self._history.pop()
        self._history.append(Checkpoint(step.evaluations, seconds, volume, len(rows)))
        self.outcome = SearchRun(found, step.evaluations, seconds, tuple(self._history), partial)


def _rows_of_front(
    solver: Solver, cost: Floats, unreliability: Floats, window: Window, reliability: Floats | None = None
) -> Ints:
    if not solver.keeps_to_window:
        return staircase(cost, unreliability)
    rows = window.rows_within(cost, 1 - unreliability if reliability is None else reliability)
    return rows[staircase(cost[rows], unreliability[rows])]


def found_by_proof(
    problem: Problem, nearest: EncodedDesigns, effort: Effort | None, stop: Stop | None, progress: Progress | None
) -> EncodedDesigns:
    """Have the proof look for designs in a window where the search found none. Raises InfeasibleError."""
    if effort is None:
        advice = ["Without proof=none, the proof looks for one."] if problem.cost.never_falls else []
        raise InfeasibleError(_none_found(problem, nearest, *advice))
    known = nearest.unreliability[within(nearest.cost, problem.window.max_cost)].min(initial=1.0)
    shown = prove_reach(problem, problem.task, float(known), effort, stop=stop, progress=progress)
    found = EncodedDesigns.joined([nearest, *shown.designs])
    designs = evaluate_encoded(problem, found)
    if len(rows := problem.window.rows_within(designs.cost, designs.reliability)):
        if not effort.improves:
            raise InfeasibleError(_missed(designs.take(rows[:1])))
        return EncodedDesigns.joined(
            [found, *across_window(problem, designs.unreliability[rows].min(), effort, stop, progress)]
        )
    if shown.ruled_out:
        raise none_exists(problem, found)
    further = [] if effort.persists else ["To look further, add proof=full."]
    if shown.bound > 0:
        measure = problem.system.measure
        most = measure.scale.to_all_digits(1 - shown.bound)
        further.insert(0, f"Proved: none has {measure.words.a_reliability} above {most}.")
    raise InfeasibleError(_none_found(problem, found, *further))


def none_exists(problem: Problem, nearest: EncodedDesigns) -> InfeasibleError:
    """Return the error for a window that is proved to be empty."""
    return InfeasibleError(f"No design reaches {_floor(problem)}. {_nearest(problem, nearest)} {_advice(problem)}")


def _none_found(problem: Problem, nearest: EncodedDesigns, *further: str) -> str:
    opening = f"None was found that reaches {_floor(problem)}, but such a design is not ruled out."
    return " ".join([opening, _nearest(problem, nearest), *further, _advice(problem)])


def _floor(problem: Problem) -> str:
    return problem.system.measure.floor_setting(problem.window.min_reliability)


def _advice(problem: Problem) -> str:
    system = problem.system
    limits = dict.fromkeys([system.max_cost_key, *([] if system.max_purchase is None else [MAX_PURCHASE]), "a limit"])
    relax = ", or relax a rule" if system.stated_rules else ""
    floor = f"{system.measure.scale.loosen} system.{system.measure.keys.min_reliability}"
    return f"{floor}, or raise {' or '.join(limits)}{relax}."


def _nearest(problem: Problem, found: EncodedDesigns) -> str:
    window, designs = problem.window, evaluate_encoded(problem, found)
    limits = f"Within the resource limits and a cost of {window.max_cost:.10g}{problem.system.under_rules}"
    if not len(affordable := designs.reliability[within(designs.cost, window.max_cost)]):
        return f"{limits}, the search found no design at all, although one exists: raise solver.evaluations."
    words, best = problem.system.measure.words, problem.system.measure.scale.to_all_digits(affordable.max())
    return (
        f"{limits}, the most {words.reliable} one found reaches {best}, "
        f"which misses it by {window.min_reliability - affordable.max():.3g}."
    )


def _missed(design: Evaluation) -> str:
    measure = design.problem.system.measure
    return (
        f"The search found no design in the window, although one exists: the proof found "
        f"{measure.words.a_reliability} of {measure.scale.to_all_digits(design.reliability[0])} at a cost of "
        f"{design.cost[0]:.10g}. Raise solver.evaluations, or add proof.improve=true to take the proof's designs."
    )
