"""Reliability-redundancy allocation: the whole trade-off of cost against reliability.

`load` a problem, then `evaluate` designs or `solve` it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rrap_runner.errors import InfeasibleError, InputError
from rrap_runner.version import __version__ as __version__

__all__ = ["Front", "InfeasibleError", "InputError", "Problem", "evaluate", "load", "solve"]

if TYPE_CHECKING:
    from rrap_runner.api import Front, Problem, evaluate, load, solve
else:

    def __getattr__(name: str) -> object:
        # Late, so that the command line's help and refusals do not wait for Numba.
        if name in __all__:
            return getattr(import_module("rrap_runner.api"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
