"""A problem as a function of arrays, for any optimiser."""

from importlib.util import find_spec
from typing import Any

from rrap_runner.api.problems import require_problem
from rrap_runner.errors import InputError
from rrap_runner.model.problem import Problem
from rrap_runner.schema.dimensions import read_allowed
from rrap_runner.solvers.own.evaluator import BaseEvaluator
from rrap_runner.solvers.own.variables import Variables
from rrap_runner.solvers.protocol import EVALUATIONS
from rrap_runner.solvers.pymoo import HOW_TO_INSTALL
from rrap_runner.values.messages import refusing


class Evaluator(BaseEvaluator):
    """Evaluates designs that are given as rows of numbers, at most `evaluations` of them if that is stated.

    Attributes:
        names, lower, upper, integer: Each variable's name, its bounds, and whether it is rounded to a whole number.
        max_cost, min_reliability: The window. A design outside it is feasible, but is no part of a front.

    >>> from rrap_runner import load
    >>> evaluator = Evaluator(load("bridge"))
    >>> cost, failure, violation = evaluator([[2, 0.8] * 5, [5, 0.8] * 5])
    >>> evaluator.names[:2], (violation == 0).tolist(), evaluator.evaluations
    (['n_s1', 'r_s1'], [True, False], 2)
    """

    def __init__(self, problem: Problem, evaluations: int | None = None) -> None:
        require_problem(problem)
        with refusing("", "evaluations"):
            budget = None if evaluations is None else read_allowed(EVALUATIONS, evaluations)
        super().__init__(Variables.of(problem.decoder), problem.window, budget)
        self._problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self._problem, self._budget), {"_count": self._count}  # addresses hold in one process


def to_pymoo(problem: Problem | BaseEvaluator) -> Any:
    """Return a pymoo Problem over the variables of an `Evaluator`, which is its attribute `evaluator`.

    Its objectives are the cost and the failure, and its one constraint is the violation. Inside a solver of your own,
    pass the evaluator that the solver was given. Raises InputError if pymoo is not installed.
    """
    if find_spec("pymoo") is None:
        raise InputError(f"to_pymoo needs pymoo, which is not installed. {HOW_TO_INSTALL}.")
    from rrap_runner.solvers.pymoo.wrapper import EvaluatorProblem

    if not (evaluator := problem if isinstance(problem, BaseEvaluator) else Evaluator(problem)).names:
        raise InputError("problem: it has only one design, so pymoo has nothing to vary. Use solve or evaluate.")
    return EvaluatorProblem(evaluator)
