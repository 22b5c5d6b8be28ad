"""Gives notebooks and scripts the command line's defaults and checks, with no Hydra run and no MLflow."""

from rrap_runner.api.evaluator import Evaluator, to_pymoo
from rrap_runner.api.problems import evaluate, load
from rrap_runner.api.running import Result, run
from rrap_runner.api.solving import Front, solve
from rrap_runner.model.problem import Problem

__all__ = ["Evaluator", "Front", "Problem", "Result", "evaluate", "load", "run", "solve", "to_pymoo"]
