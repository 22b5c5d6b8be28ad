"""This package compiles functions with Numba. docs/architecture.md has the rules that compiled code keeps.

It has two compilers with the same functions. `tuned` reaches into Numba's internals, so it is imported only beside the
versions that it was tested with. Any other version gets `stock`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import llvmlite
import numba
import numpy as np

from rrap_runner.jit.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILES = not numba.config.DISABLE_JIT
"""This is false under NUMBA_DISABLE_JIT=1, when kernels run as plain Python, for debuggers and coverage."""

THREADS = int(numba.config.NUMBA_NUM_THREADS)
"""The cores that this process may use, unless the environment variable NUMBA_NUM_THREADS names fewer."""

_KNOWN = ("0.67", "0.49"), ("0.68", "0.50")  # Numba, and its llvmlite
IS_KNOWN = tuple(library.__version__.rpartition(".")[0] for library in (numba, llvmlite)) in _KNOWN

FALLS_BACK = COMPILES and not IS_KNOWN
FALLBACK_REMARK = (  # the command and the API each show it once
    f"Numba {numba.__version__} with llvmlite {llvmlite.__version__} is installed, but rrap_runner is tuned for Numba "
    f"{' or '.join(map(' with llvmlite '.join, _KNOWN))}. Results stay right, but compiling and solving are slower."
)

if TYPE_CHECKING or IS_KNOWN:
    from rrap_runner.jit import tuned as compiler
else:
    from rrap_runner.jit import stock as compiler

by_reference = compiler.by_reference

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # a check for division by zero would keep loops from vectorising
    "fastmath": {"contract"},  # fused multiply-add only: infinities and the order of sums are kept
    "forceinline": False,  # unless told, a function would take it from its first caller
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILES:
        return np.errstate(all="ignore")(function)  # compiled code wraps round and overflows in silence too
    name = f"{function.__module__}.{function.__qualname__}"
    return cast(Function, compiler.kernel(function, cache_folder(function.__module__), name, **_OPTIONS))


def for_arguments_like(compiled: Function, *arguments: object) -> Function:
    """Return a kernel for just these types. It skips Numba's look at them, which is slow for a tuple of arrays."""
    if not COMPILES:
        return compiled
    return cast(Function, cast(Any, compiled).compile(tuple(map(numba.typeof, arguments))))


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and keep it a function: long ones are slow to optimise."""
    return cast(Function, compiler.piece(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a function into its callers, so that their loops can vectorise."""
    return cast(Function, compiler.piece(**_OPTIONS | {"forceinline": True})(function))


def reduction(function: Function) -> Function:
    """Inline a loop that sums finite numbers or finds their least, and let it take them in any order."""
    options = {"forceinline": True, "fastmath": {"contract", "reassoc", "nnan", "nsz"}}
    return cast(Function, compiler.piece(**_OPTIONS | options)(function))
