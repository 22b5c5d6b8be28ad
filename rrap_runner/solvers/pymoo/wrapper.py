"""An evaluator as a problem for any of pymoo's algorithms."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from rrap_runner.arrays import Floats
from rrap_runner.solvers.own.evaluator import BaseEvaluator


class EvaluatorProblem(Problem):  # type: ignore[misc]
    def __init__(self, evaluator: BaseEvaluator) -> None:
        super().__init__(n_var=len(evaluator.names), n_obj=2, n_ieq_constr=1, xl=evaluator.lower, xu=evaluator.upper)
        self.evaluator = evaluator

    def _evaluate(self, x: Floats, out: dict[str, Any], *_: object, **__: object) -> None:
        cost, failure, violation = self.evaluator(x)
        out["F"], out["G"] = np.column_stack([cost, failure]), violation[:, None]
