"""Reliability-redundancy allocation: the whole trade-off of cost against reliability.

`load` a problem, then `evaluate` designs, or `solve` or `run` it. Only the names in `__all__` are a stable interface.

Inside, imports run down this list. docs/architecture.md has the flow, and how to add a variant.

    cli         arguments, the sweep syntax and Hydra: from a command to a plan
    api         the functions and classes for Python
    runner      carries out a plan: one run or one sweep, its files, and MLflow
    report      draws results as sentences, tables, plots and pages
    results     what runs and sweeps have found, as typed values
    settings    a job's settings
    readers     users' files as the data of a system
    schema      the keys of that data, their checks, and the values built from them
    formats     bytes as tables, trees and graphs
    values      single numbers and units
    analysis    picks, their explanation, and statistics
    solvers     the searches, and the driver that runs them
    proof       bounds on cost and unreliability, and whole fronts
    model       systems, measures, decisions and other variants, and the evaluator
    jit         Numba, and its cache
    own_code    users' own functions: finding, hashing and calling them
"""

import warnings
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.version import __version__ as __version__

__all__ = [
    "Evaluator",
    "Front",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Result",
    "evaluate",
    "load",
    "run",
    "solve",
    "to_pymoo",
]

if TYPE_CHECKING:
    from rrap_runner.api import Evaluator, Front, Problem, Result, evaluate, load, run, solve, to_pymoo
else:

    def __getattr__(name: str) -> object:
        # Late, so that the command line's help and refusals do not wait for Numba.
        if name in __all__:
            _warn_of_numba()
            return getattr(import_module("rrap_runner.api"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    @cache
    def _warn_of_numba() -> None:
        if (jit := import_module("rrap_runner.jit")).FALLS_BACK:
            warnings.warn(jit.FALLBACK_REMARK, stacklevel=3)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
