"""The design of least life-cycle cost. A `max_cost` or `min_availability` that the system states still holds."""

import math

import numpy as np

from rrap_runner.analysis.best import Seeker, best
from rrap_runner.model.dominance import staircase
from rrap_runner.model.evaluation import Evaluation, evaluate
from rrap_runner.model.tolerance import reaches, within
from rrap_runner.model.window import Window
from rrap_runner.proof.life_cycle import LifeCycleProver
from rrap_runner.solvers import ends
from rrap_runner.solvers.effort import DEFAULT_ARCHIVE


def least_life_cycle_cost(seeker: Seeker) -> tuple[Evaluation | None, float]:
    """The design, and a bound on that cost."""
    front, system = seeker.front, seeker.front.problem.system
    assert system.life_cycle
    worth, problem = system.life_cycle.downtime_worth, front.problem

    def best_of(candidates: list[Evaluation]) -> Evaluation | None:
        return best(
            candidates,
            lambda d: within(d.cost, system.max_cost) & reaches(d.reliability, system.min_reliability),
            lambda d: d.life_cycle_cost,
        )

    candidates = [front.designs]
    if not (design := best_of(candidates)):
        return None, math.nan
    if seeker.is_whole():
        return design, float(design.life_cycle_cost[0])
    if not worth:
        sought = seeker.for_target(system.min_reliability or 0.0)
        return best_of(sought.candidates), sought.bound

    def look(*, closely: bool) -> Evaluation:
        assert design
        total = float(design.life_cycle_cost[0])
        most, worst = _promising(candidates, total, worth) if closely else (total, 1.0)
        floor = max(1 - min(worst, total / worth), system.min_reliability or 0.0)
        task = ends.window_task(problem, Window(min(most, total, system.max_cost or total), floor))
        candidates.extend(seeker.searched(task, DEFAULT_ARCHIVE))
        return best_of(candidates) or design

    for closely in () if seeker.leads_with_proof else (False, True, True):  # a poor front may point to the wrong place
        design = look(closely=closely)
    if not (seeker.effort and (task := ends.target_task(problem, system.min_reliability or 0.0))):
        return design, math.nan
    prover = LifeCycleProver(problem, task, worth, float(design.life_cycle_cost[0]), seeker.effort)
    prover.run(seeker.stop, seeker.progress)
    bound, found = prover.bound, prover.design
    if found and seeker.effort.improves:
        candidates.append(evaluate(problem, problem.decode(found.choice, found.r)))
        design = best_of(candidates) or design
    if seeker.leads_with_proof and design.life_cycle_cost[0] > bound * (1 + seeker.effort.gap):
        design = look(closely=True)
    return design, bound


def _promising(candidates: list[Evaluation], total: float, worth: float) -> tuple[float, float]:
    """The most cost and unreliability of the gaps between known designs that have room for a lower total."""
    cost, failure = (np.concatenate([getattr(each, key) for each in candidates]) for key in ("cost", "unreliability"))
    rows = staircase(cost, failure)
    cost, failure = np.concatenate([[cost.min()], cost[rows], [total]]), np.concatenate([[1.0], failure[rows], [0.0]])
    gaps = np.flatnonzero(cost[:-1] + worth * failure[1:] <= total)
    return float(cost[gaps[-1] + 1]), float(failure[gaps[0]])
