"""Numba compilation. docs/architecture.md has the rules that compiled code keeps."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from rrap_runner.jit.cache import cache_folder
from rrap_runner.jit.tuned import Pipeline, Store
from rrap_runner.jit.tuned import by_reference as by_reference
from rrap_runner.jit.waiting import watched

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILES = not numba.config.DISABLE_JIT
"""False under NUMBA_DISABLE_JIT=1, when kernels run as plain Python, for debuggers and coverage."""

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # a check for division by zero would keep loops from vectorising
    "fastmath": {"contract"},  # fused multiply-add only: infinities and the order of sums are kept
    "_nrt": False,  # no reference counts, and a kernel that allocates does not compile
    "no_cfunc_wrapper": True,
    "forceinline": False,  # unless told, a function would take it from its first caller
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILES:
        return np.errstate(all="ignore")(function)  # compiled code wraps round and overflows in silence too
    compiled = _Kernel(function, targetoptions={"nopython": True, **_OPTIONS}, pipeline_class=Pipeline)
    name = f"{function.__module__}.{function.__qualname__}"
    compiled._cache = Store(cache_folder(function.__module__), name, compiled.targetctx)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, and keep it a function: long ones are slow to optimise."""
    return _piece(function)


def inline(function: Function) -> Function:
    """Compile a function into its callers, so that their loops can vectorise."""
    return _piece(function, forceinline=True)


def reduction(function: Function) -> Function:
    """As `inline`, for a loop that sums finite numbers or finds their least. It may take them in any order."""
    return _piece(function, forceinline=True, fastmath={"contract", "reassoc", "nnan", "nsz"})


def _piece(function: Function, **options: object) -> Function:
    return cast(Function, numba.njit(no_cpython_wrapper=True, pipeline_class=Pipeline, **_OPTIONS | options)(function))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:  # before the claim, or two threads could wait for each other
            if signature in self.overloads or self._cache.has(signature):
                return super().compile(signature)
            with watched(self), self._cache.claim(signature):
                return super().compile(signature)
