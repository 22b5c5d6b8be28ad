"""Every solver behind one call. The peers share the genes, the start and the repair of `solver=nsga2`."""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pygmo
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD

from rrap_runner.arrays import Floats
from rrap_runner.model.problem import Problem
from rrap_runner.solvers.mopso import Mopso
from rrap_runner.solvers.mopso_paper import PaperSwarm
from rrap_runner.solvers.protocol import DEFAULT_ARCHIVE
from rrap_runner.solvers.pymoo.evolution import Builder, Start, evolve, moead, nsga2, smsemoa
from rrap_runner.solvers.pymoo.genes import Coding, decode, encode, first_genes
from scripts.bench.lean_objective import LeanObjective

POINTS = DEFAULT_ARCHIVE


class Run(NamedTuple):
    cost: Floats
    unreliability: Floats
    evaluations: int
    seconds: float


Runs = Callable[[Problem, Iterable[int], int], Iterator[Run]]
"""For a problem, rising budgets and a seed: what a complete run of each budget finds."""


class Contender(NamedTuple):
    name: str
    runs: Runs
    slow: bool = False

    def run(self, problem: Problem, budget: int, seed: int) -> Run:
        return next(self.runs(problem, [budget], seed))


@cache
def coding_of(problem: Problem) -> Coding:
    """Prepared off the peers' clock."""
    return encode(problem.task)


def _swarm(kind: type[Mopso | PaperSwarm], problem: Problem, budgets: Iterable[int], seed: int) -> Iterator[Run]:
    task = problem.task
    for budget in budgets:
        solver = kind(evaluations=budget)
        start = time.perf_counter()
        for step in solver.search(task, seed):
            if step.evaluations >= step.budget:
                found = step.found()
                break
        seconds = time.perf_counter() - start
        yield Run(found.cost.copy(), found.unreliability.copy(), step.evaluations, seconds)


def _pymoo(build: Builder, problem: Problem, budgets: Iterable[int], seed: int) -> Iterator[Run]:
    """These do not plan by their budget, so a short run is the start of a long one."""
    steps, seconds = evolve(build, coding_of(problem), 10**12, POINTS, seed), 0.0
    for budget in budgets:
        start = time.perf_counter()
        step = next(step for step in steps if step.evaluations >= budget)
        seconds += time.perf_counter() - start
        found = step.found()
        yield Run(found.cost, found.unreliability, step.evaluations, seconds)


def _mopso_cd(_: Coding, size: int) -> Any:
    return MOPSO_CD(size, w=0.4, c1=1.5, c2=1.5, archive_size=size, sampling=Start())


class _PygmoProblem:
    def __init__(self, coding: Coding, objective: LeanObjective) -> None:
        self.upper, self.fitness = coding.upper, objective.call

    def __deepcopy__(self, _: object) -> "_PygmoProblem":
        return self

    def get_bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self.upper)), self.upper

    def get_nobj(self) -> int:
        return 2


def _pygmo(build: Callable[..., Any], problem: Problem, budgets: Iterable[int], seed: int) -> Iterator[Run]:
    coding = coding_of(problem)
    start_genes = first_genes(coding, POINTS, np.random.default_rng(seed))
    # MOEA/D spreads its designs evenly only if both objectives span about the same range.
    spans = -decode(coding, start_genes)[1].min(axis=0)
    objective = LeanObjective(coding, 1 / spans if (spans > 0.1).all() else np.ones(2))
    for budget in budgets:
        population = pygmo.population(pygmo.problem(_PygmoProblem(coding, objective)))
        algorithm = pygmo.algorithm(build(budget // POINTS - 1, coding, seed))
        start = time.perf_counter()
        for genes in start_genes:
            population.push_back(genes)
        population = algorithm.evolve(population)
        seconds = time.perf_counter() - start
        figures = []
        for genes in population.get_x():
            objective.call(genes)
            figures.append((objective.batch.cost[0], objective.batch.unreliability[0]))
        cost, unreliability = np.array(figures).T
        yield Run(cost, unreliability, population.problem.get_fevals(), seconds)


def _pygmo_nsga2(generations: int, coding: Coding, seed: int) -> Any:
    return pygmo.nsga2(generations, m=1 / len(coding.upper), eta_m=20, seed=seed)


def _pygmo_moead(generations: int, coding: Coding, seed: int) -> Any:
    """With the crossover rate that did best in trials on each kind of system."""
    rate = 1.0 if len(coding.upper) <= 10 else 0.9 if coding.task.tables.searched.any() else 0.5
    return pygmo.moead(generations, CR=rate, seed=seed)


OURS = Contender("mopso", partial(_swarm, Mopso))
PAPER = Contender("mopso_paper", partial(_swarm, PaperSwarm))
PYGMO_MOEAD = Contender("pygmo MOEA/D", partial(_pygmo, _pygmo_moead))
PEERS = (
    Contender("pymoo SMS-EMOA", partial(_pymoo, smsemoa), slow=True),
    Contender("pymoo NSGA-II", partial(_pymoo, nsga2), slow=True),
    Contender("pymoo MOEA/D", partial(_pymoo, moead), slow=True),
    Contender("pymoo MOPSO-CD", partial(_pymoo, _mopso_cd), slow=True),
    PYGMO_MOEAD,
    Contender("pygmo NSGA-II", partial(_pygmo, _pygmo_nsga2)),
)
