"""pymoo's algorithms, driven a generation at a time on our evaluator and repair."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

from rrap_runner.arrays import Floats
from rrap_runner.model.evaluator import EncodedDesigns
from rrap_runner.model.pareto import undominated
from rrap_runner.solvers.protocol import Step
from rrap_runner.solvers.pymoo.genes import Coding, decode, first_genes, mend
from rrap_runner.solvers.repair import new_state

_MIN_POPULATION, _MAX_POPULATION = 10, 1000  # pymoo's time and memory grow with its square


class _Problem(Problem):  # type: ignore[misc]
    def __init__(self, coding: Coding, seed: int) -> None:
        super().__init__(n_var=len(coding.upper), n_obj=2, xl=np.zeros(len(coding.upper)), xu=coding.upper)
        self.coding, self.random = coding, new_state(seed)

    def _evaluate(self, genes: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
        out["F"] = decode(self.coding, genes)[1]


class Start(Sampling):  # type: ignore[misc]
    def _do(self, problem: _Problem, count: int, *_: object, random_state: np.random.Generator, **__: object) -> Floats:
        return first_genes(problem.coding, count, random_state)


class _Repair(Repair):  # type: ignore[misc]
    def _do(self, problem: _Problem, genes: Floats, **_: object) -> Floats:
        return mend(problem.coding, genes, problem.random)


class _SameDesign(DuplicateElimination):  # type: ignore[misc]
    """Drops duplicates. Genes that differ only in the fraction of an option's number are one design."""

    def __init__(self, coding: Coding) -> None:
        super().__init__()
        self.options = np.arange(len(coding.upper)) < len(coding.task.anchor)

    def do(self, designs: Any, *others: Any, **_: object) -> Any:
        known = {key for each in others for key in self._keys(each)}
        return designs[sorted({key: i for i, key in enumerate(self._keys(designs)) if key not in known}.values())]

    def _keys(self, designs: Any) -> list[bytes]:
        genes = np.array([each.X for each in designs]).reshape(-1, len(self.options))
        return [row.tobytes() for row in np.where(self.options, np.floor(genes), genes)]


class _Scaled(Tchebicheff):  # type: ignore[misc]
    """Tchebicheff's decomposition, with each objective as a share of the way from ideal point to window corner."""

    def _do(self, points: Floats, weights: Floats, **_: object) -> Any:
        return super()._do(points, weights / np.maximum(-self.utopian_point, 1e-3))


def nsga2(coding: Coding, size: int) -> Any:
    survival = RankAndCrowding(crowding_func="pcd")  # thins one design at a time, which spreads a front more evenly
    return NSGA2(size, Start(), survival=survival, repair=_Repair(), eliminate_duplicates=_SameDesign(coding))


def smsemoa(coding: Coding, size: int) -> Any:
    return SMSEMOA(size, Start(), repair=_Repair(), eliminate_duplicates=_SameDesign(coding))


def moead(coding: Coding, size: int) -> Any:
    share = np.linspace(1e-4, 1 - 1e-4, size)
    return ParallelMOEAD(
        np.column_stack([share, 1 - share]),
        decomposition=_Scaled(),
        sampling=Start(),
        # Neighbours soon look alike, so steps are wide. Of two offspring, one would go to the wrong neighbours.
        crossover=SBX(prob=1.0, eta=3, n_offsprings=1),
        mutation=PM(eta=5),
        repair=_Repair(),
    )


Builder = Callable[[Coding, int], Any]
BUILDERS: dict[str, Builder] = {"nsga2": nsga2, "smsemoa": smsemoa, "moead": moead}  # by the solver's name


def evolve(build: Builder, coding: Coding, budget: int, archive: int, seed: int) -> Iterator[Step]:
    """Run an algorithm for `budget` evaluations, and yield up to `archive` designs after each generation."""
    size = min(max(archive, _MIN_POPULATION), _MAX_POPULATION, budget)
    problem, algorithm = _Problem(coding, seed), build(coding, size)
    algorithm.setup(problem, seed=seed, termination=NoTermination())
    if hasattr(algorithm, "mating"):
        algorithm.mating.n_max_iterations = 2

    def found() -> EncodedDesigns:
        designs, points = decode(coding, algorithm.opt.get("X"))
        rows = undominated(points)
        rows = rows[np.argsort(points[rows, 0])]
        rows = rows[np.linspace(len(rows) - 1, 0, min(len(rows), archive)).round().astype(int)]
        return EncodedDesigns._make(column[..., rows] for column in designs)

    done = 0
    while done < budget:
        wanted = algorithm.n_offsprings = min(size, budget - done)
        asked = algorithm.ask()
        genes = np.empty((0, problem.n_var)) if asked is None else asked.get("X")
        # A small catalogue runs out of new offspring. Random designs then fill the generation, so the search ends.
        filling = algorithm.random_state.random((wanted - len(genes), problem.n_var)) * coding.upper
        genes = mend(coding, np.vstack([genes, filling]), problem.random)
        algorithm.tell(Population.new(X=genes, F=decode(coding, genes)[1]))
        done += wanted
        yield Step(done, budget, found)
